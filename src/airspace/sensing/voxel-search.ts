import type { Boxes } from "../../geometry/boxes.ts";
import type { Region } from "../../geometry/regions.ts";
import { ALL_BITS, type Bits, BLOCK_SHIFT, BLOCK_SIDE, lowestBit, runMask } from "../cutting/block-bits.ts";
import { rowOf } from "./blocks.ts";

/** The bits of the block that holds a voxel, or null if none is set. */
export type BitsAt = (x: number, y: number, z: number) => Bits | null;

/**
 * Calls `visit` with boxes of set voxels that the region meets, within a box, until it returns true. Says whether it did.
 * The box that `visit` gets is only good during the call.
 */
export function someVoxels(box: Boxes, bitsAt: BitsAt, region: Region, visit: (box: Boxes) => boolean | void): boolean {
  if (!region.meets(box, 0)) return false;
  let axis = 0, most = 0;
  for (let along = 0; along < 3; along++) {
    const planes = (box[along + 3] - 1 >> BLOCK_SHIFT) - (box[along] >> BLOCK_SHIFT);
    if (planes > most) axis = along, most = planes;
  }
  if (most === 0) {
    const bits = bitsAt(box[0], box[1], box[2]);
    return bits === ALL_BITS ? visit(box) === true : !!bits && someRuns(box, bits, region, visit);
  }
  const plane = ((box[axis] >> BLOCK_SHIFT) + (most + 1 >> 1)) << BLOCK_SHIFT;
  return someVoxels(box.with(axis + 3, plane), bitsAt, region, visit) ||
    someVoxels(box.with(axis, plane), bitsAt, region, visit);
}

function someRuns(box: Boxes, bits: Bits, region: Region, visit: (box: Boxes) => boolean | void): boolean {
  const part = box.slice(), left = box[0] & -BLOCK_SIDE, mask = runMask(box[0] - left, box[3] - left);
  for (let z = box[2]; z < box[5]; z++) {
    part[0] = box[0], part[1] = box[1], part[2] = z, part[3] = box[3], part[4] = box[4], part[5] = z + 1;
    if (!region.meets(part, 0)) continue;
    for (let y = box[1]; y < box[4]; y++) {
      for (let word = bits[rowOf(y, z)] & mask, run; word !== 0; word ^= run) {
        run = word & ~(word + (word & -word) | 0);
        part[0] = left + lowestBit(run), part[1] = y, part[3] = left + 32 - Math.clz32(run), part[4] = y + 1;
        if (region.meets(part, 0) && visit(part) === true) return true;
      }
    }
  }
  return false;
}
