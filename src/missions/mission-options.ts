import * as v from "../deps/valibot.ts";
import type { Georeference } from "../geometry/georeference.ts";
import type { Point } from "../geometry/point.ts";
import { PointSchema } from "../planning/schemas.ts";
import { CellpathError } from "../support/errors.ts";
import { numberFrom } from "../support/validate.ts";
import type { FlyableSettings } from "./flyable.ts";

export const MISSION_FORMATS = ["plan", "waypoints", "geojson", "csv", "items"] as const;
export const AUTOPILOTS = ["px4", "ardupilot"] as const;
export const ALTITUDES = ["home", "sea"] as const;

/** How a path becomes a mission. */
export interface MissionOptions {
  /** QGroundControl's `plan` (the default), `waypoints` for QGC WPL 110, `geojson`, `csv`, or `items` to upload. */
  readonly format?: typeof MISSION_FORMATS[number];
  /** The default is `px4`. */
  readonly autopilot?: typeof AUTOPILOTS[number];
  /** What altitudes count from. The default is `home`. */
  readonly altitude?: typeof ALTITUDES[number];
  /** Where the vehicle is armed. The default is the first waypoint. */
  readonly home?: Point;
  /** The share of the clearance that cutting a corner may use up. The default is 0.5. */
  readonly cornerShare?: number;
  /** ArduCopter's WPNAV_RADIUS, in metres. The default is 2. */
  readonly autopilotRadius?: number;
  /** Begin with a climb from `home` to the first waypoint's height, and a level leg to it. The default is false. */
  readonly takeoff?: boolean;
}

/** What a mission needs to know of a graph. */
export interface MissionMap {
  readonly georeference: Georeference | null;
  readonly clearance: number;
}

const optional = <Value>(schema: v.GenericSchema<Value>, text: string) =>
  v.optional(v.pipe(schema, v.description(text)));

const oneOf = <Name extends string>(names: readonly Name[]): v.GenericSchema<Name> =>
  v.picklist(names, `one of: ${names.join(", ")}`);

export const MISSION_FIELDS = {
  format: optional(oneOf(MISSION_FORMATS), "The mission's format. The default is plan."),
  autopilot: optional(oneOf(AUTOPILOTS), "The autopilot that flies it. The default is px4."),
  altitude: optional(oneOf(ALTITUDES), "What altitudes count from. The default is home."),
  home: optional(PointSchema, "Where the vehicle is armed. The default is the first waypoint."),
  cornerShare: optional(numberFrom(0, 1, "clearances"), "How far a corner may be cut. The default is 0.5."),
  autopilotRadius: optional(numberFrom(0.01, 100, "metres"), "ArduCopter's WPNAV_RADIUS. The default is 2."),
  takeoff: optional(v.boolean("true or false"), "Begin with a checked take-off from home."),
};

export type FullOptions = Required<Omit<MissionOptions, "home">> & Pick<MissionOptions, "home">;

export function withDefaults(options: MissionOptions): FullOptions {
  const { format = "plan", autopilot = "px4", altitude = "home", home } = options;
  const { cornerShare = 0.5, autopilotRadius = 2, takeoff = false } = options;
  return { format, autopilot, altitude, home, cornerShare, autopilotRadius, takeoff };
}

/** @throws CellpathError `no_georeference`. */
export function requireGeoreference({ format = "plan" }: MissionOptions, map: MissionMap): void {
  if (map.georeference || format === "csv") return;
  throw new CellpathError(
    "no_georeference",
    `The mission format ${format} needs latitudes and longitudes, and this graph has no georeference. ` +
      "Make it again with `cellpath build --origin LAT,LON,ALT`, or use the format csv.",
  );
}

/**
 * The settings of `makeFlyable` that go with these options, for a path that begins at `start`. Add the path's limits.
 *
 * @throws CellpathError `no_georeference`.
 */
export function settingsFor(options: MissionOptions, map: MissionMap, start: Point): FlyableSettings {
  requireGeoreference(options, map);
  const { autopilot, altitude, home = start, takeoff } = withDefaults(options), { georeference, clearance } = map;
  return {
    georeference,
    homeAltitude: georeference && altitude === "home" ? georeference.altitude + home[2] : 0,
    avoidZero: autopilot === "ardupilot",
    takeoff: takeoff ? { home, clearance } : undefined,
  };
}
