import assert from "node:assert/strict";
import { Random } from "../../src/support/random.ts";
import { addScan, airspaceOf, buildOf, emptyWorld } from "../helpers/scans.ts";

Deno.test("10,000 scans that add and clear leave no cell and no growth behind", () => {
  const airspace = airspaceOf(buildOf(emptyWorld([64, 32, 32]), { clearance: 1 }), 512), random = new Random(1);
  const { live, sensed } = airspace, sensor = [32.5, 16.5, 16.5];
  const sizes = () => [live.pieceCount, live.treeBytes, live.cutters.length, live.neighbours.length, sensed.counts];
  let early;
  for (let cycle = 0; cycle < 2500; cycle++) {
    // Rays in a voxel's very middle, so that the long ones cross what the short ones hit.
    const points = [-1, 1].flatMap((
      side,
    ) => [side * random.integer(8, 12), random.integer(-7, 7), random.integer(-7, 7)]);
    addScan(airspace, { sensor, range: 17, points });
    for (let i = 0; i < 3; i++) addScan(airspace, { sensor, range: 17, points: points.map((at) => 9 * at) });
    if (cycle === 200) early = sizes();
  }
  assert.deepEqual(sizes(), early);
  assert.deepEqual([airspace.revision, live.pieceCount, sensed.counts.voxels], [5000, 0, 0]);
});
