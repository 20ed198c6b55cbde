import assert from "node:assert/strict";
import { unboxPoints } from "../../../src/server/link/unbox-points.ts";

Deno.test("a message keeps its values, and only its points are replaced", () => {
  const message = { start: [1, 2.5, -0], via: [[1, 2, 3], [4, 5, 6], [7, 8, 9]], corner: [1, 2], none: null };
  const bytes = new Uint8Array(3), copy = { ...structuredClone(message), bytes }, { start, corner } = copy;
  assert.deepEqual(unboxPoints(copy), { ...message, bytes });
  assert.ok(copy.start !== start && copy.corner === corner && copy.bytes === bytes);
});
