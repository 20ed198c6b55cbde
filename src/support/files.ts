import { CellpathError, quotePath } from "./errors.ts";

/** Turns the system's error about a file into one that says what to do. */
export function fileError(action: "read" | "write", path: string, error: unknown): CellpathError {
  if (error instanceof CellpathError) return error;
  return new CellpathError("file_error", `Cannot ${action} ${quotePath(path)}: ${explain(action, error)}`);
}

function explain(action: "read" | "write", error: unknown): string {
  const { NotFound, PermissionDenied, NotCapable, IsADirectory, NotADirectory } = Deno.errors;
  if (error instanceof NotFound || error instanceof NotADirectory) {
    return action === "read" ? "there is no such file. Check the path." : "its folder does not exist. Create it first.";
  }
  if (error instanceof PermissionDenied) return "permission denied. Check its owner and mode.";
  if (error instanceof NotCapable) return `Deno may not ${action} it. Run with --allow-${action}.`;
  if (error instanceof IsADirectory) return "it is a folder. Name a file.";
  const reason = error instanceof Error ? error.message.replace(/ \(os error.*/s, "") : String(error);
  return `${reason}. Check the path and the disk.`;
}

/** In bytes. A pipe or a device is refused: it has no size to check and may never end. */
export async function sizeOfFile(path: string): Promise<number> {
  const { size, isFile } = await Deno.stat(path);
  if (isFile) return size;
  throw new CellpathError("file_error", `Cannot read ${quotePath(path)}: it is not a file. Name a file.`);
}

/**
 * Reads a whole regular file.
 *
 * @throws CellpathError `file_error`, or `too_large` before reading a file of more than `maxBytes`.
 */
export async function readWholeFile(
  path: string,
  maxBytes: number,
  remedy: string = "Use a smaller one.",
): Promise<Uint8Array<ArrayBuffer>> {
  try {
    const size = await sizeOfFile(path);
    if (size > maxBytes) {
      const [actual, limit] = [size, maxBytes].map((bytes) => Math.ceil(bytes / 2 ** 20));
      throw new CellpathError(
        "too_large",
        `${quotePath(path)} is ${actual} MB, over the limit of ${limit} MB. ${remedy}`,
      );
    }
    // An asynchronous read allocates on a pool thread, and the C library keeps that memory for each such thread.
    return Deno.readFileSync(path);
  } catch (error) {
    throw fileError("read", path, error);
  }
}

/** Writes a file so that a crash or a power cut leaves either the old contents or the new, never a part. */
export async function writeFileAtomically(path: string, bytes: Uint8Array): Promise<void> {
  let temporary: string | undefined;
  try {
    const target = await resolveTarget(path);
    temporary = `${target}.${crypto.randomUUID().slice(0, 8)}.tmp`;
    {
      using file = await Deno.open(temporary, { write: true, createNew: true });
      for (let done = 0; done < bytes.length;) done += await file.write(bytes.subarray(done));
      await file.sync();
    }
    await Deno.rename(temporary, target);
    await syncFolderOf(target);
  } catch (error) {
    if (temporary) await Deno.remove(temporary).catch(() => {});
    throw fileError("write", path, error);
  }
}

/** Removes what writes to a path left behind when their process was killed. No write to it may be under way. */
export async function removeLeftovers(path: string): Promise<void> {
  const [, folder, name] = /^(.*?)([^/\\]*)$/s.exec(await resolveTarget(path))!;
  try {
    for await (const entry of Deno.readDir(folder || ".")) {
      const isLeftover = entry.name.startsWith(name) && /^\.[\da-f]{8}\.tmp$/.test(entry.name.slice(name.length));
      if (isLeftover) await Deno.remove(folder + entry.name);
    }
  } catch {
    // They only take up space.
  }
}

/** Follows a link, and refuses a device or a pipe: renaming would replace either instead of writing to it. */
async function resolveTarget(path: string): Promise<string> {
  const existing = await Deno.stat(path).catch(() => null);
  if (!existing) return path;
  if (existing.isFile) return await Deno.realPath(path);
  throw new CellpathError("file_error", `Cannot write ${quotePath(path)}: it is not a regular file. Name a file.`);
}

async function syncFolderOf(path: string): Promise<void> {
  try {
    using folder = await Deno.open(path.replace(/[^/\\]*$/, "") || ".");
    await folder.sync();
  } catch {
    // Some systems cannot open or sync a folder. The rename is atomic there all the same.
  }
}
