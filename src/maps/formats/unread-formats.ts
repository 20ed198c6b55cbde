// Files that are easily given in place of a map, with the signs that tell them and what to do instead.
import { viewOf } from "../../support/bytes.ts";
import type { CellpathError } from "../../support/errors.ts";
import { invalidMap } from "../reader.ts";
import type { Opening } from "./map-format.ts";

type Sign = (opening: Opening, path: string) => boolean;

interface UnreadFormat {
  /** Follows "The file is". */
  readonly kind: string;
  readonly matches: Sign;
  readonly fix: string;
}

export const ZONES_FIX = "Build a map of the site, and give this file with --zones.";

const TO_GEOJSON = "Convert it to GeoJSON: ogr2ogr -f GeoJSON -t_srs EPSG:4326 map.geojson FILE";
const TO_GEOTIFF = "Convert it to GeoTIFF: gdal_translate FILE map.tif";
const TO_OBJ = "Export it as OBJ, which most often needs --up y: assimp export FILE map.obj -ptv";

/** An SRTM tile has no header. It is 1,201 or 3,601 heights square, of two bytes each. */
const HGT_SIZES = [2 * 1201 ** 2, 2 * 3601 ** 2];

const UNREAD_FORMATS: readonly UnreadFormat[] = [
  {
    kind: "a Moving AI scenario, which lists queries",
    matches: text(/^version\s+\d\s+.*\.3dmap/),
    fix: "Give the .3dmap file named on its second line.",
  },
  {
    kind: "a cell graph, which is already built",
    matches: text(/^.{0,16}cellpath-graph/s),
    fix: "Give it to plan, serve or inspect, and give build the map that it came from.",
  },
  {
    kind: "a mission",
    matches: either(text(/^QGC WPL/), json(/"fileType"\s*:\s*"(Plan|GeoFence)"/)),
    fix: "Give it to repair, and give build a map of the site.",
  },
  {
    kind: "a Git LFS pointer, not the file itself",
    matches: text(/^version https:\/\/git-lfs/),
    fix: `Run "git lfs pull" where it came from.`,
  },
  { kind: "a web page", matches: xml(/<(!doctype html|html)\b/i), fix: "Download the file that it links to." },
  {
    kind: "a zip archive, as KMZ and NumPy .npz files are too",
    matches: mark(0, "PK\x03\x04"),
    fix: "Give a KMZ of zones with --zones. Unpack any other first: unzip FILE",
  },
  { kind: "a tar archive", matches: mark(257, "ustar"), fix: "Unpack it first: tar -xf FILE" },
  {
    kind: "compressed with bzip2, xz, 7-Zip or Zstandard, or twice with gzip",
    matches: either(mark(0, "\xfd7zXZ", "7z\xbc\xaf", "(\xb5/\xfd", "\x1f\x8b\x08"), text(/^BZh\d1AY&SY/)),
    fix: "Unpack it first.",
  },
  {
    kind: "a list of airspace zones (ED-269)",
    matches: text(/^[[{][^]*"(UASZoneList|horizontalProjection|uomDimensions)"\s*:/),
    fix: ZONES_FIX,
  },
  {
    kind: "a list of airspace zones (OpenAir)",
    matches: text(/^AC \w+\s[^]{0,400}^AH /m),
    fix: "Convert it to GeoJSON or KML, and give that with --zones beside a map of the site.",
  },
  { kind: "an E57 scan", matches: mark(0, "ASTM-E57"), fix: "Convert it to LAS: pdal translate FILE map.las" },
  {
    kind: "a glTF model",
    matches: either(mark(0, "glTF"), json(/"asset"\s*:\s*\{[^]{0,999}"version"|"(bufferViews|accessors)"\s*:\s*\[/)),
    fix: TO_OBJ,
  },
  {
    kind: "an OFF, FBX, COLLADA or IFC model",
    matches: either(text(/^(C?N?OFF\s|Kaydara FBX|; FBX|ISO-10303-21;[^]*'IFC)/), xml(/<COLLADA\b/)),
    fix: TO_OBJ,
  },
  {
    kind: "a CityJSON model",
    matches: json(/"type"\s*:\s*"CityJSON(Feature)?"|"CityObjects"\s*:/),
    fix: "Convert it to OBJ: cjio FILE upgrade export obj map.obj",
  },
  {
    kind: "a CityGML model",
    matches: xml(/<(\w+:)?CityModel\b/),
    fix: "Convert it to OBJ: citygml-tools to-cityjson NAME.gml, and then cjio NAME.json export obj map.obj",
  },
  {
    kind: "a Gazebo world or model (SDF)",
    matches: xml(/<(sdf|gazebo)[\s>]/),
    fix: "Scan it into an OctoMap with gazebo_map_creator: gazebo -s libgazebo_map_creator.so FILE, and then " +
      "ros2 run gazebo_map_creator request_map.py -c '(X,Y,Z)(X,Y,Z)' -r 0.1 -f $PWD/map",
  },
  {
    kind: "OpenStreetMap JSON from Overpass",
    matches: json(/"osm3s"\s*:|"elements"\s*:\s*\[\s*(\]|\{[^{]*"type"\s*:\s*"(node|way|relation)")/),
    fix: "Convert it to GeoJSON: osmtogeojson FILE > map.geojson",
  },
  {
    kind: "OpenStreetMap XML or PBF (OSM)",
    matches: either(xml(/<osm[\s>]/), mark(6, "OSMHeader")),
    fix: `${TO_GEOJSON} multipolygons -where "building IS NOT NULL"`,
  },
  {
    kind: "KML",
    matches: xml(/<(\w+:)?kml[\s>]/),
    fix: `If it holds airspace zones, give it with --zones instead. ${TO_GEOJSON}`,
  },
  { kind: "GML", matches: xml(/opengis\.net\/gml/), fix: TO_GEOJSON },
  { kind: "TopoJSON", matches: json(/"type"\s*:\s*"Topology"/), fix: TO_GEOJSON },
  {
    kind: "Esri JSON",
    matches: json(/"esriGeometry\w+"|"geometry"\s*:\s*\{\s*"rings"\s*:\s*\[\s*\[/),
    fix: TO_GEOJSON,
  },
  { kind: "a shapefile", matches: mark(0, "\0\0\x27\x0a\0\0\0\0"), fix: TO_GEOJSON },
  { kind: "a FlatGeobuf or GeoParquet file", matches: mark(0, "fgb\x03", "PAR1\x15"), fix: TO_GEOJSON },
  { kind: "a GeoPackage", matches: mark(68, "GPKG", "GP10", "GP11"), fix: TO_GEOJSON },
  {
    kind: "a DXF drawing",
    matches: text(/^(999\s.*\s+)?0\s+SECTION\s|^AutoCAD Binary DXF/),
    fix: TO_OBJ,
  },
  { kind: "an Esri ASCII grid", matches: text(/^ncols\s+\d+\s+nrows\s/i), fix: TO_GEOTIFF },
  {
    kind: "a DTED, NetCDF, HDF5, Erdas, Surfer, JPEG 2000 or VRT raster",
    matches: either(
      mark(0, "UHL1", "CDF\x01", "CDF\x02", "\x89HDF", "EHFA_HEADER", "DSAA", "DSBB", "DSRB", "\0\0\0\x0cjP  "),
      xml(/<VRTDataset\b/),
    ),
    fix: TO_GEOTIFF,
  },
  {
    kind: "an SRTM .hgt tile",
    matches: ({ size, bytes }, path) =>
      (HGT_SIZES.includes(size) || /\.hgt(\.gz)?$/i.test(path)) && looksLikeHeights(bytes),
    fix: `Keep its name, such as N47E008.hgt, which says where it is. ${TO_GEOTIFF}`,
  },
  {
    kind: "a ROS 1 bag",
    matches: mark(0, "#ROSBAG"),
    fix: "Save the clouds of its map topic as PCD: rosrun pcl_ros bag_to_pcd FILE TOPIC FOLDER",
  },
  {
    kind: "a ROS 2 bag (MCAP or SQLite)",
    matches: either(mark(0, "\x89MCAP", "SQLite format 3\0"), text(/^rosbag2_bagfile_information:/)),
    fix: "Save the clouds of its map topic as PCD: " +
      "ros2 run pcl_ros pointcloud_to_pcd --ros-args -r input:=TOPIC, and meanwhile ros2 bag play FILE",
  },
  {
    kind: "a ROS map (YAML and PGM), which is a plan with no height",
    matches: either(
      text(/^P[25]\s+(#.*\s+)*\d+\s+\d+\s/),
      ({ text }) => /^image\s*:/m.test(text) && /^resolution\s*:/m.test(text),
    ),
    fix: `Stack its image into layers: python3 -c "import numpy, PIL.Image as I; numpy.save('map.npy', ` +
      `numpy.dstack([numpy.array(I.open('map.pgm'))[::-1].T < 250] * LAYERS))". ` +
      "Build that with --free-value 0 and the YAML's --resolution. The image's lower left corner becomes (0, 0).",
  },
  {
    kind: "a 2D Moving AI map, which is a plan with no height",
    matches: text(/^type octile\s+height\s/),
    fix: "Give one of the 3D benchmarks, which end in .3dmap.",
  },
  {
    kind: "a PNG or JPEG picture",
    matches: mark(0, "\x89PNG", "\xff\xd8\xff"),
    fix: "If its values are heights, place it as a GeoTIFF: gdal_translate -a_ullr WEST NORTH EAST SOUTH FILE map.tif",
  },
];

/** The refusal of a file in a format that is known and not read. `path` tells only a format with no header. */
export function refusalOfUnread(opening: Opening, path: string): CellpathError | undefined {
  const format = UNREAD_FORMATS.find(({ matches }) => matches(opening, path));
  return format && invalidMap(`The file is ${format.kind}.`, format.fix);
}

function text(pattern: RegExp): Sign {
  return ({ text }) => pattern.test(text);
}

function xml(pattern: RegExp): Sign {
  return ({ text }) => text.startsWith("<") && pattern.test(text);
}

/** GeoJSON and box worlds may hold any key, so they never match. */
function json(pattern: RegExp): Sign {
  return ({ text }) => /^[[{]/.test(text) && pattern.test(text) && !/"Feature(Collection)?"|"extents"/.test(text);
}

/** One of `marks`, a character to a byte, at an offset. */
function mark(offset: number, ...marks: string[]): Sign {
  return ({ bytes }) =>
    marks.some((each) => String.fromCharCode(...bytes.subarray(offset, offset + each.length)) === each);
}

function either(...signs: Sign[]): Sign {
  return (opening, path) => signs.some((sign) => sign(opening, path));
}

/** Big-endian metres on land or under the sea, or SRTM's value for a void. */
function looksLikeHeights(bytes: Uint8Array): boolean {
  const view = viewOf(bytes);
  for (let at = 0; at + 1 < bytes.length; at += 2) {
    const height = view.getInt16(at);
    if (height !== -32768 && (height < -11_000 || height > 9000)) return false;
  }
  return true;
}
