import { type Boxes, overlap } from "../../geometry/boxes.ts";
import { BoxIndex, OVERLAPPING } from "../../graph/box-index.ts";

/** Six numbers, as in `Boxes`. */
export type Extent = ArrayLike<number>;

const probe = new Uint16Array(6);

/** Blocked voxels, in the form that cutting cells needs: a box around them, and the boxes in it that stay free. */
export class Cutter {
  readonly hull: Extent;
  readonly gapCount: number;
  readonly #gaps: Boxes | null = null;
  readonly #index: BoxIndex | null = null;

  /** The gaps must be sorted spatially. */
  constructor(hull: Extent, gaps: Boxes) {
    this.hull = hull;
    this.gapCount = gaps.length / 6;
    if (gaps.length > 0) this.#index = new BoxIndex(this.#gaps = gaps);
  }

  /** Whether it blocks any voxel of a box. */
  blocks(box: Extent): boolean {
    if (!overlap(box, this.hull)) return false;
    if (!this.#index) return true;
    const inside = commonPart(box, this.hull);
    let free = 0;
    this.#forEachGap(inside, (part) => void (free += volume(part)));
    return free < volume(inside);
  }

  /** Whether it blocks every voxel of a box. */
  fills(box: Extent): boolean {
    if (!overlap(box, this.hull) || volume(commonPart(box, this.hull)) < volume(box)) return false;
    aim(box);
    return !this.#index?.someNear(probe, 0, OVERLAPPING, 0, () => true);
  }

  /** Adds to `pieces` the boxes that remain of a box, and gives up once they are more than `most`. */
  cut(box: Extent, pieces: Extent[], most: number): void {
    if (!this.blocks(box)) return void pieces.push(box);
    this.#forEachGap(trimTo(this.hull, box, pieces), (part) => pieces.push(part) > most);
  }

  /** Until `visit` returns true. */
  #forEachGap(box: Extent, visit: (part: Extent) => boolean | void): void {
    aim(box);
    this.#index?.someNear(probe, 0, OVERLAPPING, 0, (gap) => visit(commonPart(box, this.#gaps!, 6 * gap)));
  }
}

/** Finds the few cutters that block a box among many. */
export class CutterIndex {
  readonly #hulls: BoxIndex;

  constructor(readonly cutters: readonly Cutter[]) {
    const hulls = new Uint16Array(6 * cutters.length);
    cutters.forEach(({ hull }, i) => hulls.set(hull, 6 * i));
    this.#hulls = new BoxIndex(hulls);
  }

  /** Adds them to a list, in their order. */
  blocking(box: Extent, found: Cutter[] = []): Cutter[] {
    aim(box);
    this.#hulls.someNear(probe, 0, OVERLAPPING, 0, (i) => {
      if (this.cutters[i].blocks(box)) found.push(this.cutters[i]);
    });
    return found;
  }
}

/**
 * Cuts a box down to its part in a hull, and adds what falls off to `pieces`. The largest slab goes first, while it is
 * still whole, which keeps the large pieces large and the slivers short.
 */
export function trimTo(hull: Extent, box: Extent, pieces: Extent[]): number[] {
  const rest = [box[0], box[1], box[2], box[3], box[4], box[5]];
  for (;;) {
    let side = -1, largest = 0;
    for (let face = 0; face < 6; face++) {
      const thickness = face < 3 ? hull[face] - rest[face] : rest[face] - hull[face];
      const share = thickness / (rest[face % 3 + 3] - rest[face % 3]);
      if (share > largest) side = face, largest = share;
    }
    if (side < 0) return rest;
    pieces.push(rest.with((side + 3) % 6, hull[side]));
    rest[side] = hull[side];
  }
}

function aim(box: Extent): void {
  for (let i = 0; i < 6; i++) probe[i] = box[i];
}

export function commonPart(a: Extent, b: Extent, at = 0): number[] {
  return [
    Math.max(a[0], b[at]),
    Math.max(a[1], b[at + 1]),
    Math.max(a[2], b[at + 2]),
    Math.min(a[3], b[at + 3]),
    Math.min(a[4], b[at + 4]),
    Math.min(a[5], b[at + 5]),
  ];
}

export function volume(box: Extent): number {
  return (box[3] - box[0]) * (box[4] - box[1]) * (box[5] - box[2]);
}
