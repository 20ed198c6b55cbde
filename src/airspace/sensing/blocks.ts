import { norm, type Point } from "../../geometry/point.ts";
import { CellpathError } from "../../support/errors.ts";
import { field, message } from "../../support/message.ts";
import { release } from "../../support/release.ts";
import { type Bits, BITS_BYTES, BLOCK_ROWS, BLOCK_SHIFT, BLOCK_SIDE } from "../cutting/block-bits.ts";
import type { BlockCutter, Opening } from "../cutting/block-cutter.ts";

/** Blocks beyond each face of the map. A return out there keeps its clearance, which is at most 100 voxels. */
const PADDING = 4;

/** What scans have told of a block. Each layer of bits is null until it is needed. */
export class Block {
  /** Voxels that hold a return. */
  occupied: Bits | null = null;
  /** Those that one scan has seen through since their last return, and those that two have. */
  doubtedOnce: Bits | null = null;
  doubtedTwice: Bits | null = null;
  /** Voxels that a ray has crossed, and that are not occupied. */
  seen: Bits | null = null;
  /** The voxels within the clearance of this block's occupied ones or its neighbours'. */
  blocked: Bits | null = null;
  /** The graph's unknown voxels that scans have opened, and the voxels to which that adds no free space. */
  opened: Bits | null = null;
  closed: Bits | null = null;
  /** Of the scan that is being added. After it is weighed, `hit` has only the voxels that were not occupied before. */
  hit: Bits | null = null;
  passed: Bits | null = null;
  /** How many are occupied. */
  voxels = 0;
  /** Of `blocked` and of `closed`. */
  cutter: BlockCutter | null = null;
  opening: Opening | null = null;
  /** Both are rounded out to cubes with this side. */
  grain = 1;

  constructor(readonly key: number, readonly corner: Point) {}

  get cutters(): BlockCutter[] {
    return [this.cutter, this.opening].filter((cutter) => cutter !== null);
  }

  /** About how many cells it costs. */
  get pieceCount(): number {
    return (this.cutter?.pieceCount ?? 0) + (this.opening?.pieceCount ?? 0);
  }

  /** In voxels, from its nearest point. */
  distanceTo([x, y, z]: Point): number {
    const [left, near, bottom] = this.corner;
    return norm(gap(x - left), gap(y - near), gap(z - bottom));
  }
}

export const LAYERS = [
  "occupied",
  "doubtedOnce",
  "doubtedTwice",
  "seen",
  "blocked",
  "opened",
  "closed",
  "hit",
  "passed",
] as const;

export type Layer = typeof LAYERS[number];

/** The blocks that scans have reached, and the memory for their bits. */
export class Blocks {
  mostBytes = 64 * 2 ** 20;
  readonly size: Point;
  readonly #byKey = new Map<number, Block>();
  readonly #wide: number;
  readonly #deep: number;
  /** Bits are used again, since the garbage collector would free them late. */
  readonly #spare: Bits[] = [];
  #taken = 0;
  readonly #makeRoom: (isNeeded: boolean) => boolean;

  /** `makeRoom` drops some bits if it can, and says whether it did. */
  constructor(size: Point, makeRoom: (isNeeded: boolean) => boolean) {
    this.size = size;
    this.#wide = (size[0] >> BLOCK_SHIFT) + 2 * PADDING + 1;
    this.#deep = (size[1] >> BLOCK_SHIFT) + 2 * PADDING + 1;
    this.#makeRoom = makeRoom;
  }

  get count(): number {
    return this.#byKey.size;
  }

  get bytes(): number {
    return BITS_BYTES * this.#taken;
  }

  get all(): MapIterator<Block> {
    return this.#byKey.values();
  }

  isInMap(x: number, y: number, z: number): boolean {
    return x >= 0 && y >= 0 && z >= 0 && x < this.size[0] && y < this.size[1] && z < this.size[2];
  }

  /** The block that holds a voxel. */
  find(x: number, y: number, z: number): Block | undefined {
    return this.#byKey.get(this.#keyOf(x, y, z));
  }

  findOrAdd(x: number, y: number, z: number): Block {
    const key = this.#keyOf(x, y, z);
    let block = this.#byKey.get(key);
    if (!block) this.#byKey.set(key, block = new Block(key, [x & -BLOCK_SIDE, y & -BLOCK_SIDE, z & -BLOCK_SIDE]));
    return block;
  }

  /** Clear bits that safety depends on. @throws CellpathError `too_large`. */
  take(): Bits {
    const bits = this.takeIfRoom();
    if (bits) return bits;
    throw new CellpathError(
      "too_large",
      message`What was sensed within this scan's range needs more than the ${
        Math.round(this.mostBytes / 1024)
      } KB that the memory budget leaves for it. The scan is not in force. Lower ${
        field("range")
      }, or raise the budget.`,
    );
  }

  /** Clear bits whose lack only leaves more space blocked or unseen. Needed ones may displace what was seen. */
  takeIfRoom(isNeeded = true): Bits | null {
    while (this.bytes + BITS_BYTES > this.mostBytes) if (!this.#makeRoom(isNeeded)) return null;
    this.#taken++;
    return this.#spare.pop()?.fill(0) ?? new Int32Array(BLOCK_ROWS);
  }

  drop(block: Block, layer: Layer): void {
    const bits = block[layer];
    if (!bits) return;
    block[layer] = null;
    this.#taken--;
    this.#spare.push(bits);
  }

  dropIfClear(block: Block, layer: Layer): void {
    if (block[layer]?.every((row) => row === 0)) this.drop(block, layer);
  }

  /** Takes bits over from a block of another store. */
  move(store: Blocks, from: Block, to: Block, layers: readonly Layer[]): void {
    for (const layer of layers) if ((to[layer] = from[layer])) from[layer] = null, store.#taken--, this.#taken++;
  }

  removeEmpty(isKept: (block: Block) => boolean): void {
    for (const block of this.all) {
      if (!block.seen && LAYERS.every((layer) => !block[layer]) && !isKept(block)) this.#byKey.delete(block.key);
    }
  }

  /** Gives all the memory back. */
  clear(): void {
    for (const block of this.all) for (const layer of LAYERS) this.drop(block, layer);
    this.#byKey.clear();
    for (const bits of this.#spare.splice(0)) release(bits);
  }

  #keyOf(x: number, y: number, z: number): number {
    return (((z >> BLOCK_SHIFT) + PADDING) * this.#deep + (y >> BLOCK_SHIFT) + PADDING) * this.#wide +
      (x >> BLOCK_SHIFT) + PADDING;
  }
}

/** The row of a voxel in its block. */
export function rowOf(y: number, z: number): number {
  return (z & 31) << 5 | y & 31;
}

function gap(fromLow: number): number {
  return Math.max(-fromLow, fromLow - BLOCK_SIDE, 0);
}
