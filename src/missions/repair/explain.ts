// The sentences of a repair's report.
import { distance, pathLength } from "../../geometry/point.ts";
import { aboutLimits } from "../formats/autopilot-limits.ts";
import { checkLeg, findBreach, findViolation, type Verdict } from "./check-leg.ts";
import { COMMAND, hasPlace, isJump } from "../formats/commands.ts";
import type { Detour } from "./detours.ts";
import type { RepairContext } from "./context.ts";
import { leastClearanceOf, nameLeastClearance } from "../../grid/clearance.ts";
import { isTakeOff } from "./moves.ts";
import { formatPlace, type LegReport } from "./report.ts";
import type { MissionLeg } from "./trace-legs.ts";
import { levelDistance } from "../../geometry/vector.ts";

/** `outcome` is an unsafe leg's detour, or the reason why it has none. */
export function reportLeg(
  { mission, flight, site }: RepairContext,
  leg: MissionLeg,
  verdict: Verdict,
  outcome: Detour | string | undefined,
): LegReport[] {
  const { hop: { from, trail: { steps } }, to, kind } = leg, { globe } = flight;
  const jump = steps.map(({ index }) => mission.items[index]).find(({ command }, i) =>
    isJump(command) && steps[i + 1].isJumpedTo
  );
  const { status, message, point } = verdict;
  const name = { from: from?.name ?? null, to: to.name, kind, jump: jump?.name };
  const report: LegReport = { ...name, status, message, point: point && globe.toWgs84(point) };
  if (outcome === undefined) return [report];
  if (typeof outcome === "string") return [{ ...report, message: `${message} ${outcome}` }];
  const { points, lattice } = outcome, waypoints = points.map((point) => lattice.toWgs84(lattice.stepsAt(point)));
  const description = `${message} ${describeDetour(leg, outcome)}`;
  const rerouted: LegReport = { ...report, status: "rerouted", message: description, waypoints };
  // What lies outside the map is no better known than before.
  const rest = [[leg.start, points[0]], [points.at(-1)!, leg.end]]
    .map(([start, end]) => checkLeg(site, { kind: "line", start, end })).find(({ status }) => status === "unchecked");
  return rest ? [rerouted, { ...report, ...rest, point: undefined }] : [rerouted];
}

function describeDetour({ start, end, kind }: MissionLeg, { points, pointsBack, isNearFence }: Detour): string {
  const longer = pathLength([start, ...points, end]) - distance(start, end);
  const heights = points.map(([, , z]) => z);
  const rise = Math.max(...heights) - Math.max(start[2], end[2]),
    dip = Math.min(start[2], end[2]) - Math.min(...heights);
  return [
    `The detour has ${points.length} waypoint${points.length === 1 ? "" : "s"} and is ${longer.toFixed(1)} m longer.`,
    ...rise >= 0.1 ? [`It rises ${rise.toFixed(1)} m above both ends.`] : [],
    ...dip >= 0.1 ? [`It dips ${dip.toFixed(1)} m below both ends.`] : [],
    ...kind === "curve" ? ["It is flown in straight lines, in the place of the curve."] : [],
    ...isNearFence ? ["It may keep less than the clearance from the fence."] : [],
    ...pointsBack.length > 0
      ? [`When the jump is not taken, ${pointsBack.length} more lead back to where it began.`]
      : [],
  ].join(" ");
}

export function assumptions(
  { mission, flight, site }: RepairContext,
  isAutopilotAssumed: boolean,
  hasDetours: boolean,
): string[] {
  const warnings: string[] = [], { graph } = site.airspace;
  const differs = mission.items.some((item) => isTakeOff(item) && (item.params[4] || item.params[5]));
  if (isAutopilotAssumed && (differs || hasDetours)) {
    warnings.push(
      `The file names no autopilot. Its items were read as ${flight.autopilot} flies them, and corners suit either. ` +
        `Give ${flight.nameOf("autopilot")}.`,
    );
  }
  if (flight.vehicle === "plane" || flight.vehicle === "vtol") {
    warnings.push("The vehicle has wings, so its turns are far wider than the corners of the lines that were checked.");
  }
  const landing = mission.items.find(({ command }) => command === COMMAND.land);
  if (!flight.vehicle && landing) {
    warnings.push(
      `The file names no vehicle. Item ${landing.name} was checked as a copter lands, and not as a plane glides.`,
    );
  }
  const zeros = mission.items.filter(({ command, params }) => hasPlace(command) && params[4] === 0 && params[5] === 0);
  if (flight.autopilot === "px4" && zeros.length > 0) {
    warnings.push(
      `A position of zeros was checked as "here", but PX4 may fly to latitude 0, longitude 0. ` +
        `Give a position to item ${zeros.map(({ name }) => name).join(", ")}.`,
    );
  }
  const turns = mission.items.find(({ command }) => command === COMMAND.loiterTurns);
  if (flight.autopilot === "px4" && turns) {
    warnings.push(
      `PX4 refuses LOITER_TURNS, which item ${turns.name} is. Replace it, or give ${
        flight.nameOf("autopilot")
      } ardupilot.`,
    );
  }
  for (const { name, warning } of mission.zones) if (warning) warnings.push(`T${name.slice(1)} ${warning}`);
  if (leastClearanceOf(graph) === 0) {
    const [what, flag] = nameLeastClearance(graph);
    warnings.push(`The graph has no ${what}, so a safe leg may touch obstacles. Build it with ${flag}.`);
  }
  return warnings;
}

/** What the autopilot may refuse of a mission that has `added` new items. */
export function limitWarnings(
  { mission, flight }: RepairContext,
  legs: readonly MissionLeg[],
  added: number,
): Iterable<string> {
  const climb = legs.find(({ kind }) => kind === "takeoff"), home = flight.home && flight.globe.toMap(flight.home);
  const [latitude, longitude] = mission.items.find(({ command, params }) => hasPlace(command) && params[4] && params[5])
    ?.params.slice(4) ?? [NaN, NaN];
  return aboutLimits(flight.autopilot, {
    itemCount: mission.items.length + added,
    takeoffHeight: climb && climb.end[2] - climb.start[2],
    firstDistance: home ? levelDistance(home, flight.globe.toMap([latitude, longitude, 0])) : undefined,
  });
}

export function returnWarning({ site, flight }: RepairContext, { start, end, to }: MissionLeg): string[] {
  const breach = findBreach(site, [start, end]),
    violation = breach ?? findViolation(site, [start, end]);
  if (!violation) return [];
  const how = breach ? "at any height" : "without climbing", place = formatPlace(flight.globe.toWgs84(violation.point));
  return [
    `If item ${to.name} returns straight home ${how}, it ${violation.what} at ${place}. ` +
    "Check the vehicle's return settings, or end with waypoints and a landing.",
  ];
}
