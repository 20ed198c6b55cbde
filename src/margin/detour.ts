// Finds a way round a narrow passage that has the margin. Lengths are in voxels.
import { along, distance, type Point, pointOf } from "../geometry/point.ts";
import { direction, distanceToSegment, plus, ZERO } from "../geometry/vector.ts";
import { COST, ENTRY_STRIDE, type NodePool } from "../planning/search/node-pool.ts";
import type { Sliced } from "../support/sliced.ts";
import type { Legs, Narrows } from "./legs.ts";
import { placeOn, splitAt } from "./polyline.ts";
import { TURN_MARGINS } from "./room.ts";

/** Along the axes, and midway between each two. */
const HEADINGS = Array.from({ length: 27 }, (_, i) => pointOf((axis) => Math.floor(i / 3 ** axis) % 3 - 1))
  .filter((step) => step.includes(0) && step.some(Boolean)).map((step) => direction(ZERO, step));

const HEURISTIC_WEIGHT = 1.3;

/** A step is not pushed exactly into the middle of a gap, so a point with this share of the margin will do. */
const LEAST_SHARE = 0.97;

/** In margins: how far past the passage the search aims, how far a step is pushed, and how wide a berth it gives. */
const AIM_PAST = 4, MOST_PUSH = 0.7, BERTH = 0.6;

/** A detour ends on one of so many legs after the passage. */
const MOST_LATER_LEGS = 48;

export interface Detour {
  /** The whole path, with the detour in it. */
  readonly path: readonly Point[];
  /** Where it is furthest from the old path. */
  readonly opening: Point;
}

export interface DetourLimits {
  /** The room to look for, which may be less than the request's. */
  readonly margin: number;
  readonly mostNodes: number;
  /** Of the whole path. */
  readonly longest: number;
  /** Places that are known to be narrow. */
  readonly avoided: readonly Point[];
}

/**
 * An A* search over points that have the margin. Cells cannot tell how narrow a place is, since a thin one may lie in
 * the open and a long one may run through a door. So each step goes no further than the nearest wall, which makes it
 * safe, and is then pushed off the walls, which leads it into any opening that is wide enough. A lattice that is coarser
 * in the open keeps one point to each of its cubes.
 *
 * Gives `closed` if there is no detour within the length, or null if the nodes ran out.
 */
export function* findDetour(
  legs: Legs,
  pool: NodePool,
  path: readonly Point[],
  narrows: Pick<Narrows, "from" | "until">,
  { margin, mostNodes, longest, avoided }: DetourLimits,
): Sliced<Detour | "closed" | null> {
  const { room } = legs, least = LEAST_SHARE * margin, aim = TURN_MARGINS * margin;
  const { entries, parents, states: levels, open } = pool, capacity = Math.min(mostNodes, parents.length);
  const later = splitAt(path, narrows.until + margin)[1], target = splitAt(later, AIM_PAST * margin)[1][0];
  const landing = later.slice(0, MOST_LATER_LEGS + 1);
  const taken = new Set<number>(), leads: (readonly Point[])[] = [];
  const isAvoided = (from: Point, to: Point): boolean =>
    avoided.some((point) => distanceToSegment(point, from, to) < BERTH * margin);
  let count = 0;
  /** A first node is its own parent, and has a part of the path that leads to it. */
  const add = (point: Point, cost: number, parent: number, level: number): void => {
    entries.set(point, ENTRY_STRIDE * count);
    entries[ENTRY_STRIDE * count + COST] = cost, parents[count] = parent, levels[count] = level;
    open.put(count++, cost + HEURISTIC_WEIGHT * distance(point, target), false);
  };

  pool.clear();
  for (let back = margin, isLast = false; !isLast; back *= 1.6) {
    const [lead] = splitAt(path, narrows.from - back), from = lead.at(-1)!;
    const point = room.settle(from, ZERO, aim);
    if ((yield* legs.measure(from, point)).isClear) leads.push(lead), add(point, 0, count, 0);
    isLast = back >= narrows.from;
  }
  for (; open.size > 0; yield) {
    const node = open.pop(), reach = 2 * aim * 2 ** levels[node], found = pool.pointOf(node);
    const seen = room.look(found, found, reach), point = room.pushed(found, ZERO, margin, margin / 4);
    const gap = Math.min(room.gapAmongSeen(point), seen);
    if (gap < least) continue;
    entries.set(point, ENTRY_STRIDE * node);

    const level = Math.floor(Math.log2(Math.max(gap / margin - 1, 1))), step = margin * 2 ** level;
    for (const heading of [direction(point, target), ...HEADINGS]) {
      const ahead = room.withinLimits(plus(point, heading, Math.min(step, 0.99 * gap)));
      if (taken.has(cubeOf(ahead, step, level))) continue;
      const next = room.pushed(ahead, heading, aim, MOST_PUSH * margin), cube = cubeOf(next, step, level);
      if (taken.has(cube) || room.gapAmongSeen(next) < least) continue;
      if (room.gapAmongSeen(room.pushed(along(point, next, 0.5), heading, margin, margin / 2)) < least) continue;
      if (distance(path[0], next) + distance(next, path.at(-1)!) > longest || isAvoided(point, next)) continue;
      if (count === capacity) return null;
      taken.add(cube);
      add(next, pool.costOf(node) + room.limits.cost(point, next), node, level);
    }

    const back = placeOn(landing, point), rest = back.gap <= 1.5 * gap && splitAt(later, back.at)[1];
    if (!rest || isAvoided(point, rest[0]) || !(yield* legs.measure(point, rest[0])).isClear) continue;
    const way: Point[] = [];
    let first = node;
    for (; parents[first] !== first; first = parents[first]) way.push(pool.pointOf(first));
    way.push(pool.pointOf(first));
    const gaps = way.map((point) => placeOn(path, point).gap), opening = way[gaps.indexOf(Math.max(...gaps))];
    return { path: [...leads[first], ...way.reverse(), ...rest], opening };
  }
  return "closed";
}

/** A number for the lattice's cube that holds a point. Two cubes seldom share one, and that only costs a node. */
function cubeOf([x, y, z]: Point, side: number, level: number): number {
  const hash = Math.imul(x / side, 0x2c1b3c6d) + Math.imul(y / side, 0x297a2d39) + Math.imul(z / side, 0x1b873593);
  return (hash + Math.imul(level, 0x632be5ab)) & 0x3fffffff;
}
