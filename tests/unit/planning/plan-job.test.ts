import assert from "node:assert/strict";
import { Planner } from "../../../src/library/planner.ts";
import { Random } from "../../../src/support/random.ts";
import { findViolation } from "../../helpers/voxel-oracle.ts";
import { graphOf, makeWorld, serpentine } from "../../helpers/worlds.ts";
import { forEachReachable, jobOf, plan, workspaceIn, workspaceOf } from "../../helpers/plan-jobs.ts";

const PILLARS = makeWorld([30, 30, 6], (x, y, z) => x % 3 === 1 && (x + y) % 4 < 3 && z <= (x * y + 3) % 7);
const ACROSS = { start: [0.5, 0.5, 0.5], goal: [29.5, 27.5, 0.5] };
const MAZE = serpentine(200, 4, 3), THROUGH = { start: [0.5, 0.5, 0.5], goal: [400.5, 0.5, 2.5] };

/** Plans with a clock that moves on by a millisecond whenever it is read. */
function planTicking(graph, request) {
  let now = 0;
  return new Planner(graph, { clock: () => now++ }).plan(request);
}

/** Plans while giving the workspace up at random slices, to a job that is itself dropped halfway. */
function planInterrupted(workspace, request, random) {
  const job = jobOf(workspace, request);
  for (let patience = 4; !job.stop; patience *= 1.2) {
    for (let slices = random.integer(1, Math.floor(patience)); slices > 0 && !job.stop; slices--) {
      job.advance(workspace);
    }
    job.release();
    assert.equal(job.holdsWorkspace, false);
    const other = jobOf(workspace, { start: request.goal, goal: request.start });
    for (let slices = random.integer(0, 40); slices > 0 && !other.stop; slices--) other.advance(workspace);
    other.release();
  }
  return job.result();
}

Deno.test("the same maxK gives the same plan, whatever ran before and however the job was interrupted", () => {
  const random = new Random(1);
  forEachReachable({ seed: 6, worlds: 60, maxSide: 14, withClearance: false }, ({ workspace, request }) => {
    const query = { ...request, maxK: random.integer(1, 50) }, expected = plan(workspaceIn(workspace.airspace), query);
    assert.deepEqual(plan(workspace, query), expected);
    assert.deepEqual(planInterrupted(workspace, query, random), expected);
  });
});

Deno.test("a release at any one slice leaves the plan as it was", () => {
  for (const [world, request, stride] of [[PILLARS, { ...ACROSS, maxK: 12 }, 1], [MAZE, { ...THROUGH, maxK: 3 }, 7]]) {
    const workspace = workspaceOf(world), expected = plan(workspace, request);
    for (let slices = 1, hasEnded = false; !hasEnded; slices += stride) {
      const job = jobOf(workspace, request);
      for (let i = 0; i < slices && !job.stop; i++) job.advance(workspace);
      hasEnded = job.stop !== null;
      job.release();
      while (!job.stop) job.advance(workspace);
      assert.deepEqual(job.result(), expected);
    }
  }
});

Deno.test("every deadline is met, with budget_exhausted at first and then with ever shorter safe paths", () => {
  for (const [world, request, stride] of [[PILLARS, ACROSS, 1], [MAZE, THROUGH, 9]]) {
    const graph = graphOf(world), lengths = [];
    assert.throws(() => planTicking(graph, { ...request, budgetMs: 1 }), { code: "budget_exhausted" });
    for (let budgetMs = 2; budgetMs < 60 * stride; budgetMs += stride) {
      try {
        const { waypoints, length, stop, stats } = planTicking(graph, { ...request, budgetMs });
        // Time passes only when the clock is read, which ending a turn and making the reply do a few more times.
        assert.ok(stats.firstMs <= stats.totalMs && stats.totalMs <= budgetMs + 4);
        assert.equal(stop, "time");
        assert.equal(findViolation(world, waypoints), null);
        assert.ok(length <= (lengths.at(-1) ?? Infinity));
        lengths.push(length);
      } catch (error) {
        if (error.code !== "budget_exhausted" || lengths.length > 0) throw error;
      }
    }
    // The maze has one corridor, so its first path leaves nothing to gain.
    assert.ok(world === MAZE ? lengths.length > 0 : lengths.at(-1) < lengths[0]);
  }
});

Deno.test("no slice walks or checks more than a small part of a route with thousands of bends", () => {
  const workspace = workspaceOf(serpentine(2000)), { walker, airspace: { live: space } } = workspace;
  let calls = 0, most = 0;
  for (const [owner, name] of [[walker, "walk"], [space, "forEachCell"]]) {
    const original = owner[name].bind(owner);
    owner[name] = (...parameters) => (calls++, original(...parameters));
  }
  const job = jobOf(workspace, { start: [0.5, 0.5, 0.5], goal: [4000.5, 3.5, 0.5], maxK: 9 });
  for (; !job.stop; calls = 0) {
    job.advance(workspace);
    most = Math.max(most, calls);
  }
  assert.equal(job.best.length, 4002);
  assert.ok(most < 600, `${most} calls in one slice`);
});

Deno.test("a job stops with max_k after exactly that many candidates", () => {
  for (const maxK of [1, 2, 17]) {
    const { stop, stats } = plan(workspaceOf(PILLARS), { ...ACROSS, maxK });
    assert.deepEqual([stop, stats.k], ["max_k", maxK]);
  }
});

Deno.test("a job stops with converged when candidates stop gaining, and with memory when its pool fills first", () => {
  const workspace = workspaceOf(PILLARS), converged = plan(workspace, ACROSS), cramped = plan(workspace, ACROSS, 5);
  assert.deepEqual([converged.stop, cramped.stop], ["converged", "memory"]);
  assert.ok(converged.lowerBound < converged.length && cramped.stats.k < converged.stats.k);
  assert.equal(findViolation(PILLARS, cramped.waypoints), null);
});

Deno.test("a path that fails the final check is never a result", () => {
  // The search believes that every line is clear.
  const workspace = workspaceOf(PILLARS), job = jobOf(workspace, ACROSS);
  workspace.walker.walk = (cell, target) => target < 0 ? cell : target;
  while (!job.stop) job.advance(workspace);
  assert.ok(job.rejected > 0);
  assert.throws(() => job.result(), { code: "internal" });
});

Deno.test("a malformed request is refused, and the planner goes on working", () => {
  const planner = new Planner(graphOf(PILLARS), { clock: () => 0 });
  for (const wrong of [{ start: [1, 2] }, { goal: [1, NaN, 1] }, { budgetMs: 0 }, { maxK: 1.5 }, { speed: 3 }]) {
    assert.throws(() => planner.plan({ ...ACROSS, ...wrong }), { code: "invalid_request" });
  }
  assert.equal(planner.plan({ ...ACROSS, maxK: 1 }).stop, "max_k");
});
