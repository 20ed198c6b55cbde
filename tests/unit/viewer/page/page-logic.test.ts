import { reworded } from "../../../../src/support/errors.ts";
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { buildGraph, generateCity, Planner } from "../../../../mod.ts";
import { along } from "../../../../src/geometry/point.ts";
import { encodeGraph } from "../../../../src/graph/graph-file.ts";
import { Random } from "../../../../src/support/random.ts";
import { CellMap } from "../../../../src/viewer/page/map/cell-map.ts";
import { findCeilingCut, focusOf, occupiedBounds, suggestEnds } from "../../../../src/viewer/page/map/initial-view.ts";
import { largestFirst } from "../../../../src/viewer/page/scene/largest-first.ts";
import { range, readNumbers } from "../../../../src/viewer/page/panels/numbers.ts";
import { endAbove, pointSeen } from "../../../../src/viewer/page/map/picking.ts";
import { clearestDirection, sliceShowing } from "../../../../src/viewer/page/map/cutaway.ts";
import { COLUMN, findFlyableGround } from "../../../../src/viewer/page/map/flyable-ground.ts";
import { heightsAboveSurface } from "../../../../src/viewer/page/map/heights.ts";
import { grow, indexOf } from "../../../helpers/voxel-oracle.ts";
import { PAGE_WORDING } from "../../../../src/viewer/page/client/wording.ts";
import { ticksBetween } from "../../../../src/viewer/ticks.ts";
import { graphOf, inMetres, randomWorld, worldOfBoxes } from "../../../helpers/worlds.ts";

const mapOf = (graph) => new CellMap(encodeGraph(graph));
const mapOfBoxes = (...world) => mapOf(graphOf(worldOfBoxes(...world)));
const sixes = (boxes) => Array.from({ length: boxes.length / 6 }, (_, i) => [...boxes.subarray(6 * i, 6 * i + 6)]);
const cutOf = (map) => findCeilingCut(map, occupiedBounds(map));
const forWorlds = (check) =>
  fc.assert(fc.property(fc.noShrink(fc.nat()), (seed) => check(randomWorld(seed), new Random(seed))), {
    seed: 1,
    numRuns: 30,
  });

Deno.test("the page reads the boxes that were written", () =>
  forWorlds((world) => {
    const graph = graphOf(world), map = mapOf(graph);
    assert.deepEqual(map.frame, graph.frame);
    for (const name of ["freeCells", "searchCells", "occupiedBoxes", "unknownBoxes"]) {
      assert.deepEqual(map[name], graph[name]);
    }
  }));

Deno.test("the page shows a lean graph's search cells, and finds its main part among them", async () => {
  const blocks = [{ extents: [2, 3, 0, 4, 0, 4] }];
  const graph = await buildGraph({ bounds: { extents: [0, 9, 0, 4, 0, 4] }, blocks }, { resolution: 1, lean: true });
  const map = mapOf(graph);
  assert.deepEqual(sixes(map.freeCells), [[0, 0, 0, 2, 4, 4], [3, 0, 0, 9, 4, 4]]);
  assert.deepEqual([...map.parts].map((part) => part === map.largestPart), [false, true]);
});

Deno.test("the cells that a leg crosses are those that hold its points", () =>
  forWorlds((world, random) => {
    const graph = graphOf(world), [a, b] = [0, 1].map(() => world.size.map((side) => side * random.next()));
    const crossed = sixes(mapOf(graph).cellsCrossed([inMetres(world, a), inMetres(world, b)])).map(String);
    const points = Array.from({ length: 2000 }, (_, i) => along(a, b, i / 1999));
    const step = Math.hypot(...a.map((at, axis) => at - b[axis])) / 1999;
    for (const cell of sixes(graph.freeCells)) {
      const within = points.filter((point) => point.every((at, axis) => cell[axis] < at && at < cell[axis + 3])).length;
      if (within === 0 || (within - 1) * step > 0.011) assert.equal(crossed.includes(String(cell)), within > 0);
    }
  }));

Deno.test("the suggested ends are joined by a path", () => {
  let paths = 0;
  forWorlds((world) => {
    const graph = graphOf(world), map = mapOf(graph), ends = suggestEnds(map, occupiedBounds(map), cutOf(map), 2);
    if (graph.freeCells.length === 0) return assert.equal(ends, null);
    const [start, goal] = ends.map((end) => map.inMetres(end));
    assert.deepEqual(new Planner(graph).plan({ start, goal, maxK: 1, budgetMs: 60_000 }).waypoints.at(-1), goal);
    paths++;
  });
  assert.ok(paths > 20, `only ${paths} paths`);
});

Deno.test("the roof comes off a room, and off the top storey, but not off a city, a bridge or a hollow hill", async () => {
  const slab = (z) => [0, 0, z, 20, 20, z + 1],
    within = (cut, low, high) => assert.ok(low < cut && cut < high, `cut at ${cut}`);
  within(cutOf(mapOfBoxes([20, 20, 12], [slab(10), [0, 0, 0, 1, 20, 10]])), 5, 10);
  within(cutOf(mapOfBoxes([20, 20, 24], [slab(0), slab(11), slab(22)])), 16, 22);
  // A scan: a gap under the floor, most of which was never seen.
  within(cutOf(mapOfBoxes([20, 20, 24], [[0, 0, 0, 1, 1, 1], [0, 0, 2, 20, 20, 3], [0, 0, 22, 20, 14, 23]])), 12, 22);
  assert.equal(cutOf(mapOfBoxes([20, 20, 12], [slab(0), [0, 8, 6, 20, 12, 7]])), null);
  assert.equal(
    cutOf(mapOfBoxes([20, 20, 24], Array.from({ length: 20 }, (_, x) => [x, 0, x, x + 1, 20, x + 1]))),
    null,
  );
  assert.equal(cutOf(mapOfBoxes([20, 20, 12], [])), null);
  assert.equal(cutOf(mapOf(await buildGraph(generateCity({ size: 100, height: 40 })))), null);
});

Deno.test("a yard is framed whole, and a floating structure by itself", () => {
  const focusAround = (box) => {
    const map = mapOfBoxes([40, 40, 30], [box]);
    return focusOf(map, occupiedBounds(map));
  };
  assert.deepEqual(focusAround([15, 15, 0, 25, 25, 10]), { min: [0, 0, 0], max: [40, 40, 30] });
  assert.deepEqual(focusAround([15, 15, 10, 25, 25, 28]), { min: [11, 11, 6], max: [29, 29, 30] });
});

Deno.test("a click means a free point at a height above what it hits", () => {
  const tower = [4, 4, 0, 8, 8, 6], roof = [10, 0, 8, 20, 10, 9];
  const map = mapOfBoxes([20, 10, 14], [tower, roof], { clearance: 1 });
  const click = (eye, far, { slice = [0, 14], height = 3, range = [-Infinity, Infinity] } = {}) =>
    endAbove(map, pointSeen(map, slice, eye, far), height, range);
  const down = (x, y, options) => click([x, y, 50], [x, y, -50], options);
  assert.deepEqual(down(1.2, 1.9), [1.5, 1.5, 3], "the floor");
  assert.deepEqual(down(5.2, 5.2), [5.5, 5.5, 9], "the tower");
  assert.deepEqual(down(5.2, 5.2, { height: 0 }), [5.5, 5.5, 7.5], "no lower than the clearance");
  assert.deepEqual(down(15.2, 5.2), [15.5, 5.5, 12], "the roof");
  assert.deepEqual(down(15.2, 5.2, { slice: [0, 8] }), [15.5, 5.5, 3], "the roof is cut away");
  assert.deepEqual(down(15.2, 5.2, { slice: [0, 8], height: 30 }), [15.5, 5.5, 6.5], "and is not passed");
  assert.deepEqual(down(1.2, 1.9, { range: [5, 9] }), [1.5, 1.5, 5], "the lowest z");
  assert.deepEqual(down(1.2, 1.9, { range: [0, 2] }), [1.5, 1.5, 2], "the highest z");
  assert.deepEqual(down(4.2, 5.2, { slice: [0, 2] }), [2.5, 5.5, 3], "beside the tower's cut face");
  assert.equal(pointSeen(map, [0, 14], [25, 5, 50], [25, 5, -50]), null);
});

Deno.test("any click gives a point that the planner takes", () => {
  let clicks = 0;
  forWorlds((world, random) => {
    const graph = graphOf(world), map = mapOf(graph), planner = new Planner(graph), [x, y, z] = world.size;
    for (let i = 0; i < 10 && graph.freeCells.length > 0; i++, clicks++) {
      const [u, v] = [x * random.next(), y * random.next()];
      const seen = pointSeen(map, [0, random.integer(1, z)], [u - 20, v - 9, 50.5], [u + 20, v + 9, -49.5]);
      const end = map.inMetres(endAbove(map, seen, 5 * random.next(), [-Infinity, Infinity]));
      assert.deepEqual(planner.plan({ start: end, goal: end, maxK: 1, budgetMs: 60_000 }).waypoints[0], end);
    }
  });
  assert.ok(clicks > 200, `only ${clicks} clicks`);
});

Deno.test("a surface is marked flyable only under a free voxel of the slice", () => {
  let marked = 0;
  forWorlds((world, random) => {
    const map = mapOf(graphOf(world)), blocked = grow(world).occupied, top = random.integer(1, world.size[2]);
    const { texels, columns } = findFlyableGround(map, [0, top], map.largestPart), layers = [...Array(top).keys()];
    for (let i = 0; i < texels.length / 2; i++) {
      const [x, y] = [i % columns, Math.floor(i / columns)], at = (z) => indexOf(world, [x, y, z]);
      const free = layers.findLast((z) => !blocked[at(z)]);
      if (free === undefined) {
        assert.equal(texels[2 * i], COLUMN.blocked);
        continue;
      }
      const isReached = map.partAt([x + 0.5, y + 0.5, free + 0.5]) === map.largestPart;
      const surface = layers.findLastIndex((z) => z < free && world.occupied[at(z)]) + 1;
      assert.deepEqual([texels[2 * i], texels[2 * i + 1]], [isReached ? COLUMN.flyable : COLUMN.cutOff, surface]);
      marked++;
    }
  });
  assert.ok(marked > 500, `only ${marked} columns`);
});

Deno.test("the clearance layer is the grown obstacles, without the space above a height limit", async () => {
  const world = { bounds: { extents: [0, 9, 0, 9, 0, 30] }, blocks: [{ extents: [0, 9, 0, 9, 0, 1] }] };
  const graph = await buildGraph(world, { resolution: 1, clearance: 2, maxHeight: 10 });
  assert.ok(sixes(graph.obstacleCells).some((box) => box[2] > 3), "the graph blocks the top");
  assert.deepEqual(sixes(mapOf(graph).grownObstacles()), [[0, 0, 0, 9, 9, 3]]);
});

Deno.test("the map is cut just above a path that it would hide, and else left whole", () => {
  const map = mapOfBoxes([20, 20, 30], [[5, 5, 0, 15, 10, 28]], { clearance: 1 }), fromSouth = [0, -0.8, 0.6];
  const cut = (path, usual = [0, 30]) => sliceShowing(map, usual, path, fromSouth);
  assert.deepEqual(cut([[0, 12, 3], [20, 12, 5]]), [0, 6]);
  assert.deepEqual(cut([[0, 2, 3], [20, 2, 5]]), [0, 30]);
  assert.deepEqual(cut([[0, 2, 3], [20, 2, 15]], [0, 10]), [0, 16], "a path that leaves the storey");
  const directions = [fromSouth, [0, 0.8, 0.6], [0, 0, 1]];
  assert.equal(clearestDirection(map, [0, 30], [[0, 12, 3], [20, 12, 5]], directions), 1);
});

Deno.test("indoors, heights count from the floor and the furniture, and not from the roof", () => {
  const map = mapOfBoxes([20, 4, 12], [[0, 0, 0, 20, 4, 1], [8, 0, 1, 12, 4, 3], [0, 0, 11, 20, 4, 12]]);
  const { min, max, profile } = heightsAboveSurface(map, [[0, 2, 5], [20, 2, 5]]);
  assert.deepEqual([min, max, profile.at(-1)], [2, 4, [20, 4, 4]]);
});

Deno.test("the least height counts a wall that is thinner than the profile's steps", () => {
  for (let x = 500; x < 505; x++) {
    const map = mapOfBoxes([2000, 4, 12], [[0, 0, 0, 2000, 4, 1], [x, 0, 1, x + 1, 4, 8]]);
    const { min, max } = heightsAboveSurface(map, [[0, 2, 9], [2000, 2, 11]]);
    assert.ok(Math.abs(min - (1 + x / 1000)) < 1e-6, `${min} m over the wall at ${x}`);
    assert.equal(max, 10);
  }
});

Deno.test("a range of heights is rounded outwards", () => {
  assert.equal(range(1.69, 39.51), "1.6 to 39.6 m");
  assert.equal(range(35.9, 120.4), "35 to 121 m");
  assert.equal(range(0.3 - 1e-9, 0.1 + 0.2), "0.3 to 0.3 m");
  assert.equal(range(0, 0), "0.0 to 0.0 m");
});

Deno.test("typed numbers may be pasted in any usual form, and anything else is refused in words", () => {
  for (const text of ["1,-2.5,3", " 1 -2.5  3 ", "[1, -2.5, 3]", "(1; −2.5; 3e0)"]) {
    assert.deepEqual(readNumbers(text, 3, "goal"), [1, -2.5, 3]);
  }
  for (const text of ["", "1,2", "1,,2", "1,2,3,4", "0x1,2,3", "1,2,1e999", "1,2,1e300", "1,2,-", "a,b,c"]) {
    assert.throws(() => readNumbers(text, 3, "goal"), /The goal is .*Give three numbers/);
  }
});

Deno.test("a draft's order keeps every box, with the large ones first", () =>
  forWorlds((world) => {
    const boxes = Uint16Array.of(...graphOf(world).freeCells, 0, 0, 0, 65535, 65535, 65535);
    const sorted = sixes(largestFirst(boxes));
    assert.deepEqual(sorted.map(String).sort(), sixes(boxes).map(String).sort());
    const surfaces = sorted.map(([a, b, c, x, y, z]) => (x - a) * (y - b) + (y - b) * (z - c) + (z - c) * (x - a));
    assert.ok(surfaces.every((surface, i) => surfaces.slice(i).every((later) => later < 2 * surface)));
  }));

Deno.test("the planner's refusals name no field that the page lacks", () => {
  const planner = new Planner(graphOf(worldOfBoxes([9, 3, 3], [[3, 0, 0, 6, 3, 3]])), { clock: () => 0 });
  for (
    const [request, wanted] of [
      [{ start: [4, 1, 1] }, /Choose a free point\.$/],
      [{ goal: [4, 1, 1] }, /Choose a free point\.$/],
      [{ goal: [8, 1, 1] }, /Choose another goal/],
      [{ budgetMs: 0 }, /^The budget must be/],
    ]
  ) {
    assert.throws(() => planner.plan({ start: [1, 1, 1], goal: [2, 1, 1], budgetMs: 60_000, ...request }), (error) => {
      assert.match(reworded(error, PAGE_WORDING).message, wanted);
      assert.doesNotMatch(reworded(error, PAGE_WORDING).message, /[a-z][A-Z]/);
      return true;
    });
  }
});

Deno.test("ticks are round, far from zero too", () => {
  assert.deepEqual(ticksBetween(-0.32, 0.7, 0.15), [-0.2, 0, 0.2, 0.4, 0.6]);
  assert.deepEqual(ticksBetween(5_334_567.89, 5_334_568.2, 0.1), [5_334_567.9, 5_334_568, 5_334_568.1, 5_334_568.2]);
});
