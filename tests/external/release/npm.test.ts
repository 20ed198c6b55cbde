// Installs as a user with only Node and npm does, in an empty folder.
import assert from "node:assert/strict";
import { ROOT, startService } from "../../../tasks/program.ts";
import { SOURCE_PACKAGE } from "../../../tasks/release/source-package.ts";
import { attempt, post, QUERY, succeed, VERSION_LINE, withFolder } from "./support.ts";

/** A folder for the user's work, whose own settings would break a program that read them, and no working Deno. */
async function makeUser(folder) {
  const cwd = `${folder}/my work`, bin = `${folder}/path`;
  for (const path of [cwd, bin]) await Deno.mkdir(path);
  await Deno.symlink("/bin/false", `${bin}/deno`);
  await Deno.writeTextFile(`${cwd}/deno.json`, "not JSON");
  await Deno.writeTextFile(`${cwd}/package.json`, '{"type": "commonjs"}');
  return { cwd, env: { PATH: `${bin}:${Deno.env.get("PATH")}` } };
}

async function assertPlans(cellpath, user) {
  assert.match(await succeed([cellpath, "--version"], user), VERSION_LINE);
  await succeed([cellpath, "city", "--size", "100", "-o", "city.json"], user);
  await succeed([cellpath, "build", "city.json", "-o", "city.cellgraph", "--clearance", "0.4"], user);
  const ends = ["--from", `${QUERY.start}`, "--to", `${QUERY.goal}`, "--max-k", "1", "--budget-ms", "60000"];
  const plan = JSON.parse(await succeed([cellpath, "plan", "city.cellgraph", ...ends, "--json"], user));
  assert.deepEqual(plan.waypoints.at(-1), QUERY.goal);
  assert.equal((await attempt([cellpath, "plan", "city.cellgraph"], user)).code, 2);
}

Deno.test("npm installs the package with no script, and its command plans, serves, reloads and stops", () =>
  withFolder(async (folder) => {
    const user = await makeUser(folder), cellpath = `${user.cwd}/node_modules/.bin/cellpath`;
    await succeed(["npm", "install", "--ignore-scripts", `${ROOT}dist/${SOURCE_PACKAGE}`], user);
    // With no cache, it can have fetched nothing.
    await assertPlans(cellpath, { ...user, env: { ...user.env, DENO_DIR: "/dev/null" } });

    const service = await startService([cellpath], `${user.cwd}/city.cellgraph`);
    try {
      await post(service.url, QUERY);
      const reloaded = service.nextEvent("reloaded", "reload_failed");
      service.child.kill("SIGHUP");
      assert.equal((await reloaded).event, "reloaded");
    } finally {
      assert.equal(await service.stop(), 0);
    }
    await assert.rejects(fetch(`${service.url}/healthz`));

    // `check` starts a service of its own, which must get far enough to refuse this budget.
    const checked = await attempt([cellpath, "check", "city.cellgraph", "--memory-mb", "32"], user);
    assert.match(checked.stderr, /--memory-mb/);

    await Deno.remove(`${user.cwd}/node_modules/deno`, { recursive: true });
    const { code, stderr } = await attempt([cellpath, "--version"], user);
    assert.deepEqual([code, /no Deno for this machine/.test(stderr)], [1, true]);
  }));

Deno.test("npm installs a git URL globally, and its command plans", () =>
  withFolder(async (folder) => {
    // Below a package.json, as a local install, npx's cache and nvm's folder are. Deno then refuses stray TypeScript.
    const user = await makeUser(folder), prefix = `${folder}/global`, cellpath = `${prefix}/bin/cellpath`;
    await Deno.writeTextFile(`${folder}/package.json`, "{}");
    const commit = (await succeed(["git", "rev-parse", "HEAD"], { cwd: ROOT })).trim();
    const url = `git+file://${ROOT}#${commit}`;
    await succeed(["npm", "install", "--global", "--prefix", prefix, url], user);
    await assertPlans(cellpath, user);
  }));
