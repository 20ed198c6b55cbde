// A chain is a list of boxes [x0, y0, z0, x1, y1, z1], of which the first and the last are points.
import { ChainSolver } from "../../../src/socp/chain-solver.ts";

export const at = (...point) => [...point, ...point];

/** `kept` lists the boxes that are hinted to be bends. */
export function solve(chain, { solver = new ChainSolver(), cutoff = Infinity, kept = [], onSlice = () => {} } = {}) {
  solver.reset(chain.length);
  solver.boxes.set(chain.flat());
  for (const box of kept) solver.isKept[box] = 1;
  let state;
  while ((state = solver.advance(cutoff)) === "running") onSlice(solver);
  const points = chain.map((_, i) => [...solver.points.subarray(3 * i, 3 * i + 3)]);
  return { state, length: solver.length, bound: solver.bound, points };
}

/** From no guess at all, but for what an earlier solve left. */
export function solveRoughly(chain, solver = new ChainSolver()) {
  solver.reset(chain.length);
  solver.boxes.set(chain.flat());
  while (solver.advanceRoughly() === "running");
  return { length: solver.length, points: chain.map((_, i) => [...solver.points.subarray(3 * i, 3 * i + 3)]) };
}

const pointIn = (random, box) =>
  at(...[0, 1, 2].map((axis) => box[axis] + (box[axis + 3] - box[axis]) * random.integer(0, 2) / 2));

/** The portals along a random walk of cells that share faces. Small sides make many ties and coincident points. */
function portals(random, count, side) {
  let cell = [0, 0, 0, random.integer(1, side), random.integer(1, side), random.integer(1, side)];
  const chain = [pointIn(random, cell)];
  while (chain.length <= count) {
    const across = random.integer(0, 2), isUp = random.next() < 0.8, next = [];
    for (let axis = 0; axis < 3; axis++) {
      const width = random.integer(1, side), beyond = isUp ? cell[axis + 3] : cell[axis] - width;
      next[axis] = axis === across ? beyond : random.integer(cell[axis] - width + 1, cell[axis + 3] - 1);
      next[axis + 3] = next[axis] + width;
    }
    chain.push(next.map((value, i) => i < 3 ? Math.max(value, cell[i]) : Math.min(value, cell[i])));
    cell = next;
  }
  return [...chain, pointIn(random, cell)];
}

const inner = (chain, change) => [chain[0], ...chain.slice(1, -1).flatMap(change), chain.at(-1)];

/** Each makes a chain of about `count` boxes from a `Random`. */
export const KINDS = {
  "unit faces": (random, count) => portals(random, count, 2),
  "wide faces": (random, count) => portals(random, count, 60),
  "repeated faces": (random, count) => inner(portals(random, count, 5), (box) => Array(random.integer(1, 3)).fill(box)),
  "thin faces": (random, count) =>
    inner(portals(random, count, 9), (box) => {
      const axis = random.integer(0, 2), width = 10 ** -random.integer(2, 12);
      return [box.with(axis + 3, Math.min(box[axis + 3], box[axis] + width))];
    }),
  "single points": (random, count) =>
    inner(portals(random, count, 4), (box) => [random.next() < 0.4 ? pointIn(random, box) : box]),
  "solid boxes": (random, count) =>
    inner(portals(random, count, 6), (box) => [box.map((value, i) => value + (i < 3 ? -1 : 1) * random.integer(0, 2))]),
  "a closed loop": (random, count) => {
    const chain = portals(random, count, 4);
    return chain.with(-1, chain[0]);
  },
  "large coordinates": (random, count) => portals(random, count, 4).map((box) => box.map((value) => value + 60_000)),
  "huge faces": (random, count) => portals(random, count, 5000),
};
