// A block is a cube of 32 voxels a side, on a lattice that starts at the map's origin.

export const BLOCK_SHIFT = 5, BLOCK_SIDE = 32, BLOCK_ROWS = 1024, BITS_BYTES = 4 * BLOCK_ROWS;

/** One bit for each voxel of a block: bit x of the row at `32 z + y`. */
export type Bits = Int32Array;

/** A block's own box, from its corner. */
export const WHOLE_BLOCK: readonly number[] = [0, 0, 0, BLOCK_SIDE, BLOCK_SIDE, BLOCK_SIDE];

/** Never written. */
export const NO_BITS: Bits = new Int32Array(BLOCK_ROWS), ALL_BITS: Bits = new Int32Array(BLOCK_ROWS).fill(-1);

/** The bits of a row from `first` up to `end`, which is greater. */
export function runMask(first: number, end: number): number {
  return (-1 << first) & (-1 >>> (BLOCK_SIDE - end));
}

export function lowestBit(row: number): number {
  return 31 - Math.clz32(row & -row);
}

export function countBits(row: number): number {
  row -= (row >>> 1) & 0x55555555;
  row = (row & 0x33333333) + ((row >>> 2) & 0x33333333);
  return Math.imul((row + (row >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export function subtract(bits: Bits, removed: Bits): void {
  for (let row = 0; row < BLOCK_ROWS; row++) bits[row] &= ~removed[row];
}

export function unite(bits: Bits, added: Bits): void {
  for (let row = 0; row < BLOCK_ROWS; row++) bits[row] |= added[row];
}

export function isSame(a: Bits, b: Bits): boolean {
  for (let row = 0; row < BLOCK_ROWS; row++) if (a[row] !== b[row]) return false;
  return true;
}

/** The box around the set bits, within the block, or null if there is none. */
export function boundsOf(bits: Bits): number[] | null {
  let xs = 0, ys = 0, zs = 0;
  for (let row = 0; row < BLOCK_ROWS; row++) {
    if (bits[row] !== 0) xs |= bits[row], ys |= 1 << (row & 31), zs |= 1 << (row >> 5);
  }
  return spanOf(xs, ys, zs, WHOLE_BLOCK);
}

/** The box that spans the set bits of each axis, in a block at `corner`. */
export function spanOf(xs: number, ys: number, zs: number, corner: ArrayLike<number>): number[] | null {
  if (xs === 0) return null;
  const x = corner[0], y = corner[1], z = corner[2];
  return [
    x + lowestBit(xs),
    y + lowestBit(ys),
    z + lowestBit(zs),
    x + pastBits(xs),
    y + pastBits(ys),
    z + pastBits(zs),
  ];
}

function pastBits(row: number): number {
  return 32 - Math.clz32(row);
}

/** Sets the voxels of a box, given in the map's voxels, that lie in the block whose low corner is `corner`. */
export function fillBox(bits: Bits, corner: ArrayLike<number>, boxes: ArrayLike<number>, at = 0): void {
  const x0 = Math.max(boxes[at] - corner[0], 0), x1 = Math.min(boxes[at + 3] - corner[0], BLOCK_SIDE);
  const y0 = Math.max(boxes[at + 1] - corner[1], 0), y1 = Math.min(boxes[at + 4] - corner[1], BLOCK_SIDE);
  const z0 = Math.max(boxes[at + 2] - corner[2], 0), z1 = Math.min(boxes[at + 5] - corner[2], BLOCK_SIDE);
  if (x0 >= x1) return;
  const mask = runMask(x0, x1);
  for (let z = z0; z < z1; z++) for (let y = y0; y < y1; y++) bits[32 * z + y] |= mask;
}

/**
 * Covers the set bits with boxes that do not overlap, in the map's voxels, and clears them. Each box takes a whole run
 * along x, and then as many rows and layers as hold that run too.
 */
export function takeBoxes(
  bits: Bits,
  corner: ArrayLike<number>,
  boxes: { push(box: number[]): unknown },
  firstRow = 0,
  endRow = BLOCK_ROWS,
): void {
  const left = corner[0], near = corner[1], bottom = corner[2];
  for (let row = firstRow; row < endRow; row++) {
    for (let word = bits[row]; word !== 0; word = bits[row]) {
      const mask = word & ~(word + (word & -word) | 0), y = row & 31, z = row >> 5;
      let deep = 1, high = 1;
      while (y + deep < BLOCK_SIDE && (bits[row + deep] & mask) === mask) deep++;
      while (z + high < BLOCK_SIDE && holdsRun(bits, row + 32 * high, deep, mask)) high++;
      for (let first = row; first < row + 32 * high; first += 32) {
        for (let at = first; at < first + deep; at++) bits[at] ^= mask;
      }
      const x0 = left + lowestBit(mask), x1 = left + pastBits(mask);
      boxes.push([x0, near + y, bottom + z, x1, near + y + deep, bottom + z + high]);
    }
  }
}

function holdsRun(bits: Bits, first: number, rows: number, mask: number): boolean {
  for (let at = first; at < first + rows; at++) if ((bits[at] & mask) !== mask) return false;
  return true;
}
