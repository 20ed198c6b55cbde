import { along, distance, dot, type Point } from "../../geometry/point.ts";
import type { Sliced } from "../../support/sliced.ts";
import { INSET, type MissionSpace } from "./mission-space.ts";
import type { RoundedPoint } from "./round-path.ts";
import { direction, distanceToSegment, minus, plus } from "../../geometry/vector.ts";

/** In metres. */
interface MergeLimits {
  /** A leg shorter than this is merged if it can be. */
  readonly tiny: number;
  /** How far that may move the path. */
  readonly drift: number;
}

/** What rounding leaves behind: several points round one turn, and points on a straight. */
const ROUNDING: MergeLimits = { tiny: 6 * INSET, drift: 6 * INSET };

/** In metres. A turn that is this close to the line between its neighbours is none, however long its legs. */
const STRAIGHT = 3 * INSET;

/** In metres. A path that is pulled tight has its obstacle inside each turn, so a merged turn is tried further out. */
const PUSHES = [0, 1, 2, 4, 8, 16, 32].map((insets) => insets * INSET);

/** With how far the leg that ends there may be from the path that it replaces. */
type Merged = RoundedPoint & { readonly drift: number };

/**
 * Takes out the waypoints that an autopilot has no use for, where that is safe. A shortest path rounds an obstacle in
 * steps of a voxel or so, and each step would be a place to slow down or stop.
 */
export function* mergeLegs(
  space: MissionSpace,
  rounded: readonly RoundedPoint[],
  hasMargin = false,
): Sliced<RoundedPoint[]> {
  // A path with a margin has few turns, and merging them would use the margin up.
  if (hasMargin) return yield* mergeWithin(space, rounded, ROUNDING);
  const { resolution } = space.free.frame;
  const clusters = { tiny: Math.max(2, 4 * resolution), drift: Math.max(0.25, resolution) };
  return yield* mergeWithin(space, yield* mergeWithin(space, rounded, ROUNDING), clusters);
}

/** Each success takes a waypoint away, so the work is linear. */
function* mergeWithin(
  space: MissionSpace,
  rounded: readonly RoundedPoint[],
  limits: MergeLimits,
): Sliced<RoundedPoint[]> {
  const path: Merged[] = [];
  for (const waypoint of rounded) {
    path.push({ ...waypoint, drift: 0 });
    do yield; while (dropTurn(space, path, limits) || (yield* joinTurns(space, path, limits)));
  }
  return path;
}

/** Takes out the last waypoint but one. */
function dropTurn(space: MissionSpace, path: Merged[], limits: MergeLimits): boolean {
  if (path.length < 3) return false;
  const [from, turn, to] = path.slice(-3);
  const isTiny = Math.min(distance(from.point, turn.point), distance(turn.point, to.point)) < limits.tiny;
  const offset = distanceToSegment(turn.point, from.point, to.point), drift = Math.max(turn.drift, to.drift) + offset;
  if (turn.isKept || drift > limits.drift || (!isTiny && offset > STRAIGHT)) return false;
  if (!space.isClear(from, to)) return false;
  path.splice(-2, 2, { ...to, drift });
  return true;
}

/** Puts one waypoint in the place of the two before the last. */
function* joinTurns(space: MissionSpace, path: Merged[], limits: MergeLimits): Sliced<boolean> {
  if (path.length < 4) return false;
  const [from, first, second, to] = path.slice(-4);
  if (first.isKept || second.isKept || distance(first.point, second.point) >= limits.tiny) return false;
  const middle = along(first.point, second.point, 0.5), before = Math.max(first.drift, second.drift, to.drift);
  const driftWith = (point: Point): number => {
    const offsetOf = (old: RoundedPoint): number =>
      Math.min(distanceToSegment(old.point, from.point, point), distanceToSegment(old.point, point, to.point));
    return before + Math.max(distanceToSegment(point, first.point, second.point), offsetOf(first), offsetOf(second));
  };
  const meeting = meetingOf(from.point, first.point, second.point, to.point);
  const apex = driftWith(meeting) <= limits.drift ? meeting : middle;
  const outwards = direction(direction(apex, to.point), direction(from.point, apex));
  for (const push of PUSHES) {
    const point = plus(apex, outwards, push), drift = driftWith(point);
    if (drift > limits.drift) break;
    const free = space.freePointNear(point);
    if (free?.margin && space.isClear(from, free) && space.isClear(free, to)) {
      path.splice(-3, 3, { ...free, isKept: false, drift }, { ...to, drift });
      return true;
    }
    yield;
  }
  return false;
}

/** Midway between the nearest points of the lines through `a` and `b`, and `c` and `d`. Not a number if parallel. */
function meetingOf(a: Point, b: Point, c: Point, d: Point): Point {
  const into = direction(a, b), out = direction(c, d), gap = minus(c, b), cosine = dot(into, out);
  const beyond = (dot(gap, into) - cosine * dot(gap, out)) / (1 - cosine * cosine);
  return along(plus(b, into, beyond), plus(c, out, beyond * cosine - dot(gap, out)), 0.5);
}
