import * as v from "../deps/valibot.ts";
import type { CellGraph } from "../graph/cell-graph.ts";
import type { BoxWorld } from "../maps/formats/box-world/box-world.ts";
import { FORMAT_FIELDS, type FormatOptions, MAP_FIELDS } from "../maps/map-options.ts";
import { parseMap, readMap, type ReadMapOptions } from "../maps/read-map.ts";
import { readSite } from "../maps/site/read-site.ts";
import { fields, listOf, numberFrom, validate } from "../support/validate.ts";
import { placeZones, type ZoneMap } from "../zones/place-zones.ts";
import { readZones } from "../zones/read-zones.ts";
import { type ZoneParts, zonePartsOf } from "../zones/zone-parts.ts";
import { decompose, type DecomposeOptions } from "./decompose.ts";

/** A file's path, a file's bytes, or a box world. */
type MapInput = string | Uint8Array | BoxWorld;

/** One map of several, with options that are for it alone. */
export interface MapLayer extends FormatOptions {
  readonly map: MapInput;
}

export interface BuildOptions extends DecomposeOptions, ReadMapOptions {
  /** Metres above the ground that no path passes. */
  readonly maxHeight?: number;
  /** A terrain model. Without one, the ground is the map's own top surface. */
  readonly ground?: MapInput | MapLayer;
  /** Files of zones to keep out of, as paths or bytes: ED-269, ED-318, GeoJSON, KML or KMZ. */
  readonly zones?: readonly (string | Uint8Array)[];
  /** The ids of those zones that do not count. */
  readonly exempt?: readonly string[];
}

/** Each is held in memory until all are read. */
const MAX_LAYERS = 64;

const callback = <Callback>() => v.optional(v.custom<Callback>((value) => typeof value === "function", "a function"));

const Options = fields({
  ...MAP_FIELDS,
  clearance: v.optional(numberFrom(0, 1e6, "metres")),
  verticalClearance: v.optional(numberFrom(0, 1e6, "metres")),
  unknown: v.optional(v.picklist(["blocked", "free"], "blocked or free")),
  maxHeight: v.optional(numberFrom(0.001, 100_000, "metres")),
  ground: v.optional(v.unknown()),
  zones: v.optional(v.array(v.union([v.string(), v.instance(Uint8Array)], "a path or bytes"), "a list of files")),
  exempt: v.optional(v.array(v.string("a zone's id"), "a list of ids")),
  lean: v.optional(v.boolean("true or false")),
  onProgress: callback<BuildOptions["onProgress"]>(),
  onRemark: callback<BuildOptions["onRemark"]>(),
});

const Layer = fields({ map: v.custom<string | Uint8Array>(() => true), ...FORMAT_FIELDS });
const Layers = fields({ maps: listOf(Layer, 1, MAX_LAYERS, "maps") }), GroundLayer = fields({ ground: Layer });

/**
 * Builds the graph of a map, or of several that make one site. Options for some kinds of file go to each map that takes
 * them, and a `MapLayer` has its own.
 *
 * ```ts
 * await saveGraph(await buildGraph("site.bt", { clearance: 0.5 }), "site.cellgraph");
 * await buildGraph(["terrain.tif", { map: "scan.laz", fillBelow: true }], { clearance: 5, maxHeight: 120 });
 * ```
 *
 * @throws CellpathError `invalid_request`, `file_error`, `invalid_map` or `too_large`.
 */
export async function buildGraph(
  map: MapInput | readonly (MapInput | MapLayer)[],
  options: BuildOptions = {},
): Promise<CellGraph> {
  const { ground, zones = [], exempt, ...checked } = validate(Options, options, "the options");
  const inputs: unknown[] = Array.isArray(map) ? map : [map];
  const layers = validate(Layers, { maps: inputs.map(toLayer) }, "the maps").maps, [first] = layers;
  // Before the map, which may take long to read.
  const zoneSet = await readZones(zones, exempt), warn = (text: string): void => checked.onRemark?.("warning", text);
  const zonesIn = zones.length === 0
    ? undefined
    : (map: ZoneMap): ZoneParts => zonePartsOf(placeZones(zoneSet, map, warn));
  if (layers.length > 1 || ground !== undefined || checked.maxHeight !== undefined) {
    const model = ground === undefined ? {} : validate(GroundLayer, { ground: toLayer(ground) }, "the options");
    return decompose(await readSite(layers, { ...checked, ...model }), checked, zonesIn);
  }
  const { map: input, ...own } = first, merged = { ...checked, ...own };
  return decompose(
    await (typeof input === "string" ? readMap(input, merged) : parseMap(input, merged)),
    checked,
    zonesIn,
  );
}

/** A box world becomes the bytes of its file. */
function toLayer(input: unknown): object {
  const isLayer = typeof input === "object" && input && "map" in input && !("bounds" in input) &&
    !ArrayBuffer.isView(input);
  const { map, ...own } = isLayer ? input : { map: input };
  const isFile = typeof map === "string" || map instanceof Uint8Array;
  const given = Object.entries(own).filter(([, value]) => value !== undefined);
  return { ...Object.fromEntries(given), map: isFile ? map : new TextEncoder().encode(JSON.stringify(map)) };
}
