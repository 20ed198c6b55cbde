import { type Corner, LEAST_RADIUS } from "./corners.ts";
import type { FlyablePoint } from "./flyable.ts";
import { type FullOptions, type MissionJob, withDefaults } from "./mission-options.ts";

/** In metres. PX4's default MIS_TAKEOFF_ALT. */
const PX4_LEAST_TAKEOFF = 2.5;

/** In metres. A home this far under or over the whole map is more likely a height counted from the wrong level. */
const STRAY_HOME = 10;

/** What the pilot should know before flying a mission. */
export function warningsFor(job: MissionJob, points: readonly FlyablePoint[], corners: readonly Corner[]): string[] {
  const options = withDefaults(job.options);
  return [...aboutCorners(job, options, corners), ...aboutHeights(job, options), ...aboutEnds(job, options, points[0])];
}

function* aboutCorners({ map }: MissionJob, options: FullOptions, corners: readonly Corner[]): Iterable<string> {
  if (map.clearance === 0) {
    yield "The graph has no clearance, so the path may touch obstacles and any error in flight is a collision. " +
      "Build it with --clearance.";
    return;
  }
  // A vehicle is at rest at either end in any case.
  const turns = corners.slice(1, -1), holds = turns.filter(({ hold }) => hold > 0).length;
  if (holds === 0) return;
  const cut = Number((options.cornerShare * map.clearance).toFixed(3));
  const stops = `The vehicle stops at ${holds} of the ${turns.length} waypoints between the ends`;
  yield options.autopilot === "ardupilot" && cut >= LEAST_RADIUS
    ? `${stops}, where a WPNAV_RADIUS of ${options.autopilotRadius} m could take it more than ${cut} m from the path. ` +
      `To fly through, set that parameter to ${Math.floor(100 * cut + 1e-9)} cm and autopilotRadius to match.`
    : `${stops}, where even a radius of ${LEAST_RADIUS} m could take it more than ${cut} m from the path. ` +
      `To fly through, build with more clearance${options.cornerShare < 1 ? " or raise cornerShare" : ""}.`;
}

function* aboutHeights({ map, options: given }: MissionJob, { format, altitude, home }: FullOptions): Iterable<string> {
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

function* aboutEnds({ escape, partial }: MissionJob, options: FullOptions, first: FlyablePoint): Iterable<string> {
  const { format, autopilot, home, takeoff } = options;
  if (!takeoff && (format === "plan" || format === "waypoints")) {
    yield "The mission has no take-off, and the way to its first waypoint is not checked. " +
      "Start it in the air there, or give home and takeoff.";
  }
  if (takeoff && autopilot === "px4" && home && first.point[2] - home[2] < PX4_LEAST_TAKEOFF) {
    yield `The take-off is lower than PX4's default MIS_TAKEOFF_ALT of ${PX4_LEAST_TAKEOFF} m, which some releases ` +
      "climb to whatever the mission says. Lower that parameter.";
  }
  if (escape) {
    yield `The start is blocked, so the path begins ${escape.length.toFixed(2)} m from it.` +
      (takeoff ? "" : " The way there does not keep the clearance.");
  }
  if (partial) yield "The mission ends short of the goal, which cannot be reached.";
}
