import { toMetres, toVoxels } from "../../geometry/grid-frame.ts";
import type { Point } from "../../geometry/point.ts";
import { verticalClearanceOf } from "../../grid/clearance.ts";
import { isBarredByLimit, limitAt } from "../../grid/height-limit.ts";
import type { Sliced } from "../../support/sliced.ts";
import { blockersOf, isClearLeg } from "./escape.ts";
import { findOverhang, freeAbove, gapsBeside, inColumn, runsAt } from "./ground.ts";
import type { Airspace } from "../../airspace/airspace.ts";
import { describeKeepOut, keepOutAt, keepOutBlocking, keepOutTouching } from "../../airspace/find-keep-out.ts";
import { checkPath } from "../../airspace/path-check.ts";
import { Constraints } from "../search/constraints.ts";

/** What the map says of the upright line between a surface and a height over it. In metres. */
export interface Climb {
  /** The lowest point at which it is not safe, or null. */
  readonly fault: Point | null;
  /** Where free space begins, which may be above the line's top, or null if it never does. */
  readonly free: Point | null;
  /** The least level distance to anything within the clearance that is no gentle slope: a wall, a cliff or a wire. */
  readonly wallGap: number | null;
}

/**
 * Checks a take-off, or a landing in reverse. A vehicle on the ground is within the clearance of the ground, and of any
 * slope or wall beside it. So until it reaches free space it must touch nothing and have nothing hanging over it, and
 * from there on it must stay in free space.
 */
export function* checkClimb(
  airspace: Airspace,
  surface: Point,
  height: number,
  mayCrossUnknown = false,
): Sliced<Climb> {
  const { frame, clearance } = airspace.graph, blockers = blockersOf(airspace, mayCrossUnknown);
  const start = toVoxels(frame, surface), foot = inColumn(blockers, start), [x, y] = foot;
  const top = toVoxels(frame, [surface[0], surface[1], height])[2];
  const freeHeight = freeAbove(new Constraints(airspace.live), start)?.point[2],
    end: Point = [x, y, Math.min(freeHeight ?? top, top)];
  const at = (z: number): Point => [surface[0], surface[1], toMetres(frame, [0, 0, z])[2]];
  const clearLayer = Math.ceil(verticalClearanceOf(airspace.graph) / frame.resolution - 1e-9);
  const free = freeHeight === undefined ? null : at(freeHeight);
  const gap = leastWallGap(gapsBeside(blockers, foot, end), clearance / frame.resolution);
  const climb = { free, wallGap: gap === null ? null : gap * frame.resolution };

  const faults = [findOverhang(blockers, foot, end) ?? Infinity], limit = limitAt(airspace.graph, x, y);
  if (end[2] > limit) faults.push(Math.max(limit, foot[2]));
  if (end[2] > foot[2] && !isClearLeg(blockers, foot, end)) {
    const roof = runsAt(blockers, foot).find(({ top }) => top > foot[2])?.bottom ?? Infinity;
    faults.push(roof < end[2] ? Math.max(roof, foot[2]) : foot[2]);
  }
  // A keep-out's clearance is waived only within the clearance of the ground.
  for (let z = Math.floor(foot[2]) + clearLayer + 1; z < end[2]; z++) {
    const voxel = [Math.floor(x), Math.floor(y), z, Math.floor(x) + 1, Math.floor(y) + 1, z + 1];
    if (keepOutBlocking(airspace, voxel)) faults.push(z), z = Infinity;
    yield;
  }
  if (Math.min(...faults) < Infinity) return { ...climb, fault: at(Math.min(...faults)) };
  if (!free || freeHeight! > top) return { ...climb, fault: null };
  const fault = yield* checkPath(airspace.live, [free, [surface[0], surface[1], height]]);
  return { ...climb, fault: fault?.point ?? null };
}

/** For a sentence on a climb that has a fault: ", because of the zone …", or nothing if no keep-out or limit is in its way. */
export function blameKeepOut(airspace: Airspace, surface: Point, top: Point, fault: Point): string {
  const id = keepOutTouching(airspace, surface, top) ?? keepOutAt(airspace, fault);
  if (id) return `, because of ${describeKeepOut(airspace, id)}`;
  const { graph } = airspace;
  return isBarredByLimit(graph, toVoxels(graph.frame, fault))
    ? `, because of the height limit of ${graph.maxHeight} m`
    : "";
}

/** In voxels. Beside a slope of up to 45°, each layer has a voxel more room than the one below, and never less. */
function leastWallGap(gaps: Float64Array, clearance: number): number | null {
  let least = Infinity, widest = 0;
  for (const [layer, gap] of gaps.entries()) {
    const expected = Math.min(Math.max(layer - 1, widest), clearance);
    if (gap < expected - 1e-3) least = Math.min(least, gap);
    widest = Math.max(widest, gap);
  }
  return least < Infinity ? least : null;
}
