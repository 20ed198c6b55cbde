// Zones that are sent to a service are cut to its map. One more keep-out, far underground, records that map's bounds,
// so the record is saved, moved and removed as the zones are.
import type { Box, Point } from "../geometry/point.ts";
import type { Obstacle, Shape } from "./keep-out.ts";

/** No zone's keep-out has this id, since only a number follows the second colon of those. */
export const ZONE_EXTENT_ID = "zone:sent-for:map";

export const ZONES_OUTDATED = "The zones were sent for a map that does not cover this one, so parts of them may be " +
  "missing. Send them again with cellpath zones.";

/** Metres under the map. */
const DEPTH = 1e6;

/** Metres. A change of georeference moves a box by about this much in rounding. */
const TOLERANCE = 1e-3;

export function zoneExtentFor({ min, max }: Box): Obstacle {
  const sunk = ([x, y, z]: Point): Point => [x, y, z - DEPTH];
  return { id: ZONE_EXTENT_ID, box: { min: sunk(min), max: sunk(max) } };
}

/** Whether zones with this record are whole in a map. In a map with turned axes the record is no longer a box. */
export function coversMap({ box }: Shape, bounds: Box): boolean {
  const { min, max } = zoneExtentFor(bounds).box!;
  return !!box && min.every((low, axis) => box.min[axis] <= low + TOLERANCE && box.max[axis] >= max[axis] - TOLERANCE);
}
