import { CellpathError } from "../support/errors.ts";
import { type EmptyMap, encodeEmptyGraph } from "./empty-map.ts";
import { readSettings, type ServeOptions } from "./settings.ts";
import { Supervisor } from "./threads/supervisor.ts";

/** A running service. */
export interface Service {
  /** `http://HOST:PORT` or `unix:PATH`. */
  readonly url: string;
  /** Resolves after `stop`, and rejects if the service fails for good. */
  readonly finished: Promise<void>;
  /** Reads the graph file again and swaps it in, with no failed request. If it rejects, the old graph serves on. */
  reload(): Promise<void>;
  /** Finishes the running requests, and ends the service. */
  stop(): Promise<void>;
}

/**
 * Serves a graph file over HTTP, on threads of its own. Resolves once the planner is loaded and warm.
 *
 * ```ts
 * const service = await serve("city.cellgraph", { listen: "127.0.0.1:0" });
 * console.log(await (await fetch(`${service.url}/v1/map`)).json());
 * await service.stop();
 * ```
 *
 * @throws CellpathError `invalid_request`, `file_error`, `invalid_graph`, `invalid_state`, `too_large` or `cannot_listen`.
 */
export async function serve(graphPath: string, options: ServeOptions = {}): Promise<Service> {
  if (typeof graphPath !== "string") {
    throw new CellpathError(
      "invalid_request",
      "serve takes the path of a graph file. Write a graph to one with saveGraph.",
    );
  }
  return await start(graphPath, options);
}

/** The same for a map that has nothing in it yet. */
export async function serveEmpty(map: EmptyMap, options: ServeOptions): Promise<Service> {
  return await start(encodeEmptyGraph(map), options);
}

async function start(graph: string | Uint8Array, options: ServeOptions): Promise<Service> {
  const supervisor = new Supervisor(graph, readSettings(options)), url = await supervisor.start();
  return { url, finished: supervisor.finished, reload: () => supervisor.reload(), stop: () => supervisor.stop() };
}
