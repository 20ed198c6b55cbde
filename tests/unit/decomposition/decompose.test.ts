import assert from "node:assert/strict";
import * as fc from "fast-check";
import { faceStart } from "../../../src/graph/neighbour-lists.ts";
import { findAdjacency, findComponents, findEdges } from "../../../src/graph/adjacency.ts";
import { BoxIndex } from "../../../src/graph/box-index.ts";
import { summariseGraph } from "../../../src/graph/summary.ts";
import {
  anyScene,
  facePairs,
  floodFill,
  FREE,
  grown,
  hullIsClear,
  layersAround,
  OCCUPIED,
  seeded,
  UNKNOWN,
  unpack,
  Voxels,
} from "../../helpers/voxels.ts";
import { graphOf, sceneOf } from "./scenes.ts";

const anyOptions = fc.record({
  clearance: fc.constantFrom(0, 0, 0, 0, 0.25, 0.5, 0.75, 1.25),
  unknown: fc.constantFrom("blocked", "free"),
  resolution: fc.constant(0.5),
});

const uniformScenes = [[1, 1, 1], [32, 1, 1], [33, 2, 2], [1, 5, 5]].flatMap((size) =>
  [FREE, OCCUPIED, UNKNOWN].map((value) => new Voxels(size).map(() => value))
);

const cases = [
  ...uniformScenes.map((scene) => [scene, { clearance: 0, unknown: "blocked", resolution: 1 }]),
  ...await fc.sample(fc.tuple(anyScene, anyOptions), seeded(300)),
];

let built;

/** Checks each case's graph against the voxels that brute force finds blocked. */
function testEveryGraph(name, check) {
  Deno.test(name, () => {
    built ??= cases.map(([scene, options]) => {
      const obstacles = scene.map((value) =>
        value === OCCUPIED || (value === UNKNOWN && options.unknown === "blocked")
      );
      const blocked = grown(obstacles, options.clearance / options.resolution), graph = graphOf(scene, options);
      const kinds = [[unpack(graph.freeCells), blocked], [unpack(graph.obstacleCells), blocked.map((bit) => !bit)]];
      return { scene, size: scene.size, graph, blocked, kinds };
    });
    built.forEach((item, number) => {
      try {
        check(item);
      } catch (cause) {
        throw new Error(`Case ${number} fails, with ${JSON.stringify(cases[number][1])}`, { cause });
      }
    });
  });
}

testEveryGraph(
  "P1 and P2: the cells of each kind hold each voxel of that kind once, and no other",
  ({ size, kinds }) => {
    for (const [cells, others] of kinds) assert.deepEqual(Voxels.counting(size, cells), others.map((bit) => !bit));
  },
);

testEveryGraph("P3: a cell with a neighbour of its kind sees one completely", ({ size, kinds }) => {
  for (const [cells, others] of kinds) {
    const pairs = facePairs(size, cells), seeing = pairs.filter(([a, b]) => hullIsClear(others, cells[a], cells[b]));
    assert.deepEqual(new Set(seeing.flat()), new Set(pairs.flat()));
  }
});

testEveryGraph("P4: the voxels behind a cell's face are all alike", ({ blocked, kinds }) => {
  for (const [cells] of kinds) {
    for (const layer of cells.flatMap(layersAround)) assert.ok(blocked.valuesIn(layer).length <= 1, `layer ${layer}`);
  }
});

testEveryGraph("search cells hold each free voxel once, and no other", ({ size, graph, blocked }) => {
  assert.deepEqual(Voxels.counting(size, unpack(graph.searchCells)), blocked.map((bit) => !bit));
});

testEveryGraph("occupied and unknown boxes are the map's own, before any clearance", ({ scene, size, graph }) => {
  assert.deepEqual(Voxels.counting(size, unpack(graph.occupiedBoxes)), scene.map((value) => value === OCCUPIED));
  assert.deepEqual(Voxels.counting(size, unpack(graph.unknownBoxes)), scene.map((value) => value === UNKNOWN));
});

testEveryGraph("the edges are all the pairs that share a face, in ascending order", ({ size, graph }) => {
  assert.deepEqual(unpack(graph.edges, 2), facePairs(size, unpack(graph.freeCells)));
  const searchEdges = findEdges(graph.searchCells, new BoxIndex(graph.searchCells));
  assert.deepEqual(unpack(searchEdges, 2), facePairs(size, unpack(graph.searchCells)));
});

testEveryGraph("adjacency lists the cells behind each face", ({ size, graph }) => {
  const cells = unpack(graph.freeCells), owners = Voxels.owners(size, cells);
  const { lists, neighbours } = findAdjacency(graph.freeCells, undefined, 0);
  cells.forEach((box, cell) => {
    layersAround(box).forEach((layer, i) => {
      const behind = [0, 3, 1, 4, 2, 5][i];
      const listed = [
        ...neighbours.subarray(
          faceStart(lists, neighbours, cell, behind),
          faceStart(lists, neighbours, cell, behind + 1),
        ),
      ];
      assert.deepEqual(listed.sort(), owners.valuesIn(layer).filter((owner) => owner >= 0).sort());
    });
  });
});

testEveryGraph(
  "an edge is flagged exactly when no blocked voxel reaches into its cells' hull",
  ({ graph, blocked }) => {
    const cells = unpack(graph.freeCells);
    assert.deepEqual(
      [...graph.visible],
      unpack(graph.edges, 2).map(([a, b]) => +hullIsClear(blocked, cells[a], cells[b])),
    );
  },
);

testEveryGraph(
  "all edges, visible edges and search cells each connect just what a flood fill does",
  ({ graph, blocked }) => {
    const { freeCells, searchCells, edges, visible } = graph, flooded = floodFill(blocked);
    const searchEdges = findEdges(searchCells, new BoxIndex(searchCells));
    for (const [boxes, ...links] of [[freeCells, edges], [freeCells, edges, visible], [searchCells, searchEdges]]) {
      const cells = unpack(boxes), { labels, count } = findComponents(cells.length, ...links);
      const groups = cells.map(([x, y, z]) => flooded.at(x, y, z)), inOrder = [...new Set(groups)];
      assert.deepEqual([...labels], groups.map((group) => inOrder.indexOf(group)));
      assert.equal(count, Math.max(...flooded.values) + 1);
    }
  },
);

testEveryGraph("the summary counts the voxels and the components", ({ scene, graph, blocked }) => {
  const count = (voxels, wanted) => voxels.values.filter((value) => value === wanted).length;
  const { occupiedVoxels, unknownVoxels, freeVoxels, components } = summariseGraph(graph);
  assert.deepEqual(
    [occupiedVoxels, unknownVoxels, freeVoxels, components],
    [count(scene, OCCUPIED), count(scene, UNKNOWN), count(blocked, 0), Math.max(...floodFill(blocked).values) + 1],
  );
});

Deno.test("the cases include edges with and without complete visibility", () => {
  const flags = cases.flatMap(([scene, options]) => [...graphOf(scene, options).visible]);
  for (const wanted of [0, 1]) assert.ok(flags.filter((flag) => flag === wanted).length > 50);
});

Deno.test("a uniform grid is one cell, up to the longest side allowed", () => {
  for (const size of [[1, 1, 1], [37, 11, 5], [65535, 1, 1], [1, 1, 65535]]) {
    const free = new Voxels(size);
    assert.deepEqual(unpack(graphOf(free).freeCells), [free.whole]);
    assert.deepEqual(unpack(graphOf(free.map(() => OCCUPIED)).obstacleCells), [free.whole]);
  }
});

Deno.test("unknown space is blocked, and grown, unless asked otherwise", () => {
  assert.deepEqual(unpack(graphOf(sceneOf("?...."), { clearance: 2 }).freeCells), [[3, 0, 0, 5, 1, 1]]);
  assert.deepEqual(unpack(graphOf(sceneOf("?...."), { clearance: 2, unknown: "free" }).freeCells), [[
    0,
    0,
    0,
    5,
    1,
    1,
  ]]);
});
