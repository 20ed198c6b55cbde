/** Boxes of whole voxels, six numbers each: the low corner's x, y, z, then the high corner's. */
export type Boxes = Uint16Array;

/** The largest coordinate that a box can hold, and so the most voxels along one axis. */
export const MAX_COORDINATE = 0xffff;

export function boxCount(boxes: Boxes): number {
  return boxes.length / 6;
}

export function totalVolume(boxes: Boxes): number {
  let volume = 0;
  for (let box = 0; box < boxCount(boxes); box++) volume += volumeOf(boxes, box);
  return volume;
}

export function volumeOf(boxes: Boxes, box: number): number {
  const at = 6 * box;
  return (boxes[at + 3] - boxes[at]) * (boxes[at + 4] - boxes[at + 1]) * (boxes[at + 5] - boxes[at + 2]);
}

/**
 * The face of box `a` that shares some area with box `b`, or -1. Faces are numbered like a box's six coordinates:
 * 0 to 2 look down x, y and z, and 3 to 5 look up them.
 */
export function sharedFace(boxes: Boxes, a: number, b: number): number {
  let face = -1;
  for (let axis = 0; axis < 3; axis++) {
    const above = boxes[6 * b + axis] - boxes[6 * a + 3 + axis];
    const below = boxes[6 * a + axis] - boxes[6 * b + 3 + axis];
    if (above < 0 && below < 0) continue;
    if (face >= 0 || above > 0 || below > 0) return -1;
    face = above === 0 ? axis + 3 : axis;
  }
  return face;
}

/** Between the nearest points of the boxes at `a[atA]` and `b[atB]`. */
export function squaredDistance(a: Boxes, atA: number, b: Boxes, atB: number): number {
  let sum = 0;
  for (let axis = 0; axis < 3; axis++) {
    const gap = Math.max(a[atA + axis] - b[atB + axis + 3], b[atB + axis] - a[atA + axis + 3], 0);
    sum += gap * gap;
  }
  return sum;
}

/** Splits `box` around `hole`, which overlaps it: gives their common part and up to six boxes that fill the rest. */
export function carve(box: ArrayLike<number>, hole: ArrayLike<number>): { inside: number[]; outside: number[][] } {
  const inside = Array.from(box), outside: number[][] = [];
  for (let axis = 2; axis >= 0; axis--) {
    if (hole[axis] > inside[axis]) {
      outside.push(inside.with(axis + 3, hole[axis]));
      inside[axis] = hole[axis];
    }
    if (hole[axis + 3] < inside[axis + 3]) {
      outside.push(inside.with(axis, hole[axis + 3]));
      inside[axis + 3] = hole[axis + 3];
    }
  }
  return { inside, outside };
}

/** Whether two boxes share some volume. */
export function overlap(a: ArrayLike<number>, b: ArrayLike<number>): boolean {
  return a[0] < b[3] && b[0] < a[3] && a[1] < b[4] && b[1] < a[4] && a[2] < b[5] && b[2] < a[5];
}

/** Collects boxes whose number is not known ahead. */
export class BoxList {
  #boxes = new Uint16Array(6 * 256);
  #used = 0;

  get count(): number {
    return this.#used / 6;
  }

  push(box: ArrayLike<number>): void {
    if (this.#used === this.#boxes.length) {
      const larger = new Uint16Array(2 * this.#used);
      larger.set(this.#boxes);
      this.#boxes = larger;
    }
    for (let i = 0; i < 6; i++) this.#boxes[this.#used++] = box[i];
  }

  toBoxes(): Boxes {
    return this.#boxes.slice(0, this.#used);
  }
}
