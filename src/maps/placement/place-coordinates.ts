import { DEGREES, type Reference } from "../../crs/coordinate-system.ts";
import type { Declared } from "../../crs/reference.ts";
import { METRES_PER_UNIT } from "../../crs/units.ts";
import type { Point } from "../../geometry/point.ts";
import { catching } from "../../support/errors.ts";
import { invalidMap, type ReadSettings, unsuitableOption } from "../reader.ts";
import { type Placement, scaler, type Scales } from "./placement.ts";

const UNIT_NAMES = {
  m: "metres",
  cm: "centimetres",
  mm: "millimetres",
  in: "inches",
  ft: "feet",
  "us-ft": "US feet",
} satisfies Record<keyof typeof METRES_PER_UNIT, string>;

/**
 * Applies crs, units, heightUnits and groundAltitude. A source in degrees gets its origin from `sample`, so give a point
 * that does not depend on the order of the rows, such as the low corner of their bounds.
 *
 * @throws CellpathError `invalid_map`, or `invalid_request` for an option that does not suit the file.
 */
export async function placeCoordinates(declared: Declared, sample: Point, settings: ReadSettings): Promise<Placement> {
  // An empty record may hold a pair of quotes.
  const wkt = declared.wkt?.replaceAll("\0", "").trim().replace(/^(''|"")$/, "");
  const isStated = wkt || settings.crs || Object.keys(declared.geoKeys ?? {}).some((key) => Number(key) > 1025);
  const stated = isStated ? await referenceFor({ ...declared, wkt }, settings) : {};
  const { system, unit, heightUnit, second, namedUnit, namedHeightUnit } = stated;
  if (!settings.units) checkAgreement("x and y", [unit, namedUnit, second?.unit], "--units");
  if (!settings.heightUnits) {
    checkAgreement("heights", [heightUnit, namedHeightUnit, second?.heightUnit, declared.heightUnit], "--height-units");
  }
  const reference = { ...stated, heightUnit: heightUnit ?? declared.heightUnit ?? namedHeightUnit },
    scales = scalesOf(reference, settings);
  settings.note(system?.name ?? "no coordinate system");
  settings.note(describeUnits(reference, scales, settings));
  if (!system) return unplaced(scales, settings);
  if (reference.isEllipsoidal && settings.groundAltitude === undefined) {
    settings.warn(
      "Its heights are above the ellipsoid, so altitudes above sea level will be wrong by up to 100 m. " +
        "Give --ground-altitude minus the geoid's height at the site.",
    );
  }
  return (await import("./place-on-earth.ts")).placeOnEarth(system, scales, sample, settings);
}

async function referenceFor(declared: Declared, { crs, site }: ReadSettings): Promise<Reference> {
  const { resolveReference } = await import("../../crs/reference.ts");
  const own = crs && site?.isCrsFallback
    ? catching(() => resolveReference(declared, undefined), (): Reference => ({}))
    : {};
  return own.system ? own : resolveReference(declared, crs);
}

function unplaced(scales: Scales, { groundAltitude }: ReadSettings): Placement {
  if (groundAltitude === undefined) {
    return { toMap: scaler(scales), georeference: () => undefined, isOnEarth: false, upward: scales.upward, rise: 0 };
  }
  throw unsuitableOption(
    "groundAltitude",
    "needs a place on Earth, and this file has none. Give --crs too, or --georeference instead.",
  );
}

function checkAgreement(what: string, units: readonly (number | undefined)[], flag: string): void {
  const [first, ...others] = units.flatMap((unit) => unit ? Math.abs(unit) : []);
  // The two kinds of foot differ by 2 mm in a kilometre, and writers mix them up.
  const other = others.find((unit) => Math.abs(unit / first - 1) > 1e-4);
  if (!other) return;
  throw invalidMap(
    `It gives its ${what} both in ${unitName(other)} and in ${unitName(first)}.`,
    `Say which with ${flag}.`,
  );
}

function describeUnits(reference: Reference, { level, upward }: Scales, settings: ReadSettings): string {
  const units = reference.system?.projection === DEGREES ? "degrees" : unitName(level), heights = unitName(upward);
  const verb = (isStated: unknown): string => isStated || settings.units ? "in" : "taken as";
  if (units === heights && upward > 0) return `${verb(reference.unit)} ${units}`;
  return `x and y ${verb(reference.unit)} ${units}, ${upward < 0 ? "depths" : "heights"} ${
    verb(reference.heightUnit ?? settings.heightUnits)
  } ${heights}`;
}

function scalesOf({ system, unit, heightUnit }: Reference, { units, heightUnits }: ReadSettings): Scales {
  const isDegrees = system?.projection === DEGREES, given = units && METRES_PER_UNIT[units];
  if (isDegrees && units) {
    throw unsuitableOption("units", "is not for a file in degrees. For its heights, give --height-units.");
  }
  const level = given ?? unit ?? 1;
  const upward = heightUnits ? METRES_PER_UNIT[heightUnits] * Math.sign(heightUnit ?? 1) : heightUnit ?? given;
  if (upward !== undefined || isDegrees || level === 1) return { level, upward: upward ?? 1 };
  // Both are common, and metres read as feet would shrink every obstacle.
  throw invalidMap(
    `Its x and y are in ${unitName(level)}, and it does not say what its heights are in.`,
    `Give --height-units ${unitKey(level) ?? "ft"} if they are in ${
      UNIT_NAMES[unitKey(level) ?? "ft"]
    }, or --height-units m.`,
  );
}

function unitKey(metres: number): keyof typeof UNIT_NAMES | undefined {
  return (Object.keys(UNIT_NAMES) as (keyof typeof UNIT_NAMES)[])
    .find((key) => Math.abs(Math.abs(metres) / METRES_PER_UNIT[key] - 1) < 1e-7);
}

function unitName(metres: number): string {
  const key = unitKey(metres);
  return key ? UNIT_NAMES[key] : `units of ${Math.abs(metres)} m`;
}
