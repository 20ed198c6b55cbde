import { type GridFrame, snapToFace } from "../../../geometry/grid-frame.ts";
import { BitGrid } from "../../../grid/bit-grid.ts";
import { CellpathError } from "../../../support/errors.ts";
import { Surface } from "../../surface.ts";

/** Each column takes four bytes. */
const MAX_COLUMNS = 2 ** 27;

/** Added to each top, so that zero means untouched and memory is not used before it is needed. */
const BIAS = 2 ** 31;

/** A surface seen from above: for each column of voxels, the face that it is solid up to, counted from z = 0. */
export class Columns {
  readonly width: number;
  readonly depth: number;
  /** One layer: the columns of which some part has no height. */
  readonly gaps: BitGrid;
  readonly #tops: Uint32Array;
  readonly #resolution: number;
  readonly #rise: number;
  readonly #surface: Surface | null;
  /** In voxels. */
  readonly #allowance: number;

  /**
   * `rise` is the metres from a height to its z. With an `allowance`, as in `SiteSettings`, it keeps a surface too.
   *
   * @throws CellpathError `too_large`.
   */
  constructor(frame: GridFrame, rise: number, allowance?: number) {
    const { resolution, size: [width, depth] } = frame;
    if (width * depth > MAX_COLUMNS) {
      throw new CellpathError(
        "too_large",
        `At ${resolution} m per voxel the map has ${width} × ${depth} columns, over the limit of ${MAX_COLUMNS}. ` +
          `Give a coarser --resolution, or a --crop.`,
      );
    }
    this.width = width;
    this.depth = depth;
    this.gaps = new BitGrid([width, depth, 1]);
    this.#tops = new Uint32Array(width * depth);
    this.#resolution = resolution;
    this.#rise = rise;
    this.#surface = allowance === undefined ? null : new Surface(frame);
    this.#allowance = (allowance ?? 0) / resolution;
  }

  /**
   * Takes in a pixel, by the box around it in voxels. Interpolated between pixels' centres, the surface depends on
   * each up to half a pixel beyond its sides.
   */
  addToSurface(x0: number, y0: number, x1: number, y1: number, height: number): void {
    if (!this.#surface) return;
    const near = Math.min(this.#allowance, 1), reachX = (x1 - x0) / 2 + near, reachY = (y1 - y0) / 2 + near;
    const first = Math.max(Math.floor(x0 - reachX), 0), end = Math.min(Math.ceil(x1 + reachX), this.width);
    const z = height + this.#rise;
    for (let y = Math.max(Math.floor(y0 - reachY), 0); y < Math.min(Math.ceil(y1 + reachY), this.depth); y++) {
      for (let x = first; x < end; x++) this.#surface.include(y * this.width + x, z, z);
    }
  }

  /** Once every pixel is in. A column with any gap is a hole. */
  toSurface(): Surface {
    // One voxel of the allowance came with each pixel.
    const surface = this.#allowance > 1 ? this.#surface!.widen(Math.ceil(this.#allowance - 1)) : this.#surface!;
    this.#tops.forEach((top, at) => {
      if (top === 0 || this.gaps.get(at % this.width, Math.floor(at / this.width), 0)) surface.setHole(at);
    });
    return surface;
  }

  /** Raises a run of columns to `height` metres, or marks them as gaps if it is NaN. The run is clipped along x. */
  raise(row: number, first: number, end: number, height: number): void {
    const from = Math.max(first, 0), to = Math.min(end, this.width), tops = this.#tops;
    if (Number.isNaN(height)) return this.gaps.fill(from, row, 0, to, row + 1, 1);
    const top = Math.ceil(snapToFace((height + this.#rise) / this.#resolution)) + BIAS;
    for (let at = row * this.width + from; at < row * this.width + to; at++) if (tops[at] < top) tops[at] = top;
  }

  /** The lowest and the highest top, or nothing if no column has one. */
  range(): [lowest: number, highest: number] | undefined {
    let lowest = Infinity, highest = 0;
    for (const top of this.#tops) {
      if (top > highest) highest = top;
      if (top > 0 && top < lowest) lowest = top;
    }
    return highest > 0 ? [lowest - BIAS, highest - BIAS] : undefined;
  }

  /** `floor` is the face under the first of the layers. A gap is unknown in all of them that are not occupied. */
  toVoxels(floor: number, layers: number): { occupied: BitGrid; unknown: BitGrid | null } {
    const size = [this.width, this.depth, layers] as const, occupied = new BitGrid(size);
    let unknown = null as BitGrid | null;
    // For each layer that the surface is above, the column where it rose past it. So a row is filled in runs.
    const starts = new Int32Array(layers);
    for (let y = 0; y < this.depth; y++) {
      for (let x = 0, level = 0; x <= this.width; x++) {
        const top = x < this.width ? this.#tops[y * this.width + x] : 0;
        const next = top === 0 ? 0 : Math.max(Math.min(top - BIAS - floor, layers), 0);
        for (; level < next; level++) starts[level] = x;
        for (; level > next; level--) occupied.fill(starts[level - 1], y, level - 1, x, y + 1, level);
      }
      this.gaps.forEachRun(y, 0, (first, end) => (unknown ??= new BitGrid(size)).fill(first, y, 0, end, y + 1, layers));
    }
    return { occupied, unknown: unknown && unknown.subtract(occupied) };
  }
}
