import { Buffer } from "node:buffer";
import { parseMap } from "../../src/maps/read-map.ts";
import { assertRefused, setVoxels, utf8 } from "./maps.ts";

export const fixture = (name) => Deno.readFileSync(new URL(`../fixtures/clouds/${name}`, import.meta.url));

/** The points of every fixture. Each is at the centre of a voxel of 0.5 m. */
export const lattice = (count = 40) =>
  Array.from({ length: count }, (_, i) => [i * 7 % 23, i * i % 17, i % 11].map((voxel) => 0.5 * voxel + 0.25));

export const rowsOf = (points, separator = " ") => points.map((point) => `${point.join(separator)}\n`).join("");

/** The voxels that hold the points, counted from zero metres. */
export const voxelsOf = (points, resolution = 0.5) =>
  [...new Set(points.map((point) => point.map((metres) => Math.floor(metres / resolution) + 0).join(" ")))].sort();

/** Reads a file or a text, at 0.5 m unless told otherwise. `voxels` are the occupied ones, as `voxelsOf` gives them. */
export async function read(file, options = {}) {
  const said = { note: [], warning: [] }, onRemark = (kind, text) => said[kind].push(text);
  const map = await parseMap(typeof file === "string" ? utf8(file) : file, { resolution: 0.5, ...options, onRemark });
  const { origin, resolution } = map.frame, first = origin.map((metres) => Math.round(metres / resolution));
  return {
    ...map,
    note: said.note.join(),
    warnings: said.warning.join("\n"),
    get voxels() {
      return setVoxels(map.occupied).map((voxel) =>
        voxel.split(" ").map((at, axis) => Number(at) + first[axis]).join(" ")
      ).sort();
    },
    has: (point, grid = map.occupied) =>
      grid.get(...point.map((metres, axis) => Math.floor(metres / resolution) - first[axis])) === 1,
  };
}

export const refused = (file, message, options = {}, code = "invalid_map") =>
  assertRefused(() => read(file, options), code, message);

export const joined = (...parts) => Uint8Array.from(Buffer.concat(parts.map((part) => Buffer.from(part))));

/** The numbers, each as its DataView type, such as "Float32". */
export function packed(types, numbers, isLittleEndian = true) {
  return joined(...numbers.map((value, i) => {
    const type = types[i % types.length], view = new DataView(new ArrayBuffer(Number(type.match(/\d+/)) / 8));
    view[`set${type}`](0, value, isLittleEndian);
    return view.buffer;
  }));
}

export function pcdHeader(points, data, lines = {}) {
  const all = { FIELDS: "x y z", SIZE: "4 4 4", TYPE: "F F F", WIDTH: points, HEIGHT: 1, POINTS: points, ...lines };
  return `# .PCD v0.7\nVERSION 0.7\n${rowsOf(Object.entries(all))}DATA ${data}\n`;
}

export const binaryPcd = (points, lines = {}) =>
  joined(pcdHeader(points.length, "binary", lines), Float32Array.from(points.flat()).buffer);

/** Points `spacing` apart through a box, which is flat for a surface. */
export function sheet(low, high, spacing) {
  const [xs, ys, zs] = low.map((start, axis) =>
    Array.from({ length: Math.floor((high[axis] - start) / spacing + 1e-9) + 1 }, (_, i) => start + i * spacing)
  );
  return xs.flatMap((x) => ys.flatMap((y) => zs.map((z) => [x, y, z])));
}

/** A copy of the file with something written over it. */
export function edited(bytes, edit) {
  const copy = Buffer.from(bytes);
  edit(copy);
  return Uint8Array.from(copy);
}

/** A LAS 1.2 file of format 0 with the header of a fixture. Each point is x, y, z and its class. */
export function las(points) {
  const template = fixture("format-0.las"), start = new DataView(template.buffer).getUint32(96, true);
  const file = new Uint8Array(start + 20 * points.length);
  file.set(template.subarray(0, start));
  return edited(file, (bytes) => {
    bytes.writeUInt32LE(points.length, 107);
    for (const axis of [0, 1, 2]) {
      [[131 + 8 * axis, 0.01], [155 + 8 * axis, 0], [179 + 16 * axis, 100], [187 + 16 * axis, -100]]
        .forEach(([at, value]) => bytes.writeDoubleLE(value, at));
      points.forEach((point, i) => bytes.writeInt32LE(Math.round(100 * point[axis]), start + 20 * i + 4 * axis));
    }
    points.forEach((point, i) => bytes[start + 20 * i + 15] = point[3]);
  });
}
