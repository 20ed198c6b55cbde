import type { Boxes } from "../../geometry/boxes.ts";
import type { Region } from "../../geometry/regions.ts";
import { BoxIndex, sortInSlices, TOUCHING } from "../../graph/box-index.ts";
import type { Sliced } from "../../support/sliced.ts";
import { BLOCK_SHIFT } from "./block-bits.ts";
import { BlockCutter } from "./block-cutter.ts";
import type { Cutter, Extent } from "./cutter.ts";
import { outOfCells } from "./make-cutter.ts";

/** A part with more cutters is halved, so that one change re-cuts little of a huge cell that holds hundreds. */
const MOST_CUTTERS = 6;
/** Halving ends here, since cutters that overlap cannot be parted. */
const SHORTEST_HALF = 4, DEEPEST = 14;

/** Fewer pieces than this are quicker to scan than to index. */
const LEAST_INDEXED = 24;

/** Measured bytes of heap: for a part with its arrays, for each cutter that it lists, and for each piece. */
const PART_BYTES = 560, CUTTER_BYTES = 8, PIECE_BYTES = 16;

const CUTS_PER_SLICE = 64;

export const NO_NUMBER = -1;

/**
 * What cutters leave of one of the graph's cells. It follows from the cutters and their order alone, whatever came and
 * went before. A tree never changes once its pieces have numbers, so a new tree shares the parts that stay the same.
 */
export type CutTree = Split | Leaf;

interface Part {
  readonly box: Boxes;
  readonly cutters: readonly Cutter[];
}

interface Split extends Part {
  readonly halves: readonly [CutTree, CutTree];
}

export interface Leaf extends Part {
  readonly halves: null;
  readonly pieces: Boxes;
  readonly index: BoxIndex | null;
  /** Each piece's cell number. A new one's is `NO_NUMBER` until the change is made. */
  readonly numbers: number[];
}

/**
 * Every part that one cutter fills. A large shape fills tens of thousands of cells, so they share this and cost nothing.
 * It does not know its cutters.
 */
export const FILLED: Leaf = {
  box: new Uint16Array(6),
  cutters: [],
  halves: null,
  pieces: new Uint16Array(),
  index: null,
  numbers: [],
};

/** The spare cells and the heap that trees take. */
export interface TreeSize {
  pieces: number;
  bytes: number;
}

/**
 * The leaves that some changes of trees make and end. It refuses only what the finished trees could not hold either, so
 * trees that grew change by change can also be made in one go, as after a restart.
 */
export class LeafChanges {
  readonly made: Leaf[] = [];
  readonly ended: Leaf[] = [];
  readonly gained: TreeSize = { pieces: 0, bytes: 0 };
  readonly lost: TreeSize = { pieces: 0, bytes: 0 };

  constructor(readonly most: TreeSize) {}

  /** @throws CellpathError `too_large`. */
  add(part: CutTree): CutTree {
    if (!part.halves) this.made.push(part);
    this.refuseOver(count(part, this.gained));
    return part;
  }

  end(tree: CutTree | undefined): void {
    if (!tree || tree === FILLED) return;
    count(tree, this.lost);
    if (tree.halves) tree.halves.forEach((half) => this.end(half));
    else this.ended.push(tree);
  }

  refuseOver({ pieces, bytes }: TreeSize): void {
    if (pieces > this.most.pieces || bytes > this.most.bytes) throw outOfCells();
  }
}

/** Adds a part, without its halves, to a size. */
function count(part: CutTree, size: TreeSize): TreeSize {
  const pieces = part.halves ? 0 : part.numbers.length;
  size.pieces += pieces;
  size.bytes += PART_BYTES + CUTTER_BYTES * part.cutters.length + PIECE_BYTES * pieces;
  return size;
}

/**
 * The tree of a box under the cutters that block some of it.
 *
 * @throws CellpathError `too_large` as soon as the changes pass their limit.
 */
export function* recut(
  old: CutTree | undefined,
  box: Boxes,
  cutters: readonly Cutter[],
  changes: LeafChanges,
  depth = 0,
): Sliced<CutTree> {
  if (old && old !== FILLED && old.cutters.length === cutters.length) {
    if (old.cutters.every((cutter, i) => cutter === cutters[i])) return old;
  }
  if (cutters.some((cutter) => cutter.fills(box))) return changes.end(old), FILLED;
  const betweenBlocks = splitBetweenBlocks(box, cutters);
  const halves = betweenBlocks ?? (cutters.length <= MOST_CUTTERS || depth === DEEPEST ? null : halve(box));
  const oldHalves = halves && old?.halves && old.halves.every((half, i) => isAt(half, halves[i])) ? old.halves : null;
  if (oldHalves) count(old!, changes.lost);
  else changes.end(old);
  // A list that was filtered has room to spare, and a copy has none.
  cutters = cutters.slice();
  if (!halves) return changes.add(yield* makeLeaf(box, cutters, changes.most.pieces));
  yield;
  if (!betweenBlocks) depth++;
  const recutHalf = (half: 0 | 1): Sliced<CutTree> =>
    recut(oldHalves?.[half], halves[half], cutters.filter((it) => it.blocks(halves[half])), changes, depth);
  return changes.add({ box, cutters, halves: [yield* recutHalf(0), yield* recutHalf(1)] });
}

/** Calls `visit` with the number of each piece that the region meets, straight after the region has met it. */
export function forEachPiece(tree: CutTree, region: Region, visit: (cell: number) => void): void {
  if (tree.halves) {
    for (const half of tree.halves) if (region.meets(half.box, 0)) forEachPiece(half, region, visit);
  } else if (tree.index) tree.index.some(region, (piece) => visit(tree.numbers[piece]));
  else {
    const { pieces, numbers } = tree;
    for (let piece = 0; piece < numbers.length; piece++) if (region.meets(pieces, 6 * piece)) visit(numbers[piece]);
  }
}

/** The same for the pieces that touch the box at `cells[at]`. Linking spends its time here, so it keeps to integers. */
export function forEachTouching(tree: CutTree, cells: Boxes, at: number, visit: (cell: number) => void): void {
  if (tree.halves) {
    for (const half of tree.halves) if (touch(half.box, 0, cells, at)) forEachTouching(half, cells, at, visit);
  } else if (tree.index) tree.index.someNear(cells, at, TOUCHING, 0, (piece) => visit(tree.numbers[piece]));
  else {
    const { pieces, numbers } = tree;
    for (let piece = 0; piece < numbers.length; piece++) if (touch(pieces, 6 * piece, cells, at)) visit(numbers[piece]);
  }
}

export function touch(a: Boxes, i: number, b: Boxes, j: number): boolean {
  const slack = (b[j + 3] - a[i]) | (b[j + 4] - a[i + 1]) | (b[j + 5] - a[i + 2]) |
    (a[i + 3] - b[j]) | (a[i + 4] - b[j + 1]) | (a[i + 5] - b[j + 2]);
  return slack >= 0;
}

function* makeLeaf(box: Boxes, cutters: readonly Cutter[], maxPieces: number): Sliced<Leaf> {
  let remaining: Extent[] = [box];
  for (const cutter of cutters) {
    const before = remaining;
    remaining = [];
    for (let i = 0; i < before.length; i++) {
      cutter.cut(before[i], remaining, maxPieces);
      if (remaining.length > maxPieces) throw outOfCells();
      if (i % CUTS_PER_SLICE === 0) yield;
    }
  }
  let pieces = packed(remaining);
  const isIndexed = remaining.length >= LEAST_INDEXED;
  // A block's pieces come row by row, which is order enough.
  if (isIndexed && !cutters.every((cutter) => cutter instanceof BlockCutter)) pieces = yield* sortInSlices(pieces);
  const index = isIndexed ? new BoxIndex(pieces) : null;
  return { box, cutters, halves: null, pieces, index, numbers: new Array(remaining.length).fill(NO_NUMBER) };
}

function packed(extents: readonly Extent[]): Boxes {
  const boxes = new Uint16Array(6 * extents.length);
  for (let box = 0; box < extents.length; box++) for (let i = 0; i < 6; i++) boxes[6 * box + i] = extents[box][i];
  return boxes;
}

function halve(box: Boxes): [Boxes, Boxes] | null {
  const sides = [box[3] - box[0], box[4] - box[1], box[5] - box[2]], axis = sides.indexOf(Math.max(...sides));
  return sides[axis] < 2 * SHORTEST_HALF ? null : split(box, axis, box[axis] + (sides[axis] >> 1));
}

/**
 * Parts the cutters of different blocks, so that a change to one block re-cuts no other. It takes the plane between them
 * whose coordinate is the roundest, which stays the same as blocks come and go on both sides of it.
 */
function splitBetweenBlocks(box: Boxes, cutters: readonly Cutter[]): [Boxes, Boxes] | null {
  const first = cutters.find((cutter) => cutter instanceof BlockCutter)?.hull;
  if (!first) return null;
  let axis = -1, shift = BLOCK_SHIFT - 1;
  for (let along = 0; along < 3; along++) {
    let differing = 0;
    for (const cutter of cutters) if (cutter instanceof BlockCutter) differing |= cutter.hull[along] ^ first[along];
    if (31 - Math.clz32(differing) > shift) axis = along, shift = 31 - Math.clz32(differing);
  }
  return axis < 0 ? null : split(box, axis, (first[axis] >> shift | 1) << shift);
}

function split(box: Boxes, axis: number, plane: number): [Boxes, Boxes] {
  const low = box.slice(), high = box.slice();
  low[axis + 3] = high[axis] = plane;
  return [low, high];
}

/** Whether a tree can be that of a box. `FILLED` can be that of any. */
function isAt(tree: CutTree, box: Boxes): boolean {
  return tree === FILLED || tree.box.every((at, i) => at === box[i]);
}
