import type { Point } from "../../../geometry/point.ts";
import { verticalClearanceOf } from "../../../grid/clearance.ts";
import type { CellMap } from "./cell-map.ts";
import { pointsAlong } from "./heights.ts";
import { isHidden, type Slice } from "./picking.ts";

/** Points along a path that are probed, and the share of them that may be hidden before the map is cut. */
const PROBES = 100, HIDDEN_SHARE = 0.03;

/** The slice that shows a path, in voxels, from a direction: the usual one, unless that hides it or ends under it. */
export function sliceShowing(map: CellMap, usual: Slice, path: readonly Point[], towardsEye: Point): Slice {
  const points = pointsAlong(path, PROBES).map(([, point]) => point);
  const highest = points.reduce((most, [, , z]) => Math.max(most, z), 0);
  const hidden = points.filter((point) => isHidden(map, usual, point, towardsEye)).length;
  if (highest <= usual[1] && hidden <= HIDDEN_SHARE * points.length) return usual;
  // Any higher, and a ceiling that the path passes under would stay.
  const headroom = Math.max(verticalClearanceOf(map) / map.frame.resolution, 1e-3);
  return [0, Math.min(Math.max(Math.floor(highest + headroom), Math.ceil(highest), 1), map.frame.size[2])];
}
