import assert from "node:assert/strict";
import { buildGraph, saveGraph, serve } from "../../../mod.ts";
import { writeFileAtomically } from "../../../src/support/files.ts";
import { withFolder } from "../../helpers/folder.ts";
import { cellpath, launch } from "../../helpers/service.ts";
import {
  circle,
  collection,
  degrees,
  feature,
  kml,
  kmlPolygon,
  PLACE,
  placemark,
  polygon,
  rectangle,
} from "../../unit/zones/zone-files.ts";

const WORLD = { bounds: { extents: [0, 100, 0, 60, 0, 30] }, blocks: [{ extents: [0, 100, 0, 60, 0, 1] }] };
const TOKEN = "a-token-for-this-test";

function withSite(action) {
  return withFolder(async (folder) => {
    const graph = `${folder}/site.cellgraph`,
      [older, newer] = ["older.json", "newer.kml"].map((name) => `${folder}/${name}`);
    await saveGraph(await buildGraph(WORLD, { resolution: 1, clearance: 1, georeference: PLACE }), graph);
    const ring = polygon([rectangle(10, 10, 30, 30), rectangle(15, 15, 25, 25)]);
    await Deno.writeFile(older, collection(feature("A", circle([50, 30], 8)), feature("B", ring)));
    const corners = rectangle(70, 10, 80, 20).map((corner) => degrees(corner)).join(" ");
    await Deno.writeTextFile(newer, kml(placemark("Air show", kmlPolygon(corners))));
    await action({ folder, graph, older, newer });
  });
}

Deno.test("--obstacles takes files of zones beside lists of keep-outs, and --exempt lifts one", () =>
  withSite(async ({ folder, graph, older, newer }) => {
    const path = `${folder}/path.json`, crane = `${folder}/crane.json`;
    await Deno.writeTextFile(path, "[[40, 30, 9], [95, 30, 9]]");
    await Deno.writeTextFile(crane, '[{ "id": "crane", "cylinder": { "centre": [90, 30], "radius": 1 } }]');
    const validate = (...flags) =>
      cellpath("validate", graph, path, "--obstacles", older, "--obstacles", crane, ...flags);
    assert.match((await validate()).stdout, /because of the keep-out "zone:A"/);
    const lifted = await validate("--exempt", "A", "--obstacles", newer);
    assert.match(lifted.stdout, /because of the keep-out "crane"/);
    assert.match(lifted.stderr, /3 read: 2 used \("B", "Air show"\), 0 outside the map, 1 exempt \("A"\)/);
    assert.match((await validate("--exempt", "C")).stderr, /--exempt names "C", which is no zone's id/);
  }));

Deno.test("--obstacles is exact with more zones than there can be keep-outs", () =>
  withSite(async ({ folder, graph, older }) => {
    const dot = (i) => feature(`N${i}`, circle([0.5 + i % 50, 0.5 + Math.floor(i / 50)], 0.2));
    await Deno.writeFile(older, collection(...Array.from({ length: 2500 }, (_, i) => dot(i))));
    await Deno.writeTextFile(`${folder}/path.json`, "[[60, 30.5, 9], [40, 30.5, 9]]");
    const { stdout } = await cellpath("validate", graph, `${folder}/path.json`, "--obstacles", older, "--json");
    const { point, keepOut } = JSON.parse(stdout);
    assert.deepEqual([Math.round(point[0]), /^N1(49|54|59)9$/.test(keepOut)], [51, true]);
  }));

Deno.test("zones replaces what it sent before, leaves other keep-outs, and changes nothing if it fails", () =>
  withSite(async ({ folder, graph, older, newer }) => {
    const service = await serve(graph, { listen: "127.0.0.1:0", token: TOKEN, log: false });
    const call = async (route, init) =>
      (await fetch(`${service.url}/v1/${route}`, {
        headers: { authorization: `Bearer ${TOKEN}`, "content-type": "application/json" },
        ...init,
      })).json();
    const ids = async () => (await call("obstacles")).obstacles.map(({ id }) => id).sort();
    const send = (args, token = TOKEN) =>
      launch(["zones", ...args, "--service", service.url], { env: { CELLPATH_TOKEN: token } }).ended;
    try {
      await call("obstacles/crane", { method: "PUT", body: '{ "cylinder": { "centre": [90, 30], "radius": 1 } }' });
      assert.equal((await send([graph, older])).code, 0);
      assert.deepEqual(await ids(), ["crane", "zone:A", "zone:B", "zone:B:2", "zone:sent-for:map"]);
      const verdict = await call("validate", { method: "POST", body: '{ "waypoints": [[40, 30, 9], [60, 30, 9]] }' });
      assert.equal(verdict.keepOut, "zone:A");
      assert.match((await send([graph, newer])).stdout, /revision 3: 1 keep-out, in the place of 3/);

      const other = `${folder}/other.cellgraph`;
      await saveGraph(await buildGraph(WORLD, { resolution: 2, georeference: PLACE }), other);
      assert.match((await send([other, older])).stderr, /The service has another graph/);
      assert.match((await send([graph, older], "")).stderr, /Set CELLPATH_TOKEN/);
      assert.deepEqual(await ids(), ["crane", "zone:Air_show", "zone:sent-for:map"]);
    } finally {
      await service.stop();
    }
  }));

Deno.test("on a map that the zones were not cut to, a service refuses paths until they are sent again", () =>
  withSite(async ({ folder, graph, older }) => {
    const settings = { listen: "127.0.0.1:0", log: false, state: `${folder}/state.json` };
    const rebuild = async (extents, georeference = PLACE) =>
      saveGraph(await buildGraph({ bounds: { extents }, blocks: [] }, { resolution: 1, georeference }), graph);
    let service = await serve(graph, settings);
    const send = () => cellpath("zones", graph, older, "--service", service.url);
    const post = async (route, body) => {
      const init = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
      return (await fetch(`${service.url}/v1/${route}`, init)).json();
    };
    const state = async () => {
      const { status } = await (await fetch(`${service.url}/healthz`)).json(), start = [5, 5, 9], goal = [9, 5, 9];
      const plan = await post("plan", { start, goal, budgetMs: 5000, maxK: 1 });
      return [status, plan.error?.code, (await post("validate", { waypoints: [start, goal] })).error?.code];
    };
    const WHOLE = ["ok", undefined, undefined], OUTDATED = ["degraded", "zones_outdated", "zones_outdated"];
    try {
      await Deno.writeFile(older, collection(feature("BEYOND", circle([150, 30], 8))));
      await send();
      for (
        const [expected, ...map] of [
          [WHOLE, [0, 90, 0, 60, 0, 30]],
          [OUTDATED, [0, 100, 0, 60, 0, 31]],
          [WHOLE, [0, 100, 0, 60, 0, 25], { ...PLACE, altitude: PLACE.altitude + 5 }],
          [OUTDATED, [0, 100, 0, 60, 0, 30], { ...PLACE, altitude: PLACE.altitude + 5 }],
          [OUTDATED, [0, 200, 0, 60, 0, 30]],
        ]
      ) {
        await rebuild(...map);
        await service.reload();
        assert.deepEqual(await state(), expected, JSON.stringify(map));
      }
      await service.stop();
      service = await serve(graph, settings);
      assert.deepEqual(await state(), OUTDATED);
      await send();
      assert.deepEqual(await state(), WHOLE);
      assert.equal((await post("validate", { waypoints: [[130, 30, 9], [170, 30, 9]] })).keepOut, "zone:BEYOND");

      await Deno.writeFile(older, collection());
      await send();
      assert.deepEqual((await (await fetch(`${service.url}/v1/obstacles`)).json()).obstacles, []);
    } finally {
      await service.stop();
    }
  }));

Deno.test("no path over a larger map is given while it is being loaded", () =>
  withSite(async ({ folder, graph, older }) => {
    const small = await Deno.readFile(graph), codes = new Set();
    const wider = { ...WORLD, bounds: { extents: [0, 200, 0, 60, 0, 30] } };
    await saveGraph(await buildGraph(wider, { resolution: 1, georeference: PLACE }), `${folder}/large.cellgraph`);
    const large = await Deno.readFile(`${folder}/large.cellgraph`);
    const service = await serve(graph, { listen: "127.0.0.1:0", log: false, memoryMb: 256 });
    const body = JSON.stringify({ start: [5, 5, 9], goal: [150, 5, 9], maxK: 1, budgetMs: 5000 });
    let isReloading = true;
    const keepAsking = async () => {
      const init = { method: "POST", headers: { "content-type": "application/json" }, body };
      while (isReloading) {
        codes.add((await (await fetch(`${service.url}/v1/plan`, init)).json()).error?.code ?? "a path");
      }
    };
    try {
      await cellpath("zones", graph, older, "--service", service.url);
      const clients = Array.from({ length: 4 }, keepAsking);
      for (let i = 0; i < 15; i++) {
        await writeFileAtomically(graph, i % 2 ? small : large);
        await service.reload();
      }
      isReloading = false;
      await Promise.all(clients);
      assert.deepEqual([codes.has("a path"), codes.has("zones_outdated")], [false, true]);
    } finally {
      await service.stop();
    }
  }));

Deno.test("zones reaches a Unix socket, and says when no service is there", () =>
  withSite(async ({ folder, graph, newer }) => {
    const listen = `unix:${folder}/cellpath.sock`, send = () => cellpath("zones", graph, newer, "--service", listen);
    assert.match((await send()).stderr, /No cellpath service answered/);
    const service = await serve(graph, { listen, log: false });
    try {
      assert.match((await send()).stdout, /revision 1: 1 keep-out/);
    } finally {
      await service.stop();
    }
  }));
