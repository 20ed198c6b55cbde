import assert from "node:assert/strict";
import { saveGraph } from "../../mod.ts";
import { makeScheduler } from "../../src/library/make-scheduler.ts";
import { PlanStreams } from "../../src/server/http/plan-stream.ts";
import { buildZigzag } from "../../tasks/bench/soak/extremes.ts";
import { airspaceOf } from "../helpers/plan-jobs.ts";
import { metric, PATIENT_MS, plan, withService } from "../helpers/service.ts";

const WALLS = 500, zigzag = await buildZigzag();
const past = (walls, more) => ({ start: [0.5, 0.5, 1], goal: [4 * walls + 1.5, 6, 3], budgetMs: PATIENT_MS, ...more });

/** Runs queries together, and gives each one's `stop` or error code. */
function outcomesOf(queries, heapBytes) {
  const ends = [], pools = { workspaces: 2, corridors: 512, heapBytes };
  const scheduler = makeScheduler(airspaceOf(structuredClone(zigzag)), pools, () => ticks += 0.01, {
    improved() {},
    finished: (id, { stop, waypoints }) => (assert.deepEqual(waypoints.at(-1), queries[id].goal), ends[id] = stop),
    failed: (id, { code }) => ends[id] = code,
  });
  let ticks = 0;
  queries.forEach((query, id) => scheduler.submit(id, query, 0));
  while (!scheduler.isIdle) scheduler.takeTurn("everything");
  return ends;
}

Deno.test("long paths that do not fit together end refinement, and a short one beside them is refined", () => {
  const queries = [past(1, { maxK: 3 }), ...Array(4).fill(past(200, { maxK: 3 }))];
  assert.ok(!outcomesOf(queries, 1e7).includes("memory"));
  const [short, ...long] = outcomesOf(queries, 1e6);
  assert.notEqual(short, "memory");
  assert.deepEqual(long.sort(), ["max_k", "memory", "memory", "memory"]);
});

Deno.test("a path that does not fit alone is refused, and the others are answered", () => {
  assert.deepEqual(outcomesOf([past(WALLS), past(20, { maxK: 1 })], 3e5), ["too_large", "max_k"]);
});

Deno.test("streams are refused while others leave too much unread, and no longer", async () => {
  const streams = new PlanStreams(() => 0),
    long = { waypoints: Array(30_000).fill([1.125, 2.125, 3.125]), stop: "time" };
  const answer = () =>
    streams.answer(() => ({ result: Promise.resolve(long), cancel() {} }), new AbortController().signal);
  const [first, second] = [await answer(), await answer()];
  await assert.rejects(answer(), { code: "busy" });
  assert.deepEqual(await first.json(), long);
  const third = await answer();
  await assert.rejects(answer(), { code: "busy" });
  await Promise.all([second.body.cancel(), third.body.cancel()]);
  await Promise.all([await answer(), await answer()].map(({ body }) => body.cancel()));
});

Deno.test("64 requests of a thousand turns each are all answered at the default memory budget", () =>
  withService(async ({ url, supervisor, graph }) => {
    await saveGraph(zigzag, graph);
    await supervisor.reload();
    const replies = await Promise.all(Array.from({ length: 64 }, () => plan(url, past(WALLS, { maxK: 2 }))));
    for (const { waypoints, error } of replies) assert.ok(waypoints?.length > 2 * WALLS, error?.message);
    assert.equal(await metric(url, 'cellpath_events_total{event="planner_restarted"}'), 0);
  }));
