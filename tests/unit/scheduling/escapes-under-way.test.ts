// A way out of a blocked start passes through the clearance, so the cells alone cannot show that it is still open.
import assert from "node:assert/strict";
import { scanInMap } from "../../../src/airspace/sensing/scan.ts";
import { placeOf } from "../../../src/frames/frame.ts";
import { makeScheduler } from "../../../src/library/make-scheduler.ts";
import { runToEnd } from "../../../src/support/sliced.ts";
import { ZERO } from "../../helpers/flight-oracle.ts";
import { addScan, airspaceOf, buildOf, scanOf } from "../../helpers/scans.ts";
import { worldOfBoxes } from "../../helpers/worlds.ts";

const POOLS = { workspaces: 1, corridors: 16_384, spareCells: 4096 };

/** A slot between two walls, in which the clearance leaves no free space. It is open towards +x. */
const WORLD = worldOfBoxes([60, 30, 6], [
  [0, 0, 0, 12, 13, 6],
  [0, 16, 0, 12, 30, 6],
  ...[22, 36, 48].flatMap((x, i) => [4, 13, 22].map((y) => [x, y + i, 0, x + 1, y + i + 1, 6])),
]);
const OUT_OF_SLOT = { start: [3.5, 14.5, 3.5], goal: [58, 14, 3], snapRadius: 14, budgetMs: 1e4, maxK: 8 };
const SENSOR = [2, 14.5, 3.5];

const wallAt = (x, ...others) =>
  scanOf(WORLD, SENSOR, [13, 14, 15].flatMap((y) => [0, 1, 2, 3, 4, 5].map((z) => [x, y, z])).concat(others));
const newAirspace = () => airspaceOf(buildOf(WORLD, { clearance: 2 }), POOLS.spareCells);

function schedulerOn(airspace) {
  const heard = [];
  let now = 0;
  const hear = (_, outcome) => heard.push(outcome);
  const scheduler = makeScheduler(airspace, POOLS, () => now += 0.25, { improved: hear, finished: hear, failed: hear });
  const runUntil = (isDone) => {
    while (!isDone() && !scheduler.isIdle) scheduler.takeTurn("everything");
  };
  return { scheduler, heard, runUntil, submit: (query) => scheduler.submit(0, query, now) };
}

/** What a job says after a scan that came once it had an answer, and the revision that the scan was given. */
function afterScan(query, scan) {
  const airspace = newAirspace(), { scheduler, heard, runUntil, submit } = schedulerOn(airspace);
  submit(query);
  runUntil(() => heard.length > 0);
  assert.ok(heard[0].escape);
  const checked = scanInMap(scan, placeOf(airspace.graph));
  scheduler.alter(() => airspace.prepareScan(checked, 1), () => heard.length = 0);
  runUntil(() => false);
  return { heard, revision: airspace.revision };
}

const KINDS = {
  "a path": {},
  "a path with a margin": { margin: 1 },
  "a trajectory": { startVelocity: ZERO, startAcceleration: ZERO, maxSpeed: 4, maxAcceleration: 3 },
};

for (const [kind, fields] of Object.entries(KINDS)) {
  Deno.test(`${kind} loses its way out to a scan, whether or not that changes a cell`, () => {
    for (const [scan, changesCells] of [[wallAt(6), false], [wallAt(6, [58, 28, 3]), true]]) {
      assert.equal(addScan(newAirspace(), scan), changesCells);
      const { heard, revision } = afterScan({ ...OUT_OF_SLOT, ...fields }, scan);
      assert.deepEqual([heard.map(({ code }) => code), revision], [["start_blocked"], 1]);
    }
  });
}

Deno.test("a way out stays when a return lands elsewhere", () => {
  const { heard } = afterScan(OUT_OF_SLOT, wallAt(0));
  assert.ok(heard.length > 0 && heard.every(({ escape, revision }) => escape && revision === 1));
});

Deno.test("no way out crosses what was sensed while a reload takes that over", () => {
  const old = newAirspace();
  addScan(old, wallAt(6));
  assert.ok(runToEnd(newAirspace().inheritSensed(old)));
  const { heard, runUntil, submit } = schedulerOn(old);
  submit(OUT_OF_SLOT);
  runUntil(() => false);
  assert.deepEqual(heard.map(({ code }) => code), ["start_blocked"]);
});
