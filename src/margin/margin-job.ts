import type { Airspace } from "../airspace/airspace.ts";
import { checkPath } from "../airspace/path-check.ts";
import { toVoxels } from "../geometry/grid-frame.ts";
import { distance, pathLength, type Point } from "../geometry/point.ts";
import { MAX_WAYPOINTS } from "../geometry/schemas.ts";
import { roundingOf } from "../grid/clearance.ts";
import { isStillOpen } from "../planning/endpoints/escape.ts";
import { BYTES_PER_TURN, type Elapsed, type Job, roundMs } from "../planning/job.ts";
import { PlanJob, switchMarginOf } from "../planning/plan-job.ts";
import { splitPreviousPath } from "../planning/refine/previous-path.ts";
import type { Workspace } from "../planning/refine/workspace.ts";
import type { Plan, Query, Stop } from "../planning/request/plan.ts";
import { Constraints } from "../planning/search/constraints.ts";
import { WITHOUT_PLANE_BOUND } from "../planning/search/tuning.ts";
import type { Sliced } from "../support/sliced.ts";
import type { Lead, Passage } from "./alternatives.ts";
import { compareShortfalls, Legs, PER_STRETCH } from "./legs.ts";
import { regionFor } from "./regions.ts";
import { Room } from "./room.ts";
import type { Way } from "./way.ts";
import { MOST_TRIES, WayMaker } from "./way-maker.ts";

/** The shortest path gets so many candidates before it is widened, and before the first detour. Each round doubles those. */
const EARLY_CANDIDATES = 3, FIRST_CANDIDATES = 6;

/** The searches for a way round each passage that the first round allows. Each later round allows one more. */
const FIRST_TRIES = 2;

/** A shortest path is widened anew once it has gained this share: in the first round, when time may be short, and later. */
const FIRST_GAIN = 0.015, LEAST_GAIN = 0.002;

/** A way with room may be longer than the shortest path by this share of it, or by so many margins. */
const DETOUR_SHARE = 0.5, DETOUR_MARGINS = 10;

/** A path that has passed the check. */
interface Kept extends Way {
  readonly waypoints: Point[];
  /** The shortest path that it was made from, which has the same ends. */
  readonly source: Plan;
}

/** In voxels, the room that a request wants from the walls of free space. It is 0 if all free space has its margin. */
export function marginInVoxels({ graph }: Airspace, { margin = 0, fence }: Query): number {
  // A fence has no clearance, and so nothing to spare from its rounding.
  const voxels = margin / graph.frame.resolution - (fence ? 0 : roundingOf(graph));
  return voxels > 1e-4 ? voxels : 0;
}

export type PathJob = PlanJob | MarginJob;

/** The default planner's job, with a margin if the request needs one. */
export function pathJobFor(airspace: Airspace, query: Query, elapsed: Elapsed, poolSize: number): PathJob {
  return new (marginInVoxels(airspace, query) > 0 ? MarginJob : PlanJob)(airspace, query, elapsed, poolSize);
}

/**
 * A query for a path with a margin. It runs the default planner, whose first path is its own first answer. It then takes
 * turns between that planner's candidates and its own steps: widening, detours round narrow passages, and tightening.
 * It reads no clock, and every path passes `checkPath` before it can be a result.
 */
export class MarginJob implements Job {
  stop: Stop | null = null;
  readonly isBackground = false;
  readonly reserveMs = 0;

  readonly #airspace: Airspace;
  readonly #query: Query;
  readonly #elapsed: Elapsed;
  readonly #shortest: PlanJob;
  #kept: Kept | null = null;
  /** The cells have changed since the kept path was widened, or it never was. */
  #isStale = true;
  #isTight = false;
  #passes = 0;
  #maker: WayMaker | null = null;
  #workspace!: Workspace;
  #step: Sliced<void> | null = null;
  #stepUsesPool = false;
  #stepsSinceChange = 0;
  #round = 0;
  #candidates = 0;
  /** Of the last shortest path that was widened. */
  #widenedCost = Infinity;
  #hasTriedPrevious: boolean;
  #followsPrevious = false;
  #revision = 0;

  constructor(airspace: Airspace, query: Query, elapsed: Elapsed, poolSize: number) {
    this.#airspace = airspace;
    this.#query = query;
    this.#elapsed = elapsed;
    this.#hasTriedPrevious = !query.previous;
    // A path with a margin is well above any bound, so the time is better spent on the path.
    const tuning = query.maxGap === undefined ? WITHOUT_PLANE_BOUND : undefined;
    this.#shortest = new PlanJob(airspace, { tuning, ...query }, elapsed, poolSize);
  }

  get best(): Point[] | null {
    return this.#kept?.waypoints ?? null;
  }

  /** The best path in voxels, with how badly it lacks the margin. That is infinite until it has been widened. */
  get way(): Way | null {
    return this.#kept;
  }

  get holdsWorkspace(): boolean {
    return this.#step !== null;
  }

  get canRun(): boolean {
    return this.#shortest.canRun;
  }

  get wouldLoseProgress(): boolean {
    return this.#isStale || this.#stepsSinceChange < 2;
  }

  get pathBytes(): number {
    const turns = this.#kept?.waypoints.length ?? 0;
    return this.#shortest.pathBytes + 3 * BYTES_PER_TURN * turns + (this.#maker?.heapBytes ?? 0);
  }

  locate(): void {
    this.#shortest.locate();
  }

  advance(workspace: Workspace): void {
    this.#workspace = workspace;
    if (this.#maker) this.#maker.legs.room.region = regionFor(workspace);
    if (!(this.#step ??= this.#nextStep()).next().done) return;
    this.#step = null;
    this.#stepUsesPool = false;
    this.#stepsSinceChange++;
  }

  /** A step that keeps nothing in the workspace goes on from where it is. */
  release(): void {
    this.#shortest.release();
    if (this.#stepUsesPool) this.#step = null, this.#stepUsesPool = false;
  }

  interrupt(): void {
    this.#shortest.interrupt();
    this.#step = this.#maker = null;
    this.#isStale = true;
    this.#stepUsesPool = false;
    this.#stepsSinceChange = 0;
  }

  *recheck(): Sliced<void> {
    yield* this.#shortest.recheck();
    const kept = this.#kept, { live, revision } = this.#airspace, escape = kept?.source.escape;
    this.stop = null;
    if (!this.#shortest.best) this.#widenedCost = Infinity, this.#round = this.#candidates = 0;
    if (!kept) return;
    const isShut = escape && !isStillOpen(this.#airspace, escape.from, escape.to);
    if (!isShut && !(yield* checkPath(live, kept.waypoints))) return void (this.#revision = revision);
    this.#kept = null;
    this.#adoptShortest();
  }

  result(): Plan {
    if (!this.#kept) return this.#shortest.result();
    const { waypoints, source } = this.#kept, length = pathLength(waypoints);
    const latest = this.#hasSameEnds(this.#shortest.best) ? this.#shortest.result() : null;
    return {
      ...source,
      waypoints,
      length,
      cost: new Constraints(this.#airspace.live, this.#query).costAlong(waypoints.map((point) => ({ point }))),
      lowerBound: Math.min(length, latest?.lowerBound ?? distance(waypoints[0], waypoints.at(-1)!)),
      stop: this.stop ?? "time",
      revision: this.#revision,
      stats: { ...(latest ?? source).stats, totalMs: roundMs(this.#elapsed()) },
    };
  }

  *#nextStep(): Sliced<void> {
    const shortest = this.#shortest, kept = this.#kept;
    if (!kept) return yield* this.#nextCandidate();
    if (kept.waypoints === kept.source.waypoints && this.#candidates < EARLY_CANDIDATES && !shortest.stop) {
      return yield* this.#nextCandidate();
    }
    const maker = this.#maker ??= this.#makerFor(kept);
    if (!this.#hasTriedPrevious) return yield* this.#followPrevious(maker, kept);
    if (this.#isStale) {
      if (kept.shortfall === Infinity) this.#widenedCost = kept.source.cost;
      const parts = kept.shortfall === Infinity ? yield* this.#keepEarlyWays(maker, kept.parts) : kept.parts;
      yield* this.#keep(yield* maker.widen(parts));
      return void (this.#isStale = false);
    }
    if (!shortest.stop && (!shortest.best || this.#candidates < FIRST_CANDIDATES * 2 ** this.#round)) {
      return yield* this.#nextCandidate();
    }
    const source = shortest.best && shortest.result();
    if (source && !this.#hasSameEnds(source.waypoints)) return this.#adoptShortest();
    if (source && source.cost < (1 - (this.#round === 0 ? FIRST_GAIN : LEAST_GAIN)) * this.#widenedCost) {
      yield* this.#challenge(maker, yield* maker.widen(this.#partsOf(source.waypoints)));
      return void (this.#widenedCost = source.cost);
    }
    const { alternatives } = maker, tries = Math.min(FIRST_TRIES + this.#round, MOST_TRIES);
    const passage = alternatives.nextPassage(kept, tries);
    if (passage) return yield* this.#goRound(maker, passage);
    const limit = alternatives.canWiden(kept) ? this.#longest : kept.cost, lead = alternatives.nextLead(limit);
    // Until it has had its first pass, the kept path has more to gain than any other way is likely to.
    if (lead && this.#passes > 0) return yield* this.#followLead(maker, lead, limit);
    if (!this.#isTight) {
      const tighter = yield* maker.tighten(kept);
      this.#isTight = !tighter || !(yield* this.#keep(tighter));
      return void this.#passes++;
    }
    const other = alternatives.nextRivalPassage(limit, tries);
    if (other) return yield* this.#goRound(maker, other);
    if (shortest.stop && tries === MOST_TRIES) this.stop = this.#reasonToStop(shortest.stop, source);
    this.#round++;
  }

  /** Answers for a deadline that comes before a path is fully widened. Gives the parts to go on from. */
  *#keepEarlyWays(maker: WayMaker, parts: Way["parts"]): Sliced<Way["parts"]> {
    // They have too many turns to make a trajectory of.
    if ("maxSpeed" in this.#query) return parts;
    const lead = yield* maker.widenLead(parts);
    if (lead && (yield* this.#keep(lead))) parts = lead.parts;
    const rough = yield* maker.widenRoughly(parts);
    return (yield* this.#keep(rough)) ? rough.parts : parts;
  }

  *#goRound(maker: WayMaker, passage: Passage): Sliced<void> {
    const parts = yield* this.#inPool(maker.goRound(passage, this.#workspace.pool, this.#longest));
    if (parts) yield* this.#challenge(maker, yield* maker.widen(parts));
  }

  *#followLead(maker: WayMaker, lead: Lead, limit: number): Sliced<void> {
    const parts = yield* this.#inPool(maker.follow(this.#kept!, lead, this.#workspace, limit));
    const way = parts && (yield* maker.widen(parts));
    maker.alternatives.noteLead(way);
    if (way) yield* this.#challenge(maker, way);
  }

  /** Runs work that keeps its state in the workspace, so that the step begins again if that is taken away. */
  *#inPool<Result>(work: Sliced<Result>): Sliced<Result> {
    this.#stepUsesPool = true;
    const result = yield* work;
    this.#stepUsesPool = false;
    return result;
  }

  *#nextCandidate(): Sliced<void> {
    const shortest = this.#shortest;
    this.#stepUsesPool = true;
    for (shortest.advance(this.#workspace); shortest.holdsWorkspace; shortest.advance(this.#workspace)) {
      if (!this.#kept) this.#adoptShortest();
      yield;
    }
    this.#candidates++;
    if (!this.#kept || this.#kept.waypoints === this.#kept.source.waypoints) this.#adoptShortest();
    if (!this.#kept) this.stop = shortest.stop;
  }

  /** Begins again from the shortest path, if there is one. */
  #adoptShortest(): void {
    if (!this.#shortest.best) return;
    const source = this.#shortest.result(), { waypoints, cost, revision } = source;
    const parts = this.#partsOf(waypoints), { resolution } = this.#airspace.graph.frame;
    this.#kept = { source, waypoints, parts, cost: cost / resolution, narrows: [], tightLegs: [], shortfall: Infinity };
    this.#revision = revision;
    this.#widenedCost = Infinity;
    this.#maker = null;
    this.#isStale = true;
    this.#followsPrevious = false;
  }

  #makerFor({ parts }: Way): WayMaker {
    const query = this.#query, limits = new Constraints(this.#airspace.spaceWithin(query.fence)!, query);
    const margin = marginInVoxels(this.#airspace, query);
    return new WayMaker(new Legs(new Room(limits, margin, endsOf(parts), regionFor(this.#workspace))));
  }

  /** The previous path has its detours already, so it is the one to beat if it is still clear. */
  *#followPrevious(maker: WayMaker, kept: Kept): Sliced<void> {
    const { room } = maker.legs, { space } = room.limits, ends = endsOf(kept.parts);
    const previous = this.#query.previous!.map((point) => room.withinLimits(toVoxels(space.frame, point)));
    const parts = (yield* splitPreviousPath(previous, ends))
      .map((part, i) => [ends[i], ...part.slice(1, -1), ends[i + 1]]);
    if (!(yield* checkPath(space, this.#inMetres(parts)))) {
      this.#followsPrevious = yield* this.#keep(yield* maker.widen(yield* this.#keepEarlyWays(maker, parts)));
      if (this.#followsPrevious) this.#isStale = false;
    }
    this.#hasTriedPrevious = true;
  }

  /** Keeps another way if it has more room and is not too long for that, or has as much and is shorter. */
  *#challenge(maker: WayMaker, rival: Way): Sliced<void> {
    const kept = this.#kept!, { frame } = this.#airspace.graph, longest = this.#longest;
    const cost = kept.cost - (this.#followsPrevious ? switchMarginOf(this.#query, frame, kept.cost) : 0);
    const order = compareShortfalls(rival.shortfall, kept.shortfall, 0);
    if (order > 0 && cost <= longest) return;
    // A gap that is only wider is worth less of a detour than one that is wide enough.
    const worth = Math.min((kept.shortfall - rival.shortfall) / PER_STRETCH, 1) ** 2;
    const toBeat = order < 0 ? kept.cost + worth * Math.max(longest - kept.cost, 0) : order > 0 ? longest : cost;
    for (let last = Infinity; rival.cost >= toBeat;) {
      // Each pass gains less than the one before.
      if (4 * (last - rival.cost) < rival.cost - toBeat) return;
      last = rival.cost;
      const tighter = yield* maker.tighten(rival);
      if (!tighter) return;
      rival = tighter;
    }
    if (compareShortfalls(rival.shortfall, kept.shortfall, 0) <= order) yield* this.#keep(rival);
  }

  /** In voxels, the most that a way may cost for the sake of room. */
  get #longest(): number {
    const cost = Math.min(this.#widenedCost, this.#kept!.source.cost), { resolution } = this.#airspace.graph.frame;
    return (cost + Math.max(DETOUR_SHARE * cost, DETOUR_MARGINS * this.#query.margin!)) / resolution;
  }

  /** Makes a way the answer, if it passes the final check. Says whether it did. */
  *#keep(way: Way): Sliced<boolean> {
    const waypoints = this.#inMetres(way.parts), space = this.#airspace.spaceWithin(this.#query.fence)!;
    if (waypoints.length > MAX_WAYPOINTS || (yield* checkPath(space, waypoints))) return false;
    this.#kept = { ...way, waypoints, source: this.#kept!.source };
    this.#revision = this.#airspace.revision;
    this.#isTight = false;
    return true;
  }

  /** The ends and the via points stay exactly as they were given. */
  #inMetres(parts: Way["parts"]): Point[] {
    const { waypoints } = this.#kept!.source, ends = [...this.#query.via ?? [], waypoints.at(-1)!];
    const turnsOf = (part: readonly Point[]): Point[] =>
      part.slice(1, -1).map((point) => this.#airspace.live.inMetres(point, this.#query));
    return [waypoints[0], ...parts.flatMap((part, i) => [...turnsOf(part), ends[i]])];
  }

  /** A shortest path in voxels, cut at the via points. */
  #partsOf(waypoints: readonly Point[]): Point[][] {
    const { via = [] } = this.#query, { frame } = this.#airspace.graph, parts = [[toVoxels(frame, waypoints[0])]];
    for (const metres of waypoints.slice(1)) {
      const point = toVoxels(frame, metres), next = via[parts.length - 1];
      parts.at(-1)!.push(point);
      if (next && distance(metres, next) === 0) parts.push([point]);
    }
    return parts;
  }

  #hasSameEnds(path: readonly Point[] | null): boolean {
    const own = this.#kept!.waypoints;
    return !!path && distance(path[0], own[0]) + distance(path.at(-1)!, own.at(-1)!) === 0;
  }

  /** What is proven of the shortest path holds only for one that costs no more. */
  #reasonToStop(stop: Stop, source: Plan | null): Stop {
    if (stop !== "optimal" && stop !== "max_gap") return stop;
    const { cost, lowerBound } = this.result();
    if (cost <= (1 + 1e-9) * source!.cost) return stop;
    return cost <= (1 + this.#query.maxGap!) * lowerBound ? "max_gap" : "converged";
  }
}

function endsOf(parts: Way["parts"]): Point[] {
  return [parts[0][0], ...parts.map((part) => part.at(-1)!)];
}
