// Where the ground is, and whether the sky over it is open. Everything is in voxels.
import { along, clamp, norm, type Point } from "../../geometry/point.ts";
import { BoxRegion, type Region, SegmentRegion } from "../../geometry/regions.ts";
import type { Airspace } from "../../airspace/airspace.ts";
import { nearestIn } from "./reach.ts";
import type { Constraints } from "../search/constraints.ts";

/** What a leg must not touch. With `unknown: null` it may cross unknown space. */
export type Solids = Pick<Airspace, "graph" | "occupied" | "unknown" | "sensed">;

/** A point on a voxel's side is moved this far into its own column, so that it does not touch the next. */
const INSIDE = 1e-6;

/** A noisy or sloping ceiling may fill two layers. A vehicle in the top voxel of a thicker solid cannot be under it. */
const THICK = 3;

/** The heights between which a column is solid without a break. */
export interface SolidRun {
  readonly bottom: number;
  readonly top: number;
}

/** The same point, strictly inside the column of voxels that it belongs to. */
export function inColumn({ graph: { frame } }: Solids, point: Point): Point {
  const [x, y] = [0, 1].map((axis) => {
    const side = Math.min(Math.floor(point[axis]), frame.size[axis] - 1);
    return clamp(point[axis], side + INSIDE, side + 1 - INSIDE);
  });
  return [x, y, point[2]];
}

/** The solid parts of a point's column, from the lowest up. */
export function runsAt(solids: Solids, point: Point): SolidRun[] {
  const [x, y] = inColumn(solids, point), parts: SolidRun[] = [], runs: SolidRun[] = [];
  const column = new BoxRegion().around([x, y, 0, x, y, Infinity], 0, 0);
  forEachSolid(solids, column, (box) => parts.push({ bottom: box[2], top: box[5] }));
  for (const part of parts.sort((a, b) => a.bottom - b.bottom)) {
    const below = runs.length > 0 && runs.at(-1)!.top >= part.bottom ? runs.pop()! : part;
    runs.push({ bottom: below.bottom, top: Math.max(below.top, part.top) });
  }
  return runs;
}

/** The solid part of its column that a point is in, if any. One that rests on top is not in it. */
export function runAround(solids: Solids, point: Point): SolidRun | undefined {
  return runsAt(solids, point).find(({ bottom, top }) => bottom <= point[2] && point[2] < top);
}

/**
 * The height of the ground's surface, if a point is in the ground's top voxel, as a vehicle that stands there is. A thin
 * layer with a floor or free space under it does not count: the vehicle may be just below that, and not on it.
 */
export function groundOver({ graph, occupied, sensed, live }: Airspace, point: Point): number | null {
  const obstacles = { graph, occupied, sensed, unknown: null }, run = runAround(obstacles, point);
  if (!run || run.top - point[2] > 1) return null;
  if (run.top - run.bottom >= THICK) return run.top;
  const [x, y] = inColumn(obstacles, point), beneath = new BoxRegion().around([x, y, -1, x, y, run.bottom - 0.5], 0, 0);
  let isCeiling = occupied.some(beneath) || sensed.some(beneath);
  live.forEachCell(beneath, () => void (isCeiling = true));
  return isCeiling ? null : run.top;
}

/** The lowest free point that is at or straight above a point, whatever lies between. */
export function freeAbove(constraints: Constraints, point: Point): { point: Point; cell: number } | null {
  const [x, y] = point;
  let lowest: { point: Point; cell: number } | null = null;
  if (x > constraints.ceiling[0] || y > constraints.ceiling[1]) return null;
  constraints.space.forEachCell(new BoxRegion().around([...point, x, y, Infinity], 0, 0), (cell) => {
    const found = nearestIn(constraints, cell, point);
    if (constraints.allows(cell) && found[2] >= point[2] && (!lowest || found[2] < lowest.point[2])) {
      lowest = { point: found, cell };
    }
  });
  return lowest;
}

/** For each layer that a rising leg passes, from its foot's, the level distance to a solid, up to the clearance. */
export function gapsBeside(solids: Solids, foot: Point, top: Point): Float64Array {
  const clearance = solids.graph.clearance / solids.graph.frame.resolution, first = Math.floor(foot[2]);
  const gaps = new Float64Array(Math.max(Math.ceil(top[2]) - first, 0)).fill(clearance);
  const shares = Array.from(gaps, (_, i) => clamp((first + i + 0.5 - foot[2]) / (top[2] - foot[2]), 0, 1));
  const places = shares.map((share) => along(foot, top, share));
  forEachSolid(solids, new SegmentRegion(clearance).between(foot, top), (box) => {
    for (let i = Math.max(box[2] - first, 0); i < Math.min(box[5] - first, gaps.length); i++) {
      const [x, y] = places[i];
      gaps[i] = Math.min(gaps[i], norm(x - clamp(x, box[0], box[3]), y - clamp(y, box[1], box[4]), 0));
    }
  });
  return gaps;
}

/**
 * The height at which something hangs over a rising leg, or null if the sky is open. Beside any slope or wall the room
 * around the leg only grows with height. Where it shrinks by half or by over a voxel, the leg passes eaves, a wire, or
 * a hole in a roof, even if it touches nothing.
 */
export function findOverhang(solids: Solids, foot: Point, top: Point): number | null {
  let widest = 0;
  for (const [layer, gap] of gapsBeside(solids, foot, top).entries()) {
    if (widest > 0 && (gap <= widest / 2 || gap < widest - 1)) return Math.floor(foot[2]) + layer;
    widest = Math.max(widest, gap);
  }
  return null;
}

/** Like `BoxIndex.some`, for the unknown space that no scan has opened. */
export function someUnknown(
  { graph, unknown, sensed }: Solids,
  region: Region,
  visit: (box: Uint16Array) => boolean | void = () => true,
): boolean {
  const boxAt = (box: number): Uint16Array => graph.unknownBoxes.subarray(6 * box, 6 * box + 6);
  return !!unknown?.some(region, (box) => sensed.someUnopened(boxAt(box), region, visit));
}

function forEachSolid(solids: Solids, region: Region, visit: (box: Uint16Array) => void): void {
  const { graph, occupied, sensed } = solids;
  sensed.some(region, (box) => void visit(box));
  occupied.some(region, (box) => void visit(graph.occupiedBoxes.subarray(6 * box, 6 * box + 6)));
  someUnknown(solids, region, (box) => void visit(box));
}
