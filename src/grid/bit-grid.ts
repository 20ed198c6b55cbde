import type { Point } from "../geometry/point.ts";

/**
 * One bit per voxel, packed along x in rows of whole 32-bit words, so a box is tested or filled 32 voxels at a time.
 * Ranges include their low end and exclude their high end, and the caller keeps them inside the grid.
 */
export class BitGrid {
  readonly size: Point;
  readonly #rowWords: number;
  readonly #rows: number;
  readonly #words: Int32Array;

  constructor(size: Point) {
    this.size = size;
    this.#rowWords = (size[0] + 31) >>> 5;
    this.#rows = size[1];
    this.#words = new Int32Array(this.#rowWords * size[1] * size[2]);
  }

  get(x: number, y: number, z: number): number {
    return (this.#words[(z * this.#rows + y) * this.#rowWords + (x >>> 5)] >>> (x & 31)) & 1;
  }

  /** Whether a voxel, which may be outside the grid, is set. */
  has(x: number, y: number, z: number): boolean {
    const { size } = this;
    return x >= 0 && y >= 0 && z >= 0 && x < size[0] && y < size[1] && z < size[2] && this.get(x, y, z) === 1;
  }

  set(x: number, y: number, z: number): void {
    this.#words[(z * this.#rows + y) * this.#rowWords + (x >>> 5)] |= 1 << (x & 31);
  }

  /** Sets every voxel of a box. An empty box sets none. */
  fill(x0: number, y0: number, z0: number, x1: number, y1: number, z1: number): void {
    if (x1 <= x0) return;
    const words = this.#words, rowWords = this.#rowWords;
    const span = ((x1 - 1) >>> 5) - (x0 >>> 5), tail = -1 >>> (-x1 & 31);
    const head = span === 0 ? (-1 << (x0 & 31)) & tail : -1 << (x0 & 31);
    for (let z = z0; z < z1; z++) {
      for (let y = y0, at = (z * this.#rows + y0) * rowWords + (x0 >>> 5); y < y1; y++, at += rowWords) {
        words[at] |= head;
        if (span === 0) continue;
        for (let i = 1; i < span; i++) words[at + i] = -1;
        words[at + span] |= tail;
      }
    }
  }

  /** Whether every voxel of a box that is not empty equals `bit`. */
  isAll(bit: number, x0: number, y0: number, z0: number, x1: number, y1: number, z1: number): boolean {
    const words = this.#words, rowWords = this.#rowWords, wanted = -bit | 0;
    const span = ((x1 - 1) >>> 5) - (x0 >>> 5), tail = (-1 >>> (-x1 & 31)) | 0;
    const head = span === 0 ? (-1 << (x0 & 31)) & tail : -1 << (x0 & 31);
    for (let z = z0; z < z1; z++) {
      for (let y = y0, at = (z * this.#rows + y0) * rowWords + (x0 >>> 5); y < y1; y++, at += rowWords) {
        if (((words[at] ^ wanted) & head) !== 0) return false;
        if (span === 0) continue;
        for (let i = 1; i < span; i++) if (words[at + i] !== wanted) return false;
        if (((words[at + span] ^ wanted) & tail) !== 0) return false;
      }
    }
    return true;
  }

  /** For each word of a layer, the number of layers up to the last in which it has a set voxel. */
  measureTops(): Uint16Array {
    const words = this.#words, tops = new Uint16Array(this.#rowWords * this.#rows);
    for (let z = 1, at = 0; z <= this.size[2]; z++) {
      for (let i = 0; i < tops.length; i++) if (words[at++] !== 0) tops[i] = z;
    }
    return tops;
  }

  /** By `measureTops`: a layer from which up a rectangle is clear. */
  topOver(tops: Uint16Array, x0: number, y0: number, x1: number, y1: number): number {
    let top = 0;
    for (let y = y0, row = y0 * this.#rowWords; y < y1; y++, row += this.#rowWords) {
      for (let word = x0 >>> 5; word <= (x1 - 1) >>> 5; word++) top = Math.max(top, tops[row + word]);
    }
    return top;
  }

  /** The first x from `x` on whose voxel in row (y, z) is clear, or -1. */
  nextClear(x: number, y: number, z: number): number {
    return this.#next(0, x, y, z);
  }

  /** Visits each run of set voxels in row (y, z), from its first x to the one past its last. */
  forEachRun(y: number, z: number, visit: (first: number, end: number) => void): void {
    for (let first = this.#next(1, 0, y, z); first >= 0;) {
      const end = this.#next(0, first, y, z);
      visit(first, end < 0 ? this.size[0] : end);
      first = end < 0 ? -1 : this.#next(1, end, y, z);
    }
  }

  /** Visits the runs of all rows, from the lowest layer up. */
  forAllRuns(visit: (first: number, end: number, y: number, z: number) => void): void {
    for (let z = 0; z < this.size[2]; z++) {
      for (let y = 0; y < this.size[1]; y++) this.forEachRun(y, z, (first, end) => visit(first, end, y, z));
    }
  }

  #next(bit: number, x: number, y: number, z: number): number {
    const words = this.#words, row = (z * this.#rows + y) * this.#rowWords, flip = bit - 1;
    for (let word = x >>> 5, mask = -1 << (x & 31); word < this.#rowWords; word++, mask = -1) {
      const matches = (words[row + word] ^ flip) & mask;
      if (matches === 0) continue;
      const found = 32 * word + 31 - Math.clz32(matches & -matches);
      return found < this.size[0] ? found : -1;
    }
    return -1;
  }

  /** Becomes a copy of a grid of the same size, or takes one with fewer layers as its lowest. */
  copyFrom(other: BitGrid): this {
    this.#words.set(other.#words);
    return this;
  }

  /** In layer `z`, sets the voxels that are set in a grid with one layer of the same size. */
  addLayer(z: number, layer: BitGrid): void {
    const words = this.#words, added = layer.#words;
    for (let i = 0, to = z * added.length; i < added.length; i++) words[to + i] |= added[i];
  }

  /** In the lowest layer, clears a rectangle that is not empty. */
  clearRectangle(x0: number, y0: number, x1: number, y1: number): void {
    const words = this.#words, first = x0 >>> 5, last = (x1 - 1) >>> 5;
    for (let word = first; word <= last; word++) {
      const mask = (word === first ? -1 << (x0 & 31) : -1) & (word === last ? -1 >>> (-x1 & 31) : -1);
      for (let y = y0; y < y1; y++) words[y * this.#rowWords + word] &= ~mask;
    }
  }

  /** In the lowest layer, sets the voxels of row `y` that are set in a row of a grid of the same width. */
  addRow(y: number, other: BitGrid, otherY: number): void {
    const words = this.#words, added = other.#words, count = this.#rowWords;
    for (let i = 0, to = y * count, from = otherY * count; i < count; i++) words[to + i] |= added[from + i];
  }

  /** In the lowest layer, sets the voxels of row `y` that are next to a set one. The row's padding must begin clear. */
  widenRow(y: number): void {
    const words = this.#words, end = (y + 1) * this.#rowWords;
    for (let at = y * this.#rowWords, before = 0; at < end; at++) {
      const word = words[at], after = at + 1 < end ? words[at + 1] : 0;
      words[at] = word | word << 1 | word >>> 1 | before >>> 31 | after << 31;
      before = word;
    }
  }

  /** Flips every voxel. The padding at the end of each row flips too, and no method reads it. */
  invert(): this {
    const words = this.#words;
    for (let i = 0; i < words.length; i++) words[i] = ~words[i];
    return this;
  }

  /** Clears the voxels that are set in a grid of the same size. */
  subtract(other: BitGrid): this {
    const words = this.#words, removed = other.#words;
    for (let i = 0; i < words.length; i++) words[i] &= ~removed[i];
    return this;
  }
}
