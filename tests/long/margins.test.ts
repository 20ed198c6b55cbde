import assert from "node:assert/strict";
import { linkCells } from "../../src/airspace/free-space.ts";
import { Airspace } from "../../src/airspace/airspace.ts";
import { buildGraph } from "../../mod.ts";
import { makeScheduler } from "../../src/library/make-scheduler.ts";
import { Random } from "../../src/support/random.ts";
import { findFault } from "../helpers/flight-oracle.ts";
import { leastGap, plannerFor, worldOf } from "../helpers/margins.ts";
import { forEachWorld, outcomeOf, plannerOf } from "../helpers/planners.ts";
import { findViolation } from "../helpers/voxel-oracle.ts";
import { randomRequests } from "../helpers/worlds.ts";

const SIZE = [20, 20, 6], VEHICLE = { maxSpeed: 4, maxAcceleration: 3 };

/** Pillars, or blocks at any height, on a grid of 0.25 m. */
function randomBlocks(random, arePillars) {
  const span = (side, longest) => {
    const low = random.integer(0, 4 * side - 1);
    return [low / 4, Math.min((low + random.integer(2, 4 * longest)) / 4, side)];
  };
  const block = () => arePillars ? [span(20, 1.5), span(20, 1.5), 0, 6] : [span(20, 5), span(20, 5), span(6, 5)];
  return worldOf(SIZE, Array.from({ length: 22 }, () => block().flat()));
}

Deno.test("where a build with the clearance and the margin finds a modest way, a margin finds one like it", async () => {
  const random = new Random(19), lengths = [], durations = [];
  for (let round = 0; round < 9 * Number(Deno.env.get("CELLPATH_TEST_SCALE") ?? 1); round++) {
    const world = randomBlocks(random, round % 2), clearance = [0, 0.25, 0.4][round % 3];
    const margin = [0.5, 0.75, 1][random.integer(0, 2)], whole = clearance + margin;
    const planner = await plannerFor(world, { clearance }), oracle = await plannerFor(world, { clearance: whole });
    for (let i = 0; i < 9; i++) {
      const [start, goal] = [0, 17].map((x) => [x + 3 * random.next(), 20 * random.next(), 1 + 4 * random.next()]);
      const request = { start, goal, maxK: 16 }, best = outcomeOf(oracle, request);
      if (best.error || best.length > 1.3 * planner.plan(request).length) continue;
      const plan = planner.plan({ ...request, margin }), least = leastGap(world, plan);
      assert.ok(least >= clearance + 0.97 * margin, `${least} of ${whole} m in round ${round}`);
      assert.ok(plan.leastDistance <= least + 1e-9 && plan.leastDistance > least - 0.012);
      lengths.push(plan.length / best.length);
      if (i % 2) continue;
      const flight = { ...request, ...VEHICLE }, trajectory = planner.trajectory({ ...flight, margin });
      const flown = leastGap(world, trajectory);
      assert.ok(flown >= clearance + 0.93 * margin, `${flown} of ${whole} m in round ${round}`);
      assert.ok(trajectory.leastDistance <= flown + 1e-9 && trajectory.leastDistance > flown - 0.02);
      durations.push(trajectory.duration / oracle.trajectory(flight).duration);
    }
  }
  const mean = (list) => list.reduce((sum, ratio) => sum + ratio) / list.length;
  assert.ok(lengths.length >= 25 && durations.length >= 12, `only ${lengths.length} and ${durations.length} cases`);
  assert.ok(mean(lengths) < 1.01 && Math.max(...lengths) < 1.12, `${mean(lengths)}, up to ${Math.max(...lengths)}`);
  assert.ok(mean(durations) < 1.03, `${mean(durations)}`);
});

Deno.test("in cramped worlds a margin of any size changes no outcome, and paths and trajectories stay safe", () => {
  let paths = 0;
  forEachWorld(24, (world, seed, random) => {
    const planner = plannerOf(world);
    for (const ends of randomRequests(world, seed, 3)) {
      const request = { ...ends, maxK: 4 }, margin = world.resolution * [0.05, 0.7, 2, 300][random.integer(0, 3)];
      const plain = outcomeOf(planner, request), plan = outcomeOf(planner, { ...request, margin });
      assert.equal(plan.error?.code, plain.error?.code);
      if (plan.error) continue;
      assert.equal(findViolation(world, plan.waypoints), null);
      assert.deepEqual([plan.waypoints[0], plan.waypoints.at(-1)], [ends.start, ends.goal]);
      assert.ok(plan.lowerBound <= plain.length + 1e-9);
      if (paths++ % 3) continue;
      const flight = {
        ...request,
        margin,
        maxSpeed: 4 * world.resolution + 0.01,
        maxAcceleration: 3 * world.resolution,
      };
      assert.equal(findFault(world, flight, planner.trajectory(flight)), null);
    }
  });
  assert.ok(paths > 50, `only ${paths} paths`);
});

Deno.test("a keep-out that comes near a job's path, at any moment, gets the margin too", async () => {
  const world = worldOf(SIZE, [[6, 7, 0, 10, 0, 6]]), late = [13, 14, 2, 8.5, 0, 6];
  const graph = await buildGraph(world, { resolution: 0.25, lean: true }),
    after = worldOf(SIZE, [[6, 7, 0, 10, 0, 6], late]);
  const box = { min: [late[0], late[2], late[4]], max: [late[1], late[3], late[5]] };
  const motion = { ...VEHICLE, startVelocity: [0, 0, 0], startAcceleration: [0, 0, 0] };
  let changed = 0;
  for (const vehicle of [{}, motion]) {
    for (const turns of [1, 2, 4, 8, 16, 32, 64]) {
      const airspace = new Airspace({ ...graph }, linkCells(graph.searchCells), 1024), answers = [];
      let now = 0;
      const scheduler = makeScheduler(
        airspace,
        { workspaces: 1, corridors: 1024, spareCells: 1024 },
        () => now += 0.05,
        {
          improved: () => {},
          finished: (_, answer) => answers.push(answer),
          failed: (_, failure) => assert.fail(failure.message),
        },
      );
      scheduler.submit(0, { start: [1, 8, 3], goal: [19, 8, 3], margin: 1, budgetMs: 1e5, ...vehicle }, now);
      for (let turn = 0; turn < turns; turn++) scheduler.takeTurn("everything");
      scheduler.change({ revision: 1, remove: [], add: [["late", { box }]] }, () => {});
      while (!scheduler.isIdle) scheduler.takeTurn("everything");
      if (answers[0].revision === 0) continue;
      changed++;
      assert.ok(answers[0].leastDistance > 0.97, `${answers[0].leastDistance} m after ${turns} turns`);
      if (answers[0].waypoints) assert.ok(leastGap(after, answers[0]) > 0.999);
    }
  }
  assert.ok(changed >= 10, `only ${changed} changes came in time`);
});
