// The keeper with real cells and a real state file, and no threads.
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { buildGraph } from "../../../../mod.ts";
import { placeOf } from "../../../../src/frames/frame.ts";
import { linkCells } from "../../../../src/airspace/free-space.ts";
import { Airspace } from "../../../../src/airspace/airspace.ts";
import { touchesShape } from "../../../../src/airspace/keep-out.ts";
import { ObstacleSet } from "../../../../src/airspace/obstacle-set.ts";
import { validatePath } from "../../../../src/planning/request/validation.ts";
import { ObstacleKeeper } from "../../../../src/server/obstacles/obstacle-keeper.ts";
import { encodeState } from "../../../../src/server/obstacles/state-file.ts";
import { Random } from "../../../../src/support/random.ts";
import { randomShape } from "../../../helpers/keep-outs.ts";
import { withFolder } from "../../../helpers/folder.ts";
import { until } from "../../../helpers/service.ts";

const WORLD = { size: [40, 40, 10], origin: [0, 0, 0], resolution: 1 };
const HERE = { latitude: 47, longitude: 8, altitude: 400 },
  MAST = { id: "mast", cylinder: { centre: [9, 9], radius: 2 } };
const FIELD = { bounds: { extents: [0, 40, 0, 40, 0, 10] }, blocks: [{ extents: [18, 22, 5, 30, 0, 6] }] };
const GRAPHS = await Promise.all(
  [0, 3].map((clearance) => buildGraph(FIELD, { resolution: 1, clearance, georeference: HERE })),
);

function finish(work) {
  for (let step = work.next();; step = work.next()) if (step.done) return step.value;
}

async function start(path, graph = GRAPHS[0], spareCells = 4096) {
  const airspace = new Airspace(structuredClone(graph), linkCells(graph.searchCells), spareCells), events = [];
  const planner = { change: (change) => Promise.try(() => finish(finish(airspace.prepare(change)))) };
  const keeper = new ObstacleKeeper(() => planner, ({ event }) => events.push(event));
  await keeper.open(path);
  await keeper.restore(planner, placeOf(graph), () => {});
  return { keeper, events, isFree: (point) => finish(validatePath(airspace, [point])).valid };
}

/** Runs `action` while opening a file to write fails, or else writing to one does. */
async function withBadDisk(fault, action) {
  const { open } = Deno, fail = () => Promise.reject(new Error(fault));
  Deno.open = async (path, options) =>
    options?.write && fault === "Read-only file system"
      ? await fail()
      : Object.assign(await open(path, options), { write: fail });
  try {
    return await action();
  } finally {
    Deno.open = open;
  }
}

Deno.test("every state file that was written starts, on any graph and budget, with every obstacle blocked", async () => {
  let probed = 0;
  const seen = new Set();
  const property = fc.asyncProperty(fc.noShrink(fc.noBias(fc.nat())), (seed) =>
    withFolder(async (folder) => {
      const random = new Random(seed), lasting = new Map(), anyId = () => `o${random.integer(0, 11)}`;
      for (let run = 0; run < 4; run++) {
        const spareCells = [0, 10, 60, 400, 4096][run === 0 ? 4 : random.integer(0, 4)];
        const { keeper, events, isFree } = await start(`${folder}/state`, GRAPHS[random.integer(0, 1)], spareCells);
        const check = () => {
          assert.deepEqual(new Set(keeper.list().obstacles.filter(({ ttlMs }) => !ttlMs)), new Set(lasting.values()));
          for (let i = 0; i < 300; i++) {
            const point = WORLD.size.map((side) => side * random.next());
            if (!lasting.values().some((shape) => touchesShape(shape, point, point))) continue;
            assert.ok(!isFree(point));
            probed++;
          }
        };
        check();
        for (let i = 0; i < 4; i++) {
          const one = { id: anyId(), ...randomShape(WORLD, random), ...random.next() < 0.3 && { ttlMs: 1 } };
          const set = [one], remove = [anyId()].filter((id) => id !== one.id);
          await keeper.edit({ set, remove }).then(() => {
            for (const id of [one.id, ...remove]) lasting.delete(id);
            if (!one.ttlMs) lasting.set(one.id, one);
          }, ({ code }) => assert.equal(code, "too_large"));
        }
        check();
        if (run === 3) {
          await keeper.edit({ remove: keeper.list().obstacles.map(({ id }) => id) });
          assert.deepEqual([keeper.coverCount, isFree([5, 5, 5])], [0, true]);
        }
        await keeper.close();
        events.forEach((event) => seen.add(event));
      }
    }));
  await fc.assert(property, { seed: 3, numRuns: 12 });
  assert.ok(seen.has("obstacles_covered") && seen.has("obstacles_uncovered"));
  assert.ok(probed > 1000, `only ${probed} points were in an obstacle`);
});

for (const fault of ["Read-only file system", "No space left on device"]) {
  Deno.test(`${fault}: the file opens, stays whole and locked, and is saved at the stop`, () =>
    withFolder(async (folder) => {
      const path = `${folder}/state`, first = await start(path);
      await first.keeper.edit({ set: [MAST] });
      await first.keeper.close();
      const before = await Deno.readTextFile(path);
      const { keeper, events } = await withBadDisk(fault, async () => {
        const second = await start(path);
        await assert.rejects(start(path), /Another cellpath/);
        await assert.rejects(second.keeper.edit({ set: [{ ...MAST, id: "new" }] }), { message: new RegExp(fault) });
        return second;
      });
      assert.deepEqual([keeper.count, await Deno.readTextFile(path)], [2, before]);
      assert.deepEqual([...Deno.readDirSync(folder)].map(({ name }) => name).sort(), ["state", "state.lock"]);
      await keeper.close();
      assert.deepEqual(events, ["state_save_failed", "state_saved"]);
      assert.match(await Deno.readTextFile(path), /"new"/);
    }));
}

Deno.test("a lock file that cannot be made stops no start, and nothing is written over a later holder", () =>
  withFolder(async (folder) => {
    const path = `${folder}/state`;
    await Deno.copyFile(new URL("../../../fixtures/state/version-1.json", import.meta.url), path);
    const { keeper } = await withBadDisk("Read-only file system", () => start(path)), other = await start(path);
    await assert.rejects(keeper.edit({ set: [MAST] }), /Another cellpath/);
    await other.keeper.close();
    await keeper.edit({ set: [MAST] });
    assert.equal(keeper.count, 4);
    await keeper.close();
  }));

Deno.test("an edit that waits for a change of georeference stays where it was meant", () =>
  withFolder(async (folder) => {
    const { keeper } = await start(`${folder}/state`);
    for (const [isMade, y] of [[false, 9], [true, -47]]) {
      const move = await keeper.beginMove({ ...placeOf(GRAPHS[0]), georeference: { ...HERE, latitude: 47.0005 } });
      const edit = keeper.edit({ set: [MAST] });
      move.end(isMade);
      await edit;
      assert.equal(Math.round(keeper.list().obstacles[0].cylinder.centre[1]), y);
    }
    await keeper.close();
  }));

Deno.test("obstacles that expired while the service was down refuse no graph", () =>
  withFolder(async (folder) => {
    const obstacles = new ObstacleSet().edited({ set: [{ ...MAST, ttlMs: 1 }] }, 0).next;
    await Deno.writeFile(`${folder}/state`, encodeState({ obstacles, georeference: HERE }, 0, { date: 0, uptime: 0 }));
    const { keeper, events } = await start(`${folder}/state`, { ...GRAPHS[0], georeference: null });
    assert.deepEqual([keeper.count, events], [0, ["obstacles_expired"]]);
    await keeper.close();
  }));

Deno.test("an expired obstacle that cannot go keeps no later one", () =>
  withFolder(async (folder) => {
    const { keeper } = await start(`${folder}/state`, GRAPHS[0], 0);
    const lid = { id: "lid", box: { min: [0, 0, 0], max: [40, 40, 10] }, ttlMs: 1 };
    await keeper.edit({ set: [lid, MAST, { ...MAST, id: "bird", ttlMs: 700 }] });
    await until(() => keeper.count === 2);
    assert.deepEqual(keeper.list().obstacles.map(({ id }) => id), ["lid", "mast"]);
    await keeper.close();
  }));
