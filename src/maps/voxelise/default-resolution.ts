import { type Box, sidesOf } from "../../geometry/point.ts";
import { coveringSize, fitsGrid, paddedVoxels } from "../../grid/grid-size.ts";
import type { ReadSettings } from "../reader.ts";

/** Metres. */
const ROUND_RESOLUTIONS: readonly number[] = [0.01, 0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 1, 2, 5, 10, 20, 50, 100, 200];

const MAX_VOXELS = 2 ** 29;

/** Clearances. A voxel this long closes gaps that the vehicle would fit through with room to spare. */
const COARSE_VOXEL = 4;

/** `finest`, or the first round resolution above it whose grid builds in seconds. */
export function affordableResolution(box: Box, finest: number, mostColumns: number = Infinity): number {
  const extent = sidesOf(box);
  const choices = [finest, ...ROUND_RESOLUTIONS.filter((resolution) => resolution > finest)];
  return choices.find((resolution) => {
    const size = coveringSize(extent, resolution);
    return fitsGrid(size) && paddedVoxels(size) <= MAX_VOXELS && size[0] * size[1] <= mostColumns;
  }) ?? choices.at(-1)!;
}

/** Says nothing if the user gave the resolution. */
export function warnOfCoarseDefault(chosen: number, settings: ReadSettings): void {
  const { resolution, clearance: side = 0, verticalClearance, warn } = settings;
  const clearance = Math.min(side, verticalClearance || side);
  if (resolution !== undefined || clearance === 0 || chosen < COARSE_VOXEL * clearance) return;
  warn(
    `The voxels chosen for it are ${chosen} m, far more than the clearance of ${clearance} m, so gaps that the ` +
      "vehicle fits through may be closed. Keep the part that you need with --crop, or give --resolution.",
  );
}

export function roundResolutionUpTo(metres: number): number {
  return ROUND_RESOLUTIONS.findLast((resolution) => resolution <= metres) ?? ROUND_RESOLUTIONS[0];
}
