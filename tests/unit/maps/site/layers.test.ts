import assert from "node:assert/strict";
import * as fc from "fast-check";
import { buildGraph } from "../../../../mod.ts";
import { Globe } from "../../../../src/frames/georeference.ts";
import { encodeGraph } from "../../../../src/graph/graph-file.ts";
import { boxWorld, fixture } from "../../../helpers/maps.ts";
import { build, cloud, footprints, raster, rectangle } from "./terrain.ts";

const [X, Y] = [500_003, 5_200_007], UTM = { corner: [X, Y], size: [60, 40], epsg: 32632 };
const slope = (x) => 400 + 0.5 * x, TERRAIN = raster(UTM, slope).bytes;
const globe = new Globe((await build(TERRAIN)).graph.georeference);
const inDegrees = (corners) => corners.map(([x, y]) => globe.toWgs84([X + x, Y + y, 0]).slice(0, 2).reverse());
const HOUSE = footprints([inDegrees(rectangle(20.5, 10.5, 39.5, 29.5)), { height: 10 }]);
const scanOf = (heightAt, [west, south, east, north] = [5, 5, 35, 35]) => ({
  map: cloud([X + west, Y + south, X + east, Y + north], 0.5, (x, y) => heightAt(x - X, y - Y)),
  crs: "EPSG:32632",
  fillBelow: true,
});

/** The states of a column's voxels from `bottom` up, with repeats left out, and the z of each change. */
function columnOf({ stateAt, graph }, x, y, bottom = graph.bounds.min[2]) {
  const changes = [];
  for (let z = bottom, last; z < graph.bounds.max[2]; z++) {
    const state = stateAt(X + x, Y + y, z + 0.5);
    if (state !== last) changes.push(...last ? [z] : [], last = state);
  }
  return changes;
}

Deno.test("a list of one map gives the same bytes as the map", async () => {
  for (const [map, own] of [[TERRAIN, {}], [HOUSE, { groundAltitude: 400 }]]) {
    const alone = encodeGraph(await buildGraph(map, { ...own, lean: true }));
    assert.deepEqual(encodeGraph(await buildGraph([{ map, ...own }], { lean: true })), alone);
  }
});

Deno.test("box worlds on any lattices combine into the voxels that a block of either overlaps", async () => {
  const block = fc.tuple(...Array(3).fill(fc.tuple(fc.nat(6), fc.integer({ min: 1, max: 3 }))));
  const world = fc.record({
    at: fc.tuple(...Array(3).fill(fc.constantFrom(0, 0.25, 2, 3.5))),
    blocks: fc.array(block, { maxLength: 3 }),
  });
  const seen = { occupied: 0, free: 0, unknown: 0 };
  await fc.assert(
    fc.asyncProperty(fc.array(world, { minLength: 2, maxLength: 3 }), async (worlds) => {
      const bounds = worlds.map(({ at }) => at.flatMap((low) => [low, low + 9]));
      const blocks = worlds.map(({ at, blocks }) =>
        blocks.map((sides) => sides.flatMap(([low, size], axis) => [at[axis] + low, at[axis] + low + size]))
      );
      const { graph: { frame: { origin, size } }, stateAt } = await build(
        bounds.map((each, i) => boxWorld(each, ...blocks[i])),
        { resolution: 1 },
      );
      for (let i = 0; i < size[0] * size[1] * size[2]; i++) {
        const low = [i % size[0], Math.floor(i / size[0]) % size[1], Math.floor(i / size[0] / size[1])].map((
          at,
          axis,
        ) => origin[axis] + at);
        const overlaps = (box) => low.every((at, axis) => at < box[2 * axis + 1] && at + 1 > box[2 * axis]);
        const isInside = (box) => low.every((at, axis) => at >= box[2 * axis] && at + 1 <= box[2 * axis + 1]);
        const expected = blocks.flat().some(overlaps) ? "occupied" : bounds.some(isInside) ? "free" : "unknown";
        if (stateAt(...low.map((at) => at + 0.5)) !== expected) assert.fail(`${low} is not ${expected}`);
        seen[expected]++;
      }
    }),
    { seed: 11, numRuns: 30 },
  );
  assert.ok(Object.values(seen).every((count) => count > 300), JSON.stringify(seen));
});

Deno.test("footprints in degrees stand on a slope with no gap, in either order, or on --ground", async () => {
  for (const [maps, options] of [[[TERRAIN, HOUSE]], [[HOUSE, TERRAIN]], [HOUSE, { ground: TERRAIN }]]) {
    const site = await build(maps, options);
    for (const x of [20.5, 30.5, 39.5]) assert.deepEqual(columnOf(site, x, 20), ["occupied", 431, "free"]);
    for (const x of [19.5, 40.5]) assert.deepEqual(columnOf(site, x, 20), ["occupied", Math.ceil(slope(x)), "free"]);
    assert.deepEqual([site.warnings, site.notes.length], ["", 2]);
    assert.match(site.notes[1], /GeoJSON; 1 feature; .*carried to EPSG:32632; .*standing on the terrain; from \(/);
  }
});

Deno.test("a raised footprint keeps the space under it, and one in a hole stands on the ground around", async () => {
  const bridge = footprints([inDegrees(rectangle(20.5, 10.5, 23.5, 29.5)), { height: 20, min_height: 12 }]);
  assert.deepEqual(columnOf(await build([TERRAIN, bridge]), 20.5, 20), [
    "occupied",
    411,
    "free",
    421,
    "occupied",
    433,
    "free",
  ]);
  const holed = raster(UTM, (x, y) => x > 18 && x < 42 && y > 8 && y < 32 ? NaN : slope(x)).bytes;
  const [state, top, above] = columnOf(await build([holed, HOUSE]), 30, 20);
  assert.deepEqual([state, top >= 430 && top < 435, above], ["occupied", true, "unknown"]);
});

Deno.test("terrain fills the holes of other terrain, and a scan's guesses give way to real heights", async () => {
  const holed = raster(UTM, (x, y) => y < 12 && x > 10 ? NaN : slope(x)).bytes;
  // An L, with a tower beside the corner that is missing.
  const scan = scanOf((x, y) => x > 15 && y > 15 ? NaN : slope(x) + (x > 12 && y > 25 ? 30 : 0));
  const site = await build([holed, scan]);
  assert.deepEqual(columnOf(site, 25.5, 8), ["occupied", 413, "free"]);
  assert.deepEqual(columnOf(site, 50.5, 8), ["unknown"]);
  assert.deepEqual(columnOf(site, 30.5, 30), ["occupied", 416, "free"]);
  assert.deepEqual(columnOf(site, 13.5, 30), ["occupied", 437, "free"]);
});

Deno.test("boxes vouch for nothing beside terrain, and what a scan did not see stays unknown", async () => {
  const crane = boxWorld([X + 40, X + 80, Y, Y + 40, 400, 440], [X + 50, X + 52, Y + 5, Y + 7, 400, 470]);
  const site = await build([TERRAIN, crane]);
  assert.deepEqual([columnOf(site, 51, 6), columnOf(site, 70, 6)], [["occupied", 470, "free"], ["unknown"]]);

  const jib = boxWorld([X + 40, X + 45, Y, Y + 9, 420, 440], [X + 41, X + 55, Y + 5, Y + 7, 420, 432]);
  assert.match((await build([TERRAIN, jib])).warnings, /maps\[1\]: Its boundary cuts off 1 block/);

  const octomap = fixture("scene.bt"), alone = await build(octomap), { min, max } = alone.graph.bounds;
  const floor = raster(
    { corner: [min[0] - 1, min[1] - 1], size: [2, 2], pixel: max[0] - min[0] + max[1] - min[1] },
    () => min[2] - 1,
  ).bytes;
  const both = await build([octomap, floor]), { unknownBoxes, frame: { resolution } } = alone.graph;
  assert.ok(unknownBoxes.length > 0);
  for (let at = 0; at < unknownBoxes.length; at += 6) {
    assert.equal(
      both.stateAt(...min.map((low, axis) => low + (unknownBoxes[at + axis] + 0.5) * resolution)),
      "unknown",
    );
  }
});

Deno.test("tiles that touch make one map, and the limit counts from the top of all layers", async () => {
  const east = raster({ ...UTM, corner: [X + 60, Y] }, () => 430).bytes;
  const site = await build([TERRAIN, east, HOUSE], { maxHeight: 20 });
  assert.deepEqual([site.warnings, site.graph.unknownBoxes.length], ["", 0]);
  assert.deepEqual(columnOf(site, 90, 20), ["occupied", 430, "free", 450, "blocked"]);
  assert.deepEqual(columnOf(site, 30, 20), ["occupied", 431, "free", 450, "blocked"]);
  const onGround = await build([TERRAIN, HOUSE], { maxHeight: 20, ground: TERRAIN });
  assert.deepEqual(columnOf(onGround, 30.5, 20), ["occupied", 431, "free", 434, "blocked"]);
});

Deno.test("layers that disagree about the ground are warned of, with the fix that works", async () => {
  const warningsFor = async (scan) => (await build([TERRAIN, scan])).warnings;
  const ellipsoidal = scanOf((x) => slope(x) + 48), inFeet = scanOf((x) => slope(x) / 0.3048);
  assert.match(
    await warningsFor(ellipsoidal),
    /maps\[1\] and maps\[0\] disagree about the ground.* 48\S* m higher.*ellipsoid/,
  );
  assert.match(await warningsFor(inFeet), /heights of maps\[1\] seem to be in feet/);
  assert.equal(await warningsFor({ ...ellipsoidal, groundAltitude: -48 }), "");
  assert.equal(await warningsFor({ ...inFeet, heightUnits: "ft" }), "");
  assert.equal(await warningsFor(scanOf((x, y) => slope(x) + (y > 15 ? 20 : 0))), "");
  assert.match(await warningsFor(boxWorld([X, X + 9, Y, Y + 9, 0, 9], [X, X + 2, Y, Y + 2, 0, 9])), /disagree.*lower/);
  const tooHigh = raster(UTM, (x, y) => slope(x) + (y > 20 ? 30 : 0)).bytes;
  assert.match((await build(TERRAIN, { ground: tooHigh, maxHeight: 50 })).warnings, /disagree about the ground/);
});

Deno.test("layers that do not overlap are warned of, and left out if they are far", async () => {
  const beside = (metres) => raster({ ...UTM, corner: [X + 60 + metres, Y] }, slope).bytes;
  const near = await build([TERRAIN, beside(20)]);
  assert.match(near.warnings, /maps\[1\] does not overlap maps\[0\]\. The 20 m between them are unknown/);
  assert.deepEqual(columnOf(near, 70, 20), ["unknown"]);
  const inTokyo = footprints([rectangle(139.7, 35.6, 139.7001, 35.6001), { height: 9 }]);
  const inTown = footprints([inDegrees(rectangle(900, 0, 910, 10)), { height: 9 }]);
  for (const far of [beside(9000), inTokyo, inTown]) {
    const { graph, warnings } = await build([TERRAIN, far]);
    assert.match(warnings, /maps\[1\] does not overlap .* left out/);
    assert.equal(graph.bounds.max[0], X + 60);
  }
});

Deno.test("a map with no place is refused among placed ones, until the georeference gives it one", async () => {
  const mast = boxWorld([0, 9, 0, 9, 0, 50], [0, 2, 0, 2, 0, 50]);
  for (
    const maps of [[TERRAIN, mast], [mast, TERRAIN], [mast, HOUSE], [TERRAIN, {
      map: footprints([rectangle(0, 0, 9, 9), { height: 9 }]),
      crs: "none",
    }]]
  ) {
    await assert.rejects(build(maps), /has no place on Earth.*--crs.*--georeference/);
  }
  const [latitude, longitude] = globe.toWgs84([X + 10, Y + 10, 0]);
  const { stateAt } = await build([TERRAIN, mast], {
    resolution: 1,
    georeference: { latitude, longitude, altitude: 400 },
  });
  assert.deepEqual([stateAt(1, 1, 45), stateAt(20.5, 1, 14), stateAt(20.5, 1, 18)], ["occupied", "occupied", "free"]);
});

Deno.test("a shared option goes to the maps that take it, unless that is in doubt", async () => {
  const { map } = scanOf((x) => slope(x) + 1), inZone33 = { crs: "EPSG:32633", fillBelow: true };
  const site = await build([TERRAIN, map, HOUSE], { crs: "EPSG:32632", fillBelow: true, defaultHeight: 5 });
  assert.deepEqual([site.warnings, columnOf(site, 10.5, 10)], ["", ["occupied", 407, "free"]]);
  assert.match((await build([TERRAIN, map], inZone33)).notes[0], /EPSG:32632/);
  await assert.rejects(
    build([TERRAIN, map], { heightUnits: "ft" }),
    /heightUnits could be meant for maps\[0\] or maps\[1\]/,
  );
  await assert.rejects(build([TERRAIN, HOUSE], { fillBelow: true }), /fillBelow is for none of these files/);
  await assert.rejects(build([{ map: TERRAIN, fillBelow: true }, HOUSE]), /Cannot use maps\[0\].*fillBelow is not for/);
  await assert.rejects(build([{ map: TERRAIN, clearance: 1 }, HOUSE]), /clearance/);
  await assert.rejects(build([]), /maps/);
});

Deno.test("a crop applies to the whole site, and a layer outside it is left out", async () => {
  const crop = { min: [X + 38, Y + 5, 0], max: [X + 55, Y + 35, 450] };
  const site = await build([TERRAIN, HOUSE, scanOf(slope, [0, 0, 10, 10])], { crop });
  assert.deepEqual([columnOf(site, 38.5, 20), site.graph.bounds.min[0]], [["occupied", 431, "free"], X + 38]);
  assert.match(site.warnings, /maps\[2\] .*left out/);
});
