import { boxCount, type Boxes, sharedFace, volumeOf } from "../geometry/boxes.ts";
import { BoxIndex, TOUCHING } from "./box-index.ts";
import { release } from "../support/release.ts";
import { DisjointSets } from "./disjoint-sets.ts";
import {
  type Adjacency,
  faceStart,
  LIST_STRIDE,
  listEnd,
  listLength,
  mostListsLength,
  setList,
} from "./neighbour-lists.ts";

/** Finds every pair of cells that share a face, in the order of `CellGraph.edges`. */
export function findEdges(cells: Boxes, index: BoxIndex): Uint32Array {
  const count = boxCount(cells);
  let edges = new Uint32Array(8 * count), used = 0, cell = 0;
  const keepIfShared = (other: number): void => {
    if (sharedFace(cells, cell, other) < 0) return;
    if (used === edges.length) {
      const larger = new Uint32Array(2 * used);
      larger.set(edges);
      release(edges);
      edges = larger;
    }
    edges[used++] = cell;
    edges[used++] = other;
  };
  for (; cell < count; cell++) index.someNear(cells, 6 * cell, TOUCHING, cell + 1, keepIfShared);
  return edges.subarray(0, used);
}

/**
 * Lists each cell's neighbours, face by face and in ascending order. The arrays have room for `capacity` cells and for
 * `spare` more neighbours. If the cells have no more than `expected`, nothing but an index is allocated on the way.
 */
export function findAdjacency(cells: Boxes, capacity = boxCount(cells), expected = 8 * capacity, spare = 0): Adjacency {
  const index = new BoxIndex(cells), lists = new Int32Array(LIST_STRIDE * capacity);
  const touching: number[] = [], faces: number[] = [], starts = new Int32Array(7);
  let neighbours = new Uint32Array(mostListsLength(expected) + spare), used = 0, cell = 0, count = 0;
  const keepIfShared = (other: number): void => {
    const face = sharedFace(cells, cell, other);
    if (face >= 0) touching[count] = other, faces[count++] = face;
  };
  for (; 6 * cell < cells.length; cell++, count = 0) {
    index.someNear(cells, 6 * cell, TOUCHING, 0, keepIfShared);
    const needed = used + listLength(count) + spare;
    if (needed > neighbours.length) neighbours = new Uint32Array(neighbours.buffer.transfer(8 * needed));
    for (let face = 0; face <= 6; face++) {
      starts[face] = used;
      for (let i = 0; i < count; i++) if (faces[i] === face) neighbours[used++] = touching[i];
    }
    setList(lists, neighbours, cell, starts);
    used = listEnd(lists, cell);
  }
  index.dispose();
  // The system never backs the rest.
  return { lists, neighbours: neighbours.subarray(0, used + spare) };
}

/** Numbers the connected parts of the first `count` cells. */
export function labelComponents({ lists, neighbours }: Adjacency, count: number): Uint32Array {
  const sets = new DisjointSets(count);
  for (let cell = 0; cell < count; cell++) {
    const end = faceStart(lists, neighbours, cell, 6);
    for (let edge = faceStart(lists, neighbours, cell, 0); edge < end; edge++) {
      if (neighbours[edge] < cell) sets.join(cell, neighbours[edge]);
    }
  }
  return sets.label().labels;
}

/** Numbers the connected parts of a graph. With `only`, just the edges that it flags connect. */
export function findComponents(
  cellCount: number,
  edges: Uint32Array,
  only?: Uint8Array,
): { labels: Uint32Array; count: number } {
  const sets = new DisjointSets(cellCount);
  for (let edge = 0; 2 * edge < edges.length; edge++) {
    if (!only || only[edge]) sets.join(edges[2 * edge], edges[2 * edge + 1]);
  }
  return sets.label();
}

/** The voxels of each connected part, given each cell's. */
export function measureComponents(cells: Boxes, labels: Uint32Array): Float64Array {
  const volumes = new Float64Array(labels.reduce((count, label) => Math.max(count, label + 1), 0));
  for (let cell = 0; cell < boxCount(cells); cell++) volumes[labels[cell]] += volumeOf(cells, cell);
  return volumes;
}
