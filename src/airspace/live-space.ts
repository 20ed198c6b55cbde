import { boxCount, type Boxes } from "../geometry/boxes.ts";
import type { Region } from "../geometry/regions.ts";
import { clearList, LIST_STRIDE, listEnd } from "../graph/neighbour-lists.ts";
import { OVERLAPPING, TOUCHING } from "../graph/box-index.ts";
import { release } from "../support/release.ts";
import type { Sliced } from "../support/sliced.ts";
import { FreeSpace, type Links, NEIGHBOURS_PER_SPARE_CELL, type OnboardGraph } from "./free-space.ts";
import { Opening } from "./cutting/block-cutter.ts";
import { NO_LABEL, relabelComponents } from "./cutting/components.ts";
import { keepPieces } from "./cutting/kept-pieces.ts";
import { Linker } from "./cutting/linker.ts";
import {
  type CutTree,
  FILLED,
  forEachPiece,
  forEachTouching,
  type Leaf,
  LeafChanges,
  NO_NUMBER,
  recut,
  touch,
  type TreeSize,
} from "./cutting/cut-tree.ts";
import { type Cutter, CutterIndex } from "./cutting/cutter.ts";

const CELLS_PER_SLICE = 16, CUTTERS_PER_SLICE = 1024;

/** So many new pieces of a leaf look for their old neighbours together. */
const PIECES_PER_GROUP = 512;

/** The heap that the trees may take: so much for each spare cell, or a least amount. Past its cap a thread is ended. */
const LEAST_TREE_BYTES = 3 * 2 ** 20, TREE_BYTES_PER_CELL = 48;

/** About what a spare cell in use takes in all: here, in a fence's copy, in its tree and in the workspaces. */
export const SPARE_CELL_BYTES = 430;

/** A change that has been worked out and is known to fit. */
export interface Recut {
  /** By the graph's cell: its new tree, or null if it is whole again. */
  readonly trees: ReadonlyMap<number, CutTree | null>;
  /** The tree of every opening. */
  readonly openings: ReadonlyMap<Opening, CutTree>;
  /** The leaves that are new, the boxes of their pieces, and the numbers of the pieces that end. */
  readonly leaves: readonly Leaf[];
  readonly pieces: Boxes;
  readonly ended: number[];
  readonly cutters: readonly Cutter[];
  readonly treeSize: TreeSize;
  readonly usedShare: number;
  /** False if the cutters changed only where they leave no trace. */
  readonly changesCells: boolean;
}

/** A change that is being worked out. `all` and `added` leave the openings out. */
interface Edit {
  readonly all: CutterIndex;
  readonly added: CutterIndex;
  readonly gone: ReadonlySet<Cutter>;
  readonly changes: LeafChanges;
}

/**
 * Free space that cutters can be added to and taken from. The graph's cells keep their numbers. One that is cut loses
 * its neighbours, and its pieces take spare numbers, so a search needs to know nothing of all this.
 */
export class LiveSpace extends FreeSpace {
  /** The most that it holds for a cell: box, list, component and neighbours. */
  static readonly BYTES_PER_CELL = 12 + 4 * LIST_STRIDE + 4 + 4 * NEIGHBOURS_PER_SPARE_CELL;

  /** In the order that they came. */
  #cutters: readonly Cutter[] = [];
  #treeSize: TreeSize = { pieces: 0, bytes: 0 };
  /** Without those that are `FILLED`. */
  #trees = new Map<number, CutTree>();
  /** Per cell of the graph, 1 if it has a tree. It spares most cells a look-up. */
  readonly #isCut: Uint8Array;
  /** Spare numbers from here on have never been used, and those in `#freed` are no longer. */
  #unused: number;
  #freed: number[] = [];
  #openings: ReadonlyMap<Opening, CutTree> = new Map();
  #unusedLabel: number;
  readonly #linker: Linker;
  readonly #builtLandmarks: FreeSpace["landmarks"];

  /** Takes the links over if they have room for just these spare cells. Those of another space it always copies. */
  constructor(graph: OnboardGraph, links: Links, spareCells: number) {
    const count = boxCount(graph.searchCells), capacity = count + spareCells, isShared = links instanceof LiveSpace;
    const used = isShared ? links.#linker.used : count && listEnd(links.lists, count - 1);
    const isReady = !isShared && boxCount(links.cells) === capacity;
    super(
      graph,
      isReady ? links : {
        cells: filled(new Uint16Array(6 * capacity), links.cells, 6 * count),
        lists: filled(new Int32Array(LIST_STRIDE * capacity), links.lists, LIST_STRIDE * count),
        neighbours: filled(new Uint32Array(used + NEIGHBOURS_PER_SPARE_CELL * spareCells), links.neighbours, used),
        components: filled(new Uint32Array(capacity), links.components, count),
      },
    );
    this.#isCut = new Uint8Array(count);
    this.#unused = this.#unusedLabel = count;
    this.#linker = new Linker(this, used);
    this.#builtLandmarks = graph.landmarks;
  }

  /** Whether any cutter blocks any of the graph's cells, or adds to them. */
  get isCut(): boolean {
    return this.#trees.size + this.#openings.size > 0;
  }

  get cutters(): readonly Cutter[] {
    return this.#cutters;
  }

  get treeBytes(): number {
    return this.#treeSize.bytes;
  }

  /** Spare cells in use. */
  get pieceCount(): number {
    return this.#unused - this.cellCount - this.#freed.length;
  }

  /** The share of the spare cells that is in use, or of the trees' memory if that is greater. */
  get usedShare(): number {
    return this.#shareOf(this.#treeSize);
  }

  override forEachCell(region: Region, visit: (cell: number) => void): void {
    if (this.#cutters.length === 0) return super.forEachCell(region, visit);
    super.forEachCell(region, (cell) => {
      if (this.#isCut[cell]) forEachPiece(this.#treeOf(cell), this.cells, region, visit);
      else visit(cell);
    });
    for (const [{ box }, tree] of this.#openings) {
      if (region.meets(box, 0)) forEachPiece(tree, this.cells, region, visit);
    }
  }

  /** The graph's own cells, whether or not they are cut. */
  forEachBuiltCell(region: Region, visit: (cell: number) => void): void {
    super.forEachCell(region, visit);
  }

  /** Becomes the same as another space on the same graph and of the same size. */
  copy(other: LiveSpace): void {
    const unused = other.#unused, used = this.#linker.used = other.#linker.used;
    if (this.neighbours.length < used) this.#linker.replaceNeighbours(new Uint32Array(other.neighbours.length));
    this.lists.fill(0, LIST_STRIDE * unused, LIST_STRIDE * this.#unused);
    this.#unused = unused;
    this.#unusedLabel = other.#unusedLabel;
    this.#openings = other.#openings;
    this.landmarks = other.landmarks;
    this.neighbours.set(other.neighbours.subarray(0, used));
    this.cells.set(other.cells.subarray(0, 6 * unused));
    this.lists.set(other.lists.subarray(0, LIST_STRIDE * unused));
    this.components.set(other.components.subarray(0, unused));
    this.#isCut.set(other.#isCut);
    this.#cutters = other.#cutters;
    this.#treeSize = other.#treeSize;
    this.#trees = new Map(other.#trees);
    this.#freed = [...other.#freed];
  }

  /**
   * Works out a change, and changes nothing. The trees may then take a `share` of the spare cells and of their memory.
   *
   * @throws CellpathError `too_large` if they need more.
   */
  *prepare(added: readonly Cutter[], removed: readonly Cutter[], share = 1): Sliced<Recut> {
    const gone = new Set(removed), most = this.#mostTreeSize;
    const changes = new LeafChanges({ pieces: share * most.pieces, bytes: share * most.bytes });
    const cutters = [...this.#cutters.filter((cutter) => !gone.has(cutter)), ...added];
    const edit = { all: indexOf(cutters), added: indexOf(added), gone, changes };
    const trees = yield* this.#recutCells(edit), openings = yield* this.#recutOpenings(cutters, edit);
    const after = (key: keyof TreeSize): number => this.#treeSize[key] - changes.lost[key] + changes.gained[key];
    const treeSize = { pieces: after("pieces"), bytes: after("bytes") };
    changes.refuseOver(treeSize);
    const { ended, newCount } = yield* keepPieces(this.cells, changes);
    let changesCells = ended.length + newCount > 0;
    for (const [cell, tree] of trees) changesCells ||= !tree || !this.#isCut[cell];
    const usedShare = this.#shareOf(treeSize);
    return {
      trees,
      openings,
      leaves: changes.made,
      pieces: changes.pieces,
      ended,
      cutters,
      treeSize,
      usedShare,
      changesCells,
    };
  }

  /** Makes the change that was prepared last. Until it has ended, nothing may use this space if it changes cells. */
  *commit({ trees, openings, leaves, pieces, ended, cutters, treeSize, changesCells }: Recut): Sliced<void> {
    const made: number[] = [], groupEnds: number[] = [];
    this.#cutters = cutters;
    this.#treeSize = treeSize;
    this.#openings = openings;
    // Distances from the landmarks know nothing of the ways that have opened.
    this.landmarks = openings.size === 0 ? this.#builtLandmarks : undefined;
    for (const cell of ended) this.#freed.push(cell);
    let looked = 0;
    for (const [cell, tree] of trees) {
      if (tree && tree !== FILLED) this.#trees.set(cell, tree);
      else this.#trees.delete(cell);
      if (!tree) groupEnds.push(made.push(cell));
      else if (!this.#isCut[cell]) ended.push(cell);
      this.#isCut[cell] = tree ? 1 : 0;
      if (looked++ % (16 * CELLS_PER_SLICE) === 0) yield;
    }
    if (!changesCells) return release(pieces);
    yield* this.#linker.unlink(ended);
    let at = 0;
    for (const leaf of leaves) {
      for (let first = 0; first < leaf.numbers.length; first += PIECES_PER_GROUP) {
        this.#number(leaf, first, pieces, at, made);
        if (made.length > (groupEnds.at(-1) ?? 0) && groupEnds.push(made.length) % CELLS_PER_SLICE === 0) yield;
      }
      at += 6 * leaf.numbers.length;
    }
    release(pieces);
    for (const cell of made) this.components[cell] = NO_LABEL;
    const patch = yield* this.#linker.link(made, groupEnds, (box, visit) => this.#forEachTouching(box, visit));
    this.#unusedLabel = yield* relabelComponents(this, patch, this.#unusedLabel);
  }

  override dispose(): void {
    super.dispose();
    release(this.#isCut);
  }

  get #mostTreeSize(): TreeSize {
    const pieces = this.capacity - this.cellCount;
    return { pieces, bytes: Math.max(LEAST_TREE_BYTES, TREE_BYTES_PER_CELL * pieces) };
  }

  #shareOf({ pieces, bytes }: TreeSize): number {
    const most = this.#mostTreeSize;
    return Math.max(pieces / most.pieces || 0, bytes / most.bytes);
  }

  #treeOf(cutCell: number): CutTree {
    return this.#trees.get(cutCell) ?? FILLED;
  }

  *#recutCells({ all, added, gone, changes }: Edit): Sliced<Map<number, CutTree | null>> {
    const trees = new Map<number, CutTree | null>();
    let work = 0;
    for (const cell of yield* this.#cellsUnder([...gone.values().filter(isBlocking), ...added.cutters])) {
      const old = this.#isCut[cell] ? this.#treeOf(cell) : undefined;
      if (old === FILLED && gone.size === 0) continue;
      const { cells } = this, at = 6 * cell, unknown = old === FILLED ? all : added;
      const box = [cells[at], cells[at + 1], cells[at + 2], cells[at + 3], cells[at + 4], cells[at + 5]];
      const cutters = unknown.blocking(box, old?.cutters.filter((it) => !gone.has(it)));
      if (cutters.length === 0) changes.end(old);
      const tree = cutters.length === 0 ? undefined : yield* recut(old, box, cutters, changes);
      if (tree !== old) trees.set(cell, tree ?? null);
      if (
        (work += unknown.cutters.length / 8 + cutters.length + CUTTERS_PER_SLICE / CELLS_PER_SLICE) < CUTTERS_PER_SLICE
      ) continue;
      work = 0;
      yield;
    }
    return trees;
  }

  *#recutOpenings(cutters: readonly Cutter[], { all, gone, changes }: Edit): Sliced<Map<Opening, CutTree>> {
    const trees = new Map<Opening, CutTree>();
    for (const cutter of gone) if (cutter instanceof Opening) changes.end(this.#openings.get(cutter));
    for (const opening of cutters.filter((cutter) => cutter instanceof Opening)) {
      const box = opening.hull, blocking = all.blocking(box);
      trees.set(opening, yield* recut(this.#openings.get(opening), box, [opening, ...blocking], changes));
      yield;
    }
    return trees;
  }

  /** The graph's own cells that overlap a cutter's hull. */
  *#cellsUnder(cutters: readonly Cutter[]): Sliced<number[]> {
    const cells: number[] = [], isListed = new Uint8Array(this.cellCount), probe = new Uint16Array(6);
    for (const { hull } of cutters) {
      probe.set(hull);
      this.index.someNear(probe, 0, OVERLAPPING, 0, (cell) => {
        if (!isListed[cell]) isListed[cell] = 1, cells.push(cell);
      });
      yield;
    }
    release(isListed);
    return cells;
  }

  /** Gives numbers to a group of a leaf's pieces that have none, and adds them to `made`. Its boxes begin `at`. */
  #number({ numbers }: Leaf, first: number, pieces: Boxes, at: number, made: number[]): void {
    for (let piece = first, end = Math.min(first + PIECES_PER_GROUP, numbers.length); piece < end; piece++) {
      if (numbers[piece] !== NO_NUMBER) continue;
      const cell = numbers[piece] = this.#freed.pop() ?? this.#unused++;
      for (let i = 0; i < 6; i++) this.cells[6 * cell + i] = pieces[at + 6 * piece + i];
      clearList(this.lists, cell);
      made.push(cell);
    }
  }

  #forEachTouching(box: Boxes, visit: (cell: number) => void): void {
    this.index.someNear(box, 0, TOUCHING, 0, (near) => {
      if (this.#isCut[near]) forEachTouching(this.#treeOf(near), this.cells, box, visit);
      else visit(near);
    });
    for (const [opening, tree] of this.#openings) {
      if (touch(opening.box, 0, box, 0)) forEachTouching(tree, this.cells, box, visit);
    }
  }
}

function indexOf(cutters: readonly Cutter[]): CutterIndex {
  return new CutterIndex(cutters.filter(isBlocking));
}

function isBlocking(cutter: Cutter): boolean {
  return !(cutter instanceof Opening);
}

function filled<Values extends Uint16Array | Int32Array | Uint32Array>(
  target: Values,
  source: Values,
  count: number,
): Values {
  target.set(source.subarray(0, count));
  return target;
}
