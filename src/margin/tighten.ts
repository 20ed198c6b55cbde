// Shortens a widened path without giving up room. Its ends stay. Lengths are in voxels.
import { along, distance, norm, type Point, pointOf } from "../geometry/point.ts";
import { direction, shareNearest } from "../geometry/vector.ts";
import type { Sliced } from "../support/sliced.ts";
import type { Legs } from "./legs.ts";
import { headingAt } from "./widen.ts";

/** In margins: the least gain for which turns are moved, and for which one is added. */
const LEAST_GAIN = 0.005, GAIN_PER_TURN = 0.08;

/** Gains are counted in no wider a margin than this, since a very wide one says little of the room that there is. */
const WIDEST_UNIT = 4;

/** The shares of a move that are tried in turn. */
const SHARES = [1, 0.5, 0.2, 0.06];

/** The numbers of turns that slide along an edge together. Close turns round one edge cannot do so one by one. */
const GROUPS = [6, 4, 3, 2, 1];

/** In a narrow passage, a change may give up this share of what room there is. */
const GIVE = 0.05;

/** Turns to put in the place of so many, for a share of a whole move. */
interface Change {
  readonly count: number;
  readonly turnsAt: (share: number) => Point[];
}

export class Tightener {
  readonly #legs: Legs;
  /** The neighbours that a turn had when nothing could be gained there. */
  readonly #tight = new WeakMap<Point, readonly Point[]>();
  /** The same for when it could not be dropped. */
  readonly #needed = new WeakMap<Point, readonly Point[]>();

  constructor(legs: Legs) {
    this.#legs = legs;
  }

  /** Takes out the turns that the path can do without. */
  *dropTurns(path: readonly Point[]): Sliced<readonly Point[]> {
    const kept = [path[0]];
    for (const point of path.slice(1)) {
      kept.push(point);
      while (kept.length > 2 && (yield* this.#canDrop(kept.slice(-3)))) kept.splice(-2, 1);
    }
    return kept.length < path.length ? kept : path;
  }

  /** One pass over the turns. Gives the same path if it gains nothing. */
  *pass(given: readonly Point[]): Sliced<readonly Point[]> {
    const { limits, margin } = this.#legs.room, unit = Math.min(margin, WIDEST_UNIT), path = [...given];
    const costOf = (points: readonly Point[]): number =>
      points.reduce((sum, point, i) => i && sum + limits.cost(points[i - 1], point), 0);
    let changes = 0;
    for (let i = 1; i < path.length - 1; i++) {
      const around = path.slice(i - 1, i + 3), before = changes;
      if (this.#tight.get(path[i])?.every((point, j) => point === around[j])) continue;
      for (const { count, turnsAt } of this.#changesAt(path, i)) {
        const old = path.slice(i - 1, i + count + 1), oldCost = costOf(old);
        for (const share of SHARES) {
          const turns = turnsAt(share), stretch = [old[0], ...turns, old.at(-1)!];
          if (!(oldCost - costOf(stretch) > unit * (turns.length > count ? GAIN_PER_TURN : LEAST_GAIN))) break;
          if (!(yield* this.#canReplace(old, stretch))) continue;
          path.splice(i, count, ...turns);
          changes++;
          break;
        }
      }
      if (changes === before) this.#tight.set(path[i], around);
      yield;
    }
    return changes === 0 ? given : yield* this.dropTurns(path);
  }

  *#canDrop(bend: readonly Point[]): Sliced<boolean> {
    const [before, turn, after] = bend, known = this.#needed.get(turn);
    if (known?.[0] === before && known[2] === after) return false;
    if (yield* this.#canReplace(bend, [before, after])) return true;
    this.#needed.set(turn, bend);
    return false;
  }

  /** The changes that begin at a turn. The path may change between two of them. */
  *#changesAt(path: readonly Point[], i: number): Generator<Change> {
    const { room } = this.#legs;
    for (const count of GROUPS) {
      for (let axis = 0; axis < 3 && i + count < path.length; axis++) {
        const even = evenedAlong(path.slice(i - 1, i + count + 1), axis);
        yield { count, turnsAt: (share) => even.map((to, j) => along(path[i + j], to, share)) };
      }
    }
    const inwards = (share: number): Point => {
      const [before, turn, after] = path.slice(i - 1, i + 2);
      return along(turn, along(before, after, shareNearest(turn, before, after)), share);
    };
    yield { count: 1, turnsAt: (share) => [inwards(share)] };
    for (const side of [-1, 1]) yield { count: 1, turnsAt: (share) => [along(path[i], path[i + side], 0.8 * share)] };
    // A turn that rests against a wall slides round it.
    const step = 0.9 * Math.min(1, room.margin / distance(path[i], inwards(1)));
    const heading = headingAt(path[i - 1], path[i], path[i + 1]);
    yield { count: 1, turnsAt: (share) => [room.settle(inwards(step * share), heading)] };
    const lengths = [-1, 1].map((side) => distance(path[i], path[i + side])), cut = 0.7 * Math.min(...lengths);
    yield {
      count: 1,
      turnsAt: (share) => [-1, 1].map((side, j) => along(path[i], path[i + side], share * cut / lengths[j])),
    };
  }

  /** Whether a stretch has the room that an old one has, and is midway between the walls where that is not enough. */
  *#canReplace(old: readonly Point[], stretch: readonly Point[]): Sliced<boolean> {
    const legs = this.#legs;
    let kept = 1;
    for (let i = 1; i < old.length; i++) kept = Math.min(kept, (yield* legs.measure(old[i - 1], old[i])).kept);
    const least = Math.max(kept * (1 - GIVE * (1 - kept)), Number.MIN_VALUE);
    for (let i = 1; i < stretch.length; i++) {
      const leg = yield* legs.measureIfKeeps(stretch[i - 1], stretch[i], least);
      if (!leg) return false;
      for (const probe of leg.kept < 1 ? leg.probes : []) {
        if (yield* legs.canGain(probe, direction(stretch[i - 1], stretch[i]))) return false;
      }
    }
    return true;
  }
}

/** The turns of a stretch with one coordinate changing evenly along it, which is the shortest for the other two. */
function evenedAlong(stretch: readonly Point[], axis: number): Point[] {
  const u = (axis + 1) % 3, v = (axis + 2) % 3, marks = [0];
  for (let i = 1; i < stretch.length; i++) {
    marks.push(marks[i - 1] + norm(stretch[i][u] - stretch[i - 1][u], stretch[i][v] - stretch[i - 1][v], 0));
  }
  const first = stretch[0][axis], change = stretch.at(-1)![axis] - first, whole = marks.at(-1)!;
  return stretch.slice(1, -1).map((point, i) =>
    pointOf((other) => other === axis && whole > 0 ? first + change * marks[i + 1] / whole : point[other])
  );
}
