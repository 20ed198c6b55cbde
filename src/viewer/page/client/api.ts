import type { Plan, PlanRequest } from "../../../planning/request/plan.ts";
import { CellpathError, type Failure, fromFailure, PARTS_HEADER, reworded } from "../../../support/errors.ts";
import { INSTANCE_HEADER } from "../../instance-header.ts";
import { PAGE_WORDING } from "./wording.ts";

/** A line of a plan's stream. Only the last has `stop`. */
export type PlanUpdate = Omit<Plan, "stop"> & Partial<Pick<Plan, "stop">>;

/** The viewer process that gave the page its map. */
let instance: string | null = null;

/** @throws CellpathError with the service's own code. */
export async function callService(
  method: string,
  path: string,
  body?: object,
  init: RequestInit = {},
): Promise<Response> {
  const headers = {
    "content-type": "application/json",
    [PARTS_HEADER]: "1",
    ...instance && { [INSTANCE_HEADER]: instance },
    ...init.headers,
  };
  const reply = await fetch(path, { ...init, method, headers, body: body && JSON.stringify(body) }).catch(
    throwDisconnected,
  );
  instance ??= reply.headers.get(INSTANCE_HEADER);
  if (reply.ok) return reply;
  throw toPageError((await reply.json().catch(throwDisconnected)).error);
}

/** For a route that answers in JSON. */
export async function askService<Reply>(path: string, body?: object, init?: RequestInit): Promise<Reply> {
  return await (await callService(body ? "POST" : "GET", path, body, init)).json().catch(throwDisconnected);
}

/** Gives the first safe path and each shorter one, as they are found. */
export async function* streamPlan(request: PlanRequest, signal: AbortSignal): AsyncGenerator<PlanUpdate> {
  const reply = await callService("POST", "v1/plan", request, { signal, headers: { accept: "application/x-ndjson" } });
  const reader = reply.body!.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = "";;) {
    const { value } = await reader.read().catch(throwDisconnected),
      lines = (rest + (value ?? throwDisconnected())).split("\n");
    rest = lines.pop()!;
    for (const line of lines) {
      const path: PlanUpdate | { error: Failure } = JSON.parse(line);
      if ("error" in path) throw toPageError(path.error);
      yield path;
      if (path.stop) return;
    }
  }
}

function toPageError(failure: Failure): unknown {
  return reworded(fromFailure(failure), PAGE_WORDING);
}

function throwDisconnected(): never {
  throw new CellpathError("busy", "The viewer does not answer. Start `cellpath view` again, and reload this page.");
}
