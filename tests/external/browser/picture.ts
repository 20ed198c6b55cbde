// Writes the README's picture: runs the README's own commands up to `cellpath view`, and photographs the page as it opens.
import assert from "node:assert/strict";
import { loadGraph } from "../../../mod.ts";
import { FROM_BUNDLE, ROOT, run } from "../../../tasks/program.ts";
import { launchBrowser, openPage, viewGraph } from "./browser.ts";

const PICTURE = `${ROOT}docs/images/viewer.png`, MAX_BYTES = 200_000;

const [, example] = /^```sh\n(.*?)^```/ms.exec(await Deno.readTextFile(`${ROOT}README.md`));
const commands = [...example.matchAll(/^cellpath ([^#&\n]+)/gm)]
  .map(([, words]) => words.trim().split(/\s+/));
const viewAt = commands.findIndex(([name]) => name === "view");
assert.ok(viewAt >= 0, "The README's first example has no `cellpath view`.");

const folder = await Deno.makeTempDir({ prefix: "cellpath-picture-" }), [, graphFile] = commands[viewAt];
try {
  Deno.chdir(folder);
  for (const words of commands.slice(0, viewAt)) await run(FROM_BUNDLE, ...words);
  await using viewer = await viewGraph(await loadGraph(graphFile), { name: graphFile });
  await using browser = await launchBrowser();
  const page = await openPage(browser, viewer.url, { width: 1280, height: 690 }), picture = await page.screenshot();
  assert.deepEqual(page.faults, []);
  assert.ok(picture.length <= MAX_BYTES, `The picture has ${picture.length} bytes.`);
  await Deno.writeFile(PICTURE, picture);
  console.log(`${PICTURE}: ${picture.length} bytes`);
} finally {
  Deno.chdir(ROOT);
  await Deno.remove(folder, { recursive: true });
}
