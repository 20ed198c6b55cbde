import { toJsonSchema } from "../../deps/json-schema.ts";
import * as v from "../../deps/valibot.ts";
import type { GraphSummary } from "../../graph/summary.ts";
import { ZoneListSchema } from "../../graph/zone-list.ts";
import type { MissionItem } from "../../missions/formats/mavlink.ts";
import { MissionRequestSchema } from "../../missions/export/mission-request.ts";
import { FRAME_FIELDS, FrameSchema } from "../../frames/frame.ts";
import { IdSchema, ObstacleBodySchema, ObstacleEditSchema, ObstacleSchema } from "../../airspace/keep-out.ts";
import { SCAN_FIELDS } from "../../airspace/sensing/scan.ts";
import { SCAN_COUNT_HEADER, SCAN_TYPE } from "./scan-routes.ts";
import { type Plan, PlanRequestSchema, STOPS } from "../../planning/request/plan.ts";
import { Point2Schema, PointSchema } from "../../geometry/schemas.ts";
import { ValidateRequestSchema } from "../../planning/request/validation.ts";
import { VERSION } from "../../support/version.ts";
import { CSV_TYPE, JSON_TYPE, NDJSON_TYPE, STATUSES } from "./replies.ts";
import { MESSAGEPACK_TYPES } from "./request-body.ts";
import { fields } from "../../support/validate.ts";
import { PieceSchema, PointsSchema } from "../../trajectory/request/piece-list.ts";
import { LIMIT_FIELDS, type Trajectory, TrajectoryRequestSchema } from "../../trajectory/request/trajectory.ts";
import { TrajectoryCheckSchema } from "../../trajectory/request/validation.ts";
import { type Sample, SamplesRequestSchema } from "../../trajectory/samples.ts";

const count = v.pipe(v.number(), v.integer(), v.minValue(0));

const LIMIT_NAMES = Object.keys(LIMIT_FIELDS) as (keyof typeof LIMIT_FIELDS)[];

// `satisfies` ties the replies' schemas to the types that the program fills in.
const PlanSchema = v.object({
  frame: FrameSchema,
  waypoints: v.pipe(v.array(PointSchema), v.minLength(2)),
  length: v.number(),
  cost: v.number(),
  lowerBound: v.pipe(v.number(), v.description("No path between these points in this graph's free space is shorter.")),
  stop: v.picklist(STOPS),
  revision: count,
  leastDistance: v.optional(
    v.pipe(v.number(), v.description("With margin: the least distance to an obstacle or the fence.")),
  ),
  escape: v.optional(
    v.object({ from: PointSchema, to: PointSchema, length: v.number(), crossesUnknown: v.optional(v.literal(true)) }),
  ),
  aboveGround: v.optional(v.object({
    ground: v.picklist(["file", "surface"]),
    min: v.number(),
    max: v.number(),
    profile: v.pipe(v.array(PointSchema), v.description("Distance along the path, then least and most height.")),
  })),
  model: v.optional(v.object({ bound: v.number(), gap: v.number() })),
  partial: v.optional(v.literal(true)),
  stats: v.object({ firstMs: v.number(), totalMs: v.number(), k: count }),
}) satisfies v.GenericSchema<Plan>;

const TrajectorySchema = v.object({
  pieces: v.array(PieceSchema),
  duration: v.number(),
  length: v.number(),
  stop: v.picklist(STOPS),
  revision: count,
  leastDistance: PlanSchema.entries.leastDistance,
  frame: v.picklist(["map", "ned"]),
  origin: FRAME_FIELDS.origin,
  overLimits: v.optional(v.object({ limits: v.array(v.picklist(LIMIT_NAMES)), until: v.number() })),
  escape: v.optional(v.object({ ...PlanSchema.entries.escape.wrapped.entries, duration: v.number() })),
  partial: v.optional(v.literal(true)),
  stats: v.object({ firstMs: v.number(), totalMs: v.number() }),
}) satisfies v.GenericSchema<Trajectory>;

const SampleSchema = v.object({
  time: v.number(),
  position: PointSchema,
  velocity: PointSchema,
  acceleration: PointSchema,
  heading: v.number(),
}) satisfies v.GenericSchema<Sample>;

const MapSchema = v.object({
  bounds: v.object({ min: PointSchema, max: PointSchema }),
  resolution: v.number(),
  size: PointSchema,
  clearance: v.number(),
  verticalClearance: v.optional(v.number()),
  maxHeight: v.optional(v.number()),
  ground: v.optional(v.picklist(["file", "surface"])),
  unknown: v.picklist(["blocked", "free"]),
  georeference: v.nullable(
    v.object({
      latitude: v.number(),
      longitude: v.number(),
      altitude: v.number(),
      projection: v.optional(
        v.object({ name: v.string(), anchor: Point2Schema, east: v.array(v.number()), north: v.array(v.number()) }),
      ),
    }),
  ),
  freeCells: count,
  obstacleCells: count,
  edges: count,
  visibleEdges: count,
  searchCells: count,
  zones: v.optional(ZoneListSchema),
  components: count,
  largestComponents: v.array(count),
  occupiedVoxels: count,
  unknownVoxels: count,
  freeVoxels: count,
}) satisfies v.GenericSchema<GraphSummary>;

const ValidationSchema = v.pipe(
  v.object({
    valid: v.boolean(),
    segment: v.optional(count),
    point: v.optional(PointSchema),
    keepOut: v.optional(v.pipe(v.string(), v.description("The keep-out or zone that blocks the point."))),
    time: v.optional(v.number()),
    reason: v.optional(v.picklist(["blocked", "max_height", "jump", ...LIMIT_NAMES])),
    frame: v.optional(FrameSchema),
  }),
  v.description(
    "If the path is not valid, segment and point say where it first fails. For a trajectory, time and reason do too.",
  ),
);

const integer = v.pipe(v.number(), v.integer()), params = v.array(v.nullable(v.number()));

const MissionItemSchema = v.object(
  {
    seq: count,
    frame: count,
    command: count,
    params: v.pipe(params, v.length(4), v.description("Null stands for NaN.")),
    x: v.pipe(integer, v.description("Latitude, in degrees times 1e7.")),
    y: v.pipe(integer, v.description("Longitude, in degrees times 1e7.")),
    z: v.number(),
    autocontinue: count,
    waypoint: v.nullable(count),
  } satisfies Record<keyof MissionItem, v.GenericSchema>,
);

const MissionItemsSchema = v.object({
  frame: FrameSchema,
  home: PointSchema,
  waypoints: v.array(PointSchema),
  cut: v.number(),
  warnings: v.array(v.string()),
  items: v.array(MissionItemSchema),
});

const MissionPlanSchema = v.looseObject({
  fileType: v.picklist(["Plan"]),
  version: count,
  mission: v.looseObject({
    plannedHomePosition: PointSchema,
    items: v.array(v.looseObject({ command: count, frame: count, params })),
  }),
});

const MissionGeoJsonSchema = v.object({
  type: v.picklist(["FeatureCollection"]),
  features: v.array(v.looseObject({})),
});

const ErrorSchema = v.object({
  error: v.object({
    code: v.string(),
    message: v.string(),
    reason: v.optional(v.picklist(["obstacle", "clearance", "unknown", "keep_out", "sensed", "limits", "max_height"])),
    keepOut: v.optional(v.string()),
    distanceToFree: v.optional(v.number()),
    nearestFree: v.optional(PointSchema),
    frame: v.optional(FrameSchema),
  }),
});

const SCHEMAS = {
  PlanRequest: PlanRequestSchema,
  Plan: PlanSchema,
  PlanSoFar: v.partial(PlanSchema, ["stop"]),
  TrajectoryRequest: TrajectoryRequestSchema,
  Trajectory: TrajectorySchema,
  TrajectorySoFar: v.partial(TrajectorySchema, ["stop"]),
  SamplesRequest: SamplesRequestSchema,
  Samples: v.object({ samples: v.array(SampleSchema) }),
  // One object and no union, so that a client made for paths alone keeps its class.
  ValidateRequest: v.pipe(
    v.partial(fields({ ...ValidateRequestSchema.entries, ...TrajectoryCheckSchema.entries })),
    v.description("Either waypoints, or pieces with any of the limits."),
  ),
  Validation: ValidationSchema,
  MissionFromPath: MissionRequestSchema.options[0],
  MissionFromPlan: MissionRequestSchema.options[1],
  MissionItems: v.pipe(MissionItemsSchema, v.description("The format items: MAVLink's MISSION_ITEM_INT.")),
  MissionPlan: v.pipe(MissionPlanSchema, v.description("The format plan: QGroundControl's file.")),
  MissionGeoJson: v.pipe(MissionGeoJsonSchema, v.description("The format geojson.")),
  Obstacle: v.pipe(ObstacleBodySchema, v.description("Exactly one of box, cylinder and prism.")),
  ObstacleEdit: ObstacleEditSchema,
  ObstacleList: v.object({ revision: count, obstacles: v.array(ObstacleSchema), frame: v.optional(FrameSchema) }),
  SensedList: v.object({
    revision: count,
    boxes: v.array(v.object({ min: PointSchema, max: PointSchema })),
    isComplete: v.boolean(),
    frame: v.optional(FrameSchema),
  }),
  Revision: v.object({ revision: count }),
  Map: MapSchema,
  Health: v.object({ status: v.picklist(["ok", "degraded"]), problems: v.optional(v.array(v.string())) }),
  Error: ErrorSchema,
};

/** Each member has a name, since client generators stumble over objects inside `anyOf`. */
const UNIONS = {
  PlanLine: either(
    ["PlanSoFar", "Error"],
    "One line of a stream. Each path is shorter than the one before, and the last line has stop or error.",
  ),
  TrajectoryLine: either(["TrajectorySoFar", "Error"], "One line of a stream. The last has stop or error."),
  MissionRequest: either(["MissionFromPath", "MissionFromPlan"], "A path, or a plan request, and how to write it."),
  Mission: either(["MissionItems", "MissionPlan"], "A mission in JSON."),
};

/** A piece's points are checked by a function, which says nothing of their form. */
const POINTS = {
  type: "array",
  items: { type: "array", items: { type: "number" }, minItems: 3, maxItems: 3 },
} as const;

const TEXT = { schema: { type: "string" } };

/** A generated client reads every reply as the first type, and only text suits all the formats. */
const MISSION_CONTENT = {
  "text/plain": TEXT,
  [CSV_TYPE]: TEXT,
  [JSON_TYPE]: reference("Mission"),
  "application/geo+json": reference("MissionGeoJson"),
};

/** The OpenAPI 3.1 document, made from the schema that validates requests. */
export function describeApi(needsToken: boolean): object {
  const get = (operationId: string, summary: string, content: object, ...statuses: number[]): { get: object } => ({
    get: { operationId, summary, responses: { 200: { description: summary, content }, ...failures(statuses) } },
  });
  const planContent = { ...encodings("Plan"), [NDJSON_TYPE]: reference("PlanLine") };
  const schemas = Object.entries(SCHEMAS).map(([name, schema]) => [name, jsonSchemaOf(schema)]);
  return {
    openapi: "3.1.0",
    info: { title: "cellpath", version: VERSION, license: { name: "MIT", identifier: "MIT" } },
    security: needsToken ? [{ bearer: [] }] : [],
    paths: {
      "/v1/plan": {
        post: {
          operationId: "plan",
          summary: "The shortest safe path found by the deadline",
          requestBody: { required: true, content: encodings("PlanRequest") },
          responses: {
            200: { description: "A safe path", content: planContent },
            ...failures([400, 409, 413, 415, 422, 503, 504]),
          },
        },
      },
      "/v1/trajectory": {
        post: {
          ...operation(
            "trajectory",
            "The quickest safe trajectory found by the deadline",
            "TrajectoryRequest",
            "Trajectory",
          ),
          responses: {
            200: {
              description: "A safe trajectory",
              content: { ...encodings("Trajectory"), [NDJSON_TYPE]: reference("TrajectoryLine") },
            },
            ...failures([400, 409, 413, 415, 422, 503, 504]),
          },
        },
      },
      "/v1/samples": {
        post: {
          ...operation("samples", "A trajectory's states at a fixed rate", "SamplesRequest", "Samples"),
          responses: {
            200: { description: "The samples", content: { [JSON_TYPE]: reference("Samples"), [CSV_TYPE]: TEXT } },
            ...failures([400, 413, 415, 503]),
          },
        },
      },
      "/v1/validate": {
        post: operation("validate", "Whether a path or a trajectory is safe now", "ValidateRequest", "Validation", 409),
      },
      "/v1/mission": {
        post: {
          operationId: "mission",
          summary: "A path as an autopilot's mission",
          requestBody: { required: true, content: encodings("MissionRequest") },
          responses: {
            200: {
              description: "The file, in the format asked for",
              headers: { "Cellpath-Warnings": { description: "A JSON list of texts", schema: { type: "string" } } },
              content: MISSION_CONTENT,
            },
            ...failures([400, 409, 413, 415, 422, 503, 504]),
          },
        },
      },
      "/v1/obstacles": {
        get: {
          ...get("listObstacles", "The live obstacles", encodings("ObstacleList"), 400, 422).get,
          parameters: frameParameters(),
        },
        patch: operation("editObstacles", "Sets and removes obstacles, all or none", "ObstacleEdit", "Revision", 500),
      },
      "/v1/obstacles/{id}": {
        parameters: [{ name: "id", in: "path", required: true, schema: jsonSchemaOf(IdSchema) }],
        put: operation("setObstacle", "Adds or replaces an obstacle", "Obstacle", "Revision", 500),
        delete: operation("removeObstacle", "Removes an obstacle", null, "Revision", 404, 500),
      },
      "/v1/scans": {
        get: {
          ...get("listSensed", "The sensed obstacles, nearest first", encodings("SensedList"), 400, 422, 503).get,
          parameters: frameParameters(),
        },
        post: {
          operationId: "addScan",
          summary: "Blocks a scan's returns, and clears its rays",
          parameters: scanParameters(),
          requestBody: {
            required: true,
            description: "Three little-endian float32 for each return: its offset from the sensor, in metres.",
            content: { [SCAN_TYPE]: { schema: { type: "string", format: "binary" } } },
          },
          responses: {
            200: {
              description: "The scan is in force",
              headers: {
                [SCAN_COUNT_HEADER]: { description: "Scans taken since none were held", schema: { type: "integer" } },
              },
              content: encodings("Revision"),
            },
            ...failures([400, 413, 415, 422, 503]),
          },
        },
        delete: operation("clearScans", "Forgets all that was sensed", null, "Revision", 413),
      },
      "/v1/map": get("map", "The graph in service", encodings("Map")),
      "/healthz": get("health", "The planner is loaded and warm", encodings("Health"), 503),
      "/metrics": get("metrics", "Prometheus metrics", { "text/plain": TEXT }),
      "/openapi.json": get("openapi", "This document", { [JSON_TYPE]: { schema: { type: "object" } } }),
    },
    components: {
      schemas: { ...Object.fromEntries(schemas), ...UNIONS },
      securitySchemes: { bearer: { type: "http", scheme: "bearer" } },
    },
  };
}

type Name = keyof typeof SCHEMAS | keyof typeof UNIONS;

/** JSON Schema cannot say that a polygon is simple or a box the right way round, so those checks are left out. */
function jsonSchemaOf(schema: v.GenericSchema): object {
  const { $schema: _, ...described } = toJsonSchema(schema, {
    target: "draft-2020-12",
    ignoreActions: ["check"],
    // From `const: true`, openapi-python-client makes code that does not parse.
    overrideSchema: ({ jsonSchema, valibotSchema }) =>
      valibotSchema === PointsSchema ? POINTS : typeof jsonSchema.const === "boolean" ? { type: "boolean" } : undefined,
  });
  return described;
}

function frameParameters(): object[] {
  // As text, since generators leave out a parameter that has `content`.
  const origin = { type: "string", contentMediaType: JSON_TYPE, contentSchema: jsonSchemaOf(FRAME_FIELDS.origin) };
  return [{ name: "frame", in: "query", schema: jsonSchemaOf(FrameSchema) }, {
    name: "origin",
    in: "query",
    schema: origin,
  }];
}

function scanParameters(): object[] {
  const { frame: _, origin: __, ...own } = SCAN_FIELDS;
  // Lists are text too, since generators repeat the name for each item.
  const commas = (count: number): object => ({ type: "string", pattern: `^[^,]+(,[^,]+){${count - 1}}$` });
  const lists: Record<string, object> = { sensor: commas(3), orientation: commas(4) };
  const parameters = Object.entries(own).map(([name, schema]) => {
    const { description, ...described } = jsonSchemaOf(schema) as { description?: string };
    return { name, in: "query", required: schema.type !== "optional", description, schema: lists[name] ?? described };
  });
  return [...parameters, ...frameParameters()];
}

function either(names: (keyof typeof SCHEMAS)[], description: string): object {
  return { anyOf: names.map((name) => reference(name).schema), description };
}

function operation(
  operationId: string,
  summary: string,
  body: Name | null,
  answer: Name,
  ...statuses: number[]
): object {
  const refusals = failures([...body ? [400, 413, 415, 422] : [], 503, ...statuses]);
  return {
    operationId,
    summary,
    ...body && { requestBody: { required: true, content: encodings(body) } },
    responses: { 200: { description: "Done", content: encodings(answer) }, ...refusals },
  };
}

function reference(name: Name): { schema: object } {
  return { schema: { $ref: `#/components/schemas/${name}` } };
}

function encodings(name: Name): object {
  return { [JSON_TYPE]: reference(name), [MESSAGEPACK_TYPES[0]]: reference(name) };
}

function failures(statuses: number[]): object {
  return Object.fromEntries([...statuses, 401, 403].map((status) => {
    const codes = Object.entries(STATUSES).filter(([, value]) => value === status).map(([code]) => code);
    return [status, { description: codes.join(", "), content: encodings("Error") }];
  }));
}
