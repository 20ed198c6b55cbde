import { columnOf, type Shape, touchesShape } from "../airspace/keep-out.ts";
import type { Boxes } from "../geometry/boxes.ts";
import { toMetres, toVoxels } from "../geometry/grid-frame.ts";
import { extentOf } from "../geometry/outline.ts";
import { type Box, clamp, type Point, pointOf } from "../geometry/point.ts";
import type { CellGraph } from "../graph/cell-graph.ts";
import { type GroundedGrid, layersUnderLimit } from "../grid/height-limit.ts";
import { COLOURS } from "./colours.ts";

/** What a pixel shows. Where several apply, the last wins. `farObstacle` is free space with an obstacle beyond it. */
export const SHADE_COLOURS = {
  free: "#dff4e1",
  farObstacle: COLOURS.flyable,
  unknownFree: "#cfe3ee",
  clearance: "#f9dfae",
  aboveLimit: "#e9ebef",
  unknown: "#c9bce4",
  zone: "#f0a59f",
  sensed: COLOURS.sensed,
  obstacle: COLOURS.obstacle,
} as const;

export type Shade = keyof typeof SHADE_COLOURS;
export const SHADES = Object.keys(SHADE_COLOURS) as readonly Shade[];

export type SectionedMap =
  & GroundedGrid
  & Pick<CellGraph, "unknown" | "searchCells" | "occupiedBoxes" | "unknownBoxes" | "zoneBoxes">
  & { readonly sensedBoxes?: Boxes; readonly keepOuts?: readonly Shape[] };

/** The most pixels along each side. It bounds the drawing's size, whatever the map. */
const MAX_PIXELS = 500;

/** In voxels: more than a waypoint's rounding, and too little to see. */
const CUT_OFFSET = 1e-4;

/** From the side, height hardly counts towards what is nearest, so that the cut is nearly vertical. */
const HEIGHT_WEIGHT = 0.1;

/** The map's axes that run rightwards, upwards and along the line of sight, and the sign of the way that it looks. */
export interface ViewAxes {
  readonly right: number;
  readonly up: number;
  readonly depth: number;
  readonly looks: 1 | -1;
}

export const FROM_ABOVE: ViewAxes = { right: 0, up: 1, depth: 2, looks: -1 };
export const ALONG_Y: ViewAxes = { right: 0, up: 2, depth: 1, looks: 1 };
export const ALONG_X: ViewAxes = { right: 1, up: 2, depth: 0, looks: -1 };

export interface Section {
  readonly columns: number;
  readonly rows: number;
  /** A pixel's width and height, in voxels. */
  readonly pixel: readonly [number, number];
  /** Indices into `SHADES`, in rows from the bottom. */
  readonly shades: Uint8Array;
}

/**
 * Cuts the map along a path: each pixel shows what is at the depth of the path's nearest point. A projection would hide
 * the path behind a ceiling or a wall, and a flat cut would show it crossing what it flies over. A pixel that holds
 * several voxels shows the worst of them. `window` is in whole voxels, and `path` in voxels.
 */
export function cutAlong(graph: SectionedMap, path: readonly Point[], window: Box, axes: ViewAxes): Section {
  const { right, up, depth, looks } = axes, { min, max } = window;
  const [width, height] = [right, up].map((axis) => Math.ceil((max[axis] - min[axis]) / MAX_PIXELS));
  const columns = Math.ceil((max[right] - min[right]) / width), rows = Math.ceil((max[up] - min[up]) / height);
  const middleOf = (
    i: number,
  ): [number, number] => [min[right] + (i % columns + 0.5) * width, min[up] + (Math.floor(i / columns) + 0.5) * height];
  const cuts = Float64Array.from({ length: columns * rows }, (_, i) => {
    const [u, v] = middleOf(i);
    // Just inside the map, so that a path along its floor still meets what stands there.
    return clamp(depthOfNearest(path, axes, u, v), 2 * CUT_OFFSET, graph.frame.size[depth] - 2 * CUT_OFFSET);
  });

  const shadesAt = (offset: number): Uint8Array => {
    const shades = new Uint8Array(cuts.length), freeArea = new Uint32Array(cuts.length);
    /** Visits the pixels where each box shows, with the number of its voxels there. */
    const visit = (boxes: Boxes, shows: typeof isAtCut, onPixel: (i: number, area: number) => void): void => {
      for (let at = 0; at < boxes.length; at += 6) {
        const u0 = Math.max(boxes[at + right] - min[right], 0), v0 = Math.max(boxes[at + up] - min[up], 0);
        const u1 = Math.min(boxes[at + right + 3], max[right]) - min[right];
        const v1 = Math.min(boxes[at + up + 3], max[up]) - min[up];
        if (u0 >= u1 || v0 >= v1) continue;
        for (let row = Math.floor(v0 / height); row * height < v1; row++) {
          const high = Math.min(v1, (row + 1) * height) - Math.max(v0, row * height);
          for (let column = Math.floor(u0 / width); column * width < u1; column++) {
            const i = row * columns + column;
            if (!shows(boxes[at + depth], boxes[at + depth + 3], cuts[i] + offset)) continue;
            onPixel(i, high * (Math.min(u1, (column + 1) * width) - Math.max(u0, column * width)));
          }
        }
      }
    };
    const paint = (boxes: Boxes | undefined, shade: Shade, shows = isAtCut): void => {
      const index = SHADES.indexOf(shade);
      if (boxes) visit(boxes, shows, (i) => shades[i] = index);
    };
    paint(graph.occupiedBoxes, "farObstacle", (low, high, cut) => looks > 0 ? high > cut : low < cut);
    if (graph.unknown === "free") paint(graph.unknownBoxes, "unknownFree");
    // A lean graph lists only what is free. What else is blocked is above the limit, or else within a clearance.
    visit(graph.searchCells, isAtCut, (i, area) => freeArea[i] += area);
    for (let i = 0; i < cuts.length; i++) {
      const low = [0, 0, 0], high = [0, 0, 0];
      low[right] = min[right] + i % columns * width, high[right] = Math.min(low[right] + width, max[right]);
      low[up] = min[up] + Math.floor(i / columns) * height, high[up] = Math.min(low[up] + height, max[up]);
      if (freeArea[i] === (high[right] - low[right]) * (high[up] - low[up])) continue;
      low[depth] = Math.floor(cuts[i] + offset), high[depth] = low[depth] + 1;
      const isAbove = high[2] > layersUnderLimit(graph, low[0], low[1], high[0], high[1]);
      shades[i] = SHADES.indexOf(isAbove ? "aboveLimit" : "clearance");
    }
    if (graph.unknown === "blocked") paint(graph.unknownBoxes, "unknown");
    paint(graph.zoneBoxes, "zone");
    for (const shape of graph.keepOuts ?? []) {
      visit(voxelsAround(graph, shape), isAtCut, (i) => {
        const point = toMetres(
          graph.frame,
          pointOf((axis) => axis === depth ? cuts[i] : middleOf(i)[axis === up ? 1 : 0]),
        );
        if (touchesShape(shape, point, point)) shades[i] = SHADES.indexOf("zone");
      });
    }
    // A sensed wall is one voxel thick and has no clearance drawn, so a slanting cut could slip through it unseen.
    paint(graph.sensedBoxes, "sensed", (low, high, cut) => isAtCut(low - 1, high + 1, cut));
    paint(graph.occupiedBoxes, "obstacle");
    return shades;
  };
  // A path that skims a roof is cut on the face between the roof and the air, and it is the air that counts.
  const before = shadesAt(-CUT_OFFSET), shades = shadesAt(CUT_OFFSET).map((shade, i) => Math.min(shade, before[i]));
  return { columns, rows, pixel: [width, height], shades };
}

/** The one box of whole voxels that holds as much of a shape as the map does. */
function voxelsAround({ frame }: SectionedMap, shape: Shape): Boxes {
  const { outline, minZ, maxZ } = columnOf(shape), [west, south, east, north] = extentOf(outline);
  const low = toVoxels(frame, [west, south, minZ]).map(Math.floor),
    high = toVoxels(frame, [east, north, maxZ]).map(Math.ceil);
  return Uint16Array.from([...low, ...high], (at, i) => clamp(at, 0, frame.size[i % 3]));
}

function isAtCut(low: number, high: number, cut: number): boolean {
  return low <= cut && cut < high;
}

/** Where the cut lies along the line of sight, at a place in the view. */
export function depthOfNearest(path: readonly Point[], { right, up, depth }: ViewAxes, u: number, v: number): number {
  const weight = up === 2 ? HEIGHT_WEIGHT : 1;
  let nearest = Infinity, found = 0;
  for (let i = 0; i < path.length; i++) {
    const a = path[i], b = path[i + 1] ?? a;
    const du = b[right] - a[right], dv = weight * (b[up] - a[up]), toU = u - a[right], toV = weight * (v - a[up]);
    const share = clamp((toU * du + toV * dv) / (du * du + dv * dv) || 0, 0, 1);
    const squared = (toU - share * du) ** 2 + (toV - share * dv) ** 2;
    if (squared < nearest) nearest = squared, found = a[depth] + share * (b[depth] - a[depth]);
  }
  return found;
}
