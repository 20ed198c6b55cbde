import { counted } from "../../../support/counts.ts";
import type { MapSource } from "../../io/map-source.ts";
import { damaged, type ReadMap, type ReadSettings } from "../../reader.ts";
import { ClassSummary, GROUND_CLASS, isBareEarth } from "../../voxelise/clouds/bare-earth.ts";
import { BATCH_POINTS, holdsData, type PointVisitor } from "../../voxelise/clouds/cloud.ts";
import { LeftOut } from "../../voxelise/clouds/left-out.ts";
import { voxeliseCloud } from "../../voxelise/clouds/voxelise-cloud.ts";
import { checkRoom, forEachBatch } from "../common/records.ts";
import { type LasHeader, type LasRecords, readLasHeader } from "./las-header.ts";

const LOW_NOISE = 7, HIGH_NOISE = 18;

/** In the file's units. Ground that stays this close to zero was levelled, and not measured so. */
const LEVELLED_GROUND = 0.05;

/** What one pass over the records counts and measures. */
interface ScanStatistics {
  withheld: number;
  noise: number;
  /** The farthest that a point classed as ground is from height 0. */
  groundReach?: number;
  readonly leftOut: LeftOut;
  /** How far the farthest point, and the first, lie outside the header's bounds, in the file's units. */
  excess: number;
  firstExcess?: number;
}

/** Reads LAS 1.0 to 1.4, compressed or not. */
export async function readLas(source: MapSource, settings: ReadSettings): Promise<ReadMap> {
  const header = readLasHeader(source);
  settings.note(
    `version 1.${header.minorVersion}, point format ${header.format}${header.laszip ? ", compressed" : ""}`,
  );
  const records = header.laszip
    ? await (await import("./laz.ts")).lazRecords(source, header)
    : plainRecords(source, header);
  const classes = new ClassSummary();
  let statistics: ScanStatistics;
  return voxeliseCloud({
    declared: header.declared,
    scan: (visit) => void (statistics = scan(header, records, settings.keepNoise ?? false, classes, visit)),
    scanBareEarth: (visit) => void scan(header, records, false, classes, visit, true),
    afterFirstScan() {
      reportClasses(statistics, header, settings);
      checkBounds(statistics, header, settings);
    },
    classes,
    leftOut: () => statistics.leftOut,
  }, settings);
}

function plainRecords(source: MapSource, { records, end }: LasHeader): LasRecords {
  checkRoom(records, end);
  const used = records.start + records.count * records.length, spare = (end - used) / records.length;
  if (Number.isInteger(spare) && holdsData(source, used, end)) {
    throw damaged(
      `Its header counts ${counted(records.count, "point")}, but it holds ${counted(spare, "point")} more.`,
    );
  }
  return { length: records.length, forEachBatch: (visit) => forEachBatch(source, records, visit) };
}

function scan(
  { format, minorVersion, scale, offset, bounds }: LasHeader,
  records: LasRecords,
  keepsNoise: boolean,
  classes: ClassSummary,
  visit: PointVisitor,
  isBareEarthOnly = false,
): ScanStatistics {
  const statistics: ScanStatistics = { withheld: 0, noise: 0, leftOut: new LeftOut(), excess: 0 };
  const xyz = new Float64Array(3 * BATCH_POINTS);
  // Formats 0 to 5 keep the flags in the class's byte, except in LAS 1.0, which has none.
  const [classAt, classBits, withheldBit] = format > 5
    ? [16, 0xff, 0x04]
    : minorVersion > 0
    ? [15, 0x1f, 0x80]
    : [15, 0xff, 0];
  const [scales, offsets, min, max] = [scale, offset, bounds.min, bounds.max].map((point) => Float64Array.from(point));
  records.forEachBatch((view, count, share) => {
    let kept = 0, excess = statistics.excess;
    for (let at = 0, end = count * records.length; at < end; at += records.length) {
      const kind = view.getUint8(at + classAt) & classBits;
      if (isBareEarthOnly && !isBareEarth(kind)) continue;
      const isWithheld = (view.getUint8(at + 15) & withheldBit) !== 0,
        isNoise = kind === LOW_NOISE || kind === HIGH_NOISE;
      const first = 3 * kept;
      for (let axis = 0; axis < 3; axis++) {
        xyz[first + axis] = view.getInt32(at + 4 * axis, true) * scales[axis] + offsets[axis];
      }
      if (isWithheld) statistics.withheld++;
      else if (isNoise) statistics.noise++;
      if ((isWithheld || isNoise) && !keepsNoise) {
        statistics.leftOut.add(xyz[first], xyz[first + 1], xyz[first + 2]);
        continue;
      }
      classes.add(kind);
      if (kind === GROUND_CLASS) {
        statistics.groundReach = Math.max(statistics.groundReach ?? 0, Math.abs(xyz[first + 2]));
      }
      for (let axis = 0; axis < 3; axis++) {
        const value = xyz[first + axis];
        if (value < min[axis] || value > max[axis]) excess = Math.max(excess, min[axis] - value, value - max[axis]);
      }
      statistics.firstExcess ??= excess;
      kept++;
    }
    statistics.excess = excess;
    visit(xyz, kept, share);
  });
  return statistics;
}

function reportClasses(statistics: ScanStatistics, { declared }: LasHeader, settings: ReadSettings): void {
  const { note, warn, keepNoise, crs, groundAltitude } = settings, fate = keepNoise ? "kept" : "left out";
  if (statistics.withheld > 0) note(`${counted(statistics.withheld, "withheld point")} ${fate}`);
  if (statistics.noise > 0) note(`${counted(statistics.noise, "point")} classed as noise ${fate}`);
  if (statistics.groundReach === undefined) return;
  const isOnEarth = crs ? crs.toLowerCase() !== "none" : declared.wkt || declared.geoKeys;
  if (isOnEarth && statistics.groundReach <= LEVELLED_GROUND && groundAltitude === undefined) {
    warn(
      "All its ground is at height 0, so its heights seem to be above the ground and not above sea level. Build from " +
        "a file with true heights, or give --ground-altitude if the site is level.",
    );
  }
}

function checkBounds(statistics: ScanStatistics, { bounds, scale, laszip }: LasHeader, { warn }: ReadSettings): void {
  const rounding = 2 * Math.max(...scale.map(Math.abs));
  if (statistics.excess <= rounding) return;
  // LAZ has no checksum. Its first point is stored as it is, and damage sends those after it far off.
  const longest = Math.max(...bounds.max.map((high, axis) => high - bounds.min[axis]));
  if (laszip && statistics.firstExcess! <= rounding && longest > 0 && statistics.excess > longest) {
    throw damaged("Its points unpack to places far outside its header's bounds, so they are damaged.");
  }
  warn(
    `Its points reach ${Number(statistics.excess.toPrecision(3))} of its units outside the bounds in its header. ` +
      "The map follows the points: check that the file is not damaged.",
  );
}
