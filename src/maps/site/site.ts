import type { GridFrame } from "../../geometry/grid-frame.ts";
import type { Box } from "../../geometry/point.ts";
import { MAX_REACH } from "../../grid/grid-size.ts";
import type { VoxelMap } from "../../grid/voxel-map.ts";
import { grownBy } from "../crop.ts";
import type { ReadMapOptions } from "../read-map.ts";
import { invalidMap, OutsideWindow, type ReadMap } from "../reader.ts";
import { Surface } from "../surface.ts";
import { findDisagreement, formatDistance, gapBetween, linkedToFirst } from "./compare-layers.ts";
import { type Layer, topSurfaceOf } from "./layer.ts";
import type { LayerFile } from "./layer-options.ts";
import type { LayerReader, LayerSettings } from "./layer-reader.ts";
import { gridAroundAll, mergeLayers } from "./merge-layers.ts";

/** Columns around a map that its ground is read for: the heights at its edge depend on them. */
const GROUND_MARGIN = 3;

const CHECK_PLACE = "Check its coordinate system, and give another with --for and --crs if that is wrong.";

/** The options that make a file a terrain model. */
export function asGround({ file }: LayerFile, role: LayerSettings["role"]): LayerSettings {
  return { role, ...file.takes("fillBelow") && { fillBelow: true } };
}

/** The layers that have been read so far. */
export class Site {
  #layers: Layer[] = [];
  #outside: OutsideWindow | undefined;
  readonly #reader: LayerReader;
  readonly #options: ReadMapOptions;

  constructor(reader: LayerReader, options: ReadMapOptions) {
    this.#reader = reader;
    this.#options = options;
  }

  get hasTerrain(): boolean {
    return this.#layers.some(({ isTerrain }) => isTerrain);
  }

  async add(file: LayerFile, settings?: LayerSettings): Promise<Layer | undefined> {
    const read = await this.#reader.read(file, settings);
    if (read instanceof OutsideWindow) {
      this.#outside ??= read;
      const place = this.#options.crop ? "the crop" : "the rest of the site";
      this.#reader.warn(`${file.name} does not overlap ${place}, and is left out. ${CHECK_PLACE}`);
      return undefined;
    }
    read.report();
    this.#layers.push(read.layer);
    return read.layer;
  }

  /** Footprints stand on the terrain model if there is one, and else on the lowest of the terrain layers. */
  async addFootprints(file: LayerFile, ground: Layer | undefined): Promise<void> {
    if (!this.hasTerrain) return void await this.add(file);
    const { frame } = gridAroundAll(this.#layers.filter(({ isTerrain }) => isTerrain)),
      terrain = this.#terrainOn(frame)!;
    if (ground) terrain.combine(topSurfaceOf(ground, NaN, 0).on(frame), (_, own) => own);
    await this.add(file, { terrain });
  }

  /** Reads a terrain model for the layers so far. @throws CellpathError `invalid_map` if it is somewhere else. */
  async readGround(file: LayerFile): Promise<Layer> {
    const { frame, bounds } = gridAroundAll(this.#all()), reader = this.#reader;
    const { min, max } = grownBy(bounds, GROUND_MARGIN * frame.resolution + reader.allowance);
    const window: Box = { min: [min[0], min[1], -MAX_REACH], max: [max[0], max[1], MAX_REACH] };
    const read = await reader.read(file, { ...asGround(file, "ground"), window });
    if (read instanceof OutsideWindow) {
      throw invalidMap(`Cannot use ${file.name} as the ground. It does not overlap the map.`, CHECK_PLACE);
    }
    this.#refuseUnplaced([...this.#layers, read.layer]);
    read.report();
    return read.layer;
  }

  /** Refuses the layers that cannot be placed, and leaves out those that are far from the rest. */
  settle(): void {
    if (this.#layers.length === 0) return;
    this.#refuseUnplaced(this.#layers);
    const [first] = this.#layers, kept = linkedToFirst(this.#layers, this.#options.clearance ?? 0);
    for (const { name, map } of this.#layers.filter((layer) => !kept.includes(layer))) {
      const gap = formatDistance(gapBetween(first.map.bounds, map.bounds, 2));
      this.#reader.warn(
        `${name} does not overlap ${first.name}, which is ${gap} away, and is left out. ${CHECK_PLACE}`,
      );
    }
    this.#layers = kept;
  }

  merge(): ReadMap {
    this.settle();
    const layers = this.#all();
    if (layers.length === 1) return layers[0].map;
    this.#warnOfGaps();
    const { frame } = gridAroundAll(layers), terrains = layers.filter(({ isTerrain }) => isTerrain);
    for (const [i, layer] of layers.entries()) {
      for (const other of terrains.filter((each) => !layer.isTerrain || layers.indexOf(each) < i)) {
        if (this.#compare(layer, other, false)) break;
      }
    }
    return mergeLayers(layers, this.#terrainOn(frame));
  }

  compareWithGround(ground: Layer): void {
    if (this.#layers.includes(ground)) return;
    for (const layer of this.#layers) this.#compare(layer, ground, true);
  }

  /** The highest of the layers' top surfaces, on the grid of `map`. `whole` is that map before it was cropped. */
  topSurface(whole: VoxelMap, { frame }: VoxelMap): Surface {
    const { window, allowance } = this.#reader, bottom = whole.bounds.min[2];
    const floor = window && bottom <= window.min[2] ? -Infinity : bottom, top = new Surface(frame);
    for (const layer of this.#layers) top.combine(topSurfaceOf(layer, floor, allowance).on(frame), Math.max);
    // The floor is no ground in a site that has terrain.
    const terrain = this.#terrainOn(frame);
    for (let at = 0; terrain && at < top.low.length; at++) if (terrain.isHole(at)) top.setHole(at);
    return top;
  }

  /** @throws CellpathError `invalid_map` if every file was outside the crop. */
  #all(): Layer[] {
    if (this.#layers.length === 0) throw this.#outside;
    return this.#layers;
  }

  /** The lowest of the terrain layers in each column. */
  #terrainOn(frame: GridFrame): Surface | null {
    const surfaces = this.#layers.filter(({ isTerrain }) => isTerrain).map((layer) => topSurfaceOf(layer, NaN, 0));
    return surfaces.reduce(
      (all, each) => all?.combine(each.on(frame), Math.min) ?? each.on(frame),
      null as Surface | null,
    );
  }

  #compare(layer: Layer, ground: Layer, isBound: boolean): boolean {
    const warning = findDisagreement(layer, topSurfaceOf(ground, NaN, 0).on(layer.map.frame), ground.name, isBound);
    if (warning) this.#reader.warn(warning);
    return warning !== null;
  }

  #warnOfGaps(): void {
    const [first, ...later] = this.#layers, axes = this.hasTerrain ? 2 : 3;
    for (const layer of later) {
      const others = this.#layers.filter((other) => other !== layer);
      const gap = Math.min(...others.map(({ map }) => gapBetween(layer.map.bounds, map.bounds, axes)));
      if (gap <= 0) continue;
      this.#reader.warn(
        `${layer.name} does not overlap ${others.length > 1 ? "the other maps" : first.name}. The ${
          formatDistance(gap)
        } between them are unknown space. ${CHECK_PLACE}`,
      );
    }
  }

  /** A map with no place on Earth is in the site's coordinates, if those are ones that its author could have known. */
  #refuseUnplaced(layers: readonly Layer[]): void {
    const placed = layers.filter(({ map }) => map.georeference);
    if (placed.length === 0 || this.#options.georeference) return;
    const isKnown = !!this.#reader.georeference!.projection;
    const overlaps = ({ map }: Layer): boolean =>
      placed.some((other) => gapBetween(map.bounds, other.map.bounds, 2) <= 0);
    const lost = layers.find((layer) => !layer.map.georeference && !(isKnown && overlaps(layer)));
    if (!lost) return;
    throw invalidMap(
      `${lost.name} has no place on Earth, and its coordinates are not those of ${placed[0].name}.`,
      "Give its system with --for and --crs, or say where its point 0,0,0 is with --georeference.",
    );
  }
}
