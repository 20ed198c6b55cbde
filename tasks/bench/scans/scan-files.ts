// The benchmark's scans, as offsets from the sensor.
import { gunzipSync } from "node:zlib";
import { PlyBody } from "../../../src/maps/formats/ply/ply-body.ts";
import { MemorySource } from "../../../src/maps/io/map-source.ts";
import type { Point } from "../../../src/geometry/point.ts";
import { Random } from "../../../src/support/random.ts";

/** Reads a PLY file, or text with x, y and z first on each line. Either may be gzipped. */
export function readScan(path: string): Point[] {
  const stored = Deno.readFileSync(path), bytes = path.endsWith(".gz") ? new Uint8Array(gunzipSync(stored)) : stored;
  const points: Point[] = [];
  if (/\.ply(\.gz)?$/.test(path)) {
    const row = ([x, y, z]: Float64Array): void => void points.push([x, y, z]);
    new PlyBody(new MemorySource(bytes)).walk(({ name, properties }) => {
      const wanted = ["x", "y", "z"].map((axis) => properties.findIndex((property) => property.name === axis));
      return name === "vertex" ? { wanted, row } : undefined;
    });
  } else {
    for (const line of new TextDecoder().decode(bytes).split("\n")) {
      const [x, y, z] = line.trim().split(/[\s,;]+/).map(Number);
      points.push([x, y, z]);
    }
  }
  const returns = points.filter((point) => Math.hypot(...point) > 0 && point.every(Number.isFinite));
  if (returns.length === 0) throw new Error(`${path} holds no points. Give a PLY file, or rows of x, y and z.`);
  return returns;
}

/** A lidar of 64 rings, 1.5 m over level ground among 60 trunks, with 2 cm of noise. */
export function generateScan(): Point[] {
  const random = new Random(1), points: Point[] = [];
  const trunks = Array.from({ length: 60 }, () => ({
    bearing: 2 * Math.PI * random.next(),
    distance: 2 + 12 * Math.sqrt(random.next()),
    radius: 0.1 + 0.2 * random.next(),
  }));
  for (let bearing = 0; bearing < 2 * Math.PI; bearing += 2 * Math.PI / 1024) {
    let nearest = 40;
    for (const trunk of trunks) {
      const ahead = trunk.distance * Math.cos(bearing - trunk.bearing);
      const halfChord = Math.sqrt(trunk.radius ** 2 - trunk.distance ** 2 + ahead ** 2);
      if (ahead > 0 && halfChord > 0) nearest = Math.min(nearest, ahead - halfChord);
    }
    for (let ring = 0; ring < 64; ring++) {
      const slope = Math.tan((ring - 31.5) * Math.PI / 256);
      const level = Math.min(nearest, slope < 0 ? -1.5 / slope : Infinity) + 0.04 * (random.next() - 0.5);
      points.push([level * Math.cos(bearing), level * Math.sin(bearing), level * slope]);
    }
  }
  return points;
}

/** So many of the points, chosen at random and left in their order. */
export function sample(points: readonly Point[], count: number, random: Random): Float32Array {
  let left = count;
  return Float32Array.from(points.filter((_, i) => random.next() * (points.length - i) < left && left-- > 0).flat());
}
