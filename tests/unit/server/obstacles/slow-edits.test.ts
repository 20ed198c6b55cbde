import assert from "node:assert/strict";
import { BitGrid } from "../../../../src/grid/bit-grid.ts";
import { drawGrownLayer } from "../../../../src/grid/clearance.ts";
import { buildGraph } from "../../../../mod.ts";
import { validatePath } from "../../../../src/planning/request/validation.ts";
import { makeScheduler } from "../../../../src/library/make-scheduler.ts";
import { ObstacleKeeper } from "../../../../src/server/obstacles/obstacle-keeper.ts";
import { Random } from "../../../../src/support/random.ts";
import { runToEnd } from "../../../../src/support/sliced.ts";
import { airspaceOf } from "../../../helpers/plan-jobs.ts";

const graph = await buildGraph({ bounds: { extents: [0, 300, 0, 300, 0, 60] }, blocks: [] }, {
  resolution: 1,
  clearance: 12,
});
const polygon = Array.from({ length: 64 }, (_, i) => {
  const radius = i % 2 ? 40 : 100, angle = i * Math.PI / 32;
  return [150 + radius * Math.cos(angle), 150 + radius * Math.sin(angle)];
});
const STAR = { id: "star", prism: { polygon, minZ: 25, maxZ: 35 } };
const BOX = { id: "box", box: { min: [10, 10, 10], max: [11, 11, 11] } };

/** A keeper on a real scheduler. `finish` runs both until the named promises have settled, and gives their order. */
async function setUp(spareCells) {
  let now = 0, turns = 0;
  const scheduler = makeScheduler(
    airspaceOf(structuredClone(graph), spareCells),
    { workspaces: 1, corridors: 512 },
    () => now += 0.05,
    {},
  );
  const ask = (method, input) =>
    new Promise((resolve, reject) =>
      scheduler[method](input, ({ value, failure }) => failure ? reject(failure) : resolve(value))
    );
  const planner = { change: (change) => ask("change", change), drawAhead: (change) => ask("drawAhead", change) };
  const map = { bounds: graph.bounds, resolution: 1, clearance: graph.clearance, georeference: null };
  const keeper = new ObstacleKeeper(() => planner, () => {}, () => map);
  const run = async (isDone) => {
    for (; !isDone(); turns++) scheduler.takeTurn("everything"), await null;
  };
  const finish = async (promises) => {
    const ends = [];
    for (const [name, promise] of Object.entries(promises)) {
      promise.then(() => ends.push(name), ({ code }) => ends.push(`${name} ${code}`));
    }
    await run(() => ends.length === Object.keys(promises).length);
    return ends;
  };
  await finish({ restored: keeper.restore(planner, map, () => {}) });
  const startStar = async () => {
    const star = keeper.edit({ set: [STAR] }), until = turns + 20;
    await run(() => turns === until);
    return { star };
  };
  return {
    keeper,
    finish,
    startStar,
    validate: (point) => ask("examine", (airspace) => validatePath(airspace, [point])),
  };
}

Deno.test("a small edit and a validation overtake a shape that is slow to draw, and both shapes then count", async () => {
  const { keeper, finish, startStar, validate } = await setUp(50_000);
  const ends = await finish({
    ...await startStar(),
    validation: validate([150, 150, 30]),
    box: keeper.edit({ set: [BOX] }),
  });
  assert.deepEqual(ends, ["validation", "box", "star"]);
  const checks = [[150, 150, 30], [10, 10, 20], [10, 290, 30]].map(validate);
  await finish({ ...checks });
  assert.deepEqual((await Promise.all(checks)).map(({ valid }) => valid), [false, false, true]);
  assert.deepEqual([keeper.list().revision, keeper.backlog], [2, 0]);
});

Deno.test("an edit of the same obstacle does not overtake it", async () => {
  const { keeper, finish, startStar } = await setUp(50_000);
  assert.deepEqual(await finish({ ...await startStar(), removal: keeper.edit({ remove: ["star"] }, "star") }), [
    "star",
    "removal",
  ]);
  assert.equal(keeper.count, 0);
});

Deno.test("a slow shape that does not fit is refused, and leaves the small one in force", async () => {
  const { keeper, finish, startStar } = await setUp(1500);
  assert.deepEqual(await finish({ ...await startStar(), box: keeper.edit({ set: [BOX] }) }), ["box", "star too_large"]);
  assert.deepEqual([keeper.list().obstacles, keeper.backlog], [[BOX], 0]);
});

Deno.test("growing a layer sets just the voxels within the clearance of a set one", () => {
  const random = new Random(1);
  for (let round = 0; round < 40; round++) {
    const size = [random.integer(1, 100), random.integer(1, 30), 1], clearance = 0.1 + 40 * random.next() ** 3;
    const layer = new BitGrid(size), grown = new BitGrid(size);
    const seeds = Array.from({ length: 4 }, () => size.slice(0, 2).map((side) => random.integer(0, side - 1)));
    for (const [x, y] of seeds) layer.set(x, y, 0);
    runToEnd(drawGrownLayer(grown, layer, clearance));
    const gap = (a, b) => Math.max(Math.abs(a - b) - 1, 0);
    for (let y = 0; y < size[1]; y++) {
      for (let x = 0; x < size[0]; x++) {
        const isNear = seeds.some((seed) => Math.hypot(gap(x, seed[0]), gap(y, seed[1])) < clearance);
        assert.equal(grown.get(x, y, 0), Number(isNear));
      }
    }
  }
});
