import { boxCount, totalVolume } from "../geometry/boxes.ts";
import type { Georeference } from "../frames/georeference.ts";
import type { Box, Point } from "../geometry/point.ts";
import { release } from "../support/release.ts";
import { findAdjacency, labelComponents, measureComponents } from "./adjacency.ts";
import type { CellGraph, LeanGraph, UnknownSpace } from "./cell-graph.ts";
import { type ZoneList, zoneListOf } from "./zone-list.ts";

/** What `inspect --json` prints and `GET /v1/map` answers. Lengths are in metres. */
export interface GraphSummary {
  readonly bounds: Box;
  readonly resolution: number;
  /** Voxels along each axis. */
  readonly size: Point;
  readonly clearance: number;
  /** If the graph has one, `clearance` is to the sides, and this above and below. */
  readonly verticalClearance?: number;
  /** No path goes higher above the ground, if the graph has such a limit. */
  readonly maxHeight?: number;
  /** What that ground is, if the graph stores one: a terrain model, or the map's own top surface. */
  readonly ground?: "file" | "surface";
  readonly unknown: UnknownSpace;
  readonly georeference: Georeference | null;
  /** If it was built with files of zones. */
  readonly zones?: ZoneList;
  /** This and the next three are 0 in a lean graph. */
  readonly freeCells: number;
  readonly obstacleCells: number;
  /** Pairs of free cells that share a face. */
  readonly edges: number;
  /** Those of the edges whose cells have complete visibility. */
  readonly visibleEdges: number;
  /** The larger boxes over the same free space that the planner searches. */
  readonly searchCells: number;
  /** Parts of the free space that no path joins. */
  readonly components: number;
  /** The free voxels in the largest of them, five at most, largest first. */
  readonly largestComponents: number[];
  /** Before the clearance is applied. */
  readonly occupiedVoxels: number;
  readonly unknownVoxels: number;
  /** After the clearance is applied. */
  readonly freeVoxels: number;
}

export type PaperCounts = Pick<GraphSummary, "freeCells" | "obstacleCells" | "edges" | "visibleEdges">;

/** Counts what a graph holds. */
export function summariseGraph(graph: CellGraph): GraphSummary {
  const { freeCells, obstacleCells, visible, searchCells } = graph;
  const adjacency = findAdjacency(searchCells), labels = labelComponents(adjacency, boxCount(searchCells));
  const summary = summariseLeanPart(graph, labels, {
    freeCells: boxCount(freeCells),
    obstacleCells: boxCount(obstacleCells),
    edges: visible.length,
    visibleEdges: countVisible(visible),
  });
  release(labels, ...Object.values(adjacency));
  return summary;
}

export function countVisible(visible: Uint8Array): number {
  return visible.reduce((sum, flag) => sum + flag, 0);
}

/** `labels` are the search cells' components. */
export function summariseLeanPart(graph: LeanGraph, labels: Uint32Array, paper: PaperCounts): GraphSummary {
  const volumes = measureComponents(graph.searchCells, labels);
  return {
    bounds: { min: [...graph.bounds.min], max: [...graph.bounds.max] },
    resolution: graph.frame.resolution,
    size: [...graph.frame.size],
    clearance: graph.clearance,
    ...graph.verticalClearance !== undefined && { verticalClearance: graph.verticalClearance },
    ...graph.maxHeight !== undefined && { maxHeight: graph.maxHeight },
    ...graph.ground && { ground: graph.ground.source },
    unknown: graph.unknown,
    georeference: structuredClone(graph.georeference),
    ...graph.zoneList && { zones: zoneListOf(graph) },
    ...paper,
    searchCells: boxCount(graph.searchCells),
    components: volumes.length,
    largestComponents: [...volumes.sort().subarray(-5)].reverse(),
    occupiedVoxels: totalVolume(graph.occupiedBoxes),
    unknownVoxels: totalVolume(graph.unknownBoxes),
    freeVoxels: totalVolume(graph.searchCells),
  };
}
