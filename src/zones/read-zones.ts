import { MAX_JSON_MB, parseJson } from "../maps/io/json.ts";
import { decodeText } from "../maps/io/text-encoding.ts";
import { loadBesideBundle } from "../support/assets.ts";
import { CellpathError, quote, quotePath } from "../support/errors.ts";
import { readWholeFile } from "../support/files.ts";
import { field, message } from "../support/message.ts";
import { holdsZones, readJsonZones } from "./formats/json-zones.ts";
import { decodeZoneText } from "./formats/text.ts";
import { type Geozone, invalidZones, type ZoneFile } from "./zone.ts";

/** A file's zones, with what messages call the file. */
export interface NamedZoneFile extends ZoneFile {
  readonly label: string;
}

/** The zones of some files. No two have the same id: a second "A" becomes "A#2". */
export interface ZoneSet {
  readonly files: readonly NamedZoneFile[];
  readonly exempt: ReadonlySet<string>;
  /** Metres from the ellipsoid up to sea level. Its table is large, so it is here only if a limit needs it. */
  readonly geoid?: (latitude: number, longitude: number) => number;
}

const START_BYTES = 4096;

export function readZoneBytes(path: string): Promise<Uint8Array> {
  return readWholeFile(path, MAX_JSON_MB * 2 ** 20, "Export a smaller area.");
}

/** Whether a file is meant as zones, though it may not be valid. */
export function isZoneFile(bytes: Uint8Array): boolean {
  if (isZip(bytes) || isXml(bytes)) return true;
  const text = decodeText(bytes);
  try {
    return holdsZones(JSON.parse(text));
  } catch {
    return /"(features|geometry|coordinates)"\s*:/.test(text);
  }
}

/**
 * Reads ED-269, ED-318, GeoJSON, KML and KMZ files, from paths or bytes. `exempt` are the ids of zones that do not count.
 *
 * @throws CellpathError `file_error`, `too_large`, `invalid_map` or `invalid_request`.
 */
export async function readZones(
  sources: readonly (string | Uint8Array)[],
  exempt: readonly string[] = [],
): Promise<ZoneSet> {
  const files = await readFiles(sources), zones = files.flatMap((file) => file.zones);
  const ids = new Set(exempt.map((id) => id.normalize()));
  for (const id of ids) refuseUnknownId(id, zones);
  const needsGeoid = zones.some(({ volumes }) =>
    volumes.some(({ lower, upper }) => lower?.above === "ellipsoid" || upper?.above === "ellipsoid")
  );
  return { files, exempt: ids, ...needsGeoid && { geoid: await loadGeoid() } };
}

/** A bundle has the table in a file of its own, since parsing it would slow the start of every command. */
async function loadGeoid(): Promise<ZoneSet["geoid"]> {
  const loading = import.meta.url
    ? import("../deps/egm96.ts")
    : loadBesideBundle("geoid.mjs", (url) => import(url.href));
  return (await loading).meanSeaLevel;
}

function refuseUnknownId(id: string, zones: readonly Geozone[]): void {
  if (zones.some((zone) => zone.id === id)) return;
  const plain = (text: string): string => text.toLowerCase().replace(/^zone:|[^\p{L}\d]/gu, "");
  const similar = zones.find((zone) => plain(zone.id) === plain(id) || plain(zone.name) === plain(id));
  const fix = similar
    ? `Did you mean ${quote(similar.id, Infinity)}?`
    : zones.length > 0
    ? `Ids here look like ${quote(zones[0].id)}.`
    : "Give the file that has it.";
  throw new CellpathError(
    "invalid_request",
    message`${field("exempt")} names ${quote(id)}, which is no zone's id. ${fix}`,
  );
}

async function readFiles(sources: readonly (string | Uint8Array)[]): Promise<NamedZoneFile[]> {
  const files: NamedZoneFile[] = [], uses = new Map<string, number>();
  const withOwnId = (zone: Geozone): Geozone => {
    let id = zone.id;
    while (uses.has(id)) {
      uses.set(zone.id, uses.get(zone.id)! + 1);
      id = `${zone.id}#${uses.get(zone.id)}`;
    }
    uses.set(id, 1);
    return { ...zone, id };
  };
  for (const [i, source] of sources.entries()) {
    const label = typeof source === "string" ? quotePath(source) : `zones[${i}]`;
    const bytes = typeof source === "string" ? await readZoneBytes(source) : source;
    const { zones, warnings } = await parse(bytes).catch((error) => {
      if (!(error instanceof CellpathError)) throw error;
      throw new CellpathError(error.code, `Cannot read zones from ${label}. ${error.message}`);
    });
    files.push({ label, zones: zones.map(withOwnId), warnings });
  }
  return files;
}

async function parse(bytes: Uint8Array): Promise<ZoneFile> {
  const file = await parseFormat(bytes), { zones, warnings } = file;
  if (zones.length + warnings.length > 0 && zones.every(({ volumes }) => volumes.length === 0)) {
    throw invalidZones("It has no polygon and no circle.", warnings[0] ?? "Points and open lines enclose nothing.");
  }
  return file;
}

async function parseFormat(bytes: Uint8Array): Promise<ZoneFile> {
  if (isZip(bytes)) return (await import("./formats/kml.ts")).readKmz(bytes);
  if (isXml(bytes)) return (await import("./formats/kml.ts")).readKml(bytes);
  const text = decodeZoneText(bytes), start = text.trimStart().slice(0, 20);
  if (/^[^[{/`]/.test(start)) {
    throw invalidZones(`It starts with ${quote(start)}.`, "Give ED-269, ED-318, GeoJSON, KML or KMZ.");
  }
  return readJsonZones(parseJson(text, invalidZones));
}

function isZip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] < 8;
}

function isXml(bytes: Uint8Array): boolean {
  return /^\s*</.test(decodeText(bytes.subarray(0, START_BYTES)));
}
