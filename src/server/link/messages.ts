// What the three threads say to each other. The supervisor starts the other two and joins them with a port.
import type { MessagePort } from "node:worker_threads";
import type { Point } from "../../geometry/point.ts";
import type { PaperCells } from "../../graph/cell-graph.ts";
import type { GraphSummary } from "../../graph/summary.ts";
import type { MissionJob } from "../../missions/export/mission-options.ts";
import type { MissionFile } from "../../missions/export/write-mission.ts";
import type { Links, OnboardGraph } from "../../airspace/free-space.ts";
import type { ShapeChange } from "../../airspace/obstacle-set.ts";
import type { Scan } from "../../airspace/sensing/scan.ts";
import type { SensedList } from "../../airspace/sensing/sensed-list.ts";
import type { SensedCounts } from "../../airspace/sensing/sensed-space.ts";
import type { Query } from "../../planning/request/plan.ts";
import type { Pools } from "../../scheduling/scheduler.ts";
import type { Validation } from "../../planning/request/validation.ts";
import type { Failure } from "../../support/errors.ts";
import type { Address } from "../settings.ts";
import type { Answer } from "../../library/make-scheduler.ts";
import type { PackedCheck } from "../../trajectory/request/validation.ts";

/** Positions in the Int32Array that a planner thread shares with the other two. */
export const Signal = {
  /** Messages sent to the planner so far. A planner that is busy or asleep learns of a new one from this. */
  doorbell: 0,
  /** Changes at every turn of the planner's loop. */
  heartbeat: 1,
  /** 1 while a new graph loads, whose CPU time must not hold back first paths. */
  reloading: 2,
  count: 3,
} as const;

/** Every message to a planner goes through this, or its count would never match the doorbell. */
export function ringPlanner(signals: Int32Array, post: () => void): void {
  Atomics.add(signals, Signal.doorbell, 1);
  post();
  Atomics.notify(signals, Signal.doorbell);
}

export interface PlannerSetup {
  readonly cpu: number | undefined;
  readonly signals: Int32Array;
}

export interface GatewaySetup {
  readonly address: Address;
  readonly token: string | undefined;
  readonly log: boolean;
  readonly state: string | undefined;
}

/** Either thread's first message. Deno drops any that is sent to a thread before it listens. */
export const LISTENING = "listening";

/** From either thread to the supervisor: the message of an error that nothing caught. */
export interface Crash {
  readonly crash: string;
}

/** What a planner may use with a graph. */
export interface GraphTerms {
  readonly pools: Pools;
  /** Why a fence is refused, if there is no memory for one. */
  readonly fenceRefusal?: string;
  /** Of the paper's cells, which stay in the file. */
  readonly cellCount: number;
  readonly edgeCount: number;
}

/** From the supervisor to the planner. */
export type SupervisorOrder =
  // Deno seems to list the keys of each array in a message, and large ones fill a small heap. It does not look in a set.
  // `keepOuts` take the place of those in force, for a graph with another georeference.
  | { kind: "use graph"; sealed: Set<{ graph: OnboardGraph; links: Links; keepOuts?: ShapeChange }>; terms: GraphTerms }
  /** The answer to `need paper cells`, with a failure if the set is empty. */
  | { kind: "paper cells"; id: number; sealed: Set<PaperCells>; failure?: Failure }
  /** Lends a reload what memory it can spare, until it takes a new graph or is told that none comes. */
  | { kind: "lend memory" | "take memory back"; pools: Pick<Pools, "workspaces" | "reach"> }
  | { kind: "connect"; port: MessagePort }
  /** The CPU budget counts from now, so that the work of starting or reloading is not charged to requests. */
  | { kind: "count cpu" };

/** From the planner to the supervisor. */
export type PlannerReport =
  /** The graph that it was sent is in use, or else why not. */
  | { kind: "graph tried"; failure?: Failure }
  | { kind: "memory lent"; hasFenceSpace: boolean }
  | { kind: "need paper cells"; id: number };

/** What the log tells of, and the metrics count, besides requests. */
export interface Event {
  readonly event:
    | "reloaded"
    | "reload_failed"
    | "planner_restarted"
    | "state_save_failed"
    | "state_saved"
    | "obstacles_expired"
    | "obstacles_moved"
    | "obstacles_covered"
    | "obstacles_uncovered"
    | "scans_lost"
    | "zones_outdated";
  readonly message: string;
}

/** From the supervisor to the gateway. */
export type GatewayOrder =
  | { kind: "attach"; port: MessagePort; signals: Int32Array }
  /** This graph is about to be tried, so the planner may answer from it before the next `describe`. */
  | { kind: "expect"; summary: GraphSummary }
  /** A graph with another georeference is about to be tried. The next `describe` says which graph is in service. */
  | { kind: "move"; summary: GraphSummary }
  | { kind: "describe"; summary: GraphSummary; largeBodyRefusal: string | undefined; scanRefusal: string | undefined }
  | { kind: "listen"; freePoint: Point }
  | { kind: "detach" }
  | { kind: "note"; note: Event }
  | { kind: "stop" };

/** From the gateway to the supervisor. */
export type GatewayReport =
  | { kind: "listening"; url: string }
  | { kind: "failed"; failure: Failure }
  | { kind: "moving"; sealed: Set<ShapeChange> }
  | { kind: "attached" | "expecting" | "described" | "stuck" | "stopped" };

/** From the gateway to the planner. Times are on the gateway's clock, which `sentAt` relates to the planner's. */
export type PlannerOrder =
  | { kind: "plan"; id: number; sealed: Set<Query>; arrival: number; sentAt: number }
  | { kind: "validate"; id: number; waypoints: readonly Point[] }
  | { kind: "validate trajectory"; id: number; sealed: Set<PackedCheck> }
  | { kind: "write"; id: number; job: MissionJob }
  | { kind: "change" | "draw"; id: number; change: ShapeChange }
  /** With an empty set, it forgets all that was sensed. */
  | { kind: "sense"; id: number; sealed: Set<Scan> }
  | { kind: "cancel" | "list sensed"; id: number }
  | { kind: "wrap up" }
  | { kind: "sync"; id: number; sentAt: number };

/** From the planner to the gateway. */
export type PlannerReply =
  | { kind: "improved" | "finished"; id: number; sealed: Set<Answer> }
  | { kind: "failed"; id: number; failure: Failure }
  | { kind: "validated"; id: number; validation: Validation }
  // In a set for the same reason as a graph.
  | { kind: "written"; id: number; sealed: Set<MissionFile> }
  | { kind: "changed"; id: number; revision: number; counts: SensedCounts }
  | { kind: "listed"; id: number; sealed: Set<SensedList> }
  /** It answers no order. A new graph could not take over what was sensed. */
  | { kind: "scans lost" }
  | { kind: "synced" | "drawn"; id: number };
