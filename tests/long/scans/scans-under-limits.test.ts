import assert from "node:assert/strict";
import { Random } from "../../../src/support/random.ts";
import { randomObstacles } from "../../helpers/keep-outs.ts";
import {
  addScan,
  airspaceOf,
  assertLinked,
  buildOf,
  changeKeepOuts,
  countVoxels,
  depthAmong,
  emptyWorld,
  freeVoxelsOf,
  sensedVoxelsOf,
  sphereOfRays,
} from "../../helpers/scans.ts";

const SIZE = [230, 36, 6], SCALE = Number(Deno.env.get("CELLPATH_TEST_SCALE") ?? 1);

function isRefused(work) {
  try {
    return work(), false;
  } catch (error) {
    assert.equal(error.code, "too_large", error.stack);
    return true;
  }
}

Deno.test("however short memory and cells are, no free voxel is one that a build of what is held would block", () => {
  const met = { refusals: 0, forgottenBlocks: 0, coarseBlocks: 0, checks: 0 };
  for (let seed = 0; seed < 6 * SCALE; seed++) {
    const random = new Random(seed),
      clearance = seed % 3,
      unknown = countVoxels(SIZE, Uint16Array.of(90, 0, 0, 140, 36, 6));
    const world = { ...emptyWorld(SIZE), unknown },
      airspace = airspaceOf(buildOf(world, { clearance }), random.integer(20, 400));
    const bytes = 4096 * random.integer(8, seed % 3 === 1 ? 12 : 70);
    airspace.limitSensing({ bytes });
    for (let step = 0; step < 14; step++) {
      const sensor = SIZE.map((side) => side * random.next()), range = random.integer(8, 60);
      const posts = Array.from({ length: 5 }, () => {
        const low = sensor.map((at, axis) => at + (axis < 2 ? 30 : 4) * (random.next() - 0.5));
        return [...low, ...low.map((at) => at + 2)];
      });
      const points = sphereOfRays(3000, (way) => depthAmong(posts, sensor, way));
      const [{ id, ...shape }] = randomObstacles(world, 99 * seed + step, 1);
      if (step % 4 === 1) isRefused(() => changeKeepOuts(airspace, [[id, shape]], [id]));
      const wasRefused = isRefused(() => addScan(airspace, { sensor, range, points, openUnknown: true }));
      const { counts } = airspace.sensed;
      assert.ok(counts.bytes <= bytes);
      met.refusals += wasRefused, met.coarseBlocks += counts.coarseBlocks;
      if (wasRefused || step % 3 !== 1) continue;
      const occupied = sensedVoxelsOf(airspace),
        fresh = airspaceOf(buildOf({ ...emptyWorld(SIZE), occupied }, { clearance }));
      changeKeepOuts(fresh, airspace.wholeChange.add);
      const mayBeFree = freeVoxelsOf(fresh.live);
      assert.ok(freeVoxelsOf(airspace.live).every((count, i) => count <= mayBeFree[i]), `seed ${seed}`);
      assertLinked(airspace.live);
      met.checks++;
    }
    met.forgottenBlocks += airspace.sensed.counts.forgottenBlocks;
  }
  assert.ok(Object.values(met).every((count) => count > 3), JSON.stringify(met));
});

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
