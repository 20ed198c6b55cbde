import { distance, norm, type Point } from "../../../geometry/point.ts";
import type { Stop } from "../../../planning/request/plan.ts";
import type { FlightRun } from "../client/flight.ts";
import type { MethodRuns } from "../client/runs.ts";
import { byId, html } from "../dom.ts";
import type { CellMap } from "../map/cell-map.ts";
import { heightsAboveSurface } from "../map/heights.ts";
import { drawLineChart } from "./line-chart.ts";
import { showMethods } from "./methods-panel.ts";
import { duration, fixed, metres, range } from "./numbers.ts";
import { TrajectoryPanel } from "./trajectory-panel.ts";

const TABS = ["path", "trajectory", "methods"] as const;
export type Tab = typeof TABS[number];

const STALE = "The obstacles have changed since these figures were found. Press Plan for new ones.";
const SHORTEST_FOUND = "This is the shortest path found.";
const STOPS: Readonly<Record<Stop, string>> = {
  optimal: "No path is shorter.",
  converged: SHORTEST_FOUND,
  time: "This is the shortest path found in the time.",
  max_k: SHORTEST_FOUND,
  max_gap: SHORTEST_FOUND,
  memory: SHORTEST_FOUND,
};

/** What a pilot checks, and beside it the tabs with the details. */
export class ResultsPanel {
  tab: Tab = "path";

  readonly #map: CellMap;
  readonly #trajectory: TrajectoryPanel;

  constructor(map: CellMap, onTab: () => void, onVehicle: (position: Point | null) => void) {
    this.#map = map;
    this.#trajectory = new TrajectoryPanel(onVehicle);
    for (const tab of TABS) byId(`tab-${tab}`).onclick = () => (this.tab = tab, onTab());
  }

  /** `isStale` says that the obstacles have changed since the path was planned. */
  show(runs: MethodRuns, flightRun: FlightRun, isStale: boolean): void {
    for (const tab of TABS) {
      byId(`tab-${tab}`).ariaSelected = String(tab === this.tab);
      byId(`${tab}-pane`).hidden = tab !== this.tab;
    }
    const map = this.#map, { path } = runs, { flight } = flightRun, flown = this.tab === "trajectory" ? flight : null;
    // The figures are those of the line on the map. The service gives a trajectory no heights.
    const { length, leastDistance } = flown?.trajectory ?? path ?? {};
    const heights = path &&
      (map.ground
        ? path.aboveGround
        : heightsAboveSurface(map, flown?.moments.map(({ position }) => position) ?? path.waypoints));
    const figures = {
      length: length !== undefined && metres(length),
      time: flight ? duration(flight.trajectory.duration) : flightRun.isBusy && "…",
      least: !isStale && leastDistance !== undefined && this.#describeLeast(leastDistance),
      heights: heights && range(heights.min, heights.max),
    };
    for (const [id, text] of Object.entries(figures)) byId(id).textContent = text || "–";
    byId("heights").previousElementSibling!.textContent = `Height above ${map.ground ? "ground" : "surface"}`;
    const status = isStale ? STALE : describe(runs, flightRun, !!flown);
    if (byId("status").textContent !== status) byId("status").textContent = status;
    byId("results").ariaBusy = String(runs.isBusy || flightRun.isBusy);

    drawLineChart(byId("profile"), {
      title: map.ground ? "Height above the ground (m)" : "Height above the surface below (m)",
      unit: "m",
      points: heights?.profile.map(([gone, least]) => [gone, least]) ?? [],
      upper: heights?.profile.map(([gone, , most]) => [gone, most]),
      limit: map.maxHeight,
    });
    byId("waypoints").replaceChildren(...path?.waypoints.map(rowOf) ?? []);
    this.#trajectory.show(flown);
    showMethods(runs);
  }

  /** With nothing on the map, the service gives its diagonal. The rest is rounded down, so it is never overstated. */
  #describeLeast(least: number): string {
    const { extent, frame: { resolution } } = this.#map;
    return least > norm(...extent) * resolution - 0.01
      ? "all clear"
      : `${fixed(Math.floor(100 * least + 1e-6) / 100, 2)} m`;
  }
}

function describe(
  { all, chosen, path, replaced }: MethodRuns,
  { flight, failure }: FlightRun,
  isFlown: boolean,
): string {
  const running = all.find(({ state }) => state === "running");
  if (running) return all.length > 1 ? `Planning with ${running.method}…` : "Planning…";
  if (!chosen) return "Click the map, or press Plan.";
  if (!path) return chosen.failure ? "" : "Stopped before the first path.";
  const ending = path.stop ? STOPS[path.stop] : "Stopped early. The path is safe, but may not be short.";
  const time = flight?.trajectory.stop === "time"
    ? "A larger budget may find a quicker flight."
    : "A mission may take longer than this.";
  if (isFlown) return `A smooth trajectory along the path. ${flight!.trajectory.stop === "time" ? time : ""}`;
  return `${replaced ? "Replanned. " : ""}${ending} ${failure ? `No flight time: ${failure}` : flight ? time : ""}`;
}

function rowOf(point: Point, i: number, all: readonly Point[]): HTMLElement {
  const name = i === 0 ? "Start" : i === all.length - 1 ? "Goal" : String(i + 1);
  const cells = [name, ...point.map((at) => at.toFixed(2)), i > 0 ? fixed(distance(all[i - 1], point), 1) : ""];
  return html("tr", {}, ...cells.map((text) => html("td", {}, text)));
}
