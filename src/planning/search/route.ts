import { distance, type Point } from "../../geometry/point.ts";
import type { Sliced } from "../../support/sliced.ts";
import { ANY_CELL, BLOCKED, type RayWalker } from "./ray-walker.ts";

/** A point in voxels, with a cell that holds it. */
export interface Place {
  readonly point: Point;
  readonly cell: number;
}

export interface Turn extends Place {
  /** The cells entered since the turn before, ending in this turn's own. Empty if the cell is the same. */
  readonly leg: readonly number[];
}

/** A safe path from its first turn to its last, with the cells that it runs through. Each shares a face with the next. */
export type Route = readonly Turn[];

/** Work that goes turn by turn pauses this often, since a route through a maze may have thousands. */
export const TURNS_PER_SLICE = 128;

export function routeLength(route: Route, from = 0, to = route.length - 1): number {
  let length = 0;
  for (let i = from; i < to; i++) length += distance(route[i].point, route[i + 1].point);
  return length;
}

/** The turn that a straight leg from a place to a point ends in, or null if the leg is not clear. */
export function flyTo(walker: RayWalker, from: Place, point: Point, target = ANY_CELL): Turn | null {
  const leg: number[] = [], cell = walker.aim(from.point, point).walk(from.cell, target, leg);
  return cell === BLOCKED ? null : { point, cell, leg };
}

/** The turns of a way from one place through some points to another, or null if it is not clear. */
export function flyThrough(walker: RayWalker, from: Place, points: readonly Point[], to: Place): Turn[] | null {
  const turns: Turn[] = [];
  for (let i = 0; i <= points.length; i++) {
    const turn = i < points.length ? flyTo(walker, from, points[i]) : flyTo(walker, from, to.point, to.cell);
    if (!turn) return null;
    turns.push(turn);
    from = turn;
  }
  return turns;
}

/** The route through some points, from one of the cells that hold the first. Null if it is not clear. */
export function* retrace(walker: RayWalker, cells: readonly number[], points: readonly Point[]): Sliced<Route | null> {
  for (const cell of cells) {
    const route: Turn[] = [{ point: points[0], cell, leg: [] }];
    for (let turn; route.length < points.length && (turn = flyTo(walker, route.at(-1)!, points[route.length]));) {
      if (route.push(turn) % TURNS_PER_SLICE === 0 || walker.needsPause()) yield;
    }
    if (route.length === points.length) return route;
  }
  return null;
}

export function reverseRoute(route: Route): Route {
  const legBack = (i: number): number[] => [route[i].cell, ...route[i + 1]?.leg ?? []].reverse().slice(1);
  return route.map(({ point, cell }, i) => ({ point, cell, leg: legBack(i) })).reverse();
}

/** Replaces the stretch between two turns with another that starts and ends in the same places. */
export function spliceRoute(route: Route, from: number, to: number, stretch: Route): Route {
  return [...(from === 0 ? stretch : [...route.slice(0, from + 1), ...stretch.slice(1)]), ...route.slice(to + 1)];
}
