import assert from "node:assert/strict";
import { Airspace } from "../../../src/airspace/airspace.ts";
import { linkCells } from "../../../src/airspace/free-space.ts";
import { makeScheduler } from "../../../src/library/make-scheduler.ts";
import { Admission } from "../../../src/server/http/admission.ts";
import { findRefusal, MemoryBudget } from "../../../src/server/memory-budget.ts";
import { CellpathError } from "../../../src/support/errors.ts";
import { buildWoodland } from "../../../tasks/bench/memory/woodland.ts";
import { graphOf, makeWorld, worldOfBoxes } from "../../helpers/worlds.ts";

const sizeOf = (cells) => ({ cells, neighbours: 6 * cells, blockingBoxes: cells, landmarkBytes: 0 });
const neededIn = (message) => Number(/needs (\d+) MB/.exec(message)[1]);

/** Runs one query to its end, and gives its plan or its failure. */
function outcomeOf(airspace, query, pools = {}) {
  let outcome, now = 0;
  const end = (_, value) => outcome = value, outcomes = { improved() {}, finished: end, failed: end };
  const scheduler = makeScheduler(airspace, { workspaces: 1, corridors: 512, ...pools }, () => now += 0.01, outcomes);
  scheduler.submit(0, { budgetMs: 1e5, maxK: 2, ...query }, 0);
  while (!scheduler.isIdle) scheduler.takeTurn("everything");
  return outcome;
}

Deno.test("a larger budget never takes anything away", () => {
  for (const size of [2000, 50_000, 400_000].map(sizeOf)) {
    let before = [];
    for (let memoryMb = 100; memoryMb < 400; memoryMb++) {
      const { fits, hasCopy, fenceRefusal, largeBodyRefusal, pools } = new MemoryBudget(memoryMb, size);
      const reloads = new MemoryBudget(memoryMb, size, size).fits;
      const now = [
        fits,
        hasCopy,
        !fenceRefusal,
        !largeBodyRefusal,
        reloads,
        ...[true, false].map((hasFenceSpace) => new MemoryBudget(memoryMb, size, size, { hasFenceSpace }).fits),
        pools.workspaces,
        pools.reach,
        pools.methodBytes,
      ];
      assert.ok(before.every((value, i) => value <= now[i]), `${size.cells} cells at ${memoryMb} MB`);
      before = now;
    }
  }
});

Deno.test("a reload counts the graph in service, however small the new one is", () => {
  assert.ok(new MemoryBudget(128, sizeOf(2000), sizeOf(2000)).fits);
  assert.ok(!new MemoryBudget(128, sizeOf(2000), sizeOf(150_000)).fits);
});

Deno.test("the budget in a refusal is the least that is enough, and one that no build can meet gets no advice", () => {
  const graph = buildWoodland(200), { message } = findRefusal(64, graph), memoryMb = neededIn(message);
  assert.match(message, /Raise --memory-mb\.$/);
  assert.deepEqual([memoryMb - 1, memoryMb].map((budget) => !findRefusal(budget, graph)), [false, true]);
});

Deno.test("a reload that borrows needs less, keeps no copy, and never counts on pools that have grown", () => {
  const size = sizeOf(200_000), loan = { hasFenceSpace: false };
  const leastFor = (...sizes) => [...Array(400).keys()].find((memoryMb) => new MemoryBudget(memoryMb, ...sizes).fits);
  const [unfenced, fenced, ample] = [loan, { hasFenceSpace: true }, undefined].map((one) => leastFor(size, size, one));
  assert.ok(unfenced < fenced && fenced < ample);
  assert.deepEqual([ample - 1, ample].map((memoryMb) => new MemoryBudget(memoryMb, size, size, loan).hasCopy), [
    false,
    true,
  ]);
  assert.equal(leastFor(size, sizeOf(2000), loan), leastFor(size, sizeOf(2000)));
});

const WALL = graphOf(worldOfBoxes([20, 20, 4], [[9, 0, 0, 11, 15, 4]]));
const ACROSS = { start: [1.5, 1.5, 1.5], goal: [18.5, 1.5, 1.5] };

Deno.test("a fence with no memory for it is refused with a budget that has some", () => {
  const size = sizeOf(120_000), { fenceRefusal } = new MemoryBudget(128, size);
  const airspace = new Airspace(WALL, linkCells(WALL.searchCells), 512, fenceRefusal);
  const { code, message } = outcomeOf(airspace, { ...ACROSS, fence: [[0, 0], [20, 0], [20, 20], [0, 20]] });
  assert.equal(code, "too_large");
  assert.equal(new MemoryBudget(neededIn(message), size).fenceRefusal, undefined);
  assert.ok(outcomeOf(airspace, ACROSS).length > 30);
});

Deno.test("a search that outgrows its nodes is refused, while a flood between two heights still sees every cell", () => {
  // Pillars, and a wall with one opening high up in the far corner.
  const isWall = (x, y, z) => x === 296 && !(y > 297 && z === 2);
  const graph = graphOf(makeWorld([300, 300, 3], (x, y, z) => isWall(x, y, z) || (x < 296 && x % 2 + y % 2 === 2)));
  const airspace = new Airspace(graph, linkCells(graph.searchCells), 0), pools = { reach: 16 };
  const query = { start: [0.5, 0.5, 0.5], goal: [298.5, 0.5, 0.5], maxK: 1 };
  assert.match(outcomeOf(airspace, query, pools).message, /search needs more than the \d+ nodes/);
  assert.ok(outcomeOf(airspace, query).length > 600);
  assert.equal(outcomeOf(airspace, { ...query, maxZ: 1 }, pools).code, "unreachable");
});

Deno.test("a method loads the stored cells once, when first asked for, and again after a load has failed", () => {
  const { freeCells, edges, visible, ...lean } = WALL, query = { ...ACROSS, method: "astar-socp", budgetMs: 1e5 };
  let loads = 0, now = 0;
  function* load() {
    yield;
    if (loads++ === 0) throw new CellpathError("invalid_graph", "Written over.");
    return structuredClone({ freeCells, edges, visible });
  }
  const stored = { cellCount: freeCells.length / 6, edgeCount: visible.length, load }, ends = [];
  const end = (_, outcome) => ends.push(outcome.code ?? outcome.length),
    outcomes = { improved() {}, finished: end, failed: end };
  const airspace = new Airspace({ ...lean, stored }, linkCells(lean.searchCells), 0);
  const scheduler = makeScheduler(airspace, { workspaces: 1, corridors: 512 }, () => now += 0.01, outcomes);
  for (const together of [2, 2, 1]) {
    for (let id = 0; id < together; id++) scheduler.submit(id, query, now);
    while (!scheduler.isIdle) scheduler.takeTurn("everything");
  }
  const { length } = outcomeOf(new Airspace(WALL, linkCells(WALL.searchCells), 0), query);
  assert.deepEqual([ends, loads], [["invalid_graph", "invalid_graph", length, length, length], 2]);
  const refusal = outcomeOf(new Airspace(lean, linkCells(lean.searchCells), 0), query);
  assert.match(refusal.message, /lean.*without --lean/);
});

Deno.test("a body of pieces is refused for want of memory only past the length that every budget reads", async () => {
  const { largeBodyRefusal } = new MemoryBudget(128, sizeOf(120_000));
  const admission = new Admission("requests", 4, () => 0, () => largeBodyRefusal);
  const read = (bytes) =>
    admission.read(new Request("http://localhost", { method: "POST", body: `{"pieces": []}`.padEnd(bytes) }), "pieces");
  assert.deepEqual((await read(2 ** 19)).body, { pieces: [] });
  await assert.rejects(read(2 ** 19 + 1), { code: "too_large", message: /needs \d+ MB/ });
});

Deno.test("at the least budget that the first release served a graph with, it keeps fences, whole searches and a copy", () => {
  // A building, a level of a game, a cave and a surface model.
  for (const [cells, memoryMb] of [[14_902, 124], [27_445, 126], [40_235, 130], [55_920, 133]]) {
    const { fenceRefusal, pools, hasCopy } = new MemoryBudget(memoryMb, sizeOf(cells));
    assert.deepEqual([fenceRefusal, pools.reach, hasCopy], [undefined, Infinity, true], `${cells} cells`);
  }
});
