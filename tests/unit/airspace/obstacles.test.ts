import assert from "node:assert/strict";
import { Planner } from "../../../mod.ts";
import { ObstacleSet } from "../../../src/airspace/obstacle-set.ts";
import { Random } from "../../../src/support/random.ts";
import { runToEnd } from "../../../src/support/sliced.ts";
import { airspaceOf } from "../../helpers/plan-jobs.ts";
import { findViolation, grow, voxelsOf } from "../../helpers/voxel-oracle.ts";
import { graphOf, inMetres, randomRequests, worldOfBoxes } from "../../helpers/worlds.ts";
import { assertLikeFreshBuild, forEachWorld, outcomeOf, plannerOf } from "../../helpers/planners.ts";
import { drawnIn, randomObstacles, randomShape } from "../../helpers/keep-outs.ts";

const FIELD = worldOfBoxes([40, 20, 10], []), ACROSS = { start: [1, 10, 5], goal: [39, 10, 5] };
const box = (id, min, max, more = {}) => ({ id, box: { min, max }, ...more });

function apply(airspace, change) {
  runToEnd(runToEnd(airspace.prepare({ revision: airspace.revision + 1, remove: [], add: [], ...change })));
}

Deno.test("with obstacles added, replaced and removed, plans are those of a fresh build", () => {
  let compared = 0;
  forEachWorld(100, (world, seed, random) => {
    const planner = plannerOf(world), present = new Map();
    for (let step = 0; step < 2; step++) {
      const set = randomObstacles(world, seed + step, random.integer(1, 6)).filter(() => random.next() < 0.7);
      const remove = [...present.keys()].filter((id) => random.next() < 0.5 && !set.some((one) => one.id === id));
      planner.updateObstacles({ set, remove });
      for (const id of remove) present.delete(id);
      for (const obstacle of set) present.set(obstacle.id, obstacle);
      compared += assertLikeFreshBuild(planner, drawnIn(world, [...present.values()]), seed + step);
    }
  });
  assert.ok(compared > 500, `only ${compared} paths`);
});

Deno.test("the cells hold exactly the voxels of a fresh build, once each, under wide clearances too", () => {
  forEachWorld(30, (base, seed, random) => {
    const size = [18, 16, 14], { origin, resolution } = base, clearance = resolution * 4.5 * random.next();
    const world = worldOfBoxes(size, [], { origin, resolution, clearance }),
      airspace = airspaceOf(graphOf(world), 4096);
    const obstacles = randomObstacles(world, seed, clearance > resolution ? 1 : 12);
    for (const { id, ...shape } of obstacles) apply(airspace, { add: [[id, shape]] });
    const held = voxelsOf(world).map((voxel) => airspace.live.cellsAt(voxel.map((at) => at + 0.5)).length);
    assert.deepEqual(held, Array.from(grow(drawnIn(world, obstacles)).occupied, (isOccupied) => 1 - isOccupied));
  });
});

Deno.test("validation agrees with the voxels, and names the first place that fails", () => {
  let blocked = 0;
  forEachWorld(80, (world, seed) => {
    const planner = plannerOf(world), obstacles = randomObstacles(world, seed, 2), drawn = drawnIn(world, obstacles);
    const paths = randomRequests(world, seed, 5).flatMap((request) => {
      const { waypoints } = outcomeOf(planner, { ...request, maxK: 1 });
      return waypoints ? [waypoints] : [];
    });
    planner.updateObstacles({ set: obstacles });
    for (const path of paths) {
      const { valid, segment } = planner.validate(path);
      assert.equal(valid, findViolation(grow(drawn), path) === null);
      if (!valid) blocked++;
      if (segment > 0) assert.equal(findViolation(grow(drawn), path.slice(0, segment + 1)), null);
      if (!valid) assert.notEqual(findViolation(grow(drawn), path.slice(0, segment + 2)), null);
    }
  });
  const planner = plannerOf(FIELD);
  planner.updateObstacles({ set: [box("wall", [20, 0, 0], [21, 20, 10])] });
  const { point, ...rest } = planner.validate([[1, 1, 1], [10, 10, 5], [30, 10, 5]]);
  assert.deepEqual([rest, point.map((at) => +at.toFixed(5))], [{ valid: false, segment: 1, keepOut: "wall" }, [
    20,
    10,
    5,
  ]]);
  assert.deepEqual(planner.validate([[1, 1, 1]]), { valid: true });
  assert.equal(planner.validate([[1, 1, 1], [1, 1, 1e9]]).valid, false);
  assert.ok(blocked > 150, `only ${blocked} blocked paths`);
});

Deno.test("removing every obstacle gives back the very paths from before", () => {
  forEachWorld(40, (world, seed) => {
    const planner = plannerOf(world), set = randomObstacles(world, seed, 7);
    const paths = () =>
      randomRequests(world, seed, 4).map((ends) => outcomeOf(planner, { ...ends, maxK: 9 }).waypoints);
    const before = paths();
    for (const obstacle of set) planner.updateObstacles({ set: [obstacle] });
    for (const { id } of set) planner.updateObstacles({ remove: [id] });
    assert.deepEqual(paths(), before);
  });
});

Deno.test("10,000 cycles of adding and removing leave no cell and no growth behind", () => {
  const world = worldOfBoxes([24, 24, 8], [[4, 4, 0, 8, 20, 6], [14, 2, 0, 18, 12, 8]]), random = new Random(1);
  const airspace = airspaceOf(graphOf(world), 512), { live } = airspace, room = live.neighbours.length;
  for (let cycle = 0; cycle < 10_003; cycle++) {
    const add = cycle < 10_000 ? [[`o${cycle}`, randomShape(world, random)]] : [];
    apply(airspace, { add, remove: [`o${cycle - 3}`] });
  }
  assert.deepEqual([live.pieceCount, airspace.keepOuts.size, live.neighbours.length], [0, 0, room]);
});

Deno.test("a small obstacle in a huge cell blocks only its own space", () => {
  const planner = plannerOf(FIELD);
  planner.updateObstacles({ set: [box("crate", [20, 9, 4], [21, 11, 6])] });
  assert.equal(planner.plan({ start: [1, 11, 5], goal: [39, 11, 5] }).length, 38);
  assert.ok(Math.abs(planner.plan(ACROSS).length - (Math.hypot(19, 1) + 1 + Math.hypot(18, 1))) < 1e-6);
});

Deno.test("a flat obstacle does not vanish, and one just outside the map keeps its clearance", () => {
  const planner = plannerOf(FIELD), cleared = plannerOf({ ...FIELD, clearance: 2 });
  planner.updateObstacles({ set: [box("net", [20, -5, -5], [20, 25, 15])] });
  assert.throws(() => planner.plan(ACROSS), { code: "unreachable", message: /remove a keep-out/ });
  cleared.updateObstacles({ set: [{ id: "mast", cylinder: { centre: [20, -2], radius: 1.5 } }] });
  assert.deepEqual([1.5, 2].map((y) => cleared.validate([[1, y, 5], [39, y, 5]]).valid), [false, true]);
});

Deno.test("an obstacle lasts its lifetime, which setting it again renews without a new revision", () => {
  let now = 0;
  const planner = new Planner(graphOf(FIELD), { clock: () => now }), wall = box("wall", [20, 0, 0], [21, 20, 10]);
  assert.equal(planner.updateObstacles({ set: [{ ...wall, ttlMs: 1000 }] }), 1);
  now = 600;
  assert.deepEqual(planner.listObstacles(), { revision: 1, obstacles: [{ ...wall, ttlMs: 400 }] });
  assert.equal(planner.updateObstacles({ set: [{ ...wall, ttlMs: 1000 }] }), 1);
  now = 1599;
  assert.throws(() => planner.plan(ACROSS), { code: "unreachable" });
  now = 1600;
  assert.deepEqual([planner.plan(ACROSS).revision, planner.listObstacles().obstacles], [2, []]);
});

Deno.test("a batch with one wrong obstacle changes nothing, and the message names it", () => {
  const planner = plannerOf(FIELD), good = box("good", [1, 1, 1], [2, 2, 2]);
  for (
    const [wrong, message] of [
      [box("b", [3, 3, 3], [2, 4, 4]), /set\[1\]\.box must be given a min/],
      [{ id: "b" }, /exactly one of/],
      [{ ...good, id: "b", cylinder: { centre: [1, 1], radius: 1 } }, /exactly one of/],
      [{ id: "b", cylinder: { centre: [1, 1], radius: 0 } }, /radius must be/],
      [{ id: "b", cylinder: { centre: [1, 1], radius: 1, minZ: 2, maxZ: 1 } }, /minZ/],
      [{ id: "b", prism: { polygon: [[0, 0], [4, 4], [4, 0], [0, 5]] } }, /does not cross/],
      [{ id: "b", prism: { polygon: [[0, 0], [1, 1], [2, 2]] } }, /has an area/],
      [{ ...good, id: "../b" }, /set\[1\]\.id must be/],
      [{ ...good, id: "b", ttlMs: 0 }, /ttlMs/],
      [good, /appears twice/],
    ]
  ) assert.throws(() => planner.updateObstacles({ set: [good, wrong] }), { code: "invalid_request", message });
  assert.deepEqual(planner.listObstacles(), { revision: 0, obstacles: [] });
  assert.equal(
    planner.updateObstacles({ set: [{ id: "ring", prism: { polygon: [[0, 0], [4, 0], [4, 4], [0, 0]] } }] }),
    1,
  );
});

Deno.test("obstacles past a limit are refused, and the cells stay as they were", () => {
  const airspace = airspaceOf(graphOf(FIELD), 8), crate = { box: { min: [5, 5, 5], max: [6, 6, 6] } };
  apply(airspace, { add: [["crate", crate]] });
  const tower = { cylinder: { centre: [25, 10], radius: 6 } };
  assert.throws(() => apply(airspace, { remove: ["crate"], add: [["tower", tower]] }), { code: "too_large" });
  assert.deepEqual([airspace.revision, [...airspace.keepOuts.keys()], airspace.live.pieceCount], [1, ["crate"], 6]);
  assert.deepEqual(airspace.live.cellsAt(inMetres(FIELD, [5.5, 5.5, 5.5])), []);

  const many = Array.from({ length: 2001 }, (_, i) => ({ id: `o${i}`, ...crate }));
  assert.throws(() => new ObstacleSet().edited({ set: many }, 0), { code: "too_large", message: /2000 obstacles/ });
});

Deno.test("keep-outs that were accepted one by one also fit all at once, as after a restart", () => {
  const graph = graphOf(worldOfBoxes([40, 20, 10], [[19, 0, 0, 21, 20, 10]])), airspace = airspaceOf(graph, 6);
  const part = (id, min, max) => [id, { box: { min, max } }];
  apply(airspace, { add: [part("a", [5, 5, 4], [7, 7, 6]), part("over-a", [0, 0, 0], [10, 20, 10])] });
  apply(airspace, { add: [part("b", [30, 5, 4], [32, 7, 6]), part("over-b", [25, 0, 0], [40, 20, 10])] });
  const restarted = airspaceOf(graph, 6);
  apply(restarted, airspace.wholeChange);
  assert.equal(restarted.live.pieceCount, airspace.live.pieceCount);
});

Deno.test("keep-outs whose overlap would outgrow the heap are refused, although they need few cells", () => {
  const airspace = airspaceOf(graphOf(worldOfBoxes([256, 256, 16], [])), 16_384);
  const add = Array.from({ length: 200 }, (_, i) => [`o${i}`, { box: { min: [0, 0, 0], max: [256, 256, 1] } }]);
  assert.throws(() => apply(airspace, { add }), { code: "too_large" });
  apply(airspace, { add: add.slice(0, 6) });
  assert.equal(airspace.live.pieceCount, 1);
});

Deno.test("an expired cover that cannot be lifted for want of cells stays, and holds up no plan, edit or expiry", () => {
  let now = 0;
  const planner = new Planner(graphOf(worldOfBoxes([256, 256, 16], [])), { clock: () => now });
  const mats = Array.from({ length: 900 }, (_, i) => box(`mat${i}`, [0, 0, 0], [256, 256, 1]));
  const ids = () => planner.listObstacles().obstacles.map(({ id }) => id);
  planner.updateObstacles({ set: [box("cover", [0, 0, 0], [256, 256, 16], { ttlMs: 10 }), ...mats] });
  now = 20;
  assert.equal(outcomeOf(planner, ACROSS).error.details.keepOut, "cover");
  planner.updateObstacles({ remove: ["mat0"], set: [box("bird", [9, 9, 9], [10, 10, 10], { ttlMs: 5 })] });
  now = 30;
  assert.equal(ids().length, 900);
  planner.updateObstacles({ remove: mats.slice(2).map(({ id }) => id) });
  assert.deepEqual(ids(), ["mat1"]);
});
