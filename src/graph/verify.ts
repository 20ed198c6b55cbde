import { boxCount, type Boxes } from "../geometry/boxes.ts";
import { BoxRegion } from "../geometry/regions.ts";
import { BitGrid } from "../grid/bit-grid.ts";
import { Clearance, drawGrown } from "../grid/clearance.ts";
import { drawAboveLimit } from "../grid/height-limit.ts";
import { findComponents, findEdges } from "./adjacency.ts";
import { BoxIndex } from "./box-index.ts";
import { type CellGraph, isLean } from "./cell-graph.ts";
import { blockingBoxes, findInconsistency } from "./consistency.ts";
import { classifyFaces, MIXED } from "./faces.ts";
import { flagVisibleEdges } from "./visibility.ts";

/** One property of a graph, and whether it holds. */
export interface GraphCheck {
  readonly property: string;
  readonly holds: boolean;
}

/** The cells of one kind, with edges and flags worked out afresh. */
interface Relinked {
  readonly cells: Boxes;
  readonly index: BoxIndex;
  readonly edges: Uint32Array;
  readonly visible: Uint8Array;
}

/**
 * Checks every property of a graph from its boxes alone. It draws the grid again, so it costs about as much as the
 * build, and belongs on the ground.
 */
export function verifyGraph(graph: CellGraph): GraphCheck[] {
  const inconsistency = findInconsistency(graph);
  if (inconsistency) return [{ property: `consistent contents (${inconsistency})`, holds: false }];
  if (isLean(graph)) {
    return [{ property: "search cells are exactly the voxels that keep the clearance", holds: fillFreeSpace(graph) }];
  }

  const freeIndex = new BoxIndex(graph.freeCells), solidIndex = new BoxIndex(graph.obstacleCells);
  const free = relink(graph.freeCells, freeIndex, solidIndex);
  const solid = relink(graph.obstacleCells, solidIndex, freeIndex), kinds = [free, solid];
  const components = (edges: Uint32Array, only?: Uint8Array): number =>
    findComponents(boxCount(free.cells), edges, only).count;
  return Object.entries({
    "P1: no cells overlap": kinds.every(({ cells }) => kinds.every((other) => !anyOverlap(cells, other))),
    "P2: free cells are exactly the voxels that keep the clearance": matchesGrownObstacles(graph),
    "P3: every cell with a neighbour of its kind sees one completely": kinds.every(seesANeighbour),
    "P4: every face is uniform": kinds.every(({ cells, edges }) => !classifyFaces(cells, edges).includes(MIXED)),
    "edges are exactly the free cells that share a face": areEqual(graph.edges, free.edges),
    "visibility flags are right": areEqual(graph.visible, free.visible),
    "visible edges connect all that the grid connects":
      components(graph.edges, graph.visible) === components(free.edges),
  }).map(([property, holds]) => ({ property, holds }));
}

function relink(cells: Boxes, index: BoxIndex, blockers: BoxIndex): Relinked {
  const edges = findEdges(cells, index);
  return { cells, index, edges, visible: flagVisibleEdges(cells, edges, blockers) };
}

function anyOverlap(cells: Boxes, other: Relinked): boolean {
  const inside = new BoxRegion();
  for (let cell = 0; cell < boxCount(cells); cell++) {
    const isAnother = (found: number): boolean => cells !== other.cells || found !== cell;
    if (other.index.some(inside.around(cells, 6 * cell, -0.5), isAnother)) return true;
  }
  return false;
}

function grownObstacles(graph: CellGraph): BitGrid {
  const blocked = new BitGrid(graph.frame.size);
  for (const boxes of blockingBoxes(graph)) drawGrown(blocked, boxes, new Clearance(graph));
  drawAboveLimit(blocked, graph);
  return blocked;
}

function fillFreeSpace(graph: CellGraph): boolean {
  const taken = grownObstacles(graph), cells = graph.searchCells;
  for (let at = 0; at < cells.length; at += 6) {
    const [x0, y0, z0, x1, y1, z1] = cells.subarray(at, at + 6);
    if (!taken.isAll(0, x0, y0, z0, x1, y1, z1)) return false;
    taken.fill(x0, y0, z0, x1, y1, z1);
  }
  return taken.isAll(1, 0, 0, 0, ...graph.frame.size);
}

function matchesGrownObstacles(graph: CellGraph): boolean {
  const blocked = grownObstacles(graph);
  return [graph.freeCells, graph.obstacleCells].every((cells, bit) => {
    for (let at = 0; at < cells.length; at += 6) {
      const [x0, y0, z0, x1, y1, z1] = cells.subarray(at, at + 6);
      if (!blocked.isAll(bit, x0, y0, z0, x1, y1, z1)) return false;
    }
    return true;
  });
}

function seesANeighbour({ cells, edges, visible }: Relinked): boolean {
  const sees = new Uint8Array(boxCount(cells));
  edges.forEach((cell, end) => sees[cell] |= visible[end >> 1]);
  return edges.every((cell) => sees[cell] === 1);
}

function areEqual(a: Uint32Array | Uint8Array, b: Uint32Array | Uint8Array): boolean {
  return a.length === b.length && a.every((value, i) => value === b[i]);
}
