import type { ObstacleEdit } from "../planning/live/keep-out.ts";
import { type ObstacleList, ObstacleSet } from "../planning/live/obstacle-set.ts";
import { CellpathError, quote } from "../support/errors.ts";
import { compacted } from "./memory-budget.ts";
import type { PlannerLink } from "./planner-link.ts";
import { StateFile } from "./state-file.ts";

/** An expiry that could not be made, while the planner restarts or for want of cells, is tried again this much later. */
const RETRY_MS = 500;
/** Timers take no more than 2³¹ ms. */
const LONGEST_WAIT_MS = 3_600_000;

/**
 * Owns the obstacles, so that they outlive a planner thread. Edits run one at a time, and each is acknowledged only
 * when the planner keeps out of it and the state file holds it.
 */
export class ObstacleKeeper {
  /** Edits that are waiting or running. */
  backlog = 0;

  readonly #planner: () => PlannerLink;
  #obstacles = new ObstacleSet();
  #file: StateFile | null = null;
  #queue: Promise<unknown> = Promise.resolve();
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** `planner` throws while there is none. */
  constructor(planner: () => PlannerLink) {
    this.#planner = planner;
  }

  get count(): number {
    return this.#obstacles.size;
  }

  list(): ObstacleList {
    return this.#obstacles.list(performance.now());
  }

  async open(path: string): Promise<void> {
    ({ file: this.#file, obstacles: this.#obstacles } = await StateFile.open(path));
  }

  /** Gives a new planner every obstacle. `onRestored` runs before the next edit. */
  restore(planner: PlannerLink, onRestored: () => void): Promise<void> {
    return this.#inTurn(async () => {
      await planner.change(this.#obstacles.whole);
      onRestored();
      this.#watchExpiry(0);
    });
  }

  /** Gives the new revision. With `required`, that id must be there. */
  edit(checked: ObstacleEdit, required?: string): Promise<number> {
    const edit = compacted(checked);
    return this.#inTurn(async () => {
      if (required !== undefined && !this.#obstacles.has(required)) {
        throw new CellpathError(
          "not_found",
          `There is no obstacle ${quote(required)}. It may have expired. GET /v1/obstacles lists them.`,
        );
      }
      const planner = this.#planner(), { next, change } = this.#obstacles.edited(edit, performance.now());
      if (change) await planner.change(change);
      try {
        await this.#file?.save(next);
      } catch (error) {
        if (change) await this.#undo(planner, next);
        throw new CellpathError("file_error", `${(error as Error).message} Nothing was changed.`);
      }
      this.#obstacles = next;
      this.#watchExpiry(0);
      return next.revision;
    });
  }

  /** Waits for the running edits, and lets go of the state file. */
  close(): Promise<void> {
    return this.#inTurn(() => {
      clearTimeout(this.#timer);
      this.#file?.close();
      return Promise.resolve();
    });
  }

  #expire(): Promise<void> {
    return this.#inTurn(async () => {
      const now = performance.now(), { next, change } = this.#obstacles.edited(this.#obstacles.expired(now), now);
      if (change) await this.#planner().change(change);
      this.#obstacles = next;
      // The file has the lifetimes, so these obstacles are gone from it even if it cannot be written.
      await this.#file?.save(next).catch(() => {});
      this.#watchExpiry(0);
    });
  }

  /** Plans may have carried the revision of the edit, so going back takes a new one. */
  async #undo(planner: PlannerLink, applied: ObstacleSet): Promise<void> {
    this.#obstacles = this.#obstacles.numbered(applied.revision + 1);
    // If the planner has gone, its replacement is given the obstacles anyway.
    await planner.change({ ...this.#obstacles.whole, remove: applied.whole.add.map(([id]) => id) }).catch(() => {});
  }

  #watchExpiry(leastMs: number): void {
    clearTimeout(this.#timer);
    const waitMs = Math.ceil(this.#obstacles.nextExpiry - performance.now());
    if (waitMs === Infinity) return;
    const expire = (): void => {
      if (this.#obstacles.nextExpiry > performance.now()) this.#watchExpiry(1);
      else this.#expire().catch(() => this.#watchExpiry(RETRY_MS));
    };
    this.#timer = setTimeout(expire, Math.min(Math.max(waitMs, leastMs), LONGEST_WAIT_MS));
  }

  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    this.backlog++;
    const done = this.#queue.then(work).finally(() => this.backlog--);
    this.#queue = done.catch(() => {});
    return done;
  }
}
