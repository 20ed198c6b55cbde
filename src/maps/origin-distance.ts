import { type Box, clamp, norm } from "../geometry/point.ts";
import { invalidMap } from "./reader.ts";

/** Metres from its origin to the nearest part of a map. Most sites in a national grid are past the second. */
const WARNING_DISTANCE = 10_000, MAX_DISTANCE = 100_000;

/**
 * For a map that has no place on Earth but the origin that the user gave. A survey's coordinates, taken as metres from
 * a point on the site, would put its missions in another country.
 *
 * @throws CellpathError `invalid_map`.
 */
export function checkOriginDistance({ min, max }: Box, warn: (message: string) => void): void {
  const distance = norm(clamp(0, min[0], max[0]), clamp(0, min[1], max[1]), 0);
  if (distance <= WARNING_DISTANCE) return;
  const cause = `The map lies ${
    Math.round(distance / 1000)
  } km from its point (0, 0), which is what --georeference places.`;
  const fix =
    "If its coordinates are in UTM or another projected system, give that with --crs in place of --georeference.";
  if (distance > MAX_DISTANCE) throw invalidMap(cause, fix);
  warn(`${cause} ${fix}`);
}
