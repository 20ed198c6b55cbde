import { distance, type Point } from "../geometry/point.ts";
import { magnitude } from "../geometry/vector.ts";
import type { Sliced } from "../support/sliced.ts";
import { atRest, durationOf, endOf, isMoving, lastState, type State, stateOn } from "./bezier.ts";
import { flyLeg, glideLeg } from "./manoeuvres.ts";
import {
  type Corner,
  type Draft,
  draftFromMotion,
  draftLegs,
  draftOf,
  type Span,
  splitSpan,
  withOnset,
} from "./optimise/draft.ts";
import type { Margin } from "./optimise/margin-planes.ts";
import { nudge } from "./optimise/nudge.ts";
import { MAX_WINDOW, type Optimiser } from "./optimise/optimiser.ts";
import { type Conditions, isProven } from "./proof/proof.ts";
import { solveWindow } from "./solve-window.ts";

/** Pieces in a window as it is drafted, which leaves room to cut some, and how many of them the last window had too. */
const WINDOW = 64, MOST_OVERLAP = 16;

/** The optimiser needs three pieces to hold each end. */
const LEAST_WINDOW = 6;

/** Legs of a first trajectory that are flown as quickly as they can be. Any more take one piece each. */
const QUICK_LEGS = 128;

/** Windows overlap by so many times the time to reach the top speed. */
const OVERLAP_TIMES = 1.5;

/** A piece is halved if its velocity changes by this share of the window's top speed. */
const COARSE_CHANGE = 0.2;

/** A sweep that gains a smaller share of the duration is the last. */
const LEAST_GAIN = 0.001;

/**
 * Makes one way to the goal ever quicker, a window of pieces at a time and from the front, which is flown first. The
 * first sweep rounds off a path's corners, and later ones grow new regions round the pieces and cut them finer.
 *
 * `spans` is proven after every step, and any step may be abandoned and made again.
 */
export class Refiner {
  isFinished = false;

  readonly #conditions: Conditions;
  readonly #first: State;
  readonly #margin: Margin | undefined;
  /** From the first state to rest. Null while no way to come to rest is known. */
  #head: readonly Span[] | null;
  /** The corners after the head, and the way to each from rest at the one before. */
  #corners: readonly Corner[];
  #legs: readonly (readonly Span[])[] = [];
  /** The most corners that the next window takes. It falls when a window fails. */
  #mostCorners = Infinity;
  /** A corner that no curve fits round. */
  #stop: Corner | null = null;
  /** No window of this sweep begins before this span of the head. */
  #done = 0;
  #durationBeforeSweep = Infinity;

  /** `head` is proven. Without one, the first corner is a point ahead of the moving state. */
  constructor(
    conditions: Conditions,
    first: State,
    head: readonly Span[] | null,
    corners: readonly Corner[],
    margin?: Margin,
  ) {
    this.#margin = margin;
    this.#conditions = conditions;
    this.#first = first;
    this.#head = head;
    this.#corners = corners;
  }

  get spans(): Span[] | null {
    return this.#head && this.#legs.length === this.#corners.length ? this.#head.concat(...this.#legs) : null;
  }

  /** Whether the first sweep is still under way. */
  get stopsAtCorners(): boolean {
    return !this.isFinished && this.#corners.length > 0;
  }

  /** The first step, which needs no optimiser: after the head, the vehicle stops at each corner. */
  *stopAtCorners(): Sliced<void> {
    const conditions = this.#conditions, legs: Span[][] = [];
    let from = this.#head ? this.#headEnd : this.#corners[0].point;
    for (const { point, isVia } of this.#corners) {
      const leg: Span[] = (legs.length < QUICK_LEGS ? flyLeg : glideLeg)(from, point, conditions.dynamics);
      if (isVia && leg.length > 0) leg.push({ ...leg.pop()!, endsAtVia: true });
      if (!(yield* isProven(conditions, atRest(from), leg, atRest(point)))) return void (this.isFinished = true);
      legs.push(leg);
      from = point;
    }
    this.#legs = legs;
    // Nothing is quicker than this for one straight leg.
    this.isFinished = this.#head?.length === 0 && legs.length <= 1;
  }

  *step(optimiser: Optimiser): Sliced<void> {
    if (this.#corners.length > 0) yield* this.#roundCorners(optimiser);
    else yield* this.#polish(optimiser);
  }

  get #headEnd(): Point {
    return this.#head!.length > 0 ? endOf(this.#head!.at(-1)!) : this.#first.position;
  }

  /** Optimises the end of the head together with the next corners, and comes to rest at the last of them. */
  *#roundCorners(optimiser: Optimiser): Sliced<void> {
    const { dynamics } = this.#conditions, head = this.#head, start = head ? this.#overlapBefore(head.length) : 0;
    const overlap = head ? this.#draftsOf(start, head.length) : [];
    const from = head ? this.#headEnd : this.#first.position;
    const draft = (corners: readonly Corner[]): Draft[] =>
      head ? draftLegs(from, 0, corners, dynamics) : draftFromMotion(this.#first, corners, dynamics);
    let count = Math.min(this.#corners.length, this.#mostCorners, WINDOW / 2),
      legs = draft(this.#corners.slice(0, count));
    while (count > 1 && overlap.length + legs.length > WINDOW) {
      count = Math.min(count - 1, Math.ceil(count * (WINDOW - overlap.length) / legs.length));
      legs = draft(this.#corners.slice(0, count));
    }
    const nudged = draft(
      yield* nudge(this.#conditions.constraints, optimiser.walls, from, this.#corners.slice(0, count)),
    );
    if (overlap.length + nudged.length <= MAX_WINDOW) legs = nudged;
    const window = {
      first: this.#stateBefore(start),
      drafts: [...overlap, ...legs],
      isWarm: false,
      margin: this.#margin,
    };
    const after = this.#legs[count]?.[0];
    const { spans, crampedAt } = yield* solveWindow(optimiser, this.#conditions, window, head?.[start - 1], after);
    const toBeat = head ? durationOf(head.slice(start).concat(...this.#legs.slice(0, count))) : Infinity;
    if (spans && durationOf(spans) < toBeat) this.#advance([...head?.slice(0, start) ?? [], ...spans], count);
    else if (crampedAt && this.#stopNear(crampedAt, count)) return;
    else if (!head) this.isFinished = true;
    else if (count > 1) this.#mostCorners = count >> 1;
    else this.#advance([...head, ...this.#legs[0]], 1), this.#done = head.length;
    if (this.#corners.length === 0) this.#beginSweep();
  }

  /** Where no curve fits, the vehicle stops at the nearest corner. Says whether that makes the window shorter. */
  #stopNear(point: Point, count: number): boolean {
    const gaps = this.#corners.slice(0, count).map((corner) => distance(corner.point, point));
    const nearest = gaps.indexOf(Math.min(...gaps));
    if (nearest === count - 1 || (nearest === 0 && !this.#head)) return false;
    this.#mostCorners = nearest + 1;
    this.#stop = this.#corners[nearest];
    return true;
  }

  #advance(head: Span[], corners: number): void {
    if (this.#corners[corners - 1] === this.#stop) this.#done = head.length;
    this.#head = head;
    this.#corners = this.#corners.slice(corners);
    this.#legs = this.#legs.slice(corners);
    this.#mostCorners = this.#done === head.length ? Infinity : 2 * this.#mostCorners;
  }

  *#polish(optimiser: Optimiser): Sliced<void> {
    const head = this.#head!, start = this.#done;
    let end = Math.min(start + WINDOW, head.length);
    while (end < head.length && head[end - 2].endsAtVia) end++;
    const drafts = this.#draftsOf(start, end), isLast = end === head.length;
    if (isLast) drafts.push({ ...drafts.pop()!, end: atRest(this.#headEnd) });
    const window = {
      first: this.#stateBefore(start),
      drafts: this.#cutFiner(drafts),
      isWarm: true,
      margin: this.#margin,
    };
    const { spans, roomGained = 0 } = drafts.length < LEAST_WINDOW
      ? {}
      : yield* solveWindow(optimiser, this.#conditions, window, head[start - 1], head[end]);
    const isBetter = spans &&
      (roomGained === 0 ? durationOf(spans) < durationOf(head.slice(start, end)) : roomGained > 0);
    if (isBetter) this.#head = [...head.slice(0, start), ...spans, ...head.slice(end)];
    if (isLast) this.#beginSweep();
    else this.#done = this.#overlapBefore(isBetter ? start + spans.length : end);
  }

  #beginSweep(): void {
    const duration = durationOf(this.#head!);
    this.isFinished = duration > (1 - LEAST_GAIN) * this.#durationBeforeSweep;
    this.#durationBeforeSweep = duration;
    this.#done = 0;
  }

  /** Halves the pieces in which the velocity changes most, as the bounds on a piece are the looser the more it does. */
  #cutFiner(drafts: Draft[]): Draft[] {
    const { shortestPiece } = this.#conditions.dynamics,
      speed = Math.max(...drafts.map(({ end }) => magnitude(end.velocity)));
    let room = (WINDOW + MAX_WINDOW) / 2 - drafts.length;
    return drafts.flatMap((draft, i) => {
      const change = distance(stateOn(draft, 0).velocity, draft.end.velocity);
      if (i < 2 || change < COARSE_CHANGE * speed || draft.duration < 8 * shortestPiece || room-- <= 0) return draft;
      const [early, late] = splitSpan(draft);
      return [draftOf(early), { ...late, end: draft.end }];
    });
  }

  /** Where a window must begin for the vehicle to have time to change its course before a span of the head. */
  #overlapBefore(end: number): number {
    const head = this.#head!, { dynamics } = this.#conditions;
    let start = end;
    for (
      let left = OVERLAP_TIMES * dynamics.timeToReach(dynamics.speed);
      left > 0 && start > Math.max(this.#done, end - MOST_OVERLAP);
    ) {
      left -= head[--start].duration;
    }
    // A via point is no place for a window's second knot, whose control points are fixed.
    while (start < end && head[start].endsAtVia) start++;
    return start;
  }

  #stateBefore(span: number): State {
    if (span === 0) return this.#first;
    return span === this.#head!.length ? atRest(this.#headEnd) : lastState(this.#head![span - 1]);
  }

  #draftsOf(start: number, end: number): Draft[] {
    const spans = this.#head!.slice(start, end);
    return (start === 0 && isMoving(this.#first) ? withOnset(spans, this.#conditions.dynamics) : spans).map(draftOf);
  }
}
