// What a graph says of the zones that it was built with. It is stored as JSON, since its length has no small limit.
import * as v from "../deps/valibot.ts";
import { boxCount } from "../geometry/boxes.ts";
import { grouped } from "../support/counts.ts";
import { quote } from "../support/errors.ts";
import type { OptionalParts } from "./optional-parts.ts";

export interface ZoneCounts {
  readonly read: number;
  /** Those that block nothing in this map. */
  readonly outside: number;
  /** The ids of those that the user exempted. */
  readonly exempt: readonly string[];
  /** Those in which the file says that flight is free. */
  readonly unrestricted: number;
  /** Those that are only points or open lines, if there are any. */
  readonly withoutArea?: number;
}

export interface ZoneList extends ZoneCounts {
  /** Each has the next `boxes` of the graph's `zoneBoxes`. Its name may be empty. */
  readonly used: readonly { readonly id: string; readonly name: string; readonly boxes: number }[];
}

const MAX_NAMED = 5;

const count = v.pipe(v.number(), v.integer(), v.minValue(0));

export const ZoneListSchema: v.GenericSchema<ZoneList> = v.object({
  read: count,
  used: v.array(v.object({ id: v.string(), name: v.string(), boxes: count })),
  outside: count,
  exempt: v.array(v.string()),
  unrestricted: count,
  withoutArea: v.optional(count),
});

export function encodeZoneList({ read, used, outside, exempt, unrestricted, withoutArea }: ZoneList): Uint8Array {
  return new TextEncoder().encode(JSON.stringify({ read, used, outside, exempt, unrestricted, withoutArea }));
}

/** Undefined for a graph that was built with no zones, or whose list is unsound. */
export function zoneListOf({ zoneList }: OptionalParts): ZoneList | undefined {
  try {
    return zoneList && v.parse(ZoneListSchema, JSON.parse(new TextDecoder().decode(zoneList)));
  } catch {
    return undefined;
  }
}

/** The fault as a phrase. */
export function checkZoneList(graph: OptionalParts): string | undefined {
  const { zoneList, zoneBoxes = new Uint16Array() } = graph;
  const listed = zoneList ? zoneListOf(graph)?.used.reduce((sum, { boxes }) => sum + boxes, 0) : 0;
  if (listed !== boxCount(zoneBoxes)) return "its list of zones does not match their boxes";
}

/** `4 read: 2 used ("A", "B"), 1 outside the map, 1 exempt ("C")` */
export function describeZones(zones: ZoneCounts & { readonly used: readonly { readonly id: string }[] }): string {
  const named = (ids: readonly string[], what: string): string => {
    const shown = [...ids.slice(0, MAX_NAMED).map((id) => quote(id)), ...ids.length > MAX_NAMED ? ["…"] : []];
    return `${grouped(ids.length)} ${what}${ids.length > 0 ? ` (${shown.join(", ")})` : ""}`;
  };
  return [
    `${grouped(zones.read)} read: ${named(zones.used.map(({ id }) => id), "used")}`,
    `${grouped(zones.outside)} outside the map`,
    named(zones.exempt, "exempt"),
    ...zones.unrestricted > 0 ? [`${grouped(zones.unrestricted)} with no restriction`] : [],
    ...zones.withoutArea ? [`${grouped(zones.withoutArea)} with no area`] : [],
  ].join(", ");
}
