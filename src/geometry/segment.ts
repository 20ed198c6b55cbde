import { norm, type Point } from "./point.ts";

/** A share of a segment that changes less than this has converged. Most do within three rounds. */
const SAME_SHARE = 1e-9, MAX_ROUNDS = 64;

/** A segment, which may be a single point, to measure boxes from. */
export class Segment {
  /** Of the last box measured: how far along the nearest point is, and the way from there to the box. */
  share = NaN;
  readonly toBox = new Float64Array(3);
  /** The start, then the way to the end. */
  readonly #chord = new Float64Array(6);

  between(from: Point, to: Point): this {
    for (let axis = 0; axis < 3; axis++) this.#chord[axis] = from[axis], this.#chord[axis + 3] = to[axis] - from[axis];
    return this;
  }

  /** The distance to the box whose six coordinates start at `boxes[at]`. */
  gapTo(boxes: ArrayLike<number>, at: number): number {
    const chord = this.#chord, x = chord[0], y = chord[1], z = chord[2], dx = chord[3], dy = chord[4], dz = chord[5];
    const x0 = boxes[at], y0 = boxes[at + 1], z0 = boxes[at + 2];
    const x1 = boxes[at + 3], y1 = boxes[at + 4], z1 = boxes[at + 5];
    // The squared distance along the chord is convex, and quadratic between the box's faces: Newton's method in a bracket.
    let share = 0.5, low = -1, high = 2, toX = 0, toY = 0, toZ = 0;
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const px = x + share * dx, py = y + share * dy, pz = z + share * dz;
      toX = px < x0 ? x0 - px : px > x1 ? x1 - px : 0;
      toY = py < y0 ? y0 - py : py > y1 ? y1 - py : 0;
      toZ = pz < z0 ? z0 - pz : pz > z1 ? z1 - pz : 0;
      const pull = toX * dx + toY * dy + toZ * dz;
      if (pull === 0) break;
      if (pull > 0) low = share;
      else high = share;
      let next = share + pull / ((toX !== 0 ? dx * dx : 0) + (toY !== 0 ? dy * dy : 0) + (toZ !== 0 ? dz * dz : 0));
      next = next < 0 ? 0 : next > 1 ? 1 : next;
      if (Math.abs(next - share) < SAME_SHARE) break;
      share = next <= low || next >= high ? (low + high) / 2 : next;
    }
    this.share = share;
    this.toBox[0] = toX, this.toBox[1] = toY, this.toBox[2] = toZ;
    return norm(toX, toY, toZ);
  }
}
