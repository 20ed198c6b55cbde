import { leastClearanceOf, nameLeastClearance } from "../../grid/clearance.ts";
import { aboutFloor } from "../../planning/endpoints/floor-warning.ts";
import { field, joined, type Message, message } from "../../support/message.ts";
import { aboutLimits } from "../formats/autopilot-limits.ts";
import { type Corner, LEAST_RADIUS } from "./corners.ts";
import type { FlyablePoint } from "./flyable.ts";
import type { Landing, Takeoff } from "./ground-legs.ts";
import type { FullOptions, MissionJob, MissionOptions } from "./mission-options.ts";
import { levelDistance } from "../../geometry/vector.ts";

/** In metres. A home this far under or over the whole map is more likely a height counted from the wrong level. */
const STRAY_HOME = 10;

/** In metres. PX4 may be this far from a leg, however its corners are planned. */
const PX4_DRIFT = 0.3;

/** A mission that has been checked, and is yet to be written. */
export interface Draft extends MissionJob {
  /** The caller's options, and those in force. */
  readonly given: MissionOptions;
  readonly options: FullOptions;
  /** How many metres from the path the vehicle may be, and the cruise speed at which it stays within that. */
  readonly cut: number;
  readonly safeSpeed: number;
  readonly points: readonly FlyablePoint[];
  readonly corners: readonly Corner[];
  readonly takeoff?: Takeoff;
  readonly landing?: Landing;
}

/** What the pilot should know before flying a mission. */
export function warningsFor(draft: Draft): Message[] {
  const topics = [aboutCorners, aboutSpeed, aboutDrift, aboutHeights, aboutEnds, aboutGround, aboutUpload];
  return topics.flatMap((about) => [...about({ ...draft, cut: Number(draft.cut.toFixed(3)) })]);
}

function* aboutCorners({ map, options, cut, corners }: Draft): Iterable<Message> {
  if (leastClearanceOf(map) === 0) {
    const [what, flag] = nameLeastClearance(map);
    yield `The graph has no ${what}, so the path may touch obstacles and any error in flight is a collision. ` +
      `Build it with ${flag}.`;
    return;
  }
  // A vehicle is at rest at either end in any case.
  const turns = corners.slice(1, -1), holds = turns.filter(({ holdsFor }) => holdsFor === "cut").length;
  if (holds === 0) return;
  const stops = `The vehicle stops at ${holds} of the ${turns.length} waypoints between the ends`;
  yield options.autopilot === "ardupilot" && cut >= LEAST_RADIUS
    ? joined(
      `${stops}, where a WPNAV_RADIUS of ${options.autopilotRadius} m could take it more than ${cut} m from the path. `,
      message`To fly through, set that parameter to ${Math.floor(100 * cut + 1e-9)} cm and ${
        field("autopilotRadius")
      } to match.`,
    )
    : joined(
      `${stops}, where even a radius of ${LEAST_RADIUS} m could take it more than ${cut} m from the path. `,
      message`To fly through, build with more ${nameLeastClearance(map)[0]}${
        options.cornerShare < 1 ? message` or raise ${field("cornerShare")}` : ""
      }.`,
    );
}

function* aboutSpeed({ map, given, options, cut, safeSpeed }: Draft): Iterable<Message> {
  if (safeSpeed === (given.cruiseSpeed ?? options.cruiseSpeed) || leastClearanceOf(map) === 0) return;
  const risk = `PX4 could leave the path by more than ${cut} m`;
  yield given.cruiseSpeed === undefined
    ? joined(
      `At its default speed of ${options.cruiseSpeed} m/s, ${risk}. `,
      message`Set ${field("cruiseSpeed")} to ${safeSpeed} or less, or build with more ${nameLeastClearance(map)[0]}.`,
    )
    : joined(
      message`${field("cruiseSpeed")} was lowered to ${safeSpeed} m/s, as ${risk} while it gained more speed. `,
      `To fly faster, build with more ${nameLeastClearance(map)[0]}.`,
    );
}

/** No radius or hold keeps PX4 exactly on a leg. */
function* aboutDrift({ map, options, cut, corners }: Draft): Iterable<Message> {
  if (options.autopilot !== "px4" || leastClearanceOf(map) === 0) return;
  if (cut < PX4_DRIFT) {
    yield `PX4 may drift about ${PX4_DRIFT} m from a leg even at a low speed, and only ${cut} m are allowed for. ` +
      "Check that the rest of the clearance covers that, or build with more.";
  }
  if (corners.some(({ isNearFence }) => isNearFence)) {
    yield `The path comes close to the fence, and between waypoints PX4 may drift up to ${
      Math.max(cut, PX4_DRIFT)
    } m ` +
      "off the path. Draw the fence that much inside the real limit.";
  }
}

function* aboutHeights({ map, given, options: { format, altitude, home } }: Draft): Iterable<Message> {
  if (!map.georeference || format === "geojson") return;
  if (!home && !given.altitude) {
    yield `No home was given, so altitudes are above sea level, with the map's z = 0 at ${map.georeference.altitude} m. ` +
      "Check that figure against the vehicle's own altitude, or give home to count from there.";
  }
  if (!home || altitude !== "home") return;
  const below = map.bounds.min[2] - home[2], above = home[2] - map.bounds.max[2];
  if (Math.max(below, above) > STRAY_HOME) {
    yield `Home is ${Math.max(below, above).toFixed(0)} m ${below > 0 ? "below" : "above"} the whole map, and every ` +
      "altitude counts from it. Check its height, which in wgs84 is above sea level.";
  }
}

function* aboutEnds({ escape, partial, takeoff, options: { format } }: Draft): Iterable<Message> {
  if (!takeoff && (format === "plan" || format === "waypoints")) {
    yield "The mission has no take-off, and the way to its first waypoint is not checked. " +
      "Start it in the air there, or give home and takeoff.";
  }
  if (escape) {
    yield `The start is blocked, so the path begins ${escape.length.toFixed(2)} m from it.` +
      (takeoff ? "" : " The way there does not keep the clearance.");
  }
  if (escape?.crossesUnknown) {
    yield "The way out from the start crosses unknown space. See for yourself that it is clear.";
  }
  if (partial) yield "The mission ends short of the goal, which cannot be reached.";
}

function* aboutGround({ map, points, takeoff, landing }: Draft): Iterable<Message> {
  for (const [name, leg] of [["take-off", takeoff], ["landing", landing]] as const) {
    if (!leg || leg.wallGap === null) continue;
    yield `The ${name} passes ${leg.wallGap.toFixed(2)} m from a wall, a steep slope or something in the air, ` +
      `where the clearance is ${map.clearance} m, so repair may call it unsafe. ` +
      "Check that the vehicle fits, or choose a more open place.";
  }
  if (takeoff?.isEscaping) yield "The level leg after the take-off begins within the clearance.";
  if (landing?.hasSurface === false) {
    yield "The map has no ground under the goal, so the landing is checked only as far as the map's floor.";
  } else if (landing?.isUneven) {
    yield "The landing is on a steep slope, an edge or something narrow. Check that the vehicle can stand there.";
  }
  yield* aboutFloor(points.map(({ point }) => point), map);
}

function* aboutUpload({ given, options, points, takeoff, landing }: Draft): Iterable<Message> {
  const { format, autopilot, home } = options;
  if (format === "csv" || format === "geojson") return;
  if (format === "waypoints" && !given.autopilot) {
    yield joined(
      'No autopilot was given, so the file is for PX4 and has "nan" for each yaw, which Mission Planner rejects. ',
      message`Set ${field("autopilot")} to px4 or ardupilot.`,
    );
  }
  const first = points[0].point;
  yield* aboutLimits(autopilot, {
    itemCount: points.length + [given.cruiseSpeed, takeoff, takeoff?.isEscaping, landing].filter(Boolean).length,
    takeoffHeight: takeoff && first[2] - home![2],
    firstDistance: home && levelDistance(home, first),
  });
}
