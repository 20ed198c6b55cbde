import type { ReadMap } from "../reader.ts";
import type { Surface } from "../surface.ts";
import { surfaceOfVoxels, withUnseenAsHoles } from "../voxelise/surfaces/top-surface.ts";

/** One map of a site, read in the site's coordinates. */
export interface Layer {
  /** What messages call it. */
  readonly name: string;
  readonly map: ReadMap;
  /** It is solid below a surface and open above it: a raster of heights, or a cloud or mesh that is filled below. */
  readonly isTerrain: boolean;
  /** It has solid columns in its holes, whose height is a guess. */
  readonly isFilled: boolean;
}

/** On the layer's own grid. `floor` is the z of the ground where a map that is no terrain and no cloud has nothing. */
export function topSurfaceOf({ map, isTerrain }: Layer, floor: number, allowance: number): Surface {
  if (map.surface) return map.surface;
  // Terrain leaves a column empty only if a crop cut it off, and then its ground may be at any depth.
  const surface = surfaceOfVoxels(map, isTerrain ? -Infinity : floor, allowance);
  return isTerrain ? withUnseenAsHoles(surface, map) : surface;
}
