import { overlap } from "../../geometry/boxes.ts";
import { ALL_BITS, type Bits, BLOCK_ROWS, runMask, takeBoxes } from "./block-bits.ts";
import { commonPart, Cutter, type Extent, trimTo } from "./cutter.ts";

const NO_GAPS = new Uint16Array(), free: Bits = new Int32Array(BLOCK_ROWS);

/** The blocked voxels of one block. Whoever changes them replaces the cutter. */
export class BlockCutter extends Cutter {
  /** About how many cells it costs. */
  pieceCount = 0;
  readonly #corner: ArrayLike<number>;
  readonly #bits: () => Bits | null;

  /** The hull lies within the block at `corner`. If the bits are gone before the cutter is, it blocks its whole hull. */
  constructor(hull: Extent, corner: ArrayLike<number>, bits: () => Bits | null) {
    super(hull, NO_GAPS);
    this.#corner = corner;
    this.#bits = bits;
  }

  override blocks(box: Extent): boolean {
    return overlap(box, this.hull) && this.#hasOtherThan(0, commonPart(box, this.hull));
  }

  override fills(box: Extent): boolean {
    return super.fills(box) && !this.#hasOtherThan(-1, box);
  }

  override cut(box: Extent, pieces: Extent[]): void {
    if (!this.blocks(box)) return void pieces.push(box);
    const before = pieces.length, inside = trimTo(this.hull, box, pieces);
    const corner = this.#corner, bits = this.#bits() ?? ALL_BITS;
    const mask = runMask(inside[0] - corner[0], inside[3] - corner[0]), deep = inside[4] - inside[1];
    for (let z = inside[2]; z < inside[5]; z++) {
      const first = 32 * (z - corner[2]) + inside[1] - corner[1];
      for (let row = first; row < first + deep; row++) free[row] = ~bits[row] & mask;
    }
    takeBoxes(free, corner, pieces);
    this.pieceCount += pieces.length - before;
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
export class Opening extends BlockCutter {}
