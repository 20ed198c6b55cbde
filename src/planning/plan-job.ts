import { type GridFrame, toVoxels } from "../geometry/grid-frame.ts";
import { distance, pathLength, type Point } from "../geometry/point.ts";
import { runToEnd, type Sliced } from "../support/sliced.ts";
import { isStillOpen } from "./endpoints/escape.ts";
import { splitPreviousPath } from "./refine/previous-path.ts";
import { type Itinerary, planVisits } from "./endpoints/itinerary.ts";
import { BYTES_PER_TURN, type Elapsed, type Job, noSafePath, roundMs } from "./job.ts";
import { KspSocp, type Progress } from "./refine/ksp-socp.ts";
import type { Airspace } from "../airspace/airspace.ts";
import { checkPath } from "../airspace/path-check.ts";
import { budgetExhausted, type Plan, type Query, type Stop } from "./request/plan.ts";
import { type Route, TURNS_PER_SLICE } from "./search/route.ts";
import { Constraints } from "./search/constraints.ts";
import type { Workspace } from "./refine/workspace.ts";

/** Corridors that one job remembers having tried, unless it is told otherwise. */
export const DEFAULT_POOL_SIZE = 16_384;

/**
 * The default switch margin, as a share of the map's diagonal. What another side would save never grows as a vehicle
 * flies on, so under a margin that stays the same, a side once kept is kept for good. It is also more than a
 * short budget leaves to be found later.
 */
const MARGIN_OF_DIAGONAL = 0.03;
/** On a large map that would keep absurd short paths, so the margin is at most this share of the path. */
const MARGIN_OF_PATH = 0.1;

/**
 * Unless it is asked for a gap, a job tightens its bound once the path has converged. If the budget is likely to end
 * first, it does so when this share of it and so many milliseconds have gone, provided that the path has settled.
 */
const BOUND_AFTER_SHARE = 0.4, BOUND_AFTER_MS = 20;
/** A path has settled when it has not gained this share at once for this share of the budget. */
const NOTABLE_GAIN = 0.001, SETTLED_SHARE = 0.2;
/** The first candidates gain most, however slow the machine. So many come first, and more where the gap is narrow. */
const WIDE_GAP_AFTER = 17, NARROW_GAP_AFTER = 33, NARROW_GAP = 0.12;
/** A request's gap is tried for after so many candidates. That may take until this share of the budget has gone. */
const GAP_AFTER = 2, GAP_SHARE = 0.75;

/** Bytes of heap for each cell that a route enters. */
const BYTES_PER_CELL = 16;

/** The way between two visits. Each is planned by itself. */
interface Leg {
  readonly planner: KspSocp;
  waypoints: Point[] | null;
  bytes: number;
}

/** The search for a path on one revision of the airspace. */
interface Attempt {
  readonly constraints: Constraints;
  readonly itinerary: Itinerary;
  readonly legs: Leg[];
}

/** A path that has passed the check. */
interface Found extends Pick<Itinerary, "escapes" | "crossesUnknown" | "isPartial"> {
  readonly waypoints: Point[];
  readonly cost: number;
}

/**
 * A query for the default planner. It needs a workspace only within a candidate. Every path passes `checkPath` before it can be a result.
 */
export class PlanJob implements Job {
  stop: Stop | null = null;
  /** Paths that the final check turned down. Any at all is a fault in the planner. */
  rejected = 0;
  readonly isBackground = false;
  readonly reserveMs = 0;

  readonly #airspace: Airspace;
  readonly #query: Query;
  readonly #elapsed: Elapsed;
  readonly #poolSize: number;
  #attempt: Attempt | null = null;
  #candidate: Sliced<void> | null = null;
  #found: Found | null = null;
  /** Why the path is final. Work on the bound may go on. */
  #pathStop: Stop | null = null;
  #revision = 0;
  #firstMs = -1;
  #lastGainMs = 0;
  /** For each leg, how far the attempts that a change of the cells ended had come. */
  #earlier: readonly (Progress | null)[] = [];

  constructor(airspace: Airspace, query: Query, elapsed: Elapsed, poolSize = DEFAULT_POOL_SIZE) {
    this.#airspace = airspace;
    this.#query = query;
    this.#elapsed = elapsed;
    this.#poolSize = poolSize;
  }

  get best(): Point[] | null {
    return this.#found?.waypoints ?? null;
  }

  get holdsWorkspace(): boolean {
    return this.#candidate !== null;
  }

  get wouldLoseProgress(): boolean {
    return !this.#found || (this.#earlier.length > 0 && this.#candidateCount <= this.#earlierCount);
  }

  get pathBytes(): number {
    if (!this.#attempt) return BYTES_PER_TURN * (this.#found?.waypoints.length ?? 0);
    const { legs, constraints } = this.#attempt;
    let held = 0, largest = BYTES_PER_TURN * constraints.searchedTurns;
    for (const { bytes } of legs) held += bytes, largest = Math.max(largest, bytes);
    // A candidate under way has a leg's route in two forms, or the best one and a rival.
    return held + (this.#candidate ? (held > 0 ? 1 : 2) * largest : 0);
  }

  get canRun(): boolean {
    return this.#airspace.spaceWithin(this.#query.fence) !== null;
  }

  /**
   * Finds the request's points now if that takes one slice and no workspace, so that an error does not wait for a turn.
   *
   * @throws CellpathError if a point is outside the map, blocked or unreachable.
   */
  locate(): void {
    if (this.canRun && this.#query.minZ === undefined && this.#query.maxZ === undefined) this.#begin(null).next();
  }

  advance(workspace: Workspace): void {
    this.#candidate ??= this.#attempt
      ? this.#nextWork(this.#attempt, workspace.use(this.#attempt.constraints))
      : this.#begin(workspace);
    if (!this.#candidate.next().done) return;
    this.#candidate = null;
    this.#pathStop = this.#reasonToStop(this.#attempt!);
    this.stop = this.#pathStop === "converged" && this.#legToBound(this.#attempt!) ? null : this.#pathStop;
  }

  /** Gives the workspace back. The unfinished candidate starts over if the job goes on, to the same effect. */
  release(): void {
    this.#candidate?.return();
    this.#candidate = null;
  }

  /** Lets go of the cells, which are about to change. The path found so far stands until `recheck`. */
  interrupt(): void {
    this.release();
    if (this.#attempt) this.#earlier = this.#attempt.legs.map(({ planner }) => planner.progress);
    this.#attempt = this.#pathStop = null;
  }

  /** After a change: keeps the path if it is still safe, and the search then goes on from its route. */
  *recheck(): Sliced<void> {
    const found = this.#found, { live, revision } = this.#airspace;
    if (!found) return;
    const isShut = found.escapes && !isStillOpen(this.#airspace, this.#query.start, found.waypoints[0]);
    if (isShut || (yield* checkPath(live, found.waypoints))) {
      this.#found = this.stop = null;
      this.#earlier = [];
    } else this.#revision = revision;
  }

  result(): Plan {
    const attempt = this.#attempt, { start, budgetMs } = this.#query;
    for (const leg of !this.#found && attempt ? attempt.legs : []) {
      if (!leg.waypoints && leg.planner.draft) runToEnd(this.#approve(attempt!, leg, leg.planner.draft));
    }
    if (!this.#found) throw this.stop ? noSafePath() : budgetExhausted(budgetMs);
    const { waypoints, cost, escapes, crossesUnknown, isPartial } = this.#found, length = pathLength(waypoints);
    return {
      frame: "map",
      waypoints,
      length,
      cost,
      lowerBound: Math.min(length, this.#lowerBound(waypoints)),
      stop: this.stop ?? this.#pathStop ?? "time",
      revision: this.#revision,
      ...escapes &&
        {
          escape: {
            from: start,
            to: waypoints[0],
            length: distance(start, waypoints[0]),
            ...crossesUnknown && { crossesUnknown },
          },
        },
      ...isPartial && { partial: true as const },
      stats: { firstMs: roundMs(this.#firstMs), totalMs: roundMs(this.#elapsed()), k: Math.max(this.#k, 1) },
    };
  }

  get #k(): number {
    const planners = this.#attempt?.legs.map(({ planner }) => planner) ?? [];
    return Math.max(0, ...[...planners, ...this.#earlier].map((leg) => leg?.candidates ?? 0));
  }

  /** Of all legs together. */
  get #candidateCount(): number {
    return this.#attempt?.legs.reduce((sum, { planner }) => sum + planner.candidates, 0) ?? 0;
  }

  get #earlierCount(): number {
    return this.#earlier.reduce((sum, leg) => sum + (leg?.candidates ?? 0), 0);
  }

  *#begin(workspace: Workspace | null): Sliced<void> {
    const query = this.#query,
      constraints = new Constraints(this.#airspace.spaceWithin(query.fence)!, query),
      { frame } = constraints.space;
    const itinerary = yield* planVisits(this.#airspace, constraints, query, workspace?.use(constraints) ?? null),
      { visits } = itinerary;
    const previous = query.previous?.map((point) => toVoxels(frame, point));
    const parts = previous && (yield* splitPreviousPath(previous, visits.map(({ point }) => point)));
    const margin = (cost: number): number => switchMarginOf(query, frame, cost);
    const legs = visits.slice(1).map((to, i): Leg => {
      const approve = (route: Route): Sliced<boolean> => this.#approve(attempt, legs[i], route);
      return {
        planner: new KspSocp(constraints, visits[i], to, approve, parts && { points: parts[i], margin }),
        waypoints: null,
        bytes: 0,
      };
    });
    // A way out of a blocked start, or the nearest point to a blocked goal, may have moved.
    this.#earlier = this.#earlier.map((leg, i) =>
      leg && hasEnds(leg.points, visits[i].point, visits[i + 1].point) ? leg : null
    );
    this.#earlier.forEach((progress, i) => legs[i].planner.resume(progress));
    const attempt = this.#attempt = { constraints, itinerary, legs };
  }

  #nextWork(attempt: Attempt, workspace: Workspace): Sliced<void> {
    const leg = this.#legToBound(attempt), { maxGap, budgetMs } = this.#query;
    if (!leg) return this.#nextLeg(attempt).planner.nextCandidate(workspace);
    const isTimeUp = (): boolean => maxGap !== undefined && !this.#pathStop && this.#elapsed() > GAP_SHARE * budgetMs;
    return leg.planner.tightenBound(workspace, maxGap ?? 0, isTimeUp);
  }

  /** The leg whose bound is to be tightened before any further candidate, if there is one. */
  #legToBound({ legs }: Attempt): Leg | undefined {
    const { maxGap, maxK, previous } = this.#query;
    if (maxGap !== undefined) {
      return this.#found
        ? legs.find(({ planner }) =>
          planner.canTightenBound && planner.candidates >= GAP_AFTER && !planner.isWithin(maxGap)
        )
        : undefined;
    }
    const [{ planner }] = legs;
    // A vehicle that replans in flight needs its reply more than a proof.
    if (previous || !planner.canTightenBound || !this.#hasOwnBound) return undefined;
    // The next change would void the bound.
    const maySpareTime = maxK === undefined && this.#earlier.length === 0;
    return planner.isFinished || (maySpareTime && this.#canSpareTime(planner)) ? legs[0] : undefined;
  }

  /** Whether a path that has not converged would lose little by a pause for the bound. */
  #canSpareTime(planner: KspSocp): boolean {
    if (planner.candidates < (planner.isWithin(NARROW_GAP) ? NARROW_GAP_AFTER : WIDE_GAP_AFTER)) return false;
    const now = this.#elapsed(), { budgetMs } = this.#query;
    return now >= Math.max(BOUND_AFTER_SHARE * budgetMs, BOUND_AFTER_MS) &&
      now - this.#lastGainMs >= SETTLED_SHARE * budgetMs;
  }

  /** The legs take turns, so each has its first path before any is refined. */
  #nextLeg({ legs }: Attempt): Leg {
    return legs.filter((leg) => !this.#isDone(leg)).reduce((a, b) =>
      b.planner.candidates < a.planner.candidates ? b : a
    );
  }

  #isDone({ planner }: Leg): boolean {
    return planner.isFinished || this.#meetsGap(planner) ||
      planner.candidates >= (this.#query.maxK ?? Infinity);
  }

  #meetsGap(planner: KspSocp): boolean {
    return this.#query.maxGap !== undefined && (planner.isOptimal || planner.isWithin(this.#query.maxGap));
  }

  #reasonToStop({ legs }: Attempt): Stop | null {
    const waypoints = this.best;
    if (!legs.every((leg) => this.#isDone(leg))) {
      const tried = legs.reduce((sum, { planner }) => sum + planner.triedCorridors, 0);
      return waypoints && tried >= this.#poolSize ? "memory" : null;
    }
    const isOptimal = waypoints && legs.every(({ planner }) => planner.isOptimal);
    if (isOptimal && (this.#hasOwnBound || this.#lowerBound(waypoints) >= (1 - 2e-8) * pathLength(waypoints))) {
      return "optimal";
    }
    if (waypoints && legs.every(({ planner }) => this.#meetsGap(planner))) return "max_gap";
    if (isOptimal) return "converged";
    return this.#k >= this.#query.maxK! ? "max_k" : "converged";
  }

  /** A planner's bound holds within the request's limits. Without any, it holds for the graph as the reply says. */
  get #hasOwnBound(): boolean {
    const attempt = this.#attempt;
    return attempt?.legs.length === 1 && !attempt.constraints.isSlab && attempt.constraints.climb === 1 &&
      !this.#query.fence &&
      !!this.#found && hasSameEnds(this.#found.waypoints, attempt.itinerary);
  }

  #lowerBound(waypoints: Point[]): number {
    const own = this.#hasOwnBound ? this.#attempt!.legs[0].planner.bound * this.#airspace.graph.frame.resolution : 0;
    return Math.max(own, distance(waypoints[0], waypoints[waypoints.length - 1]));
  }

  *#approve({ constraints, itinerary, legs }: Attempt, leg: Leg, route: Route): Sliced<boolean> {
    const number = legs.indexOf(leg), own = [itinerary.visits[number].metres];
    for (let i = 1; i < route.length - 1; i++) {
      own.push(constraints.space.inMetres(route[i].point, this.#query));
      if (i % TURNS_PER_SLICE === 0) yield;
    }
    own.push(itinerary.visits[number + 1].metres);
    const parts = legs.map((other) => other === leg ? own : other.waypoints), isWhole = parts.every(Boolean);
    const waypoints = isWhole && legs.length > 1 ? parts.flatMap((part, i) => part!.slice(i === 0 ? 0 : 1)) : own;
    if (yield* checkPath(constraints.space, waypoints)) {
      this.rejected++;
      return false;
    }
    leg.waypoints = own;
    leg.bytes = routeBytes(route);
    if (isWhole) this.#keep(waypoints, constraints, itinerary);
    return true;
  }

  #keep(waypoints: Point[], constraints: Constraints, itinerary: Itinerary): void {
    const cost = constraints.costAlong(waypoints.map((point) => ({ point }))), old = this.#found;
    if (old && old.cost <= cost && hasSameEnds(old.waypoints, itinerary)) return;
    if (!old || cost < (1 - NOTABLE_GAIN) * old.cost) this.#lastGainMs = this.#elapsed();
    if (this.#firstMs < 0) this.#firstMs = this.#lastGainMs;
    const { escapes, crossesUnknown, isPartial } = itinerary;
    this.#found = { waypoints, cost, escapes, crossesUnknown, isPartial };
    this.#revision = this.#airspace.revision;
  }
}

/** In voxels, how much cheaper another path must be to replace a previous one of some cost. */
export function switchMarginOf({ switchMargin }: Query, frame: GridFrame, cost: number): number {
  if (switchMargin !== undefined) return switchMargin / frame.resolution;
  return Math.min(MARGIN_OF_DIAGONAL * distance([0, 0, 0], frame.size), MARGIN_OF_PATH * cost);
}

function routeBytes(route: Route): number {
  return route.reduce((bytes, { leg }) => bytes + BYTES_PER_TURN + BYTES_PER_CELL * leg.length, 0);
}

function hasSameEnds(waypoints: Point[], { visits }: Itinerary): boolean {
  return hasEnds(waypoints, visits[0].metres, visits.at(-1)!.metres);
}

function hasEnds(points: readonly Point[], first: Point, last: Point): boolean {
  return distance(points[0], first) + distance(points.at(-1)!, last) === 0;
}
