import type { Boxes } from "../geometry/boxes.ts";
import { finestResolution } from "../geometry/grid-frame.ts";
import { findEdges } from "../graph/adjacency.ts";
import { BoxIndex } from "../graph/box-index.ts";
import type { CellGraph, LeanGraph, UnknownSpace } from "../graph/cell-graph.ts";
import { flagVisibleEdges } from "../graph/visibility.ts";
import { BitGrid } from "../grid/bit-grid.ts";
import { Clearance, drawGrown, MAX_CLEARANCE } from "../grid/clearance.ts";
import { drawAboveLimit } from "../grid/height-limit.ts";
import type { VoxelMap } from "../grid/voxel-map.ts";
import { CellpathError } from "../support/errors.ts";
import type { Progress } from "../support/progress.ts";
import { coverWithBoxes } from "../graph/cover.ts";
import type { ZoneMap } from "../zones/place-zones.ts";
import type { ZoneParts } from "../zones/zone-parts.ts";
import { joinByVisibility } from "./join-by-visibility.ts";
import { measureLandmarks } from "./measure-landmarks.ts";

export interface DecomposeOptions {
  /** Metres that paths keep from obstacles. At 0, the default, a path may touch one. */
  readonly clearance?: number;
  /** Metres that they keep above and below. `clearance` is then to the sides, and the two make an upright cylinder. */
  readonly verticalClearance?: number;
  /** `blocked`, the default, treats unobserved space as an obstacle, clearance included. */
  readonly unknown?: UnknownSpace;
  /** Leaves out the paper's cells, which only its methods need. The build is much quicker, and the file much smaller. */
  readonly lean?: boolean;
  readonly onProgress?: Progress;
}

/**
 * Grows a map's obstacles by the clearance, and splits it into cells with the four properties of Morais et al.,
 * "A cell-decomposition based path planner for 3D navigation in constrained workspaces" (arXiv 2605.10086).
 * Besides the map's own grids it needs two bits per voxel. The same input gives the same graph.
 */
export function decompose(
  map: VoxelMap,
  options: DecomposeOptions = {},
  zonesIn?: (map: ZoneMap) => ZoneParts,
): CellGraph {
  const { clearance = 0, verticalClearance, unknown = "blocked", lean, onProgress } = options,
    { frame, bounds, georeference = null } = map;
  refuseFineResolution(map);
  refuseWideClearance(Math.max(clearance, verticalClearance ?? 0), frame.resolution);
  // A cylinder of no size is a ball of none, which every release can read.
  const isBall = verticalClearance === undefined || clearance + verticalClearance === 0;
  const sizes = isBall ? { clearance } : { clearance, verticalClearance };
  const stage = (name: string) => (share: number): void => onProgress?.(name, share);

  const scratch = new BitGrid(frame.size);
  const boxesOf = (grid: BitGrid, name: string): Boxes =>
    coverWithBoxes(scratch.copyFrom(grid).invert(), { onShare: stage(name) });
  const occupiedBoxes = boxesOf(map.occupied, "Boxing obstacles");
  const unknownBoxes = map.unknown ? boxesOf(map.unknown, "Boxing unknown space") : new Uint16Array();

  const zones = zonesIn?.({ ...map, ...sizes, georeference, occupiedBoxes, unknownBoxes });

  const blocked = new BitGrid(frame.size), shape = new Clearance({ ...sizes, frame });
  drawGrown(blocked, occupiedBoxes, shape, stage("Growing obstacles"));
  if (unknown === "blocked") drawGrown(blocked, unknownBoxes, shape, stage("Growing unknown space"));
  if (zones?.zoneBoxes) drawGrown(blocked, zones.zoneBoxes, shape, stage("Growing zones"));
  drawAboveLimit(blocked, map);

  const paper = lean ? noPaperCells() : cutPaperCells(blocked, scratch, stage);
  const searchCells = coverWithBoxes(scratch.copyFrom(blocked), { onShare: stage("Cutting search cells") });

  const { ground, groundHeights, maxHeight } = map;
  const limit = { ...ground && { ground, groundHeights }, ...maxHeight !== undefined && { maxHeight } };
  const graph = {
    frame,
    bounds,
    ...sizes,
    ...limit,
    ...zones,
    unknown,
    georeference,
    ...paper,
    searchCells,
    occupiedBoxes,
    unknownBoxes,
  };
  const landmarks = measureLandmarks(graph, stage("Measuring landmarks"));
  return landmarks ? { ...graph, landmarks } : graph;
}

type PaperPart = Omit<CellGraph, keyof LeanGraph>;

function noPaperCells(): PaperPart {
  const [freeCells, obstacleCells] = [new Uint16Array(), new Uint16Array()];
  return { freeCells, obstacleCells, edges: new Uint32Array(), visible: new Uint8Array() };
}

function cutPaperCells(
  blocked: BitGrid,
  scratch: BitGrid,
  stage: (name: string) => (share: number) => void,
): PaperPart {
  const cellsOf = (taken: BitGrid, name: string): Boxes =>
    coverWithBoxes(taken, { uniformIn: blocked, onShare: stage(name) });
  const free = cellsOf(scratch.copyFrom(blocked), "Cutting free cells");
  const solid = cellsOf(scratch.copyFrom(blocked).invert(), "Cutting obstacle cells");

  const linking = stage("Linking cells"), solidIndex = new BoxIndex(solid);
  linking(0);
  const freeCells = joinByVisibility(free, solidIndex), freeIndex = new BoxIndex(freeCells);
  linking(0.25);
  const obstacleCells = joinByVisibility(solid, freeIndex);
  linking(0.5);
  const edges = findEdges(freeCells, freeIndex);
  linking(0.7);
  const visible = flagVisibleEdges(freeCells, edges, solidIndex);
  linking(1);
  return { freeCells, obstacleCells, edges, visible };
}

function refuseFineResolution({ frame: { resolution }, bounds }: VoxelMap): void {
  const finest = finestResolution(bounds);
  if (resolution >= finest) return;
  throw new CellpathError(
    "too_large",
    `At ${resolution} m per voxel, rounding in this map's coordinates could move a path into an obstacle. ` +
      `Use a resolution of at least ${Number(`1e${Math.ceil(Math.log10(finest))}`)} m, or move the map nearer to zero.`,
  );
}

function refuseWideClearance(clearance: number, resolution: number): void {
  if (clearance <= MAX_CLEARANCE * resolution) return;
  throw new CellpathError(
    "too_large",
    `A clearance of ${clearance} m is more than ${MAX_CLEARANCE} voxels of ${resolution} m. Check that it is in ` +
      `metres, or use a resolution of at least ${Number((clearance / MAX_CLEARANCE).toPrecision(12))} m.`,
  );
}
