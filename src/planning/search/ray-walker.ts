import type { Point } from "../../geometry/point.ts";
import { faceStart } from "../../graph/neighbour-lists.ts";
import type { FreeSpace } from "../../airspace/free-space.ts";
import { Constraints } from "./constraints.ts";

/**
 * In voxels. A ray leaves a cell only when it is this far outside, so rounding cannot stop one that grazes a face, not
 * even that of a UTM northing. Twice this is still within what the final check allows.
 */
const GRAZE = 4e-8;
/** In voxels. Cells this close to the point where a ray leaves count as touching it. */
const NEAR = 2 * GRAZE;
/** In voxels. The furthest that a blocked ray looks back for a corner. */
const LONGEST_GRAZE = 1e-4;

/** Work is counted in steps from cell to cell, of some 20 ns. Setting a walk up, and keeping its result, costs more. */
const WORK_PER_WALK = 8, WORK_PER_SLICE = 2048;

/** Offsets of the ray's two ends. */
const FROM = 0, TO = 3;

export const ANY_CELL = -1;
export const BLOCKED = -1;

/** More cells than a ray can meet in the largest grid. */
const MAX_STEPS = 2 ** 20;

/**
 * Line of sight from box to box. A ray only ever steps through a shared face, so it cannot slip through a gap of zero
 * width, and the cells that it passes are a corridor. On an edge or a corner it may take several steps on the spot.
 */
export class RayWalker {
  constraints: Constraints;

  readonly #ray = new Float64Array(6);
  /** Where the ray leaves a cell by a portal's border, and the share of the ray that lies before that. */
  readonly #spot = new Float64Array(3);
  #spotShare = NaN;
  /** The cells around one spot, and for each the position of the one that led to it. */
  readonly #around = new Int32Array(8);
  readonly #cameFrom = new Int32Array(8);
  #work = 0;

  constructor(space: FreeSpace) {
    this.constraints = new Constraints(space);
  }

  /** Whether the walks since the last pause make up a slice of work. If so, a new slice begins. */
  needsPause(): boolean {
    if (this.#work < WORK_PER_SLICE) return false;
    this.beginSlice();
    return true;
  }

  beginSlice(): void {
    this.#work = 0;
  }

  aim(from: Point, to: Point): this {
    for (let axis = 0; axis < 3; axis++) this.#ray[FROM + axis] = from[axis], this.#ray[TO + axis] = to[axis];
    return this;
  }

  /** The same for the points at `points[from]` and `points[to]`. */
  aimBetween(points: Float64Array, from: number, to: number): void {
    const ray = this.#ray;
    for (let axis = 0; axis < 3; axis++) ray[FROM + axis] = points[from + axis], ray[TO + axis] = points[to + axis];
  }

  /**
   * Follows the ray from `cell`, which holds its first point, to `target`, which holds its last, or to `ANY_CELL` that
   * does. Gives the cell that it ends in, or `BLOCKED`. The cells that it enters are added to `trail`.
   * A ray that takes more than `maxSteps` counts as blocked.
   */
  walk(cell: number, target: number, trail: number[] | null, maxSteps = MAX_STEPS): number {
    const { cells, lists, neighbours } = this.constraints.space, ray = this.#ray;
    const x = ray[FROM], y = ray[FROM + 1], z = ray[FROM + 2];
    const dx = ray[TO] - x, dy = ray[TO + 1] - y, dz = ray[TO + 2] - z;
    const faceX = dx < 0 ? 0 : 3, faceY = dy < 0 ? 1 : 4, faceZ = dz < 0 ? 2 : 5;
    // Adding 0 turns -0 into 0, so a ray that keeps a coordinate leaves by that axis at +Infinity.
    const overX = 1 / (dx + 0), overY = 1 / (dy + 0), overZ = 1 / (dz + 0);
    const shiftX = (dx < 0 ? -GRAZE : GRAZE) - x, shiftY = (dy < 0 ? -GRAZE : GRAZE) - y;
    const shiftZ = (dz < 0 ? -GRAZE : GRAZE) - z;

    let steps = 0;
    walking: for (; cell !== target && cell !== BLOCKED && steps <= maxSteps; steps++) {
      const at = 6 * cell, tx = (cells[at + faceX] + shiftX) * overX;
      const ty = (cells[at + faceY] + shiftY) * overY, tz = (cells[at + faceZ] + shiftZ) * overZ;
      let t: number, face: number, axisU: number, axisV: number, u: number, v: number;
      if (tx <= ty && tx <= tz) t = tx, face = faceX, axisU = 1, axisV = 2, u = y + t * dy, v = z + t * dz;
      else if (ty <= tz) t = ty, face = faceY, axisU = 0, axisV = 2, u = x + t * dx, v = z + t * dz;
      else t = tz, face = faceZ, axisU = 0, axisV = 1, u = x + t * dx, v = y + t * dy;
      if (t >= 1 && target === ANY_CELL) break;

      // The usual case: the ray leaves through the inside of one portal. Whole numbers compare faster.
      if (t < 1) {
        const lowU = Math.floor(u) | 0, lowV = Math.floor(v) | 0;
        const end = faceStart(lists, neighbours, cell, face + 1);
        for (let edge = faceStart(lists, neighbours, cell, face); edge < end; edge++) {
          const next = neighbours[edge], box = 6 * next;
          if (cells[box + axisU] > lowU || cells[box + axisU + 3] <= lowU) continue;
          if (cells[box + axisV] > lowV || cells[box + axisV + 3] <= lowV) continue;
          const sharesArea = cells[box + axisU] < u && cells[box + axisV] < v;
          if (!sharesArea) break;
          trail?.push(next);
          cell = next;
          continue walking;
        }
      }
      this.#spotShare = Math.min(t, 1);
      cell = this.#leaveByBorder(cell, face, target, trail);
    }
    this.#work += WORK_PER_WALK + steps;
    return steps > maxSteps ? BLOCKED : cell;
  }

  /** The share of the ray that lies before its first obstacle, from `cell`, which holds its first point. */
  clearShare(cell: number): number {
    return this.walk(cell, ANY_CELL, null) === BLOCKED ? this.#spotShare : 1;
  }

  /** The unusual case: the ray leaves `cell` by the border of a portal, or ends, or is blocked. */
  #leaveByBorder(cell: number, face: number, target: number, trail: number[] | null): number {
    for (let axis = 0; axis < 3; axis++) this.#spot[axis] = this.#coordinateAt(this.#spotShare, axis);
    const next = this.#sidestep(cell, target, trail);
    return next === BLOCKED && this.#spotShare < 1 ? this.#sidestepAtCorner(cell, face, trail) : next;
  }

  /** At a shallow angle, `GRAZE` can carry a ray past a corner on `face`. This goes back and tries the cells there. */
  #sidestepAtCorner(cell: number, face: number, trail: number[] | null): number {
    const spot = this.#spot, ray = this.#ray, across = face % 3;
    const from = ray[FROM + across],
      share = (this.constraints.space.cells[6 * cell + face] - from) / (ray[TO + across] - from);
    for (let axis = 0; axis < 3; axis++) {
      const onFace = this.#coordinateAt(share, axis);
      const isOffCorner = Math.abs(onFace - Math.round(onFace)) > GRAZE;
      if (isOffCorner || Math.abs(onFace - spot[axis]) > LONGEST_GRAZE) return BLOCKED;
      spot[axis] = onFace;
    }
    return this.#sidestep(cell, ANY_CELL, trail);
  }

  /** Searches the cells that touch the spot where the ray leaves `cell`, for one that takes it further. */
  #sidestep(cell: number, target: number, trail: number[] | null): number {
    const { cells, lists, neighbours } = this.constraints.space, spot = this.#spot, around = this.#around;
    around[0] = cell;
    for (let i = 0, count = 1; i < count; i++) {
      for (let face = 0; face < 6; face++) {
        if (Math.abs(cells[6 * around[i] + face] - spot[face % 3]) > NEAR) continue;
        const end = faceStart(lists, neighbours, around[i], face + 1);
        for (let edge = faceStart(lists, neighbours, around[i], face); edge < end; edge++) {
          const next = neighbours[edge];
          if (!this.#touchesSpot(next) || isAmong(next, around, count)) continue;
          if (!this.constraints.allows(next)) continue;
          around[count] = next;
          this.#cameFrom[count++] = i;
          if (this.#spotShare === 1 ? next !== target : !this.#goesFurther(next)) continue;
          if (trail) this.#addSteps(count - 1, trail);
          return next;
        }
      }
    }
    return BLOCKED;
  }

  #coordinateAt(share: number, axis: number): number {
    const from = this.#ray[FROM + axis];
    return from + share * (this.#ray[TO + axis] - from);
  }

  #touchesSpot(cell: number): boolean {
    const { cells } = this.constraints.space, spot = this.#spot, at = 6 * cell;
    return cells[at] - spot[0] <= NEAR && spot[0] - cells[at + 3] <= NEAR && cells[at + 1] - spot[1] <= NEAR &&
      spot[1] - cells[at + 4] <= NEAR && cells[at + 2] - spot[2] <= NEAR && spot[2] - cells[at + 5] <= NEAR;
  }

  /** Uses the same arithmetic as `walk`, so that rounding cannot stall the ray in a cell chosen here. */
  #goesFurther(cell: number): boolean {
    for (let axis = 0; axis < 3; axis++) {
      const from = this.#ray[FROM + axis], change = this.#ray[TO + axis] - from;
      const shift = (change < 0 ? -GRAZE : GRAZE) - from;
      const leave = (this.constraints.space.cells[6 * cell + axis + (change < 0 ? 0 : 3)] + shift) * (1 / (change + 0));
      if (!(leave > this.#spotShare)) return false;
    }
    return true;
  }

  #addSteps(position: number, trail: number[]): void {
    if (position === 0) return;
    this.#addSteps(this.#cameFrom[position], trail);
    trail.push(this.#around[position]);
  }
}

function isAmong(cell: number, cells: Int32Array, count: number): boolean {
  for (let i = 0; i < count; i++) if (cells[i] === cell) return true;
  return false;
}
