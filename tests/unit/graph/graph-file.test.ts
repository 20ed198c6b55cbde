import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import * as fc from "fast-check";
import { Globe } from "../../../src/frames/georeference.ts";
import { decodeGraph, encodeGraph, loadGraph, saveGraph } from "../../../src/graph/graph-file.ts";
import { summariseGraph } from "../../../src/graph/summary.ts";
import { verifyGraph } from "../../../src/graph/verify.ts";
import { encodeMessagePack } from "../../../src/support/messagepack.ts";
import { graphOf } from "../decomposition/scenes.ts";
import { anyScene, grown, seeded, unpack, Voxels } from "../../helpers/voxels.ts";
import { withFolder } from "../../helpers/folder.ts";
import { sampleGraph, sealed, unpackFile } from "./samples.ts";

const file = encodeGraph(sampleGraph());

const assertRefused = (bytes, message) =>
  assert.throws(() => decodeGraph(bytes.slice(), "site.cellgraph"), {
    name: "CellpathError",
    code: "invalid_graph",
    message,
  });

Deno.test("a graph comes back from its bytes unchanged, and building it again gives the same bytes", async () => {
  await fc.assert(
    fc.property(anyScene, fc.constantFrom(0, 0, 0.1, 0.15), (scene, clearance) => {
      const build = () => graphOf(scene, { origin: [-0.3, 5e6, 7], resolution: 0.1, clearance });
      const graph = build(), bytes = encodeGraph(graph);
      assert.deepEqual(decodeGraph(bytes.slice(), "site.cellgraph"), graph);
      assert.deepEqual(encodeGraph(build()), bytes);
    }),
    seeded(80),
  );
});

Deno.test("a saved graph loads", () =>
  withFolder(async (folder) => {
    await saveGraph(sampleGraph(), `${folder}/site.cellgraph`);
    assert.deepEqual(await loadGraph(`${folder}/site.cellgraph`), sampleGraph());
  }));

Deno.test("a graph does not depend on how its bytes are aligned", () => {
  for (const shift of [0, 1, 2, 3]) {
    const shifted = Uint8Array.of(...new Uint8Array(shift), ...file).subarray(shift);
    assert.deepEqual(decodeGraph(shifted, "site.cellgraph"), sampleGraph());
  }
});

Deno.test("fields that a later release may add are ignored", () => {
  const contents = encodeMessagePack({ ...unpackFile(unpackFile(file).graph), comment: "new" });
  const extended = encodeMessagePack({ ...unpackFile(sealed(contents)), writer: "new" });
  assert.deepEqual(decodeGraph(extended, "site.cellgraph"), sampleGraph());
});

Deno.test("other kinds of file are refused as foreign, by name", () => {
  const texts = ["\n", "x", '{"bounds":{}}', "voxel 1 1 1\n", "# Octomap OcTree binary file\n"];
  const others = [new Uint8Array(100), encodeMessagePack({ format: "other", version: 1 }), encodeMessagePack([1, 2])];
  for (const bytes of [...texts.map((text) => new TextEncoder().encode(text)), ...others]) {
    assertRefused(bytes, /^"site.cellgraph" is not a cellpath graph.*cellpath build/);
  }
});

Deno.test("an empty file is refused as empty", () => assertRefused(new Uint8Array(), /it is empty/));

Deno.test("a file cut at any length is refused as truncated", () => {
  for (let length = 1; length < file.length; length++) {
    assertRefused(file.subarray(0, length), new RegExp(`is truncated: it ends after ${length} bytes`));
  }
});

Deno.test("a file with bytes after its end is refused as damaged", () =>
  assertRefused(Uint8Array.of(...file, 10), /is damaged.*trailing bytes/));

Deno.test("any one damaged byte is refused, and in the contents it fails the checksum", () => {
  const contentsStart = file.length - unpackFile(file).graph.length;
  for (let at = 0; at < file.length; at++) {
    const inContents = at >= contentsStart;
    for (const flip of inContents ? [1 << at % 8] : [1, 2, 4, 8, 16, 32, 64, 128, 255]) {
      const reason = inContents ? /is damaged: its checksum/ : /is damaged|is truncated|is not a cellpath graph|newer/;
      assertRefused(file.with(at, file[at] ^ flip), reason);
    }
  }
});

Deno.test("a newer format is refused as newer, whatever else it holds", () => {
  assertRefused(sealed(unpackFile(file).graph, 5), /format 5, which is newer.*Upgrade cellpath/);
  assertRefused(encodeMessagePack({ format: "cellpath-graph", version: 300, parts: [] }), /format 300.*newer/);
});

// The fixture stands for the files that users hold. If this fails, mend the reader: never write the fixture again.
Deno.test("a file of format 1 opens whole", async () => {
  const bytes = await Deno.readFile(new URL("../../fixtures/graphs/version-1.cellgraph", import.meta.url));
  assert.equal(
    createHash("sha256").update(bytes).digest("hex"),
    "d390f28819e3284612510bfbb2928b5daf853ffa75e710478710b0cec9cf7675",
  );
  const graph = decodeGraph(bytes, "version-1.cellgraph"), size = [9, 7, 5];
  assert.deepEqual(graph.frame, { origin: [-1.5, 2, 0.25], resolution: 0.5, size });
  assert.deepEqual(graph.bounds, { min: [-1.5, 2, 0.25], max: [3, 5.5, 2.6] });
  assert.deepEqual([graph.clearance, graph.unknown], [0.75, "blocked"]);
  assert.deepEqual(graph.georeference, { latitude: 47.3977, longitude: -8.5456, altitude: 488.5 });

  const occupied = [3, 3, 0, 4, 4, 2], unknown = [8, 0, 4, 9, 1, 5];
  assert.deepEqual([unpack(graph.occupiedBoxes), unpack(graph.unknownBoxes)], [[occupied], [unknown]]);
  const blocked = grown(Voxels.counting(size, [occupied, unknown]), 1.5), free = blocked.map((bit) => !bit);
  assert.deepEqual(Voxels.counting(size, unpack(graph.obstacleCells)), blocked);
  assert.deepEqual(Voxels.counting(size, unpack(graph.freeCells)), free);
  assert.deepEqual(Voxels.counting(size, unpack(graph.searchCells)), free);
  assert.deepEqual([graph.freeCells.length / 6, graph.edges.length / 2, graph.visible.filter(Boolean).length], [
    44,
    102,
    100,
  ]);
  assert.deepEqual(verifyGraph(graph).filter(({ holds }) => !holds), []);
});

Deno.test("a file of format 2 opens whole, and only a graph with a projection is written as one", async () => {
  const bytes = await Deno.readFile(new URL("../../fixtures/graphs/version-2.cellgraph", import.meta.url));
  assert.equal(
    createHash("sha256").update(bytes).digest("hex"),
    "ca9f5ed5aacbec7fd90e9afa558e5a96fce21e1c0cb246dcfa3f03ba529724d8",
  );
  const graph = decodeGraph(bytes, "version-2.cellgraph");
  assert.deepEqual(graph.bounds, { min: [500_100, 5_200_000, 410], max: [500_108, 5_200_006, 414] });
  assert.deepEqual(unpack(graph.occupiedBoxes).sort(), [[0, 0, 0, 1, 1, 1], [3, 2, 1, 4, 3, 2], [7, 5, 3, 8, 6, 4]]);
  assert.deepEqual(verifyGraph(graph).filter(({ holds }) => !holds), []);
  // PROJ's position for this point of UTM zone 32 north, 5 km away.
  const [latitude, longitude, altitude] = new Globe(graph.georeference).toWgs84([503_100, 5_196_000, 420]);
  assert.deepEqual([latitude.toFixed(8), longitude.toFixed(8), altitude], ["46.91752650", "9.04071315", 420]);
  assert.deepEqual([graph, sampleGraph()].map((one) => unpackFile(encodeGraph(one)).version), [2, 1]);

  const { projection } = graph.georeference, mirrored = { ...projection, east: projection.east.map((term) => -term) };
  const wrong = encodeGraph({ ...graph, georeference: { ...graph.georeference, projection: mirrored } });
  assertRefused(wrong, /georeference.projection is missing or wrong/);
});

Deno.test("a file of format 3 opens whole, and only a lean graph is written as one", async () => {
  const bytes = await Deno.readFile(new URL("../../fixtures/graphs/version-3.cellgraph", import.meta.url));
  assert.equal(
    createHash("sha256").update(bytes).digest("hex"),
    "d1cfc744965c6f85a58205eb3e22e004f3134db9114c0ac09f77915e5ee67965",
  );
  const graph = decodeGraph(bytes, "version-3.cellgraph"), size = [7, 5, 1];
  assert.deepEqual(graph.frame, { origin: [-1.5, 2, 0.25], resolution: 0.5, size });
  assert.deepEqual([graph.clearance, graph.unknown], [0.25, "blocked"]);
  assert.deepEqual(graph.georeference, { latitude: 47.5, longitude: -8.25, altitude: 410 });
  const occupied = [2, 2, 0, 3, 3, 1], unknown = [6, 4, 0, 7, 5, 1];
  assert.deepEqual([unpack(graph.occupiedBoxes), unpack(graph.unknownBoxes)], [[occupied], [unknown]]);
  const free = grown(Voxels.counting(size, [occupied, unknown]), 0.5).map((bit) => !bit);
  assert.deepEqual(Voxels.counting(size, unpack(graph.searchCells)), free);
  assert.deepEqual(verifyGraph(graph).map(({ holds }) => holds), [true]);
  assert.deepEqual(verifyGraph({ ...graph, searchCells: graph.searchCells.subarray(6) }).map(({ holds }) => holds), [
    false,
  ]);
  assert.equal(unpackFile(encodeGraph(graph)).version, 3);
});

Deno.test("a lean graph is the whole one less the paper's cells, and its file lacks their keys", () => {
  const paperKeys = ["freeCells", "obstacleCells", "edges", "visible"];
  fc.assert(
    fc.property(anyScene, (scene) => {
      const whole = graphOf(scene, { clearance: 0.5 }),
        bytes = encodeGraph(graphOf(scene, { clearance: 0.5, lean: true }));
      const emptied = Object.fromEntries(paperKeys.map((key) => [key, whole[key].slice(0, 0)]));
      assert.deepEqual(decodeGraph(bytes, "site.cellgraph"), { ...whole, ...emptied });
      assert.deepEqual(paperKeys.filter((key) => key in unpackFile(unpackFile(bytes).graph)), []);
    }),
    seeded(30),
  );
});

Deno.test("a graph with a vertical clearance is written as format 4, lean or not, and no other version opens it", () => {
  for (const lean of [false, true]) {
    const graph = { ...sampleGraph({ lean }), verticalClearance: 0 }, bytes = encodeGraph(graph);
    assert.equal(unpackFile(bytes).version, 4);
    assert.deepEqual(decodeGraph(bytes, "site.cellgraph"), graph);
    for (const version of [1, 2, 3]) assertRefused(sealed(unpackFile(bytes).graph, version), /is damaged.*version/);
    assertRefused(sealed(unpackFile(encodeGraph(sampleGraph({ lean }))).graph, 4), /is damaged.*version/);
    assertRefused(encodeGraph({ ...graph, verticalClearance: -1 }), /verticalClearance is missing or wrong/);
    for (let at = 0; at < bytes.length; at++) {
      assertRefused(bytes.with(at, bytes[at] ^ 1 << at % 8), /is damaged|is truncated|is not a cellpath graph|newer/);
    }
  }
});

Deno.test("a file of format 4 opens whole, with its vertical clearance, height limit, ground and zones", async () => {
  const bytes = await Deno.readFile(new URL("../../fixtures/graphs/version-4.cellgraph", import.meta.url));
  assert.equal(
    createHash("sha256").update(bytes).digest("hex"),
    "057539171265f98de61a4d87a808d3062d74688e0d440360284ab1d3148d2437",
  );
  const graph = decodeGraph(bytes, "version-4.cellgraph");
  assert.deepEqual([graph.clearance, graph.verticalClearance, graph.maxHeight], [1.5, 0.5, 5]);
  assert.deepEqual(graph.ground, { source: "surface", tile: 1, base: 0, step: 1 / 128, allowance: 0.25 });
  assert.deepEqual([graph.groundHeights.length, ...graph.groundHeights.subarray(0, 2)], [2 * 12 * 8, 0, 128]);
  assert.deepEqual(summariseGraph(graph).zones.used, [{ id: "school", name: "School", boxes: 1 }]);
  assert.deepEqual(unpack(graph.zoneBoxes), [[8, 1, 0, 10, 3, 10]]);
  assert.deepEqual(unpack(graph.occupiedBoxes), [[0, 0, 0, 12, 8, 1], [3, 4, 1, 4, 5, 3]]);
  assert.equal(summariseGraph(graph).freeVoxels, 82);
  assert.deepEqual(verifyGraph(graph).filter(({ holds }) => !holds), []);
});
