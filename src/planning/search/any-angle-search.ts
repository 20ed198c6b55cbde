import type { Boxes } from "../../geometry/boxes.ts";
import { norm, type Point, pointOf } from "../../geometry/point.ts";
import { faceStart } from "../../graph/neighbour-lists.ts";
import type { Sliced } from "../../support/sliced.ts";
import { fromCentre, Guide } from "./guide.ts";
import { COST, ENTRY_STRIDE, NO_NODE, type NodePool } from "./node-pool.ts";
import { PortalCrossing } from "./portal.ts";
import { BLOCKED, type RayWalker } from "./ray-walker.ts";
import { flyTo, type Route, type Turn, TURNS_PER_SLICE } from "./route.ts";
import { OUTSIDE, Tube } from "./tube.ts";

/** One end of a search: a point in voxels, and the cells from which it may be left or reached. */
export interface End {
  readonly point: Point;
  readonly cells: readonly number[];
}

export interface SearchSettings {
  /** Weighs the distance still to go: above 1 the search is quicker and its route longer. */
  readonly heuristicWeight: number;
  /** In voxels. Longer routes are not looked at. */
  readonly maxCost?: number;
  /**
   * In voxels. A cell gets another entry point where going by those that it has would cost more than this. One point
   * misjudges a large cell; the default, `Infinity`, keeps to one all the same, and is quickest.
   */
  readonly entryTolerance?: number;
  /** Keeps to the cells within so many voxels of a route between the same ends, and aims along that. See `Tube`. */
  readonly near?: { readonly route: Route; readonly radius: number };
}

export type SearchState = "running" | "found" | "failed";

/** The line of sight to a node's anchor is assumed, is known, or the node has been expanded. */
const ASSUMED = 0, SEEN = 1, CLOSED = 2;
const EXPANSIONS_PER_SLICE = 32;

/** Values of `winding`: above the first the guide is used, and above the second the straight line tells nothing. */
export const WINDING = 1.05;
const TORTUOUS = 1.8;

/** In cells. Each node walks its own line of sight, so a long straight would cost the square of its length. */
const LONGEST_LEG = 128;

/** In voxels. A cell with no longer side gains too little from a second offer that turns back toward its anchor. */
const SMALL_SIDE = 8;

/** Above this heuristic weight a cell gets one offer from each anchor. Those by its other portals gain too little. */
const GREEDY = 1.1;

/**
 * Lazy Theta* (Nash, Koenig and Tovey, 2010) over cells instead of voxels. A node is a point where a cell is entered,
 * chosen on the portal as the best between the leg's anchor and the goal. The line of sight to the anchor is assumed
 * until the node leaves the open list, and only then walked.
 *
 * With no `maxCost` it finds a route whenever the cells connect. The route is safe and short, but not the shortest.
 */
export class AnyAngleSearch {
  /** Nodes taken from the open list since `begin`. */
  expansions = 0;

  readonly #pool: NodePool;
  readonly #walker: RayWalker;
  /** From an anchor to the goal, through the portal that is being tried. */
  readonly #crossing = new PortalCrossing();
  readonly #guide = new Guide();
  readonly #tube = new Tube();
  #keepsToTube = false;
  /**
   * With a `maxCost` the guide only rules out longer ways. Ordering the nodes by it is quicker, but its errors then close
   * some cells before their best entry is known.
   */
  #usesGuide = false;
  #followsGuide = false;
  /** The straight line to the goal says little about the way on, so each cell is entered level and toward its middle. */
  #entersLevel = false;
  /** Copied out of the goal, since V8 recompiles the search for each new shape of object that it meets. */
  readonly #goal = new Float64Array(3);
  #goalCells: readonly number[] = [];
  #heuristicWeight = NaN;
  #maxCost = Infinity;
  #entryTolerance = Infinity;
  #last = NO_NODE;

  constructor(pool: NodePool, walker: RayWalker) {
    this.#pool = pool;
    this.#walker = walker;
  }

  /** The guide's estimate of a way over the straight line, or 0 if there is none. It ends any search. */
  winding(start: End, goal: End): number {
    const { constraints } = this.#walker;
    if (!this.#guide.begin(constraints.space, goal.point, goal.cells[0])) return 0;
    return this.#guide.fromPoint(start.cells[0], ...start.point) / constraints.cost(start.point, goal.point) || 0;
  }

  /**
   * Whether a search from the goal is likely to be quicker than one from the start. It ends any search.
   *
   * With no guide, the better end is the one that the straight line leaves by the nearer obstacle. A search soon gets
   * out of a room or a yard, but floods all round one before it finds the way in.
   */
  isBetterBackward(start: End, goal: End): boolean {
    if (this.winding(start, goal) > WINDING) return !this.#guide.leadsToGoal(start.cells[0]);
    const clearShare = (from: End, to: End): number => this.#walker.aim(from.point, to.point).clearShare(from.cells[0]);
    return clearShare(goal, start) < clearShare(start, goal);
  }

  /** A goal with no cells makes it a flood, which fails once it has seen all. */
  begin(start: End, goal: End, settings: SearchSettings): void {
    const pool = this.#pool, crossing = this.#crossing;
    pool.clear();
    this.#walker.beginSlice();
    this.#goal.set(goal.point);
    this.#goalCells = goal.cells;
    this.#heuristicWeight = settings.heuristicWeight;
    this.#maxCost = settings.maxCost ?? Infinity;
    this.#entryTolerance = settings.entryTolerance ?? Infinity;
    this.expansions = 0;
    const isFlood = goal.cells.length === 0,
      { near } = settings,
      winding = isFlood || near ? 0 : this.winding(start, goal);
    this.#keepsToTube = near !== undefined;
    if (near) this.#tube.begin(this.#walker.constraints, near.route, near.radius);
    this.#usesGuide = winding > WINDING;
    this.#followsGuide = this.#usesGuide && this.#maxCost === Infinity;
    this.#entersLevel = isFlood || winding > TORTUOUS;
    crossing.begin(start.point, goal.point, this.#walker.constraints.climb);
    [crossing.x, crossing.y, crossing.z] = start.point;
    for (const cell of start.cells) {
      const node = pool.add(cell);
      this.#enter(node, 0, node, node, SEEN);
      this.#tube.place(node, 0);
      pool.open.put(node, 0, false);
    }
  }

  /** Raises the heuristic weight of a running search, which keeps to one entry point per cell from now on. */
  inflate(heuristicWeight: number): void {
    const pool = this.#pool;
    this.#heuristicWeight = heuristicWeight;
    this.#entryTolerance = Infinity;
    pool.open.rekey((node) => pool.costOf(node) + heuristicWeight * this.#toGoal(node));
  }

  /** Does a slice of work. */
  advance(): SearchState {
    const pool = this.#pool, { open, states } = pool;
    for (let i = 0; i < EXPANSIONS_PER_SLICE && !this.#walker.needsPause(); i++) {
      if (open.size === 0) return "failed";
      const node = open.pop();
      this.expansions++;
      if (states[node] === ASSUMED && !this.#seesAnchor(node) && this.#reanchor(node)) continue;
      states[node] = CLOSED;
      if (this.#goalCells.includes(pool.cellOf[node])) {
        this.#last = node;
        return "found";
      }
      this.#expand(node);
    }
    return "running";
  }

  /** The route that was found. */
  *route(): Sliced<Route> {
    const pool = this.#pool, { anchors, parents, cellOf } = pool, { constraints } = this.#walker;
    let count = 2;
    for (let node = this.#last; anchors[node] !== node; node = anchors[node]) count++;
    constraints.searchedTurns = Math.max(constraints.searchedTurns, count);
    const turns: Turn[] = [{ point: pointOf((axis) => this.#goal[axis]), cell: cellOf[this.#last], leg: [] }];
    let node = this.#last;
    for (; anchors[node] !== node; node = anchors[node]) {
      const point = pool.pointOf(node), cell = cellOf[node], anchor = anchors[node];
      // This repeats the walk that `#seesAnchor` made, so it is clear.
      const back = anchor === parents[node]
        ? null
        : flyTo(this.#walker, { point, cell }, pool.pointOf(anchor), cellOf[anchor]);
      turns.push({ point, cell, leg: back ? [cell, ...back.leg].reverse().slice(1) : [cell] });
      if (this.#walker.needsPause() || turns.length % TURNS_PER_SLICE === 0) yield;
    }
    turns.push({ point: pool.pointOf(node), cell: cellOf[node], leg: [] });
    return turns.reverse();
  }

  /** Walks backward from the node, because what hides an anchor is mostly near the frontier. */
  #seesAnchor(node: number): boolean {
    const { entries, cellOf, parents, anchors } = this.#pool, anchor = anchors[node];
    if (anchor === parents[node]) return true;
    this.#walker.aimBetween(entries, ENTRY_STRIDE * node, ENTRY_STRIDE * anchor);
    return this.#walker.walk(cellOf[node], cellOf[anchor], null, LONGEST_LEG) !== BLOCKED;
  }

  /** Starts the node's leg in the best closed neighbour instead. Says whether it must wait in the open list again. */
  #reanchor(node: number): boolean {
    const pool = this.#pool, { entries, states, open } = pool, cell = pool.cellOf[node], crossing = this.#crossing;
    const { cells, lists, neighbours } = this.#walker.constraints.space;
    // The several nodes of one cell each keep their portal, or they would all become the same.
    const keptParent = this.#entryTolerance < Infinity ? pool.cellOf[pool.parents[node]] : -1;
    const beyondAim = this.#keepsToTube ? this.#tube.aim(crossing, this.#tube.positionOf(node)) : 0;
    let best = Infinity;
    for (let face = 0, edge = faceStart(lists, neighbours, cell, 0); face < 6; face++) {
      for (const end = faceStart(lists, neighbours, cell, face + 1); edge < end; edge++) {
        const other = neighbours[edge];
        if (keptParent >= 0 && other !== keptParent) continue;
        for (let from = pool.find(other); from !== NO_NODE; from = pool.siblings[from]) {
          if (states[from] !== CLOSED) continue;
          crossing.startAt(entries, ENTRY_STRIDE * from);
          if (this.#entersLevel) crossing.endLevelIn(cells, cell);
          crossing.solve(cells, cell, other, face);
          const cost = pool.costOf(from) + crossing.costBefore;
          if (cost + crossing.costAfter >= best) continue;
          best = cost + crossing.costAfter;
          this.#enter(node, cost, from, from, SEEN);
        }
      }
    }
    const key = this.#keepsToTube ? best + beyondAim : pool.costOf(node) + this.#heuristicWeight * this.#toGoal(node);
    if (key <= open.leastKey) return false;
    open.put(node, key, false);
    return true;
  }

  /** Offers each neighbour a leg from this node's own anchor. */
  #expand(node: number): void {
    const pool = this.#pool, { entries, anchors, states, open } = pool, crossing = this.#crossing;
    const { constraints } = this.#walker,
      { isSlab, climb } = constraints,
      { cells, lists, neighbours } = constraints.space;
    const cell = pool.cellOf[node], anchor = anchors[node], parentCell = pool.cellOf[pool.parents[node]];
    const hasOneEntry = this.#entryTolerance === Infinity, anchorCost = pool.costOf(anchor);
    const guide = this.#usesGuide ? this.#guide : null, built = guide ? constraints.space.builtCellOf(cell) : cell;
    const goalX = this.#goal[0], goalY = this.#goal[1], goalZ = this.#goal[2];
    const fromHere = guide ? guide.fromCell(built) : 0, tube = this.#keepsToTube ? this.#tube : null;
    const skipsBack = this.#goalCells.length > 0, isGreedy = this.#heuristicWeight > GREEDY;
    crossing.startAt(entries, ENTRY_STRIDE * anchor);
    for (let face = 0; face < 6; face++) {
      const ahead = cells[6 * cell + face] - entries[ENTRY_STRIDE * anchor + (face < 3 ? face : face - 3)];
      const turnsBack = skipsBack && (face < 3 ? ahead > 0 : ahead < 0);
      const end = faceStart(lists, neighbours, cell, face + 1);
      for (let edge = faceStart(lists, neighbours, cell, face); edge < end; edge++) {
        const next = neighbours[edge];
        if (next === parentCell) continue;
        let known = pool.find(next);
        if (known === NO_NODE ? isSlab && !constraints.allows(next) : hasOneEntry && states[known] === CLOSED) continue;
        if (known !== NO_NODE && (isGreedy && anchors[known] === anchor || turnsBack && isSmall(cells, next))) continue;
        let position = 0, beyondAim = 0;
        if (tube) {
          position = known === NO_NODE ? tube.locate(cells, next, tube.positionOf(node)) : tube.positionOf(known);
          if (position === OUTSIDE) continue;
          beyondAim = tube.aim(crossing, position);
        } else if (this.#entersLevel) crossing.endLevelIn(cells, next);
        crossing.solve(cells, cell, next, face);
        const cost = anchorCost + crossing.costBefore, { x, y, z } = crossing;
        const straight = this.#entersLevel
          ? norm(x - goalX, y - goalY, climb * (z - goalZ))
          : crossing.costAfter + beyondAim;
        if (cost + straight > this.#maxCost) continue;
        if (!hasOneEntry && pool.hasSpare) known = this.#findEquivalent(known, cost);
        const isListed = known !== NO_NODE;
        let key = cost + this.#heuristicWeight * straight;
        if (isListed && (states[known] === CLOSED || key >= open.keyOf(known))) continue;
        if (guide) {
          const toGoal = Math.max(fromHere - fromCentre(cells, built, x, y, z), guide.fromPoint(next, x, y, z));
          if (this.#followsGuide) key = Math.max(key, cost + this.#heuristicWeight * toGoal);
          if (cost + toGoal > this.#maxCost || (isListed && key >= open.keyOf(known))) continue;
        }
        const entered = isListed ? known : pool.add(next);
        this.#enter(entered, cost, anchor, node, ASSUMED);
        tube?.place(entered, position);
        open.put(entered, key, isListed);
      }
    }
  }

  /** The estimated cost from a node to the goal. Its point lies in its parent's cell too. */
  #toGoal(node: number): number {
    const { entries, cellOf, parents } = this.#pool, at = ENTRY_STRIDE * node, goal = this.#goal;
    const x = entries[at], y = entries[at + 1], z = entries[at + 2], guide = this.#guide;
    const straight = norm(x - goal[0], y - goal[1], this.#walker.constraints.climb * (z - goal[2]));
    if (!this.#followsGuide) return straight;
    return Math.max(straight, guide.fromPoint(cellOf[node], x, y, z), guide.fromPoint(cellOf[parents[node]], x, y, z));
  }

  /** The first of a cell's nodes by which the crossing's point costs at most `entryTolerance` more than `cost`. */
  #findEquivalent(node: number, cost: number): number {
    const { entries, siblings } = this.#pool, { x, y, z } = this.#crossing, { climb } = this.#walker.constraints;
    for (const allowed = cost + this.#entryTolerance; node !== NO_NODE; node = siblings[node]) {
      const at = ENTRY_STRIDE * node, room = allowed - entries[at + COST];
      const dx = x - entries[at], dy = y - entries[at + 1], dz = climb * (z - entries[at + 2]);
      if (room >= 0 && dx * dx + dy * dy + dz * dz <= room * room) break;
    }
    return node;
  }

  /** Puts a node at the crossing's point. */
  #enter(node: number, cost: number, anchor: number, parent: number, state: number): void {
    const pool = this.#pool, { entries } = pool, { x, y, z } = this.#crossing, at = ENTRY_STRIDE * node;
    entries[at] = x, entries[at + 1] = y, entries[at + 2] = z, entries[at + COST] = cost;
    pool.anchors[node] = anchor;
    pool.parents[node] = parent;
    pool.states[node] = state;
  }
}

function isSmall(cells: Boxes, cell: number): boolean {
  const at = 6 * cell;
  return Math.max(cells[at + 3] - cells[at], cells[at + 4] - cells[at + 1], cells[at + 5] - cells[at + 2]) <=
    SMALL_SIDE;
}
