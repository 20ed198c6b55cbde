import { type Context, Hono, methodNotAllowed } from "../../deps/hono.ts";
import { type Failure, PARTS_HEADER, quote, toFailure, toFailureWithParts } from "../../support/errors.ts";
import { guardAccess } from "./access.ts";
import { Admission } from "./admission.ts";
import { MAX_REQUESTS } from "../limits.ts";
import type { GatewaySetup } from "../link/messages.ts";
import { COVERED } from "../obstacles/obstacle-fitter.ts";
import { addObstacleRoutes } from "./obstacle-routes.ts";
import { addPathRoutes } from "./path-routes.ts";
import { reply, replyWithFailure } from "./replies.ts";
import { type Env, type Outcome, plannerOf, type Services } from "./route-context.ts";
import { addSamplesRoute } from "./samples-route.ts";
import { addScanRoutes } from "./scan-routes.ts";
import { ZONES_OUTDATED } from "../../airspace/zone-extent.ts";
import { SCANS_LOST } from "../obstacles/scan-keeper.ts";

/** The routes, and what surrounds every request: access, errors, the log and the metrics. */
export function createApp({ address, token }: GatewaySetup, services: Services): Hono<Env> {
  const app = new Hono<Env>();
  const queries = new Admission(
    "requests",
    MAX_REQUESTS,
    () => services.planner()?.backlog ?? 0,
    services.largeBodyRefusal,
  );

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

  app.get("/healthz", (context) => (plannerOf(services), reply(context, healthOf(services))));
  app.get("/v1/map", (context) => reply(context, services.summary()));
  app.get("/openapi.json", async (context) => context.json((await import("./openapi.ts")).describeApi(!!token)));
  app.get("/metrics", () => {
    const text = services.metrics.render({
      queued: queries.count,
      obstacles: services.obstacles.count,
      covers: services.obstacles.coverCount,
      sensed: services.scans.counts,
      isUnsaved: services.obstacles.saveFailure !== null,
      droppedLogLines: services.log?.dropped ?? 0,
    });
    return new Response(text, { headers: { "content-type": "text/plain; version=0.0.4; charset=utf-8" } });
  });
  addPathRoutes(app, services, queries);
  addSamplesRoute(app, queries);
  addObstacleRoutes(app, services);
  addScanRoutes(app, services);

  app.notFound((context) =>
    fail(context, { code: "not_found", message: `There is no ${quote(context.req.path)}. See /openapi.json.` })
  );
  app.onError((error, context) => {
    context.set("outcome", { failure: toFailure(error) });
    return replyWithFailure(context, context.req.header(PARTS_HEADER) ? toFailureWithParts(error) : toFailure(error));
  });
  const routes = new Set(app.routes.filter(({ method }) => method !== "ALL").map(({ path }) => path));
  return app;
}

/** Still a 200 when degraded: plans are safe, and a watchdog that restarted the service would lose unsaved obstacles. */
function healthOf({ obstacles, scans, summary }: Services): object {
  const { saveFailure, coverCount } = obstacles;
  const problems = [...saveFailure === null ? [] : [saveFailure], ...coverCount > 0 ? [COVERED] : []];
  if (scans.isLost) problems.push(SCANS_LOST);
  if (obstacles.hasOutdatedZones(summary())) problems.push(ZONES_OUTDATED);
  return problems.length === 0 ? { status: "ok" } : { status: "degraded", problems };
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
    ...plan &&
      { stop: plan.stop, length: plan.length, ..."pieces" in plan ? { duration: plan.duration } : { k: plan.stats.k } },
  });
}
