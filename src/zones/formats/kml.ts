// KML and KMZ. The elements are read here because converters to GeoJSON lose `altitudeMode` and `extrude`, and skip a
// position that they cannot parse.
import { unzipSync } from "../../deps/fflate.ts";
import { DOMParser, type Element } from "../../deps/xmldom.ts";
import type { Polygon } from "../../geometry/outline.ts";
import { counted } from "../../support/counts.ts";
import { CellpathError, quote } from "../../support/errors.ts";
import { type Geozone, invalidZones, isClosed, type Limits, positionOf, type ZoneFile } from "../zone.ts";
import { decodeZoneText } from "./text.ts";
import { alongGreatCircles } from "./great-circles.ts";
import { limitsIn, type Properties, propertiesOf, zoneWith } from "./properties.ts";

/** Parsed XML takes about twenty times its size. */
const MAX_KML_MB = 64;

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const EXPORT = "Export the file again.";

/** Every KML file in the archive counts, since the main one may link to the others. */
export function readKmz(bytes: Uint8Array): ZoneFile {
  const entries = Object.entries(unpack(bytes)), file: ZoneFile = { zones: [], warnings: [] };
  if (entries.length === 0) throw invalidZones("It is a zip archive with no KML file in it.", "Unpack it first.");
  const names = new Set(entries.map(([path]) => path.split("/").at(-1)));
  const isPacked = (link: string): boolean => !link.includes(":") && names.has(link.split(/[/\\]/).at(-1));
  for (const [, entry] of entries) addDocument(file, parse(entry), isPacked);
  return file;
}

export function readKml(bytes: Uint8Array): ZoneFile {
  refuseLarge(bytes.length);
  const file: ZoneFile = { zones: [], warnings: [] };
  addDocument(file, parse(bytes), () => false);
  return file;
}

function unpack(bytes: Uint8Array): Record<string, Uint8Array> {
  let total = 0;
  try {
    return unzipSync(bytes, {
      filter: ({ name, originalSize }) => {
        if (/\.kmz$/i.test(name)) throw invalidZones(`It holds another archive, ${quote(name)}.`, "Unpack it first.");
        // macOS adds a file of its own beside each.
        if (!/\.kml$/i.test(name) || /(^|\/)\._/.test(name)) return false;
        refuseLarge(total += originalSize);
        return true;
      },
    });
  } catch (error) {
    throw error instanceof CellpathError
      ? error
      : invalidZones("The archive is damaged or cut short.", "Copy it again.");
  }
}

function refuseLarge(bytes: number): void {
  if (bytes <= MAX_KML_MB * 2 ** 20) return;
  throw new CellpathError("too_large", `It has more than ${MAX_KML_MB} MB of KML. Export a smaller area.`);
}

function parse(bytes: Uint8Array): Element {
  let fault = "";
  const parser = new DOMParser({
    // Exporters often use these prefixes without declaring them.
    xmlns: Object.fromEntries(["gx", "kml", "atom", "xsi"].map((prefix) => [prefix, `urn:${prefix}`])),
    onError: (level, message, { locator }) => {
      // An HTML entity in a description does no harm, and nor does a character of another code page.
      if (level !== "fatalError" && /entity|replacement character/i.test(message)) return;
      fault ||= `Line ${locator?.lineNumber ?? 1} is not valid XML: ${quote(message.split("\n")[0], 100)}.`;
      throw new Error(fault);
    },
  });
  let root: Element;
  try {
    root = parser.parseFromString(decodeZoneText(bytes).trim(), "text/xml").documentElement!;
  } catch {
    throw invalidZones(fault || "It is not valid XML.", "Copy the file again if it was cut short, or export it anew.");
  }
  if (["kml", "Document", "Folder", "Placemark"].includes(root.localName!)) return root;
  throw invalidZones(`It is XML of the kind ${quote(root.tagName)}, and not KML.`, "Give KML, KMZ, GeoJSON or ED-269.");
}

function addDocument(file: ZoneFile, root: Element, isPacked: (link: string) => boolean): void {
  for (const placemark of root.localName === "Placemark" ? [root] : within(root, "Placemark")) {
    file.zones.push(readPlacemark(placemark, `zone-${file.zones.length + 1}`));
  }
  const links = within(root, "NetworkLink").map((link) => textOf(within(link, "href")[0])).filter((to) =>
    !isPacked(to)
  );
  if (links.length > 0) {
    file.warnings.push(
      `It has ${counted(links.length, "network link")}, such as ${quote(links[0])}, whose zones are not read. ` +
        "Download what is linked, and give that too.",
    );
  }
  const overlays = within(root, "GroundOverlay").length;
  if (overlays > 0) {
    file.warnings.push(`It has ${counted(overlays, "image overlay")}, not read. Draw any zone there as a polygon.`);
  }
}

function readPlacemark(placemark: Element, place: string): Geozone {
  const data = [...within(placemark, "Data"), ...within(placemark, "SimpleData")]
    .map((item) => [item.getAttribute("name") ?? "", textOf(childOf(item, "value") ?? item)] as const);
  const properties = propertiesOf([...data, ["name", textOf(childOf(placemark, "name"))]]);
  const zone = zoneWith(properties, placemark.getAttribute("id"), place);
  for (const polygon of within(placemark, "Polygon")) {
    const [outers, holes] = ["outerBoundaryIs", "innerBoundaryIs"]
      .map((boundary) => within(polygon, boundary).flatMap((ring) => within(ring, "coordinates")));
    if (outers.length === 0) throw invalidZones(`A polygon of ${quote(zone.id)} has no outer boundary.`, EXPORT);
    for (const outer of outers) addArea(zone, polygon, [outer, ...holes], properties);
  }
  for (const shape of ["LinearRing", "LineString", "Point"].flatMap((kind) => within(placemark, kind))) {
    if (/BoundaryIs$/.test(shape.parentNode!.localName!)) continue;
    for (const coordinates of within(shape, "coordinates")) {
      const { line } = readCoordinates(zone, coordinates);
      if (shape.localName === "LinearRing" || isClosed(line)) addArea(zone, shape, [coordinates], properties);
      else zone.marks.push(line);
    }
  }
  return zone;
}

function addArea(zone: Geozone, shape: Element, boundaries: Element[], properties: Properties): void {
  const read = boundaries.map((coordinates) => readCoordinates(zone, coordinates));
  if (read[0].line.length === 0) throw invalidZones(`A polygon of ${quote(zone.id)} has no corners.`, EXPORT);
  const rings = read.map(({ line }) => line).filter((ring) => ring.length > 0);
  // Limits among its data come before those that it is drawn with.
  const doubts = new Set<string>(), stated = limitsIn(properties, { doubts });
  const hasStated = stated.lower || stated.upper || doubts.size > 0;
  for (const doubt of doubts) zone.doubts.add(doubt);
  const limits = hasStated ? stated : limitsOfShape(zone, shape, Math.max(...read.map(({ top }) => top)));
  zone.volumes.push({ area: { rings }, ...limits });
  // Google Earth draws an edge as a great circle, and a GIS draws it straight in degrees. Both are blocked.
  const curved = rings.map(alongGreatCircles);
  if (curved.some((ring, i) => ring.length > rings[i].length)) {
    zone.volumes.push({ area: { rings: curved }, ...limits });
  }
}

/** Only an extruded shape is a volume: from the ground up to its highest corner. One on the ground has no top. */
function limitsOfShape(zone: Geozone, shape: Element, highest: number): Limits {
  const mode = textOf(childOf(shape, "altitudeMode"));
  if (mode === "" || mode.startsWith("clampTo")) return {};
  const offsets = within(shape, "altitudeOffset").map((offset) => Number(textOf(offset)));
  const metres = highest + Math.max(0, ...offsets);
  const above = mode === "absolute" ? "sea" : /^relativeTo(Ground|SeaFloor)$/.test(mode) ? "ground" : null;
  const isExtruded = /^(1|true)$/i.test(textOf(childOf(shape, "extrude")));
  if (above && isExtruded && metres > 0) return { upper: { metres, above } };
  const fault = !above
    ? `the altitude mode ${quote(mode)} is not known`
    : metres > 0
    ? "a polygon that is not extruded may be a floor or a top"
    : "a polygon has no altitude";
  zone.doubts.add(`${fault}, so every height is blocked.`);
  return {};
}

/** Tuples of longitude, latitude and perhaps altitude. Google Earth allows spaces around the commas. */
function readCoordinates(zone: Geozone, coordinates: Element): { line: Polygon; top: number } {
  const tuples = textOf(coordinates).split(",").map((part) => part.trim()).join(",").match(/\S+/g) ?? [];
  const owner = `the zone ${quote(zone.id)}`;
  let top = -Infinity;
  const line = tuples.map((tuple) => {
    const parts = tuple.split(",");
    if (parts.length < 2 || parts.length > 3 || !parts.every((part) => NUMBER.test(part))) {
      throw invalidZones(
        `The position ${quote(tuple)} of ${owner}, from line ${coordinates.lineNumber}, cannot be read.`,
        "Write each like 8.52,47.37,0, with a space before the next.",
      );
    }
    top = Math.max(top, Number(parts[2] ?? 0));
    return positionOf(Number(parts[0]), Number(parts[1]), owner);
  });
  return { line, top };
}

/** The elements of one kind at any depth, whatever their prefix. */
function within(parent: Element, kind: string): Element[] {
  return [...parent.getElementsByTagNameNS("*", kind)];
}

function childOf(parent: Element, kind: string): Element | undefined {
  return [...parent.childNodes].find(({ localName }) => localName === kind) as Element | undefined;
}

function textOf(element: Element | undefined): string {
  return element?.textContent?.trim() ?? "";
}
