import type { Point } from "../geometry/point.ts";
import type { Sliced } from "../support/sliced.ts";
import { endOf, isMoving, lastState, stateOn } from "./bezier.ts";
import { draftOf, type Span, splitSpan } from "./optimise/draft.ts";
import { MAX_WINDOW, type Optimised, type Optimiser, type Window } from "./optimise/optimiser.ts";
import { type Conditions, isProven } from "./proof/proof.ts";

/** Times that a guess is solved, each time in regions grown round the last result. */
const MAX_TRIES = 4;

/** Trying goes on only while the limits are broken by less than this share of the time before. */
const PROGRESS = 0.8;

/** How long a vehicle takes to turn away from a wall, in times that it needs to reach its top speed. */
const TURNING_TIMES = 2;

/** Proven spans for a window, or else perhaps a place where none fit in their regions. */
export interface Solution {
  readonly spans?: Span[];
  readonly crampedAt?: Point;
  readonly roomGained?: Optimised["roomGained"];
}

/** A vehicle may be moving too fast to keep a margin at first, and then does without it while it turns. */
export function* solveWindow(
  optimiser: Optimiser,
  conditions: Conditions,
  window: Window,
  before?: Span,
  after?: Span,
): Sliced<Solution> {
  const solution = yield* solve(optimiser, conditions, window, before, after), { dynamics } = conditions;
  if (solution.spans || !window.margin || window.isWarm || before || !isMoving(window.first)) return solution;
  const marginAfter = TURNING_TIMES * dynamics.timeToReach(dynamics.speed);
  return yield* solve(optimiser, conditions, { ...window, marginAfter }, before, after);
}

/** The spans before and after the window are proven with it, since a gap of zero width may lie where they meet. */
function* solve(
  optimiser: Optimiser,
  conditions: Conditions,
  window: Window,
  before?: Span,
  after?: Span,
): Sliced<Solution> {
  const { constraints, dynamics } = conditions, { first } = window, last = window.drafts.at(-1)!.end;
  const from = before ? stateOn(before, 0) : first, to = after ? lastState(after) : last;
  let lastViolation = Infinity, wasCramped = false;
  for (let triesLeft = window.isWarm ? 1 : MAX_TRIES; triesLeft > 0; triesLeft--) {
    const { spans, violation, cramped, roomGained } = yield* optimiser.optimise(constraints, dynamics, window);
    if (Number.isNaN(violation)) break;
    if (yield* isProven(conditions, from, [before ?? [], spans, after ?? []].flat(), to)) return { spans, roomGained };
    if (cramped.size > 0 && wasCramped) return { crampedAt: endOf(spans[Math.min(...cramped)]) };
    if (cramped.size === 0 && violation > PROGRESS * lastViolation) break;
    lastViolation = violation || Infinity;
    wasCramped = cramped.size > 0;

    let room = MAX_WINDOW - spans.length;
    const isCut = ({ duration }: Span, i: number): boolean =>
      cramped.has(i) && i >= 2 && duration > 8 * dynamics.shortestPiece && room-- > 0;
    const drafts = spans.flatMap((span, i) => isCut(span, i) ? splitSpan(span) : span).map(draftOf);
    window = { ...window, drafts: [...drafts.slice(0, -1), { ...drafts.at(-1)!, end: last }], isWarm: true };
  }
  return {};
}
