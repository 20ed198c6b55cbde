import assert from "node:assert/strict";
import { isSame, stateAt } from "../../helpers/flight-oracle.ts";
import {
  ACROSS,
  assertFailure,
  cellpath,
  plan,
  post,
  QUICK,
  stream,
  withCity,
  withService,
} from "../../helpers/service.ts";

const VEHICLE = { maxSpeed: 8, maxAcceleration: 4 };

Deno.test("the service plans, streams, validates, joins and samples a trajectory", () =>
  withService(async ({ url }) => {
    const ask = (route, body) => plan(url, body, { route });
    const lines = await Array.fromAsync(stream(url, { ...QUICK, ...VEHICLE }, "trajectory")), old = lines.at(-1);
    assert.ok(lines.length > 2 && lines[0].duration > 1.05 * old.duration);
    assert.deepEqual(lines.map(({ stop }) => stop), [...lines.slice(1).map(() => undefined), "max_k"]);
    for (const { pieces } of lines) assert.equal((await ask("validate", { pieces, ...VEHICLE })).valid, true);
    assert.deepEqual((await ask("trajectory", { ...QUICK, ...VEHICLE })).pieces, old.pieces);

    const [ahead] = stateAt(old, 20), box = { min: ahead.map((at) => at - 2), max: ahead.map((at) => at + 2) };
    await post(url, { box }, { route: "obstacles/ahead", method: "PUT" }).then((reply) => reply.body.cancel());
    const { reason, time } = await ask("validate", { pieces: old.pieces });
    assert.ok(reason === "blocked" && time > 19 && time < 20, `${reason} at ${time} s`);
    const next = await ask("trajectory", {
      ...QUICK,
      ...VEHICLE,
      start: undefined,
      join: { pieces: old.pieces, time: 10 },
    });
    assert.ok(next.revision === 1 && isSame(stateAt(next, 0), stateAt(old, 10)));
    assert.equal((await ask("validate", { pieces: next.pieces })).valid, true);

    const { samples } = await ask("samples", { ...old, rate: 50 });
    const csv = await (await post(url, { ...old, rate: 50 }, { route: "samples", headers: { accept: "text/csv" } }))
      .text();
    const [heading, ...rows] = csv.trimEnd().split("\n");
    assert.match(heading, /^time,x,y,z,velocity_x,.*,acceleration_z,heading$/);
    assert.ok(rows.length === samples.length && rows.length === Math.ceil(50 * old.duration) + 1);
    assert.ok(Math.abs(rows[700].split(",")[4] - stateAt(old, 14)[1][0]) < 1e-6);

    assertFailure(await ask("trajectory", { ...QUICK, ...VEHICLE, startVelocity: [-5, 0, 0] }), 422, "cannot_stop");
    assertFailure(await ask("trajectory", QUICK), 400, "invalid_request", /^maxSpeed is missing/);
  }));

Deno.test("a body with pieces may be as large as any reply, and no other may", () =>
  withService(async ({ url }) => {
    const point = [0.5123456789012345, 0.5123456789012345, 2.1234567890123457],
      piece = { duration: 0.1234567890123456, points: Array(6).fill(point) };
    const ask = (body) => plan(url, body, { route: "validate" });
    assert.equal((await ask({ pieces: Array(4096).fill(piece) })).valid, true);
    assertFailure(await ask({ pieces: Array(4097).fill(piece) }), 400, "invalid_request", /1 to 4096 pieces/);
    assertFailure(await ask({ waypoints: Array(3000).fill(point) }), 413, "too_large");
  }));

Deno.test("the commands plan a trajectory, write its samples, join it and validate it", () =>
  withCity(async ({ folder, graph }) => {
    const flags = [
      "--to",
      `${ACROSS.goal}`,
      "--max-speed",
      "8",
      "--max-acceleration",
      "4",
      "--max-k",
      "1",
      "--budget-ms",
      "120000",
    ];
    const [file, csv] = [`${folder}/flight.json`, `${folder}/flight.csv`];
    const { stdout } = await cellpath(
      "trajectory",
      graph,
      "--from",
      `${ACROSS.start}`,
      ...flags,
      "--json",
      "--samples",
      csv,
      "--rate",
      "2",
    );
    await Deno.writeTextFile(file, stdout);
    const { duration } = JSON.parse(stdout), rows = (await Deno.readTextFile(csv)).trimEnd().split("\n");
    assert.ok(rows.length === Math.ceil(2 * duration) + 2 && rows.at(-1).includes(",249.5,249.5,2,0,0,0,"));

    const [joined, slow, both] = await Promise.all([
      cellpath("trajectory", graph, "--join", file, "--join-time", "10", ...flags),
      cellpath("validate", graph, file, "--max-speed", "4"),
      cellpath("trajectory", graph, "--join", file, "--join-time", "10", "--from", "1,1,1", ...flags),
    ]);
    assert.ok(Number(joined.stdout.match(/^Flight time (\S+) s/)[1]) <= duration - 10 + 0.001);
    assert.ok(slow.code === 1 && /breaks maxSpeed after 1\.\d+ s/.test(slow.stdout), slow.stdout);
    assert.match(both.stderr, /--join gives the start and its motion\. Leave out --from\./);
  }));
