import { clamp } from "../geometry/point.ts";
import { BLOCK, BlockTridiagonal } from "./block-tridiagonal.ts";

/** In the boxes' unit: ε in a segment's smoothed length √(d² + ε²), which has no kink where two points meet. */
const SMOOTHING = 0.03;

/** Added to a segment's stiffness. Without it a point could slide any distance along a straight run. */
const DAMPING = 0.01;

/** The duals start at this share of the segments' directions, which keeps the first step short. */
const FIRST_DUAL = 0.9;

/**
 * Nearly the shortest chain of points, one in each box, in a few steps from a fair guess.
 *
 * This is Newton's method on the smoothed length, with each segment's direction as a variable of its own, which spares
 * it a line search (Chan, Golub and Mulet, 1999). A coordinate that is pulled against a side stays there for the step.
 * Unlike `ConeProgram` it proves nothing, and a step may even lose. But the points are always in their boxes.
 */
export class SmoothedChain {
  /** Six numbers per box, low corner first. The first and the last are single points. Fill both, then `begin`. */
  readonly boxes: Float64Array;
  readonly points: Float64Array;
  /** Smoothed. */
  length = NaN;

  #segments = 0;
  readonly #system: BlockTridiagonal;
  /** Per segment d: s = 1 / √(d² + ε²), the direction u = s d, and the dual w that tends to u. */
  readonly #stiffness: Float64Array;
  readonly #directions: Float64Array;
  readonly #duals: Float64Array;

  /** `capacity` counts boxes, the two ends included. */
  constructor(readonly capacity: number) {
    this.boxes = new Float64Array(6 * capacity);
    this.points = new Float64Array(3 * capacity);
    this.#system = new BlockTridiagonal(capacity);
    this.#stiffness = new Float64Array(capacity);
    this.#directions = new Float64Array(3 * capacity);
    this.#duals = new Float64Array(3 * capacity);
  }

  begin(count: number): void {
    const { boxes, points } = this, { x } = this.#system, segments = this.#segments = count - 1;
    for (let i = 0; i < count; i++) {
      for (let p = 3 * i, at = 6 * i; p < 3 * i + 3; p++, at++) points[p] = clamp(points[p], boxes[at], boxes[at + 3]);
    }
    for (let axis = 0; axis < 3; axis++) x[axis] = x[3 * segments + axis] = 0;
    this.#measure();
    for (let p = 0; p < 3 * segments; p++) this.#duals[p] = FIRST_DUAL * this.#directions[p];
  }

  /** Gives about twice the length that the step meant to gain. */
  step(): number {
    this.#linearise();
    this.#system.eliminate(1, this.#segments);
    this.#system.substitute(1, this.#segments);
    const gain = this.#movePoints();
    this.#moveDuals();
    this.#measure();
    return gain;
  }

  #measure(): void {
    const { points } = this, u = this.#directions;
    let length = 0;
    for (let k = 0, p = 0; k < this.#segments; k++, p += 3) {
      const dx = points[p + 3] - points[p], dy = points[p + 4] - points[p + 1], dz = points[p + 5] - points[p + 2];
      const span = Math.sqrt(dx * dx + dy * dy + dz * dz + SMOOTHING * SMOOTHING), s = this.#stiffness[k] = 1 / span;
      u[p] = s * dx, u[p + 1] = s * dy, u[p + 2] = s * dz;
      length += span;
    }
    this.length = length;
  }

  /** H = s (I - (w uᵀ + u wᵀ) / 2), and the right side is the pull u[i] - u[i-1]. */
  #linearise(): void {
    const { boxes, points } = this, { coupling: h, diagonal, x } = this.#system, u = this.#directions, w = this.#duals;
    for (let k = 0, p = 0, at = 0; k < this.#segments; k++, p += 3, at += BLOCK) {
      const s = this.#stiffness[k], ux = u[p], uy = u[p + 1], uz = u[p + 2], whole = s * (1 + DAMPING);
      const wx = s * w[p], wy = s * w[p + 1], wz = s * w[p + 2];
      h[at] = whole - wx * ux, h[at + 1] = -0.5 * (wx * uy + wy * ux), h[at + 2] = -0.5 * (wx * uz + wz * ux);
      h[at + 3] = whole - wy * uy, h[at + 4] = -0.5 * (wy * uz + wz * uy), h[at + 5] = whole - wz * uz;
    }
    for (let i = 1; i < this.#segments; i++) {
      for (let p = 3 * i, at = 6 * i; p < 3 * i + 3; p++, at++) {
        const pull = x[p] = u[p] - u[p - 3];
        diagonal[p] = points[p] === boxes[pull < 0 ? at : at + 3] ? Infinity : 0;
      }
    }
  }

  /** Leaves in the system's `x` the steps as the boxes cut them short. */
  #movePoints(): number {
    const { boxes, points } = this, { x } = this.#system, u = this.#directions;
    let gain = 0;
    for (let i = 1; i < this.#segments; i++) {
      for (let p = 3 * i, at = 6 * i; p < 3 * i + 3; p++, at++) {
        const moved = clamp(points[p] + x[p], boxes[at], boxes[at + 3]);
        gain += x[p] * (u[p] - u[p - 3]);
        x[p] = moved - points[p];
        points[p] = moved;
      }
    }
    return gain;
  }

  /** w = u + s (Δd - w uᵀΔd). One that leaves the unit ball is mirrored into it, so a wild step stiffens its segment. */
  #moveDuals(): void {
    const { x } = this.#system, u = this.#directions, w = this.#duals;
    for (let k = 0, p = 0; k < this.#segments; k++, p += 3) {
      const s = this.#stiffness[k], ex = x[p + 3] - x[p], ey = x[p + 4] - x[p + 1], ez = x[p + 5] - x[p + 2];
      const along = u[p] * ex + u[p + 1] * ey + u[p + 2] * ez;
      const wx = u[p] + s * (ex - w[p] * along), wy = u[p + 1] + s * (ey - w[p + 1] * along);
      const wz = u[p + 2] + s * (ez - w[p + 2] * along), scale = 1 / Math.max(wx * wx + wy * wy + wz * wz, 1);
      w[p] = scale * wx, w[p + 1] = scale * wy, w[p + 2] = scale * wz;
    }
  }
}
