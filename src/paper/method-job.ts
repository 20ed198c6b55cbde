import { distance, offsetFrom, pathLength, type Point } from "../geometry/point.ts";
import { CellpathError } from "../support/errors.ts";
import { field, message } from "../support/message.ts";
import { runToEnd, type Sliced } from "../support/sliced.ts";
import { planVisits } from "../planning/endpoints/itinerary.ts";
import { BYTES_PER_TURN, type Elapsed, type Job, noSafePath, roundMs } from "../planning/job.ts";
import type { Airspace } from "../airspace/airspace.ts";
import { checkPath } from "../airspace/path-check.ts";
import { budgetExhausted, type Plan, type Query, type Stop } from "../planning/request/plan.ts";
import { Constraints } from "../planning/search/constraints.ts";
import { branchAndBound } from "./branch-and-bound.ts";
import { kspClassic } from "./ksp-classic.ts";
import type { PaperModelCache } from "./model-cache.ts";
import { terminalAt } from "./model.ts";
import type { MethodProgress } from "./run.ts";
import { SequenceSearch } from "./sequence-search.ts";
import { SequenceSolver } from "./sequence-solver.ts";
import { ThetaStar } from "./theta-star.ts";

/** In voxels. A waypoint this close to the line between its neighbours is no turn. */
const STRAIGHT = 1e-6;

/** The gateway answers for a late job with its last path as reported, and would lose a bound or a count that has grown. */
const RESERVE_MS = 4;

/** A query for one of the paper's four methods. Its state is its own, so it needs no workspace. */
export class MethodJob implements Job, MethodProgress {
  stop: Stop | null = null;
  best: Point[] | null = null;
  readonly wouldLoseProgress = false;
  readonly isBackground = true;
  readonly reserveMs = RESERVE_MS;
  readonly holdsWorkspace = false;
  readonly canRun = true;
  readonly maxK: number;
  readonly listBytes: number;
  length = Infinity;
  k = 0;
  modelBound?: number;

  readonly #airspace: Airspace;
  readonly #modelCache: PaperModelCache;
  readonly #query: Query;
  readonly #elapsed: Elapsed;
  #work: Sliced<Stop> | null = null;
  #solver: SequenceSolver | null = null;
  #revision = 0;
  #firstMs = -1;

  constructor(airspace: Airspace, modelCache: PaperModelCache, query: Query, elapsed: Elapsed, listBytes: number) {
    this.#airspace = airspace;
    this.#modelCache = modelCache;
    this.#query = query;
    this.#elapsed = elapsed;
    this.maxK = query.maxK ?? Infinity;
    this.listBytes = query.method === "misocp" || query.method === "ksp-socp-classic" ? listBytes : 0;
  }

  get pathBytes(): number {
    return BYTES_PER_TURN * ((this.best?.length ?? 0) + (this.#solver?.pointCount ?? 0));
  }

  locate(): void {
    this.advance();
  }

  advance(): void {
    // After a change of obstacles, a path that is still safe is the answer.
    if (!this.#work && this.best) return void (this.stop = "time");
    const step = (this.#work ??= this.#run()).next();
    if (step.done) this.stop = step.value;
  }

  release(): void {}

  interrupt(): void {
    this.#work?.return("time");
    this.#work = null;
  }

  *recheck(): Sliced<void> {
    if (this.best && (yield* checkPath(this.#airspace.live, this.best))) {
      this.best = null, this.length = Infinity;
    }
    this.#revision = this.#airspace.revision;
  }

  result(): Plan {
    const { best: waypoints, modelBound } = this, { start, goal, budgetMs } = this.#query;
    if (!waypoints) throw this.stop ? noSafePath() : budgetExhausted(budgetMs);
    const length = pathLength(waypoints), lowerBound = Math.min(distance(start, goal), length);
    const bound = Math.min((modelBound ?? 0) * this.#airspace.graph.frame.resolution, length);
    return {
      frame: "map",
      waypoints,
      length,
      cost: length,
      lowerBound,
      stop: this.stop && waypoints.length === 2 ? "optimal" : this.stop ?? "time",
      revision: this.#revision,
      ...modelBound !== undefined && { model: { bound, gap: length > 0 ? 1 - bound / length : 0 } },
      stats: { firstMs: roundMs(this.#firstMs), totalMs: roundMs(this.#elapsed()), k: Math.max(this.k, 1) },
    };
  }

  *offer(points: readonly Point[]): Sliced<void> {
    const length = pathLength(points), { live, revision } = this.#airspace;
    if (length >= this.length * (1 - 1e-9)) return;
    // Leaving out a straight waypoint moves a leg very slightly, which the check may not allow where it grazes an obstacle.
    for (const turns of [turnsOf(points), points]) {
      const waypoints = [
        this.#query.start,
        ...turns.slice(1, -1).map((point) => live.inMetres(point)),
        this.#query.goal,
      ];
      if (yield* checkPath(live, waypoints)) continue;
      if (this.#firstMs < 0) this.#firstMs = this.#elapsed();
      this.best = waypoints, this.length = length, this.#revision = revision;
      return;
    }
  }

  *#run(): Sliced<Stop> {
    const airspace = this.#airspace, { method, epsilon = 0 } = this.#query, { graph } = airspace;
    const [start, goal] = runToEnd(planVisits(airspace, new Constraints(airspace.live), this.#query, null)).visits.map((
      { point },
    ) => point);
    const isOnVoxels = method === "theta-star", [wide, deep, high] = graph.frame.size;
    if (!isOnVoxels && airspace.live.isCut) {
      throw new CellpathError(
        "invalid_request",
        message`${field("method")} ${method!} plans on the graph as it was built, and cannot avoid ${
          field("obstacles", "live obstacles")
        }. Remove them, or use ksp-socp.`,
      );
    }
    if (isOnVoxels && wide * deep * high > ThetaStar.MOST_VOXELS) throw tooManyVoxels(graph.frame.size);
    const leave = isOnVoxels
      ? this.#modelCache.reserve(method, wide * deep * high * ThetaStar.BYTES_PER_VOXEL)
      : this.#modelCache.reserve(method!, this.#modelCache.searchBytes + this.listBytes, epsilon, this.listBytes > 0);
    try {
      yield;
      return yield* (isOnVoxels ? this.#searchVoxels(start, goal) : this.#searchCells(start, goal));
    } finally {
      leave();
    }
  }

  *#searchVoxels(start: Point, goal: Point): Sliced<Stop> {
    let search: ThetaStar;
    try {
      search = new ThetaStar(this.#airspace.live, start, goal);
    } catch (error) {
      // The library has no budget, so there it is the system that refuses the arrays.
      throw error instanceof RangeError ? tooManyVoxels(this.#airspace.graph.frame.size) : error;
    }
    try {
      const path = yield* search.search();
      if (path) yield* this.offer(path);
      return "converged";
    } finally {
      search.dispose();
    }
  }

  *#searchCells(start: Point, goal: Point): Sliced<Stop> {
    const { model, points } = yield* this.#modelCache.weightedModel(), { method } = this.#query;
    const ends = [yield* terminalAt(model, start), yield* terminalAt(model, goal)] as const;
    if (ends[0].cells.some((cell) => ends[1].cells.includes(cell))) {
      if (method === "misocp") this.modelBound = distance(start, goal);
      yield* this.offer([start, goal]);
      return "converged";
    }
    const search = new SequenceSearch(model, points, ...ends), solver = new SequenceSolver(model, start, goal);
    this.#solver = solver;
    try {
      if (method === "misocp") return yield* branchAndBound(this, model, ends, search, solver);
      return yield* kspClassic(this, search, solver, method === "astar-socp" ? 1 : this.maxK);
    } finally {
      this.#solver = null;
      search.dispose();
    }
  }
}

function tooManyVoxels(size: Point): CellpathError {
  const remedy = "Build at a coarser resolution, or use the default method.";
  return new CellpathError("too_large", `theta-star cannot hold a grid of ${size.join(" × ")} voxels. ${remedy}`);
}

/** Leaves out the waypoints that lie on the way between their neighbours. It takes no shortcut, as the paper does not. */
function turnsOf(points: readonly Point[]): Point[] {
  const turns = [points[0]];
  for (let i = 1; i < points.length - 1; i++) {
    if (offsetFrom(points[i], turns[turns.length - 1], points[i + 1]) > STRAIGHT) turns.push(points[i]);
  }
  return [...turns, points[points.length - 1]];
}
