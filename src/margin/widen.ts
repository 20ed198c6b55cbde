// Moves a safe path off its walls. Its ends stay. Lengths are in voxels.
import { along, distance, type Point } from "../geometry/point.ts";
import { direction, times } from "../geometry/vector.ts";
import type { Sliced } from "../support/sliced.ts";
import type { Legs } from "./legs.ts";
import { TOUCH } from "./room.ts";

/** Each pass halves the bend that a leg cuts off, so few are needed. */
const MAX_PASSES = 10;

/** As shares of the room there: a new turn is this far from the last new one, and from one that the path has. */
const TURN_SPACING = 0.5, LEAST_LEG = 0.1;

/** A move by less than this share of the room is none. */
const LEAST_MOVE = 0.01;

/** Two points this close that move to either side of a wall are joined through where they were. */
const LEAST_HALVED = 0.05;

/** A point of the path, and where it goes. */
interface Move {
  readonly from: Point;
  readonly to: Point;
}

/** Gives a clear path that has the margin wherever moving sideways gains it, and is midway between walls elsewhere. */
export function* widen(legs: Legs, path: readonly Point[]): Sliced<readonly Point[]> {
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    const moves = yield* findMoves(legs, path), wider = [path[0]];
    if (moves.every(({ from, to }) => from === to)) break;
    for (let i = 1; i < moves.length; i++) {
      if (!(yield* join(legs, moves[i - 1], moves[i], wider))) return path;
    }
    path = wider;
  }
  return path;
}

/** The direction midway between those of two legs. */
export function headingAt(before: Point, turn: Point, after: Point): Point {
  return direction(times(direction(before, turn), -1), direction(turn, after));
}

/** For every turn, and for the places between that could have more room. */
function* findMoves(legs: Legs, path: readonly Point[]): Sliced<Move[]> {
  const { room } = legs, moves: Move[] = [{ from: path[0], to: path[0] }];
  const moveOf = (from: Point, heading: Point): Move & { gap: number } => {
    const to = room.settle(from, heading), gap = Math.min(room.gapAmongSeen(to), room.margin);
    return { from, to: distance(from, to) > LEAST_MOVE * gap ? to : from, gap };
  };
  for (let i = 1; i < path.length; i++) {
    const from = path[i - 1], turn = path[i], next = path[i + 1], heading = direction(from, turn);
    const { probes, kept } = yield* legs.measure(from, turn);
    let last: ReturnType<typeof moveOf> | undefined;
    for (const probe of kept < 1 ? probes : []) {
      const { point } = probe, toEnd = Math.min(distance(point, from), distance(point, turn));
      if (toEnd < TOUCH || (last && distance(point, last.from) < TURN_SPACING * last.gap)) continue;
      const move = legs.canGain(probe, heading) && moveOf(point, heading);
      if (move && move.to !== point && toEnd > LEAST_LEG * move.gap) moves.push(last = move);
      yield;
    }
    if (next && Math.min(kept, (yield* legs.measure(turn, next)).kept) < 1) {
      moves.push(moveOf(turn, headingAt(from, turn, next)));
      yield;
    } else moves.push({ from: turn, to: turn });
  }
  return moves;
}

/** Adds a clear way from where one move ends to where the next does. Says whether there is one. */
function* join(legs: Legs, first: Move, second: Move, path: Point[]): Sliced<boolean> {
  if ((yield* legs.measure(first.to, second.to)).isClear) return path.push(second.to), true;
  if (distance(first.from, second.from) > LEAST_HALVED) {
    const from = along(first.from, second.from, 0.5);
    const middle = { from, to: legs.room.settle(from, direction(first.from, second.from)) };
    return (yield* join(legs, first, middle, path)) && (yield* join(legs, middle, second, path));
  }
  for (const point of [first.from, second.from, second.to]) {
    if (point === path.at(-1)) continue;
    if (!(yield* legs.measure(path.at(-1)!, point)).isClear) return false;
    path.push(point);
  }
  return true;
}
