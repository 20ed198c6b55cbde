import { type GridFrame, snapToFace } from "../geometry/grid-frame.ts";
import { voxelRange } from "../grid/draw-outline.ts";
import { CellpathError } from "../support/errors.ts";

/** Each column takes eight bytes. */
const MAX_COLUMNS = 2 ** 26;

/**
 * A map seen from above, more exactly than its voxels show it. For each column of a grid, row by row, it has a z that
 * the surface is nowhere below and one that it is nowhere above. Both are NaN in a hole.
 */
export class Surface {
  readonly frame: GridFrame;
  readonly low: Float32Array;
  readonly high: Float32Array;

  /** It begins as one hole. @throws CellpathError `too_large`. */
  constructor(frame: GridFrame) {
    const [width, depth] = frame.size;
    if (width * depth > MAX_COLUMNS) {
      throw new CellpathError(
        "too_large",
        `The ground would have ${width} × ${depth} columns, over the limit of ${MAX_COLUMNS}. ` +
          "Give a coarser --resolution, or a --crop.",
      );
    }
    this.frame = frame;
    this.low = new Float32Array(width * depth).fill(NaN);
    this.high = new Float32Array(width * depth).fill(NaN);
  }

  isHole(column: number): boolean {
    return Number.isNaN(this.low[column]);
  }

  setHole(column: number): void {
    this.low[column] = this.high[column] = NaN;
  }

  /** Widens a column's heights to take in these. NaN changes nothing. */
  include(column: number, low: number, high: number): void {
    if (Number.isNaN(low)) return;
    if (!(this.low[column] <= low)) this.low[column] = low;
    if (!(this.high[column] >= high)) this.high[column] = high;
  }

  /** The heights over some columns, leaving out holes and what is beside the grid, and whether there is any of those. */
  rangeOver(x0: number, y0: number, x1: number, y1: number): { low: number; high: number; hasHole: boolean } {
    const [width, depth] = this.frame.size;
    let low = Infinity, high = -Infinity, hasHole = x0 < 0 || y0 < 0 || x1 > width || y1 > depth;
    for (let y = Math.max(y0, 0); y < Math.min(y1, depth); y++) {
      for (let at = y * width + Math.max(x0, 0); at < y * width + Math.min(x1, width); at++) {
        if (this.isHole(at)) hasHole = true;
        else low = Math.min(low, this.low[at]), high = Math.max(high, this.high[at]);
      }
    }
    return { low, high, hasHole };
  }

  /** Makes each column's heights hold for so many columns around it too. Holes stay as they are. */
  widen(rings: number): this {
    const [width, depth] = this.frame.size, holes = Uint8Array.from(this.low, (low) => Number(Number.isNaN(low)));
    const widenLine = (first: number, count: number, stride: number): void => {
      const [lows, highs] = [this.low, this.high].map((all) => {
        const line = new Float32Array(count);
        for (let i = 0; i < count; i++) line[i] = all[first + i * stride];
        return line;
      });
      for (let i = 0; i < count; i++) {
        const end = Math.min(i + rings + 1, count);
        for (let j = Math.max(i - rings, 0); j < end; j++) this.include(first + i * stride, lows[j], highs[j]);
      }
    };
    for (let y = 0; y < depth; y++) widenLine(y * width, width, 1);
    for (let x = 0; x < width; x++) widenLine(x, depth, width);
    holes.forEach((isHole, column) => isHole && this.setHole(column));
    return this;
  }

  /** The same surface on another grid. A column that it covers only in part is a hole. */
  on(frame: GridFrame): Surface {
    const moved = new Surface(frame), [width, depth] = frame.size, own = this.frame;
    const [columns, rows] = [width, depth].map((count, axis) => {
      const at = (face: number): number =>
        snapToFace((frame.origin[axis] - own.origin[axis] + face * frame.resolution) / own.resolution);
      return Array.from({ length: count }, (_, i) => voxelRange(at(i), at(i + 1)));
    });
    for (const [y, [south, north]] of rows.entries()) {
      if (south < 0 || north > own.size[1]) continue;
      for (let x = 0; x < width; x++) {
        const { low, high, hasHole } = this.rangeOver(columns[x][0], south, columns[x][1], north);
        if (!hasHole) moved.include(y * width + x, low, high);
      }
    }
    return moved;
  }

  /** Where both have heights it takes those that `pick` chooses, and elsewhere those that there are. */
  combine(other: Surface, pick: (a: number, b: number) => number): this {
    for (let at = 0; at < this.low.length; at++) {
      if (other.isHole(at)) continue;
      const isNew = this.isHole(at);
      this.low[at] = isNew ? other.low[at] : pick(this.low[at], other.low[at]);
      this.high[at] = isNew ? other.high[at] : pick(this.high[at], other.high[at]);
    }
    return this;
  }
}
