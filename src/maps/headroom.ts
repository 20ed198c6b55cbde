import { snapToFace } from "../geometry/grid-frame.ts";
import { type Point, pointOf } from "../geometry/point.ts";
import { BitGrid } from "../grid/bit-grid.ts";
import { gridSize } from "../grid/grid-size.ts";
import type { VoxelMap } from "../grid/voxel-map.ts";
import { faceAt } from "./crop.ts";

/**
 * Raises a map's top to `headroom` metres above its highest obstacle, but not past `ceiling`, and never lowers it.
 *
 * @throws CellpathError `too_large`.
 */
export function addHeadroom(map: VoxelMap, headroom: number, ceiling: number = Infinity): VoxelMap {
  if (headroom === 0) return map;
  const { frame } = map, [width, depth, layers] = frame.size;
  let highest = layers;
  while (highest > 0 && map.occupied.isAll(0, 0, 0, highest - 1, width, depth, highest)) highest--;
  return raiseTop(map, Math.min(faceAt(frame, 2, snapToFace(highest + headroom / frame.resolution)), ceiling));
}

/**
 * Raises a map's top to a z, and never lowers it. The new space is free, except above what is unknown in the top
 * layer: that may hide something taller.
 *
 * @throws CellpathError `too_large`.
 */
export function raiseTop(map: VoxelMap, top: number): VoxelMap {
  const { frame, bounds: { min, max } } = map, [, depth, layers] = frame.size;
  if (top <= max[2]) return map;

  const raised: Point = [max[0], max[1], top];
  const size = gridSize(pointOf((axis) => raised[axis] - min[axis]), frame.resolution);
  const occupied = new BitGrid(size).copyFrom(map.occupied);
  const unknown = map.unknown && new BitGrid(size).copyFrom(map.unknown);
  for (let y = 0; y < depth; y++) {
    map.unknown?.forEachRun(y, layers - 1, (first, end) => unknown!.fill(first, y, layers, end, y + 1, size[2]));
  }
  return { ...map, frame: { ...frame, size }, bounds: { min, max: raised }, occupied, unknown };
}
