#!/usr/bin/env node
// The command that npm installs. Node only starts the pinned Deno, in the user's folder.
// @ts-check
import { spawn, spawnSync } from "node:child_process";
import { accessSync, constants, existsSync } from "node:fs";
import { createRequire } from "node:module";
import process from "node:process";
import { fileURLToPath } from "node:url";

const RUN = ["run", "--quiet", "--allow-all"];

/** @param {string} path */
const own = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/**
 * @param {string} message
 * @returns {never}
 */
function fail(message) {
  console.error(`error (file_error): ${message}`);
  process.exit(1);
}

/** @returns {string} */
function findDeno() {
  try {
    return createRequire(import.meta.url)("deno/install_api.cjs").runInstall();
  } catch {
    fail(
      "npm installed no Deno for this machine. Install cellpath again without --omit=optional. " +
        "Deno needs x64 or arm64, and on Linux glibc.",
    );
  }
}

/**
 * An install from git has no bundle, so its first run makes one. An install script would be too soon: with any such
 * script, `npm install --global` of a git URL leaves a broken link.
 *
 * @param {string} deno
 * @returns {string[]} Deno's arguments for the bundle, or for the source where no bundle can be written.
 */
function findProgram(deno) {
  const bundle = own("dist/cellpath.js"), config = ["--config", own("deno.json"), "--frozen"];
  if (!existsSync(bundle)) {
    if (!isWritable(own(""))) return [...config, own("src/cli/main.ts")];
    console.error("Setting cellpath up. This happens once, and fetches its packages from npm.");
    const { status } = spawnSync(deno, [...RUN, ...config, own("tasks/release/bundle.ts")], {
      stdio: ["ignore", 2, 2],
    });
    if (status !== 0) fail("cellpath could not be set up. Check that npm's registry can be reached, and try again.");
  }
  return ["--no-config", "--no-lock", bundle];
}

/** @param {string} folder */
function isWritable(folder) {
  try {
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

process.env.DENO_NO_UPDATE_CHECK = "1";
const deno = findDeno();
const child = spawn(deno, [...RUN, ...findProgram(deno), ...process.argv.slice(2)], { stdio: "inherit" });
child.on("error", ({ message }) => fail(`Deno did not start: ${message}. Install cellpath again.`));
for (const signal of /** @type {const} */ (["SIGTERM", "SIGINT", "SIGHUP"])) {
  process.on(signal, () => child.kill(signal));
}
child.on("exit", (code, signal) => {
  if (!signal) process.exit(code);
  process.removeAllListeners(signal);
  process.kill(process.pid, signal);
});
