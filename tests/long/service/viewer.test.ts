import { fromFailure, PARTS_HEADER, reworded } from "../../../src/support/errors.ts";
import { PAGE_WORDING } from "../../../src/viewer/page/client/wording.ts";
import assert from "node:assert/strict";
import { listen } from "../../../src/server/http/listener.ts";
import { serve } from "../../../src/server/serve.ts";
import { Forwarder } from "../../../src/viewer/server/forwarder.ts";
import { createRoutes } from "../../../src/viewer/server/routes.ts";
import { PAGE_SCRIPT } from "../../../src/viewer/server/page-script.ts";
import { attachViewer, startViewer } from "../../../src/viewer/server/viewer.ts";
import {
  ACROSS,
  assertFailure,
  cellpath,
  cityFile,
  exchange,
  head,
  IN_WALL,
  launch,
  metric,
  plan,
  post,
  QUICK,
  read,
  stream,
  untilQueued,
  withCity,
} from "../../helpers/service.ts";

// Building the real script is slow. The browser's tests run it.
const SCRIPT = "// the page";
PAGE_SCRIPT.make = () => Promise.resolve(new TextEncoder().encode(SCRIPT));

Deno.test("a viewer under way", (t) =>
  withCity(async ({ folder, graph }) => {
    const path = `${folder}/<b>&.cellgraph`;
    await Deno.copyFile(graph, path);
    const viewer = await startViewer(path, "127.0.0.1:0"), { url } = viewer;

    await t.step("serves the page and all that it names, under a strict policy", async () => {
      const reply = await fetch(url), page = await reply.text();
      assert.match(reply.headers.get("content-security-policy"), /^default-src 'none'(; [\w-]+ '(self|none)')+$/);
      assert.match(page, /<h1>&#60;b&#62;&#38;\.cellgraph<\/h1>/);
      const named = [...page.matchAll(/(?:src|href)="(.*?)"/g)].map(([, name]) => fetch(`${url}/${name}`));
      const files = await Promise.all(
        named.map(async (file) => [(await file).headers.get("content-type"), await (await file).text()]),
      );
      assert.deepEqual(files.map(([type]) => type.split(";")[0]), ["image/svg+xml", "text/css", "text/javascript"]);
      assert.equal(files[2][1], SCRIPT);
    });

    await t.step("serves the graph that it plans on, whatever becomes of the file", async () => {
      await Deno.writeTextFile(path, "something else");
      assert.deepEqual(await (await fetch(`${url}/map.cellgraph`)).bytes(), await cityFile());
    });

    await t.step("forwards plans, edits, files and failures as they are", async () => {
      const { waypoints } = await plan(url, QUICK);
      assert.deepEqual((await Array.fromAsync(stream(url, QUICK))).at(-1).waypoints, waypoints);
      assert.equal(
        (await plan(url, { ...QUICK, start: [0.5, 0.5, 79], goal: [9, 0.5, 79], method: "theta-star" })).status,
        200,
      );
      const mission = await fetch(`${url}/v1/mission`, {
        method: "POST",
        body: JSON.stringify({ waypoints, format: "csv" }),
      });
      assert.match(mission.headers.get("content-disposition"), /filename=".*\.csv"/);
      assert.match(await mission.text(), /249\.5/);
      const body = JSON.stringify({ cylinder: { centre: [50, 50], radius: 2 } });
      assert.equal((await read(fetch(`${url}/v1/obstacles/a`, { method: "PUT", body }))).revision, 1);
      assert.equal((await read(fetch(`${url}/v1/obstacles/a`, { method: "DELETE" }))).revision, 2);
      assertFailure(await plan(url, { ...QUICK, goal: IN_WALL }), 422, "goal_blocked");
      assertFailure(await plan(url, ""), 400, "invalid_request");
      assertFailure(await plan(url, " ".repeat(200_000)), 413, "too_large");
      assertFailure(await read(fetch(`${url}/v1/plan`)), 405, "method_not_allowed");
      assertFailure(await read(fetch(`${url}/metrics`)), 404, "not_found");
    });

    await t.step("gives an error's parts to the page, which words it, and to nobody else", async () => {
      const request = { ...QUICK, goal: IN_WALL }, { error: plain } = await plan(url, request);
      const { error } = await plan(url, request, { headers: { [PARTS_HEADER]: "1" } });
      assert.equal(plain.parts, undefined);
      assert.match(plain.message, /with allowPartial\.$/);
      assert.match(reworded(fromFailure(error), PAGE_WORDING).message, /Choose a free point\.$/);
    });

    await t.step("answers its own page, and no other", async () => {
      const { host } = new URL(url);
      assert.equal(
        (await exchange(url, head("GET /v1/map", { host, origin: url, "sec-fetch-site": "same-origin" }))).status,
        200,
      );
      for (
        const headers of [{ host: "example.test" }, { origin: "http://example.test" }, {
          "sec-fetch-site": "same-site",
        }]
      ) {
        for (const route of ["/", "/map.cellgraph", "/v1/map"]) {
          assertFailure(await exchange(url, head(`GET ${route}`, headers)), 403, "forbidden");
        }
      }
    });

    await t.step("forwards nothing for a page that an earlier run served", async () => {
      const run = (await fetch(url, { method: "HEAD" })).headers.get("cellpath-viewer");
      const ask = (run) => read(fetch(`${url}/v1/map`, { headers: { "cellpath-viewer": run } }));
      assert.equal((await ask(run)).status, 200);
      assertFailure(await ask(crypto.randomUUID()), 403, "forbidden", /Reload the page/);
    });

    await t.step("a second viewer on its port is refused", async () => {
      await assert.rejects(startViewer(graph, new URL(url).host), {
        code: "cannot_listen",
        message: /change --listen/,
      });
    });

    await viewer.stop();
    await viewer.finished;
  }));

Deno.test("a path is passed on before planning ends, and a client that leaves cancels the work", () =>
  withCity(async ({ graph }) => {
    // A process of its own, or the other tests' work would count against its share.
    using service = launch(["serve", graph, "--listen", "127.0.0.1:0", "--cpu", "0.01"]);
    const url = await service.listening();
    const address = { hostname: "127.0.0.1", port: 0 }, forwarder = new Forwarder(url, "unused");
    const front = await listen(address, createRoutes(address, { graphName: "" }, forwarder).fetch);
    const cancelled = () => metric(url, 'cellpath_errors_total{code="cancelled"}');
    try {
      const lines = stream(front.url, ACROSS);
      assert.equal((await lines.next()).value.stop, undefined);
      await lines.return();
      await untilQueued(url, 0);
      assert.equal(await cancelled(), 1);

      const leaving = new AbortController(),
        waiting = post(front.url, ACROSS, { signal: leaving.signal }).catch(() => {});
      await untilQueued(url, 1);
      leaving.abort();
      await waiting;
      await untilQueued(url, 0);
      assert.equal(await cancelled(), 2);

      await service.stop();
      assertFailure(await plan(front.url, QUICK), 503, "busy", /cellpath view/);
    } finally {
      await front.shutdown();
      forwarder.close();
    }
  }));

Deno.test("view takes loopback addresses only, and says what is wrong with a file", () =>
  withCity(async ({ folder, graph }) => {
    for (const address of ["0.0.0.0:0", "example.test:8738", `unix:${folder}/socket`]) {
      await assert.rejects(startViewer(graph, address), { code: "invalid_request", message: /loopback only/ });
    }
    await assert.rejects(startViewer(graph, "8738"), { code: "invalid_request", message: /HOST:PORT/ });
    await Deno.writeTextFile(graph, "{}");
    const { code, stdout, stderr } = await cellpath("view", graph, "--listen", "127.0.0.1:0");
    assert.deepEqual([code, stdout], [1, ""]);
    assert.match(stderr, /^error \(invalid_graph\): .* is not a cellpath graph.*\n$/);
  }));

Deno.test("attached to a running service, the viewer shows its state, changes none of it, and leaves it running", () =>
  withCity(async ({ folder, graph }) => {
    const token = "a-token-for-this-test", address = `unix:${folder}/socket`, anyPort = "127.0.0.1:0";
    await assert.rejects(attachViewer(graph, anyPort, address, token), { message: /^No cellpath service answered/ });
    const service = await serve(graph, { listen: address, token, log: false });
    try {
      await assert.rejects(attachViewer(graph, anyPort, address, undefined), { message: /CELLPATH_TOKEN/ });
      await assert.rejects(attachViewer(undefined, anyPort, address, token), { message: /not empty\. Name the/ });
      const viewer = await attachViewer(graph, anyPort, address, token);
      const statusOf = async (method, path, body) => {
        const reply = await fetch(viewer.url + path, { method, body: JSON.stringify(body) });
        return await reply.text(), reply.status;
      };
      assert.equal(await statusOf("GET", "/v1/scans"), 200);
      assert.equal(await statusOf("POST", "/v1/plan", { ...ACROSS, maxK: 1, budgetMs: 60_000 }), 200);
      for (const edit of ["PATCH /v1/obstacles", "DELETE /v1/obstacles/a", "POST /v1/scans", "DELETE /v1/scans"]) {
        assert.equal(await statusOf(...edit.split(" "), {}), 403, edit);
      }
      await viewer.stop();
      await (await attachViewer(graph, anyPort, address, token)).stop();
    } finally {
      await service.stop();
    }
  }));
