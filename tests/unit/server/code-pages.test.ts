import assert from "node:assert/strict";
import { openCLibrary } from "../../../src/server/c-library.ts";
import { findCodePages, isAsInFile } from "../../../src/server/code-pages.ts";

const mapping = (range, inode, { anonymous = 0, swap = 0 } = {}) =>
  `${range} r-xp 00000000 08:01 ${inode}   ${inode ? "/opt/my deno" : ""}\nRss:  8 kB\n` +
  `Anonymous:   ${anonymous} kB\nSwap:   ${swap} kB\nVmFlags: rd ex\n`;

Deno.test("pages are let go of only if all of them come from a file, and none was written", () => {
  const holds = (...mappings) => isAsInFile({ start: 0xa000n, bytes: 0x4000n }, mappings.join(""));
  const [before, after] = [mapping("1000-a000", 0), mapping("e000-f000", 7, { anonymous: 4 })];
  const first = mapping("a000-c000", 7);
  assert.ok(holds(before, first, mapping("c000-e000", 7), after));
  assert.ok(holds("9000-f000 r-xp 00000000 08:01 7   /deno\n"));
  assert.ok(!holds(before, first, mapping("c000-e000", 0), after));
  assert.ok(!holds(before, first, mapping("c000-e000", 7, { anonymous: 4 }), after));
  assert.ok(!holds(before, first, mapping("c000-e000", 7, { swap: 4 }), after));
  assert.ok(!holds(before, first, mapping("d000-e000", 7), after));
  assert.ok(!holds(before, first));
  assert.ok(!holds(""));
});

const libc = openCLibrary();

Deno.test("Deno's code is found, and the kernel lists none of it as writable", { ignore: !libc }, () => {
  const found = findCodePages(libc);
  assert.ok(found.reduce((sum, { bytes }) => sum + Number(bytes), 0) > 2 ** 25);
  for (const [, from, to] of Deno.readTextFileSync("/proc/self/maps").matchAll(/^(\w+)-(\w+) .w/gm)) {
    assert.ok(found.every(({ start, bytes }) => start >= BigInt(`0x${to}`) || start + bytes <= BigInt(`0x${from}`)));
  }
});
