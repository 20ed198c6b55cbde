import type { Boxes } from "../geometry/boxes.ts";
import type { Georeference } from "../frames/georeference.ts";
import type { GridFrame } from "../geometry/grid-frame.ts";
import type { Box } from "../geometry/point.ts";
import type { OptionalParts } from "./optional-parts.ts";

/** What a graph makes of space that the map never observed. */
export type UnknownSpace = "blocked" | "free";

/** A decomposed map, exactly as its file holds it. Treat it as read-only. Boxes are in voxels. */
export interface CellGraph extends OptionalParts {
  readonly frame: GridFrame;
  /** Metres. Paths stay inside. */
  readonly bounds: Box;
  /** Metres between the free cells and every obstacle: in all directions, or with `verticalClearance` to the sides. */
  readonly clearance: number;
  readonly unknown: UnknownSpace;
  readonly georeference: Georeference | null;
  /** Together the free cells and the obstacle cells fill the grid exactly once. A lean graph has none, and no edges. */
  readonly freeCells: Boxes;
  readonly obstacleCells: Boxes;
  /** Every pair of free cells that share a face: two numbers a pair, the smaller first, in ascending order. */
  readonly edges: Uint32Array;
  /** Per edge, 1 if every point of one cell sees every point of the other. */
  readonly visible: Uint8Array;
  /** The free cells' space again, cut without P3 and P4 into about a third as many boxes. The planner searches these. */
  readonly searchCells: Boxes;
  /** The occupied voxels before the clearance was applied. */
  readonly occupiedBoxes: Boxes;
  readonly unknownBoxes: Boxes;
}

/** A graph without the paper's cells and their edges. */
export type LeanGraph = Omit<CellGraph, "freeCells" | "obstacleCells" | "edges" | "visible">;

/** The part of a graph that the paper's model is made of. */
export type PaperCells = Pick<CellGraph, "freeCells" | "edges" | "visible">;

/** Whether it was built without the paper's cells. A grid has at least one voxel, so any other graph has some. */
export function isLean({ freeCells, obstacleCells }: CellGraph): boolean {
  return freeCells.length + obstacleCells.length === 0;
}
