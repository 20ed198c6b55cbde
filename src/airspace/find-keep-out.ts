// Which live keep-out or built zone is in the way. Each function gives its id, and points are in metres.
import { ON_FACE, toVoxels } from "../geometry/grid-frame.ts";
import { clamp, type Point } from "../geometry/point.ts";
import type { Airspace } from "./airspace.ts";
import { touchesShape } from "./keep-out.ts";

export type KeepOuts = Pick<Airspace, "graph" | "keepOuts" | "zones">;

/** In voxels. A path that leaves free space is reported this near to where it does. */
const NEAR = 100 * ON_FACE;

/** One that a segment, which may be a single point, enters or touches. */
export function keepOutTouching(
  { graph: { frame }, keepOuts, zones }: KeepOuts,
  a: Point,
  b: Point,
): string | undefined {
  return zones.touchedBy(toVoxels(frame, a), toVoxels(frame, b)) ??
    keepOuts.entries().find(([, { shape }]) => touchesShape(shape, a, b))?.[0];
}

/** One that blocks a voxel, itself or by its clearance. */
export function keepOutBlocking({ keepOuts, zones }: KeepOuts, voxel: readonly number[]): string | undefined {
  return zones.blocking(voxel) ?? keepOuts.entries().find(([, { cutter }]) => cutter?.blocks(voxel))?.[0];
}

/** One that a point is in, or else one that blocks a voxel within `near` voxels of the point. */
export function keepOutAt(airspace: KeepOuts, point: Point, near: number = NEAR): string | undefined {
  const { frame } = airspace.graph, at = toVoxels(frame, point);
  const low = at.map((c, axis) => clamp(Math.floor(c - near), 0, frame.size[axis]));
  const high = at.map((c, axis) => clamp(Math.ceil(c + near), 0, frame.size[axis]));
  const isInMap = low.every((c, axis) => c < high[axis]);
  return keepOutTouching(airspace, point, point) ??
    (isInMap ? keepOutBlocking(airspace, [...low, ...high]) : undefined);
}

/** `the keep-out "crane"`, or `the zone "LSXX" ("City")`. */
export function describeKeepOut({ keepOuts, zones }: KeepOuts, id: string): string {
  return keepOuts.has(id) ? `the keep-out "${id}"` : zones.describe(id);
}
