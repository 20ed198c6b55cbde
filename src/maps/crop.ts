import { type GridFrame, snapToFace, toVoxels } from "../geometry/grid-frame.ts";
import { type Box, clamp, formatPoint, type Point, pointOf } from "../geometry/point.ts";
import { BitGrid } from "../grid/bit-grid.ts";
import { gridSize } from "../grid/grid-size.ts";
import type { VoxelMap } from "../grid/voxel-map.ts";
import { outsideWindow, type ReadSettings } from "./reader.ts";

/** The box grown by a margin on every side. */
export function grownBy({ min, max }: Box, margin: number, vertical: number = margin): Box {
  const by = [margin, margin, vertical];
  return { min: pointOf((axis) => min[axis] - by[axis]), max: pointOf((axis) => max[axis] + by[axis]) };
}

/** The part of a map's bounds in the window. @throws CellpathError `invalid_map` if there is none. */
export function keptPart(whole: Box, { window }: Pick<ReadSettings, "window">): Box {
  if (!window) return whole;
  const min = pointOf((axis) => Math.max(whole.min[axis], window.min[axis]));
  const max = pointOf((axis) => Math.min(whole.max[axis], window.max[axis]));
  if (min.every((low, axis) => low < max[axis])) return { min, max };
  throw outsideWindow(
    `The crop leaves nothing of the map from ${formatPoint(whole.min)} to ${formatPoint(whole.max)}.`,
    "Give --crop in the map's own coordinates, in metres, at least two voxels wide, and starting below that top.",
  );
}

/**
 * The grid that a reader fills: the voxels that the window touches, of the grid that starts at `whole.min`.
 *
 * @throws CellpathError `too_large` or `invalid_map`.
 */
export function gridFor(
  whole: Box,
  resolution: number,
  settings: Pick<ReadSettings, "window">,
): { frame: GridFrame; bounds: Box } {
  const kept = keptPart(whole, settings), lattice = { origin: whole.min, resolution };
  const [first, last] = [kept.min, kept.max].map((corner) => toVoxels(lattice, corner));
  const origin = pointOf((axis) => faceAt(lattice, axis, Math.floor(first[axis])));
  const max = pointOf((axis) =>
    kept.max[axis] === whole.max[axis]
      ? whole.max[axis]
      : Math.min(faceAt(lattice, axis, Math.max(Math.ceil(last[axis]), Math.floor(first[axis]) + 1)), whole.max[axis])
  );
  const size = gridSize(pointOf((axis) => max[axis] - origin[axis]), resolution);
  return { frame: { origin, resolution, size }, bounds: { min: origin, max } };
}

/** The box grown to whole voxels from `origin`, and to one at least: for data that has no grid of its own. */
export function roundedOut({ min, max }: Box, resolution: number, origin: Point = [0, 0, 0]): Box {
  const lattice = { origin, resolution }, first = toVoxels(lattice, min).map(Math.floor);
  const end = toVoxels(lattice, max).map((voxels, axis) => Math.max(Math.ceil(voxels), first[axis] + 1));
  return {
    min: pointOf((axis) => faceAt(lattice, axis, first[axis])),
    max: pointOf((axis) => faceAt(lattice, axis, end[axis])),
  };
}

/**
 * Cuts a map down to a box. What lies outside, but within the clearance, is moved onto the
 * nearest voxel inside, so that paths keep at least the clearance from it too.
 */
export function cropMap(map: VoxelMap, crop: Box, clearance: number, vertical: number = clearance): VoxelMap {
  const { resolution } = map.frame, low = toVoxels(map.frame, crop.min);
  // A map starts on a voxel's face, and rounding down would let paths out of the crop.
  const window = { min: pointOf((axis) => faceAt(map.frame, axis, Math.max(Math.ceil(low[axis]), 0))), max: crop.max };
  const { frame } = gridFor(map.bounds, resolution, { window }), bounds = keptPart(map.bounds, { window });
  const offset = pointOf((axis) => Math.round((frame.origin[axis] - map.frame.origin[axis]) / resolution));
  const margin = pointOf((axis) => Math.ceil(snapToFace((axis < 2 ? clearance : vertical) / resolution)));
  const occupied = cropWithMargin(map.occupied, offset, frame.size, margin);
  const unknown = map.unknown && cropWithMargin(map.unknown, offset, frame.size, margin).subtract(occupied);
  return { ...map, frame, bounds, occupied, unknown };
}

function cropWithMargin(grid: BitGrid, offset: Point, size: Point, margin: Point): BitGrid {
  const kept = new BitGrid(size),
    inside = (axis: number, at: number): number => clamp(at - offset[axis], 0, size[axis] - 1);
  const low = pointOf((axis) => Math.max(offset[axis] - margin[axis], 0));
  const high = pointOf((axis) => Math.min(offset[axis] + size[axis] + margin[axis], grid.size[axis]));
  for (let z = low[2]; z < high[2]; z++) {
    for (let y = low[1]; y < high[1]; y++) {
      const row = inside(1, y), layer = inside(2, z);
      grid.forEachRun(y, z, (first, end) => {
        if (end <= low[0] || first >= high[0]) return;
        kept.fill(inside(0, first), row, layer, inside(0, end - 1) + 1, row + 1, layer + 1);
      });
    }
  }
  return kept;
}

/** In metres, without the product's rounding error: -94 × 0.08 is -7.52 and not -7.5200000000000005. */
export function faceAt({ origin, resolution }: Omit<GridFrame, "size">, axis: number, face: number): number {
  if (face === 0) return origin[axis];
  const exact = origin[axis] + face * resolution, tidy = Number(exact.toFixed(9)) + 0;
  return Math.abs(tidy - exact) < 1e-8 * resolution ? tidy : exact;
}
