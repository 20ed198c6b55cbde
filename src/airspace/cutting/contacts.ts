import type { Boxes } from "../../geometry/boxes.ts";
import { release } from "../../support/release.ts";
import type { Sliced } from "../../support/sliced.ts";
import { keepCompiled } from "../../support/keep-compiled.ts";

const BOXES_PER_SLICE = 1024;

/** For each axis, the one that its planes are swept along. Pieces are shortest along y, so few overlap on it. */
export const SWEPT = [1, 0, 1];

/** Pairs of boxes that share a face. Each is two numbers: `8 × box + face` of the one, then that of the other. */
export class Contacts {
  faces: Int32Array<ArrayBuffer>;
  length = 0;

  constructor(expected: number) {
    this.faces = new Int32Array(2 * expected);
  }

  add(below: number, above: number, axis: number): void {
    if (this.length === this.faces.length) this.faces = new Int32Array(this.faces.buffer.transfer(8 * this.length));
    this.faces[this.length++] = 8 * below + axis + 3;
    this.faces[this.length++] = 8 * above + axis;
  }
}

/**
 * Finds the boxes that share a face with one of the first `newCount`. Boxes are sorted by the plane of each face, and
 * those that end on a plane are swept against those that begin on it, so the time is about linear. The
 * contacts of one face come in the order of the other boxes' low corners: along the swept axis, and then across it.
 */
export function* findContacts(boxes: Boxes, newCount: number): Sliced<Contacts> {
  const count = boxes.length / 6, contacts = new Contacts(8 * newCount), all = new Int32Array(5 * count);
  const [byZ, byX, byY, ending, beginning] = [0, 1, 2, 3, 4].map((i) => all.subarray(i * count, (i + 1) * count));
  const { least, tally } = tallyFor(boxes);
  sortBy(boxes, 2, inOrder(byY), byZ, least, tally);
  sortBy(boxes, 0, byZ, byX, least, tally);
  for (let axis = 0; axis < 3; axis++) {
    const swept = axis === 1 ? byX : byY;
    if (axis !== 1) sortBy(boxes, 1, axis === 0 ? byZ : byX, byY, least, tally);
    sortBy(boxes, axis + 3, swept, ending, least, tally);
    sortBy(boxes, axis, swept, beginning, least, tally);
    const sweep = new Sweep(boxes, newCount, axis, ending, beginning, contacts);
    do yield; while (sweep.advance());
  }
  release(all, tally);
  return contacts;
}

function inOrder(numbers: Int32Array): Int32Array {
  for (let i = 0; i < numbers.length; i++) numbers[i] = i;
  return numbers;
}

/** Room to count the boxes at each coordinate that occurs. */
function tallyFor(boxes: Boxes): { least: number[]; tally: Int32Array } {
  let x0 = 0xffff, y0 = x0, z0 = x0, x1 = 0, y1 = 0, z1 = 0;
  for (let at = 0; at < boxes.length; at += 6) {
    x0 = Math.min(x0, boxes[at]), y0 = Math.min(y0, boxes[at + 1]), z0 = Math.min(z0, boxes[at + 2]);
    x1 = Math.max(x1, boxes[at + 3]), y1 = Math.max(y1, boxes[at + 4]), z1 = Math.max(z1, boxes[at + 5]);
  }
  return { least: [x0, y0, z0], tally: new Int32Array(Math.max(x1 - x0, y1 - y0, z1 - z0, 0) + 2) };
}

/** A stable counting sort by one of the six coordinates. */
function sortBy(
  boxes: Boxes,
  coordinate: number,
  from: Int32Array,
  to: Int32Array,
  least: readonly number[],
  tally: Int32Array,
): void {
  const low = least[coordinate % 3];
  tally.fill(0);
  for (let at = coordinate; at < boxes.length; at += 6) tally[boxes[at] - low + 1]++;
  for (let i = 1; i < tally.length; i++) tally[i] += tally[i - 1];
  for (let i = 0; i < from.length; i++) to[tally[boxes[6 * from[i] + coordinate] - low]++] = from[i];
}

class Sweep {
  #nextEnding = 0;
  #nextBeginning = 0;

  constructor(
    readonly boxes: Boxes,
    readonly newCount: number,
    readonly axis: number,
    readonly ending: Int32Array,
    readonly beginning: Int32Array,
    readonly contacts: Contacts,
  ) {}

  /** Takes some boxes in order, and meets each with those of the other list that start within its span. */
  advance(): boolean {
    const { boxes, newCount, axis, ending, beginning, contacts } = this, count = ending.length;
    const u = SWEPT[axis], v = 3 - axis - u;
    let i = this.#nextEnding, j = this.#nextBeginning;
    for (let left = BOXES_PER_SLICE; left > 0 && i < count && j < count; left--) {
      const below = ending[i], above = beginning[j], plane = boxes[6 * below + axis + 3];
      const ahead = boxes[6 * above + axis] - plane;
      if (ahead > 0) i++;
      else if (ahead < 0) j++;
      else if (boxes[6 * below + u] <= boxes[6 * above + u]) {
        const end = boxes[6 * below + u + 3], low = boxes[6 * below + v], high = boxes[6 * below + v + 3];
        for (let k = j; k < count; k++) {
          const other = beginning[k], at = 6 * other;
          if (boxes[at + u] >= end || boxes[at + axis] !== plane) break;
          const overlaps = boxes[at + v] - high & low - boxes[at + v + 3] & (below - newCount | other - newCount);
          if (overlaps < 0) contacts.add(below, other, axis);
        }
        i++;
      } else {
        const end = boxes[6 * above + u + 3], low = boxes[6 * above + v], high = boxes[6 * above + v + 3];
        for (let k = i; k < count; k++) {
          const other = ending[k], at = 6 * other;
          if (boxes[at + u] >= end || boxes[at + axis + 3] !== plane) break;
          const overlaps = boxes[at + v] - high & low - boxes[at + v + 3] & (above - newCount | other - newCount);
          if (overlaps < 0) contacts.add(other, above, axis);
        }
        j++;
      }
    }
    this.#nextEnding = i, this.#nextBeginning = j;
    return i < count && j < count;
  }
}

keepCompiled(new Sweep(new Uint16Array(), 0, 0, new Int32Array(), new Int32Array(), new Contacts(0)));
