import { overlap } from "../geometry/boxes.ts";
import { type Box, type Point, pointOf } from "../geometry/point.ts";
import type { OptionalParts } from "../graph/optional-parts.ts";
import { zoneListOf } from "../graph/zone-list.ts";

/** The most zones that are named, and the most characters of a name. More would cover the map. */
const MAX_NAMES = 20, MAX_NAME_LENGTH = 40;

export interface NamedZone {
  /** A user's text. */
  readonly name: string;
  /** Where to write it, in voxels: the middle of the zone's top. */
  readonly top: Point;
}

/** The zones that a graph was built with, as far as they lie in a window of whole voxels. */
export function namedZones(graph: OptionalParts, { min, max }: Box): NamedZone[] {
  const window = [...min, ...max];
  let at = 0;
  return (zoneListOf(graph)?.used ?? []).flatMap(({ id, name, boxes }) => {
    const low = [...max], high = [...min];
    for (const end = at + 6 * boxes; at < end; at += 6) {
      const box = graph.zoneBoxes!.subarray(at, at + 6);
      if (!overlap(box, window)) continue;
      for (const axis of [0, 1, 2]) {
        low[axis] = Math.min(low[axis], Math.max(box[axis], min[axis]));
        high[axis] = Math.max(high[axis], Math.min(box[axis + 3], max[axis]));
      }
    }
    const top = pointOf((axis) => axis === 2 ? high[2] : (low[axis] + high[axis]) / 2);
    return low[0] < high[0] ? [{ name: [...name || id].slice(0, MAX_NAME_LENGTH).join(""), top }] : [];
  }).slice(0, MAX_NAMES);
}
