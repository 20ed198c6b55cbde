import { type GridFrame, ON_FACE, toVoxels } from "../../geometry/grid-frame.ts";
import type { Point } from "../../geometry/point.ts";
import { ZERO } from "../../geometry/vector.ts";
import type { Sliced } from "../../support/sliced.ts";
import { keepCompiled } from "../../support/keep-compiled.ts";
import { type Bits, BLOCK_ROWS, BLOCK_SHIFT, BLOCK_SIDE } from "../cutting/block-bits.ts";
import { Block, Blocks, rowOf } from "./blocks.ts";
import type { Scan } from "./scan.ts";

/** In voxels: how far a ray clears. With `FRACTION` bits after the point, the walk's coordinates then fit 30 bits. */
const LONGEST_WALK = 1024, FRACTION = 18, ONE = 2 ** FRACTION, IN_BLOCK = FRACTION + BLOCK_SHIFT;

/** A cube of eight blocks a side, which wraps around. */
const CACHED_BLOCKS = 512;

const POINTS_PER_SLICE = 2048, RAYS_PER_SLICE = 256;

/** Takes the marks for which there is no memory. Never read. */
const discarded: Bits = new Int32Array(BLOCK_ROWS);

/** A scan's rays, in the map's axes and in voxels. */
export class Rays {
  readonly sensor: Point;
  readonly range: number = NaN;
  readonly count: number;
  /** Of the ray that was read last. */
  x = NaN;
  y = NaN;
  z = NaN;
  length = NaN;
  readonly #points: Float32Array;
  readonly #matrix: Float64Array;
  readonly #minRange: number = NaN;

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
  readonly marked = new Set<Block>();
  readonly #rays: Rays;
  readonly #blocks: Blocks;
  /** The map and a margin around it, from the sensor. */
  readonly #bounds: Float64Array;
  readonly #sensor: Float64Array;
  /** A corner of a block, below every voxel that a walk can reach. */
  readonly #base: Int32Array;
  /** The sensor, from there. */
  readonly #start: Float64Array;
  readonly #isSensorInside: boolean;
  readonly #cachedKeys = new Int32Array(CACHED_BLOCKS);
  readonly #cachedBits: Bits[] = new Array(CACHED_BLOCKS).fill(discarded);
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
    this.#start = Float64Array.from(sensor, (at, axis) => at - this.#base[axis]);
    this.#isSensorInside = this.#bounds.every((bound, i) => i < 3 ? bound <= 0 : bound > 0);
    this.#isWalked = new Int32Array((rays.count + 31) >> 5);
  }

  /** @throws CellpathError `too_large`. */
  *markHits(): Sliced<void> {
    const { count } = this.#rays;
    for (let first = 0; first < count; first += POINTS_PER_SLICE, yield) {
      this.#hit(first, Math.min(first + POINTS_PER_SLICE, count));
    }
  }

  /** Walks each ray for at most some voxels. Gives up, and says false, once a block has no memory for its marks. */
  *markPasses(longest: number): Sliced<boolean> {
    const { count, range } = this.#rays;
    this.#isOutOfRoom = false;
    this.#cachedKeys.fill(-1);
    for (let first = 0; first < count && !this.#isOutOfRoom; first += RAYS_PER_SLICE, yield) {
      this.#pass(first, Math.min(first + RAYS_PER_SLICE, count), Math.min(longest, range, LONGEST_WALK));
    }
    return !this.#isOutOfRoom;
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

  #pass(first: number, end: number, longest: number): void {
    const rays = this.#rays, bounds = this.#bounds, isWalked = this.#isWalked, start = this.#start;
    const isInside = this.#isSensorInside;
    for (let ray = first; ray < end; ray++) {
      if ((isWalked[ray >> 5] >> ray & 1) === 0) continue;
      rays.read(ray);
      // Each step goes one voxel along the ray's main axis, so a voxel that it only clips may stay unmarked.
      const major = greater(Math.abs(rays.x), greater(Math.abs(rays.y), Math.abs(rays.z))), scale = 1 / major;
      const dx = rays.x * scale, dy = rays.y * scale, dz = rays.z * scale;
      const perX = 1 / Math.abs(dx), perY = 1 / Math.abs(dy), perZ = 1 / Math.abs(dz);
      // Where it leaves the bounds and where it enters them. No number, from 0 times infinity, limits neither.
      let leave = rays.length > longest ? major * longest / rays.length : major, enter = 0;
      leave = lesser((dx < 0 ? -bounds[0] : bounds[3]) * perX, leave);
      leave = lesser((dy < 0 ? -bounds[1] : bounds[4]) * perY, leave);
      leave = lesser((dz < 0 ? -bounds[2] : bounds[5]) * perZ, leave);
      if (!isInside) {
        enter = greater((dx < 0 ? -bounds[3] : bounds[0]) * perX, enter);
        enter = greater((dy < 0 ? -bounds[4] : bounds[1]) * perY, enter);
        enter = Math.ceil(greater((dz < 0 ? -bounds[5] : bounds[2]) * perZ, enter));
      }
      if (!(enter < leave)) continue;
      this.#walk(
        (start[0] + enter * dx) * ONE | 0,
        (start[1] + enter * dy) * ONE | 0,
        (start[2] + enter * dz) * ONE | 0,
        dx * ONE | 0,
        dy * ONE | 0,
        dz * ONE | 0,
        Math.ceil(leave - enter) | 0,
      );
    }
  }

  /** In fixed point, from `#base`. */
  #walk(x: number, y: number, z: number, dx: number, dy: number, dz: number, steps: number): void {
    const cachedKeys = this.#cachedKeys, cachedBits = this.#cachedBits;
    while (steps > 0) {
      const key = x >> IN_BLOCK | y >> IN_BLOCK << 8 | z >> IN_BLOCK << 16;
      const slot = key & 7 | key >> 5 & 0x38 | key >> 10 & 0x1c0;
      if (cachedKeys[slot] !== key) cachedKeys[slot] = key, cachedBits[slot] = this.#passesAt(x, y, z);
      const bits = cachedBits[slot], firstX = x, firstY = y, firstZ = z;
      do {
        bits[z >> FRACTION - 5 & 0x3e0 | y >> FRACTION & 31] |= 1 << (x >> FRACTION);
        x = x + dx | 0, y = y + dy | 0, z = z + dz | 0, steps = steps - 1 | 0;
      } while (steps > 0 && ((x ^ firstX) | (y ^ firstY) | (z ^ firstZ)) >> IN_BLOCK === 0);
    }
  }

  #hitsAt(x: number, y: number, z: number): Bits {
    const block = this.#blocks.findOrAdd(x, y, z);
    if (!block.hit) block.hit = this.#blocks.take(), this.marked.add(block);
    return block.hit;
  }

  #passesAt(...fixed: number[]): Bits {
    const [x, y, z] = fixed.map((at, axis) => this.#base[axis] + (at >> FRACTION));
    const passed = this.#blocks.find(x, y, z)?.passed;
    if (passed || this.#isOutOfRoom) return passed ?? discarded;
    const bits = this.#blocks.takeIfRoom(false);
    if (!bits) return this.#isOutOfRoom = true, discarded;
    const block = this.#blocks.findOrAdd(x, y, z);
    this.marked.add(block);
    return block.passed = bits;
  }
}

/** Quicker than `Math.min` and `Math.max`. If the first is no number, they give the second. */
function lesser(a: number, b: number): number {
  return a < b ? a : b;
}

function greater(a: number, b: number): number {
  return a > b ? a : b;
}

const NO_SCAN: Scan = {
  sensor: ZERO,
  points: new Float32Array(),
  rotation: [],
  range: 0,
  minRange: 0,
  openUnknown: false,
};
keepCompiled(
  new RayCaster(new Rays(NO_SCAN, { origin: ZERO, resolution: 1, size: ZERO }), new Blocks(ZERO, () => false), ZERO),
  new Block(0, ZERO),
);
