import { ZERO } from "../geometry/vector.ts";
import type { Sliced } from "../support/sliced.ts";
import { atRest, durationOf, endOf, isMoving, lastState, type State, stateOn } from "./bezier.ts";
import { cutNear } from "./cutting.ts";
import { changeVelocity } from "./manoeuvres.ts";
import type { Span } from "./optimise/draft.ts";
import { isSameState } from "./proof/limit-proof.ts";
import { type Conditions, findOverLimits, isProven, isSafe } from "./proof/proof.ts";
import type { SeenProof } from "./proof/seen-proof.ts";
import type { Candidate } from "./search.ts";

/** Braking is tried at so many times before the seen space ends, within the longest that it takes, and then ever sooner. */
const CLOSE_TRIES = 16;

/**
 * The candidate itself if all of it is in seen space. Or else as much of it as leaves room to brake there, with that
 * braking. Null if no place to brake was found. Its escape and its return to the limits are never cut.
 */
export function* stopWithinSeen(
  conditions: Conditions,
  proof: SeenProof,
  start: State,
  candidate: Candidate,
): Sliced<Candidate | null> {
  const { dynamics } = conditions, { escapeSpans, escape, overLimits } = candidate;
  const wayOut = candidate.spans.slice(0, escapeSpans), spans = candidate.spans.slice(escapeSpans);
  const seenFor = yield* proof.seenFor(spans);
  if (seenFor === null) return candidate;

  const first = escape ? atRest(escape.to) : start, earliest = (overLimits?.until ?? 0) - durationOf(wayOut);
  const ending = (last: readonly Span[]): Candidate => ({ ...candidate, spans: wayOut.concat(last), partial: true });
  const toRest = spansToLastRest(spans, seenFor), restsAt = durationOf(toRest);
  let step = Math.min(seenFor, dynamics.timeToReach(dynamics.speed)) / CLOSE_TRIES;
  for (let tries = 1, time = seenFor - step; time > Math.max(restsAt, earliest, step / 2); tries++, time -= step) {
    const [followed] = cutNear(spans, time, dynamics), last = followed.at(-1)!, state = lastState(last);
    const braking = changeVelocity(state, ZERO, dynamics).pieces;
    if (tries >= CLOSE_TRIES) step *= 1.5;
    // The cut may have come a little later than asked.
    if (durationOf(followed) > seenFor || (yield* proof.seenFor(braking)) !== null) continue;
    if (yield* continuesSafely(conditions, followed, braking)) return ending([...followed, ...braking]);
  }
  if (toRest.length > 0 || !isMoving(first)) return restsAt >= earliest ? ending(toRest) : null;
  const braking = changeVelocity(first, ZERO, dynamics).pieces;
  const stops = (yield* proof.seenFor(braking)) === null && (yield* isProven(conditions, first, braking));
  return stops ? { ...ending(braking), overLimits: undefined } : null;
}

/** The first spans, up to the last time within some seconds that they are at rest. */
function spansToLastRest(spans: readonly Span[], seconds: number): Span[] {
  let count = 0;
  for (let i = 0; i < spans.length && (seconds -= spans[i].duration) >= -1e-9; i++) {
    if (isSameState(lastState(spans[i]), atRest(endOf(spans[i])))) count = i + 1;
  }
  return spans.slice(0, count);
}

/** The way is proven from the span before the braking, since a gap of zero width may lie where they meet. */
function* continuesSafely(
  conditions: Conditions,
  followed: readonly Span[],
  braking: readonly Span[],
): Sliced<boolean> {
  const last = followed.at(-1)!;
  return !(yield* findOverLimits(conditions.limits, braking)) &&
    (yield* isSafe(conditions.constraints, stateOn(last, 0), [last, ...braking]));
}
