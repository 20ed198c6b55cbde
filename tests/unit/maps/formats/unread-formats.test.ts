import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import { parseMap, readMap } from "../../../../src/maps/read-map.ts";
import { assertRefused, utf8 } from "../../../helpers/maps.ts";

const XML = `<?xml version="1.0"?>\n<!-- exported -->\n`;

Deno.test("a format that is not read is named, with a command that converts it", async () => {
  const cases = [
    [`{"asset":{"version":"2.0"},"scenes":[{"nodes":[]}]}`, /glTF.*assimp export/],
    [`{"accessors": [{"count": 3`, /glTF.*assimp export/],
    [`{"type":"CityJSON","version":"2.0","CityObjects":{},"vertices":[]}`, /CityJSON.*cjio/],
    [`{"version":0.6,"elements":[{"type":"node","id":1,"lat":47,"lon":8}]}`, /Overpass.*osmtogeojson/],
    [`{"type":"Topology","objects":{"a":{"geometries":[]}}}`, /TopoJSON.*ogr2ogr/],
    [`{"geometryType":"esriGeometryPolygon","features":[]}`, /Esri JSON.*ogr2ogr/],
    [`{"UASZoneList":[{"geometry":[{"horizontalProjection":{"coordinates":[]}}]}]}`, /airspace zones.*--zones/],
    ["* Alps\nAC R\nAN Range\nAL GND\nAH FL95\nDP 47:00:00 N 008:00:00 E\n", /airspace zones.*--zones/],
    [`{"fileType": "Plan", "mission": {}}`, /a mission.*repair/],
    [`${XML}<sdf version="1.9"><world name="a"/></sdf>`, /Gazebo.*SDF.*gazebo_map_creator/],
    [`${XML}<core:CityModel xmlns:gml="http://www.opengis.net/gml">`, /CityGML.*citygml-tools/],
    [`${XML}<osm version="0.6">`, /OpenStreetMap XML.*ogr2ogr/],
    ["\0\0\0\x0d\x0a\x09OSMHeader", /OpenStreetMap XML or PBF.*ogr2ogr/],
    [`${XML}<kml xmlns="http://www.opengis.net/kml/2.2">`, /KML.*ogr2ogr/],
    [`${XML}<COLLADA version="1.4.1">`, /COLLADA.*assimp export/],
    ["<!DOCTYPE html>\n<html>", /web page/],
    ["\0\0\x27\x0a\0\0\0\0\0\0", /shapefile.*ogr2ogr/],
    [`${"SQLite format 3".padEnd(68, "\0")}GPKG`, /GeoPackage.*ogr2ogr/],
    ["SQLite format 3\0\x10\0", /ROS 2 bag.*pointcloud_to_pcd/],
    ["\x89MCAP0\r\n", /ROS 2 bag.*MCAP.*pointcloud_to_pcd/],
    ["#ROSBAG V2.0\nE\0\0\0", /ROS 1 bag.*bag_to_pcd/],
    ["image: map.pgm\nresolution: 0.05\norigin: [-10.0, -10.0, 0.0]\n", /ROS map.*numpy\.save/],
    ["P2\n# CREATOR: map_saver\n3 3\n255\n0 254 205\n0 254 205\n0 254 205\n", /ROS map.*numpy\.save/],
    ["DSAA\n3 3\n0 2\n0 2\n1 9\n1 2 3\n4 5 6\n7 8 9\n", /Surfer.*gdal_translate/],
    ["type octile\nheight 1\nwidth 2\nmap\n.@\n", /2D Moving AI map/],
    ["\x01\x90".repeat(1201 ** 2), /SRTM \.hgt.*gdal_translate/],
  ];
  for (const [content, message] of cases) {
    await assertRefused(() => parseMap(Buffer.from(content, "latin1")), "invalid_map", message);
  }
});

Deno.test("an SRTM tile of any size is told by its name, gzipped too", async () => {
  const path = await Deno.makeTempFile({ suffix: "N47E008.hgt.gz" });
  try {
    await Deno.writeFile(path, gzipSync(Buffer.from("\x01\x90\x80\0".repeat(50), "latin1")));
    await assertRefused(() => readMap(path), "invalid_map", /SRTM/);
  } finally {
    await Deno.remove(path);
  }
});

Deno.test("a map that holds another format's keys is still read", async () => {
  const world = { asset: { version: "2" }, elements: [], bounds: { extents: [0, 1, 0, 1, 0, 1] }, blocks: [] };
  assert.deepEqual((await parseMap(utf8(JSON.stringify(world)), { resolution: 1 })).frame.size, [1, 1, 1]);
});
