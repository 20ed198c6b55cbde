import { faceStart } from "../../graph/neighbour-lists.ts";
import type { Constraints } from "../search/constraints.ts";

/** Walls that are remembered. Past this they are forgotten, and found again when needed. */
const MOST_KEPT = 16_384;

/** A wall is six coordinates, then the face of the cell that it is behind. */
export const WALL = 7, FACE = 6;

/**
 * The boundary of free space, found cell by cell as it is needed. A wall is a box of blocked voxels, one thick, behind
 * a part of a cell's face that no neighbour covers. So it is the same for the map, for keep-outs and for a fence.
 */
export class Walls {
  boxes = new Int32Array(WALL * MOST_KEPT);
  #constraints!: Constraints;
  #count = 0;
  /** By cell: its place in `#starts`, which holds where its walls begin, and next where they end. */
  readonly #places = new Map<number, number>();
  readonly #starts: number[] = [0];
  readonly #wall = new Int32Array(WALL);
  /** Lists of neighbours, one after another, for the calls of `#addUncovered` under way. */
  readonly #covers: number[] = [];
  readonly #withBounds: boolean;

  /** `withBounds` says whether the sides of the map's grid are walls too. */
  constructor({ withBounds = true } = {}) {
    this.#withBounds = withBounds;
  }

  /** Turns to a constraints, whose cells never change, and makes room if that is short. Earlier walls' numbers are void. */
  use(constraints: Constraints): void {
    if (constraints === this.#constraints && this.#count < MOST_KEPT * 3 / 4) return;
    this.#constraints = constraints;
    this.#count = 0;
    this.#places.clear();
    this.#starts.length = 1;
  }

  /** A cell's walls have the numbers from `startAt(place)` up to `startAt(place + 1)`. */
  placeOf(cell: number): number {
    let place = this.#places.get(cell);
    if (place !== undefined) return place;
    const { cells, lists, neighbours, frame } = this.#constraints.space, wall = this.#wall, covers = this.#covers;
    for (let face = 0; face < 6; face++) {
      const axis = face % 3, end = faceStart(lists, neighbours, cell, face + 1);
      if (!this.#withBounds && cells[6 * cell + face] === (face < 3 ? 0 : frame.size[axis])) continue;
      for (let i = 0; i < 6; i++) wall[i] = cells[6 * cell + i];
      wall[axis + 3] = (wall[axis] = face < 3 ? wall[face] - 1 : wall[face]) + 1;
      wall[FACE] = face;
      let count = 0;
      for (let edge = faceStart(lists, neighbours, cell, face); edge < end; edge++) {
        covers[count++] = 6 * neighbours[edge];
      }
      this.#addUncovered(0, count);
    }
    this.#places.set(cell, place = this.#starts.push(this.#count) - 2);
    return place;
  }

  startAt(place: number): number {
    return this.#starts[place];
  }

  /** Adds what the cells listed in `#covers` from `first` to `end` leave of `#wall`. Each of them overlaps it. */
  #addUncovered(first: number, end: number): void {
    if (first === end) return this.#add();
    const { cells } = this.#constraints.space,
      wall = this.#wall,
      covers = this.#covers,
      cover = covers[(first + end) >> 1];
    for (let side = 0; side < 6; side++) {
      const at = cells[cover + side], axis = side % 3;
      if (at <= wall[axis] || at >= wall[axis + 3]) continue;
      // Cuts the wall in two along a side of one of the cells.
      for (let moved = axis; moved < 6; moved += 3) {
        const was = wall[moved];
        wall[moved] = at;
        let kept = end;
        for (let i = first; i < end; i++) {
          const other = covers[i] + axis;
          if (cells[other] < wall[axis + 3] && cells[other + 3] > wall[axis]) covers[kept++] = covers[i];
        }
        this.#addUncovered(end, kept);
        wall[moved] = was;
      }
      return;
    }
  }

  #add(): void {
    if (WALL * this.#count === this.boxes.length) {
      const full = this.boxes;
      (this.boxes = new Int32Array(2 * full.length)).set(full);
    }
    for (let i = 0; i < WALL; i++) this.boxes[WALL * this.#count + i] = this.#wall[i];
    this.#count++;
  }
}
