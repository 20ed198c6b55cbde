import { sharedFace } from "../geometry/boxes.ts";
import { ON_FACE, toMetres, toVoxels } from "../geometry/grid-frame.ts";
import { along, clamp, distance, formatPoint, type Point, pointOf } from "../geometry/point.ts";
import type { FreeSpace } from "../planning/free-space.ts";
import { ANY_CELL, BLOCKED } from "../planning/ray-walker.ts";
import { MAX_WAYPOINTS } from "../planning/schemas.ts";
import { CellpathError } from "../support/errors.ts";
import type { Sliced } from "../support/sliced.ts";
import { INSET, type Leeway, type Spot } from "./leeway.ts";

/** Before merging, a turn takes a few points. */
const MOST_STOPS = 6 * MAX_WAYPOINTS;

const CELLS_PER_SLICE = 64;

/** In metres. A point this close to the lattice is on it. */
const ON_LATTICE = 1e-6;

/** A waypoint of the path to be rounded. */
export interface Turn {
  readonly point: Point;
  /** It is not merged, and does not move if it is on the lattice. */
  readonly isKept: boolean;
  /** It does not move, on the lattice or not. */
  readonly isFixed?: boolean;
}

/** A waypoint of the rounded path. */
export interface Stop extends Spot {
  readonly isKept: boolean;
}

/**
 * Moves a safe path onto the lattice, a few centimetres at most from where it was.
 *
 * Cells are convex, so a chain is safe that has a point well inside the cell at each turn, and one on either side of
 * each portal, well within its rim. Each leg takes as few of that chain's points as halving finds it to need.
 *
 * @throws CellpathError `unsafe_path` where a gap is too narrow for the lattice, or `too_large`.
 */
export function* roundPath(leeway: Leeway, turns: readonly Turn[]): Sliced<Stop[]> {
  const stops: Stop[] = [];
  let cell: number | undefined;
  for (let i = 1; i < turns.length; i++) {
    const from = turns[i - 1].point, to = turns[i].point, corridor = corridorOf(leeway, from, to, cell);
    if (i === 1) stops.push(stopFor(leeway, turns[0], corridor[0]));
    cell = corridor.at(-1);
    const end = stopFor(leeway, turns[i], cell);
    yield;
    if (leeway.isClear(stops.at(-1)!, end)) stops.push(end);
    else yield* join(leeway, stops, yield* chainThrough(leeway, corridor, from, to), end);
    if (stops.length > MOST_STOPS) throw tooManyWaypoints();
    yield;
  }
  return stops;
}

export function tooManyWaypoints(): CellpathError {
  return new CellpathError(
    "too_large",
    `The mission would have more than ${MAX_WAYPOINTS} waypoints. Export the path in parts.`,
  );
}

export function tooNarrow(point: Point): CellpathError {
  return new CellpathError(
    "unsafe_path",
    `Near ${formatPoint(point)} the path has too little room for a mission, whose positions are about 1 cm apart. ` +
      "Plan round that place, or widen minZ, maxZ or the fence.",
  );
}

/** The cells that a leg passes, from `first` if it can. None if it only grazes them, closer than a ray can tell. */
function corridorOf({ space, walker }: Leeway, from: Point, to: Point, first: number | undefined): number[] {
  const start = toVoxels(space.frame, from);
  walker.aim(start, toVoxels(space.frame, to));
  for (const cell of [...first === undefined ? [] : [first], ...walker.scope.cellsAt(start)]) {
    const trail = [cell];
    if (walker.walk(cell, ANY_CELL, trail) !== BLOCKED) return trail;
  }
  return [];
}

/** The nearest spot if it has room, or else one inside the cell that the path is in there. */
function stopFor(leeway: Leeway, { point, isKept, isFixed }: Turn, cell: number | undefined): Stop {
  const snapped = isFixed ? point : leeway.snap(point), nearest = leeway.spotAt(snapped);
  if (isKept && nearest && distance(snapped, point) <= ON_LATTICE) return { ...nearest, isKept };
  const inner = cell === undefined ? null : leeway.spotNear(inside(leeway.space, cell, point));
  const isRoomy = nearest?.margin && (!inner || leeway.isClear(nearest, inner)) &&
    (isKept || !leeway.fence || leeway.fence.pushInside(point, INSET) === point);
  const spot = isRoomy ? nearest : inner ?? nearest;
  if (!spot || isFixed) throw tooNarrow(point);
  return { ...spot, isKept };
}

/** The points of the safe chain along one leg, not yet rounded. */
function* chainThrough({ space, fence }: Leeway, corridor: number[], from: Point, to: Point): Sliced<Point[]> {
  if (corridor.length === 0) return [];
  const a = toVoxels(space.frame, from), b = toVoxels(space.frame, to), chain = [inside(space, corridor[0], from)];
  const corners = fence?.cornersAlong(from, to, 2 * INSET).sort((p, q) => q - p) ?? [];
  for (let i = 0, share = 0; i < corridor.length; i++) {
    const cell = corridor[i], next = corridor.at(i + 1);
    share = next === undefined ? 1 : Math.max(share, shareOnEntering(space, next, a, b));
    while (corners.at(-1)! <= share) chain.push(inside(space, cell, along(from, to, corners.pop()!)));
    const point = along(from, to, share);
    if (next === undefined) chain.push(inside(space, cell, point));
    else chain.push(inside(space, cell, point, next), inside(space, next, point, cell));
    if (i % CELLS_PER_SLICE === 0) yield;
  }
  return chain;
}

/** How far along a leg in voxels it first touches a cell. */
function shareOnEntering({ cells }: FreeSpace, cell: number, from: Point, to: Point): number {
  let share = 0;
  for (let axis = 0; axis < 3; axis++) {
    const change = to[axis] - from[axis], gap = cells[6 * cell + axis + (change < 0 ? 3 : 0)] - from[axis];
    if (gap * Math.sign(change) > ON_FACE) share = Math.max(share, (gap - Math.sign(change) * ON_FACE) / change);
  }
  return Math.min(share, 1);
}

/** The nearest point that is the inset inside a cell, and inside the rim of its portal to `beside`. */
function inside(space: FreeSpace, cell: number, point: Point, beside = cell): Point {
  const { cells, ceiling, frame } = space, voxels = toVoxels(frame, point);
  const across = sharedFace(cells, cell, beside) % 3;
  return toMetres(
    frame,
    pointOf((axis) => {
      const other = axis === across ? cell : beside, low = Math.max(cells[6 * cell + axis], cells[6 * other + axis]);
      const high = Math.min(cells[6 * cell + axis + 3], cells[6 * other + axis + 3], ceiling[axis]);
      const inset = Math.min(INSET / frame.resolution, (high - low) / 2);
      return clamp(voxels[axis], low + inset, high - inset);
    }),
  );
}

/** Adds `end` to the stops, after the points of the chain that it takes to get there. */
function* join(leeway: Leeway, stops: Stop[], chain: readonly Point[], end: Stop): Sliced<void> {
  const ahead = [{ stop: end, index: chain.length }];
  for (let first = 0; ahead.length > 0; yield) {
    const from = stops.at(-1)!, target = ahead.at(-1)!;
    if (!leeway.isClear(from, target.stop)) {
      const middle = yield* spotBetween(leeway, chain, first, target.index);
      if (middle) {
        ahead.push(middle);
        continue;
      }
      if (!leeway.isPassable(from, target.stop)) throw tooNarrow(from.point);
    }
    stops.push(ahead.pop()!.stop);
    first = target.index + 1;
  }
}

/** The free spot of the chain that is nearest to the middle of the indices from `first` up to `end`. */
function* spotBetween(
  leeway: Leeway,
  chain: readonly Point[],
  first: number,
  end: number,
): Sliced<{ stop: Stop; index: number } | null> {
  for (let tried = 0, index = (first + end - 1) >> 1; tried < end - first; yield) {
    const spot = leeway.spotNear(chain[index]);
    if (spot) return { stop: { ...spot, isKept: false }, index };
    index += ++tried % 2 === 1 ? tried : -tried;
  }
  return null;
}
