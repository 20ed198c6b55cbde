import { sharedFace } from "../../geometry/boxes.ts";
import { toMetres, toVoxels } from "../../geometry/grid-frame.ts";
import { along, clamp, type Point, pointOf } from "../../geometry/point.ts";
import { SegmentRegion } from "../../geometry/regions.ts";
import { faceStart } from "../../graph/neighbour-lists.ts";
import type { FreeSpace } from "../../airspace/free-space.ts";
import type { Sliced } from "../../support/sliced.ts";
import type { MissionSpace } from "./mission-space.ts";

/** In voxels. A leg touches the cells that are this close, which is more than the final check allows. */
const TOUCH = 1e-6;

/** In metres. Far enough into a cell to tell which side of a fence it is on. */
const PROBE = 1e-4;

const NEIGHBOURS_PER_SLICE = 1024;

/** A cell that a leg passes, with the shares of the leg that bound its part in it. */
export interface CellVisit {
  readonly cell: number;
  readonly enter: number;
  readonly leave: number;
  /** The share at which the leg is on the portal from `before`. */
  readonly crossing: number;
  readonly before: CellVisit | null;
  /** The cell that the trail began in. */
  readonly first: number;
}

/**
 * The cell that a path is in at each waypoint, if that can be told. A waypoint on an edge may touch two cells that do
 * not join there, and only the legs beyond it say which is meant.
 */
export function* cellsAtTurns(space: MissionSpace, path: readonly Point[]): Sliced<(number | undefined)[]> {
  const cellsAround = (point: Point): number[] => {
    const found: number[] = [], voxels = toVoxels(space.free.frame, point);
    space.free.forEachCell(new SegmentRegion(TOUCH).between(voxels, voxels), (cell) => void found.push(cell));
    return found.filter((cell) => isUsable(space, cell, point));
  };
  const legs: { first: number; cell: number }[][] = [];
  for (let i = 1; i < path.length; i++) {
    const reached = legs.at(-1)?.map(({ cell }) => cell) ?? [];
    const ends = yield* followLeg(space, path[i - 1], path[i], reached.length ? reached : cellsAround(path[i - 1]));
    legs.push(ends.map(({ first, cell }) => ({ first, cell })));
  }
  const cells: (number | undefined)[] = path.map(() => undefined);
  for (let i = legs.length; i > 0; i--) {
    const leg = legs[i - 1].find(({ cell }) => cell === cells[i]) ?? legs[i - 1].at(0);
    cells[i] ??= leg?.cell;
    cells[i - 1] = leg?.first;
  }
  return cells;
}

/** Spreads from cell to cell through the portals that a leg touches, and gives the trails that reach its end. */
export function* followLeg(
  space: MissionSpace,
  from: Point,
  to: Point,
  starts: readonly number[],
): Sliced<CellVisit[]> {
  const { cells, lists, neighbours, frame } = space.free, seen = new Set(starts), visits: CellVisit[] = [];
  const leg = new SegmentRegion(TOUCH).between(toVoxels(frame, from), toVoxels(frame, to));
  for (const cell of starts) {
    if (!leg.meets(cells, 6 * cell)) continue;
    visits.push({ cell, enter: 0, leave: leg.leave, crossing: 0, before: null, first: cell });
  }
  let work = 0;
  for (const before of visits) {
    const end = faceStart(lists, neighbours, before.cell, 6);
    for (let edge = faceStart(lists, neighbours, before.cell, 0); edge < end; edge++) {
      if (++work % NEIGHBOURS_PER_SLICE === 0) yield;
      const cell = neighbours[edge];
      if (!leg.meets(cells, 6 * cell) || seen.has(cell)) continue;
      const { enter, leave } = leg, crossing = Math.max(enter, before.enter), point = along(from, to, crossing);
      if (crossing > Math.min(leave, before.leave)) continue;
      if (space.fence) yield;
      if (!isUsable(space, cell, point, before.cell)) continue;
      seen.add(cell);
      visits.push({ cell, enter, leave, crossing, before, first: before.first });
    }
  }
  yield;
  return visits.filter(({ leave }) => leave === 1);
}

/** The nearest point that is `inset` metres inside a cell, and inside the rim of its portal to `beside`. */
export function inside(space: FreeSpace, cell: number, point: Point, inset: number, beside = cell): Point {
  const { cells, ceiling, frame } = space, voxels = toVoxels(frame, point);
  const across = sharedFace(cells, cell, beside) % 3;
  const within = (axis: number): number => {
    const other = axis === across ? cell : beside, low = Math.max(cells[6 * cell + axis], cells[6 * other + axis]);
    const high = Math.min(cells[6 * cell + axis + 3], cells[6 * other + axis + 3], ceiling[axis]);
    const room = Math.min(inset / frame.resolution, (high - low) / 2);
    return clamp(voxels[axis], low + room, high - room);
  };
  return toMetres(frame, pointOf(within));
}

/** A path along a limit also touches the cells beyond it. */
function isUsable({ free, constraints, fence }: MissionSpace, cell: number, point: Point, beside = cell): boolean {
  return constraints.allows(cell) && (!fence || fence.holds(inside(free, cell, point, PROBE, beside)));
}
