import { along, distance, pathLength, type Point } from "../../../geometry/point.ts";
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
  const profile = pointsAlong(path, STEPS).map(([gone, point]): Point => {
    const voxels = map.inVoxels(point), height = (voxels[2] - map.surfaceUnder(voxels)) * map.frame.resolution;
    return [gone, height, height];
  });
  const heights = profile.map(([, height]) => height);
  return { min: Math.min(...heights), max: Math.max(...heights), profile };
}
