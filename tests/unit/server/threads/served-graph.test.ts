import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { faceStart } from "../../../../src/graph/neighbour-lists.ts";
import { encodeGraph, saveGraph } from "../../../../src/graph/graph-file.ts";
import { ServedGraph } from "../../../../src/server/threads/served-graph.ts";
import { withFolder } from "../../../helpers/folder.ts";
import { anyScene, facePairs, pack, seeded, unpack } from "../../../helpers/voxels.ts";
import { graphOf } from "../../decomposition/scenes.ts";
import { sampleGraph } from "../../graph/samples.ts";

const sample = sampleGraph(), file = encodeGraph(sample);

/** To a few bytes, as a copy of so small a graph fits in any whole megabyte. */
async function leastBudget(path) {
  let enough = 128;
  for (let step = 64; step > 2 ** -18; step /= 2) {
    await ServedGraph.load(path, enough - step).then((served) => (served.close(), enough -= step), () => {});
  }
  return enough;
}

/** Serves a file at the least budget, at which no copy of the graph is kept. */
const withServed = (bytes, action, memoryMb?) =>
  withFolder(async (folder) => {
    const path = `${folder}/site.cellgraph`;
    await Deno.writeFile(path, bytes);
    memoryMb ??= await leastBudget(path);
    const served = await ServedGraph.load(path, memoryMb);
    try {
      await action(served, path);
    } finally {
      served.close();
    }
  });

Deno.test("the summary and the links, made without the paper's cells, agree with them", async () => {
  await fc.assert(
    fc.asyncProperty(anyScene, fc.constantFrom("blocked", "free"), (scene, unknown) => {
      const graph = graphOf(scene, { unknown }), cells = unpack(graph.freeCells), search = unpack(graph.searchCells);
      const parts = cells.map((_, cell) => cell);
      for (const [a, b] of unpack(graph.edges, 2)) {
        const joined = parts[b];
        parts.forEach((part, cell) => part === joined && (parts[cell] = parts[a]));
      }
      return withServed(encodeGraph(graph), (served) => {
        const { summary } = served, { lists, neighbours } = served.handOver().links;
        assert.deepEqual(
          [summary.components, summary.freeCells, summary.edges, summary.visibleEdges],
          [new Set(parts).size, cells.length, graph.visible.length, graph.visible.filter(Boolean).length],
        );
        const pairs = search.flatMap((_, a) =>
          [...neighbours.slice(faceStart(lists, neighbours, a, 0), faceStart(lists, neighbours, a, 6)).sort()].filter((
            b,
          ) => a < b).map((b) => [a, b])
        );
        assert.deepEqual(pairs, facePairs(scene.size, search));
      }, 128);
    }),
    seeded(25),
  );
});

Deno.test("damage in a part that is not kept is found all the same, even in a graph that does not fit", async () => {
  const at = Buffer.from(file).indexOf(new Uint8Array(sample.edges.slice().buffer));
  for (const memoryMb of [1, 128]) {
    await assert.rejects(withServed(file.with(at, file[at] ^ 1), () => {}, memoryMb), /checksum does not match/);
  }
});

Deno.test("search cells that overlap or break the clearance are refused, under a valid checksum", async () => {
  const cells = unpack(sample.searchCells);
  for (
    const [changes, how] of [[{ searchCells: pack([cells[0], ...cells]) }, /overlap/], [
      { clearance: 1.1 },
      /clearance/,
    ]]
  ) {
    await assert.rejects(withServed(encodeGraph({ ...sample, ...changes }), () => {}, 128), how);
  }
});

Deno.test("the paper's cells are checked when they are read", () =>
  withServed(encodeGraph({ ...sample, edges: sample.edges.with(-1, 2 ** 32 - 1) }), (served) => {
    assert.throws(() => served.readPaperCells(), /inconsistent: edge \d+ is out of range/);
  }));

Deno.test("a file that another is renamed over still gives its own cells", () =>
  withServed(file, async (served, path) => {
    await saveGraph(sampleGraph({ clearance: 0 }), path);
    const { freeCells, edges, visible } = sample;
    assert.deepEqual(served.readPaperCells(), { freeCells, edges, visible });
    assert.deepEqual(served.handOver(), served.handOver());
  }));

Deno.test("a file that is written over in place is never misread, and a copy outlives it if there is room", async () => {
  const other = encodeGraph(sampleGraph({ clearance: 0 }));
  await withServed(file, async (served, path) => {
    served.handOver();
    await Deno.writeFile(path, other);
    for (const read of ["readPaperCells", "handOver"]) assert.throws(() => served[read](), /was written over.*SIGHUP/);
  });
  await withServed(file, async (served, path) => {
    served.handOver();
    await Deno.writeFile(path, other);
    assert.deepEqual(served.handOver().graph.searchCells, sample.searchCells);
    // The planner takes the arrays away each time.
    for (let reads = 0; reads < 2; reads++) {
      const paper = served.readPaperCells(), { freeCells, edges, visible } = sample;
      assert.deepEqual(structuredClone(paper, { transfer: [paper.edges.buffer] }), { freeCells, edges, visible });
    }
  }, 128);
});
