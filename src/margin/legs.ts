// What is known of straight legs: whether each is clear, and where it lacks the margin. Lengths are in voxels.
import { checkPath } from "../airspace/path-check.ts";
import { along, distance, dot, type Point } from "../geometry/point.ts";
import { direction, minus } from "../geometry/vector.ts";
import type { Sliced } from "../support/sliced.ts";
import { type Room, TOUCH } from "./room.ts";

/** A leg that is short of room is also tried at up to so many even steps, since a long wall has one nearest place. */
const MAX_SAMPLES = 8;

/** A place that has this share of the margin is no narrow passage. */
const ROOMY = 0.99;

/** Two places on a leg are one if they are no more than this share of the room apart. */
const SAME_PLACE = 0.7;

/** In a narrow passage, a leg may be off the middle by this share of the room. */
const OFF_MIDDLE = 0.15;

/** Two shortfalls are of the same passages, measured anew, if they differ by no more than this and a share of the less. */
const SAME_SHORTFALL = 0.1, SAME_SHARE = 0.05;

/** What a narrow stretch adds to a shortfall, besides the share of the margin that it lacks. */
export const PER_STRETCH = 0.5;

/** A stretch that lacks less than this share of the margin adds only a part of that. */
const SLIGHT_LACK = 0.05;

/** A place on a leg that has been measured. */
export interface Probe {
  readonly share: number;
  readonly point: Point;
  readonly gap: number;
  readonly wanted: number;
  /** Once that has been asked. */
  canGain?: boolean;
}

export interface Leg {
  readonly isClear: boolean;
  /** The least share of the wanted room that it has, up to 1. */
  readonly kept: number;
  /** In order. A leg that has the whole margin has none. */
  readonly probes: readonly Probe[];
}

/** A stretch of a path that lacks the margin. Its ends are distances along the path. */
export interface Narrows {
  readonly from: number;
  until: number;
  readonly points: Point[];
  /** The narrowest place, and its share of the margin. */
  narrowest: Point;
  kept: number;
}

const ROOMY_LEG: Leg = { isClear: true, kept: 1, probes: [] }, BLOCKED_LEG: Leg = { ...ROOMY_LEG, isClear: false };

/** Measures legs, and remembers each for as long as its ends are in use. Points are never changed. */
export class Legs {
  readonly room: Room;
  readonly #known = new WeakMap<Point, WeakMap<Point, Leg>>();

  constructor(room: Room) {
    this.room = room;
  }

  /** `from` must be free. */
  *measure(from: Point, to: Point): Sliced<Leg> {
    return (yield* this.measureIfKeeps(from, to, 0))!;
  }

  /** Null, as soon as that is known, if the leg keeps less than a share of the wanted room. */
  *measureIfKeeps(from: Point, to: Point, least: number): Sliced<Leg | null> {
    let leg = this.#known.get(from)?.get(to) ?? null;
    if (!leg && (leg = yield* this.#measure(from, to, least))) {
      if (!this.#known.has(from)) this.#known.set(from, new WeakMap());
      this.#known.get(from)!.set(to, leg);
    }
    return leg && (least === 0 || (leg.isClear && leg.kept >= least)) ? leg : null;
  }

  /** Whether a place on a leg could have more room by moving sideways. */
  *canGain(probe: Probe, heading: Point): Sliced<boolean> {
    const { point, gap, wanted } = probe;
    if (gap >= wanted - TOUCH) return false;
    if (probe.canGain !== undefined) return probe.canGain;
    yield;
    if (gap < TOUCH) return true;
    const slack = Math.min((wanted - gap) / 2, OFF_MIDDLE * gap), reach = this.room.look(point, point, 2 * wanted);
    return probe.canGain = distance(point, this.room.pushed(point, heading, wanted, reach / 2)) > slack;
  }

  /** The stretches of a clear path that have less than a share of the margin, apart from those at a tight end. */
  *narrowsOf(path: readonly Point[], roomy = ROOMY): Sliced<Narrows[]> {
    const found: Narrows[] = [], { margin } = this.room;
    for (let i = 1, begins = 0, isOpen = false; i < path.length; i++) {
      const { probes } = yield* this.measure(path[i - 1], path[i]), length = distance(path[i - 1], path[i]);
      if (probes.length === 0) isOpen = false;
      for (const { share, point, gap, wanted } of probes) {
        const at = begins + share * length, kept = gap / margin, last = found.at(-1);
        const isNarrow = gap < roomy * wanted && wanted === margin;
        if (isNarrow && last && (isOpen || at - last.until < margin)) {
          last.until = at;
          last.points.push(point);
          if (kept < last.kept) last.kept = kept, last.narrowest = point;
        } else if (isNarrow) found.push({ from: at, until: at, points: [point], narrowest: point, kept });
        isOpen = isNarrow;
      }
      begins += length;
    }
    return found;
  }

  *#measure(from: Point, to: Point, least: number): Sliced<Leg | null> {
    const { room } = this, { margin, limits: { space } } = room, length = distance(from, to), probes: Probe[] = [];
    let kept = 1, nearest = Infinity;
    const add = (share: number, gap: number): void => {
      const point = along(from, to, share), wanted = room.wantedAt(point);
      probes.push({ share, point, gap, wanted });
      nearest = Math.min(nearest, gap);
      if (gap < wanted - TOUCH) kept = Math.min(kept, gap / wanted);
    };
    // A part with more walls than one look can hold is halved.
    for (const ends = [1, 0]; ends.length > 1;) {
      const [late, early] = ends.slice(-2), a = along(from, to, early), b = along(from, to, late);
      const reach = room.look(a, b, margin);
      const isHalved = reach < margin && (late - early) * length > Math.max(reach, 1);
      if (isHalved) ends.splice(-1, 0, (early + late) / 2);
      else ends.pop();
      if (!isHalved || least > 0) room.forEachNearest(a, b, (share, gap) => add(early + share * (late - early), gap));
      if (reach < TOUCH) nearest = 0;
      yield;
      if (kept < least) return null;
    }
    if (nearest === Infinity) return ROOMY_LEG;
    if (nearest < TOUCH && (yield* checkPath(space, [from, to].map((end) => space.inMetres(end))))) return BLOCKED_LEG;
    for (const share of this.#samplesOn(from, to)) {
      add(share, room.gapAt(along(from, to, share)));
      yield;
      if (kept < least) return null;
    }
    return { isClear: true, kept, probes: thinned(probes, length) };
  }

  /** Even steps, and the places where the leg leaves the surroundings of a tight end. */
  #samplesOn(from: Point, to: Point): number[] {
    const { margin, tightEnds } = this.room, length = distance(from, to), heading = direction(from, to);
    const count = Math.min(Math.floor(length / margin), MAX_SAMPLES);
    const shares = Array.from({ length: count }, (_, i) => (i + 1) / (count + 1));
    for (const { point, ramp } of tightEnds) {
      const foot = dot(minus(point, from), heading);
      const half = Math.sqrt(ramp ** 2 + foot ** 2 - distance(point, from) ** 2);
      shares.push((foot - half) / length, (foot + half) / length);
    }
    return shares.filter((share) => share > 0 && share < 1);
  }
}

/** In order, and of those that are close together only the one with the least room. */
function thinned(probes: Probe[], length: number): Probe[] {
  const kept: Probe[] = [];
  for (const probe of probes.sort((a, b) => a.share - b.share)) {
    const last = kept.at(-1);
    if (!last || (probe.share - last.share) * length > SAME_PLACE * Math.min(probe.gap, last.gap)) kept.push(probe);
    else if (probe.gap < last.gap) kept[kept.length - 1] = probe;
  }
  return kept;
}

/** How badly a path lacks its margin. */
export function shortfallOf(narrows: readonly Pick<Narrows, "kept">[]): number {
  return narrows.reduce((sum, { kept }) => sum + PER_STRETCH * Math.min((1 - kept) / SLIGHT_LACK, 1) + 1 - kept, 0);
}

/** -1 if the first shortfall is clearly less, 1 if it is clearly more, or else 0. */
export function compareShortfalls(first = 0, second = 0, sameShare = SAME_SHARE): number {
  const same = Math.min(SAME_SHORTFALL + sameShare * Math.min(first, second), PER_STRETCH);
  return Math.abs(first - second) > same ? Math.sign(first - second) : 0;
}
