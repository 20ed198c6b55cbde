import { toVoxels } from "../../geometry/grid-frame.ts";
import { type Box, pointOf, sidesOf } from "../../geometry/point.ts";
import { BitGrid } from "../../grid/bit-grid.ts";
import { coveringSize, paddedVoxels } from "../../grid/grid-size.ts";
import type { VoxelMap } from "../../grid/voxel-map.ts";
import { counted } from "../../support/counts.ts";
import { gridFor } from "../crop.ts";
import type { ReadSettings } from "../reader.ts";

/** Metres, best first. An eighth comes after a tenth because clearances are given in decimals. */
const DEFAULT_RESOLUTIONS = [1, 0.5, 0.25, 0.2, 0.1, 0.125, 0.05, 0.025, 0.02, 0.01];

/** Voxels along the longest side. Even an exact grid needs some, since the clearance is rounded to whole voxels. */
const MIN_WHEN_EXACT = 50, MIN_WHEN_ROUNDED = 200;

/** A grid finer than 1 m is not chosen to be exact if it has more voxels than this, which take about a second. */
const MAX_VOXELS_WHEN_EXACT = 2 ** 26;

const BLOCKS_PER_REPORT = 256;

/**
 * Marks every voxel whose interior a block overlaps inside `bounds`. A flat block that lies on a face between voxels
 * marks those on one side, which is enough to stop a path and to keep the clearance from it.
 *
 * @throws CellpathError `too_large`.
 */
export function voxeliseBoxes(world: Box, blocks: readonly Box[], settings: ReadSettings): VoxelMap {
  const whole = settings.headroom ? upToTallest(world, blocks) : world;
  const within = (box: Box): Box[] => blocks.flatMap((block) => clip(block, box) ?? []);
  const resolution = settings.resolution ?? defaultResolution(whole, within(whole));
  const { frame, bounds } = gridFor(whole, resolution, settings), { size } = frame;
  const inside = within(bounds), occupied = new BitGrid(size);
  for (const [index, block] of inside.entries()) {
    const min = toVoxels(frame, block.min), max = toVoxels(frame, block.max);
    const low = pointOf((axis) => Math.min(Math.floor(min[axis]), size[axis] - 1));
    const high = pointOf((axis) => Math.max(Math.ceil(max[axis]), low[axis] + 1));
    occupied.fill(...low, ...high);
    if (index % BLOCKS_PER_REPORT === 0) settings.report(index / inside.length);
  }
  return { frame, bounds, occupied, unknown: null };
}

/** A block that touches the bounds, as a floor does, is where it was meant to be. */
export function warnOfBlocksOutside(world: Box, blocks: readonly Box[], { headroom, site, warn }: ReadSettings): void {
  const { min, max } = headroom ? upToTallest(world, blocks) : world;
  const cut = blocks.filter((block) =>
    block.max[2] > max[2] || [0, 1].some((i) => block.min[i] < min[i] || block.max[i] > max[i])
  );
  if (site?.hasOtherMaps && cut.length > 0) {
    warn(`Its boundary cuts off ${counted(cut.length, "block")}, and paths may pass through the rest. Widen it.`);
  }
  const outside = blocks.filter((block) => [0, 1, 2].some((i) => block.min[i] > max[i] || block.max[i] < min[i]));
  if (outside.length === 0) return;
  warn(`Left out ${counted(outside.length, "block")} wholly outside the boundary. Check the order of the numbers.`);
}

/** Headroom opens the space above the bounds, so the blocks that reach into it must not be clipped. */
function upToTallest({ min, max: [x, y, z] }: Box, blocks: readonly Box[]): Box {
  const shaft: Box = { min, max: [x, y, Infinity] };
  return { min, max: [x, y, blocks.reduce((top, block) => Math.max(top, clip(block, shaft)?.max[2] ?? top), z)] };
}

/** The part of a block within the bounds, or null. A solid block that only touches them from outside has none. */
function clip(block: Box, bounds: Box): Box | null {
  const min = pointOf((axis) => Math.max(block.min[axis], bounds.min[axis]));
  const max = pointOf((axis) => Math.min(block.max[axis], bounds.max[axis]));
  const remains = (axis: number): boolean =>
    block.min[axis] === block.max[axis] ? min[axis] === max[axis] : min[axis] < max[axis];
  return [0, 1, 2].every(remains) ? { min, max } : null;
}

function defaultResolution(bounds: Box, blocks: readonly Box[]): number {
  const extent = sidesOf(bounds);
  const longestSide = (resolution: number): number => Math.max(...coveringSize(extent, resolution));
  const isExact = (resolution: number): boolean =>
    blocks.every(({ min, max }) =>
      [min, max].every((at) => toVoxels({ origin: bounds.min, resolution }, at).every(Number.isInteger))
    );
  const exact = DEFAULT_RESOLUTIONS.find((resolution) =>
    longestSide(resolution) >= MIN_WHEN_EXACT &&
    (resolution === 1 || paddedVoxels(coveringSize(extent, resolution)) <= MAX_VOXELS_WHEN_EXACT) &&
    isExact(resolution)
  );
  return exact ?? DEFAULT_RESOLUTIONS.find((resolution) => longestSide(resolution) >= MIN_WHEN_ROUNDED) ??
    Math.min(...DEFAULT_RESOLUTIONS);
}
