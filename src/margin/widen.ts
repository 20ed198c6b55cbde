// Moves a safe path off its walls. Its ends stay. Lengths are in voxels.
import { along, distance, type Point } from "../geometry/point.ts";
import { direction, times } from "../geometry/vector.ts";
import type { Sliced } from "../support/sliced.ts";
import type { Leg, Legs } from "./legs.ts";
import { TOUCH } from "./room.ts";

/** As shares of the room there: a new turn is this far from the last new one, and from one that the path has. */
const TURN_SPACING = 1.2, LEAST_LEG = 0.3;

/** A move by less than this share of the room is none. */
const LEAST_MOVE = 0.05;

/** Two points this close that move to either side of a wall are joined through where they were. */
const LEAST_HALVED = 0.05;

/** A point of the path, and where it goes. */
interface Move {
  readonly from: Point;
  to: Point;
}

/** Gives paths the margin wherever moving sideways gains it, and takes them midway between the walls elsewhere. */
export class Widener {
  readonly #legs: Legs;
  /** The legs and turns that have nothing more to gain. */
  readonly #done = new WeakSet<Leg | Point>();

  constructor(legs: Legs) {
    this.#legs = legs;
  }

  /** Each pass halves the bends that legs cut off. Gives the same path once there is nothing to move. */
  *pass(path: readonly Point[]): Sliced<readonly Point[]> {
    const moves = yield* this.#findMoves(path), joins: Point[][] = [[path[0]]];
    for (let i = 1; i < moves.length;) {
      const first = moves[i - 1], second = moves[i], way = yield* this.#join(first, second);
      if (way) joins[i++] = way;
      // A move has gone through a wall that another hid.
      else if (second.to !== second.from) second.to = second.from;
      else if (first.to !== first.from) first.to = first.from, i--;
      else return path;
    }
    return moves.every(({ from, to }) => from === to) ? path : joins.flat();
  }

  /** For every turn, and for the places between that could have more room. */
  *#findMoves(path: readonly Point[]): Sliced<Move[]> {
    const legs = this.#legs, moves: Move[] = [{ from: path[0], to: path[0] }];
    for (let i = 1; i < path.length; i++) {
      const from = path[i - 1], turn = path[i], next = path[i + 1], leg = yield* legs.measure(from, turn);
      if (leg.kept < 1 && !this.#done.has(leg)) {
        const added = yield* this.#movesOn(leg, from, turn);
        if (added.length === 0) this.#done.add(leg);
        moves.push(...added);
      }
      const mayGain = next && !this.#done.has(turn) && Math.min(leg.kept, (yield* legs.measure(turn, next)).kept) < 1;
      const move = mayGain ? this.#moveOf(turn, headingAt(from, turn, next)) : { from: turn, to: turn };
      if (mayGain && move.to === turn) this.#done.add(turn);
      moves.push(move);
      if (mayGain) yield;
    }
    return moves;
  }

  *#movesOn({ probes }: Leg, from: Point, to: Point): Sliced<Move[]> {
    const moves: (Move & { gap: number })[] = [], heading = direction(from, to);
    for (const probe of probes) {
      const { point } = probe, toEnd = Math.min(distance(point, from), distance(point, to)), last = moves.at(-1);
      if (toEnd <= Math.max(LEAST_LEG * probe.gap, TOUCH)) continue;
      if (last && distance(point, last.from) < TURN_SPACING * last.gap) continue;
      const move = (yield* this.#legs.canGain(probe, heading)) && this.#moveOf(point, heading);
      if (move && move.to !== point && toEnd > LEAST_LEG * move.gap) moves.push(move);
    }
    return moves;
  }

  #moveOf(from: Point, heading: Point): Move & { gap: number } {
    const { room } = this.#legs, to = room.settle(from, heading), gap = Math.min(room.gapAmongSeen(to), room.margin);
    return { from, to: distance(from, to) > LEAST_MOVE * gap ? to : from, gap };
  }

  /** The points of a clear way from where one move ends to where the next does, or null. */
  *#join(first: Move, second: Move): Sliced<Point[] | null> {
    const legs = this.#legs;
    if ((yield* legs.measure(first.to, second.to)).isClear) return [second.to];
    if (distance(first.from, second.from) > LEAST_HALVED) {
      const middle = this.#moveOf(along(first.from, second.from, 0.5), direction(first.from, second.from));
      const early = yield* this.#join(first, middle), late = early && (yield* this.#join(middle, second));
      return late && [...early, ...late];
    }
    const way = [...new Set([first.to, first.from, second.from, second.to])];
    for (let i = 1; i < way.length; i++) if (!(yield* legs.measure(way[i - 1], way[i])).isClear) return null;
    return way.slice(1);
  }
}

/** The direction midway between those of two legs. */
export function headingAt(before: Point, turn: Point, after: Point): Point {
  return direction(times(direction(before, turn), -1), direction(turn, after));
}
