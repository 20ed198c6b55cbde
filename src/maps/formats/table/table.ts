import type { Declared } from "../../../crs/reference.ts";
import { counted } from "../../../support/counts.ts";
import { quote } from "../../../support/errors.ts";
import type { MapSource } from "../../io/map-source.ts";
import { TextRows } from "../../io/text-rows.ts";
import { warnOfFrameIn } from "../../placement/header-comments.ts";
import { damaged, invalidMap, type ReadMap, type ReadSettings } from "../../reader.ts";
import { ClassSummary, isBareEarth, namesClass } from "../../voxelise/clouds/bare-earth.ts";
import { Batcher, type PointVisitor, truncationWarning } from "../../voxelise/clouds/cloud.ts";
import { voxeliseCloud } from "../../voxelise/clouds/voxelise-cloud.ts";
import { angleIn, layoutOf, parseName, type TableLayout } from "./table-layout.ts";
import { hasNoPosition } from "./table-rows.ts";
import { checkGrouping } from "../common/text-checks.ts";

/** The model type is geographic, and the system EPSG:4326. */
const WGS_84: Declared = { geoKeys: { 1024: 2, 2048: 4326 } };

const ELEVATION = /(^|[^a-z])(ele|elev(ation)?|alt(itude)?)($|[^a-z])|^up$/;

/** Reads XYZ, CSV and PTS text. */
export function readTable(source: MapSource, settings: ReadSettings): Promise<ReadMap> {
  const layout = layoutOf(source, settings),
    names = layout.names && layout.columns.map((column) => layout.names![column]);
  const shown = layout.columns.map((column, axis) => names ? quote(names[axis], 30) : column + 1);
  settings.note(`x, y and z from columns ${shown.join(", ")}`);
  const given = names ? withUnitsIn(names, settings) : settings;
  if (layout.unitAbove && !given.units && !given.heightUnits) {
    settings.warn(`A line above its points says ${quote(layout.unitAbove)}. If they are not in metres, give --units.`);
  }
  warnOfFrameIn(layout.linesAbove, settings);
  if (!settings.columns) warnOfSecondHeight(layout, settings);
  const classes = new ClassSummary();
  return voxeliseCloud({
    classes,
    declared: names && isInDegrees(names) ? WGS_84 : undefined,
    scan: (visit) => scan(source, layout, classes, visit),
    scanBareEarth: (visit) => void scan(source, layout, classes, visit, true),
  }, given);
}

/** z may be the height of a mast whose foot is at the elevation, or the other way round. */
function warnOfSecondHeight({ names = [], columns }: TableLayout, { warn }: ReadSettings): void {
  const unread = names.find((name, index) => !columns.includes(index) && ELEVATION.test(parseName(name).stem));
  if (!unread) return;
  warn(
    `Its column ${quote(unread)} is not read, and heights come from ${quote(names[columns[2]])}. ` +
      "Give --columns to say which holds the points' heights.",
  );
}

function isInDegrees(names: string[]): boolean {
  const [x, y] = names.map(angleIn);
  if (x < 0 && y < 0) return false;
  if (x === 0 && y === 1) return true;
  throw invalidMap(
    `Its x and y would be ${quote(names[0])} and ${quote(names[1])}.`,
    "Give --columns the longitude, the latitude and the height, in that order.",
  );
}

/** The settings, with the units that the columns' names give where the options give none. */
function withUnitsIn(names: string[], settings: ReadSettings): ReadSettings {
  if (settings.units) return settings;
  const [x, y, z] = names.map(parseName), isTurned = !(settings.up ?? "z").endsWith("z");
  const unknown = x.unknownUnit ?? y.unknownUnit ?? (settings.heightUnits ? undefined : z.unknownUnit);
  if (unknown || x.unit !== y.unit || z.unit === "degrees" || (isTurned && z.unit !== x.unit)) {
    throw invalidMap(
      `The units of its columns ${quote(names.join(","))} are unknown or differ.`,
      "Give them with --units.",
    );
  }
  if (x.unit && !["m", "degrees"].includes(x.unit) && !z.unit && !settings.heightUnits) {
    throw invalidMap(`Its columns ${quote(names.join(","))} give no unit for the heights.`, "Give --height-units.");
  }
  return { ...settings, units: x.unit === "degrees" ? undefined : x.unit, heightUnits: settings.heightUnits ?? z.unit };
}

/** Gives a warning if the file may be cut short. */
function scan(
  source: MapSource,
  layout: TableLayout,
  classes: ClassSummary,
  visit: PointVisitor,
  isBareEarthOnly = false,
): string | undefined {
  const { columns: [x, y, z], width, isRagged } = layout, last = Math.max(x, y, z);
  const classColumn = layout.names?.findIndex(namesClass) ?? -1;
  const rows = new TextRows(source), batcher = new Batcher(visit, () => rows.offset / source.size);
  let points = 0, promised = layout.count, endWarning: string | undefined;
  rows.separator = layout.separator;
  while (rows.advance()) {
    if (rows.lineNumber < layout.firstLine) continue;
    // A PTS file may hold several scans, each after its count.
    if (rows.count === 1 && points === promised) {
      promised += rows.finite(0);
      continue;
    }
    if (rows.count > width || (rows.count < width && !isRagged)) {
      const cause = `${rows.describe()} has ${counted(rows.count, "value")} in place of ${width}.`;
      const mayGroup = rows.count > width && /\d[, ]\d{3}\b/.test(rows.text());
      throw mayGroup
        ? invalidMap(cause, "If its numbers group thousands, export them with no grouping.")
        : damaged(cause);
    }
    const kind = classColumn >= 0 && rows.isNumber(classColumn) ? rows.number(classColumn) : NaN;
    const isSkipped = isBareEarthOnly && !isBareEarth(kind);
    if (isSkipped || (rows.isEmpty(x) && hasNoPosition(rows, layout.columns))) batcher.add(NaN, NaN, NaN);
    else batcher.add(rows.number(x), rows.number(y), rows.number(z));
    if (rows.mixesDecimalMarks) {
      throw invalidMap(
        `${rows.describe()} makes it a file of both points and commas in numbers, and one may group thousands.`,
        "Export it with one decimal mark and no grouping.",
      );
    }
    points++;
    if (classColumn >= 0) classes.add(kind);
    endWarning = truncationWarning(rows, last);
  }
  checkGrouping(rows);
  if (promised !== undefined && promised !== points) {
    throw damaged(`A line above its points counts ${promised}, but it holds ${counted(points, "point")}.`);
  }
  batcher.flush();
  return endWarning;
}
