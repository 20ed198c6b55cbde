import { type Boxes, BoxList } from "../../geometry/boxes.ts";
import type { GridFrame } from "../../geometry/grid-frame.ts";
import type { Point } from "../../geometry/point.ts";
import type { Region } from "../../geometry/regions.ts";
import { Clearance } from "../../grid/clearance.ts";
import type { Sliced } from "../../support/sliced.ts";
import {
  ALL_BITS,
  type Bits,
  BLOCK_ROWS,
  boundsOf,
  countBits,
  fillBox,
  isSame,
  NO_BITS,
  subtract,
  takeBoxes,
  unite,
  WHOLE_BLOCK,
} from "../cutting/block-bits.ts";
import { BlockCutter } from "../cutting/block-cutter.ts";
import type { OnboardGraph } from "../free-space.ts";
import { type Block, Blocks, type Layer, LAYERS } from "./blocks.ts";
import { DepthImage } from "./depth-image.ts";
import { countHits, countPasses, dropGrazed, isContradicted } from "./evidence.ts";
import { coarsen, Growth } from "./growth.ts";
import { type BuiltSpace, Openings } from "./openings.ts";
import { RayCaster, Rays } from "./rays.ts";
import type { Scan } from "./scan.ts";
import { type BitsAt, someVoxels } from "./voxel-search.ts";

/** In voxels. The near field reaches at least this far, however short the latest scan's rays were. */
const LEAST_NEAR = 32;

/** The walk gets shorter by the first factor until it fits, and longer by the second while a fifth of memory is free. */
const SHORTER = 0.75, LONGER = 1.1, ROOMY = 0.8, SHORTEST_WALK = 8;

/** Of heap, for a block with its cutter and its arrays' headers. */
const BYTES_PER_BLOCK = 1200;

const scratch: Bits = new Int32Array(BLOCK_ROWS);

export interface SensedCounts {
  readonly blocks: number;
  /** Those that hold a return. */
  readonly voxels: number;
  readonly bytes: number;
  /** Blocks with returns that were dropped to make room, ever. */
  readonly forgottenBlocks: number;
  /** Blocks that now block more than they must, to save cells. */
  readonly coarseBlocks: number;
}

/** What scans have told of a map's voxels, and for each block the cutter that follows from that. */
export class SensedSpace {
  readonly blocks: Blocks;
  /** In voxels: the first scan's sensor, and its least range. */
  firstBlindSpot: { readonly centre: Point; readonly radius: number } | null = null;
  /** It rises whenever a voxel becomes occupied. */
  additions = 0;
  readonly #built: BuiltSpace;
  readonly #graph: OnboardGraph;
  readonly #map: Boxes;
  #madeGrowth: Growth | null = null;
  #openings: Openings | null = null;
  #image: DepthImage | null = null;
  /** Blocks whose `blocked` is out of date: true if it must be drawn anew, and false if only the new hits are missing. */
  readonly #stale = new Map<Block, boolean>();
  #sensor: Point = [0, 0, 0];
  #near = 0;
  /** The blocks beyond the near field, with the furthest last. It is made when it is first needed. */
  #far: Block[] | null = null;
  #forgotten = 0;
  /** Has taken this space's voxels over, and answers for them while jobs still run here. */
  #heir: SensedSpace | null = null;
  /** How far rays are walked. It shrinks if memory is short, so that the nearest space is always cleared. */
  #walk = Infinity;

  constructor(built: BuiltSpace) {
    const graph = this.#graph = built.graph;
    this.#built = built;
    this.#map = Uint16Array.of(0, 0, 0, ...graph.frame.size);
    this.blocks = new Blocks(
      graph.frame.size,
      (isNeeded) => this.forgetFurthest() !== null || isNeeded && this.#unsee(),
    );
  }

  get isEmpty(): boolean {
    return this.blocks.count === 0;
  }

  get heapBytes(): number {
    return BYTES_PER_BLOCK * this.blocks.count;
  }

  get counts(): SensedCounts {
    let voxels = 0, coarseBlocks = 0;
    for (const block of this.blocks.all) {
      voxels += block.voxels;
      if ((block.cutter || block.opening) && block.grain > 1) coarseBlocks++;
    }
    const { count: blocks, bytes } = this.blocks;
    return { blocks, voxels, bytes, forgottenBlocks: this.#forgotten, coarseBlocks };
  }

  /** In voxels: where the latest scan was taken, and how far around that nothing is forgotten. */
  get nearField(): { readonly sensor: Point; readonly radius: number } {
    return { sensor: this.#sensor, radius: this.#near };
  }

  /** Like `BoxIndex.some`, for the occupied voxels inside the map. The box is only good during the call. */
  some(region: Region, visit: (box: Boxes) => boolean | void = () => true): boolean {
    if (this.#heir) return this.#heir.some(region, visit);
    return !this.isEmpty &&
      someVoxels(this.#map, (x, y, z) => this.blocks.find(x, y, z)?.occupied ?? null, region, visit);
  }

  /** The same for the voxels of one of the graph's unknown boxes that no scan has opened. */
  someUnopened(unknown: Boxes, region: Region, visit: (box: Boxes) => boolean | void): boolean {
    return this.#openings ? someVoxels(unknown, this.#clearIn("opened"), region, visit) : visit(unknown) === true;
  }

  /** Whether every voxel of the map that the region meets was seen to be empty. */
  isSeen(region: Region): boolean {
    return this.#heir?.isSeen(region) ?? !someVoxels(this.#map, this.#clearIn("seen"), region, () => true);
  }

  /** Whether a voxel of the map is occupied or within the clearance of one that is. */
  isBlocked([x, y, z]: readonly number[]): boolean {
    return !!this.blocks.find(x, y, z)?.cutter?.blocks([x, y, z, x + 1, y + 1, z + 1]);
  }

  /** The occupied voxels inside the map, from the blocks nearest the sensor on. */
  *boxes(most: number): Sliced<{ boxes: Boxes; isComplete: boolean }> {
    const list = new BoxList();
    for (const { occupied, corner } of this.#byDistance()) {
      if (!occupied || list.count > most) continue;
      fillBox(scratch.fill(0), corner, this.#map);
      for (let row = 0; row < BLOCK_ROWS; row++) scratch[row] &= occupied[row];
      takeBoxes(scratch, corner, list);
      yield;
    }
    return { boxes: list.toBoxes().subarray(0, 6 * most), isComplete: list.count <= most };
  }

  /** @throws CellpathError `too_large` if the near field does not fit. Some of the scan's returns may then be kept. */
  *add(scan: Scan): Sliced<void> {
    const rays = new Rays(scan, this.#graph.frame), { reach } = this.#growth;
    this.firstBlindSpot ??= { centre: rays.sensor, radius: scan.minRange / this.#graph.frame.resolution };
    const caster = new RayCaster(rays, this.blocks, reach), longest = yield* rays.measureReach();
    this.#moveTo(rays.sensor, Math.max(longest + 1, LEAST_NEAR + Math.max(...reach)));
    try {
      yield* caster.markHits();
      for (const block of caster.marked) block.occupied ??= this.blocks.take();
      yield* this.#markPasses(caster, longest);
      yield* this.#weigh([...caster.marked], rays, scan.openUnknown ? this.#makeOpenings() : null);
      yield* this.regrow();
    } finally {
      for (const block of this.#stale.keys()) this.#stale.set(block, true);
      for (const block of caster.marked) {
        for (const layer of ["hit", "passed"] as const) this.blocks.drop(block, layer);
        if (block.voxels === 0) this.blocks.drop(block, "occupied");
      }
      this.blocks.removeEmpty((block) => this.#stale.has(block) || !!this.#openings?.stale.has(block));
    }
  }

  /** Brings the blocks' cutters up to date. @throws CellpathError `too_large`. */
  *regrow(): Sliced<void> {
    // Making room for either kind may forget a block, and so put more of both out of date.
    while (this.#stale.size > 0 || this.#openings?.stale.size) {
      for (const block of this.#stale.keys()) yield this.#grow(block);
      for (const block of this.#openings?.stale ?? []) yield this.#openings!.redraw(block);
    }
  }

  /** Drops the furthest block beyond the near field, and gives about how many cells it took. Null if there is none. */
  forgetFurthest(): number | null {
    const block = (this.#far ??= this.#byDistance().filter((it) => it.distanceTo(this.#sensor) > this.#near)).pop();
    if (!block) return null;
    const { pieceCount, occupied } = block, bounds = occupied && boundsOf(occupied);
    if (bounds) this.#forgotten++, this.#markStale(block, bounds, true);
    if (block.blocked) this.#stale.set(block, true);
    if (block.opened) this.#openings!.markAround(block);
    else if (block.closed) this.#openings!.stale.add(block);
    for (const layer of LAYERS) this.blocks.drop(block, layer);
    block.cutter = block.opening = null;
    block.voxels = 0;
    return pieceCount;
  }

  /** Has `regrow` round a block's blocked voxels out to cubes with this side. */
  setGrain(block: Block, grain: number): void {
    if (grain !== block.grain && block.blocked) this.#stale.set(block, true);
    if (grain !== block.grain && (block.opened || block.closed)) this.#openings!.stale.add(block);
    block.grain = grain;
  }

  /** Copies another's returns, if its grid is the same. @throws CellpathError `too_large`. */
  *takeOver(other: SensedSpace): Sliced<boolean> {
    if (other.isEmpty) return true;
    if (!isSameGrid(this.#graph.frame, other.#graph.frame)) return false;
    this.#forgotten = other.#forgotten;
    this.firstBlindSpot = other.firstBlindSpot;
    for (const old of other.blocks.all) {
      const block = this.blocks.findOrAdd(...old.corner);
      block.voxels = old.voxels;
      this.blocks.move(other.blocks, old, block, ["occupied", "doubtedOnce", "doubtedTwice", "seen"]);
      if (block.occupied) this.#markStale(block, WHOLE_BLOCK, true);
      if (!old.opened || !this.#makeOpenings()) continue;
      this.blocks.move(other.blocks, old, block, ["opened"]);
      this.#openings!.markAround(block);
    }
    this.#moveTo(other.#sensor, other.#near);
    other.clear();
    other.#heir = this;
    other.firstBlindSpot = this.firstBlindSpot;
    yield* this.regrow();
    return true;
  }

  clear(): void {
    this.blocks.clear();
    this.firstBlindSpot = null;
    this.#stale.clear();
    this.#openings = null;
    this.#walk = Infinity;
    this.#far = null;
  }

  get #growth(): Growth {
    return this.#madeGrowth ??= new Growth(new Clearance(this.#graph));
  }

  #makeOpenings(): Openings | null {
    return this.#built.unknown && (this.#openings ??= new Openings(this.#built, this.blocks, this.#growth));
  }

  #clearIn(layer: Layer): BitsAt {
    return (x, y, z) => {
      const bits = this.blocks.find(x, y, z)?.[layer];
      if (!bits) return ALL_BITS;
      for (let row = 0; row < BLOCK_ROWS; row++) scratch[row] = ~bits[row];
      return scratch;
    };
  }

  #moveTo(sensor: Point, near: number): void {
    this.#sensor = sensor;
    this.#near = near;
    this.#far = null;
  }

  #byDistance(): Block[] {
    return [...this.blocks.all].sort((a, b) => a.distanceTo(this.#sensor) - b.distanceTo(this.#sensor));
  }

  /** Makes room in the near field, at no cost to safety: the furthest block that was seen no longer counts as seen. */
  #unsee(): boolean {
    let furthest: Block | null = null, most = -1;
    for (const block of this.blocks.all) {
      if (block.seen && block.distanceTo(this.#sensor) > most) furthest = block, most = block.distanceTo(this.#sensor);
    }
    if (furthest) this.blocks.drop(furthest, "seen");
    return !!furthest;
  }

  *#markPasses(caster: RayCaster, longest: number): Sliced<void> {
    const { blocks } = this;
    while (!(yield* caster.markPasses(this.#walk)) && this.#walk > SHORTEST_WALK) {
      this.#walk = SHORTER * Math.min(this.#walk, longest);
      for (const block of blocks.all) {
        blocks.drop(block, "passed");
        if (block.distanceTo(this.#sensor) > this.#walk) blocks.drop(block, "seen");
      }
    }
    if (blocks.bytes < ROOMY * blocks.mostBytes) this.#walk = LONGER * Math.max(this.#walk, SHORTEST_WALK);
  }

  *#weigh(marked: readonly Block[], rays: Rays, openings: Openings | null): Sliced<void> {
    const { blocks } = this, contradicted = marked.filter(isContradicted);
    if (contradicted.length > 0 || openings) yield* (this.#image ??= new DepthImage()).draw(rays);
    for (const block of contradicted) yield* dropGrazed(blocks, block, block.occupied!, this.#image!, rays.sensor);
    for (const block of contradicted.filter(isContradicted)) {
      if (!(block.doubtedOnce ??= blocks.takeIfRoom()) || !(block.doubtedTwice ??= blocks.takeIfRoom())) continue;
      countPasses(block, scratch);
      this.#noteChange(block, scratch, -1);
      yield;
    }
    for (const block of openings ? marked.filter(({ passed }) => passed) : []) {
      const unknown = openings!.unknownIn(block);
      yield* dropGrazed(blocks, block, unknown, this.#image!, rays.sensor);
      openings!.open(block, unknown);
    }
    for (const block of marked) {
      if (block.hit) countHits(block), this.#noteChange(block, block.hit, 1);
      if (block.passed) {
        if (block.occupied) subtract(block.passed, block.occupied);
        if (block.seen) unite(block.seen, block.passed);
        else block.seen = block.passed, block.passed = null;
        blocks.drop(block, "passed");
      }
      for (const layer of ["doubtedOnce", "doubtedTwice"] as const) blocks.dropIfClear(block, layer);
      if (block.voxels === 0) blocks.drop(block, "occupied");
      yield;
    }
  }

  /** `sign` is 1 for voxels that became occupied, and -1 for those that were freed. */
  #noteChange(block: Block, changed: Bits, sign: number): void {
    const bounds = boundsOf(changed);
    if (!bounds) return sign > 0 ? this.blocks.drop(block, "hit") : undefined;
    for (let row = 0; row < BLOCK_ROWS; row++) if (changed[row] !== 0) block.voxels += sign * countBits(changed[row]);
    if (sign > 0) this.additions++;
    this.#markStale(block, bounds, sign < 0);
  }

  #markStale({ corner }: Block, bounds: readonly number[], isAnew: boolean): void {
    this.#growth.forEachNear(corner, bounds, (x, y, z) => {
      if (!this.blocks.isInMap(x, y, z)) return;
      const block = this.blocks.findOrAdd(x, y, z);
      this.#stale.set(block, isAnew || !!this.#stale.get(block));
    });
  }

  #grow(block: Block): void {
    const { blocks } = this, { corner } = block, growth = this.#growth, isAnew = this.#stale.get(block);
    scratch.set(isAnew ? NO_BITS : block.blocked ?? NO_BITS);
    growth.forEachNear(corner, WHOLE_BLOCK, (x, y, z) => {
      const source = blocks.find(x, y, z)?.[isAnew ? "occupied" : "hit"];
      if (source) growth.add(scratch, source, x - corner[0], y - corner[1], z - corner[2]);
    });
    coarsen(scratch, block.grain);
    if (isSame(scratch, block.blocked ?? NO_BITS)) return void this.#stale.delete(block);
    const hull = boundsOf(scratch)?.map((at, i) => Math.min(corner[i % 3] + at, blocks.size[i % 3]));
    const forgotten = this.#forgotten;
    (block.blocked ??= blocks.take()).set(scratch);
    if (!hull) blocks.drop(block, "blocked");
    const isInMap = hull?.every((at, i) => i > 2 || at < hull[i + 3]);
    block.cutter = isInMap ? new BlockCutter(hull!, corner, () => block.blocked) : null;
    this.#stale.delete(block);
    // Making room may have forgotten a source.
    if (forgotten !== this.#forgotten) this.#stale.set(block, true);
  }
}

function isSameGrid(a: GridFrame, b: GridFrame): boolean {
  return a.resolution === b.resolution && a.origin.every((at, axis) => at === b.origin[axis]) &&
    a.size.every((side, axis) => side === b.size[axis]);
}
