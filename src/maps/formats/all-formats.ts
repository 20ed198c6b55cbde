import { looksLikeJson } from "../io/json.ts";
import { binvoxFormat } from "./binvox/binvox.ts";
import { blockWorldFormat } from "./block-world.ts";
import { boxWorldFormat } from "./box-world/box-world.ts";
import { collidersFormat } from "./colliders.ts";
import type { MapFormat } from "./map-format.ts";
import { movingAiFormat } from "./moving-ai.ts";
import { npyFormat } from "./npy/npy.ts";
import { objFormat } from "./obj.ts";
import { octomapBtFormat, octomapOtFormat } from "./octomap/octomap.ts";
import { asciiStlFormat, binaryStlFormat } from "./stl.ts";
import { looksLikeTable } from "./table/table-rows.ts";

const PLACEMENT_OPTIONS = ["crs", "units", "heightUnits", "groundAltitude"] as const;
const CLOUD_OPTIONS = [...PLACEMENT_OPTIONS, "up", "minPoints", "fillBelow"] as const;

/** Byte order, then 42 for TIFF or 43 for BigTIFF. */
const TIFF_MARK = /^(II[*+]\0|MM\0[*+])/;

/** Its `type` may come last, past the end of the opening. */
const GEOJSON_SIGN = /"type"\s*:\s*"Feature(Collection)?"\s*,|"(features|geometries|coordinates)"\s*:\s*\[/;
const BOX_WORLD_SIGN = /"bounds"\s*:\s*\{[^{}]*"extents"|"blocks"\s*:\s*\[\s*\{[^{}]*"extents"/;

/**
 * The first to recognise a file reads it, so formats with a fixed first line come before looser ones. The large readers
 * are loaded only when they are needed.
 */
export const FORMATS: readonly MapFormat[] = [
  octomapBtFormat,
  octomapOtFormat,
  movingAiFormat,
  {
    name: "GeoTIFF",
    holds: "terrain",
    options: PLACEMENT_OPTIONS,
    recognises: ({ bytes }) => TIFF_MARK.test(String.fromCharCode(...bytes.subarray(0, 4))),
    read: async (source, settings) => (await import("./geotiff/geotiff.ts")).readGeoTiff(source, settings),
  },
  {
    name: "GeoJSON",
    holds: "footprints",
    options: [...PLACEMENT_OPTIONS, "heightField", "defaultHeight"],
    recognises: (opening) =>
      (looksLikeJson(opening) || opening.text.startsWith("\x1e")) && GEOJSON_SIGN.test(opening.text) &&
      !BOX_WORLD_SIGN.test(opening.text),
    read: async (source, settings) => (await import("./geojson/geojson.ts")).readGeoJson(source, settings),
  },
  boxWorldFormat,
  binvoxFormat,
  npyFormat,
  binaryStlFormat,
  asciiStlFormat,
  objFormat,
  blockWorldFormat,
  collidersFormat,
  {
    name: "LAS or LAZ",
    options: [...CLOUD_OPTIONS, "keepNoise"],
    recognises: ({ bytes }) => String.fromCharCode(...bytes.subarray(0, 4)) === "LASF",
    read: async (source, settings) => (await import("./las/las.ts")).readLas(source, settings),
  },
  {
    name: "PCD",
    options: CLOUD_OPTIONS,
    recognises: ({ text, firstStatement }) =>
      text.startsWith("# .PCD") || /^(VERSION[\s;]+0?\.\d|(FIELDS|COLUMNS)[\s;])/.test(firstStatement),
    read: async (source, settings) => (await import("./pcd/pcd.ts")).readPcd(source, settings),
  },
  {
    name: "PLY",
    options: CLOUD_OPTIONS,
    recognises: ({ firstStatement }) => firstStatement.toLowerCase() === "ply",
    read: async (source, settings) => (await import("./ply/ply.ts")).readPly(source, settings),
  },
  {
    name: "XYZ or CSV points",
    options: [...CLOUD_OPTIONS, "columns"],
    recognises: looksLikeTable,
    read: async (source, settings) => (await import("./table/table.ts")).readTable(source, settings),
  },
];
