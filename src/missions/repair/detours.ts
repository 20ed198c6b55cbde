import { distance, type Point } from "../../geometry/point.ts";
import type { Georeference } from "../../geometry/georeference.ts";
import type { Planner } from "../../planning/planner.ts";
import { CellpathError } from "../../support/errors.ts";
import { runToEnd } from "../../support/sliced.ts";
import { makeFlyable } from "../flyable.ts";
import { Lattice } from "../lattice.ts";
import { findTrouble, type Site } from "./check-leg.ts";
import { datumOf } from "./commands.ts";
import type { Leg } from "./legs.ts";
import { SAME_PLACE } from "./moves.ts";
import type { Slot } from "./slots.ts";
import { clip, isInMap } from "./terrain.ts";

/** In metres. A leg that leaves the map is rejoined this far inside it, so that rounding keeps the waypoint there. */
const MAP_INSET = 0.05;

export interface Rerouting {
  readonly site: Site;
  readonly planner: Planner;
  readonly georeference: Georeference;
  /** Above sea level. */
  readonly homeAltitude: number | undefined;
  readonly budgetMs: number;
}

export interface Detour {
  readonly slot: Slot;
  /** The new waypoints, in the map's frame. */
  readonly points: readonly Point[];
  /** Those that lead back to the leg's start, if the slot needs them. */
  readonly pointsBack: readonly Point[];
  readonly altitude: "home" | "sea";
  readonly lattice: Lattice;
  /** It keeps less than the clearance from the fence. */
  readonly isNearFence: boolean;
}

/** A detour for each leg, or the reason why there is none. */
export function findDetours(slots: ReadonlyMap<Leg, Slot>, rerouting: Rerouting): Map<Leg, Detour | string> {
  const { airspace, fence } = rerouting.site, { clearance } = airspace.graph, found = new Map<Leg, Detour | string>();
  const hasFence = fence.zones.length > 0, left = new Map(slots);
  const tryAll = (isNearFence: boolean): void => {
    for (const [leg, slot] of left) {
      const detour = attempt(() => findDetour(leg, slot, rerouting));
      if (typeof detour === "string") found.set(leg, detour);
      else if (detour) found.set(leg, { ...detour, isNearFence }), left.delete(leg);
      else if (!found.has(leg)) found.set(leg, "No detour that keeps within the fence was found. Move an end.");
    }
  };
  // Cut corners and drift must not break the fence, so the clearance is kept from it too wherever there is room.
  for (const margin of hasFence ? new Set([clearance, 0]) : []) {
    const refusal = left.size > 0 && attempt(() => fence.within(airspace, margin, () => tryAll(margin < clearance)));
    if (refusal) {
      for (const leg of left.keys()) {
        found.set(leg, "The fence spans too many voxels to plan in. Build a coarser graph.");
      }
    }
  }
  // Voxels round a fence inwards, which may shut out an end that is close to it.
  tryAll(hasFence);
  return found;
}

function attempt<Result>(job: () => Result): Result | string {
  try {
    return job();
  } catch (error) {
    if (!(error instanceof CellpathError)) throw error;
    switch (error.code) {
      case "unreachable":
        return "No way joins its ends within the map and any fence. Move one of them.";
      case "budget_exhausted":
        return "No detour was found in time. Raise --budget-ms.";
      case "start_blocked":
      case "goal_blocked":
        return "No detour can begin or end there: it is too near an obstacle or the fence, or meets it at the map's edge. Move that end.";
      case "unsafe_path":
        return "The way round is too narrow for a mission's positions, which are about 1 cm apart. Move an end.";
      default:
        return error.message;
    }
  }
}

/** Null if it breaks the fence. */
function findDetour(leg: Leg, slot: Slot, rerouting: Rerouting): Omit<Detour, "isNearFence"> | null {
  const { site, planner, georeference, budgetMs } = rerouting, { airspace } = site, { start, end } = leg;
  const altitude = datumOf(leg.to.frame) === "home" && rerouting.homeAltitude !== undefined ? "home" : "sea";
  const settings = { georeference, homeAltitude: altitude === "home" ? rerouting.homeAltitude : 0, avoidZero: true };
  const lattice = new Lattice(georeference, settings), inside = clip(airspace.graph.bounds, start, end, MAP_INSET);
  const entersMap = !isInMap(airspace, start),
    leavesMap = !isInMap(airspace, end),
    namesEnd = leavesMap || leg.hasLooseEnd;
  if (!inside && (entersMap || leavesMap)) {
    throw new CellpathError("unreachable", "It is outside the map.");
  }
  const within = (point: Point): Point => clip(airspace.graph.bounds, point, point)?.[0] ?? point;
  const from = entersMap ? lattice.snap(inside![0]) : within(start);
  const goal = within(namesEnd ? lattice.snap(leavesMap ? inside![1] : end) : end);
  const { waypoints } = planner.plan({ start: from, goal, budgetMs });
  const path = runToEnd(makeFlyable(airspace.live, waypoints, { ...settings, fixedEnds: true })).map(({ point }) =>
    point
  );
  const points = path.slice(entersMap ? 0 : 1, namesEnd ? undefined : -1);
  if (leavesMap && leg.hasLooseEnd && distance(points.at(-1)!, end) > SAME_PLACE) points.push(lattice.snap(end));
  const pointsBack = slot.wayBack === undefined ? [] : [...points.toReversed().slice(1), lattice.snap(start)];
  const isBroken = site.fence.findBreach([start, ...points, end]) ||
    (pointsBack.length > 0 && findTrouble(site, [points[0], pointsBack.at(-1)!]));
  return isBroken || points.length === 0 ? null : { slot, points, pointsBack, altitude, lattice };
}
