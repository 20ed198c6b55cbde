import assert from "node:assert/strict";
import { BoxRegion } from "../../../../src/geometry/regions.ts";
import { Random } from "../../../../src/support/random.ts";
import { runToEnd } from "../../../../src/support/sliced.ts";
import {
  addScan,
  airspaceOf,
  assertLinked,
  assertSameVoxels,
  buildOf,
  changeKeepOuts,
  emptyWorld,
  freeVoxelsOf,
  scanOf,
} from "../../../helpers/scans.ts";

const LONG = emptyWorld([640, 32, 16]), KB = 1024;

/** Returns within 20 voxels along x of a sensor. */
function clutterAround(x, count, random) {
  const voxels = Array.from(
    { length: count },
    () => [x + random.integer(-20, 20), random.integer(0, 31), random.integer(0, 15)],
  );
  return { voxels, scan: scanOf(LONG, [x + 0.3, 16.3, 8.3], voxels, 40) };
}

const isFree = ({ live }, voxel) => live.cellsAt(voxel.map((at) => at + 0.5)).length > 0;

for (const [what, limits, spareCells] of [["memory", { bytes: 80 * KB }, 9999], ["cells", { bytes: 1e9 }, 700]]) {
  Deno.test(`short of ${what}, the furthest blocks are forgotten and counted, and the near field stays exact`, () => {
    const airspace = airspaceOf(buildOf(LONG), spareCells), random = new Random(1), seen = [];
    airspace.limitSensing(limits);
    for (let x = 20; x < 620; x += 20) {
      const { voxels, scan } = clutterAround(x, 15, random);
      addScan(airspace, scan);
      seen.push(...voxels);
      assert.deepEqual(seen.filter((voxel) => voxel[0] > x - 32 && isFree(airspace, voxel)), []);
      assert.ok(airspace.sensed.counts.bytes <= limits.bytes && airspace.sensed.counts.coarseBlocks === 0);
    }
    const [kept, lost] = [false, true].map((free) =>
      seen.filter((voxel) => isFree(airspace, voxel) === free).map(([x]) => x)
    );
    assert.ok(lost.length > 100 && Math.max(...lost) < Math.min(...kept));
    assert.equal(airspace.sensed.counts.forgottenBlocks, Math.min(...kept) >> 5);
    assertLinked(airspace.live);
  });
}

Deno.test("a near field with too many cells blocks more and never less, and gets fine again when there is room", () => {
  const airspace = airspaceOf(buildOf(LONG), 300), exact = airspaceOf(buildOf(LONG));
  const { scan } = clutterAround(100, 200, new Random(2));
  for (const each of [airspace, exact]) addScan(each, scan);
  const mayBeFree = freeVoxelsOf(exact.live);
  assert.ok(freeVoxelsOf(airspace.live).every((count, i) => count <= mayBeFree[i]));
  assert.ok(airspace.sensed.counts.coarseBlocks > 0 && airspace.sensed.counts.forgottenBlocks === 0);
  for (let i = 0; i < 30; i++) addScan(airspace, clutterAround(400, 1, new Random(3)).scan);
  assert.equal(airspace.sensed.counts.coarseBlocks, 0);
});

Deno.test("when memory does not hold all that a scan crosses, the nearest space is still seen and cleared", () => {
  const airspace = airspaceOf(buildOf(emptyWorld([400, 400, 32]))), sensor = [200.5, 200.5, 16.5];
  const around = (count, length) =>
    Array.from(
      { length: count },
      (_, i) => [Math.cos, Math.sin, () => 0].map((of) => length * of(2 * Math.PI * i / count)),
    ).flat();
  airspace.limitSensing({ bytes: 300 * KB });
  addScan(airspace, { sensor, range: 190, points: around(8, 20) });
  for (let i = 0; i < 3; i++) addScan(airspace, { sensor, range: 190, points: around(800, 999) });
  assert.equal(airspace.sensed.counts.voxels, 0);
  assert.ok(airspace.sensed.isSeen(new BoxRegion().around([180, 180, 16, 220, 220, 17], 0, -0.5)));
  assert.ok(!airspace.sensed.isSeen(new BoxRegion().atPoint([380.5, 200.5, 16.5])));
});

Deno.test("a scan that no coarsening fits into the cells is refused, and leaves the cells as they were", () => {
  const airspace = airspaceOf(buildOf(LONG), 1);
  assert.throws(() => addScan(airspace, scanOf(LONG, [90, 9, 9], [[99, 9, 9]])), {
    code: "too_large",
    message: /cells/,
  });
  assert.ok(airspace.revision === 0 && !airspace.live.isCut);
});

Deno.test("a near field that does not fit the memory is refused, and the next scan that fits is in force", () => {
  const airspace = airspaceOf(buildOf(LONG, { clearance: 1 }));
  const voxels = Array.from({ length: 20 }, (_, i) => [32 * i + 9, 5, 5]);
  airspace.limitSensing({ bytes: 64 * KB });
  addScan(airspace, scanOf(LONG, [1, 1, 1], [[20, 20, 5]]));
  assert.throws(() => addScan(airspace, scanOf(LONG, [1, 1, 1], voxels, 999)), { code: "too_large", message: /range/ });
  assert.ok(airspace.revision === 1 && !isFree(airspace, [20, 20, 5]));
  addScan(airspace, scanOf(LONG, [1, 1, 1], voxels, 60));
  assert.deepEqual([[20, 20, 5], ...voxels.slice(0, 3)].map((at) => isFree(airspace, at)), [false, false, false, true]);
});

Deno.test("scans that are refused one after another leave no blocks or bits behind", () => {
  const airspace = airspaceOf(buildOf(LONG));
  airspace.limitSensing({ bytes: 24 * KB });
  for (const count of [4, 7, 20]) {
    const voxels = Array.from({ length: count }, (_, i) => [630 - 32 * i, 5, 5]);
    assert.throws(() => addScan(airspace, scanOf(LONG, [1, 1, 1], voxels, 999)), { code: "too_large" });
    assert.deepEqual([airspace.sensed.counts.blocks, airspace.sensed.counts.bytes], [0, 0]);
  }
});

Deno.test("scans make room for a keep-out, and forget nothing for one that could never fit", () => {
  const airspace = airspaceOf(buildOf(LONG), 600), random = new Random(4);
  for (let x = 20; airspace.live.pieceCount < 400; x += 40) addScan(airspace, clutterAround(x, 15, random).scan);
  const posts = (count) =>
    Array.from({ length: count }, (_, i) => {
      const min = [400 + 3 * (i % 70), random.integer(1, 30), random.integer(1, 14)];
      return [`post ${i}`, { box: { min, max: min.map((at) => at + 1) } }];
    });
  const before = airspace.sensed.counts;
  assert.throws(() => changeKeepOuts(airspace, posts(400)), { code: "too_large" });
  assert.deepEqual(airspace.sensed.counts, before);
  changeKeepOuts(airspace, posts(60));
  assert.ok(airspace.keepOuts.size === 60 && airspace.sensed.counts.forgottenBlocks > 0);
  // The keep-outs alone now hold more than scans may.
  airspace.limitSensing({ bytes: 1e9, cells: 100 });
  addScan(airspace, scanOf(LONG, [300, 9, 9], [[305, 9, 9]]));
  assert.ok(!isFree(airspace, [305, 9, 9]) && isFree(airspace, [304, 9, 9]));
});

Deno.test("another graph on the same grid takes the scans over, with its own clearance, and one on another does not", () => {
  const { scan, voxels } = clutterAround(100, 20, new Random(5));
  const [old, next, fresh] = [0, 2, 2].map((clearance) => airspaceOf(buildOf(LONG, { clearance })));
  for (const each of [old, fresh]) addScan(each, scan);
  const other = airspaceOf(buildOf(emptyWorld([320, 16, 8], 2)));
  assert.ok(!runToEnd(other.inheritSensed(old)) && other.sensed.isEmpty);
  assert.ok(runToEnd(next.inheritSensed(old)));
  old.dispose();
  assertSameVoxels(freeVoxelsOf(next.live), freeVoxelsOf(fresh.live));
  assert.ok(next.sensed.some(new BoxRegion().atPoint(voxels[0])));
  assert.equal(next.sensed.counts.voxels, fresh.sensed.counts.voxels);
});
