import * as v from "../deps/valibot.ts";
import { type Obstacle, parseEdit } from "../planning/live/keep-out.ts";
import { ObstacleSet } from "../planning/live/obstacle-set.ts";
import { CellpathError, quotePath } from "../support/errors.ts";
import { fileError, readWholeFile, removeLeftovers, writeFileAtomically } from "../support/files.ts";
import { sha256Of } from "../support/sha256.ts";
import { compacted } from "./memory-budget.ts";

/** The format that this release writes, and the newest that it reads. docs/file-formats.md describes it. */
const VERSION = 1, FORMAT_NAME = "cellpath-obstacles";

/** The most obstacles with the longest numbers take under 2 MB. */
const MAX_BYTES = 4 * 2 ** 20;

const whole = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const Envelope = v.object({
  format: v.literal(FORMAT_NAME),
  version: whole,
  sha256: v.optional(v.unknown()),
  state: v.optional(v.unknown()),
});
const State = v.object({ revision: whole, savedAt: whole, obstacles: v.unknown() });

/** Keeps the obstacles on disk. A lock stops a second service from writing over them. */
export class StateFile {
  readonly #path: string;
  readonly #lock: Deno.FsFile;

  private constructor(path: string, lock: Deno.FsFile) {
    this.#path = path;
    this.#lock = lock;
  }

  /**
   * Reads the file, or makes it if there is none.
   *
   * @throws CellpathError `file_error`, `too_large` or `invalid_state`. The file is then as it was.
   */
  static async open(path: string): Promise<{ file: StateFile; obstacles: ObstacleSet }> {
    const file = new StateFile(path, await takeLock(path));
    try {
      const isNew = await Deno.lstat(path).then(() => false, (error) => error instanceof Deno.errors.NotFound);
      const obstacles = isNew
        ? new ObstacleSet()
        : decodeState(await readWholeFile(path, MAX_BYTES), path, performance.now(), Date.now());
      await removeLeftovers(path);
      // Better to learn now than in flight that it cannot be written.
      await file.save(obstacles);
      return { file, obstacles };
    } catch (error) {
      file.close();
      throw error;
    }
  }

  /** Resolves once the obstacles would survive a power cut. */
  save(obstacles: ObstacleSet): Promise<void> {
    return writeFileAtomically(this.#path, encodeState(obstacles, performance.now(), Date.now()));
  }

  close(): void {
    this.#lock.close();
  }
}

/** `now` is on the steady clock of the lifetimes, and `date` is in milliseconds since 1970. */
export function encodeState(obstacles: ObstacleSet, now: number, date: number): Uint8Array {
  const state = JSON.stringify({ savedAt: date, ...obstacles.list(now) });
  const head = JSON.stringify({ format: FORMAT_NAME, version: VERSION, sha256: digest(state) });
  return new TextEncoder().encode(`${head.slice(0, -1)},"state":${state}}\n`);
}

/** @throws CellpathError `invalid_state`. */
export function decodeState(bytes: Uint8Array, path: string, now: number, date: number): ObstacleSet {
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
  if (!v.is(State, json.state)) throw damaged("a part of it is missing");
  try {
    // A board with no clock battery may wake up in the past. Its obstacles then last too long, which is the safe side.
    const passedMs = Math.max(date - json.state.savedAt, 0), { set = [] } = parseEdit({ set: json.state.obstacles });
    const alive = set.filter(({ ttlMs = Infinity }) => ttlMs > passedMs)
      .map((one): Obstacle => one.ttlMs ? { ...one, ttlMs: one.ttlMs - passedMs } : one);
    return new ObstacleSet().edited({ set: compacted(alive) }, now).next.numbered(
      json.state.revision + (alive.length < set.length ? 1 : 0),
    );
  } catch (error) {
    throw damaged((error as Error).message.replace(/\.$/, ""));
  }
}

function digest(text: string): string {
  return sha256Of(text).toHex();
}

/** On a file of its own, since each save replaces the state file. The system lifts it when the process ends. */
async function takeLock(path: string): Promise<Deno.FsFile> {
  const lock = await Deno.open(`${path}.lock`, { write: true, create: true })
    .catch((error) => Promise.reject(fileError("write", path, error)));
  if (await lock.tryLock(true)) return lock;
  lock.close();
  throw new CellpathError(
    "file_error",
    `Another cellpath is using ${quotePath(path)}. Stop it, or name another with --state.`,
  );
}
