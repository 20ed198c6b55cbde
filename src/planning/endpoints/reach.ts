import { clamp, distance, type Point, pointOf } from "../../geometry/point.ts";
import { BallRegion } from "../../geometry/regions.ts";
import { faceStart } from "../../graph/neighbour-lists.ts";
import type { Sliced } from "../../support/sliced.ts";
import type { End } from "../search/any-angle-search.ts";
import { findRoute } from "../refine/find-route.ts";
import { NO_NODE } from "../search/node-pool.ts";
import type { Constraints } from "../search/constraints.ts";
import type { Workspace } from "../refine/workspace.ts";

export type CellTest = (cell: number) => boolean;

const CELLS_PER_SLICE = 512;

/**
 * Tells which cells can be reached from an end. Components know at once. A slab has none of its own, so it is flooded,
 * in the workspace, and the test holds until that is next used.
 */
export function* reachableFrom(
  constraints: Constraints,
  { cells }: End,
  workspace: Workspace | null,
): Sliced<CellTest> {
  const { components, lists, neighbours } = constraints.space;
  if (!constraints.isSlab) return (cell) => cells.some((own) => components[own] === components[cell]);
  const { pool } = workspace!;
  pool.clear();
  for (const cell of cells) pool.mark(cell);
  for (let node = 0, count = cells.length; node < count; node++) {
    const end = faceStart(lists, neighbours, pool.cellOf[node], 6);
    for (let edge = faceStart(lists, neighbours, pool.cellOf[node], 0); edge < end; edge++) {
      const next = neighbours[edge];
      if (pool.find(next) === NO_NODE && constraints.allows(next)) pool.mark(next), count++;
    }
    if (node % CELLS_PER_SLICE === 0) yield;
  }
  return (cell) => pool.find(cell) !== NO_NODE;
}

/** Whether a path joins two ends. In a slab a greedy search mostly shows that long before a flood would. */
export function* areConnected(
  constraints: Constraints,
  from: End,
  to: End,
  workspace: Workspace | null,
): Sliced<boolean> {
  const { components } = constraints.space;
  if (!from.cells.some((a) => to.cells.some((b) => components[a] === components[b]))) return false;
  if (!constraints.isSlab) return true;
  const limits = { inflateAfter: Infinity, giveUpAfter: 256 };
  if (yield* findRoute(workspace!, from, to, { heuristicWeight: 3 }, limits)) return true;
  return to.cells.some(yield* reachableFrom(constraints, from, workspace));
}

/** The point of a cell, within the constraints, that is nearest to a point. */
export function nearestIn(constraints: Constraints, cell: number, point: Point): Point {
  const { space: { cells }, ceiling } = constraints, at = 6 * cell;
  const inBox = pointOf((axis) => clamp(point[axis], cells[at + axis], Math.min(cells[at + axis + 3], ceiling[axis])));
  return constraints.intoSlab(inBox);
}

/** The nearest point of the cells that pass a test, or null if none does. */
export function nearestFree(constraints: Constraints, point: Point, isWanted: CellTest = () => true): End | null {
  const ball = new BallRegion(point, Infinity);
  let nearest: End | null = null;
  constraints.space.forEachCell(ball, (cell) => {
    if (!constraints.allows(cell) || !isWanted(cell)) return;
    const candidate = nearestIn(constraints, cell, point), gap = distance(candidate, point);
    if (gap >= ball.radius) return;
    ball.radius = gap;
    nearest = { point: candidate, cells: [cell] };
  });
  return nearest;
}
