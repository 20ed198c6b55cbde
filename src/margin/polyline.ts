import { along, distance, type Point } from "../geometry/point.ts";
import { shareNearest } from "../geometry/vector.ts";

/** A path's two parts, which share the point at a distance along it. Past an end, one part is that end alone. */
export function splitAt(path: readonly Point[], at: number): [readonly Point[], readonly Point[]] {
  if (at <= 0) return [path.slice(0, 1), path];
  for (let i = 1; i < path.length; i++) {
    const length = distance(path[i - 1], path[i]);
    if (at < length) {
      const point = along(path[i - 1], path[i], at / length);
      return [[...path.slice(0, i), point], [point, ...path.slice(i)]];
    }
    at -= length;
  }
  return [path, path.slice(-1)];
}

/** How far a point is from a path, and how far along the path it comes nearest. */
export function placeOn(path: readonly Point[], point: Point): { gap: number; at: number } {
  let gap = distance(point, path[0]), at = 0;
  for (let i = 1, begins = 0; i < path.length; i++) {
    const share = shareNearest(point, path[i - 1], path[i]), length = distance(path[i - 1], path[i]);
    const own = distance(point, along(path[i - 1], path[i], share));
    if (own < gap) gap = own, at = begins + share * length;
    begins += length;
  }
  return { gap, at };
}
