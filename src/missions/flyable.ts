import type { Georeference } from "../geometry/georeference.ts";
import { along, distance, formatPoint, type Point } from "../geometry/point.ts";
import type { FreeSpace } from "../planning/free-space.ts";
import { checkPath } from "../planning/path-check.ts";
import { MAX_WAYPOINTS } from "../planning/schemas.ts";
import { CellpathError } from "../support/errors.ts";
import type { Sliced } from "../support/sliced.ts";
import { Fence } from "./fence.ts";
import { Lattice, type LatticeSettings } from "./lattice.ts";
import { Leeway, ON_LIMIT, type PathLimits } from "./leeway.ts";
import { levelDistance } from "./legs.ts";
import { mergeLegs } from "./merge-legs.ts";
import { roundPath, tooManyWaypoints, tooNarrow, type Turn } from "./round-path.ts";

/** In metres. How far a leg that is straight in latitude and longitude may be from the map's straight line. */
const MOST_BEND = 0.01;
const EARTH_RADIUS = 6_356_752;

/** In metres. The default MIS_DIST_WPS: the releases of PX4 that have it refuse a mission with a longer leg. */
const PX4_LONGEST_LEG = 900;

/** In metres. Points this close are the same place. */
const SAME_PLACE = 0.001;

/** In metres. A point is right above another that is this close on the level. */
export const OVERHEAD = 0.05;

/** In metres. */
const LEAST_CLIMB = 0.1;

/** Plain data, which can be sent to another thread. Points are in the map's frame. */
export interface FlyableSettings extends LatticeSettings, PathLimits {
  /** With none there is no lattice, and legs are only merged. */
  readonly georeference: Georeference | null;
  /** Waypoints that must not be merged away, such as via points. The ends never are. */
  readonly keep?: readonly Point[];
  /** The ends stay exactly as given. Without this they do so only if they are on the lattice. */
  readonly fixedEnds?: boolean;
  /** Begin above `home`, at the first waypoint's height, and check the climb to there. */
  readonly takeoff?: { readonly home: Point; readonly clearance: number };
}

export interface FlyablePoint {
  /** In the map's frame. */
  readonly point: Point;
  /** An end or a point of `keep`: a place to visit, not a corner to cut. */
  readonly isKept: boolean;
}

/**
 * Turns a safe path into one that a mission can hold exactly, with no needless waypoints, and checks the result.
 *
 * @throws CellpathError `unsafe_path`, `too_large`, or `invalid_request` for limits or a take-off that cannot be flown.
 */
export function* makeFlyable(
  space: FreeSpace,
  waypoints: readonly Point[],
  settings: FlyableSettings,
): Sliced<FlyablePoint[]> {
  const { georeference, takeoff } = settings, lattice = georeference && new Lattice(georeference, settings);
  const path = waypoints.length === 1 ? [waypoints[0], waypoints[0]] : waypoints;
  const fault = yield* findFault(space, path, settings);
  if (fault) {
    const { segment, point, cause } = fault;
    throw new CellpathError(
      "unsafe_path",
      `Segment ${segment} of the path ${cause} at ${formatPoint(point)}. Plan it again.`,
    );
  }
  if (lattice?.hasHeights === false) {
    throw new CellpathError(
      "invalid_request",
      "No altitude that a mission can hold lies between minZ and maxZ. Set them at least 2 cm apart.",
    );
  }
  const turns = yield* markKept(path, settings);
  if (takeoff) turns.unshift(...yield* climbTo(space, path[0], takeoff, settings));

  const leeway = new Leeway(space, lattice, settings, lattice ? yield* longestLeg(lattice, path) : Infinity);
  const stops = yield* mergeLegs(leeway, yield* roundPath(leeway, splitLegs(turns, 0.95 * leeway.longestLeg)));
  const left = yield* findFault(space, stops.map(({ point }) => point), settings);
  if (left) throw tooNarrow(left.point);
  return yield* listPoints(stops);
}

/** Leaves out a stop that repeats the one before. */
function* listPoints(stops: readonly FlyablePoint[]): Sliced<FlyablePoint[]> {
  const points: FlyablePoint[] = [];
  for (const { point, isKept } of stops) {
    const repeated = points.length > 0 && distance(points.at(-1)!.point, point) === 0 ? points.pop() : undefined;
    points.push({ point, isKept: isKept || !!repeated?.isKept });
    if (points.length > MAX_WAYPOINTS) throw tooManyWaypoints();
    yield;
  }
  return points;
}

function* findFault(
  space: FreeSpace,
  path: readonly Point[],
  { minZ = -Infinity, maxZ = Infinity, fence: polygon }: PathLimits,
): Sliced<{ segment: number; point: Point; cause: string } | null> {
  const fault = yield* checkPath(space, path), fence = polygon && new Fence(polygon);
  if (fault) return { ...fault, cause: "leaves free space" };
  for (let segment = 0; segment < path.length - 1; segment++) {
    const ends = [path[segment], path[segment + 1]] as const;
    const beyond = ends.find(([, , z]) => z < minZ - ON_LIMIT || z > maxZ + ON_LIMIT);
    if (beyond) return { segment, point: beyond, cause: "is not between minZ and maxZ" };
    const outside = fence?.findExit(...ends);
    if (outside) return { segment, point: outside, cause: "is outside the fence" };
    if (fence) yield;
  }
  return null;
}

function* markKept(path: readonly Point[], { keep = [], fixedEnds }: FlyableSettings): Sliced<Turn[]> {
  const turns: Turn[] = [];
  for (const [i, point] of path.entries()) {
    const isEnd = i === 0 || i === path.length - 1;
    const isKept = isEnd || keep.some((kept) => distance(kept, point) <= SAME_PLACE);
    turns.push({ point, isKept, isFixed: isEnd && fixedEnds });
    yield;
  }
  return turns;
}

/**
 * The top of the climb, unless that is the first waypoint. A vehicle on the ground is within the ground's clearance,
 * so the climb need not be free until it has left that. Anything over home would block it further up.
 */
function* climbTo(
  space: FreeSpace,
  first: Point,
  { home, clearance }: NonNullable<FlyableSettings["takeoff"]>,
  limits: PathLimits,
): Sliced<Turn[]> {
  if (first[2] < home[2] + LEAST_CLIMB) {
    throw new CellpathError(
      "invalid_request",
      "takeoff needs a home that is below the first waypoint. Start the path in the air above home.",
    );
  }
  const { resolution } = space.frame, groundDepth = resolution * (1 + Math.ceil(clearance / resolution - 1e-9));
  const top: Point = [home[0], home[1], first[2]];
  const bottom = Math.min(home[2] + groundDepth, top[2]);
  const fault = yield* findFault(space, [[home[0], home[1], bottom], top, first], { fence: limits.fence });
  if (fault) {
    const [leg, fix] = fault.segment === 0
      ? ["The climb from home", "Give a home at the ground's height there, with open sky above it"]
      : ["The leg from above home to the first waypoint", "Start the path right above home"];
    throw new CellpathError(
      "unsafe_path",
      `${leg} ${fault.cause} at ${formatPoint(fault.point)}. ${fix}, or leave out takeoff.`,
    );
  }
  return levelDistance(top, first) <= OVERHEAD ? [] : [{ point: top, isKept: true }];
}

/**
 * A line that is straight in latitude and longitude curves by up to 1.1 tan(latitude) / radius, and an arc of length L
 * is L² / 8 times its curvature from its chord. The autopilots' own projections bend less.
 */
function* longestLeg({ globe }: Lattice, path: readonly Point[]): Sliced<number> {
  let curvature = 0;
  for (const point of path) {
    const latitude = Math.min(Math.abs(globe.toWgs84(point)[0]), 89.99);
    curvature = Math.max(curvature, 1.2 * Math.tan(latitude * Math.PI / 180) / EARTH_RADIUS);
    yield;
  }
  return Math.min(Math.sqrt(8 * MOST_BEND / curvature), 0.99 * PX4_LONGEST_LEG);
}

function splitLegs(turns: readonly Turn[], longest: number): Turn[] {
  const split = [turns[0]];
  for (let i = 1; i < turns.length; i++) {
    const from = turns[i - 1].point, to = turns[i].point, parts = Math.ceil(levelDistance(from, to) / longest);
    if (parts > 1 && split.length + parts > MAX_WAYPOINTS) throw tooManyWaypoints();
    for (let part = 1; part < parts; part++) split.push({ point: along(from, to, part / parts), isKept: false });
    split.push(turns[i]);
  }
  return split;
}
