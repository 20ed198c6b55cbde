// Jobs of every kind go on through real scans that come at random moments, and add and free voxels.
import assert from "node:assert/strict";
import { scanInMap } from "../../src/airspace/sensing/scan.ts";
import { listSensed } from "../../src/airspace/sensing/sensed-list.ts";
import { placeOf } from "../../src/frames/frame.ts";
import { makeScheduler } from "../../src/library/make-scheduler.ts";
import { Random } from "../../src/support/random.ts";
import { runToEnd } from "../../src/support/sliced.ts";
import { unpackPieces } from "../../src/trajectory/request/piece-list.ts";
import { findFault, ZERO } from "../helpers/flight-oracle.ts";
import { airspaceOf } from "../helpers/plan-jobs.ts";
import { findViolation } from "../helpers/voxel-oracle.ts";
import { graphOf, worldOfBoxes } from "../helpers/worlds.ts";

const SCALE = Number(Deno.env.get("CELLPATH_TEST_SCALE") ?? 1), SIZE = [30, 16, 4];
const FENCE = [[0, 0], [30, 0], [30, 16], [4, 16], [0, 12]];

function randomQuery(random) {
  const pointAt = (x) => [x + random.next(), 1 + 10 * random.next(), 4 * random.next()],
    maybe = () => random.next() < 0.4;
  const startVelocity = maybe() ? [random.next(), random.next() - 0.5, 0] : ZERO;
  return {
    start: pointAt(1),
    goal: pointAt(27),
    budgetMs: random.integer(100, 500),
    snapRadius: 2,
    allowPartial: true,
    ...maybe() && { via: [pointAt(14)] },
    ...maybe() && { fence: FENCE },
    ...random.next() < 0.6 && { startVelocity, startAcceleration: ZERO, maxSpeed: 4, maxAcceleration: 3 },
  };
}

Deno.test("every answer is safe in its revision, and none is older than the last scan that was acknowledged", () => {
  const counts = { paths: 0, trajectories: 0, escapes: 0, partial: 0 };
  for (let seed = 0; seed < 12 * SCALE; seed++) {
    const random = new Random(seed), queries = [0, 1, 2].map(() => randomQuery(random));
    const trees = Array.from({ length: 10 }, () => [random.integer(4, 24), random.integer(0, 14)])
      .map(([x, y]) => [x, y, 0, x + 1, y + 2, 4]);
    const graph = graphOf(worldOfBoxes(SIZE, trees)), airspace = airspaceOf(graph, 8192), answers = [];
    const worlds = [worldOfBoxes(SIZE, trees)];
    let now = 0, ended = 0, isScanning = false;
    const hear = (id, answer) => answers.push({ id, answer, acknowledged: worlds.length - 1 });
    const scheduler = makeScheduler(airspace, { workspaces: 2, corridors: 16_384 }, () => now += 0.1, {
      improved: hear,
      finished: (id, answer) => (ended++, hear(id, answer)),
      failed: (_, { code }) => (ended++, assert.match(code, /blocked|unreachable|cannot_stop|budget_exhausted/)),
    });
    const scan = () => {
      const sensor = [15, 8, 2], ends = queries.flatMap(({ start, goal }) => [start, goal]);
      const returns = [0, 1, 2].map(() => SIZE.map((side) => side * random.next()));
      if (random.next() < 0.3) returns.push(ends[random.integer(0, ends.length - 1)]);
      const points = returns.flatMap((point) => point.map((at, axis) => at - sensor[axis]));
      const request = scanInMap({ sensor, points, range: 30 }, placeOf(graph)), revision = airspace.revision + 1;
      const isClear = random.next() < 0.15;
      isScanning = true;
      scheduler.alter(
        () => isClear ? airspace.prepareClearScans(revision) : airspace.prepareScan(request, revision),
        () => {
          const sensed = runToEnd(listSensed(airspace, Infinity)).boxes.map(({ min, max }) => [...min, ...max]);
          worlds[airspace.revision] ??= worldOfBoxes(SIZE, [...trees, ...sensed]);
          isScanning = false;
        },
      );
    };
    queries.forEach((query, id) => scheduler.submit(id, query, now));
    while (!scheduler.isIdle) {
      if (!isScanning && ended < queries.length && random.next() < 0.03) scan();
      assert.ok(scheduler.takeTurn("everything") || scheduler.isIdle);
    }
    for (const { id, answer, acknowledged } of answers.filter(({ answer }) => answer.revision > 0)) {
      const world = worlds[answer.revision], pieces = answer.pieces && unpackPieces(answer.pieces);
      const fault = pieces
        ? findFault(world, queries[id], { ...answer, pieces })
        : findViolation(world, answer.waypoints);
      assert.equal(fault, null, `seed ${seed}`);
      assert.ok(answer.revision >= acknowledged);
      counts[pieces ? "trajectories" : "paths"]++;
      if (answer.escape) counts.escapes++;
      if (answer.partial) counts.partial++;
    }
    assert.equal(ended, queries.length);
  }
  assert.ok(Object.values(counts).every((count) => count >= 5), JSON.stringify(counts));
});
