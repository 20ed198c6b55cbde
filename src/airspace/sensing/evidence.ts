// How one scan's marks change what a block holds.
import type { Point } from "../../geometry/point.ts";
import type { Sliced } from "../../support/sliced.ts";
import { type Bits, BLOCK_ROWS, lowestBit, NO_BITS, subtract } from "../cutting/block-bits.ts";
import { type Block, type Blocks, rowOf } from "./blocks.ts";
import type { DepthImage } from "./depth-image.ts";

/** In voxels: how far behind a voxel the returns around it must be, for a ray to count as having seen through it. */
const LEAST_ROOM = 1.5;

/** At the edge of the view no ray shows that a surface slopes towards the sensor. This covers slopes down to 6°. */
const GRAZING_ROOM = 10;

const VOXELS_PER_SLICE = 512;

/** Whether a ray crosses an occupied voxel in which no ray ends. */
export function isContradicted({ occupied, passed, hit }: Block): boolean {
  if (!occupied || !passed) return false;
  hit ??= NO_BITS;
  for (let row = 0; row < BLOCK_ROWS; row++) if ((occupied[row] & passed[row] & ~hit[row]) !== 0) return true;
  return false;
}

/** Takes from `passed` the voxels among some that a ray may have crossed although a surface lies in them. */
export function* dropGrazed(blocks: Blocks, block: Block, among: Bits, image: DepthImage, sensor: Point): Sliced<void> {
  const passed = block.passed!, hit = block.hit ?? NO_BITS, { corner } = block;
  const left = corner[0] + 0.5 - sensor[0], near = corner[1] + 0.5 - sensor[1], bottom = corner[2] + 0.5 - sensor[2];
  for (let row = 0, looked = 0; row < BLOCK_ROWS; row++) {
    for (let word = among[row] & passed[row] & ~hit[row]; word !== 0; word &= word - 1, looked++) {
      const x = left + lowestBit(word),
        y = near + (row & 31),
        z = bottom + (row >> 5),
        room = image.roomBehind(x, y, z);
      if (room <= LEAST_ROOM || room <= GRAZING_ROOM && image.hasGap && goesOn(blocks, sensor, x, y, z)) {
        passed[row] ^= word & -word;
      }
    }
    if (looked >= VOXELS_PER_SLICE) looked = 0, yield;
  }
  yield;
}

/** Whether the next voxel along the line of sight is occupied. */
function goesOn(blocks: Blocks, sensor: Point, dx: number, dy: number, dz: number): boolean {
  const further = 1 + 1 / Math.max(Math.abs(dx), Math.abs(dy), Math.abs(dz));
  const x = Math.floor(sensor[0] + further * dx), y = Math.floor(sensor[1] + further * dy);
  const z = Math.floor(sensor[2] + further * dz), occupied = blocks.find(x, y, z)?.occupied ?? NO_BITS;
  return (occupied[rowOf(y, z)] >> x & 1) === 1;
}

/** Counts a scan against each occupied voxel that it passed, and frees those at their third. Sets those in `freed`. */
export function countPasses(block: Block, freed: Bits): void {
  const occupied = block.occupied!, once = block.doubtedOnce!, twice = block.doubtedTwice!;
  const passed = block.passed!, hit = block.hit ?? NO_BITS;
  for (let row = 0; row < BLOCK_ROWS; row++) {
    const doubted = occupied[row] & passed[row] & ~hit[row];
    occupied[row] ^= freed[row] = doubted & twice[row];
    twice[row] = twice[row] & ~doubted | once[row] & doubted;
    once[row] = (once[row] ^ doubted) & ~freed[row];
  }
}

/** Makes the hit voxels occupied beyond doubt, and leaves in `hit` those that were not occupied before. */
export function countHits(block: Block): void {
  const hit = block.hit!, occupied = block.occupied!;
  for (const layer of [block.doubtedOnce, block.doubtedTwice, block.seen]) if (layer) subtract(layer, hit);
  for (let row = 0; row < BLOCK_ROWS; row++) occupied[row] |= hit[row] &= ~occupied[row];
}
