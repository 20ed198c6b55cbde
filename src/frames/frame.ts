import * as v from "../deps/valibot.ts";
import { type Georeference, Globe, isSamePlace } from "./georeference.ts";
import type { GridFrame } from "../geometry/grid-frame.ts";
import { type Box, clamp, type Point, pointOf } from "../geometry/point.ts";
import { CellpathError } from "../support/errors.ts";
import { field, formatPoint, type Message, message } from "../support/message.ts";
import { fields, numberFrom, oneOf } from "../support/validate.ts";
import { PointSchema } from "../geometry/schemas.ts";
import { type Autopilot, AUTOPILOTS, type Conversion, nedOnEarth, nedOnMap } from "./ned.ts";

export const FRAMES = ["map", "ned", "wgs84"] as const;

export type FrameName = typeof FRAMES[number];

/** Where an estimator's north, east and down count from. It has exactly one of `wgs84` and `map`. */
export interface NedOrigin {
  /** Latitude, longitude and altitude above sea level. */
  readonly wgs84?: Point;
  /** A point of the map, which then needs no georeference. */
  readonly map?: Point;
  /** With `map`: degrees clockwise from the map's y axis to the estimator's north. The default is true north, or 0. */
  readonly heading?: number;
  /** With `wgs84`: count metres on this autopilot's sphere, as its local positions do, and not true metres. */
  readonly autopilot?: Autopilot;
}

/** What a request's points are, and so its reply's. */
export interface FrameChoice {
  /** `map` (the default) is x, y, z; `ned` is north, east, down; `wgs84` is latitude, longitude, altitude. */
  readonly frame?: FrameName;
  /** For `ned`. */
  readonly origin?: NedOrigin;
}

/** What a frame must know of a graph. */
export interface PlacedMap {
  readonly bounds: Box;
  readonly resolution: number;
  readonly georeference: Georeference | null;
}

export function placeOf(
  { bounds, frame, georeference }: Omit<PlacedMap, "resolution"> & { readonly frame: GridFrame },
): PlacedMap {
  return { bounds, resolution: frame.resolution, georeference };
}

export const FrameSchema = oneOf(FRAMES);

export const FRAME_FIELDS = {
  frame: v.optional(v.pipe(FrameSchema, v.description("The frame of the points. The default is map."))),
  origin: v.optional(v.pipe(
    fields({
      wgs84: v.optional(PointSchema),
      map: v.optional(PointSchema),
      heading: v.optional(numberFrom(-360, 360, "degrees")),
      autopilot: v.optional(v.picklist(AUTOPILOTS, AUTOPILOTS.join(" or "))),
    }),
    v.check(
      ({ wgs84, map, heading, autopilot }) => wgs84 ? !map && heading === undefined : !!map && !autopilot,
      "given either wgs84, perhaps with autopilot, or map, perhaps with heading",
    ),
    v.description("The estimator's origin, for the frame ned."),
  )),
};

/**
 * Metres. Degrees hold a position to a few nanometres, so a point that was on the face of a cell comes back from
 * another frame just beside it, and perhaps outside free space. One this near a face is put back on it.
 */
const ROUND_TRIP = 1e-7;

/** Converts points between a caller's frame and a map's. Heights never depend on the other two coordinates. */
export class Frame {
  readonly name: FrameName;
  readonly #map: PlacedMap;
  readonly #conversion: Conversion | null;
  readonly #visits: { readonly given: Point; readonly inMap: Point }[] = [];

  /** `choice` has passed `FRAME_FIELDS`. @throws CellpathError `invalid_request` or `no_georeference`. */
  constructor({ frame = "map", origin }: FrameChoice, map: PlacedMap) {
    if (frame === "ned" && !origin) {
      throw new CellpathError(
        "invalid_request",
        message`${
          field("origin")
        } is missing. The frame ned counts from the estimator's origin: give that in wgs84 or as a map point.`,
      );
    }
    if (frame !== "ned" && origin) {
      throw new CellpathError(
        "invalid_request",
        message`${field("origin")} is only for the frame ned. Leave it out, or set the frame.`,
      );
    }
    this.name = frame;
    this.#map = map;
    this.#conversion = origin ? nedConversion(origin, map) : frame === "wgs84" ? wgs84Conversion(map) : null;
  }

  /** `name` is what the point is called in errors. @throws CellpathError `invalid_request`. */
  toMap(point: Point, name: Message): Point {
    if (!this.#conversion) return point;
    if (this.name === "wgs84") checkDegrees(point, name);
    const { bounds: { min, max }, resolution } = this.#map, converted = this.#conversion.toMap(point);
    return pointOf((axis) => {
      const at = converted[axis], face = min[axis] + Math.round((at - min[axis]) / resolution) * resolution;
      if (Math.abs(at - max[axis]) < ROUND_TRIP) return max[axis];
      return Math.abs(at - face) < ROUND_TRIP ? face : at;
    });
  }

  /** `toMap` with no check, and with no point put back on a face: a smooth function, for curves. */
  readonly toMapUnrounded = (point: Point): Point => this.#conversion?.toMap(point) ?? point;

  /** `toMap` for one of the few points that a request names, which `givenAs` then knows. */
  visitToMap(given: Point, path: string): Point {
    const inMap = this.toMap(given, field(path));
    this.#visits.push({ given, inMap });
    return inMap;
  }

  /** The caller's own digits for a point that came from `visitToMap`. */
  givenAs(point: Point): Point | undefined {
    return this.#visits.find(({ inMap }) => inMap.every((at, axis) => at === point[axis]))?.given;
  }

  /** A point of the map for a message. Pasted into a request, it comes back within `ROUND_TRIP`. */
  format(point: Point): string {
    if (!this.#conversion) return formatPoint(point);
    const decimals = this.name === "wgs84" ? [12, 12, 8] : [8, 8, 8];
    const shown = this.givenAs(point) ?? this.fromMap(point).map((at, axis) => Number(at.toFixed(decimals[axis])));
    return `(${shown.join(", ")})`;
  }

  /** Whether it would convert the same for another graph. */
  suits({ georeference }: PlacedMap): boolean {
    return isSamePlace(georeference, this.#map.georeference);
  }

  fromMap(point: Point): Point {
    return this.#conversion?.fromMap(point) ?? point;
  }
}

/** @throws CellpathError `no_georeference`. */
function globeOf({ georeference }: PlacedMap, use: string): Globe {
  if (georeference) return new Globe(georeference);
  throw new CellpathError(
    "no_georeference",
    `This graph does not say where on Earth it is, which ${use} needs. Build it with --georeference LAT,LON,ALT, or use ` +
      "the frame map, or ned with a map point as its origin.",
  );
}

function wgs84Conversion(map: PlacedMap): Conversion {
  const globe = globeOf(map, "the frame wgs84");
  return { toMap: (point) => globe.toMap(point), fromMap: (point) => globe.toWgs84(point) };
}

function nedConversion({ wgs84, map: place, heading, autopilot }: NedOrigin, map: PlacedMap): Conversion {
  if (place && (heading !== undefined || !map.georeference)) return nedOnMap(place, heading ?? 0);
  if (wgs84) checkDegrees(wgs84, field("origin.wgs84"));
  const globe = globeOf(map, "an origin in wgs84");
  return nedOnEarth(globe, wgs84 ?? globe.toWgs84(place!), autopilot);
}

function checkDegrees([latitude, longitude]: Point, name: Message): void {
  if (clamp(latitude, -90, 90) === latitude && clamp(longitude, -360, 360) === longitude) return;
  throw new CellpathError(
    "invalid_request",
    message`${name} must start with a latitude from -90 to 90 and then a longitude, in degrees, not ${latitude} and ${longitude}.`,
  );
}
