import { wrapDegrees } from "../../geometry/local-plane.ts";
import type { Point2, Polygon } from "../../geometry/outline.ts";
import type { Box } from "../../geometry/point.ts";
import { CellpathError } from "../../support/errors.ts";

/** Degrees. Further out, a map's plane is no picture of the Earth. */
const LONGEST_SIDE = 10;

/** Degrees. A parallel or a meridian of this length is within a centimetre of its chord. */
const STRAIGHT_SIDE = 0.009;

/** Degrees. Corners are kept this far apart, which is about a centimetre. */
const APART = 1e-7;

/** Of each side, so that the outline stays within a polygon's corners. */
const MOST_PARTS = 60;

/**
 * The outline of a box of latitudes and longitudes. Its sides curve in the map, by 100 m if they are a degree long, so
 * long ones get more corners where they pass the map, whose own corners are `mapCorners`.
 *
 * @throws CellpathError `invalid_request`.
 */
export function outlineOfDegrees({ min, max }: Box, mapCorners: Polygon, id: string): Polygon {
  const [latitudes, longitudes] = [0, 1].map((axis) => {
    const low = min[axis], high = max[axis];
    if (high - low > LONGEST_SIDE) {
      throw new CellpathError(
        "invalid_request",
        `The box ${id} spans more than ${LONGEST_SIDE} degrees. Send the part of it that is near the map.`,
      );
    }
    if (high - low <= STRAIGHT_SIDE) return [low, high];
    const passed = mapCorners.map((corner) => wrapDegrees(corner[axis], low));
    const first = Math.max(Math.min(...passed), low), last = Math.min(Math.max(...passed), high);
    const parts = Math.min(Math.ceil((last - first) / STRAIGHT_SIDE), MOST_PARTS);
    const cuts = parts > 0 ? Array.from({ length: parts + 1 }, (_, i) => first + (last - first) * i / parts) : [];
    return [low, ...cuts.filter((cut) => cut > low + APART && cut < high - APART), high];
  });
  return [
    ...latitudes.slice(0, -1).map((latitude): Point2 => [latitude, min[1]]),
    ...longitudes.slice(0, -1).map((longitude): Point2 => [max[0], longitude]),
    ...latitudes.slice(1).reverse().map((latitude): Point2 => [latitude, max[1]]),
    ...longitudes.slice(1).reverse().map((longitude): Point2 => [min[0], longitude]),
  ];
}
