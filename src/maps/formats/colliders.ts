import type { Georeference } from "../../frames/georeference.ts";
import { type Box, boxAround, pointOf } from "../../geometry/point.ts";
import { MAX_REACH } from "../../grid/grid-size.ts";
import { counted } from "../../support/counts.ts";
import { CellpathError, quote } from "../../support/errors.ts";
import { roundedOut } from "../crop.ts";
import type { MapSource } from "../io/map-source.ts";
import { TextRows } from "../io/text-rows.ts";
import { CUT_SHORT_FIX, invalidMap, type ReadMap, type ReadSettings, unsuitableOption } from "../reader.ts";
import { voxeliseBoxes } from "../voxelise/voxelise-boxes.ts";
import { warnOfScaleInComments } from "./common/scale-comments.ts";
import { checkBoxCount, checkDecimalMarks, checkGrouping, warnOfMissingLineEnding } from "./common/text-checks.ts";
import type { MapFormat } from "./map-format.ts";

const COLUMNS = ["posX", "posY", "posZ", "halfSizeX", "halfSizeY", "halfSizeZ"];

/** Columns that cannot move a box or change its size. */
const HARMLESS_COLUMN =
  /^(|#|no|n|unnamed.*|.*id|index|name|label|type|class|kind|notes?|remarks?|comments?|description|colou?r|[rgba])$/;

/** Degrees, about 0.1 m. The file gives six decimals. */
const SAME_PLACE = 1e-6;

type Home = Pick<Georeference, "latitude" | "longitude">;

interface Heading {
  readonly home?: Home;
  /** The field of each of `COLUMNS`, and how many fields a row has. */
  readonly columns: readonly number[];
  readonly width: number;
  /** The names of other columns that may matter. */
  readonly unread?: readonly string[];
}

/** The boxes of Udacity's flying car course: a line `lat0 …, lon0 …`, a header, then each box's centre and half size. */
export const collidersFormat: MapFormat = {
  name: "colliders CSV",
  options: ["groundAltitude", "axes"],
  recognises: ({ text }) =>
    /^[\s"#]*(lat0|lon0)[\s"=:,;]+[-+.\d]/i.test(text) || /^[^#\r\n]*\bhalf[ _]?size[ _]?x\b/im.test(text),
  read: readColliders,
};

function readColliders(source: MapSource, settings: ReadSettings): ReadMap {
  const rows = new TextRows(source), heading = readHeading(rows), isNorthFirst = listsNorthFirst(heading, settings);
  const georeference = georeferenceOf(heading, settings), boxes: Box[] = [];
  let isEnded: boolean;
  do {
    checkBoxCount(boxes.push(readBox(rows, heading, isNorthFirst)));
    isEnded = rows.isEnded;
  } while (rows.advance());
  checkDecimalMarks(rows);
  checkGrouping(rows);
  if (!isEnded) warnOfMissingLineEnding(settings);
  warnOfScaleInComments(source, settings);
  warnOfUnused(heading, boxes, settings);
  settings.note(counted(boxes.length, "box", "boxes"));
  settings.note(isNorthFirst ? "x is east (posY) and y is north (posX)" : "x is posX and y is posY");
  const whole = roundedOut(aboveGround(boxes), settings.resolution ?? 1);
  return { ...voxeliseBoxes(whole, boxes, settings), georeference, isOutdoors: true };
}

function warnOfUnused({ unread = [] }: Heading, boxes: readonly Box[], { warn }: ReadSettings): void {
  if (unread.length > 0) {
    warn(
      `It has columns that are not read: ${unread.slice(0, 8).map((name) => quote(name, 30)).join(", ")}. ` +
        "If they move or size the boxes, work them into the other six. If not, remove them.",
    );
  }
  const buried = boxes.filter(({ max }) => max[2] < 0).length;
  if (buried > 0) {
    warn(`Left out ${counted(buried, "box", "boxes")} wholly below z = 0, the ground. Check that posZ points up.`);
  }
}

/** Reads up to the first box, and leaves it as the current row. */
function readHeading(rows: TextRows): Heading {
  let home: Home | undefined, header: Omit<Heading, "home"> | undefined;
  while (rows.advance()) {
    const line = rows.text(), comment = rows.comments.at(-1) ?? "";
    if (/^"?(lat0|lon0)\b/i.test(comment)) home ??= parseHome(comment, "The comment above the header");
    if (/\b(lat0|lon0)\b/i.test(line)) home = parseHome(line, rows.describe());
    else if (header || rows.isNumber(0)) return { home, ...header ?? { columns: [0, 1, 2, 3, 4, 5], width: 6 } };
    else if (/pos[ _]?x|half/i.test(line)) header = parseHeader(rows);
    else if (home) throw notAHeader(rows);
  }
  throw invalidMap("The file lists no box.", CUT_SHORT_FIX);
}

function parseHome(line: string, subject: string): Home {
  const [latitude, longitude] = ["lat0", "lon0"].map((name) => {
    const match = new RegExp(`${name}[\\s"=:,;]+([-+]?\\d+(?:[.,]\\d+)?)[\\s",;]*(?:l(?:at|on)0|#|$)`, "i").exec(line);
    return Number(match?.[1].replace(",", "."));
  });
  if (Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180) return { latitude, longitude };
  throw invalidMap(`${subject} does not give a place on Earth.`, `Write signed degrees: "lat0 37.5, lon0 -122.25".`);
}

function parseHeader(rows: TextRows): Omit<Heading, "home"> {
  const names = rows.fields().map((name) => name.toLowerCase().replace(/[ _]|\(m\)|\[m\]/g, ""));
  const wanted = COLUMNS.map((name) => name.toLowerCase()), columns = wanted.map((name) => names.indexOf(name));
  if (columns.some((field, i) => field < 0 || names.lastIndexOf(wanted[i]) !== field)) throw notAHeader(rows);
  const turned = names.find((name) =>
    /^(rot|yaw|pitch|roll|theta|heading|azimuth|bearing|angle|quat|q[wxyz]$|orientation)/.test(name)
  );
  if (turned) {
    throw invalidMap(`${rows.describe()} gives the boxes a rotation, which is not read.`, "Export them as a mesh.");
  }
  if (rows.rowSeparator !== " ") rows.separator = rows.rowSeparator;
  const unread = rows.fields().filter((_, field) => !columns.includes(field) && !HARMLESS_COLUMN.test(names[field]));
  return { columns, width: names.length, unread };
}

function notAHeader(rows: TextRows): CellpathError {
  return invalidMap(`${rows.describe()} does not name the six columns once each.`, `Write "${COLUMNS.join(",")}".`);
}

function readBox(rows: TextRows, { columns, width }: Heading, isNorthFirst: boolean): Box {
  if (rows.count > width) {
    throw invalidMap(
      `${rows.describe()} has ${rows.count} values, and a box has ${width}.`,
      "Correct the line. Decimal commas need semicolons between the values.",
    );
  }
  const values = columns.map((field) => rows.finite(field)), order = isNorthFirst ? [1, 0, 2] : [0, 1, 2];
  if (values.slice(3).some((half) => half < 0) || values.some((value) => Math.abs(value) > MAX_REACH / 2)) {
    throw invalidMap(
      `${rows.describe()} has a negative half size, or a value too large to be metres.`,
      "Correct the line.",
    );
  }
  const corner = (side: number) => pointOf((axis) => values[order[axis]] + side * values[3 + order[axis]]);
  return { min: corner(-1), max: corner(1) };
}

function listsNorthFirst({ home }: Heading, { axes }: ReadSettings): boolean {
  if (axes === "xyz" || axes === "yxz") return axes === "yxz";
  if (axes) {
    throw unsuitableOption("axes", "must be yxz for boxes whose posX is north, or else xyz.");
  }
  if (home) return true;
  throw invalidMap(
    `The file has no "lat0, lon0" line, so it is not known whether posX is north.`,
    "Give --axes yxz if posX is north and posY is east, or --axes xyz to keep them as x and y.",
  );
}

function georeferenceOf({ home }: Heading, settings: ReadSettings): Georeference | undefined {
  const { georeference: given, groundAltitude } = settings;
  if (given && groundAltitude !== undefined && groundAltitude !== given.altitude) {
    throw invalidMap("--ground-altitude and the altitude of --georeference disagree.", "Give only one of them.");
  }
  if (!home) {
    if (given || groundAltitude === undefined) return given;
    throw invalidMap(
      `The file has no "lat0, lon0" line for the altitude to go with.`,
      "Give --georeference in its place.",
    );
  }
  if (
    given && Math.max(Math.abs(given.latitude - home.latitude), Math.abs(given.longitude - home.longitude)) > SAME_PLACE
  ) {
    throw invalidMap(
      `The file puts its origin at ${home.latitude}, ${home.longitude}, and --georeference puts it elsewhere.`,
      "Give --ground-altitude in place of --georeference.",
    );
  }
  const altitude = groundAltitude ?? given?.altitude;
  if (altitude === undefined) {
    settings.warn(
      "The file does not say how high the ground is, so it was put at sea level, and altitudes above sea level will " +
        "be wrong. Give --ground-altitude.",
    );
  }
  return { ...home, altitude: altitude ?? 0 };
}

/** The box around all, from the ground at z = 0. A box that is sunk into the ground opens no space below it. */
function aboveGround(boxes: readonly Box[]): Box {
  const { min: [x, y], max } = boxAround(boxes.flatMap(({ min, max }) => [min, max]));
  if (max[2] <= 0) {
    throw invalidMap(
      "Every box is at or below z = 0, which is the ground.",
      "Write posZ as the height above the ground.",
    );
  }
  return { min: [x, y, 0], max };
}
