import { type Boxes, MAX_COORDINATE } from "./boxes.ts";
import { clamp, type Point } from "./point.ts";

/** A part of space, in voxels. If it meets a box it also meets every box around that one, so an index can prune. */
export interface Region {
  /** Whether it meets the box whose six coordinates start at `boxes[at]`. */
  meets(boxes: Boxes, at: number): boolean;
}

/** A closed box: it meets the boxes that it only touches, too. */
export class BoxRegion implements Region {
  readonly #box = new Float64Array(6);

  /** Becomes the box at `boxes[at]`, larger by `margin` on every side. A margin of -0.5 leaves out mere touching. */
  around(boxes: ArrayLike<number>, at: number, margin: number): this {
    for (let axis = 0; axis < 3; axis++) {
      this.#box[axis] = boxes[at + axis] - margin;
      this.#box[axis + 3] = boxes[at + axis + 3] + margin;
    }
    return this;
  }

  atPoint(point: Point): this {
    for (let axis = 0; axis < 3; axis++) this.#box[axis] = this.#box[axis + 3] = point[axis];
    return this;
  }

  meets(boxes: Boxes, at: number): boolean {
    const box = this.#box;
    return boxes[at] <= box[3] && boxes[at + 3] >= box[0] && boxes[at + 1] <= box[4] && boxes[at + 4] >= box[1] &&
      boxes[at + 2] <= box[5] && boxes[at + 5] >= box[2];
  }
}

/**
 * The interior of the convex hull of two boxes, which is the union of the boxes interpolated between them. Another
 * box meets it when six strict inequalities in the interpolation's one variable hold together. The test is exact:
 * quotients of 16-bit integers that differ, differ by far more than a division's rounding.
 */
export class HullRegion implements Region {
  // The high corner is negated, so that all six inequalities read `from + t × change < limit`.
  readonly #from = new Int32Array(6);
  readonly #change = new Int32Array(6);

  between(boxes: Boxes, a: number, b: number): this {
    for (let i = 0; i < 6; i++) {
      const sign = i < 3 ? 1 : -1;
      this.#from[i] = sign * boxes[6 * a + i];
      this.#change[i] = sign * (boxes[6 * b + i] - boxes[6 * a + i]);
    }
    return this;
  }

  meets(boxes: Boxes, at: number): boolean {
    let after = 0, before = 1;
    for (let i = 0; i < 6; i++) {
      const room = (i < 3 ? boxes[at + i + 3] : -boxes[at + i - 3]) - this.#from[i], change = this.#change[i];
      if (room > 0) {
        if (change > room) before = Math.min(before, room / change);
      } else if (change < room) after = Math.max(after, room / change);
      else return false;
    }
    return after < before;
  }
}

/** A segment, thickened by a tolerance. After a hit, `enter` and `leave` are the shares of it that bound the overlap. */
export class SegmentRegion implements Region {
  enter = NaN;
  leave = NaN;
  readonly #from = new Float64Array(3);
  readonly #change = new Float64Array(3);
  /** A box of whole voxels around it, which rules most boxes out with no division. */
  readonly #around = new Int32Array(6);
  readonly #tolerance: number;

  constructor(tolerance: number) {
    this.#tolerance = tolerance;
  }

  between(a: Point, b: Point): this {
    const reach = Math.max(this.#tolerance, 0);
    for (let axis = 0; axis < 3; axis++) {
      this.#from[axis] = a[axis];
      this.#change[axis] = b[axis] - a[axis];
      this.#around[axis] = clamp(Math.floor(Math.min(a[axis], b[axis]) - reach), -1, MAX_COORDINATE);
      this.#around[axis + 3] = clamp(Math.ceil(Math.max(a[axis], b[axis]) + reach), -1, MAX_COORDINATE);
    }
    return this;
  }

  meets(boxes: Boxes, at: number): boolean {
    const around = this.#around;
    const slack = (around[3] - boxes[at]) | (around[4] - boxes[at + 1]) | (around[5] - boxes[at + 2]) |
      (boxes[at + 3] - around[0]) | (boxes[at + 4] - around[1]) | (boxes[at + 5] - around[2]);
    if (slack < 0) return false;
    let enter = 0, leave = 1;
    for (let axis = 0; axis < 3; axis++) {
      const low = boxes[at + axis] - this.#tolerance - this.#from[axis];
      const high = boxes[at + axis + 3] + this.#tolerance - this.#from[axis];
      const change = this.#change[axis];
      if (change === 0) {
        if (low > 0 || high < 0) return false;
        continue;
      }
      const first = (change > 0 ? low : high) / change, last = (change > 0 ? high : low) / change;
      if (first > enter) enter = first;
      if (last < leave) leave = last;
      // Written this way round so that a coordinate that is not a number meets nothing.
      if (!(enter <= leave && first <= last)) return false;
    }
    this.enter = enter;
    this.leave = leave;
    return true;
  }
}

/** A closed ball. A search for the nearest box shrinks it as it goes. */
export class BallRegion implements Region {
  constructor(readonly centre: Point, public radius: number) {}

  meets(boxes: Boxes, at: number): boolean {
    let squared = 0;
    for (let axis = 0; axis < 3; axis++) {
      const gap = Math.max(boxes[at + axis] - this.centre[axis], this.centre[axis] - boxes[at + axis + 3], 0);
      squared += gap * gap;
    }
    return squared <= this.radius * this.radius;
  }
}

/** What is near a box of whole voxels, by one measure to its sides and another above and below. */
export class NearBoxRegion implements Region {
  readonly #box = new Int32Array(6);

  /** With a `squaredSideGap` of -1, a box that only touches a side is not near. */
  constructor(readonly squaredSideGap: number, readonly layers: number) {}

  around(boxes: Boxes, at: number): this {
    for (let i = 0; i < 6; i++) this.#box[i] = boxes[at + i];
    return this;
  }

  meets(boxes: Boxes, at: number): boolean {
    const box = this.#box;
    if (boxes[at + 2] >= box[5] + this.layers || boxes[at + 5] <= box[2] - this.layers) return false;
    const x = Math.max(boxes[at] - box[3], box[0] - boxes[at + 3]);
    const y = Math.max(boxes[at + 1] - box[4], box[1] - boxes[at + 4]);
    return (x < 0 && y < 0) || Math.max(x, 0) ** 2 + Math.max(y, 0) ** 2 <= this.squaredSideGap;
  }
}
