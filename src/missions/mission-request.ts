import * as v from "../deps/valibot.ts";
import type { Point } from "../geometry/point.ts";
import { Frame, type FrameChoice, type PlacedMap } from "../planning/frames/frame.ts";
import {
  FramedPlan,
  type Limits,
  limitsInMap,
  pathInMap,
  withoutAntimeridian,
} from "../planning/frames/framed-requests.ts";
import { type Plan, PlanRequestSchema } from "../planning/plan.ts";
import { WaypointsSchema } from "../planning/schemas.ts";
import { fields, validate } from "../support/validate.ts";
import type { FlyablePoint, FlyableSettings } from "./flyable.ts";
import {
  MISSION_FIELDS,
  type MissionMap,
  type MissionOptions,
  requireGeoreference,
  settingsFor,
} from "./mission-options.ts";
import { type MissionFile, writeMission } from "./write-mission.ts";

const { frame, origin, via, minZ, maxZ, fence } = PlanRequestSchema.entries;

const FromPath = fields({ waypoints: WaypointsSchema, frame, origin, via, minZ, maxZ, fence, ...MISSION_FIELDS });
const FromPlan = fields({ ...PlanRequestSchema.entries, ...MISSION_FIELDS });

export const MissionRequestSchema = v.union([FromPath, FromPlan]);

/** A request for a mission, checked and carried into the map's frame. It brings a path, or asks for a plan. */
export class MissionRequest {
  readonly frame: Frame;
  /** The plan to make first, if the request has no waypoints. */
  readonly plan: FramedPlan | null = null;
  readonly #map: MissionMap;
  readonly #options: MissionOptions;
  readonly #limits: Limits & { readonly keep: readonly Point[] };
  readonly #waypoints: readonly Point[] = [];

  /** @throws CellpathError `invalid_request` or `no_georeference`. */
  constructor(request: unknown, map: PlacedMap & MissionMap) {
    const schema = typeof request === "object" && request && "waypoints" in request ? FromPath : FromPlan;
    const { format, autopilot, altitude, home, cornerShare, autopilotRadius, takeoff, ...route } = validate(
      schema,
      withoutAntimeridian(request, map),
      "the request",
    );
    const frame = this.frame = new Frame(route as FrameChoice, map);
    this.#map = map;
    this.#options = {
      format,
      autopilot,
      altitude,
      home: home && frame.toMap(home, "home"),
      cornerShare,
      autopilotRadius,
      takeoff,
    };
    this.#limits = { ...limitsInMap(frame, route), keep: pathInMap(frame, route.via ?? [], "via") };
    if ("waypoints" in route) this.#waypoints = pathInMap(frame, route.waypoints, "waypoints");
    else this.plan = new FramedPlan(route, map);
    requireGeoreference(this.#options, map);
  }

  /** What `makeFlyable` takes, for the plan that was asked for or else for the request's own path. */
  toFly(planned?: Plan): { waypoints: readonly Point[]; settings: FlyableSettings } {
    const waypoints = planned?.waypoints ?? this.#waypoints;
    return { waypoints, settings: { ...settingsFor(this.#options, this.#map, waypoints[0]), ...this.#limits } };
  }

  write(points: readonly FlyablePoint[], planned?: Pick<Plan, "escape" | "partial">): MissionFile {
    const file = writeMission(points, this.#options, this.#map);
    return {
      ...file,
      warnings: [
        ...file.warnings,
        ...planned?.escape
          ? [`The start is blocked, so the mission begins ${planned.escape.length.toFixed(2)} m from it.`]
          : [],
        ...planned?.partial ? ["The mission ends short of the goal, which cannot be reached."] : [],
      ],
    };
  }
}
