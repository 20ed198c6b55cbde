// When a change of the cells that is ready must wait for other work. Times are in milliseconds.
import type { Task } from "./tasks.ts";

/** How long a change waits for work that it would undo. That doubles each time that the work is undone all the same. */
export const FIRST_WAIT_MS = 25;

/** The most that a scan waits for a job, and for a validation or a mission. An edit of keep-outs has no such limit. */
export const SCAN_WAIT_FOR_JOB_MS = 800, SCAN_WAIT_FOR_CHECK_MS = 100;

/** A job needs at least this long after a change to find another answer. */
const LEAST_RECOVERY_MS = 5;

/** A change that has been worked out, and is yet to be made. */
export interface ReadyChange {
  readonly since: number;
  readonly mostWaitMs: number;
  /** How long the last change paused the jobs. */
  readonly pauseMs: number;
}

/**
 * A change waits for a job that would lose all its progress, or a stream of changes would starve it. It also waits for
 * one that is due too soon to find another answer, should the change block the one that it has.
 */
export function waitsFor(change: ReadyChange, task: Task, due: number, now: number): boolean {
  const { job } = task, until = change.since + Math.min(task.waitMs, change.mostWaitMs);
  if (now >= until || task.arrival > change.since || job.isBackground || !job.canRun) return false;
  const recoveryMs = LEAST_RECOVERY_MS + 2 * (task.firstAnswerMs + change.pauseMs);
  return job.wouldLoseProgress || (due <= until && due - now < recoveryMs);
}
