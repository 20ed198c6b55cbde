import type { FreeSpace } from "../airspace/free-space.ts";
import type { Job } from "../planning/job.ts";
import type { Query } from "../planning/request/plan.ts";
import { Workspace } from "../planning/refine/workspace.ts";

/** A job, with what the scheduler knows of it. Times are in milliseconds. */
export interface Task {
  readonly id: number;
  readonly job: Job<unknown>;
  readonly query: Query;
  readonly arrival: number;
  readonly deadline: number;
  workspace: Workspace | null;
  servedMs: number;
  /** The most tasks that there have been in its time. */
  crowd: number;
  /** The time that it was served until its first answer. */
  firstAnswerMs: number;
  /** How long a change of the cells may wait for it. */
  waitMs: number;
}

/** The task whose turn it is: one without a path by its deadline, or else the least served. */
export function firstOf(tasks: readonly Task[], isEligible: (task: Task) => boolean): Task | undefined {
  let first: Task | undefined;
  for (const task of tasks) if (isEligible(task) && (!first || goesBefore(task, first))) first = task;
  return first;
}

/** Shares a few workspaces among the scheduler's tasks. */
export class WorkspaceLender {
  readonly #tasks: readonly Task[];
  #spare: Workspace[] = [];

  constructor(tasks: readonly Task[]) {
    this.#tasks = tasks;
  }

  /** Makes the workspaces for a graph, from the pools of the last. None may be on loan. */
  stock(space: FreeSpace, count: number, reach?: number): void {
    for (const { pool } of this.#spare.slice(count)) pool.dispose();
    this.#spare = Array.from({ length: count }, (_, i) => new Workspace(space, this.#spare[i], reach));
  }

  /**
   * Gives a task a workspace, or else picks a task that has one. Taking one away wastes its holder's candidate, so only
   * a job without a path, or with less than half the holder's time left, may do so.
   */
  lendTo(task: Task, now: number): Task {
    if (task.workspace) return task;
    if (this.#spare.length === 0) {
      const victim = this.#tasks.filter((other) => other.workspace).reduce((a, b) => canWaitLonger(b, a) ? b : a);
      const isUrgent = !task.job.best ||
        (victim.job.best && 2 * (task.deadline - now) < victim.deadline - now);
      if (!isUrgent) return firstOf(this.#tasks, (other) => other.workspace !== null)!;
      this.takeBack(victim);
    }
    task.workspace = this.#spare.pop()!;
    return task;
  }

  takeBack(task: Task): void {
    task.job.release();
    if (task.workspace) this.#spare.push(task.workspace);
    task.workspace = null;
  }
}

function goesBefore(a: Task, b: Task): boolean {
  if (!a.job.best) return b.job.best !== null || a.deadline < b.deadline;
  return b.job.best !== null && a.servedMs < b.servedMs;
}

function canWaitLonger(a: Task, b: Task): boolean {
  return !a.job.best === !b.job.best ? a.deadline > b.deadline : a.job.best !== null;
}
