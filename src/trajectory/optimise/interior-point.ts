import type { Point } from "../../geometry/point.ts";
import { BandedMatrix } from "./banded-matrix.ts";
import { BAND, BLOCK, RECORD, type Spline } from "./spline.ts";

/**
 * The fields of a constraint g ≤ 0 on one of the spline's vectors. The gradient and the value are those at the current
 * point. A plane has an offset, and a ball has a centre, an inverse radius and a curvature.
 */
const GRADIENT = 0, VALUE = 3, OFFSET = 4, CURVATURE = 4, CENTRE = 5, INVERSE_RADIUS = 8;
/** g + slack = excess, with both above zero. The multiplier lies between zero and the price of an excess. */
const SLACK = 9, EXCESS = 10, MULTIPLIER = 11, PRICE = 12, SLACK_STEP = 13, EXCESS_STEP = 14, MULTIPLIER_STEP = 15;
/** How far above zero g may be while the true limit still holds. */
const ALLOWANCE = 16;
/** The multiplier's step is target + stiffness × the step of g. */
const TARGET = 17, STIFFNESS = 18;
const CONSTRAINT = 19;

/** The share of the way to the edge of its range that a step may take a slack, an excess or a multiplier. */
const TO_BOUNDARY = 0.98;

/** The largest share by which a step changes a duration. The linear model is poor beyond it. */
const MAX_TIME_STEP = 0.6;

/** Holds a knot on a via point within each step. */
const PIN_STIFFNESS = 1e6;

/**
 * Shortens a spline's duration under constraints on its vectors, by a primal-dual interior-point method with
 * Gauss-Newton steps. Each step solves one banded system.
 *
 * Any constraint may be exceeded at a price. So it can start anywhere, and where the constraints cannot all be met it
 * breaks the cheap ones, as little as it can.
 */
export class InteriorPoint {
  /** The weight of the barrier, in seconds. Each active constraint costs about this much. */
  barrier = NaN;
  /** The largest value of any constraint beyond its allowance. At or below zero, the spline keeps them all. */
  violation = NaN;
  /** The share of the last Newton step that was taken. */
  stepShare = NaN;

  readonly #spline: Spline;
  readonly #constraints: Float64Array;
  /** By constraint: its record. Those of one record follow each other. */
  readonly #records: Int32Array;
  #count = 0;
  #pinnedVariables: number[] = [];
  #pinnedRecords: number[] = [];
  readonly #matrix: BandedMatrix;
  readonly #step: Float64Array;
  readonly #model = new Float64Array(9);

  constructor(spline: Spline, maxConstraints: number) {
    this.#spline = spline;
    this.#constraints = new Float64Array(CONSTRAINT * maxConstraints);
    this.#records = new Int32Array(maxConstraints);
    this.#matrix = new BandedMatrix(spline.variables.length, BAND);
    this.#step = new Float64Array(spline.variables.length);
  }

  /** The records whose constraints are broken. */
  *brokenRecords(): Generator<number> {
    const all = this.#constraints;
    for (let i = 0, at = 0; i < this.#count; i++, at += CONSTRAINT) {
      if (all[at + VALUE] > all[at + ALLOWANCE]) yield this.#records[i];
    }
  }

  /** The largest value, at the spline as it is now, of the constraints that have no end to their allowance. Or 0. */
  softExcess(): number {
    const all = this.#constraints;
    let largest = 0;
    this.linearise();
    for (let at = 0; at < CONSTRAINT * this.#count; at += CONSTRAINT) {
      if (all[at + ALLOWANCE] === Infinity) largest = Math.max(largest, all[at + VALUE]);
    }
    return largest;
  }

  /** Begins a problem in which some variables, and the vectors of some records, stay as they are. */
  clear(pinnedVariables: number[], pinnedRecords: number[]): void {
    this.#count = 0;
    this.#pinnedVariables = pinnedVariables;
    this.#pinnedRecords = pinnedRecords;
  }

  /** (x, y, z) · vector ≤ offset. */
  addPlane(record: number, x: number, y: number, z: number, offset: number, allowance: number, price: number): void {
    const all = this.#constraints, at = this.#add(record, allowance, price);
    all[at + GRADIENT] = x, all[at + GRADIENT + 1] = y, all[at + GRADIENT + 2] = z;
    all[at + OFFSET] = offset;
    all[at + INVERSE_RADIUS] = 0;
  }

  /** The vector is within a radius of a centre. The allowance is a share of the radius. */
  addBall(record: number, centre: Point, radius: number, allowance: number, price: number): void {
    const all = this.#constraints, at = this.#add(record, allowance, price);
    for (let axis = 0; axis < 3; axis++) all[at + CENTRE + axis] = centre[axis];
    all[at + INVERSE_RADIUS] = 1 / radius;
  }

  #add(record: number, allowance: number, price: number): number {
    const at = CONSTRAINT * this.#count;
    this.#records[this.#count++] = record;
    this.#constraints[at + ALLOWANCE] = allowance;
    this.#constraints[at + PRICE] = price;
    return at;
  }

  /** Gives each constraint a slack, an excess and a multiplier that suit a barrier. */
  begin(barrier: number, leastSlack: number): void {
    const all = this.#constraints;
    this.barrier = barrier;
    this.linearise();
    for (let at = 0; at < CONSTRAINT * this.#count; at += CONSTRAINT) {
      const slack = all[at + SLACK] = Math.max(Math.abs(all[at + VALUE]), leastSlack, 2 * barrier / all[at + PRICE]);
      all[at + EXCESS] = barrier / (all[at + PRICE] - (all[at + MULTIPLIER] = barrier / slack));
    }
  }

  /** Works out the constraints' values and gradients. The spline must have been evaluated. */
  linearise(): void {
    const all = this.#constraints, vectors = this.#spline.records, records = this.#records;
    let violation = -Infinity;
    for (let i = 0, at = 0; i < this.#count; i++, at += CONSTRAINT) {
      const vector = RECORD * records[i], inverse = all[at + INVERSE_RADIUS];
      let x = vectors[vector], y = vectors[vector + 1], z = vectors[vector + 2];
      if (inverse === 0) {
        all[at + VALUE] = all[at + GRADIENT] * x + all[at + GRADIENT + 1] * y + all[at + GRADIENT + 2] * z -
          all[at + OFFSET];
      } else {
        // With u in radii, g = √(2 + 2u²) - 2. It is smooth at the centre, and far out grows only as u does.
        x = (x - all[at + CENTRE]) * inverse, y = (y - all[at + CENTRE + 1]) * inverse;
        z = (z - all[at + CENTRE + 2]) * inverse;
        const root = Math.sqrt(2 + 2 * (x * x + y * y + z * z)), slope = 2 * inverse / root;
        all[at + VALUE] = root - 2;
        all[at + GRADIENT] = slope * x, all[at + GRADIENT + 1] = slope * y, all[at + GRADIENT + 2] = slope * z;
        all[at + CURVATURE] = slope * inverse;
      }
      violation = Math.max(violation, all[at + VALUE] - all[at + ALLOWANCE]);
    }
    this.violation = violation;
  }

  /** Sets up the Newton system, with the slacks, excesses and multipliers eliminated. */
  assemble(): void {
    const all = this.#constraints, records = this.#records, count = this.#count, barrier = this.barrier;
    const spline = this.#spline, matrix = this.#matrix, step = this.#step.fill(0), model = this.#model;
    matrix.clear(spline.variableCount);
    for (let i = 0, at = 0; i < count;) {
      const record = records[i];
      let gx = 0, gy = 0, gz = 0, xx = 0, xy = 0, xz = 0, yy = 0, yz = 0, zz = 0, curvature = 0;
      for (; i < count && records[i] === record; i++, at += CONSTRAINT) {
        const multiplier = all[at + MULTIPLIER], spare = all[at + PRICE] - multiplier;
        const shared = 1 / (all[at + SLACK] * spare + all[at + EXCESS] * multiplier);
        const stiffness = all[at + STIFFNESS] = multiplier * spare * shared;
        const target = all[at + TARGET] = stiffness * all[at + VALUE] + barrier * (spare - multiplier) * shared;
        const x = all[at + GRADIENT],
          y = all[at + GRADIENT + 1],
          z = all[at + GRADIENT + 2],
          force = multiplier + target;
        gx += force * x, gy += force * y, gz += force * z;
        xx += stiffness * x * x, xy += stiffness * x * y, xz += stiffness * x * z;
        yy += stiffness * y * y, yz += stiffness * y * z, zz += stiffness * z * z;
        if (all[at + INVERSE_RADIUS] > 0) curvature += multiplier * all[at + CURVATURE];
      }
      model[0] = gx, model[1] = gy, model[2] = gz;
      model[3] = xx + curvature, model[4] = xy, model[5] = xz;
      model[6] = yy + curvature, model[7] = yz, model[8] = zz + curvature;
      spline.addModel(record, model, matrix, step);
    }
    model.fill(0);
    model[3] = model[6] = model[8] = PIN_STIFFNESS;
    for (const record of this.#pinnedRecords) spline.addModel(record, model, matrix, step);
    for (let piece = 0; piece < spline.pieceCount; piece++) {
      // A duration is the exponential of its variable, and so is its own first and second derivative.
      const variable = BLOCK * (piece + 2), duration = spline.duration(piece);
      step[variable] -= duration;
      matrix.entries[matrix.rowAt(variable) + variable] += duration + barrier;
    }
    for (const variable of this.#pinnedVariables) matrix.pin(variable);
  }

  /** Solves the system, and moves as far along the step as keeps slacks, excesses and multipliers in their ranges. */
  advance(): void {
    const all = this.#constraints, records = this.#records, count = this.#count, barrier = this.barrier;
    const spline = this.#spline, step = this.#step, change = this.#model, size = spline.variableCount;
    this.#matrix.solve(step, size);
    // Each is the inverse of the longest step allowed.
    let primal = 0, dual = 0;
    for (let variable = 0; variable < size; variable += BLOCK) {
      primal = Math.max(primal, Math.abs(step[variable]) / MAX_TIME_STEP);
    }
    for (let i = 0, at = 0; i < count; i++, at += CONSTRAINT) {
      if (i === 0 || records[i] !== records[i - 1]) spline.changeOf(records[i], step, change);
      const rise = all[at + GRADIENT] * change[0] + all[at + GRADIENT + 1] * change[1] +
        all[at + GRADIENT + 2] * change[2];
      const multiplier = all[at + MULTIPLIER], slack = all[at + SLACK], excess = all[at + EXCESS];
      const growth = all[at + MULTIPLIER_STEP] = all[at + TARGET] + all[at + STIFFNESS] * rise;
      const spare = all[at + PRICE] - multiplier;
      const slackStep = all[at + SLACK_STEP] = (barrier - slack * growth) / multiplier - slack;
      const excessStep = all[at + EXCESS_STEP] = (barrier + excess * growth) / spare - excess;
      if (-slackStep > primal * slack) primal = -slackStep / slack;
      if (-excessStep > primal * excess) primal = -excessStep / excess;
      if (-growth > dual * multiplier) dual = -growth / multiplier;
      if (growth > dual * spare) dual = growth / spare;
    }
    const primalShare = this.stepShare = Math.min(1, TO_BOUNDARY / primal), dualShare = Math.min(1, TO_BOUNDARY / dual);
    for (let variable = 0; variable < size; variable++) {
      // A duration moves along a straight line, as its logarithm would not: in steady flight the control points are
      // linear in the durations, so the step then stays true however fast the vehicle is.
      const move = primalShare * step[variable];
      spline.variables[variable] += variable % BLOCK === 0 ? Math.log1p(move) : move;
    }
    for (let at = 0; at < CONSTRAINT * count; at += CONSTRAINT) {
      all[at + SLACK] += primalShare * all[at + SLACK_STEP];
      all[at + EXCESS] += primalShare * all[at + EXCESS_STEP];
      all[at + MULTIPLIER] += dualShare * all[at + MULTIPLIER_STEP];
    }
  }
}
