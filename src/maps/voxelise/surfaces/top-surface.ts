// The top surface of a map that is not a raster of heights.
import { type GridFrame, snapToFace } from "../../../geometry/grid-frame.ts";
import type { VoxelMap } from "../../../grid/voxel-map.ts";
import { Surface } from "../../surface.ts";
import { reachOfFill } from "../fill-below.ts";

/**
 * A column has only its highest point, so on a slope it takes the next one to show how low its own ground gets. The
 * allowance, in metres, reaches further.
 */
function ringsFor({ resolution }: GridFrame, allowance: number): number {
  return 1 + Math.ceil(snapToFace(allowance / resolution));
}

/** The surface is somewhere in each column's top voxel. `floor` is its z in a column with none, and NaN makes a hole. */
export function surfaceOfVoxels(map: VoxelMap, floor: number, allowance: number): Surface {
  const { frame, occupied } = map, { origin, resolution, size: [width] } = frame, surface = new Surface(frame);
  surface.low.fill(floor);
  surface.high.fill(Math.max(floor, origin[2]));
  occupied.forAllRuns((first, end, y, z) => {
    surface.low.fill(origin[2] + z * resolution, y * width + first, y * width + end);
    surface.high.fill(origin[2] + (z + 1) * resolution, y * width + first, y * width + end);
  });
  return surface.widen(ringsFor(frame, allowance));
}

/** A map under open sky has no surface where the sky is unknown. */
export function withUnseenAsHoles(surface: Surface, { frame: { size }, unknown }: VoxelMap): Surface {
  for (let y = 0; y < size[1]; y++) {
    unknown?.forEachRun(y, size[2] - 1, (first, end) => {
      for (let x = first; x < end; x++) surface.setHole(y * size[0] + x);
    });
  }
  return surface;
}

/** Gathers the highest point of a cloud in each column. */
export class Peaks {
  readonly #surface: Surface;

  constructor(frame: GridFrame) {
    this.#surface = new Surface(frame);
  }

  add(xyz: Float64Array, count: number): void {
    const { low, high, frame: { origin, resolution, size: [width, depth] } } = this.#surface;
    for (let at = 0; at < 3 * count; at += 3) {
      const x = Math.floor(snapToFace((xyz[at] - origin[0]) / resolution));
      const y = Math.floor(snapToFace((xyz[at + 1] - origin[1]) / resolution));
      if (x < 0 || y < 0 || x >= width || y >= depth || high[y * width + x] >= xyz[at + 2]) continue;
      low[y * width + x] = high[y * width + x] = xyz[at + 2];
    }
  }

  /**
   * A column with no point lies between the nearest ones that have one. One that is far from any is a hole, unless it
   * is within `longReach` metres.
   */
  toSurface(allowance: number, longReach?: number): Surface {
    const { frame } = this.#surface;
    // Short gaps first, so that sparse points are joined to their neighbours and not along a whole row.
    this.#bridge(reachOfFill(frame.resolution));
    if (longReach) this.#bridge(longReach / frame.resolution);
    return this.#surface.widen(ringsFor(frame, allowance));
  }

  /** `reach` is in columns. */
  #bridge(reach: number): void {
    const surface = this.#surface, [width, depth] = surface.frame.size;
    const bridgeLine = (first: number, count: number, stride: number): void => {
      for (let i = 0, before = -1; i <= count; i++) {
        if (i < count && surface.isHole(first + i * stride)) continue;
        const ends = [before, i].filter((end) => end >= 0 && end < count);
        for (let gap = before + 1; gap < i; gap++) {
          if (!ends.some((end) => Math.abs(end - gap) <= reach)) continue;
          for (const end of ends) {
            if (Math.abs(end - gap) > 2 * reach) continue;
            surface.include(
              first + gap * stride,
              surface.low[first + end * stride],
              surface.high[first + end * stride],
            );
          }
        }
        before = i;
      }
    };
    for (let y = 0; y < depth; y++) bridgeLine(y * width, width, 1);
    for (let x = 0; x < width; x++) bridgeLine(x, depth, width);
  }
}
