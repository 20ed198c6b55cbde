import { MessageChannel, type MessagePort } from "node:worker_threads";
import { isSamePlace } from "../../frames/georeference.ts";
import type { ShapeChange } from "../../airspace/obstacle-set.ts";
import { CellpathError, type Failure, fromFailure, quotePath, toFailure } from "../../support/errors.ts";
import { ChildThread } from "./child-thread.ts";
import { GATEWAY_HEAP_MB, LEAST_WORKSPACES, type Loan, plannerHeapMb } from "../memory-budget.ts";
import {
  type Event,
  type GatewayOrder,
  type GatewayReport,
  type PlannerReport,
  ringPlanner,
  Signal,
  type SupervisorOrder,
} from "../link/messages.ts";
import { shedStartUpPages, trimHeap } from "../process-memory.ts";
import { ServedGraph } from "./served-graph.ts";
import type { Settings } from "../settings.ts";
import { startThread } from "./start-thread.ts";

/** Tries in a row to replace a planner before the service gives up, and leaves it to its own supervisor. */
const RESTART_TRIES = 3;

/** A planner takes under a second to start. One that has not after this long is stuck, even on a slow board. */
const START_LIMIT_MS = 60_000;

interface RunningPlanner {
  readonly thread: ChildThread<SupervisorOrder, PlannerReport>;
  readonly signals: Int32Array;
}

/**
 * Starts, replaces and stops the service's threads, and loads graphs for them. It is on no request's path, so a reload
 * holds up no request and needs no further thread.
 */
export class Supervisor {
  /** Settles once every thread has ended. Rejects if the service could not go on. */
  readonly finished: Promise<void>;

  /** A graph file's path, or its bytes. */
  readonly #file: string | Uint8Array;
  readonly #settings: Settings;
  readonly #plannerEntry: string | undefined;
  #gateway!: ChildThread<GatewayOrder, GatewayReport>;
  readonly #end = Promise.withResolvers<void>();
  #planner: RunningPlanner;
  #served!: ServedGraph;
  /** Reloads and restarts run one at a time, so that at most two graphs are ever in memory. */
  #changes: Promise<unknown> = Promise.resolve();
  #isStopping = false;
  /** The first failure that ended the service. */
  #cause: CellpathError | undefined;

  /** `plannerEntry` is for tests, which run the planner thread with a fault added. */
  constructor(file: string | Uint8Array, settings: Settings, plannerEntry?: string) {
    this.#file = file;
    this.#settings = settings;
    this.#plannerEntry = plannerEntry;
    this.finished = this.#end.promise;
    this.finished.catch(() => {});
    this.#planner = this.#startPlanner();
  }

  /** Gives the address once the service is warm and listening. */
  async start(): Promise<string> {
    try {
      this.#served = await ServedGraph.load(this.#file, this.#settings.memoryMb);
      await this.#putPlannerInService();
      this.#gateway.send({ kind: "listen", freePoint: this.#served.freePoint });
      const report = await this.#gateway.waitFor(({ kind }) => kind === "listening" || kind === "failed");
      if (report.kind === "failed") throw fromFailure(report.failure);
      trimHeap();
      this.#tellPlanner({ kind: "count cpu" });
      return (report as GatewayReport & { kind: "listening" }).url;
    } catch (error) {
      // If the gateway ended first, that is the cause.
      await this.#shutDown().then(() => this.finished);
      throw error;
    }
  }

  async reload(): Promise<void> {
    // If the planner ends meanwhile, its replacement starts on the graph that the obstacles are known to fit.
    await this.#tryReload().catch((error) =>
      error.code === "planner_failed" ? this.#tryReload() : Promise.reject(error)
    );
  }

  #tryReload(): Promise<void> {
    return this.#inTurn(async () => {
      this.#refuseIfStopping();
      const { thread, signals } = this.#planner, { memoryMb } = this.#settings;
      Atomics.store(signals, Signal.reloading, 1);
      let next: ServedGraph | undefined, hasBorrowed = false;
      const borrowMemory = async (): Promise<Loan> => {
        hasBorrowed = true;
        this.#tellPlanner({ kind: "lend memory", pools: LEAST_WORKSPACES });
        return await thread.waitFor(({ kind }) => kind === "memory lent") as PlannerReport & Loan;
      };
      try {
        trimHeap();
        next = await ServedGraph.load(this.#file, memoryMb, { served: this.#served, borrowMemory });
        this.#refuseIfStopping();
        this.#gateway.send({ kind: "expect", summary: next.summary });
        await this.#gateway.waitFor(({ kind }) => kind === "expecting");
        this.#refuseIfStopping();
        const isMoving = !isSamePlace(next.summary.georeference, this.#served.summary.georeference);
        this.#sendGraph(next, isMoving ? await this.#moveObstaclesTo(next) : undefined);
        const failure = await graphTried(thread).catch(toFailure);
        this.#refuseIfStopping();
        if (failure) throw fromFailure(failure);
        this.#served.close();
        this.#served = next;
      } catch (error) {
        next?.close();
        if (hasBorrowed) this.#tellPlanner({ kind: "take memory back", pools: this.#served.terms.pools });
        this.#note("reload_failed", `${toFailure(error).message} The previous graph stays in service.`);
        throw error;
      } finally {
        this.#tellPlanner({ kind: "count cpu" });
        Atomics.store(signals, Signal.reloading, 0);
        await this.#describe();
      }
      this.#refuseIfStopping();
      this.#note("reloaded", `Serving ${typeof this.#file === "string" ? quotePath(this.#file) : "the map"} anew.`);
    });
  }

  async stop(): Promise<void> {
    if (!this.#isStopping) {
      this.#isStopping = true;
      this.#gateway.send({ kind: "stop" });
      await this.#gateway.waitFor(({ kind }) => kind === "stopped").then(
        () => this.#shutDown(),
        (e) => this.#shutDown(e),
      );
    }
    await this.finished;
  }

  #refuseIfStopping(): void {
    if (this.#isStopping) throw new CellpathError("cancelled", "The service was stopped. Start it again instead.");
  }

  #startGateway(): void {
    shedStartUpPages();
    const worker = startThread({ role: "gateway", setup: this.#settings }, GATEWAY_HEAP_MB);
    this.#gateway = new ChildThread("HTTP thread", worker, ({ kind }: GatewayReport) => {
      if (kind === "stuck") this.#planner.thread.terminate();
    });
    this.#gateway.listening.then(shedStartUpPages);
    this.#gateway.ended.then((cause) => this.#isStopping ? undefined : this.#shutDown(cause));
  }

  #startPlanner(): RunningPlanner {
    const signals = new Int32Array(new SharedArrayBuffer(4 * Signal.count)), { cpu, memoryMb } = this.#settings;
    shedStartUpPages();
    const worker = startThread(
      { role: "planner", setup: { cpu, signals } },
      plannerHeapMb(memoryMb),
      this.#plannerEntry,
    );
    const planner: RunningPlanner = {
      thread: new ChildThread("planner", worker, (report: PlannerReport) => {
        if (report.kind === "need paper cells") this.#inTurn(() => this.#sendPaperCells(planner, report.id));
      }),
      signals,
    };
    return planner;
  }

  async #putPlannerInService(): Promise<void> {
    const { thread, signals } = this.#planner, { port1, port2 } = new MessageChannel();
    this.#sendGraph(this.#served);
    const timer = setTimeout(() => thread.terminate(), START_LIMIT_MS);
    // Starting a thread holds this one up, so the gateway starts while the first planner warms up.
    const gateway = thread.listening.then(() => this.#gateway ?? this.#startGateway());
    await graphTried(thread).finally(() => gateway).finally(() => clearTimeout(timer));
    this.#tellPlanner({ kind: "connect", port: port1 }, [port1]);
    this.#sendDescription();
    this.#gateway.send({ kind: "attach", port: port2, signals }, [port2]);
    thread.ended.then((cause) => this.#replacePlanner(cause));
    const report = await this.#gateway.waitFor(({ kind }) => kind === "attached" || kind === "failed");
    // The obstacles cannot be read or have no place in this graph, and another planner would fare no better.
    if (report.kind === "failed") await this.#shutDown(fromFailure(report.failure)).then(() => this.finished);
    shedStartUpPages();
  }

  #sendDescription(): void {
    const { summary, largeBodyRefusal, scanRefusal } = this.#served;
    this.#gateway.send({ kind: "describe", summary, largeBodyRefusal, scanRefusal });
  }

  async #describe(): Promise<void> {
    this.#sendDescription();
    await this.#gateway.waitFor(({ kind }) => kind === "described").catch(() => {});
  }

  /** Gives the obstacles in another graph's coordinates. Edits wait from now until the next `#describe`. */
  async #moveObstaclesTo({ summary }: ServedGraph): Promise<ShapeChange> {
    this.#gateway.send({ kind: "move", summary });
    const report = await this.#gateway.waitFor(({ kind }) => kind === "moving" || kind === "failed");
    if (report.kind === "moving") return [...report.sealed][0];
    throw fromFailure((report as GatewayReport & { kind: "failed" }).failure);
  }

  #sendGraph(served: ServedGraph, keepOuts?: ShapeChange): void {
    const { graph, links } = served.handOver(), sealed = new Set([{ graph, links, keepOuts }]);
    this.#tellPlanner({ kind: "use graph", sealed, terms: served.terms }, buffersOf(graph, links));
  }

  #sendPaperCells(asker: RunningPlanner, id: number): void {
    if (asker !== this.#planner || this.#isStopping) return;
    try {
      const paper = this.#served.readPaperCells();
      this.#tellPlanner({ kind: "paper cells", id, sealed: new Set([paper]) }, buffersOf(paper));
    } catch (error) {
      this.#tellPlanner({ kind: "paper cells", id, sealed: new Set(), failure: toFailure(error) });
    }
  }

  #replacePlanner(cause: CellpathError): void {
    this.#gateway.send({ kind: "detach" });
    this.#inTurn(async () => {
      for (let tries = 1; !this.#isStopping; tries++) {
        try {
          this.#planner = this.#startPlanner();
          await this.#putPlannerInService();
          this.#tellPlanner({ kind: "count cpu" });
          return this.#note("planner_restarted", cause.message);
        } catch (error) {
          await this.#planner.thread.terminate();
          if (tries === RESTART_TRIES) await this.#shutDown(fromFailure(toFailure(error)));
        }
      }
    });
  }

  async #shutDown(cause?: CellpathError): Promise<void> {
    this.#isStopping = true;
    this.#cause ??= cause;
    await Promise.all([this.#gateway?.terminate(), this.#planner.thread.terminate()]);
    this.#served?.close();
    if (this.#cause) this.#end.reject(this.#cause);
    else this.#end.resolve();
  }

  #inTurn(change: () => Promise<void> | void): Promise<void> {
    const done = this.#changes.then(change);
    this.#changes = done.catch(() => {});
    return done;
  }

  #tellPlanner(order: SupervisorOrder, transfer: (MessagePort | ArrayBuffer)[] = []): void {
    ringPlanner(this.#planner.signals, () => this.#planner.thread.send(order, transfer));
  }

  #note(event: Event["event"], message: string): void {
    this.#gateway.send({ kind: "note", note: { event, message } });
  }
}

/** Why the planner could not use the graph that it was sent, if it could not. */
async function graphTried(thread: RunningPlanner["thread"]): Promise<Failure | undefined> {
  const report = await thread.waitFor(({ kind }) => kind === "graph tried");
  return (report as PlannerReport & { kind: "graph tried" }).failure;
}

function buffersOf(...holders: object[]): ArrayBuffer[] {
  const arrays = holders.flatMap((holder) => Object.values(holder)).filter(ArrayBuffer.isView);
  return [...new Set(arrays.map(({ buffer }) => buffer as ArrayBuffer))];
}
