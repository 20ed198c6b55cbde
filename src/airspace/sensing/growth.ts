import type { Point } from "../../geometry/point.ts";
import { BitGrid } from "../../grid/bit-grid.ts";
import { type Clearance, drawGrown } from "../../grid/clearance.ts";
import { type Bits, BLOCK_ROWS, BLOCK_SIDE } from "../cutting/block-bits.ts";

/** Grows voxels by a graph's clearance, a row of 32 at a time. */
export class Growth {
  /** How many voxels one voxel blocks to each side. */
  readonly reach: Point;
  /** How many it blocks along x in the row that is y and z away, at `z × (reach + 1) + y`, or -1 if that row is free. */
  readonly #widths: Int8Array;
  /** By z, the furthest y whose row is not free. */
  readonly #depths: Int8Array;
  /** By width, what the row at hand blocks in the target's row. */
  readonly #widened: Int32Array;

  /** It measures what a build draws around one voxel, so that the two cannot differ. */
  constructor(clearance: Clearance) {
    const { sideReach, verticalReach } = clearance, rows = sideReach + 1, layers = verticalReach + 1;
    const grid = new BitGrid([rows + 1, rows, layers]);
    drawGrown(grid, Uint16Array.of(0, 0, 0, 1, 1, 1), clearance);
    const widthAt = (y: number, z: number): number => grid.nextClear(0, y, z) - 1;
    this.reach = [sideReach, sideReach, verticalReach];
    this.#widths = Int8Array.from({ length: rows * layers }, (_, i) => widthAt(i % rows, Math.floor(i / rows)));
    // The shape is as deep as it is wide.
    this.#depths = Int8Array.from({ length: layers }, (_, z) => widthAt(0, z));
    this.#widened = new Int32Array(rows);
  }

  /** Calls `visit` with the corner of each block that is within reach of a box of the block at `corner`. */
  forEachNear([x, y, z]: Point, box: readonly number[], visit: (x: number, y: number, z: number) => void): void {
    const [wide, deep, high] = this.reach;
    for (let dz = (box[2] - high) & -BLOCK_SIDE; dz < box[5] + high; dz += BLOCK_SIDE) {
      for (let dy = (box[1] - deep) & -BLOCK_SIDE; dy < box[4] + deep; dy += BLOCK_SIDE) {
        for (let dx = (box[0] - wide) & -BLOCK_SIDE; dx < box[3] + wide; dx += BLOCK_SIDE) {
          visit(x + dx, y + dy, z + dz);
        }
      }
    }
  }

  /** Sets what the voxels of `source` block in `target`. The source's corner is x, y and z from the target's. */
  add(target: Bits, source: Bits, x: number, y: number, z: number): void {
    const level = this.reach[0], upright = this.reach[2];
    const firstY = Math.max(-level - y, 0), endY = Math.min(BLOCK_SIDE + level - y, BLOCK_SIDE);
    const firstZ = Math.max(-upright - z, 0), endZ = Math.min(BLOCK_SIDE + upright - z, BLOCK_SIDE);
    // Of a block to the side, only the voxels within reach count.
    const within = Math.min(level + BLOCK_SIDE - Math.abs(x), BLOCK_SIDE);
    if (within <= 0) return;
    const mask = x < 0 ? -1 << BLOCK_SIDE - within : -1 >>> BLOCK_SIDE - within | 0;
    for (let layer = firstZ; layer < endZ; layer++) {
      for (let line = firstY; line < endY; line++) {
        const row = 32 * layer + line, word = source[row] & mask;
        if (word === 0) continue;
        this.#widen(word, x);
        const isInner = line > 0 && line < 31 && layer > 0 && layer < 31 &&
          (word & ~(source[row - 1] & source[row + 1] & source[row - 32] & source[row + 32])) === 0;
        // Whatever such a row would block in other rows, the four around it do.
        if (!isInner) this.#spread(target, y + line, z + layer);
        else if ((y + line | z + layer) >>> 5 === 0) target[row + 32 * z + y] |= this.#widened[level];
      }
    }
  }

  #widen(word: number, x: number): void {
    const widened = this.#widened;
    if (x === 0) {
      for (let width = 0; width < widened.length; width++, word |= word << 1 | word >>> 1) widened[width] = word;
      return;
    }
    const between = Math.abs(x) - BLOCK_SIDE + (x < 0 ? Math.clz32(word) : 31 - Math.clz32(word & -word));
    word = 0;
    for (let width = 0; width < widened.length; width++) {
      if (width > between) word = x < 0 ? word << 1 | 1 : word >> 1 | 1 << 31;
      widened[width] = word;
    }
  }

  #spread(target: Bits, y: number, z: number): void {
    const widths = this.#widths, widened = this.#widened, upright = this.reach[2], top = Math.min(z + upright, 31);
    for (let layer = Math.max(z - upright, 0); layer <= top; layer++) {
      const away = Math.abs(layer - z), depth = this.#depths[away], at = away * widened.length;
      for (let line = Math.max(y - depth, 0), last = Math.min(y + depth, 31); line <= last; line++) {
        target[32 * layer + line] |= widened[widths[at + Math.abs(line - y)]];
      }
    }
  }
}

/** Rounds the set voxels out to cubes whose side is `grain`, a power of two. */
export function coarsen(bits: Bits, grain: number): void {
  for (let half = 1; half < grain; half *= 2) {
    let lows = 0;
    for (let x = 0; x < BLOCK_SIDE; x++) if ((x & half) === 0) lows |= 1 << x;
    for (let row = 0; row < BLOCK_ROWS; row++) bits[row] |= (bits[row] & lows) << half | bits[row] >>> half & lows;
    for (let row = 0; row < BLOCK_ROWS; row++) bits[row] |= bits[row ^ half];
    for (let row = 0; row < BLOCK_ROWS; row++) bits[row] |= bits[row ^ 32 * half];
  }
}
