// ED-269, and GeoJSON with or without ED-318's additions: a `layer` of limits, and the `extent` that makes a circle.
import { METRES_PER_UNIT } from "../../crs/units.ts";
import type { Point2, Polygon } from "../../geometry/outline.ts";
import { entriesOf, fieldOf } from "../../maps/io/json.ts";
import { quote } from "../../support/errors.ts";
import { type Area, type Geozone, invalidZones, isClosed, type Limits, positionOf, type ZoneFile } from "../zone.ts";
import { limitsIn, limitsOfLayer, type Properties, propertiesOf, unitIn, zoneWith } from "./properties.ts";

const LISTS = ["features", "UASZoneList", "UASZones", "uasZones"];
const GEOMETRY = /^((Multi)?(Point|LineString|Polygon)|GeometryCollection)$/;

/** Systems in degrees that are within two metres of WGS 84. */
const IN_DEGREES = /(CRS:?84h?|\b(4326|4979|4258|4937|4269))$/i;

const MAX_NESTING = 16;

/** Metres. A larger circle is past the reach of a local plane. */
const MAX_RADIUS = 3e6;

const EXPORT = "Export the file again.";

/** Whether parsed JSON is meant as zones, and not as a list of keep-outs. */
export function holdsZones(json: unknown): boolean {
  if (Array.isArray(json)) return json.some((item) => !Array.isArray(item) && holdsZones(item));
  return [...LISTS, "geometry", "geometries", "coordinates"].some((key) => fieldOf(json, key) !== undefined);
}

/** @throws CellpathError `invalid_map`. */
export function readJsonZones(json: unknown): ZoneFile {
  const file: ZoneFile = { zones: [], warnings: [] };
  const visit = (value: unknown, depth: number): void => {
    if (depth > MAX_NESTING) throw invalidZones("Its collections are nested too deeply.", EXPORT);
    if (Array.isArray(value)) return value.forEach((item) => visit(item, depth + 1));
    refuseOtherSystem(value);
    if (fieldOf(value, "exceededTransferLimit") || fieldOf(fieldOf(value, "properties"), "exceededTransferLimit")) {
      throw invalidZones("The server that wrote it says that it left zones out.", "Download a smaller area.");
    }
    const lists = LISTS.map((key) => fieldOf(value, key)).filter((list) => list !== undefined);
    if (lists.length > 0) return lists.forEach((list) => visit(list, depth + 1));
    const place = `zone-${file.zones.length + 1}`;
    file.zones.push(Array.isArray(fieldOf(value, "geometry")) ? readEd269(value, place) : readFeature(value, place));
  };
  visit(json, 0);
  return file;
}

function readEd269(value: unknown, place: string): Geozone {
  const zone = zoneWith(propertiesOf(entriesOf(value)), undefined, place);
  for (const volume of fieldOf(value, "geometry") as unknown[]) {
    const properties = propertiesOf(entriesOf(volume)), limits = limitsIn(properties, zone);
    const outline = properties.get("horizontalprojection");
    if (fieldOf(outline, "type") !== "Circle") {
      addGeometry(zone, outline, () => limits);
      continue;
    }
    const isInFeet = unitIn(properties) === METRES_PER_UNIT.ft;
    if (isInFeet) {
      zone.doubts.add("the radius is taken in feet, as uomDimensions says. Check that it is not in metres.");
    }
    const centre = fieldOf(outline, "center") ?? fieldOf(outline, "coordinates");
    const area = circleOf(zone, centre, fieldOf(outline, "radius"), isInFeet ? METRES_PER_UNIT.ft : 1);
    zone.volumes.push({ area, ...limits });
  }
  return zone;
}

function readFeature(value: unknown, place: string): Geozone {
  const isBare = GEOMETRY.test(`${fieldOf(value, "type")}`), geometry = isBare ? value : fieldOf(value, "geometry");
  if (geometry === undefined) {
    throw invalidZones(
      `It is not ED-269, ED-318 or GeoJSON: ${place.replace("zone-", "item ")} has no geometry.`,
      "Give a file of zones.",
    );
  }
  const properties = propertiesOf(entriesOf(fieldOf(value, "properties")));
  const zone = zoneWith(properties, fieldOf(value, "id"), place);
  const layer = properties.get("layer"), hasLayer = typeof layer === "object";
  const limits = (): Limits => hasLayer ? limitsOfLayer(layer, zone) : limitsIn(properties, zone);
  if (geometry !== null) addGeometry(zone, geometry, limits, properties);
  return zone;
}

/** `inherited` gives the limits for a geometry with no layer of its own. */
function addGeometry(
  zone: Geozone,
  geometry: unknown,
  inherited: () => Limits,
  properties?: Properties,
  depth = 0,
): void {
  refuseOtherSystem(geometry);
  const type = fieldOf(geometry, "type"), layer = fieldOf(geometry, "layer");
  const limits = (): Limits => layer ? limitsOfLayer(layer, zone) : inherited();
  if (typeof type !== "string" || !GEOMETRY.test(type) || depth > MAX_NESTING) {
    const found = typeof type === "string" ? `of the type ${quote(type)}` : "with no type";
    throw invalidZones(`The zone ${quote(zone.id)} has a geometry ${found}.`, "Make it a polygon or a circle.");
  }
  if (type === "GeometryCollection") {
    for (const part of listOf(zone, fieldOf(geometry, "geometries"))) {
      addGeometry(zone, part, limits, properties, depth + 1);
    }
    return;
  }
  const coordinates = listOf(zone, fieldOf(geometry, "coordinates"));
  const add = (area: Area): void => void zone.volumes.push({ area, ...limits() });
  // Web maps save a circle as a point with a radius among its properties.
  const extent = fieldOf(geometry, "extent"), radius = fieldOf(extent, "radius") ?? properties?.get("radius");
  for (const part of type.startsWith("Multi") ? coordinates : [coordinates]) {
    if (type.endsWith("Polygon")) {
      const rings = listOf(zone, part).map((ring) => lineOf(zone, ring)).filter((ring) => ring.length > 0);
      if (rings.length > 0) add({ rings });
    } else if (type.endsWith("LineString")) {
      const line = lineOf(zone, part);
      if (isClosed(line)) add({ rings: [line] });
      else zone.marks.push(line);
    } else if (extent || radius !== undefined) add(circleOf(zone, part, radius, 1));
    else zone.marks.push(lineOf(zone, [part]));
  }
}

function circleOf(zone: Geozone, centre: unknown, radius: unknown, unit: number): Area {
  const metres = numberOf(radius) * unit;
  if (metres > 0 && metres <= MAX_RADIUS) return { centre: lineOf(zone, [centre])[0], radius: metres };
  throw invalidZones(
    `The circle of the zone ${quote(zone.id)} has no sound radius.`,
    `Give it a number above 0, of at most ${MAX_RADIUS / 1000} km.`,
  );
}

function lineOf(zone: Geozone, positions: unknown): Polygon {
  const owner = `the zone ${quote(zone.id)}`;
  return listOf(zone, positions).map((position): Point2 => {
    const [longitude, latitude] = listOf(zone, position);
    return positionOf(numberOf(longitude), numberOf(latitude), owner);
  });
}

/** Published files often have their numbers in quotes. */
function numberOf(value: unknown): number {
  return typeof value === "number" ? value : typeof value === "string" && value.trim() ? Number(value) : NaN;
}

function listOf(zone: Geozone, value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  throw invalidZones(`The coordinates of the zone ${quote(zone.id)} are not nested as its type requires.`, EXPORT);
}

function refuseOtherSystem(owner: unknown): void {
  const crs = fieldOf(owner, "crs"), properties = fieldOf(crs, "properties");
  const name = `${fieldOf(properties, "name") ?? fieldOf(properties, "code") ?? crs}`;
  if (!crs || IN_DEGREES.test(name)) return;
  throw invalidZones(
    `Its coordinates are in ${quote(name)}, and zones must be in WGS 84.`,
    "Convert it: ogr2ogr -f GeoJSON -t_srs EPSG:4326 zones.geojson FILE",
  );
}
