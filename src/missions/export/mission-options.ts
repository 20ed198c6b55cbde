import * as v from "../../deps/valibot.ts";
import type { Georeference } from "../../frames/georeference.ts";
import type { Box, Point } from "../../geometry/point.ts";
import { type Autopilot, AUTOPILOTS } from "../../frames/ned.ts";
import type { ClearanceSizes } from "../../grid/clearance.ts";
import type { Plan } from "../../planning/request/plan.ts";
import { PointSchema } from "../../geometry/schemas.ts";
import { CellpathError } from "../../support/errors.ts";
import { field, message } from "../../support/message.ts";
import { numberFrom, oneOf } from "../../support/validate.ts";
import type { FlyableSettings } from "./flyable.ts";

const MISSION_FORMATS = ["plan", "waypoints", "geojson", "csv", "items"] as const;
const ALTITUDES = ["home", "sea"] as const;

/** How a path becomes a mission. */
export interface MissionOptions {
  /** QGroundControl's `plan` (the default), `waypoints` for QGC WPL 110, `geojson`, `csv`, or `items` to upload. */
  readonly format?: typeof MISSION_FORMATS[number];
  /** The default is `px4`. */
  readonly autopilot?: Autopilot;
  /** What altitudes count from. The default is `home` if that is given, and else `sea`. */
  readonly altitude?: typeof ALTITUDES[number];
  /** Where the vehicle is armed. */
  readonly home?: Point;
  /** The share of the clearance that cutting a corner may use up. The default is 0.5. */
  readonly cornerShare?: number;
  /** ArduCopter's WPNAV_RADIUS, in metres. The default is 2. */
  readonly autopilotRadius?: number;
  /**
   * A speed on the level for the mission to set, in m/s. On PX4 it is lowered if it is too high for the cut.
   * Without it the vehicle keeps its own speed, which for PX4 is taken to be its default of 5.
   */
  readonly cruiseSpeed?: number;
  /** Begin with a climb from `home` to the first waypoint's height, and a level leg to it. The default is false. */
  readonly takeoff?: boolean;
  /** End with a checked landing, straight down from the last waypoint. The default is false. */
  readonly land?: boolean;
}

/** What a mission needs to know of a graph. */
export interface MissionMap extends ClearanceSizes {
  readonly georeference: Georeference | null;
  readonly bounds: Box;
}

/** A path to write, as plain data that can be sent to another thread. Points are in the map's frame. */
export interface MissionJob extends Pick<Plan, "escape" | "partial"> {
  readonly waypoints: readonly Point[];
  readonly limits: Pick<FlyableSettings, "minZ" | "maxZ" | "fence" | "keep" | "hasMargin">;
  readonly options: MissionOptions;
  readonly map: MissionMap;
}

const optional = <Value>(schema: v.GenericSchema<Value>, text: string) =>
  v.optional(v.pipe(schema, v.description(text)));

export const MISSION_FIELDS = {
  format: optional(oneOf(MISSION_FORMATS), "The mission's format. The default is plan."),
  autopilot: optional(oneOf(AUTOPILOTS), "The autopilot that flies it. The default is px4."),
  altitude: optional(
    oneOf(ALTITUDES),
    "What altitudes count from. The default is home if that is given, and else sea.",
  ),
  home: optional(PointSchema, "Where the vehicle is armed."),
  cornerShare: optional(numberFrom(0, 1, "clearances"), "How far a corner may be cut. The default is 0.5."),
  autopilotRadius: optional(numberFrom(0.01, 100, "metres"), "ArduCopter's WPNAV_RADIUS. The default is 2."),
  cruiseSpeed: optional(
    numberFrom(0.2, 30, "metres a second"),
    "A speed on the level for the mission to set. Without it, PX4 is taken to fly at its default of 5.",
  ),
  takeoff: optional(v.boolean("true or false"), "Begin with a checked take-off from home."),
  land: optional(v.boolean("true or false"), "End with a checked landing under the goal."),
};

/** Parts a request's mission options from its other fields. */
export function splitOptions<Request extends MissionOptions>(
  request: Request,
): { options: MissionOptions; others: Request extends unknown ? Omit<Request, keyof MissionOptions> : never } {
  const { options = [], others = [] } = Object.groupBy(
    Object.entries(request),
    ([name]) => Object.hasOwn(MISSION_FIELDS, name) ? "options" : "others",
  );
  return { options: Object.fromEntries(options), others: Object.fromEntries(others) as never };
}

export type FullOptions = Required<Omit<MissionOptions, "home">> & Pick<MissionOptions, "home">;

export function withDefaults(options: MissionOptions): FullOptions {
  const { format = "plan", autopilot = "px4", home, altitude = home ? "home" : "sea" } = options;
  const { cornerShare = 0.5, autopilotRadius = 2, cruiseSpeed = 5, takeoff = false, land = false } = options;
  return { format, autopilot, altitude, home, cornerShare, autopilotRadius, cruiseSpeed, takeoff, land };
}

/** @throws CellpathError `invalid_request` or `no_georeference`. */
export function checkOptions({ format = "plan", altitude, home, takeoff }: MissionOptions, map: MissionMap): void {
  if (!map.georeference && format !== "csv") {
    throw new CellpathError(
      "no_georeference",
      `The mission format ${format} needs latitudes and longitudes, and this graph has no georeference. ` +
        "Make it again with `cellpath build --georeference LAT,LON,ALT`, or use the format csv.",
    );
  }
  // No guess will do: a home that is too high lowers the whole path by as much.
  if (!home && (altitude === "home" || takeoff)) {
    const [asked, other] = takeoff
      ? [field("takeoff"), "leave it out"]
      : [message`${field("altitude")} home`, "use the altitude sea"];
    throw new CellpathError(
      "invalid_request",
      message`${asked} needs the place where the vehicle is armed. Give ${field("home")}, or ${other}.`,
    );
  }
}

/** The settings of `makeFlyable` that go with these options. Add the path's limits. */
export function settingsFor({ autopilot, altitude, home }: FullOptions, map: MissionMap): FlyableSettings {
  const { georeference } = map;
  return {
    georeference,
    homeAltitude: georeference && home && altitude === "home" ? georeference.altitude + home[2] : 0,
    avoidZero: autopilot === "ardupilot",
  };
}
