// Finds the pages that the process can let go of, because the system would read the same bytes back from Deno's file.
import { type CLibrary, readOwnFile } from "./c-library.ts";

// From sys/auxv.h and elf.h. They are the same on x86-64 and arm64.
const AT_PHDR = 3n, AT_PHNUM = 5n, AT_PAGESZ = 6n;
const PROGRAM_HEADER_BYTES = 56, PT_LOAD = 1, PT_PHDR = 6, PF_W = 2;

/** A mapping's first line in `maps` or `smaps`, with its addresses and inode, and any lines of figures after it. */
const MAPPING = /^([\da-f]+)-([\da-f]+) \S+ \S+ \S+ (\d+).*((?:\n[A-Z].*)*)/gm;

/** A page of a file counts as anonymous once it has been written. */
const WRITTEN_PAGES = /^(Anonymous|Swap): +[1-9]/m;

export interface Pages {
  readonly start: bigint;
  readonly bytes: bigint;
}

/** Some boards' kernels have no `smaps`. Their `maps` still tells what comes from a file. */
export function findCodePages(libc: CLibrary): Pages[] {
  const mappings = readOwnFile(libc, "smaps") || readOwnFile(libc, "maps");
  return findReadOnlySegments(libc).filter((pages) => isAsInFile(pages, mappings));
}

/** Not so if the executable was compressed and has unpacked itself, or if a loader or a debugger has patched it. */
export function isAsInFile({ start, bytes }: Pages, mappings: string): boolean {
  let next = start;
  for (const [, from, to, inode, figures] of mappings.matchAll(MAPPING)) {
    const end = BigInt(`0x${to}`);
    if (end <= next) continue;
    if (BigInt(`0x${from}`) > next || inode === "0" || WRITTEN_PAGES.test(figures)) return false;
    if ((next = end) >= start + bytes) return true;
  }
  return false;
}

/** Only their whole pages, since the first and the last may be shared with data. */
function findReadOnlySegments(libc: CLibrary): Pages[] {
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
