// Scans for the tests' worlds, and what an airspace's cells hold, voxel by voxel.
import assert from "node:assert/strict";
import { faceStart } from "../../src/graph/neighbour-lists.ts";
import { Airspace } from "../../src/airspace/airspace.ts";
import { linkCells } from "../../src/airspace/free-space.ts";
import { scanInMap } from "../../src/airspace/sensing/scan.ts";
import { decompose } from "../../src/decomposition/decompose.ts";
import { BitGrid } from "../../src/grid/bit-grid.ts";
import { placeOf } from "../../src/frames/frame.ts";
import { sharedFace } from "../../src/geometry/boxes.ts";
import { BoxRegion } from "../../src/geometry/regions.ts";
import { runToEnd } from "../../src/support/sliced.ts";
import { inMetres } from "./worlds.ts";

/** A scan with a return in the middle of each voxel. The sensor and the range are in voxels. */
export function scanOf(world, sensor, voxels, range = 300) {
  const points = voxels.flatMap((voxel) => voxel.map((at, axis) => (at + 0.5 - sensor[axis]) * world.resolution));
  return { sensor: inMetres(world, sensor), points, range: range * world.resolution };
}

/** Rays in all directions, each as long as `depthOf(direction)` says. */
export function sphereOfRays(count, depthOf, turn = 0) {
  const points = new Float32Array(3 * count);
  for (let i = 0; i < count; i++) {
    const z = 1 - (2 * i + 1) / count, angle = 2.399963 * i + turn, level = Math.sqrt(1 - z * z);
    const way = [level * Math.cos(angle), level * Math.sin(angle), z], depth = depthOf(way);
    for (let axis = 0; axis < 3; axis++) points[3 * i + axis] = way[axis] * depth;
  }
  return points;
}

/** How far a ray goes before it meets one of some boxes `[x0, y0, z0, x1, y1, z1]`, or 999. */
export function depthAmong(boxes, from, way) {
  let depth = 999;
  for (const box of boxes) {
    let enter = 0, leave = Infinity;
    for (let axis = 0; axis < 3; axis++) {
      const low = (box[axis] - from[axis]) / way[axis], high = (box[axis + 3] - from[axis]) / way[axis];
      enter = Math.max(enter, Math.min(low, high)), leave = Math.min(leave, Math.max(low, high));
    }
    if (enter < leave) depth = Math.min(depth, enter);
  }
  return depth;
}

export const airspaceOf = (graph, spareCells = 2 ** 15) =>
  new Airspace(graph, linkCells(graph.searchCells), spareCells);

export const emptyWorld = (size, resolution = 1) => ({
  size,
  origin: [0, 0, 0],
  resolution,
  occupied: new Uint8Array(),
});

/** A lean graph of a world that may have `unknown` voxels too. `parts` are more of its map. */
export function buildOf(world, options = {}, parts = {}) {
  const { size, origin, resolution } = world, [wide, deep] = size;
  const [occupied, unknown] = [world.occupied, world.unknown].map((voxels) => {
    if (!voxels) return null;
    const grid = new BitGrid(size);
    for (let i = -1; (i = voxels.indexOf(1, i + 1)) >= 0;) {
      grid.set(i % wide, Math.floor(i / wide) % deep, Math.floor(i / wide / deep));
    }
    return grid;
  });
  const bounds = { min: origin, max: inMetres(world, size) };
  return decompose({ frame: { origin, resolution, size }, bounds, occupied, unknown, ...parts }, {
    ...options,
    lean: true,
  });
}

export const changeKeepOuts = (airspace, add, remove = []) =>
  runToEnd(runToEnd(airspace.prepare({ revision: airspace.revision + 1, add, remove })));

/** Puts a scan in force, and says whether any cell changed. */
export function addScan(airspace, request) {
  const scan = scanInMap(request, placeOf(airspace.graph));
  const commit = runToEnd(airspace.prepareScan(scan, airspace.revision + 1));
  if (commit) runToEnd(commit);
  return commit !== null;
}

/** Each cell's box with those of its neighbours in their order, which must not depend on how the cells came about. */
export function linksOf(space) {
  const { cells, lists, neighbours } = space, boxOf = (cell) => cells.subarray(6 * cell, 6 * cell + 6).join();
  return cellsOf(space).map((cell) =>
    [cell, ...neighbours.subarray(...[0, 6].map((face) => faceStart(lists, neighbours, cell, face)))].map(boxOf).join(
      " ",
    )
  ).sort();
}

export function cellsOf(space) {
  const cells = [];
  space.forEachCell(new BoxRegion().around([0, 0, 0, ...space.frame.size], 0, 0), (cell) => void cells.push(cell));
  return cells;
}

/** For each voxel, with x running fastest, how many of some boxes hold it. */
export function countVoxels(
  [wide, deep, high],
  boxes,
  numbers = Array.from({ length: boxes.length / 6 }, (_, i) => i),
) {
  const counts = new Uint8Array(wide * deep * high);
  for (const box of numbers) {
    const [x0, y0, z0, x1, y1, z1] = boxes.subarray(6 * box, 6 * box + 6);
    for (let z = z0; z < z1; z++) {
      for (let y = y0; y < y1; y++) for (let x = x0; x < x1; x++) counts[(z * deep + y) * wide + x]++;
    }
  }
  return counts;
}

export const freeVoxelsOf = (space) => countVoxels(space.frame.size, space.cells, cellsOf(space));

export const sensedVoxelsOf = ({ sensed, graph }) =>
  countVoxels(graph.frame.size, runToEnd(sensed.boxes(Infinity)).boxes);

export function assertSameVoxels(actual, expected, note = "") {
  const first = actual.findIndex((count, i) => count !== expected[i]);
  assert.equal(first, -1, `voxel ${first} is ${actual[first]} and should be ${expected[first]} ${note}`);
}

/** Compares each cell's neighbours with those found by trying all pairs, and its component with a flood's. */
export function assertLinked(space) {
  const cells = cellsOf(space),
    { lists, neighbours, components } = space,
    sorted = (list) => list.sort((a, b) => a - b);
  for (const cell of cells) {
    const expected = [[], [], [], [], [], []];
    for (const other of cells) expected[sharedFace(space.cells, cell, other)]?.push(other);
    const actual = expected.map((
      _,
      face,
    ) => [
      ...neighbours.subarray(faceStart(lists, neighbours, cell, face), faceStart(lists, neighbours, cell, face + 1)),
    ]);
    assert.equal(actual.map(sorted).join("|"), expected.map(sorted).join("|"));
  }
  const left = new Set(cells), labels = new Set();
  for (const first of left) {
    assert.ok(!labels.has(components[first]));
    labels.add(components[first]);
    const reached = new Set([first]);
    for (const cell of reached) {
      assert.equal(components[cell], components[first]);
      left.delete(cell);
      for (let edge = faceStart(lists, neighbours, cell, 0); edge < faceStart(lists, neighbours, cell, 6); edge++) {
        reached.add(neighbours[edge]);
      }
    }
  }
}
