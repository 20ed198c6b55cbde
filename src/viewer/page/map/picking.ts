import { along, distance, norm, type Point } from "../../../geometry/point.ts";
import { BoxRegion, SegmentRegion } from "../../../geometry/regions.ts";
import type { CellMap } from "./cell-map.ts";

/** The heights that are shown, in whole voxels. */
export type Slice = readonly [bottom: number, top: number];

/** The part of a line that is within the slice. */
function clipped({ frame: { size } }: CellMap, slice: Slice, a: Point, b: Point): [Point, Point] | null {
  const line = new SegmentRegion(0).between(a, b);
  if (!line.meets(Uint16Array.of(0, 0, slice[0], size[0], size[1], slice[1]), 0)) return null;
  return [along(a, b, line.enter), along(a, b, line.leave)];
}

/**
 * What is seen on a line of sight, in voxels: the first obstacle, or the slice's floor. A line that meets neither gives
 * its middle.
 */
export function pointSeen(map: CellMap, slice: Slice, eye: Point, far: Point): Point | null {
  const line = clipped(map, slice, eye, far);
  if (!line) return null;
  // The negative margin skips boxes that only touch the line, such as those just above the slice.
  const [from, to] = line, inside = new SegmentRegion(-1e-6).between(from, to);
  let end = Infinity;
  map.occupiedIndex.some(inside, () => void (end = Math.min(end, inside.enter)));
  if (end === Infinity) end = to[2] < slice[0] + 1e-6 ? 1 : 0.5;
  return along(from, to, Math.max(end - 1e-3 / distance(from, to), 0));
}

/** Whether an obstacle of the slice stands between a point and the eye. */
export function isHidden(map: CellMap, slice: Slice, point: Point, towardsEye: Point): boolean {
  const reach = norm(...map.extent), [x, y, z] = point, [dx, dy, dz] = towardsEye;
  const line = clipped(map, slice, point, [x + reach * dx, y + reach * dy, z + reach * dz]);
  return !!line && map.occupiedIndex.some(new SegmentRegion(-1e-3).between(...line));
}

/** The middle of the nearest free voxel, in one part of the free space or in any. A step up or down counts `weight`. */
export function nearestFree(map: CellMap, target: Point, part: number | null, weight = 1): Point | null {
  let nearest: Point | null = null, least = Infinity;
  map.parts.forEach((own, cell) => {
    if (part !== null && own !== part) return;
    const point = map.voxelIn(cell, target);
    const away = norm(point[0] - target[0], point[1] - target[1], weight * (point[2] - target[2]));
    if (away < least) nearest = point, least = away;
  });
  return nearest;
}

/** The heights between which the column of a free point is free without a break. */
function freeRun(map: CellMap, [x, y, z]: Point): [low: number, high: number] {
  const cells = map.searchCells, spans: [number, number][] = [];
  map.searchIndex.some(
    new BoxRegion().around([x, y, 0, x, y, Infinity], 0, 0),
    (cell) => void spans.push([cells[6 * cell + 2], cells[6 * cell + 5]]),
  );
  let [low, high] = [z, z];
  for (const [bottom, top] of spans.sort(([a], [b]) => a - b)) if (bottom <= high) high = Math.max(high, top);
  for (const [bottom, top] of spans.reverse()) if (top >= low) low = Math.min(low, bottom);
  return [low, Math.min(high, map.extent[2])];
}

/** Moves a free point up or down to `height` above the surface under it, as far as the free space and `range` allow. */
export function lifted(map: CellMap, point: Point, height: number, range: Slice = [-Infinity, Infinity]): Point {
  const [low, high] = freeRun(map, point), inset = Math.min(0.5, (high - low) / 2);
  const wanted = Math.min(Math.max(map.surfaceUnder(point) + height, range[0]), range[1]);
  return [point[0], point[1], Math.min(Math.max(wanted, low + inset), high - inset)];
}

/**
 * The free point that a click on `seen` means: `height` above it, and within `range`. On a wall, a cut or wherever else
 * the space above is not free, it is the nearest point that is.
 */
export function endAbove(map: CellMap, seen: Point, height: number, range: Slice): Point | null {
  const [x, y, z] = seen, point = nearestFree(map, [x, y, freeAbove(map, seen) ?? z], null);
  return point && lifted(map, point, height, range);
}

/** The lowest free height over a point on a surface, unless an obstacle comes first. */
function freeAbove(map: CellMap, [x, y, z]: Point): number | null {
  let lowest = Infinity;
  map.searchIndex.some(new BoxRegion().around([x, y, z, x, y, Infinity], 0, 0), (cell) => {
    lowest = Math.min(lowest, Math.max(map.searchCells[6 * cell + 2], z));
  });
  return lowest < Infinity && map.surfaceUnder([x, y, lowest]) <= z ? lowest : null;
}
