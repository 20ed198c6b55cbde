import { along, distance, pathLength, type Point } from "../../../geometry/point.ts";
import { BoxRegion, SegmentRegion } from "../../../geometry/regions.ts";
import type { AboveGround } from "../../../planning/request/plan.ts";
import type { CellMap } from "./cell-map.ts";

/** About this many points make a profile. */
const STEPS = 400;

/** Points at even steps along each leg of a path, with their distances from its start. */
export function pointsAlong(path: readonly Point[], steps: number): [gone: number, point: Point][] {
  const step = pathLength(path) / steps, points: [number, Point][] = path.length > 0 ? [[0, path[0]]] : [];
  for (let i = 1, gone = 0; i < path.length; i++) {
    const leg = distance(path[i - 1], path[i]), count = Math.ceil(leg / step) || 1;
    for (let n = 1; n <= count; n++) points.push([gone + leg * n / count, along(path[i - 1], path[i], n / count)]);
    gone += leg;
  }
  return points;
}

/**
 * A path's height above whatever is straight under it, in metres. For a graph that stores no ground the service counts
 * from the map's top surface, which indoors is the roof.
 */
export function heightsAboveSurface(map: CellMap, path: readonly Point[]): Omit<AboveGround, "ground"> {
  const { resolution } = map.frame;
  const profile = pointsAlong(path, STEPS).map(([gone, point], i, all): Point => {
    const here = map.inVoxels(point), height = here[2] - map.surfaceUnder(here);
    const least = i > 0 ? leastHeightBetween(map, map.inVoxels(all[i - 1][1]), here) : height;
    return [gone, Math.min(least, height) * resolution, height * resolution];
  });
  return {
    min: Math.min(...profile.map(([, least]) => least)),
    max: Math.max(...profile.map(([, , most]) => most)),
    profile,
  };
}

/** Over the obstacles that a line passes above, in voxels. A thin wall can stand between two points of a profile. */
function leastHeightBetween(map: CellMap, a: Point, b: Point): number {
  const line = new SegmentRegion(-1e-6).between(a, b), boxes = map.occupiedBoxes;
  const [x, y, z] = [0, 1, 2].map((axis) => [a[axis], b[axis]].sort((p, q) => p - q));
  let least = Infinity;
  map.occupiedIndex.some(new BoxRegion().around([x[0], y[0], 0, x[1], y[1], z[1]], 0, 0), (box) => {
    const above = boxes.slice(6 * box, 6 * box + 6), top = above[5];
    above[2] = top;
    above[5] = map.frame.size[2];
    if (!line.meets(above, 0)) return;
    least = Math.min(least, along(a, b, line.enter)[2] - top, along(a, b, line.leave)[2] - top);
  });
  return least;
}
