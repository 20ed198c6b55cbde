// Decides which zones count in a map, finds their voxels, and says what could not be honoured exactly.
import { type GridFrame, toMetres } from "../geometry/grid-frame.ts";
import type { Outline, Point2, Polygon } from "../geometry/outline.ts";
import type { CellGraph } from "../graph/cell-graph.ts";
import type { ZoneCounts } from "../graph/zone-list.ts";
import { Clearance } from "../grid/clearance.ts";
import { grouped } from "../support/counts.ts";
import { CellpathError, quote } from "../support/errors.ts";
import { GEOID_MARGIN, type GroundedMap, Levels } from "./placing/levels.ts";
import { isOverHalfway, Outliner } from "./placing/outlines.ts";
import { type Level, type Run, runsBetween, type Span, spansOf } from "./placing/runs.ts";
import type { NamedZoneFile, ZoneSet } from "./read-zones.ts";
import { type Area, type Geozone, invalidZones, type Volume } from "./zone.ts";

export type ZoneMap = GroundedMap & Pick<CellGraph, "georeference" | "clearance" | "verticalClearance">;

export interface PlacedVolume {
  /** Never empty. */
  readonly runs: readonly Run[];
  /** In the map's metres, if it is a circle or a single ring. */
  readonly outline: Outline | null;
}

export interface PlacedZone {
  readonly id: string;
  readonly name: string;
  readonly volumes: readonly PlacedVolume[];
}

export interface Placement extends ZoneCounts {
  readonly used: readonly PlacedZone[];
}

const MAX_NAMED = 5;

/**
 * Each zone is counted once: as exempt, unrestricted, without an area, outside the map, or used. Doubts are told only of
 * zones near the map.
 *
 * @throws CellpathError `no_georeference`, or `invalid_map` for a file whose latitudes and longitudes are swapped.
 */
export function placeZones(set: ZoneSet, map: ZoneMap, warn: (text: string) => void): Placement {
  const placer = new Placer(set, map), used: PlacedZone[] = [], exempt: string[] = [];
  let read = 0, unrestricted = 0, withoutArea = 0;
  for (const file of set.files) {
    const doubts = new Map<string, string[]>(), swapped: string[] = [];
    let isAnyNear = false;
    read += file.zones.length;
    for (const zone of file.zones) {
      const { id, name } = zone, isExempt = set.exempt.has(id);
      if (isExempt || !zone.restricts) {
        if (isExempt) exempt.push(id);
        else unrestricted++;
        isAnyNear ||= zone.volumes.some(({ area }) => placer.isNear(area));
        continue;
      }
      const placed = placer.place(zone);
      if (placed.volumes.length > 0) used.push({ id, name, volumes: placed.volumes });
      if (zone.volumes.length === 0) withoutArea++;
      if (placed.isNear) isAnyNear = true;
      else if (zone.volumes.some(({ area }) => placer.isNear(mirrored(area)))) swapped.push(id);
      for (const doubt of placed.doubts) (doubts.get(doubt) ?? doubts.set(doubt, []).get(doubt)!).push(id);
    }
    if (swapped.length > 0 && !isAnyNear) throw swappedFile(file, swapped);
    if (swapped.length > 0) doubts.set("outside the map, but on it if latitude and longitude are swapped.", swapped);
    for (const warning of file.warnings) warn(`${file.label}: ${warning}`);
    for (const [doubt, ids] of doubts) warn(`${file.label}, ${listZones(ids)}: ${doubt}`);
    if (file.zones.length === 0) warn(`${file.label} has no zones.`);
    else if (!isAnyNear) warn(`No zone of ${file.label} is on this map. Check that both are of the same place.`);
  }
  const outside = read - used.length - exempt.length - unrestricted - withoutArea;
  return { read, used, outside, exempt, unrestricted, ...withoutArea > 0 && { withoutArea } };
}

class Placer {
  readonly #frame: GridFrame;
  readonly #clearance: Clearance;
  readonly #outliner: Outliner;
  readonly #levels: Levels;
  /** As a map does that was never told its altitude. */
  readonly #isAtSeaLevel: boolean;

  constructor({ geoid }: ZoneSet, map: ZoneMap) {
    const { frame, georeference } = map;
    if (!georeference) {
      throw new CellpathError(
        "no_georeference",
        "Zones have places on Earth, and this map does not say where it is. Build it with --georeference LAT,LON,ALT.",
      );
    }
    this.#frame = frame;
    this.#clearance = new Clearance(map);
    this.#outliner = new Outliner(frame, georeference, this.#clearance.sideReach);
    this.#levels = new Levels(map, georeference, geoid);
    this.#isAtSeaLevel = georeference.altitude === 0 && frame.origin[2] <= 0;
  }

  isNear(area: Area): boolean {
    return this.#spansOf(this.#outliner.ringsOf(area)).length > 0;
  }

  place(zone: Geozone): { volumes: PlacedVolume[]; isNear: boolean; doubts: Set<string> } {
    const volumes: PlacedVolume[] = [], doubts = new Set<string>();
    let isNear = false;
    for (const volume of zone.volumes) {
      const { area, lower, upper } = volume, parts = this.#outliner.ringsOf(area), spans = this.#spansOf(parts);
      if (this.#mayGoTheLongWay(area)) {
        doubts.add(
          "an edge spans over 180 degrees, and is taken to cross the 180th meridian. If it does not, split it.",
        );
      }
      if (spans.length === 0) continue;
      isNear = true;
      const noting = (level: Level): Level =>
        typeof level === "number" ? level : (x, y) => {
          const height = level(x, y);
          if (!Number.isFinite(height)) doubts.add("where the map has no ground, every height is blocked.");
          return height;
        };
      const levels = [noting(this.#levels.lower(lower)), noting(this.#levels.upper(upper))] as const;
      const runs = runsBetween(spans, ...levels, this.#frame.size[2], this.#clearance.verticalReach);
      if (runs.length > 0) volumes.push({ runs, outline: this.#outliner.circleOf(area) ?? this.#ringOf(parts) });
      for (const doubt of [...zone.doubts, ...this.#doubtsAbout(volume)]) doubts.add(doubt);
    }
    if (isNear && volumes.length === 0) doubts.add("wholly above or below the map. Check the map's altitude.");
    if (zone.volumes.length + zone.marks.length === 0) doubts.add("no shape is given, so nothing is blocked.");
    if (zone.marks.some((mark) => mark.length > 0 && this.isNear({ rings: [mark] }))) {
      doubts.add("points and open lines enclose nothing, and are not blocked. Draw a polygon around any that must be.");
    }
    return { volumes, isNear, doubts };
  }

  *#doubtsAbout({ lower, upper }: Volume): Generator<string> {
    if (lower?.above === "ground" && this.#levels.isOnSurface) {
      yield "the lower limit counts from the lowest surface nearby, which is too high over a forest or a wide roof. " +
        "Build with --ground to make it exact.";
    }
    if (lower && lower.above !== "ground" && this.#isAtSeaLevel) {
      yield "the lower limit takes this map's z = 0 as sea level. If it is not, build with the map's true altitude.";
    }
    if (lower?.above === "ellipsoid" || upper?.above === "ellipsoid") {
      yield `heights above the ellipsoid are converted with EGM96, and moved ${GEOID_MARGIN} m outwards.`;
    }
  }

  /** Whether the other reading of a very long edge could put the area over the map. */
  #mayGoTheLongWay(area: Area): boolean {
    if (!("rings" in area)) return false;
    const [ring] = area.rings, [, south, , north] = this.#outliner.degrees;
    return ring.some((corner, i) => isOverHalfway(corner, ring.at(i - 1)!)) &&
      ring.some(([, latitude]) => latitude > south) && ring.some(([, latitude]) => latitude < north);
  }

  #spansOf(parts: readonly Polygon[][]): Span[] {
    return spansOf(parts, this.#frame.size, this.#clearance.sideReach);
  }

  #ringOf([rings, ...others]: readonly Polygon[][]): Polygon | null {
    if (others.length > 0 || rings.slice(1).some((hole) => hole.length > 0)) return null;
    return rings[0].map((corner): Point2 => {
      const [x, y] = toMetres(this.#frame, [...corner, 0]);
      return [x, y];
    });
  }
}

function mirrored(area: Area): Area {
  const swap = ([x, y]: Point2): Point2 => [y, Math.min(Math.max(x, -90), 90)];
  return "rings" in area ? { rings: area.rings.map((ring) => ring.map(swap)) } : { ...area, centre: swap(area.centre) };
}

function swappedFile({ label }: NamedZoneFile, ids: readonly string[]): CellpathError {
  return invalidZones(
    `No zone of ${label} is on this map, but ${listZones(ids)} would be if latitude and longitude were swapped.`,
    "Write each position as longitude, then latitude. If the file is right, leave it out.",
  );
}

export function listZones(ids: readonly string[]): string {
  const more = ids.length > MAX_NAMED ? ` and ${grouped(ids.length - MAX_NAMED)} more` : "";
  return `zone${ids.length > 1 ? "s" : ""} ${ids.slice(0, MAX_NAMED).map((id) => quote(id)).join(", ")}${more}`;
}
