import assert from "node:assert/strict";
import { buildGraph, generateCity, saveGraph } from "../../../mod.ts";
import { FROM_SOURCE } from "../../../tasks/program.ts";
import { withFolder } from "../../helpers/folder.ts";
import { launch, until } from "../../helpers/service.ts";

async function check(args, env = {}) {
  const [program, ...prefix] = FROM_SOURCE;
  const { code, stdout, stderr } = await new Deno.Command(program, { args: [...prefix, "check", ...args], env })
    .output();
  return { code, stdout: new TextDecoder().decode(stdout), stderr: new TextDecoder().decode(stderr) };
}

function withGraph(action) {
  return withFolder(async (folder) => {
    await saveGraph(await buildGraph(generateCity({ size: 60 })), `${folder}/city.cellgraph`);
    await action(`${folder}/city.cellgraph`);
  });
}

Deno.test("check exits 0 when the real service meets its budgets, whatever the deployed settings or the proxy", () =>
  withGraph(async (graph) => {
    await using proxy = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, () => new Response("proxy"));
    const env = { CELLPATH_TOKEN: "a".repeat(32), HTTP_PROXY: `http://127.0.0.1:${proxy.addr.port}`, NO_PROXY: "" };
    await saveGraph(await buildGraph({ bounds: { extents: [0, 9, 0, 9, 0, 9] }, blocks: [] }), graph);
    const { code, stdout, stderr } = await check([graph, "--budget-ms", "60000", "--memory-mb", "1000"], env);
    assert.equal(code, 0, stdout + stderr);
    assert.match(
      stdout,
      /Start-up +\d+ ms\nok +First path.*\nok +Reply.*\nok +CPU.*\nok +Peak memory.*\n +Reload +done/,
    );
    const peakMb = Number(/Peak memory +([\d.]+)/.exec(stdout)[1]);
    assert.ok(peakMb > 40, `three threads cannot fit in ${peakMb} MB`);
  }));

Deno.test("check exits 1 and says what to change when a deadline cannot be met", () =>
  withGraph(async (graph) => {
    const { code, stdout, stderr } = await check([graph, "--budget-ms", "0.001"]);
    assert.match(stdout, /^MISSED First path/m);
    assert.match(stderr, /^error \(budget_exhausted\): .*raise --budget-ms/);
    assert.equal(code, 1);
  }));

Deno.test(
  "a check that loses its terminal leaves no service behind",
  { ignore: Deno.build.os !== "linux" },
  () =>
    withGraph(async (graph) => {
      const findService = () =>
        [...Deno.readDirSync("/proc")].map(({ name }) => Number(name)).find((pid) => {
          try {
            const args = Deno.readTextFileSync(`/proc/${pid}/cmdline`).split("\0");
            return args.includes("serve") && args.includes(graph);
          } catch {
            return false;
          }
        });
      using checking = launch(["check", graph]);
      const service = await until(findService);
      const { code } = await checking.stop("SIGHUP");
      try {
        assert.equal(code, 1);
        await until(() => !findService());
      } finally {
        if (findService()) Deno.kill(service, "SIGKILL");
      }
    }),
);

Deno.test("check passes on the service's refusals, and refuses wrong flags", () =>
  withGraph(async (graph) => {
    for (
      const [args, expectedCode, message] of [
        [[graph, "--memory-mb", "20"], 1, /^error \(too_large\): .*needs \d+ MB/],
        [[`${graph}.missing`], 1, /^error \(file_error\): .*no such file/],
        [[graph, "--cpu", "7"], 2, /cpu must be/],
        [[graph, "--budget-ms", "0"], 2, /--budget-ms must be/],
      ]
    ) {
      const { code, stdout, stderr } = await check(args);
      assert.match(stderr, message);
      assert.deepEqual([code, stdout], [expectedCode, ""]);
    }
  }));
