import { isMainThread, parentPort, workerData } from "node:worker_threads";
import { type Crash, type GatewaySetup, LISTENING, type PlannerSetup } from "../link/messages.ts";

export type ThreadSetup = { role: "gateway"; setup: GatewaySetup } | { role: "planner"; setup: PlannerSetup };

/** Loads each thread's code. A thread loads only its own. */
export interface ThreadCode {
  gateway(): Promise<{ runGateway(setup: GatewaySetup): void }>;
  planner(): Promise<{ runPlanner(setup: PlannerSetup): void }>;
}

/** Does the job that `startThread` gave this thread, if it gave it one. */
export async function runThread(code: ThreadCode): Promise<void> {
  const own: ThreadSetup | undefined = isMainThread ? undefined : workerData?.cellpath;
  if (!own) return;
  reportCrashes();
  if (own.role === "gateway") (await code.gateway()).runGateway(own.setup);
  else (await code.planner()).runPlanner(own.setup);
  parentPort!.postMessage(LISTENING);
}

/**
 * Hands an uncaught error to the supervisor, which ends this thread. Left to Deno, a busy thread would run on until it
 * was idle, and a stack trace would break into the log.
 */
function reportCrashes(): void {
  const report = (event: Event, error: unknown): void => {
    event.preventDefault();
    parentPort!.postMessage({ crash: error instanceof Error ? error.message : String(error) } satisfies Crash);
  };
  addEventListener("error", (event) => report(event, event.error));
  addEventListener("unhandledrejection", (event) => report(event, event.reason));
}
