import { decodeGraph } from "../../graph/graph-file.ts";
import { MAX_GRAPH_BYTES } from "../../graph/graph-reader.ts";
import { type GraphSummary, summariseGraph } from "../../graph/summary.ts";
import { encodeEmptyGraph } from "../../server/empty-map.ts";
import { CellpathError, type Failure, fromFailure, quote, quotePath } from "../../support/errors.ts";
import { readWholeFile } from "../../support/files.ts";
import type { Forwarder } from "./forwarder.ts";

/** A service that takes longer to describe its map hangs. */
const PATIENCE_MS = 20_000;

/** What the page draws from. Two graphs that agree in all of these are taken to be one. */
const DRAWN_FIELDS = [
  "bounds",
  "resolution",
  "clearance",
  "verticalClearance",
  "maxHeight",
  "georeference",
  "zones",
  "occupiedVoxels",
  "unknownVoxels",
  "freeVoxels",
] as const;

/**
 * The file of the graph that a running service has loaded. A service does not hand it out, so it is read from `path`,
 * or made again if it is empty.
 *
 * @throws CellpathError if the service does not answer, or has another graph.
 */
export async function graphOfService(
  forwarder: Forwarder,
  service: string,
  path: string | undefined,
): Promise<Uint8Array<ArrayBuffer>> {
  const served = await askForMap(forwarder, service);
  const file = path === undefined ? emptyLike(served) : await readWholeFile(path, MAX_GRAPH_BYTES);
  const own = summariseGraph(decodeGraph(file, path ?? "the empty map"));
  if (DRAWN_FIELDS.every((key) => JSON.stringify(own[key]) === JSON.stringify(served[key]))) return file;
  const fault = path === undefined ? "a map that is not empty" : `another graph than ${quotePath(path)}`;
  throw new CellpathError("invalid_request", `The service has ${fault}. Name the .cellgraph file that it has loaded.`);
}

async function askForMap(forwarder: Forwarder, service: string): Promise<GraphSummary> {
  const request = new Request("http://localhost/v1/map", { signal: AbortSignal.timeout(PATIENCE_MS) });
  const reply: (GraphSummary & { error?: Failure }) | null = await forwarder.forward(request)
    .then((response) => response.json()).catch(() => null);
  if (reply?.bounds) return reply;
  if (reply?.error?.code === "unauthorized") {
    throw new CellpathError("unauthorized", "The token is missing or wrong. Set CELLPATH_TOKEN to the service's.");
  }
  if (reply?.error?.code) throw fromFailure(reply.error);
  throw new CellpathError(
    "busy",
    `No cellpath service answered at ${
      quote(service, Infinity)
    }. Check that it runs, and give its address with --service.`,
  );
}

function emptyLike(served: GraphSummary): Uint8Array<ArrayBuffer> {
  const { bounds, resolution, clearance, verticalClearance, georeference: place } = served;
  const georeference = place ? [place.latitude, place.longitude, place.altitude] as const : undefined;
  return encodeEmptyGraph({ empty: bounds, resolution, clearance, verticalClearance, georeference }).slice();
}
