import assert from "node:assert/strict";
import * as fc from "fast-check";
import * as lists from "../../../src/graph/neighbour-lists.ts";

const CELLS = 8, FACES = [0, 1, 2, 3, 4, 5];

/** A cell's neighbours by face. Their number is often near the most that a short list holds. */
const anyList = fc.array(fc.array(fc.nat(2 ** 31 - 1), { maxLength: 11 }), { minLength: 6, maxLength: 6 });

Deno.test("lists of any length read back as written, after others have taken their place and the gaps are closed", async () => {
  let long = 0, short = 0;
  await fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(CELLS - 1), fc.option(anyList)), { minLength: 8, maxLength: 30 }), (edits) => {
      const table = new Int32Array(lists.LIST_STRIDE * CELLS), neighbours = new Uint32Array(4096);
      const none = FACES.map(() => []), expected = Array(CELLS).fill(none);
      const read = (_, cell) =>
        FACES.map((face) => [
          ...neighbours.subarray(...[face, face + 1].map((at) => lists.faceStart(table, neighbours, cell, at))),
        ]);
      let used = 0;
      for (const [i, [cell, faces]] of edits.entries()) {
        expected[cell] = faces ?? none;
        if (faces) {
          const starts = Int32Array.from([...FACES, 6], (face) => used + faces.slice(0, face).flat().length);
          neighbours.set(faces.flat(), used);
          lists.setList(table, neighbours, cell, starts);
          used = lists.listEnd(table, cell);
          used > starts[6] ? long++ : short++;
        } else lists.clearList(table, cell);
        if (i % 4 === 3) {
          used = lists.packLists({ lists: table, neighbours }, used);
          assert.equal(used, expected.reduce((sum, faces) => sum + lists.listLength(faces.flat().length), 0));
        }
        assert.deepEqual(expected.map(read), expected);
      }
    }),
    { seed: 1, numRuns: 60 },
  );
  assert.ok(long > 100 && short > 100, `${long} long and ${short} short`);
});
