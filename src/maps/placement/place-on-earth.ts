import { type CoordinateSystem, DEGREES } from "../../crs/coordinate-system.ts";
import { fitProjection } from "../../crs/fit-projection.ts";
import { formatPlace, type Locate, type Locator, locatorFor } from "../../crs/locator.ts";
import { type Georeference, Globe } from "../../frames/georeference.ts";
import { LocalPlane } from "../../frames/local-plane.ts";
import type { Point2 } from "../../geometry/outline.ts";
import { norm, type Point } from "../../geometry/point.ts";
import { CellpathError } from "../../support/errors.ts";
import { invalidMap, outsideWindow, type ReadSettings } from "../reader.ts";
import { type Placement, scaler, type Scales } from "./placement.ts";

/** How far from a true metre a system's may be, for a map to keep its coordinates. The clearance is out by as much. */
const SCALE_TOLERANCE = 0.01;

/** Metres that the cubic may be out by without a warning, and at all. */
const FIT_TOLERANCE = 0.05, FIT_LIMIT = 5;

/** Metres from the origin of a local plane. Its scale is out by a thousandth there. */
const PLANE_REACH = 500_000;

const METRES_PER_DEGREE = 111_700;

/** About 50 m in degrees and in metres. Between exact points so close, a straight line is out by under 1 mm. */
const LATTICE_DEGREES = 2 ** -11, LATTICE_METRES = 64;
const MAX_LATTICE_CELLS = 1 << 17;

/** Metres by which a file's coordinates may differ from a site's and still be the same, and over what distance. */
const SAME_PLACE = 0.01, SAME_SPAN = 1000;

/**
 * Coordinates are kept if the system's scale is true and its x points east. Others are projected to a local plane. A
 * site that has its coordinates already gets the file in those.
 */
export function placeOnEarth(
  system: CoordinateSystem,
  scales: Scales,
  sample: Point,
  settings: ReadSettings,
): Placement {
  const near: Point2 = [sample[0] * scales.level, sample[1] * scales.level], locator = locatorFor(system, near);
  const site = settings.site?.georeference;
  if (site && system.projection !== DEGREES && hasCoordinatesOf(site, locator.locate, near, settings)) {
    return { toMap: scaler(scales), isOnEarth: true, upward: scales.upward, rise: 0, georeference: () => site };
  }
  if (!site && system.projection !== DEGREES && isMetricAndEastAligned(locator.locate, near)) {
    return keepProjected(system, scales, settings);
  }
  reportDatumShift(locator, settings);
  return toLocalPlane(system, locator.locate, near, scales, settings);
}

function reportDatumShift({ accuracy, warnings }: Locator, { note, warn }: ReadSettings): void {
  if (accuracy > 0 && accuracy < Infinity) note(`datum shift to WGS 84 good to ${accuracy} m`);
  for (const warning of warnings) warn(warning);
}

function hasCoordinatesOf(site: Georeference, locate: Locate, [x, y]: Point2, settings: ReadSettings): boolean {
  const globe = new Globe(site);
  return (settings.groundAltitude ?? 0) === site.altitude &&
    [[x, y], [x + SAME_SPAN, y], [x, y + SAME_SPAN]].every(([x, y]) => {
      const [siteX, siteY] = globe.toMap([...locate(x, y), 0]);
      return norm(siteX - x, siteY - y, 0) <= SAME_PLACE;
    });
}

function isMetricAndEastAligned(locate: Locate, [x, y]: Point2): boolean {
  const plane = new LocalPlane(...locate(x, y));
  const [a, c] = plane.toLocal(...locate(x + 1, y)), [b, d] = plane.toLocal(...locate(x, y + 1));
  // The Jacobian is a rotation plus a reflection. The most and least stretch are their sum and their difference.
  const rotation = norm(a + d, c - b, 0) / 2, reflection = norm(a - d, c + b, 0) / 2;
  return Math.abs(rotation - 1) + reflection <= SCALE_TOLERANCE && a > Math.abs(c);
}

function keepProjected(system: CoordinateSystem, scales: Scales, settings: ReadSettings): Placement {
  if (settings.georeference) {
    throw new CellpathError(
      "invalid_request",
      `This file has its own place on Earth, in ${system.name}, so --georeference conflicts with it. ` +
        "Leave --georeference out.",
    );
  }
  return {
    toMap: scaler(scales),
    isOnEarth: true,
    upward: scales.upward,
    rise: 0,
    georeference(bounds) {
      const locator = locatorFor(system, [(bounds.min[0] + bounds.max[0]) / 2, (bounds.min[1] + bounds.max[1]) / 2]);
      const { georeference, error } = fitProjection(system.name, locator.locate, bounds, settings.groundAltitude ?? 0);
      if (!(error <= FIT_LIMIT)) {
        throw invalidMap(`The map is too wide to place on Earth in ${system.name}.`, "Keep a part of it with --crop.");
      }
      reportDatumShift(locator, settings);
      if (error > FIT_TOLERANCE) {
        settings.warn(
          `The map is so wide that latitudes and longitudes may be out by ${
            error.toFixed(2)
          } m. Keep a part of it with --crop.`,
        );
      }
      return georeference;
    },
  };
}

function toLocalPlane(
  system: CoordinateSystem,
  locate: Locate,
  near: Point2,
  scales: Scales,
  settings: ReadSettings,
): Placement {
  const place = locate(...near), [latitude, longitude] = place.map((degrees) => Number(degrees.toFixed(2)) + 0);
  const site = settings.site?.georeference;
  const origin: Georeference = site ?? settings.georeference ??
    { latitude, longitude, altitude: settings.groundAltitude ?? 0 };
  const plane = new LocalPlane(origin.latitude, origin.longitude),
    globe = new Globe(origin),
    isDegrees = system.projection === DEGREES;
  const originName = formatPlace([origin.latitude, origin.longitude]);
  settings.note(`carried to ${origin.projection?.name ?? `metres east and north of ${originName}`}`);
  const exact = (x: number, y: number): Point2 => {
    const degrees = locate(x, y), local = plane.toLocal(...degrees), distance = norm(...local, 0);
    if (distance <= PLANE_REACH) {
      return origin.projection ? globe.toMap([...degrees, 0]).slice(0, 2) as [number, number] : local;
    }
    if (Number.isNaN(distance)) {
      throw invalidMap(
        `The point (${x}, ${y}) is nowhere on Earth in ${system.name}.`,
        "Correct it, or give the right system with --crs.",
      );
    }
    // If even the sample is so far from a site, the whole file is.
    throw (site && x === near[0] && y === near[1] ? outsideWindow : invalidMap)(
      `It has a point at ${formatPlace(degrees)}, which is ${
        Math.round(distance / 1000)
      } km from the origin at ${originName}.`,
      settings.georeference
        ? "Give an --georeference near the data, latitude first, and check that the file has longitude first."
        : `Remove what lies more than ${PLANE_REACH / 1000} km from the site, or give --crs if its system is another.`,
    );
  };
  exact(...near);
  const project = interpolated(exact, isDegrees ? LATTICE_DEGREES : LATTICE_METRES);
  const scale = scaler(scales), rise = (settings.groundAltitude ?? 0) - origin.altitude;
  return {
    toMap(xyz, count) {
      scale(xyz, count);
      for (let i = 0; i < 3 * count; i += 3) {
        if (Number.isFinite(xyz[i] + xyz[i + 1])) project(xyz, i);
        xyz[i + 2] += rise;
      }
    },
    georeference: () => origin,
    isOnEarth: true,
    upward: scales.upward,
    rise,
    turn: isDegrees && "ew".includes(system.axes[0]) ? 360 / scales.level : undefined,
    unitsPerMetre: 1 / scales.level / (isDegrees ? METRES_PER_DEGREE : 1),
  };
}

/** `exact` is slow, so it is evaluated on a lattice and interpolated bilinearly. The result replaces x and y at `at`. */
function interpolated(exact: (x: number, y: number) => Point2, step: number): (xyz: Float64Array, at: number) => void {
  const cells = new Map<number, number[]>();
  let lastColumn = NaN, lastRow = NaN, corners: number[] = [];
  return (xyz, at) => {
    const x = xyz[at] / step, y = xyz[at + 1] / step, column = Math.floor(x), row = Math.floor(y);
    if (column !== lastColumn || row !== lastRow) {
      if (cells.size === MAX_LATTICE_CELLS) cells.clear();
      const key = row * 2 ** 24 + column;
      corners = cells.get(key) ?? [0, 1, 2, 3].flatMap((i) => exact((column + i % 2) * step, (row + (i >> 1)) * step));
      cells.set(key, corners);
      lastColumn = column;
      lastRow = row;
    }
    const u = x - column, v = y - row;
    for (let axis = 0; axis < 2; axis++) {
      const low = corners[axis] + u * (corners[2 + axis] - corners[axis]);
      xyz[at + axis] = low + v * (corners[4 + axis] + u * (corners[6 + axis] - corners[4 + axis]) - low);
    }
  };
}
