import assert from "node:assert/strict";
import {
  assertFailure,
  cityFile,
  launch,
  metric,
  plan,
  QUICK,
  read,
  stream,
  until,
  untilQueued,
  withCity,
  withService,
} from "../helpers/service.ts";
import { withFolder } from "../helpers/folder.ts";
import { CRASH, ENDLESS, HANG, OVERFLOW, PATHLESS, plannerEntry } from "../helpers/faults.ts";

const restarts = (url) => metric(url, 'cellpath_events_total{event="planner_restarted"}');
const clearance = async (url) => (await read(fetch(`${url}/v1/map`))).clearance;

/** Free with a clearance of 1 m, and blocked with one of 2 m. */
const BY_THE_VAULT = { ...QUICK, goal: [118.5, 125, 75] };

Deno.test("a crashed or stuck planner fails its requests and is replaced, even with the graph file gone", () =>
  withService(async ({ url, graph }) => {
    const { waypoints } = await plan(url, QUICK);
    await Deno.remove(graph);
    for (const [i, fault] of [CRASH, HANG].entries()) {
      const bystander = stream(url, ENDLESS);
      await bystander.next();
      const reply = await plan(url, fault);
      assertFailure(reply, 503, "planner_failed", /Send it again/);
      assert.equal(reply.headers.get("retry-after"), "1");
      assert.equal((await Array.fromAsync(bystander)).at(-1).error.code, "planner_failed");
      await until(async () => await restarts(url) === i + 1);
      assert.deepEqual((await plan(url, QUICK)).waypoints, waypoints);
    }
  }, { plannerEntry }));

Deno.test("a planner whose heap overflows is replaced, and the log says why", () =>
  withCity(async ({ graph }) => {
    const code = `import { Supervisor } from "${import.meta.resolve("../../src/server/threads/supervisor.ts")}";
      import { readSettings } from "${import.meta.resolve("../../src/server/settings.ts")}";
      const supervisor = new Supervisor(Deno.args[0], readSettings({ listen: "127.0.0.1:0" }), Deno.args[1]);
      Deno.addSignalListener("SIGTERM", () => supervisor.stop().then(() => Deno.exit()));
      await supervisor.start();`;
    using service = launch([code, graph, plannerEntry], { command: [Deno.execPath(), "eval", "--quiet"] });
    const url = await service.listening();
    assertFailure(await plan(url, OVERFLOW), 503, "planner_failed");
    await until(async () => await restarts(url) === 1);
    assert.equal((await plan(url, QUICK)).status, 200);
    assert.match((await service.stop()).stderr, /"planner_restarted".*heap overflowed\. Raise --memory-mb/);
  }));

Deno.test("a service whose planner cannot be replaced ends with the cause", () =>
  withFolder((folder) =>
    withService(async ({ url, supervisor }) => {
      await Deno.writeTextFile(`${folder}/poison`, "");
      await plan(url, CRASH);
      await assert.rejects(supervisor.finished, { code: "planner_failed", message: /poisoned/ });
    }, { plannerEntry: `${plannerEntry}?poison=${encodeURIComponent(`${folder}/poison`)}` })
  ));

Deno.test("reloads", (t) =>
  withService(async ({ url, graph, supervisor }) => {
    await t.step("the new graph is in use once a reload resolves, and a running plan ends with its path", async () => {
      assert.equal((await plan(url, BY_THE_VAULT)).status, 200);
      const running = stream(url, ENDLESS);
      await running.next();
      await Deno.writeFile(graph, await cityFile(2));
      await supervisor.reload();
      assert.equal(await clearance(url), 2);
      assertFailure(await plan(url, BY_THE_VAULT), 422, "goal_blocked");
      assert.equal((await Array.fromAsync(running)).at(-1).stop, "time");
    });

    await t.step("a truncated, damaged, oversized or missing file leaves the old graph serving", async () => {
      const good = await cityFile();
      for (
        const [spoil, code] of [
          [() => Deno.writeFile(graph, good.subarray(0, 999)), "invalid_graph"],
          [() => Deno.writeFile(graph, good.with(999, ~good[999])), "invalid_graph"],
          [() => Deno.truncate(graph, 2 ** 31), "too_large"],
          [() => Deno.remove(graph), "file_error"],
        ]
      ) {
        await spoil();
        await assert.rejects(supervisor.reload(), { code });
        assert.deepEqual([await clearance(url), (await plan(url, QUICK)).status], [2, 200]);
      }
    });

    for (const [state, fault, metres] of [["crashing", CRASH, 1], ["stuck", HANG, 2]]) {
      await t.step(`reloads that meet a ${state} planner take effect in its replacement`, async () => {
        const before = await restarts(url);
        await Deno.writeFile(graph, await cityFile(metres));
        const failing = plan(url, fault);
        await Promise.race([failing, metric(url, "cellpath_queue_length")]);
        await Promise.all([supervisor.reload(), supervisor.reload(), failing]);
        await until(async () => await restarts(url) > before);
        assert.equal(await clearance(url), metres);
        assert.equal((await plan(url, BY_THE_VAULT)).status, metres === 1 ? 200 : 422);
      });
    }

    await t.step("a reload that a stop overtakes says so, and stopping twice is harmless", async () => {
      const overtaken = assert.rejects(supervisor.reload(), { code: "cancelled" });
      await null;
      await Promise.all([supervisor.stop(), supervisor.stop(), overtaken]);
      await assert.rejects(supervisor.reload(), { code: "cancelled" });
    });
  }, { plannerEntry }));

Deno.test("a stop during a restart ends the service cleanly", () =>
  withService(async ({ url, supervisor }) => {
    await plan(url, CRASH);
    await supervisor.stop();
    await assert.rejects(fetch(`${url}/healthz`));
  }, { plannerEntry }));

Deno.test("a stop answers every running request, though its planner is stuck", () =>
  withService(async ({ url, supervisor }) => {
    const waiting = plan(url, PATHLESS);
    await untilQueued(url, 1);
    const stuck = plan(url, HANG);
    await Promise.race([stuck, untilQueued(url, 2).catch(() => {})]);
    await supervisor.stop();
    for (const reply of await Promise.all([waiting, stuck])) assertFailure(reply, 503, "planner_failed");
  }, { plannerEntry }));
