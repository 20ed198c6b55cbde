import { type Boxes, BoxList } from "../geometry/boxes.ts";
import { BitGrid } from "../grid/bit-grid.ts";
import { CellpathError } from "../support/errors.ts";
import { runToEnd, type Sliced } from "../support/sliced.ts";
import { sortSpatially } from "./box-index.ts";

/** Of one kind. A graph this large is far past any onboard budget, and its file near the limit. */
const MAX_BOXES = 2 ** 23;

const BOXES_PER_SLICE = 32;

/** So many are tested sooner than their tops are looked up. */
const FEW_LAYERS = 2;

export interface CoverOptions {
  /** Keeps P4: the voxels of this grid behind each face of a box are all alike. */
  readonly uniformIn?: BitGrid;
  readonly onShare?: (share: number) => void;
}

/**
 * Covers the clear voxels of `taken` with boxes that do not overlap (P1 and P2), and sets them.
 *
 * Each box starts as the first voxel not yet covered and grows up the three axes in turn. A single voxel has uniform
 * faces, and a mixed face stays mixed however the box grows, so a step that would break a property is simply not taken.
 */
export function coverWithBoxes(taken: BitGrid, options: CoverOptions = {}): Boxes {
  const boxes = new BoxList();
  runToEnd(addCover(taken, boxes, options));
  return sortSpatially(boxes.toBoxes());
}

/** The same in slices, into a list, in the order found. */
export function* addCover(taken: BitGrid, boxes: BoxList, options: CoverOptions = {}): Sliced<void> {
  const [sizeX, sizeY, sizeZ] = taken.size, growth = new Growth(taken, options.uniformIn);
  // Any box in a new one's way also crosses its lowest layer, so the boxes are set a layer at a time, from their footprints.
  const footprints = new BitGrid([sizeX, sizeY, 1]), endingAt: number[][] = [];
  for (let z = 0; z < sizeZ; z++) {
    options.onShare?.(z / sizeZ);
    for (let at = 0, ended = endingAt[z] ?? []; at < ended.length; at += 4) {
      footprints.clearRectangle(ended[at], ended[at + 1], ended[at + 2], ended[at + 3]);
    }
    delete endingAt[z];
    taken.addLayer(z, footprints);
    for (let y = 0; y < sizeY; y++) {
      for (let x = taken.nextClear(0, y, z); x >= 0; x = taken.nextClear(x, y, z)) {
        const box = growth.from(x, y, z);
        taken.fill(x, y, z, box[3], box[4], z + 1);
        if (box[5] > z + 1) {
          footprints.fill(x, y, 0, box[3], box[4], 1);
          (endingAt[box[5]] ??= []).push(x, y, box[3], box[4]);
        }
        boxes.push(box);
        if (boxes.count % BOXES_PER_SLICE === 0) yield;
      }
      refuseTooMany(boxes);
    }
  }
}

export function refuseTooMany(boxes: BoxList): void {
  if (boxes.count <= MAX_BOXES) return;
  throw new CellpathError(
    "too_large",
    `The map needs more than ${MAX_BOXES} cells of one kind. Use a coarser resolution, or remove noise from the map.`,
  );
}

class Growth {
  readonly #taken: BitGrid;
  /** Of the voxels that were taken at first. */
  readonly #tops: Uint16Array;
  readonly #uniformIn: BitGrid | undefined;
  readonly #size: Int32Array;
  readonly #box = new Int32Array(6);
  readonly #probe = new Int32Array(6);
  readonly #step = new Int32Array(3);

  constructor(taken: BitGrid, uniformIn: BitGrid | undefined) {
    this.#taken = taken;
    this.#tops = taken.measureTops();
    this.#uniformIn = uniformIn;
    this.#size = Int32Array.from(taken.size);
  }

  /** Grows the voxel into a box. Steps double until one fails, then halve, so a side takes logarithmically many. */
  from(x: number, y: number, z: number): Int32Array {
    const box = this.#box, step = this.#step;
    box[3] = (box[0] = x) + 1;
    box[4] = (box[1] = y) + 1;
    box[5] = (box[2] = z) + 1;
    step[0] = step[1] = step[2] = 1;
    for (let failedAxes = 0; step[0] + step[1] + step[2] > 0;) {
      for (let axis = 0; axis < 3; axis++) {
        if (step[axis] === 0) continue;
        if (this.#canGrow(axis, step[axis])) box[axis + 3] += step[axis];
        else failedAxes |= 1 << axis;
        step[axis] = failedAxes & (1 << axis) ? step[axis] >> 1 : step[axis] << 1;
      }
    }
    return box;
  }

  #canGrow(axis: number, step: number): boolean {
    const box = this.#box, end = box[axis + 3] + step, grid = this.#uniformIn;
    if (end > this.#size[axis]) return false;
    if (!this.#isClear(this.#slab(axis, box[axis + 3], end))) return false;
    if (!grid) return true;
    if (end < this.#size[axis] && !isUniform(grid, this.#slab(axis, end, end + 1))) return false;
    for (let face = 0; face < 6; face++) {
      const side = face % 3, layer = face < 3 ? box[face] - 1 : box[face];
      if (side === axis || layer < 0 || layer >= this.#size[side]) continue;
      // The strip overlaps the old face by one voxel, which ties it to that face's value.
      const strip = this.#slab(axis, box[axis + 3] - 1, end);
      strip[side + 3] = (strip[side] = layer) + 1;
      if (!isUniform(grid, strip)) return false;
    }
    return true;
  }

  /** Outdoors most of a box is sky, which needs no look but in its lowest layer. The slab is changed. */
  #isClear(slab: Int32Array): boolean {
    if (slab[5] - slab[2] > FEW_LAYERS) {
      const top = this.#taken.topOver(this.#tops, slab[0], slab[1], slab[3], slab[4]);
      slab[5] = Math.min(slab[5], Math.max(top, slab[2] + 1));
    }
    return isAll(this.#taken, 0, slab);
  }

  /** The box's cross-section, from `low` to `high` along an axis. */
  #slab(axis: number, low: number, high: number): Int32Array {
    const probe = this.#probe;
    for (let i = 0; i < 6; i++) probe[i] = this.#box[i];
    probe[axis] = low;
    probe[axis + 3] = high;
    return probe;
  }
}

function isAll(grid: BitGrid, bit: number, box: Int32Array): boolean {
  return grid.isAll(bit, box[0], box[1], box[2], box[3], box[4], box[5]);
}

function isUniform(grid: BitGrid, box: Int32Array): boolean {
  return isAll(grid, grid.get(box[0], box[1], box[2]), box);
}
