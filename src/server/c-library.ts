// The few functions of glibc that keep the service small. It works without them, in more memory.

/** What the running program has loaded already. By a name, Deno might load a file from the working folder. */
const THIS_PROGRAM = "";

/** Addresses go as integers, since Deno's pointers would need the permission at each use. */
const SYMBOLS = {
  close: { parameters: ["i32"], result: "i32" },
  execv: { parameters: ["buffer", "buffer"], result: "i32" },
  getauxval: { parameters: ["usize"], result: "usize" },
  madvise: { parameters: ["usize", "usize", "i32"], result: "i32" },
  malloc_trim: { parameters: ["usize"], result: "i32" },
  mallopt: { parameters: ["i32", "i32"], result: "i32" },
  memcpy: { parameters: ["buffer", "usize", "usize"], result: "usize" },
  open: { parameters: ["buffer", "i32"], result: "i32" },
  read: { parameters: ["i32", "buffer", "usize"], result: "isize" },
  signal: { parameters: ["i32", "usize"], result: "usize" },
} as const;

export type CLibrary = Deno.DynamicLibrary<typeof SYMBOLS>["symbols"];

const O_RDONLY = 0;

/** Null on any system but Linux with glibc. It needs Deno's permission for FFI. */
export function openCLibrary(): CLibrary | null {
  if (Deno.build.os !== "linux") return null;
  try {
    return Deno.dlopen(THIS_PROGRAM, SYMBOLS).symbols;
  } catch {
    return null;
  }
}

/** A file of /proc/self, which Deno itself opens only with every permission. Empty unless it can be read whole. */
export function readOwnFile(libc: CLibrary, name: "cmdline" | "maps" | "smaps"): string {
  const file = libc.open(new TextEncoder().encode(`/proc/self/${name}\0`), O_RDONLY);
  if (file < 0) return "";
  const chunk = new Uint8Array(2 ** 14), decoder = new TextDecoder();
  let text = "", count: number;
  while ((count = Number(libc.read(file, chunk, BigInt(chunk.length)))) > 0) {
    text += decoder.decode(chunk.subarray(0, count), { stream: true });
  }
  libc.close(file);
  return count === 0 ? text : "";
}
