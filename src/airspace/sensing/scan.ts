import * as v from "../../deps/valibot.ts";
import { Frame, FRAME_FIELDS, type FrameChoice, type PlacedMap } from "../../frames/frame.ts";
import { clamp, distance, dot, type Point, pointOf } from "../../geometry/point.ts";
import { PointSchema } from "../../geometry/schemas.ts";
import { direction, plus, ZERO } from "../../geometry/vector.ts";
import { MAX_CLEARANCE } from "../../grid/clearance.ts";
import { CellpathError } from "../../support/errors.ts";
import { field, message } from "../../support/message.ts";
import { fields, listOf, numberFrom, validate } from "../../support/validate.ts";

/** A depth image of 640 by 480 fits. */
export const MAX_SCAN_POINTS = 400_000;
/** Metres. */
export const MAX_SCAN_RANGE = 1000;

/** How far a quaternion's length may be from 1. Rounding stays within this, and angles given by mistake do not. */
const UNIT_TOLERANCE = 0.01;

const AXES: readonly Point[] = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];

/** What a depth camera or a lidar saw from one place. */
export interface ScanRequest extends FrameChoice {
  readonly sensor: Point;
  /**
   * Three numbers for each return: its offset from the sensor, in metres along the frame's axes. In `wgs84` those are
   * north, east and up. Rows that are all zero or hold a number that is not finite are skipped.
   */
  readonly points: Float32Array | readonly number[];
  /** Metres. A return beyond this blocks nothing, and clears its ray this far. */
  readonly range: number;
  /** Metres. Nearer returns, such as those from the vehicle itself, are skipped. The default is 0. */
  readonly minRange?: number;
  /**
   * A unit quaternion `[w, x, y, z]`, if the points are in the sensor's own axes. It turns those into the map's axes, or
   * in `ned` and `wgs84` into north, east and down.
   */
  readonly orientation?: readonly [w: number, x: number, y: number, z: number];
  /** Lets paths use the graph's unknown space where this scan sees that it is empty. */
  readonly openUnknown?: boolean;
}

/** A checked scan, in the map's frame and in metres. */
export interface Scan {
  readonly sensor: Point;
  readonly points: Float32Array;
  /** The matrix that turns the points into the map's axes, row by row. */
  readonly rotation: readonly number[];
  readonly range: number;
  readonly minRange: number;
  readonly openUnknown: boolean;
}

/** Every field but the points. */
export const SCAN_FIELDS = {
  sensor: v.pipe(PointSchema, v.description("Where the sensor was.")),
  range: v.pipe(
    numberFrom(0, MAX_SCAN_RANGE, "metres"),
    v.description("A return beyond this blocks nothing, and clears its ray this far."),
  ),
  minRange: v.optional(v.pipe(numberFrom(0, MAX_SCAN_RANGE, "metres"), v.description("Nearer returns are skipped."))),
  orientation: v.optional(v.pipe(
    listOf(v.number("a number"), 4, 4, "numbers, w, x, y and z"),
    v.check((parts) => Math.abs(Math.hypot(...parts) - 1) <= UNIT_TOLERANCE, "a quaternion w, x, y, z of length 1"),
    v.description("A quaternion w, x, y, z that turns the points into the map's axes, or else north, east and down."),
  )),
  openUnknown: v.optional(v.pipe(v.boolean("true or false"), v.description("Opens unknown space that is seen empty."))),
  ...FRAME_FIELDS,
};

const ScanSchema = fields({
  ...SCAN_FIELDS,
  points: v.custom<ScanRequest["points"]>(
    (points) => points instanceof Float32Array || Array.isArray(points) && points.every((at) => typeof at === "number"),
    "a Float32Array or a flat list of numbers",
  ),
});

/** @throws CellpathError `invalid_request`, `too_large` or `no_georeference`. */
export function scanInMap(request: unknown, map: PlacedMap): Scan {
  const checked = validate(ScanSchema, request, "the scan"), frame = new Frame(checked, map);
  const { points, range, minRange = 0, orientation, openUnknown = false } = checked;
  checkPointCount(points.length / 3);
  if (minRange >= range) {
    throw new CellpathError(
      "invalid_request",
      message`${field("range")} must be more than ${minRange} m, the least range, or no return would count.`,
    );
  }
  const sensor = frame.toMap(checked.sensor, field("sensor")), axes = axesInMap(frame, checked.sensor, map);
  checkReach(sensor, range, map);
  if (frame.name === "wgs84" && !orientation) axes[2] = AXES[2];
  const columns = orientation ? turnedAxes(orientation) : AXES;
  const rotation = [0, 1, 2].flatMap((row) => columns.map((it) => dot([axes[0][row], axes[1][row], axes[2][row]], it)));
  const floats = points instanceof Float32Array ? points : Float32Array.from(points);
  return { sensor, points: floats, rotation, range, minRange, openUnknown };
}

function checkPointCount(count: number): void {
  if (!Number.isInteger(count)) {
    throw new CellpathError(
      "invalid_request",
      message`${field("points")} must hold three numbers for each return, and ${
        Math.round(3 * count)
      } is no multiple of 3. Leave out other columns, such as intensity.`,
    );
  }
  if (count <= MAX_SCAN_POINTS) return;
  throw new CellpathError(
    "too_large",
    `The scan has ${count} points, over the limit of ${MAX_SCAN_POINTS}. Thin it out, or send it in parts.`,
  );
}

/** A position in the wrong frame would be acknowledged and block nothing. */
function checkReach(sensor: Point, range: number, { bounds: { min, max }, resolution }: PlacedMap): void {
  const outside = distance(sensor, pointOf((axis) => clamp(sensor[axis], min[axis], max[axis])));
  if (outside <= range + MAX_CLEARANCE * resolution) return;
  throw new CellpathError(
    "invalid_request",
    message`${field("sensor")} is ${
      Math.round(outside)
    } m outside the map, so no return could reach it. Check its position and its ${field("frame")}.`,
  );
}

/** The map's own axes, or else where north, east and down point at the sensor. */
function axesInMap(frame: Frame, sensor: Point, map: PlacedMap): Point[] {
  if (frame.name === "map") return [...AXES];
  if (frame.name === "wgs84") return axesInMap(new Frame({ frame: "ned", origin: { wgs84: sensor } }, map), ZERO, map);
  return AXES.map((axis) => direction(frame.toMapUnrounded(sensor), frame.toMapUnrounded(plus(sensor, axis))));
}

/** Where a quaternion turns each axis. */
function turnedAxes([w, x, y, z]: readonly number[]): Point[] {
  const scale = 2 / (w * w + x * x + y * y + z * z);
  return [
    [1 - scale * (y * y + z * z), scale * (x * y + w * z), scale * (x * z - w * y)],
    [scale * (x * y - w * z), 1 - scale * (x * x + z * z), scale * (y * z + w * x)],
    [scale * (x * z + w * y), scale * (y * z - w * x), 1 - scale * (x * x + y * y)],
  ];
}
