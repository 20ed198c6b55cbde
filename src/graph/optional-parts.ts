// What a graph may have besides its cells. The file's writer and reader and the service all follow these tables.
import * as v from "../deps/valibot.ts";
import type { Boxes } from "../geometry/boxes.ts";
import type { GroundParts } from "../grid/height-limit.ts";
import type { Landmarks } from "./landmarks.ts";

/** Each has the same key in the file, and is absent from both when it is not in use. */
export interface OptionalParts extends GroundParts {
  /** Guides the search through a winding map. */
  readonly landmarks?: Landmarks;
  /** Metres above and below. With it the clearance is an upright cylinder, and without it a ball. */
  readonly verticalClearance?: number;
  /** The zones that were given at the build, as JSON. `summariseGraph` gives it as an object. */
  readonly zoneList?: Uint8Array;
  /** The voxels of those zones before the clearance was applied, zone after zone. They may overlap. */
  readonly zoneBoxes?: Boxes;
}

const metres = v.pipe(v.number(), v.finite(), v.minValue(0));

/** Small values, which are read with the header. */
export const OPTIONAL_VALUES = {
  verticalClearance: v.optional(metres),
  maxHeight: v.optional(metres),
  ground: v.optional(v.object({
    source: v.picklist(["file", "surface"]),
    tile: v.pipe(v.number(), v.integer(), v.minValue(1)),
    base: v.pipe(v.number(), v.finite()),
    step: metres,
    allowance: metres,
  })),
};

/** Typed arrays, which are stored as binaries and count against the service's memory. */
export const OPTIONAL_ARRAYS = {
  landmarks: Uint16Array,
  zoneList: Uint8Array,
  zoneBoxes: Uint16Array,
  groundHeights: Uint16Array,
};

export const OPTIONAL_ARRAY_NAMES = Object.keys(OPTIONAL_ARRAYS) as readonly (keyof typeof OPTIONAL_ARRAYS)[];

/** A release that does not know one of these keys would misread the graph. */
const FORMAT_4_KEYS: readonly (keyof OptionalParts)[] = [
  "verticalClearance",
  "zoneBoxes",
  "maxHeight",
];

/** Of a graph, or of a file's contents. */
export function needsFormat4(parts: Partial<Record<keyof OptionalParts, unknown>>): boolean {
  return FORMAT_4_KEYS.some((key) => parts[key] !== undefined);
}

/** The parts that a table names and that `parts` has, in the table's order. */
export function partsIn<Parts, Key extends keyof Parts>(table: Record<Key, unknown>, parts: Parts): Pick<Parts, Key> {
  const keys = (Object.keys(table) as Key[]).filter((key) => parts[key] !== undefined);
  return Object.fromEntries(keys.map((key) => [key, parts[key]])) as Pick<Parts, Key>;
}
