import { type GridFrame, snapToFace } from "../../../geometry/grid-frame.ts";
import { extentOf, type Point2 } from "../../../geometry/outline.ts";
import { type Box, clamp, norm } from "../../../geometry/point.ts";
import { BitGrid } from "../../../grid/bit-grid.ts";
import { voxelRange } from "../../../grid/draw-outline.ts";
import { MAX_REACH } from "../../../grid/grid-size.ts";
import { counted } from "../../../support/counts.ts";
import { quote } from "../../../support/errors.ts";
import { gridFor, keptPart, roundedOut } from "../../crop.ts";
import { MAX_JSON_MB } from "../../io/json.ts";
import type { MapSource } from "../../io/map-source.ts";
import { decodeText } from "../../io/text-encoding.ts";
import { placeCoordinates } from "../../placement/place-coordinates.ts";
import type { Placement } from "../../placement/placement.ts";
import { invalidMap, type ReadMap, type ReadSettings } from "../../reader.ts";
import { affordableResolution, roundResolutionUpTo } from "../../voxelise/default-resolution.ts";
import { drawShape, type PlanarShape } from "../../voxelise/surfaces/draw-shape.ts";
import { ZONES_FIX } from "../unread-formats.ts";
import { withHeights } from "./footprint-heights.ts";
import type { FootprintSpan } from "./footprint-span.ts";
import { isBuilding, zoneTagIn } from "./footprint-tags.ts";
import { isThin, warnOfGround, warnOfUnusedTags } from "./footprint-warnings.ts";
import { type Feature, parseFeatures } from "./geojson-features.ts";
import { COARSEST_FOR_STREETS, standOnTerrain } from "./stand-on-terrain.ts";

/** Metres around the outermost footprints, so that a path can go round them. */
const MARGIN = 20;

/** The default is 1 m, or finer to have this many voxels along the longest side. */
const MIN_VOXELS_ALONG = 200;

/** Metres. An edge that is straight in degrees bends by under a millimetre in this length. */
const LONGEST_EDGE = 100;

/** Few obstacles are wider than this in degrees, or narrower in metres. */
const MAX_SHAPE_DEGREES = 0.25;

const LATITUDE_FIRST = `--crs "+proj=longlat +datum=WGS84 +axis=neu"`;

/** Each footprint is a prism, on flat ground or on the terrain of a site. */
export async function readGeoJson(source: MapSource, settings: ReadSettings): Promise<ReadMap> {
  const parsed = parseFeatures(decodeText(source.whole(MAX_JSON_MB * 2 ** 20))), { crs, hasAltitudes } = parsed;
  refuseZones(parsed.features);
  const listed = parsed.features.map(withRoofs), features = listed.filter(({ shapes }) => shapes.length > 0);
  if (features.length === 0) {
    throw invalidMap("It has no feature with a geometry.", "Check the export, or give another file.");
  }
  settings.note(counted(features.length, "feature"));
  const placement = await place(features.flatMap(({ shapes }) => shapes), crs, settings);
  const footprints = withHeights(features, Math.abs(placement.upward), settings);
  const shapes = features.map((feature) => feature.shapes.map((shape) => inMap(shape, placement)));
  const terrain = settings.site?.terrain;
  if (terrain && !placement.isOnEarth && settings.site?.georeference && !settings.georeference) {
    refuseUnplaced(shapes.flat(), terrain.frame);
  }
  const map = terrain
    ? standOnTerrain(shapes, footprints, terrain, settings)
    : voxelise(shapes, footprints, placement.rise, settings);
  const georeference = placement.georeference(map.bounds);
  warnOfShapes(listed, settings);
  warnOfUnusedTags(footprints, settings);
  if (terrain) return { ...map, georeference, isOutdoors: true };
  warnOfGround(
    footprints,
    settings.groundAltitude ?? settings.georeference?.altitude ?? georeference?.altitude,
    settings,
  );
  if (hasAltitudes) {
    settings.warn(
      "Its positions have a third coordinate, which is ignored: every footprint stands on the same flat ground.",
    );
  }
  if (georeference && settings.groundAltitude === undefined && !settings.georeference) {
    settings.warn(
      "GeoJSON does not say how high the ground is, so it is put at sea level, and altitudes above sea level " +
        "will be wrong. Give --ground-altitude.",
    );
  }
  return { ...map, georeference, isOutdoors: true };
}

/** Footprints in local metres would all miss a terrain that has its place on Earth, and be left out. */
function refuseUnplaced(shapes: readonly PlanarShape[], { origin, resolution, size }: GridFrame): void {
  const extent = extentOfAll(shapes);
  if (
    [0, 1].every((axis) => extent[axis + 2] >= origin[axis] && extent[axis] <= origin[axis] + size[axis] * resolution)
  ) return;
  throw invalidMap(
    "It has no place on Earth, and its coordinates are not those of the terrain.",
    "Give its system with --for and --crs, or say where its point 0,0,0 is with --georeference.",
  );
}

/** A zone has a floor, a ceiling and perhaps a radius, none of which a footprint would keep. */
function refuseZones(features: readonly Feature[]): void {
  for (const { label, tags } of features) {
    const tag = zoneTagIn(tags);
    if (!tag) continue;
    throw invalidMap(
      `It holds airspace zones, such as ED-318's, and not footprints: ${label} has ${quote(tag.key)}${
        typeof tag.value === "string" ? `: ${quote(tag.value)}` : ""
      }.`,
      ZONES_FIX,
    );
  }
}

/** Some converters write a building's outline as a line, which would leave it open from above. A fence stays a line. */
function withRoofs(feature: Feature): Feature {
  const isRing = ({ isArea, paths: [path] }: PlanarShape): boolean =>
    !isArea && path.length > 3 && `${path[0]}` === `${path.at(-1)}`;
  if (!feature.shapes.some(isRing) || !isBuilding(feature.tags)) return feature;
  return { ...feature, shapes: feature.shapes.map((shape) => isRing(shape) ? { ...shape, isArea: true } : shape) };
}

async function place(
  shapes: readonly PlanarShape[],
  crs: string | undefined,
  given: ReadSettings,
): Promise<Placement> {
  const [west, south, east, north] = extentOfAll(shapes);
  const [mostX, mostY] = [Math.max(-west, east), Math.max(-south, north)];
  // Coordinates that can be degrees are, as the standard says, and a system that other maps need is not for them.
  const hasSystem = !!crs || (mostX <= 180 && mostY <= 90);
  const settings = given.site?.isCrsFallback
    ? { ...given, crs: hasSystem ? undefined : given.crs, site: { ...given.site, isCrsFallback: false } }
    : given;
  const isDegrees = !settings.crs && (!crs || /CRS:?84|4326/i.test(crs));
  if (!settings.crs && !crs && mostX <= 360 && mostY <= 180 && areAllTooWideForDegrees(shapes)) {
    throw invalidMap(
      `As degrees, each of its shapes would be over ${MAX_SHAPE_DEGREES}° wide, which is tens of kilometres.`,
      "Give --crs none if they are local metres, or --crs EPSG:4326 if they are degrees.",
    );
  }
  if (isDegrees && mostY > 90 && mostY <= 180 && mostX <= 90) {
    throw invalidMap(
      `It has a latitude of ${mostY === north ? north : south}, so it seems to have latitude before longitude.`,
      `If so, give ${LATITUDE_FIRST}.`,
    );
  }
  if (isDegrees && (mostY > 90 || mostX > 360)) {
    throw invalidMap(
      `Its coordinates reach (${east}, ${north}), which are not degrees.`,
      `Name their system with --crs, or give --crs none if they are local metres.`,
    );
  }
  const declared = settings.crs?.toLowerCase() === "none" && !crs ? {} : { wkt: crs ?? "EPSG:4326" };
  const groundAltitude = settings.groundAltitude ??
    (declared.wkt && settings.crs?.toLowerCase() !== "none" ? settings.georeference?.altitude : undefined);
  const placement = await placeCoordinates(declared, [west, south, 0], { ...settings, groundAltitude });
  const span = Math.max(east - west, north - south);
  if (placement.unitsPerMetre === undefined && !settings.units && span > 0 && span < 1 && mostX <= 180 && mostY <= 90) {
    throw invalidMap(
      "Its coordinates look like degrees, though its system is not in degrees.",
      "Give --crs EPSG:4326, or --units m if they are metres.",
    );
  }
  return placement;
}

/** Points have no size, and do not count. */
function areAllTooWideForDegrees(shapes: readonly PlanarShape[]): boolean {
  const sizeOf = (shape: PlanarShape): number => {
    const [west, south, east, north] = extentOfAll([shape]);
    // The short way round, for a shape on the antimeridian.
    return Math.max(Math.min(east - west, 360 - (east - west)), north - south);
  };
  return shapes.some((shape) => sizeOf(shape) > 0) &&
    shapes.every((shape) => sizeOf(shape) <= 0 || sizeOf(shape) > MAX_SHAPE_DEGREES);
}

function warnOfShapes(features: readonly Feature[], { warn }: ReadSettings): void {
  const empty = features.filter(({ shapes }) => shapes.length === 0);
  const thin = features.filter(isThin);
  if (empty.length > 0) {
    warn(
      `It has ${counted(empty.length, "feature")} with no geometry, the first at ${
        empty[0].label
      }. They are not in the map.`,
    );
  }
  if (thin.length > 0) {
    warn(
      `It has ${counted(thin.length, "feature")} with points or lines, the first at ${thin[0].label}. ` +
        "They are poles and walls one voxel thick, so give a --clearance that covers their real width.",
    );
  }
}

function inMap({ isArea, paths }: PlanarShape, placement: Placement): PlanarShape {
  const toMap = (path: readonly Point2[]): Point2[] => {
    const xyz = new Float64Array(3 * path.length);
    path.forEach(([x, y], i) => {
      xyz[3 * i] = x;
      xyz[3 * i + 1] = y;
    });
    placement.toMap(xyz, path.length);
    return path.map((_, i) => [xyz[3 * i], xyz[3 * i + 1]]);
  };
  const densified = (path: Point2[]): Point2[] => {
    const points = toMap(path);
    if (placement.unitsPerMetre === undefined) return points;
    const after = (i: number): number => i + 1 < path.length ? i + 1 : isArea ? 0 : i;
    const pieces = points.map(([x, y], i) =>
      Math.ceil(norm(points[after(i)][0] - x, points[after(i)][1] - y, 0) / LONGEST_EDGE)
    );
    if (!pieces.some((count) => count > 1)) return points;
    return points.flatMap((point, i) =>
      pieces[i] > 1 ? toMap(subdivided(path[i], path[after(i)], pieces[i], placement)) : [point]
    );
  };
  return { isArea, paths: paths.map(densified) };
}

/** The start of each piece. An edge in degrees takes the short way over the antimeridian. */
function subdivided([x, y]: Point2, [toX, toY]: Point2, pieces: number, { turn }: Placement): Point2[] {
  const across = toX - x - (turn ? turn * Math.round((toX - x) / turn) : 0);
  return Array.from({ length: pieces }, (_, i) => [x + across * i / pieces, y + (toY - y) * i / pieces]);
}

function voxelise(
  shapes: readonly PlanarShape[][],
  spans: readonly FootprintSpan[],
  ground: number,
  settings: ReadSettings,
): ReadMap {
  const [west, south, east, north] = extentOfAll(shapes.flat());
  if (!(Math.max(-west, -south, east, north) < MAX_REACH - MARGIN)) {
    throw invalidMap(`It reaches past ±${MAX_REACH} m.`, "Give the right system with --crs.");
  }
  const tallest = spans.reduce((most, { top }) => Math.max(most, top), 0);
  const extent: Box = { min: [west - MARGIN, south - MARGIN, 0], max: [east + MARGIN, north + MARGIN, tallest] };
  const onGround = ({ min, max }: Box): Box => ({
    min: [min[0], min[1], ground],
    max: [max[0], max[1], ground + max[2]],
  });
  const resolution = settings.resolution ?? defaultResolution(keptPart(onGround(extent), settings), settings);
  const { frame, bounds } = gridFor(onGround(roundedOut(extent, resolution)), resolution, settings);
  const [width, depth, layers] = frame.size, occupied = new BitGrid(frame.size);
  const along = (axis: number, metres: number): number => snapToFace((metres - frame.origin[axis]) / resolution);
  spans.forEach(({ base, top }, i) => {
    const [low, high] = voxelRange(along(2, ground + base), along(2, ground + top)).map((z) => clamp(z, 0, layers));
    for (const { isArea, paths } of shapes[i]) {
      const inVoxels = paths.map((path) => path.map(([x, y]): Point2 => [along(0, x), along(1, y)]));
      drawShape(
        { isArea, paths: inVoxels },
        depth,
        (row, first, end) => occupied.fill(Math.max(first, 0), row, low, Math.min(end, width), row + 1, high),
      );
    }
    if (i % 256 === 0) settings.report(i / spans.length);
  });
  return { frame, bounds, occupied, unknown: null };
}

function defaultResolution(kept: Box, { warn }: ReadSettings): number {
  const longest = Math.max(kept.max[0] - kept.min[0], kept.max[1] - kept.min[1]);
  const resolution = affordableResolution(kept, roundResolutionUpTo(Math.min(longest / MIN_VOXELS_ALONG, 1)));
  if (resolution > COARSEST_FOR_STREETS) {
    warn(
      `It is ${
        Math.round(longest / 1000)
      } km across, so its voxels are ${resolution} m. Keep a part with --crop, or give --crs if that size is wrong.`,
    );
  }
  return resolution;
}

/** West, south, east and north. */
function extentOfAll(shapes: readonly PlanarShape[]): number[] {
  return extentOf(shapes.flatMap(({ paths }) => paths.flat()));
}
