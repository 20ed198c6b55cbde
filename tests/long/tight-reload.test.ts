import assert from "node:assert/strict";
import { saveGraph, serve } from "../../mod.ts";
import { buildWoodland } from "../../tasks/bench/memory/woodland.ts";
import { withFolder } from "../helpers/folder.ts";
import { plan } from "../helpers/service.ts";

const neededIn = ({ message }) => Number(/needs (\d+) MB/.exec(message)[1]);
const FLIGHT = { start: [20, 20, 100], goal: [120, 90, 100], maxK: 2, budgetMs: 60_000 };
const FENCED = { ...FLIGHT, fence: [[0, 0], [799, 0], [799, 799], [0, 799]] };

Deno.test("a reload borrows the memory of a fence that is not in use, fails no request, and gives it back", () =>
  withFolder(async (folder) => {
    const path = `${folder}/woodland.cellgraph`;
    await saveGraph(buildWoodland(800), path);
    const start = (memoryMb) => serve(path, { listen: "127.0.0.1:0", log: false, memoryMb });
    const least = await start(await start(1).catch(neededIn));
    const service = await start(await least.reload().catch(neededIn).finally(least.stop));
    try {
      let isReloading = true;
      const reloaded = service.reload().finally(() => isReloading = false);
      do assert.equal((await plan(service.url, FLIGHT)).status, 200); while (isReloading);
      await reloaded;

      const good = await Deno.readFile(path);
      await Deno.writeFile(path, good.with(9999, ~good[9999]));
      await assert.rejects(service.reload(), { code: "invalid_graph" });
      assert.equal((await plan(service.url, FENCED)).status, 200);

      await Deno.writeFile(path, good);
      await assert.rejects(service.reload(), { code: "too_large" });
      assert.equal((await plan(service.url, FENCED)).status, 200);
    } finally {
      await service.stop();
    }
  }));
