import assert from "node:assert/strict";
import { Planner } from "../../../mod.ts";
import { Random } from "../../../src/support/random.ts";
import { findFault, samplesOf, stateAt } from "../../helpers/flight-oracle.ts";
import { gap, indexOf, voxelsOf } from "../../helpers/voxel-oracle.ts";
import { graphOf, worldOfBoxes } from "../../helpers/worlds.ts";

const SIZE = [48, 20, 7], CLEARANCE = 1.5, RANGE = 12;
const EMPTY = graphOf(worldOfBoxes(SIZE, [], { clearance: CLEARANCE }));
const REQUEST = { maxSpeed: 6, maxAcceleration: 4, maxJerk: 15, budgetMs: 30_000, maxK: 2, stopWithinSeen: true };
const START = [2.3, 10.2, 3.4], GOAL = [45, 10, 3.5];

const toVoxel = (point, voxel) =>
  gap(point, point.map((at, axis) => Math.min(Math.max(at, voxel[axis]), voxel[axis] + 1)));

/** Marches rays in the directions that `sees` passes. Gives their ends, and notes the voxels near them in `looked`. */
function scanOf(world, sensor, looked, sees = () => true, rays = 5000) {
  const points = [];
  for (let i = 0; i < rays; i++) {
    const z = 1 - (2 * i + 1) / rays, level = Math.sqrt(1 - z * z), angle = 2.399963 * i + sensor[0];
    const way = [level * Math.cos(angle), level * Math.sin(angle), z];
    let reach = 0;
    for (; sees(way) && reach <= RANGE + 1; reach += 0.2) {
      const x = Math.floor(sensor[0] + reach * way[0]), y = Math.floor(sensor[1] + reach * way[1]);
      const height = Math.floor(sensor[2] + reach * z);
      if (x < 0 || y < 0 || height < 0 || x >= SIZE[0] || y >= SIZE[1] || height >= SIZE[2]) reach = 2 * RANGE;
      else if (world.occupied[indexOf(world, [x, y, height])]) break;
      else if (reach <= RANGE + 0.1) looked[indexOf(world, [x, y, height])] = 1;
    }
    points.push(...way.map((part) => part * reach));
  }
  return { sensor, points, range: RANGE };
}

/** The least distance from a trajectory to the voxels that no ray has crossed, other than those that `isExempt` passes. */
function roomFromUnseen(world, looked, trajectory, isExempt) {
  const unseen = voxelsOf(world).filter((voxel, i) => !looked[i] && !isExempt(voxel));
  let least = Infinity;
  for (const { state: [point] } of samplesOf(trajectory, 4)) {
    for (const voxel of unseen) if (Math.abs(voxel[0] - point[0]) < 3) least = Math.min(least, toVoxel(point, voxel));
  }
  return least;
}

Deno.test("a flight through an unmapped wood arrives, and each trajectory keeps clear of all that is unseen", () => {
  let shortened = 0, tight = 0;
  for (const seed of [1, 2]) {
    const random = new Random(seed), trees = [10, 17, 24, 31, 38].map((x) => [x, random.integer(6, 12)]);
    const world = worldOfBoxes(SIZE, trees.map(([x, y]) => [x, y, 0, x + 2, y + 2, 7]), {
      clearance: CLEARANCE - 0.05,
    });
    const planner = new Planner(EMPTY), looked = new Uint8Array(world.occupied.length);
    let request = { ...REQUEST, start: START, goal: GOAL }, position = START, trajectory;
    for (let replans = 0; replans === 0 || trajectory.partial; replans++) {
      assert.ok(replans < 40, `seed ${seed} stalls at ${position}`);
      planner.addScan(scanOf(world, position, looked));
      trajectory = planner.trajectory(request);
      assert.equal(findFault({ ...world, clearance: 0 }, request, trajectory), null);
      const room = roomFromUnseen(world, looked, trajectory, (voxel) => toVoxel(position, voxel) <= CLEARANCE - 0.05);
      assert.ok(room >= CLEARANCE - 0.051, `seed ${seed}: ${room} m from the unseen`);
      if (trajectory.partial) shortened++;
      const isTree = (voxel) => world.occupied[indexOf(world, voxel)];
      if (roomFromUnseen(world, looked, trajectory, isTree) < CLEARANCE + 1.5) tight++;
      request = {
        ...REQUEST,
        goal: GOAL,
        join: { pieces: trajectory.pieces, time: Math.min(0.8, trajectory.duration) },
      };
      [position] = stateAt(trajectory, request.join.time);
    }
  }
  assert.ok(shortened >= 12 && tight >= 6, `${shortened} ended short, and ${tight} came near the unseen`);
});

Deno.test("with nothing seen a vehicle at rest stays, and a moving one is told that it cannot stop", () => {
  const planner = new Planner(EMPTY), request = { ...REQUEST, start: START, goal: GOAL };
  const { partial, length } = planner.trajectory(request);
  assert.ok(partial && length < 1);
  assert.throws(() => planner.trajectory({ ...request, startVelocity: [5, 0, 0] }), /stop within the space that scans/);
  assert.equal(planner.trajectory({ ...request, stopWithinSeen: false }).partial, undefined);
});

Deno.test("a camera's blind sides count as seen within its least range where it set out, and nowhere else", () => {
  const world = worldOfBoxes(SIZE, []), looked = new Uint8Array(world.occupied.length);
  const fly = (minRange, goal, replans) => {
    const planner = new Planner(EMPTY);
    let start = START;
    for (let i = 0; i < replans; i++) {
      planner.addScan({ ...scanOf(world, start, looked, ([x]) => x > 0.8, 12_000), minRange });
      start = planner.trajectory({ ...REQUEST, start, goal }).pieces.at(-1).points.at(-1);
    }
    return gap(start, START);
  };
  assert.ok(fly(0, GOAL, 2) < 1);
  assert.ok(fly(3.5, GOAL, 2) > RANGE);
  assert.ok(fly(3.5, [START[0], 19, START[2]], 6) < 3.5);
});
