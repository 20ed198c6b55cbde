import { MAX_GRAPH_BYTES } from "../../graph/graph-reader.ts";
import { listen } from "../../server/http/listener.ts";
import { serve, type Service } from "../../server/serve.ts";
import { type Address, isLoopback, readSettings } from "../../server/settings.ts";
import { loadAsset } from "../../support/assets.ts";
import { CellpathError, quote } from "../../support/errors.ts";
import { readWholeFile } from "../../support/files.ts";
import { graphOfService } from "./attached-graph.ts";
import { Forwarder } from "./forwarder.ts";
import { createRoutes } from "./routes.ts";
import { PAGE_SCRIPT } from "./page-script.ts";

/** An upper limit, which is not reserved: room for the paper's methods, and more for a large graph. */
const MEMORY_MB = 4096, MEMORY_PER_FILE_BYTE = 16;

export type Viewer = Omit<Service, "reload">;

/**
 * Serves the page on a loopback address, in front of a service of its own.
 *
 * @throws CellpathError as `serve` does.
 */
export async function startViewer(graphPath: string, listenOn: string): Promise<Viewer> {
  const token = crypto.randomUUID(), address = loopbackAddress(listenOn, token);
  const graph = await readWholeFile(graphPath, MAX_GRAPH_BYTES);
  const memoryMb = MEMORY_MB + MEMORY_PER_FILE_BYTE * graph.length / 2 ** 20;
  const service = await serve(graphPath, { listen: "127.0.0.1:0", token, memoryMb, log: false });
  const forwarder = new Forwarder(service.url, token);
  try {
    const script = await loadAsset(PAGE_SCRIPT);
    const files = { script, graph: () => Promise.resolve(graph), graphName: nameOf(graphPath) };
    const listener = await listen(address, createRoutes(address, files, forwarder).fetch);
    // The service goes first, because it ends the streams that the listener would wait for.
    const finished = service.finished.finally(() => listener.shutdown()).finally(() => forwarder.close());
    finished.catch(() => {});
    return { url: listener.url, finished, stop: () => service.stop().finally(() => finished) };
  } catch (error) {
    forwarder.close();
    await service.stop();
    throw error;
  }
}

/**
 * Serves the page in front of a service that is already running. One started with `--empty` needs no `graphPath`.
 *
 * @throws CellpathError if the service does not answer, or has another graph.
 */
export async function attachViewer(
  graphPath: string | undefined,
  listenOn: string,
  service: string,
  token: string | undefined,
): Promise<Viewer> {
  const address = loopbackAddress(listenOn, crypto.randomUUID()), forwarder = new Forwarder(service, token);
  try {
    // Each page that opens asks again, because the service may have loaded another map.
    const graph = (): Promise<Uint8Array<ArrayBuffer>> => graphOfService(forwarder, service, graphPath);
    await graph();
    const script = await loadAsset(PAGE_SCRIPT);
    const files = { script, graph, graphName: graphPath ? nameOf(graphPath) : "An empty map", attachedTo: service };
    const listener = await listen(address, createRoutes(address, files, forwarder).fetch);
    const stopped = Promise.withResolvers<void>();
    // The forwarder goes first, because it ends the streams that the listener would wait for.
    const finished = stopped.promise.then(() => forwarder.close()).finally(() => listener.shutdown());
    return { url: listener.url, finished, stop: () => (stopped.resolve(), finished) };
  } catch (error) {
    forwarder.close();
    throw error;
  }
}

function nameOf(path: string): string {
  return path.replace(/^.*[/\\]/s, "");
}

/** The token only keeps `readSettings` from suggesting one, which the viewer does not take. */
function loopbackAddress(listen: string, token: string): Address {
  const address = listen.startsWith("unix:") ? null : readSettings({ listen, token }).address;
  if (address && "hostname" in address && isLoopback(address.hostname)) return address;
  throw new CellpathError(
    "invalid_request",
    `The viewer listens on loopback only, and not on ${quote(listen)}. Give an address such as 127.0.0.1:8738. ` +
      "From another machine, forward the port: ssh -L 8738:127.0.0.1:8738 HOST.",
  );
}
