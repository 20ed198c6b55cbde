// How near a path or a trajectory comes to the obstacles as they are, before any clearance. Lengths are in metres.
import type { Airspace } from "../airspace/airspace.ts";
import type { Fence } from "../airspace/fence.ts";
import { type Column, columnOf } from "../airspace/keep-out.ts";
import { toVoxels } from "../geometry/grid-frame.ts";
import { extentOf, isCircle, meetsSegment, type Point2 } from "../geometry/outline.ts";
import { along, distance, norm, type Point } from "../geometry/point.ts";
import type { Region } from "../geometry/regions.ts";
import { Segment } from "../geometry/segment.ts";
import { distanceToSegment } from "../geometry/vector.ts";
import type { Sliced } from "../support/sliced.ts";

/** The control points of a Bézier curve. Two make a straight leg. */
export type Curve = readonly Point[];

/** The most by which a curve's distance is understated. A straight leg's is exact. */
const TOLERANCE = 0.002;

/** In voxels: how far past the clearance the first search looks, and the longest part that is measured in one slice. */
const FIRST_REACH = 4, LONGEST_PART = 128;

/** Rounds that narrow a segment to a trillionth of its length. */
const TERNARY_ROUNDS = 68;

const SHAPES_PER_SLICE = 64;

interface BoundedColumn extends Column {
  readonly bounds: readonly number[];
  /** Only its sides count. */
  readonly isFence?: boolean;
}

/**
 * The least distance from some curves to the map's obstacles, blocked unknown space, zones, keep-outs, what scans have
 * found and a request's fence. It is never overstated. With nothing near, it is the length of the map's diagonal.
 */
export function* leastDistanceOf(airspace: Airspace, curves: readonly Curve[], fence?: Fence): Sliced<number> {
  const { bounds, clearance, frame: { resolution } } = airspace.graph, diagonal = distance(bounds.min, bounds.max);
  const columns: BoundedColumn[] = [];
  if (fence && !("zones" in fence)) {
    columns.push({ ...bounded(columnOf({ prism: { polygon: fence } })), isFence: true });
  }
  for (const { shape } of airspace.keepOuts.values()) {
    if (columns.push(bounded(columnOf(shape))) % SHAPES_PER_SLICE === 0) yield;
  }
  for (let reach = clearance + FIRST_REACH * resolution;; reach *= 4) {
    // The true distance is between these two.
    let least = Math.min(reach, diagonal), most = least;
    for (const parts = [...curves]; parts.length > 0; yield) {
      const curve = parts.pop()!, from = curve[0], to = curve.at(-1)!;
      const bulge = Math.max(0, ...curve.slice(1, -1).map((point) => distanceToSegment(point, from, to)));
      if (distance(from, to) + bulge <= LONGEST_PART * resolution) {
        const gap = yield* gapToColumns(columns, from, to, gapToVoxels(airspace, from, to, most + bulge));
        most = Math.min(most, gap + bulge);
        if (gap - bulge >= most - TOLERANCE) {
          least = Math.min(least, gap - bulge);
          continue;
        }
      }
      parts.push(...halvesOf(curve));
    }
    if (most < reach || reach >= diagonal) return Math.max(least, 0);
  }
}

function bounded(column: Column): BoundedColumn {
  const [left, near, right, far] = extentOf(column.outline);
  return { ...column, bounds: [left, near, column.minZ, right, far, column.maxZ] };
}

function halvesOf(curve: Curve): Curve[] {
  const first: Point[] = [], second: Point[] = [];
  for (let row = curve; row.length > 0; row = row.slice(1).map((point, i) => along(row[i], point, 0.5))) {
    first.push(row[0]);
    second.unshift(row.at(-1)!);
  }
  return [first, second];
}

/** No more than `most`. */
function gapToVoxels(
  { graph, occupied, unknown, zones, sensed }: Airspace,
  from: Point,
  to: Point,
  most: number,
): number {
  const { frame } = graph, segment = new Segment().between(toVoxels(frame, from), toVoxels(frame, to));
  let least = most / frame.resolution, last = NaN;
  // An index visits a box right after it has met it, so the region shrinks as the search goes.
  const nearer: Region = { meets: (boxes, at) => (last = segment.gapTo(boxes, at)) < least };
  for (const boxes of [occupied, unknown, zones.index, sensed]) boxes?.some(nearer, () => void (least = last));
  return Math.min(least * frame.resolution, most);
}

function* gapToColumns(columns: readonly BoundedColumn[], from: Point, to: Point, most: number): Sliced<number> {
  const segment = new Segment().between(from, to);
  for (const { bounds, outline, minZ, maxZ, isFence } of columns) {
    if (segment.gapTo(bounds, 0) >= most) continue;
    const apart = (z: number): number => Math.max(minZ - z, z - maxZ, 0);
    // The distance to a convex solid is convex along a segment.
    const measure = (levelGap: (point: Point) => number): void => {
      most = Math.min(
        most,
        leastOfConvex((share) => {
          const point = along(from, to, share);
          return norm(levelGap(point), apart(point[2]), 0);
        }),
      );
    };
    if (isCircle(outline)) {
      measure(([x, y]) => Math.max(norm(x - outline.centre[0], y - outline.centre[1], 0) - outline.radius, 0));
    } else {
      // A prism is nearest on one of its sides, or else straight over or under an end of the segment.
      for (const [x, y, z] of isFence ? [] : [from, to]) {
        if (meetsSegment(outline, [x, y], [x, y])) most = Math.min(most, apart(z));
      }
      for (const [i, corner] of outline.entries()) {
        const a = onFloor(corner), b = onFloor(outline.at(i - 1)!);
        const [x0, x1] = a[0] < b[0] ? [a[0], b[0]] : [b[0], a[0]],
          [y0, y1] = a[1] < b[1] ? [a[1], b[1]] : [b[1], a[1]];
        if (segment.gapTo([x0, y0, minZ, x1, y1, maxZ], 0) >= most) continue;
        measure(([x, y]) => distanceToSegment([x, y, 0], a, b));
        yield;
      }
    }
    yield;
  }
  return most;
}

function onFloor([x, y]: Point2): Point {
  return [x, y, 0];
}

/** Between 0 and 1. */
function leastOfConvex(valueAt: (share: number) => number): number {
  let low = 0, high = 1;
  for (let round = 0; round < TERNARY_ROUNDS; round++) {
    const third = (high - low) / 3;
    if (valueAt(low + third) < valueAt(high - third)) high -= third;
    else low += third;
  }
  return valueAt(low);
}
