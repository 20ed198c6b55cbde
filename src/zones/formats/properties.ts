// A zone's restriction and limits, under the names of ED-269 and ED-318, which converters carry into other formats.
import { lengthsIn, METRES_PER_UNIT, unitNamed } from "../../crs/units.ts";
import { entriesOf, fieldOf } from "../../maps/io/json.ts";
import { quote } from "../../support/errors.ts";
import { emptyZone, type Geozone, type Limit, type Limits } from "../zone.ts";

/** By key in lower case, with only its letters and digits. Blank values are left out. */
export type Properties = ReadonlyMap<string, unknown>;

const RESTRICTIONS = /^(PROHIBITED|REQ_AUTHORI[SZ]ATION|CONDITIONAL|USPACE)$/;

const REFERENCES = new Map<string, Limit["above"]>([
  ["AGL", "ground"],
  ["SFC", "ground"],
  ["GND", "ground"],
  ["AMSL", "sea"],
  ["MSL", "sea"],
  ["WGS84", "ellipsoid"],
]);

/** Keys that may be meant as a limit, though no standard says how to read them. */
const HEIGHT_KEY =
  /(height|^(min|max)?alt|^(min|max)z$|ceiling|floor|^(upper|lower|top$|bottom$))(?!.*(reference|mode)$)/;

/** In much of Europe "1.500" is fifteen hundred. No zone's top is under 20 m and given to the millimetre. */
const MAY_GROUP_THOUSANDS = /^1?\d\.\d{3}(?!\d)/;

const MAX_TEXT = 100;

export function propertiesOf(entries: Iterable<readonly [string, unknown]>): Properties {
  const properties = new Map<string, unknown>();
  for (const [key, value] of entries) {
    const kept = typeof value === "string" ? value.trim() : value;
    if (kept !== null && kept !== "") properties.set(key.toLowerCase().replace(/[^a-z\d]/g, ""), kept);
  }
  return properties;
}

/** A zone with no volumes yet. `ownId` is the one that its format gives it, and `place` stands in if it has no other. */
export function zoneWith(properties: Properties, ownId: unknown, place: string): Geozone {
  const name = textOf(properties.get("name"));
  const id = [properties.get("identifier"), ownId, properties.get("id"), name].map(textOf).find(Boolean) ?? place;
  // In ED-269 the type is COMMON, and in plain GeoJSON it may be anything.
  const isStated = properties.has("restriction") || properties.has("identifier");
  const stated = properties.get("restriction") ?? properties.get("type"),
    word = textOf(stated),
    plain = word.toUpperCase();
  const isBanned = [stated, properties.get("type")].flat().some((each) =>
    RESTRICTIONS.test(textOf(each).toUpperCase())
  );
  const zone = emptyZone(id, name, isBanned || plain !== "NO_RESTRICTION");
  if (isStated && word && zone.restricts && !isBanned) {
    zone.doubts.add(`the restriction ${quote(word)} is not known, so it counts as a ban.`);
  }
  return zone;
}

/** ED-318 gives a text in several languages. English is taken if it is there. */
function textOf(value: unknown): string {
  if (Array.isArray(value)) {
    const chosen = value.find((each) => /^en/i.test(`${fieldOf(each, "lang")}`)) ?? value[0];
    return textOf(fieldOf(chosen, "text") ?? (typeof chosen === "string" ? chosen : ""));
  }
  if (typeof value !== "string" && typeof value !== "number") return "";
  return `${value}`.replace(/[\s\p{Cc}]+/gu, " ").trim().slice(0, MAX_TEXT).toWellFormed().normalize();
}

/** Metres in the unit of a volume's limits. NaN if it is not known, and undefined if none is given. */
export function unitIn(properties: Properties): number | undefined {
  const name = properties.get("uomdimensions") ?? properties.get("uom");
  return name === undefined ? undefined : METRES_PER_UNIT[unitNamed(textOf(name))!] ?? NaN;
}

/** The limits in ED-318's `layer`, whose unit is the metre by default. */
export function limitsOfLayer(layer: unknown, zone: Geozone): Limits {
  return limitsIn(propertiesOf([["uom", "m"], ...entriesOf(layer)]), zone);
}

/** A limit that cannot be read is left out, so that the zone only grows. */
export function limitsIn(properties: Properties, zone: Pick<Geozone, "doubts">): Limits {
  const [lower, upper] = (["lower", "upper"] as const).map((side) => limitIn(properties, side, zone));
  if (lower && upper && lower.above === upper.above && lower.metres >= upper.metres) {
    zone.doubts.add("the upper limit is not above the lower, so every height is blocked.");
    return {};
  }
  if (upper?.above === "ground" && upper.metres <= 0) {
    zone.doubts.add("the upper limit is not above the ground, so every height is blocked.");
    return {};
  }
  const hasLimit = ["lower", "upper", "lowerlimit", "upperlimit"].some((key) => properties.has(key));
  const unread = hasLimit ? undefined : [...properties.keys()].find((key) => HEIGHT_KEY.test(key));
  if (unread) {
    zone.doubts.add(`the property ${quote(unread)} is not read as a limit, so every height is blocked.`);
  }
  // A map's ground is never exact, so a zone that stands on it reaches below it. So does one from sea level.
  const isFromBelow = !lower || (lower.metres <= 0 && lower.above !== "ellipsoid");
  return { ...!isFromBelow && { lower }, ...upper && { upper } };
}

function limitIn(properties: Properties, side: "lower" | "upper", zone: Pick<Geozone, "doubts">): Limit | undefined {
  const value = properties.get(`${side}limit`) ?? properties.get(side);
  if (value === undefined) return undefined;
  const reference = textOf(properties.get(`${side}verticalreference`) ?? properties.get(`${side}reference`));
  const above = REFERENCES.get(reference.toUpperCase().replace(/[\s_-]/g, ""));
  const unit = unitIn(properties), lengths = Array.isArray(value) ? [] : lengthsIn(textOf(value), unit ?? NaN);
  if (side === "lower" && Number(value) === 0) return { metres: 0, above: above ?? "ground" };
  if (side === "upper" && typeof value === "string" && MAY_GROUP_THOUSANDS.test(value)) {
    zone.doubts.add(
      `the point in the upper limit ${quote(value)} may group thousands, so all above it is blocked too.`,
    );
    return undefined;
  }
  const metres = lengths.length === 1 ? lengths[0] : NaN;
  if (above && Number.isFinite(metres)) return { metres, above };
  const fault = Number.isFinite(metres)
    ? `is above ${reference ? quote(reference) : "nothing"}, and not AGL, AMSL or WGS84`
    : "is not a number in M or FT";
  zone.doubts.add(`the ${side} limit ${fault}, so all ${side === "lower" ? "below" : "above"} it is blocked too.`);
}
