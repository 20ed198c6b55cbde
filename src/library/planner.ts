import type { Point } from "../geometry/point.ts";
import type { CellGraph } from "../graph/cell-graph.ts";
import { catching, CellpathError, fromFailure } from "../support/errors.ts";
import { type Frame, type FrameChoice, type PlacedMap, placeOf } from "../frames/frame.ts";
import { editInMap, listInFrame } from "../airspace/placing/framed-obstacles.ts";
import { errorInFrame, FramedPlan, type FramedQuery, FramedValidation } from "../planning/request/framed-requests.ts";
import { linkCells } from "../airspace/free-space.ts";
import { Airspace } from "../airspace/airspace.ts";
import type { ObstacleEdit } from "../airspace/keep-out.ts";
import { type ObstacleList, ObstacleSet } from "../airspace/obstacle-set.ts";
import { scanInMap, type ScanRequest } from "../airspace/sensing/scan.ts";
import { listSensed, type SensedList } from "../airspace/sensing/sensed-list.ts";
import type { Sliced } from "../support/sliced.ts";
import { DEFAULT_POOL_SIZE } from "../planning/plan-job.ts";
import type { Plan, PlanRequest, Query } from "../planning/request/plan.ts";
import { type Answer, makeScheduler } from "./make-scheduler.ts";
import { type Scheduler, type Settle } from "../scheduling/scheduler.ts";
import { validatePath, type Validation } from "../planning/request/validation.ts";
import { warmUpCutting, warmUpPlanning } from "./warm-up.ts";
import type { Wording } from "../support/message.ts";
import type { MissionMap } from "../missions/export/mission-options.ts";
import { FramedMission, type MissionRequest } from "../missions/export/mission-request.ts";
import { type MissionFile, writeMission } from "../missions/export/write-mission.ts";
import { type RepairedMission, repairMission } from "../missions/repair/repair-mission.ts";
import type { RepairOptions } from "../missions/repair/repair-options.ts";
import type { VehicleLimits } from "../trajectory/dynamics.ts";
import { FramedTrajectory } from "../trajectory/request/framed-trajectory.ts";
import type { Trajectory, TrajectoryRequest } from "../trajectory/request/trajectory.ts";
import {
  FramedTrajectoryCheck,
  type TrajectoryCheck,
  type TrajectoryValidation,
  validateTrajectory,
} from "../trajectory/request/validation.ts";

/** The system backs only the spare cells that come into use. */
const POOLS = { workspaces: 1, corridors: DEFAULT_POOL_SIZE, spareCells: 2 ** 17 };

/** The key of an option for the command line alone, whose warnings name flags. `mod.ts` does not export it. */
export const WORDING: unique symbol = Symbol("wording");

export interface PlannerOptions {
  /** A steady clock in milliseconds. The default is `performance.now`. */
  readonly clock?: () => number;
  /** @internal */
  readonly [WORDING]?: Wording;
}

/** A mission's file, and the plan that was made for it unless the request brought its own waypoints. */
export interface ExportedMission extends MissionFile {
  readonly plan?: Plan;
}

/**
 * Plans on one graph, in the calling thread. Make one and keep it: it sizes its pools once.
 *
 * ```ts
 * const planner = new Planner(await loadGraph("city.cellgraph"));
 * planner.updateObstacles({ set: [{ id: "crane", cylinder: { centre: [50, 50], radius: 8 } }] });
 * const { waypoints, length } = planner.plan({ start: [1.5, 1.5, 1.5], goal: [150, 160, 20] });
 * ```
 */
export class Planner {
  readonly #scheduler: Scheduler<Answer>;
  readonly #clock: () => number;
  readonly #wording: Wording;
  readonly #map: PlacedMap & MissionMap;
  #obstacles = new ObstacleSet();
  /** Expired obstacles that stay, because what they cover would take too many cells without them. */
  #overdue = new Set<string>();
  /** Their removal is not tried again until something changes. */
  #isExpiryRefused = false;
  #settleJob: Settle<Answer> = () => {};

  constructor(graph: CellGraph, options: PlannerOptions = {}) {
    const airspace = new Airspace(graph, linkCells(graph.searchCells), POOLS.spareCells);
    this.#map = { ...placeOf(graph), clearance: graph.clearance, verticalClearance: graph.verticalClearance };
    this.#wording = options[WORDING] ?? {};
    this.#clock = options.clock ?? (() => performance.now());
    this.#scheduler = makeScheduler(airspace, POOLS, this.#clock, {
      improved: () => {},
      finished: (_, value) => this.#settleJob({ value }),
      failed: (_, failure) => this.#settleJob({ failure }),
    });
  }

  /** Does made-up work for 300 to 650 ms, so that the first real query runs on compiled code. */
  warmUp(): void {
    warmUpCutting(this.#clock);
    warmUpPlanning(this.#scheduler, this.#clock);
  }

  /**
   * The shortest safe path found within the budget.
   *
   * @throws CellpathError `invalid_request`, `too_large`, `start_outside_map`, `goal_outside_map`, `start_blocked`,
   * `goal_blocked`, `unreachable`, `budget_exhausted` or `no_georeference`.
   */
  plan(request: PlanRequest): Plan {
    const arrival = this.#clock();
    return this.#answer(new FramedPlan(request, this.#map), arrival);
  }

  /**
   * The quickest safe trajectory found within the budget.
   *
   * @throws CellpathError as `plan` does, or `cannot_stop`.
   */
  trajectory(request: TrajectoryRequest): Trajectory {
    const arrival = this.#clock();
    return this.#answer(new FramedTrajectory(request, this.#map), arrival);
  }

  /**
   * Whether a trajectory is safe among the obstacles as they are now, is smooth, and keeps the limits that are given.
   *
   * @throws CellpathError `invalid_request` or `no_georeference`.
   */
  validateTrajectory(
    { pieces, frame, origin }: Pick<TrajectoryCheck, "pieces" | "frame" | "origin">,
    limits: Partial<VehicleLimits> = {},
  ): TrajectoryValidation {
    const framed = new FramedTrajectoryCheck({ ...limits, pieces, frame, origin }, this.#map);
    this.#dropExpired(this.#clock());
    return framed.reply(
      this.#run((settle) => this.#scheduler.examine((airspace) => validateTrajectory(airspace, framed.check), settle)),
    );
  }

  /**
   * Whether a path is safe among the obstacles as they are now.
   *
   * @throws CellpathError `invalid_request` or `no_georeference`.
   */
  validate(waypoints: readonly Point[], { frame, origin }: FrameChoice = {}): Validation {
    const framed = new FramedValidation({ waypoints, frame, origin }, this.#map);
    this.#dropExpired(this.#clock());
    return framed.reply(
      this.#run((settle) => this.#scheduler.examine((airspace) => validatePath(airspace, framed.waypoints), settle)),
    );
  }

  /**
   * Adds, replaces and removes keep-outs, all or none, and gives the new revision.
   *
   * @throws CellpathError `invalid_request`, `too_large` or `no_georeference`.
   */
  updateObstacles(edit: ObstacleEdit): number {
    const checked = editInMap(edit, this.#map);
    this.#dropExpired(this.#clock());
    return this.#apply(checked);
  }

  listObstacles({ frame, origin }: FrameChoice = {}): ObstacleList {
    const now = this.#clock();
    this.#dropExpired(now);
    return structuredClone(listInFrame(this.#obstacles.list(now), { frame, origin }, this.#map));
  }

  /**
   * Blocks what a depth or lidar scan has hit, frees what it has seen through, and gives the revision.
   *
   * ```ts
   * planner.addScan({ sensor: [5, 5, 2], range: 10, points: Float32Array.of(3, 0, 0, 3, 0.1, 0) });
   * ```
   *
   * @throws CellpathError `invalid_request`, `too_large` or `no_georeference`.
   */
  addScan(request: ScanRequest): number {
    const scan = scanInMap(request, this.#map);
    return this.#alter((airspace, revision) => airspace.prepareScan(scan, revision));
  }

  /** Forgets all that scans have told, and gives the revision. */
  clearScans(): number {
    return this.#alter((airspace, revision) => airspace.prepareClearScans(revision));
  }

  /** The voxels in which scans have found something, as boxes in the map's frame. */
  listSensed(): SensedList {
    return this.#run((settle) => this.#scheduler.examine((airspace) => listSensed(airspace, Infinity), settle));
  }

  /**
   * Plans a path, or takes the request's `waypoints`, and writes it as a mission. Read its warnings before flying it.
   *
   * ```ts
   * const { bytes, warnings } = planner.exportMission({ start: [1, 1, 9], goal: [99, 1, 9], home: [1, 1, 0], takeoff: true });
   * ```
   *
   * @throws CellpathError `unsafe_path`, or any that `plan` throws.
   */
  exportMission(request: MissionRequest): ExportedMission {
    const mission = new FramedMission(request, this.#map);
    const arrival = this.#clock(), framed = mission.plan ?? undefined;
    this.#dropExpired(arrival);
    const planned = framed &&
      inFrame(framed.frame, () => this.#runQuery<Plan>(framed.query, arrival));
    const write = (settle: Settle<MissionFile>): void =>
      this.#scheduler.examine((airspace) => writeMission(airspace, mission.jobFor(planned), this.#wording), settle);
    const file = inFrame(mission.frame, () => this.#run(write));
    return planned ? { ...file, plan: framed.reply(planned) } : file;
  }

  /**
   * Checks each leg of a `.plan` or `QGC WPL` file among the obstacles as they are now, and reroutes the unsafe ones.
   *
   * ```ts
   * const { bytes, report } = planner.repairMission(await Deno.readFile("survey.plan"));
   * const isSafe = report.legs.every(({ status }) => status === "safe" || status === "rerouted");
   * ```
   *
   * @throws CellpathError `invalid_request`, `invalid_mission`, `no_georeference` or `too_large`.
   */
  repairMission(file: Uint8Array, options: RepairOptions = {}): RepairedMission {
    this.#dropExpired(this.#clock());
    // An earlier request's fence may be half cut, in the space that the mission's fence will take.
    while (!this.#scheduler.isIdle) this.#scheduler.takeTurn("everything");
    const plan = (query: Query): Plan => this.#runQuery(query, this.#clock());
    const planner = { airspace: this.#scheduler.airspace, georeference: this.#map.georeference, plan };
    return repairMission(planner, file, options, this.#wording);
  }

  #answer<Result extends Answer, Reply>(framed: FramedQuery<Result, Reply>, arrival: number): Reply {
    this.#dropExpired(arrival);
    return framed.reply(inFrame(framed.frame, () => this.#runQuery<Result>(framed.query, arrival)));
  }

  #runQuery<Result extends Answer>(query: Query, arrival: number): Result {
    return this.#run<Answer>((settle) => {
      this.#settleJob = settle;
      this.#scheduler.submit(0, query, arrival);
    }) as Result;
  }

  #apply(edit: ObstacleEdit): number {
    const { next, change } = this.#obstacles.edited(edit, this.#clock());
    if (change) this.#run<void>((settle) => this.#scheduler.change(change, settle));
    if (change) this.#isExpiryRefused = false;
    this.#obstacles = next;
    return next.revision;
  }

  #alter(prepare: (airspace: Airspace, revision: number) => Sliced<Sliced<void> | null>): number {
    this.#dropExpired(this.#clock());
    const next = this.#obstacles.revision + 1;
    this.#run<void>((settle) => this.#scheduler.alter((airspace) => prepare(airspace, next), settle));
    if (this.#scheduler.airspace.revision === next) this.#obstacles = this.#obstacles.numbered(next);
    return this.#obstacles.revision;
  }

  /** Obstacles that cannot go are tried apart from those that expire after them, or they would keep those too. */
  #dropExpired(now: number): void {
    if (this.#obstacles.nextExpiry > now) return this.#overdue.clear();
    const expired = this.#obstacles.expired(now).remove, fresh = expired.filter((id) => !this.#overdue.has(id));
    if (fresh.length > 0) this.#tryToRemove(fresh);
    if (fresh.length < expired.length && !this.#isExpiryRefused) this.#tryToRemove(expired);
    this.#overdue = new Set(expired.filter((id) => this.#obstacles.has(id)));
  }

  #tryToRemove(ids: string[]): void {
    try {
      this.#apply({ remove: ids });
    } catch (error) {
      if (!(error instanceof CellpathError)) throw error;
      this.#isExpiryRefused = true;
    }
  }

  /** Runs the scheduler until one piece of work has ended. Work on a fence that outlasts it goes on next time. */
  #run<Value>(begin: (settle: Settle<Value>) => void): Value {
    const outcomes: Parameters<Settle<Value>>[0][] = [];
    begin((outcome) => outcomes.push(outcome));
    while (outcomes.length === 0) this.#scheduler.takeTurn("everything");
    const [outcome] = outcomes;
    if (outcome.failure) throw fromFailure(outcome.failure);
    return outcome.value;
  }
}

/** Runs some work, and words its errors in the caller's frame. */
function inFrame<Value>(frame: Frame, work: () => Value): Value {
  return catching(work, (error) => {
    throw errorInFrame(frame, error);
  });
}
