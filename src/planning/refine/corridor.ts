import { clamp, type Point } from "../../geometry/point.ts";
import { type ChainSolver, MOST_ROUGH_BOXES } from "../../socp/chain-solver.ts";
import { release } from "../../support/release.ts";
import type { Sliced } from "../../support/sliced.ts";
import { type Route, type Turn, TURNS_PER_SLICE } from "../search/route.ts";
import type { Constraints } from "../search/constraints.ts";

/** A route's cells with its loops cut out, and the cone program of the shortest path through their portals. */
export class Corridor {
  static readonly BYTES_PER_CELL = 4;

  readonly #solver: ChainSolver;
  /** Per cell, where it is in the corridor. An entry counts only if the corridor agrees. */
  readonly #positions: Int32Array;
  readonly #cells: number[] = [];
  #count = 0;

  constructor(capacity: number, solver: ChainSolver) {
    this.#solver = solver;
    this.#positions = new Int32Array(capacity);
  }

  get cellCount(): number {
    return this.#count;
  }

  get canSolveRoughly(): boolean {
    return this.#count < MOST_ROUGH_BOXES;
  }

  /** Takes a route's cells, and gives a 30-bit hash of them. With `keepsSides` a loop stays, as it may hold an obstacle. */
  follow(route: Route, keepsSides = false): number {
    const cells = this.#cells, positions = this.#positions;
    positions[cells[0] = route[0].cell] = 0;
    this.#count = 1;
    for (let i = 1; i < route.length; i++) {
      for (const cell of route[i].leg) {
        // A cell is convex, so the way between two visits to it is never shorter than staying inside.
        if (this.#holds(cell) && (!keepsSides || positions[cell] === this.#count - 2)) {
          this.#count = positions[cell] + 1;
        } else cells[positions[cell] = this.#count++] = cell;
      }
    }
    let hash = 0;
    for (let i = 0; i < this.#count; i++) {
      hash = Math.imul(hash ^ cells[i], 0x9e3779b1) + i | 0;
      hash ^= hash >>> 15;
    }
    return hash >>> 2;
  }

  /**
   * Hands the portals to the solver, with the turns of the route that was followed as the likely bends. Heights are
   * multiplied by the climb weight, which turns the cost into a plain length.
   */
  loadSolver(constraints: Constraints, route: Route): void {
    const solver = this.#solver, cells = this.#cells, count = this.#count, boxes = constraints.space.cells;
    solver.reset(count + 1);
    const portals = solver.boxes, start = route[0].point, goal = route[route.length - 1].point;
    for (let axis = 0; axis < 3; axis++) {
      const weight = axis === 2 ? constraints.climb : 1, floor = axis === 2 ? constraints.floor : 0;
      const ceiling = constraints.ceiling[axis];
      portals[axis] = portals[axis + 3] = weight * start[axis];
      portals[6 * count + axis] = portals[6 * count + axis + 3] = weight * goal[axis];
      for (let i = 1; i < count; i++) {
        const a = 6 * cells[i - 1] + axis, b = 6 * cells[i] + axis;
        portals[6 * i + axis] = weight * Math.max(boxes[a], boxes[b], floor);
        portals[6 * i + axis + 3] = weight * Math.min(boxes[a + 3], boxes[b + 3], ceiling);
      }
    }
    for (let i = 1; i < route.length - 1; i++) {
      if (this.#holds(route[i].cell)) this.#keepPortalAt(route[i], constraints);
    }
  }

  /** Of the portals into and out of a turn's cell, keeps the nearer one, with the turn as the guess at its point. */
  #keepPortalAt({ point, cell }: Turn, { climb }: Constraints): void {
    const { boxes, points, isKept } = this.#solver, entry = this.#positions[cell];
    let furtherFromExit = 0;
    for (let axis = 0, at = 6 * entry; axis < 3; axis++, at++) {
      const value = axis === 2 ? climb * point[2] : point[axis];
      furtherFromExit += Math.abs(value - clamp(value, boxes[at + 6], boxes[at + 9])) -
        Math.abs(value - clamp(value, boxes[at], boxes[at + 3]));
    }
    const portal = furtherFromExit < 0 ? entry + 1 : entry;
    isKept[portal] = 1;
    points[3 * portal] = point[0], points[3 * portal + 1] = point[1], points[3 * portal + 2] = climb * point[2];
  }

  /** Gives the shortest route through the portals, or null if that proves to cost `cutoff` or more. */
  *solve(constraints: Constraints, route: Route, cutoff: number): Sliced<Route | null> {
    this.loadSolver(constraints, route);
    let state;
    do yield; while ((state = this.#solver.advance(cutoff)) === "running");
    return state === "cut off" ? null : yield* this.#solution(constraints);
  }

  /** Gives a nearly shortest route through the portals. That is several times quicker, if it `canSolveRoughly`. */
  *solveRoughly(constraints: Constraints, route: Route): Sliced<Route> {
    if (!this.canSolveRoughly) return (yield* this.solve(constraints, route, Infinity))!;
    this.loadSolver(constraints, route);
    do yield; while (this.#solver.advanceRoughly() === "running");
    return yield* this.#solution(constraints);
  }

  /** The solver's answer as a route. Some of its turns may be straight or repeated. */
  *#solution(constraints: Constraints): Sliced<Route> {
    const { points, isKept } = this.#solver, cells = this.#cells, turns: Turn[] = [];
    for (let i = 0, previous = 0; i <= this.#count; i++) {
      if (!isKept[i]) continue;
      const position = Math.min(i, this.#count - 1), leg = cells.slice(previous + 1, position + 1);
      const point: Point = [points[3 * i], points[3 * i + 1], unscaleHeight(points[3 * i + 2], constraints)];
      turns.push({ point, cell: cells[position], leg });
      previous = position;
      if (turns.length % TURNS_PER_SLICE === 0) yield;
    }
    return turns;
  }

  dispose(): void {
    release(this.#positions);
  }

  #holds(cell: number): boolean {
    const position = this.#positions[cell];
    return position < this.#count && this.#cells[position] === cell;
  }
}

/** Division must not take a point off the face that it was on, nor out of the slab. */
function unscaleHeight(height: number, { climb, floor, ceiling }: Constraints): number {
  if (climb === 1) return height;
  const face = Math.round(height / climb);
  return clamp(face * climb === height ? face : height / climb, floor, ceiling[2]);
}
