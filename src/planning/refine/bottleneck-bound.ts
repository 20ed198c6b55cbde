import { faceStart } from "../../graph/neighbour-lists.ts";
import type { End } from "../search/any-angle-search.ts";
import { NO_NODE, type NodePool } from "../search/node-pool.ts";
import { PortalCrossing } from "../search/portal.ts";
import type { Constraints } from "../search/constraints.ts";

const OPEN = 0, CLOSED = 1;
const EXPANSIONS_PER_SLICE = 32;

/**
 * A lower bound on every path between two points. A path through a portal is at least as long as two straight legs
 * that meet on it, so it is at least as long as that detour for its worst portal. Flooding the cells in order of their
 * worst portal finds the sequence for which this is least. The bound is exact for many paths with one bend.
 */
export class BottleneckBound {
  /** Proven at any time: the flood must still pass a portal with this detour. */
  bound = NaN;

  #constraints!: Constraints;
  readonly #pool: NodePool;
  readonly #crossing = new PortalCrossing();
  #goalCells: readonly number[] = [];

  constructor(pool: NodePool) {
    this.#pool = pool;
  }

  begin(constraints: Constraints, start: End, goal: End): void {
    this.#pool.clear();
    this.#crossing.begin(start.point, goal.point, constraints.climb);
    this.#goalCells = goal.cells;
    this.#constraints = constraints;
    this.bound = constraints.cost(start.point, goal.point);
    for (const cell of start.cells) this.#open(cell, this.bound);
  }

  /** Does a slice of work, and says whether the bound can still rise. */
  advance(): boolean {
    const { open, states, cellOf } = this.#pool;
    for (let i = 0; i < EXPANSIONS_PER_SLICE; i++) {
      if (open.size === 0) return false;
      this.bound = open.leastKey;
      const node = open.pop();
      if (this.#goalCells.includes(cellOf[node])) return false;
      states[node] = CLOSED;
      this.#expand(cellOf[node]);
    }
    return true;
  }

  #open(cell: number, key: number): void {
    const pool = this.#pool, node = pool.add(cell);
    pool.states[node] = OPEN;
    pool.open.put(node, key, false);
  }

  #expand(cell: number): void {
    const pool = this.#pool, { open, states } = pool, crossing = this.#crossing, constraints = this.#constraints;
    const { cells, lists, neighbours } = constraints.space;
    for (let face = 0, edge = faceStart(lists, neighbours, cell, 0); face < 6; face++) {
      for (const end = faceStart(lists, neighbours, cell, face + 1); edge < end; edge++) {
        const next = neighbours[edge], known = pool.find(next);
        if (known === NO_NODE ? !constraints.allows(next) : states[known] === CLOSED) continue;
        crossing.solve(cells, cell, next, face);
        const key = Math.max(this.bound, crossing.costBefore + crossing.costAfter);
        if (known === NO_NODE) this.#open(next, key);
        else if (key < open.keyOf(known)) open.put(known, key, true);
      }
    }
  }
}
