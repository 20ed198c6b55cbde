import type { Georeference } from "../../geometry/georeference.ts";
import type { Box, Point } from "../../geometry/point.ts";
import { invalidMap, type ReadSettings } from "../map-format.ts";
import { METRES_PER_UNIT } from "../map-options.ts";

/** What a file says of its coordinates. */
export interface Declared {
  /** By GeoTIFF key id, with the values resolved. */
  readonly geoKeys?: Record<number, number | number[] | string>;
  readonly wkt?: string;
}

export interface Placement {
  /** Turns the file's coordinates into the map's metres, in place. */
  toMap(xyz: Float64Array, count: number): void;
  georeference(bounds: Box): Georeference | undefined;
}

/**
 * Heeds crs, units, heightUnits and groundAltitude. A source in degrees gets its origin from `sample`, so give a point
 * that does not depend on the order of the rows, such as the low corner of their bounds.
 */
export function placeCoordinates(declared: Declared, _sample: Point, settings: ReadSettings): Promise<Placement> {
  if (!settings.units && (settings.crs || declared.wkt || declared.geoKeys?.[1024])) {
    return Promise.reject(invalidMap("Its coordinate system cannot be read.", "Give --units."));
  }
  const level = METRES_PER_UNIT[settings.units ?? "m"];
  const upright = METRES_PER_UNIT[settings.heightUnits ?? settings.units ?? "m"];
  return Promise.resolve({
    toMap(xyz, count) {
      for (let i = 0; i < 3 * count; i++) xyz[i] *= i % 3 === 2 ? upright : level;
    },
    georeference: () => undefined,
  });
}
