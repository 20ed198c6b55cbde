// A mission's take-off and landing. Points are in the map's frame.
import { toMetres, toVoxels } from "../../geometry/grid-frame.ts";
import type { Point } from "../../geometry/point.ts";
import { verticalClearanceOf } from "../../grid/clearance.ts";
import { findAboveLimit } from "../../grid/height-limit.ts";
import { blameKeepOut, checkClimb } from "../../planning/endpoints/climb.ts";
import { blockersOf, isClearLeg, marginAt } from "../../planning/endpoints/escape.ts";
import { runAround, runsAt } from "../../planning/endpoints/ground.ts";
import type { Airspace } from "../../airspace/airspace.ts";
import { checkPath } from "../../airspace/path-check.ts";
import { CellpathError } from "../../support/errors.ts";
import { field, mapPoint, type Message, message } from "../../support/message.ts";
import type { Sliced } from "../../support/sliced.ts";
import { Perimeter } from "./perimeter.ts";
import { refuseUnsafePath } from "./flyable.ts";
import type { MissionJob } from "./mission-options.ts";
import { levelDistance } from "../../geometry/vector.ts";

/** In metres. A point is right above another that is this close on the level. */
export const OVERHEAD = 0.05;

/** In metres. */
const LEAST_CLIMB = 0.1;

export interface Takeoff {
  /** The top of the climb, if that is free and is not the first waypoint. */
  readonly lead?: Point;
  /** The top is not yet in free space, so the level leg from there is part of the escape. */
  readonly isEscaping: boolean;
  /** As in `Climb`. */
  readonly wallGap: number | null;
}

export interface Landing {
  /** On the surface under the last waypoint, or on the map's floor if there is none. */
  readonly touchdown: Point;
  readonly hasSurface: boolean;
  /** The surface is more than a voxel higher or lower within a voxel of there. */
  readonly isUneven: boolean;
  readonly wallGap: number | null;
}

/**
 * Checks the climb from home to the first waypoint's height, and the level leg to that waypoint.
 *
 * @throws CellpathError `unsafe_path`, or `invalid_request` if there is no height to climb.
 */
export function* checkTakeoff(airspace: Airspace, home: Point, job: MissionJob): Sliced<Takeoff> {
  const { waypoints: [first], escape, limits } = job, { frame } = airspace.graph;
  yield* refuseUnsafePath(airspace.live, [first, first], limits);
  if (first[2] < home[2] + LEAST_CLIMB) {
    throw new CellpathError(
      "invalid_request",
      "A take-off needs a home that is below the first waypoint. Start the path in the air above home.",
    );
  }
  const mayCrossUnknown = !!escape?.crossesUnknown, top: Point = [home[0], home[1], first[2]];
  const surface = surfaceAtHome(airspace, home, mayCrossUnknown);
  const { fault, free, wallGap } = yield* checkClimb(airspace, surface, top[2], mayCrossUnknown);
  if (fault) throw badClimb(message`is not clear at ${mapPoint(fault)}${blameKeepOut(airspace, surface, top, fault)}`);
  const outside = limits.fence && new Perimeter(limits.fence).findExit(top, first);
  if (outside) {
    throw noTakeoff(
      message`The take-off is outside the fence at ${mapPoint(outside)}. Start right above a home inside it`,
    );
  }

  const isEscaping = !free || free[2] > top[2], isOverhead = levelDistance(top, first) <= OVERHEAD;
  if (isEscaping && !isOverhead) {
    const blockers = blockersOf(airspace, mayCrossUnknown), from = toVoxels(frame, top);
    const to = toVoxels(frame, first), isLowEnough = findAboveLimit(airspace.graph, from, to) === null;
    if (escape && isLowEnough && isClearLeg(blockers, from, to, marginAt(blockers, from))) {
      return { isEscaping, wallGap };
    }
    if (!free) throw badClimb("never reaches free space");
    throw noTakeoff(
      message`The climb from home is still within the clearance at ${mapPoint(top)}. Start the path at ${
        mapPoint(free)
      } or above`,
    );
  }
  const onward = isEscaping ? null : yield* checkPath(airspace.live, [top, first]);
  if (onward) {
    throw noTakeoff(
      message`The leg from above home to the first waypoint leaves free space at ${
        mapPoint(onward.point)
      }. Start the path right above home`,
    );
  }
  return { lead: isOverhead ? undefined : top, isEscaping: false, wallGap };
}

/** Where a vehicle at home comes out of the voxel that it stands in. */
function surfaceAtHome(airspace: Airspace, home: Point, mayCrossUnknown: boolean): Point {
  const { frame, bounds: { min, max } } = airspace.graph, [x, y, z] = toVoxels(frame, home);
  // A map with no ground of its own may begin a little above the real one.
  const lowest = -1 - Math.ceil(verticalClearanceOf(airspace.graph) / frame.resolution - 1e-9);
  if (z < lowest || [0, 1].some((axis) => home[axis] < min[axis] || home[axis] > max[axis])) {
    throw badClimb(message`starts outside the map, at ${mapPoint(home)}`);
  }
  const run = runAround(blockersOf(airspace, mayCrossUnknown), [x, y, Math.max(z, 0)]);
  if (!run) return [home[0], home[1], Math.max(home[2], min[2])];
  const surface: Point = [home[0], home[1], toMetres(frame, [x, y, run.top])[2]];
  if (run.top - z > 1) throw badClimb(message`starts more than a voxel under the surface at ${mapPoint(surface)}`);
  return surface;
}

function badClimb(cause: Message): CellpathError {
  return noTakeoff(message`The climb from home ${cause}. Give a home at the ground's height, with open sky above it`);
}

function noTakeoff(causeAndFix: Message): CellpathError {
  return new CellpathError("unsafe_path", message`${causeAndFix}, or leave out ${field("takeoff")}.`);
}

/**
 * Checks the way straight down from the mission's last waypoint to the first surface.
 *
 * @throws CellpathError `unsafe_path`.
 */
export function* checkLanding(airspace: Airspace, last: Point, { partial }: MissionJob): Sliced<Landing> {
  if (partial) throw noLanding(message`The path ends short of the goal. Choose a free goal above the place to land`);
  const { frame } = airspace.graph, [x, y, z] = toVoxels(frame, last), obstacles = blockersOf(airspace, true);
  const surfaceAt = (east: number, north: number): number =>
    runsAt(obstacles, [east, north, z]).findLast(({ bottom }) => bottom < z)?.top ?? 0;
  const height = surfaceAt(x, y);
  const touchdown: Point = [last[0], last[1], toMetres(frame, [x, y, height])[2]];
  if (height > z) throw noLanding(message`The goal ${mapPoint(last)} touches a wall. Choose a goal over open ground`);
  const { fault, wallGap } = yield* checkClimb(airspace, touchdown, last[2]);
  if (fault) {
    const cause = blameKeepOut(airspace, touchdown, last, fault);
    throw noLanding(
      message`The descent from the goal is not clear at ${mapPoint(fault)}${cause}. Choose a goal over open ground`,
    );
  }
  const isUneven = [[x - 1, y], [x + 1, y], [x, y - 1], [x, y + 1]]
    .some(([east, north]) => Math.abs(surfaceAt(Math.max(east, 0), Math.max(north, 0)) - height) > 1);
  return { touchdown, hasSurface: height > 0, isUneven, wallGap };
}

function noLanding(causeAndFix: Message): CellpathError {
  return new CellpathError("unsafe_path", message`${causeAndFix}, or leave out ${field("land")}.`);
}
