import { checkResolution } from "../grid/grid-size.ts";
import type { VoxelMap } from "../grid/voxel-map.ts";
import { CellpathError, quotePath } from "../support/errors.ts";
import type { Progress } from "../support/progress.ts";
import { cropMap, grownBy } from "./crop.ts";
import { detectFormat } from "./detect-format.ts";
import type { MapFormat } from "./formats/map-format.ts";
import { addHeadroom } from "./headroom.ts";
import { gunzip, isGzip } from "./io/gunzip.ts";
import { FileSource, type MapSource, MemorySource } from "./io/map-source.ts";
import { FORMAT_FIELDS, type FormatOptions, type MapOptions } from "./map-options.ts";
import { checkOriginDistance } from "./origin-distance.ts";
import { unsuitableOption } from "./reader.ts";

/** Metres that a map under open sky has by default, above the clearance over its highest obstacle. */
const OUTDOOR_HEADROOM = 20;

export interface ReadMapOptions extends MapOptions {
  readonly clearance?: number;
  readonly verticalClearance?: number;
  readonly onProgress?: Progress;
  /** Receives once how the file was read, as a `note`, and each `warning` that the reading may be wrong. */
  readonly onRemark?: (kind: "note" | "warning", text: string) => void;
}

/**
 * Reads a map in any format of docs/maps.md, gzipped or not. The content tells the format, not the name.
 *
 * @throws CellpathError `file_error`, `invalid_map`, `too_large`, or `invalid_request` for a bad option.
 */
export async function readMap(path: string, options: ReadMapOptions = {}): Promise<VoxelMap> {
  using source = await FileSource.open(path);
  try {
    return await readSource(source, options, path);
  } catch (error) {
    if (!(error instanceof CellpathError) || error.code === "invalid_request") throw error;
    throw new CellpathError(error.code, `Cannot use ${quotePath(path)} as a map. ${error.message}`);
  }
}

/** Does what {@link readMap} does, for a file that is already in memory. */
export function parseMap(bytes: Uint8Array, options: ReadMapOptions = {}): Promise<VoxelMap> {
  return readSource(new MemorySource(bytes), options);
}

async function readSource(file: MapSource, options: ReadMapOptions, path?: string): Promise<VoxelMap> {
  const { crop, onProgress, onRemark, ...forReader } = options,
    { headroom, clearance = 0, verticalClearance = clearance } = options;
  if (options.resolution !== undefined) checkResolution(options.resolution);
  const report = (share: number): void => onProgress?.("Reading the map", share);
  report(0);
  using unpacked = isGzip(file) ? await gunzip(file, (start) => detectFormat(start, path)) : null;
  const source = unpacked ?? file, format = detectFormat(source, path), notes = [format.name];
  refuseUnsupportedOptions(format, options);
  const { isOutdoors, ...read } = await format.read(source, {
    ...forReader,
    path,
    window: crop && grownBy(crop, clearance, verticalClearance),
    report,
    note: (phrase) => notes.push(phrase),
    warn: (message) => onRemark?.("warning", message),
  });
  report(1);
  if (options.georeference && !read.georeference) {
    checkOriginDistance(read.bounds, (message) => onRemark?.("warning", message));
  }
  onRemark?.("note", notes.join("; "));
  const cropped = crop ? cropMap(read, crop, clearance, verticalClearance) : read;
  const map = addHeadroom(cropped, headroom ?? (isOutdoors ? verticalClearance + OUTDOOR_HEADROOM : 0), crop?.max[2]);
  return { ...map, georeference: read.georeference ?? options.georeference };
}

function refuseUnsupportedOptions({ name, options: supported = [] }: MapFormat, options: FormatOptions): void {
  const given = (Object.keys(FORMAT_FIELDS) as (keyof FormatOptions)[]).filter((key) =>
    (options[key] ?? false) !== false
  );
  const unsupported = given.find((key) => !supported.includes(key));
  if (!unsupported) return;
  throw unsuitableOption(unsupported, `is not for this file, which is read as ${name}. Leave it out.`);
}
