import assert from "node:assert/strict";
import * as fc from "fast-check";
import { generateCity } from "../../../src/maps/city.ts";
import { parseMap } from "../../../src/maps/read-map.ts";
import { assertRefused, SEEDED, utf8 } from "../../helpers/maps.ts";

const cityOptions = fc.record({
  size: fc.integer({ min: 50, max: 320 }),
  height: fc.integer({ min: 10, max: 250 }),
  seed: fc.nat(),
});

Deno.test("a seed always gives the same city, and another seed a different one", () => {
  assert.deepEqual(generateCity(), generateCity({ size: 200, height: 200, seed: 1 }));
  assert.notDeepEqual(generateCity({ seed: 2 }).blocks, generateCity().blocks);
});

Deno.test("buildings are stacks of whole-metre boxes, each within the one below and clear of the map's sides", () => {
  fc.assert(
    fc.property(cityOptions, (options) => {
      const { size, height } = options, boxes = generateCity(options).blocks.map(({ extents }) => extents);
      for (const [index, box] of boxes.entries()) {
        const below = box[4] === 0 ? [3, size - 3, 3, size - 3, 0, 0] : boxes[index - 1];
        assert.ok(box.every(Number.isInteger));
        for (const at of [0, 2]) {
          assert.ok(below[at] <= box[at] && box[at] < box[at + 1] && box[at + 1] <= below[at + 1]);
        }
        assert.ok(box[4] === below[5] && box[4] < box[5] && box[5] <= height - 3);
      }
    }),
    SEEDED,
  );
});

Deno.test("each 50 m plot has one building, and streets are at least 6 m wide", () => {
  fc.assert(
    fc.property(cityOptions, (options) => {
      const bases = generateCity(options).blocks.map(({ extents }) => extents).filter((box) => box[4] === 0);
      assert.equal(bases.length, Math.floor(options.size / 50) ** 2);
      for (const [index, a] of bases.entries()) {
        for (const b of bases.slice(index + 1)) {
          assert.ok(Math.max(a[0] - b[1], b[0] - a[1], a[2] - b[3], b[2] - a[3]) >= 6);
        }
      }
    }),
    SEEDED,
  );
});

Deno.test("a city reads at 1 m by default, with its opposite corners free", async () => {
  for (const [size, height] of [[50, 10], [130, 40], [500, 200]]) {
    const { frame, occupied } = await parseMap(utf8(JSON.stringify(generateCity({ size, height }))));
    assert.deepEqual(frame, { origin: [0, 0, 0], resolution: 1, size: [size, size, height] });
    assert.deepEqual([occupied.get(1, 1, 1), occupied.get(size - 2, size - 2, height - 2)], [0, 0]);
  }
});

Deno.test("buildings fill about a seventh of a city", () => {
  const volumes = generateCity({ size: 500 }).blocks.map(({ extents: e }) =>
    (e[1] - e[0]) * (e[3] - e[2]) * (e[5] - e[4])
  );
  const share = volumes.reduce((sum, volume) => sum + volume) / (500 * 500 * 200);
  assert.ok(share > 0.12 && share < 0.17, `${share}`);
});

Deno.test("a size, height or seed out of range is refused by name", async () => {
  const faults = { size: [49, 10_001, 100.5, NaN], height: [9, 1001, Infinity], seed: [-1, 0.5, 2 ** 32] };
  for (const [name, values] of Object.entries(faults)) {
    for (const value of values) {
      await assertRefused(() => generateCity({ [name]: value }), "invalid_request", RegExp(name));
    }
  }
});

Deno.test("a floor lies under the same buildings, and covers the map", () => {
  const bare = generateCity({ size: 120, height: 30 }), floored = generateCity({ size: 120, height: 30, floor: true });
  assert.deepEqual(bare.bounds.extents, [0, 120, 0, 120, 0, 30]);
  assert.deepEqual(floored.bounds.extents, [0, 120, 0, 120, -1, 30]);
  assert.deepEqual(floored.blocks, [...bare.blocks, { extents: [0, 120, 0, 120, -1, 0] }]);
  assert.throws(() => generateCity({ floor: "no" }), /floor must be true or false/);
});
