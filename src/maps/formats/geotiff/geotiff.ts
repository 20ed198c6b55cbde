import { type GridFrame, snapToFace } from "../../../geometry/grid-frame.ts";
import { extentOf, type Point2 } from "../../../geometry/outline.ts";
import { type Box, norm } from "../../../geometry/point.ts";
import { drawEnclosed } from "../../../grid/draw-outline.ts";
import { MAX_REACH } from "../../../grid/grid-size.ts";
import { CellpathError } from "../../../support/errors.ts";
import { runToEnd } from "../../../support/sliced.ts";
import { faceAt, gridFor, keptPart, roundedOut } from "../../crop.ts";
import type { MapSource } from "../../io/map-source.ts";
import { placeCoordinates } from "../../placement/place-coordinates.ts";
import { invalidMap, outsideWindow, type ReadMap, type ReadSettings } from "../../reader.ts";
import { affordableResolution, roundResolutionUpTo } from "../../voxelise/default-resolution.ts";
import { Columns } from "../../voxelise/surfaces/columns.ts";
import {
  geoKeysIn,
  type HeightCoding,
  heightCodingIn,
  type PixelGrid,
  pixelGridIn,
  warnOfDescription,
} from "./geotiff-tags.ts";
import { PixelPlacement } from "./pixel-placement.ts";
import { SurfaceModel } from "./surface-model.ts";
import { damagedTiff, TiffDirectory } from "./tiff-directory.ts";
import { noDataInSidecars } from "./tiff-sidecars.ts";

/** The most that a default resolution gives. A rough surface makes about one cell for each column. */
const MAX_COLUMNS = 2 ** 20;

/** Pixels in the blocks that the crop touches. This many take minutes to read. */
const MAX_PIXELS = 2 ** 32;

/** Pixels smaller than this, at coordinates that could be degrees, most likely are in degrees. */
const COARSEST_DEGREES = 0.01;

/** An image, placed in the map. */
interface PlacedImage {
  readonly model: SurfaceModel;
  /** To metres. */
  readonly coding: HeightCoding;
  /** Metres from a height to its z. */
  readonly rise: number;
  readonly pixels: PixelPlacement;
  readonly outline: Point2[];
}

/** Each pixel is a solid column. What has no data is unknown, up to the top of the map. */
export async function readGeoTiff(source: MapSource, settings: ReadSettings): Promise<ReadMap> {
  const model = new SurfaceModel(TiffDirectory.listIn(source)), { directory, band: { width, height } } = model;
  const geoKeys = geoKeysIn(directory), grid = pixelGridIn(directory, geoKeys);
  const own = heightCodingIn(directory, geoKeys, settings);
  const coding = { ...own, otherNoData: noDataInSidecars({ coding: own, grid, geoKeys }, settings) };
  const [x, y] = [grid.x, grid.y].map(([a, b, c]) => a * width / 2 + b * height / 2 + c);
  const placement = await placeCoordinates({ geoKeys, heightUnit: coding.unit }, [x, y, 0], settings);
  if (!placement.isOnEarth && !settings.units) refuseDegrees(grid);
  const { upward, rise } = placement, pixels = new PixelPlacement(grid, placement);
  const outline = pixels.outline({ left: 0, top: 0, width, height });
  if (!outline.flat().every((metres) => Math.abs(metres) <= MAX_REACH)) {
    throw damagedTiff(`it reaches past ±${MAX_REACH} m`);
  }
  const sides = pixels.sides();
  settings.note(
    `${width} × ${height} pixels of ${[...new Set(sides.map((side) => Number(side.toPrecision(4))))].join(" × ")} m`,
  );
  if (coding.scale !== 1 || coding.offset !== 0) {
    settings.note(`heights are ${coding.scale} × value + ${coding.offset}`);
  }
  const inMetres = { ...coding, scale: coding.scale * upward, offset: coding.offset * upward };
  const map = voxelise({ model, coding: inMetres, rise, pixels, outline }, Math.min(...sides), settings);
  model.reportPass(settings);
  warnOfDescription(directory, Math.abs(upward), settings);
  if (placement.isOnEarth && settings.groundAltitude === undefined) model.warnOfGroundAtZero(settings);
  return { ...map, georeference: placement.georeference(map.bounds), isOutdoors: true };
}

function refuseDegrees({ x, y }: PixelGrid): void {
  if (norm(x[0], y[0], 0) >= COARSEST_DEGREES || Math.abs(x[2]) > 360 || Math.abs(y[2]) > 90) return;
  throw invalidMap(
    "It names no coordinate system, and its pixels look like degrees.",
    "Give --crs EPSG:4326, or --units m if they are metres.",
  );
}

function voxelise(image: PlacedImage, pixelSide: number, settings: ReadSettings): ReadMap {
  const [west, south, east, north] = extentOf(image.outline), level = settings.window?.min[2] ?? 0;
  // Flat, until the heights are read.
  const extent: Box = { min: [west, south, level], max: [east, north, level + 1e-3] };
  const { min, max } = settings.window ?? extent;
  if (min[0] >= east || max[0] <= west || min[1] >= north || max[1] <= south) {
    const [left, right, low, high] = [west, east, south, north].map(Math.round);
    throw outsideWindow(
      `The crop leaves nothing of the map, which has x from ${left} to ${right} and y from ${low} to ${high}.`,
      "Give --crop in the map's own coordinates, in metres.",
    );
  }
  const kept = keptPart(extent, settings), lattice = settings.site?.lattice;
  const finest = image.pixels.isAligned ? Number(pixelSide.toPrecision(15)) : roundResolutionUpTo(pixelSide / 2);
  let resolution = settings.resolution ?? affordableResolution(kept, finest, MAX_COLUMNS);
  for (;;) {
    const flat = image.pixels.isAligned && !lattice ? extent : roundedOut(extent, resolution, lattice?.origin);
    const columns = drawColumns(image, gridFor(flat, resolution, settings).frame, settings);
    const range = columns.range();
    if (!range) {
      throw (settings.window ? outsideWindow : invalidMap)(
        `It has no heights${settings.window ? " within the crop" : ""}: every pixel is no-data.`,
        "Check the export.",
      );
    }
    // A layer below makes the lowest ground solid, and one above lets every gap reach the top.
    const zAt = (face: number): number => faceAt({ origin: [0, 0, 0], resolution }, 2, face);
    const whole: Box = {
      min: [flat.min[0], flat.min[1], zAt(range[0] - 1)],
      max: [flat.max[0], flat.max[1], zAt(range[1] + 1)],
    };
    // The relief is known only now, and a high one may need a second pass.
    const affordable = settings.resolution ?? affordableResolution(keptPart(whole, settings), resolution);
    if (affordable === resolution) {
      const { frame, bounds } = gridFor(whole, resolution, settings);
      const voxels = columns.toVoxels(Math.round(frame.origin[2] / resolution), frame.size[2]);
      return { frame, bounds, ...voxels, ...settings.site && { surface: columns.toSurface() } };
    }
    resolution = affordable;
  }
}

function drawColumns(
  { model, coding, rise, pixels, outline }: PlacedImage,
  frame: GridFrame,
  settings: ReadSettings,
): Columns {
  const [width, depth] = frame.size, { band } = model, columns = new Columns(frame, rise, settings.site?.allowance);
  // A surface's heights depend on the pixels around each column too.
  const margin = 1 + (settings.site ? (Math.max(...pixels.sides()) + settings.site.allowance) / frame.resolution : 0);
  const inVoxels = (points: Point2[]): Point2[] => {
    const along = (metres: number, axis: number): number =>
      snapToFace((metres - frame.origin[axis]) / frame.resolution);
    return points.map(([x, y]) => [along(x, 0), along(y, 1)]);
  };
  const blocks = Array.from({ length: band.blockCount }, (_, index) => band.block(index)).filter((block) => {
    if (!settings.window) return true;
    const [west, south, east, north] = extentOf(inVoxels(pixels.outline(block)));
    return east > -margin && north > -margin && west < width + margin && south < depth + margin;
  });
  if (blocks.reduce((sum, block) => sum + block.width * block.height, 0) > MAX_PIXELS) {
    throw new CellpathError("too_large", `It has over ${MAX_PIXELS} pixels to read. Keep a part of it with --crop.`);
  }
  if (!pixels.isAligned || settings.site?.lattice) {
    runToEnd(drawEnclosed(columns.gaps, inVoxels(outline)));
    columns.gaps.invert();
  }
  const open = model.startPass(coding);
  for (const [done, block] of blocks.entries()) {
    pixels.draw(block, open(block), frame, columns);
    settings.report(done / blocks.length);
  }
  return columns;
}
