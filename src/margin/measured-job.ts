import type { Airspace } from "../airspace/airspace.ts";
import { leastClearanceOf } from "../grid/clearance.ts";
import { type Elapsed, type Job, roundMs } from "../planning/job.ts";
import type { Workspace } from "../planning/refine/workspace.ts";
import type { Plan, Query, Stop } from "../planning/request/plan.ts";
import type { Sliced } from "../support/sliced.ts";
import { type Curve, leastDistanceOf } from "./least-distance.ts";

/** A reply gives whole millimetres, rounded down but for the error of arithmetic. */
const STEPS_PER_METRE = 1000, ROUNDING = 1e-6;

type Answer = Pick<Plan, "stop" | "leastDistance"> & { readonly escape?: object; readonly stats: { totalMs: number } };

/** Adds `leastDistance` to another job's answers. One counts as found once it has been measured. */
export class MeasuredJob<Result extends Answer> implements Job<Result> {
  readonly isBackground = false;

  readonly #airspace: Airspace;
  readonly #fence: Query["fence"];
  readonly #job: Job<Result>;
  readonly #elapsed: Elapsed;
  readonly #curvesOf: (result: Result) => Curve[];
  /** `of` is the other job's `best` at the time. */
  #measured: { readonly of: object; readonly result: Result } | null = null;
  #measuring: Sliced<void> | null = null;

  constructor(
    airspace: Airspace,
    { fence }: Query,
    job: Job<Result>,
    elapsed: Elapsed,
    curvesOf: (result: Result) => Curve[],
  ) {
    this.#fence = fence;
    this.#airspace = airspace;
    this.#job = job;
    this.#elapsed = elapsed;
    this.#curvesOf = curvesOf;
  }

  get stop(): Stop | null {
    return this.#isCurrent ? this.#job.stop : null;
  }

  get best(): object | null {
    return this.#measured;
  }

  get reserveMs(): number {
    return this.#job.reserveMs;
  }

  get pathBytes(): number {
    return this.#job.pathBytes;
  }

  get holdsWorkspace(): boolean {
    return this.#job.holdsWorkspace;
  }

  get canRun(): boolean {
    return this.#job.canRun;
  }

  get wouldLoseProgress(): boolean {
    return this.#job.wouldLoseProgress;
  }

  locate(): void {
    this.#job.locate();
  }

  advance(workspace: Workspace): void {
    if (this.#isCurrent) this.#job.advance(workspace);
    else if ((this.#measuring ??= this.#measure()).next().done) this.#measuring = null;
  }

  release(): void {
    this.#job.release();
  }

  interrupt(): void {
    this.#job.interrupt();
    this.#measuring = null;
  }

  *recheck(): Sliced<void> {
    yield* this.#job.recheck();
    this.#measured = null;
    if (this.#job.best) yield* this.#measure();
  }

  result(): Result {
    const measured = this.#measured?.result;
    if (measured && !this.#isCurrent) {
      return { ...measured, stop: "time", stats: { ...measured.stats, totalMs: roundMs(this.#elapsed()) } };
    }
    const result = this.#job.result();
    return { ...result, leastDistance: measured?.leastDistance ?? this.#promised(result) };
  }

  get #isCurrent(): boolean {
    return (this.#measured?.of ?? null) === this.#job.best;
  }

  *#measure(): Sliced<void> {
    const of = this.#job.best!, result = this.#job.result();
    const metres = yield* leastDistanceOf(this.#airspace, this.#curvesOf(result), this.#fence);
    const rounded = Math.floor(STEPS_PER_METRE * metres + ROUNDING) / STEPS_PER_METRE;
    this.#measured = { of, result: { ...result, leastDistance: Math.max(rounded, this.#promised(result)) } };
  }

  /** What holds without measuring. A fence has no clearance. */
  #promised({ escape }: Result): number {
    return escape || this.#fence ? 0 : leastClearanceOf(this.#airspace.graph);
  }
}
