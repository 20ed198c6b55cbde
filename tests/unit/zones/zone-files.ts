// Files of zones for the tests, drawn in the metres of a map at PLACE.
import { Globe } from "../../../src/frames/georeference.ts";

export const PLACE = { latitude: 47.4, longitude: 8.5, altitude: 400 };

export const bytesOf = (file) => new TextEncoder().encode(typeof file === "string" ? file : JSON.stringify(file));

/** As a file has it: longitude, then latitude. */
export const degrees = ([x, y], place = PLACE) => new Globe(place).toWgs84([x, y, 0]).slice(0, 2).reverse();

export const rectangle = (x0, y0, x1, y1) => [[x0, y0], [x1, y0], [x1, y1], [x0, y1]];

export const polygon = (rings, place = PLACE) => ({
  type: "Polygon",
  coordinates: rings.map((ring) => [...ring, ring[0]].map((corner) => degrees(corner, place))),
});

export const circle = (centre, radius) => ({
  type: "Point",
  coordinates: degrees(centre),
  extent: { subType: "Circle", radius },
});

export const layer = (lower, lowerReference, upper, upperReference, uom = "m") => ({
  layer: { lower, lowerReference, upper, upperReference, uom },
});

export const feature = (identifier, geometry, properties = {}) => ({
  type: "Feature",
  properties: { identifier, type: "PROHIBITED", ...properties },
  geometry,
});

export const collection = (...features) => bytesOf({ type: "FeatureCollection", features });

export const kml = (body) =>
  `<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>${body}</Document></kml>`;

export const kmlRing = (coordinates) => `<LinearRing><coordinates>${coordinates}</coordinates></LinearRing>`;

export const kmlPolygon = (coordinates, more = "") =>
  `<Polygon>${more}<outerBoundaryIs>${kmlRing(coordinates)}</outerBoundaryIs></Polygon>`;

export const placemark = (name, body) => `<Placemark><name>${name}</name>${body}</Placemark>`;
