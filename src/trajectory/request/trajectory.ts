import * as v from "../../deps/valibot.ts";
import type { Point } from "../../geometry/point.ts";
import type { NedOrigin } from "../../frames/frame.ts";
import { type Plan, type PlanRequest, PlanRequestSchema, type Query, type Stop } from "../../planning/request/plan.ts";
import { PointSchema } from "../../geometry/schemas.ts";
import { fields, numberFrom } from "../../support/validate.ts";
import type { Piece } from "../bezier.ts";
import type { VehicleLimits } from "../dynamics.ts";
import type { OverLimits } from "../proof/proof.ts";
import { type PackedPieces, PiecesSchema } from "./piece-list.ts";

/** A plan's request, with a vehicle's limits and its motion. In `wgs84`, vectors and pieces are in `ned`. */
export interface TrajectoryRequest
  extends Omit<PlanRequest, "start" | "epsilon" | "maxGap" | "aboveGround">, VehicleLimits {
  /** Give either this, perhaps with its velocity and acceleration, or `join`. */
  readonly start?: Point;
  readonly startVelocity?: Point;
  readonly startAcceleration?: Point;
  /** The trajectory being flown, and the seconds into it at which the new one takes over. */
  readonly join?: { readonly pieces: readonly Piece[]; readonly time: number };
  /** Keeps the clearance from all space that no scan has seen empty, and so comes to rest short of the goal if it must. */
  readonly stopWithinSeen?: boolean;
}

/** A safe motion with continuous acceleration, which ends at rest. */
export interface Trajectory extends Pick<Plan, "revision" | "leastDistance" | "partial"> {
  readonly pieces: Piece[];
  /** Seconds, the sum of the pieces' own. */
  readonly duration: number;
  readonly length: number;
  /** It is never `optimal`. */
  readonly stop: Stop;
  /** A request in `wgs84` is answered in `ned`. */
  readonly frame: "map" | "ned";
  /** What `ned` counts from. */
  readonly origin?: NedOrigin;
  /** The start was above these limits, or could not help passing them. All hold from `until` seconds on. */
  readonly overLimits?: OverLimits;
  /** The first `duration` seconds lead out from a blocked start, and do not keep the clearance. */
  readonly escape?: NonNullable<Plan["escape"]> & { readonly duration: number };
  /** Milliseconds from arrival to the first safe trajectory and to this reply. */
  readonly stats: { readonly firstMs: number; readonly totalMs: number };
}

/** A request that has been checked and carried into the map's frame. With `join`, its start is the state there. */
export interface TrajectoryQuery extends Query, VehicleLimits {
  readonly startVelocity: Point;
  readonly startAcceleration: Point;
  readonly join?: { readonly pieces: PackedPieces; readonly time: number };
  readonly stopWithinSeen?: boolean;
}

/** A trajectory on its way from the planner, in the map's frame. */
export interface PackedTrajectory extends Omit<Trajectory, "pieces" | "length" | "frame" | "origin"> {
  readonly pieces: PackedPieces;
}

const MAX_SPEED = 1000, MAX_ACCELERATION = 10_000;

const limit = (most: number, unit: string, text: string): v.GenericSchema<number> =>
  v.pipe(numberFrom(0.01, most, unit), v.description(text));

const vector = (most: number, unit: string, text: string): v.GenericSchema<Point> => {
  const expected = `three numbers of ${unit}, [x, y, z]`;
  const list = v.pipe(v.array(numberFrom(-most, most, unit), expected), v.length(3, expected), v.description(text));
  return list as unknown as v.GenericSchema<Point>;
};

export const LIMIT_FIELDS = {
  maxSpeed: v.optional(limit(MAX_SPEED, "m/s", "The most speed.")),
  maxAcceleration: v.optional(limit(MAX_ACCELERATION, "m/s²", "The most acceleration, in any direction.")),
  maxJerk: v.optional(limit(1e6, "m/s³", "The most jerk, in any direction.")),
  maxClimbRate: v.optional(limit(MAX_SPEED, "m/s", "The most speed upwards.")),
  maxDescentRate: v.optional(limit(MAX_SPEED, "m/s", "The most speed downwards.")),
};

const { epsilon: _epsilon, maxGap: _maxGap, aboveGround: _aboveGround, ...PLAN_FIELDS } = PlanRequestSchema.entries;

export const TrajectoryRequestSchema = fields({
  ...PLAN_FIELDS,
  start: v.optional(v.pipe(PointSchema, v.description("Where the trajectory starts, unless join is given."))),
  method: v.optional(v.picklist(["ksp-socp"], "ksp-socp for a trajectory")),
  ...LIMIT_FIELDS,
  maxSpeed: LIMIT_FIELDS.maxSpeed.wrapped,
  maxAcceleration: LIMIT_FIELDS.maxAcceleration.wrapped,
  startVelocity: v.optional(vector(MAX_SPEED, "m/s", "Zero by default.")),
  startAcceleration: v.optional(vector(MAX_ACCELERATION, "m/s²", "Zero by default.")),
  join: v.optional(v.pipe(
    fields({ pieces: PiecesSchema, time: numberFrom(0, 1e9, "seconds") }),
    v.description("The trajectory being flown, and the time on it at which the new one takes over."),
  )),
  stopWithinSeen: v.optional(v.pipe(
    v.boolean("true or false"),
    v.description("Keeps the clearance from space that no scan has seen empty, and ends short of the goal if it must."),
  )),
});
