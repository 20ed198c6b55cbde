// Keeps the process from holding memory that it has no use for. docs/internals/memory.md has what each step saves.

/** What the running program has loaded already. By a name, Deno might load a file from the working folder. */
const THIS_PROGRAM = "";

/** Addresses go as integers, since Deno's pointers would need the permission at each use. */
const SYMBOLS = {
  execv: { parameters: ["buffer", "buffer"], result: "i32" },
  getauxval: { parameters: ["usize"], result: "usize" },
  madvise: { parameters: ["usize", "usize", "i32"], result: "i32" },
  malloc_trim: { parameters: ["usize"], result: "i32" },
  mallopt: { parameters: ["i32", "i32"], result: "i32" },
  memcpy: { parameters: ["buffer", "usize", "usize"], result: "usize" },
} as const;

type CLibrary = Deno.DynamicLibrary<typeof SYMBOLS>["symbols"];

// From malloc.h, sys/auxv.h, sys/mman.h and elf.h. They are the same on x86-64 and arm64.
const M_MMAP_THRESHOLD = -3, M_ARENA_MAX = -8;
const AT_PHDR = 3n, AT_PHNUM = 5n, AT_PAGESZ = 6n;
const MADV_DONTNEED = 4;
const PROGRAM_HEADER_BYTES = 56, PT_LOAD = 1, PT_PHDR = 6, PF_W = 2;

/** A block this large gets pages of its own, which are backed only once touched, and go back as soon as it is freed. */
const LARGE_BLOCK_BYTES = 2 ** 16;

/** V8 then lets less garbage pile up. A flag that set a heap's size would override the caps on the workers. */
const SMALL_HEAPS = "--optimize-for-size";
const V8_FLAGS = "DENO_V8_FLAGS", NO_CODE_CACHE = "--no-code-cache";

interface Pages {
  readonly start: bigint;
  readonly bytes: bigint;
}

let tuned: { readonly libc: CLibrary; readonly codePages: readonly Pages[] } | undefined;

/** Only a bundled module has no address of its own. The source takes more, whatever is done. */
let isEveryStepTaken = import.meta.url === undefined;

/**
 * For a process that is the service's alone, before it does anything else: it may start again. This needs glibc, and
 * Deno's permission to call it. A confined process then gives that up, so that no later code can load a library.
 */
export function tuneProcess(): void {
  const libc = openCLibrary();
  if (libc && isEveryStepTaken && !hasSmallHeaps()) restartWithSmallHeaps(libc);
  if (!mayDoAnything()) Deno.permissions.revokeSync({ name: "ffi" });
  isEveryStepTaken &&= libc !== null && hasSmallHeaps();
  if (!libc) return;
  libc.mallopt(M_MMAP_THRESHOLD, LARGE_BLOCK_BYTES);
  // Or each thread would keep an arena as large as its own peak.
  libc.mallopt(M_ARENA_MAX, 1);
  tuned = { libc, codePages: findCodePages(libc) };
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

function openCLibrary(): CLibrary | null {
  if (Deno.build.os !== "linux" || !isGranted({ name: "ffi" })) return null;
  try {
    return Deno.dlopen(THIS_PROGRAM, SYMBOLS).symbols;
  } catch {
    return null;
  }
}

/** The packed program's launcher sets the flag, and names itself. */
function hasSmallHeaps(): boolean {
  return readVariable("CELLPATH_LAUNCHER") !== "" || readVariable(V8_FLAGS).includes(SMALL_HEAPS);
}

/** V8 takes flags only as it starts. The process keeps its id, its arguments and its streams. Returns only if it fails. */
function restartWithSmallHeaps(libc: CLibrary): void {
  if (!mayDoAnything()) return;
  const [name, ...args] = Deno.readTextFileSync("/proc/self/cmdline").split("\0").slice(0, -1);
  // The cache is a database, and the bundle gains nothing from it.
  if (args[0] === "run" && !args.includes(NO_CODE_CACHE)) args.splice(1, 0, NO_CODE_CACHE);
  // The program's path and then its arguments, each ended by a zero, and a list of the arguments' addresses.
  const text = new TextEncoder().encode([Deno.execPath(), name, ...args, ""].join("\0"));
  const address = Deno.UnsafePointer.value(Deno.UnsafePointer.of(text));
  const starts = [...text.keys()].filter((at) => text[at - 1] === 0).map((at) => address + BigInt(at));
  const flags = readVariable(V8_FLAGS);
  Deno.env.set(V8_FLAGS, flags ? `${SMALL_HEAPS},${flags}` : SMALL_HEAPS);
  libc.execv(text, BigUint64Array.of(...starts, 0n));
  Deno.env.set(V8_FLAGS, flags);
}

function readVariable(variable: string): string {
  return isGranted({ name: "env", variable }) && Deno.env.get(variable) || "";
}

/** Only then does Deno open files under /proc and /dev, such as its own command line or a graph in shared memory. */
function mayDoAnything(): boolean {
  return (["read", "write", "net", "env", "run", "sys", "ffi", "import"] as const).every((name) => isGranted({ name }));
}

function isGranted(permission: Deno.PermissionDescriptor): boolean {
  const { state, partial } = Deno.permissions.querySync(permission);
  return state === "granted" && !partial;
}

/** The whole pages of the executable's segments that were never writable, and so hold just what its file does. */
function findCodePages(libc: CLibrary): Pages[] {
  const address = libc.getauxval(AT_PHDR), count = Number(libc.getauxval(AT_PHNUM)), page = libc.getauxval(AT_PAGESZ);
  const table = new DataView(new ArrayBuffer(PROGRAM_HEADER_BYTES * count));
  libc.memcpy(table.buffer, address, BigInt(table.byteLength));
  const segments = Array.from({ length: count }, (_, i) => PROGRAM_HEADER_BYTES * i).map((at) => ({
    type: table.getUint32(at, true),
    flags: table.getUint32(at + 4, true),
    offset: table.getBigUint64(at + 16, true),
    bytes: table.getBigUint64(at + 32, true),
  }));
  const own = segments.find(({ type }) => type === PT_PHDR);
  if (!own) return [];
  return segments.filter(({ type, flags }) => type === PT_LOAD && !(flags & PF_W)).map(({ offset, bytes }) => {
    const first = address - own.offset + offset, start = (first + page - 1n) / page * page;
    return { start, bytes: (first + bytes) / page * page - start };
  }).filter(({ bytes }) => bytes > 0n);
}
