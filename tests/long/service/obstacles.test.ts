import assert from "node:assert/strict";
import { ENDLESS, plannerEntry } from "../../helpers/faults.ts";
import { assertFailure, cellpath, plan, QUICK, stream, until, withCity, withService } from "../../helpers/service.ts";
import { boxOn, call, fields, isValid, list } from "../../helpers/obstacle-client.ts";

const CRANE = { cylinder: { centre: [100, 100], radius: 3, maxZ: 40 } };

Deno.test("obstacles over HTTP", (t) =>
  withService(async ({ url }) => {
    const before = await plan(url, QUICK), shape = boxOn(before.waypoints);

    await t.step("one is put, listed, avoided and deleted, and each reply has its revision", async () => {
      assert.deepEqual([before.revision, fields(await call(url, "PUT", "obstacles/crane-1", shape))], [0, {
        revision: 1,
      }]);
      assert.deepEqual(await list(url), { revision: 1, obstacles: [{ id: "crane-1", ...shape }] });
      const invalid = fields(await call(url, "POST", "validate", { waypoints: before.waypoints })),
        after = await plan(url, QUICK);
      assert.deepEqual([invalid.valid, invalid.keepOut], [false, "crane-1"]);
      assert.deepEqual(Object.keys(invalid), ["valid", "segment", "point", "keepOut"]);
      assert.deepEqual([after.revision, fields(await call(url, "POST", "validate", { waypoints: after.waypoints }))], [
        1,
        { valid: true },
      ]);
      const { error } = await plan(url, { ...QUICK, goal: shape.box.min.map((at) => at + 2) });
      assert.deepEqual([error.code, error.reason, error.keepOut, error.distanceToFree > 0], [
        "goal_blocked",
        "keep_out",
        "crane-1",
        true,
      ]);
      assert.equal((await call(url, "DELETE", "obstacles/crane-1")).revision, 2);
      assert.deepEqual((await plan(url, QUICK)).waypoints, before.waypoints);
    });

    await t.step("wrong requests are refused, and change nothing", async () => {
      assertFailure(await call(url, "DELETE", "obstacles/crane-1"), 404, "not_found");
      assertFailure(await call(url, "PUT", "obstacles/a%0Ab", shape), 400, "invalid_request", /The id must be/);
      assertFailure(await call(url, "PUT", "obstacles/a", {}), 400, "invalid_request", /exactly one of/);
      assertFailure(
        await call(url, "PATCH", "obstacles", { set: [{ id: "a", ...shape }, { id: "b" }] }),
        400,
        "invalid_request",
      );
      assertFailure(await call(url, "POST", "validate", { waypoints: [] }), 400, "invalid_request");
      assertFailure(await call(url, "POST", "obstacles", {}), 405, "method_not_allowed");
      assert.deepEqual(await list(url), { revision: 2, obstacles: [] });
    });

    await t.step("a batch is one revision, and a lifetime ends by itself", async () => {
      const set = [{ id: "brief", ...shape, ttlMs: 50 }, { id: "crane", ...CRANE }];
      assert.equal((await call(url, "PATCH", "obstacles", { set, remove: ["absent"] })).revision, 3);
      await until(async () => (await list(url)).revision === 4);
      assert.deepEqual((await list(url)).obstacles, [set[1]]);
    });
  }));

Deno.test("a plan that is running when an obstacle is acknowledged does not cross it", () =>
  withService(async ({ url, supervisor }) => {
    const lines = [];
    for await (const line of stream(url, ENDLESS)) {
      if (lines.push(line) === 1) await call(url, "PUT", "obstacles/kite", boxOn(line.waypoints));
      // A reload ends the plan as its deadline would.
      if (line.revision === 1 && !line.stop) await supervisor.reload();
    }
    assert.equal(lines.at(-1).stop, "time");
    assert.deepEqual([lines[0].revision, lines.at(-1).revision], [0, 1]);
    assert.deepEqual([await isValid(url, lines[0].waypoints), await isValid(url, lines.at(-1).waypoints)], [
      false,
      true,
    ]);
  }, { plannerEntry }));

Deno.test("plan and validate take obstacles, limits and a previous path on the command line", () =>
  withCity(async ({ folder, graph }) => {
    const write = (name, text) => (Deno.writeTextFileSync(`${folder}/${name}`, text), `${folder}/${name}`);
    const across = [
      "plan",
      graph,
      "--from",
      "0.5,0.5,2",
      "--to",
      "249.5,249.5,2",
      "--budget-ms",
      "60000",
      "--max-k",
      "2",
    ];
    const first = (await cellpath(...across, "--json")).stdout, path = write("path.json", first);
    const obstacles = write(
      "obstacles.json",
      `\ufeff${JSON.stringify([{ id: "kite", ...boxOn(JSON.parse(first).waypoints) }])}`,
    );
    const limits = [
      "--min-z",
      "5",
      "--max-z",
      "70",
      "--via",
      "1,100,9",
      "--via",
      "1,249,9",
      "--climb-weight",
      "2",
      "--snap-radius",
      "4",
    ];
    const [safe, unsafe, limited, wrong, blocked] = await Promise.all([
      cellpath("validate", graph, path),
      cellpath("validate", graph, path, "--obstacles", obstacles),
      cellpath(
        ...across,
        ...limits,
        "--obstacles",
        obstacles,
        "--previous",
        path,
        "--fence",
        "0,0 200,0 200,250 0,250",
        "--allow-partial",
        "--json",
      ),
      cellpath(...across, "--obstacles", write("wrong.json", '{"obstacles":[{"id":"a"}]}')),
      cellpath(...across, "--min-z", "5"),
    ]);
    assert.deepEqual([safe.code, unsafe.code, wrong.code, blocked.code], [0, 1, 2, 1]);
    assert.match(unsafe.stdout, /not safe: segment \d+/);
    assert.match(wrong.stderr, /wrong\.json": obstacles\[0\] must be given exactly one of/);
    assert.match(blocked.stderr, /--min-z.*--snap-radius/);
    const { waypoints, escape, partial, cost, length, revision } = JSON.parse(limited.stdout);
    assert.deepEqual([escape.to, partial, waypoints.at(-1), revision], [[0.5, 0.5, 5], true, [200, 249.5, 5], 1]);
    assert.ok(cost > length && waypoints.some((point) => String(point) === "1,100,9"));
  }));
