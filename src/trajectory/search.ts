import { toVoxels } from "../geometry/grid-frame.ts";
import { distance, pathLength, type Point } from "../geometry/point.ts";
import { magnitude, plus } from "../geometry/vector.ts";
import type { Plan } from "../planning/request/plan.ts";
import { compareShortfalls } from "../margin/legs.ts";
import type { PathJob } from "../margin/margin-job.ts";
import type { Way } from "../margin/way.ts";
import type { Workspace } from "../planning/refine/workspace.ts";
import { CellpathError } from "../support/errors.ts";
import type { Sliced } from "../support/sliced.ts";
import { atRest, durationOf, endOf, isMoving, lastState, type State } from "./bezier.ts";
import { brake, brakeLater, type Braking } from "./braking.ts";
import { cutNear } from "./cutting.ts";
import { continues, isSameState, isWithinLimits, SAME_STATE } from "./proof/limit-proof.ts";
import { flyLeg } from "./manoeuvres.ts";
import type { Corner, Span } from "./optimise/draft.ts";
import { Optimiser } from "./optimise/optimiser.ts";
import { type Conditions, findOverLimits, isSafe, type OverLimits } from "./proof/proof.ts";
import { Refiner } from "./refiner.ts";
import { isStraight, proveClear } from "./proof/space-proof.ts";
import { MAX_PIECES } from "./request/piece-list.ts";
import type { TrajectoryQuery } from "./request/trajectory.ts";

/** Shares of the time left that a path is refined for: before it is first smoothed, from rest or not, and after. */
const EARLY_SHARE = 0.2, MOVING_SHARE = 0.1, LATE_SHARE = 0.5;

/** In braking distances: how far ahead of a moving vehicle its path begins. Each is tried if the last fails. */
const LEADS = [0.2, 0.7];

/** Seconds. A shorter lead is no different from none. */
const LEAST_LEAD = 0.03;

/** A path must be shorter by this share to be smoothed anew. */
const LEAST_GAIN = 0.003;

/** Seconds. A trajectory that is back within the limits this much sooner is better, whenever it arrives. */
export const SOONER_RECOVERY = 0.1;

/** Metres by which an old way out may lie off the one that is planned anew. */
const SAME_LEG = 1e-6;

/** Each workspace gets an optimiser when a trajectory first needs one. It goes with the pool, which outlasts a reload. */
const OPTIMISERS = new WeakMap<Workspace["pool"], Optimiser>();

/** A proven trajectory. */
export interface Candidate extends Pick<Plan, "escape" | "partial"> {
  readonly spans: readonly Span[];
  /** How many of the spans are the escape. */
  readonly escapeSpans: number;
  readonly overLimits?: OverLimits;
  /** How badly its path lacks the request's margin. */
  readonly shortfall?: number;
  /** Some corners of its path are yet to be rounded. */
  readonly stopsAtCorners?: boolean;
}

/** What a search needs of the job that runs it. */
export interface Host {
  /** In voxels, or 0. */
  readonly margin: number;
  /** A search for paths from another start, with the request's other fields. */
  pathsFrom(start: Point, via: readonly Point[]): PathJob;
  /** Runs work that needs a workspace, and runs it again if the workspace is taken away meanwhile. */
  withWorkspace<Result>(work: (workspace: Workspace) => Sliced<Result>): Sliced<Result>;
  /** Gives a test of whether a share of the time now left has passed. */
  timer(share: number): () => boolean;
  offer(candidate: Candidate): void;
  /** Whether a candidate keeps clear in the airspace as it is now. */
  isClear(candidate: Candidate): Sliced<boolean>;
  /** How badly some spans lack the request's margin, if it has one. */
  shortfallOf(spans: readonly Span[]): Sliced<number | undefined>;
  /** Sets the error for a budget that ends with nothing offered, in the place of `budget_exhausted`. */
  refuseAtDeadline(error: CellpathError | null): void;
}

/** How a trajectory begins. */
interface Opening {
  /** Spans that stay as they are, because they bring the vehicle back within its limits. */
  readonly recovery: readonly Span[];
  /** Proven spans from there to rest, or null if the optimiser must find some. */
  readonly head: readonly Span[] | null;
  /** Where the path takes over, and the via points left for it. */
  readonly from: Point;
  readonly via: readonly Point[];
}

/** An opening, and the search for the path after it. */
interface Approach extends Opening {
  readonly paths: PathJob;
}

/** An approach along one path. */
interface Attempt {
  readonly refiner: Refiner;
  readonly length: number;
  readonly shortfall?: number;
  readonly candidate: () => Candidate;
}

/** How far the smoothing of an approach has come. It names no cell, so it outlasts a change of the airspace. */
interface Pursuit {
  readonly approach: Approach;
  /** Of its paths. A change may move them, if the start or the goal is blocked. */
  readonly ends: readonly [Point, Point];
  attempt: Attempt | null;
  /** Of the last path that was tried. */
  length: number;
  shortfall?: number;
  /** Of the time left, for refining the path in this round. `isUp` is its timer, once that has begun. */
  share: number;
  isUp: (() => boolean) | null;
  isSmoothing: boolean;
}

/**
 * Finds ever quicker trajectories. The first has a closed form: it comes to rest, and
 * then stops at each corner of a path. The optimiser then tries to fly on with no stop at all.
 */
export class TrajectorySearch {
  /** Why the paths were refined no further. */
  pathStop: PathJob["stop"] = null;
  /** Steps of the optimiser and candidates of the path that it has finished since it began to smooth. */
  steps = 0;

  readonly #host: Host;
  /** Its refiners share this. */
  readonly #conditions: { -readonly [Key in keyof Conditions]: Conditions[Key] };
  readonly #query: TrajectoryQuery;
  readonly #start: State;
  /** What is still of use of the trajectory being flown: its way out of a blocked start, and all that follows. */
  #keptEscape: { readonly spans: readonly Span[]; readonly escape: Plan["escape"] } | null = null;
  #kept: Opening | null = null;
  #pursuit: Pursuit | null = null;

  constructor(host: Host, conditions: Conditions, query: TrajectoryQuery) {
    this.#host = host;
    this.#conditions = conditions;
    this.#query = query;
    this.#start = startOf(query);
  }

  /** `old` is what is left of the trajectory being flown. @throws CellpathError as a plan does, or `cannot_stop`. */
  *run(old: readonly Span[]): Sliced<void> {
    const start = this.#start, { via = [], goal } = this.#query;
    const fromStart: Opening = { recovery: [], head: [], from: start.position, via };
    const escaping = yield* this.#keepEscape(old, fromStart);
    if (escaping) return yield* this.#pursue(escaping, yield* this.#attempt(escaping));

    const braking = isMoving(start) ? yield* brake(this.#conditions, start) : { recovery: [], toRest: [] };
    const safeRest = yield* this.#keep(start, old);
    const kept = this.#kept = safeRest && !recoversSooner(braking, safeRest) ? safeRest : null;
    const isComplete = yield* this.#offerKept(goal);
    if (!isMoving(start)) {
      const approach = yield* this.#approach(fromStart);
      return yield* this.#pursue(approach, yield* this.#attempt(approach));
    }

    let stopping = isComplete ? kept : braking?.toRest && this.#opening(braking.recovery, braking.toRest, via);
    if (!stopping && old.length > 0) {
      const safeFor = (yield* proveClear(this.#conditions.constraints, old)) ?? Infinity;
      const head = yield* brakeLater(this.#conditions, start, old, safeFor);
      stopping = head ? this.#opening([], head, via) : kept;
    }
    this.#host.refuseAtDeadline(stopping ? null : cannotStop(start));
    const fallback = stopping && !isComplete ? yield* this.#approach(stopping) : null;
    const safeAttempt = fallback && (yield* this.#attempt(fallback));

    for (const opening of yield* this.#openingsOnTheMove(braking?.recovery ?? [])) {
      const approach = yield* this.#approach(opening);
      yield* this.#refinePath(approach.paths, this.#timer(MOVING_SHARE));
      const attempt = yield* this.#attempt(approach);
      if (attempt) return yield* this.#pursue(approach, attempt, 0);
    }
    if (!stopping) throw cannotStop(start);
    const approach = fallback ?? (yield* this.#approach(stopping));
    yield* this.#pursue(approach, safeAttempt ?? (yield* this.#attempt(approach)));
  }

  /**
   * Goes on after a change of the cells. Says whether it could: not if the change has blocked what it was working on.
   *
   * @throws CellpathError as `run` does.
   */
  *resume(constraints: Conditions["constraints"]): Sliced<boolean> {
    const pursuit = this.#pursuit;
    if (!pursuit?.attempt) return false;
    const { paths, recovery, head } = pursuit.approach, lead = recovery.concat(head ?? []);
    this.#conditions.constraints = constraints;
    if (!(yield* this.#host.isClear(pursuit.attempt.candidate()))) return false;
    if (lead.length > 0 && (yield* proveClear(constraints, lead)) !== null) return false;
    paths.interrupt();
    yield* paths.recheck();
    return yield* this.#goOn(pursuit);
  }

  /** If the old trajectory is still on the way out that a plan from the start would take, it stays on it. */
  *#keepEscape(old: readonly Span[], fromStart: Opening): Sliced<Approach | null> {
    const { constraints } = this.#conditions, { from, via } = fromStart;
    if (old.length === 0 || constraints.cellsAt(toVoxels(constraints.space.frame, from)).length > 0) return null;
    const paths = yield* this.#firstPath(from, via), { escape } = paths.result();
    const spans = escape && legOf(this.#start, old, escape.to);
    if (!spans) return null;
    this.#keptEscape = { spans, escape };
    const rest = yield* this.#keep(atRest(escape.to), old.slice(spans.length));
    this.#kept = rest?.recovery.length === 0 ? rest : null;
    yield* this.#offerKept(paths.best!.at(-1)!, paths.result().partial);
    return { ...fromStart, paths };
  }

  /** The old trajectory as an opening, if all of it is still safe and it ends at rest. */
  *#keep(first: State, old: readonly Span[]): Sliced<Opening | null> {
    const { constraints, limits, dynamics } = this.#conditions, via = [...this.#query.via ?? []];
    if (old.length === 0 || !(yield* isSafe(constraints, first, old, atRest(endOf(old.at(-1)!))))) return null;
    const visit = (point: Point): boolean => {
      const left = via.length;
      while (via.length > 0 && distance(point, via[0]) <= SAME_STATE) via.shift();
      return via.length < left;
    };
    visit(first.position);
    const marked = old.map((span) => ({ ...span, endsAtVia: visit(endOf(span)) }));
    const over = yield* findOverLimits(limits, old),
      [recovery, head] = over ? cutNear(marked, over.until, dynamics) : [[], marked];
    return this.#opening(recovery, head, via);
  }

  /** Offers the old trajectory as it is, if it passes every via point and ends as near the goal as `end`. Says if so. */
  *#offerKept(end: Point, partial?: true): Sliced<boolean> {
    const kept = this.#kept, { spans: wayOut = [], escape } = this.#keptEscape ?? {};
    const { goal } = this.#query;
    if (!kept || kept.via.length > 0 || distance(kept.from, goal) > distance(end, goal) + SAME_STATE) return false;
    const lead = [...wayOut, ...kept.recovery], overLimits = yield* findOverLimits(this.#conditions.limits, lead);
    const spans = lead.concat(kept.head!),
      candidate = { spans, escapeSpans: wayOut.length, escape, partial, overLimits };
    // It is a safe answer, which must not wait for its room to be measured.
    if (this.#host.margin > 0) this.#host.offer({ ...candidate, shortfall: Infinity });
    this.#host.offer({ ...candidate, shortfall: yield* this.#host.shortfallOf(spans.slice(wayOut.length)) });
    return true;
  }

  #opening(recovery: readonly Span[], head: readonly Span[], via: readonly Point[]): Opening {
    return { recovery, head, from: endOf(head.at(-1) ?? recovery.at(-1)!), via };
  }

  /** Paths begin a little ahead of a moving vehicle, so that they pass obstacles on the side that it is making for. */
  *#openingsOnTheMove(recovery: readonly Span[]): Sliced<Opening[]> {
    const { constraints, limits, dynamics } = this.#conditions, { via = [], goal } = this.#query;
    const openings: Opening[] = [];
    for (
      const spans of [...isWithinLimits(this.#start, limits) ? [[]] : [], ...recovery.length > 0 ? [recovery] : []]
    ) {
      const { position, velocity } = this.#after(spans), speed = magnitude(velocity);
      for (const seconds of LEADS.map((lead) => lead * dynamics.timeToReach(speed) / 2)) {
        const from = plus(position, velocity, seconds);
        if (seconds < LEAST_LEAD || seconds * speed > distance(position, via[0] ?? goal) / 2) continue;
        if ((yield* proveClear(constraints, [{ duration: seconds, points: [position, from] }])) !== null) continue;
        openings.push({ recovery: spans, head: null, from, via });
      }
      openings.push({ recovery: spans, head: null, from: position, via });
    }
    return openings;
  }

  #after(recovery: readonly Span[]): State {
    return recovery.length > 0 ? lastState(recovery.at(-1)!) : this.#start;
  }

  /** Finds the first path after an opening. */
  *#approach(opening: Opening): Sliced<Approach> {
    const paths = yield* this.#firstPath(opening.from, opening.via), { escape, partial } = paths.result();
    if (escape && isMoving(this.#start)) throw movingEscape();
    // Only now is it known where a partial trajectory should end.
    if (partial) yield* this.#offerKept(paths.best!.at(-1)!, partial);
    return { ...opening, paths };
  }

  *#firstPath(from: Point, via: readonly Point[]): Sliced<PathJob> {
    const paths = this.#host.pathsFrom(from, via);
    while (!paths.best && !paths.stop) yield* this.#nextCandidate(paths);
    return paths;
  }

  /** With `maxK` the clock has no say, so that the same request gives the same trajectory. */
  #timer(share: number): () => boolean {
    return this.#query.maxK === undefined ? this.#host.timer(share) : (): boolean => false;
  }

  *#refinePath(paths: PathJob, isUp: () => boolean): Sliced<void> {
    while (!paths.stop && !(paths.best && isUp())) {
      yield* this.#nextCandidate(paths, paths.best ? isUp : undefined);
      if (this.#pursuit && !paths.wouldLoseProgress) this.steps++;
    }
    this.pathStop = paths.stop;
  }

  /** A candidate that outlasts its time is given up, and begins again later. */
  *#nextCandidate(paths: PathJob, isUp = (): boolean => false): Sliced<void> {
    yield* this.#host.withWorkspace(function* (workspace: Workspace): Sliced<void> {
      try {
        // No pause follows the last slice: work that lost its workspace there would be run again, on a job that has ended.
        for (paths.advance(workspace); paths.holdsWorkspace && !isUp(); paths.advance(workspace)) yield;
      } finally {
        paths.release();
      }
    });
    yield;
  }

  /** Offers a first trajectory along the approach's best path. Null if none was found. */
  *#attempt(approach: Approach): Sliced<Attempt | null> {
    const conditions = this.#conditions, { recovery, head, via, paths } = approach;
    const { waypoints, escape, partial } = paths.result();
    const lead = escape ? this.#keptEscape?.spans ?? flyLeg(escape.from, escape.to, conditions.dynamics) : recovery;
    const first = escape ? atRest(escape.to) : this.#after(recovery);
    const corners = cornersOf(head ? waypoints[0] : first.position, waypoints, via);
    if (!head && corners.length === 0) return null;
    if (corners.length > MAX_PIECES) throw tooManyPieces();
    const { shortfall, tightLegs = [] } = wayOf(paths) ?? {};
    const margin = shortfall! < Infinity ? { voxels: this.#host.margin, tightLegs } : undefined;
    const refiner = new Refiner(conditions, first, head, corners, margin);
    const overLimits = yield* findOverLimits(conditions.limits, lead);
    yield* refiner.stopAtCorners();
    if (!head && !refiner.isFinished) yield* this.#step(refiner);
    if (!refiner.spans) return null;
    const candidate = (): Candidate => ({
      spans: lead.concat(refiner.spans!),
      escapeSpans: escape ? lead.length : 0,
      escape,
      partial,
      overLimits,
      shortfall,
      stopsAtCorners: refiner.stopsAtCorners,
    });
    this.#host.offer(candidate());
    return { refiner, length: pathLength(waypoints), shortfall, candidate };
  }

  *#pursue(approach: Approach, attempt: Attempt | null, share = EARLY_SHARE): Sliced<void> {
    const path = approach.paths.best!, ends = [path[0], path.at(-1)!] as const, length = attempt?.length ?? Infinity;
    this.steps++;
    this.#pursuit = {
      approach,
      ends,
      attempt,
      length,
      shortfall: attempt?.shortfall,
      share,
      isUp: null,
      isSmoothing: false,
    };
    yield* this.#goOn(this.#pursuit);
  }

  /** Smooths a path, and smooths it anew whenever a clearly shorter one has been found. False if its ends have moved. */
  *#goOn(pursuit: Pursuit): Sliced<boolean> {
    const { approach, approach: { paths }, ends } = pursuit;
    while (true) {
      if (!pursuit.isSmoothing) {
        yield* this.#refinePath(paths, pursuit.isUp ??= this.#timer(pursuit.share));
        const path = paths.best;
        if (!path || distance(path[0], ends[0]) + distance(path.at(-1)!, ends[1]) > 0) return false;
        // Until a path has been smoothed, any shorter one is better.
        const gain = pursuit.attempt && pursuit.share === EARLY_SHARE ? 0 : LEAST_GAIN, shortest = pathLength(path);
        const shortfall = wayOf(paths)?.shortfall;
        if (shortest < (1 - gain) * pursuit.length || compareShortfalls(shortfall, pursuit.shortfall) < 0) {
          pursuit.attempt = (yield* this.#attempt(approach)) ?? pursuit.attempt;
          pursuit.length = shortest;
          pursuit.shortfall = shortfall;
        }
        pursuit.isSmoothing = true;
      }
      // A path that is yet to get its margin only has its corners rounded, in case time runs out before it does.
      const awaitsMargin = !paths.stop && isUnwidened(paths);
      for (const { attempt } = pursuit; attempt && !attempt.refiner.isFinished; this.steps++) {
        if (awaitsMargin && !attempt.refiner.stopsAtCorners) break;
        yield* this.#step(attempt.refiner);
        this.#host.offer(attempt.candidate());
      }
      if (paths.stop) return true;
      const isUp = awaitsMargin ? (): boolean => !isUnwidened(paths) : null;
      Object.assign(pursuit, { share: LATE_SHARE, isUp, isSmoothing: false });
      yield;
    }
  }

  *#step(refiner: Refiner): Sliced<void> {
    yield* this.#host.withWorkspace(({ pool }) => {
      if (!OPTIMISERS.has(pool)) OPTIMISERS.set(pool, new Optimiser());
      return refiner.step(OPTIMISERS.get(pool)!);
    });
  }
}

export function startOf(query: TrajectoryQuery): State {
  const start = { position: query.start, velocity: query.startVelocity, acceleration: query.startAcceleration };
  // The end of a trajectory that is joined is at rest but for rounding.
  return query.join && isSameState(start, atRest(query.start)) ? atRest(query.start) : start;
}

function wayOf(paths: PathJob): Way | null {
  return "way" in paths ? paths.way : null;
}

function isUnwidened(paths: PathJob): boolean {
  return wayOf(paths)?.shortfall === Infinity;
}

/** An old trajectory may have been made for higher limits, and then must not stand in for braking. */
function recoversSooner(braking: Braking | null, { recovery }: Opening): boolean {
  if (!braking?.toRest || recovery.length === 0) return false;
  return braking.recovery.length === 0 || durationOf(braking.recovery) + SOONER_RECOVERY < durationOf(recovery);
}

/** The first spans, if they lead smoothly along a straight line to rest at a point. */
function legOf(first: State, spans: readonly Span[], to: Point): Span[] | null {
  let state = first;
  for (const [i, span] of spans.entries()) {
    if (!continues(state, span) || !isStraight([first.position, ...span.points, to], SAME_LEG)) break;
    state = lastState(span);
    if (distance(state.position, to) <= SAME_LEG && isSameState(state, atRest(to))) return spans.slice(0, i + 1);
  }
  return null;
}

/** A path's waypoints after a point, without repeats. */
function cornersOf(from: Point, waypoints: readonly Point[], via: readonly Point[]): Corner[] {
  const corners: Corner[] = [];
  let visited = 0;
  for (const point of waypoints) {
    let isVia = false;
    while (visited < via.length && distance(point, via[visited]) === 0) isVia = true, visited++;
    if (distance(point, corners.at(-1)?.point ?? from) > 0) corners.push({ point, isVia });
    else if (isVia && corners.length > 0) corners.push({ ...corners.pop()!, isVia });
  }
  return corners;
}

export function tooManyPieces(): CellpathError {
  return new CellpathError("too_large", `The trajectory would have more than ${MAX_PIECES} pieces. Plan it in parts.`);
}

function cannotStop({ velocity, acceleration }: State): CellpathError {
  const [speed, pull] = [velocity, acceleration].map((vector) => Number(magnitude(vector).toPrecision(3)));
  return new CellpathError(
    "cannot_stop",
    `No safe way was found to stop or turn from ${speed} m/s${
      pull > 0 ? ` and ${pull} m/s²` : ""
    } within the limits. ` +
      "Brake as hard as the vehicle can, or ask again with higher limits.",
  );
}

function movingEscape(): CellpathError {
  return new CellpathError(
    "cannot_stop",
    "The start is blocked, and a way out can begin only at rest. Brake, and ask again with no velocity or acceleration.",
  );
}
