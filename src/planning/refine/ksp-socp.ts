import type { Point } from "../../geometry/point.ts";
import type { Sliced } from "../../support/sliced.ts";
import type { End } from "../search/any-angle-search.ts";
import { deviate, isLong } from "./deviations.ts";
import { findCloserRoute, findFirstRoute, findNearbyRoute } from "./find-route.ts";
import { followPreviousPath } from "./previous-path.ts";
import { rethread } from "./rethread.ts";
import { flyTo, retrace, type Route, spliceRoute } from "../search/route.ts";
import type { Constraints } from "../search/constraints.ts";
import { SAME_LENGTH, shorten, shortenStretch } from "./shorten.ts";
import { dropSlightTurns, straighten } from "./straighten.ts";
import { tighterBounds } from "./tighten-bound.ts";
import type { Workspace } from "./workspace.ts";

/**
 * On a long route, the first so many candidates go for the large gains: they solve roughly, and pass over a gain
 * below this share, which would cost a safety check.
 */
const HASTY_CANDIDATES = 32, HASTY_GAIN = 1e-5;
/** Stretches are solved with their ends held, so every so many candidates a long route is solved whole. */
const SOLVE_WHOLE_EVERY = 16;

/** In voxels. No obstacle is thinner than one, so a route that moves this little at a time stays on its side of each. */
const SAME_SIDE_REACH = 0.25;

/** Candidates in a row that gain nothing before the path counts as converged: so many per leg, up to a limit. */
const PATIENCE_PER_LEG = 32, MAX_PATIENCE = 512;

/** The bottleneck bound can only meet a path with one bend. For others it waits until the likeliest gains have been made. */
const BOUND_AFTER = 16;

/** A first route with more legs is solved roughly. The exact solve would take as long again as the search. */
const MOST_FIRST_SOLVED_LEGS = 12;

/** In cells. A longer route cannot be checked in the moment before a deadline, so it goes out before it is solved. */
const LONGEST_DRAFT = 256;

/** An earlier path to keep to. */
export interface PreviousPath {
  readonly points: readonly Point[];
  /** How much cheaper another route must be to replace this one, given this one's cost. */
  readonly margin: (cost: number) => number;
}

/** How far a search had come, in terms that outlast a change of the cells. */
export interface Progress {
  readonly points: readonly Point[];
  readonly candidates: number;
  readonly candidatesWithoutGain: number;
  readonly limit: number;
  readonly previousPath: PreviousPath | undefined;
}

/**
 * KSP-SOCP (Morais et al., arXiv 2605.10086) with both halves strengthened: cell sequences come from an any-angle
 * search and from deviations of the best route, and each is solved as a cone program on its portals and then
 * re-threaded (Marcucci et al., arXiv 2305.01072). Given a previous path, the first two candidates follow and shorten
 * it, and later ones must beat that by a margin.
 *
 * It is anytime: `best` is safe from the first candidate on, and only gets cheaper. It reads no clock, so the same
 * number of candidates always gives the same route. Costs are in voxels.
 */
export class KspSocp {
  best: Route | null = null;
  cost = Infinity;
  /** No path between the ends, within the constraints, costs less. */
  bound: number;
  /** The searched route, while it is being solved and there is no `best` yet. It is quick to check. */
  draft: Route | null = null;
  candidates = 0;
  /** More candidates are proven to gain nothing, or have long gained nothing. */
  isFinished = false;

  readonly #constraints: Constraints;
  readonly #start: End;
  readonly #goal: End;
  readonly #approve: (route: Route) => Sliced<boolean>;
  #previousPath: PreviousPath | undefined;
  /** The cost that a route must stay under to replace the previous path. */
  #limit = Infinity;
  /** Hashes of the corridors that finished candidates solved. */
  readonly #tried = new Set<number>();
  #candidatesWithoutGain = 0;
  /** Whether the last candidate solved roughly, so that the best route may still lack its exact solve. */
  #wasHasty = false;
  #hasBottleneck: boolean;
  #hasPlanes: boolean;
  /** The best route when the running candidate began, so that an abandoned candidate runs the same way again. */
  #base: Route | null = null;
  /** What the first candidate takes up, if its route is still clear. */
  #resumed: Progress | null = null;

  /** No route becomes `best` unless `approve` says that it is safe. */
  constructor(
    constraints: Constraints,
    start: End,
    goal: End,
    approve: (route: Route) => Sliced<boolean>,
    previousPath?: PreviousPath,
  ) {
    this.#constraints = constraints;
    this.#start = start;
    this.#goal = goal;
    this.#approve = approve;
    this.#previousPath = previousPath;
    this.#hasBottleneck = constraints.tuning.boundSlices === 0;
    this.#hasPlanes = constraints.tuning.boundPortals === 0;
    this.bound = constraints.cost(start.point, goal.point);
  }

  get progress(): Progress | null {
    if (!this.#base) return this.#resumed;
    return {
      points: this.best!.map(({ point }) => point),
      candidates: this.candidates,
      candidatesWithoutGain: this.#candidatesWithoutGain,
      limit: this.#limit,
      previousPath: this.#previousPath,
    };
  }

  /** Goes on from another search between the same points, on cells that have since changed. */
  resume(progress: Progress | null): void {
    this.#resumed = progress;
  }

  get triedCorridors(): number {
    return this.#tried.size;
  }

  get isOptimal(): boolean {
    return this.best !== null && this.cost - this.bound <= SAME_LENGTH * this.cost;
  }

  /** Whether the best route is proven to cost at most this share more than the cheapest. */
  isWithin(gap: number): boolean {
    return this.best !== null && this.cost / (1 + gap) <= this.bound;
  }

  get canTightenBound(): boolean {
    return !this.#hasPlanes && this.best !== null && !this.isOptimal;
  }

  /** Raises the bound until it proves the gap, can rise no more, or `isTimeUp`. It changes no route. */
  *tightenBound(workspace: Workspace, gap: number, isTimeUp: () => boolean): Sliced<void> {
    const bracket = { cost: this.cost, bound: this.bound, enough: this.cost / (1 + gap) };
    for (const bound of tighterBounds(workspace, this.#start, this.#goal, bracket)) {
      this.bound = Math.max(this.bound, bound);
      if (isTimeUp()) break;
      yield;
    }
    this.#hasPlanes = true;
    this.isFinished ||= this.isOptimal;
  }

  #shouldStop(): boolean {
    const base = this.#base;
    if (!base) return true;
    return this.isOptimal || this.bound >= this.#limit ||
      this.#candidatesWithoutGain >= Math.min(PATIENCE_PER_LEG * (base.length - 1), MAX_PATIENCE);
  }

  /** Works out one more candidate. It may be abandoned at any pause, and is then the next candidate again. */
  *nextCandidate(workspace: Workspace): Sliced<void> {
    if (this.#resumed && (yield* this.#takeUp(workspace, this.#resumed))) return;
    const base = this.#base, solved: number[] = [], previousPath = this.#previousPath, isHasty = this.#isHasty;
    if (!base) yield* this.#findFirst(workspace, solved);
    else {
      yield* this.#refine(workspace, base, solved);
      if (!this.#hasBottleneck && (base.length <= 3 || this.candidates >= BOUND_AFTER)) {
        yield* this.#findBottleneck(workspace);
      }
    }
    if (previousPath && this.candidates === 1) this.#limit = this.cost - previousPath.margin(this.cost);
    for (const hash of solved) this.#tried.add(hash);
    this.#candidatesWithoutGain = this.best === base ? this.#candidatesWithoutGain + 1 : 0;
    this.#wasHasty = isHasty;
    this.#base = this.best;
    this.candidates++;
    this.isFinished = this.#shouldStop();
  }

  *#takeUp(workspace: Workspace, progress: Progress): Sliced<boolean> {
    const route = yield* retrace(workspace.walker, this.#start.cells, progress.points);
    if (route) yield* this.#offer(workspace, route);
    // The change may have cleared the way.
    const straight = this.best && !progress.previousPath && this.#straightRoute(workspace);
    if (straight) yield* this.#offer(workspace, straight);
    this.#resumed = null;
    if (!this.best) return false;
    this.#base = this.best;
    this.candidates = progress.candidates;
    this.#candidatesWithoutGain = Math.max(progress.candidatesWithoutGain - PATIENCE_PER_LEG, 0);
    this.#limit = progress.limit;
    // The next change would void the bound again, and it ends the search only on a path with one bend.
    this.#hasBottleneck ||= this.best.length > 3;
    this.#previousPath = progress.previousPath;
    this.isFinished = this.#shouldStop();
    return true;
  }

  get #keepsSides(): boolean {
    return this.#previousPath !== undefined && this.candidates === 1;
  }

  get #isHasty(): boolean {
    return !!this.#base && isLong(this.#base) && this.candidates < HASTY_CANDIDATES && !this.#keepsSides;
  }

  *#refine(workspace: Workspace, base: Route, solved: number[]): Sliced<void> {
    const { candidates } = this, reach = this.#keepsSides ? SAME_SIDE_REACH : Infinity;
    const isHasty = this.#isHasty, cost = this.#constraints.costAlong(base);
    const isNew = (hash: number): boolean => !this.#tried.has(hash) && !solved.includes(hash) && solved.push(hash) > 0;
    const toBeat = Math.min(cost * (1 - (isHasty ? HASTY_GAIN : SAME_LENGTH)), this.#limit),
      effort = { toBeat, isHasty, reach, isNew };
    const offer = (route: Route): Sliced<void> => this.#offer(workspace, route);
    const way = isHasty ? yield* this.#searchWhole(workspace, base) : null;
    if (way) return yield* shortenStretch(workspace, base, { from: 0, to: base.length - 1, way }, effort, offer);
    if (candidates === 1 || this.#wasHasty && !isHasty || isLong(base) && candidates % SOLVE_WHOLE_EVERY === 1) {
      return yield* shorten(workspace, yield* rethread(workspace.walker, base, reach), effort, offer);
    }
    const deviated = yield* deviate(workspace, base, [this.#start, this.#goal], candidates - 2);
    if (!deviated) return;
    if (!isLong(base)) {
      return yield* shorten(workspace, spliceRoute(base, deviated.from, deviated.to, deviated.way), effort, offer);
    }
    yield* shortenStretch(workspace, base, deviated, effort, offer);
  }

  /** Another way from end to end, if it is the turn of one: near the route, then anywhere, then near the new route. */
  *#searchWhole(workspace: Workspace, base: Route): Sliced<Route | null> {
    const { candidates } = this;
    if (candidates === 2) return yield* findCloserRoute(workspace, this.#start, this.#goal);
    if (candidates !== 3 && candidates % SOLVE_WHOLE_EVERY !== 1) return null;
    return (yield* findNearbyRoute(workspace, this.#start, this.#goal, base)) ?? base;
  }

  /** Makes a route the best if it is cheaper and safe. */
  *#offer({ walker }: Workspace, route: Route, limit = this.#limit): Sliced<void> {
    const toBeat = Math.min(this.cost * (1 - SAME_LENGTH), limit);
    if (this.#constraints.costAlong(route) >= toBeat) return;
    route = yield* dropSlightTurns(walker, route);
    const cost = this.#constraints.costAlong(route);
    if (cost >= toBeat || !(yield* this.#approve(route))) return;
    this.best = route;
    this.cost = cost;
  }

  *#findFirst(workspace: Workspace, solved: number[]): Sliced<void> {
    const straight = this.#straightRoute(workspace), previous = this.#previousPath;
    const followed = previous && (yield* followPreviousPath(workspace, this.#start, this.#goal, previous.points));
    if (followed) {
      yield* this.#solveFirst(workspace, followed, solved, SAME_SIDE_REACH);
      if (straight && this.best) yield* this.#offer(workspace, straight, this.cost - previous.margin(this.cost));
      if (this.best) return;
    }
    this.#previousPath = undefined;
    if (straight) yield* this.#offer(workspace, straight);
    if (this.isOptimal) return;
    const found = yield* findFirstRoute(workspace, this.#start, this.#goal);
    if (found) yield* this.#solveFirst(workspace, found, solved, Infinity);
  }

  *#solveFirst(workspace: Workspace, found: Route, solved: number[], reach: number): Sliced<void> {
    const { walker, corridor, constraints } = workspace, draft = yield* straighten(walker, found, reach);
    const hash = corridor.follow(draft, reach < Infinity);
    const isRough = reach === Infinity && draft.length - 1 > MOST_FIRST_SOLVED_LEGS;
    if (!isRough) solved.push(hash);
    if (corridor.cellCount <= LONGEST_DRAFT) this.draft = draft;
    else if (!isRough || !corridor.canSolveRoughly) {
      yield* this.#offer(workspace, draft);
      if (isRough && this.best) return;
    }
    const taut = yield* isRough
      ? corridor.solveRoughly(constraints, draft)
      : corridor.solve(constraints, draft, Infinity);
    if (taut) yield* this.#offer(workspace, yield* straighten(walker, taut, reach));
    yield* this.#offer(workspace, draft);
  }

  #straightRoute({ walker }: Workspace): Route | null {
    for (const cell of this.#start.cells) {
      const first = { point: this.#start.point, cell, leg: [] }, last = flyTo(walker, first, this.#goal.point);
      if (last) return [first, last];
    }
    return null;
  }

  *#findBottleneck({ bottleneck }: Workspace): Sliced<void> {
    bottleneck.begin(this.#constraints, this.#start, this.#goal);
    for (let slices = 1; bottleneck.advance() && slices < this.#constraints.tuning.boundSlices; slices++) yield;
    this.bound = Math.max(this.bound, bottleneck.bound);
    this.#hasBottleneck = true;
  }
}
