import type { Boxes } from "../../geometry/boxes.ts";
import type { Region } from "../../geometry/regions.ts";
import { BoxIndex, sortInSlices, TOUCHING } from "../../graph/box-index.ts";
import type { Sliced } from "../../support/sliced.ts";
import { keepCompiled } from "../../support/keep-compiled.ts";
import { BLOCK_SHIFT } from "./block-bits.ts";
import { BlockCutter } from "./block-cutter.ts";
import { type Cutter, type Extent, volume } from "./cutter.ts";
import { outOfCells } from "./make-cutter.ts";

/** A part with more cutters is halved, so that one change re-cuts little of a huge cell that holds hundreds. */
const MOST_CUTTERS = 6;
/** Halving ends here, since cutters that overlap cannot be parted. */
const SHORTEST_HALF = 4, DEEPEST = 14;

/** Fewer pieces than this are quicker to scan than to index. */
const LEAST_INDEXED = 24;

/** A box of fewer voxels is quick to cut whole, by however many blocks. A built map has thousands. */
const LEAST_SPLIT_VOLUME = 2 ** 15;

/** Measured bytes of heap: for a part with its arrays, for each cutter that it lists, and for each piece. */
const SPLIT_BYTES = 480, LEAF_BYTES = 200, INDEX_BYTES = 360, CUTTER_BYTES = 8, PIECE_BYTES = 16;

const CUTS_PER_SLICE = 64;

export const NO_NUMBER = -1;

/**
 * What cutters leave of one of the graph's cells. It follows from the cutters and their order alone, whatever came and
 * went before. A tree never changes once its pieces have numbers, so a new tree shares the parts that stay the same.
 */
export type CutTree = Split | Leaf;

interface Split {
  readonly cutters: readonly Cutter[];
  readonly halves: readonly [CutTree, CutTree];
  /** Of the two halves. */
  readonly boxes: Boxes;
}

/** It holds little, as there may be ten thousand: its pieces' boxes are among the space's cells. */
export interface Leaf {
  readonly cutters: readonly Cutter[];
  readonly halves: null;
  readonly index: BoxIndex | null;
  /** Each piece's cell number. A new one's is `NO_NUMBER` until the change is made. */
  readonly numbers: number[];
}

/**
 * Every part that one cutter fills. A large shape fills tens of thousands of cells, so they share this and cost nothing.
 * It does not know its cutters.
 */
export const FILLED: Leaf = { cutters: [], halves: null, index: null, numbers: [] };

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
  /** The pieces of the leaves that were made, in their order, and then unused room. */
  pieces: Uint16Array<ArrayBuffer> = new Uint16Array(6 * 64);
  readonly gained: TreeSize = { pieces: 0, bytes: 0 };
  readonly lost: TreeSize = { pieces: 0, bytes: 0 };

  constructor(readonly most: TreeSize) {}

  /** Room for the pieces of the leaf that is added next. Gives where it begins. */
  reserve(count: number): number {
    const at = 6 * this.gained.pieces, end = at + 6 * count;
    if (end > this.pieces.length) this.pieces = new Uint16Array(this.pieces.buffer.transfer(4 * end));
    return at;
  }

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
  const own = part.halves ? SPLIT_BYTES : part.index ? LEAF_BYTES + INDEX_BYTES : LEAF_BYTES;
  size.bytes += own + CUTTER_BYTES * part.cutters.length + PIECE_BYTES * pieces;
  return size;
}

/**
 * The tree of a box under the cutters that block some of it.
 *
 * @throws CellpathError `too_large` as soon as the changes pass their limit.
 */
export function* recut(
  old: CutTree | undefined,
  box: Extent,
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
  const boxes = halves && Uint16Array.from(halves.flat());
  const oldHalves = boxes && old?.halves && old.boxes.every((at, i) => at === boxes[i]) ? old.halves : null;
  if (oldHalves) count(old!, changes.lost);
  else changes.end(old);
  // A list that was filtered has room to spare, and a copy has none.
  cutters = cutters.slice();
  if (!halves) return yield* makeLeaf(box, cutters, changes);
  yield;
  if (!betweenBlocks) depth++;
  const recutHalf = (half: 0 | 1): Sliced<CutTree> =>
    recut(oldHalves?.[half], halves[half], cutters.filter((it) => it.blocks(halves[half])), changes, depth);
  return changes.add({ cutters, halves: [yield* recutHalf(0), yield* recutHalf(1)], boxes: boxes! });
}

/** Calls `visit` with the number of each piece that the region meets, straight after the region has met it. */
export function forEachPiece(tree: CutTree, cells: Boxes, region: Region, visit: (cell: number) => void): void {
  if (tree.halves) {
    for (let i = 0; i < 2; i++) if (region.meets(tree.boxes, 6 * i)) forEachPiece(tree.halves[i], cells, region, visit);
  } else if (tree.index) tree.index.some(region, (piece) => visit(tree.numbers[piece]));
  else for (const cell of tree.numbers) if (region.meets(cells, 6 * cell)) visit(cell);
}

/** The same for the pieces that touch a box. Linking spends its time here, so it keeps to integers. */
export function forEachTouching(tree: CutTree, cells: Boxes, box: Boxes, visit: (cell: number) => void): void {
  if (tree.halves) {
    for (let i = 0; i < 2; i++) {
      if (touch(tree.boxes, 6 * i, box, 0)) forEachTouching(tree.halves[i], cells, box, visit);
    }
  } else if (tree.index) tree.index.someNear(box, 0, TOUCHING, 0, (piece) => visit(tree.numbers[piece]));
  else for (const cell of tree.numbers) if (touch(cells, 6 * cell, box, 0)) visit(cell);
}

export function touch(a: Boxes, i: number, b: Boxes, j: number): boolean {
  const slack = (b[j + 3] - a[i]) | (b[j + 4] - a[i + 1]) | (b[j + 5] - a[i + 2]) |
    (a[i + 3] - b[j]) | (a[i + 4] - b[j + 1]) | (a[i + 5] - b[j + 2]);
  return slack >= 0;
}

function* makeLeaf(box: Extent, cutters: readonly Cutter[], changes: LeafChanges): Sliced<CutTree> {
  const maxPieces = changes.most.pieces, isOfBlocks = cutters.every((cutter) => cutter instanceof BlockCutter);
  let remaining: Extent[] = [box];
  // Scans keep replacing the blocks' cutters, so the order in which those came must not count.
  for (const cutter of cutters.length > 1 ? cutters.toSorted((a, b) => rankOf(a) - rankOf(b)) : cutters) {
    const before = remaining;
    remaining = [];
    for (let i = 0; i < before.length; i++) {
      cutter.cut(before[i], remaining, maxPieces);
      if (remaining.length > maxPieces) throw outOfCells();
      if (i % CUTS_PER_SLICE === 0 && !(isOfBlocks && remaining.length < LEAST_INDEXED)) yield;
    }
  }
  if (isOfBlocks && remaining.length === 0) return FILLED;
  const at = changes.reserve(remaining.length), numbers = new Array(remaining.length).fill(NO_NUMBER);
  pack(remaining, changes.pieces, at);
  if (remaining.length < LEAST_INDEXED) return changes.add({ cutters, halves: null, index: null, numbers });
  let pieces: Boxes = changes.pieces.slice(at, at + 6 * remaining.length);
  // A block's pieces come row by row, which is order enough.
  if (!isOfBlocks) changes.pieces.set(pieces = yield* sortInSlices(pieces), at);
  return changes.add({ cutters, halves: null, index: new BoxIndex(pieces), numbers });
}

function rankOf(cutter: Cutter): number {
  return cutter instanceof BlockCutter ? cutter.rank : 0;
}

function pack(extents: readonly Extent[], boxes: Boxes, at: number): void {
  for (const box of extents) for (let i = 0; i < 6; i++) boxes[at++] = box[i];
}

type Halves = [number[], number[]];

function halve(box: Extent): Halves | null {
  const sides = [box[3] - box[0], box[4] - box[1], box[5] - box[2]], axis = sides.indexOf(Math.max(...sides));
  return sides[axis] < 2 * SHORTEST_HALF ? null : split(box, axis, box[axis] + (sides[axis] >> 1));
}

/**
 * Parts the cutters of different blocks, so that a change to one block re-cuts no other. It takes the plane between them
 * whose coordinate is the roundest, which stays the same as blocks come and go on both sides of it.
 */
function splitBetweenBlocks(box: Extent, cutters: readonly Cutter[]): Halves | null {
  if (cutters.length < 2 || volume(box) < LEAST_SPLIT_VOLUME) return null;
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

function split(box: Extent, axis: number, plane: number): Halves {
  const whole = Array.from(box);
  return [whole.with(axis + 3, plane), whole.with(axis, plane)];
}

keepCompiled(new LeafChanges({ pieces: 0.5, bytes: 0.5 }));
