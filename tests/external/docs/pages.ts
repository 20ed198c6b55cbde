import { globSync, readFileSync } from "node:fs";
import { ROOT } from "../../../tasks/program.ts";

const FENCE = /^```(.*)\n([^]*?)^```$/gm;

function read(...patterns) {
  return globSync(patterns, { cwd: ROOT }).sort().map((path) => {
    const text = readFileSync(ROOT + path, "utf8");
    return {
      path,
      text,
      prose: text.replace(FENCE, ""),
      blocks: [...text.matchAll(FENCE)].map(([, info, code]) => ({ info, code })),
    };
  });
}

/** The README, and then the pages for users. Each is `{ path, text, prose, blocks: [{ info, code }] }`. */
export const MANUAL = [...read("README.md"), ...read("docs/*.md")];
export const INTERNALS = read("docs/internals/*.md");
export const PAGES = [...MANUAL, ...INTERNALS, ...read("clients/**/*.md", "examples/**/*.md")];
