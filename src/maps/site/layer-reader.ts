import { type Georeference, isSamePlace } from "../../frames/georeference.ts";
import type { GridFrame } from "../../geometry/grid-frame.ts";
import { type Box, formatPoint } from "../../geometry/point.ts";
import { leastClearanceOf } from "../../grid/clearance.ts";
import { grownBy } from "../crop.ts";
import type { FormatOptions } from "../map-options.ts";
import { checkOriginDistance } from "../origin-distance.ts";
import type { ReadMapOptions } from "../read-map.ts";
import { invalidMap, OutsideWindow, type ReadSettings, type SiteSettings } from "../reader.ts";
import type { Layer } from "./layer.ts";
import type { LayerFile } from "./layer-options.ts";

/** Metres. It is ArduCopter's default waypoint radius, so that with enough clearance no corner needs a stop. */
const MOST_ALLOWANCE = 2;

/** Metres under a crop that are read too. A map that goes on there may have lost its ground. */
const PROBE = 1e-3;

/** What differs between the files of a site. */
export type LayerSettings =
  & FormatOptions
  & Pick<ReadSettings, "window" | "resolution">
  & Pick<SiteSettings, "terrain" | "role">;

interface SiteKind {
  readonly hasSeveralMaps: boolean;
  /** The space above a map's own top will be opened. */
  readonly isUnderOpenSky: boolean;
}

/** Reads the files of a site in turn. The first gives the voxels, and the first with a place on Earth the coordinates. */
export class LayerReader {
  /** Metres that a mission may stray from its path near the limit: what its corners take by default, up to a cap. */
  readonly allowance: number;
  /** The crop, and what the clearance needs around it. */
  readonly window: Box | undefined;
  georeference: Georeference | undefined;
  readonly #options: ReadMapOptions;
  readonly #sharedOptions: ReadonlyMap<LayerFile, FormatOptions>;
  readonly #kind: SiteKind;
  #lattice: GridFrame | undefined;

  constructor(options: ReadMapOptions, shared: ReadonlyMap<LayerFile, FormatOptions>, kind: SiteKind) {
    const { crop, clearance = 0, verticalClearance = clearance } = options;
    this.allowance = Math.min(leastClearanceOf({ clearance, verticalClearance }) / 2, MOST_ALLOWANCE);
    const window = crop && grownBy(crop, clearance, verticalClearance);
    this.window = window && { ...window, min: [window.min[0], window.min[1], window.min[2] - PROBE] };
    this.#options = options;
    this.#sharedOptions = shared;
    this.#kind = kind;
    if (kind.hasSeveralMaps) this.georeference = options.georeference;
  }

  warn(text: string): void {
    this.#options.onRemark?.("warning", text);
  }

  /**
   * Gives the layer, or why none of it is in the site. Nothing is remarked on until `report` is called.
   *
   * @throws CellpathError as `readMap` does.
   */
  async read(
    from: LayerFile,
    given: LayerSettings = {},
  ): Promise<{ layer: Layer; report(): void } | OutsideWindow> {
    const { file, name, own } = from, { terrain, role, ...settings } = { ...this.#sharedOptions.get(from), ...given };
    const { resolution, georeference, headroom, clearance, verticalClearance, onProgress, onRemark } = this.#options;
    const isAlone = !this.#kind.hasSeveralMaps && !this.#lattice, notes = [file.format.name], warnings: string[] = [];
    const site: SiteSettings = {
      allowance: this.allowance,
      lattice: this.#lattice,
      georeference: this.georeference,
      terrain,
      role,
      hasOtherMaps: this.#kind.hasSeveralMaps,
      isCrsFallback: !isAlone && own.crs === undefined && settings.crs?.toLowerCase() !== "none",
    };
    const map = await file.read({
      resolution: this.#lattice?.resolution ?? resolution,
      window: this.window,
      // Any headroom keeps the blocks that reach above a box world's bounds.
      headroom: headroom || (this.#kind.isUnderOpenSky ? 1 : headroom),
      georeference,
      clearance,
      verticalClearance,
      ...settings,
      site,
      report: (share) => onProgress?.(isAlone ? "Reading the map" : `Reading ${name}`, share),
      note: (phrase) => notes.push(phrase),
      warn: (text) => warnings.push(text),
    }).catch((error) => error instanceof OutsideWindow ? error : Promise.reject(error));
    if (map instanceof OutsideWindow) return map;

    if (georeference && !map.georeference) checkOriginDistance(map.bounds, (text) => warnings.push(text));
    this.#lattice ??= map.frame;
    this.georeference ??= map.georeference ?? georeference;
    if (map.georeference && !isSamePlace(map.georeference, this.georeference!)) {
      throw invalidMap(
        `${name} has an origin of its own, and a map of its kind cannot be moved to another.`,
        "Give it as the first map.",
      );
    }
    const isFilled = !!settings.fillBelow;
    return {
      layer: { name, map, isFilled, isTerrain: isFilled || file.format.holds === "terrain" },
      report: () => {
        const extent = `from ${formatPoint(map.bounds.min)} to ${formatPoint(map.bounds.max)}`;
        const subject = role ? `${name}, as the ${role}` : name;
        onRemark?.("note", isAlone ? notes.join("; ") : `${subject}: ${[...notes, extent].join("; ")}`);
        for (const text of warnings) this.warn(isAlone ? text : `${name}: ${text}`);
      },
    };
  }
}
