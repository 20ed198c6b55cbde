import { snapToFace } from "../../geometry/grid-frame.ts";
import { NO_GROUND, tileCounts } from "../../grid/height-limit.ts";
import type { VoxelMap } from "../../grid/voxel-map.ts";
import { faceAt } from "../crop.ts";
import { raiseTop } from "../headroom.ts";
import { invalidMap } from "../reader.ts";
import type { Surface } from "../surface.ts";
import { storeGround } from "./store-ground.ts";

/** Metres under a terrain model that must be solid, and the share of a map that may differ. Surveys differ a little. */
const SOLID_DEPTH = 2, MOST_OPEN_BELOW = 0.01;

export interface GroundSettings {
  /** Of the terrain model, if the ground is one. */
  readonly name: string | undefined;
  readonly allowance: number;
  readonly maxHeight: number | undefined;
  /** The z that the map's top may rise to. Null if nothing says that there is open sky above it. */
  readonly highestTop: number | null;
  warn(text: string): void;
}

/**
 * Gives a map its ground, which is on its grid, and its limit, and makes it tall enough for that.
 *
 * @throws CellpathError `invalid_map` if none of the map has ground, or `too_large`.
 */
export function addGround(map: VoxelMap, surface: Surface, settings: GroundSettings): VoxelMap {
  const { name, allowance, maxHeight, highestTop, warn } = settings, { frame } = map;
  const stored = storeGround(surface, { source: name ? "file" : "surface", allowance });
  const subject = name ?? "The map",
    fix = name
      ? "Give a terrain model that covers the map, with no holes. Save a sparse cloud as a GeoTIFF."
      : "Give a terrain model with --ground, or lower the --crop if that cuts the ground off.";
  if (!stored) throw invalidMap(`${subject} has no ground anywhere in the map.`, fix);

  const { ground: { tile, base, step }, groundHeights } = stored, [across, rows] = tileCounts(frame, tile);
  let holes = 0, highest = 0;
  for (let at = 0; at < across * rows; at++) {
    if (groundHeights[2 * at] === NO_GROUND) holes++;
    else highest = Math.max(highest, groundHeights[2 * at]);
  }
  if (holes > 0) {
    const effect = maxHeight === undefined ? "" : ", and no path goes there";
    warn(`${subject} has no ground for ${Math.ceil(100 * holes / (across * rows))}% of the area${effect}. ${fix}`);
  }
  if (name && shareOpenBelow(map, surface) > MOST_OPEN_BELOW) {
    warn(
      `The map is not solid under the surface of ${name}, so paths may go underground. Give that file as a map too.`,
    );
  }
  if (maxHeight === undefined) return { ...map, ...stored };

  const limit = base + highest * step + maxHeight;
  // A vehicle that has strayed over the limit is still in the map, and can be given a way down.
  const top = faceAt(frame, 2, Math.ceil(snapToFace((limit - frame.origin[2]) / frame.resolution)) + 1);
  if (highestTop === null && map.bounds.max[2] < base + maxHeight - allowance - frame.resolution) {
    warn(
      `The map ends at z = ${map.bounds.max[2]}, under the height limit. If the sky is open there, give --headroom.`,
    );
  }
  return { ...highestTop === null ? map : raiseTop(map, Math.min(top, highestTop)), ...stored, maxHeight };
}

/** The share of a map's columns that are open well under a surface. */
function shareOpenBelow(
  { frame: { origin, resolution, size }, occupied, unknown }: VoxelMap,
  { low }: Surface,
): number {
  let open = 0;
  for (let at = 0; at < low.length; at++) {
    const x = at % size[0], y = (at - x) / size[0];
    const z = Math.min(Math.floor((low[at] - SOLID_DEPTH - origin[2]) / resolution) - 1, size[2] - 1);
    if (z >= 0 && !occupied.get(x, y, z) && !unknown?.get(x, y, z)) open++;
  }
  return open / low.length;
}
