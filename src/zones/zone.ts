// What every reader of zones gives. Positions are [longitude, latitude] in WGS 84 degrees, as the files have them.
import type { Point2, Polygon } from "../geometry/outline.ts";
import { CellpathError } from "../support/errors.ts";

export interface Limit {
  readonly metres: number;
  readonly above: "ground" | "sea" | "ellipsoid";
}

/** Left out, a limit is beyond any map. */
export interface Limits {
  readonly lower?: Limit;
  readonly upper?: Limit;
}

/** An outer ring and then its holes, with edges that are straight in degrees; or a circle with a radius in metres. */
export type Area = { readonly rings: readonly Polygon[] } | { readonly centre: Point2; readonly radius: number };

export interface Volume extends Limits {
  readonly area: Area;
}

export interface Geozone {
  readonly id: string;
  readonly name: string;
  /** False only if the file says that flight there is free. */
  readonly restricts: boolean;
  readonly volumes: Volume[];
  /** What could not be taken as it stands, and what was done instead. Each follows a list of zones and a colon. */
  readonly doubts: Set<string>;
  /** Its points and open lines, which enclose nothing. */
  readonly marks: Polygon[];
}

export interface ZoneFile {
  readonly zones: Geozone[];
  /** Whole sentences on what the file holds that is no zone. */
  readonly warnings: string[];
}

export function emptyZone(id: string, name: string, restricts = true): Geozone {
  return { id, name, restricts, volumes: [], doubts: new Set(), marks: [] };
}

/** Both parts are whole sentences. */
export function invalidZones(cause: string, fix: string): CellpathError {
  return new CellpathError("invalid_map", `${cause} ${fix}`);
}

/** `owner` is how messages name the zone. @throws CellpathError `invalid_map`. */
export function positionOf(longitude: number, latitude: number, owner: string): Point2 {
  if (Math.abs(longitude) <= 360 && Math.abs(latitude) <= 90) return [longitude, latitude];
  if (!Number.isFinite(longitude) || !Number.isFinite(latitude)) {
    throw invalidZones(`A position of ${owner} is not two numbers.`, "Write each as longitude, then latitude.");
  }
  throw invalidZones(
    `The position ${longitude}, ${latitude} of ${owner} is not a longitude and then a latitude.`,
    Math.abs(longitude) <= 90 && Math.abs(latitude) <= 360
      ? "Swap the two in every position."
      : "Convert the file to degrees: ogr2ogr -f GeoJSON -t_srs EPSG:4326 zones.geojson FILE",
  );
}

/** A line that ends where it began is how many people draw an area. */
export function isClosed(line: Polygon): boolean {
  return line.length > 3 && line[0][0] === line.at(-1)![0] && line[0][1] === line.at(-1)![1];
}
