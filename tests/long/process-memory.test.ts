import assert from "node:assert/strict";
import { FROM_SOURCE, ROOT } from "../../tasks/program.ts";
import { launch, plan, QUICK, until, withCity } from "../helpers/service.ts";

const ON_LINUX = { ignore: Deno.build.os !== "linux" };

const listed = ({ child }, file) => Deno.readTextFileSync(`/proc/${child.pid}/${file}`).split("\0");
const v8FlagsOf = (service) => listed(service, "environ").filter((entry) => entry.startsWith("DENO_V8_FLAGS="));
const env = { DENO_V8_FLAGS: "--stack-size=900" };

Deno.test(
  "serve restarts with its own id, arguments and V8 flags, and outlives a SIGHUP meanwhile",
  ON_LINUX,
  () =>
    withCity(async ({ graph }) => {
      const args = ["serve", graph, "--state", `${graph} é.json`, "--listen", "127.0.0.1:0"];
      using service = launch(args, { env });
      await until(() => listed(service, "cmdline").includes("--no-code-cache"));
      service.signal("SIGHUP");
      assert.equal((await plan(await service.listening(), QUICK)).status, 200);
      assert.deepEqual(listed(service, "cmdline"), [...FROM_SOURCE.toSpliced(2, 0, "--no-code-cache"), ...args, ""]);
      assert.deepEqual(v8FlagsOf(service), ["DENO_V8_FLAGS=--optimize-for-size,--stack-size=900"]);
      assert.equal((await service.stop()).code, 0);
    }),
);

Deno.test(
  "neither a service that may not call the C library nor the library's service restarts",
  ON_LINUX,
  () =>
    withCity(async ({ folder, graph }) => {
      const source = `import { serve } from "${ROOT}mod.ts"; await serve(Deno.args[1], { listen: Deno.args[3] });`;
      await Deno.writeTextFile(`${folder}/own.ts`, source);
      const confined = ["--allow-read", "--allow-net", "--allow-env", FROM_SOURCE.at(-1)];
      for (const rest of [confined, ["-A", `--config=${ROOT}deno.json`, `${folder}/own.ts`]]) {
        const command = [Deno.execPath(), "run", "-q", ...rest];
        using service = launch(["serve", graph, "--listen", "127.0.0.1:0"], { command, env });
        assert.equal((await plan(await service.listening(), QUICK)).status, 200);
        assert.deepEqual(v8FlagsOf(service), ["DENO_V8_FLAGS=--stack-size=900"]);
        await service.stop();
      }
    }),
);

Deno.test("a missing permission is named in one line", async () => {
  const { code, stderr } = await launch(["serve", "any"], { command: FROM_SOURCE.with(2, "-qRN") }).ended;
  assert.match(stderr, /^error \(forbidden\): .*--allow-env flag\.\n$/);
  assert.equal(code, 1);
});
