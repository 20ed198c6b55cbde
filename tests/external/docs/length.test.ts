import assert from "node:assert/strict";
import { MANUAL } from "./pages.ts";

const MOST_WORDS = 14_000;

Deno.test("the manual is short, with words counted as wc -w does", () => {
  const words = MANUAL.flatMap(({ text }) => text.match(/\S+/g)).length;
  assert.ok(MANUAL.length > 1);
  assert.ok(words <= MOST_WORDS, `The README and docs/*.md have ${words} words, and may have ${MOST_WORDS}.`);
});
