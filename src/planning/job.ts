import { CellpathError } from "../support/errors.ts";
import type { Sliced } from "../support/sliced.ts";
import type { Plan, Stop } from "./request/plan.ts";
import type { Workspace } from "./refine/workspace.ts";

/** Milliseconds since the request arrived. */
export type Elapsed = () => number;

/** Bytes of heap for a turn of a job's best route, with its waypoint. */
export const BYTES_PER_TURN = 440;

/** One query, worked on in slices. Its owner decides when it runs and when time is up. */
export interface Job<Result = Plan> {
  /** Set once there is no more to do. */
  readonly stop: Stop | null;
  /** The best safe answer so far. It is replaced, never changed. */
  readonly best: object | null;
  /** It may take seconds to find a first answer, so it never goes ahead of others. It needs no workspace. */
  readonly isBackground: boolean;
  /** Milliseconds by which it must end sooner than other jobs, for its reply to be in time. */
  readonly reserveMs: number;
  /** About how much heap its routes and paths take, or will once the running slice has built them. */
  readonly pathBytes: number;
  /** Whether it must be given the same workspace next time, or be released. */
  readonly holdsWorkspace: boolean;
  /** Whether the airspace has the space that its fence needs. Until then it cannot advance. */
  readonly canRun: boolean;
  /** Whether a change of the cells would now undo all that it has done since the last. */
  readonly wouldLoseProgress: boolean;

  /** Throws now the refusals that are quick to find, so that they do not wait for a turn. */
  locate(): void;
  /** Does a slice of work, some tens of microseconds. Throws a `CellpathError` if the request must be refused. */
  advance(workspace: Workspace): void;
  /** Gives the workspace back. */
  release(): void;
  /** Lets go of the cells, for good or because they are about to change. The path found so far stands. */
  interrupt(): void;
  /** After a change: drops the path unless it is still safe. If it is, the job goes on from it. */
  recheck(): Sliced<void>;
  /**
   * The best path so far. If the job has not stopped by itself, its reason is `time`.
   *
   * @throws CellpathError `budget_exhausted` if there is no path yet.
   */
  result(): Result;
}

export function noSafePath(): CellpathError {
  return new CellpathError(
    "internal",
    "The planner found no path that passes its own safety check. Report this with the graph and the request.",
  );
}

export function roundMs(ms: number): number {
  return Math.round(ms * 1000) / 1000;
}
