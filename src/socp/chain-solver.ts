import { clamp, norm } from "../geometry/point.ts";
import { ConeProgram } from "./cone-program.ts";
import { SmoothedChain } from "./smoothed-chain.ts";

/** Duality gaps, relative to the length, at which skipped boxes are looked at. At the last a solve is complete. */
const GAPS = [3e-3, 1e-4, 1e-9];

/** A rough chain's miss may yet vanish, so it counts only if it is more than this share of the gap. */
const MISS_OF_GAP = 0.01;

/** A larger working set starts from the last chain, with room by its worst miss and at least a share of its length. */
const ROOM_OF_MISS = 0.2, LEAST_ROOM = 1e-5;

/** In the boxes' unit. A segment that comes this close to a box passes through it. */
const TOUCH = 1e-9;

/** In the boxes' unit. An interior-point method never quite reaches a side, so a point this close is put on it. */
const ON_SIDE = 1e-5;

/** A solve takes some 20 steps. This many means that rounding has stalled it, and its chain is feasible anyway. */
const MAX_STEPS = 80;

/** Newton steps times boxes in one call of `advance`: about 50 µs. */
const WORK_PER_SLICE = 512;

/** A rough solve looks at the skipped boxes after so many steps, and does so at most so many times. */
const ROUGH_STEPS = 4, ROUGH_ROUNDS = 12;
/** It ends with a step that gains less than this share, and no miss above this, in the boxes' unit. */
const ROUGH_GAIN = 1e-5, ROUGH_MISS = 0.01;

/** One round of a rough solve cannot pause, and takes some 0.3 ms for this many boxes. */
export const MOST_ROUGH_BOXES = 2048;

export type SolveState = "running" | "solved" | "cut off";

/**
 * Finds the shortest chain of points, one in each of a sequence of boxes. Boxes may be flat, or single points.
 *
 * Most boxes do not bend the chain, so only a working set of them goes into the cone program. Leaving boxes out can
 * only shorten the optimum, so the program's bound holds for the whole sequence. Each segment that misses a skipped
 * box adds the one that it misses most, and when none does the chain is optimal.
 *
 * Use: `reset`, fill `boxes`, mark likely bends in `isKept`, then `advance` until it stops giving "running".
 */
export class ChainSolver {
  /** Six numbers per box, low corner first. The first and the last box must be single points. */
  boxes: Float64Array = new Float64Array();
  /** Per box, 1 if it is in the working set. Once solved, the chain bends only at such boxes. */
  isKept: Uint8Array = new Uint8Array();
  /** Once solved, a point in each box. */
  points: Float64Array = new Float64Array();
  /** Once solved, the chain's length. */
  length = NaN;
  /** At any time, no chain through the boxes is shorter. */
  bound = NaN;

  #program = new ConeProgram(64);
  #smoothed = new SmoothedChain(64);
  #rounds = 0;
  #count = 0;
  /** The boxes in the cone program, or 0 if the working set has yet to be loaded. */
  #kept = 0;
  #steps = 0;
  /** A position in `GAPS`. */
  #stage = 0;
  /** How far inside their boxes the next working set starts from `points`, or 0 if it starts from the centres. */
  #room = 0;

  /** Makes room for `count` boxes. */
  reset(count: number): void {
    if (count > this.isKept.length) {
      const capacity = Math.max(256, 2 * count);
      this.boxes = new Float64Array(6 * capacity);
      this.points = new Float64Array(3 * capacity);
      this.isKept = new Uint8Array(capacity);
    }
    this.isKept.fill(0, 0, count);
    this.isKept[0] = this.isKept[count - 1] = 1;
    this.#count = count;
    this.#kept =
      this.bound =
      this.#room =
      this.#rounds =
        0;
  }

  /** Does a slice of work. Gives "cut off" as soon as the bound shows that no chain is shorter than `cutoff`. */
  advance(cutoff: number): SolveState {
    for (let work = 0; work < WORK_PER_SLICE; work += this.#kept) {
      if (this.#kept === 0) {
        this.#loadWorkingSet();
        continue;
      }
      const program = this.#program, outcome = program.step();
      if (outcome === "paused") break;
      const isStalled = outcome === "stalled" || ++this.#steps >= MAX_STEPS;
      if (program.bound > this.bound) this.bound = program.bound;
      if (this.bound >= cutoff) return "cut off";
      const gap = GAPS[this.#stage] * program.length;
      if (!isStalled && program.length - program.bound > gap) continue;

      const isFinal = isStalled || this.#stage === GAPS.length - 1;
      this.#readKeptPoints(program);
      work += this.#count >> 2;
      this.#room = LEAST_ROOM * program.length;
      if (this.#threadSkippedBoxes(isFinal ? TOUCH : MISS_OF_GAP * gap)) this.#kept = 0;
      else if (isFinal) return this.#finish();
      else this.#stage++;
    }
    return "running";
  }

  /**
   * Like `advance`, but several times quicker, from a guess at the kept boxes' `points`. The chain passes through every
   * box all the same. It is mostly within 10⁻⁴ of the shortest, but nothing proves that, and `bound` stays 0.
   */
  advanceRoughly(): SolveState {
    const kept = this.#countKept();
    if (kept > this.#smoothed.capacity) this.#smoothed = new SmoothedChain(2 * kept);
    const chain = this.#smoothed;
    this.#copyKept(chain, kept);
    chain.begin(kept);
    let isSettled = false;
    for (let step = 0; step < ROUGH_STEPS && !isSettled; step++) isSettled = chain.step() <= ROUGH_GAIN * chain.length;
    this.#readKeptPoints(chain);
    if ((this.#threadSkippedBoxes(ROUGH_MISS) || !isSettled) && ++this.#rounds < ROUGH_ROUNDS) return "running";
    // The chain now bends to each box that it still misses.
    while (this.#threadSkippedBoxes(TOUCH));
    return this.#finish();
  }

  #loadWorkingSet(): void {
    const kept = this.#countKept();
    if (kept > this.#program.capacity) this.#program = new ConeProgram(2 * kept);
    this.#copyKept(this.#program, kept);
    if (this.#room > 0) this.#program.beginAtPoints(kept, this.#room);
    else this.#program.begin(kept);
    this.#kept = kept;
    this.#steps = this.#stage = 0;
  }

  #countKept(): number {
    let kept = 0;
    for (let i = 0; i < this.#count; i++) kept += this.isKept[i];
    return kept;
  }

  #copyKept({ boxes: chosen, points }: ConeProgram | SmoothedChain, kept: number): void {
    const { boxes, isKept } = this;
    for (let i = 0, to = 0; i < this.#count; i++) {
      if (!isKept[i]) continue;
      for (let at = 0; at < 6; at++) chosen[6 * to + at] = boxes[6 * i + at];
      for (let axis = 0; axis < 3; axis++) points[3 * to + axis] = this.points[3 * i + axis];
      to++;
    }
    for (let axis = 0; axis < 3; axis++) pinIfLevel(chosen, kept, axis);
  }

  #readKeptPoints({ points: solved, length }: ConeProgram | SmoothedChain): void {
    const { boxes, points, isKept } = this, reach = Math.min(ON_SIDE, 1e-7 * length);
    for (let i = 0, from = 0; i < this.#count; i++) {
      if (!isKept[i]) continue;
      for (let axis = 0; axis < 3; axis++) {
        const low = boxes[6 * i + axis], high = boxes[6 * i + axis + 3], value = solved[from++];
        const side = value - low <= high - value ? low : high;
        points[3 * i + axis] = Math.abs(side - value) <= reach ? side : value;
      }
    }
  }

  /** Places a point in every skipped box. Says whether a miss of more than `allowed` grew the working set. */
  #threadSkippedBoxes(allowed: number): boolean {
    let hasGrown = false;
    for (let from = 0, to = 1; to < this.#count; to++) {
      if (!this.isKept[to]) continue;
      const missed = this.#threadSegment(from, to, allowed);
      if (missed >= 0) this.isKept[missed] = 1, hasGrown = true;
      from = to;
    }
    return hasGrown;
  }

  /** Takes the earliest point of the segment in each box in turn. Gives the box that it misses most, or -1. */
  #threadSegment(from: number, to: number, allowed: number): number {
    const { boxes, points } = this;
    let reached = 0, worst = -1, worstMiss = allowed * allowed;
    for (let i = from + 1; i < to; i++) {
      let enter = reached, leave = 1, across = -1;
      for (let axis = 0; axis < 3; axis++) {
        const begin = points[3 * from + axis], change = points[3 * to + axis] - begin;
        const low = boxes[6 * i + axis] - begin, high = boxes[6 * i + axis + 3] - begin;
        if (change === 0) continue;
        const over = 1 / change, slack = change > 0 ? TOUCH / 4 : -TOUCH / 4;
        enter = Math.max(enter, ((change > 0 ? low : high) - slack) * over);
        leave = Math.min(leave, ((change > 0 ? high : low) + slack) * over);
        if (low === high) across = clamp(low * over, reached, 1);
      }
      const share = enter <= leave ? enter : across >= 0 ? across : clamp((enter + leave) / 2, reached, 1);
      let miss = 0;
      for (let axis = 0; axis < 3; axis++) {
        const begin = points[3 * from + axis], onSegment = begin + share * (points[3 * to + axis] - begin);
        const inBox = points[3 * i + axis] = clamp(onSegment, boxes[6 * i + axis], boxes[6 * i + axis + 3]);
        miss += (inBox - onSegment) * (inBox - onSegment);
      }
      if (miss > worstMiss) worst = i, worstMiss = miss;
      if (miss <= allowed * allowed) reached = share;
    }
    if (worst >= 0) this.#room = Math.max(this.#room, ROOM_OF_MISS * Math.sqrt(worstMiss));
    return worst;
  }

  #finish(): SolveState {
    const { points } = this;
    let length = 0;
    for (let p = 0; p < 3 * (this.#count - 1); p += 3) {
      length += norm(points[p + 3] - points[p], points[p + 4] - points[p + 1], points[p + 5] - points[p + 2]);
    }
    this.length = length;
    return "solved";
  }
}

/** If every box allows the one value that both ends have on an axis, the optimum keeps it, and should do so exactly. */
function pinIfLevel(boxes: Float64Array, count: number, axis: number): void {
  const level = boxes[axis];
  for (let at = axis; at < 6 * count; at += 6) if (boxes[at] > level || boxes[at + 3] < level) return;
  for (let at = axis; at < 6 * count; at += 6) boxes[at] = boxes[at + 3] = level;
}
