import { boxCount, type Boxes } from "../geometry/boxes.ts";
import { type GridFrame, toMetres, toVoxels } from "../geometry/grid-frame.ts";
import { type Box, clamp, type Point } from "../geometry/point.ts";
import { BoxRegion, type Region } from "../geometry/regions.ts";
import { findAdjacency, labelComponents } from "../graph/adjacency.ts";
import type { Adjacency } from "../graph/neighbour-lists.ts";
import { BoxIndex, OVERLAPPING } from "../graph/box-index.ts";
import type { LeanGraph, PaperCells } from "../graph/cell-graph.ts";
import type { Landmarks } from "../graph/landmarks.ts";
import { type GroundedGrid, isBarredByLimit } from "../grid/height-limit.ts";
import { release } from "../support/release.ts";
import type { Sliced } from "../support/sliced.ts";

/** Room in the list of neighbours for each spare cell. It grows if that is too little. */
export const NEIGHBOURS_PER_SPARE_CELL = 12;

/** The part of a graph that the default planner needs: about an eighth of it. The paper's methods need one part more. */
export type OnboardGraph = Omit<LeanGraph, "georeference"> & Partial<PaperCells> & { readonly stored?: StoredCells };

/** The paper's cells, where they stay in the graph's file until a request needs them. */
export interface StoredCells {
  readonly cellCount: number;
  readonly edgeCount: number;
  /** The caller owns what it gives. */
  load(): Sliced<PaperCells>;
}

/**
 * Cells and how they connect, with room for spare ones. Finding that takes long enough to miss a deadline, so another
 * thread may do it.
 */
export interface Links extends Adjacency {
  readonly cells: Boxes;
  readonly components: Uint32Array;
}

/** `neighbourCount` is that of all the cells together. A guess that is too low only costs a copy. */
export function linkCells(searchCells: Boxes, spareCells = 0, neighbourCount = 8 * boxCount(searchCells)): Links {
  const count = boxCount(searchCells), capacity = count + spareCells;
  const adjacency = findAdjacency(searchCells, capacity, neighbourCount, NEIGHBOURS_PER_SPARE_CELL * spareCells);
  const labels = labelComponents(adjacency, count), components = new Uint32Array(capacity);
  components.set(labels);
  release(labels);
  const cells = new Uint16Array(6 * capacity);
  cells.set(searchCells);
  return { ...adjacency, cells, components };
}

/** A graph's search cells, with their neighbours. Everything but `bounds` is in voxels. */
export class FreeSpace {
  readonly frame: GridFrame;
  readonly bounds: Box;
  /** The map's high corner, which may lie inside the last voxel. */
  readonly ceiling: Point;
  /** The graph's own cells have the numbers below this, and no cell has one from `capacity` on. */
  readonly cellCount: number;
  readonly capacity: number;
  readonly cells: Boxes;
  /** Of the graph's own cells. */
  landmarks: Landmarks | undefined;
  readonly lists: Int32Array;
  neighbours: Uint32Array;
  /** Cells with the same number are connected. */
  readonly components: Uint32Array;
  /** Of the graph's own cells. */
  protected readonly index: BoxIndex;
  readonly #probe = new BoxRegion();

  /** Takes the links over. */ readonly #limit: GroundedGrid;

  constructor(graph: OnboardGraph, links: Links = linkCells(graph.searchCells)) {
    this.frame = graph.frame;
    this.#limit = graph;
    this.landmarks = graph.landmarks;
    this.bounds = graph.bounds;
    this.ceiling = toVoxels(graph.frame, graph.bounds.max);
    this.cellCount = boxCount(graph.searchCells);
    this.capacity = boxCount(links.cells);
    this.cells = links.cells;
    this.index = new BoxIndex(graph.searchCells);
    this.lists = links.lists;
    this.neighbours = links.neighbours;
    this.components = links.components;
  }

  /** Three voxels of 0.1 m are 0.30000000000000004 m, which is outside a map or a limit that ends at 0.3 m. */
  inMetres(point: Point, { minZ = -Infinity, maxZ = Infinity }: { minZ?: number; maxZ?: number } = {}): Point {
    const [x, y, z] = toMetres(this.frame, point), { min, max } = this.bounds;
    return [clamp(x, min[0], max[0]), clamp(y, min[1], max[1]), clamp(clamp(z, minZ, maxZ), min[2], max[2])];
  }

  /** The cells that hold a point: none in an obstacle, and up to eight on a corner. */
  cellsAt(point: Point): number[] {
    const found: number[] = [];
    this.forEachCell(this.#probe.atPoint(point), (cell) => void found.push(cell));
    return found;
  }

  forEachCell(region: Region, visit: (cell: number) => void): void {
    this.index.some(region, visit);
  }

  /** Whether the graph's height limit keeps a point, in metres, out of free space. */
  isTooHigh(point: Point): boolean {
    return isBarredByLimit(this.#limit, toVoxels(this.frame, point));
  }

  /** The graph's own cell that a cell is, or is a piece of. */
  builtCellOf(cell: number): number {
    return cell < this.cellCount ? cell : this.#wholeOf(cell);
  }

  #wholeOf(piece: number): number {
    let whole = 0;
    this.index.someNear(this.cells, 6 * piece, OVERLAPPING, 0, (cell) => (whole = cell, true));
    return whole;
  }

  dispose(): void {
    this.index.dispose();
    // The landmarks are the graph's, which may outlive this space.
    release(...Object.values(this).filter((value) => value !== this.landmarks));
  }
}
