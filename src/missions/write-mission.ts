import { along, type Point, shifted } from "../geometry/point.ts";
import { type Corner, LEAST_RADIUS, planCorners } from "./corners.ts";
import type { FlyablePoint } from "./flyable.ts";
import { formatDegrees, planFile, WPL_HEADER, wplRow } from "./ground-station.ts";
import { Lattice } from "./lattice.ts";
import { FRAME_HOME, FRAME_SEA, metresOf, type MissionItem, NAV_TAKEOFF, NAV_WAYPOINT, PER_METRE } from "./mavlink.ts";
import {
  type FullOptions,
  type MissionMap,
  type MissionOptions,
  settingsFor,
  withDefaults,
} from "./mission-options.ts";

/** In metres. PX4's default MIS_TAKEOFF_ALT. */
const PX4_LEAST_TAKEOFF = 2.5;

const FILE_TYPES = {
  plan: { contentType: "application/json", extension: ".plan" },
  waypoints: { contentType: "text/plain; charset=utf-8", extension: ".waypoints" },
  geojson: { contentType: "application/geo+json", extension: ".geojson" },
  csv: { contentType: "text/csv; charset=utf-8", extension: ".csv" },
  items: { contentType: "application/json", extension: ".json" },
} as const;

/** A mission as a file. */
export interface MissionFile {
  readonly text: string;
  readonly contentType: string;
  /** With its dot. */
  readonly extension: string;
  /** What the pilot should know before flying it. */
  readonly warnings: string[];
}

/** A mission on the globe. Positions are latitude, longitude and altitude above sea level. */
interface Mission {
  readonly options: FullOptions;
  readonly home: Point;
  readonly waypoints: readonly Point[];
  readonly corners: readonly Corner[];
  readonly cut: number;
  readonly warnings: string[];
  /** Home is item 0. */
  readonly items: readonly MissionItem[];
}

/**
 * Writes the points that `makeFlyable` gave for `settingsFor` these options.
 *
 * @throws CellpathError `no_georeference`.
 */
export function writeMission(points: readonly FlyablePoint[], given: MissionOptions, map: MissionMap): MissionFile {
  const options = withDefaults(given), homePoint = options.home ?? startOf(points, options);
  const { homeAltitude } = settingsFor(options, map, homePoint);
  const cut = options.cornerShare * map.clearance, corners = planCorners(points, { ...options, cut });
  const warnings = warningsFor(points, corners, options, map), file = { ...FILE_TYPES[options.format], warnings };
  if (!map.georeference) return { ...file, text: toCsv("x,y,z", points.map(({ point }) => point), corners) };

  const lattice = new Lattice(map.georeference, { homeAltitude });
  const steps = points.map(({ point }) => lattice.stepsAt(point));
  const homeSteps = lattice.stepsAt(homePoint), [latitude, longitude] = lattice.toWgs84(homeSteps);
  const home: Point = [latitude, longitude, Number((map.georeference.altitude + homePoint[2]).toFixed(9))];
  const items = [homeItem(homeSteps, home[2]), ...flightItems(steps, corners, options)];
  const waypoints = steps.map((step) => lattice.toWgs84(step));
  return { ...file, text: WRITERS[options.format]({ options, home, waypoints, corners, cut, warnings, items }) };
}

/** Rounding may have lifted the first waypoint off the height that the mission's altitudes count from. */
function startOf([{ point, centimetres = 0 }]: readonly FlyablePoint[], { altitude }: FullOptions): Point {
  return altitude === "home" ? shifted(point, 2, -centimetres / PER_METRE) : point;
}

/** The item that flies to a point of the lattice, given in its steps. */
export function waypointItem(
  [x, y, centimetres]: Point,
  { radius, hold }: Corner,
  { autopilot, altitude }: Pick<FullOptions, "autopilot" | "altitude">,
): MissionItem {
  return {
    seq: 0,
    frame: altitude === "home" ? FRAME_HOME : FRAME_SEA,
    command: NAV_WAYPOINT,
    // To PX4 a yaw of 0 is north, and NaN leaves it to the vehicle. ArduCopter ignores it.
    params: [hold, radius, 0, autopilot === "px4" ? null : 0],
    x,
    y,
    z: metresOf(centimetres),
    autocontinue: 1,
    waypoint: null,
  };
}

function homeItem([x, y]: Point, z: number): MissionItem {
  const params = [0, 0, 0, 0] as const;
  return { seq: 0, frame: FRAME_SEA, command: NAV_WAYPOINT, params, x, y, z, autocontinue: 1, waypoint: null };
}

/** A take-off ends short of its height, so the first waypoint follows it at the same place. */
function flightItems(steps: readonly Point[], corners: readonly Corner[], options: FullOptions): MissionItem[] {
  const items = steps.map((step, i): MissionItem => ({ ...waypointItem(step, corners[i], options), waypoint: i }));
  if (options.takeoff) {
    items.unshift({ ...waypointItem(steps[0], { radius: 0, hold: 0 }, options), command: NAV_TAKEOFF });
  }
  return items.map((item, i) => ({ ...item, seq: i + 1 }));
}

const WRITERS: Record<FullOptions["format"], (mission: Mission) => string> = {
  plan: ({ items, home, options }) => `${JSON.stringify(planFile(items.slice(1), home, options.autopilot), null, 2)}\n`,

  waypoints: ({ items }) => `${[WPL_HEADER, ...items.map(wplRow)].join("\n")}\n`,

  geojson: (mission) => `${JSON.stringify(toGeoJson(mission))}\n`,

  csv({ items, corners, options }): string {
    const rows = items.filter(({ waypoint }) => waypoint !== null)
      .map(({ x, y, z }) => [formatDegrees(x), formatDegrees(y), z]);
    return toCsv(`latitude,longitude,altitude_above_${options.altitude}`, rows, corners);
  },

  items({ options, home, waypoints, cut, warnings, items: all }): string {
    const items = options.autopilot === "ardupilot" ? all : all.slice(1).map((item, seq) => ({ ...item, seq }));
    return `${JSON.stringify({ frame: "wgs84", home, waypoints, cut, warnings, items })}\n`;
  },
};

function toCsv(header: string, rows: readonly (readonly unknown[])[], corners: readonly Corner[]): string {
  const lines = rows.map((row, i) => [...row, corners[i].radius, corners[i].hold].join(","));
  return `${[`${header},acceptance_radius,hold_seconds`, ...lines].join("\n")}\n`;
}

/** GeoJSON has longitude first, and no altitude above home. */
function toGeoJson({ home, waypoints, corners, cut }: Mission): unknown {
  const positionOf = ([latitude, longitude, altitude]: Point): Point => [longitude, latitude, altitude];
  const feature = (type: string, coordinates: unknown, properties: object): object => ({
    type: "Feature",
    geometry: { type, coordinates },
    properties,
  });
  const positions = waypoints.map(positionOf);
  const lines = cutAtAntimeridian(positions.length > 1 ? positions : [positions[0], positions[0]]);
  const path = { role: "path", altitude: "sea", cut };
  return {
    type: "FeatureCollection",
    features: [
      lines.length === 1 ? feature("LineString", lines[0], path) : feature("MultiLineString", lines, path),
      feature("Point", positionOf(home), { role: "home" }),
      ...corners.map(({ radius, hold }, index) =>
        feature("Point", positions[index], { role: "waypoint", index, acceptanceRadius: radius, holdSeconds: hold })
      ),
    ],
  };
}

/** A line from 179° to -179° would be drawn the long way round the Earth. */
function cutAtAntimeridian(positions: readonly Point[]): Point[][] {
  const lines = [[positions[0]]];
  for (let i = 1; i < positions.length; i++) {
    const from = positions[i - 1], to = positions[i];
    if (Math.abs(to[0] - from[0]) > 180) {
      const edge = 180 * Math.sign(from[0]), share = (edge - from[0]) / (to[0] + 2 * edge - from[0]) || 0;
      const [, latitude, altitude] = along(from, to, share);
      lines.at(-1)!.push([edge, latitude, altitude]);
      lines.push([[-edge, latitude, altitude]]);
    }
    lines.at(-1)!.push(to);
  }
  return lines;
}

function warningsFor(
  points: readonly FlyablePoint[],
  corners: readonly Corner[],
  { format, autopilot, altitude, home, takeoff, cornerShare, autopilotRadius }: FullOptions,
  { clearance, georeference }: MissionMap,
): string[] {
  const warnings: string[] = [], cut = Number((cornerShare * clearance).toFixed(3));
  const holds = corners.filter(({ hold }) => hold > 0).length;
  const stops = `The vehicle stops at ${holds} of ${corners.length} waypoints`;
  if (clearance === 0) {
    warnings.push(
      "The graph has no clearance, so the path may touch obstacles and any error in flight is a collision. " +
        "Build it with --clearance.",
    );
  } else if (holds > 0 && autopilot === "ardupilot") {
    warnings.push(
      `${stops}, where a WPNAV_RADIUS of ${autopilotRadius} m could take it more than ${cut} m from the path. ` +
        "To fly through, lower that parameter and autopilotRadius to this distance.",
    );
  } else if (holds > 0) {
    warnings.push(
      `${stops}, where even a radius of ${LEAST_RADIUS} m could take it more than ${cut} m from the path. ` +
        "To fly through, build with more clearance or raise cornerShare.",
    );
  }
  if (!home && altitude === "home" && georeference && format !== "geojson") {
    warnings.push(
      "No home was given, so altitudes count from the first waypoint. A vehicle that is armed at another height " +
        "flies the whole path too high or too low by the difference. Give home, or use the altitude sea.",
    );
  }
  if (!takeoff && (format === "plan" || format === "waypoints")) {
    warnings.push(
      "The mission has no take-off, and the way to its first waypoint is not checked. " +
        "Start it in the air there, or give home and takeoff.",
    );
  }
  if (takeoff && autopilot === "px4" && home && points[0].point[2] - home[2] < PX4_LEAST_TAKEOFF) {
    warnings.push(
      `The take-off is lower than PX4's default MIS_TAKEOFF_ALT of ${PX4_LEAST_TAKEOFF} m, which some releases ` +
        "climb to whatever the mission says. Lower that parameter.",
    );
  }
  return warnings;
}
