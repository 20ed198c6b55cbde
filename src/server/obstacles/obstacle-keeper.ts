import { type Georeference, isSamePlace } from "../../frames/georeference.ts";
import type { PlacedMap } from "../../frames/frame.ts";
import { movedObstacles } from "../../airspace/placing/moved-obstacles.ts";
import type { ObstacleEdit } from "../../airspace/keep-out.ts";
import { type ObstacleList, ObstacleSet, type ShapeChange } from "../../airspace/obstacle-set.ts";
import { coversMap, ZONE_EXTENT_ID } from "../../airspace/zone-extent.ts";
import { CellpathError, quote } from "../../support/errors.ts";
import { compacted } from "../memory-budget.ts";
import type { Event } from "../link/messages.ts";
import { ObstacleFitter, type ShapeTaker } from "./obstacle-fitter.ts";
import { type DrawnMap, isSlowToDraw, SlowEdits } from "./slow-edits.ts";
import { StateFile } from "./state-file.ts";

/** An expiry that could not be made, while the planner restarts or for want of cells, is tried again this much later. */
const RETRY_MS = 500;
const SAVE_RETRY_MS = 2000;
/** Timers take no more than 2³¹ ms. */
const LONGEST_WAIT_MS = 3_600_000;

/**
 * Scans raise the revision too often to save each. So while there are any, the file has a revision this far ahead, and
 * is saved again when half of that is used up.
 */
const REVISIONS_AHEAD = 100_000;

const WAYS_TO_START = "The state file is unchanged, so the previous graph still starts with every obstacle. " +
  "To start with none, move the state file away.";

/** A change of georeference that is under way. Edits wait until it has ended. */
export interface Move {
  /** Every obstacle, in the new map's coordinates. */
  readonly whole: ShapeChange;
  /** Says whether the planner now has the new map. */
  end(isMade: boolean): void;
}

/**
 * Owns the obstacles, so that they outlive a planner thread. Edits run one at a time, and each is acknowledged only
 * when the planner keeps out of it and the state file holds it. One that is slow to draw takes its turn once drawn.
 */
export class ObstacleKeeper {
  /** Edits that are waiting or running. */
  backlog = 0;
  /** Why the state file lags behind the obstacles in force, while it does. */
  saveFailure: string | null = null;
  /** Whether the state file says that there are sensed obstacles too, or is about to. */
  hasScans = false;

  readonly #planner: () => ShapeTaker;
  readonly #note: (event: Event) => void;
  readonly #mapInService: () => DrawnMap | undefined;
  readonly #fitter: ObstacleFitter;
  readonly #slowEdits = new SlowEdits();
  #obstacles = new ObstacleSet();
  /** Of the obstacles' coordinates. */
  #georeference: Georeference | null = null;
  #map!: PlacedMap;
  /** Expired obstacles whose removal was refused. */
  #overdue = new Set<string>();
  #file: StateFile | null = null;
  /** The planner's latest revision, which scans raise too, and what that was at the last save. */
  #heardRevision = 0;
  #revisionAtSave = 0;
  #scansNoted: Promise<void> = Promise.resolve();
  #queue: Promise<unknown> = Promise.resolve();
  #expiryTimer: ReturnType<typeof setTimeout> | undefined;
  #saveTimer: ReturnType<typeof setTimeout> | undefined;

  /** `planner` throws while there is none. */
  constructor(
    planner: () => ShapeTaker,
    note: (event: Event) => void,
    mapInService: () => DrawnMap | undefined = () => undefined,
  ) {
    this.#mapInService = mapInService;
    this.#planner = planner;
    this.#note = note;
    this.#fitter = new ObstacleFitter(note);
  }

  get count(): number {
    return this.#obstacles.size;
  }

  /** How many boxes stand in for obstacles that do not fit. */
  get coverCount(): number {
    return this.#fitter.coverCount;
  }

  get revision(): number {
    return Math.max(this.#obstacles.revision, this.#heardRevision);
  }

  /** Whether the zones were cut to a map that does not cover this one, or may not because they have yet to move to it. */
  hasOutdatedZones({ bounds, georeference }: PlacedMap): boolean {
    const extent = this.#obstacles.shapeOf(ZONE_EXTENT_ID);
    return !!extent && !(isSamePlace(this.#georeference, georeference) && coversMap(extent, bounds));
  }

  list(): ObstacleList {
    return this.#current.list(performance.now());
  }

  noteRevision(revision: number): void {
    this.#heardRevision = Math.max(revision, this.#heardRevision);
    if (!this.hasScans || revision < this.#revisionAtSave + REVISIONS_AHEAD / 2) return;
    this.#revisionAtSave = revision;
    this.#inTurn(() => this.#save());
  }

  /** Resolves once the state file says whether there are sensed obstacles, or could not be written. */
  noteScans(hasScans: boolean): Promise<void> {
    if (hasScans === this.hasScans || !this.#file) return this.#scansNoted;
    this.hasScans = hasScans;
    return this.#scansNoted = this.#inTurn(() => this.#save());
  }

  async open(path: string): Promise<void> {
    const state = await StateFile.open(path);
    ({ file: this.#file, obstacles: this.#obstacles, georeference: this.#georeference } = state);
    this.hasScans = !!state.hasScans;
  }

  /**
   * Gives a new planner every obstacle. `onRestored` runs before the next edit.
   *
   * @throws CellpathError `no_georeference`. The state file is then as it was.
   */
  restore(planner: ShapeTaker, map: PlacedMap, onRestored: () => void): Promise<void> {
    return this.#inTurn(async () => {
      const placed = this.#placedIn(map, WAYS_TO_START);
      this.#adopt(await this.#fitter.start(planner, placed), map);
      onRestored();
      await this.#save();
    });
  }

  /**
   * Starts a change to a map with another georeference.
   *
   * @throws CellpathError `no_georeference`.
   */
  beginMove(map: PlacedMap): Promise<Move> {
    return new Promise((resolve, reject) => {
      this.#inTurn(async () => {
        const placed = this.#placedIn(map, "Or remove the obstacles first.");
        if (!await new Promise((end) => resolve({ whole: placed.whole, end }))) return;
        this.#fitter.forgetCovers();
        this.#adopt(placed, map);
        await this.#save();
      }).catch(reject);
    });
  }

  /**
   * Gives the new revision. With `required`, that id must be there.
   *
   * @throws CellpathError `file_error` for an edit that is in force but not saved. After any other, nothing has changed.
   */
  edit(checked: ObstacleEdit, required?: string): Promise<number> {
    const edit = compacted(checked), sentFor = this.#georeference;
    if (!this.#slowEdits.conflictsWith(edit) && !this.#slowChange(edit)) return this.#edit(edit, sentFor, required);
    this.backlog++;
    return this.#slowEdits.add(edit, async () => {
      await this.#drawAhead(edit, sentFor).finally(() => this.backlog--);
      return await this.#edit(edit, sentFor, required);
    });
  }

  /** Null too for an edit that is over a limit, since refusing that takes no time. */
  #slowChange(edit: ObstacleEdit): ShapeChange | null {
    const map = this.#mapInService();
    if (!map || !isSlowToDraw(edit.set ?? [], map)) return null;
    try {
      const { change } = this.#obstacles.edited(edit, performance.now());
      return change && isSlowToDraw(change.add.map(([, shape]) => shape), map) ? change : null;
    } catch {
      return null;
    }
  }

  async #drawAhead(edit: ObstacleEdit, sentFor: Georeference | null): Promise<void> {
    // An edit that came earlier may make the room that this one needs.
    await this.#queue;
    const change = isSamePlace(sentFor, this.#georeference) && this.#slowChange(edit);
    if (change) await this.#planner().drawAhead(change);
  }

  #edit(edit: ObstacleEdit, sentFor: Georeference | null, required?: string): Promise<number> {
    return this.#inTurn(async () => {
      if (required !== undefined && !this.#obstacles.has(required)) {
        throw new CellpathError(
          "not_found",
          `There is no obstacle ${quote(required)}. It may have expired. GET /v1/obstacles lists them.`,
        );
      }
      const hasMoved = sentFor && !isSamePlace(sentFor, this.#georeference);
      await this.#apply(hasMoved ? { ...edit, set: movedObstacles(edit.set ?? [], sentFor, this.#map) } : edit);
      if (this.saveFailure === null) return this.revision;
      throw new CellpathError(
        "file_error",
        `${this.saveFailure} The edit is in force, but a restart would lose it until the file can be written.`,
      );
    });
  }

  /** Waits for the running edits, saves what remains of the lifetimes, and lets go of the state file. */
  async close(): Promise<void> {
    await this.#slowEdits.drained;
    await this.#inTurn(async () => {
      if (this.saveFailure !== null || this.#obstacles.nextExpiry < Infinity) await this.#save();
      clearTimeout(this.#expiryTimer);
      clearTimeout(this.#saveTimer);
      this.#file?.close();
      this.#file = null;
    });
  }

  get #current(): ObstacleSet {
    return this.#obstacles.numbered(this.revision);
  }

  /** Obstacles that had no place on Earth keep their coordinates. Expired ones are not moved, and so refuse no map. */
  #placedIn(map: PlacedMap, remedy: string): ObstacleSet {
    const from = this.#georeference, now = performance.now();
    if (!from || this.count === 0 || isSamePlace(from, map.georeference)) return this.#current;
    const alive = this.#current.withoutExpired(now);
    try {
      return alive.reshaped(compacted(movedObstacles(alive.list(now).obstacles, from, map)));
    } catch (error) {
      throw error instanceof CellpathError ? new CellpathError(error.code, `${error.message} ${remedy}`) : error;
    }
  }

  #adopt(obstacles: ObstacleSet, map: PlacedMap): void {
    const dropped = this.#obstacles.expired(performance.now()).remove.filter((id) => !obstacles.has(id));
    if (dropped.length > 0) {
      this.#note({ event: "obstacles_expired", message: `These lifetimes had ended: ${dropped.join(", ")}.` });
    }
    if (this.#georeference && obstacles.size > 0 && !isSamePlace(this.#georeference, map.georeference)) {
      const message = "The graph has another georeference. The obstacles keep their places on Earth.";
      this.#note({ event: "obstacles_moved", message });
    }
    this.#obstacles = obstacles;
    this.#map = map;
    this.#georeference = map.georeference;
    this.#watchExpiry(0);
  }

  /** A renewal needs no planner, so it succeeds while one is being replaced. */
  async #apply(edit: ObstacleEdit): Promise<void> {
    const { next, change } = this.#current.edited(edit, performance.now());
    if (change) await this.#fitter.change(this.#planner(), change, next);
    this.#obstacles = next;
    this.#watchExpiry(0);
    await this.#save();
  }

  /** Never rejects: it notes a failure, and tries again until the disk allows. */
  async #save(): Promise<void> {
    clearTimeout(this.#saveTimer);
    try {
      const hasScans = this.hasScans || undefined;
      this.#revisionAtSave = this.revision;
      const obstacles = this.#obstacles.numbered(this.revision + (hasScans ? REVISIONS_AHEAD : 0));
      await this.#file?.save({ obstacles, georeference: this.#georeference, hasScans });
      if (this.saveFailure !== null) this.#note({ event: "state_saved", message: "The state file is up to date." });
      this.saveFailure = null;
    } catch (error) {
      const { message } = error as Error;
      if (this.saveFailure === null) this.#note({ event: "state_save_failed", message });
      this.saveFailure = message;
      this.#saveTimer = setTimeout(() => this.#inTurn(() => this.#save()), SAVE_RETRY_MS);
    }
  }

  /** Obstacles that cannot go are tried apart from those that expire after them, or they would keep those too. */
  #expire(): Promise<void> {
    return this.#inTurn(async () => {
      const expired = this.#obstacles.expired(performance.now()).remove;
      const fresh = expired.filter((id) => !this.#overdue.has(id));
      try {
        await this.#apply({ remove: fresh.length > 0 ? fresh : expired });
        this.#overdue = new Set(expired.filter((id) => this.#obstacles.has(id)));
      } catch (error) {
        if ((error as CellpathError).code === "too_large") this.#overdue = new Set(expired);
        throw error;
      }
    });
  }

  #watchExpiry(leastMs: number): void {
    clearTimeout(this.#expiryTimer);
    const waitMs = Math.ceil(this.#obstacles.nextExpiry - performance.now());
    if (waitMs === Infinity) return;
    const expire = (): void => {
      if (this.#obstacles.nextExpiry > performance.now()) this.#watchExpiry(1);
      else this.#expire().catch(() => this.#watchExpiry(RETRY_MS));
    };
    this.#expiryTimer = setTimeout(expire, Math.min(Math.max(waitMs, leastMs), LONGEST_WAIT_MS));
  }

  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    this.backlog++;
    const done = this.#queue.then(work).finally(() => this.backlog--);
    this.#queue = done.catch(() => {});
    return done;
  }
}
