import type { MessagePort } from "node:worker_threads";
import type { Point } from "../../geometry/point.ts";
import type { MissionJob } from "../../missions/export/mission-options.ts";
import type { MissionFile } from "../../missions/export/write-mission.ts";
import { roundMs } from "../../planning/job.ts";
import type { ShapeChange } from "../../airspace/obstacle-set.ts";
import type { Scan } from "../../airspace/sensing/scan.ts";
import type { SensedList } from "../../airspace/sensing/sensed-list.ts";
import { budgetExhausted, jitterAllowance, type Query } from "../../planning/request/plan.ts";
import type { Validation } from "../../planning/request/validation.ts";
import { CellpathError, fromFailure } from "../../support/errors.ts";
import { type PlannerOrder, type PlannerReply, ringPlanner, Signal } from "./messages.ts";
import type { Answer } from "../../library/make-scheduler.ts";
import type { PackedCheck, TrajectoryValidation } from "../../trajectory/request/validation.ts";

/** A planner with work to do whose heartbeat stays the same for this many checks is stuck. */
const CHECK_MS = 250, STUCK_CHECKS = 4;

/** Clock readings sent at the start. The quickest of them relates the two threads' clocks. */
const SYNC_ROUNDS = 8;

/** Decoding a body takes less than this, so a longer wait for one is the client's or the network's. */
const SLOW_BODY_MS = 10;

/** A request on its way. */
export interface Ticket<Result> {
  readonly result: Promise<Result>;
  cancel(): void;
}

interface Waiter {
  best: Answer | null;
  readonly onPath: ((answer: Answer) => void) | undefined;
  readonly resolve: (answer: Answer) => void;
  readonly reject: (error: CellpathError) => void;
  backstop: ReturnType<typeof setTimeout>;
}

/** What the gateway must hear of, whatever order led to it. */
export interface LinkEvents {
  onStuck(): void;
  /** A change is about to be acknowledged. */
  onRevision(revision: number): void;
  onScansLost(): void;
}

/** The gateway's end of one planner thread. It keeps every deadline even if that thread does not. */
export class PlannerLink {
  readonly #port: MessagePort;
  readonly #signals: Int32Array;
  readonly #events: LinkEvents;
  readonly #waiters = new Map<number, Waiter>();
  /** Validations, missions and changes, which have no deadline. */
  readonly #asked = new Map<number, PromiseWithResolvers<PlannerReply>>();
  /** Orders that the planner has yet to finish, whether or not anyone still waits for them. */
  #unfinished = 0;
  #nextId = 0;
  #isClosed = false;
  #onDrained: (() => void)[] = [];
  #watchdog: ReturnType<typeof setInterval> | undefined;

  constructor(port: MessagePort, signals: Int32Array, events: LinkEvents) {
    this.#port = port;
    this.#signals = signals;
    this.#events = events;
    port.on("message", (reply: PlannerReply) => this.#receive(reply));
  }

  get backlog(): number {
    return this.#unfinished;
  }

  async synchronise(): Promise<void> {
    for (let round = 0; round < SYNC_ROUNDS && !this.#isClosed; round++) {
      this.#begin({ kind: "sync", id: this.#nextId++, sentAt: performance.now() });
      await this.#drained();
    }
  }

  /** `arrival` is on this thread's clock. `onPath` hears of the first path and each shorter one, but not the last. */
  plan(query: Query, arrival: number, onPath?: (answer: Answer) => void): Ticket<Answer> {
    const id = this.#nextId++, readingMs = performance.now() - arrival, ahead = this.#unfinished;
    const result = new Promise<Answer>((resolve, reject) => {
      const backstopAt = (earlyMs: number): ReturnType<typeof setTimeout> =>
        setTimeout(() => {
          // Without a path there is nothing to be early with.
          if (earlyMs > 0 && !waiter.best) waiter.backstop = backstopAt(0);
          else this.#answerAlone(id, query, arrival);
        }, Math.max(Math.ceil(arrival + query.budgetMs - earlyMs - performance.now()), 0));
      const waiter: Waiter = {
        best: null,
        onPath,
        resolve,
        reject: (error) =>
          reject(error.code === "budget_exhausted" ? explainLateness(error, query.budgetMs, readingMs, ahead) : error),
        backstop: backstopAt(1 + jitterAllowance(query.budgetMs)),
      };
      this.#waiters.set(id, waiter);
    });
    this.#begin({ kind: "plan", id, sealed: new Set([query]), arrival, sentAt: performance.now() });
    return { result, cancel: () => this.#withdraw(id)?.reject(new CellpathError("cancelled", "The client left.")) };
  }

  async validate(waypoints: readonly Point[]): Promise<Validation> {
    const reply = await this.#ask({ kind: "validate", id: this.#nextId++, waypoints });
    return (reply as PlannerReply & { kind: "validated" }).validation;
  }

  async validateTrajectory(check: PackedCheck): Promise<TrajectoryValidation> {
    const reply = await this.#ask({ kind: "validate trajectory", id: this.#nextId++, sealed: new Set([check]) });
    return (reply as PlannerReply & { kind: "validated" }).validation as TrajectoryValidation;
  }

  async writeMission(job: MissionJob): Promise<MissionFile> {
    const reply = await this.#ask({ kind: "write", id: this.#nextId++, job });
    const [file] = (reply as PlannerReply & { kind: "written" }).sealed;
    return file;
  }

  /** Once this resolves, no path that this link gives crosses a new shape. */
  async change(change: ShapeChange): Promise<void> {
    await this.#ask({ kind: "change", id: this.#nextId++, change });
  }

  /** The same for a scan, whose points it takes over. With null, the planner forgets all that was sensed. */
  async sense(scan: Scan | null): Promise<PlannerReply & { kind: "changed" }> {
    const reply = await this.#ask({ kind: "sense", id: this.#nextId++, sealed: new Set(scan ? [scan] : []) });
    return reply as PlannerReply & { kind: "changed" };
  }

  async listSensed(): Promise<SensedList> {
    const reply = await this.#ask({ kind: "list sensed", id: this.#nextId++ });
    const [list] = (reply as PlannerReply & { kind: "listed" }).sealed;
    return list;
  }

  /** Does the slow part of a change, which holds up no other order, and changes nothing. */
  async drawAhead(change: ShapeChange): Promise<void> {
    await this.#ask({ kind: "draw", id: this.#nextId++, change });
  }

  /** Lets the running requests finish, with only a little more refinement. */
  wrapUp(): Promise<void> {
    this.#send({ kind: "wrap up" });
    return this.#drained();
  }

  /** Lets go of the thread. Any request that it still has fails. */
  close(): void {
    for (const id of [...this.#waiters.keys()]) this.#take(id)!.reject(plannerFailed());
    for (const { reject } of this.#asked.values()) reject(plannerFailed());
    this.#isClosed = true;
    this.#port.close();
    clearInterval(this.#watchdog);
    this.#settle(0);
  }

  #receive(reply: PlannerReply): void {
    if (reply.kind === "scans lost") return this.#events.onScansLost();
    if (reply.kind === "improved") {
      const waiter = this.#waiters.get(reply.id);
      if (!waiter) return;
      [waiter.best] = reply.sealed;
      return waiter.onPath?.(waiter.best!);
    }
    if (reply.kind === "changed") {
      // The planner has just sent again those paths that are still safe.
      for (const waiter of this.#waiters.values()) if (waiter.best?.revision !== reply.revision) waiter.best = null;
      this.#events.onRevision(reply.revision);
    }
    if (reply.kind === "finished") this.#take(reply.id)?.resolve([...reply.sealed][0]);
    if (reply.kind === "failed") {
      (this.#take(reply.id) ?? this.#asked.get(reply.id))?.reject(fromFailure(reply.failure));
    } else this.#asked.get(reply.id)?.resolve(reply);
    this.#asked.delete(reply.id);
    this.#settle(this.#unfinished - 1);
  }

  /** The planner is late, held up by the system or by a fault. The last path that it reported is safe all the same. */
  #answerAlone(id: number, query: Query, arrival: number): void {
    const waiter = this.#withdraw(id)!, { best } = waiter;
    if (!best) return waiter.reject(budgetExhausted(query.budgetMs));
    waiter.resolve({
      ...best,
      stats: { ...best.stats, totalMs: roundMs(performance.now() - arrival) },
    } as Answer);
  }

  #withdraw(id: number): Waiter | undefined {
    const waiter = this.#take(id);
    if (waiter) this.#send({ kind: "cancel", id });
    return waiter;
  }

  #take(id: number): Waiter | undefined {
    const waiter = this.#waiters.get(id);
    clearTimeout(waiter?.backstop);
    this.#waiters.delete(id);
    return waiter;
  }

  #ask(order: PlannerOrder & { id: number }): Promise<PlannerReply> {
    if (this.#isClosed) return Promise.reject(plannerFailed());
    const asked = Promise.withResolvers<PlannerReply>();
    this.#asked.set(order.id, asked);
    this.#begin(order);
    return asked.promise;
  }

  #begin(order: PlannerOrder): void {
    this.#unfinished++;
    this.#send(order);
    this.#watchdog ??= this.#watch();
  }

  #send(order: PlannerOrder): void {
    const moved = order.kind === "sense" ? [...order.sealed].map(({ points }) => points.buffer as ArrayBuffer) : [];
    ringPlanner(this.#signals, () => this.#port.postMessage(order, moved));
  }

  #settle(unfinished: number): void {
    this.#unfinished = Math.max(unfinished, 0);
    if (this.#unfinished === 0) this.#onDrained.splice(0).forEach((resolve) => resolve());
  }

  #drained(): Promise<void> {
    return this.#unfinished === 0 ? Promise.resolve() : new Promise((resolve) => this.#onDrained.push(resolve));
  }

  /** Stops itself when there is no work, so that an idle service has no timers. */
  #watch(): ReturnType<typeof setInterval> {
    let lastBeat = -1, missed = 0;
    return setInterval(() => {
      const beat = Atomics.load(this.#signals, Signal.heartbeat);
      missed = beat === lastBeat ? missed + 1 : 0;
      lastBeat = beat;
      if (this.#unfinished > 0 && missed < STUCK_CHECKS) return;
      clearInterval(this.#watchdog);
      this.#watchdog = undefined;
      if (this.#unfinished > 0) this.#events.onStuck();
    }, CHECK_MS);
  }
}

function plannerFailed(): CellpathError {
  const message = "The planner stopped while it worked on this request, and is being replaced. Send it again.";
  return new CellpathError("planner_failed", message);
}

/** A larger budget is not the remedy if the time went elsewhere. `ahead` counts the orders that the planner had already. */
function explainLateness(error: CellpathError, budgetMs: number, readingMs: number, ahead: number): CellpathError {
  const because = (cause: string): CellpathError =>
    new CellpathError("budget_exhausted", `No path was found within ${budgetMs} ms. ${cause}`);
  if (readingMs > Math.max(budgetMs / 2, SLOW_BODY_MS)) {
    return because(
      `The body came ${Math.round(readingMs)} ms after the headers, and that time counts. Send both in one write, ` +
        "or turn off Nagle's algorithm (TCP_NODELAY) in the client.",
    );
  }
  if (ahead === 0) return error;
  const others = ahead === 1 ? "1 other request" : `${ahead} other requests`;
  return because(`The planner was also working on ${others}. Send fewer at once, or raise the budget.`);
}
