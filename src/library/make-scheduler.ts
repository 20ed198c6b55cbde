import type { Airspace } from "../airspace/airspace.ts";
import type { Curve } from "../margin/least-distance.ts";
import { pathJobFor } from "../margin/margin-job.ts";
import { MeasuredJob } from "../margin/measured-job.ts";
import { MethodJob } from "../paper/method-job.ts";
import { PaperModelCache } from "../paper/model-cache.ts";
import { heightsAboveGround } from "../planning/above-ground.ts";
import type { Elapsed, Job } from "../planning/job.ts";
import type { Plan, Query } from "../planning/request/plan.ts";
import { type JobSource, type Outcomes, type Pools, Scheduler } from "../scheduling/scheduler.ts";
import { unpackPieces } from "../trajectory/request/piece-list.ts";
import type { PackedTrajectory, TrajectoryQuery } from "../trajectory/request/trajectory.ts";
import { TrajectoryJob } from "../trajectory/trajectory-job.ts";

/** The most for a paper method's list of candidates even with no budget, since a heap that overflows ends the program. */
const MOST_LIST_BYTES = 256 * 2 ** 20;

/** What a job gives: a trajectory for a query that has a vehicle's limits, and else a plan. */
export type Answer = Plan | PackedTrajectory;

/** A scheduler that runs every kind of query. */
export function makeScheduler(
  airspace: Airspace,
  pools: Pools,
  clock: () => number,
  outcomes: Outcomes<Answer>,
): Scheduler<Answer> {
  return new Scheduler(airspace, pools, clock, outcomes, jobsFor);
}

function jobsFor(
  airspace: Airspace,
  { corridors, methodBytes = Infinity, listBytes = Infinity }: Pools,
): JobSource<Answer> {
  const models = new PaperModelCache(airspace, methodBytes);
  const trajectoryJob = (query: TrajectoryQuery, elapsed: Elapsed): Job<PackedTrajectory> => {
    const job = new TrajectoryJob(airspace, query, elapsed, corridors);
    return query.margin === undefined ? job : new MeasuredJob(airspace, query, job, elapsed, curvesOf);
  };
  const planJob = (query: Query, elapsed: Elapsed): Job => {
    const job = pathJobFor(airspace, query, elapsed, corridors);
    return query.margin === undefined ? job : new MeasuredJob(airspace, query, job, elapsed, legsOf);
  };
  const plainJobFor: JobSource<Answer>["jobFor"] = (query, elapsed) =>
    "maxSpeed" in query
      ? trajectoryJob(query as TrajectoryQuery, elapsed)
      : (query.method ?? "ksp-socp") === "ksp-socp"
      ? planJob(query, elapsed)
      : new MethodJob(airspace, models, query, elapsed, Math.min(listBytes, MOST_LIST_BYTES));
  return {
    jobFor(query, elapsed) {
      const job = plainJobFor(query, elapsed);
      return query.aboveGround ? withHeights(job as Job, airspace) : job;
    },
    dropCaches: () => models.dropModel(),
  };
}

/** Makes each of a job's plans say how high it is above the ground. That is worked out once for each path. */
function withHeights(job: Job, { ground, graph: { frame } }: Airspace): Job {
  const plainResult = job.result.bind(job);
  let measured: Pick<Plan, "waypoints" | "aboveGround"> | undefined;
  job.result = (): Plan => {
    const plan = plainResult(), { waypoints } = plan;
    if (measured?.waypoints !== waypoints) {
      measured = { waypoints, aboveGround: heightsAboveGround(ground, frame, waypoints) };
    }
    return measured.aboveGround ? { ...plan, ...measured } : plan;
  };
  return job;
}

function curvesOf({ pieces }: PackedTrajectory): Curve[] {
  return unpackPieces(pieces).map(({ points }) => points);
}

function legsOf({ waypoints, escape }: Plan): Curve[] {
  return waypoints.map((to, i) => [waypoints[i - 1] ?? escape?.from ?? to, to]);
}
