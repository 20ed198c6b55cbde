import type { Georeference } from "../../frames/georeference.ts";
import type { Point } from "../../geometry/point.ts";
import type { Airspace } from "../../airspace/airspace.ts";
import { leastClearanceOf } from "../../grid/clearance.ts";
import { allowanceOf } from "../../grid/height-limit.ts";
import { toText, type Wording } from "../../support/message.ts";
import type { Sliced } from "../../support/sliced.ts";
import { type Corner, HOLD_SECONDS, planCorners } from "./corners.ts";
import { makeFlyable } from "./flyable.ts";
import { checkLanding, checkTakeoff, OVERHEAD } from "./ground-legs.ts";
import { speedWithin } from "./inertia.ts";
import { Lattice } from "../formats/lattice.ts";
import { FRAME_HOME, FRAME_MISSION, FRAME_SEA, metresOf, type MissionItem, missionItem } from "../formats/mavlink.ts";
import { FILE_TYPES, type PlacedMission, toCsv, WRITERS } from "../formats/writers.ts";
import { type FullOptions, type MissionJob, settingsFor, withDefaults } from "./mission-options.ts";
import { type Draft, warningsFor } from "./mission-warnings.ts";
import { levelDistance } from "../../geometry/vector.ts";
import { COMMAND } from "../formats/commands.ts";

/** A mission as a file. */
export interface MissionFile {
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly contentType: string;
  /** With its dot. */
  readonly extension: string;
  /** What the pilot should know before flying it. */
  readonly warnings: string[];
}

/**
 * Rounds a path, checks it and writes it. The options have passed `checkOptions`. `wording` is for the warnings.
 *
 * @throws CellpathError as `makeFlyable`, `checkTakeoff` and `checkLanding` do.
 */
export function* writeMission(airspace: Airspace, job: MissionJob, wording?: Wording): Sliced<MissionFile> {
  const { map, options: given } = job,
    asked = withDefaults(given),
    cut = Math.min(asked.cornerShare * leastClearanceOf(map), allowanceOf(airspace.graph));
  const safeSpeed = speedWithin(cut, asked.cruiseSpeed, asked.autopilot);
  const options = given.cruiseSpeed ? { ...asked, cruiseSpeed: safeSpeed } : asked;
  const takeoff = options.takeoff ? yield* checkTakeoff(airspace, options.home!, job) : undefined;
  const settings = { ...settingsFor(options, map), ...job.limits, lead: takeoff?.lead };
  const points = yield* makeFlyable(airspace.live, job.waypoints, settings);
  const landing = options.land ? yield* checkLanding(airspace, points.at(-1)!.point, job) : undefined;
  // After a take-off that escapes, the vehicle comes to the first waypoint at speed.
  const top = takeoff?.isEscaping && [options.home![0], options.home![1], points[0].point[2]] as const;
  const flown = top ? [{ point: top, isKept: true }, ...points] : points;
  const corners = (yield* planCorners(flown, { ...options, ...job.limits, cut })).slice(-points.length);
  const draft = { ...job, given, options, cut, safeSpeed, points, corners, takeoff, landing };
  const warnings = warningsFor(draft).map((warning) => toText(warning, wording));
  const text = map.georeference
    ? WRITERS[options.format]({ ...yield* place(draft, map.georeference), options, corners, cut, warnings })
    : toCsv("x,y,z", points.map(({ point }) => point), corners);
  return { ...FILE_TYPES[options.format], warnings, bytes: yield* encode(text) };
}

function* place(draft: Draft, georeference: Georeference): Sliced<Pick<PlacedMission, "home" | "waypoints" | "items">> {
  const { options, escape, points, corners, takeoff, landing } = draft, { home: homePoint = points[0].point } = options;
  const lattice = new Lattice(georeference, { homeAltitude: settingsFor(options, draft.map).homeAltitude });
  const homeSteps = lattice.stepsAt(homePoint), [latitude, longitude] = lattice.toWgs84(homeSteps);
  const home: Point = [latitude, longitude, Number((georeference.altitude + homePoint[2]).toFixed(9))];
  const items = [missionItem(COMMAND.waypoint, FRAME_SEA, [0, 0, 0, 0], [homeSteps[0], homeSteps[1], home[2]])];
  const waypoints: Point[] = [];
  const add = (steps: Point, corner: Corner, fields?: Partial<MissionItem>): number =>
    items.push({ ...waypointItem(steps, corner, options), seq: items.length, ...fields });

  // A take-off ends short of its height, so the first waypoint follows it at the same place.
  if (takeoff) {
    const [x, y] = takeoff.isEscaping ? homePoint : points[0].point, top = lattice.stepsAt([x, y, points[0].point[2]]);
    add(top, { radius: 0, hold: 0 }, { command: COMMAND.takeOff });
    if (takeoff.isEscaping) add(top, { radius: corners[0].radius, hold: HOLD_SECONDS[options.autopilot] });
  } else if (options.autopilot === "px4" && escape && slantsUp(escape)) {
    // PX4 would climb to its first item's height before it moved sideways, and only the straight line is checked.
    add(lattice.stepsAt(escape.from), { radius: corners[0].radius, hold: HOLD_SECONDS.px4 });
  }
  for (const [waypoint, { point }] of points.entries()) {
    const steps = lattice.stepsAt(point);
    add(steps, corners[waypoint], { waypoint });
    // Some releases of ArduCopter forget a speed that is set before the first waypoint.
    if (waypoint === 0 && points.length > 1 && draft.given.cruiseSpeed) {
      // Over the ground, with the throttle left alone.
      const speed = missionItem(COMMAND.changeSpeed, FRAME_MISSION, [1, options.cruiseSpeed, -1, 0], [0, 0, 0]);
      items.push({ ...speed, seq: items.length });
    }
    waypoints.push(lattice.toWgs84(steps));
    yield;
  }
  if (landing) add(lattice.stepsAt(landing.touchdown), { radius: 0, hold: 0 }, { command: COMMAND.land });
  return { home, waypoints, items };
}

function slantsUp({ from, to }: NonNullable<MissionJob["escape"]>): boolean {
  return to[2] > from[2] && levelDistance(from, to) > OVERHEAD;
}

/** The item that flies to a point of the lattice, given in its steps. */
export function waypointItem(
  [x, y, centimetres]: Point,
  { radius, hold }: Corner,
  { autopilot, altitude }: Pick<FullOptions, "autopilot" | "altitude">,
): MissionItem {
  // To PX4 a yaw of 0 is north, and NaN leaves it to the vehicle. ArduCopter ignores it.
  const yaw = autopilot === "px4" ? null : 0, frame = altitude === "home" ? FRAME_HOME : FRAME_SEA;
  return missionItem(COMMAND.waypoint, frame, [hold, radius, 0, yaw], [x, y, metresOf(centimetres)]);
}

/** Every format is ASCII, so a character is a byte. */
function* encode(text: Iterable<string>): Sliced<Uint8Array<ArrayBuffer>> {
  const encoder = new TextEncoder();
  let bytes = new Uint8Array(4096), length = 0;
  for (const piece of text) {
    if (length + piece.length > bytes.length) {
      bytes = new Uint8Array(bytes.buffer.transfer(2 * (length + piece.length)));
    }
    length += encoder.encodeInto(piece, bytes.subarray(length)).written;
    yield;
  }
  return new Uint8Array(bytes.buffer.transfer(length));
}
