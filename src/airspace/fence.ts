import { type Circle, isCircle, meetsSegment, type Outline, type Point2, type Polygon } from "../geometry/outline.ts";
import { along, norm, type Point } from "../geometry/point.ts";
import type { Cutter } from "./cutting/cutter.ts";
import { cutterFor, cutterForFence } from "./cutting/make-cutter.ts";
import { Clearance } from "../grid/clearance.ts";
import type { Sliced } from "../support/sliced.ts";
import type { GridFrame } from "../geometry/grid-frame.ts";

/** Metres by which a polygon may differ from the circle that it stands for: the step of MAVLink's coordinates. */
const ROUNDNESS = 0.01, MAX_SIDES = 4096;

/** Halvings that find where a leg crosses a fence, to a billionth of its length. */
const HALVINGS = 30;

/** An area to stay in or out of, at every height. As in PX4 and ArduPilot, a vehicle must be in all inclusion zones. */
export interface Zone {
  readonly isInclusion: boolean;
  readonly outline: Outline;
}

/** Zones, and the metres to keep from their edges. A polygon is short for one inclusion zone with no margin. */
export type Fence = Polygon | { readonly zones: readonly Zone[]; readonly margin: number };

/** Polygons are compared by their corners, since each request brings its own copy. */
export function isSameFence(a: Fence | undefined, b: Fence | undefined): boolean {
  if (a === b || !a || !b || "zones" in a || "zones" in b) return a === b;
  return a.length === b.length && a.every(([x, y], i) => x === b[i][0] && y === b[i][1]);
}

/**
 * The cutters that block what a fence shuts out.
 *
 * @throws CellpathError `too_large`.
 */
export function* fenceCutters(fence: Fence, frame: GridFrame, maxGaps: number): Sliced<Cutter[]> {
  if (!("zones" in fence)) return [yield* cutterForFence(fence, frame, maxGaps)];
  const { zones, margin } = fence, cutters: (Cutter | null)[] = [];
  const clearance = new Clearance({ clearance: margin, frame });
  const keepOut = (outline: Outline): Sliced<Cutter | null> =>
    cutterFor(isCircle(outline) ? { cylinder: outline } : { prism: { polygon: outline } }, frame, clearance, maxGaps);
  for (const { outline, isInclusion } of zones) {
    if (!isInclusion) cutters.push(yield* keepOut(outline));
    else if (isCircle(outline)) {
      const polygon = inscribed({ ...outline, radius: Math.max(outline.radius - margin, 0) });
      cutters.push(yield* cutterForFence(polygon, frame, maxGaps));
    } else {
      cutters.push(yield* cutterForFence(outline, frame, maxGaps));
      if (margin > 0) cutters.push(yield* keepOut(hollow(outline)));
    }
  }
  return cutters.filter((cutter) => cutter !== null);
}

/** Where a path first breaks a zone, or touches its edge. Heights play no part, and may be unknown. */
export function firstBreach<Kind extends Zone>(
  zones: readonly Kind[],
  path: readonly Point[],
): { zone: Kind; point: Point } | null {
  for (let i = 1; i < path.length; i++) {
    const a = path[i - 1], b = path[i];
    const brokenBy = (share: number): Kind | undefined =>
      zones.find((zone) => breaks(zone, flat(a), flat(along(a, b, share))));
    if (!brokenBy(1)) continue;
    let low = 0, high = brokenBy(0) ? 0 : 1;
    for (let step = 0; step < HALVINGS && low < high; step++) {
      if (brokenBy((low + high) / 2)) high = (low + high) / 2;
      else low = (low + high) / 2;
    }
    return { zone: brokenBy(high)!, point: along(a, b, high) };
  }
  return null;
}

/** The polygon with its corners on a circle. */
export function inscribed({ centre: [x, y], radius }: Circle): Polygon {
  const sides = Math.min(Math.ceil(Math.PI * Math.sqrt(radius / (2 * ROUNDNESS))) + 3, MAX_SIDES);
  return Array.from({ length: sides }, (_, i) => {
    const angle = 2 * Math.PI * i / sides;
    return [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
  });
}

/** A polygon's edges alone: round and back again, with the way back shifted to give it an area. */
function hollow(polygon: Polygon): Polygon {
  const ring = [...polygon, polygon[0]];
  return [...ring, ...ring.toReversed().map(([x, y]): Point2 => [x + ROUNDNESS, y + ROUNDNESS])];
}

function breaks({ outline, isInclusion }: Zone, a: Point2, b: Point2): boolean {
  if (!isInclusion) return meetsSegment(outline, a, b);
  if (isCircle(outline)) {
    return [a, b].some(([x, y]) => norm(x - outline.centre[0], y - outline.centre[1], 0) >= outline.radius);
  }
  return !meetsSegment(outline, a, a) || outline.some((corner, i) => meetsSegment([corner, outline.at(i - 1)!], a, b));
}

function flat([x, y]: Point): Point2 {
  return [x, y];
}
