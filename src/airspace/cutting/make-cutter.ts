import { type Boxes, BoxList, MAX_COORDINATE } from "../../geometry/boxes.ts";
import { type GridFrame, snapToFace } from "../../geometry/grid-frame.ts";
import { extentOf, isCircle, type Outline, type Point2, type Polygon } from "../../geometry/outline.ts";
import { clamp, type Point } from "../../geometry/point.ts";
import { sortInSlices } from "../../graph/box-index.ts";
import { addCover } from "../../graph/cover.ts";
import { BitGrid } from "../../grid/bit-grid.ts";
import { Clearance, drawGrown, drawGrownLayer } from "../../grid/clearance.ts";
import { drawEnclosed, drawOverlapped, voxelRange } from "../../grid/draw-outline.ts";
import { CellpathError } from "../../support/errors.ts";
import type { Sliced } from "../../support/sliced.ts";
import { Cutter } from "./cutter.ts";
import { columnOf, type Shape } from "../keep-out.ts";

/** Voxels in the rectangle around a round or slanted outline. Drawing one takes a bit each, and about 1 ms a million. */
const MAX_DRAWN_AREA = 2 ** 23;

const RECTANGLES_PER_SLICE = 256;

/** Growing one rectangle takes about as long as growing this many voxels of a whole layer. */
const VOXELS_PER_RECTANGLE = 400;

/** A rectangle of the map's voxels, which may reach past the map. */
interface Window {
  readonly x: number;
  readonly y: number;
  readonly size: Point;
}

/**
 * The voxels that a build would block for this shape: those that it overlaps, and those within the clearance of them.
 * Null if none is in the map. A shape just outside the map still keeps its clearance.
 *
 * @throws CellpathError `too_large` if its outline takes more than `maxGaps` boxes.
 */
export function* cutterFor(
  shape: Shape,
  frame: GridFrame,
  clearance: Clearance,
  maxGaps: number,
): Sliced<Cutter | null> {
  const { sideReach, verticalReach } = clearance, reach = [sideReach, sideReach, verticalReach];
  const { outline: metres, minZ, maxZ } = columnOf(shape), outline = outlineInVoxels(metres, frame, 0, 0);
  const [left, near, right, far] = extentOf(outline);
  const heights = [minZ, maxZ].map((z) => snapToFace((z - frame.origin[2]) / frame.resolution));
  const ranges = [[left, right], [near, far], heights].map(([low, high], axis) =>
    // A flat shape on the map's high face takes the last layer, as a flat block of a box world does.
    low === high && low === frame.size[axis] ? [low - 1, low] : voxelRange(low, high)
  );
  const hull = [0, 1, 2, 3, 4, 5].map((i) =>
    clamp(i < 3 ? ranges[i][0] - reach[i] : ranges[i - 3][1] + reach[i - 3], 0, frame.size[i % 3])
  );
  if (hull[0] >= hull[3] || hull[1] >= hull[4] || hull[2] >= hull[5]) return null;
  const hasSharpCorners = sideReach === 0 || 2 * (sideReach - 1) ** 2 <= clearance.squaredSideGap(verticalReach);
  const fillsMap = ranges.every(([low, high], axis) => low <= 0 && high >= frame.size[axis]);
  if (shape.box && (hasSharpCorners || fillsMap)) return new Cutter(hull, new Uint16Array());

  const window = windowAround(hull, sideReach), drawn = new BitGrid(window.size);
  if (!shape.box) yield* drawOverlapped(drawn, outlineInVoxels(metres, frame, window.x, window.y));
  else {
    const [x0, x1] = ranges[0].map((x) => clamp(x - window.x, 0, window.size[0]));
    const [y0, y1] = ranges[1].map((y) => clamp(y - window.y, 0, window.size[1]));
    drawn.fill(x0, y0, 0, x1, y1, 1);
  }
  yield;
  const footprint = yield* rectanglesIn(drawn.invert(), maxGaps), gaps = new BoxList(), [bottom, top] = ranges[2];
  // A layer above the shape is the same as the one as far below it.
  const layers = new Map<number, Boxes>();
  // Layers that are alike share their boxes. Most are: all beside the shape, and the first above and below it.
  let layer: Boxes | null = null, layerStart = hull[2], layerGap = NaN;
  for (let z = hull[2]; z <= hull[5]; z++) {
    const squaredGap = clearance.squaredSideGap(Math.max(bottom - z, z + 1 - top, 0));
    if (squaredGap === layerGap && z < hull[5]) continue;
    yield;
    if (z < hull[5] && !layers.has(squaredGap)) {
      layers.set(squaredGap, yield* freeAround(footprint, window, squaredGap, maxGaps));
    }
    const next = z < hull[5] ? layers.get(squaredGap)! : null;
    layerGap = squaredGap;
    if (layer && next && layer.length === next.length && layer.every((value, i) => value === next[i])) continue;
    if (layer) extrude(layer, window, hull.with(2, layerStart).with(5, z), gaps);
    if (gaps.count > maxGaps) throw outOfCells();
    layer = next, layerStart = z;
  }
  return new Cutter(hull, yield* sortInSlices(gaps.toBoxes()));
}

/** Blocks every voxel that is not wholly inside a fence. Like the map's bounds, a fence has no clearance. */
export function* cutterForFence(fence: Polygon, frame: GridFrame, maxGaps: number): Sliced<Cutter> {
  const [left, near, right, far] = extentOf(outlineInVoxels(fence, frame, 0, 0)), gaps = new BoxList();
  const around = [...voxelRange(left, right), ...voxelRange(near, far)].map((at, i) =>
    clamp(at, 0, frame.size[i >> 1])
  );
  const inside = [around[0], around[2], 0, around[1], around[3], frame.size[2]];
  if (inside[0] < inside[3] && inside[1] < inside[4]) {
    const window = windowAround(inside, 0), drawn = new BitGrid(window.size);
    yield* drawEnclosed(drawn, outlineInVoxels(fence, frame, window.x, window.y) as Polygon);
    yield;
    extrude(yield* rectanglesIn(drawn.invert(), maxGaps), window, inside, gaps);
    yield;
  }
  return new Cutter([0, 0, 0, ...frame.size], yield* sortInSlices(gaps.toBoxes()));
}

export function outOfCells(): CellpathError {
  return new CellpathError(
    "too_large",
    "The obstacles and the fence would need more cells than the memory budget leaves room for. Nothing was changed. " +
      "Remove some, use boxes in place of round or slanted shapes, or raise the memory budget.",
  );
}

function outlineInVoxels(outline: Outline, { origin, resolution }: GridFrame, x: number, y: number): Outline {
  const convert = (point: Point2): Point2 => [
    snapToFace((point[0] - origin[0]) / resolution) - x,
    snapToFace((point[1] - origin[1]) / resolution) - y,
  ];
  return isCircle(outline)
    ? { centre: convert(outline.centre), radius: outline.radius / resolution }
    : outline.map(convert);
}

/** With a margin, for the parts of a shape that lie outside the map and reach into it with their clearance. */
function windowAround(hull: number[], margin: number): Window {
  const wide = hull[3] - hull[0] + 2 * margin, deep = hull[4] - hull[1] + 2 * margin;
  if (wide * deep > MAX_DRAWN_AREA || Math.max(wide, deep) > MAX_COORDINATE) {
    throw new CellpathError(
      "too_large",
      `The outline spans ${wide} by ${deep} voxels, over the limit of ${MAX_DRAWN_AREA} in all. Use a smaller one.`,
    );
  }
  return { x: hull[0] - margin, y: hull[1] - margin, size: [wide, deep, 1] };
}

/** The rectangles of a window that are further than a squared gap from the footprint. */
function* freeAround(footprint: Boxes, window: Window, squaredGap: number, most: number): Sliced<Boxes> {
  const blocked = new BitGrid(window.size), clearance = squaredGap < 0 ? 0 : Math.sqrt(squaredGap + 0.5);
  const isWhole = clearance > 0 && VOXELS_PER_RECTANGLE * footprint.length / 6 > window.size[0] * window.size[1];
  const drawn = isWhole ? new BitGrid(window.size) : blocked, step = 6 * RECTANGLES_PER_SLICE;
  const disc = new Clearance({ clearance: isWhole ? 0 : clearance, verticalClearance: 0, frame: { resolution: 1 } });
  for (let at = 0; at < footprint.length; at += step, yield) {
    drawGrown(drawn, footprint.subarray(at, at + step), disc);
  }
  if (isWhole) yield* drawGrownLayer(blocked, drawn, clearance);
  return yield* rectanglesIn(blocked, most);
}

/** Covers a layer's clear voxels, and gives up as soon as that takes more than `most` rectangles. */
function* rectanglesIn(taken: BitGrid, most: number): Sliced<Boxes> {
  const rectangles = new BoxList();
  for (const _ of addCover(taken, rectangles)) {
    if (rectangles.count > most) throw outOfCells();
    yield;
  }
  return rectangles.toBoxes();
}

/** Stands a window's rectangles up to the heights of a box, and keeps what is inside that box. */
function extrude(rectangles: Boxes, { x, y }: Window, within: number[], boxes: BoxList): void {
  for (let at = 0; at < rectangles.length; at += 6) {
    const x0 = Math.max(rectangles[at] + x, within[0]), x1 = Math.min(rectangles[at + 3] + x, within[3]);
    const y0 = Math.max(rectangles[at + 1] + y, within[1]), y1 = Math.min(rectangles[at + 4] + y, within[4]);
    if (x0 < x1 && y0 < y1) boxes.push([x0, y0, within[2], x1, y1, within[5]]);
  }
}
