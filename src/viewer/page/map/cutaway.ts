import type { Point } from "../../../geometry/point.ts";
import { verticalClearanceOf } from "../../../grid/clearance.ts";
import type { CellMap } from "./cell-map.ts";
import { pointsAlong } from "./heights.ts";
import { isHidden, type Slice } from "./picking.ts";

/** Points along a path that are probed, and the share of them that may be hidden before the map is cut. */
const PROBES = 100, HIDDEN_SHARE = 0.03;

/** The slice that shows a path, in voxels, from a direction: the usual one, unless that hides it or ends under it. */
export function sliceShowing(map: CellMap, usual: Slice, path: readonly Point[], towardsEye: Point): Slice {
  const highest = path.reduce((most, [, , z]) => Math.max(most, z), 0);
  if (highest <= usual[1] && hiddenShare(map, usual, path, towardsEye) <= HIDDEN_SHARE) return usual;
  // Any higher, and a ceiling that the path passes under would stay.
  const headroom = Math.max(verticalClearanceOf(map) / map.frame.resolution, 1e-3);
  return [0, Math.min(Math.max(Math.floor(highest + headroom), Math.ceil(highest), 1), map.frame.size[2])];
}

/** Of some directions, the number of the first that hides hardly more of a path than the best does. */
export function clearestDirection(map: CellMap, slice: Slice, path: readonly Point[], directions: Point[]): number {
  const shares = directions.map((towardsEye) => hiddenShare(map, slice, path, towardsEye));
  return shares.findIndex((share) => share <= Math.min(...shares) + HIDDEN_SHARE);
}

function hiddenShare(map: CellMap, slice: Slice, path: readonly Point[], towardsEye: Point): number {
  const points = pointsAlong(path, PROBES);
  return points.filter(([, point]) => isHidden(map, slice, point, towardsEye)).length / (points.length || 1);
}
