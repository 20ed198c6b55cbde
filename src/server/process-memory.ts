// Keeps the process from holding memory that it has no use for. docs/internals/memory.md has what each step saves.
import { type CLibrary, openCLibrary, readOwnFile } from "./c-library.ts";
import { findCodePages, type Pages } from "./code-pages.ts";

// From malloc.h, sys/mman.h and signal.h. They are the same on x86-64 and arm64.
const M_MMAP_THRESHOLD = -3, M_ARENA_MAX = -8;
const MADV_DONTNEED = 4;
const SIGHUP = 1, SIG_IGN = 1n;

/** A block this large gets pages of its own, which are backed only once touched, and go back as soon as it is freed. */
const LARGE_BLOCK_BYTES = 2 ** 16;

/** V8 then lets less garbage pile up. A flag that set a heap's size would override the caps on the workers. */
const SMALL_HEAPS = "--optimize-for-size";
const V8_FLAGS = "DENO_V8_FLAGS", NO_CODE_CACHE = "--no-code-cache";

let tuned: { readonly libc: CLibrary; readonly codePages: readonly Pages[] } | undefined;

/** Only a bundled module has no address of its own. The source takes more, even with every step. */
let isEveryStepTaken = import.meta.url === undefined;

/**
 * For a process that is the service's alone, before it does anything else: it may start again. This needs glibc, and
 * Deno's permission to call it. A confined process then gives that up, so that no later code can load a library.
 */
export function tuneProcess(): void {
  const libc = isGranted({ name: "ffi" }) ? openCLibrary() : null;
  if (libc && !hasSmallHeaps()) restartWithSmallHeaps(libc);
  if (!mayDoAnything()) Deno.permissions.revokeSync({ name: "ffi" });
  const codePages = libc ? findCodePages(libc) : [];
  isEveryStepTaken &&= codePages.length > 0 && hasSmallHeaps();
  if (!libc) return;
  libc.mallopt(M_MMAP_THRESHOLD, LARGE_BLOCK_BYTES);
  // Or each thread would keep an arena as large as its own peak.
  libc.mallopt(M_ARENA_MAX, 1);
  tuned = { libc, codePages };
}

/** Whether every step was taken. A bundled command that serves nothing speaks for a service in which it was. */
export function isFullyTuned(): boolean {
  return isEveryStepTaken;
}

/** Gives the C library's free blocks back to the system. */
export function trimHeap(): void {
  tuned?.libc.malloc_trim(0n);
}

/**
 * Lets go of Deno's code and constants, many of which serve only to start a thread. Those that are still in use come
 * back from the system's file cache when they are next touched.
 */
export function shedStartUpPages(): void {
  trimHeap();
  for (const { start, bytes } of tuned?.codePages ?? []) tuned!.libc.madvise(start, bytes, MADV_DONTNEED);
}

/** The packed program's launcher sets the flag, and names itself. */
function hasSmallHeaps(): boolean {
  return readVariable("CELLPATH_LAUNCHER") !== "" || readVariable(V8_FLAGS).includes(SMALL_HEAPS);
}

/** V8 takes flags only as it starts. The process keeps its id, its arguments and its streams. Returns only if it fails. */
function restartWithSmallHeaps(libc: CLibrary): void {
  if (!mayDoAnything()) return;
  const [name, ...args] = readOwnFile(libc, "cmdline").split("\0").slice(0, -1);
  if (name === undefined) return;
  // The cache is a database, which takes more memory than it saves time.
  if (args[0] === "run" && !args.includes(NO_CODE_CACHE)) args.splice(1, 0, NO_CODE_CACHE);
  // The program's path and then its arguments, each ended by a zero, and a list of the arguments' addresses.
  const text = new TextEncoder().encode([Deno.execPath(), name, ...args, ""].join("\0"));
  const address = Deno.UnsafePointer.value(Deno.UnsafePointer.of(text));
  const starts = [...text.keys()].filter((at) => text[at - 1] === 0).map((at) => address + BigInt(at));
  const flags = readVariable(V8_FLAGS);
  Deno.env.set(V8_FLAGS, flags ? `${SMALL_HEAPS},${flags}` : SMALL_HEAPS);
  // A request to reload would end the process while it starts. It has yet to read the graph, so none is needed.
  libc.signal(SIGHUP, SIG_IGN);
  libc.execv(text, BigUint64Array.of(...starts, 0n));
  Deno.env.set(V8_FLAGS, flags);
}

function readVariable(variable: string): string {
  return isGranted({ name: "env", variable }) && Deno.env.get(variable) || "";
}

/** Only then does Deno open files under /proc and /dev, such as a graph in shared memory. */
function mayDoAnything(): boolean {
  return (["read", "write", "net", "env", "run", "sys", "ffi", "import"] as const).every((name) => isGranted({ name }));
}

function isGranted(permission: Deno.PermissionDescriptor): boolean {
  const { state, partial } = Deno.permissions.querySync(permission);
  return state === "granted" && !partial;
}
