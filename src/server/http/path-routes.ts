import type { Context, Hono } from "../../deps/hono.ts";
import { FramedMission } from "../../missions/export/mission-request.ts";
import type { Frame, PlacedMap } from "../../frames/frame.ts";
import {
  errorInFrame,
  FramedPlan,
  type FramedQuery,
  FramedValidation,
} from "../../planning/request/framed-requests.ts";
import type { Plan } from "../../planning/request/plan.ts";
import { ZONES_OUTDATED } from "../../airspace/zone-extent.ts";
import { CellpathError, toFailure } from "../../support/errors.ts";
import { type Begin, PlanStreams } from "./plan-stream.ts";
import type { Ticket } from "../link/planner-link.ts";
import { reply, replyWithMission, wantsStream } from "./replies.ts";
import { admitBody, busyMoving, type Env, plannerOf, type Services } from "./route-context.ts";
import type { Answer } from "../../library/make-scheduler.ts";
import { FramedTrajectory } from "../../trajectory/request/framed-trajectory.ts";
import type { Trajectory } from "../../trajectory/request/trajectory.ts";
import { FramedTrajectoryCheck } from "../../trajectory/request/validation.ts";
import { type Admission, busy, hasPieces } from "./admission.ts";

/** A stream leaves out no line that is encoded in less time than this. */
const QUICK_LINE_MS = 1;

/** The routes that plan a path or a trajectory, check one, or write a path as a mission. */
export function addPathRoutes(app: Hono<Env>, services: Services, queries: Admission): void {
  const { scans } = services, streams = new PlanStreams(() => services.obstacles.revision);
  const isCurrent = (frame: Frame): boolean => !services.isMoving() && frame.suits(services.summary());
  const outdatesZones = (map: PlacedMap | null): boolean => !!map && services.obstacles.hasOutdatedZones(map);
  const refuseIfIncomplete = (): void => {
    scans.refuseIfLost();
    if (outdatesZones(services.summary())) throw new CellpathError("zones_outdated", ZONES_OUTDATED);
    if (outdatesZones(services.expected())) busy("A graph that the zones may not cover is being loaded.");
  };
  /** Waits for the planner's work on points that were converted for one graph, which may since have gone. */
  const onEarth = async <Value>(frame: Frame, work: Promise<Value>): Promise<Value> => {
    try {
      return await work.finally(() => isCurrent(frame) || busyMoving());
    } catch (error) {
      throw errorInFrame(frame, error);
    }
  };
  /** The same for any frame. Its answer is void too if scans were lost or zones outdated, before or meanwhile. */
  const inFrame = <Value>(frame: Frame, work: Promise<Value>): Promise<Value> =>
    (frame.name === "map" ? work : onEarth(frame, work)).finally(refuseIfIncomplete);
  const start = <Result extends Answer>(
    context: Context<Env>,
    { query, frame }: FramedQuery<Result, unknown>,
    onAnswer?: (answer: Result) => void,
  ): Ticket<Result> => {
    refuseIfIncomplete();
    const isVoid = (): boolean =>
      scans.isLost || [services.summary(), services.expected()].some(outdatesZones) ||
      (frame.name !== "map" && !isCurrent(frame));
    const tell = onAnswer && ((answer: Answer): void => isVoid() ? undefined : onAnswer(answer as Result));
    const { signal } = context.req.raw,
      { result, cancel } = plannerOf(services).plan(query, context.get("arrival"), tell);
    if (signal.aborted) cancel();
    else signal.addEventListener("abort", cancel);
    return { result: inFrame(frame, result as Promise<Result>), cancel };
  };
  const answer = async <Result extends Answer>(
    context: Context<Env>,
    framed: FramedQuery<Result, Plan | Trajectory>,
  ): Promise<Response> => {
    const begin: Begin = (onAnswer) => {
      const { result, cancel } = start(
        context,
        framed,
        onAnswer && spacedOut((early) => onAnswer(framed.reply(early))),
      );
      const replied = result.then((last) => framed.reply(last));
      context.set("pending", replied.then((plan) => ({ plan }), (error) => ({ failure: toFailure(error) })));
      return { result: replied, cancel };
    };
    return wantsStream(context)
      ? await streams.answer(begin, context.req.raw.signal)
      : reply(context, await begin().result);
  };

  app.post(
    "/v1/plan",
    async (context) => answer(context, new FramedPlan(await admitBody(queries, context), services.summary())),
  );

  app.post("/v1/trajectory", async (context) => {
    const framed = new FramedTrajectory(await admitBody(queries, context, "pieces"), services.summary());
    return answer(context, framed);
  });

  app.post("/v1/validate", async (context) => {
    const framed = toValidate(await admitBody(queries, context, "pieces"), services.summary()),
      planner = plannerOf(services);
    const verdict = framed instanceof FramedValidation
      ? framed.reply(await inFrame(framed.frame, planner.validate(framed.waypoints)))
      : framed.reply(await inFrame(framed.frame, planner.validateTrajectory(framed.check)));
    return reply(context, verdict);
  });

  app.post("/v1/mission", async (context) => {
    const mission = new FramedMission(await admitBody(queries, context), services.summary());
    const planned = mission.plan ? await start(context, mission.plan).result : undefined;
    // The planner no longer counts the path, and both threads hold it until it is written.
    const planner = plannerOf(services), letGo = queries.hold(planned?.waypoints);
    const file = await onEarth(mission.frame, planner.writeMission(mission.jobFor(planned)).finally(letGo));
    refuseIfIncomplete();
    context.set("outcome", { plan: planned });
    return replyWithMission(file);
  });
}

function toValidate(body: unknown, map: PlacedMap): FramedValidation | FramedTrajectoryCheck {
  return hasPieces(body) ? new FramedTrajectoryCheck(body, map) : new FramedValidation(body, map);
}

/** Skips calls so that they take at most a quarter of this thread's time. A long trajectory is slow to encode. */
function spacedOut<Value>(send: (value: Value) => void): (value: Value) => void {
  let nextAt = 0;
  return (value) => {
    const began = performance.now();
    if (began < nextAt) return;
    send(value);
    const ms = performance.now() - began;
    if (ms > QUICK_LINE_MS) nextAt = began + 4 * ms;
  };
}
