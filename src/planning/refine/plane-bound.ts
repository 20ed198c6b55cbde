import type { Point } from "../../geometry/point.ts";
import { faceStart } from "../../graph/neighbour-lists.ts";
import type { End } from "../search/any-angle-search.ts";
import type { Constraints } from "../search/constraints.ts";
import { NO_NODE, type NodePool } from "../search/node-pool.ts";
import { PortalCrossing } from "../search/portal.ts";
import { Planes, positivePart } from "./planes.ts";

const OPEN = 0, CLOSED = 1;
const PORTALS_PER_SLICE = 64;
/** A node's place in the open list is its level, plus this for each node listed before it. */
const PLACE_IN_LEVEL = 2 ** -30;

/** How much care one flood takes. */
interface Pass {
  /** Unit vectors, with heights already multiplied by the climb weight. */
  readonly directions: readonly Point[];
  /** Whether a path also counts as at least two straight legs that meet on each portal. Winding paths gain nothing. */
  readonly usesDetours: boolean;
  /** The bound rises in so many steps. Within one, cells go first come, first served, which reopens fewer. */
  readonly levels: number;
}

/**
 * A lower bound on every path between two points, from planes that lie under the cost of reaching each cell.
 *
 * For a unit vector u, no move from x to y costs less than u·(y − x). So if a path has cost at least c + u·x where it
 * enters a cell, that stays true from there on. Each cell keeps such a c for each of a few directions. On a portal, a
 * plane may be raised until it touches another plane, and this is how the bound learns of a bend. Where two ways meet,
 * the cell keeps the lower plane of each pair, and is flooded from again. A path that the flood has not finished with
 * costs at least what its planes say at the goal.
 */
export class PlaneBound {
  /** Proven at any time. */
  bound = NaN;
  /** Portals crossed since `begin`. */
  work = 0;

  readonly #pool: NodePool;
  /** Per node and direction, the plane's offset. They borrow the pool's entry points, and fill them before its nodes run out. */
  readonly #offsets: Int32Array;
  readonly #crossing = new PortalCrossing();
  readonly #planes = new Planes();
  #constraints!: Constraints;
  #goalCells: readonly number[] = [];
  #usesDetours = false;
  #levels = 0;
  #level = 0;
  #enough = NaN;

  constructor(pool: NodePool) {
    this.#pool = pool;
    this.#offsets = new Int32Array(pool.entries.buffer, pool.entries.byteOffset, pool.entries.byteLength / 4);
  }

  /** The bound will rise no higher than `enough`, which must be over the cost of the straight line. */
  begin(constraints: Constraints, start: End, goal: End, enough: number, pass: Pass): void {
    this.#pool.clear();
    this.#crossing.begin(start.point, goal.point, constraints.climb);
    this.#planes.begin(constraints, start.point, goal.point, enough, pass.directions);
    this.#constraints = constraints;
    this.#goalCells = goal.cells;
    this.#usesDetours = pass.usesDetours;
    this.#levels = pass.levels;
    this.#enough = enough;
    this.#level = this.work = 0;
    this.bound = constraints.cost(start.point, goal.point);
    for (const cell of start.cells) this.#offer(cell, NO_NODE, 0);
  }

  /** Does a slice of work, and says whether the bound can still rise. */
  advance(): boolean {
    const { open, states, cellOf } = this.#pool;
    for (const until = this.work + PORTALS_PER_SLICE; this.work < until;) {
      if (open.size === 0) return this.bound = this.#enough, false;
      this.#level = Math.floor(open.leastKey);
      this.bound = Math.max(this.bound, this.#enough * this.#level / this.#levels);
      const node = open.pop();
      states[node] = CLOSED;
      if (this.#goalCells.includes(cellOf[node]) || !this.#expand(node)) return false;
    }
    return true;
  }

  /** Says whether there was room for the neighbours' planes. */
  #expand(node: number): boolean {
    const pool = this.#pool, crossing = this.#crossing, constraints = this.#constraints, cell = pool.cellOf[node];
    const { cells, lists, neighbours } = constraints.space, planes = this.#planes;
    for (let face = 0, edge = faceStart(lists, neighbours, cell, 0); face < 6; face++) {
      for (const end = faceStart(lists, neighbours, cell, face + 1); edge < end; edge++) {
        const next = neighbours[edge], known = pool.find(next);
        this.work++;
        if (known === NO_NODE ? !constraints.allows(next) : this.#gainsNothing(known, node)) continue;
        let cost = 0;
        if (this.#usesDetours) {
          crossing.solve(cells, cell, next, face);
          if ((cost = crossing.costBefore + crossing.costAfter) >= this.#enough) continue;
        }
        if (!planes.moveTo(cells, cell, next, face)) continue;
        const share = Math.max(cost, planes.cross(this.#offsets, planes.count * node)) / this.#enough;
        if (share < 1 && !this.#offer(next, known, Math.floor(share * this.#levels))) return false;
      }
    }
    return true;
  }

  /** A portal only raises planes, so a closed node that has none higher than another's learns nothing from it. */
  #gainsNothing(node: number, from: number): boolean {
    if (this.#pool.states[node] !== CLOSED) return false;
    const offsets = this.#offsets, count = this.#planes.count;
    let signs = 0;
    for (let i = 0, a = count * node, b = count * from; i < count; i++) signs |= offsets[b + i] - offsets[a + i];
    return signs >= 0;
  }

  /** Lowers a cell's planes to those beyond the portal, and lists it if need be. Says whether there was room. */
  #offer(cell: number, known: number, level: number): boolean {
    const pool = this.#pool, { open, states } = pool, offsets = this.#offsets, { beyond, count } = this.#planes;
    const isNew = known === NO_NODE, node = isNew ? pool.add(cell) : known, at = count * node;
    if (at + count > offsets.length) return false;
    let lowered = 0;
    if (isNew) { for (let i = 0; i < count; i++) offsets[at + i] = beyond[i]; }
    for (let i = 0; i < count; i++) {
      const drop = positivePart(offsets[at + i] - beyond[i]);
      offsets[at + i] -= drop;
      lowered |= drop;
    }
    const key = Math.max(level, this.#level) + this.work * PLACE_IN_LEVEL, isListed = !isNew && states[node] === OPEN;
    if (isListed ? key < open.keyOf(node) : isNew || lowered !== 0) {
      states[node] = OPEN;
      open.put(node, key, isListed);
    }
    return true;
  }
}
