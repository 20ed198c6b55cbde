import { finestResolution, type GridFrame } from "../../../geometry/grid-frame.ts";
import { type Box, formatPoint, longestSide, pointOf, sidesOf } from "../../../geometry/point.ts";
import type { BitGrid } from "../../../grid/bit-grid.ts";
import { coveringSize, fitsGrid, MAX_REACH, paddedVoxels } from "../../../grid/grid-size.ts";
import { counted } from "../../../support/counts.ts";
import { cropMap, grownBy, keptPart } from "../../crop.ts";
import { invalidMap, type ReadMap, type ReadSettings } from "../../reader.ts";
import type { Surface } from "../../surface.ts";
import { warnOfCoarseDefault } from "../default-resolution.ts";
import { checkColumns, fillBelow, reachOfFill, UNSEEN_METRES } from "../fill-below.ts";
import { Peaks, withUnseenAsHoles } from "../surfaces/top-surface.ts";
import { rotateToZUp } from "../up-axis.ts";
import { AerialScanDetector } from "./aerial.ts";
import { type Cloud, metres } from "./cloud.ts";
import { DensePart } from "./dense-part.ts";
import { warnOfLeftOut } from "./left-out.ts";
import { placeCloud, type PlacedCloud } from "./place-cloud.ts";
import { gridAround, PointRasteriser } from "./point-rasteriser.ts";
import { isWatertightAmongOutliers, sealingResolution } from "./sealing.ts";
import { warnOfWires } from "./wires.ts";

/** A default resolution is a power of two. It is no finer than this many metres, unless the cloud is under 8 m long. */
const FINEST_DEFAULT = 0.125, VOXELS_ALONG = 64;

/** The most voxels that a default resolution gives a cloud, and that it may come to with its outliers. */
const DEFAULT_VOXELS = 2 ** 26, DEFAULT_VOXELS_WITH_OUTLIERS = 2 ** 28;

/** Metres. Rounding below this is lost in any scanner's own error. */
const NOTABLE_STEP = 0.05;

/** Metres. Points this far apart are more likely in a smaller unit. */
const SUSPECT_RESOLUTION = 16;

/** Where all the points need voxels of so many metres, and so many times those of the dense part, the latter are taken. */
const COARSE_RESOLUTION = 2, COARSER_THAN_DENSE = 4;

/** The share of voxels that --min-points may clear without a warning. */
const MAX_NOISE = 0.25;

/** Metres. It gives a flat cloud some thickness, so that a crop can intersect it. */
const PADDING = 1e-3;

/** Metres from the nearest point on the ground, up to which the ground under a roof or a canopy is bridged. */
const HIDDEN_GROUND_REACH = 50;

interface ResolutionChoice {
  readonly resolution: number;
  /** The part that it was chosen for, if not the whole. */
  readonly dense?: Box;
}

/**
 * Reads the cloud once for its bounds, once more if a resolution must be chosen, and once to mark its voxels.
 *
 * @throws CellpathError `invalid_map` or `too_large`.
 */
export async function voxeliseCloud(cloud: Cloud, settings: ReadSettings): Promise<ReadMap> {
  const passes = settings.resolution === undefined ? 3 : 2;
  const inPass = (pass: number): ReadSettings => ({
    ...settings,
    report: (share) => settings.report((pass + share) / passes),
  });
  const points = await placeCloud(cloud, inPass(0)), { extremes, steps } = points, { core } = extremes;
  if (settings.site?.role !== "ground") cloud.classes?.warnOfBareEarth(settings);
  if (Math.max(...core.max, ...core.min.map((low) => -low)) > MAX_REACH) {
    throw invalidMap(
      `Its points reach from ${formatPoint(core.min)} to ${formatPoint(core.max)}, over ${MAX_REACH} m from zero.`,
      "Check that the file is not damaged, or give its --units.",
    );
  }
  const { resolution, dense = core }: ResolutionChoice = settings.resolution === undefined
    ? defaultResolution(points, inPass(1))
    : { resolution: settings.resolution };
  warnOfCoarseDefault(resolution, settings);
  const whole = boundsToKeep(points, resolution, settings), kept = gridAround(whole, resolution, settings);
  const { frame, bounds } = settings.fillBelow ? gridToFill(whole, resolution, settings) : kept;
  if (settings.fillBelow) checkColumns(frame.size);

  const rasteriser = new PointRasteriser(frame, {
    minPoints: settings.minPoints,
    points: extremes.count,
    steps,
    columnHeight: settings.fillBelow ? sidesOf(extremes.bounds)[2] : undefined,
  });
  const detector = new AerialScanDetector(dense, extremes.count), { report } = inPass(passes - 1);
  const bareEarth = settings.site?.role ? bareEarthOf(cloud, points, frame, settings) : undefined;
  // With --min-points a column's highest point may be noise.
  const peaks = settings.site && !bareEarth && (settings.minPoints ?? 1) === 1 ? new Peaks(frame) : null;
  points.scan((xyz, count, share) => {
    rasteriser.add(xyz, count);
    detector.add(xyz, count);
    peaks?.add(xyz, count);
    report(share);
  });
  warnOfSteps(points, settings);
  const map = {
    frame,
    bounds,
    occupied: rasteriser.occupied,
    unknown: null,
    georeference: points.placement.georeference(kept.bounds),
    surface: bareEarth ?? peaks?.toSurface(settings.site!.allowance),
  };
  if (rasteriser.occupied.isAll(0, 0, 0, 0, ...frame.size)) refuseEmpty(settings);
  reportNoise(rasteriser, settings);
  const leftOut = cloud.leftOut?.();
  if (leftOut?.count) {
    const { count, sample } = leftOut;
    rotateToZUp(sample, sample.length / 3, settings.up);
    points.placement.toMap(sample, sample.length / 3);
    warnOfLeftOut(map, { count, sample }, extremes.count, settings);
  }
  warnOfWires(rasteriser.occupied, frame, settings);
  if (rasteriser.below) return filledBelow(map, rasteriser.below, kept.bounds, settings);

  if (settings.resolution !== undefined || (settings.minPoints ?? 1) > 1) warnOfLeaks(map, settings);
  const isOutdoors = detector.isAerial;
  if (isOutdoors || detector.lacksWalls || (cloud.classes?.hasGround && detector.isWide)) {
    settings.warn(
      "It looks like a scan from the air, which has roofs and ground but few walls, so paths may pass under them. " +
        "Give --fill-below to make all below the surface solid.",
    );
  }
  return { ...map, isOutdoors };
}

/** The ground under a terrain model's roofs and trees. Undefined if its highest points have to serve. */
function bareEarthOf(
  { classes }: Cloud,
  { scanBareEarth }: PlacedCloud,
  frame: GridFrame,
  { site, note, warn }: ReadSettings,
): Surface | undefined {
  if (!classes?.hasOthers) return undefined;
  if (!classes.hasGround || !scanBareEarth) {
    warn(
      `${classes.hasGround ? "Points of this format are not picked by class" : "No point is classed as ground"}, so ` +
        "its highest points count as the ground, and paths may be too high over roofs and trees. Unless it has none, " +
        "give a file of the ground alone.",
    );
    return undefined;
  }
  note("the ground from the points that are classed so");
  const peaks = new Peaks(frame);
  scanBareEarth((xyz, count) => peaks.add(xyz, count));
  return peaks.toSurface(site!.allowance, HIDDEN_GROUND_REACH);
}

function defaultResolution(
  { scan, extremes, steps, placement }: PlacedCloud,
  settings: ReadSettings,
): ResolutionChoice {
  const { core } = extremes, kept = settings.window ? keptPart(grownBy(extremes.bounds, PADDING), settings) : core;
  const fitting = 2 ** Math.floor(Math.log2(longestSide(kept) / VOXELS_ALONG)) || FINEST_DEFAULT;
  let finest = Math.max(Math.min(fitting, FINEST_DEFAULT), 2 ** -10);
  while (finest < finestResolution(grownBy(kept, PADDING)) || !fits(kept, finest, DEFAULT_VOXELS)) finest *= 2;

  const { frame } = gridAround(kept, finest, {}),
    rasteriser = new PointRasteriser(frame, { points: extremes.count, steps });
  const density = new DensePart(frame);
  scan((xyz, count, share) => {
    rasteriser.add(xyz, count);
    density.add(xyz, count);
    settings.report(share);
  });
  const sealing = sealingResolution(rasteriser.occupied, frame), resolution = sealing ?? Math.max(2 * fitting, finest);
  const dense = resolution >= Math.max(COARSE_RESOLUTION, COARSER_THAN_DENSE * finest) &&
    density.of(rasteriser.occupied);
  const denseSealing = dense && sealingResolution(dense.voxels, frame, isWatertightAmongOutliers);
  if (denseSealing && COARSER_THAN_DENSE * denseSealing <= resolution) {
    settings.note("resolution chosen for the dense part of the points");
    settings.warn(
      `Its points are too sparse for voxels of ${denseSealing} m outside its dense part, so paths may pass through ` +
        `walls there. To keep only that part, give ${cropTo(dense.bounds)}.`,
    );
    return { resolution: denseSealing, dense: dense.bounds };
  }
  if (sealing !== undefined) settings.note("resolution chosen for the spacing of the points");
  else if (!settings.fillBelow && (settings.minPoints ?? 1) === 1) settings.warn(leakWarning(resolution, undefined));
  if (sealing !== undefined && sealing >= SUSPECT_RESOLUTION && !settings.units && !placement.isOnEarth) {
    settings.warn(`Taken as metres, its points need voxels of ${sealing} m. If they are in mm or cm, give --units.`);
  }
  return { resolution };
}

function fits(box: Box, resolution: number, mostVoxels: number): boolean {
  const covering = coveringSize(sidesOf(box), resolution), size = pointOf((axis) => covering[axis] + 1);
  return fitsGrid(size) && paddedVoxels(size) <= mostVoxels;
}

/** An outlier may be a real obstacle, so only a crop or a count of points leaves it out. */
function boundsToKeep({ extremes }: PlacedCloud, resolution: number, settings: ReadSettings): Box {
  const { core } = extremes, bounds = extremes.boundsWithoutNoise(settings.minPoints ?? 1, resolution);
  if (settings.window || sidesOf(bounds).every((length, axis) => length === sidesOf(core)[axis])) return bounds;
  const cause = `A few points lie far from the rest, and stretch the map from ${formatPoint(bounds.min)} to ${
    formatPoint(bounds.max)
  }.`;
  const fix = `To leave them out, give ${cropTo(core)}.`;
  if (!fits(bounds, resolution, settings.resolution ? Infinity : DEFAULT_VOXELS_WITH_OUTLIERS)) {
    throw invalidMap(cause, fix);
  }
  settings.warn(`${cause} ${fix}`);
  return bounds;
}

function cropTo({ min, max }: Box): string {
  return `--crop ${[...min.map(Math.floor), ...max.map((high) => Math.floor(high) + 1)].join(",")}`;
}

function refuseEmpty({ window, minPoints = 1 }: ReadSettings): void {
  if (window || minPoints === 1) return;
  throw invalidMap(
    `No voxel holds ${counted(minPoints, "point")}.`,
    "Give a lower --min-points or a coarser --resolution.",
  );
}

function reportNoise({ noise: { voxels, share } }: PointRasteriser, { note, warn }: ReadSettings): void {
  if (voxels > 0) note(`${counted(voxels, "voxel")} with too few points left out`);
  if (share <= MAX_NOISE) return;
  warn(
    `--min-points clears ${Math.round(100 * share)}% of the voxels that hold a point, which may take walls and wires ` +
      "with the noise. If so, give a lower count or a coarser --resolution.",
  );
}

/** A column at the crop's side may take its height from one outside. */
function gridToFill(whole: Box, resolution: number, { window }: ReadSettings): ReturnType<typeof gridAround> {
  if (!window) return gridAround(whole, resolution, {});
  const { min, max } = grownBy(window, reachOfFill(resolution) * resolution);
  return gridAround(whole, resolution, {
    window: { min: [min[0], min[1], window.min[2]], max: [max[0], max[1], window.max[2]] },
  });
}

function filledBelow(wide: ReadMap, below: BitGrid, kept: Box, settings: ReadSettings): ReadMap {
  const { window, site, note, warn } = settings;
  const solid = { ...wide, unknown: fillBelow(wide.occupied, below, wide.frame.resolution) };
  const cropped = window ? cropMap(solid, kept, 0) : solid, [width, depth, layers] = cropped.frame.size;
  const map = {
    ...cropped,
    ...wide.surface && { surface: withUnseenAsHoles(wide.surface.on(cropped.frame), cropped) },
  };
  note("filled below the surface");
  let unseen = 0;
  for (let y = 0; y < depth; y++) map.unknown?.forEachRun(y, layers - 1, (first, end) => unseen += end - first);
  if (unseen === 0) return { ...map, unknown: null, isOutdoors: true };
  // The site warns of holes in its ground, which --unknown does not open.
  if (site?.role === "ground") return { ...map, isOutdoors: true };
  warn(
    `${Math.ceil(100 * unseen / (width * depth))}% of the ground is over ${UNSEEN_METRES} m from any point, so the ` +
      "space above it is unknown. If it is open water or otherwise clear, give --unknown free.",
  );
  return { ...map, isOutdoors: true };
}

function warnOfSteps({ steps }: PlacedCloud, { warn }: ReadSettings): void {
  const step = Math.max(...steps), axis = "xyz"[steps.indexOf(step)];
  if (step < NOTABLE_STEP) return;
  warn(
    `Its coordinates are 32-bit floats, which round ${axis} to steps of ${metres(step)} here, so an obstacle may be ` +
      `${metres(step / 2)} from its points. Allow for that in --clearance, or export 64-bit or local coordinates.`,
  );
}

function warnOfLeaks({ occupied, frame }: ReadMap, settings: ReadSettings): void {
  const { clearance = 0, verticalClearance = clearance, warn } = settings, sealing = sealingResolution(occupied, frame);
  if (sealing === frame.resolution || (sealing !== undefined && Math.min(clearance, verticalClearance) >= sealing)) {
    return;
  }
  warn(
    leakWarning(frame.resolution, sealing) +
      (verticalClearance < clearance ? " The same goes for --vertical-clearance." : ""),
  );
}

function leakWarning(resolution: number, sealing: number | undefined): string {
  return `At ${resolution} m per voxel there are gaps between its points, so paths may pass through walls. Give ` +
    `${sealing ? `--resolution ${sealing}, or ` : ""}a --clearance of over half the widest gap.`;
}
