import { counted } from "../../support/counts.ts";
import { quote } from "../../support/errors.ts";
import { fieldOf } from "../json.ts";
import { invalidMap, type ReadSettings } from "../map-format.ts";
import type { Feature } from "./geojson-features.ts";
import { lengthsIn } from "./length-text.ts";

/** Metres above the ground. */
export interface Span {
  readonly base: number;
  readonly top: number;
}

/** OpenStreetMap's, its vector tiles' and CityGML's, in lower case. */
const HEIGHT_KEYS = ["height", "building:height", "render_height", "measuredheight"];
const BASE_KEYS = ["min_height", "render_min_height"], LEVEL_KEYS = ["building:levels", "num_floors"];

const METRES_PER_LEVEL = 3;

/** Metres: taller than any building, and than anything. */
const DOUBTFUL_HEIGHT = 1000, MAX_HEIGHT = 10_000;

/** `unit` is the metres in a height that names no unit. @throws CellpathError `invalid_map`. */
export function spansOf(features: readonly Feature[], unit: number, settings: ReadSettings): Span[] {
  const { heightField, defaultHeight, note, warn } = settings;
  const heightKeys = heightField ? [heightField.toLowerCase()] : HEIGHT_KEYS, usedKeys = new Set<string>();
  const missing: Feature[] = [], unreadable: string[] = [], inverted: string[] = [];
  let raised = 0;
  const spans = features.map((feature): Span => {
    const tags = tagsOf(feature.properties);
    const under = (keys: string[]): [string, unknown][] => tags.filter(([key]) => keys.includes(key.toLowerCase()));
    const stated = under(heightKeys), top = Math.max(...stated.flatMap(([, value]) => metresIn(value, unit)));
    const bases = under(BASE_KEYS).flatMap(([, value]) => metresIn(value, unit));
    const base = bases.length > 0 && bases.every((each) => each > 0) ? Math.min(...bases) : 0;
    for (const [key] of stated) usedKeys.add(key);
    if (top > base) return { base, top };
    if (top > 0) inverted.push(feature.label);
    else if (Number.isNaN(top)) {
      unreadable.push(
        `${feature.label} has the height ${
          shown(stated.find(([, value]) => metresIn(value, unit).some(Number.isNaN))![1])
        }`,
      );
    } // Zero and -1 are how data sets say that they do not know.
    else missing.push(feature);
    if (top > 0) return { base: 0, top: base + top };
    const ofLevels = METRES_PER_LEVEL *
      Math.max(0, ...under(LEVEL_KEYS).flatMap(([, value]) => metresIn(value, 1)).filter(Boolean));
    if (ofLevels > base + (defaultHeight ?? 0)) raised++;
    return { base: 0, top: Math.max(base + (defaultHeight ?? 0), ofLevels) };
  });
  if (defaultHeight === undefined && unreadable.length > 0) {
    throw invalidMap(
      `The entry ${unreadable[0]}, which cannot be read.`,
      `Write it like "12.5 m", or give --default-height.`,
    );
  }
  if (usedKeys.size === 0 && (heightField || defaultHeight === undefined)) throw noHeights(features, heightField);
  if (defaultHeight === undefined && missing.length > 0) {
    throw invalidMap(
      `There is no height above zero for ${missing.length} of its ${
        counted(features.length, "feature")
      }, the first at ${missing[0].label}.`,
      "Give --default-height in metres.",
    );
  }
  if (usedKeys.size > 0) {
    note(`heights from ${[...usedKeys].sort().slice(0, 4).map((key) => quote(key)).join(" and ")}`);
  } else doubtUnusedHeights(features, settings);
  const defaulted = missing.length + unreadable.length;
  if (defaulted > 0) note(`the default height for ${counted(defaulted, "feature")}`);
  if (raised > 0) note(`${raised} of those raised to ${METRES_PER_LEVEL} m a storey`);
  if (unreadable.length > 0) {
    warn(
      `The entry ${unreadable[0]}, which cannot be read. The default height stands in for ${
        counted(unreadable.length, "such value")
      }.`,
    );
  }
  if (inverted.length > 0) {
    warn(
      `The min_height is not below the height in ${counted(inverted.length, "feature")}, the first at ${
        inverted[0]
      }. Each is solid from the ground to their sum.`,
    );
  }
  checkTallest(features, spans, settings);
  return spans;
}

function checkTallest(features: readonly Feature[], spans: readonly Span[], { warn }: ReadSettings): void {
  const tallest = spans.reduce((best, { top }, i) => top > spans[best].top ? i : best, 0), { top } = spans[tallest];
  const cause = `The entry ${features[tallest].label} is ${Math.round(top)} m high.`;
  const fix = "If its heights are not in metres, give --height-units.";
  if (top > MAX_HEIGHT) throw invalidMap(cause, fix);
  if (top > DOUBTFUL_HEIGHT) warn(`${cause} ${fix}`);
}

function noHeights(features: readonly Feature[], heightField: string | undefined): Error {
  const numeric = numericKeys(features).slice(0, 8).map((key) => quote(key, 30)).join(", ");
  return invalidMap(
    `No feature has the property ${quote(heightField ?? "height")}.`,
    numeric
      ? `Name the one that holds heights with --height-field; those with numbers are ${numeric}.${
        heightField ? "" : " If none does, give --default-height."
      }`
      : `Give --default-height in metres${heightField ? " instead" : ""}.`,
  );
}

function doubtUnusedHeights(features: readonly Feature[], { warn }: ReadSettings): void {
  const likely = numericKeys(features).find((key) => /height|hgt/i.test(key) && !BASE_KEYS.includes(key));
  if (likely) warn(`Its property ${quote(likely)} is not used. If it holds the heights, name it with --height-field.`);
}

/** Those that sound like heights first. */
function numericKeys(features: readonly Feature[]): string[] {
  const keys = new Set<string>(), rank = (key: string): number => /h(ei)?gh?t/i.test(key) ? 0 : 1;
  for (const { properties } of features) {
    for (const [key, value] of tagsOf(properties)) if (metresIn(value, 1)[0] > 0) keys.add(key);
  }
  return [...keys].sort((a, b) => rank(a) - rank(b));
}

export function isBuilding({ properties }: Feature): boolean {
  return tagsOf(properties).some(([key, value]) => /^building(:part)?$/i.test(key) && value && value !== "no");
}

/** Converters of OpenStreetMap data put its tags under `tags`, or in GDAL's `other_tags` text. */
function tagsOf(properties: unknown): [string, unknown][] {
  const entriesOf = (value: unknown): [string, unknown][] =>
    typeof value === "object" && value ? Object.entries(value) : [];
  const other = fieldOf(properties, "other_tags");
  const packed = typeof other === "string" ? [...other.matchAll(/(?:^|,)"([^"]*)"=>"((?:[^"\\]|\\.)*)"/g)] : [];
  return [
    ...entriesOf(properties),
    ...entriesOf(fieldOf(properties, "tags")),
    ...packed.map(([, key, value]): [string, unknown] => [key, value.replaceAll("\\", "")]),
  ];
}

/** Empty for a blank, and NaN for what cannot be read. */
function metresIn(value: unknown, unit: number): number[] {
  if (typeof value === "number") return [value * unit];
  if (typeof value !== "string") return value === null ? [] : [NaN];
  return value.trim() === "" ? [] : lengthsIn(value, unit);
}

function shown(value: unknown): string {
  return typeof value === "string" ? quote(value) : typeof value === "object" ? "as a list or an object" : `${value}`;
}
