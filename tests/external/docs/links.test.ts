import assert from "node:assert/strict";
import { existsSync, globSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { ROOT } from "../../../tasks/program.ts";
import { INTERNALS, MANUAL, PAGES } from "./pages.ts";

const anchorsOf = ({ prose }) =>
  [...prose.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title.toLowerCase().replace(/[^\w\- ]/g, "").replaceAll(" ", "-")
  );

Deno.test("every link leads to a file, and to a heading in it", () => {
  const broken = PAGES.flatMap(({ path, prose }) =>
    [...prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, file, anchor]) => {
      const target = file ? posix.join(posix.dirname(path), file) : path;
      return !existsSync(ROOT + target) ||
        (anchor && !anchorsOf(PAGES.find((page) => page.path === target)).includes(anchor));
    }).map(([link]) => `${path}: ${link}`)
  );
  assert.deepEqual(broken, []);
});

/** The pages that the first of them has no link to. */
function unlisted([index, ...pages]) {
  const from = posix.dirname(index.path);
  return pages.map(({ path }) => path).filter((path) => !index.prose.includes(`](${posix.relative(from, path)})`));
}

Deno.test("the README leads to every page of the manual, and the architecture to every internal one", () => {
  assert.deepEqual(unlisted(MANUAL), []);
  const architecture = INTERNALS.find(({ path }) => path.endsWith("/architecture.md"));
  assert.deepEqual(unlisted([architecture, ...INTERNALS.filter((page) => page !== architecture)]), []);
});

Deno.test("every page that the code names exists", () => {
  const files = globSync("{bin,clients,deploy,examples,src,tasks,tests}/**/*.{ts,js,mjs,py,sh,env,service,toml,yaml}", {
    cwd: ROOT,
  });
  const named = files.flatMap((file) => readFileSync(ROOT + file, "utf8").match(/\bdocs\/[\w/-]+\.md/g) ?? []);
  assert.ok(named.length > 0);
  assert.deepEqual(named.filter((path) => !existsSync(ROOT + path)), []);
});
