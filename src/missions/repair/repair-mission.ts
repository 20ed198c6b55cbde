import { type Georeference, Globe } from "../../geometry/georeference.ts";
import { distance, pathLength } from "../../geometry/point.ts";
import { airspaceOf, type Planner } from "../../planning/planner.ts";
import { CellpathError } from "../../support/errors.ts";
import { AUTOPILOTS, withDefaults } from "../mission-options.ts";
import { checkLeg, findTrouble, isKnown, type Site, type Verdict } from "./check-leg.ts";
import { isJump } from "./commands.ts";
import { type Cornering, findCutCorners } from "./cut-corners.ts";
import { type Detour, findDetours } from "./detours.ts";
import { formerEntries, insertionsFor, tighten } from "./edit-mission.ts";
import { Geofence } from "./geofence.ts";
import { type Leg, traceLegs } from "./legs.ts";
import type { Edits, Mission } from "./mission.ts";
import { type Flight, isTakeOff } from "./moves.ts";
import { readMission } from "./read-mission.ts";
import type { RepairOptions } from "./repair-options.ts";
import { formatPlace, type LegReport, type Report } from "./report.ts";
import { type Slot, Slots } from "./slots.ts";

/** What every step of one repair works with. */
interface Job {
  readonly mission: Mission;
  readonly flight: Flight;
  readonly site: Site;
  readonly cornering: Cornering;
}

/**
 * Checks a mission's legs, and gives its file with detours in the place of those that are unsafe.
 *
 * @throws CellpathError `invalid_request` if it needs a home, or `too_large`.
 */
export function repairMission(
  planner: Planner,
  georeference: Georeference,
  mission: Mission,
  options: RepairOptions = {},
): { report: Report; file: Uint8Array } {
  const { home = mission.home, autopilot = mission.autopilot, budgetMs = 200 } = options;
  const globe = new Globe(georeference), airspace = airspaceOf(planner);
  const site = { airspace, fence: new Geofence(mission.zones, globe) };
  const usual = mission.format === "plan" ? "px4" : "ardupilot";
  const flight: Flight = { globe, home, autopilot: autopilot ?? usual, vehicle: mission.vehicle };
  const cut = withDefaults({ cornerShare: options.cornerShare }).cornerShare * airspace.graph.clearance;
  const job = { mission, flight, site, cornering: { autopilots: autopilot ? [autopilot] : AUTOPILOTS, cut } };

  const { legs, hops } = traceLegs(mission.items, flight), slots = new Slots(mission.items, hops);
  const verdicts = legs.map((leg) => checkLeg(site, leg));
  const refusals = new Map<Leg, string>(), chosen = new Map<Leg, Slot>(), detours = new Map<Leg, Detour>();
  legs.forEach((leg, i) => {
    if (verdicts[i].status !== "unsafe") return;
    const slot = refusalOf(leg, verdicts[i]) ?? slots.find(leg);
    if (typeof slot === "string") refusals.set(leg, slot);
    else chosen.set(leg, slot);
  });
  for (const [leg, found] of findDetours(chosen, { site, planner, georeference, homeAltitude: home?.[2], budgetMs })) {
    if (typeof found === "string") refusals.set(leg, found);
    else detours.set(leg, found);
  }

  const insertions = insertionsFor(detours, flight.autopilot, job.cornering);
  const { params, changes, warnings } = review(job, insertions, refusals.size);
  const patterns = new Map(mission.items.flatMap(({ entry, pattern }) => pattern ? [[entry, pattern]] : []));
  const report: Report = {
    format: mission.format,
    autopilot,
    home,
    legs: legs.flatMap((leg, i) => reportLeg(job, leg, verdicts[i], detours.get(leg) ?? refusals.get(leg))),
    patterns: [...patterns].map(([entry, kind]) => ({ item: `${entry + 1}`, kind })),
    changes,
    warnings: [
      ...new Set([
        ...assumptions(job, autopilot === null, detours.size > 0),
        ...[...detours].flatMap(([{ hop }, { slot }]) => slots.sideEffects(hop, slot)),
        ...legs.flatMap((leg) => leg.kind === "return" ? returnWarning(job, leg) : []),
        ...warnings,
      ]),
    ],
  };
  return { report, file: mission.write({ insertions, params }) };
}

function refusalOf({ start, end }: Leg, { isEndAtFault }: Verdict): string | undefined {
  if (isEndAtFault) return "No item is ever moved for you. Move it in the ground station.";
  if (!isKnown(start) || !isKnown(end)) {
    return "Its height is not known, so no detour can be planned. Add waypoints by hand.";
  }
}

/** Reads the edited file back and checks it afresh. That is the last word on the detours, and shows their ends' corners. */
function review(
  { mission, flight, site, cornering }: Job,
  insertions: Edits["insertions"],
  unsafeLegs: number,
): Pick<Edits, "params"> & Pick<Report, "changes" | "warnings"> {
  const { items } = readMission(mission.write({ insertions, params: new Map() })), { legs } = traceLegs(items, flight);
  const former = formerEntries(insertions, mission.items),
    isNew = (entry = -1) => entry >= 0 && former[entry] === undefined;
  const unsafe = legs.filter((leg) => checkLeg(site, leg).status === "unsafe");
  if (unsafe.length > unsafeLegs) {
    throw new CellpathError(
      "internal",
      "A detour was not safe when read back, so nothing was written. Report this with what you ran.",
    );
  }
  const originals = mission.items, kept = items.filter(({ entry }) => !isNew(entry));
  const originalOf = new Map(kept.map((item, i) => [item, originals[i]]));
  const ends = new Set(
    legs.flatMap(({ hop: { from }, to }) => isNew(from?.entry) || isNew(to.entry) ? [from, to] : []),
  );
  const params = new Map<number, Map<number, number>>(), changes: string[] = [], warnings: string[] = [];
  for (const [item, corner] of findCutCorners(site, legs, cornering)) {
    const original = originalOf.get(item), { values, words } = tighten(item, corner);
    if (!original) continue;
    if (ends.has(item) && !item.pattern) {
      params.set(original.entry, values);
      changes.push(
        `Item ${original.name} gets ${words}, so that its corner with the detour is not cut too near an obstacle or the fence.`,
      );
    } else {warnings.push(
        `The corner at item ${original.name} may be cut too near an obstacle or the fence. Give it ${words}.`,
      );}
  }
  return { params, changes, warnings };
}

function reportLeg(
  { mission, flight, site }: Job,
  leg: Leg,
  verdict: Verdict,
  outcome: Detour | string | undefined,
): LegReport[] {
  const { hop: { from, trail: { steps } }, to, kind } = leg, { globe } = flight;
  const jump = steps.map(({ index }) => mission.items[index]).find(({ command }, i) =>
    isJump(command) && steps[i + 1].isJumpedTo
  );
  const { status, message, point } = verdict;
  const report: LegReport = {
    from: from?.name ?? null,
    to: to.name,
    kind,
    jump: jump?.name,
    status,
    message,
    point: point && globe.toWgs84(point),
  };
  if (outcome === undefined) return [report];
  if (typeof outcome === "string") return [{ ...report, message: `${message} ${outcome}` }];
  const { points, lattice } = outcome, waypoints = points.map((point) => lattice.toWgs84(lattice.stepsAt(point)));
  const rerouted: LegReport = {
    ...report,
    status: "rerouted",
    message: `${message} ${describeDetour(leg, outcome)}`,
    waypoints,
  };
  // What lies outside the map is no better known than before.
  const rest = [[leg.start, points[0]], [points.at(-1)!, leg.end]]
    .map(([start, end]) => checkLeg(site, { kind: "line", start, end })).find(({ status }) => status === "unchecked");
  return rest ? [rerouted, { ...report, ...rest, point: undefined }] : [rerouted];
}

function describeDetour({ start, end, kind }: Leg, { points, pointsBack, isNearFence }: Detour): string {
  const longer = pathLength([start, ...points, end]) - distance(start, end);
  const rise = Math.max(...points.map(([, , z]) => z)) - Math.max(start[2], end[2]);
  return [
    `The detour has ${points.length} waypoint${points.length === 1 ? "" : "s"} and is ${longer.toFixed(1)} m longer.`,
    ...rise >= 0.1 ? [`It rises ${rise.toFixed(1)} m above both ends.`] : [],
    ...kind === "curve" ? ["It is flown in straight lines, in the place of the curve."] : [],
    ...isNearFence ? ["It may keep less than the clearance from the fence."] : [],
    ...pointsBack.length > 0
      ? [`When the jump is not taken, ${pointsBack.length} more lead back to where it began.`]
      : [],
  ].join(" ");
}

function assumptions({ mission, flight, site }: Job, isAutopilotAssumed: boolean, hasDetours: boolean): string[] {
  const said: string[] = [], { clearance } = site.airspace.graph;
  const differs = mission.items.some((item) => isTakeOff(item) && (item.params[4] || item.params[5]));
  if (isAutopilotAssumed && (differs || hasDetours)) {
    said.push(
      `The file names no autopilot. Its items were read as ${flight.autopilot} flies them, and corners suit either. Give --autopilot.`,
    );
  }
  if (flight.vehicle === "plane" || flight.vehicle === "vtol") {
    said.push("The vehicle has wings, so its turns are far wider than the corners of the lines that were checked.");
  }
  if (clearance === 0) {
    said.push("The graph has no clearance, so a safe leg may touch obstacles. Build it with --clearance.");
  }
  return said;
}

function returnWarning({ site, flight }: Job, { start, end, to }: Leg): string[] {
  const trouble = findTrouble(site, [start, end]);
  if (!trouble) return [];
  const place = formatPlace(flight.globe.toWgs84(trouble.point));
  return [
    `If item ${to.name} returns straight home without climbing, it ${trouble.what} at ${place}. Check the vehicle's return settings.`,
  ];
}
