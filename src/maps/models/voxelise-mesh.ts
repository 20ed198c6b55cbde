import { type GridFrame, snapToFace, toVoxels } from "../../geometry/grid-frame.ts";
import { type Box, clamp, formatPoint, type Point, pointOf, sidesOf } from "../../geometry/point.ts";
import { BitGrid } from "../../grid/bit-grid.ts";
import { coveringSize, fitsGrid, MAX_REACH, paddedVoxels } from "../../grid/grid-size.ts";
import { counted } from "../../support/counts.ts";
import { CellpathError } from "../../support/errors.ts";
import { checkColumns, fillBelow } from "../clouds/fill-below.ts";
import { gridFor, keptPart, roundedOut } from "../crop.ts";
import { invalidMap, type ReadMap, type ReadSettings } from "../map-format.ts";
import { METRES_PER_UNIT } from "../map-options.ts";
import { turnUpright } from "../up-axis.ts";
import { TrianglePen } from "./draw-triangle.ts";
import { fillSolids } from "./fill-solids.ts";
import { checkMeshSize, faceStart, looseVertices, type Mesh } from "./mesh.ts";
import type { Shell } from "./shells.ts";
import { CUT_SHORT_FIX } from "./text-checks.ts";
import { forEachTriangle } from "./triangulate.ts";
import { hasOpenUnderside } from "./underside.ts";

export const MESH_OPTIONS = ["units", "up", "fillBelow"] as const;

/** Metres. The default is the first with enough voxels along the longest side, doubled while there are too many. */
const RESOLUTIONS = [1, 0.5, 0.25, 0.2, 0.1, 0.05, 0.02], FINEST = 0.01;
const FEWEST_ALONG = 200, MOST_IN_ALL = 2 ** 27;

/** Cutting a concave face into triangles can take time in the square of its corners. */
const MOST_CORNERS_IN_FACE = 10_000;

/** Metres. Few sites are this tall, and any room in centimetres or millimetres is. */
const SUSPECT_HEIGHT = 200;

/** Voxels. An exporter's rounding is less than this. */
const SLIVER = 1e-3;

/** Metres between 32-bit floats, above which their rounding is warned of. */
const COARSEST_STEP = 0.1;

const FACES_PER_REPORT = 1 << 12;

/**
 * Marks every voxel whose interior a face meets, and the inside of solids. It applies `units` and `up` to the mesh's
 * vertices, which it changes in place.
 *
 * @throws CellpathError `invalid_map` or `too_large`.
 */
export function voxeliseMesh(mesh: Mesh, settings: ReadSettings): ReadMap {
  checkFaces(mesh);
  const { vertices, faceEnds } = mesh, metres = METRES_PER_UNIT[settings.units ?? "m"];
  warnOfRounding(vertices, metres, settings);
  for (let at = 0; at < vertices.length; at++) vertices[at] = asTyped(vertices[at]) * metres;
  turnUpright(vertices, vertices.length / 3, settings.up);
  const loose = looseVertices(mesh).filter((vertex) =>
    vertices.subarray(3 * vertex, 3 * vertex + 3).every(Number.isFinite)
  );
  const extent = extentOf(vertices, [mesh.corners, loose]);
  warnOfDoubts(extent, loose.length, settings);
  const resolution = settings.resolution ?? defaultResolution(keptPart(roundedOut(extent, FINEST), settings));
  const whole = roundedOut(withoutSlivers(extent, resolution), resolution);
  const { frame, bounds } = gridFor(whole, resolution, settings.fillBelow ? atAllHeights(settings) : settings);
  if (settings.fillBelow) checkColumns(frame.size);
  toVoxelsInPlace(vertices, whole, frame);

  const occupied = new BitGrid(frame.size), pen = new TrianglePen(occupied, vertices), draw = pen.draw.bind(pen);
  for (let face = 0; face < faceEnds.length; face++) {
    forEachTriangle(mesh, face, draw);
    if (face % FACES_PER_REPORT === 0) settings.report(0.5 + 0.4 * face / faceEnds.length);
  }
  for (const vertex of loose) draw(vertex, vertex, vertex);
  settings.note(`${counted(faceEnds.length, "face")} in ${settings.units ?? "m"} with ${settings.up ?? "z"} up`);
  if (!settings.fillBelow) {
    fillClosed(mesh, extent, frame, occupied, settings);
    return { frame, bounds, occupied, unknown: null };
  }
  settings.note("filled below its surface");
  const unknown = fillBelow(occupied, new BitGrid([frame.size[0], frame.size[1], 1]), resolution);
  return { frame, bounds, occupied, unknown, isOutdoors: true };
}

/** The surface that a column is filled up to may lie above or below a crop. */
function atAllHeights({ window }: ReadSettings): Pick<ReadSettings, "window"> {
  if (!window) return {};
  const { min, max } = window;
  return { window: { min: [min[0], min[1], -Infinity], max: [max[0], max[1], Infinity] } };
}

/** Fills the solids, and says what it left free. */
function fillClosed(mesh: Mesh, extent: Box, frame: GridFrame, occupied: BitGrid, settings: ReadSettings): void {
  const inVoxels = { min: toVoxels(frame, extent.min), max: toVoxels(frame, extent.max) };
  const { solids, rooms, doubtful, openFaces } = fillSolids(mesh, inVoxels, occupied, frame.resolution);
  if (solids > 0) settings.note(`${counted(solids, "closed solid")} filled`);
  if (rooms > 0) settings.note(`${counted(rooms, "closed shell")} left hollow as ${rooms === 1 ? "a room" : "rooms"}`);
  if (doubtful.length > 0) warnOfHollows(doubtful, frame, settings);
  if (openFaces > mesh.faceEnds.length / 2 && hasOpenUnderside(occupied, frame.resolution)) {
    settings.warn(
      "The mesh is open from below, so paths may go round its edge or through a hole, and pass under it. " +
        "If it is terrain or a scan from the air, give --fill-below.",
    );
  }
}

function checkFaces(mesh: Mesh): void {
  const { corners, faceEnds } = mesh, count = mesh.vertices.length / 3;
  checkMeshSize(Math.max(count, corners.length));
  if (corners.length === 0) {
    throw invalidMap(
      "The mesh has no faces.",
      "Copy the file again if it was cut short. Save bare points as PLY or XYZ.",
    );
  }
  if (corners.some((vertex) => vertex >= count)) {
    throw invalidMap(`A face uses a vertex past the ${count} that the mesh has.`, CUT_SHORT_FIX);
  }
  if (faceEnds.some((end, face) => end - faceStart(mesh, face) > MOST_CORNERS_IN_FACE)) {
    throw new CellpathError(
      "too_large",
      `A face has more than ${MOST_CORNERS_IN_FACE} corners. Export the mesh as triangles.`,
    );
  }
}

/** The short decimal that a 32-bit float stands for. A wall at 0.3 m is stored a little past it, in the next voxel. */
function asTyped(value: number): number {
  const decimal = Math.round(value * 1e4) / 1e4;
  return Math.fround(decimal) === value ? decimal : value;
}

function extentOf(vertices: Float64Array, lists: readonly Uint32Array[]): Box {
  const min = [Infinity, Infinity, Infinity], max = [-Infinity, -Infinity, -Infinity];
  for (const list of lists) {
    for (let at = 0; at < list.length; at++) {
      for (let axis = 0; axis < 3; axis++) {
        min[axis] = Math.min(min[axis], vertices[3 * list[at] + axis]);
        max[axis] = Math.max(max[axis], vertices[3 * list[at] + axis]);
      }
    }
  }
  if (![...min, ...max].every((value) => Math.abs(value) <= MAX_REACH)) {
    throw invalidMap(
      `A vertex is not a number, or is past ±${MAX_REACH} m.`,
      "Check --units, or export the mesh anew.",
    );
  }
  return { min: pointOf((axis) => min[axis]), max: pointOf((axis) => max[axis]) };
}

function warnOfDoubts(extent: Box, looseCount: number, { units, up, warn }: ReadSettings): void {
  const [wide, deep, high] = sidesOf(extent);
  const size = [wide, deep, high].map((side) => Number(side.toPrecision(4))).join(" × ");
  if (!units && Math.min(wide, deep, high) >= SUSPECT_HEIGHT) {
    warn(`The mesh was taken to be in metres, which makes it ${size} m. If it is not, give --units mm or cm.`);
  }
  const standsOn = (axis: number): boolean =>
    Math.abs(extent.min[axis]) <= 0.05 * (extent.max[axis] - extent.min[axis]);
  const isFlatInY = 2 * deep <= Math.min(wide, high), isLowestInY = deep < Math.min(wide, high);
  if (!up && (isFlatInY || (standsOn(1) && !standsOn(2) && (isLowestInY || !standsOn(0))))) {
    warn(`The mesh was taken to have z up, but at ${size} m it looks as if y is up. If so, give --up y.`);
  }
  if (looseCount > 0) {
    warn(
      `The mesh has ${counted(looseCount, "vertex", "vertices")} in no face, kept as points. ` +
        "If the file was cut short, walls are missing: copy it again.",
    );
  }
}

function warnOfHollows(shells: readonly Shell[], { origin, resolution }: GridFrame, { warn }: ReadSettings): void {
  const [from, to] = [shells[0].min, shells[0].max].map((corner) =>
    formatPoint(pointOf((axis) => Number((origin[axis] + corner[axis] * resolution).toFixed(3))))
  );
  const others = shells.length > 1 ? `, like ${counted(shells.length - 1, "other")}` : "";
  warn(
    `The closed shell from ${from} to ${to} was taken as a room${others}. ` +
      "If it is a solid, no path can enter it, but a start inside it is not refused.",
  );
}

/** Binary STL and most PLY files hold 32-bit floats, which are far apart at a survey's coordinates. */
function warnOfRounding(vertices: Float64Array, metres: number, { warn }: ReadSettings): void {
  const farthest = vertices.reduce((most, value) => Math.max(most, Math.abs(value) || 0), 0);
  const step = 2 ** (Math.floor(Math.log2(farthest)) - 23) * metres;
  if (!(step > COARSEST_STEP) || vertices.some((value) => Math.abs(Math.fround(value) - value) > 0)) return;
  warn(
    `Its coordinates fit 32-bit floats, which are ${step} m apart this far from zero, so walls may have moved. ` +
      "Add that to --clearance, or export the mesh around a nearer origin.",
  );
}

function defaultResolution(box: Box): number {
  const sides = sidesOf(box), suits = (size: Point): boolean => fitsGrid(size) && paddedVoxels(size) <= MOST_IN_ALL;
  let resolution = RESOLUTIONS.find((side) => Math.max(...coveringSize(sides, side)) >= FEWEST_ALONG) ?? FINEST;
  while (!suits(coveringSize(sides, resolution))) resolution *= 2;
  return resolution;
}

/** A floor that ends at 15.000001 must not add a row of voxels, which would be a way round a wall that ends at 15. */
function withoutSlivers({ min, max }: Box, resolution: number): Box {
  const snapped = (value: number): number => {
    const face = Math.round(value / resolution) * resolution;
    return Math.abs(value - face) <= SLIVER * resolution ? face : value;
  };
  return { min: pointOf((axis) => snapped(min[axis])), max: pointOf((axis) => snapped(max[axis])) };
}

/** What lies in a sliver outside `whole` moves onto its face. */
function toVoxelsInPlace(vertices: Float64Array, whole: Box, { origin, resolution }: GridFrame): void {
  for (let at = 0; at < vertices.length; at++) {
    const axis = at % 3;
    vertices[at] = snapToFace((clamp(vertices[at], whole.min[axis], whole.max[axis]) - origin[axis]) / resolution);
  }
}
