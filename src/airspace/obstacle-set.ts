import { clamp } from "../geometry/point.ts";
import { CellpathError } from "../support/errors.ts";
import type { FrameName } from "../frames/frame.ts";
import { MAX_OBSTACLES, MAX_TTL_MS, type Obstacle, type ObstacleEdit, type Shape } from "./keep-out.ts";

/** Of all prisms together. It bounds the memory that the obstacles' descriptions take. */
export const MAX_TOTAL_CORNERS = 10_000;

/** The obstacles in force. `ttlMs` is what remains of a lifetime. */
export interface ObstacleList {
  /** Rises whenever a shape is added, changed or removed. */
  readonly revision: number;
  readonly obstacles: Obstacle[];
  /** If the request named one. */
  readonly frame?: FrameName;
}

/** What the cells must follow: remove these ids, if they are there, and then add these shapes. */
export interface ShapeChange {
  readonly revision: number;
  readonly remove: readonly string[];
  readonly add: readonly (readonly [id: string, shape: Shape])[];
}

interface Entry {
  readonly shape: Shape;
  readonly expiry: number;
}

/** The obstacles by id, with their lifetimes. It is never changed, so a refused edit leaves nothing to undo. */
export class ObstacleSet {
  readonly revision: number;
  readonly #entries: ReadonlyMap<string, Entry>;

  constructor(revision = 0, entries: ReadonlyMap<string, Entry> = new Map()) {
    this.revision = revision;
    this.#entries = entries;
  }

  get size(): number {
    return this.#entries.size;
  }

  /** When the next lifetime ends. Like every time here it is in milliseconds, on the caller's steady clock. */
  get nextExpiry(): number {
    let next = Infinity;
    for (const { expiry } of this.#entries.values()) next = Math.min(next, expiry);
    return next;
  }

  /** The change that leads to this set from an empty one. */
  get whole(): ShapeChange {
    return { revision: this.revision, remove: [], add: [...this.#entries].map(([id, { shape }]) => [id, shape]) };
  }

  has(id: string): boolean {
    return this.#entries.has(id);
  }

  shapeOf(id: string): Shape | undefined {
    return this.#entries.get(id)?.shape;
  }

  list(now: number): ObstacleList {
    const obstacles = [...this.#entries].map(([id, { shape, expiry }]): Obstacle =>
      expiry === Infinity ? { id, ...shape } : { id, ...shape, ttlMs: clamp(Math.ceil(expiry - now), 1, MAX_TTL_MS) }
    );
    return { revision: this.revision, obstacles };
  }

  /** The edit that removes the obstacles whose lifetimes have ended. */
  expired(now: number): { remove: string[] } {
    return { remove: [...this.#entries].filter(([, { expiry }]) => expiry <= now).map(([id]) => id) };
  }

  withoutExpired(now: number): ObstacleSet {
    return this.edited(this.expired(now), now).next;
  }

  /**
   * The set after an edit. Setting a shape that is there already only renews its lifetime, and if no shape changes then
   * `change` is null. Expiry is an edit of its own, so that one that is refused holds up no other.
   *
   * @throws CellpathError `too_large`.
   */
  edited({ set = [], remove = [] }: ObstacleEdit, now: number): { next: ObstacleSet; change: ShapeChange | null } {
    const entries = new Map(this.#entries), removed = remove.filter((id) => entries.delete(id));
    const add: [string, Shape][] = [];
    for (const { id, ttlMs = Infinity, ...shape } of set) {
      const old = entries.get(id);
      if (!old || JSON.stringify(old.shape) !== JSON.stringify(shape)) {
        if (entries.delete(id)) removed.push(id);
        add.push([id, shape]);
      }
      entries.set(id, { shape, expiry: now + ttlMs });
    }
    let corners = 0;
    for (const { shape } of entries.values()) corners += shape.prism?.polygon.length ?? 0;
    if (entries.size > MAX_OBSTACLES) throw tooMany(`${MAX_OBSTACLES} obstacles`);
    if (corners > MAX_TOTAL_CORNERS) throw tooMany(`${MAX_TOTAL_CORNERS} corners of prisms`);
    const change = add.length + removed.length > 0 ? { revision: this.revision + 1, remove: removed, add } : null;
    return { next: new ObstacleSet(change?.revision ?? this.revision, entries), change };
  }

  /** The same ids and lifetimes with other shapes, one for each. */
  reshaped(obstacles: readonly Obstacle[]): ObstacleSet {
    const entries = obstacles.map(({ id, ttlMs: _, ...shape }): [string, Entry] => [
      id,
      { shape, expiry: this.#entries.get(id)!.expiry },
    ]);
    return new ObstacleSet(this.revision + 1, new Map(entries));
  }

  /** The same obstacles under another revision. */
  numbered(revision: number): ObstacleSet {
    return new ObstacleSet(revision, this.#entries);
  }
}

function tooMany(limit: string): CellpathError {
  return new CellpathError("too_large", `That would make more than ${limit}. Nothing was changed. Remove some first.`);
}
