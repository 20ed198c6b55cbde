import type { Boxes } from "../geometry/boxes.ts";
import type { Sliced } from "../support/sliced.ts";
import type { BitGrid } from "./bit-grid.ts";

/** In voxels. Growing costs time in proportion to the square of the clearance. */
export const MAX_CLEARANCE = 100;

const ROWS_PER_SLICE = 8;

/** In voxels. 0.07 m at 0.01 m per voxel divides to 7.000000000000001, which must not cost an eighth voxel. */
const ROUNDING = 1e-9;

/** In metres. Without a `verticalClearance` the shape is a ball, and with one it is an upright cylinder. */
export interface ClearanceSizes {
  readonly clearance: number;
  readonly verticalClearance?: number;
}

/** The metres kept above and below. */
export function verticalClearanceOf({ clearance, verticalClearance = clearance }: ClearanceSizes): number {
  return verticalClearance;
}

/** The metres by which a vehicle may stray in any direction. */
export function leastClearanceOf(sizes: ClearanceSizes): number {
  return Math.min(sizes.clearance, verticalClearanceOf(sizes));
}

/** For advice: what the smaller of the two is called, and its flag. */
export function nameLeastClearance(sizes: ClearanceSizes): readonly [name: string, flag: string] {
  const isVertical = verticalClearanceOf(sizes) < sizes.clearance;
  return isVertical ? ["vertical clearance", "--vertical-clearance"] : ["clearance", "--clearance"];
}

export function hasClearance(sizes: ClearanceSizes): boolean {
  return sizes.clearance + verticalClearanceOf(sizes) > 0;
}

export function describeClearance({ clearance, verticalClearance }: ClearanceSizes): string {
  if (verticalClearance === undefined) return `${clearance} m`;
  return `${clearance} m to the sides and ${verticalClearance} m above and below`;
}

/**
 * Which voxels around a box are within the clearance of it. Distance is measured between nearest points, so all of a
 * voxel that stays free keeps the clearance. Layers are counted in rings: ring 0 is the box's own layers, ring 1 the two
 * that touch it, and ring n lies n - 1 voxels away.
 */
export class Clearance {
  /** The voxels that are blocked past a box's side, and past its top or bottom. */
  readonly sideReach: number;
  readonly verticalReach: number;
  readonly isBall: boolean;
  readonly #squaredGap: number;

  constructor(graph: ClearanceSizes & { readonly frame: { readonly resolution: number } }) {
    const { resolution } = graph.frame;
    this.#squaredGap = squaredGapWithin(graph.clearance / resolution);
    this.sideReach = reachOf(this.#squaredGap);
    this.verticalReach = reachOf(squaredGapWithin(verticalClearanceOf(graph) / resolution));
    this.isBall = graph.verticalClearance === undefined;
  }

  /**
   * The largest whole squared level gap that is blocked in a ring up to `verticalReach`. At -1 only the voxels straight
   * above and below the box are.
   */
  squaredSideGap(ring: number): number {
    return this.isBall ? this.#squaredGap - Math.max(ring - 1, 0) ** 2 : this.#squaredGap;
  }
}

/** In voxels, how much more than the clearance all free space keeps, since that is rounded out to whole voxels. */
export function roundingOf(graph: ClearanceSizes & { readonly frame: { readonly resolution: number } }): number {
  const clearance = new Clearance(graph), { resolution } = graph.frame;
  const sides = Math.sqrt(clearance.squaredSideGap(0) + 1) - graph.clearance / resolution;
  const vertical = clearance.verticalReach - verticalClearanceOf(graph) / resolution;
  return Math.max(Math.min(sides, vertical), 0);
}

/** The largest whole squared distance between boxes that is within the clearance, or -1 if not even touching is. */
export function squaredGapWithin(clearance: number): number {
  const limit = clearance > 0 ? Math.max(clearance - ROUNDING, ROUNDING) : 0;
  let squared = Math.ceil(clearance * clearance);
  while (squared >= 0 && Math.sqrt(squared) >= limit) squared--;
  return squared;
}

/** Sets the voxels that lie in a box or within the clearance of one. */
export function drawGrown(grid: BitGrid, boxes: Boxes, clearance: Clearance, onShare?: (share: number) => void): void {
  const [sizeX, sizeY, sizeZ] = grid.size, { sideReach, verticalReach } = clearance, side = sideReach + 1;
  const widths = Int32Array.from(
    { length: side * (verticalReach + 1) },
    (_, i) => widthOfRow(i % side, clearance.squaredSideGap(Math.floor(i / side))),
  );
  // All layers of a cylinder are alike, so they are drawn as one.
  const [rings, stretch] = clearance.isBall ? [verticalReach, 0] : [0, verticalReach];
  for (let at = 0; at < boxes.length; at += 6) {
    if (at % (6 * 1024) === 0) onShare?.(at / boxes.length);
    const x0 = boxes[at], y0 = boxes[at + 1], z0 = Math.max(boxes[at + 2] - stretch, 0);
    const x1 = boxes[at + 3], y1 = boxes[at + 4], z1 = Math.min(boxes[at + 5] + stretch, sizeZ);
    for (let ringZ = -rings; ringZ <= rings; ringZ++) {
      const low = ringZ > 0 ? z1 - 1 + ringZ : z0 + ringZ, high = ringZ === 0 ? z1 : low + 1;
      if (low < 0 || high > sizeZ) continue;
      for (let ringY = -sideReach; ringY <= sideReach; ringY++) {
        const near = ringY > 0 ? y1 - 1 + ringY : y0 + ringY, far = ringY === 0 ? y1 : near + 1;
        const width = widths[Math.abs(ringZ) * side + Math.abs(ringY)];
        if (near < 0 || far > sizeY || (width === 0 && sideReach > 0)) continue;
        grid.fill(Math.max(x0 - width, 0), near, low, Math.min(x1 + width, sizeX), far, high);
      }
    }
  }
}

/**
 * Grows the set voxels of a grid with one layer by so many voxels, into a clear grid of its size. Its time follows from
 * the area and not from the outline. Nearer rows reach further along x, so they are added first and widened most.
 */
export function* drawGrownLayer(grid: BitGrid, layer: BitGrid, clearance: number): Sliced<void> {
  const rows = grid.size[1], squaredGap = squaredGapWithin(clearance), reach = reachOf(squaredGap);
  const widths = Array.from({ length: reach + 2 }, (_, ring) => widthOfRow(ring, squaredGap));
  for (let y = 0; y < rows; y++) {
    for (let ring = 0; ring <= reach; ring++) {
      if (y - ring >= 0) grid.addRow(y, layer, y - ring);
      if (y + ring < rows) grid.addRow(y, layer, y + ring);
      for (let width = widths[ring]; width > widths[ring + 1]; width--) grid.widenRow(y);
    }
    if (y % ROWS_PER_SLICE === 0) yield;
  }
}

/** How many voxels past a box's end are within a squared gap of it, in a row that is so many rings to its side. */
function widthOfRow(ring: number, squaredGap: number): number {
  return reachOf(squaredGap - Math.max(ring - 1, 0) ** 2);
}

function reachOf(squaredGap: number): number {
  return squaredGap < 0 ? 0 : Math.floor(Math.sqrt(squaredGap)) + 1;
}
