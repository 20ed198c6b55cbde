import { type Georeference, Globe } from "../../frames/georeference.ts";
import { AUTOPILOTS } from "../../frames/ned.ts";
import { withDefaults } from "../export/mission-options.ts";
import { checkLeg, isKnown, type Verdict } from "./check-leg.ts";
import { findDetours } from "./detours.ts";
import { assumptions, limitWarnings, reportLeg, returnWarning } from "./explain.ts";
import { leastClearanceOf } from "../../grid/clearance.ts";
import { allowanceOf } from "../../grid/height-limit.ts";
import { insertionsFor } from "./insertions.ts";
import type { PlanFunction, RepairContext } from "./context.ts";
import type { NamedZone, ParsedMission } from "../formats/parsed-mission.ts";
import type { Flight } from "./moves.ts";
import { FileSchema, parseRepairOptions, type RepairOptions } from "./repair-options.ts";
import type { RepairReport } from "./report.ts";
import { review } from "./review.ts";
import { Slots } from "./slots.ts";
import { speedsOf } from "./speeds.ts";
import { type MissionLeg, traceLegs } from "./trace-legs.ts";
import type { Airspace } from "../../airspace/airspace.ts";
import { carryOutline } from "../../frames/carry.ts";
import { isCircle, type Polygon } from "../../geometry/outline.ts";
import { catching, CellpathError, partsOf } from "../../support/errors.ts";
import { field, type Message, message, toText, type Wording } from "../../support/message.ts";
import { validate } from "../../support/validate.ts";
import { readMission, withFence } from "../formats/read-mission.ts";

/** A mission after `repairMission`. */
export interface RepairedMission {
  /** The file with its detours, in the format that it came in. The report says whether any leg is still unsafe. */
  readonly bytes: Uint8Array;
  readonly report: RepairReport;
}

/**
 * Checks a mission's legs, and gives its file with detours in the place of those that are unsafe.
 *
 * @throws CellpathError `invalid_request`, `invalid_mission`, `no_georeference` or `too_large`.
 */
export function repairMission(
  { airspace, georeference, plan }: { airspace: Airspace; georeference: Georeference | null; plan: PlanFunction },
  file: Uint8Array,
  options: RepairOptions,
  wording: Wording,
): RepairedMission {
  const mission = readFiles(validate(FileSchema, file, "The mission"), parseRepairOptions(options).fence);
  if (!georeference) {
    const fault = "does not say where on Earth it is. Build it again with --georeference LAT,LON,ALT.";
    throw new CellpathError("no_georeference", message`${field("graph", "The graph")} ${fault}`);
  }
  const { home = mission.home, autopilot = mission.autopilot, budgetMs = 200 } = options;
  const globe = new Globe(georeference), site = { airspace, zones: zonesInMap(mission.zones, globe) };
  const nameOf = (option: string): string => toText(field(option), wording);
  const usual = mission.format === "plan" ? "px4" : "ardupilot";
  const flight: Flight = { globe, home, autopilot: autopilot ?? usual, vehicle: mission.vehicle, nameOf };
  const { cornerShare, autopilotRadius, cruiseSpeed } = withDefaults(options);
  const cut = Math.min(cornerShare * leastClearanceOf(airspace.graph), allowanceOf(airspace.graph));
  const cornering = { autopilots: autopilot ? [autopilot] : AUTOPILOTS, autopilotRadius, cut, cruiseSpeed };
  const context: RepairContext = { mission, flight, site, cornering, plan, georeference, budgetMs };

  const { legs, hops } = traceLegs(mission.items, flight), slots = new Slots(mission.items, hops);
  const verdicts = legs.map((leg) => checkLeg(site, leg));
  const unsafe = legs.flatMap((leg, i) => verdicts[i].status === "unsafe" ? [[leg, verdicts[i]] as const] : []);
  const outcomes = findDetours(
    unsafe.map(([leg, verdict]) => [leg, refusalOf(leg, verdict) ?? slots.find(leg)]),
    context,
  );
  const detours = new Map([...outcomes].flatMap(([leg, found]) => typeof found === "string" ? [] : [[leg, found]]));

  const insertions = insertionsFor(detours, speedsOf(mission.items, hops, cruiseSpeed), context);
  const { params, changes, warnings } = review(
    context,
    insertions,
    [...outcomes.keys()].filter((leg) => !detours.has(leg)),
  );
  const patterns = new Map(mission.items.flatMap(({ entry, pattern }) => pattern ? [[entry, pattern]] : []));
  const report: RepairReport = {
    format: mission.format,
    autopilot,
    home,
    legs: legs.flatMap((leg, i) => reportLeg(context, leg, verdicts[i], outcomes.get(leg))),
    patterns: [...patterns].map(([entry, kind]) => ({ item: `${entry + 1}`, kind })),
    changes,
    warnings: [
      ...new Set([
        ...assumptions(context, autopilot === null, detours.size > 0),
        ...limitWarnings(context, legs, [...insertions.values()].flat().length),
        ...[...detours].flatMap(([{ hop }, { slot }]) => slots.sideEffects(hop, slot)),
        ...legs.flatMap((leg) => leg.kind === "return" ? returnWarning(context, leg) : []),
        ...warnings,
      ]),
    ],
  };
  return { report, bytes: mission.write({ insertions, params }) };
}

/** An error says which of the two files it is about. */
function readFiles(file: Uint8Array, fence: Uint8Array | undefined): ParsedMission {
  const about = (subject: Message) => (error: CellpathError): never => {
    throw new CellpathError(error.code, message`${subject}: ${partsOf(error)}`);
  };
  const mission = catching(() => readMission(file), about(field("missionFile", "The mission file")));
  return fence ? catching(() => withFence(mission, fence), about(field("fenceFile", "The fence file"))) : mission;
}

function zonesInMap(zones: readonly NamedZone[], globe: Globe): NamedZone[] {
  const inMap = (corners: Polygon): Polygon => carryOutline((point) => globe.toMap(point), corners);
  return zones.map(({ outline, ...zone }) => (
    { ...zone, outline: isCircle(outline) ? { ...outline, centre: inMap([outline.centre])[0] } : inMap(outline) }
  ));
}

function refusalOf({ start, end }: MissionLeg, { isEndAtFault }: Verdict): string | undefined {
  if (isEndAtFault) return "No item is ever moved for you. Move it in the ground station.";
  if (!isKnown(start) || !isKnown(end)) {
    return "Its height is not known, so no detour can be planned. Add waypoints by hand.";
  }
}
