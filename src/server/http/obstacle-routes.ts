import type { Context, Hono } from "../../deps/hono.ts";
import type { GraphSummary } from "../../graph/summary.ts";
import type { FrameChoice } from "../../frames/frame.ts";
import { editInMap, listInFrame, obstacleInMap } from "../../airspace/placing/framed-obstacles.ts";
import { IdSchema } from "../../airspace/keep-out.ts";
import { validate } from "../../support/validate.ts";
import { Admission } from "./admission.ts";
import { MAX_EDITS } from "../limits.ts";
import { reply } from "./replies.ts";
import { admitBody, busyMoving, type Env, type Services } from "./route-context.ts";

export function addObstacleRoutes(app: Hono<Env>, services: Services): void {
  const { obstacles } = services;
  // Edits have places of their own, so that a flood of plans cannot keep a new obstacle out.
  const edits = new Admission("edits of obstacles", MAX_EDITS, () => obstacles.backlog);
  /** Converted for a graph that is on its way out, an obstacle would lie elsewhere on the next. */
  const mapFor = (request: unknown): GraphSummary => {
    const frame = (request as FrameChoice | null)?.frame;
    return services.isMoving() && (frame === "wgs84" || frame === "ned") ? busyMoving() : services.summary();
  };
  /** An async function would hold the body and its conversion while the edit waits its turn. */
  const applyBody = (context: Context<Env>, convert: typeof editInMap): Promise<Response> =>
    admitBody(edits, context)
      .then((body) => obstacles.edit(convert(body, mapFor(body))))
      .then((revision) => reply(context, { revision }));

  app.get("/v1/obstacles", (context) => {
    const choice = frameInQuery(context);
    return reply(context, listInFrame(obstacles.list(), choice, mapFor(choice)));
  });
  app.patch("/v1/obstacles", (context) => applyBody(context, editInMap));
  app.put("/v1/obstacles/:id", (context) => {
    const id = validate(IdSchema, context.req.param("id"), "The id");
    return applyBody(context, (body, map) => obstacleInMap(id, body, map));
  });
  app.delete("/v1/obstacles/:id", async (context) => {
    edits.admit();
    const id = context.req.param("id");
    return reply(context, { revision: await obstacles.edit({ remove: [id] }, id) });
  });
}

/** A `GET` has no body, so its `origin` is JSON in the query. What is not JSON is left for the schema to refuse. */
export function frameInQuery(context: Context<Env>): object {
  const { frame, origin } = context.req.query();
  try {
    return { frame, origin: origin && JSON.parse(origin) };
  } catch {
    return { frame, origin };
  }
}
