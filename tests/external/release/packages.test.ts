import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { VERSION } from "../../../src/support/version.ts";
import { ROOT } from "../../../tasks/program.ts";
import { DENO_VERSION, fileFromPackage } from "../../../tasks/release/deno-packages.ts";
import { SOURCE_PACKAGE } from "../../../tasks/release/source-package.ts";
import { succeed, unpack, VERSION_LINE, withFolder, X64 } from "./support.ts";

const DENO = Deno.execPath(), DIST = `${ROOT}dist`;

async function extractPackage(folder) {
  await succeed(["tar", "-xzf", `${DIST}/${SOURCE_PACKAGE}`, "-C", folder]);
  return `${folder}/cellpath-${VERSION}`;
}

async function assertInstallsAndRunsDemo(project, folder) {
  await succeed([DENO, "task", "install"], { cwd: project, env: { DENO_INSTALL_ROOT: `${folder}/installed` } });
  const cellpath = `${folder}/installed/bin/cellpath`;
  assert.match(await succeed([cellpath, "--version"], { cwd: folder }), VERSION_LINE);
  await succeed([cellpath, "city", "--size", "50", "-o", "city.json"], { cwd: folder });
  assert.match(await succeed([cellpath, "build", "city.json", "-o", "city.cellgraph"], { cwd: folder }), /Cells/);
  assert.match(await succeed([DENO, "task", "demo"], { cwd: project }), /A safe path of/);
}

Deno.test("the source package installs and runs the demo", () =>
  withFolder(async (folder) => await assertInstallsAndRunsDemo(await extractPackage(folder), folder)));

Deno.test("a clone from a git URL installs and runs the demo", () =>
  withFolder(async (folder) => {
    await succeed(["git", "clone", "--quiet", "--depth=1", `file://${ROOT}`, `${folder}/clone`]);
    await assertInstallsAndRunsDemo(`${folder}/clone`, folder);
  }));

Deno.test("the source package holds all that its tasks need", () =>
  withFolder(async (folder) => {
    const project = await extractPackage(folder),
      tracked = (await succeed(["git", "ls-files"], { cwd: ROOT })).trim().split("\n");
    assert.deepEqual(tracked.filter((path) => !/(^|\/)\./.test(path) && !existsSync(`${project}/${path}`)), []);
    const report = await succeed([DENO, "task", "test", "--filter", "older name"], {
      cwd: project,
      env: { NO_COLOR: "1" },
    });
    assert.match(report, /ok \| [1-9]\d* passed \| 0 failed/);
  }));

Deno.test("another Deno project imports mod.ts with its types, plans and serves", () =>
  withFolder(async (folder) => {
    const cwd = `${folder}/other`, imports = { cellpath: `${await extractPackage(folder)}/mod.ts` };
    await Deno.mkdir(cwd);
    await Deno.writeTextFile(`${cwd}/deno.json`, JSON.stringify({ imports }));
    await Deno.writeTextFile(
      `${cwd}/main.ts`,
      `
      import { buildGraph, generateCity, type Plan, Planner, saveGraph, serve } from "cellpath";
      const graph = await buildGraph(generateCity({ size: 100 }));
      const plan: Plan = new Planner(graph).plan({ start: [0.5, 0.5, 2], goal: [99.5, 99.5, 10], maxK: 1, budgetMs: 60000 });
      await saveGraph(graph, "city.cellgraph");
      const service = await serve("city.cellgraph", { listen: "127.0.0.1:0", log: false });
      const { status } = await fetch(service.url + "/healthz");
      await service.stop();
      console.log(JSON.stringify([plan.waypoints.at(-1), status]));`,
    );
    await succeed([DENO, "check", "main.ts"], { cwd });
    assert.deepEqual(JSON.parse(await succeed([DENO, "run", "-A", "main.ts"], { cwd })), [
      [99.5, 99.5, 10],
      200,
    ]);
  }));

Deno.test("SHA256SUMS covers every release file", async () => {
  const report = await succeed(["sha256sum", "--check", "--strict", "SHA256SUMS"], { cwd: DIST });
  for (const name of ["cellpath-linux-x64", "cellpath-linux-arm64", SOURCE_PACKAGE, "NOTICES.txt"]) {
    assert.ok(report.includes(`${name}: OK`), name);
  }
});

Deno.test("an executable carries the licences of Deno and of every package that the program imports", () =>
  withFolder(async (folder) => {
    const notices = await Deno.readTextFile((await unpack(X64, folder)).replace(/cellpath$/, "NOTICES.txt"));
    const imported = (await succeed(["grep", "-rhoP", '"npm:\\K@?[^@]+@[\\d.]+', `${ROOT}src`])).trim().split("\n");
    const bundled = imported.filter((name) => !name.startsWith("@types/"));
    for (const title of [`Deno ${DENO_VERSION}`, ...bundled.map((name) => name.replace(/\b@/, " "))]) {
      assert.match(notices.split(`==== ${title} ====`)[1]?.split("====")[0] ?? "", /copyright/i, title);
    }
  }));

Deno.test("a download that does not match its pinned integrity value is refused", () =>
  withFolder(async (downloads) => {
    await Deno.writeTextFile(`${downloads}/deno-${DENO_VERSION}.tgz`, "something else");
    await assert.rejects(fileFromPackage("deno", "LICENSE", downloads), /does not match its pinned integrity value/);
  }));
