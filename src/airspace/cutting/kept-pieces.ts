import type { Boxes } from "../../geometry/boxes.ts";
import { release } from "../../support/release.ts";
import type { Sliced } from "../../support/sliced.ts";
import { type Leaf, type LeafChanges, NO_NUMBER } from "./cut-tree.ts";

const PIECES_PER_SLICE = 1024;

/**
 * Gives each new piece the number of an ended one with the same box, so that it keeps its links. A scan changes a little
 * in many leaves, and most of their pieces stay. Gives the numbers that do end, and how many pieces still have none.
 */
export function* keepPieces(cells: Boxes, changes: LeafChanges): Sliced<{ ended: number[]; newCount: number }> {
  // Open addressing, at most half full. A slot holds a cell's number plus 1, and is negated once that cell is kept.
  const slots = new Int32Array(2 << 32 - Math.clz32(changes.lost.pieces)), ended: number[] = [];
  let work = 0, at = 0, newCount = changes.gained.pieces;
  if (changes.lost.pieces === 0) return { ended, newCount };
  for (const leaf of changes.ended) {
    enter(slots, cells, leaf);
    if ((work += leaf.numbers.length) >= PIECES_PER_SLICE) work = 0, yield;
  }
  for (const leaf of changes.made) {
    newCount -= match(slots, cells, leaf, changes.pieces, at);
    at += 6 * leaf.numbers.length;
    if ((work += leaf.numbers.length) >= PIECES_PER_SLICE) work = 0, yield;
  }
  listEntered(slots, ended);
  release(slots);
  return { ended, newCount };
}

function enter(slots: Int32Array, cells: Boxes, { numbers }: Leaf): void {
  const mask = slots.length - 1;
  for (let piece = 0; piece < numbers.length; piece++) {
    let slot = hashOf(cells, 6 * numbers[piece]) & mask;
    while (slots[slot] !== 0) slot = slot + 1 & mask;
    slots[slot] = numbers[piece] + 1;
  }
}

function match(slots: Int32Array, cells: Boxes, { numbers }: Leaf, pieces: Boxes, at: number): number {
  const mask = slots.length - 1;
  let kept = 0;
  for (let piece = 0; piece < numbers.length; piece++, at += 6) {
    for (let slot = hashOf(pieces, at) & mask; slots[slot] !== 0 && numbers[piece] === NO_NUMBER;) {
      const cell = slots[slot] - 1;
      if (cell >= 0 && isSame(cells, 6 * cell, pieces, at)) numbers[piece] = cell, slots[slot] *= -1, kept++;
      slot = slot + 1 & mask;
    }
  }
  return kept;
}

function listEntered(slots: Int32Array, cells: number[]): void {
  for (let slot = 0; slot < slots.length; slot++) if (slots[slot] > 0) cells.push(slots[slot] - 1);
}

/** Pieces do not overlap, so their low corners differ. */
function hashOf(boxes: Boxes, at: number): number {
  return Math.imul(boxes[at] + 1021 * boxes[at + 1] + Math.imul(boxes[at + 2], 1_042_469) | 0, 0x9e3779b1) >>> 11;
}

function isSame(a: Boxes, i: number, b: Boxes, j: number): boolean {
  return (a[i] ^ b[j] | a[i + 1] ^ b[j + 1] | a[i + 2] ^ b[j + 2] | a[i + 3] ^ b[j + 3] | a[i + 4] ^ b[j + 4] |
    a[i + 5] ^ b[j + 5]) === 0;
}
