import assert from "node:assert/strict";
import { buildGraph, generateCity, saveGraph, serve, summariseGraph } from "../../../mod.ts";
import { Globe } from "../../../src/frames/georeference.ts";
import { createApp } from "../../../src/server/http/app.ts";
import { Metrics } from "../../../src/server/http/metrics.ts";
import { readSettings } from "../../../src/server/settings.ts";
import { cellpath, PATIENT_MS } from "../../helpers/service.ts";
import { withFolder } from "../../helpers/folder.ts";

const georeference = { latitude: -35.3633, longitude: 149.1652, altitude: 584 }, globe = new Globe(georeference);
const city = generateCity({ size: 100, height: 40 });
// Room above the roofs.
city.bounds.extents[5] = 50;
const [start, goal, home] = [[0.5, 0.5, 5], [99.5, 99.5, 5], [0.5, 0.5, 0]].map((point) => globe.toWgs84(point));
const ACROSS = { frame: "wgs84", start, goal, maxK: 2, budgetMs: PATIENT_MS };

const withGraph = (action) =>
  withFolder(async (folder) => {
    const path = `${folder}/city.cellgraph`;
    await saveGraph(await buildGraph(city, { clearance: 2, georeference }), path);
    await action(path, folder);
  });

Deno.test("frames and missions over HTTP", (test) =>
  withGraph(async (path) => {
    const service = await serve(path, { listen: "127.0.0.1:0", log: false, memoryMb: 256 });
    const send = (method, route, body, headers) =>
      fetch(service.url + route, { method, headers, body: JSON.stringify(body) });
    const ask = async (...request) => (await send(...request)).json();
    try {
      const plan = await ask("POST", "/v1/plan", ACROSS), given = { frame: "wgs84", waypoints: plan.waypoints };

      await test.step("a plan, and every line of a stream, is in the frame", async () => {
        const stream = await (await send("POST", "/v1/plan", ACROSS, { accept: "application/x-ndjson" })).text();
        for (const { frame, waypoints } of [plan, ...stream.trim().split("\n").map((line) => JSON.parse(line))]) {
          assert.deepEqual([frame, waypoints[0], waypoints.at(-1)], ["wgs84", start, goal]);
        }
      });

      await test.step("a mission from a plan request is that of its path, and is safe as rounded", async () => {
        const options = { format: "items", home };
        const mission = await ask("POST", "/v1/mission", { ...ACROSS, ...options });
        assert.deepEqual((await ask("POST", "/v1/mission", { ...given, ...options })).items, mission.items);
        const rounded = mission.items.map(({ x, y, z }) => [x / 1e7, y / 1e7, 584 + z]);
        assert.deepEqual(await ask("POST", "/v1/validate", { ...given, waypoints: rounded }), {
          valid: true,
          frame: "wgs84",
        });
      });

      await test.step("a mission is a file, with its warnings in a header", async () => {
        const reply = await send("POST", "/v1/mission", given);
        assert.equal(reply.headers.get("content-disposition"), 'attachment; filename="mission.plan"');
        assert.match(JSON.parse(reply.headers.get("cellpath-warnings")).join(), /No home was given/);
        assert.equal((await reply.json()).fileType, "Plan");
      });

      await test.step("a mission in any format warns of a floor from which no clearance is kept", async () => {
        for (const format of ["plan", "waypoints", "geojson", "csv", "items"]) {
          const reply = await send("POST", "/v1/mission", { waypoints: [[0.5, 0.5, 5], [0.5, 0.5, 0.5]], format });
          assert.match(reply.headers.get("cellpath-warnings"), /within 0.5\d m of the map's floor/, await reply.text());
        }
      });

      await test.step("the longest missions, many at once, are written whole or told to wait", async () => {
        const waypoints = Array.from(
          { length: 2000 },
          (_, i) => globe.toWgs84([1 + i % 2 * 3 + 4 * (i / 100 | 0), 1 + Math.abs(i % 200 - 100) * 0.9, 49.5]),
        ).map((point) => point.map((at) => +at.toFixed(8)));
        const client = async () => {
          let reply;
          do reply = await ask("POST", "/v1/mission", { frame: "wgs84", waypoints }); while (
            reply.error?.code === "busy"
          );
          return reply.mission.items.length > 1900;
        };
        assert.deepEqual(await Promise.all(Array.from({ length: 8 }, client)), Array(8).fill(true));
      });

      await test.step("an obstacle in degrees is listed in any frame, and its path is no mission", async () => {
        const cylinder = { centre: plan.waypoints[1].slice(0, 2), radius: 2 }, [x, y] = globe.toMap(plan.waypoints[1]);
        assert.deepEqual(await ask("PUT", "/v1/obstacles/crane", { frame: "wgs84", cylinder }), { revision: 1 });
        const ned = `?frame=ned&origin=${JSON.stringify({ map: [1, 2, 0], heading: 0 })}`;
        for (const [query, centre] of [["", [x, y]], ["?frame=wgs84", cylinder.centre], [ned, [y - 2, x - 1]]]) {
          const { obstacles: [{ cylinder: listed }] } = await ask("GET", `/v1/obstacles${query}`);
          assert.ok(listed.centre.every((at, axis) => Math.abs(at - centre[axis]) < 1e-7));
        }
        assert.equal((await ask("GET", "/v1/obstacles?frame=ned&origin=1,2")).error.code, "invalid_request");
        const reply = await send("POST", "/v1/mission", given);
        assert.deepEqual([reply.status, (await reply.json()).error.code], [422, "unsafe_path"]);
        await ask("DELETE", "/v1/obstacles/crane");
      });

      await test.step("no path in degrees comes from a graph that is somewhere else", async () => {
        const elsewhere = { ...georeference, latitude: -35 };
        await saveGraph(await buildGraph(city, { clearance: 2, georeference: elsewhere }), path);
        // The headers come with the first path, and this method then searches on for minutes.
        const slow = { ...ACROSS, maxK: undefined, method: "misocp" };
        const stream = await send("POST", "/v1/plan", slow, { accept: "application/x-ndjson" });
        await service.reload();
        assert.equal(JSON.parse((await stream.text()).trim().split("\n").at(-1)).error.code, "busy");
        assert.equal((await ask("POST", "/v1/plan", ACROSS)).error.code, "start_outside_map");
      });

      await test.step("without a georeference only CSV is written", async () => {
        await saveGraph(await buildGraph(city, { clearance: 2 }), path);
        await service.reload();
        const waypoints = [[0.5, 0.5, 5], [20, 0.5, 5]], reply = await send("POST", "/v1/mission", { waypoints });
        assert.deepEqual([reply.status, (await reply.json()).error.code], [422, "no_georeference"]);
        assert.match(
          await (await send("POST", "/v1/mission", { waypoints, format: "csv" })).text(),
          /^x,y,z.*\n0.5,0.5,5,/,
        );
      });
    } finally {
      await service.stop();
    }
  }));

Deno.test("plan takes degrees and writes a mission and a picture, and validate reads its frame", () =>
  withGraph(async (graph, folder) => {
    const ends = ["--frame", "wgs84", "--from", `${start}`, "--to", `${goal}`, "--max-k", "2", "--budget-ms", "99999"];
    const files = [
      "--mission",
      `${folder}/m.waypoints`,
      "--home-point",
      `${home}`,
      "--takeoff",
      "--svg",
      `${folder}/p.svg`,
    ];
    const planned = await cellpath("plan", graph, ...ends, ...files, "--json");
    assert.equal(planned.code, 0, planned.stderr);
    const [header, homeRow, takeoff] = (await Deno.readTextFile(`${folder}/m.waypoints`)).split("\n");
    assert.deepEqual([header, +homeRow.split("\t")[10], takeoff.split("\t")[3]], ["QGC WPL 110", 584, "22"]);
    assert.match(await Deno.readTextFile(`${folder}/p.svg`), /<svg/);

    await Deno.writeTextFile(`${folder}/path.json`, planned.stdout);
    assert.equal((await cellpath("validate", graph, `${folder}/path.json`)).stdout, "The path is safe.\n");

    await Deno.writeTextFile(`${folder}/bare.json`, "[]");
    const refusals = [
      [["--autopilot", "px4"], /--autopilot is for a mission/],
      [["--mission", `${folder}/m.kml`], /tells no format/],
      [["--mission", graph, "--format", "csv"], /is the input/],
      [["--previous", `${folder}/path.json`, "--mission", `${folder}/path.json`, "--format", "items"], /is the input/],
      [["--mission", `${folder}/m.csv`, "--svg", `${folder}/m.csv`], /the same file/],
      [["--obstacles", `${folder}/bare.json`], /names no frame/],
      [["--origin-autopilot", "px4"], /is for --frame ned with --ned-origin/],
      [["--frame", "ned"], /--ned-origin or --map-origin/],
      [["--frame", "map", "--previous", `${folder}/path.json`], /is in the frame "wgs84", not map/],
    ];
    for (const [flags, message] of refusals) {
      const { code, stderr } = await cellpath("plan", graph, ...ends, ...flags);
      assert.match(stderr, message);
      assert.equal(code, 2);
    }
  }));

Deno.test("--origin-autopilot counts metres on that autopilot's sphere", () =>
  withGraph(async (graph, folder) => {
    const ned = ["--frame", "ned", "--ned-origin", "-35.3633,149.1652,584", "--from", "0,0,-49", "--to", "90,0,-49"];
    const mission = ["--mission", `${folder}/m.csv`, "--budget-ms", "99999"];
    assert.equal((await cellpath("plan", graph, ...ned, "--origin-autopilot", "px4", ...mission)).code, 0);
    const latitude = parseFloat((await Deno.readTextFile(`${folder}/m.csv`)).trim().split("\n").at(-1));
    assert.ok(Math.abs(latitude - (-35.3633 + 90 / 6_371_000 * 180 / Math.PI)) < 3e-7);
  }));

Deno.test("obstacles that depend on the georeference wait while another one is loaded", async () => {
  const summary = summariseGraph(await buildGraph(city, { georeference }));
  const obstacles = { backlog: 0, edit: () => 1, list: () => ({ revision: 1, obstacles: [] }) };
  const services = { summary: () => summary, isMoving: () => true, obstacles, metrics: new Metrics(), log: null };
  const app = createApp(readSettings({}), services);
  const statusOf = async (method, route, body) =>
    (await app.request(`/v1/obstacles${route}`, { method, body: JSON.stringify(body) })).status;
  const cylinder = { centre: start.slice(0, 2), radius: 1 };
  for (const [frame, status] of [["wgs84", 503], ["map", 200]]) {
    assert.equal(await statusOf("PUT", "/mast", { frame, cylinder }), status);
    assert.equal(await statusOf("PATCH", "", { frame, set: [{ id: "mast", cylinder }] }), status);
    assert.equal(await statusOf("GET", `?frame=${frame}`), status);
  }
});
