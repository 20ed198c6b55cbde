import { faceStart } from "../../graph/neighbour-lists.ts";
import { release } from "../../support/release.ts";
import type { Sliced } from "../../support/sliced.ts";
import { keepCompiled } from "../../support/keep-compiled.ts";
import type { FreeSpace } from "../free-space.ts";

/** The component of a cell that was just made. */
export const NO_LABEL = 0xffff_ffff;

/** Once labels have come this far, every cell is labelled anew and they start again. */
const LAST_LABEL = 0xf000_0000;

const CELLS_PER_SLICE = 1024;

/**
 * Brings the components up to date after a change. `patch` has the new cells and those whose neighbours changed, and no
 * cell has a label from `unusedLabel` on. Gives the next such label.
 *
 * A flood starts from every cell of the patch, and floods that meet are one. One that ends is a whole component. When
 * only one still runs, it is connected to all the rest, so the work does not depend on the size of the map.
 */
export function* relabelComponents(space: FreeSpace, patch: readonly number[], unusedLabel: number): Sliced<number> {
  if (unusedLabel > LAST_LABEL) return yield* relabelAll(space);
  const floods = new Floods(space, patch);
  while (floods.advance()) yield;
  const label = floods.label(unusedLabel);
  while (floods.spread(label)) yield;
  floods.dispose();
  return floods.unusedLabel;
}

function relabelAll(space: FreeSpace): Sliced<number> {
  space.components.fill(NO_LABEL);
  return relabelComponents(space, Array.from(space.components.keys()), 0);
}

class Floods {
  unusedLabel = 0;
  readonly #space: FreeSpace;
  /** The cells that were reached. Those before `#head` have had their neighbours looked at. */
  readonly #queue: Uint32Array;
  #head = 0;
  #tail: number;
  /** Per cell, the flood that reached it. They count from 1. */
  readonly #floodOf: Int32Array;
  /** Per flood: the one that it joined or else itself, and how many of its cells are yet to be looked at. */
  readonly #joined: Int32Array;
  readonly #waiting: Int32Array;
  #running: number;

  constructor(space: FreeSpace, patch: readonly number[]) {
    this.#space = space;
    this.#queue = new Uint32Array(space.capacity);
    this.#floodOf = new Int32Array(space.capacity);
    this.#joined = new Int32Array(patch.length + 1);
    this.#waiting = new Int32Array(patch.length + 1).fill(1);
    this.#running = this.#tail = patch.length;
    for (let i = 0; i < patch.length; i++) this.#floodOf[this.#queue[i] = patch[i]] = this.#joined[i + 1] = i + 1;
  }

  /** Says whether more than one flood still runs. */
  advance(): boolean {
    const { lists, neighbours } = this.#space,
      queue = this.#queue,
      floodOf = this.#floodOf,
      waiting = this.#waiting;
    let head = this.#head, tail = this.#tail, running = this.#running;
    for (const end = head + CELLS_PER_SLICE; head < end && running > 1; head++) {
      const cell = queue[head], last = faceStart(lists, neighbours, cell, 6);
      let flood = this.#find(floodOf[cell]);
      for (let edge = faceStart(lists, neighbours, cell, 0); edge < last; edge++) {
        const next = neighbours[edge];
        if (floodOf[next] === 0) {
          floodOf[queue[tail++] = next] = flood;
          waiting[flood]++;
        } else if (floodOf[next] !== flood) {
          const other = floodOf[next] = this.#find(floodOf[next]);
          if (other === flood) continue;
          const larger = waiting[other] > waiting[flood] ? other : flood;
          waiting[larger] = waiting[flood] + waiting[other];
          flood = this.#joined[flood] = this.#joined[other] = larger;
          running--;
        }
      }
      if (--waiting[flood] === 0) running--;
    }
    this.#head = head, this.#tail = tail, this.#running = running;
    return running > 1;
  }

  /** Gives each flood that ended a new label. The other takes that of the furthest old cell in it, which this gives. */
  label(unusedLabel: number): number {
    const { components } = this.#space, queue = this.#queue, floodOf = this.#floodOf, waiting = this.#waiting;
    let label = NO_LABEL, ended = 0;
    for (let i = this.#tail - 1; i >= 0 && label === NO_LABEL; i--) {
      if (waiting[this.#find(floodOf[queue[i]])] > 0) label = components[queue[i]];
    }
    if (label === NO_LABEL) label = unusedLabel++;
    for (let i = 0; i < this.#tail; i++) {
      const flood = this.#find(floodOf[queue[i]]);
      if (waiting[flood] === 0) waiting[flood] = -++ended;
      components[queue[i]] = waiting[flood] > 0 ? label : unusedLabel - waiting[flood] - 1;
    }
    this.unusedLabel = unusedLabel + ended;
    return label;
  }

  /** Carries the label into the components that the change has joined to its own. Says whether there is more to do. */
  spread(label: number): boolean {
    const { components, lists, neighbours } = this.#space, queue = this.#queue;
    let head = this.#head, tail = this.#tail;
    for (const end = head + CELLS_PER_SLICE; head < end && head < tail; head++) {
      const cell = queue[head], last = faceStart(lists, neighbours, cell, 6);
      for (let edge = faceStart(lists, neighbours, cell, 0); edge < last; edge++) {
        if (components[neighbours[edge]] !== label) components[queue[tail++] = neighbours[edge]] = label;
      }
    }
    this.#head = head, this.#tail = tail;
    return head < tail;
  }

  dispose(): void {
    release(this.#queue, this.#floodOf, this.#joined, this.#waiting);
  }

  #find(flood: number): number {
    const joined = this.#joined;
    while (joined[flood] !== flood) flood = joined[flood] = joined[joined[flood]];
    return flood;
  }
}

keepCompiled(new Floods({ capacity: 0 } as FreeSpace, []));
