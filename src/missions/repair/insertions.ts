import { distance, type Point } from "../../geometry/point.ts";
import type { MissionItem } from "../mavlink.ts";
import { waypointItem } from "../write-mission.ts";
import { type Cornering, cornersFor } from "./cut-corners.ts";
import type { Detour } from "./detours.ts";
import type { Leg } from "./trace-legs.ts";
import type { Edits } from "./mission.ts";
import { type Flight, SAME_PLACE } from "./moves.ts";

/** The items that fly the detours. */
export function insertionsFor(
  detours: ReadonlyMap<Leg, Detour>,
  autopilot: Flight["autopilot"],
  cornering: Cornering,
): Edits["insertions"] {
  const insertions = new Map<number, MissionItem[]>();
  const itemsFor = (path: readonly Point[], { lattice, altitude, pointsBack }: Detour): MissionItem[] => {
    // The first may be come to at any angle, and the last left at any, so they are taken as the worst of turns.
    const isKept = (i: number): boolean =>
      distance(path[Math.max(i - 1, 0)], path[0]) <= SAME_PLACE || (pointsBack.length > 0 && i >= path.length - 2);
    const corners = cornersFor(path.map((point, i) => ({ point, isKept: isKept(i) })), cornering);
    return path.slice(1, -1).map((point, i) =>
      waypointItem(lattice.stepsAt(point), corners[i + 1], { autopilot, altitude })
    );
  };
  for (const [{ start, end }, detour] of detours) {
    const { slot: { entry, wayBack }, points, pointsBack } = detour;
    insertions.set(entry, [...insertions.get(entry) ?? [], ...itemsFor([start, ...points, end], detour)]);
    if (wayBack === undefined || pointsBack.length === 0) continue;
    const back = itemsFor([points.at(-1)!, ...pointsBack, pointsBack.at(-1)!], detour);
    insertions.set(wayBack, [...back, ...insertions.get(wayBack) ?? []]);
  }
  return insertions;
}
