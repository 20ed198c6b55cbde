import { norm, type Point } from "../../geometry/point.ts";
import { Segment } from "../../geometry/segment.ts";
import { cross, distanceToSegment, minus } from "../../geometry/vector.ts";

/** Three faces of a box, four of the hull, an edge of each in 18 ways, and the way between their nearest points. */
const MAX_AXES = 26;

/** An axis is its unit vector, then the least, the greatest and the middle of the hull along it. */
const AXIS = 6, LEAST = 3, GREATEST = 4, MIDDLE = 5;

/** Of two planes with much the same gap, the one that leaves the seed's middle more room is better. */
const MIDDLE_WEIGHT = 0.02;

/** The convex hull of a cubic's control points, which a region is grown round. Lengths are in voxels. */
export class Seed {
  #points: readonly Point[] = [];
  readonly #chord = new Segment();
  /** How far the hull reaches from the chord. */
  #bulge = NaN;
  /** The box round the hull. */
  readonly #bounds = new Float64Array(6);
  readonly #axes = new Float64Array(AXIS * MAX_AXES);
  /** Zero until a plane is needed. */
  #axisCount = 0;

  set(points: readonly Point[]): void {
    const first = points[0], last = points[3], isSegment = points[1] === first && points[2] === last;
    this.#points = points;
    this.#chord.between(first, last);
    this.#bulge = isSegment
      ? 0
      : Math.max(distanceToSegment(points[1], first, last), distanceToSegment(points[2], first, last));
    this.#axisCount = 0;
    for (let axis = 0; axis < 3; axis++) {
      this.#bounds[axis] = Math.min(first[axis], points[1][axis], points[2][axis], last[axis]);
      this.#bounds[axis + 3] = Math.max(first[axis], points[1][axis], points[2][axis], last[axis]);
    }
  }

  /** A quick test, which misses some boxes that are that far. */
  isFarFrom(boxes: ArrayLike<number>, at: number, gap: number): boolean {
    const bounds = this.#bounds;
    return boxes[at] - bounds[3] > gap || boxes[at + 1] - bounds[4] > gap || boxes[at + 2] - bounds[5] > gap ||
      bounds[0] - boxes[at + 3] > gap || bounds[1] - boxes[at + 4] > gap || bounds[2] - boxes[at + 5] > gap;
  }

  /** The same for all that lies beyond one of a box's six sides. */
  isFarFromSide(side: number, coordinate: number, gap: number): boolean {
    return (side < 3 ? this.#bounds[side] - coordinate : coordinate - this.#bounds[side]) > gap;
  }

  /** At most the distance from the hull to a box. */
  gapTo(box: Int32Array): number {
    return this.#chord.gapTo(box, 0) - this.#bulge;
  }

  /**
   * Writes a plane that touches a box and leaves the hull the most room. Two convex solids that do not overlap are
   * parted along a face's normal or across an edge of each, so those axes find a plane even if the two touch.
   */
  separate(box: Int32Array, planes: Float64Array, to: number): void {
    if (this.#axisCount === 0) this.#listAxes();
    const axes = this.#axes, listed = this.#axisCount, { toBox } = this.#chord;
    this.gapTo(box);
    this.#addAxis(toBox[0], toBox[1], toBox[2]);
    let best = -Infinity;
    for (let at = 0; at < AXIS * this.#axisCount; at += AXIS) {
      for (let sign = 1; sign >= -1; sign -= 2) {
        const x = sign * axes[at], y = sign * axes[at + 1], z = sign * axes[at + 2];
        const offset = x * box[x > 0 ? 0 : 3] + y * box[y > 0 ? 1 : 4] + z * box[z > 0 ? 2 : 5];
        const gap = offset - sign * axes[at + (sign > 0 ? GREATEST : LEAST)];
        const score = gap < -1e-6 ? gap : gap + MIDDLE_WEIGHT * (offset - sign * axes[at + MIDDLE]);
        if (score <= best) continue;
        best = score;
        planes[to] = x, planes[to + 1] = y, planes[to + 2] = z, planes[to + 3] = offset;
      }
    }
    this.#axisCount = listed;
  }

  #listAxes(): void {
    const points = this.#points, isStraight = this.#bulge < 1e-6;
    this.#addAxis(1, 0, 0), this.#addAxis(0, 1, 0), this.#addAxis(0, 0, 1);
    if (isStraight && points[0] === points[3]) return;
    for (let from = 0; from < (isStraight ? 1 : 3); from++) {
      for (let to = isStraight ? 3 : from + 1; to < 4; to++) {
        const edge = minus(points[to], points[from]), x = edge[0], y = edge[1], z = edge[2];
        this.#addAxis(0, z, -y), this.#addAxis(-z, 0, x), this.#addAxis(y, -x, 0);
        for (let third = to + 1; third < 4; third++) this.#addAxis(...cross(edge, minus(points[third], points[from])));
      }
    }
  }

  #addAxis(x: number, y: number, z: number): void {
    const length = norm(x, y, z);
    if (length < 1e-9) return;
    const axes = this.#axes, at = AXIS * this.#axisCount++;
    let least = Infinity, greatest = -Infinity, sum = 0;
    for (let i = 0; i < 4; i++) {
      const point = this.#points[i], height = (x * point[0] + y * point[1] + z * point[2]) / length;
      least = Math.min(least, height), greatest = Math.max(greatest, height), sum += height;
    }
    axes[at] = x / length, axes[at + 1] = y / length, axes[at + 2] = z / length;
    axes[at + LEAST] = least, axes[at + GREATEST] = greatest, axes[at + MIDDLE] = sum / 4;
  }
}
