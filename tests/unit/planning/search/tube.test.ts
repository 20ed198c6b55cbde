import assert from "node:assert/strict";
import { findFirstRoute, findNearbyRoute } from "../../../../src/planning/refine/find-route.ts";
import { Constraints } from "../../../../src/planning/search/constraints.ts";
import { PortalCrossing } from "../../../../src/planning/search/portal.ts";
import { OUTSIDE, Tube } from "../../../../src/planning/search/tube.ts";
import { runToEnd } from "../../../../src/support/sliced.ts";
import { plan, workspaceOf } from "../../../helpers/plan-jobs.ts";
import { findViolation } from "../../../helpers/voxel-oracle.ts";
import { makeWorld } from "../../../helpers/worlds.ts";

/** A round tunnel that winds like a screw, so its walls are all steps. */
const axisAt = (x) => [x, 12 + 7 * Math.cos(x / 5), 12 + 7 * Math.sin(x / 5)];
const world = makeWorld([90, 24, 24], (x, y, z) => {
  const [, axisY, axisZ] = axisAt(x + 0.5);
  return Math.hypot(y + 0.5 - axisY, z + 0.5 - axisZ) > 4;
});
const workspace = workspaceOf(world), constraints = new Constraints(workspace.airspace.live);
const REQUESTS = [[1.5, 88.5], [85.5, 10.5], [20.5, 80.5]].map((xs) => ({ start: axisAt(xs[0]), goal: axisAt(xs[1]) }));

Deno.test("a cell's position is where the route last comes within the radius, and the aim lies further along", () => {
  const tube = new Tube(), route = [[0, 0, 0], [20, 0, 0], [20, 0, 0], [20, 40, 0]].map((point) => ({ point }));
  tube.begin(constraints, route, 2);
  const boxes = Uint16Array.of(...[4, 1, 0, 8, 3, 1], ...[4, 3, 0, 8, 5, 1], ...[18, 0, 0, 22, 8, 1]);
  assert.deepEqual([0, 1, 2].map((cell) => tube.locate(boxes, cell, 0)), [0.5, OUTSIDE, 2.25]);
  const crossing = new PortalCrossing(), aims = [];
  crossing.endAt = (...point) => aims.push(point);
  assert.deepEqual([0.25, 0.75, 2.875, 3].map((position) => tube.aim(crossing, position)), [45, 35, 0, 0]);
  assert.deepEqual(aims, [[15, 0, 0], [20, 5, 0], [20, 40, 0], [20, 40, 0]]);
});

Deno.test("a search near a route gives a safe one between the same ends", () => {
  for (const { start, goal } of REQUESTS) {
    const ends = [start, goal].map((point) => ({ point, cells: constraints.cellsAt(point) }));
    const first = runToEnd(findFirstRoute(workspace.use(constraints), ...ends));
    const near = runToEnd(findNearbyRoute(workspace, ...ends, first)), points = near.map(({ point }) => point);
    assert.deepEqual([points[0], points.at(-1)], [start, goal]);
    assert.equal(findViolation(world, points), null);
    assert.ok(constraints.costAlong(near) < constraints.costAlong(first));
  }
});

Deno.test("in a stepped tunnel, four candidates come within 0.1% of forty", () => {
  for (const request of REQUESTS) {
    const [early, late] = [4, 40].map((maxK) => plan(workspace, { ...request, maxK }));
    assert.equal(findViolation(world, early.waypoints), null);
    assert.ok(early.length < 1.001 * late.length, `${early.length} against ${late.length}`);
  }
});
