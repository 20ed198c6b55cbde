import { checkResolution } from "../grid/grid-size.ts";
import type { VoxelMap } from "../grid/voxel-map.ts";
import type { Progress } from "../support/progress.ts";
import { cropMap, grownBy } from "./crop.ts";
import { addHeadroom } from "./headroom.ts";
import { MapFile } from "./map-file.ts";
import type { MapOptions } from "./map-options.ts";
import { checkOriginDistance } from "./origin-distance.ts";
import type { ReadMap } from "./reader.ts";

/** Metres that a map under open sky has by default, above the clearance over its highest obstacle. */
const OUTDOOR_HEADROOM = 20;

export interface ReadMapOptions extends MapOptions {
  readonly clearance?: number;
  readonly verticalClearance?: number;
  readonly onProgress?: Progress;
  /** Receives once for each file how it was read, as a `note`, and each `warning` that the reading may be wrong. */
  readonly onRemark?: (kind: "note" | "warning", text: string) => void;
}

/**
 * Reads a map in any format of docs/maps.md, gzipped or not. The content tells the format, not the name.
 *
 * @throws CellpathError `file_error`, `invalid_map`, `too_large`, or `invalid_request` for a bad option.
 */
export function readMap(path: string, options: ReadMapOptions = {}): Promise<VoxelMap> {
  return readInput(path, options);
}

/** Does what {@link readMap} does, for a file that is already in memory. */
export function parseMap(bytes: Uint8Array, options: ReadMapOptions = {}): Promise<VoxelMap> {
  return readInput(bytes, options);
}

async function readInput(input: string | Uint8Array, options: ReadMapOptions): Promise<VoxelMap> {
  const { crop, onProgress, onRemark, ...forReader } = options,
    { clearance = 0, verticalClearance = clearance } = options;
  if (options.resolution !== undefined) checkResolution(options.resolution);
  const report = (share: number): void => onProgress?.("Reading the map", share);
  report(0);
  using file = await MapFile.open(input);
  const notes = [file.format.name];
  const read = await file.read({
    ...forReader,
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
  return { ...withHeadroom(cropped, options), georeference: read.georeference ?? options.georeference };
}

/** The map with the headroom that is asked for, or else the default for its kind. */
export function withHeadroom({ isOutdoors, ...map }: ReadMap, options: ReadMapOptions): VoxelMap {
  const { crop, headroom, clearance = 0, verticalClearance = clearance } = options;
  return addHeadroom(map, headroom ?? (isOutdoors ? verticalClearance + OUTDOOR_HEADROOM : 0), crop?.max[2]);
}
