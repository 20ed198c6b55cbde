// Several maps, a terrain model and a limit on height, as one grid.
import { checkResolution } from "../../grid/grid-size.ts";
import type { VoxelMap } from "../../grid/voxel-map.ts";
import { quotePath } from "../../support/errors.ts";
import { cropMap } from "../crop.ts";
import { MapFile } from "../map-file.ts";
import type { FormatOptions } from "../map-options.ts";
import { type ReadMapOptions, withHeadroom } from "../read-map.ts";
import { invalidMap } from "../reader.ts";
import { addGround } from "./add-ground.ts";
import { type Layer, topSurfaceOf } from "./layer.ts";
import { type LayerFile, shareOptions } from "./layer-options.ts";
import { LayerReader } from "./layer-reader.ts";
import { asGround, Site } from "./site.ts";

/** A file's path or bytes, with the options that are for it alone. */
export interface LayerInput extends FormatOptions {
  readonly map: string | Uint8Array;
}

export interface SiteOptions extends ReadMapOptions {
  readonly maxHeight?: number;
  readonly ground?: LayerInput;
}

/** @throws CellpathError as `readMap` does. */
export async function readSite(inputs: readonly LayerInput[], options: SiteOptions): Promise<VoxelMap> {
  const { crop, maxHeight, clearance = 0, verticalClearance = clearance } = options;
  if (options.resolution !== undefined) checkResolution(options.resolution);
  const { site, reader, ground } = await readLayers(inputs, options);
  const { surface: _, isOutdoors, ...whole } = site.merge();
  const cropped = crop ? cropMap(whole, crop, clearance, verticalClearance) : whole;
  // With a limit, that says how much space is needed above the obstacles.
  const headroom = options.headroom ?? (maxHeight === undefined ? undefined : 0);
  const map = withHeadroom({ ...cropped, georeference: reader.georeference, isOutdoors }, { ...options, headroom });
  if (maxHeight === undefined && !ground) return map;

  if (ground) site.compareWithGround(ground);
  const surface = ground ? topSurfaceOf(ground, NaN, reader.allowance).on(map.frame) : site.topSurface(whole, map);
  return addGround(map, surface, {
    name: ground?.name,
    allowance: reader.allowance,
    maxHeight,
    highestTop: isOutdoors || ground ? crop?.max[2] ?? Infinity : null,
    warn: (text) => reader.warn(text),
  });
}

/** Footprints come last, since they stand on the rest. */
async function readLayers(
  inputs: readonly LayerInput[],
  options: SiteOptions,
): Promise<{ site: Site; reader: LayerReader; ground: Layer | undefined }> {
  using opened = new DisposableStack();
  const open = async ({ map, ...own }: LayerInput, unnamed: string, role: string): Promise<LayerFile> => {
    const name = typeof map === "string" ? quotePath(map) : unnamed;
    const isOnlyFile = inputs.length === 1 && !options.ground;
    return { file: opened.use(await MapFile.open(map, isOnlyFile ? undefined : `${name} as ${role}`)), name, own };
  };
  const files: LayerFile[] = [];
  for (const [i, input] of inputs.entries()) files.push(await open(input, `maps[${i}]`, "a map"));
  const model = options.ground && await open(options.ground, "the terrain model", "the ground");
  if (model) refuseAsGround(model);

  const shared = shareOptions(model ? [...files, model] : files, options);
  const footprints = files.filter(({ file }) => file.format.holds === "footprints");
  const hasTerrain = files.some((each) => each.file.format.holds === "terrain" || shared.get(each)!.fillBelow);
  // Footprints need solid ground under them, so without other terrain the model is a map too.
  const isModelAMap = !!model && footprints.length > 0 && !hasTerrain;
  const reader = new LayerReader(options, shared, {
    hasSeveralMaps: files.length > 1 || isModelAMap,
    isUnderOpenSky: hasTerrain || footprints.length > 0 || (!!model && options.maxHeight !== undefined),
  });
  const site = new Site(reader, options);
  for (const file of files) if (!footprints.includes(file)) await site.add(file);
  const added = isModelAMap ? await site.add(model, asGround(model, "ground and map")) : undefined;
  site.settle();
  const ground = added ?? (model && await site.readGround(model));
  for (const file of footprints) await site.addFootprints(file, ground);
  return { site, reader, ground };
}

function refuseAsGround({ file, name }: LayerFile): void {
  if (file.format.holds !== "footprints") return;
  throw invalidMap(
    `Cannot use ${name} as the ground. It is read as footprints, which have no terrain.`,
    "Give a GeoTIFF, a point cloud or a mesh.",
  );
}
