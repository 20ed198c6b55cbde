import type { Point } from "../../geometry/point.ts";
import { CellpathError, toFailure } from "../../support/errors.ts";
import type { PlanUpdate } from "./client/api.ts";
import { FlightRun, type VehicleLimits } from "./client/flight.ts";
import { isStillSafe, LiveObstacles } from "./client/live-obstacles.ts";
import { METHOD_COLOURS, MethodRuns } from "./client/runs.ts";
import { byId, field, oncePerFrame, showText } from "./dom.ts";
import type { CellMap } from "./map/cell-map.ts";
import { KeepOutPanel } from "./panels/keep-out-panel.ts";
import { MissionPanel } from "./panels/mission-panel.ts";
import { readNumbers } from "./panels/numbers.ts";
import { setUpPickTools, TOOLS } from "./panels/pick-tools.ts";
import { runAction, showProblem } from "./panels/problem.ts";
import { ResultsPanel } from "./panels/results-panel.ts";
import { RoutePanel } from "./panels/route-panel.ts";
import type { MapView } from "./scene/map-view.ts";
import type { Paths } from "./scene/route-shapes.ts";

/** Between two looks at the service's obstacles. */
const REFRESH_MS = 1000;

/** Of a run's earlier paths, the first and this many of the latest are drawn. */
const TRAIL = 6;

/** Joins the panels to each other, to the view and to the service. */
export class Workbench {
  readonly #map: CellMap;
  readonly #view: MapView | null;
  readonly #update = oncePerFrame(() => this.#show());
  readonly #runs = new MethodRuns(this.#update);
  readonly #flightRun = new FlightRun(this.#update);
  readonly #live = new LiveObstacles(() => this.#showLive());
  readonly #route: RoutePanel;
  readonly #keepOuts: KeepOutPanel;
  readonly #mission: MissionPanel;
  readonly #results: ResultsPanel;
  /** The path that the flight is along. */
  #timed: PlanUpdate | null = null;
  #timing: Promise<void> | undefined;
  /** The path that was last checked, and after how many changes of the obstacles. */
  #checked: { path: PlanUpdate; changes: number } | null = null;
  /** A path that is known to be older than the obstacles. */
  #outdated: PlanUpdate | null = null;

  constructor(map: CellMap, view: MapView | null) {
    this.#map = map;
    this.#view = view;
    this.#results = new ResultsPanel(map, this.#update, (position) => view?.showVehicle(position));
    this.#route = new RoutePanel(this.#runs, !!map.ground, (start, goal) => {
      view?.showMarker("start", start);
      view?.showMarker("goal", goal);
    });
    this.#keepOuts = new KeepOutPanel(map, this.#live, async () => {
      const hasPlanned = this.#runs.all.length > 0;
      this.#runs.retire();
      if (hasPlanned) await this.#route.plan(this.#runs.replaced);
    });
    this.#mission = new MissionPanel(this.#runs, this.#live, !!map.georeference, {
      onEdit: this.#update,
      onUnsafe: () => (this.#retireUnsafe(), this.#live.refresh()),
    });
    if (view) {
      setUpPickTools(
        view,
        (tool, point) => tool === "keep-out" ? this.#keepOuts.dropAt(point) : this.#route.moveEnd(tool, point),
      );
    } else for (const tool of TOOLS) field(`pick-${tool}`).disabled = true;
    for (const id of ["max-speed", "max-acceleration"]) byId(id).onchange = () => (this.#timed = null, this.#update());
    addEventListener("resize", this.#update);
  }

  /** Shows a start and a goal, perhaps with the path between them, and from then on follows the service. */
  async open(ends: readonly Point[] | undefined, plans: boolean): Promise<void> {
    ends?.forEach((point, i) => this.#route.setEnd(i ? "goal" : "start", point));
    await this.#live.refresh();
    if (ends && plans) await runAction(() => this.#route.plan());
    this.#show();
    // The first frame comes last. Drawn in software, a large map would take the planner's time.
    await this.#timing;
    this.#view?.frameMap("oblique");
    this.#follow();
  }

  async #follow(): Promise<void> {
    for (;;) {
      await new Promise((resolve) => setTimeout(resolve, REFRESH_MS));
      if (document.hidden) continue;
      try {
        const path = this.#runs.finalPath;
        await this.#live.refresh();
        if (path) await this.#check(path);
        const { boxes, isComplete } = this.#live.sensed;
        showText("live-note", isComplete ? "" : `Only the nearest ${boxes.length} sensed boxes are shown.`);
      } catch (error) {
        const { code, message } = toFailure(error);
        if (code === "invalid_graph") this.#runs.clear();
        const isShown = !byId("problem").hidden && byId("problem-text").textContent === message;
        showText("live-note", `The obstacles may be out of date. ${isShown ? "" : message}`);
      }
    }
  }

  /** Withdraws a path that is now blocked, and replaces a trajectory that is. `path` is older than the last look. */
  async #check(path: PlanUpdate): Promise<void> {
    const { changes } = this.#live, { flight } = this.#flightRun;
    if (path === this.#checked?.path) {
      if (changes === this.#checked.changes) return;
      this.#outdated = path;
    }
    const isSafe = await isStillSafe({ waypoints: path.waypoints });
    const canFly = !isSafe || !flight || await isStillSafe({ pieces: flight.trajectory.pieces });
    this.#checked = { path, changes };
    if (path !== this.#runs.finalPath) return;
    if (!isSafe) this.#retireUnsafe();
    if (!canFly) this.#timed = null;
    this.#update();
  }

  #retireUnsafe(): void {
    this.#runs.retire();
    showProblem(new CellpathError("unsafe_path", "The obstacles have changed, and this path is no longer safe."), {
      label: "Plan again",
      apply: () => runAction(() => this.#route.plan(this.#runs.replaced)),
    });
  }

  #showLive(): void {
    const { keepOuts, sensed: { boxes } } = this.#live;
    this.#keepOuts.showList();
    this.#view?.showLive(keepOuts, boxes);
    byId("key-sensed").hidden = boxes.length === 0;
    byId("key-keepOut").hidden = keepOuts.length + this.#map.zoneBoxes.length === 0;
  }

  #show(): void {
    const runs = this.#runs, settled = runs.isBusy ? null : runs.path;
    if (settled !== this.#timed || !settled) this.#flightRun.clear();
    if (settled && settled !== this.#timed) {
      this.#timing = this.#flightRun.start(runs.request!, settled.waypoints, readVehicle);
    }
    this.#timed = settled;
    this.#view?.showPaths(this.#paths());
    this.#view?.showMarker("home", this.#mission.home);
    const isStale = !!settled && (settled === this.#outdated || settled.revision < this.#live.revision);
    this.#results.show(runs, this.#flightRun, isStale);
    this.#mission.update();
    this.#keepOuts.suggestOn(runs.path?.waypoints);
    field("stop").disabled = !runs.isBusy;
    field("view-path").disabled = !runs.path;
  }

  #paths(): Paths {
    const { all, chosen, path, replaced } = this.#runs, { tab } = this.#results, map = this.#map;
    const traces = all.filter((run) => run.paths.length > 0)
      .map((run) => ({ run, trace: { waypoints: run.paths.at(-1)!.waypoints, colour: METHOD_COLOURS[run.method] } }));
    const showsTrail = tab === "methods" && all.length === 1 && path;
    const longer = showsTrail ? chosen!.paths.filter(({ length }) => length > path.length) : [];
    const trail = longer.filter((_, i) => i === 0 || i >= longer.length - TRAIL).map(({ waypoints }) => waypoints);
    const flight = tab === "trajectory" ? this.#flightRun.flight : null, goal = path?.waypoints.at(-1);
    const under = (
      point: Point,
    ): Point => [point[0], point[1], map.inMetres([0, 0, map.surfaceUnder(map.inVoxels(point))])[2]];
    return {
      chosen: traces.find(({ run }) => run === chosen)?.trace ?? null,
      others: tab === "methods" ? traces.filter(({ run }) => run !== chosen).map(({ trace }) => trace) : [],
      earlier: replaced ? [replaced] : trail,
      flight: flight && {
        points: flight.moments.map(({ position }) => position),
        speeds: flight.moments.map(({ speed }) => speed / flight.limits.maxSpeed),
      },
      extraLegs: [this.#mission.takeoff, goal && this.#mission.lands ? [goal, under(goal)] : []],
    };
  }
}

function readVehicle(): VehicleLimits {
  const read = (name: string): number => readNumbers(field(`max-${name}`).value, 1, name)[0];
  return { maxSpeed: read("speed"), maxAcceleration: read("acceleration") };
}
