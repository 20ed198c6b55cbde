import assert from "node:assert/strict";
import * as fc from "fast-check";
import { buildGraph, loadGraph, Planner, summariseGraph, verifyGraph } from "../../../../mod.ts";
import { Globe } from "../../../../src/frames/georeference.ts";
import { decodeGraph, encodeGraph } from "../../../../src/graph/graph-file.ts";
import { Ground } from "../../../../src/graph/ground.ts";
import { storeGround } from "../../../../src/maps/site/store-ground.ts";
import { Surface } from "../../../../src/maps/surface.ts";
import { samplesOf as flown } from "../../../helpers/flight-oracle.ts";
import { boxWorld, utf8 } from "../../../helpers/maps.ts";
import { samplesOf, storedPath } from "../../../helpers/mission-export.ts";
import { build, cellTops, cloud, footprints, raster, rectangle } from "./terrain.ts";

const PLACE = { latitude: 47, longitude: 8, altitude: 0 }, PATIENT = { budgetMs: 60_000, maxK: 2 };

/** 60 m deep, between rims 200 m apart. */
const valleyAt = (x) => 10 + 0.6 * Math.abs(x - 100);
const VALLEY = raster({ size: [50, 8], pixel: 4 }, valleyAt);
const valley = await buildGraph(VALLEY.bytes, { clearance: 4, maxHeight: 30, georeference: PLACE });
const heightOf = ([x, y, z]) => z - (VALLEY.bilinear(x, y) || VALLEY.nearest(x, Math.min(y, 31)));
const ACROSS = { start: [6, 16, 80], goal: [194, 16, 80], ...PATIENT };

function errorOf(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  assert.fail("It was not refused.");
}

Deno.test("all free space, and the allowance around it, is under the limit over any raster", async () => {
  const cases = fc.record({
    pixel: fc.constantFrom(0.7, 2, 5),
    resolution: fc.constantFrom(1, 2, 3),
    clearance: fc.constantFrom(0, 1, 3),
    maxHeight: fc.integer({ min: 12, max: 25 }),
    waves: fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 4, maxLength: 4 }),
    hasHole: fc.boolean(),
    shift: fc.option(fc.constantFrom(-3.3, 0, 4.1)),
  });
  let checked = 0, nearLimit = 0;
  await fc.assert(
    fc.asyncProperty(cases, async ({ pixel, waves: [a, b, c, d], hasHole, shift, ...options }) => {
      const size = [Math.round(30 / pixel), Math.round(20 / pixel)];
      const heightAt = (x, y) =>
        hasHole && Math.hypot(x - 12, y - 8) < 3 ? NaN : 50.3 + a * Math.sin(x * b / 40) + c * Math.cos(y * d / 40);
      const model = raster({ corner: [shift ?? 0, shift ?? 0], size, pixel }, heightAt);
      const { graph } = shift === null
        ? await build(model.bytes, { ...options, unknown: "free" })
        : await build(boxWorld([0, 30, 0, 20, 20, 21]), { ...options, ground: model.bytes });
      const allowance = options.clearance / 2;
      let most = -Infinity;
      for (const [x, y, z] of cellTops(graph)) {
        const [insideX, insideY] = [x, y].map((at, axis) => Math.min(at, graph.bounds.max[axis] - 1e-6));
        const around = [-1e-6, 1e-6].flatMap((dx) =>
          [-1e-6, 1e-6].map((dy) => model.nearest(insideX + dx, insideY + dy))
        );
        assert.ok(around.some(Number.isFinite), `free space over no ground at ${x}, ${y}`);
        for (const [dx, dy] of [[-1, -1], [1, -1], [-1, 1], [1, 1], [0, 0]]) {
          const place = [x + 0.999 * dx * allowance, y + 0.999 * dy * allowance];
          for (const ground of [model.nearest(...place), model.bilinear(...place)]) {
            most = Math.max(most, z - ground || 0);
          }
        }
        checked++;
      }
      assert.ok(most + allowance <= options.maxHeight + 1e-6, `${most} m`);
      if (most + allowance > options.maxHeight - options.resolution) nearLimit++;
    }),
    { seed: 3, numRuns: 40 },
  );
  assert.ok(
    checked > 20_000 && nearLimit > 25,
    `${checked} points, and ${nearLimit} graphs within a voxel of the limit`,
  );
});

Deno.test("the limit holds over a slope that is a cloud, dense or sparse, or a mesh, as the map or as its ground", async () => {
  const slope = (x, y) => 20 + 0.8 * x - 0.3 * y, corners = rectangle(0, 0, 40, 20);
  const mesh = utf8(`${corners.map(([x, y]) => `v ${x} ${y} ${slope(x, y)}`).join("\n")}\nf 1 2 3 4\n`);
  for (const file of [cloud([0, 0, 40, 20], 0.5, slope), cloud([0, 0, 40, 20], 4, slope), mesh]) {
    const options = { resolution: 1, clearance: 1, maxHeight: 15 };
    const own = await build(file, { ...options, fillBelow: true });
    const under = await build(boxWorld([4, 36, 4, 16, 0, 1]), { ...options, ground: file });
    for (const { graph } of [own, under]) {
      // Past its outermost points a cloud says nothing.
      const tops = [...cellTops(graph)].filter(([x, y]) => x >= 3 && y <= 17);
      const most = Math.max(...tops.map(([x, y, z]) => z - slope(x, y)));
      assert.ok(most <= 14.5 && most > 9, `${most} m`);
    }
  }
});

Deno.test("a terrain model is no obstacle, so a map that is open under it gets a warning", async () => {
  const warningsFor = async (map) => (await build(map, { ground: VALLEY.bytes })).warnings;
  assert.match(await warningsFor(boxWorld([0, 60, 0, 30, 0, 99])), /paths may go underground/);
  assert.equal(await warningsFor(VALLEY.bytes), "");
});

Deno.test("holes and partial cover are closed and warned of, and a model that is elsewhere is refused", async () => {
  const map = raster({ size: [40, 20] }, () => 10).bytes, options = { maxHeight: 20, unknown: "free" };
  const ground = raster({ size: [30, 20] }, (x) => x > 10 && x < 14 ? NaN : 10).bytes;
  const { graph, stateAt, warnings } = await build(map, { ...options, ground });
  assert.deepEqual([5, 12, 20, 35].map((x) => stateAt(x, 10, 15)), ["free", "blocked", "free", "blocked"]);
  assert.match(warnings, /no ground for 35% of the area, and no path goes there/);
  const error = errorOf(() => new Planner(graph).plan({ start: [20, 5, 15], goal: [35, 5, 15] }));
  assert.deepEqual([error.details.reason, /has no ground/.test(error.message)], ["max_height", true]);

  const elsewhere = raster({ corner: [500, 0], size: [9, 9] }, () => 10).bytes;
  await assert.rejects(build(map, { ...options, ground: elsewhere }), /as the ground\. It does not overlap the map/);
  await assert.rejects(build(map, { ground: footprints([rectangle(0, 0, 1, 1), {}]) }), /which have no terrain/);
});

Deno.test("a crop that cuts the ground off never raises the limit", async () => {
  const crop = { min: [0, 0, 50], max: [200, 32, 200] }, options = { resolution: 4, maxHeight: 30, crop };
  const walls = [[0, 20, 0, 32, 0, 58], [20, 200, 0, 32, 0, 10]];
  for (
    const [map, more] of [[VALLEY.bytes], [cloud([0, 0, 200, 32], 2, valleyAt), { fillBelow: true }], [
      boxWorld([0, 200, 0, 32, 0, 99], ...walls),
    ]]
  ) {
    const { stateAt } = await build(map, { ...options, ...more });
    assert.deepEqual([stateAt(10, 10, 78), stateAt(100, 10, 56)], ["free", "blocked"]);
  }
});

Deno.test("roofs are ground only without a terrain model, and a map with a top of its own keeps it", async () => {
  const town = boxWorld([0, 40, 0, 20, 0, 25], [0, 40, 0, 20, 0, 1], [10, 30, 0, 20, 0, 15]), resolution = 1;
  const surface = await build(town, { resolution, maxHeight: 10 });
  const file = await build(town, { resolution, maxHeight: 10, ground: raster({ size: [40, 20] }, () => 1).bytes });
  assert.deepEqual([surface, file].map(({ stateAt }) => stateAt(20, 10, 20)), ["free", "blocked"]);
  assert.deepEqual([surface, file].map(({ graph }) => summariseGraph(graph).ground), ["surface", "file"]);
  const tall = await build(town, { resolution, maxHeight: 60 });
  assert.equal(tall.graph.bounds.max[2], 25);
  assert.match(tall.warnings, /under the height limit.*--headroom/);
});

Deno.test("paths, trajectories and missions cross a valley under the limit", () => {
  const planner = new Planner(valley), { waypoints } = planner.plan(ACROSS);
  const trajectory = planner.trajectory({ ...ACROSS, maxSpeed: 10, maxAcceleration: 4 });
  const ends = { home: [6, 16, valleyAt(6)], takeoff: true, land: true, cornerShare: 1 };
  const text = (format) => new TextDecoder().decode(planner.exportMission({ waypoints, ...ends, format }).bytes);
  const { cut } = JSON.parse(text("items")), mission = storedPath(text("waypoints"), valley.georeference);
  const highest = (points) => Math.max(...points.map(heightOf));
  assert.equal(cut, 2);
  assert.ok(mission.length > 3 && highest(samplesOf(mission, 64)) + cut <= 30);
  assert.ok(highest(samplesOf(waypoints, 64)) <= 28 && highest(samplesOf(waypoints, 64)) > 20);
  assert.ok(highest([...flown(trajectory)].map(({ state }) => state[0])) <= 28);
});

Deno.test("a point above the limit has its own reason, even over the map's top", () => {
  const planner = new Planner(valley), { start } = ACROSS;
  for (const z of [39, 60, 5000]) {
    const { code, details, message } = errorOf(() => planner.plan({ start, goal: [100, 16, z] }));
    assert.deepEqual([code, details.reason], ["goal_blocked", "max_height"]);
    assert.match(message, z === 39 ? /too near the height limit of 30 m/ : /above the height limit of 30 m/);
  }
  assert.equal(errorOf(() => planner.plan({ start, goal: [100, 16, 14] })).details.reason, "clearance");
  for (const goal of [ACROSS.goal, [6, 16, 500], [60, 20, 79]]) {
    assert.equal(planner.validate([start, goal]).reason, "max_height");
    const points = [start, start, start, goal, goal, goal], bent = points.with(2, [7, 17, 81]);
    for (const each of [points, bent]) {
      assert.equal(planner.validateTrajectory({ pieces: [{ duration: 99, points: each }] }).reason, "max_height");
    }
  }
  const intoGround = planner.validate([start, [6, 16, 0]]);
  assert.deepEqual([intoGround.valid, "reason" in intoGround], [false, false]);
});

Deno.test("an escape never rises above the limit, and one from above it only comes down", async () => {
  const planner = new Planner(valley), from = [100, 16, 60];
  const { escape } = planner.plan({ ...ACROSS, start: from, snapRadius: 40 });
  assert.ok(heightOf(escape.to) <= 28 && Math.abs(escape.to[0] - from[0]) <= 4);

  // A pit whose limit is under its rim. The only free space is over the rim, so every way out passes the limit.
  const pit = raster({ size: [30, 30] }, (x, y) => Math.max(Math.abs(x - 15), Math.abs(y - 15)) < 2 ? 1 : 12).bytes;
  const request = { start: [15, 15, 4], goal: [2, 2, 17], snapRadius: 30, ...PATIENT };
  assert.ok(new Planner(await buildGraph(pit, { clearance: 3, lean: true })).plan(request).escape);
  const limited = new Planner(await buildGraph(pit, { clearance: 3, maxHeight: 8, lean: true }));
  assert.equal(errorOf(() => limited.plan(request)).code, "start_blocked");
});

Deno.test("repair brings a leg down under the limit, and names the limit at an item above it", () => {
  const globe = new Globe(valley.georeference), planner = new Planner(valley);
  const repair = (...points) => {
    const rows = [[6, 16, 67], ...points].map((
      point,
      i,
    ) => [i, +(i === 0), 0, 16, 0, 0, 0, 0, ...globe.toWgs84(point), 1]);
    const file = utf8(`QGC WPL 110\n${rows.map((row) => row.join("\t")).join("\n")}\n`);
    return planner.repairMission(file, { autopilot: "ardupilot", budgetMs: 100 });
  };
  const { bytes, report } = repair(ACROSS.start, ACROSS.goal), leg = report.legs.at(-1);
  assert.equal(leg.status, "rerouted");
  assert.match(leg.message, /height limit of 30 m/);
  assert.ok(
    Math.max(...samplesOf(storedPath(new TextDecoder().decode(bytes), valley.georeference), 64).map(heightOf)) <= 28,
  );
  for (const z of [60, 500]) {
    const { status, message } = repair(ACROSS.start, [100, 16, z]).report.legs.at(-1);
    assert.deepEqual([status, /end is above the height limit/.test(message)], ["unsafe", true]);
  }
});

Deno.test("a plan's heights bound the true ones, with a stored ground or none", async () => {
  for (const graph of [valley, await buildGraph(VALLEY.bytes, { clearance: 4, lean: true })]) {
    const planner = new Planner(graph), plan = planner.plan({ ...ACROSS, aboveGround: true });
    const { min, max, profile, ground } = plan.aboveGround, heights = samplesOf(plan.waypoints, 200).map(heightOf);
    const [least, most] = [Math.min(...heights), Math.max(...heights)];
    assert.ok(min <= least && min > least - 12 && max >= most && max < most + 12, `${min} to ${max}`);
    assert.deepEqual([ground, max <= 30, profile.length], ["surface", graph === valley, 101]);
    assert.ok(Math.abs(profile.at(-1)[0] - plan.length) < 0.01);
    for (const [row, point] of [[profile[0], ACROSS.start], [profile.at(-1), ACROSS.goal]]) {
      assert.ok(row[1] <= heightOf(point) && heightOf(point) <= row[2]);
    }
    assert.ok(!("aboveGround" in planner.plan(ACROSS)));
  }
});

Deno.test("a plan's least height is below zero only under a roof, and not beside a wall", async () => {
  const world = {
    bounds: { extents: [0, 40, 0, 20, 0, 40] },
    blocks: [[0, 40, 0, 20, 0, 2], [10, 14, 0, 10, 0, 30], [30, 34, 0, 20, 20, 22]].map((extents) => ({ extents })),
  };
  for (const options of [{}, { maxHeight: 35 }]) {
    const planner = new Planner(await buildGraph(world, { resolution: 1, clearance: 1, lean: true, ...options }));
    const heightsTo = (goal) => planner.plan({ start: [2, 3, 7], goal, aboveGround: true, ...PATIENT }).aboveGround;
    const { min, profile } = heightsTo([22, 3, 7]), lows = [min, ...profile.map(([, least]) => least)];
    assert.ok(lows.every((least) => Math.abs(least - 5) < 0.02), `${lows}`);
    assert.ok(Math.abs(heightsTo([38, 3, 7]).min + 15) < 0.02);
  }
});

Deno.test("the ground of an area, stored or derived, bounds each pixel in it", async () => {
  const model = raster({ size: [24, 16] }, (x, y) => 20 + 6 * Math.sin(x / 3) + 0.5 * y);
  const corner = fc.tuple(fc.nat(23), fc.nat(15));
  for (const options of [{}, { ground: model.bytes }]) {
    const ground = new Ground((await build(model.bytes, options)).graph);
    await fc.assert(
      fc.asyncProperty(corner, corner, ([x, y], [wide, deep]) => {
        const heightsAround = (margin) =>
          Array.from({ length: 24 * 16 }, (_, i) => [i % 24, Math.floor(i / 24)])
            .filter(([i, j]) => i >= x - margin && i <= x + wide + margin && j >= y - margin && j <= y + deep + margin)
            .map(([i, j]) => model.nearest(i, j));
        const [lowest, highest] = ground.rangeOver(x, y, x + wide + 1, y + deep + 1);
        assert.ok(lowest <= Math.min(...heightsAround(0)) && lowest >= Math.min(...heightsAround(1)) - 1);
        assert.ok(highest >= Math.max(...heightsAround(0)) && highest <= Math.max(...heightsAround(1)) + 1);
      }),
      { seed: 5, numRuns: 60 },
    );
  }
});

Deno.test("a ground of many columns is stored in tiles that bound them, and a hole empties those near it", () => {
  const frame = { origin: [0, 0, 0], resolution: 1, size: [801, 701, 1] }, surface = new Surface(frame);
  const heightAt = (x, y) => (x * 37 + y * 11) % 2000 + 0.25;
  for (let at = 0; at < surface.low.length; at++) {
    surface.low[at] = surface.high[at] = heightAt(at % 801, Math.floor(at / 801));
  }
  surface.setHole(801 * 100 + 100);
  const stored = storeGround(surface, { source: "file", allowance: 1 }), ground = new Ground({ frame, ...stored });
  assert.ok(ground.tile === 2 && stored.groundHeights.byteLength <= 2 ** 21);
  for (const [x, y] of [[0, 0], [54, 0], [333, 555], [102, 100], [800, 700]]) {
    const inTile = [x & ~1, Math.min(x | 1, 800)].flatMap((i) =>
      [y & ~1, Math.min(y | 1, 700)].map((j) => heightAt(i, j))
    );
    assert.deepEqual(ground.rangeOver(x, y, x + 1, y + 1), [Math.min(...inTile), Math.max(...inTile)]);
  }
  assert.deepEqual(ground.rangeOver(98, 99, 99, 100), [-Infinity, Infinity]);
});

Deno.test("only a limit needs format 4, and a file whose cells pass its limit is refused", async () => {
  const versionOf = (graph) => encodeGraph(graph)[31], reread = (graph) => decodeGraph(encodeGraph(graph), "a");
  const grounded = await buildGraph(VALLEY.bytes, { ground: VALLEY.bytes }), plain = await buildGraph(VALLEY.bytes);
  assert.deepEqual([valley, grounded, plain].map(versionOf), [4, 1, 1]);
  assert.ok(!("ground" in plain) && !("groundHeights" in plain));
  assert.deepEqual(reread(valley), valley);
  assert.ok(verifyGraph(valley).every(({ holds }) => holds));
  assert.throws(() => reread({ ...valley, maxHeight: 20 }), /a free cell is above the height limit/);
  assert.throws(() => reread({ ...valley, groundHeights: valley.groundHeights.slice(2) }), /ground does not match/);
  assert.throws(() => reread({ ...plain, maxHeight: 20 }), /height limit and no ground/);
});

Deno.test("a stored graph with a limit still opens, and keeps it", async () => {
  const graph = await loadGraph(
    new URL("../../../fixtures/graphs/version-4-height-limit.cellgraph", import.meta.url).pathname,
  );
  assert.deepEqual([graph.maxHeight, new Ground(graph).rangeOver(0, 0, 1, 1)], [30, [66.3984375, 68.8046875]]);
  assert.ok(verifyGraph(graph).every(({ holds }) => holds));
  assert.equal(new Planner(graph).validate([ACROSS.start, ACROSS.goal]).reason, "max_height");
});
