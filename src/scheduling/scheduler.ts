import { CellpathError, type Failure, toFailureWithParts } from "../support/errors.ts";
import type { Sliced } from "../support/sliced.ts";
import type { Allowance } from "./cpu-governor.ts";
import type { Airspace } from "../airspace/airspace.ts";
import type { ShapeChange } from "../airspace/obstacle-set.ts";
import { taskOverLimit } from "./path-memory.ts";
import type { Elapsed, Job } from "../planning/job.ts";
import { jitterAllowance, type Query, type Stop } from "../planning/request/plan.ts";
import { OutOfNodes } from "../planning/search/node-pool.ts";
import { firstOf, type Task, WorkspaceLender } from "./tasks.ts";
import { type Fence, isSameFence } from "../airspace/fence.ts";
import { FIRST_WAIT_MS, type ReadyChange, SCAN_WAIT_FOR_JOB_MS, waitsFor } from "./change-wait.ts";
import { OperationQueue, type Settle } from "./operations.ts";

export type { Settle };

/** The longest that one job runs before deadlines and new requests are looked at again. */
const TURN_MS = 0.2;

/**
 * A job ends this long before its deadline to leave time for the reply, and more for each request beside it: those of a
 * burst wait for each other in the socket before they count as arrived, and again on the way out.
 */
const RESERVE_MS = 1, RESERVE_PER_JOB_MS = 0.3, MAX_RESERVE_SHARE = 0.4;

/** It ends this much sooner still while the system holds threads up, as it may then hold up the reply too. */
const STALL_RESERVE_MS = 4;

/** Scans may run this far ahead of all work but first answers, so that an ordinary one is not drawn out. */
const SCAN_LEAD_MS = 15;

export interface Pools {
  /** How many candidates can be under way at once. */
  readonly workspaces: number;
  /** Cells that one search may enter. By default it may enter all. */
  readonly reach?: number;
  /** Corridors that one job may remember having tried. */
  readonly corridors: number;
  /** Cells that live obstacles and a fence may add. */
  readonly spareCells: number;
  /** What the paper's methods may take in all, and one job of them for its candidates. By default there is no limit. */
  readonly methodBytes?: number;
  readonly listBytes?: number;
  /** The heap that all jobs' paths and the live obstacles may take together. By default there is no limit. */
  readonly heapBytes?: number;
  /** What scans may take: bytes for their voxels, and spare cells. */
  readonly sensing?: { readonly bytes: number; readonly cells: number };
}

/** Makes the jobs for one airspace. */
export interface JobSource<Result> {
  jobFor(query: Query, elapsed: Elapsed): Job<Result>;
  /** Frees what it keeps between jobs. */
  dropCaches(): void;
}

/** Is told of each job's better answers as they are found, and then once of its end. */
export interface Outcomes<Result> {
  improved(id: number, result: Result): void;
  finished(id: number, result: Result): void;
  failed(id: number, failure: Failure): void;
}

/** Works out a change while the airspace stays in use. Gives the work that makes it, or null if no cell changes. */
export type PrepareChange = (airspace: Airspace) => Sliced<Sliced<void> | null>;

/**
 * Shares one thread among many queries. Jobs without a path go first, earliest deadline first, taking turns with any
 * operation. The rest refine, least served first, so a new request overtakes a long one. Background jobs
 * always count among the rest. Scans get at most half of the time while other work waits. Times are in milliseconds on the given clock.
 */
export class Scheduler<Result> {
  /** The time that scans have taken in all. */
  scanMs = 0;

  #airspace: Airspace;
  #pools: Pools;
  #jobs: JobSource<Result>;
  readonly #jobsFor: (airspace: Airspace, pools: Pools) => JobSource<Result>;
  readonly #clock: () => number;
  readonly #outcomes: Outcomes<Result>;
  readonly #tasks: Task[] = [];
  readonly #lender = new WorkspaceLender(this.#tasks);
  readonly #operations = new OperationQueue();
  /** They have a queue of their own, so that they overtake validations. */
  readonly #scans = new OperationQueue();
  /** Work on shapes alone, which operations need not wait for. */
  readonly #drawings = new OperationQueue();
  #ready: ReadyChange | null = null;
  #lastPauseMs = 0;
  /** The time that scans have had beyond what other work has had meanwhile. */
  #scanLeadMs = 0;
  #turns = 0;
  /** While the cells change, no job may run. */
  #isPaused = false;
  #isOperationsTurn = false;
  #refineUntil = Infinity;
  #stallsUntil = -Infinity;

  constructor(
    airspace: Airspace,
    pools: Pools,
    clock: () => number,
    outcomes: Outcomes<Result>,
    jobsFor: (airspace: Airspace, pools: Pools) => JobSource<Result>,
  ) {
    this.#jobsFor = jobsFor;
    this.#airspace = airspace;
    this.#pools = pools;
    this.#jobs = this.#jobsFor(airspace, pools);
    this.#clock = clock;
    this.#outcomes = outcomes;
    this.#lender.stock(airspace.live, pools.workspaces, pools.reach);
  }

  get airspace(): Airspace {
    return this.#airspace;
  }

  get isIdle(): boolean {
    return this.#tasks.length === 0 && this.#operations.isEmpty && this.#scans.isEmpty && this.#drawings.isEmpty;
  }

  /** When the next job must end, whether or not it gets to run. */
  get nextDue(): number {
    return this.#tasks.reduce((due, task) => Math.min(due, this.#dueTime(task)), Infinity);
  }

  submit(id: number, query: Query, arrival: number): void {
    const job = this.#jobs.jobFor(query, () => this.#clock() - arrival);
    const deadline = arrival + query.budgetMs;
    const history = { servedMs: 0, crowd: 0, firstAnswerMs: 0, waitMs: FIRST_WAIT_MS };
    const task = { id, job, query, arrival, deadline, workspace: null, ...history };
    this.#tasks.push(task);
    for (const other of this.#tasks) other.crowd = Math.max(other.crowd, this.#tasks.length);
    if (!this.#isPaused) this.#attempt(task, () => job.locate());
  }

  cancel(id: number): void {
    const task = this.#tasks.find((task) => task.id === id);
    if (task) this.#fail(task, { code: "cancelled", message: "The request was cancelled." });
  }

  /** Ends all refinement by a time. A job without a path keeps its own deadline. */
  wrapUpBy(time: number): void {
    this.#refineUntil = Math.min(this.#refineUntil, time);
  }

  /** Leaves more time for the replies to deadlines before this time. */
  expectStallsUntil(time: number): void {
    this.#stallsUntil = time;
  }

  /** Does work that reads the free space, which stays as it is meanwhile. A scan may make the work begin again. */
  examine<Value>(work: (airspace: Airspace) => Sliced<Value>, settle: Settle<Value>): void {
    this.#operations.add(() => this.#examine(work), settle, "check");
  }

  /** Does work that reads what was sensed, between two scans. */
  examineSensed<Value>(work: (airspace: Airspace) => Sliced<Value>, settle: Settle<Value>): void {
    this.#scans.add(() => this.#examine(work), settle, "change");
  }

  /** Draws the shapes of a change that is about to be made, in the time that first paths and operations leave. */
  drawAhead(change: ShapeChange, settle: Settle<void>): void {
    this.#drawings.add(() => this.#airspace.drawAhead(change), settle, "change");
  }

  /** Changes the keep-outs. By the time that `settle` is called, every job has dropped a path that crosses one. */
  change(change: ShapeChange, settle: Settle<void>): void {
    // Scans may have used up its number meanwhile. An airspace's first revision is taken as it is.
    const prepare: PrepareChange = (airspace) =>
      airspace.prepare({ ...change, revision: Math.max(change.revision, airspace.revision && airspace.revision + 1) });
    this.#operations.add(() => this.#change(prepare, Infinity), settle, "change");
  }

  /** The same for what was sensed. It overtakes validations. */
  alter(prepare: PrepareChange, settle: Settle<void>): void {
    this.#scans.add(() => this.#change(prepare, SCAN_WAIT_FOR_JOB_MS), settle, "change");
  }

  /**
   * Changes to another graph, by default with the same keep-outs. Jobs that have a path end with it, and the others
   * start again. The old graph is freed and its pools are taken over. If the keep-outs do not fit, the new graph is
   * freed instead. What was sensed goes over too if it can, but never with `keepOuts`, which are for another place.
   */
  useAirspace(airspace: Airspace, pools: Pools, settle: Settle<{ keptSensed: boolean }>, keepOuts?: ShapeChange): void {
    this.#operations.add(() => this.#swap(airspace, pools, keepOuts), (outcome) => {
      if (outcome.failure) airspace.dispose();
      settle(outcome);
    }, "change");
  }

  /** Changes the number and the size of the workspaces. The candidates that are under way start again. */
  useWorkspaces({ workspaces, reach }: Pick<Pools, "workspaces" | "reach">): void {
    for (const task of this.#tasks) this.#lender.takeBack(task);
    this.#lender.stock(this.#airspace.live, workspaces, reach);
  }

  /** Ends the jobs that are due, then gives one job or operation a turn. Says whether any could run. */
  takeTurn(allowance: Allowance, scansMayBorrow = false): boolean {
    const began = this.#clock();
    for (let i = this.#tasks.length - 1; i >= 0; i--) {
      if (this.#dueTime(this.#tasks[i]) <= began) this.#finish(this.#tasks[i]);
    }
    if (allowance === "nothing") return false;
    const operations = this.#operations, scans = this.#scans;
    if (operations.isEmpty && !this.#isPaused) this.#orderFence();
    const next = this.#isPaused ? undefined : this.#nextTask(), isHeld = this.#isChangeHeld(began);
    const isUrgent = next !== undefined && isUrgentTask(next), canRefine = !!next && allowance === "everything";
    const canOperate = operations.isChanging
      ? !isHeld && !operations.isBehind(scans)
      : !operations.isEmpty && !this.#isPaused;
    const canScan = !scans.isEmpty && !isHeld && !scans.isBehind(operations);
    if (this.#isDrawingsTurn(isUrgent || canOperate || canScan, canRefine)) this.#runOperation(this.#drawings, began);
    else if (
      canScan && this.#isScansTurn(isUrgent, canRefine || canOperate, scansMayBorrow || allowance === "everything")
    ) {
      this.#runOperation(scans, began);
      const ms = this.#clock() - began;
      this.scanMs += ms;
      this.#scanLeadMs = this.#tasks.length === 0 && operations.isEmpty ? 0 : this.#scanLeadMs + ms;
    } else {
      this.#isOperationsTurn = canOperate && !(isUrgent && this.#isOperationsTurn);
      if (this.#isOperationsTurn) this.#runOperation(operations, began);
      else if (isUrgent || canRefine) {
        this.#runJob(next!.job.isBackground ? next! : this.#lender.lendTo(next!, began), began);
      } else return false;
      if (this.#scanLeadMs > 0) this.#scanLeadMs = Math.max(this.#scanLeadMs - (this.#clock() - began), 0);
    }
    return true;
  }

  /** Unless something waits for them to end, scans keep to their CPU time, as refinement must pay back any more. */
  #isScansTurn(isJobUrgent: boolean, hasOtherWork: boolean, hasCpuTime: boolean): boolean {
    if (isJobUrgent || hasOtherWork) return this.#scanLeadMs <= (isJobUrgent ? 0 : SCAN_LEAD_MS);
    return hasCpuTime || this.#isPaused || this.#operations.isChanging;
  }

  #isChangeHeld(now: number): boolean {
    const ready = this.#ready;
    if (!ready) return false;
    return now < ready.since + this.#operations.checkWaitMs ||
      this.#tasks.some((task) => waitsFor(ready, task, this.#dueTime(task), now));
  }

  /** It shares its time with refinement, and gets a little even when urgent work never ends. */
  #isDrawingsTurn(hasUrgentWork: boolean, canRefine: boolean): boolean {
    return !this.#drawings.isEmpty && ++this.#turns % (hasUrgentWork ? 8 : canRefine ? 2 : 1) === 0;
  }

  #nextTask(): Task | undefined {
    let next = firstOf(this.#tasks, ({ job }) => job.canRun && !job.isBackground);
    if (next && isUrgentTask(next)) return next;
    for (const task of this.#tasks) {
      if (task.job.isBackground && (!next || task.servedMs < next.servedMs)) next = task;
    }
    return next;
  }

  #runJob(task: Task, began: number): void {
    const { job } = task, before = job.best, bytesBefore = job.pathBytes;
    this.#attempt(task, () => {
      let now: number;
      do job.advance(task.workspace!); while (
        (now = this.#clock()) < began + TURN_MS && !job.stop && job.best === before
      );
      task.servedMs += now - began;
      if (job.best) task.firstAnswerMs ||= task.servedMs;
      if (job.stop) this.#finish(task);
      else if (job.best !== before) this.#outcomes.improved(task.id, job.result() as Result);
      if (!job.holdsWorkspace) this.#lender.takeBack(task);
    });
    if (job.pathBytes > bytesBefore) this.#limitPaths(task);
  }

  #limitPaths(grown: Task): void {
    const mostBytes = (this.#pools.heapBytes ?? Infinity) - this.#airspace.heapBytes;
    for (let over; (over = taskOverLimit(this.#tasks, grown, mostBytes));) {
      if (over.refusal) this.#fail(over.task, toFailureWithParts(over.refusal));
      else this.#finish(over.task, "memory");
    }
  }

  /** A refusal ends one job. Any other error leaves the pools in an unknown state, and is for the thread's owner. */
  #attempt(task: Task, work: () => void): void {
    try {
      work();
    } catch (error) {
      if (!(error instanceof CellpathError)) throw error;
      if (error instanceof OutOfNodes && task.job.best) this.#finish(task, "memory");
      else this.#fail(task, toFailureWithParts(error));
    }
  }

  #runOperation(queue: OperationQueue, began: number): void {
    const wasReady = this.#ready;
    queue.run(() => this.#clock() < began + TURN_MS && (this.#ready === null || this.#ready === wasReady));
  }

  /** An escape or a mission's climb passes through the clearance, where a new return can block it and change no cell. */
  get #mayFlyOutsideCells(): boolean {
    return this.#operations.checkWaitMs > 0 || this.#tasks.some(({ query }) => query.snapRadius);
  }

  *#examine<Value>(work: (airspace: Airspace) => Sliced<Value>): Sliced<Value> {
    return yield* work(this.#airspace);
  }

  *#change(prepare: PrepareChange, mostWaitMs: number): Sliced<void> {
    const airspace = this.#airspace, { additions } = airspace.sensed;
    let commit = yield* prepare(airspace);
    if (airspace.sensed.additions > additions && this.#mayFlyOutsideCells) commit ??= airspace.raiseRevision();
    if (!commit) return;
    // Its next turn comes once it has nothing to wait for.
    this.#ready = { since: this.#clock(), mostWaitMs, pauseMs: this.#lastPauseMs };
    yield;
    this.#ready = null;
    const pausedAt = this.#clock();
    this.#isPaused = true;
    this.#operations.restartCheck();
    for (const task of this.#tasks) this.#interrupt(task);
    yield* commit;
    // What was cached is for the cells as built, and the cut cells need its memory.
    if (this.#airspace.live.isCut) this.#jobs.dropCaches();
    for (const { job } of [...this.#tasks]) yield* job.recheck();
    this.#isPaused = false;
    this.#lastPauseMs = this.#clock() - pausedAt;
    // Whoever holds these paths must learn that they are good for the new revision too.
    for (const { id, job } of this.#tasks) if (job.best) this.#outcomes.improved(id, job.result() as Result);
  }

  *#swap(airspace: Airspace, pools: Pools, keepOuts?: ShapeChange): Sliced<{ keptSensed: boolean }> {
    const old = this.#airspace, whole = keepOuts ?? old.wholeChange;
    yield* (yield* airspace.prepare({ ...whole, revision: Math.max(whole.revision, old.revision) }));
    const keptSensed = old.sensed.isEmpty || (!keepOuts && (yield* airspace.inheritSensed(old)));
    for (const task of this.#tasks.filter(({ job }) => job.best)) this.#finish(task);
    const waiting = [...this.#tasks];
    for (const task of waiting) this.#remove(task);
    this.#jobs.dropCaches();
    this.#airspace.dispose();
    this.#airspace = airspace;
    this.#pools = pools;
    this.#jobs = this.#jobsFor(airspace, pools);
    this.#lender.stock(airspace.live, pools.workspaces, pools.reach);
    for (const { id, query, arrival } of waiting) this.submit(id, query, arrival);
    return { keptSensed };
  }

  /** There is room for one fence. Another takes its place once the jobs inside it have paths, and ends those jobs. */
  #orderFence(): void {
    const fence = firstOf(this.#tasks, ({ job }) => !job.canRun)?.query.fence;
    if (!fence) return;
    const others = this.#tasks.filter(({ query }) => query.fence && !isSameFence(query.fence, fence));
    if (others.some(({ job }) => job.canRun && !job.best)) return;
    for (const task of others) if (task.job.best) this.#finish(task);
    this.#operations.add(() => this.#fenceIn(fence), ({ failure }) => {
      for (const task of this.#tasks.filter(({ query }) => failure && isSameFence(query.fence, fence))) {
        if (task.job.best) this.#finish(task);
        else this.#fail(task, failure!);
      }
    }, "change");
  }

  *#fenceIn(fence: Fence): Sliced<void> {
    // A job may have begun in the last fence since this operation was ordered, and its cells are about to go.
    for (const task of this.#tasks) if (task.query.fence && task.job.canRun) this.#interrupt(task);
    yield* this.#airspace.fenceIn(fence);
  }

  #interrupt(task: Task): void {
    if (task.job.wouldLoseProgress) task.waitMs *= 2;
    this.#lender.takeBack(task);
    task.job.interrupt();
  }

  #dueTime({ job, deadline, crowd, query: { budgetMs } }: Task): number {
    const reserve = Math.min(
      RESERVE_MS + jitterAllowance(budgetMs) + RESERVE_PER_JOB_MS * crowd +
        job.reserveMs + (deadline < this.#stallsUntil ? STALL_RESERVE_MS : 0),
      MAX_RESERVE_SHARE * budgetMs,
    );
    return job.best ? Math.min(deadline - reserve, this.#refineUntil) : deadline - Math.min(reserve, RESERVE_MS) / 2;
  }

  #finish(task: Task, stop?: Stop): void {
    let result: Result;
    try {
      result = task.job.result() as Result;
    } catch (error) {
      return this.#fail(task, toFailureWithParts(error));
    }
    this.#remove(task);
    this.#outcomes.finished(task.id, stop ? { ...result, stop } : result);
  }

  #fail(task: Task, failure: Failure): void {
    this.#remove(task);
    this.#outcomes.failed(task.id, failure);
  }

  #remove(task: Task): void {
    this.#lender.takeBack(task);
    task.job.interrupt();
    this.#tasks.splice(this.#tasks.indexOf(task), 1);
  }
}

function isUrgentTask({ job }: Task): boolean {
  return !job.best && !job.isBackground;
}
