import * as v from "../../deps/valibot.ts";
import type { Point } from "../../geometry/point.ts";
import { Frame, type PlacedMap } from "../../frames/frame.ts";
import { limitsInMap, pathInMap, withoutAntimeridian } from "../../frames/carry.ts";
import { FramedPlan } from "../../planning/request/framed-requests.ts";
import { type Plan, type PlanRequest, PlanRequestSchema } from "../../planning/request/plan.ts";
import { WaypointsSchema } from "../../geometry/schemas.ts";
import { fields, validate } from "../../support/validate.ts";
import {
  checkOptions,
  MISSION_FIELDS,
  type MissionJob,
  type MissionMap,
  type MissionOptions,
  splitOptions,
} from "./mission-options.ts";

const { frame, origin, via, minZ, maxZ, fence } = PlanRequestSchema.entries;

const FromPath = fields({ waypoints: WaypointsSchema, frame, origin, via, minZ, maxZ, fence, ...MISSION_FIELDS });
const FromPlan = fields({ ...PlanRequestSchema.entries, ...MISSION_FIELDS });

export const MissionRequestSchema = v.union([FromPath, FromPlan]);

/** A plan's request, or a path of the caller's own with the limits that it keeps, and how it becomes a mission. */
export type MissionRequest =
  & MissionOptions
  & (
    | PlanRequest
    | Pick<PlanRequest, "frame" | "origin" | "via" | "minZ" | "maxZ" | "fence"> & {
      readonly waypoints: readonly Point[];
    }
  );

/** A request for a mission, checked and carried into the map's frame. It brings a path, or asks for a plan. */
export class FramedMission {
  readonly frame: Frame;
  /** The plan to make first, if the request has no waypoints. */
  readonly plan: FramedPlan | null = null;
  readonly #map: MissionMap;
  readonly #options: MissionOptions;
  readonly #limits: MissionJob["limits"];
  readonly #waypoints: readonly Point[] = [];

  /** @throws CellpathError `invalid_request` or `no_georeference`. */
  constructor(request: unknown, map: PlacedMap & MissionMap) {
    const schema = typeof request === "object" && request && "waypoints" in request ? FromPath : FromPlan;
    const { options, others: route } = splitOptions(validate(schema, withoutAntimeridian(request, map), "the request"));
    const frame = this.frame = new Frame(route, map);
    const { georeference, clearance, verticalClearance, bounds } = map;
    this.#map = { georeference, clearance, verticalClearance, bounds };
    this.#options = { ...options, home: options.home && frame.visitToMap(options.home, "home") };
    this.#limits = { ...limitsInMap(frame, route), keep: pathInMap(frame, route.via ?? [], "via") };
    if ("waypoints" in route) this.#waypoints = pathInMap(frame, route.waypoints, "waypoints");
    else this.plan = new FramedPlan(route, map);
    checkOptions(this.#options, map);
  }

  /** For the plan that was asked for, in the map's frame, or else for the request's own path. */
  jobFor(planned?: Plan): MissionJob {
    const { waypoints = this.#waypoints, escape, partial } = planned ?? {};
    const limits = this.plan?.query.margin ? { ...this.#limits, hasMargin: true } : this.#limits;
    return { waypoints, escape, partial, limits, options: this.#options, map: this.#map };
  }
}
