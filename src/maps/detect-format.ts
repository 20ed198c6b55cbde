import { quote } from "../support/errors.ts";
import { boxWorldFormat } from "./box-world.ts";
import { CLOUD_FORMATS } from "./clouds/formats.ts";
import { GEO_FORMATS } from "./geo/formats.ts";
import { LineScanner } from "./line-scanner.ts";
import { invalidMap, type MapFormat, type Opening } from "./map-format.ts";
import type { MapSource } from "./map-source.ts";
import { MODEL_FORMATS } from "./models/formats.ts";
import { movingAiFormat } from "./moving-ai.ts";
import { octomapBtFormat, octomapOtFormat } from "./octomap.ts";
import { decodeText, toUtf8 } from "./text-encoding.ts";

/** The first to recognise a file reads it, so formats with a fixed first line come before looser ones. */
const FORMATS: readonly MapFormat[] = [
  octomapBtFormat,
  octomapOtFormat,
  movingAiFormat,
  ...GEO_FORMATS,
  boxWorldFormat,
  ...MODEL_FORMATS,
  ...CLOUD_FORMATS,
];

const SUPPORTED = `one of: ${FORMATS.map(({ name }) => name).join(", ")}`;

/** Room for a licence in comments above the first statement. */
const OPENING_BYTES = 1 << 16;

/** Files that are easily given in place of a map, with the signs that tell them and what to do instead. */
const LOOKALIKES: readonly { kind: string; matches: (opening: Opening) => boolean; fix?: string }[] = [
  {
    kind: "a Moving AI scenario, which lists queries",
    matches: ({ text }) => /^version\s+\d\s+.*\.3dmap/.test(text),
    fix: "Give the .3dmap file named on its second line.",
  },
  {
    kind: "a cell graph, which is already built",
    matches: ({ text }) => /^.{0,16}cellpath-graph/s.test(text),
    fix: "Give it to plan, serve or inspect, and give build the map that it came from.",
  },
  { kind: "a zip archive", matches: ({ text }) => text.startsWith("PK\x03\x04"), fix: "Unpack it first." },
  { kind: "a tar archive", matches: ({ bytes }) => has(bytes, 257, "ustar"), fix: "Unpack it first." },
  {
    kind: "compressed with bzip2, xz, 7-Zip or Zstandard, or twice with gzip",
    matches: ({ bytes }) =>
      ["BZh91AY&SY", "\xfd7zXZ", "7z\xbc\xaf", "(\xb5/\xfd", "\x1f\x8b\x08"].some((mark) => has(bytes, 0, mark)),
    fix: "Unpack it first.",
  },
  {
    kind: "an E57 scan",
    matches: ({ text }) => text.startsWith("ASTM-E57"),
    fix: "Convert it to LAS or PLY, with PDAL or CloudCompare.",
  },
  {
    kind: "a glTF, OFF, FBX or COLLADA model",
    matches: ({ text }) => /^(glTF|C?N?OFF\s|Kaydara FBX|<[^]{0,200}COLLADA)/.test(text),
    fix: "Export it as OBJ, STL or PLY.",
  },
  {
    kind: "an Esri ASCII grid",
    matches: ({ text }) => /^ncols\s+\d+\s+nrows\s/i.test(text),
    fix: "Convert it to GeoTIFF, with gdal_translate.",
  },
  {
    kind: "a Git LFS pointer, not the file itself",
    matches: ({ text }) => text.startsWith("version https://git-lfs"),
    fix: `Run "git lfs pull" where it came from.`,
  },
];

/**
 * Works out a map's format from its content.
 *
 * @throws CellpathError `invalid_map`, saying what the file is instead where that can be told.
 */
export function detectFormat(source: MapSource): MapFormat {
  const opening = openingOf(source);
  if (opening.text === "") throw invalidMap("The file is empty.", `Give ${SUPPORTED}.`);
  const lookalike = LOOKALIKES.find(({ matches }) => matches(opening));
  if (lookalike) throw invalidMap(`The file is ${lookalike.kind}.`, lookalike.fix ?? `Convert it to ${SUPPORTED}.`);
  const format = FORMATS.find((candidate) => candidate.recognises(opening));
  if (format) return format;
  throw invalidMap(
    `The file starts with ${quote(opening.firstStatement || opening.text, 40)}, as no known map format does.`,
    `Give ${SUPPORTED}.`,
  );
}

function has(bytes: Uint8Array, offset: number, mark: string): boolean {
  return String.fromCharCode(...bytes.subarray(offset, offset + mark.length)) === mark;
}

function openingOf(source: MapSource): Opening {
  const bytes = source.read(0, OPENING_BYTES), lines = new LineScanner(toUtf8(bytes));
  return {
    bytes,
    size: source.size,
    text: decodeText(bytes).trimStart(),
    firstStatement: lines.advance() ? lines.text() : "",
  };
}
