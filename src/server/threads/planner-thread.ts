import process from "node:process";
import { setImmediate } from "node:timers";
import { type MessagePort, parentPort } from "node:worker_threads";
import { writeMission } from "../../missions/export/write-mission.ts";
import { type Allowance, CpuGovernor } from "../../scheduling/cpu-governor.ts";
import { Airspace } from "../../airspace/airspace.ts";
import type { Scan } from "../../airspace/sensing/scan.ts";
import { listSensed } from "../../airspace/sensing/sensed-list.ts";
import { type Answer, makeScheduler } from "../../library/make-scheduler.ts";
import { type Outcomes, type Scheduler, type Settle } from "../../scheduling/scheduler.ts";
import { warmUpCutting, warmUpPlanning } from "../../library/warm-up.ts";
import { validatePath } from "../../planning/request/validation.ts";
import type { PaperCells } from "../../graph/cell-graph.ts";
import { fromFailure } from "../../support/errors.ts";
import { watchHeapDuring } from "./heap-overflow.ts";
import { release } from "../../support/release.ts";
import type { Sliced } from "../../support/sliced.ts";
import { MAX_SENSED_BOXES, WRAP_UP_MS } from "../limits.ts";
import {
  type PlannerOrder,
  type PlannerReply,
  type PlannerReport,
  type PlannerSetup,
  Signal,
  type SupervisorOrder,
} from "../link/messages.ts";
import { unboxPoints } from "../link/unbox-points.ts";
import { validateTrajectory } from "../../trajectory/request/validation.ts";

/** A pause for the CPU budget is cut into pieces this long, so that the heartbeat goes on. */
const MAX_SLEEP_MS = 50;

/**
 * A turn this long means that the thread was held up: by other programs, or by V8's compiler threads, which take most
 * of two cores during the first hundred requests. More stalls are then expected for a while.
 */
const STALL_MS = 2, STALLS_LAST_MS = 1000;

type PaperAnswer = SupervisorOrder & { kind: "paper cells" };

/** A wait for the paper's cells. An answer with another id is for a wait that was given up, perhaps on another graph. */
interface PaperLoad {
  readonly id: number;
  answer?: PaperAnswer;
}

/** Plans for the gateway, on the graph that the supervisor sends. */
export function runPlanner(setup: PlannerSetup): void {
  // The supervisor is still loading the graph.
  warmUpCutting(now);
  new PlannerLoop(setup).listen(parentPort!);
}

/** Runs its jobs flat out, and leaves the thread to its event loop only to receive messages. */
class PlannerLoop {
  readonly #setup: PlannerSetup;
  /** The first order is always a graph. */
  #scheduler!: Scheduler<Answer>;
  #gateway: MessagePort | null = null;
  #governor: CpuGovernor | null = null;
  /** Of the time that scans have taken. Up to half of the CPU share they go ahead, whatever else has used it up. */
  #scanGovernor: CpuGovernor | null = null;
  #received = 0;
  #isResuming = false;
  #paperLoad: PaperLoad | null = null;
  #paperLoads = 0;
  /** This thread's clock less the gateway's. The quickest message so far gives it, too large by its time in transit. */
  #clockOffset = Infinity;

  readonly #outcomes: Outcomes<Answer> = {
    improved: (id, answer) => this.#reply({ kind: "improved", id, sealed: new Set([answer]) }),
    finished: (id, answer) => this.#reply({ kind: "finished", id, sealed: new Set([answer]) }),
    failed: (id, failure) => this.#reply({ kind: "failed", id, failure }),
  };

  constructor(setup: PlannerSetup) {
    this.#setup = setup;
  }

  listen(port: MessagePort): void {
    port.on("message", (order: PlannerOrder | SupervisorOrder) => {
      this.#received = this.#received + 1 | 0;
      watchHeapDuring(() => {
        this.#handle(order);
        this.#run();
      });
    });
  }

  #handle(order: PlannerOrder | SupervisorOrder): void {
    if ("sentAt" in order) this.#clockOffset = Math.min(this.#clockOffset, now() - order.sentAt);
    switch (order.kind) {
      case "plan":
        return this.#scheduler.submit(order.id, unboxPoints([...order.sealed][0]), order.arrival + this.#clockOffset);
      case "validate":
        return this.#scheduler.examine(
          (airspace) => validatePath(airspace, unboxPoints(order.waypoints)),
          this.#answer(order.id, (validation) => ({ kind: "validated", id: order.id, validation })),
        );
      case "validate trajectory":
        return this.#scheduler.examine(
          (airspace) => validateTrajectory(airspace, [...order.sealed][0]),
          this.#answer(order.id, (validation) => ({ kind: "validated", id: order.id, validation })),
        );
      case "write":
        return this.#scheduler.examine(
          (airspace) => writeMission(airspace, unboxPoints(order.job)),
          this.#answer(order.id, (file) => ({ kind: "written", id: order.id, sealed: new Set([file]) })),
        );
      case "change":
        return this.#scheduler.change(order.change, this.#acknowledge(order.id));
      case "sense":
        return this.#sense(order.id, [...order.sealed][0]);
      case "list sensed":
        return this.#scheduler.examineSensed(
          (airspace) => listSensed(airspace, MAX_SENSED_BOXES),
          this.#answer(order.id, (list) => ({ kind: "listed", id: order.id, sealed: new Set([list]) })),
        );
      case "draw":
        return this.#scheduler.drawAhead(order.change, this.#answer(order.id, () => ({ kind: "drawn", id: order.id })));
      case "cancel":
        return this.#scheduler.cancel(order.id);
      case "wrap up":
        return this.#scheduler.wrapUpBy(now() + WRAP_UP_MS);
      case "sync":
        return this.#reply({ kind: "synced", id: order.id });
      case "use graph":
        return this.#useGraph(order);
      case "paper cells":
        return this.#paperLoad?.id === order.id ? void (this.#paperLoad.answer = order) : discard(order);
      case "lend memory":
      case "take memory back":
        return this.#shareMemory(order);
      case "connect":
        return this.listen(this.#gateway = order.port);
      case "count cpu":
        if (this.#setup.cpu === undefined) return;
        this.#governor = new CpuGovernor(this.#setup.cpu, now(), cpuTimeMs());
        this.#scanGovernor = new CpuGovernor(this.#setup.cpu / 2, now(), this.#scheduler.scanMs);
    }
  }

  #sense(id: number, scan: Scan | undefined): void {
    const acknowledge = this.#acknowledge(id);
    this.#scheduler.alter(
      (airspace) =>
        scan ? airspace.prepareScan(scan, airspace.revision + 1) : airspace.prepareClearScans(airspace.revision + 1),
      (outcome) => {
        release(scan?.points);
        acknowledge(outcome);
      },
    );
  }

  #acknowledge(id: number): Settle<void> {
    return this.#answer(id, () => {
      const { revision, sensed: { counts } } = this.#scheduler.airspace;
      return { kind: "changed", id, revision, counts };
    });
  }

  #useGraph({ sealed: [{ graph, links, keepOuts }], terms }: SupervisorOrder & { kind: "use graph" }): void {
    const { pools, fenceRefusal, cellCount, edgeCount } = terms;
    const stored = { cellCount, edgeCount, load: () => this.#loadPaperCells() };
    const { frame, bounds } = unboxPoints({ frame: graph.frame, bounds: graph.bounds });
    const airspace = new Airspace({ ...graph, frame, bounds, stored }, links, pools.spareCells, fenceRefusal);
    if (pools.sensing) airspace.limitSensing(pools.sensing);
    const settle: Settle<{ keptSensed: boolean }> = (outcome) => {
      if (!outcome.failure && !outcome.value.keptSensed) this.#reply({ kind: "scans lost" });
      report({ kind: "graph tried", failure: outcome.failure });
    };
    if (this.#scheduler) return this.#scheduler.useAirspace(airspace, pools, settle, keepOuts);
    warmUpPlanning(this.#scheduler = makeScheduler(airspace, pools, now, this.#outcomes), now);
    report({ kind: "graph tried" });
  }

  #shareMemory({ kind, pools }: SupervisorOrder & { kind: "lend memory" | "take memory back" }): void {
    const { airspace } = this.#scheduler;
    this.#scheduler.useWorkspaces(pools);
    airspace.isFenceMemoryLent = kind === "lend memory";
    if (kind === "lend memory") report({ kind: "memory lent", hasFenceSpace: airspace.hasFenceSpace });
  }

  /** The supervisor reads and checks them, which takes too long for this thread. */
  *#loadPaperCells(): Sliced<PaperCells> {
    const load: PaperLoad = this.#paperLoad = { id: ++this.#paperLoads };
    report({ kind: "need paper cells", id: load.id });
    try {
      while (!load.answer) yield;
      const { sealed: [paper], failure } = load.answer;
      load.answer = undefined;
      if (failure) throw fromFailure(failure);
      return paper;
    } finally {
      this.#paperLoad = null;
      if (load.answer) discard(load.answer);
    }
  }

  #answer<Value>(id: number, replyFor: (value: Value) => PlannerReply): Settle<Value> {
    return (outcome) =>
      this.#reply(outcome.failure ? { kind: "failed", id, failure: outcome.failure } : replyFor(outcome.value));
  }

  #run(): void {
    const { signals } = this.#setup, scheduler = this.#scheduler;
    Atomics.add(signals, Signal.heartbeat, 1);
    while (!scheduler.isIdle) {
      const began = now(), scansMayBorrow = this.#scanGovernor?.allowance(began, scheduler.scanMs) === "everything";
      const hasRun = scheduler.takeTurn(this.#allowance(), scansMayBorrow);
      if (now() - began > STALL_MS) scheduler.expectStallsUntil(now() + STALLS_LAST_MS);
      if (!hasRun && !scheduler.isIdle) {
        const scansWaitMs = scansMayBorrow ? Infinity : this.#scanGovernor!.waitMs;
        const sleepMs = Math.min(this.#governor!.waitMs, scansWaitMs, scheduler.nextDue - now(), MAX_SLEEP_MS);
        Atomics.wait(signals, Signal.doorbell, this.#received, Math.max(sleepMs, 0));
      }
      Atomics.add(signals, Signal.heartbeat, 1);
      if (Atomics.load(signals, Signal.doorbell) !== this.#received) return this.#resumeSoon();
    }
  }

  /** The message that rang will run the loop again. This keeps deadlines if its sender is paused before posting it. */
  #resumeSoon(): void {
    if (this.#isResuming) return;
    this.#isResuming = true;
    setImmediate(() => {
      this.#isResuming = false;
      watchHeapDuring(() => this.#run());
    });
  }

  #allowance(): Allowance {
    const allowance = this.#governor?.allowance(now(), cpuTimeMs()) ?? "everything";
    return allowance === "nothing" && Atomics.load(this.#setup.signals, Signal.reloading) ? "first paths" : allowance;
  }

  #reply(reply: PlannerReply): void {
    const moved = reply.kind === "written" ? [...reply.sealed].map(({ bytes }) => bytes.buffer) : undefined;
    this.#gateway?.postMessage(reply, moved);
  }
}

function report(message: PlannerReport): void {
  parentPort!.postMessage(message);
}

function discard({ sealed: [paper] }: PaperAnswer): void {
  release(...Object.values(paper ?? {}));
}

function now(): number {
  return performance.now();
}

function cpuTimeMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}
