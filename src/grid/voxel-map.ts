import type { Georeference } from "../frames/georeference.ts";
import type { GridFrame } from "../geometry/grid-frame.ts";
import type { Box } from "../geometry/point.ts";
import type { BitGrid } from "./bit-grid.ts";
import type { GroundParts } from "./height-limit.ts";

/** What every map reader gives. */
export interface VoxelMap extends GroundParts {
  readonly frame: GridFrame;
  /** The map's own bounds in metres. `min` is the frame's origin; the last voxel may reach past `max`. */
  readonly bounds: Box;
  readonly occupied: BitGrid;
  /** Voxels that are not occupied and not wholly observed, or null where the format has no such state. */
  readonly unknown: BitGrid | null;
  readonly georeference?: Georeference;
}
