import { type GridFrame, snapToFace } from "../../../geometry/grid-frame.ts";
import type { Point2 } from "../../../geometry/outline.ts";
import { norm } from "../../../geometry/point.ts";
import { forEachRunAlong, voxelRange } from "../../../grid/draw-outline.ts";
import type { Placement } from "../../placement/placement.ts";
import type { Columns } from "../../voxelise/surfaces/columns.ts";
import type { PixelGrid } from "./geotiff-tags.ts";
import type { Block, ReadRow } from "./tiff-band.ts";

/** Points along each side of a block's outline, where the sides may bend. */
const POINTS_PER_SIDE = 64;

/** Where an image's pixels lie in the map. */
export class PixelPlacement {
  /** Whether the pixels' sides run along the map's axes. */
  readonly isAligned: boolean;
  readonly #grid: PixelGrid;
  readonly #placement: Placement;

  constructor(grid: PixelGrid, placement: Placement) {
    this.isAligned = grid.x[1] === 0 && grid.y[0] === 0 && placement.unitsPerMetre === undefined;
    this.#grid = grid;
    this.#placement = placement;
  }

  /** Of a pixel, in metres. */
  sides(): number[] {
    const { x, y } = this.#grid;
    // Scaling a side by itself keeps digits that a difference of large coordinates would lose.
    const [fromX, fromY] = this.#placement.unitsPerMetre === undefined ? [0, 0] : [x[2], y[2]];
    const xyz = Float64Array.of(fromX, fromY, 0, fromX + x[0], fromY + y[0], 0, fromX + x[1], fromY + y[1], 0);
    this.#placement.toMap(xyz, 3);
    return [3, 6].map((at) => norm(xyz[at] - xyz[0], xyz[at + 1] - xyz[1], 0));
  }

  /** The corner that a pixel shares with those before it, in metres. */
  #corner(column: number, row: number): Point2 {
    const [x, y] = this.#corners(column, row, 1);
    return [x, y];
  }

  outline({ left, top, width, height }: Omit<Block, "index">): Point2[] {
    const steps = this.#placement.unitsPerMetre === undefined ? 1 : POINTS_PER_SIDE;
    const corners = [[left, top], [left + width, top], [left + width, top + height], [left, top + height]];
    return corners.flatMap(([column, row], i) => {
      const [toColumn, toRow] = corners[(i + 1) % 4];
      return Array.from(
        { length: steps },
        (_, step) => this.#corner(column + (toColumn - column) * step / steps, row + (toRow - row) * step / steps),
      );
    });
  }

  /** Raises every column that a pixel of the block overlaps to that pixel's height. */
  draw(block: Block, readRow: ReadRow, frame: GridFrame, columns: Columns): void {
    const heights = new Float64Array(block.width);
    const edgeAt = (row: number): Float64Array => {
      const xyz = this.#corners(block.left, block.top + row, block.width + 1);
      for (let at = 0; at < xyz.length; at += 3) {
        xyz[at] = snapToFace((xyz[at] - frame.origin[0]) / frame.resolution);
        xyz[at + 1] = snapToFace((xyz[at + 1] - frame.origin[1]) / frame.resolution);
      }
      return xyz;
    };
    for (let row = 0, before = edgeAt(0); row < block.height; row++) {
      const after = edgeAt(row + 1);
      readRow(row, heights);
      for (let i = 0; i < block.width; i++) this.#drawPixel(before, after, 3 * i, heights[i], columns);
      before = after;
    }
  }

  /** The pixel's corners are at `at` and the next point, in both of its row's edges. */
  #drawPixel(before: Float64Array, after: Float64Array, at: number, height: number, columns: Columns): void {
    const x0 = Math.min(before[at], before[at + 3], after[at], after[at + 3]);
    const x1 = Math.max(before[at], before[at + 3], after[at], after[at + 3]);
    const y0 = Math.min(before[at + 1], before[at + 4], after[at + 1], after[at + 4]);
    const y1 = Math.max(before[at + 1], before[at + 4], after[at + 1], after[at + 4]);
    columns.addToSurface(x0, y0, x1, y1, height);
    const [west, east] = voxelRange(x0, x1), [south, north] = voxelRange(y0, y1);
    if (east <= 0 || west >= columns.width || north <= 0 || south >= columns.depth) return;
    if (this.isAligned || north - south === 1 || east - west === 1) {
      for (let y = Math.max(south, 0); y < Math.min(north, columns.depth); y++) columns.raise(y, west, east, height);
      return;
    }
    const cornerOf = (edge: Float64Array, i: number): Point2 => [edge[i], edge[i + 1]];
    drawConvex(
      [cornerOf(before, at), cornerOf(before, at + 3), cornerOf(after, at + 3), cornerOf(after, at)],
      height,
      columns,
    );
  }

  /** `count` corners along a row, as x, y and an unused z. */
  #corners(column: number, row: number, count: number): Float64Array {
    const { x, y } = this.#grid, xyz = new Float64Array(3 * count);
    for (let i = 0; i < count; i++) {
      xyz[3 * i] = x[0] * (column + i) + x[1] * row + x[2];
      xyz[3 * i + 1] = y[0] * (column + i) + y[1] * row + y[2];
    }
    this.#placement.toMap(xyz, count);
    return xyz;
  }
}

/** In each row, a convex shape covers all between its edges. */
function drawConvex(corners: readonly Point2[], height: number, columns: Columns): void {
  const firsts: number[] = [], ends: number[] = [];
  const base = Math.max(Math.floor(Math.min(...corners.map(([, y]) => y))), 0);
  corners.forEach((corner, i) =>
    forEachRunAlong(corner, corners[(i + 1) % corners.length], columns.depth, (row, first, end) => {
      firsts[row - base] = Math.min(firsts[row - base] ?? first, first);
      ends[row - base] = Math.max(ends[row - base] ?? end, end);
    })
  );
  firsts.forEach((first, i) => columns.raise(base + i, first, ends[i], height));
}
