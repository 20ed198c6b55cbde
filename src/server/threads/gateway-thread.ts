import { parentPort } from "node:worker_threads";
import { isSamePlace } from "../../frames/georeference.ts";
import type { Point } from "../../geometry/point.ts";
import type { GraphSummary } from "../../graph/summary.ts";
import { toFailure } from "../../support/errors.ts";
import { busy } from "../http/admission.ts";
import { createApp } from "../http/app.ts";
import { listen, type Listener } from "../http/listener.ts";
import { Log } from "../http/log.ts";
import type { Event, GatewayOrder, GatewayReport, GatewaySetup } from "../link/messages.ts";
import { ZONES_OUTDATED } from "../../airspace/zone-extent.ts";
import { Metrics } from "../http/metrics.ts";
import { type Move, ObstacleKeeper } from "../obstacles/obstacle-keeper.ts";
import { ScanKeeper } from "../obstacles/scan-keeper.ts";
import { PlannerLink } from "../link/planner-link.ts";
import type { Services } from "../http/route-context.ts";

const WARM_UP_REQUESTS = 24;

/** How long a stop waits for clients to read their replies, and then for the log's reader. */
const LINGER_MS = 2500, LOG_FLUSH_MS = 250;

/** Answers HTTP, and does what the supervisor says. */
export function runGateway(setup: GatewaySetup): void {
  const gateway = new Gateway(setup);
  // Deno warns once about `request.signal`, the only way to hear of a disconnect. That write could block this thread.
  console.warn = (): void => {};
  parentPort!.on("message", (order: GatewayOrder) => gateway.handle(order));
}

function report(message: GatewayReport): void {
  parentPort!.postMessage(message);
}

class Gateway {
  readonly #setup: GatewaySetup;
  readonly #metrics = new Metrics();
  readonly #log: Log | null;
  readonly #obstacles = new ObstacleKeeper(
    () => this.#planner ?? busy("The planner is restarting."),
    (event) => this.#note(event),
    () => this.#summary,
  );
  readonly #scans = new ScanKeeper(
    () => this.#planner ?? busy("The planner is restarting."),
    this.#obstacles,
    (event) => this.#note(event),
  );
  readonly #opened: Promise<void>;
  #link: PlannerLink | null = null;
  #isAttached = false;
  #summary!: GraphSummary;
  #largeBodyRefusal: string | undefined;
  #scanRefusal: string | undefined;
  #isMoving = false;
  /** The graph that a reload is trying. */
  #expected: GraphSummary | null = null;
  #move: Move | null = null;
  /** Programs read the address from the log's first line, so events wait for it. Null once it is written. */
  #earlyEvents: Event[] | null = [];
  #listener: Listener | null = null;

  constructor(setup: GatewaySetup) {
    this.#setup = setup;
    this.#log = setup.log ? new Log((bytes) => Deno.stderr.write(bytes)) : null;
    this.#opened = setup.state === undefined
      ? Promise.resolve()
      : this.#obstacles.open(setup.state).then(() => this.#scans.lose(this.#obstacles.hasScans));
    // A failure is reported when the first planner is attached.
    this.#opened.catch(() => {});
  }

  get #planner(): PlannerLink | null {
    return this.#isAttached ? this.#link : null;
  }

  handle(order: GatewayOrder): void {
    if (order.kind === "attach") this.#attach(order);
    else if (order.kind === "detach") this.#detach();
    else if (order.kind === "describe") this.#describe(order);
    else if (order.kind === "expect") this.#expect(order.summary);
    else if (order.kind === "move") this.#beginMove(order.summary);
    else if (order.kind === "listen") this.#listen(order.freePoint);
    else if (order.kind === "stop") this.#stop();
    else this.#note(order.note);
  }

  #note(note: Event): void {
    if (this.#earlyEvents) return void this.#earlyEvents.push(note);
    this.#metrics.events.add(`event="${note.event}"`);
    this.#log?.add({ ...note });
  }

  async #attach({ port, signals }: GatewayOrder & { kind: "attach" }): Promise<void> {
    const link = this.#link = new PlannerLink(port, signals, {
      onStuck: () => {
        this.#detach();
        this.#log?.add({ event: "planner_stuck" });
        report({ kind: "stuck" });
      },
      onRevision: (revision) => this.#obstacles.noteRevision(revision),
      onScansLost: () => this.#scans.lose(),
    });
    try {
      await this.#opened;
      await link.synchronise();
      await this.#obstacles.restore(link, this.#summary, () => this.#isAttached = this.#link === link);
      this.#noteOutdatedZones();
      report({ kind: "attached" });
    } catch (error) {
      // A planner that has ended meanwhile is being replaced, which is not this thread's failure.
      const failure = toFailure(error);
      report(failure.code === "planner_failed" ? { kind: "attached" } : { kind: "failed", failure });
    }
  }

  #expect(summary: GraphSummary): void {
    this.#expected = summary;
    report({ kind: "expecting" });
  }

  async #beginMove(summary: GraphSummary): Promise<void> {
    this.#isMoving = true;
    try {
      this.#move = await this.#obstacles.beginMove(summary);
      report({ kind: "moving", sealed: new Set([this.#move.whole]) });
    } catch (error) {
      report({ kind: "failed", failure: toFailure(error) });
    }
  }

  #describe({ summary, largeBodyRefusal, scanRefusal }: GatewayOrder & { kind: "describe" }): void {
    this.#move?.end(!isSamePlace(summary.georeference, this.#summary.georeference));
    this.#move = null;
    this.#isMoving = false;
    this.#expected = null;
    this.#summary = summary;
    this.#largeBodyRefusal = largeBodyRefusal;
    this.#scanRefusal = scanRefusal;
    report({ kind: "described" });
    // A move has adopted the obstacles only once its turn has ended.
    if (this.#isAttached) setTimeout(() => this.#noteOutdatedZones());
  }

  #noteOutdatedZones(): void {
    if (this.#obstacles.hasOutdatedZones(this.#summary)) {
      this.#note({ event: "zones_outdated", message: ZONES_OUTDATED });
    }
  }

  #detach(): void {
    this.#link?.close();
    this.#link = null;
    this.#isAttached = false;
    this.#scans.lose();
  }

  #services(metrics: Metrics, log: Log | null): Services {
    return {
      planner: () => this.#planner,
      summary: () => this.#summary,
      isMoving: () => this.#isMoving,
      expected: () => this.#expected,
      largeBodyRefusal: () => this.#largeBodyRefusal,
      scanRefusal: () => this.#scanRefusal,
      obstacles: this.#obstacles,
      scans: this.#scans,
      metrics,
      log,
    };
  }

  async #listen(freePoint: Point): Promise<void> {
    try {
      await this.#warmUp(freePoint);
      const app = createApp(this.#setup, this.#services(this.#metrics, this.#log));
      this.#listener = await listen(this.#setup.address, (request) => app.fetch(request));
      this.#log?.add({ event: "listening", url: this.#listener.url });
      const events = this.#earlyEvents!;
      this.#earlyEvents = null;
      for (const event of events) this.#note(event);
      report({ kind: "listening", url: this.#listener.url });
    } catch (error) {
      report({ kind: "failed", failure: toFailure(error) });
    }
  }

  /** Compiles a request's whole path, on a copy of the routes whose log and metrics go nowhere. */
  async #warmUp(point: Point): Promise<void> {
    const log = new Log((bytes) => Promise.resolve(bytes.length));
    const app = createApp({ ...this.#setup, token: undefined }, this.#services(new Metrics(), log));
    const body = JSON.stringify({ start: point, goal: point }), headers = { "content-length": String(body.length) };
    for (let i = 0; i < WARM_UP_REQUESTS; i++) {
      await (await app.request("/v1/plan", { method: "POST", body, headers })).text();
    }
  }

  async #stop(): Promise<void> {
    const closed = this.#listener?.shutdown();
    await this.#link?.wrapUp();
    // A request whose body was still arriving joins the planner late, so wait for those too.
    await Promise.race([closed, new Promise((resolve) => setTimeout(resolve, LINGER_MS))]);
    await this.#obstacles.close();
    this.#log?.add({ event: "stopped" });
    await this.#log?.flush(LOG_FLUSH_MS);
    report({ kind: "stopped" });
  }
}
