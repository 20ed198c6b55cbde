import { along, type Point, pointOf } from "../../geometry/point.ts";
import { Random } from "../../support/random.ts";
import type { Sliced } from "../../support/sliced.ts";
import { type End, WINDING } from "../search/any-angle-search.ts";
import { type ExpansionLimits, findRoute } from "./find-route.ts";
import { type Place, reverseRoute, type Route } from "../search/route.ts";
import type { Workspace } from "./workspace.ts";

type EndPair = readonly [first: End, last: End];

/** Finds another way between the two ends of a stretch that has at least one bend. */
type Deviation = (workspace: Workspace, stretch: Route, random: Random, ends: EndPair) => Sliced<Route | null>;

/** Another way between two turns of a route. */
export interface Deviated {
  readonly from: number;
  readonly to: number;
  readonly way: Route;
}

export const MOST_SHORT_LEGS = 8;

/** A long route or stretch is searched more coarsely, and solved a stretch at a time. */
export function isLong(route: Route): boolean {
  return route.length - 1 > MOST_SHORT_LEGS;
}

/** The order in which the kinds take turns. On a long route a detour seldom gains. */
const DEVIATIONS: readonly Deviation[] = [searchAgain, detour];
const LONG_DEVIATIONS: readonly Deviation[] = [searchAgain, searchAgain, searchAgain, detour];

/** A searched route is a few per cent longer than its solved form, so a search may exceed the length to beat. */
const SLACK = 1.06;
/** In voxels: a long stretch's entry tolerance is one to two times this. The guide leaves time for a finer one. */
const LONG_TOLERANCE = 6, GUIDED_TOLERANCE = 2;
/** With no guide to rule ways out, a long stretch would flood every room beside it. */
const UNGUIDED_WEIGHT = 1.08;
const DETOUR_LIMITS: ExpansionLimits = { inflateAfter: 1024, giveUpAfter: 2048 };
/** Every so many deviations, the stretch is the whole route, from the goal and from the start in turn. */
const WHOLE_EVERY = 6 * DEVIATIONS.length, LONG_WHOLE_EVERY = 8 * LONG_DEVIATIONS.length;
/** So it is for these seeds, in case the guide has misled the first searches: from their other end, then from the same. */
const SECOND_OPINIONS = [4, 16];
/** Its multiples' fractions spread evenly, so no part of a long route waits long for a stretch. */
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;
/** In legs. It keeps the work on one stretch within a slice. */
const LONGEST_STRETCH = 128;
/** In legs. Short stretches gain sooner, so they go first, but for the shortest, which a search near the route has seen to. */
const SHORTEST_EARLY_STRETCH = 4, LONGEST_EARLY_STRETCH = 20;

/**
 * As Yen's deviation does, this keeps the route's root up to a spur, and leaves it there by another way. Yen's ban and
 * order would try near-identical sequences first, since a sidestep by one cell costs almost nothing. So the spur and
 * the place where it rejoins are drawn at random, and the kinds of way aim at other sides of obstacles.
 *
 * The same route and `seed`, counted from 0, always give the same deviation. The first is a search.
 */
export function* deviate(
  workspace: Workspace,
  route: Route,
  routeEnds: EndPair,
  seed: number,
): Sliced<Deviated | null> {
  const random = new Random(seed), legs = route.length - 1, [start, goal] = routeEnds;
  const wholeEvery = isLong(route) ? LONG_WHOLE_EVERY : WHOLE_EVERY;
  const isSecondOpinion = SECOND_OPINIONS.includes(seed) && isLong(route) &&
    workspace.search.winding(start, goal) > WINDING;
  const isWhole = seed % wholeEvery === 0 || isSecondOpinion;
  const most = Math.min(legs, isWhole || seed > wholeEvery ? LONGEST_STRETCH : LONGEST_EARLY_STRETCH);
  const least = isLong(route) && seed < wholeEvery ? SHORTEST_EARLY_STRETCH : 2;
  const span = isWhole ? most : Math.min(most, least + Math.floor(most * random.next() * random.next()));
  // Drawn one past each end and clamped, or the first and last bends would be in fewer stretches than the others.
  const place = isLong(route)
    ? Math.floor(seed * GOLDEN_RATIO % 1 * (legs - span + 3)) - 1
    : random.integer(-1, legs - span + 1);
  const from = Math.max(0, Math.min(legs - span, place)), to = from + span;
  const isBackward = isSecondOpinion
    ? workspace.search.isBetterBackward(start, goal) !== (seed === SECOND_OPINIONS[0])
    : isWhole
    ? seed % (2 * wholeEvery) === 0
    : random.next() < 0.5;
  const oriented = isBackward ? reverseRoute : (stretch: Route): Route => stretch;
  // A start or goal on an edge between two obstacles can be left on either side. A bend must keep its side.
  const first = from === 0 ? start : endOf(route[from]), last = to === legs ? goal : endOf(route[to]);
  const ends: EndPair = isBackward ? [last, first] : [first, last];
  const kinds = isLong(route) ? LONG_DEVIATIONS : DEVIATIONS, deviation = kinds[seed % kinds.length];
  const other = yield* deviation(workspace, oriented(route.slice(from, to + 1)), random, ends);
  return other && { from, to, way: oriented(other) };
}

/** A finer search toward a nearer goal chooses other entry points, and often another side. */
function searchAgain(workspace: Workspace, stretch: Route, random: Random, ends: EndPair): Sliced<Route | null> {
  const { constraints } = workspace, { leastEntryTolerance, searchAgainExpansions } = constraints.tuning;
  const length = constraints.costAlong(stretch), limits = { inflateAfter: 8192, giveUpAfter: searchAgainExpansions };
  if (isLong(stretch)) {
    const isGuided = workspace.search.winding(...ends) > WINDING;
    const tolerance = isGuided ? GUIDED_TOLERANCE : LONG_TOLERANCE, heuristicWeight = isGuided ? 1 : UNGUIDED_WEIGHT;
    const entryTolerance = Math.max(length * leastEntryTolerance, tolerance * (1 + random.next()));
    return findRoute(workspace, ...ends, { heuristicWeight, maxCost: SLACK * length, entryTolerance }, limits);
  }
  const heuristicWeight = 1 + 0.03 * random.next();
  const entryTolerance = length * (leastEntryTolerance + 0.03 * random.next() * random.next());
  return findRoute(workspace, ...ends, { heuristicWeight, maxCost: SLACK * length, entryTolerance }, limits);
}

/** Goes by a free point of the ellipsoid that holds every shorter way. */
function* detour(workspace: Workspace, stretch: Route, random: Random, [first, last]: EndPair): Sliced<Route | null> {
  const { constraints } = workspace, length = constraints.costAlong(stretch);
  const via = sampleEllipsoid(workspace, first.point, last.point, length, random);
  if (!via) return null;
  const search = (from: End, to: End, spent: number): Sliced<Route | null> =>
    findRoute(workspace, from, to, { heuristicWeight: 1.05, maxCost: SLACK * SLACK * length - spent }, DETOUR_LIMITS);
  const back = yield* search(via, first, constraints.cost(via.point, last.point));
  if (!back) return null;
  const on = yield* search(endOf(back[0]), last, constraints.costAlong(back));
  return on && [...reverseRoute(back), ...on.slice(1)];
}

function sampleEllipsoid({ constraints }: Workspace, a: Point, b: Point, length: number, random: Random): End | null {
  const chord = constraints.cost(a, b), radius = Math.sqrt(Math.max(length * length - chord * chord, 0)) / 2;
  for (let i = 0; i < constraints.tuning.detourSamples; i++) {
    const centre = along(a, b, random.next());
    const point = pointOf((axis) =>
      centre[axis] + radius * (2 * random.next() - 1) / (axis === 2 ? constraints.climb : 1)
    );
    if (constraints.cost(a, point) + constraints.cost(point, b) > length) continue;
    const cells = constraints.cellsAt(point);
    if (cells.length > 0) return { point, cells };
  }
  return null;
}

function endOf({ point, cell }: Place): End {
  return { point, cells: [cell] };
}
