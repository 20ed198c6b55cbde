import assert from "node:assert/strict";
import { stateAt } from "../../helpers/flight-oracle.ts";
import { gapTo, leastGap, leastOf, plannerFor, pointsOn, worldOf } from "../../helpers/margins.ts";

const CORNER = worldOf([30, 30, 4], [[0, 24, 6, 30, 0, 4]]), ROUND = { start: [2, 3, 2], goal: [27, 28, 2] };
const corner = await plannerFor(CORNER, { clearance: 0.5 });

/** A wall across the middle, with doors from one y to another. */
function wallWith(...doors) {
  const ends = [0, ...doors.flat(), 20];
  return worldOf([20, 20, 3], doors.concat([[]]).map((_, i) => [9.5, 10.5, ends[2 * i], ends[2 * i + 1], 0, 3]));
}
const ACROSS = { start: [2, 4, 1.5], goal: [18, 4, 1.5] }, VEHICLE = { maxSpeed: 4, maxAcceleration: 3 };
const crossing = (answer) => pointsOn(answer).find(([x]) => x >= 10)[1];

function assertNear(actual, expected, tolerance) {
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not within ${tolerance} of ${expected}`);
}

function assertAtLeast(actual, least) {
  assert.ok(actual >= least - 1e-6, `${actual} is less than ${least}`);
}

Deno.test("a path keeps its margin round a corner, and is hardly longer than the arc that does", () => {
  const plan = corner.plan({ ...ROUND, margin: 1.5 }), radius = 2, reach = Math.hypot(22, 3);
  assertAtLeast(leastGap(CORNER, plan), radius);
  assertNear(plan.leastDistance, leastGap(CORNER, plan), 0.002);
  const bend = Math.PI / 2 - 2 * Math.atan2(3, 22) + 2 * Math.asin(radius / reach);
  assertNear(plan.length, 2 * Math.sqrt(reach ** 2 - radius ** 2) + radius * bend, 0.4);
  assert.equal(plan.stop, "converged");
  assert.ok(plan.lowerBound <= corner.plan(ROUND).length + 1e-9);
});

Deno.test("a margin of 0 adds the least distance, and changes nothing else", () => {
  const { leastDistance, ...rest } = corner.plan({ ...ROUND, margin: 0 });
  assert.deepEqual(rest, corner.plan(ROUND));
  assertNear(leastDistance, leastGap(CORNER, rest), 0.002);
  const { leastDistance: flown, ...trajectory } = corner.trajectory({ ...ROUND, ...VEHICLE, margin: 0 });
  assert.deepEqual(trajectory, corner.trajectory({ ...ROUND, ...VEHICLE }));
  assertNear(flown, leastGap(CORNER, trajectory) - 0.005, 0.005);
  assert.equal(corner.plan({ start: [2, 3, 2], goal: [20, 3, 2], margin: 1 }).stop, "optimal");
});

Deno.test("a margin gives way in the middle of a door, and only there", async () => {
  const world = wallWith([9, 10.5]), planner = await plannerFor(world, { clearance: 0.25 });
  const request = { ...ACROSS, margin: 1 }, isAway = ([x, y]) => Math.hypot(x - 10, y - 9.75) > 2;
  for (const answer of [planner.plan(request), planner.trajectory({ ...request, ...VEHICLE })]) {
    assertNear(crossing(answer), 9.75, 0.08);
    assertAtLeast(answer.leastDistance, 0.67);
    assertAtLeast(leastGap(world, answer, isAway), answer.pieces ? 1.15 : 1.25);
  }
});

Deno.test("a wide door is preferred to a narrow one, unless it is far out of the way", async () => {
  const request = { ...ACROSS, margin: 1 }, near = wallWith([3.5, 4.5], [8, 11]);
  const planner = await plannerFor(near, { clearance: 0.25 });
  assertNear(crossing(planner.plan(ACROSS)), 4, 0.5);
  assertAtLeast(leastGap(near, planner.plan(request)), 1.25);
  assertAtLeast(leastGap(near, planner.trajectory({ ...request, ...VEHICLE })), 1.24);
  const far = await plannerFor(wallWith([3.5, 4.5], [16.5, 19.5]), { clearance: 0.25 });
  assertNear(crossing(far.plan(request)), 4, 0.05);
});

Deno.test("the ends and via points stay, however near a wall, and the margin is regained within twice its width", () => {
  const start = [2, 5.5, 2], via = [[12, 5.25, 2]], goal = [24.5, 28, 2], fixed = [start, ...via, goal];
  const plan = corner.plan({ start, via, goal, margin: 1 });
  assert.deepEqual(plan.waypoints.filter((point) => fixed.some((at) => at.join() === point.join())), fixed);
  const isAway = ([x, y]) => fixed.every((at) => Math.hypot(x - at[0], y - at[1]) > 2.05);
  assertAtLeast(leastGap(CORNER, plan, isAway), 1.5);
  assert.equal(plan.leastDistance, 0.5);
});

Deno.test("a margin keeps within minZ and maxZ, and counts what lies beyond them", async () => {
  const world = worldOf([20, 20, 8], [[8, 12, 7, 13, 0, 2]]), planner = await plannerFor(world, {});
  for (const limits of [{ minZ: 2.5, maxZ: 2.5 }, { minZ: 2.25, maxZ: 6 }]) {
    const request = { start: [1, 9, 2.5], goal: [19, 9, 2.5], margin: 1.5, ...limits };
    for (const answer of [planner.plan(request), planner.trajectory({ ...request, ...VEHICLE })]) {
      assertAtLeast(leastGap(world, answer), 1.49);
      assert.ok(pointsOn(answer).every(([, , z]) => z >= limits.minZ - 1e-6 && z <= limits.maxZ + 1e-6));
    }
  }
});

Deno.test("a margin is kept from the fence, from keep-outs and from what scans find", async () => {
  const planner = await plannerFor(worldOf([30, 30, 4], []), { clearance: 0.3 }), request = { ...ROUND, margin: 1 };
  const fence = [[0, 0], [30, 0], [30, 30], [24, 30], [24, 6], [0, 6]];
  assertAtLeast(leastGap(CORNER, planner.plan({ ...request, fence })), 1);
  assertAtLeast(leastGap(CORNER, planner.trajectory({ ...request, ...VEHICLE, fence })), 0.99);

  const shapes = [
    [{ cylinder: { centre: [15, 15], radius: 3 } }, ([x, y]) => Math.hypot(x - 15, y - 15) - 3],
    [{ prism: { polygon: [[15, 10], [20, 15], [15, 20], [10, 15]] } }, ([x, y]) => {
      const [u, v] = [x + y - 30, x - y].map((at) => Math.max(Math.abs(at) - 5, 0) / Math.SQRT2);
      return Math.hypot(u, v);
    }],
    [{ prism: { polygon: [[-9, -9], [40, -9], [40, 40], [-9, 40]], maxZ: 0.5 } }, ([, , z]) => z - 0.5],
  ];
  for (const [shape, gapAt] of shapes) {
    planner.updateObstacles({ set: [{ id: "it", ...shape }] });
    const plan = planner.plan(request), least = leastOf(pointsOn(plan), gapAt);
    assertAtLeast(least, 1.3);
    assertNear(plan.leastDistance, least, 0.002);
  }
  planner.updateObstacles({ remove: ["it"] });

  planner.addScan({ sensor: [2, 3, 2], range: 30, points: Float32Array.of(12.6, 12.6, 0.1) });
  const plan = planner.plan(request), least = leastGap(worldOf([], [[14.5, 14.75, 15.5, 15.75, 2, 2.25]]), plan);
  assertAtLeast(least, 1.3);
  assertNear(plan.leastDistance, least, 0.002);
});

Deno.test("a previous path keeps its side, with the margin", async () => {
  const world = worldOf([20, 20, 3], [[8, 12, 8, 12, 0, 3]]), planner = await plannerFor(world, {});
  const request = { start: [1, 9.9, 1], goal: [19, 9.9, 1], margin: 1 };
  const previous = [request.start, [8, 12.1, 1], [12, 12.1, 1], request.goal];
  assert.ok(crossing(planner.plan(request)) < 8);
  const steady = planner.plan({ ...request, previous });
  assert.ok(crossing(steady) > 12);
  assertAtLeast(leastGap(world, steady), 1);
  assert.ok(crossing(planner.plan({ ...request, previous, switchMargin: 0 })) < 8);
});

Deno.test("a trajectory keeps its margin, also after a join, and takes it up from one that lacks it", () => {
  const request = { goal: ROUND.goal, ...VEHICLE, margin: 1.5 }, first = corner.trajectory({ ...request, ...ROUND });
  assertAtLeast(leastGap(CORNER, first), 1.99);
  assertNear(first.leastDistance, leastGap(CORNER, first) - 0.005, 0.005);
  const again = corner.trajectory({ ...request, join: { pieces: first.pieces, time: 2 } });
  assertAtLeast(leastGap(CORNER, again), 1.99);
  assertAtLeast(first.duration - 2, again.duration);

  const hugging = corner.trajectory({ ...ROUND, ...VEHICLE });
  assert.ok(leastGap(CORNER, hugging) < 0.8 && gapTo(CORNER, stateAt(hugging, 1.5)[0]) > 2.5);
  assertAtLeast(leastGap(CORNER, corner.trajectory({ ...request, join: { pieces: hugging.pieces, time: 1.5 } })), 1.99);
});

Deno.test("a vehicle that is too fast to keep the margin still gets a trajectory, and regains it", () => {
  const request = { start: [3, 3.5, 2], startVelocity: [1, 3, 0], goal: ROUND.goal, ...VEHICLE, margin: 1.5 };
  const trajectory = corner.trajectory(request);
  assertAtLeast(leastGap(CORNER, trajectory), 0.5);
  assertAtLeast(leastGap(CORNER, trajectory, ([x]) => x > 14), 1.95);
});

Deno.test("a mission keeps its plan's margin", async () => {
  const planner = await plannerFor(CORNER, { clearance: 0.5, resolution: 0.5 });
  const { bytes } = planner.exportMission({ ...ROUND, margin: 1, format: "csv" });
  const rows = new TextDecoder().decode(bytes).trim().split("\n").slice(1);
  assertAtLeast(leastGap(CORNER, { waypoints: rows.map((row) => row.split(",").slice(0, 3).map(Number)) }), 1.38);
});

Deno.test("whenever time runs out, the path is safe and its least distance is true", async () => {
  const world = wallWith([3.5, 4.5], [8, 11]), kept = new Set();
  let now = 0;
  const planner = await plannerFor(world, { clearance: 0.25 }, () => now += 0.05);
  for (let budgetMs = 1; budgetMs < 100; budgetMs *= 1.4) {
    const plan = planner.plan({ start: [2, 1, 1.5], goal: [18, 4, 1.5], margin: 1, budgetMs });
    assert.ok(planner.validate(plan.waypoints).valid);
    assertAtLeast(leastGap(world, plan), plan.leastDistance);
    assert.ok(plan.stats.totalMs <= budgetMs && (plan.stop === "time" || plan.leastDistance >= 1.25));
    kept.add(plan.leastDistance >= 1.25 ? "whole" : plan.leastDistance > 0.45 ? "door" : "little");
  }
  assert.deepEqual([...kept], ["little", "door", "whole"]);
});

Deno.test("the least distance counts the fence, the way out of a blocked start, and a path that goes nowhere", () => {
  const fence = [[0, 0], [30, 0], [30, 30], [26, 30], [26, 3.5], [0, 3.5]], fenced = { ...ROUND, fence, margin: 0.25 };
  const outside = worldOf([], [[0, 26, 3.5, 30, 0, 4]]);
  for (const answer of [corner.plan(fenced), corner.trajectory({ ...fenced, ...VEHICLE })]) {
    assertNear(answer.leastDistance, leastGap(outside, answer), 0.005);
  }
  const escaping = corner.plan({ start: [2, 5.9, 2], goal: [5, 1, 2], snapRadius: 2, margin: 1 });
  assert.equal(escaping.leastDistance, 0.1);
  assert.equal(corner.plan({ start: [2, 5, 2], goal: [2, 5, 2], margin: 1 }).leastDistance, 1);
});

/** Walls from either side in turn, with the way round each 2 m wide. */
const ZIGZAG = worldOf(
  [62, 8, 2],
  Array.from({ length: 20 }, (_, i) => [3 * i + 2, 3 * i + 2.5, ...i % 2 ? [0, 6] : [2, 8], 0, 2]),
);

Deno.test("a long path gets its margin at the start first", async () => {
  let now = 0;
  const planner = await plannerFor(ZIGZAG, {}, () => now += 0.05), states = new Set();
  for (let budgetMs = 4; !states.has("whole"); budgetMs *= 1.3) {
    const plan = planner.plan({ start: [1, 7, 1], goal: [61, 1, 1], margin: 0.5, budgetMs });
    states.add(plan.leastDistance > 0.2 ? "whole" : leastGap(ZIGZAG, plan, ([x]) => x < 15) > 0.2 ? "start" : "none");
  }
  assert.deepEqual([...states], ["none", "start", "whole"]);
});

Deno.test("a margin that there is no time for does not leave a trajectory stopping at each corner", async () => {
  let now = 0;
  const planner = await plannerFor(ZIGZAG, {}, () => now += 0.05);
  const request = { start: [1, 7, 1], goal: [19, 7, 1], ...VEHICLE };
  for (const budgetMs of [20, 30, 45, 70]) {
    const [plain, wide] = [0, 0.5].map((margin) => planner.trajectory({ ...request, margin, budgetMs }).duration);
    assert.ok(wide < 1.4 * plain, `${wide} s for ${plain} s, after ${budgetMs} ms`);
  }
});

Deno.test("a margin does not delay the first answer to a join", async () => {
  let now = 0;
  const planner = await plannerFor(ZIGZAG, {}, () => now += 0.05), request = { goal: [19, 7, 1], ...VEHICLE };
  const join = { pieces: planner.trajectory({ ...request, start: [1, 7, 1] }).pieces, time: 0.5 };
  const [plain, wide] = [0, 0.5].map((margin) => planner.trajectory({ ...request, join, margin, budgetMs: 20 }));
  assertNear(wide.stats.firstMs, plain.stats.firstMs, 0.2);
});

Deno.test("a margin that is negative, or given with one of the paper's methods, is refused", () => {
  assert.throws(() => corner.plan({ ...ROUND, margin: -1 }), /margin must be/);
  assert.throws(
    () => corner.plan({ ...ROUND, margin: 1, method: "theta-star" }),
    /margin works with the method ksp-socp/,
  );
});
