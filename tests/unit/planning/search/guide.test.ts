import assert from "node:assert/strict";
import { decodeGraph, encodeGraph } from "../../../../src/graph/graph-file.ts";
import { LANDMARK_COUNT, stepOf } from "../../../../src/graph/landmarks.ts";
import { MOST_SHORT_LEGS } from "../../../../src/planning/refine/deviations.ts";
import { Random } from "../../../../src/support/random.ts";
import { runToEnd } from "../../../../src/support/sliced.ts";
import { airspaceOf, jobOf, plan, workspaceIn } from "../../../helpers/plan-jobs.ts";
import { findViolation } from "../../../helpers/voxel-oracle.ts";
import { graphOf, makeWorld, worldOfBoxes } from "../../../helpers/worlds.ts";

const SIZE = [60, 60, 3];

/** Walls across the map leave a gap at alternate ends. Posts stand everywhere, and make many cells. */
const isPost = ([x, y, z]) => x % 3 === 1 && y % 2 === 1 && (x * 7 + y * 5 + z * 4) % 11 < 6;
const isWall = ([x, y]) => y % 12 === 11 && y < 59 && (y % 24 === 11 ? x < 54 : x >= 6);
const worldOf = (isOccupied) => makeWorld(SIZE, (...voxel) => isOccupied(voxel.flat()));
const isMaze = (voxel) => isWall(voxel) || isPost(voxel);
const world = worldOf(isMaze), graph = graphOf(world), { landmarks, ...unguided } = graph;
const REQUESTS = [
  { start: [2.5, 14.5, 0.5], goal: [2.5, 56.5, 2.5] },
  { start: [30.5, 40.5, 1.5], goal: [30.5, 2.5, 1.5] },
  { start: [57.5, 26.5, 0.5], goal: [3.5, 4.5, 0.5] },
];

Deno.test("only a winding map gets landmarks, and they go through its file", () => {
  assert.equal(graphOf(worldOf(isPost)).landmarks, undefined);
  assert.equal(landmarks.length, LANDMARK_COUNT * graph.searchCells.length / 6 + 1);
  assert.deepEqual(decodeGraph(encodeGraph(graph), "maze").landmarks, landmarks);
  assert.equal(decodeGraph(encodeGraph(unguided), "maze").landmarks, undefined);
  const cut = encodeGraph({ ...graph, landmarks: landmarks.subarray(1) });
  assert.throws(() => decodeGraph(cut, "maze"), { code: "invalid_graph", message: /landmark distances/ });
});

Deno.test("a landmark's distances are those of paths planned without it", () => {
  const workspace = workspaceIn(airspaceOf(unguided)), cells = graph.searchCells, count = cells.length / 6;
  const centreOf = (cell) => [0, 1, 2].map((axis) => (cells[6 * cell + axis] + cells[6 * cell + axis + 3]) / 2);
  const start = centreOf(landmarks.findIndex((steps, at) => steps === 0 && at % LANDMARK_COUNT === 0) / LANDMARK_COUNT);
  for (let cell = 5; cell < count; cell += count >> 3) {
    const { length } = plan(workspace, { start, goal: centreOf(cell), maxK: 8 });
    const stored = landmarks[LANDMARK_COUNT * cell] * stepOf(landmarks);
    assert.ok(Math.abs(stored - length) <= 0.04 * length + 0.5, `${stored} against ${length}`);
  }
});

/** Of the first searches, in all. */
function expansionsIn(airspace, limits = {}) {
  const workspace = workspaceIn(airspace);
  return REQUESTS.reduce((sum, request) => {
    plan(workspace, { ...request, ...limits, maxK: 1 });
    return sum + workspace.search.expansions;
  }, 0);
}

Deno.test("the guide saves half of the search, also among live obstacles and inside a fence", () => {
  const mast = { cylinder: { centre: [20, 30], radius: 3, minZ: 0, maxZ: 3 } };
  const fence = [[0.2, 0.2], [59.8, 1.2], [58.8, 59.8], [0.2, 58.8]];
  const [guided, plain] = [graph, unguided].map((built) => {
    const airspace = airspaceOf(built, 4096), asBuilt = expansionsIn(airspace);
    runToEnd(runToEnd(airspace.prepare({ revision: 1, remove: [], add: [["mast", mast]] })));
    const amongObstacles = expansionsIn(airspace);
    runToEnd(airspace.fenceIn(fence));
    return [asBuilt, amongObstacles, expansionsIn(airspace, { fence })];
  });
  guided.forEach((count, i) => assert.ok(2 * count < plain[i], `${guided} against ${plain}`));
});

Deno.test("whatever the landmarks hold, every goal is reached by a safe path", () => {
  const random = new Random(1);
  const damages = [
    () => 0,
    () => 65535,
    () => random.integer(0, 65535),
    (steps) => 65535 - steps,
    (_, at) => at % 2 * 65535,
  ];
  for (const damage of damages) {
    const workspace = workspaceIn(airspaceOf({ ...graph, landmarks: landmarks.map(damage) }));
    for (const request of REQUESTS) {
      assert.ok(!findViolation(world, plan(workspace, { ...request, maxK: 4 }).waypoints));
    }
  }
});

Deno.test("a long route ends as short with the guide as without, and the same if its candidates are interrupted", () => {
  const [guided, plain] = [graph, unguided].map((built) => workspaceIn(airspaceOf(built)));
  const request = { ...REQUESTS[0], maxK: 60 }, { length, waypoints } = plan(guided, request);
  assert.ok(waypoints.length - 1 > MOST_SHORT_LEGS);
  assert.ok(Math.abs(length / plan(plain, request).length - 1) < 0.003);
  const job = jobOf(guided, request);
  for (let slice = 1, next = 8; !job.stop; slice++) {
    job.advance(guided);
    if (slice === next) job.release(), next = Math.ceil(1.5 * next);
  }
  assert.deepEqual(job.result().waypoints, waypoints);
});

Deno.test("a search goes toward a landmark rather than away from it", () => {
  const cells = graph.searchCells, first = landmarks.map((_, at, all) => all[at - at % LANDMARK_COUNT]);
  // Eight copies of the first landmark. The last number is the step.
  const { search, constraints } = workspaceIn(airspaceOf({ ...graph, landmarks: first }));
  const cell = first.indexOf(0) / LANDMARK_COUNT;
  const [landmark, middle] = [[0, 1, 2].map((axis) => cells[6 * cell + axis] + 0.5), [30.5, 28.5, 0.5]]
    .map((point) => ({ point, cells: constraints.cellsAt(point) }));
  assert.deepEqual([search.isBetterBackward(middle, landmark), search.isBetterBackward(landmark, middle)], [
    false,
    true,
  ]);
});

Deno.test("with no guide, a search starts from the end that is nearer to the obstacle between them", () => {
  const { search, constraints } = workspaceIn(airspaceOf(graphOf(worldOfBoxes([40, 20, 2], [[30, 4, 0, 31, 16, 2]]))));
  const [far, near] = [[2, 10, 1], [34, 10, 1]].map((point) => ({ point, cells: constraints.cellsAt(point) }));
  assert.deepEqual([search.isBetterBackward(far, near), search.isBetterBackward(near, far)], [true, false]);
});
