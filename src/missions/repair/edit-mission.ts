import type { Point } from "../../geometry/point.ts";
import type { Corner } from "../corners.ts";
import type { MissionItem } from "../mavlink.ts";
import { waypointItem } from "../write-mission.ts";
import { type Cornering, cornersFor } from "./cut-corners.ts";
import type { Detour } from "./detours.ts";
import type { Leg } from "./legs.ts";
import type { Edits, Item } from "./mission.ts";
import type { Flight } from "./moves.ts";

/** The items that fly the detours. */
export function insertionsFor(
  detours: ReadonlyMap<Leg, Detour>,
  autopilot: Flight["autopilot"],
  cornering: Cornering,
): Edits["insertions"] {
  const insertions = new Map<number, MissionItem[]>();
  const itemsFor = (path: readonly Point[], { lattice, altitude, pointsBack }: Detour): MissionItem[] => {
    // The first may be come to at any angle, and the last left at any, so they are taken as the worst of turns.
    const isKept = (i: number): boolean => i <= 1 || (pointsBack.length > 0 && i >= path.length - 2);
    const corners = cornersFor(path.map((point, i) => ({ point, isKept: isKept(i) })), cornering);
    return path.slice(1, -1).map((point, i) =>
      waypointItem(lattice.stepsAt(point), corners[i + 1], { autopilot, altitude })
    );
  };
  for (const [{ start, end }, detour] of detours) {
    const { slot: { entry, wayBack }, points, pointsBack } = detour;
    insertions.set(entry, [...insertions.get(entry) ?? [], ...itemsFor([start, ...points, end], detour)]);
    if (wayBack === undefined) continue;
    const back = itemsFor([points.at(-1)!, ...pointsBack, pointsBack.at(-1)!], detour);
    insertions.set(wayBack, [...back, ...insertions.get(wayBack) ?? []]);
  }
  return insertions;
}

/** For each entry of the edited file, the entry that it was. Undefined for a new waypoint. */
export function formerEntries(insertions: Edits["insertions"], items: readonly Item[]): (number | undefined)[] {
  const former: (number | undefined)[] = [];
  for (let entry = 0; entry <= items.at(-1)!.entry; entry++) {
    former.length += insertions.get(entry)?.length ?? 0;
    former.push(entry);
  }
  return former;
}

/** The params that make a waypoint's corner this tight, and those in words. */
export function tighten({ params }: Item, { radius, hold }: Corner): { values: Map<number, number>; words: string } {
  const values = new Map<number, number>(), words: string[] = [];
  if (hold > (params[0] || 0)) values.set(0, hold), words.push(`a hold of ${hold} s`);
  if (radius < (params[1] > 0 ? params[1] : Infinity)) {
    values.set(1, radius), words.push(`an acceptance radius of ${radius} m`);
  }
  return { values, words: words.join(" and ") };
}
