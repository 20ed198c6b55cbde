// The page's entry: loads the map, and opens the view and the panels on it.
import { boxCount } from "../../geometry/boxes.ts";
import type { Box } from "../../geometry/point.ts";
import { describeClearance, hasClearance } from "../../grid/clearance.ts";
import { CellpathError, toFailure } from "../../support/errors.ts";
import { tidy } from "../ticks.ts";
import { callService } from "./client/api.ts";
import { layerCapacity } from "./scene/box-layer.ts";
import { CellMap } from "./map/cell-map.ts";
import { byId, field, showText } from "./dom.ts";
import { findCeilingCut, occupiedBounds, suggestEnds, suggestPickHeight } from "./map/initial-view.ts";
import { setUpLayersPanel } from "./panels/layers-panel.ts";
import { MapView } from "./scene/map-view.ts";
import { showProblem } from "./panels/problem.ts";
import { Viewport } from "./scene/viewport.ts";
import { Workbench } from "./workbench.ts";

const NO_WEBGL =
  "This browser has no WebGL 2, so the map cannot be drawn. Turn on its hardware acceleration, or use another.";
const TOO_LARGE = "This map has more cells than the graphics card can draw. Build it at a coarser resolution.";
const NO_FREE_SPACE = "This map has no free space, so every plan will fail. Check its clearance and its resolution.";
const CONTEXT_LOST = "The graphics card has stopped drawing. Reload the page.";
const STILL_WORKS = "You can still type a start and a goal, plan, and download the mission.";

/** The speed and the acceleration that the page opens with. */
const VEHICLE = { indoors: [2, 2], outdoors: [8, 4] };

async function start(): Promise<void> {
  const map = new CellMap(new Uint8Array(await (await callService("GET", "map.cellgraph")).arrayBuffer()));
  const occupied = occupiedBounds(map), ceiling = findCeilingCut(map, occupied), isIndoors = ceiling !== null;
  const view = openView(map, occupied, ceiling), height = suggestPickHeight(map, isIndoors);
  byId("facts").textContent = describe(map);
  field("pick-height").value = String(height);
  [field("max-speed").value, field("max-acceleration").value] = VEHICLE[isIndoors ? "indoors" : "outdoors"].map(String);
  setUpLayersPanel(map, view);

  const ends = suggestEnds(map, occupied, ceiling, height / map.frame.resolution);
  // A running service's time belongs to its vehicle, so there the page plans only when it is asked to.
  await new Workbench(map, view).open(ends?.map((end) => map.inMetres(end)), !document.querySelector("#service"));
  if (view) showText("notice", "");
  if (!ends) showProblem(new CellpathError("invalid_graph", NO_FREE_SPACE));
  byId("controls").inert = byId("results").inert = false;
}

function openView(map: CellMap, occupied: Box, ceiling: number | null): MapView | null {
  const canvas = byId<HTMLCanvasElement>("scene"),
    context = canvas.getContext("webgl2", { antialias: false, depth: false });
  const layers = [map.freeCells, map.occupiedBoxes, map.unknownBoxes, map.zoneBoxes];
  if (!context || layers.some((boxes) => boxCount(boxes) > layerCapacity(context))) {
    canvas.hidden = byId("views").hidden = true;
    showText("notice", `${context ? TOO_LARGE : NO_WEBGL} ${STILL_WORKS}`);
    return null;
  }
  canvas.addEventListener("webglcontextlost", () => showText("notice", CONTEXT_LOST));
  canvas.addEventListener("webglcontextrestored", () => showText("notice", ""));
  const view = new MapView(map, new Viewport(canvas, context, map.extent), occupied, ceiling);
  for (const name of ["oblique", "top", "side"] as const) byId(`view-${name}`).onclick = () => view.frameMap(name);
  byId("view-path").onclick = () => view.framePath();
  return view;
}

function describe(map: CellMap): string {
  const { extent, frame: { resolution }, georeference, unknown, unknownBoxes, maxHeight } = map;
  return [
    `${extent.map((voxels) => tidy(Number((voxels * resolution).toFixed(2)))).join(" × ")} m`,
    `voxels of ${tidy(resolution)} m`,
    hasClearance(map) ? `clearance ${describeClearance(map)}` : "no clearance: paths may touch obstacles",
    ...maxHeight === undefined ? [] : [`at most ${maxHeight} m above ground`],
    ...unknown === "free" && unknownBoxes.length > 0 ? ["paths may cross unknown space"] : [],
    georeference
      ? `near ${georeference.latitude.toFixed(4)}°, ${georeference.longitude.toFixed(4)}°`
      : "no georeference",
    ...georeference?.altitude ? [`z = 0 is ${tidy(georeference.altitude)} m above sea level`] : [],
  ].join("  ·  ");
}

await start().catch((error) => showText("notice", toFailure(error).message));
document.body.ariaBusy = "false";
