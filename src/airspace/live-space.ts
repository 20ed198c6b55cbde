import { boxCount, sharedFace } from "../geometry/boxes.ts";
import type { Region } from "../geometry/regions.ts";
import { FACE_STRIDE } from "../graph/adjacency.ts";
import { OVERLAPPING, TOUCHING } from "../graph/box-index.ts";
import { release } from "../support/release.ts";
import type { Sliced } from "../support/sliced.ts";
import { FreeSpace, type Links, NEIGHBOURS_PER_SPARE_CELL, type OnboardGraph } from "./free-space.ts";
import { relabelComponents } from "./cutting/components.ts";
import {
  type CutTree,
  FILLED,
  forEachPiece,
  forEachTouching,
  LeafChanges,
  recut,
  type TreeSize,
} from "./cutting/cut-tree.ts";
import type { Cutter } from "./cutting/cutter.ts";

const CELLS_PER_SLICE = 16, CUTTERS_PER_SLICE = 1024;

/** The heap that the trees may take: so much for each spare cell, or a least amount. Past its cap a thread is ended. */
const LEAST_TREE_BYTES = 3 * 2 ** 20, TREE_BYTES_PER_CELL = 48;

/** About what a spare cell in use takes in all: here, in a fence's copy, in its tree and in the workspaces. */
export const SPARE_CELL_BYTES = 430;

/** A change that has been worked out and is known to fit. */
export interface Recut {
  /** By the graph's cell: its new tree, or null if it is whole again. */
  readonly trees: ReadonlyMap<number, CutTree | null>;
  readonly changes: LeafChanges;
  readonly cutters: readonly Cutter[];
  readonly treeSize: TreeSize;
}

/**
 * Free space that cutters can be added to and taken from. The graph's cells keep their numbers. One that is cut loses
 * its neighbours, and its pieces take spare numbers, so a search needs to know nothing of all this.
 */
export class LiveSpace extends FreeSpace {
  /** The most that it holds for a cell: box, faces, component and neighbours. */
  static readonly BYTES_PER_CELL = 12 + 4 * FACE_STRIDE + 4 + 4 * NEIGHBOURS_PER_SPARE_CELL;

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
  #neighboursUsed: number;

  /** Takes the links over if they have room for just these spare cells. Those of another space it always copies. */
  constructor(graph: OnboardGraph, links: Links, spareCells: number) {
    const count = boxCount(graph.searchCells), capacity = count + spareCells, isShared = links instanceof LiveSpace;
    const used = isShared ? links.#neighboursUsed : links.faceStart[FACE_STRIDE * count - 1] ?? 0;
    const isReady = !isShared && boxCount(links.cells) === capacity;
    super(
      graph,
      isReady ? links : {
        cells: filled(new Uint16Array(6 * capacity), links.cells, 6 * count),
        faceStart: filled(new Uint32Array(FACE_STRIDE * capacity), links.faceStart, FACE_STRIDE * count),
        neighbours: filled(new Uint32Array(used + NEIGHBOURS_PER_SPARE_CELL * spareCells), links.neighbours, used),
        components: filled(new Uint32Array(capacity), links.components, count),
      },
    );
    this.#isCut = new Uint8Array(count);
    this.#unused = count;
    this.#neighboursUsed = used;
  }

  /** Whether any cutter blocks any of the graph's cells. */
  get isCut(): boolean {
    return this.#trees.size > 0;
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
    const { pieces, bytes } = this.#mostTreeSize;
    return Math.max(this.#treeSize.pieces / pieces || 0, this.#treeSize.bytes / bytes);
  }

  override forEachCell(region: Region, visit: (cell: number) => void): void {
    if (this.#cutters.length === 0) return super.forEachCell(region, visit);
    super.forEachCell(region, (cell) => {
      if (this.#isCut[cell]) forEachPiece(this.#treeOf(cell), region, visit);
      else visit(cell);
    });
  }

  /** Becomes the same as another space on the same graph and of the same size. */
  copy(other: LiveSpace): void {
    const unused = this.#unused = other.#unused, used = this.#neighboursUsed = other.#neighboursUsed;
    if (this.neighbours.length < used) this.#replaceNeighbours(new Uint32Array(other.neighbours.length));
    this.neighbours.set(other.neighbours.subarray(0, used));
    this.cells.set(other.cells.subarray(0, 6 * unused));
    this.faceStart.set(other.faceStart.subarray(0, FACE_STRIDE * unused));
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
    const gone = new Set(removed), trees = new Map<number, CutTree | null>(), most = this.#mostTreeSize;
    const changes = new LeafChanges({ pieces: share * most.pieces, bytes: share * most.bytes });
    const stays = (cutter: Cutter): boolean => !gone.has(cutter), all = [...this.#cutters.filter(stays), ...added];
    let work = 0;
    for (const cell of yield* this.#cellsUnder([...removed, ...added])) {
      const old = this.#isCut[cell] ? this.#treeOf(cell) : undefined, box = this.cells.subarray(6 * cell, 6 * cell + 6);
      if (old === FILLED && removed.length === 0) continue;
      const unknown = old === FILLED ? all : added;
      const cutters = [...old?.cutters.filter(stays) ?? [], ...unknown.filter((cutter) => cutter.blocks(box))];
      if (cutters.length === 0) changes.end(old);
      const tree = cutters.length === 0 ? undefined : yield* recut(old, box, cutters, changes);
      if (tree !== old) trees.set(cell, tree ?? null);
      if ((work += unknown.length + CUTTERS_PER_SLICE / CELLS_PER_SLICE) < CUTTERS_PER_SLICE) continue;
      work = 0;
      yield;
    }
    const after = (key: keyof TreeSize): number => this.#treeSize[key] - changes.lost[key] + changes.gained[key];
    const treeSize = { pieces: after("pieces"), bytes: after("bytes") };
    changes.refuseOver(treeSize);
    return { trees, changes, cutters: all, treeSize };
  }

  /** Makes the change that was prepared last. Until it has ended, nothing may use this space. */
  *commit({ trees, changes, cutters, treeSize }: Recut): Sliced<void> {
    const ended = changes.ended.flatMap(({ numbers }) => numbers), made: number[] = [];
    this.#cutters = cutters;
    this.#treeSize = treeSize;
    let looked = 0;
    for (const [cell, tree] of trees) {
      if (tree && tree !== FILLED) this.#trees.set(cell, tree);
      else this.#trees.delete(cell);
      if (!tree) made.push(cell);
      else if (!this.#isCut[cell]) ended.push(cell);
      this.#isCut[cell] = tree ? 1 : 0;
      if (looked++ % (16 * CELLS_PER_SLICE) === 0) yield;
    }
    const oldLabels = new Set<number>();
    for (const cell of ended) oldLabels.add(this.components[cell]);
    const border = yield* this.#unlink(ended);
    for (const { pieces, numbers } of changes.made) {
      for (let at = 0; at < pieces.length; at += 6) {
        const cell = numbers[at / 6] = this.#freed.pop() ?? this.#unused++;
        for (let i = 0; i < 6; i++) this.cells[6 * cell + i] = pieces[at + i];
        for (let i = 0; i < FACE_STRIDE; i++) this.faceStart[FACE_STRIDE * cell + i] = 0;
        if (made.push(cell) % (16 * CELLS_PER_SLICE) === 0) yield;
      }
    }
    yield* this.#link(made, border);
    for (const cell of made) border.delete(cell);
    yield* this.#link([...border]);
    for (const cell of border) oldLabels.add(this.components[cell]);
    yield* relabelComponents(this, this.#unused, { made, border, oldLabels });
  }

  override dispose(): void {
    super.dispose();
    release(this.#isCut);
  }

  get #mostTreeSize(): TreeSize {
    const pieces = this.capacity - this.cellCount;
    return { pieces, bytes: Math.max(LEAST_TREE_BYTES, TREE_BYTES_PER_CELL * pieces) };
  }

  #treeOf(cutCell: number): CutTree {
    return this.#trees.get(cutCell) ?? FILLED;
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

  /** Takes cells out of use, and gives the other cells that were their neighbours. */
  *#unlink(cells: readonly number[]): Sliced<Set<number>> {
    const { faceStart, neighbours } = this, border = new Set<number>(), isEnded = new Uint8Array(this.#unused);
    for (const cell of cells) isEnded[cell] = 1;
    for (const [i, cell] of cells.entries()) {
      const slot = FACE_STRIDE * cell;
      for (let edge = faceStart[slot]; edge < faceStart[slot + 6]; edge++) {
        if (!isEnded[neighbours[edge]]) border.add(neighbours[edge]);
      }
      faceStart.fill(0, slot, slot + FACE_STRIDE);
      if (cell >= this.cellCount) this.#freed.push(cell);
      if (i % (16 * CELLS_PER_SLICE) === 0) yield;
    }
    release(isEnded);
    return border;
  }

  /** Finds cells' neighbours anew, in the order of a fresh graph, and adds them to `found`. */
  *#link(cells: readonly number[], found?: Set<number>): Sliced<void> {
    const touching: number[] = [], faces: number[] = [];
    let cell = 0, count = 0;
    const keepIfShared = (other: number): void => {
      const face = sharedFace(this.cells, cell, other);
      if (face >= 0) touching[count] = other, faces[count++] = face;
    };
    const lookInto = (near: number): void =>
      this.#isCut[near] ? forEachTouching(this.#treeOf(near), this.cells, 6 * cell, keepIfShared) : keepIfShared(near);
    for (let i = 0; i < cells.length; i++) {
      cell = cells[i], count = 0;
      this.index.someNear(this.cells, 6 * cell, TOUCHING, 0, lookInto);
      if (this.#neighboursUsed + count > this.neighbours.length) this.#compact(count);
      const { faceStart, neighbours } = this;
      for (let face = 0; face <= 6; face++) {
        faceStart[FACE_STRIDE * cell + face] = this.#neighboursUsed;
        for (let j = 0; j < count; j++) if (faces[j] === face) neighbours[this.#neighboursUsed++] = touching[j];
      }
      if (found) { for (let j = 0; j < count; j++) found.add(touching[j]); }
      if (i % CELLS_PER_SLICE === 0) yield;
    }
  }

  /** A cell's new neighbours go at the end of the list. When that is full, this squeezes the old ones out. */
  #compact(needed: number): void {
    const { faceStart, neighbours: old } = this, slots = FACE_STRIDE * this.#unused;
    for (let slot = 0; slot < slots; slot += FACE_STRIDE) needed += faceStart[slot + 6] - faceStart[slot];
    const kept = new Uint32Array(Math.max(old.length, Math.ceil(1.25 * needed)));
    let used = 0;
    for (let slot = 0; slot < slots; slot += FACE_STRIDE) {
      const first = faceStart[slot], end = faceStart[slot + 6];
      for (let face = 0; face <= 6; face++) faceStart[slot + face] += used - first;
      for (let edge = first; edge < end; edge++) kept[used++] = old[edge];
    }
    this.#neighboursUsed = used;
    this.#replaceNeighbours(kept);
  }

  #replaceNeighbours(neighbours: Uint32Array): void {
    release(this.neighbours);
    this.neighbours = neighbours;
  }
}

function filled<Values extends Uint16Array | Uint32Array>(target: Values, source: Values, count: number): Values {
  target.set(source.subarray(0, count));
  return target;
}
