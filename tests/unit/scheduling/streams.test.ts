// Changes that never stop coming. The clock is fake: each reading of it takes a tick.
import assert from "node:assert/strict";
import { makeScheduler } from "../../../src/library/make-scheduler.ts";
import { CpuGovernor } from "../../../src/scheduling/cpu-governor.ts";
import { Random } from "../../../src/support/random.ts";
import { unpackPieces } from "../../../src/trajectory/request/piece-list.ts";
import { findFault, ZERO } from "../../helpers/flight-oracle.ts";
import { drawnIn } from "../../helpers/keep-outs.ts";
import { airspaceOf } from "../../helpers/plan-jobs.ts";
import { findViolation } from "../../helpers/voxel-oracle.ts";
import { graphOf, serpentine, worldOfBoxes } from "../../helpers/worlds.ts";

const PERIOD_MS = 50;
/** A machine on which a small query spans many periods, and the changes take half of each. */
const SLOW = { tickMs: 0.8 };

const WOOD = (() => {
  const random = new Random(5);
  const trees = Array.from({ length: 70 }, () => [random.integer(4, 54), random.integer(0, 28)]);
  return worldOfBoxes([60, 30, 4], trees.map(([x, y]) => [x, y, 0, x + 2, y + 2, 4]));
})();
const ACROSS = { start: [1, 15, 2], goal: [59, 14, 2] };
const FLIGHT = { ...ACROSS, startVelocity: ZERO, startAcceleration: ZERO, maxSpeed: 4, maxAcceleration: 3 };

const boxAt = (min) => ({ box: { min, max: min.map((at) => at + 1) } });
const inCorner = (count) => boxAt([0, 0, count % 2]);

/** A scheduler that gets a change every `PERIOD_MS`, or as soon as the last is acknowledged if that is later. */
function streamOn(world, shapeFor, { tickMs = 0.1, prepareMs = 0, cpu } = {}) {
  const state = { now: 0, sleptMs: 0, scanMs: 0, revision: 0, waits: [], answers: [], end: null };
  const hear = (isEnd) => (_, outcome) => {
    if (outcome.pieces) outcome = { ...outcome, pieces: unpackPieces(outcome.pieces) };
    if (!outcome.code) state.answers.push({ ...outcome, acknowledged: state.revision });
    if (isEnd) state.end = outcome;
  };
  const scheduler = makeScheduler(
    airspaceOf(graphOf(world), 4096),
    { workspaces: 1, corridors: 16_384 },
    () => state.now += tickMs,
    { improved: hear(false), finished: hear(true), failed: hear(true) },
  );
  const governor = cpu && new CpuGovernor(cpu, 0, 0);
  let nextAt = shapeFor ? PERIOD_MS / 5 : Infinity;
  const send = () => {
    const sentAt = state.now, revision = state.revision + 1;
    nextAt = Infinity;
    scheduler.alter(function* (airspace) {
      for (let ms = 0; ms < prepareMs; ms++) yield void (state.now++, state.scanMs++);
      return yield* airspace.prepare({ revision, remove: ["seen"], add: [["seen", shapeFor(revision)]] });
    }, ({ failure }) => {
      assert.equal(failure, undefined);
      state.revision = revision;
      state.waits.push(state.now - sentAt);
      nextAt = sentAt + PERIOD_MS;
    });
  };
  const runUntil = (isDone) => {
    while (!isDone()) {
      if (state.now >= nextAt) send();
      const allowance = governor ? governor.allowance(state.now, state.now - state.sleptMs) : "everything";
      if (!scheduler.takeTurn(allowance)) state.now += 1, state.sleptMs += 1;
    }
    return state;
  };
  const answer = (query) => {
    scheduler.submit(0, query, state.now);
    return runUntil(() => state.end);
  };
  return { scheduler, state, runUntil, answer };
}

Deno.test("a path is refined as far under a stream of changes as without one", () => {
  const query = { ...ACROSS, budgetMs: 1e5, maxK: 200 }, machine = { tickMs: 0.25 };
  const quiet = streamOn(WOOD, null, machine).answer(query), streamed = streamOn(WOOD, inCorner, machine).answer(query);

  assert.ok(streamed.revision >= 5, `only ${streamed.revision} changes`);
  assert.ok(quiet.end.length < 0.999 * quiet.answers[0].length, "there is nothing to refine");
  assert.ok(streamed.end.length < 1.0001 * quiet.end.length);
  assert.ok(streamed.now < 2 * quiet.now, `${streamed.now} ms against ${quiet.now} ms`);
});

for (const [name, startVelocity] of [["from rest", ZERO], ["on the move", [2, 0, 0]]]) {
  Deno.test(`a trajectory ${name} is as quick under a stream of changes as without one`, () => {
    const query = { ...FLIGHT, startVelocity, budgetMs: 1e5, maxK: 2 };
    const quiet = streamOn(WOOD, null, SLOW).answer(query), streamed = streamOn(WOOD, inCorner, SLOW).answer(query);

    assert.ok(streamed.revision >= 4, `only ${streamed.revision} changes`);
    assert.equal(streamed.end.stop, quiet.end.stop);
    assert.ok(streamed.end.duration < 1.01 * quiet.end.duration);
    assert.ok(streamed.now < 3.5 * quiet.now, `${streamed.now} ms against ${quiet.now} ms`);
  });
}

Deno.test("no answer crosses the last change that was acknowledged, though changes land on the way", () => {
  let checked = 0, lengthened = 0;
  for (let seed = 0; seed < 6; seed++) {
    const random = new Random(seed), shapes = [];
    const shapeFor = (revision) => {
      const min = [random.integer(8, 50), random.integer(6, 20), 0];
      return shapes[revision] = { box: { min, max: [min[0] + 2, min[1] + 3, 4] } };
    };
    const query = { ...seed % 2 ? FLIGHT : ACROSS, budgetMs: 600 };
    const { answers } = streamOn(WOOD, shapeFor).answer(query);
    for (const [i, answer] of answers.entries()) {
      assert.ok(answer.revision >= answer.acknowledged);
      if (answer.revision === 0 || (answers[i - 1]?.revision === answer.revision && i < answers.length - 1)) continue;
      const world = drawnIn(WOOD, [shapes[answer.revision]]), size = (one) => one?.duration ?? one?.length;
      assert.equal(answer.pieces ? findFault(world, query, answer) : findViolation(world, answer.waypoints), null);
      checked++;
      if (size(answer) > size(answers[i - 1])) lengthened++;
    }
  }
  assert.ok(checked > 30 && lengthened > 5, `${checked} answers, of which ${lengthened} had been blocked`);
});

Deno.test("a job that needs several periods for its first path gets it, and changes wait a bounded time", () => {
  const maze = serpentine(400, 4, 3), query = { start: [0.5, 2.5, 2.5], goal: [800.5, 2, 2], budgetMs: 1e4, maxK: 1 };
  const neededMs = streamOn(maze, null, SLOW).answer(query).now;
  assert.ok(neededMs > 1.5 * PERIOD_MS, `it needs only ${neededMs} ms`);
  const { end, waits } = streamOn(maze, inCorner, SLOW).answer(query);
  assert.ok(end.waypoints);
  assert.ok(waits[0] > 25 && waits[0] < 80, `the first change waited ${waits[0]} ms`);
  assert.ok(Math.max(...waits) < 2 * neededMs);
});

Deno.test("a change that would block a path just before its deadline waits for that deadline", () => {
  const wall = { box: { min: [30, 3, 0], max: [31, 30, 4] } }, { scheduler, state, runUntil } = streamOn(WOOD);
  scheduler.submit(0, { ...ACROSS, budgetMs: 60 }, 0);
  runUntil(() => state.now > scheduler.nextDue - 5);
  scheduler.change({ revision: 1, remove: [], add: [["wall", wall]] }, () => state.revision = 1);
  runUntil(() => state.revision === 1);
  assert.deepEqual([state.end.stop, state.end.revision], ["time", 0]);
});

Deno.test("scans overtake a long check, which begins again and is refused if it can never end", () => {
  for (const [checkMs, expected] of [[10, "done"], [60, "done"], [5000, "busy"]]) {
    const { scheduler, state, runUntil } = streamOn(WOOD, inCorner);
    let outcome;
    scheduler.examine(function* (airspace) {
      const { revision } = airspace;
      for (let ms = 0; ms < checkMs; ms++) yield void state.now++;
      return airspace.revision === revision ? "done" : "the cells changed under it";
    }, ({ value, failure }) => outcome = failure?.code ?? value);
    runUntil(() => outcome && state.revision > 0);
    assert.equal(outcome, expected);
    assert.ok(Math.max(...state.waits) < 110);
  }
});

for (const cpu of [undefined, 0.25]) {
  Deno.test(`scans that could take all of ${cpu ?? 1} cores leave a plan half`, () => {
    const { state, runUntil, answer } = streamOn(WOOD, inCorner, { prepareMs: 60, cpu });
    const before = { ...runUntil(() => state.now > 3000) };
    const { end } = answer({ ...FLIGHT, budgetMs: 600 });
    const busyMs = state.now - state.sleptMs - (before.now - before.sleptMs);
    const share = (state.scanMs - before.scanMs) / busyMs;
    assert.ok(end.pieces && busyMs > 100, `the job ran for only ${busyMs} ms`);
    assert.ok(share > 0.15 && share < 0.55, `scans took ${share}`);
  });
}
