// Several maps with voxels of one size, as one.
import { type GridFrame, snapToFace } from "../../geometry/grid-frame.ts";
import { type Box, clamp, pointOf, sidesOf } from "../../geometry/point.ts";
import { BitGrid } from "../../grid/bit-grid.ts";
import { voxelRange } from "../../grid/draw-outline.ts";
import { gridSize } from "../../grid/grid-size.ts";
import { faceAt } from "../crop.ts";
import type { ReadMap } from "../reader.ts";
import type { Surface } from "../surface.ts";
import { type Layer, topSurfaceOf } from "./layer.ts";

/** The grid around all the layers, whose voxels are the first one's. @throws CellpathError `too_large`. */
export function gridAroundAll(layers: readonly Layer[]): { frame: GridFrame; bounds: Box } {
  const lattice = layers[0].map.frame, { resolution } = lattice, all = layers.map(({ map }) => map.bounds);
  const min = pointOf((axis) => {
    const lowest = Math.min(...all.map(({ min }) => min[axis]));
    return faceAt(lattice, axis, Math.floor(snapToFace((lowest - lattice.origin[axis]) / resolution)));
  });
  // Under open sky a spare layer of voxels lets every gap reach the top, from where headroom carries it on.
  const spare = layers.some(({ map }) => map.isOutdoors) ? resolution : 0;
  const max = pointOf((axis) => Math.max(...all.map(({ max }) => max[axis])) + (axis === 2 ? spare : 0));
  const bounds = { min, max };
  return { frame: { origin: min, resolution, size: gridSize(sidesOf(bounds), resolution) }, bounds };
}

/**
 * What is occupied in any layer is occupied. Other space is free only if some layer vouches for it:
 *
 * - Terrain vouches for the sky over its surface, and so fills the holes in other terrain.
 * - A map that records unknown space vouches for what it saw. What it did not see, only another of its kind can clear.
 * - Any other map lists obstacles alone. It vouches for its bounds only in a site with no terrain.
 *
 * `terrain` has heights, on the site's grid, wherever any terrain layer has.
 */
export function mergeLayers(layers: readonly Layer[], terrain: Surface | null): ReadMap {
  const { frame, bounds } = gridAroundAll(layers), occupied = new BitGrid(frame.size);
  for (const layer of layers) {
    const solid = layer.isFilled ? withoutGuesses(layer, terrain!) : layer.map.occupied;
    drawOverlap(occupied, frame, solid, layer.map.frame, layer.isTerrain);
  }
  const unknown = findUnknown(layers, frame, terrain).subtract(occupied);
  return {
    frame,
    bounds,
    occupied,
    unknown: unknown.isAll(0, 0, 0, 0, ...frame.size) ? null : unknown,
    isOutdoors: layers.some(({ map }) => map.isOutdoors),
  };
}

function findUnknown(layers: readonly Layer[], frame: GridFrame, terrain: Surface | null): BitGrid {
  const { size } = frame, [width, depth, height] = size, unknown = new BitGrid(size);
  for (let y = 0; terrain && y < depth; y++) {
    for (let x = 0, first = 0; x <= width; x++) {
      if (x < width && !terrain.isHole(y * width + x)) continue;
      unknown.fill(first, y, 0, x, y + 1, height);
      first = x + 1;
    }
  }
  const others = layers.filter(({ isTerrain }) => !isTerrain).map(({ map }) => map);
  const observers = others.filter((map) => map.unknown);
  for (const map of others) if (!terrain && !map.unknown) drawInside(unknown, frame, map);
  // So far it holds what is vouched for.
  if (observers.length === 0) return unknown.invert();
  for (const map of observers) drawInside(unknown, frame, map);
  unknown.invert();
  for (const map of observers) drawOverlap(unknown, frame, map.unknown!, map.frame);
  for (const map of observers) {
    const seen = new BitGrid(size), unseen = new BitGrid(size);
    drawInside(seen, frame, map);
    drawOverlap(unseen, frame, map.unknown!, map.frame);
    unknown.subtract(seen.subtract(unseen));
  }
  return unknown;
}

/** A filled layer's occupied voxels, less its guesses where other terrain has real heights. */
function withoutGuesses(layer: Layer, terrain: Surface): BitGrid {
  const { frame, occupied } = layer.map, [width, , height] = frame.size, guessed = new BitGrid(frame.size);
  const own = topSurfaceOf(layer, NaN, 0), all = terrain.on(frame);
  for (let at = 0; at < own.low.length; at++) {
    const x = at % width, y = (at - x) / width;
    if (own.isHole(at) && !all.isHole(at)) guessed.fill(x, y, 0, x + 1, y + 1, height);
  }
  return new BitGrid(frame.size).copyFrom(occupied).subtract(guessed);
}

/** Sets each voxel that a set voxel of `part` overlaps. With `reachesFloor` its lowest layer goes on down. */
function drawOverlap(grid: BitGrid, frame: GridFrame, part: BitGrid, placed: GridFrame, reachesFloor = false): void {
  const spans = [0, 1, 2].map((axis) => voxelRange(offsetOf(placed, frame, axis), offsetOf(placed, frame, axis) + 1));
  const [[x0, x1], [y0, y1], [z0, z1]] = spans, [width, depth, height] = frame.size;
  part.forAllRuns((first, end, y, z) =>
    grid.fill(
      first + x0,
      y + y0,
      reachesFloor && z === 0 ? 0 : z + z0,
      Math.min(end - 1 + x1, width),
      Math.min(y + y1, depth),
      Math.min(z + z1, height),
    )
  );
}

/** Sets the voxels that are wholly in a map's grid, or in the open sky over it. */
function drawInside(grid: BitGrid, frame: GridFrame, map: ReadMap): void {
  const low = pointOf((axis) => Math.ceil(offsetOf(map.frame, frame, axis)));
  const high = pointOf((axis) => {
    const end = axis === 2 && map.isOutdoors ? Infinity : offsetOf(map.frame, frame, axis) + map.frame.size[axis];
    return clamp(Math.floor(end), 0, frame.size[axis]);
  });
  grid.fill(...low, ...high);
}

/** In voxels. */
function offsetOf(part: GridFrame, whole: GridFrame, axis: number): number {
  return snapToFace((part.origin[axis] - whole.origin[axis]) / whole.resolution);
}
