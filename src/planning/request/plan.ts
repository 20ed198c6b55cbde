import * as v from "../../deps/valibot.ts";
import type { Polygon } from "../../geometry/outline.ts";
import type { Point } from "../../geometry/point.ts";
import { CellpathError } from "../../support/errors.ts";
import { field, message } from "../../support/message.ts";
import { fields, listOf, numberFrom, oneOf, validate } from "../../support/validate.ts";
import { FRAME_FIELDS, type FrameChoice, type FrameName } from "../../frames/frame.ts";
import type { Tuning } from "../search/tuning.ts";
import { Coordinate, MAX_METRES, PointSchema, PolygonSchema, WaypointsSchema } from "../../geometry/schemas.ts";
import type { Fence } from "../../airspace/fence.ts";

const DEFAULT_BUDGET_MS = 50;
export const MAX_BUDGET_MS = 300_000;
const MAX_VIA = 32;
export const METHODS = ["ksp-socp", "ksp-socp-classic", "astar-socp", "misocp", "theta-star"] as const;
export const STOPS = ["optimal", "converged", "time", "max_k", "memory", "max_gap"] as const;

/** Why refinement ended. `optimal` is proven: the lower bound meets the length. Only a request with `maxGap` gets `max_gap`. */
export type Stop = typeof STOPS[number];

/** A query. Its points and heights are in its frame, and its distances in metres. */
export interface PlanRequest extends FrameChoice {
  readonly start: Point;
  readonly goal: Point;
  /** The deadline, in milliseconds from the request's arrival. The default is 50. */
  readonly budgetMs?: number;
  /** The most candidates to try. 1 is quickest. A request that ends on this always gives the same path. */
  readonly maxK?: number;
  /** Stop once the path is proven to cost at most this share more than the best within the request's limits: 0.05 is 5%. */
  readonly maxGap?: number;
  /** The default is `ksp-socp`. The others are the paper's as published, and take none of the replanning fields. */
  readonly method?: typeof METHODS[number];
  /** The paper's margin between its waypoints and the faces that touch obstacles, in metres. The default is 0. */
  readonly epsilon?: number;
  /** Points to pass through, in order. */
  readonly via?: readonly Point[];
  readonly minZ?: number;
  readonly maxZ?: number;
  /** A polygon that the path must stay in. */
  readonly fence?: Polygon;
  /** Metres to keep beyond the clearance, and from the fence, wherever there is room. The reply then has `leastDistance`. */
  readonly margin?: number;
  /** A metre up or down costs as much as this many on the level. The default is 1. */
  readonly climbWeight?: number;
  /** If the start is blocked, how far a way out may lead. The reply then has `escape`. */
  readonly snapRadius?: number;
  /** Where no other way out exists, it may cross unknown space, such as a sensor's blind spot. `escape` then says so. */
  readonly snapThroughUnknown?: boolean;
  /** If the goal is blocked or unreachable, go to the nearest point that is not. The reply then has `partial`. */
  readonly allowPartial?: boolean;
  /** The path being flown. The new one keeps its side of each obstacle, unless another is clearly shorter. */
  readonly previous?: readonly Point[];
  /** What "clearly" is, in metres. The default is 3% of the map's diagonal or 10% of the path, whichever is less. */
  readonly switchMargin?: number;
  /** Asks for `aboveGround` in the reply. */
  readonly aboveGround?: boolean;
}

/** A path's height above the ground, in metres, wherever there is ground under it. The true height is within these bounds. */
export interface AboveGround {
  /** A terrain model, or the map's own top surface. */
  readonly ground: "file" | "surface";
  readonly min: number;
  readonly max: number;
  /** Points at even steps from the first waypoint to the last. */
  readonly profile: (readonly [distanceAlong: number, least: number, most: number])[];
}

/** A safe path. */
export interface Plan {
  /** The request's frame, which the points are in. */
  readonly frame: FrameName;
  /** The start, the turns with any via points, and the goal. `escape` and `partial` say where an end differs. */
  readonly waypoints: Point[];
  readonly length: number;
  /** The length with heights multiplied by `climbWeight`. It is what the planner makes small. */
  readonly cost: number;
  /** No path between the first and the last waypoint in this graph's free space is shorter. */
  readonly lowerBound: number;
  readonly stop: Stop;
  /** The revision of the obstacles that the path is clear of. */
  readonly revision: number;
  /** With `margin`, even 0: the least distance in metres from the path and its escape to an obstacle or the fence. */
  readonly leastDistance?: number;
  /** The leg from a blocked start to the first waypoint. It crosses no obstacle, but does not keep the clearance. */
  readonly escape?: {
    readonly from: Point;
    readonly to: Point;
    readonly length: number;
    readonly crossesUnknown?: true;
  };
  readonly aboveGround?: AboveGround;
  /** The path ends short of the goal. */
  readonly partial?: true;
  /** From `misocp`: no path of the paper's model is shorter than `bound`, which is below the length by the share `gap`. */
  readonly model?: { readonly bound: number; readonly gap: number };
  /** Milliseconds from arrival to the first safe path and to this reply, and the number of candidates tried. */
  readonly stats: { readonly firstMs: number; readonly totalMs: number; readonly k: number };
}

const DEFAULT_METHOD_ONLY = [
  "maxGap",
  "via",
  "minZ",
  "maxZ",
  "fence",
  "margin",
  "climbWeight",
  "snapRadius",
  "snapThroughUnknown",
  "allowPartial",
  "previous",
  "switchMargin",
] as const;

const COUNT = "a whole number from 1 to 1000000000";
const SHARE = "a share from 0 to 1, such as 0.05 for 5%";

const about = <Value>(schema: v.GenericSchema<Value>, text: string) => v.pipe(schema, v.description(text));

export const PlanRequestSchema = fields({
  start: about(PointSchema, "Where the path starts."),
  goal: about(PointSchema, "Where the path ends."),
  budgetMs: v.optional(
    about(numberFrom(0.001, MAX_BUDGET_MS, "milliseconds"), "The deadline, counted from arrival."),
    DEFAULT_BUDGET_MS,
  ),
  maxK: v.optional(about(
    v.pipe(v.number(COUNT), v.integer(COUNT), v.minValue(1, COUNT), v.maxValue(1e9, COUNT)),
    "The most candidates to try. 1 is quickest.",
  )),
  maxGap: v.optional(about(
    v.pipe(v.number(SHARE), v.minValue(0, SHARE), v.maxValue(1, SHARE)),
    "Stop once the path is proven to be within this share of the best.",
  )),
  method: v.optional(oneOf(METHODS)),
  epsilon: v.optional(about(numberFrom(0, 1000, "metres"), "The margin of the paper's cell methods.")),
  ...FRAME_FIELDS,
  via: v.optional(about(listOf(PointSchema, 0, MAX_VIA, "points"), "Points to pass through, in order.")),
  minZ: v.optional(about(Coordinate, "The least third coordinate: a floor, or in ned a ceiling.")),
  maxZ: v.optional(about(Coordinate, "The greatest third coordinate.")),
  fence: v.optional(about(PolygonSchema, "A polygon that the path stays in.")),
  margin: v.optional(
    about(numberFrom(0, 1000, "metres"), "How much more than the clearance to keep where there is room."),
  ),
  climbWeight: v.optional(about(numberFrom(1, 100, "level metres"), "What a metre up or down costs.")),
  snapRadius: v.optional(about(numberFrom(0, 1000, "metres"), "How far the way out from a blocked start may lead.")),
  snapThroughUnknown: v.optional(about(v.boolean("true or false"), "That way out may cross unknown space.")),
  allowPartial: v.optional(
    about(v.boolean("true or false"), "Go as near as possible to a goal that cannot be reached."),
  ),
  previous: v.optional(about(WaypointsSchema, "The path being flown, whose sides of obstacles are kept.")),
  aboveGround: v.optional(about(v.boolean("true or false"), "Report the path's height above the ground.")),
  switchMargin: v.optional(about(numberFrom(0, MAX_METRES, "metres"), "How much shorter another side must be.")),
});

/** A request that has been checked, with its defaults filled in. */
export type Query = Omit<PlanRequest, "fence"> & {
  readonly fence?: Fence;
  readonly budgetMs: number;
  /** Replaces the default planner's parameters. No request can carry it. */
  readonly tuning?: Tuning;
};

export function parsePlanRequest(input: unknown): Query & PlanRequest {
  return checkQuery(validate(PlanRequestSchema, input, "the request"));
}

/** The checks that concern more than one field. */
export function checkQuery(query: Query & PlanRequest): Query & PlanRequest {
  if (query.minZ! > query.maxZ!) {
    throw new CellpathError("invalid_request", message`${field("minZ")} must be at most ${field("maxZ")}.`);
  }
  const { method = "ksp-socp" } = query,
    unsuited = method !== "ksp-socp" && DEFAULT_METHOD_ONLY.find((field) => query[field] !== undefined);
  if (unsuited) {
    throw new CellpathError(
      "invalid_request",
      message`${field(unsuited)} works with the method ksp-socp only. Leave out one of them.`,
    );
  }
  if (query.snapThroughUnknown && !query.snapRadius) {
    throw new CellpathError(
      "invalid_request",
      message`${field("snapThroughUnknown")} needs a ${field("snapRadius")}. Add one.`,
    );
  }
  if (query.epsilon !== undefined && (method === "ksp-socp" || method === "theta-star")) {
    throw new CellpathError(
      "invalid_request",
      message`${field("epsilon")} is not for ${method}. Use ${field("margin")}, or build with a clearance.`,
    );
  }
  return query;
}

/** Milliseconds by which a reply that has a path leaves early, since a busy system may hold a thread up for a few. */
export function jitterAllowance(budgetMs: number): number {
  return Math.min(0.06 * budgetMs, 5);
}

export function budgetExhausted(budgetMs: number): CellpathError {
  return new CellpathError("budget_exhausted", `No path was found within ${budgetMs} ms. Raise the budget.`);
}
