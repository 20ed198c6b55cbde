import { type GridFrame, ON_FACE, toVoxels } from "../../geometry/grid-frame.ts";
import type { Point } from "../../geometry/point.ts";
import type { Sliced } from "../../support/sliced.ts";
import { type Bits, BLOCK_ROWS, BLOCK_SHIFT, BLOCK_SIDE } from "../cutting/block-bits.ts";
import { type Block, type Blocks, rowOf } from "./blocks.ts";
import type { Scan } from "./scan.ts";

/** In voxels: how far a ray clears. With `FRACTION` bits after the point, the walk's coordinates then fit 30 bits. */
const LONGEST_WALK = 1024, FRACTION = 18, ONE = 2 ** FRACTION;

const POINTS_PER_SLICE = 2048, RAYS_PER_SLICE = 256;

/** Takes the marks for which there is no memory. Never read. */
const discarded: Bits = new Int32Array(BLOCK_ROWS);

/** A scan's rays, in the map's axes and in voxels. */
export class Rays {
  readonly sensor: Point;
  readonly range: number;
  readonly count: number;
  /** Of the ray that was read last. */
  x = NaN;
  y = NaN;
  z = NaN;
  length = NaN;
  readonly #points: Float32Array;
  readonly #matrix: Float64Array;
  readonly #minRange: number;

  constructor({ sensor, points, rotation, range, minRange }: Scan, frame: GridFrame) {
    this.sensor = toVoxels(frame, sensor);
    this.range = range / frame.resolution;
    this.count = points.length / 3;
    this.#points = points;
    this.#matrix = Float64Array.from(rotation, (entry) => entry / frame.resolution);
    this.#minRange = Math.max(minRange / frame.resolution, Number.MIN_VALUE);
  }

  /** Says whether the ray counts. */
  read(ray: number): boolean {
    const points = this.#points, matrix = this.#matrix;
    const a = points[3 * ray], b = points[3 * ray + 1], c = points[3 * ray + 2];
    const x = this.x = matrix[0] * a + matrix[1] * b + matrix[2] * c;
    const y = this.y = matrix[3] * a + matrix[4] * b + matrix[5] * c;
    const z = this.z = matrix[6] * a + matrix[7] * b + matrix[8] * c;
    const length = this.length = Math.sqrt(x * x + y * y + z * z);
    return length >= this.#minRange && length < Infinity;
  }

  /** How far the longest ray goes within the range. */
  *measureReach(): Sliced<number> {
    let reach = 0;
    for (let first = 0; first < this.count && reach < this.range; first += POINTS_PER_SLICE, yield) {
      reach = Math.max(reach, this.#longest(first, Math.min(first + POINTS_PER_SLICE, this.count)));
    }
    return Math.min(reach, this.range);
  }

  #longest(first: number, end: number): number {
    let longest = 0;
    for (let ray = first; ray < end; ray++) if (this.read(ray) && this.length > longest) longest = this.length;
    return longest;
  }
}

/** Marks the voxels in which a scan's rays end as `hit`, and voxels that they cross as `passed`. */
export class RayCaster {
  /** The blocks that have marks. */
  readonly marked: Block[] = [];
  readonly #rays: Rays;
  readonly #blocks: Blocks;
  /** The map and a margin around it, from the sensor. */
  readonly #bounds: Float64Array;
  readonly #sensor: Float64Array;
  /** A corner of a block, below every voxel that a walk can reach. */
  readonly #base: Int32Array;
  /** A bit for each ray. Of those that end in one voxel, only the first is walked. */
  readonly #isWalked: Int32Array;
  #isOutOfRoom = false;

  constructor(rays: Rays, blocks: Blocks, margin: Point) {
    const { sensor } = rays, highs = blocks.size.map((side, axis) => side + margin[axis] - sensor[axis]);
    this.#rays = rays;
    this.#blocks = blocks;
    this.#bounds = Float64Array.of(...sensor.map((at, axis) => -margin[axis] - at), ...highs);
    this.#sensor = Float64Array.from(sensor);
    this.#base = Int32Array.from(sensor, (at) => (Math.floor(at) - LONGEST_WALK - 1) & -BLOCK_SIDE);
    this.#isWalked = new Int32Array((rays.count + 31) >> 5);
  }

  /** @throws CellpathError `too_large`. */
  *markHits(): Sliced<void> {
    const { count } = this.#rays;
    for (let first = 0; first < count; first += POINTS_PER_SLICE, yield) {
      this.#hit(first, Math.min(first + POINTS_PER_SLICE, count));
    }
  }

  *markPasses(): Sliced<void> {
    const { count } = this.#rays;
    for (let first = 0; first < count; first += RAYS_PER_SLICE, yield) {
      this.#pass(first, Math.min(first + RAYS_PER_SLICE, count));
    }
  }

  #hit(first: number, end: number): void {
    const rays = this.#rays, bounds = this.#bounds, sensor = this.#sensor;
    let bits = discarded, lastX = 1 << 29, lastY = 0, lastZ = 0;
    for (let ray = first; ray < end; ray++) {
      if (!rays.read(ray)) continue;
      // A return on a voxel's face belongs to the voxel behind it, even if it was rounded to a 32-bit float.
      const stretch = 1 + 2 ** -23 + ON_FACE / rays.length;
      const dx = rays.x * stretch, dy = rays.y * stretch, dz = rays.z * stretch;
      const isInside = dx >= bounds[0] && dy >= bounds[1] && dz >= bounds[2] &&
        dx < bounds[3] && dy < bounds[4] && dz < bounds[5];
      if (isInside && rays.length <= rays.range * stretch) {
        const x = Math.floor(sensor[0] + dx) | 0,
          y = Math.floor(sensor[1] + dy) | 0,
          z = Math.floor(sensor[2] + dz) | 0;
        if (((x ^ lastX) | (y ^ lastY) | (z ^ lastZ)) >> BLOCK_SHIFT !== 0) bits = this.#hitsAt(x, y, z);
        lastX = x, lastY = y, lastZ = z;
        const row = rowOf(y, z);
        if ((bits[row] >> x & 1) !== 0) continue;
        bits[row] |= 1 << x;
      }
      this.#isWalked[ray >> 5] |= 1 << ray;
    }
  }

  #pass(first: number, end: number): void {
    const rays = this.#rays, bounds = this.#bounds, sensor = this.#sensor, base = this.#base;
    const longest = Math.min(rays.range, LONGEST_WALK);
    for (let ray = first; ray < end; ray++) {
      if ((this.#isWalked[ray >> 5] >> ray & 1) === 0) continue;
      rays.read(ray);
      // Each step goes one voxel along the ray's main axis, so a voxel that it only clips may stay unmarked.
      const major = Math.max(Math.abs(rays.x), Math.abs(rays.y), Math.abs(rays.z));
      const dx = rays.x / major, dy = rays.y / major, dz = rays.z / major;
      let enter = 0, leave = major * Math.min(1, longest / rays.length);
      for (let axis = 0; axis < 3; axis++) {
        const step = axis === 0 ? dx : axis === 1 ? dy : dz, low = bounds[axis], high = bounds[axis + 3];
        if (low <= 0 && high > 0 && low <= leave * step && high > leave * step) continue;
        enter = Math.max(enter, (step > 0 ? low : high) / step);
        leave = step === 0 ? -1 : Math.min(leave, (step > 0 ? high : low) / step);
      }
      enter = Math.ceil(enter);
      if (!(enter < leave)) continue;
      this.#walk(
        (sensor[0] - base[0] + enter * dx) * ONE | 0,
        (sensor[1] - base[1] + enter * dy) * ONE | 0,
        (sensor[2] - base[2] + enter * dz) * ONE | 0,
        dx * ONE | 0,
        dy * ONE | 0,
        dz * ONE | 0,
        Math.ceil(leave - enter) | 0,
      );
    }
  }

  /** In fixed point, from `#base`. */
  #walk(x: number, y: number, z: number, dx: number, dy: number, dz: number, steps: number): void {
    const base = this.#base;
    while (steps > 0) {
      const bits = this.#passesAt(base[0] + (x >> FRACTION), base[1] + (y >> FRACTION), base[2] + (z >> FRACTION));
      const firstX = x, firstY = y, firstZ = z;
      do {
        bits[z >> FRACTION - 5 & 0x3e0 | y >> FRACTION & 31] |= 1 << (x >> FRACTION);
        x = x + dx | 0, y = y + dy | 0, z = z + dz | 0;
      } while (--steps > 0 && ((x ^ firstX) | (y ^ firstY) | (z ^ firstZ)) >> FRACTION + BLOCK_SHIFT === 0);
    }
  }

  #hitsAt(x: number, y: number, z: number): Bits {
    const block = this.#blocks.findOrAdd(x, y, z);
    if (!block.hit) block.hit = this.#blocks.take(), this.marked.push(block);
    return block.hit;
  }

  #passesAt(x: number, y: number, z: number): Bits {
    const passed = this.#blocks.find(x, y, z)?.passed;
    if (passed || this.#isOutOfRoom) return passed ?? discarded;
    const bits = this.#blocks.takeIfRoom();
    if (!bits) return this.#isOutOfRoom = true, discarded;
    const block = this.#blocks.findOrAdd(x, y, z);
    if (!block.hit) this.marked.push(block);
    return block.passed = bits;
  }
}
