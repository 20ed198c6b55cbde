import assert from "node:assert/strict";
import { toVoxels } from "../../../../src/geometry/grid-frame.ts";
import { Planner } from "../../../../src/library/planner.ts";
import { fanAbout, FEW_DIRECTIONS, MANY_DIRECTIONS } from "../../../../src/planning/refine/bound-directions.ts";
import { PlanJob } from "../../../../src/planning/plan-job.ts";
import { Constraints } from "../../../../src/planning/search/constraints.ts";
import { WITHOUT_PLANE_BOUND } from "../../../../src/planning/search/tuning.ts";
import { forEachReachable, plan, workspaceOf } from "../../../helpers/plan-jobs.ts";
import { graphOf, serpentine, worldOfBoxes } from "../../../helpers/worlds.ts";
import { visibilityGraphLength } from "../visibility-graph.ts";

/** In metres. The flood may go far past `known`, so that no cap hides a bound that is too high. */
function boundsOf({ airspace, planes }, request, known) {
  const constraints = new Constraints(airspace.live, request), { frame } = airspace.live;
  const [start, goal] = [request.start, request.goal].map((metres) => toVoxels(frame, metres))
    .map((point) => ({ point, cells: constraints.cellsAt(point) }));
  const fan = fanAbout(goal.point.map((at, axis) => at - start.point[axis]), 1.2);
  return [FEW_DIRECTIONS, MANY_DIRECTIONS, fan].map((directions) => {
    planes.begin(constraints, start, goal, 2 * known / frame.resolution + 1e-3, {
      directions,
      usesDetours: directions === fan,
      levels: 1e5,
    });
    while (planes.advance());
    return planes.bound * frame.resolution;
  });
}

Deno.test("no path of a visibility graph is under the planes' bound, and few are far over it", () => {
  const gaps = [];
  forEachReachable({ seed: 21, worlds: 60, maxSide: 6 }, ({ world, workspace, request }) => {
    const known = visibilityGraphLength(world, request.start, request.goal, 2);
    const bound = Math.max(...boundsOf(workspace, request, known));
    assert.ok(bound <= known + 1e-6 * world.resolution, `${bound} is over ${known}`);
    if (known > 0) gaps.push(known / bound - 1);
  });
  assert.ok(gaps.filter((gap) => gap > 0.05).length < 0.05 * gaps.length);
});

Deno.test("no path costs less than the planes' bound, with a climb weight and limits on height too", () => {
  forEachReachable({ seed: 22, worlds: 60, maxSide: 14 }, ({ world, workspace, request }) => {
    const heights = [request.start[2], request.goal[2]];
    for (const limits of [{}, { climbWeight: 7 }, { minZ: Math.min(...heights), maxZ: Math.max(...heights) }]) {
      let cost;
      try {
        ({ cost } = plan(workspace, { ...request, ...limits, maxK: 12 }));
      } catch (error) {
        if ("minZ" in limits && /unreachable|blocked/.test(error.code)) continue;
        throw error;
      }
      const bound = Math.max(...boundsOf(workspace, { ...request, ...limits }, cost));
      assert.ok(bound <= cost + 1e-6 * world.resolution, `${bound} is over ${cost} with ${JSON.stringify(limits)}`);
    }
  });
});

Deno.test("tightening the bound changes no path", () => {
  forEachReachable({ seed: 23, worlds: 30, maxSide: 10 }, ({ workspace, request }) => {
    const without = plan(workspace, { ...request, tuning: WITHOUT_PLANE_BOUND }), tight = plan(workspace, request);
    assert.deepEqual(tight.waypoints, without.waypoints);
    assert.ok(tight.lowerBound >= without.lowerBound);
  });
});

const MAZE = { start: [0, 1, 1], goal: [41, 1, 1] };

Deno.test("a converged path through a maze is proven to within 3%", () => {
  const { length, lowerBound, stop } = plan(workspaceOf(serpentine(20, 12, 3)), MAZE);
  assert.equal(stop, "converged");
  assert.ok(length > 200 && length < 1.03 * lowerBound, `${length} and ${lowerBound}`);
});

Deno.test("a path that is slow to converge gets its bound late in the budget, unless that is short", () => {
  const workspace = workspaceOf(serpentine(20, 12, 3));
  const gapAfter40Candidates = (budgetMs, share) => {
    let now = 0;
    const job = new PlanJob(workspace.airspace, { ...MAZE, budgetMs }, () => now);
    while (!job.best || job.result().stats.k < 40) {
      job.advance(workspace);
      if (job.best && job.result().stats.k >= 5) now = share * budgetMs;
    }
    const { length, lowerBound, stop } = job.result();
    assert.equal(stop, "time");
    return length / lowerBound - 1;
  };
  assert.ok(gapAfter40Candidates(50, 0.6) < 0.1);
  assert.ok(gapAfter40Candidates(50, 0.3) > 1);
  assert.ok(gapAfter40Candidates(20, 0.9) > 1);
});

Deno.test("a converged path says so, though the deadline comes while its bound is tightened", () => {
  const workspace = workspaceOf(serpentine(20, 12, 3));
  const job = new PlanJob(workspace.airspace, { ...MAZE, budgetMs: 1 }, () => 0);
  while (!job.best || job.result().stop === "time") job.advance(workspace);
  assert.deepEqual([job.result().stop, job.stop], ["converged", null]);
});

Deno.test("a flood that fills its memory ends with a true bound", () => {
  const workspace = workspaceOf(serpentine(1500, 4, 1)), request = { start: [0, 1, 0], goal: [3001, 1, 0] };
  const { length } = plan(workspace, { ...request, maxK: 1 }), [few, many] = boundsOf(workspace, request, length);
  assert.ok(few <= length && many < 0.95 * few, `${few} and ${many} of ${length}`);
});

Deno.test("the bound follows live obstacles as they come and go", () => {
  const planner = new Planner(graphOf(worldOfBoxes([40, 20, 4], [])), { clock: () => 0 });
  const request = { start: [0, 0, 2], goal: [40, 20, 2] };
  const walls = [[10, 0, 16], [29, 4, 20]].map(([x, low, high]) => ({
    id: `wall-${x}`,
    box: { min: [x, low, 0], max: [x + 1, high, 4] },
  }));
  planner.updateObstacles({ set: walls });
  const shortest = 2 * Math.hypot(10, 16) + 2 + Math.hypot(18, 12), { lowerBound } = planner.plan(request);
  assert.ok(lowerBound <= shortest && lowerBound > 0.97 * shortest, `${lowerBound} and ${shortest}`);
  planner.updateObstacles({ remove: walls.map(({ id }) => id) });
  assert.ok(planner.plan(request).lowerBound <= Math.hypot(40, 20) + 1e-9);
});

Deno.test("maxGap stops a request as soon as the gap is proven, within its limits too", () => {
  const workspace = workspaceOf(serpentine(20, 12, 3));
  const { length, lowerBound, stop, stats } = plan(workspace, { ...MAZE, maxGap: 0.1 });
  assert.deepEqual([stop, stats.k], ["max_gap", 2]);
  assert.ok(length <= 1.1 * lowerBound + 1e-9);
  for (const limits of [{ maxZ: 2 }, { climbWeight: 3 }, { via: [[20.5, 6, 2]] }]) {
    assert.equal(plan(workspace, { ...MAZE, ...limits, maxGap: 0.1 }).stop, "max_gap");
  }
});

Deno.test("a gap that cannot be proven leaves the path and its stop as they were", () => {
  const workspace = workspaceOf(serpentine(20, 12, 3));
  const plain = plan(workspace, MAZE), asked = plan(workspace, { ...MAZE, maxGap: 1e-6 });
  assert.deepEqual([asked.waypoints, asked.stop], [plain.waypoints, "converged"]);
});

Deno.test("a percentage in the place of a share, and maxGap with a paper's method, are refused", () => {
  const planner = new Planner(graphOf(serpentine(20, 12, 3)));
  assert.throws(() => planner.plan({ ...MAZE, maxGap: 5 }), /maxGap.*0\.05 for 5%/);
  assert.throws(() => planner.plan({ ...MAZE, maxGap: 0.1, method: "misocp" }), /maxGap.*ksp-socp only/);
});
