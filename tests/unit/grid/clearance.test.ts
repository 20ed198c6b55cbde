import assert from "node:assert/strict";
import * as fc from "fast-check";
import { BitGrid } from "../../../src/grid/bit-grid.ts";
import { Clearance, drawGrown, squaredGapWithin } from "../../../src/grid/clearance.ts";
import { anyBoxIn, anySize, grown, pack, seeded, Voxels } from "../../helpers/voxels.ts";

function drawn(size, boxes, clearance, verticalClearance) {
  const grid = new BitGrid(size);
  drawGrown(grid, pack(boxes), new Clearance({ clearance, verticalClearance, frame: { resolution: 1 } }));
  return new Voxels(size).map((_, x, y, z) => grid.get(x, y, z));
}

Deno.test("growing blocks exactly the voxels that have a point within the clearance", () => {
  const anyBoxes = anySize.chain((size) => fc.tuple(fc.constant(size), fc.array(anyBoxIn(size), { maxLength: 3 })));
  const anyClearance = fc.constantFrom(0, 1e-12, 0.3, 1, 1.01, 1.41, 1.42, 1.73, 1.74, 2, 2.5, 3, 5, 12);
  fc.assert(
    fc.property(anyBoxes, anyClearance, ([size, boxes], clearance) => {
      const obstacles = Voxels.counting(size, boxes).map((count) => count > 0);
      assert.deepEqual(drawn(size, boxes, clearance), grown(obstacles, clearance));
    }),
    seeded(250),
  );
});

Deno.test("a voxel grows into a ball, and voxels at exactly the clearance stay free", () => {
  const size = [17, 17, 17], centre = [8, 8, 8, 9, 9, 9];
  for (const clearance of [3, 5, 5.01, 7]) {
    assert.deepEqual(drawn(size, [centre], clearance), grown(new Voxels(size).fill(centre, 1), clearance));
  }
});

Deno.test("rounding in the division by the resolution costs no extra voxel", () => {
  assert.deepEqual([...drawn([10, 1, 1], [[0, 0, 0, 1, 1, 1]], 0.07 / 0.01).values], [1, 1, 1, 1, 1, 1, 1, 1, 0, 0]);
});

Deno.test("the largest squared gap within a clearance is just below the clearance's square", () => {
  assert.deepEqual([0, 1e-300, 1, 1.01, 1.5, 0.07 / 0.01, 100].map(squaredGapWithin), [-1, 0, 0, 1, 2, 48, 9999]);
});
