import type { Georeference } from "../../frames/georeference.ts";
import { along, distance, type Point } from "../../geometry/point.ts";
import type { FreeSpace } from "../../airspace/free-space.ts";
import { checkPath } from "../../airspace/path-check.ts";
import { MAX_WAYPOINTS } from "../../geometry/schemas.ts";
import { CellpathError } from "../../support/errors.ts";
import { field, mapPoint, type Message, message } from "../../support/message.ts";
import type { Sliced } from "../../support/sliced.ts";
import { Perimeter } from "./perimeter.ts";
import { Lattice, type LatticeSettings } from "../formats/lattice.ts";
import { MissionSpace, ON_LIMIT } from "./mission-space.ts";
import { mergeLegs } from "./merge-legs.ts";
import { type InputPoint, roundPath, tooManyWaypoints, tooNarrow } from "./round-path.ts";
import { levelDistance } from "../../geometry/vector.ts";
import type { Limits } from "../../frames/carry.ts";

/** In metres. How far a leg that is straight in latitude and longitude may be from the map's straight line. */
const MOST_BEND = 0.01;
const EARTH_RADIUS = 6_356_752;

/** In metres. The default MIS_DIST_WPS: the releases of PX4 that have it refuse a mission with a longer leg. */
const PX4_LONGEST_LEG = 900;

/** In metres. Points this close are the same place. */
const SAME_PLACE = 0.001;

const BETWEEN_LIMITS = message`between ${field("minZ")} and ${field("maxZ")}`;

/** Plain data, which can be sent to another thread. Points are in the map's frame. */
export interface FlyableSettings extends LatticeSettings, Limits {
  /** With none there is no lattice, and legs are only merged. */
  readonly georeference: Georeference | null;
  /** Waypoints that must not be merged away, such as via points. The ends never are. */
  readonly keep?: readonly Point[];
  /** The ends stay exactly as given. Without this they do so only if they are on the lattice. */
  readonly fixedEnds?: boolean;
  /** The path keeps further from obstacles than it must, and is to stay there. */
  readonly hasMargin?: boolean;
  /** A place to visit before the path, such as the top of a take-off. The leg from there must be safe. */
  readonly lead?: Point;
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
 * @throws CellpathError `unsafe_path`, `too_large`, or `invalid_request` for limits that cannot be flown.
 */
export function* makeFlyable(
  space: FreeSpace,
  waypoints: readonly Point[],
  settings: FlyableSettings,
): Sliced<FlyablePoint[]> {
  const { georeference, lead } = settings, lattice = georeference && new Lattice(georeference, settings);
  const path = waypoints.length === 1 ? [waypoints[0], waypoints[0]] : waypoints;
  yield* refuseUnsafePath(space, path, settings);
  if (lattice?.hasHeights === false) {
    throw new CellpathError(
      "invalid_request",
      message`No altitude that a mission can hold lies ${BETWEEN_LIMITS}. Set them at least 2 cm apart.`,
    );
  }
  const turns = yield* markKept(path, settings);
  if (lead) turns.unshift({ point: lead, isKept: true });

  const missionSpace = new MissionSpace(
    space,
    lattice,
    settings,
    lattice ? yield* longestLeg(lattice, path) : Infinity,
  );
  const rounded = yield* roundPath(missionSpace, splitLegs(turns, 0.95 * missionSpace.longestLeg));
  const merged = yield* mergeLegs(missionSpace, rounded, settings.hasMargin);
  const fault = yield* findFault(space, merged.map(({ point }) => point), settings);
  if (fault) throw tooNarrow(fault.point);
  return yield* withoutRepeats(merged);
}

/** @throws CellpathError `unsafe_path`. */
export function* refuseUnsafePath(space: FreeSpace, path: readonly Point[], limits: Limits): Sliced<void> {
  const fault = yield* findFault(space, path, limits);
  if (!fault) return;
  throw new CellpathError(
    "unsafe_path",
    message`Segment ${fault.segment} of the path ${fault.cause} at ${mapPoint(fault.point)}. Plan it again.`,
  );
}

function* withoutRepeats(path: readonly FlyablePoint[]): Sliced<FlyablePoint[]> {
  const points: FlyablePoint[] = [];
  for (const { point, isKept } of path) {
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
  { minZ = -Infinity, maxZ = Infinity, fence: polygon }: Limits,
): Sliced<{ segment: number; point: Point; cause: Message } | null> {
  const fault = yield* checkPath(space, path), fence = polygon && new Perimeter(polygon);
  if (fault) return { ...fault, cause: "leaves free space" };
  for (let segment = 0; segment < path.length - 1; segment++) {
    const ends = [path[segment], path[segment + 1]] as const;
    const beyond = ends.find(([, , z]) => z < minZ - ON_LIMIT || z > maxZ + ON_LIMIT);
    if (beyond) return { segment, point: beyond, cause: message`is not ${BETWEEN_LIMITS}` };
    const outside = fence?.findExit(...ends);
    if (outside) return { segment, point: outside, cause: "is outside the fence" };
    if (fence) yield;
  }
  return null;
}

function* markKept(path: readonly Point[], { keep = [], fixedEnds }: FlyableSettings): Sliced<InputPoint[]> {
  const turns: InputPoint[] = [];
  for (const [i, point] of path.entries()) {
    const isEnd = i === 0 || i === path.length - 1;
    const isKept = isEnd || keep.some((kept) => distance(kept, point) <= SAME_PLACE);
    turns.push({ point, isKept, isFixed: isEnd && fixedEnds });
    yield;
  }
  return turns;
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

function splitLegs(turns: readonly InputPoint[], longest: number): InputPoint[] {
  const split = [turns[0]];
  for (let i = 1; i < turns.length; i++) {
    const from = turns[i - 1].point, to = turns[i].point, parts = Math.ceil(levelDistance(from, to) / longest);
    if (parts > 1 && split.length + parts > MAX_WAYPOINTS) throw tooManyWaypoints();
    for (let part = 1; part < parts; part++) split.push({ point: along(from, to, part / parts), isKept: false });
    split.push(turns[i]);
  }
  return split;
}
