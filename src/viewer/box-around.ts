import { type Box, type Point, pointOf } from "../geometry/point.ts";

/** The smallest box that holds one or more points. */
export function boxAround(points: readonly Point[]): Box {
  const extreme = (pick: typeof Math.min): Point =>
    pointOf((axis) => points.reduce((found, point) => pick(found, point[axis]), points[0][axis]));
  return { min: extreme(Math.min), max: extreme(Math.max) };
}
