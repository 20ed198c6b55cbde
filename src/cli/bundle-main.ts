// Where the bundle starts, on every thread. It only picks the file that the thread needs.
import { isMainThread } from "node:worker_threads";
import { runThread } from "../server/threads/run-thread.ts";
import { loadBesideBundle } from "../support/assets.ts";
import { reportFailure } from "./exit-codes.ts";

/**
 * Runs a CommonJS file, and gives its exports. An import would have Deno parse it too, in search of further imports,
 * which takes thirty times the file's size in memory.
 */
async function runScript<Exports>(name: string): Promise<Exports> {
  const module = { exports: {} as Exports };
  const compile = (url: URL) =>
    (0, eval)(`(function (module) {"use strict";${Deno.readTextFileSync(url)}\n})\n//# sourceURL=${url}`);
  (await loadBesideBundle(name, compile))(module);
  return module.exports;
}

const commands = Deno.args[0] === "serve" ? "serve.cjs" : "commands.mjs";
if (isMainThread) runScript(commands).catch((error) => Deno.exit(reportFailure(error)));
else runThread({ gateway: () => runScript("gateway.cjs"), planner: () => runScript("planner.cjs") });
