import { type Box, type Point, pointOf, sidesOf } from "../../../geometry/point.ts";
import { plus, ZERO } from "../../../geometry/vector.ts";
import { counted } from "../../../support/counts.ts";
import { placeCoordinates } from "../../placement/place-coordinates.ts";
import { type Placement, pointInMap } from "../../placement/placement.ts";
import { invalidMap, type ReadSettings } from "../../reader.ts";
import { describeUpAxis, rotateToZUp } from "../up-axis.ts";
import type { Cloud, PointVisitor } from "./cloud.ts";
import { Extremes } from "./extremes.ts";

/** Scanners write (0, 0, 0) for a beam with no return. As many as this may be a corner that several walls share. */
const MAX_AT_ORIGIN = 8;

/** Text farther than this from the nearest 32-bit float is more than such a float, printed with eight digits. */
const BEYOND_FLOAT32 = 0.051;

/** A depth camera sees no farther aside than this, per unit of depth, and no deeper than this many metres. */
const CAMERA_SPREAD = 2, CAMERA_RANGE = 20;

/** Fewer points than this are taken for a camera's only if they lie around its axis. */
const CAMERA_PIXELS = 1000;

/** A cloud in the map's metres, with only its real points. */
export interface PlacedCloud {
  scan(visit: PointVisitor): void;
  readonly scanBareEarth?: (visit: PointVisitor) => void;
  readonly extremes: Extremes;
  readonly placement: Placement;
  /** Metres between neighbouring 32-bit floats along each axis, or 0 if the coordinates are finer than those. */
  readonly steps: Point;
}

/** Reads a cloud once to learn where it is. @throws CellpathError `invalid_map` if that is in doubt. */
export async function placeCloud(cloud: Cloud, settings: ReadSettings): Promise<PlacedCloud> {
  const filter = new PointFilter();
  let extremes = new Extremes();
  const endWarning = cloud.scan((xyz, count, share) => {
    const kept = filter.keepValid(xyz, count, false);
    filter.inspect(xyz, kept);
    rotateToZUp(xyz, kept, settings.up);
    extremes.add(xyz, kept);
    settings.report(share);
  });
  const { atOrigin, notFinite, isFloat32 } = filter, keepsOrigin = atOrigin <= MAX_AT_ORIGIN;
  if (keepsOrigin) extremes.add(new Float64Array(3 * atOrigin), atOrigin);
  if (extremes.count === 0) {
    throw invalidMap("It has no points with a position.", "Check the export, or give another file.");
  }
  settings.note(counted(extremes.count, "point"));
  if (notFinite > 0) settings.note(`${counted(notFinite, "point")} with no position left out`);
  if (!keepsOrigin) settings.note(`${counted(atOrigin, "point")} at (0, 0, 0) left out as beams with no return`);
  cloud.afterFirstScan?.();
  if (endWarning) settings.warn(endWarning);
  if (!settings.up && filter.isInView) checkForDepthCamera(cloud, extremes, settings);

  const { core } = extremes, placement = await placeCoordinates(cloud.declared ?? {}, core.min, settings);
  if (settings.up || !placement.isOnEarth) settings.note(describeUpAxis(settings.up));
  if (!settings.units && placement.unitsPerMetre === undefined) refuseDegrees(core);
  const inMap = (visit: PointVisitor): PointVisitor => (xyz, count, share) => {
    const kept = filter.keepValid(xyz, count, keepsOrigin);
    rotateToZUp(xyz, kept, settings.up);
    placement.toMap(xyz, kept);
    visit(xyz, kept, share);
  };
  const scan = (visit: PointVisitor): void => void cloud.scan(inMap(visit));
  const factors = placement.unitsPerMetre === undefined ? pointInMap(placement, [1, 1, 1]) : undefined;
  if (factors?.every((factor) => factor > 0)) extremes.scale(factors);
  else {
    extremes = new Extremes();
    scan((xyz, count) => extremes.add(xyz, count));
  }
  return {
    scan,
    scanBareEarth: cloud.scanBareEarth && ((visit) => cloud.scanBareEarth!(inMap(visit))),
    extremes,
    placement,
    steps: cloud.isFloat32 && isFloat32 ? floatSteps(core, placement) : ZERO,
  };
}

class PointFilter {
  notFinite = 0;
  atOrigin = 0;
  /** No coordinate so far has more digits than a 32-bit float. */
  isFloat32 = true;
  /** Every point so far could be seen by a camera at the origin that looks along z, or against it. */
  isInView = true;

  /** Moves the points to keep to the front, and gives their number. */
  keepValid(xyz: Float64Array, count: number, keepsOrigin: boolean): number {
    let kept = 0;
    for (let at = 0; at < 3 * count; at += 3) {
      const x = xyz[at], y = xyz[at + 1], z = xyz[at + 2];
      if (!(Number.isFinite(x) && Number.isFinite(y) && Number.isFinite(z))) this.notFinite++;
      else if (x === 0 && y === 0 && z === 0 && !keepsOrigin) this.atOrigin++;
      else xyz[kept++] = x, xyz[kept++] = y, xyz[kept++] = z;
    }
    return kept / 3;
  }

  inspect(xyz: Float64Array, count: number): void {
    for (let at = 0; at < 3 * count && this.isFloat32; at++) {
      this.isFloat32 = Math.abs(Math.fround(xyz[at]) - xyz[at]) <= BEYOND_FLOAT32;
    }
    for (let at = 0; at < 3 * count && this.isInView; at += 3) {
      this.isInView = Math.max(Math.abs(xyz[at]), Math.abs(xyz[at + 1])) <= CAMERA_SPREAD * Math.abs(xyz[at + 2]);
    }
  }
}

/** For a cloud that is all in the view of a camera along z. */
function checkForDepthCamera(
  { isOrganised }: Cloud,
  { bounds: { min, max }, count }: Extremes,
  { warn }: ReadSettings,
): void {
  if (min[2] < 0 && max[2] > 0) return;
  const fix = `Give --up ${max[2] > 0 ? "-y" : "y"} for a level camera, or --up z if z is up after all.`;
  const [nearest, farthest] = max[2] > 0 ? [min[2], max[2]] : [-max[2], -min[2]];
  const isAhead = [0, 1].every((axis) => min[axis] < 0 && max[axis] > 0);
  if (isOrganised && nearest <= CAMERA_RANGE && (isAhead || count >= CAMERA_PIXELS)) {
    throw invalidMap("It is one frame of a depth camera, so z is probably depth and not height.", fix);
  }
  if (isAhead && farthest <= CAMERA_RANGE) {
    warn(`It looks like a depth camera's view, in which z is depth and not height. ${fix}`);
  }
}

/** Degrees read as metres make a needle: under a metre wide, far taller, and away from the origin. */
function refuseDegrees(core: Box): void {
  const [width, depth, height] = sidesOf(core), across = Math.max(width, depth);
  const reach = Math.max(...[core.min, core.max].flatMap(([x, y]) => [Math.abs(x), Math.abs(y)]));
  // As degrees, 0.02 is 2 km of ground, which may be quite flat. A pole is seldom a hundred times as tall as wide.
  const isNeedle = across > 0.02 ? height >= 100 * across : height === 0 || height >= 10 * across;
  if (across === 0 || across > 1 || reach > 360 || reach < 10 * across || !isNeedle) return;
  throw invalidMap(
    "Its x and y look like degrees.",
    "Give --crs EPSG:4326 if x is longitude and y is latitude, or --units m if they are metres.",
  );
}

function floatSteps({ min, max }: Box, placement: Placement): Point {
  const stepAt = (axis: number): number => 2 ** (Math.floor(Math.log2(Math.max(-min[axis], max[axis]))) - 23);
  const [from, to] = [min, plus(min, pointOf(stepAt))].map((point) => pointInMap(placement, point));
  return pointOf((axis) => Math.abs(to[axis] - from[axis]));
}
