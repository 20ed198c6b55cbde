import { type Box, type Point, pointOf } from "../geometry/point.ts";

export function extentOf({ min, max }: Box): Point {
  return pointOf((axis) => max[axis] - min[axis]);
}

export function longestSide(box: Box): number {
  return Math.max(...extentOf(box));
}
