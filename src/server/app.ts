import { type Context, Hono, methodNotAllowed } from "../deps/hono.ts";
import type { GraphSummary } from "../graph/summary.ts";
import { MissionRequest } from "../missions/mission-request.ts";
import type { Frame } from "../planning/frames/frame.ts";
import { editInMap, listInFrame, obstacleInMap } from "../planning/frames/framed-obstacles.ts";
import { errorInFrame, FramedPlan, FramedValidation } from "../planning/frames/framed-requests.ts";
import { IdSchema } from "../planning/live/keep-out.ts";
import type { Plan } from "../planning/plan.ts";
import { type Failure, quote, toFailure } from "../support/errors.ts";
import { validate } from "../support/validate.ts";
import { guardAccess } from "./access.ts";
import { Admission, busy } from "./admission.ts";
import { MAX_EDITS, MAX_REQUESTS } from "./limits.ts";
import type { Log } from "./log.ts";
import type { GatewaySetup } from "./messages.ts";
import type { Metrics } from "./metrics.ts";
import type { ObstacleKeeper } from "./obstacle-keeper.ts";
import { streamPlan } from "./plan-stream.ts";
import type { PlannerLink, Ticket } from "./planner-link.ts";
import { reply, replyWithFailure, replyWithMission, wantsStream } from "./replies.ts";

export interface Services {
  /** The planner that takes new requests. There is none while one is being replaced. */
  readonly planner: () => PlannerLink | null;
  readonly summary: () => GraphSummary;
  /** Whether a graph with another georeference is taking the place of the one that `summary` describes. */
  readonly isMoving: () => boolean;
  readonly obstacles: ObstacleKeeper;
  readonly metrics: Metrics;
  readonly log: Log | null;
}

/** What became of a request, for the log and the metrics. A stream's outcome comes after its headers. */
type Outcome = { plan?: Plan; failure?: Failure };
type Env = { Variables: { arrival: number; outcome?: Outcome; pending?: Promise<Outcome>; leave?: () => void } };

/** The routes. */
export function createApp({ address, token }: GatewaySetup, services: Services): Hono<Env> {
  const app = new Hono<Env>(), { obstacles } = services;
  const planner = (): PlannerLink => services.planner() ?? busy("The planner is restarting.");
  const queries = new Admission("requests", MAX_REQUESTS, () => services.planner()?.backlog ?? 0);
  // Edits have places of their own, so that a flood of plans cannot keep a new obstacle out.
  const edits = new Admission("edits of obstacles", MAX_EDITS, () => obstacles.backlog);
  const read = async (admission: Admission, context: Context<Env>): Promise<unknown> => {
    const { body, leave } = await admission.read(context.req.raw);
    context.set("leave", leave);
    return body;
  };
  const isCurrent = (frame: Frame): boolean => !services.isMoving() && frame.suits(services.summary());
  /** Waits for the planner's work on points that were converted for one graph, which may since have gone. */
  const onEarth = async <Value>(frame: Frame, work: Promise<Value>): Promise<Value> => {
    try {
      return await work.finally(() => isCurrent(frame) || busy("A graph with another georeference is being loaded."));
    } catch (error) {
      throw errorInFrame(frame, error);
    }
  };
  const inFrame = <Value>(frame: Frame, work: Promise<Value>): Promise<Value> =>
    frame.name === "map" ? work : onEarth(frame, work);
  const startPlan = (context: Context<Env>, { query, frame }: FramedPlan, onPath?: (plan: Plan) => void): Ticket => {
    const tell = onPath && ((plan: Plan): void => frame.name === "map" || isCurrent(frame) ? onPath(plan) : undefined);
    const { signal } = context.req.raw, { result, cancel } = planner().plan(query, context.get("arrival"), tell);
    if (signal.aborted) cancel();
    else signal.addEventListener("abort", cancel);
    return { result: inFrame(frame, result), cancel };
  };

  app.use(async (context, next) => {
    context.set("arrival", performance.now());
    await next();
    const path = context.req.path.replace(/^(\/v1\/obstacles\/)[^/]+$/, "$1:id");
    const route = routes.has(path) ? path : "other", pending = context.get("pending");
    const end = (outcome: Outcome): void => {
      context.get("leave")?.();
      record(services, context, route, outcome);
    };
    if (pending) pending.then(end);
    else end(context.get("outcome") ?? {});
  });
  app.use(guardAccess(address, token));
  app.use(methodNotAllowed({
    app,
    onMethodNotAllowed: (context, methods) =>
      fail(context, { code: "method_not_allowed", message: `Use ${methods.join(" or ")}.` }, {
        allow: methods.join(", "),
      }),
  }));

  app.get("/healthz", (context) => (planner(), reply(context, { status: "ok" })));
  app.get("/v1/map", (context) => reply(context, services.summary()));
  app.get("/openapi.json", async (context) => context.json((await import("./openapi.ts")).describeApi(!!token)));
  app.get("/metrics", () => {
    const text = services.metrics.render({
      queued: queries.count,
      obstacles: obstacles.count,
      droppedLogLines: services.log?.dropped ?? 0,
    });
    return new Response(text, { headers: { "content-type": "text/plain; version=0.0.4; charset=utf-8" } });
  });

  app.post("/v1/plan", async (context) => {
    const framed = new FramedPlan(await read(queries, context), services.summary());
    const begin = (onPath?: (plan: Plan) => void): Ticket => {
      const { result, cancel } = startPlan(context, framed, onPath && ((plan) => onPath(framed.reply(plan))));
      context.set("pending", result.then((plan) => ({ plan }), (error) => ({ failure: toFailure(error) })));
      return { result: result.then((plan) => framed.reply(plan)), cancel };
    };
    return wantsStream(context)
      ? await streamPlan(begin, context.req.raw.signal)
      : reply(context, await begin().result);
  });

  app.post("/v1/validate", async (context) => {
    const framed = new FramedValidation(await read(queries, context), services.summary());
    return reply(context, framed.reply(await inFrame(framed.frame, planner().validate(framed.waypoints))));
  });

  app.post("/v1/mission", async (context) => {
    const mission = new MissionRequest(await read(queries, context), services.summary());
    const planned = mission.plan ? await startPlan(context, mission.plan).result : undefined;
    const points = await onEarth(mission.frame, planner().makeFlyable(mission.toFly(planned)));
    return replyWithMission(mission.write(points, planned));
  });

  app.get("/v1/obstacles", (context) => {
    return reply(context, listInFrame(obstacles.list(), frameInQuery(context), services.summary()));
  });
  app.patch("/v1/obstacles", async (context) => {
    return reply(context, {
      revision: await obstacles.edit(editInMap(await read(edits, context), services.summary())),
    });
  });
  app.put("/v1/obstacles/:id", async (context) => {
    const id = validate(IdSchema, context.req.param("id"), "The id");
    const edit = obstacleInMap(id, await read(edits, context), services.summary());
    return reply(context, { revision: await obstacles.edit(edit) });
  });
  app.delete("/v1/obstacles/:id", async (context) => {
    edits.admit();
    const id = context.req.param("id");
    return reply(context, { revision: await obstacles.edit({ remove: [id] }, id) });
  });

  app.notFound((context) =>
    fail(context, { code: "not_found", message: `There is no ${quote(context.req.path)}. See /openapi.json.` })
  );
  app.onError((error, context) => fail(context, toFailure(error)));
  const routes = new Set(app.routes.filter(({ method }) => method !== "ALL").map(({ path }) => path));
  return app;
}

/** A `GET` has no body, so its `origin` is JSON in the query. What is not JSON is left for the schema to refuse. */
function frameInQuery(context: Context<Env>): unknown {
  const { frame, origin } = context.req.query();
  try {
    return { frame, origin: origin && JSON.parse(origin) };
  } catch {
    return { frame, origin };
  }
}

function fail(context: Context<Env>, failure: Failure, headers?: Record<string, string>): Response {
  context.set("outcome", { failure });
  return replyWithFailure(context, failure, headers);
}

function record({ metrics, log }: Services, context: Context<Env>, route: string, { plan, failure }: Outcome): void {
  const { method, path } = context.req, { status } = context.res, ms = performance.now() - context.get("arrival");
  metrics.requests.add(`route="${route}",status="${status}"`);
  if (failure) metrics.errors.add(`code="${failure.code}"`);
  if (plan) {
    metrics.plans.add(`stop="${plan.stop}"`);
    metrics.firstPath.observe(plan.stats.firstMs / 1000);
    metrics.reply.observe(ms / 1000);
  }
  log?.add({
    method: method.slice(0, 20),
    path: path.slice(0, 200),
    status,
    ms: Math.round(ms * 100) / 100,
    ...failure,
    ...plan && { stop: plan.stop, length: plan.length, k: plan.stats.k },
  });
}
