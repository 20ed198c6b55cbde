import { norm } from "../../geometry/point.ts";
import type { Sliced } from "../../support/sliced.ts";
import type { Rays } from "./rays.ts";

/** Each face of a cube around the sensor shows slopes up to `EXTENT`, so faces overlap and a look needs only one. */
const EXTENT = 1.5, PIXELS_PER_SLOPE = 24, SIDE = 2 * EXTENT * PIXELS_PER_SLOPE;

/** Radians around a voxel in which returns count as beside it. The rings of a sparse lidar are 2° apart. */
const SURROUNDINGS = 0.04;

/** Depths are whole eighths of a voxel, rounded down. */
const STEPS_PER_VOXEL = 8, NO_RETURN = 0xfffe, NO_RAY = 0xffff;

const POINTS_PER_SLICE = 1024;

/** The nearest return of one scan in each direction. Everything is in voxels, from the sensor. */
export class DepthImage {
  /** Whether the last look met a direction in which the scan has no ray. */
  hasGap = false;
  readonly depths = new Uint16Array(6 * SIDE * SIDE);

  *draw(rays: Rays): Sliced<void> {
    this.depths.fill(NO_RAY);
    for (let first = 0; first < rays.count; first += POINTS_PER_SLICE, yield) {
      this.#drawSome(rays, first, Math.min(first + POINTS_PER_SLICE, rays.count));
    }
  }

  /** How far behind a voxel's centre the nearest return in or beside its direction is. */
  roomBehind(x: number, y: number, z: number): number {
    const distance = norm(x, y, z), major = Math.max(Math.abs(x), Math.abs(y), Math.abs(z));
    // The sensor is in it.
    if (major <= 0.5) return Infinity;
    const axis = major === Math.abs(x) ? 0 : major === Math.abs(y) ? 1 : 2;
    const face = 2 * axis + ((axis === 0 ? x : axis === 1 ? y : z) > 0 ? 1 : 0);
    const u = (axis === 0 ? y : axis === 1 ? z : x) / major, v = (axis === 0 ? z : axis === 1 ? x : y) / major;
    // Towards a face's edges the same angle spans more slope.
    const spread = (0.5 / distance + SURROUNDINGS) * distance / major;
    const halfU = spread * Math.sqrt(1 + u * u), halfV = spread * Math.sqrt(1 + v * v);
    const left = pixelOf(u - halfU), right = pixelOf(u + halfU), top = pixelOf(v + halfV), { depths } = this;
    let least = NO_RAY, most = 0;
    for (let line = pixelOf(v - halfV); line <= top; line++) {
      for (let at = (face * SIDE + line) * SIDE + left, last = at + right - left; at <= last; at++) {
        least = Math.min(least, depths[at]), most = Math.max(most, depths[at]);
      }
    }
    this.hasGap = most === NO_RAY;
    return least / STEPS_PER_VOXEL - distance;
  }

  #drawSome(rays: Rays, first: number, end: number): void {
    for (let ray = first; ray < end; ray++) {
      if (!rays.read(ray)) continue;
      const { x, y, z, length } = rays;
      const depth = length > rays.range ? NO_RETURN : Math.min(length * STEPS_PER_VOXEL | 0, NO_RETURN);
      this.#drawOn(x > 0 ? 1 : 0, Math.abs(x), y, z, depth);
      this.#drawOn(y > 0 ? 3 : 2, Math.abs(y), z, x, depth);
      this.#drawOn(z > 0 ? 5 : 4, Math.abs(z), x, y, depth);
    }
  }

  #drawOn(face: number, ahead: number, u: number, v: number, depth: number): void {
    if (Math.abs(u) >= EXTENT * ahead || Math.abs(v) >= EXTENT * ahead) return;
    const at = (face * SIDE + pixelOf(v / ahead)) * SIDE + pixelOf(u / ahead);
    if (depth < this.depths[at]) this.depths[at] = depth;
  }
}

function pixelOf(slope: number): number {
  return Math.min(Math.max((slope + EXTENT) * PIXELS_PER_SLOPE | 0, 0), SIDE - 1);
}
