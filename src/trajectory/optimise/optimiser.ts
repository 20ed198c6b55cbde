import { distance, type Point } from "../../geometry/point.ts";
import { minus, plus, times, ZERO } from "../../geometry/vector.ts";
import type { Constraints } from "../../planning/search/constraints.ts";
import type { Sliced } from "../../support/sliced.ts";
import { durationOf, isMoving, type State } from "../bezier.ts";
import { type Dynamics, MARGIN } from "../dynamics.ts";
import { ConvexRegion, MAX_PLANES } from "../../planning/walls/convex-region.ts";
import type { Draft, Span } from "./draft.ts";
import { InteriorPoint } from "./interior-point.ts";
import { type Margin, MarginPlanes } from "./margin-planes.ts";
import {
  ACCELERATION,
  BLOCK,
  EARLY_POINT,
  JERK,
  KINDS,
  KNOT,
  LATE_POINT,
  LOG_DURATION,
  Spline,
  VELOCITY,
} from "./spline.ts";
import { Walls } from "../../planning/walls/walls.ts";

/** The most pieces that are optimised together. */
export const MAX_WINDOW = 96;

/** Half of the planes are for a margin. The system backs only those in use. */
const CONSTRAINTS_PER_PIECE = 8 * MAX_PLANES + 9;

// Times below are in units of a window's typical time, which is about how long the vehicle takes to reach its speed.

/** Where the barrier and the least slack begin, for a guess and for pieces that were optimised before. */
const COLD = { barrier: 1e-2, slack: 0.2 }, WARM = { barrier: 1e-3, slack: 0.02 };

/** The barrier ends here, and a whole Newton step lowers it by this share. */
const FINAL_BARRIER = 5e-5, BARRIER_FALL = 0.8;

/** Solving ends when a step gains less than this share of the duration. Most windows take under ten steps. */
const TOLERANCE = 1e-3, MAX_STEPS = 40;

/** Walls cost the most to break, so that a window that cannot be flown still gives clear seeds for new regions. */
const LIMIT_PRICE = 20, WALL_PRICE = 200;

/** A margin is worth more than the time that cutting into it saves, and less than a limit. */
const MARGIN_PRICE = 4;

/** As a share of the margin: a smaller change in how far a window falls short of it is none. */
const SAME_ROOM = 0.03;

/** The share of a limit by which a result may pass what it aims at. The rest of the margin is always kept. */
const ALLOWANCE = 0.5 * MARGIN;

/** In voxels: the room kept from a region's planes, and the least that a region reaches. */
const WALL_MARGIN = 0.01, LEAST_REACH = 3;

/** A stretch of trajectory to optimise. It keeps its first state and its last draft's. */
export interface Window {
  readonly first: State;
  readonly drafts: readonly Draft[];
  /** Whether the drafts are a trajectory that was optimised before. */
  readonly isWarm: boolean;
  /** Kept where the limits allow, by the pieces that begin from `marginAfter` seconds on. */
  readonly margin?: Margin;
  readonly marginAfter?: number;
}

export interface Optimised {
  readonly spans: Span[];
  /** By how much the worst constraint is broken, or zero. */
  readonly violation: number;
  /** The spans that did not fit in their regions. */
  readonly cramped: ReadonlySet<number>;
  /** 1 if it keeps its margin clearly better than its drafts did, -1 if clearly worse, or else 0. */
  readonly roomGained: number;
}

/** Makes a window as quick as it can be within convex regions round its drafts. It holds the memory for one at a time. */
export class Optimiser {
  readonly #spline = new Spline(MAX_WINDOW);
  readonly #solver = new InteriorPoint(this.#spline, CONSTRAINTS_PER_PIECE * MAX_WINDOW);
  readonly walls = new Walls();
  readonly #region = new ConvexRegion(this.walls);
  #marginPlanes: MarginPlanes | undefined;
  readonly #best = this.#spline.variables.slice();
  #vias: readonly { readonly knot: number; readonly point: Point }[] = [];

  /** Nothing is proven about the result. */
  *optimise(constraints: Constraints, dynamics: Dynamics, window: Window): Sliced<Optimised> {
    const solver = this.#solver, { first, drafts } = window;
    const typical = Math.min(dynamics.timeToReach(dynamics.speed), durationOf(drafts) / 2);
    this.#vias = drafts.slice(0, -1).flatMap(({ endsAtVia, end }, piece) =>
      endsAtVia ? { knot: piece + 1, point: minus(end.position, first.position) } : []
    );
    this.#place(window);
    this.#evaluate();
    solver.clear(pinnedVariables(constraints, window), this.#vias.map(({ knot }) => KINDS * knot + KNOT));
    this.#addLimits(dynamics, typical);
    const unit = yield* this.#addRegions(constraints, dynamics, window, typical);
    const lacked = window.margin ? solver.softExcess() : 0;

    const fits = yield* this.#descend(window.isWarm ? WARM : COLD, typical), cramped = new Set<number>();
    for (const record of fits ? [] : solver.brokenRecords()) {
      const k = Math.floor(record / KINDS), kind = record % KINDS;
      if (kind === KNOT) cramped.add(k);
      if (kind === KNOT || kind === EARLY_POINT || kind === LATE_POINT) cramped.add(k - 1);
    }
    const { voxels = Infinity } = window.margin ?? {}, { resolution } = constraints.space.frame;
    const gain = window.margin ? (lacked - solver.softExcess()) * unit / (voxels * resolution) : 0;
    const roomGained = Math.abs(gain) > SAME_ROOM ? Math.sign(gain) : 0;
    return { spans: this.#spans(window), violation: fits ? 0 : solver.violation, cramped, roomGained };
  }

  /** Leaves the spline at the quickest step that kept every constraint, or else at the last. Says which. */
  *#descend({ barrier, slack }: typeof COLD, typical: number): Sliced<boolean> {
    const spline = this.#spline, solver = this.#solver, finalBarrier = FINAL_BARRIER * typical;
    let quickest = Infinity, lastDuration = Infinity, lastViolation = Infinity;
    solver.begin(barrier * typical, slack);
    for (let step = 0; step < MAX_STEPS; step++) {
      solver.assemble();
      yield;
      solver.advance();
      this.#evaluate();
      solver.linearise();
      const { violation, stepShare } = solver, { totalDuration: duration } = spline;
      if (violation <= 0 && duration < quickest) quickest = duration, this.#best.set(spline.variables);
      const isSettled = solver.barrier <= finalBarrier &&
        Math.abs(lastDuration - duration) < TOLERANCE * duration * stepShare &&
        (violation <= 0 || Math.abs(violation - lastViolation) < 0.02 * violation);
      if (isSettled || Number.isNaN(duration)) break;
      lastDuration = duration, lastViolation = violation;
      solver.barrier = Math.max(solver.barrier * (1 - BARRIER_FALL * stepShare), finalBarrier);
      yield;
    }
    if (quickest < Infinity) spline.variables.set(this.#best), spline.evaluate();
    return quickest < Infinity;
  }

  /** A step keeps a knot on its via point only to first order, so this puts it back. */
  #evaluate(): void {
    const spline = this.#spline;
    spline.evaluate();
    for (const { knot, point } of this.#vias) spline.moveKnot(knot, point);
    if (this.#vias.length > 0) spline.evaluate();
  }

  /** Sets the spline to the drafts, in metres from the window's first point. */
  #place({ first, drafts }: Window): void {
    const spline = this.#spline, count = spline.pieceCount = drafts.length;
    const duration = (piece: number): number => drafts[piece]?.duration ?? 0;
    // A control point is the blossom of the curve at three knots, which are given here as times from a known state.
    const place = (index: number, { position, velocity, acceleration }: State, early: number, late: number): void => {
      const shift = plus(times(velocity, (early + late) / 3), acceleration, early * late / 6);
      spline.setControlPoint(index, plus(minus(position, first.position), shift));
    };
    for (const [piece, { duration, end }] of drafts.entries()) {
      spline.setDuration(piece, duration);
      place(piece + 2, end, -duration, drafts[piece + 1]?.duration ?? 0);
    }
    const last = drafts[count - 1].end;
    place(0, first, 0, 0);
    place(1, first, 0, duration(0));
    place(2, first, duration(0), duration(0) + duration(1));
    place(count, last, -duration(count - 1), -duration(count - 1) - duration(count - 2));
    place(count + 2, last, 0, 0);
  }

  /** The vectors that the end states fix are left out, here and in the regions. */
  #addLimits(dynamics: Dynamics, typical: number): void {
    const spline = this.#spline, solver = this.#solver, count = spline.pieceCount;
    const { speed, acceleration, jerk, climb, descent } = dynamics;
    const shortest = Math.log(Math.max(2 * dynamics.shortestPiece, 0.002));
    for (let k = 0; k < count; k++) {
      const record = KINDS * k, price = LIMIT_PRICE * Math.max(typical, spline.duration(k), spline.duration(k - 1));
      if (k >= 2) {
        solver.addBall(record + VELOCITY, ZERO, speed, ALLOWANCE, price);
        if (climb < speed) solver.addPlane(record + VELOCITY, 0, 0, 1 / climb, 1, ALLOWANCE, price);
        if (descent < speed) solver.addPlane(record + VELOCITY, 0, 0, -1 / descent, 1, ALLOWANCE, price);
      }
      if (k >= 1) solver.addBall(record + ACCELERATION, ZERO, acceleration, ALLOWANCE, price);
      solver.addBall(record + JERK, ZERO, jerk, dynamics.hasJerkLimit ? ALLOWANCE : 1, price);
      solver.addPlane(record + LOG_DURATION, -1, 0, 0, -shortest, Math.LN2, price);
    }
  }

  /** Gives the metres that the planes count in. */
  *#addRegions(constraints: Constraints, dynamics: Dynamics, window: Window, typical: number): Sliced<number> {
    const { first, drafts, marginAfter = 0 } = window;
    const solver = this.#solver,
      region = this.#region,
      { planes } = region,
      { origin, resolution } = constraints.space.frame;
    const inVoxels = (point: Point): Point => times(minus(point, origin), 1 / resolution),
      zero = inVoxels(first.position);
    const brakingDistance = dynamics.acceleration * typical * typical / 2;
    // Distances count in a unit that makes them about as large as the other constraints' values.
    const unit = Math.max(brakingDistance / 2, resolution);
    const margin = WALL_MARGIN * resolution / unit, price = WALL_PRICE * typical;
    let marginPlanes: MarginPlanes | undefined;
    const stayInside = (record: number, seed: Point): void => {
      marginPlanes?.forEachPlane(inVoxels(seed), (x, y, z, limit) => {
        const offset = (limit - x * zero[0] - y * zero[1] - z * zero[2]) * resolution / unit;
        solver.addPlane(record, x / unit, y / unit, z / unit, offset, Infinity, MARGIN_PRICE * typical);
      });
      for (let at = 0; at < 4 * region.planeCount; at += 4) {
        const x = planes[at], y = planes[at + 1], z = planes[at + 2];
        const offset = (planes[at + 3] - x * zero[0] - y * zero[1] - z * zero[2]) * resolution / unit;
        solver.addPlane(record, x / unit, y / unit, z / unit, offset - margin, margin, price);
      }
    };
    let reachBefore = NaN, begins = 0;
    for (const [piece, { points, duration }] of drafts.entries()) {
      const wanted = Math.max(brakingDistance / 2, distance(points[0], points[3]) / 8, LEAST_REACH * resolution);
      region.grow(constraints, points.map(inVoxels), wanted / resolution);
      marginPlanes = window.margin && begins >= marginAfter ? this.#marginPlanes ??= new MarginPlanes() : undefined;
      const held = marginPlanes?.grow(constraints, points.map(inVoxels), region.reach, window.margin!);
      const reach = Math.max(Math.min(region.reach, Math.max(held ?? Infinity, LEAST_REACH / 2)), 0.1) * resolution,
        record = KINDS * piece,
        next = record + KINDS;
      const stayNear = (record: number, seed: Point, radius: number): void =>
        solver.addBall(record, minus(seed, first.position), radius, 0.1, price);
      if (piece > 0) {
        stayInside(record + KNOT, points[0]), stayNear(record + KNOT, points[0], Math.min(reach, reachBefore));
      }
      if (piece > 0 && piece < drafts.length - 1) {
        stayInside(next + EARLY_POINT, points[1]), stayNear(next + EARLY_POINT, points[1], reach);
        stayInside(next + LATE_POINT, points[2]), stayNear(next + LATE_POINT, points[2], reach);
      }
      if (piece < drafts.length - 1) stayInside(next + KNOT, points[3]);
      reachBefore = reach;
      begins += duration;
      yield;
    }
    return unit;
  }

  #spans({ first, drafts }: Window): Span[] {
    const spline = this.#spline, spans: Span[] = [];
    const pointAt = (kind: number, k: number): Point => plus(first.position, spline.vector(kind, k));
    let from = first.position;
    for (const [piece, { end, endsAtVia }] of drafts.entries()) {
      const to = endsAtVia || piece === drafts.length - 1 ? end.position : pointAt(KNOT, piece + 1);
      const points = [from, pointAt(EARLY_POINT, piece + 1), pointAt(LATE_POINT, piece + 1), to];
      spans.push({ duration: spline.duration(piece), points, endsAtVia });
      from = to;
    }
    return spans;
  }
}

/** Three control points hold each end's state, and if it moves, so do two durations. Level flight holds every height. */
function pinnedVariables({ floor, ceiling }: Constraints, { first, drafts }: Window): number[] {
  const count = drafts.length, pinned: number[] = [];
  const firstFree = isMoving(first) ? 2 : 0, lastFree = count - (isMoving(drafts[count - 1].end) ? 3 : 1);
  for (let block = 0; block < count + 4; block++) {
    if (block - 2 < firstFree || block - 2 > lastFree) pinned.push(BLOCK * block);
    if (block < 3 || block >= count) pinned.push(BLOCK * block + 1, BLOCK * block + 2, BLOCK * block + 3);
    else if (floor === ceiling[2]) pinned.push(BLOCK * block + 3);
  }
  return pinned;
}
