import type { Point } from "../../../geometry/point.ts";
import type { PlanRequest } from "../../../planning/request/plan.ts";
import { type Failure, toFailure } from "../../../support/errors.ts";
import { COLOURS } from "../../colours.ts";
import { type PlanUpdate, streamPlan } from "./api.ts";

export type PlanMethod = NonNullable<PlanRequest["method"]>;

export const METHOD_COLOURS: Readonly<Record<PlanMethod, string>> = {
  "ksp-socp": COLOURS.path,
  "ksp-socp-classic": "#d9700a",
  "astar-socp": "#0e8a74",
  "misocp": "#8a3ffc",
  "theta-star": "#7a5230",
};

/** One method's attempt at the query. */
export interface MethodRun {
  readonly method: PlanMethod;
  state: "waiting" | "running" | "over";
  /** Each is shorter than the one before. */
  paths: PlanUpdate[];
  failure?: Failure;
}

/** The runs of the latest query. A new query, or a change of ends or keep-outs, cancels and clears them. */
export class MethodRuns {
  all: readonly MethodRun[] = [];
  /** The one whose figures are shown, and whose path is downloaded. */
  chosen: MethodRun | null = null;
  /** The path from before the keep-outs last changed. */
  replaced: readonly Point[] | null = null;

  /** What was asked of all of them. */
  request: PlanRequest | null = null;

  readonly #onChange: () => void;
  #cancel = new AbortController();

  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  get isBusy(): boolean {
    return this.all.some(({ state }) => state !== "over");
  }

  get path(): PlanUpdate | null {
    return this.chosen?.paths.at(-1) ?? null;
  }

  /** The chosen path, once its run can find no shorter one. */
  get finalPath(): PlanUpdate | null {
    return this.chosen?.state === "over" ? this.path : null;
  }

  /** Runs the methods one after another, so that each has the planner to itself. Gives the runs, unless it was cancelled. */
  async start(
    request: PlanRequest,
    methods: readonly PlanMethod[],
    replaced: MethodRuns["replaced"],
  ): Promise<readonly MethodRun[] | null> {
    this.clear();
    const { signal } = this.#cancel = new AbortController();
    const runs = this.all = methods.map((method): MethodRun => ({ method, state: "waiting", paths: [] }));
    this.chosen = runs[0];
    this.replaced = replaced;
    this.request = request;
    for (const run of runs) if (!signal.aborted) await this.#follow(run, request, signal);
    return signal.aborted ? null : runs;
  }

  choose(run: MethodRun): void {
    this.chosen = run;
    this.#onChange();
  }

  /** Every path of a stream is safe, so those found so far stay. */
  stop(): void {
    this.#cancel.abort();
    for (const run of this.all) run.state = "over";
    this.#onChange();
  }

  clear(): void {
    this.stop();
    this.all = [];
    this.chosen = this.replaced = this.request = null;
  }

  /** Clears the runs, and keeps the chosen path to be shown as a former one. */
  retire(): void {
    const replaced = this.path?.waypoints ?? this.replaced;
    this.clear();
    this.replaced = replaced;
  }

  async #follow(run: MethodRun, request: PlanRequest, signal: AbortSignal): Promise<void> {
    run.state = "running";
    this.#onChange();
    // Even a margin of 0 asks for the least distance, which only the default method measures.
    const { method } = run, margin = request.margin ?? (method === "ksp-socp" ? 0 : undefined);
    try {
      for await (const path of streamPlan({ ...request, method, margin }, signal)) {
        // Another client has changed the obstacles, and the earlier paths may cross them.
        if (path.revision !== run.paths[0]?.revision) run.paths = [];
        run.paths.push(path);
        this.#onChange();
      }
    } catch (error) {
      if (!signal.aborted) Object.assign(run, { paths: [], failure: toFailure(error) });
    }
    run.state = "over";
    this.#onChange();
  }
}
