import { distance, type Point } from "../geometry/point.ts";
import { isStillOpen } from "../planning/endpoints/escape.ts";
import { type Elapsed, type Job, noSafePath, roundMs } from "../planning/job.ts";
import type { Airspace } from "../airspace/airspace.ts";
import { WITHOUT_PLANE_BOUND } from "../planning/search/tuning.ts";
import { compareShortfalls } from "../margin/legs.ts";
import { marginInVoxels, type PathJob, pathJobFor } from "../margin/margin-job.ts";
import { budgetExhausted, type Stop } from "../planning/request/plan.ts";
import { Constraints } from "../planning/search/constraints.ts";
import type { Workspace } from "../planning/refine/workspace.ts";
import type { Sliced } from "../support/sliced.ts";
import { atRest, durationOf, endOf, type Piece } from "./bezier.ts";
import { remainder } from "./cutting.ts";
import { Dynamics } from "./dynamics.ts";
import { hover } from "./manoeuvres.ts";
import { type Candidate, type Host, SOONER_RECOVERY, startOf, tooManyPieces, TrajectorySearch } from "./search.ts";
import { shortfallOfCurve } from "./shortfall.ts";
import { SAME_STATE } from "./proof/limit-proof.ts";
import { type Conditions, isProven } from "./proof/proof.ts";
import { SeenProof } from "./proof/seen-proof.ts";
import { stopWithinSeen } from "./stop-within-seen.ts";
import { proveClear } from "./proof/space-proof.ts";
import type { PackedTrajectory, TrajectoryQuery } from "./request/trajectory.ts";
import { MAX_PIECES, packPieces, unpackPieces } from "./request/piece-list.ts";
import { CellpathError } from "../support/errors.ts";

/** What it takes to convert and encode a piece for the reply, with time for one line of a stream before it. */
const REPLY_MS_PER_PIECE = 0.015;

/** Of heap. A job holds its best trajectory, and the one being improved. */
const BYTES_PER_PIECE = 500;

/** The pieces to join may be of any degree, so they count by their numbers, of which a cubic has 14. */
const BYTES_PER_NUMBER = BYTES_PER_PIECE / 14;

/** A trajectory with more room that still stops at corners is no better if it takes more than so many times as long. */
const MOST_UNFINISHED_SLOWING = 1.3;

/** A query for a trajectory. It keeps the best that its search offers, and the search, across changes of the airspace. */
export class TrajectoryJob implements Job<PackedTrajectory>, Host {
  stop: Stop | null = null;
  best: Candidate | null = null;
  readonly isBackground = false;
  readonly margin: number;

  readonly #airspace: Airspace;
  readonly #query: TrajectoryQuery;
  readonly #elapsed: Elapsed;
  readonly #poolSize: number;
  readonly #dynamics: Dynamics;
  /** What is left of the trajectory being flown. */
  readonly #old: readonly Piece[];
  /** The best that the search has offered. It is `best` too, unless that must stop within seen space. */
  #whole: Candidate | null = null;
  /** The last of those that was cut short for it. */
  #lastCut: Candidate | null = null;
  #search: TrajectorySearch | null = null;
  /** The search's work since the last change. */
  #work: Sliced<void> | null = null;
  #workspace: Workspace | null = null;
  /** The part of the search that holds the workspace. */
  #borrower: Sliced<unknown> | null = null;
  #paths: PathJob | null = null;
  /** Of any candidate so far. */
  #mostPieces = 0;
  #refusal: CellpathError | null = null;
  #revision = 0;
  #firstMs = -1;

  constructor(airspace: Airspace, query: TrajectoryQuery, elapsed: Elapsed, poolSize: number) {
    this.#airspace = airspace;
    this.#query = query;
    this.#elapsed = elapsed;
    this.#poolSize = poolSize;
    this.margin = marginInVoxels(airspace, query);
    this.#dynamics = new Dynamics(query, airspace.graph.bounds);
    this.#old = query.join ? remainder(unpackPieces(query.join.pieces), query.join.time, query, this.#dynamics) : [];
  }

  get reserveMs(): number {
    return REPLY_MS_PER_PIECE * (this.best?.spans.length ?? 0);
  }

  get pathBytes(): number {
    const oldBytes = BYTES_PER_NUMBER * (this.#query.join?.pieces.length ?? 0);
    return (this.#paths?.pathBytes ?? 0) + oldBytes + 2 * BYTES_PER_PIECE * this.#mostPieces;
  }

  get holdsWorkspace(): boolean {
    return this.#borrower !== null;
  }

  get canRun(): boolean {
    return this.#airspace.spaceWithin(this.#query.fence) !== null;
  }

  get wouldLoseProgress(): boolean {
    return !this.best || !this.#search?.steps;
  }

  locate(): void {
    if (!this.#query.join) this.pathsFrom(this.#query.start, this.#query.via ?? []).locate();
  }

  advance(workspace: Workspace): void {
    this.#workspace = workspace;
    (this.#work ??= this.#run()).next();
  }

  release(): void {
    this.#borrower?.return(undefined);
    this.#borrower = null;
  }

  interrupt(): void {
    this.release();
    this.#work = null;
    if (this.#search) this.#search.steps = 0;
  }

  *recheck(): Sliced<void> {
    const whole = this.#whole, isClear = !!whole && (yield* this.isClear(whole));
    if (!isClear) this.#whole = this.#search = this.#paths = null;
    if (this.best === whole ? isClear : this.best && (yield* this.isClear(this.best))) {
      this.#revision = this.#airspace.revision;
    } else this.best = null;
    // More may have been seen.
    this.#lastCut = null;
  }

  *isClear({ spans, escape, escapeSpans }: Candidate): Sliced<boolean> {
    const { live } = this.#airspace;
    if (escape && !isStillOpen(this.#airspace, escape.from, escape.to)) return false;
    const end = escape?.to ?? this.#query.start;
    const rest = spans.length > escapeSpans ? spans.slice(escapeSpans) : [hover(end, this.#dynamics)];
    return (yield* proveClear(new Constraints(live), rest)) === null;
  }

  *shortfallOf(pieces: readonly Piece[]): Sliced<number | undefined> {
    const { margin } = this, { via = [], fence } = this.#query;
    if (margin === 0 || pieces.length === 0) return undefined;
    const constraints = new Constraints(this.#airspace.spaceWithin(fence)!, this.#query);
    return yield* this.withWorkspace((workspace) => shortfallOfCurve(workspace, constraints, pieces, { margin, via }));
  }

  result(): PackedTrajectory {
    if (!this.best && this.#lastCut) throw cannotStopWithinSeen();
    if (!this.best) throw this.stop ? noSafePath() : this.#refusal ?? budgetExhausted(this.#query.budgetMs);
    const { spans, escape, escapeSpans, partial, overLimits } = this.best;
    return {
      pieces: packPieces(spans),
      duration: durationOf(spans),
      stop: this.stop ?? "time",
      revision: this.#revision,
      ...overLimits && { overLimits },
      ...escape && { escape: { ...escape, duration: durationOf(spans.slice(0, escapeSpans)) } },
      ...partial && { partial },
      stats: { firstMs: roundMs(this.#firstMs), totalMs: roundMs(this.#elapsed()) },
    };
  }

  pathsFrom(start: Point, via: readonly Point[]): PathJob {
    const previous = this.#query.previous ?? (this.#old.length > 0 ? [start, ...this.#old.map(endOf)] : undefined);
    return this.#paths = pathJobFor(
      this.#airspace,
      { tuning: WITHOUT_PLANE_BOUND, ...this.#query, start, via, previous },
      this.#elapsed,
      this.#poolSize,
    );
  }

  *withWorkspace<Result>(work: (workspace: Workspace) => Sliced<Result>): Sliced<Result> {
    while (true) {
      const borrower = this.#borrower = work(this.#workspace!);
      while (this.#borrower === borrower) {
        const step = borrower.next();
        if (step.done) return this.#borrower = null, step.value;
        yield;
      }
    }
  }

  timer(share: number): () => boolean {
    const now = this.#elapsed(), end = now + share * (this.#query.budgetMs - now);
    return () => this.#elapsed() >= end;
  }

  offer(candidate: Candidate): void {
    candidate = this.#withPiece(candidate);
    this.#mostPieces = Math.max(this.#mostPieces, candidate.spans.length);
    if (candidate.spans.length > MAX_PIECES) {
      if (!this.best) throw tooManyPieces();
      return void (this.stop = "memory");
    }
    if (this.#whole && !isBetter(candidate, this.#whole, this.#query.goal)) return;
    this.#whole = candidate;
    if (!this.#query.stopWithinSeen) this.#answerWith(candidate);
  }

  refuseAtDeadline(error: CellpathError | null): void {
    this.#refusal = error;
  }

  #withPiece(candidate: Candidate): Candidate {
    return candidate.spans.length > 0 ? candidate : { ...candidate, spans: [hover(this.#query.start, this.#dynamics)] };
  }

  #answerWith(candidate: Candidate): void {
    if (this.#firstMs < 0) this.#firstMs = this.#elapsed();
    this.best = candidate;
    this.#revision = this.#airspace.revision;
  }

  *#run(): Sliced<void> {
    const query = this.#query, constraints = new Constraints(this.#airspace.spaceWithin(query.fence)!, query);
    const conditions = { constraints, limits: query, dynamics: this.#dynamics }, searching = this.#searchIn(conditions);
    yield* query.stopWithinSeen ? this.#cutEach(conditions, searching) : searching;
    const { pathStop } = this.#search!;
    this.stop = pathStop === "max_k" || pathStop === "memory" ? pathStop : "converged";
  }

  *#searchIn(conditions: Conditions): Sliced<void> {
    const whole = this.#whole, shortfall = yield* this.shortfallOf(whole?.spans.slice(whole.escapeSpans) ?? []);
    // An obstacle has come within the margin, so a slower trajectory may now be the better one.
    if (whole && compareShortfalls(shortfall, whole.shortfall) > 0) {
      this.#whole = { ...whole, shortfall };
      this.#search = null;
    }
    if (yield* this.#unlessRefused(this.#search?.resume(conditions.constraints))) return;
    this.#search = new TrajectorySearch(this, { ...conditions }, this.#query);
    yield* this.#unlessRefused(this.#search.run(this.#old));
  }

  /** Runs the search, and answers with the part of each better trajectory that stops within seen space. */
  *#cutEach(conditions: Conditions, searching: Sliced<void>): Sliced<void> {
    const start = startOf(this.#query), proof = new SeenProof(this.#airspace, start.position), old = this.#old;
    // The trajectory being flown may know the only way to stop.
    if (!this.best && old.length > 0 && (yield* isProven(conditions, start, old, atRest(endOf(old.at(-1)!))))) {
      if ((yield* proof.seenFor(old)) === null) this.#answerWith({ spans: old, escapeSpans: 0, partial: true });
    }
    for (let isOver = false; !isOver; yield) {
      isOver = !!searching.next().done;
      const whole = this.#whole;
      if (!whole || whole === this.#lastCut) continue;
      const cut = yield* stopWithinSeen(conditions, proof, start, whole);
      this.#lastCut = whole;
      if (cut && cut.spans.length <= MAX_PIECES) this.#answerWith(this.#withPiece(cut));
    }
  }

  /** After a change a search may be refused, though what it found before is still safe. */
  *#unlessRefused<Result>(work: Sliced<Result> | undefined): Sliced<Result | undefined> {
    try {
      return work && (yield* work);
    } catch (error) {
      if (!(error instanceof CellpathError && this.#whole)) throw error;
      this.release();
    }
  }
}

function cannotStopWithinSeen(): CellpathError {
  return new CellpathError(
    "cannot_stop",
    "No way was found to stop within the space that scans have seen. Brake as hard as the vehicle can.",
  );
}

function isBetter(candidate: Candidate, best: Candidate, goal: Point): boolean {
  if (!candidate.partial !== !best.partial) return !candidate.partial;
  // An obstacle that has gone may let a partial trajectory come nearer, or free the start.
  const nearer = distance(endOf(best.spans.at(-1)!), goal) - distance(endOf(candidate.spans.at(-1)!), goal);
  if (candidate.partial && Math.abs(nearer) > SAME_STATE) return nearer > 0;
  if (best.escape && !candidate.escape) return true;
  const [recovery, toBeat] = [candidate, best].map(({ overLimits }) => overLimits?.until ?? -Infinity);
  if (Math.abs(recovery - toBeat) > SOONER_RECOVERY) return recovery < toBeat;
  const room = compareShortfalls(candidate.shortfall, best.shortfall);
  const slowing = durationOf(candidate.spans) / durationOf(best.spans);
  return room === 0 ? slowing < 1 : room < 0 && !(candidate.stopsAtCorners && slowing > MOST_UNFINISHED_SLOWING);
}
