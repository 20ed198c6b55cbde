import assert from "node:assert/strict";
import { Random } from "../../../src/support/random.ts";
import { runToEnd } from "../../../src/support/sliced.ts";
import { drawnIn, randomObstacles, randomPolygon } from "../../helpers/keep-outs.ts";
import { assertLikeFreshBuild, forEachWorld, plannerOf } from "../../helpers/planners.ts";
import {
  addScan,
  airspaceOf,
  assertLinked,
  assertSameVoxels,
  buildOf,
  changeKeepOuts,
  freeVoxelsOf,
  linksOf,
  scanOf,
  sensedVoxelsOf,
  sphereOfRays,
} from "../../helpers/scans.ts";
import { indexOf } from "../../helpers/voxel-oracle.ts";
import { inMetres } from "../../helpers/worlds.ts";

const SCALE = Number(Deno.env.get("CELLPATH_TEST_SCALE") ?? 1);

const anyVoxel = ({ size }, random, margin = 0) => size.map((side) => random.integer(-margin, side - 1 + margin));
const anySensor = (world, random) => anyVoxel(world, random).map((at) => at + 0.1 + 0.3 * random.next());

Deno.test("with scans and keep-outs, plans are those of a fresh build with the same voxels drawn in", () => {
  let compared = 0;
  forEachWorld(20, (world, seed, random) => {
    const planner = plannerOf(world), occupied = world.occupied.slice(), obstacles = randomObstacles(world, seed, 1);
    for (let step = 0; step < 2; step++) {
      const voxels = Array.from({ length: world.clearance > 0 ? 1 : 12 }, () => anyVoxel(world, random));
      planner.addScan(scanOf(world, anySensor(world, random), voxels));
      for (const voxel of voxels) occupied[indexOf(world, voxel)] = 1;
      if (step === 1) planner.updateObstacles({ set: obstacles });
      compared += assertLikeFreshBuild(planner, drawnIn({ ...world, occupied }, obstacles.slice(0, step)), seed + step);
    }
    planner.clearScans();
    compared += assertLikeFreshBuild(planner, drawnIn(world, obstacles), seed);
  });
  assert.ok(compared > 120, `${compared}`);
});

/** A world that spans several blocks, with a few voxels of its own. */
function wideWorld(random) {
  const size = [random.integer(33, 70), random.integer(20, 66), random.integer(2, 36)];
  const occupied = new Uint8Array(size[0] * size[1] * size[2]);
  const world = { size, extent: size, origin: [-3.7, 0.3, -0.15], resolution: 0.1, occupied };
  for (let i = 0; i < 3; i++) occupied[indexOf(world, anyVoxel(world, random))] = 1;
  return world;
}

Deno.test("as scans add and free voxels among keep-outs and in a fence, the cells are a fresh build's, and linked", () => {
  let freed = 0;
  for (let seed = 0; seed < 6 * SCALE; seed++) {
    const random = new Random(seed), world = wideWorld(random), clearance = [0, 0.1, 0.25][seed % 3];
    const sizes = { clearance, ...seed % 2 === 1 && { verticalClearance: 0.1 * random.integer(0, 3) } };
    const airspace = airspaceOf(buildOf(world, sizes)), fence = randomPolygon(world, random, 0.9);
    const shapes = randomObstacles(world, seed, 2).map(({ id, ...shape }) => [id, shape]);
    let before = 0;
    for (let step = 0; step < 4; step++) {
      const sensor = anySensor(world, random);
      if (step === 1) changeKeepOuts(airspace, shapes);
      if (step === 3) changeKeepOuts(airspace, [], [shapes.shift()[0]]);
      if (step !== 2) {
        addScan(
          airspace,
          scanOf(
            world,
            sensor,
            Array.from({ length: 6 }, () => anyVoxel(world, random)),
          ),
        );
      } else {
        const empty = { sensor: inMetres(world, sensor), range: 2.5, points: sphereOfRays(8000, () => 9) };
        for (let i = 0; i < 3; i++) addScan(airspace, empty);
        freed += before - airspace.sensed.counts.voxels;
      }
      before = airspace.sensed.counts.voxels;
      runToEnd(airspace.fenceIn(fence));
      if (step < 2) continue;
      const occupied = sensedVoxelsOf(airspace).map((count, i) => count | world.occupied[i]);
      const fresh = airspaceOf(buildOf({ ...world, occupied }, sizes));
      changeKeepOuts(fresh, shapes);
      runToEnd(fresh.fenceIn(fence));
      for (const within of [undefined, fence]) {
        const space = airspace.spaceWithin(within);
        assertSameVoxels(freeVoxelsOf(space), freeVoxelsOf(fresh.spaceWithin(within)), `at seed ${seed}`);
        assertLinked(space);
      }
    }
  }
  assert.ok(freed > 10, `${freed}`);
});

Deno.test("cells and the order of their neighbours are the same whether returns came in one scan or in many", () => {
  const random = new Random(7), world = wideWorld(random), graph = buildOf(world, { clearance: 0.1 });
  const [stepwise, atOnce] = [airspaceOf(graph), airspaceOf(graph)], sensor = anySensor(world, random), voxels = [];
  for (let step = 0; step < 6; step++) {
    voxels.push(...Array.from({ length: 25 }, () => anyVoxel(world, random)));
    addScan(stepwise, scanOf(world, sensor, voxels));
  }
  addScan(atOnce, scanOf(world, sensor, voxels));
  assert.ok(atOnce.live.pieceCount > 300);
  assert.deepEqual(linksOf(stepwise.live), linksOf(atOnce.live));
});

Deno.test("a return blocks the voxels within the clearance of it, from outside the map and across blocks too", () => {
  for (const [seed, clearance] of [0, 0.5, 1, 3.2, 34].entries()) {
    const random = new Random(seed), size = [70, 34, 5], margin = Math.ceil(clearance) + 1;
    const world = { size, extent: size, origin: [0, 0, 0], resolution: 1, occupied: new Uint8Array() };
    const airspace = airspaceOf(buildOf(world, { clearance }));
    const voxels = clearance > 9
      ? [[-20, 40, 9], [95, 3, -4]]
      : [[31, 31, 0], [64, 32, 4], [-1, 5, 5], ...Array.from({ length: 30 }, () => anyVoxel(world, random, margin))];
    addScan(airspace, scanOf(world, [-9.3, 3.2, 2.1], voxels));
    const gap = (a, b) => Math.max(Math.abs(a - b) - 1, 0);
    const expected = new Uint8Array(70 * 34 * 5).map((_, i) => {
      const x = i % 70, y = Math.floor(i / 70) % 34, z = Math.floor(i / 70 / 34);
      return !voxels.some(([a, b, c]) =>
        a === x && b === y && c === z || gap(a, x) ** 2 + gap(b, y) ** 2 + gap(c, z) ** 2 < clearance ** 2
      );
    });
    assert.ok(expected.includes(0) && expected.includes(1));
    assertSameVoxels(freeVoxelsOf(airspace.live), expected, `at a clearance of ${clearance}`);
  }
});
