// What the routes share.
import type { Context } from "../../deps/hono.ts";
import type { GraphSummary } from "../../graph/summary.ts";
import type { Plan } from "../../planning/request/plan.ts";
import type { Failure } from "../../support/errors.ts";
import { type Admission, busy } from "./admission.ts";
import type { Log } from "./log.ts";
import type { Metrics } from "./metrics.ts";
import type { ObstacleKeeper } from "../obstacles/obstacle-keeper.ts";
import type { ScanKeeper } from "../obstacles/scan-keeper.ts";
import type { PlannerLink } from "../link/planner-link.ts";
import type { Trajectory } from "../../trajectory/request/trajectory.ts";

export interface Services {
  /** The planner that takes new requests. There is none while one is being replaced. */
  readonly planner: () => PlannerLink | null;
  readonly summary: () => GraphSummary;
  /** Whether a graph with another georeference is taking the place of the one that `summary` describes. */
  readonly isMoving: () => boolean;
  /** The graph that a reload is trying, from which the planner may already answer. */
  readonly expected: () => GraphSummary | null;
  /** Why the longest bodies are refused, if the memory budget has no room for them. */
  readonly largeBodyRefusal: () => string | undefined;
  /** The same for scans. */
  readonly scanRefusal: () => string | undefined;
  readonly obstacles: ObstacleKeeper;
  readonly scans: ScanKeeper;
  readonly metrics: Metrics;
  readonly log: Log | null;
}

/** What became of a request, for the log and the metrics. A stream's outcome comes after its headers. */
export type Outcome = { plan?: Plan | Trajectory; failure?: Failure };
export type Env = { Variables: { arrival: number; outcome?: Outcome; pending?: Promise<Outcome>; leave?: () => void } };

/** @throws CellpathError `busy`. */
export function plannerOf(services: Services): PlannerLink {
  return services.planner() ?? busy("The planner is restarting.");
}

export function busyMoving(): never {
  busy("A graph with another georeference is being loaded.");
}

/** The decoded body. The request keeps its place until it has ended. */
export async function admitBody(admission: Admission, context: Context<Env>, mayHold?: "pieces"): Promise<unknown> {
  const { body, leave } = await admission.read(context.req.raw, mayHold);
  context.set("leave", leave);
  return body;
}
