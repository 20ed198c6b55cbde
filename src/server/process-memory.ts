// Keeps the process from holding memory that it has no use for. docs/internals/memory.md has what each step saves.

/** What the running program has loaded already. By a name, Deno might load a file from the working folder. */
const THIS_PROGRAM = "";

/** Addresses go as integers, since Deno's pointers would need the permission at each use. */
const SYMBOLS = {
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

interface Pages {
  readonly start: bigint;
  readonly bytes: bigint;
}

/** Null if `tuneProcess` has failed. */
let tuned: { readonly libc: CLibrary; readonly codePages: readonly Pages[] } | null | undefined;

/** For a process that is the service's alone. It does nothing without glibc, or without Deno's permission to call it. */
export function tuneProcess(): void {
  const libc = openCLibrary();
  libc?.mallopt(M_MMAP_THRESHOLD, LARGE_BLOCK_BYTES);
  // Or each thread would keep an arena as large as its own peak.
  libc?.mallopt(M_ARENA_MAX, 1);
  tuned = libc && { libc, codePages: findCodePages(libc) };
}

export function hasTuningFailed(): boolean {
  return tuned === null;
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

/** Gives the permission up, so that no later code can load a library. */
function openCLibrary(): CLibrary | null {
  if (Deno.build.os !== "linux" || Deno.permissions.querySync({ name: "ffi" }).state !== "granted") return null;
  try {
    return Deno.dlopen(THIS_PROGRAM, SYMBOLS).symbols;
  } catch {
    return null;
  } finally {
    Deno.permissions.revokeSync({ name: "ffi" });
  }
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
