import type { Boxes } from "../../geometry/boxes.ts";
import { clamp, norm, type Point } from "../../geometry/point.ts";

/** Offsets of three vectors in one array, so that an axis can be picked by its number. */
const FROM = 0, TO = 3, WEIGHTS = 6;

/** The cheapest way from one point to another through a portal, which is the rectangle that two cells share. */
export class PortalCrossing {
  /** After `solve`: the point on the portal, and the costs of the straight legs before and after it. */
  x = NaN;
  y = NaN;
  z = NaN;
  costBefore = NaN;
  costAfter = NaN;
  /** The weights are what a unit along each axis costs. Only that of z may differ from 1. */
  readonly #vectors = new Float64Array(9).fill(1, WEIGHTS);

  begin(from: Point, to: Point, climb: number): void {
    const vectors = this.#vectors;
    for (let axis = 0; axis < 3; axis++) vectors[FROM + axis] = from[axis], vectors[TO + axis] = to[axis];
    vectors[WEIGHTS + 2] = climb;
  }

  /** Moves the first point to the one at `points[at]`. */
  startAt(points: Float64Array, at: number): void {
    const vectors = this.#vectors;
    vectors[FROM] = points[at], vectors[FROM + 1] = points[at + 1], vectors[FROM + 2] = points[at + 2];
  }

  endAt(x: number, y: number, z: number): void {
    const vectors = this.#vectors;
    vectors[TO] = x, vectors[TO + 1] = y, vectors[TO + 2] = z;
  }

  /** Moves the second point to a cell's centre, as seen from above, and to the height of the first. */
  endLevelIn(cells: Boxes, cell: number): void {
    const vectors = this.#vectors, at = 6 * cell;
    vectors[TO] = (cells[at] + cells[at + 3]) / 2;
    vectors[TO + 1] = (cells[at + 1] + cells[at + 4]) / 2;
    vectors[TO + 2] = vectors[FROM + 2];
  }

  /**
   * Solves in closed form for the portal to `next` on a face of `cell`.
   *
   * Mirrored in the portal's plane, the way is a straight line. If that misses the portal, the point is on a border that
   * it misses, where unfolding the way about that border makes it straight again.
   */
  solve(cells: Boxes, cell: number, next: number, face: number): void {
    const axis = face < 3 ? face : face - 3, axisU = axis === 0 ? 1 : 0, axisV = axis === 2 ? 1 : 2;
    const a = 6 * cell, b = 6 * next, plane = cells[a + face], vectors = this.#vectors;
    const lowU = Math.max(cells[a + axisU], cells[b + axisU]);
    const lowV = Math.max(cells[a + axisV], cells[b + axisV]);
    const highU = Math.min(cells[a + axisU + 3], cells[b + axisU + 3]);
    const highV = Math.min(cells[a + axisV + 3], cells[b + axisV + 3]);
    const fromU = vectors[FROM + axisU], toU = vectors[TO + axisU], weight = vectors[WEIGHTS + axis];
    const fromV = vectors[FROM + axisV], toV = vectors[TO + axisV], weightV = vectors[WEIGHTS + axisV];
    const before = weight * Math.abs(vectors[FROM + axis] - plane),
      after = weight * Math.abs(vectors[TO + axis] - plane);

    const share = before === 0 ? 0 : before / (before + after);
    const idealU = fromU + share * (toU - fromU), idealV = fromV + share * (toV - fromV);
    const borderU = clamp(idealU, lowU, highU), borderV = clamp(idealV, lowV, highV);
    let u = borderU, v = borderV, best = Infinity;
    if (borderU !== idealU) {
      const near = hypot(before, fromU - borderU), far = hypot(after, toU - borderU);
      v = clamp(fromV + (toV - fromV) * near / (near + far), lowV, highV);
      if (borderV !== idealV) best = hypot(near, weightV * (v - fromV)) + hypot(far, weightV * (toV - v));
    }
    if (borderV !== idealV) {
      const near = hypot(before, weightV * (fromV - borderV)), far = hypot(after, weightV * (toV - borderV));
      const along = clamp(fromU + (toU - fromU) * near / (near + far), lowU, highU);
      if (best === Infinity || hypot(near, along - fromU) + hypot(far, toU - along) < best) u = along, v = borderV;
    }

    const x = this.x = axis === 0 ? plane : u, y = this.y = axis === 0 ? u : axis === 1 ? plane : v;
    const z = this.z = axis === 2 ? plane : v, climb = vectors[WEIGHTS + 2];
    this.costBefore = norm(x - vectors[FROM], y - vectors[FROM + 1], climb * (z - vectors[FROM + 2]));
    this.costAfter = norm(x - vectors[TO], y - vectors[TO + 1], climb * (z - vectors[TO + 2]));
  }
}

/** Never quite zero, so that the shares above are numbers even when both points lie on the border's line. */
function hypot(x: number, y: number): number {
  return Math.sqrt(x * x + y * y + 1e-300);
}
