import type { Boxes } from "../../geometry/boxes.ts";
import {
  clearList,
  faceStart,
  listEnd,
  listLength,
  neighbourCount,
  packLists,
  setList,
} from "../../graph/neighbour-lists.ts";
import { release } from "../../support/release.ts";
import type { Sliced } from "../../support/sliced.ts";
import type { FreeSpace } from "../free-space.ts";
import { type Contacts, findContacts, SWEPT } from "./contacts.ts";

const CELLS_PER_SLICE = 256;

/** New cells are linked in batches of about this many cells, new and old, which bounds the memory that it takes. */
const BATCH_CELLS = 8192;

/** Of the neighbours' array, after its lists have been packed. */
const LEAST_FREE_SHARE = 0.01;

/** A cell's marks during a change. `PATCHED` says that it is new, or that its neighbours have changed. */
const ENDED = 1, UNLINKED = 2, IN_BATCH = 4, PATCHED = 8;

/** Calls `visit` for each cell that touches a box. */
export type TouchingCells = (box: Boxes, visit: (cell: number) => void) => void;

/** Keeps a space's lists of neighbours up to date as cells go and come. */
export class Linker {
  /** Of the space's `neighbours`. A list that grows moves to the end. */
  used: number;
  readonly #space: FreeSpace;
  readonly #starts = new Int32Array(7);
  #marks = new Uint8Array();
  #patch: number[] = [];

  constructor(space: FreeSpace, used: number) {
    this.#space = space;
    this.used = used;
  }

  /** Begins a change: takes cells out of use. */
  *unlink(ended: readonly number[]): Sliced<void> {
    const marks = this.#marks = new Uint8Array(this.#space.capacity), patch = this.#patch = [];
    for (const cell of ended) marks[cell] = ENDED;
    for (let first = 0; first < ended.length; first += CELLS_PER_SLICE, yield) this.#noteBorder(ended, first);
    for (let first = 0; first < patch.length; first += CELLS_PER_SLICE, yield) this.#dropEnded(first);
  }

  /**
   * Ends the change: links the cells that were made. Those up to each of `groupEnds` lie close together. Gives them and
   * every cell that gained or lost a neighbour.
   */
  *link(made: readonly number[], groupEnds: readonly number[], forEachTouching: TouchingCells): Sliced<number[]> {
    const marks = this.#marks, hull = new Uint16Array(6), old: number[] = [];
    const addOld = (cell: number): void => {
      if ((marks[cell] & (UNLINKED | IN_BATCH)) === 0) marks[cell] |= IN_BATCH, old.push(cell);
    };
    for (const cell of made) marks[cell] = UNLINKED | PATCHED;
    for (let group = 0, first = 0, batchFirst = 0, work = 0; group < groupEnds.length; first = groupEnds[group++]) {
      const end = groupEnds[group];
      forEachTouching(hullOf(this.#space.cells, made, first, end, hull), addOld);
      if ((work += 16 + end - first) >= CELLS_PER_SLICE) work = 0, yield;
      if (end < made.length && end - batchFirst + old.length < BATCH_CELLS) continue;
      yield* this.#linkBatch(made.slice(batchFirst, end).concat(old.splice(0)), end - batchFirst);
      batchFirst = end;
    }
    release(marks);
    return this.#patch.splice(0).concat(made);
  }

  replaceNeighbours(neighbours: Uint32Array): void {
    release(this.#space.neighbours);
    this.#space.neighbours = neighbours;
  }

  #noteBorder(ended: readonly number[], first: number): void {
    const { lists, neighbours } = this.#space, marks = this.#marks;
    for (let i = first, end = Math.min(first + CELLS_PER_SLICE, ended.length); i < end; i++) {
      const cell = ended[i], last = faceStart(lists, neighbours, cell, 6);
      for (let edge = faceStart(lists, neighbours, cell, 0); edge < last; edge++) {
        const other = neighbours[edge];
        if (marks[other] === 0) marks[other] = PATCHED, this.#patch.push(other);
      }
      clearList(lists, cell);
    }
  }

  #dropEnded(first: number): void {
    const { lists, neighbours } = this.#space, marks = this.#marks, patch = this.#patch, starts = this.#starts;
    for (let i = first, end = Math.min(first + CELLS_PER_SLICE, patch.length); i < end; i++) {
      const cell = patch[i];
      for (let face = 1, edge = starts[0] = faceStart(lists, neighbours, cell, 0), kept = edge; face <= 6; face++) {
        for (const last = faceStart(lists, neighbours, cell, face); edge < last; edge++) {
          if (marks[neighbours[edge]] !== ENDED) neighbours[kept++] = neighbours[edge];
        }
        starts[face] = kept;
      }
      setList(lists, neighbours, cell, starts);
    }
  }

  /** The batch's first `newCount` cells are new. */
  *#linkBatch(batch: readonly number[], newCount: number): Sliced<void> {
    const boxes = gather(this.#space.cells, batch), contacts = yield* findContacts(boxes, newCount);
    const ends = new Int32Array(8 * batch.length + 1), gained = new Uint32Array(contacts.length);
    sortByFace(contacts, batch, ends, gained);
    release(boxes, contacts.faces);
    for (let first = 0; first < batch.length; first += CELLS_PER_SLICE) {
      yield;
      this.#addGained(batch, first, ends, gained);
    }
    release(ends, gained);
  }

  #addGained(batch: readonly number[], first: number, ends: Int32Array, gained: Uint32Array): void {
    const space = this.#space, { lists, cellCount } = space, marks = this.#marks, starts = this.#starts;
    for (let i = first, end = Math.min(first + CELLS_PER_SLICE, batch.length); i < end; i++) {
      const cell = batch[i], from = ends[8 * i], count = ends[8 * i + 6] - from;
      marks[cell] &= PATCHED;
      if (count === 0) continue;
      if (marks[cell] === 0) marks[cell] = PATCHED, this.#patch.push(cell);
      const oldCount = neighbourCount(lists, cell), needed = listLength(count + oldCount);
      if (this.used + needed > space.neighbours.length) this.#makeRoom(needed);
      const { neighbours } = space, { used } = this;
      if (oldCount > 0) this.#merge(cell, ends, 8 * i, gained);
      else {
        for (let k = 0; k < count; k++) neighbours[used + k] = gained[from + k];
        for (let face = 0; face <= 6; face++) starts[face] = used + ends[8 * i + face] - from;
      }
      if (cell < cellCount) this.#sortFaces();
      setList(lists, neighbours, cell, starts);
      this.used = listEnd(lists, cell);
    }
  }

  /** Writes a cell's old and gained neighbours at the end of the list. Both come in order. */
  #merge(cell: number, ends: Int32Array, at: number, gained: Uint32Array): void {
    const { lists, neighbours } = this.#space, starts = this.#starts;
    let used = this.used, edge = faceStart(lists, neighbours, cell, 0), next = ends[at];
    for (let face = 0; face < 6; face++) {
      starts[face] = used;
      const lastOld = faceStart(lists, neighbours, cell, face + 1);
      for (const last = ends[at + face + 1]; next < last; neighbours[used++] = gained[next++]) {
        while (edge < lastOld && this.#compare(face, neighbours[edge], gained[next]) < 0) {
          neighbours[used++] = neighbours[edge++];
        }
      }
      while (edge < lastOld) neighbours[used++] = neighbours[edge++];
    }
    starts[6] = used;
  }

  /** The graph's own cells list each other first and by number, as in a fresh graph. */
  #sortFaces(): void {
    const { neighbours, cellCount } = this.#space, starts = this.#starts;
    for (let face = 0; face < 6; face++) {
      if (starts[face + 1] - starts[face] < 2) continue;
      neighbours.subarray(starts[face], starts[face + 1])
        .sort((a, b) => a < cellCount || b < cellCount ? a - b : this.#compare(face, a, b));
    }
  }

  /** The order of `findContacts`. It follows from the boxes alone, so a search does not depend on what came and went. */
  #compare(face: number, a: number, b: number): number {
    const { cells } = this.#space, axis = face % 3, u = SWEPT[axis], v = 3 - axis - u;
    return cells[6 * a + u] - cells[6 * b + u] || cells[6 * a + v] - cells[6 * b + v];
  }

  /** Squeezes out the lists that have moved or ended. The array grows only if that would soon be due again. */
  #makeRoom(needed: number): void {
    const { neighbours } = this.#space, used = this.used = packLists(this.#space, this.used);
    if ((used + needed) * (1 + LEAST_FREE_SHARE) <= neighbours.length) return;
    const larger = new Uint32Array(Math.ceil(1.25 * (used + needed)));
    larger.set(neighbours.subarray(0, used));
    this.replaceNeighbours(larger);
  }
}

function hullOf(cells: Boxes, list: readonly number[], first: number, end: number, hull: Boxes): Boxes {
  let x0 = 0xffff, y0 = x0, z0 = x0, x1 = 0, y1 = 0, z1 = 0;
  for (let i = first; i < end; i++) {
    const at = 6 * list[i];
    x0 = Math.min(x0, cells[at]), y0 = Math.min(y0, cells[at + 1]), z0 = Math.min(z0, cells[at + 2]);
    x1 = Math.max(x1, cells[at + 3]), y1 = Math.max(y1, cells[at + 4]), z1 = Math.max(z1, cells[at + 5]);
  }
  hull[0] = x0, hull[1] = y0, hull[2] = z0, hull[3] = x1, hull[4] = y1, hull[5] = z1;
  return hull;
}

function gather(cells: Boxes, list: readonly number[]): Boxes {
  const boxes = new Uint16Array(6 * list.length);
  for (let i = 0; i < list.length; i++) for (let k = 0; k < 6; k++) boxes[6 * i + k] = cells[6 * list[i] + k];
  return boxes;
}

/** Afterwards the cells behind a face `8 × box + face` are in `gained`, from `ends` at that number to `ends` at the next. */
function sortByFace(
  { faces, length }: Contacts,
  batch: readonly number[],
  ends: Int32Array,
  gained: Uint32Array,
): void {
  for (let i = 0; i < length; i++) ends[faces[i]]++;
  for (let face = 1; face < ends.length; face++) ends[face] += ends[face - 1];
  for (let i = length - 1; i >= 0; i--) gained[--ends[faces[i]]] = batch[faces[i ^ 1] >> 3];
}
