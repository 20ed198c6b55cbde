import type { Plan, PlanRequest } from "../../planning/plan.ts";
import { CellpathError, type Failure, fromFailure } from "../../support/errors.ts";

/** A line of a plan's stream. Only the last has `stop`. */
export type Path = Omit<Plan, "stop"> & Partial<Pick<Plan, "stop">>;

/** @throws CellpathError with the service's own code and words. */
export async function call(method: string, path: string, body?: object, init: RequestInit = {}): Promise<Response> {
  const headers = { "content-type": "application/json", ...init.headers };
  const reply = await fetch(path, { ...init, method, headers, body: body && JSON.stringify(body) }).catch(cutOff);
  if (reply.ok) return reply;
  throw fromFailure((await reply.json().catch(cutOff)).error);
}

/** Gives the first safe path and each shorter one, as they are found. */
export async function* streamPlan(request: PlanRequest, signal: AbortSignal): AsyncGenerator<Path> {
  const reply = await call("POST", "v1/plan", request, { signal, headers: { accept: "application/x-ndjson" } });
  const reader = reply.body!.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = "";;) {
    const { value } = await reader.read().catch(cutOff), lines = (rest + (value ?? cutOff())).split("\n");
    rest = lines.pop()!;
    for (const line of lines) {
      const path: Path | { error: Failure } = JSON.parse(line);
      if ("error" in path) throw fromFailure(path.error);
      yield path;
      if (path.stop) return;
    }
  }
}

function cutOff(): never {
  throw new CellpathError("busy", "The viewer does not answer. Start `cellpath view` again, and reload this page.");
}
