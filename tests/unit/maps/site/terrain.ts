// Made-up terrain, as files and as plain functions to check against.
import { buildGraph } from "../../../../mod.ts";
import { utf8 } from "../../../helpers/maps.ts";

/** A raster whose south-west corner is at `corner`. `heightAt` gets each pixel's centre, from that corner. */
export function raster({ corner = [0, 0], size: [width, depth], pixel = 1, epsg }, heightAt) {
  const values = Float32Array.from(
    { length: width * depth },
    (_, i) => heightAt((i % width + 0.5) * pixel, (depth - Math.floor(i / width) - 0.5) * pixel),
  );
  const valueAt = (i, j) => i < 0 || j < 0 || i >= width || j >= depth ? NaN : values[(depth - 1 - j) * width + i];
  const inPixels = (x, y) => [(x - corner[0]) / pixel, (y - corner[1]) / pixel];
  return {
    bytes: tiff(values, width, depth, [pixel, pixel, 0], [0, 0, 0, corner[0], corner[1] + depth * pixel, 0], epsg),
    nearest: (x, y) => valueAt(...inPixels(x, y).map(Math.floor)),
    bilinear(x, y) {
      const [u, v] = inPixels(x, y).map((at) => at - 0.5), i = Math.floor(u), j = Math.floor(v);
      const row = (j) => (i + 1 - u) * valueAt(i, j) + (u - i) * valueAt(i + 1, j);
      return (j + 1 - v) * row(j) + (v - j) * row(j + 1);
    },
  };
}

function tiff(values, width, depth, scale, tiePoint, epsg) {
  const [SHORT, LONG, DOUBLE] = [3, 4, 12], data = [new Uint8Array(values.buffer)];
  const tags = [
    ...[[256, width], [257, depth], [258, 32], [259, 1], [262, 1], [273, 8], [277, 1], [278, depth]],
    ...[[279, values.byteLength], [339, 3]],
  ].map(([tag, value]) => [tag, LONG, 1, value]);
  const end = () => 8 + data.reduce((sum, part) => sum + part.length, 0);
  const addArray = (
    tag,
    type,
    array,
  ) => (tags.push([tag, type, array.length, end()]), data.push(new Uint8Array(array.buffer)));
  addArray(33550, DOUBLE, Float64Array.from(scale));
  addArray(33922, DOUBLE, Float64Array.from(tiePoint));
  if (epsg) addArray(34735, SHORT, Uint16Array.of(1, 1, 0, 2, 1024, 0, 1, 1, 3072, 0, 1, epsg));
  const bytes = new Uint8Array(end() + 6 + 12 * tags.length), view = new DataView(bytes.buffer);
  bytes.set([0x49, 0x49, 42, 0]);
  view.setUint32(4, end(), true);
  data.reduce((at, part) => (bytes.set(part, at), at + part.length), 8);
  view.setUint16(end(), tags.length, true);
  for (const [i, [tag, type, count, value]] of tags.entries()) {
    const at = end() + 2 + 12 * i;
    view.setUint16(at, tag, true), view.setUint16(at + 2, type, true);
    view.setUint32(at + 4, count, true), view.setUint32(at + 8, value, true);
  }
  return bytes;
}

/** XYZ points `step` apart, over a rectangle. A height of NaN leaves one out. */
export function cloud([west, south, east, north], step, heightAt) {
  const rows = [];
  for (let x = west + step / 2; x < east; x += step) {
    for (let y = south + step / 2; y < north; y += step) {
      if (!Number.isNaN(heightAt(x, y))) rows.push(`${x} ${y} ${heightAt(x, y)}`);
    }
  }
  return utf8(`${rows.join("\n")}\n`);
}

/** Each building is [corners, properties]. */
export const footprints = (...buildings) =>
  utf8(JSON.stringify({
    type: "FeatureCollection",
    features: buildings.map(([corners, properties]) => (
      { type: "Feature", properties, geometry: { type: "Polygon", coordinates: [[...corners, corners[0]]] } }
    )),
  }));

export const rectangle = (west, south, east, north) => [[west, south], [east, south], [east, north], [west, north]];

/** A lean graph, with what was said about it, and what it has at a point. */
export async function build(maps, options) {
  const said = { note: [], warning: [] };
  const graph = await buildGraph(maps, { lean: true, ...options, onRemark: (kind, text) => said[kind].push(text) });
  const { origin, resolution, size } = graph.frame, states = new Uint8Array(size[0] * size[1] * size[2]);
  for (const [i, boxes] of [graph.unknownBoxes, graph.occupiedBoxes, graph.searchCells].entries()) {
    for (let at = 0; at < boxes.length; at += 6) {
      for (let z = boxes[at + 2]; z < boxes[at + 5]; z++) {
        for (let y = boxes[at + 1], row; y < boxes[at + 4]; y++) {
          row = (z * size[1] + y) * size[0], states.fill(i + 1, row + boxes[at], row + boxes[at + 3]);
        }
      }
    }
  }
  const stateAt = (...point) => {
    const [x, y, z] = point.map((metres, axis) => Math.floor((metres - origin[axis]) / resolution));
    if ([x, y, z].some((at, axis) => at < 0 || at >= size[axis])) return "outside";
    return ["blocked", "unknown", "occupied", "free"][states[(z * size[1] + y) * size[0] + x]];
  };
  return { graph, stateAt, notes: said.note, warnings: said.warning.join("\n") };
}

/** Points on the top of each free cell, in metres, at most half a voxel apart, its corners included. */
export function* cellTops({ searchCells: cells, frame: { origin, resolution }, bounds }) {
  const metres = (axis, at) => Math.min(origin[axis] + at * resolution, bounds.max[axis]);
  for (let at = 0; at < cells.length; at += 6) {
    for (let x = cells[at]; x <= cells[at + 3]; x += 0.5) {
      for (let y = cells[at + 1]; y <= cells[at + 4]; y += 0.5) {
        yield [metres(0, x), metres(1, y), metres(2, cells[at + 5])];
      }
    }
  }
}
