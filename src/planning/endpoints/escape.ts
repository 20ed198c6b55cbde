// The leg from a blocked start to free space. Everything is in voxels.
import type { Boxes } from "../../geometry/boxes.ts";
import { toMetres, toVoxels } from "../../geometry/grid-frame.ts";
import { along, clamp, distance, type Point, pointOf } from "../../geometry/point.ts";
import { BallRegion, BoxRegion, type Region, SegmentRegion } from "../../geometry/regions.ts";
import { verticalClearanceOf } from "../../grid/clearance.ts";
import { keepsLimit } from "../../grid/height-limit.ts";
import type { Sliced } from "../../support/sliced.ts";
import type { End } from "../search/any-angle-search.ts";
import { findOverhang, freeAbove, groundOver, inColumn, type Solids, someUnknown } from "./ground.ts";
import type { Airspace } from "../../airspace/airspace.ts";
import { type KeepOuts, keepOutTouching } from "../../airspace/find-keep-out.ts";
import { type CellTest, nearestIn } from "./reach.ts";
import type { Constraints } from "../search/constraints.ts";

/** A leg's very ends may touch an obstacle, as a vehicle on the ground does. */
const TRIM = 1e-4;

/** The nearest cells that are tried, and so the most work that a wide radius can cause. */
const MAX_TRIES = 128;

/** The solids and the keep-outs. */
export type Blockers = Solids & KeepOuts;

export interface EscapeRules {
  readonly radius: number;
  /** Cells that pass come first, so that the way out does not lead into a closed pocket. */
  readonly isUseful: CellTest;
  readonly mayCrossUnknown: boolean;
}

export function blockersOf(airspace: Airspace, mayCrossUnknown = false): Blockers {
  const { graph, occupied, sensed, unknown, keepOuts, zones } = airspace;
  return { graph, occupied, sensed, unknown: mayCrossUnknown ? null : unknown, keepOuts, zones };
}

/**
 * The nearest free point within a radius that a straight leg from a blocked point can reach. From the ground's top voxel
 * the leg goes straight up if it can, and else leaves through the top of that voxel.
 */
export function* findWayOut(
  airspace: Airspace,
  constraints: Constraints,
  from: Point,
  rules: EscapeRules,
): Sliced<End | null> {
  const { radius, isUseful } = rules, blockers = blockersOf(airspace, rules.mayCrossUnknown);
  const ground = groundOver(airspace, from), margin = marginAt(blockers, from), exits: (End & { gap: number })[] = [];
  const isOpen = (exit: End): boolean =>
    keepsLimit(airspace.graph, from, exit.point) &&
    (ground === null
      ? isClearLeg(blockers, from, exit.point, margin) && entersCell(blockers, constraints, from, exit)
      : liftsOff(blockers, from, ground, exit.point) &&
        entersCell(blockers, constraints, approachTo(blockers, from, ground, exit.point), exit));

  const above = ground === null ? null : freeAbove(constraints, from);
  if (above && above.point[2] - from[2] <= radius + 1e-9 && isUseful(above.cell)) {
    const exit = { point: above.point, cells: [above.cell] };
    if (isOpen(exit)) return exit;
  }
  for (let reach = Math.min(2, radius);; reach = Math.min(2 * reach, radius)) {
    exits.length = 0;
    constraints.space.forEachCell(new BallRegion(from, reach + TRIM), (cell) => {
      let point = nearestIn(constraints, cell, from);
      if (ground !== null) point = nearestIn(constraints, cell, steepened(blockers, from, ground, point));
      const gap = distance(from, point);
      if (constraints.allows(cell) && gap <= reach + 1e-9) exits.push({ point, cells: [cell], gap });
    });
    const isLast = reach === radius || exits.length >= MAX_TRIES;
    let nearest: End | null = null;
    for (const exit of exits.sort((a, b) => a.gap - b.gap).slice(0, MAX_TRIES)) {
      yield;
      if (!isOpen(exit)) continue;
      if (isUseful(exit.cells[0])) return exit;
      nearest ??= exit;
    }
    if (isLast) return nearest;
  }
}

/** Whether a way out that was found before a change of the airspace is still open. Its ends are in metres. */
export function isStillOpen(airspace: Airspace, start: Point, exit: Point): boolean {
  const [from, to] = [start, exit].map((point) => toVoxels(airspace.graph.frame, point));
  const ground = groundOver(airspace, from);
  // Unknown space narrows the margin that a leg must keep, so it may have been found by either rule.
  return [false, true].some((mayCrossUnknown) => {
    const blockers = blockersOf(airspace, mayCrossUnknown);
    return ground === null
      ? isClearLeg(blockers, from, to, marginAt(blockers, from))
      : liftsOff(blockers, from, ground, to);
  });
}

/** Whether a leg keeps a share of the clearance from the ungrown obstacles and unknown space, and touches no keep-out. */
export function isClearLeg(blockers: Blockers, from: Point, to: Point, share = 0): boolean {
  return !meetsSolid(blockers, widened(blockers, innerPart(from, to), share)) && !touchesKeepOut(blockers, from, to);
}

export function crossesUnknown(solids: Solids, from: Point, to: Point): boolean {
  return someUnknown(solids, innerPart(from, to));
}

function touchesKeepOut(blockers: Blockers, from: Point, to: Point): boolean {
  // The last point counts here, since a flat keep-out is a wall that free space may begin right behind.
  const [a, b] = [justAfter(from, to), to].map((point) => toMetres(blockers.graph.frame, point));
  return keepOutTouching(blockers, a, b) !== undefined;
}

/** Up to half the share of the clearance that a point has now, or a way out could squeeze through any crack. */
export function marginAt(solids: Solids, point: Point): number {
  const { graph } = solids, voxels = Math.max(graph.clearance, verticalClearanceOf(graph)) / graph.frame.resolution;
  for (let share = 1; share * voxels > 0.01; share /= 2) {
    if (!meetsSolid(solids, widened(solids, new BoxRegion().atPoint(point), share))) return share / 2;
  }
  return 0;
}

/** A region that is larger along each axis by a share of the clearance. */
function widened({ graph }: Solids, region: Region, share: number): Region {
  if (share === 0) return region;
  const { clearance, frame } = graph, grown = new Float64Array(6);
  const by = [clearance, clearance, verticalClearanceOf(graph)].map((metres) => share * metres / frame.resolution);
  return {
    meets(boxes, at) {
      for (let i = 0; i < 6; i++) grown[i] = boxes[at + i] + (i < 3 ? -by[i] : by[i - 3]);
      return region.meets(grown as ArrayLike<number> as Boxes, 0);
    },
  };
}

/** Raises the end of a leg from under the ground's surface until the leg comes out within its start's column. */
function steepened(solids: Solids, from: Point, ground: number, to: Point): Point {
  const inside = inColumn(solids, from);
  const shares = [0, 1].map((axis) => {
    const change = to[axis] - from[axis], side = Math.floor(inside[axis]) + (change > 0 ? 1 : 0);
    return change === 0 ? 1 : Math.abs((side - inside[axis]) / change);
  });
  return [to[0], to[1], Math.max(to[2], from[2] + (ground - from[2]) / Math.min(1, ...shares) + TRIM)];
}

/** Whether a leg comes out of the top of the ground voxel that it starts in, and goes on under open sky. */
function liftsOff(blockers: Blockers, from: Point, ground: number, to: Point): boolean {
  if (to[2] < ground || touchesKeepOut(blockers, from, to)) return false;
  const inside = inColumn(blockers, from), isUpright = to[0] === from[0] && to[1] === from[1];
  const end: Point = isUpright ? [inside[0], inside[1], to[2]] : to;
  const [x, y] = along(inside, end, (ground - from[2]) / (to[2] - from[2])), foot: Point = [x, y, ground];
  if (Math.floor(x) !== Math.floor(inside[0]) || Math.floor(y) !== Math.floor(inside[1])) return false;
  return to[2] === ground ||
    (!meetsSolid(blockers, innerPart(foot, end)) && findOverhang(blockers, foot, end) === null);
}

/** Where a leg out of the ground comes from. With no clearance it ends on the surface, so a point above that is used. */
function approachTo(solids: Solids, from: Point, ground: number, to: Point): Point {
  const [x, y] = inColumn(solids, from);
  return to[2] > ground + 2 * TRIM ? from : [Math.floor(x) + 0.5, Math.floor(y) + 0.5, ground + 0.5];
}

/** Whether a leg can go on into its cell. One that ends on an edge between two obstacles may be on the wrong side. */
function entersCell(solids: Solids, constraints: Constraints, from: Point, { point, cells: [cell] }: End): boolean {
  const { cells } = constraints.space, at = 6 * cell;
  const inside = pointOf((axis) => clamp(point[axis], cells[at + axis] + TRIM, cells[at + axis + 3] - TRIM));
  return !meetsSolid(solids, new SegmentRegion(0).between(justAfter(point, from), inside));
}

function innerPart(from: Point, to: Point): Region {
  return new SegmentRegion(0).between(justAfter(from, to), justAfter(to, from));
}

function justAfter(from: Point, to: Point): Point {
  return along(from, to, Math.min(TRIM / distance(from, to), 0.25));
}

function meetsSolid(solids: Solids, region: Region): boolean {
  return solids.occupied.some(region) || solids.sensed.some(region) || someUnknown(solids, region);
}
