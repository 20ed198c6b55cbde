import type { Sliced } from "../../support/sliced.ts";
import { type Route, spliceRoute } from "../search/route.ts";
import { combine } from "./combine.ts";
import type { Deviated } from "./deviations.ts";
import { rethread } from "./rethread.ts";
import { straighten } from "./straighten.ts";
import type { Workspace } from "./workspace.ts";

const MAX_RETHREADS = 48;
/** Moves of a limited reach gain one cell a round. */
const MAX_SAME_SIDE_RETHREADS = 256;

/** Relative to the length: a smaller gain is solver noise. */
export const SAME_LENGTH = 1e-8;
const HASTY_ROUND_GAIN = 3e-3;

/** Each route that is handed on costs a safety check, so before the last round only one that gains this share is. */
const NOTABLE_GAIN = 0.015;

/** So many legs on each side of a deviation are solved with it, so that the turns where it rejoins can move. */
const MARGIN_LEGS = 2;

export interface Effort {
  /** Rounds go on only while they could still bring the cost below this. */
  readonly toBeat: number;
  /** Goes for the large gains: each round is solved roughly, and one that gains little is the last. */
  readonly isHasty: boolean;
  /** In voxels: how far a point may move at a time. */
  readonly reach: number;
  /** Is given the hash of each corridor before it is solved, and says whether to go on. */
  readonly isNew: (corridor: number) => boolean;
}

/** Solves and re-threads in turn, and hands each solved route to `take`. */
export function* shorten(
  { walker, corridor, constraints }: Workspace,
  route: Route,
  { toBeat, isHasty, reach, isNew }: Effort,
  take: (taut: Route) => Sliced<void>,
  endsAtGoal = true,
): Sliced<void> {
  const rounds = reach < Infinity ? MAX_SAME_SIDE_RETHREADS : MAX_RETHREADS;
  route = yield* straighten(walker, route, reach, endsAtGoal);
  for (let round = 0, previous = Infinity; round < rounds; round++) {
    yield;
    // A rough solve leaves the exact one of the same corridor to be done.
    if (!isNew(corridor.follow(route, reach < Infinity) ^ Number(isHasty))) return;
    const solved = yield* isHasty
      ? corridor.solveRoughly(constraints, route)
      : corridor.solve(constraints, route, constraints.tuning.cutOffFactor * toBeat);
    if (!solved) return;

    const taut = yield* straighten(walker, solved, reach, endsAtGoal);
    const cost = constraints.costAlong(taut), gain = previous - cost;
    yield* take(taut);
    if (gain <= (isHasty ? HASTY_ROUND_GAIN : SAME_LENGTH) * cost || cost - 3 * gain > toBeat) return;
    yield;
    previous = cost;
    route = yield* rethread(walker, taut, reach);
    if (route === taut) return;
  }
}

/**
 * Shortens a deviation with only the legs around it, which on a long route is many times less work, and keeps the parts
 * of it that are better. Hands the whole route to `take` if that costs less than `effort.toBeat`.
 */
export function* shortenStretch(
  workspace: Workspace,
  route: Route,
  { from, to, way }: Deviated,
  effort: Effort,
  take: (route: Route) => Sliced<void>,
): Sliced<void> {
  const { walker, constraints } = workspace, legs = route.length - 1;
  const first = Math.max(from - MARGIN_LEGS, 0), last = Math.min(to + MARGIN_LEGS, legs), endsAtGoal = last === legs;
  let best: Route = route.slice(first, last + 1);
  const toBeat = effort.toBeat - constraints.costAlong(route, 0, first) - constraints.costAlong(route, last, legs);
  const draft = yield* straighten(walker, spliceRoute(best, from - first, to - first, way), Infinity, endsAtGoal);
  let taken = toBeat;
  const takeIfGains = function* (gain: number): Sliced<void> {
    const cost = constraints.costAlong(best);
    if (cost >= taken - gain) return;
    taken = cost;
    yield* take(yield* straighten(walker, spliceRoute(route, first, last, best)));
  };
  yield* shorten(workspace, yield* rethread(walker, draft), { ...effort, toBeat }, function* (taut) {
    best = yield* combine(walker, best, taut);
    yield* takeIfGains(NOTABLE_GAIN * effort.toBeat);
  }, endsAtGoal);
  yield* takeIfGains(0);
}
