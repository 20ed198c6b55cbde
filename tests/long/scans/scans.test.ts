// Scans over HTTP, and what a restart, a reload and a replaced planner keep of them.
import assert from "node:assert/strict";
import { Agent, request } from "node:http";
import { buildGraph, saveGraph, serve } from "../../../mod.ts";
import { encodeGraph } from "../../../src/graph/graph-file.ts";
import { encodeEmptyGraph } from "../../../src/server/empty-map.ts";
import { CRASH, plannerEntry } from "../../helpers/faults.ts";
import { withFolder } from "../../helpers/folder.ts";
import { call, isValid } from "../../helpers/obstacle-client.ts";
import { buildOf, sphereOfRays } from "../../helpers/scans.ts";
import { worldOfBoxes } from "../../helpers/worlds.ts";
import {
  assertFailure,
  cellpath,
  exchange,
  head,
  launch,
  metric,
  plan,
  post,
  QUICK,
  read,
  until,
  withService,
} from "../../helpers/service.ts";

const ACROSS = { start: [5, 20, 5], goal: [35, 20, 5], budgetMs: 60_000, maxK: 1 }, LINE = [ACROSS.start, ACROSS.goal];
const AT_START = "sensor=5,20,5&range=30", BINARY = { "content-type": "application/octet-stream" };

/** A square of 4 m that faces the sensor, so far along x. */
const wallAt = (x) =>
  Float32Array.from(Array.from({ length: 400 }, (_, i) => [x, i % 20 / 5 - 1.9, Math.floor(i / 20) / 5 - 1.9]).flat());

const scan = (url, query, points, headers = BINARY) => read(post(url, points, { route: `scans?${query}`, headers }));

function withField(action) {
  return withFolder(async (folder) => {
    const graph = `${folder}/field.cellgraph`, world = { bounds: { extents: [0, 40, 0, 40, 0, 10] }, blocks: [] };
    const build = async (options) =>
      saveGraph(await buildGraph(world, { resolution: 0.5, clearance: 0.5, ...options }), graph);
    await build();
    await action({ graph, build, state: `${folder}/state` });
  });
}

Deno.test("scans over HTTP", (test) =>
  withField(async ({ graph, build }) => {
    const service = await serve(graph, { listen: "127.0.0.1:0", log: false, memoryMb: 160 }), { url } = service;
    const step = (name, action) => test.step(name, () => call(url, "DELETE", "scans").then(action));

    await step("a scan blocks its returns until it is forgotten, on one counter with the keep-outs", async () => {
      const first = await scan(url, AT_START, wallAt(10.2)), again = await scan(url, AT_START, wallAt(10.2));
      assert.deepEqual([first.revision, again.revision], [1, 1]);
      assert.deepEqual([first, again].map(({ headers }) => headers.get("cellpath-scans")), ["1", "2"]);
      const round = await plan(url, ACROSS);
      assert.ok(round.length > 30.2 && round.revision === 1);
      const { boxes, isComplete } = await call(url, "GET", "scans");
      assert.deepEqual([boxes, isComplete], [[{ min: [15, 18, 3], max: [15.5, 22, 7] }], true]);
      assert.equal(await metric(url, "cellpath_sensed_voxels"), 64);
      assert.equal((await call(url, "PUT", "obstacles/a", { cylinder: { centre: [30, 5], radius: 1 } })).revision, 2);
      assert.equal((await call(url, "DELETE", "scans")).revision, 3);
      assert.equal((await call(url, "GET", "obstacles")).revision, 3);
      assert.equal((await plan(url, ACROSS)).length, 30);
      assert.equal((await call(url, "DELETE", "obstacles/a")).revision, 4);
    });

    await step("the query gives the frame, the orientation and the least range", async () => {
      const ned = `frame=ned&origin=${JSON.stringify({ map: [5, 20, 5] })}`,
        east = `${Math.SQRT1_2},0,0,${Math.SQRT1_2}`;
      const points = Float32Array.of(...wallAt(10.2), 0.2, 0, 0, NaN, 1, 1);
      assert.equal(
        (await scan(url, `sensor=0,0,0&range=30&minRange=0.5&orientation=${east}&${ned}`, points)).status,
        200,
      );
      assert.deepEqual((await call(url, "GET", "scans")).boxes, [{ min: [15, 18, 3], max: [15.5, 22, 7] }]);
      const { boxes, frame } = await call(url, "GET", `scans?${ned}`);
      assert.deepEqual([boxes, frame], [[{ min: [-2, 10, -2], max: [2, 10.5, 2] }], "ned"]);
    });

    await step("a bad scan is refused, with its cause", async () => {
      for (
        const [query, message] of [
          ["range=5", /sensor is missing/],
          ["sensor=1,,3&range=5", /sensor must be/],
          ["sensor=1,2,3&range=", /range must be/],
          ["sensor=1,2,3&range=5000", /range must be a number of metres from 0 to 1000/],
          ["sensor=1,2,3&range=5&minrange=1", /Unknown field .minrange/],
          ["sensor=1,2,3&range=5&openUnknown=1", /true or false/],
          ["sensor=1,2,3&range=5&orientation=0,0,90,1", /length 1/],
        ]
      ) assertFailure(await scan(url, query, wallAt(3)), 400, "invalid_request", message);
      assertFailure(await scan(url, AT_START, new Float32Array(4)), 400, "invalid_request", /no multiple of 12/);
      assertFailure(await scan(url, AT_START, "[1, 2, 3]", {}), 415, "unsupported_media_type", /octet-stream/);
      const tooLong = head(`POST /v1/scans?${AT_START}`, { ...BINARY, "content-length": 12 * 131_073 });
      assertFailure(await exchange(url, tooLong), 413, "too_large", /131072 returns/);
      assert.deepEqual((await call(url, "GET", "scans")).boxes, []);
    });

    await step(
      "a sender that is too quick is told, and each edit and each scan among them raises the revision",
      async () => {
        const large = (x) => new Float32Array(60_000).map((_, i) => i % 3 ? (i * 7919 % 1000) / 125 - 4 : x);
        const edit = (i) => call(url, "PUT", `obstacles/${i}`, { cylinder: { centre: [30, 2 + i], radius: 0.4 } });
        const [replies, edits] = await Promise.all([
          Promise.all(Array.from({ length: 24 }, (_, i) => scan(url, AT_START, large(28 - i)))),
          Promise.all([0, 1, 2, 3].map(edit)),
        ]);
        const refused = replies.filter(({ status }) => status !== 200);
        assert.ok(refused.length > 0 && refused.length <= 20, `${refused.length} were refused`);
        for (const reply of refused) assertFailure(reply, 503, "busy", /faster than they can be used/);
        assert.equal(refused[0].headers.get("retry-after"), "1");
        // An edit is answered once it is saved, so its reply may give the revision of a scan that came meanwhile.
        const revisions = [replies, edits].map((group) => group.flatMap(({ revision }) => revision ?? []));
        for (const group of revisions) assert.equal(new Set(group).size, group.length);
        assert.equal((await plan(url, ACROSS)).revision, Math.max(...revisions.flat()));
      },
    );

    await step("a sender keeps its connection, though others have taken every place for large bodies", async () => {
      const agents = Array.from({ length: 10 }, () => new Agent({ keepAlive: true }));
      const send = (agent, path, body, headers) =>
        new Promise((resolve, reject) =>
          request(
            `${url}/v1/${path}`,
            { method: "POST", agent, headers },
            (reply) => reply.resume().on("end", () => resolve(reply.headers.connection)),
          ).on("error", reject).end(body)
        );
      const said = [];
      for (const agent of agents.slice(1)) said.push(await send(agent, "plan", JSON.stringify(ACROSS).padEnd(9000)));
      assert.equal(said.at(-1), "close");
      await new Promise((resolve) => setTimeout(resolve, 1000));
      assert.notEqual(await send(agents[0], `scans?${AT_START}`, new Uint8Array(240_000), BINARY), "close");
      for (const agent of agents) agent.destroy();
    });

    await step("a reload keeps what was sensed on the same grid, and on another plans are refused", async () => {
      await scan(url, AT_START, wallAt(10.2));
      await build({ clearance: 1 });
      await service.reload();
      assert.equal(await isValid(url, [[14.2, 20, 5]]), false);
      await build({ resolution: 1 });
      await service.reload();
      assertFailure(await plan(url, ACROSS), 409, "scans_lost", /Send a new scan/);
      assertFailure(await call(url, "POST", "validate", { waypoints: LINE }), 409, "scans_lost");
      assert.equal((await read(fetch(`${url}/healthz`))).problems.length, 1);
      assert.equal((await scan(url, AT_START, wallAt(10.2))).headers.get("cellpath-scans"), "1");
      assert.equal(await isValid(url, LINE), false);
    });
    await service.stop();
  }));

Deno.test("openUnknown opens unknown space over HTTP, but no obstacle or keep-out that rays pass through", () =>
  withField(async ({ graph }) => {
    const size = [40, 40, 10], unknown = worldOfBoxes(size, [[10, 0, 0, 40, 40, 10]]).occupied;
    await saveGraph(buildOf({ ...worldOfBoxes(size, [[3, 26, 0, 7, 27, 10]]), unknown }, { clearance: 1 }), graph);
    const service = await serve(graph, { listen: "127.0.0.1:0", log: false }), { url } = service;
    const ends = [[20, 20, 5], [20, 12, 5], [5, 30, 5]], nothingHit = sphereOfRays(20_000, () => 99);
    const validities = () => Promise.all(ends.map((end) => isValid(url, [ACROSS.start, end])));
    try {
      await call(url, "PUT", "obstacles/mast", { cylinder: { centre: [20, 12], radius: 1 } });
      await scan(url, `${AT_START}&openUnknown=false`, nothingHit);
      assert.deepEqual(await validities(), [false, false, false]);
      for (let i = 0; i < 4; i++) await scan(url, `${AT_START}&openUnknown=true`, nothingHit);
      assert.deepEqual(await validities(), [true, false, false]);
      await call(url, "DELETE", "obstacles/mast");
      assert.deepEqual(await validities(), [true, true, false]);
      await call(url, "DELETE", "scans");
      assert.deepEqual(await validities(), [false, false, false]);
    } finally {
      await service.stop();
    }
  }));

Deno.test("after the planner is replaced, plans are refused until the loss is accepted", () =>
  withService(async ({ url }) => {
    const { revision } = await scan(url, "sensor=100,100,75&range=30", wallAt(10));
    await plan(url, CRASH);
    await until(() => metric(url, 'cellpath_events_total{event="planner_restarted"}'));
    assertFailure(await plan(url, QUICK), 409, "scans_lost");
    assert.equal(await metric(url, 'cellpath_events_total{event="scans_lost"}'), 1);
    await call(url, "DELETE", "scans");
    assert.ok(revision > 0 && (await plan(url, QUICK)).revision >= revision);
  }, { plannerEntry, memoryMb: 160 }));

const EMPTY = ["--empty", "0,0,0,40,40,10", "--resolution", "0.5", "--clearance", "0.5"];

Deno.test("an empty map is the graph that a build of an empty world gives, and bad flags are named", async () => {
  const sizes = { resolution: 0.3, clearance: 0.5, verticalClearance: 0.2 };
  const world = { bounds: { extents: [-4, 40, 0, 40.1, 1, 10] }, blocks: [] };
  assert.deepEqual(
    encodeEmptyGraph({ empty: { min: [-4, 0, 1], max: [40, 40.1, 10] }, ...sizes }),
    encodeGraph(await buildGraph(world, { ...sizes, lean: true })),
  );
  const refusals = [
    [EMPTY.slice(0, 4), /--clearance is missing/],
    [EMPTY.with(1, "0,0,9,40,40,1"), /--empty must be a low corner/],
    [EMPTY.with(5, "500"), /clearance is more than 100 voxels/],
    [["a.cellgraph", ...EMPTY], /not both/],
    [["a.cellgraph", "--clearance", "1"], /Give them to build/],
  ];
  for (const [flags, message] of refusals) assert.match((await cellpath("serve", ...flags)).stderr, message);
});

Deno.test("after kill -9, a state file keeps the revision from falling and tells of the loss", () =>
  withField(async ({ state }) => {
    const start = () => launch(["serve", ...EMPTY, "--listen", "127.0.0.1:0", "--state", state]);
    using first = start();
    let url = await first.listening(), revision;
    for (const x of [20, 15, 10]) ({ revision } = await scan(url, AT_START, wallAt(x)));
    assert.equal(revision, 3);
    await first.stop("SIGKILL");

    using second = start();
    assertFailure(await plan(url = await second.listening(), ACROSS), 409, "scans_lost");
    const cleared = await call(url, "DELETE", "scans");
    assert.ok(cleared.revision > revision);
    await second.stop("SIGKILL");

    using third = start();
    assert.equal((await plan(await third.listening(), ACROSS)).revision, cleared.revision);
    await third.stop();
  }));
