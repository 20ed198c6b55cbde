// The page's entry: loads the map, and joins the panels to each other and to the view.
import { boxCount } from "../../geometry/boxes.ts";
import type { Box } from "../../geometry/point.ts";
import { describeClearance, hasClearance } from "../../grid/clearance.ts";
import { CellpathError, toFailure } from "../../support/errors.ts";
import { tidy } from "../ticks.ts";
import { callService } from "./client/api.ts";
import { layerCapacity } from "./scene/box-layer.ts";
import { CellMap } from "./map/cell-map.ts";
import { byId, field, oncePerFrame, showText } from "./dom.ts";
import { findCeilingCut, occupiedBounds, suggestEnds } from "./map/initial-view.ts";
import { KeepOutPanel } from "./panels/keep-out-panel.ts";
import { setUpLayersPanel } from "./panels/layers-panel.ts";
import { MapView, type Paths } from "./scene/map-view.ts";
import { MissionPanel } from "./panels/mission-panel.ts";
import { setUpPickTools, TOOLS } from "./panels/pick-tools.ts";
import { showProblem } from "./panels/problem.ts";
import { showResults } from "./panels/results-panel.ts";
import { RoutePanel } from "./panels/route-panel.ts";
import { METHOD_COLOURS, MethodRuns } from "./client/runs.ts";
import { type ViewAngle, Viewport } from "./scene/viewport.ts";

const NO_WEBGL =
  "This browser has no WebGL 2, so the map cannot be drawn. Turn on its hardware acceleration, or use another.";
const TOO_LARGE = "This map has more cells than the graphics card can draw. Build it at a coarser resolution.";
const NO_FREE_SPACE = "This map has no free space, so every plan will fail. Check its clearance and its resolution.";
const CONTEXT_LOST = "The graphics card has stopped drawing. Reload the page.";
const STILL_WORKS = "You can still type a start and a goal, plan, and download the mission.";

/** Of a run's earlier paths, the first and this many of the latest are drawn. */
const TRAIL = 6;

async function start(): Promise<void> {
  const map = new CellMap(new Uint8Array(await (await callService("GET", "map.cellgraph")).arrayBuffer()));
  const occupied = occupiedBounds(map), ceiling = findCeilingCut(map, occupied);
  const view = openView(map, occupied, ceiling !== null);
  byId("facts").textContent = describe(map);
  setUpLayersPanel(map, view, ceiling ?? map.frame.size[2]);

  const showRuns = oncePerFrame(() => {
    const paths = pathsOf(runs, map);
    view?.showPaths(paths);
    view?.showHome(mission.home, mission.takeoff);
    showResults(runs, boxCount(paths.cells));
    mission.update();
    keepOuts.suggestOn(runs.path?.waypoints);
    field("stop").disabled = !runs.isBusy;
    field("view-path").disabled = !runs.path;
    if (runs.path && runs.path.revision > keepOuts.revision) keepOuts.refresh().catch(showProblem);
  });
  const runs = new MethodRuns(showRuns), route = new RoutePanel(runs, (start, goal) => view?.showEnds(start, goal));
  const keepOuts = new KeepOutPanel(map, {
    onList: (obstacles) => view?.showKeepOuts(obstacles),
    async onEdit(): Promise<void> {
      const replaced = runs.path?.waypoints ?? runs.replaced, hasPlanned = runs.all.length > 0;
      runs.clear();
      if (hasPlanned) await route.plan(replaced);
    },
  });
  const mission = new MissionPanel(runs, !!map.georeference, {
    onEdit: showRuns,
    onOutOfDate: () => keepOuts.refresh(),
  });
  if (view) {
    setUpPickTools(view, (tool, point) => tool === "keep-out" ? keepOuts.dropAt(point) : route.moveEnd(tool, point));
  } else for (const tool of TOOLS) field(`pick-${tool}`).disabled = true;
  addEventListener("resize", showRuns);

  suggestEnds(map, occupied, ceiling)?.forEach((point, i) => route.setEnd(i ? "goal" : "start", map.inMetres(point)));
  showRuns();
  await keepOuts.refresh();
  if (map.boxes.freeCells.length === 0) showProblem(new CellpathError("invalid_graph", NO_FREE_SPACE));
  byId("controls").inert = false;
}

function openView(map: CellMap, occupied: Box, isIndoors: boolean): MapView | null {
  const canvas = byId<HTMLCanvasElement>("scene"),
    context = canvas.getContext("webgl2", { antialias: false, depth: false });
  if (!context || Object.values(map.boxes).some((boxes) => boxCount(boxes) > layerCapacity(context))) {
    canvas.hidden = byId("views").hidden = true;
    showText("notice", `${context ? TOO_LARGE : NO_WEBGL} ${STILL_WORKS}`);
    return null;
  }
  showText("notice", "");
  canvas.addEventListener("webglcontextlost", () => showText("notice", CONTEXT_LOST));
  canvas.addEventListener("webglcontextrestored", () => showText("notice", ""));
  const view = new MapView(map, new Viewport(canvas, context, map.extent), occupied);
  // A long map lies across the screen, and rooms are seen from high enough to look over their walls.
  const [x, y] = map.extent, facing = y > 1.5 * x ? 90 : 0, isLong = Math.max(x / y, y / x) > 1.5;
  const angles: Record<string, ViewAngle> = {
    oblique: [facing + (isLong ? 14 : 24), isIndoors ? 56 : 42],
    top: [0, 89.999],
    side: [facing, 0],
  };
  for (const [name, angle] of Object.entries(angles)) byId(`view-${name}`).onclick = () => view.frameMap(angle);
  byId("view-path").onclick = () => view.framePath();
  view.frameMap(angles.oblique);
  return view;
}

function pathsOf({ all, chosen, path, replaced }: MethodRuns, map: CellMap): Paths {
  const traces = all.filter((run) => run.paths.length > 0)
    .map((run) => ({ run, waypoints: run.paths.at(-1)!.waypoints, colour: METHOD_COLOURS[run.method] }));
  const longer = all.length === 1 && path ? chosen!.paths.filter(({ length }) => length > path.length) : [];
  const trail = longer.filter((_, i) => i === 0 || i >= longer.length - TRAIL).map(({ waypoints }) => waypoints);
  return {
    chosen: traces.find(({ run }) => run === chosen) ?? null,
    cells: map.cellsCrossed(path?.waypoints ?? []),
    others: traces.filter(({ run }) => run !== chosen),
    earlier: replaced ? [replaced] : trail,
  };
}

function describe(map: CellMap): string {
  const { extent, frame: { resolution }, georeference, unknown, boxes } = map;
  return [
    `${extent.map((voxels) => tidy(Number((voxels * resolution).toFixed(2)))).join(" × ")} m`,
    `voxels of ${tidy(resolution)} m`,
    hasClearance(map) ? `clearance ${describeClearance(map)}` : "no clearance: paths may touch obstacles",
    ...unknown === "free" && boxes.unknownBoxes.length > 0 ? ["paths may cross unknown space"] : [],
    georeference
      ? `near ${georeference.latitude.toFixed(4)}°, ${georeference.longitude.toFixed(4)}°`
      : "no georeference",
    ...georeference ? [`z = 0 is ${tidy(georeference.altitude)} m above sea level`] : [],
  ].join("  ·  ");
}

await start().catch((error) => showText("notice", toFailure(error).message));
document.body.ariaBusy = "false";
