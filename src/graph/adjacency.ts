import { boxCount, type Boxes, sharedFace, volumeOf } from "../geometry/boxes.ts";
import { type BoxIndex, TOUCHING } from "./box-index.ts";
import { release } from "../support/release.ts";
import { DisjointSets } from "./disjoint-sets.ts";

/** Numbers per cell in `Adjacency.faceStart`: where each of the six faces' neighbours start, and where the last end. */
export const FACE_STRIDE = 7;

/** Each cell's neighbours, grouped by the face that they are behind. */
export interface Adjacency {
  readonly faceStart: Uint32Array;
  readonly neighbours: Uint32Array;
}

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

/** Groups edges by cell and face, with a counting sort. */
export function buildAdjacency(cells: Boxes, edges: Uint32Array): Adjacency {
  const faceStart = new Uint32Array(FACE_STRIDE * boxCount(cells)), neighbours = new Uint32Array(edges.length);
  // Position `end` holds one cell of an edge, and `end ^ 1` the other.
  const faces = new Uint8Array(edges.length);
  for (let end = 0; end < edges.length; end += 2) {
    faces[end + 1] = ((faces[end] = sharedFace(cells, edges[end], edges[end + 1])) + 3) % 6;
  }
  for (let end = 0; end < edges.length; end++) faceStart[FACE_STRIDE * edges[end] + faces[end]]++;
  for (let slot = 1; slot < faceStart.length; slot++) faceStart[slot] += faceStart[slot - 1];
  for (let end = edges.length - 1; end >= 0; end--) {
    neighbours[--faceStart[FACE_STRIDE * edges[end] + faces[end]]] = edges[end ^ 1];
  }
  release(faces);
  return { faceStart, neighbours };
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

/** Each cell's connected part, and each part's voxels. */
export function measureComponents(cells: Boxes, edges: Uint32Array): { labels: Uint32Array; volumes: Float64Array } {
  const { labels, count } = findComponents(boxCount(cells), edges), volumes = new Float64Array(count);
  labels.forEach((label, cell) => volumes[label] += volumeOf(cells, cell));
  return { labels, volumes };
}
