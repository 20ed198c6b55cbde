// The ground as a graph stores it, and the limit on height above it. Places are in voxels, and heights in metres.
import { type GridFrame, snapToFace } from "../geometry/grid-frame.ts";
import { along, clamp, type Point } from "../geometry/point.ts";
import type { BitGrid } from "./bit-grid.ts";

/** Both of a tile's heights where any of it has no ground. */
export const NO_GROUND = 0xffff;

/** In voxels. A path may touch the side of a column whose limit is lower, and rounding may put it just inside. */
const GRAZE = 1e-6;

/** How to read a graph's `groundHeights`. */
export interface StoredGround {
  /** A terrain model, or the map's own top surface. */
  readonly source: "file" | "surface";
  /** Columns of voxels along each side of a tile. */
  readonly tile: number;
  /** A stored height `n` is at z = `base + n × step`. */
  readonly base: number;
  readonly step: number;
  /** Metres that a flight may stray. A tile's heights hold this far around it, and free space ends this far under the limit. */
  readonly allowance: number;
}

export interface GroundParts {
  readonly ground?: StoredGround;
  /** For each tile, row by row, a height that its ground is nowhere below and one that it is nowhere above. */
  readonly groundHeights?: Uint16Array;
  /** Metres above the ground that no path passes. */
  readonly maxHeight?: number;
}

export type GroundedGrid = GroundParts & { readonly frame: GridFrame };

export type HeightRange = [lowest: number, highest: number];

/** Tiles along x and y. */
export function tileCounts({ size }: GridFrame, tile: number): [number, number] {
  return [Math.ceil(size[0] / tile), Math.ceil(size[1] / tile)];
}

/** The ground's z over some columns of a grid that stores it. Both ends are infinite if any of them has none. */
export function storedRange(grid: GroundedGrid, x0: number, y0: number, x1: number, y1: number): HeightRange {
  const { tile, base, step } = grid.ground!, heights = grid.groundHeights!;
  const [across, rows] = tileCounts(grid.frame, tile);
  const west = clamp(Math.floor(x0 / tile), 0, across - 1), east = clamp(Math.ceil(x1 / tile), west + 1, across);
  const south = clamp(Math.floor(y0 / tile), 0, rows - 1), north = clamp(Math.ceil(y1 / tile), south + 1, rows);
  let lowest = NO_GROUND, highest = 0;
  for (let row = south; row < north; row++) {
    for (let at = 2 * (row * across + west); at < 2 * (row * across + east); at += 2) {
      lowest = Math.min(lowest, heights[at]);
      highest = Math.max(highest, heights[at + 1]);
    }
  }
  return highest === NO_GROUND ? [-Infinity, Infinity] : [base + lowest * step, base + highest * step];
}

/** How many layers, from the floor up, may be free in all of some columns. */
export function layersUnderLimit(grid: GroundedGrid, x0: number, y0: number, x1: number, y1: number): number {
  const { frame: { origin, resolution, size }, maxHeight, ground } = grid;
  if (maxHeight === undefined) return size[2];
  const top = storedRange(grid, x0, y0, x1, y1)[0] + maxHeight - ground!.allowance;
  return clamp(Math.floor(snapToFace((top - origin[2]) / resolution)), 0, size[2]);
}

/** Sets the voxels that the limit blocks, in a part of the grid that begins at the voxel `corner`. */
export function drawAboveLimit(part: BitGrid, grid: GroundedGrid, corner: Point = [0, 0, 0]): void {
  if (grid.maxHeight === undefined) return;
  const [width, depth, layers] = part.size, [left, near, bottom] = corner;
  // For each layer that is above the limit, the column since which it has been. So a row is filled in runs.
  const starts = new Int32Array(layers);
  for (let y = 0; y < depth; y++) {
    for (let x = 0, level = layers; x <= width; x++) {
      const free = x < width ? layersUnderLimit(grid, left + x, near + y, left + x + 1, near + y + 1) : Infinity;
      const next = clamp(free - bottom, 0, layers);
      for (; level > next; level--) starts[level - 1] = x;
      for (; level < next; level++) part.fill(starts[level], y, level, x, y + 1, level + 1);
    }
  }
}

/** The part of a leg over one tile, as shares of the leg, and the middle of that part. */
export interface Crossing {
  readonly enter: number;
  readonly leave: number;
  readonly x: number;
  readonly y: number;
}

/** Cuts a leg at the sides of the tiles, in order. What lies beside the grid is left out. */
export function* crossings({ size }: GridFrame, tile: number, from: Point, to: Point): Generator<Crossing> {
  const shares = [0, 1], length = Math.hypot(to[0] - from[0], to[1] - from[1]);
  for (const axis of [0, 1]) {
    const low = Math.max(Math.min(from[axis], to[axis]), -1), high = Math.max(from[axis], to[axis]);
    for (let side = (Math.floor(low / tile) + 1) * tile; side < size[axis] + tile; side += tile) {
      const at = Math.min(side, size[axis]);
      if (at >= high) break;
      if (at > low) shares.push((at - from[axis]) / (to[axis] - from[axis]));
    }
  }
  shares.sort((a, b) => a - b);
  for (let i = 1; i < shares.length; i++) {
    const enter = shares[i - 1], leave = shares[i], [x, y] = along(from, to, (enter + leave) / 2);
    if (length > 4 * GRAZE && (leave - enter) * length <= GRAZE) continue;
    if (x >= 0 && y >= 0 && x <= size[0] && y <= size[1]) yield { enter, leave, x, y };
  }
}

/** The lowest that the ground at a place can be. On a side that tiles share, the highest of them says. */
export function lowestGroundAt(rangeAt: (x: number, y: number) => HeightRange, x: number, y: number): number {
  if (Math.min(Math.abs(x - Math.round(x)), Math.abs(y - Math.round(y))) > GRAZE) return rangeAt(x, y)[0];
  return Math.max(...[-GRAZE, GRAZE].flatMap((dx) => [-GRAZE, GRAZE].map((dy) => rangeAt(x + dx, y + dy)[0])));
}

/** The limit over a place, in voxels, with no allowance taken off. */
export function limitAt(grid: GroundedGrid, x: number, y: number): number {
  if (grid.maxHeight === undefined) return Infinity;
  const lowest = lowestGroundAt((x, y) => storedRange(grid, x, y, x, y), x, y), { origin, resolution } = grid.frame;
  return (lowest + grid.maxHeight - origin[2]) / resolution + GRAZE;
}

/** The share of a leg at which it first may be above the limit, or null. The grid's top does not end the search. */
export function findAboveLimit(grid: GroundedGrid, from: Point, to: Point, after = 0): number | null {
  if (grid.maxHeight === undefined) return null;
  const rise = to[2] - from[2];
  for (const { enter, leave, x, y } of crossings(grid.frame, grid.ground!.tile, from, to)) {
    if (leave <= after) continue;
    const limit = limitAt(grid, x, y);
    if (from[2] + enter * rise > limit) return enter;
    if (from[2] + leave * rise > limit) return (limit - from[2]) / rise;
  }
  return null;
}

/** Whether a leg stays under the limit. One that starts above it may come down over the tile where it starts. */
export function keepsLimit(grid: GroundedGrid, from: Point, to: Point): boolean {
  if (grid.maxHeight === undefined) return true;
  const [first] = crossings(grid.frame, grid.ground!.tile, from, to);
  return findAboveLimit(grid, from, to, to[2] <= from[2] ? first?.leave : 0) === null;
}

/** Whether the limit keeps a point out of free space: it is over the grid, and above the last layer that may be free. */
export function isBarredByLimit(grid: GroundedGrid, [x, y, z]: Point): boolean {
  const { size } = grid.frame;
  if (grid.maxHeight === undefined || x < 0 || y < 0 || x > size[0] || y > size[1]) return false;
  const layers = layersUnderLimit(grid, x - GRAZE, y - GRAZE, x + GRAZE, y + GRAZE);
  if (layers < size[2]) return z > layers || (z === 0 && layers === 0);
  // The grid may end well under the limit, as after a crop.
  return z > size[2] && z > Math.floor(limitAt(grid, x, y) - grid.ground!.allowance / grid.frame.resolution);
}

/** For a point that the limit bars. Completes "It is …". */
export function describeBarred(grid: GroundedGrid, [x, y, z]: Point): string {
  const { frame: { origin, resolution }, maxHeight } = grid, limit = limitAt(grid, x, y);
  if (limit === -Infinity) return `where the graph has no ground to keep its height limit of ${maxHeight} m from`;
  const [, highest] = storedRange(grid, x, y, x, y), isSure = origin[2] + z * resolution > highest + maxHeight!;
  return isSure
    ? `above the height limit of ${maxHeight} m over the ground`
    : `too near the height limit of ${maxHeight} m, which counts from the lowest ground nearby and is rounded down`;
}

/** Metres that a mission may stray from its path and still keep the limit. */
export function allowanceOf({ ground, maxHeight }: GroundParts): number {
  return maxHeight === undefined ? Infinity : ground!.allowance;
}
