// Chooses the framing, the height slice, the ends and the settings that the page opens with.
import type { Boxes } from "../../../geometry/boxes.ts";
import { along, type Box, distance, norm, type Point, pointOf } from "../../../geometry/point.ts";
import { BoxRegion } from "../../../geometry/regions.ts";
import { verticalClearanceOf } from "../../../grid/clearance.ts";
import type { CellMap } from "./cell-map.ts";
import { lifted, nearestFree } from "./picking.ts";

/** Columns along each side that are probed for a ceiling. */
const PROBES = 48;

/** A map is indoors if at some height rooms take up this share of the area that is built on. */
const INDOOR_SHARE = 0.55;

/** Metres above the surface at which a click puts an end, unless the map needs more or has no room. */
const PICK_HEIGHT = { indoors: 1, outdoors: 10 };

/** The box around the obstacles, or the whole map if it has none. */
export function occupiedBounds({ occupiedBoxes, extent }: CellMap): Box {
  if (occupiedBoxes.length === 0) return { min: [0, 0, 0], max: extent };
  const extreme = (pick: typeof Math.min, first: number): number => {
    let found = occupiedBoxes[first];
    for (let at = first; at < occupiedBoxes.length; at += 6) found = pick(found, occupiedBoxes[at]);
    return found;
  };
  return { min: pointOf((axis) => extreme(Math.min, axis)), max: pointOf((axis) => extreme(Math.max, axis + 3)) };
}

/** What to frame and put the axes on: the map, or the obstacles if they float or fill little of it. */
export function focusOf({ extent }: CellMap, occupied: Box): Box {
  const share = distance(occupied.min, occupied.max) / norm(...extent);
  return share < (isFloating(occupied) ? 0.85 : 0.15) ? widened(occupied, extent) : { min: [0, 0, 0], max: extent };
}

function isFloating({ min, max }: Box): boolean {
  return min[2] > max[2] / 12;
}

/** With a margin, as far as the map reaches. */
export function widened({ min, max }: Box, extent: Point): Box {
  const margin = Math.max(distance(min, max) / 30, 4);
  return {
    min: pointOf((axis) => Math.max(min[axis] - margin, 0)),
    max: pointOf((axis) => Math.min(max[axis] + margin, extent[axis])),
  };
}

/** The height, in voxels, at which to cut the ceiling away, or null if the map is mostly outdoors. */
export function findCeilingCut(map: CellMap, occupied: Box): number | null {
  // For each height: the columns that have a room there, and the sum of those rooms' heights.
  const rooms = new Uint32Array(map.frame.size[2]), headroom = new Uint32Array(rooms.length);
  const column = new BoxRegion(), boxes = map.occupiedBoxes;
  let builtOn = 0;
  for (let probe = 0; probe < PROBES ** 2; probe++) {
    const [x, y] = [probe % PROBES, Math.floor(probe / PROBES)].map((step, axis) =>
      Math.floor(along(occupied.min, occupied.max, (step + 0.5) / PROBES)[axis]) + 0.5
    );
    const found: number[] = [];
    map.occupiedIndex.some(column.around([x, y, 0, x, y, rooms.length], 0, 0), (box) => void found.push(box));
    if (found.length > 0) builtOn++;
    for (const [low, high] of roomsBetween(boxes, found, occupied)) {
      for (let z = low; z < high; z++) rooms[z]++, headroom[z] += high - low;
    }
  }
  const most = headroom.reduce((a, b) => Math.max(a, b));
  if (rooms[headroom.indexOf(most)] <= INDOOR_SHARE * builtOn) return null;
  // In the highest storey that is nearly as roomy as any, and low enough to pass under lamps and lintels.
  const top = headroom.findLastIndex((sum) => sum >= 0.75 * most);
  const bottom = headroom.findLastIndex((sum, z) => z < top && sum < 0.5 * most) + 1;
  return Math.ceil(bottom + 0.7 * (top + 1 - bottom));
}

/**
 * The gaps between the boxes of one column. The space under the lowest is a room, whose floor is the map's or was not
 * scanned, only if that box is near the top of something that stands. Otherwise it is under a hollow terrain, or open air.
 */
function roomsBetween(boxes: Boxes, stacked: number[], occupied: Box): [number, number][] {
  const spans = stacked.map((box) => [boxes[6 * box + 2], boxes[6 * box + 5]]).sort(([a], [b]) => a - b);
  const isCeiling = (low: number): boolean => !isFloating(occupied) && low >= 0.75 * occupied.max[2];
  return spans.map(([low], i) => [i > 0 ? spans[i - 1][1] : isCeiling(low) ? 0 : low, low]);
}

/** In metres: well clear of the surface, and well under the height limit and the map's top. */
export function suggestPickHeight(map: CellMap, isIndoors: boolean): number {
  const clearance = verticalClearanceOf(map), top = map.maxHeight ?? map.extent[2] * map.frame.resolution;
  const wanted = Math.max(PICK_HEIGHT[isIndoors ? "indoors" : "outdoors"], 2 * clearance);
  return Number(Math.min(wanted, (clearance + top) / 2).toPrecision(2));
}

/** A start and a goal that a path joins, on opposite sides of the obstacles and `height` up. All are in voxels. */
export function suggestEnds(map: CellMap, occupied: Box, ceiling: number | null, height: number): Point[] | null {
  const { min, max } = occupied;
  const ends = [min, max].map(([x, y]) => {
    // Indoors in the storey that shows, and round a floating structure half way up it.
    const z = ceiling !== null ? ceiling - 0.5 : isFloating(occupied) ? (min[2] + max[2]) / 2 : min[2];
    const point = nearestFree(map, [x, y, z], map.largestPart, ceiling === null && !isFloating(occupied) ? 0.1 : 5);
    if (!point || (ceiling === null && isFloating(occupied))) return point;
    const surface = map.surfaceUnder(point);
    return lifted(map, nearestFree(map, [point[0], point[1], surface + height], map.largestPart, 1)!, height);
  });
  return ends[0] && ends[1] && [ends[0], ends[1]];
}
