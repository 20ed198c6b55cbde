import * as v from "../deps/valibot.ts";
import { isSimple, type Point2, type Polygon } from "./outline.ts";
import type { Point } from "./point.ts";
import { listOf, numberFrom } from "../support/validate.ts";

/** Larger than any map, and small enough for sums of squares to stay finite. */
export const MAX_METRES = 1e9;
export const MAX_CORNERS = 256;
export const MAX_WAYPOINTS = 2000;

export const Coordinate: v.GenericSchema<number> = numberFrom(-MAX_METRES, MAX_METRES, "metres");

export const PointSchema: v.GenericSchema<Point> = coordinates(3, "three numbers, [x, y, z]");
export const Point2Schema: v.GenericSchema<Point2> = coordinates(2, "two numbers, [x, y]");

export const PolygonSchema: v.GenericSchema<Polygon> = v.pipe(
  listOf(Point2Schema, 3, MAX_CORNERS, "corners"),
  v.check((polygon) => isSimple(polygon), "a polygon that has an area and does not cross or touch itself"),
);

export const WaypointsSchema: v.GenericSchema<readonly Point[]> = listOf(PointSchema, 1, MAX_WAYPOINTS, "points");

function coordinates<Tuple>(count: number, expected: string): v.GenericSchema<Tuple> {
  return v.pipe(v.array(Coordinate, expected), v.length(count, expected)) as unknown as v.GenericSchema<Tuple>;
}
