import * as v from "../deps/valibot.ts";
import type { CellGraph } from "../graph/cell-graph.ts";
import type { BoxWorld } from "../maps/formats/box-world/box-world.ts";
import { MAP_FIELDS } from "../maps/map-options.ts";
import { parseMap, readMap, type ReadMapOptions } from "../maps/read-map.ts";
import { fields, numberFrom, validate } from "../support/validate.ts";
import { decompose, type DecomposeOptions } from "./decompose.ts";

export interface BuildOptions extends DecomposeOptions, ReadMapOptions {}

const callback = <Callback>() => v.optional(v.custom<Callback>((value) => typeof value === "function", "a function"));

const Options = fields({
  ...MAP_FIELDS,
  clearance: v.optional(numberFrom(0, 1e6, "metres")),
  verticalClearance: v.optional(numberFrom(0, 1e6, "metres")),
  unknown: v.optional(v.picklist(["blocked", "free"], "blocked or free")),
  lean: v.optional(v.boolean("true or false")),
  onProgress: callback<BuildOptions["onProgress"]>(),
  onRemark: callback<BuildOptions["onRemark"]>(),
});

/**
 * Builds the graph of a map: a file's path, a file's bytes, or a box world.
 *
 * ```ts
 * await saveGraph(await buildGraph("site.bt", { clearance: 0.5 }), "site.cellgraph");
 * ```
 *
 * @throws CellpathError `invalid_request`, `file_error`, `invalid_map` or `too_large`.
 */
export async function buildGraph(map: string | Uint8Array | BoxWorld, options: BuildOptions = {}): Promise<CellGraph> {
  const checked = validate(Options, options, "the options");
  if (typeof map === "string") return decompose(await readMap(map, checked), checked);
  const bytes = map instanceof Uint8Array ? map : new TextEncoder().encode(JSON.stringify(map));
  return decompose(await parseMap(bytes, checked), checked);
}
