import * as v from "../../deps/valibot.ts";
import type { Georeference } from "../../frames/georeference.ts";
import { type Obstacle, parseEdit } from "../../airspace/keep-out.ts";
import { ObstacleSet } from "../../airspace/obstacle-set.ts";
import { CellpathError, quotePath } from "../../support/errors.ts";
import { fileError, readWholeFile, removeLeftovers, writeFileAtomically } from "../../support/files.ts";
import { sha256Of } from "../../support/sha256.ts";
import { type ClockReading, provenDowntime, readClocks } from "./downtime.ts";
import { compacted } from "../memory-budget.ts";

/** The format that this release writes, and the newest that it reads. docs/internals/file-formats.md describes it. */
const VERSION = 2, FORMAT_NAME = "cellpath-obstacles";

/** The most obstacles with the longest numbers take under 2 MB. */
const MAX_BYTES = 4 * 2 ** 20;

const whole = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const Envelope = v.object({
  format: v.literal(FORMAT_NAME),
  version: whole,
  sha256: v.optional(v.unknown()),
  state: v.optional(v.unknown()),
});
const numbers = v.array(v.number());
const GeoreferenceSchema = v.object({
  latitude: v.number(),
  longitude: v.number(),
  altitude: v.number(),
  projection: v.optional(
    v.object({ name: v.string(), anchor: v.tuple([v.number(), v.number()]), east: numbers, north: numbers }),
  ),
});
/** Format 1 has no `uptime` and no `georeference`. */
const StateSchema = v.object({
  revision: whole,
  savedAt: v.number(),
  uptime: v.nullish(whole),
  georeference: v.nullish(GeoreferenceSchema),
  obstacles: v.unknown(),
  hasScans: v.optional(v.boolean()),
});

export interface State {
  /** As read from a file, it includes those whose lifetimes have ended. */
  readonly obstacles: ObstacleSet;
  /** Of the map that their coordinates are in. */
  readonly georeference: Georeference | null;
  /** The service also held sensed obstacles, which are not saved. */
  readonly hasScans?: true;
}

/** Keeps the obstacles on disk. A lock stops a second service from writing over them. */
export class StateFile {
  readonly #path: string;
  /** Null while the lock file is missing and cannot be made. Nothing is written without it. */
  #lock: Deno.FsFile | null = null;

  private constructor(path: string) {
    this.#path = path;
  }

  /**
   * Reads the file, which need not be writable, or makes it if there is none.
   *
   * @throws CellpathError `file_error`, `too_large` or `invalid_state`. The file is then as it was.
   */
  static async open(path: string): Promise<State & { file: StateFile }> {
    const file = new StateFile(path);
    try {
      const lock = await openLock(path).catch(() => null);
      if (lock) await file.#hold(lock);
      if (await Deno.lstat(path).then(() => false, (error) => error instanceof Deno.errors.NotFound)) {
        const state = { obstacles: new ObstacleSet(), georeference: null };
        // Better to learn now than in flight that the path is wrong.
        await file.save(state);
        return { file, ...state };
      }
      const state = decodeState(await readWholeFile(path, MAX_BYTES), path, performance.now(), readClocks());
      if (lock) await removeLeftovers(path);
      return { file, ...state };
    } catch (error) {
      file.close();
      throw error;
    }
  }

  /** Resolves once the obstacles would survive a power cut. @throws CellpathError `file_error`. */
  async save(state: State): Promise<void> {
    if (!this.#lock) await this.#hold(await openLock(this.#path));
    await writeFileAtomically(this.#path, encodeState(state, performance.now(), readClocks()));
  }

  close(): void {
    this.#lock?.close();
  }

  /** The system lifts the lock when the process ends. */
  async #hold(lock: Deno.FsFile): Promise<void> {
    if (await lock.tryLock(true)) return void (this.#lock = lock);
    lock.close();
    throw new CellpathError(
      "file_error",
      `Another cellpath is using ${quotePath(this.#path)}. Stop it, or name another with --state.`,
    );
  }
}

/** `now` is on the steady clock of the lifetimes. */
export function encodeState(
  { obstacles, georeference, hasScans }: State,
  now: number,
  clocks: ClockReading,
): Uint8Array {
  const state = JSON.stringify({
    savedAt: clocks.date,
    uptime: clocks.uptime,
    georeference,
    ...obstacles.list(now),
    hasScans,
  });
  const head = JSON.stringify({ format: FORMAT_NAME, version: VERSION, sha256: digest(state) });
  return new TextEncoder().encode(`${head.slice(0, -1)},"state":${state}}\n`);
}

/** @throws CellpathError `invalid_state`. */
export function decodeState(bytes: Uint8Array, path: string, now: number, clocks: ClockReading): State {
  const refusal = (problem: string): CellpathError =>
    new CellpathError("invalid_state", `The state file ${quotePath(path)} ${problem}`);
  const damaged = (how: string): CellpathError =>
    refusal(`is damaged: ${how}. Restore it, or move it away to start with no obstacles and send them again.`);
  let json: unknown;
  try {
    json = JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    throw damaged(bytes.length === 0 ? "it is empty" : "it is cut short, or is not JSON");
  }
  if (!v.is(Envelope, json)) {
    throw refusal("is damaged, or does not hold cellpath's obstacles. Name another with --state.");
  }
  if (json.version > VERSION) {
    throw refusal(
      `has format ${json.version}, which is newer than this cellpath reads (${VERSION}). Upgrade cellpath.`,
    );
  }
  if (json.version < 1 || json.sha256 !== digest(JSON.stringify(json.state) ?? "")) {
    throw damaged("its checksum does not match");
  }
  if (!v.is(StateSchema, json.state)) throw damaged("a part of it is missing");
  const { revision, savedAt, uptime = null, georeference = null, obstacles, hasScans } = json.state;
  try {
    const passedMs = provenDowntime({ date: savedAt, uptime }, clocks), { set = [] } = parseEdit({ set: obstacles });
    const aged = set.map((one): Obstacle => one.ttlMs ? { ...one, ttlMs: one.ttlMs - passedMs } : one);
    return {
      obstacles: new ObstacleSet().edited({ set: compacted(aged) }, now).next.numbered(revision),
      georeference,
      ...hasScans && { hasScans },
    };
  } catch (error) {
    throw damaged((error as Error).message.replace(/\.$/, ""));
  }
}

function digest(text: string): string {
  return sha256Of(text).toHex();
}

/** The lock is on a file of its own, since each save replaces the state file. One that is only readable locks too. */
function openLock(path: string): Promise<Deno.FsFile> {
  return Deno.open(`${path}.lock`, { write: true, create: true })
    .catch((error) => Deno.open(`${path}.lock`).catch(() => Promise.reject(fileError("write", path, error))));
}
