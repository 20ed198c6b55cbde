import type { Sliced } from "../../support/sliced.ts";
import { type End, type SearchSettings, WINDING } from "../search/any-angle-search.ts";
import { reverseRoute, type Route } from "../search/route.ts";
import type { Workspace } from "./workspace.ts";

export interface ExpansionLimits {
  /** After this many expansions the heuristic weight rises, and again each time that their number doubles. */
  readonly inflateAfter: number;
  /** After this many it fails. */
  readonly giveUpAfter: number;
}

/** The guide's errors lead into a large cell by a poor entry first, so it needs several. */
const GUIDED: SearchSettings = { heuristicWeight: 1.15, entryTolerance: 6 };
const CLOSELY_GUIDED: SearchSettings = { heuristicWeight: 1.04, entryTolerance: 3 };
/** A guided search floods only where live obstacles or limits have made the guide wrong. */
const GUIDED_INFLATE_AFTER = 2048;

/** In voxels. */
const TUBE_RADIUS = 2.5;
/** A longer route would use up the search's expansions. */
const MOST_TUBE_TURNS = 1024;

/** The weight may rise early once. A search that is still short gains too little from more. */
const LEAST_SECOND_INFLATION = 1024;

/** Finds a route whenever the ends connect, and soon. */
export function findFirstRoute(workspace: Workspace, start: End, goal: End): Sliced<Route | null> {
  const { heuristicWeight, inflateAfter } = workspace.constraints.tuning;
  const isGuided = workspace.search.winding(start, goal) > WINDING;
  const limits = { inflateAfter: isGuided ? GUIDED_INFLATE_AFTER : inflateAfter, giveUpAfter: Infinity };
  return findFromBetterEnd(workspace, start, goal, isGuided ? GUIDED : { heuristicWeight }, limits);
}

/** On a winding way the first route takes wrong doors and tunnels. Searching again beats mending it. Else gives null. */
export function* findCloserRoute(workspace: Workspace, start: End, goal: End): Sliced<Route | null> {
  if (workspace.search.winding(start, goal) <= WINDING) return null;
  const limits = { inflateAfter: Infinity, giveUpAfter: workspace.constraints.tuning.searchAgainExpansions };
  return yield* findFromBetterEnd(workspace, start, goal, CLOSELY_GUIDED, limits);
}

/** Searches the cells near a route, which finds most of what its bends could gain. Gives null if it is too long for that. */
export function* findNearbyRoute(workspace: Workspace, start: End, goal: End, route: Route): Sliced<Route | null> {
  if (route.length > MOST_TUBE_TURNS) return null;
  const limits = { inflateAfter: Infinity, giveUpAfter: workspace.constraints.tuning.searchAgainExpansions };
  return yield* findRoute(workspace, start, goal, { heuristicWeight: 1, near: { route, radius: TUBE_RADIUS } }, limits);
}

function* findFromBetterEnd(
  workspace: Workspace,
  start: End,
  goal: End,
  settings: SearchSettings,
  limits: ExpansionLimits,
): Sliced<Route | null> {
  if (!workspace.search.isBetterBackward(start, goal)) {
    return yield* findRoute(workspace, start, goal, settings, limits);
  }
  const back = yield* findRoute(workspace, goal, start, settings, limits);
  return back && reverseRoute(back);
}

/** Trades length for time when a search floods the map. It counts expansions, not time, so that it is repeatable. */
export function* findRoute(
  { search }: Workspace,
  start: End,
  goal: End,
  settings: SearchSettings,
  limits: ExpansionLimits,
): Sliced<Route | null> {
  search.begin(start, goal, settings);
  for (let inflateAt = limits.inflateAfter, extraWeight = 0.1; search.expansions < limits.giveUpAfter; yield) {
    const state = search.advance();
    if (state !== "running") return state === "found" ? yield* search.route() : null;
    if (search.expansions < inflateAt) continue;
    search.inflate(settings.heuristicWeight + extraWeight);
    inflateAt = Math.max(2 * inflateAt, LEAST_SECOND_INFLATION);
    extraWeight *= 2;
  }
  return null;
}
