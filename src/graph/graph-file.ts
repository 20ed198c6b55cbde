import { writeFileAtomically } from "../support/files.ts";
import { encodeMessagePack } from "../support/messagepack.ts";
import { release } from "../support/release.ts";
import { sha256Of } from "../support/sha256.ts";
import { type CellGraph, isLean } from "./cell-graph.ts";
import { findInconsistency } from "./consistency.ts";
import {
  EXTENDED_FORMAT_VERSION,
  FORMAT_NAME,
  LEAN_FORMAT_VERSION,
  PROJECTED_FORMAT_VERSION,
} from "./format-version.ts";
import { ARRAY_NAMES, GraphReader } from "./graph-reader.ts";
import { needsFormat4, OPTIONAL_ARRAYS, OPTIONAL_VALUES, partsIn } from "./optional-parts.ts";

/** The bytes of a graph's file. The same graph always gives the same bytes. */
export function encodeGraph(graph: CellGraph): Uint8Array<ArrayBuffer> {
  const bytesOf = (array: ArrayBufferView): Uint8Array =>
    new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
  const place = graph.georeference, projection = place?.projection;
  const contents = encodeMessagePack({
    origin: graph.frame.origin,
    resolution: graph.frame.resolution,
    size: graph.frame.size,
    max: graph.bounds.max,
    clearance: graph.clearance,
    unknown: graph.unknown,
    georeference: place && {
      latitude: place.latitude,
      longitude: place.longitude,
      altitude: place.altitude,
      ...projection && {
        projection: {
          name: projection.name,
          anchor: projection.anchor,
          east: projection.east,
          north: projection.north,
        },
      },
    },
    ...partsIn(OPTIONAL_VALUES, graph),
    ...!isLean(graph) && {
      freeCells: bytesOf(graph.freeCells),
      obstacleCells: bytesOf(graph.obstacleCells),
      edges: bytesOf(graph.edges),
      visible: graph.visible,
    },
    searchCells: bytesOf(graph.searchCells),
    occupiedBoxes: bytesOf(graph.occupiedBoxes),
    unknownBoxes: bytesOf(graph.unknownBoxes),
    ...Object.fromEntries(Object.entries(partsIn(OPTIONAL_ARRAYS, graph)).map(([key, array]) => [key, bytesOf(array)])),
  });
  return encodeMessagePack({
    format: FORMAT_NAME,
    version: oldestFormatFor(graph),
    sha256: sha256Of(contents),
    graph: contents,
  });
}

/** So that a graph opens on a board with an older release if it can. */
function oldestFormatFor(graph: CellGraph): number {
  if (needsFormat4(graph)) return EXTENDED_FORMAT_VERSION;
  return isLean(graph) ? LEAN_FORMAT_VERSION : graph.georeference?.projection ? PROJECTED_FORMAT_VERSION : 1;
}

/**
 * Reads a graph from the bytes of its file. `path` names the file in errors.
 *
 * @throws CellpathError `invalid_graph` if the file is foreign, truncated, newer, damaged or inconsistent.
 */
export function decodeGraph(bytes: Uint8Array, path: string): CellGraph {
  return readWholeGraph(GraphReader.ofBytes(bytes, path));
}

function readWholeGraph(reader: GraphReader): CellGraph {
  const graph = { ...reader.header, ...reader.read(...ARRAY_NAMES) }, inconsistency = findInconsistency(graph);
  if (!inconsistency) return graph;
  release(...Object.values(graph));
  throw reader.inconsistent(inconsistency);
}

/**
 * Loads a graph file, and checks its checksum and that its contents agree with each other.
 *
 * @throws CellpathError `file_error`, `too_large` or `invalid_graph`.
 */
export async function loadGraph(path: string): Promise<CellGraph> {
  using reader = await GraphReader.open(path);
  return readWholeGraph(reader);
}

/**
 * Writes a graph file atomically.
 *
 * @throws CellpathError `file_error`, and then an existing file is unchanged.
 */
export async function saveGraph(graph: CellGraph, path: string): Promise<void> {
  await writeFileAtomically(path, encodeGraph(graph));
}
