import type { Point } from "../../geometry/point.ts";
import { BoxRegion } from "../../geometry/regions.ts";
import { faceStart } from "../../graph/neighbour-lists.ts";
import { OpenList } from "../search/open-list.ts";
import type { Constraints } from "../search/constraints.ts";
import { Seed } from "./seed.ts";
import { WALL, type Walls } from "./walls.ts";

export const MAX_PLANES = 12;

/** Cells and walls that one region may look at. It ends where that takes it, so its time and memory are bounded. */
const MAX_LISTED = 2048;

/** In voxels. A box that reaches less far into a region only touches it. */
const TOUCH = 1e-6;

/** In voxels. A seed may begin this far inside a wall. */
const SEED_SLACK = 0.25;

/**
 * A convex part of free space round a seed, in voxels: the points within `reach` of the seed's hull that are behind
 * every plane. It is grown as in Liu et al. (RA-L 2017), but against boxes: the nearest wall gives a plane, which
 * hides many others, and so on outwards. Cells are visited in the same order, so hidden ones are never looked at.
 */
export class ConvexRegion {
  /** Four numbers each: the region is where normal · point ≤ offset. */
  readonly planes = new Float64Array(4 * MAX_PLANES);
  planeCount = 0;
  /** The planes before this one are the request's limits. Each from it on touches a wall, whose box has its number. */
  firstWall = 0;
  readonly boxes = new Int32Array(6 * MAX_PLANES);
  reach = NaN;

  readonly #walls: Walls;
  readonly #seed = new Seed();
  /** Of the last region. */
  #constraints: Constraints | undefined;
  readonly #nearest = new OpenList(MAX_LISTED);
  /** By number in the open list: a cell, or the complement of a wall. */
  readonly #listed = new Int32Array(MAX_LISTED);
  #listedCount = 0;
  /** By cell: the number of the last region that looked at it. */
  #seenBy = new Uint8Array();
  #number = 0;
  readonly #box = new Int32Array(6);
  readonly #probe = new BoxRegion();

  constructor(walls: Walls) {
    this.#walls = walls;
  }

  /** `points` are the seed's four control points. If its hull is not free, the planes cut as little off it as they can. */
  grow(constraints: Constraints, points: readonly Point[], reach: number): void {
    const walls = this.#walls,
      nearest = this.#nearest,
      box = this.#box,
      { cells, lists, neighbours } = constraints.space;
    this.#begin(constraints, points, reach);
    while (nearest.leastKey < this.reach) {
      const gap = nearest.leastKey, item = this.#listed[nearest.pop()];
      if (item < 0) {
        this.#loadWall(~item);
        if (this.#isHidden()) continue;
        if (this.planeCount === MAX_PLANES) this.reach = gap;
        else this.boxes.set(box, 6 * this.planeCount), this.#seed.separate(box, this.planes, 4 * this.planeCount++);
        continue;
      }
      for (let i = 0; i < 6; i++) box[i] = cells[6 * item + i];
      if (this.#isHidden()) continue;
      const place = walls.placeOf(item);
      for (let wall = walls.startAt(place), end = walls.startAt(place + 1); wall < end; wall++) {
        if (this.#seed.isFarFrom(walls.boxes, WALL * wall, this.reach)) continue;
        this.#loadWall(wall);
        this.#list(~wall);
      }
      for (let face = 0; face < 6; face++) {
        if (this.#seed.isFarFromSide(face, cells[6 * item + face], this.reach)) continue;
        const end = faceStart(lists, neighbours, item, face + 1);
        for (let edge = faceStart(lists, neighbours, item, face); edge < end; edge++) {
          this.#listCell(constraints, neighbours[edge]);
        }
      }
    }
  }

  #begin(constraints: Constraints, points: readonly Point[], reach: number): void {
    const first = constraints === this.#constraints ? this.#lastCellRound(points[0]) : -1;
    this.#walls.use(this.#constraints = constraints);
    this.#seed.set(points);
    this.reach = reach;
    this.planeCount = this.#nearest.size = this.#listedCount = 0;
    if (this.#seenBy.length < constraints.space.capacity) this.#seenBy = new Uint8Array(constraints.space.capacity);
    if (++this.#number > 255) this.#number = 1, this.#seenBy.fill(0);
    this.#addSlab(constraints, points);
    this.firstWall = this.planeCount;
    if (first >= 0) return this.#listCell(constraints, first);
    const [x, y, z] = points[0];
    constraints.space.forEachCell(
      this.#probe.around([x, y, z, x, y, z], 0, SEED_SLACK),
      (cell) => this.#listCell(constraints, cell),
    );
  }

  /** A cell of the last region that has a point inside it, or -1. Most seeds are near the last, and this is quick. */
  #lastCellRound(point: Point): number {
    const { cells } = this.#constraints!.space, x = point[0], y = point[1], z = point[2];
    for (let i = 0; i < this.#listedCount; i++) {
      const at = 6 * this.#listed[i];
      if (at < 0 || x <= cells[at] + TOUCH || y <= cells[at + 1] + TOUCH || z <= cells[at + 2] + TOUCH) continue;
      if (x < cells[at + 3] - TOUCH && y < cells[at + 4] - TOUCH && z < cells[at + 5] - TOUCH) return this.#listed[i];
    }
    return -1;
  }

  /** The request's heights, and a map that ends inside its last voxel. */
  #addSlab({ floor, ceiling, space: { frame } }: Constraints, points: readonly Point[]): void {
    const add = (axis: number, sign: number, limit: number): void => {
      if (points.every((point) => sign * (limit - point[axis]) > this.reach)) return;
      const at = 4 * this.planeCount++;
      this.planes.fill(0, at, at + 3)[at + axis] = sign;
      this.planes[at + 3] = sign * limit;
    };
    if (floor > 0) add(2, -1, floor);
    for (let axis = 0; axis < 3; axis++) if (ceiling[axis] < frame.size[axis]) add(axis, 1, ceiling[axis]);
  }

  #listCell(constraints: Constraints, cell: number): void {
    if (this.#seenBy[cell] === this.#number) return;
    this.#seenBy[cell] = this.#number;
    const box = this.#box, { cells } = constraints.space;
    if (this.#seed.isFarFrom(cells, 6 * cell, this.reach) || !constraints.allows(cell)) return;
    for (let i = 0; i < 6; i++) box[i] = cells[6 * cell + i];
    this.#list(cell);
  }

  /** Lists the item whose box is loaded, unless it is out of reach or hidden. */
  #list(item: number): void {
    if (this.#isHidden()) return;
    const gap = this.#seed.gapTo(this.#box);
    if (gap >= this.reach) return;
    if (this.#listedCount === MAX_LISTED) return void (this.reach = gap);
    this.#listed[this.#listedCount] = item;
    this.#nearest.put(this.#listedCount++, gap, false);
  }

  /** Whether one plane hides all of the box that is loaded. */
  #isHidden(): boolean {
    const planes = this.planes, box = this.#box;
    const x0 = box[0], y0 = box[1], z0 = box[2], x1 = box[3], y1 = box[4], z1 = box[5];
    for (let at = 0, end = 4 * this.planeCount; at < end; at += 4) {
      const x = planes[at], y = planes[at + 1], z = planes[at + 2];
      if (x * (x > 0 ? x0 : x1) + y * (y > 0 ? y0 : y1) + z * (z > 0 ? z0 : z1) >= planes[at + 3] - TOUCH) return true;
    }
    return false;
  }

  #loadWall(wall: number): void {
    const box = this.#box, { boxes } = this.#walls;
    for (let i = 0; i < 6; i++) box[i] = boxes[WALL * wall + i];
  }
}
