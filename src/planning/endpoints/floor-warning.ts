import type { Box, Point } from "../../geometry/point.ts";
import { type ClearanceSizes, verticalClearanceOf } from "../../grid/clearance.ts";

/** In metres. Rounding to a mission's positions moves a point by less. */
const ROUNDING = 0.03;

/** A path keeps no clearance from the map's bounds, so it comes this near the floor wherever no ground lies on that. */
export function* aboutFloor(path: readonly Point[], map: ClearanceSizes & { bounds: Box }): Iterable<string> {
  const height = path.reduce((least, [, , z]) => Math.min(least, z), Infinity) - map.bounds.min[2];
  const clearance = verticalClearanceOf(map);
  if (height >= clearance - ROUNDING) return;
  const metres = Math.max(height, 0).toFixed(2);
  yield `The path comes within ${metres} m of the map's floor, from which no clearance is kept. ` +
    `If that floor is the ground, keep the path and its ends at least ${clearance} m above it.`;
}
