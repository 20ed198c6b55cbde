import { snapToFace } from "../../../geometry/grid-frame.ts";
import type { Point2 } from "../../../geometry/outline.ts";
import { type Box, pointOf } from "../../../geometry/point.ts";
import { BitGrid } from "../../../grid/bit-grid.ts";
import { voxelRange } from "../../../grid/draw-outline.ts";
import { counted } from "../../../support/counts.ts";
import { faceAt, gridFor } from "../../crop.ts";
import { outsideWindow, type ReadMap, type ReadSettings } from "../../reader.ts";
import type { Surface } from "../../surface.ts";
import { drawShape, type PlanarShape } from "../../voxelise/surfaces/draw-shape.ts";
import type { FootprintSpan } from "./footprint-span.ts";

/** Metres. Coarser voxels close streets. */
export const COARSEST_FOR_STREETS = 5;

/** One shape on the terrain's grid. */
interface Prism {
  readonly runs: [row: number, first: number, end: number][];
  /** The voxels that it fills lie between these corners. */
  readonly box: Box;
}

/**
 * A footprint's base counts from the lowest ground under it and its top from the highest, since a file does not say
 * where a height was measured. One with no base goes down to the floor, so no gap is left on a slope. What is beside the terrain is left out.
 *
 * @throws OutsideWindow if all of them are.
 */
export function standOnTerrain(
  shapes: readonly PlanarShape[][],
  spans: readonly FootprintSpan[],
  terrain: Surface,
  { window, note, warn }: ReadSettings,
): ReadMap {
  const placed = spans.map((span, i) => shapes[i].flatMap((shape) => prismOf(shape, span, terrain) ?? []));
  const prisms = placed.flat(), beside = placed.filter(({ length }) => length === 0).length, lattice = terrain.frame;
  if (prisms.length === 0) throw outsideWindow("None of its footprints is on the terrain.", "Check its system.");
  note("standing on the terrain");
  if (beside > 0 && !window) warn(`It has ${counted(beside, "feature")} beside the terrain, and so outside the site.`);
  if (lattice.resolution > COARSEST_FOR_STREETS) {
    warn(
      `The site's voxels are ${lattice.resolution} m, which may close its streets. If so, give a finer --resolution.`,
    );
  }
  const first = pointOf((axis) => prisms.reduce((least, { box }) => Math.min(least, box.min[axis]), Infinity));
  const last = pointOf((axis) => prisms.reduce((most, { box }) => Math.max(most, box.max[axis]), -Infinity));
  const [min, max] = [first, last].map((corner) => pointOf((axis) => faceAt(lattice, axis, corner[axis])));
  const { frame, bounds } = gridFor({ min, max }, lattice.resolution, {}), occupied = new BitGrid(frame.size);
  const [x, y, z] = first;
  for (const { runs, box } of prisms) {
    for (const [row, from, end] of runs) {
      occupied.fill(from - x, row - y, box.min[2] - z, end - x, row + 1 - y, box.max[2] - z);
    }
  }
  return { frame, bounds, occupied, unknown: null };
}

function prismOf({ isArea, paths }: PlanarShape, { base, top }: FootprintSpan, terrain: Surface): Prism | null {
  const { origin, resolution, size: [width, depth] } = terrain.frame, runs: Prism["runs"] = [];
  const along = (axis: number, metres: number): number => snapToFace((metres - origin[axis]) / resolution);
  const inVoxels = paths.map((path) => path.map(([x, y]): Point2 => [along(0, x), along(1, y)]));
  let west = width, south = depth, east = 0, north = 0, low = Infinity, high = -Infinity, hasHole = false;
  drawShape({ isArea, paths: inVoxels }, depth, (row, from, to) => {
    const first = Math.max(from, 0), end = Math.min(to, width);
    if (first >= end) return;
    runs.push([row, first, end]);
    west = Math.min(west, first), east = Math.max(east, end);
    south = Math.min(south, row), north = Math.max(north, row + 1);
    const under = terrain.rangeOver(first, row, end, row + 1);
    low = Math.min(low, under.low), high = Math.max(high, under.high), hasHole ||= under.hasHole;
  });
  if (runs.length === 0) return null;
  // Terrain models often have no data under buildings, and then the ground around one stands in.
  for (let reach = 1; (hasHole || low > high) && reach < 2 * (width + depth); reach *= 2, hasHole = false) {
    const around = terrain.rangeOver(west - reach, south - reach, east + reach, north + reach);
    low = Math.min(low, around.low), high = Math.max(high, around.high);
  }
  if (low > high) return null;
  const [bottom, roof] = voxelRange(
    along(2, base > 0 ? Math.max(low + base, origin[2]) : origin[2]),
    along(2, high + top),
  );
  return { runs, box: { min: [west, south, bottom], max: [east, north, roof] } };
}
