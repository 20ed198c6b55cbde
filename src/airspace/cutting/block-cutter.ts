import { type Boxes, overlap } from "../../geometry/boxes.ts";
import { keepCompiled } from "../../support/keep-compiled.ts";
import { ALL_BITS, type Bits, BLOCK_ROWS, runMask, spanOf, takeBoxes, WHOLE_BLOCK } from "./block-bits.ts";
import { commonPart, Cutter, CutterIndex, type Extent, trimTo } from "./cutter.ts";

const NO_GAPS = new Uint16Array(), free: Bits = new Int32Array(BLOCK_ROWS);

/** The blocked voxels of one block. Whoever changes them replaces the cutter. */
export class BlockCutter extends Cutter {
  /** About how many cells it costs. */
  pieceCount = 0;
  /** Above 0, and by the block's place. */
  readonly rank: number = NaN;
  readonly #corner: ArrayLike<number>;
  readonly #bits: () => Bits | null;

  /** The hull lies within the block at `corner`. If the bits are gone before the cutter is, it blocks its whole hull. */
  constructor(hull: Extent, corner: ArrayLike<number>, bits: () => Bits | null) {
    super(hull, NO_GAPS);
    this.#corner = corner;
    this.#bits = bits;
    this.rank = 1 + corner[0] + 2 ** 16 * (corner[1] + 2 ** 16 * corner[2]);
  }

  override blocks(box: Extent): boolean {
    return overlap(box, this.hull) && this.#hasOtherThan(0, commonPart(box, this.hull));
  }

  override fills(box: Extent): boolean {
    return super.fills(box) && !this.#hasOtherThan(-1, box);
  }

  /** It cuts around just what it blocks of the box, so a change elsewhere in the block leaves the same pieces. */
  override cut(box: Extent, pieces: Extent[]): void {
    const hull = overlap(box, this.hull) && this.#hullWithin(commonPart(box, this.hull));
    if (!hull) return void pieces.push(box);
    const before = pieces.length, corner = this.#corner, bits = this.#bits() ?? ALL_BITS;
    trimTo(hull, box, pieces);
    const mask = runMask(hull[0] - corner[0], hull[3] - corner[0]), deep = hull[4] - hull[1], high = hull[5] - hull[2];
    const lowest = 32 * (hull[2] - corner[2]) + hull[1] - corner[1], end = lowest + 32 * (high - 1) + deep;
    for (let first = lowest; first < end; first += 32) {
      for (let row = first; row < first + deep; row++) free[row] = ~bits[row] & mask;
    }
    for (let first = lowest; first < end; first += 32) takeBoxes(free, corner, pieces, first, first + deep);
    this.pieceCount += pieces.length - before;
  }

  #hullWithin(box: Extent): number[] | null {
    const corner = this.#corner,
      bits = this.#bits() ?? ALL_BITS,
      mask = runMask(box[0] - corner[0], box[3] - corner[0]);
    const near = box[1] - corner[1], far = box[4] - corner[1], top = box[5] - corner[2];
    let xs = 0, ys = 0, zs = 0;
    for (let z = box[2] - corner[2]; z < top; z++) {
      for (let y = near; y < far; y++) {
        const word = bits[32 * z + y] & mask;
        if (word !== 0) xs |= word, ys |= 1 << y, zs |= 1 << z;
      }
    }
    return spanOf(xs, ys, zs, corner);
  }

  #hasOtherThan(word: number, box: Extent): boolean {
    const corner = this.#corner, bits = this.#bits() ?? ALL_BITS;
    const mask = runMask(box[0] - corner[0], box[3] - corner[0]), deep = box[4] - box[1];
    for (let z = box[2]; z < box[5]; z++) {
      const first = 32 * (z - corner[2]) + box[1] - corner[1];
      for (let row = first; row < first + deep; row++) if (((bits[row] ^ word) & mask) !== 0) return true;
    }
    return false;
  }
}

/**
 * Adds space where the graph has no cell: the voxels of its hull that it does not block. It cuts nothing else, and the
 * other cutters cut what it adds.
 */
export class Opening extends BlockCutter {
  override readonly rank = 0;
  readonly box: Boxes = Uint16Array.from(this.hull);
}

keepCompiled(
  new CutterIndex([
    new BlockCutter(WHOLE_BLOCK, WHOLE_BLOCK, () => null),
    new Opening(WHOLE_BLOCK, WHOLE_BLOCK, () => null),
  ]),
);
