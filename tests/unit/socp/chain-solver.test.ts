import assert from "node:assert/strict";
import * as fc from "fast-check";
import { ChainSolver } from "../../../src/socp/chain-solver.ts";
import { Random } from "../../../src/support/random.ts";
import { gap, lengthOf } from "../../helpers/voxel-oracle.ts";
import { at, KINDS, solve, solveRoughly } from "./chains.ts";

const RECORDED = JSON.parse(Deno.readTextFileSync(new URL("../../fixtures/socp/ecos.json", import.meta.url)));

function assertClose(actual, expected, relative, message = "") {
  assert.ok(Math.abs(actual - expected) <= relative * expected + 1e-9, `${message} ${actual} is not ${expected}`);
}

function assertFeasible(chain, { points, length }) {
  chain.forEach((box, i) => assert.ok(points[i].every((value, axis) => box[axis] <= value && value <= box[axis + 3])));
  assertClose(length, lengthOf(points), 1e-12);
}

Deno.test("lengths agree with those recorded from ECOS to 1e-6", () => {
  for (const { name, chain, length } of RECORDED) {
    const solved = solve(chain);
    assertFeasible(chain, solved);
    assertClose(solved.length, length, 1e-6, name);
  }
});

Deno.test("the bound never passes the length that ECOS found, at any slice", () => {
  for (const { name, chain, length } of RECORDED) {
    const assertBelow = ({ bound }) => assert.ok(bound <= length * (1 + 1e-8), name);
    assertBelow(solve(chain, { onSlice: assertBelow }));
  }
});

Deno.test("a solve is cut off when the cutoff is below the optimum, and only then", () => {
  for (const { name, chain, length } of RECORDED) {
    assert.equal(solve(chain, { cutoff: length * (1 - 1e-5) }).state, "cut off", name);
    assert.equal(solve(chain, { cutoff: length * (1 + 1e-7) }).state, "solved", name);
  }
});

Deno.test("a hopeless solve is cut off in a fraction of the slices", () => {
  const { chain, length } = RECORDED.find(({ name }) => name === "unit faces, 300");
  let whole = 0, hopeless = 0;
  solve(chain, { onSlice: () => whole++ });
  solve(chain, { cutoff: length / 2, onSlice: () => hopeless++ });
  assert.ok(hopeless < whole / 3, `${hopeless} of ${whole}`);
});

Deno.test("a rough solve bends only at kept boxes, passes through every box, and is mostly near the shortest", () => {
  const random = new Random(1), reused = new ChainSolver();
  const excesses = Object.values(KINDS).flatMap((make) => [0, 1, 5, 10, 20, 40].map((count) => make(random, count)))
    .map(
      (chain) => {
        const rough = solveRoughly(chain, reused), bends = rough.points.filter((_, i) => reused.isKept[i]);
        assertFeasible(chain, rough);
        assertClose(lengthOf(bends), rough.length, 1e-8);
        assert.deepEqual(solveRoughly(chain).points, rough.points);
        return (rough.length + 1) / (solve(chain).length + 1) - 1;
      },
    ).sort((a, b) => a - b);
  assert.ok(excesses[0] > -1e-6 && excesses[excesses.length >> 1] < 1e-4 && excesses.at(-1) < 0.02, `${excesses}`);
});

for (const [kind, make] of Object.entries(KINDS)) {
  Deno.test(`a chain with ${kind} is solved to its bound, either way round and with any hints`, () => {
    const solver = new ChainSolver();
    const property = fc.property(fc.nat(), fc.integer({ min: 0, max: 40 }), (seed, count) => {
      const random = new Random(seed), chain = make(random, count), share = random.next();
      const plain = solve(chain, { solver });
      const hinted = solve(chain, { solver, kept: [...chain.keys()].filter(() => random.next() < share) });
      assertFeasible(chain, plain);
      assertFeasible(chain, hinted);
      assertClose(plain.bound, plain.length, 1e-6);
      assertClose(hinted.length, plain.length, 1e-6);
      assertClose(solve(chain.toReversed(), { solver }).length, plain.length, 1e-6);
      assert.ok(Math.max(plain.bound, hinted.bound) <= Math.min(plain.length, hinted.length) + 1e-9);
    });
    fc.assert(property, { seed: 1, numRuns: 120 });
  });
}

Deno.test("a slalom of a thousand gates has the length of its unfolded line", () => {
  const gates = Array.from(
    { length: 1000 },
    (_, i) => i % 2 ? [i + 1, -5, 0, i + 1, -1, 900] : [i + 1, 1, 0, i + 1, 5, 900],
  );
  const chain = [at(0, -1, 0), ...gates, at(1001, 1, 700)],
    solved = solve(chain, { kept: [...chain.keys()].filter((i) => i % 50) });
  assertFeasible(chain, solved);
  assertClose(solved.length, Math.hypot(1001 * Math.hypot(1, 2), 700), 1e-8);
});

Deno.test("a face behind both ends reflects the chain", () => {
  const { length, points } = solve([at(0, 0, 3), [-9, -9, 0, 9, 9, 0], at(4, 0, 1)]);
  assertClose(length, Math.hypot(4, 4), 1e-8);
  assert.ok(gap(points[1], [3, 0, 0]) < 1e-3);
});

Deno.test("faces that meet in the corner where the chain bends all get that very point", () => {
  const { points } = solve([
    at(3, -1, 0),
    [0, 0, -1, 0, 2, 1],
    [-2, 0, -1, 0, 0, 1],
    [0, 0, -1, 0, 2, 1],
    at(3, -4, 0),
  ]);
  assert.deepEqual(points.slice(1, -1), [[0, 0, 0], [0, 0, 0], [0, 0, 0]]);
});

Deno.test("a start equal to the goal, inside every box, gives a length of zero", () => {
  for (const boxes of [[], [at(1, 2, 3)], [[0, 0, 0, 4, 4, 4], [1, 0, 0, 1, 2, 3]]]) {
    const { state, length, bound } = solve([at(1, 2, 3), ...boxes, at(1, 2, 3)]);
    assert.deepEqual({ state, length, bound }, { state: "solved", length: 0, bound: 0 });
  }
});

Deno.test("a chain between ends at one height keeps that height exactly", () => {
  const { points } = solve([at(0, 0, 1.7), [2, 3, 0, 2, 9, 5], [4, -9, 1, 4, -2, 50], at(6, 0, 1.7)]);
  assert.deepEqual(points.map((point) => point[2]), [1.7, 1.7, 1.7, 1.7]);
});

Deno.test("a solve that was abandoned at any slice leaves no trace on the next", () => {
  const random = new Random(3), long = KINDS["unit faces"](random, 700), chain = KINDS["wide faces"](random, 30);
  const solver = new ChainSolver(), expected = solve(chain);
  for (let slices = 1; slices < 30; slices++) {
    solver.reset(long.length);
    solver.boxes.set(long.flat());
    solver.isKept.fill(1);
    for (let i = 0; i < slices; i++) assert.equal(solver.advance(Infinity), "running");
    assert.deepEqual(solve(chain, { solver }), expected);
  }
});
