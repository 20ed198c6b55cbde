import assert from "node:assert/strict";
import { buildGraph, generateCity, Planner } from "../../../../mod.ts";
import { Globe } from "../../../../src/frames/georeference.ts";

// The map lies across the antimeridian, south of the equator.
const georeference = { latitude: -16.8, longitude: 179.9995, altitude: 12.3 }, globe = new Globe(georeference);
const city = generateCity({ size: 100, height: 40 });
const graph = await buildGraph(city, { clearance: 1, resolution: 0.5, georeference });
const bare = await buildGraph(city, { clearance: 1 });
const START = [0.5, 0.5, 2], GOAL = [99.5, 99.5, 2], SURE = { maxK: 3, budgetMs: 60_000 };

const FRAMES = [
  [{ frame: "wgs84" }, (point) => globe.toWgs84(point)],
  [{ frame: "ned", origin: { wgs84: [-16.8, 179.9995, 14.3] } }, ([x, y, z]) => [y, x, 2 - z]],
  [{ frame: "ned", origin: { map: [5, 6, 2], heading: 90 } }, ([x, y, z]) => [x - 5, 6 - y, 2 - z]],
];

function assertSamePoints(actual, expected) {
  assert.equal(actual.length, expected.length);
  actual.flat().forEach((value, i) => assert.ok(Math.abs(value - expected.flat()[i]) < 1e-8, `${actual}`));
}

for (const [choice, inFrame] of FRAMES) {
  const name = JSON.stringify(choice), flat = ([x, y]) => inFrame([x, y, 0]).slice(0, 2);
  const heights = (...both) => {
    const [minZ, maxZ] = both.map((z) => inFrame([0, 0, z])[2]).sort((a, b) => a - b);
    return { minZ, maxZ };
  };
  const ends = { ...choice, ...SURE, start: inFrame(START), goal: inFrame(GOAL) };

  Deno.test(`a plan is the map's, with exact ends, and validates as it is returned: ${name}`, () => {
    const planner = new Planner(graph),
      via = [99, 1, 9],
      fence = [[-1, -1], [101, -1], [101, 101], [90, 101], [45, 55]];
    const inMap = planner.plan({ ...SURE, start: START, goal: GOAL, via: [via], minZ: 1.5, maxZ: 10, fence });
    const plan = planner.plan({ ...ends, via: [inFrame(via)], ...heights(1.5, 10), fence: fence.map(flat) });
    assert.deepEqual([inMap.frame, plan.frame], ["map", choice.frame]);
    assertSamePoints(plan.waypoints, inMap.waypoints.map(inFrame));
    assert.deepEqual([plan.waypoints[0], plan.waypoints.at(-1)], [ends.start, ends.goal]);

    const grazing = planner.plan(ends).waypoints;
    assert.ok(grazing.length > 2);
    assert.deepEqual(planner.validate(grazing, choice), { valid: true, frame: choice.frame });
    const fault = planner.validate([ends.start, ends.goal], choice);
    assert.equal(fault.frame, choice.frame);
    assert.ok(Math.hypot(...inFrame(planner.validate([START, GOAL]).point).map((at, i) => at - fault.point[i])) < 1e-6);
  });

  Deno.test(`each kind of obstacle blocks the same place, and is listed back: ${name}`, () => {
    const corners = [[50, 0, 1], [56, 2, 4]].map(inFrame), crossing = [[40, 0.5, 2], [60, 0.5, 2]];
    // The box's west side is at 179.99997 degrees and its east side at -179.99997.
    const low = corners[0].map((at, i) => choice.frame === "wgs84" ? at : Math.min(at, corners[1][i]));
    const high = corners[1].map((at, i) => choice.frame === "wgs84" ? at : Math.max(at, corners[0][i]));
    const shapes = [
      { box: { min: low, max: high } },
      { cylinder: { centre: flat([53, 1]), radius: 3, ...heights(1, 4) } },
      { prism: { polygon: [[50, -1], [56, -1], [56, 2], [54, 1], [50, 2]].map(flat), ...heights(1, 4) } },
    ];
    const planner = new Planner(graph), second = new Planner(graph);
    assert.ok(planner.validate(crossing).valid);
    for (const shape of shapes) {
      planner.updateObstacles({ ...choice, set: [{ id: "a", ...shape }] });
      const { obstacles, frame } = planner.listObstacles(choice);
      second.updateObstacles({ ...choice, set: obstacles });
      assert.equal(frame, choice.frame);
      for (const one of [planner, second]) {
        const [x] = one.validate(crossing).point;
        assert.ok(x > 48.4 && x < 49.1, `${x}`);
        assert.ok(one.validate(crossing.map(([x, y]) => [x, y, 5.6])).valid);
      }
    }
  });

  Deno.test(`a blocked start's nearest free point and its escape are in the frame: ${name}`, () => {
    const planner = new Planner(graph), start = inFrame([10, 0.5, 2.5]);
    planner.updateObstacles({ set: [{ id: "mat", box: { min: [5, 0, 0], max: [15, 9, 2] } }] });
    assert.throws(() => planner.plan({ ...ends, start }), ({ code, details, message }) => {
      assertSamePoints([details.nearestFree], [inFrame([10, 0.5, 3])]);
      assert.deepEqual([code, details.frame], ["start_blocked", choice.frame]);
      const [asked, suggested] = message.match(/\([-\d., ]+\)/g).map((text) =>
        text.slice(1, -1).split(",").map(Number)
      );
      assert.deepEqual(asked, start);
      assert.equal(planner.plan({ ...ends, start: suggested }).escape, undefined);
      return true;
    });
    const { escape, waypoints } = planner.plan({ ...ends, start, snapRadius: 2 });
    assert.deepEqual([escape.from, escape.to], [start, waypoints[0]]);
  });
}

Deno.test("a flat box in degrees is a wall", () => {
  const planner = new Planner(graph), [south, west] = globe.toWgs84([20, -5, 0]), [north] = globe.toWgs84([20, 5, 0]);
  planner.updateObstacles({
    frame: "wgs84",
    set: [{ id: "wall", box: { min: [south, west, 0], max: [north, west, 99] } }],
  });
  assert.equal(planner.validate([[10, 0.5, 2], [30, 0.5, 2]]).valid, false);
});

Deno.test("a frame that cannot be used is refused with the fix", () => {
  const ends = { start: START, goal: GOAL }, planner = new Planner(graph), unplaced = new Planner(bare);
  for (
    const [action, code, message] of [
      [() => unplaced.plan({ ...ends, frame: "wgs84" }), "no_georeference", /--georeference LAT,LON,ALT/],
      [() => unplaced.validate([START], { frame: "ned", origin: { wgs84: START } }), "no_georeference", /map point/],
      [() => unplaced.listObstacles({ frame: "wgs84" }), "no_georeference", /--georeference/],
      [() => planner.plan({ ...ends, frame: "ned" }), "invalid_request", /^origin is missing/],
      [() => planner.plan({ ...ends, origin: { map: START } }), "invalid_request", /only for the frame ned/],
      [() => planner.plan({ ...ends, frame: "ned", origin: {} }), "invalid_request", /either wgs84/],
      [() => planner.plan({ ...ends, frame: "enu" }), "invalid_request", /one of: map, ned, wgs84/],
      [() => planner.plan({ ...ends, frame: "wgs84" }), "invalid_request", /^goal must start with a latitude/],
      [
        () => planner.plan({ start: START, goal: START, frame: "wgs84" }),
        "start_outside_map",
        /^The start \(0.5, 0.5, 2\).* from \(-16.8, 179.9995, 12.3\)/,
      ],
      [() => planner.plan({ start: START, goal: START, frame: "wgs84" }), "start_outside_map", /latitude, then long/],
      [
        () => planner.plan({ start: [0, 0, 900], goal: [0, 0, 0], frame: "ned", origin: { map: START } }),
        "start_outside_map",
        /down, which is negative above/,
      ],
    ]
  ) assert.throws(action, { code, message });
});

Deno.test("a wide box of degrees keeps to its parallels and meridians, which curve in the map", async () => {
  const [latitude, longitude] = globe.toWgs84([80, 50, 0]);
  const boxes = [
    [{ min: [latitude, 179, 0], max: [-16, -179, 99] }, [80, 51.7, 39], [80, 48.3, 39]],
    [{ min: [-17, 179, 0], max: [latitude, -179, 99] }, [80, 48.3, 39], [80, 51.7, 39]],
    [{ min: [-21, longitude, 0], max: [-12, longitude + 3, 99] }, [81.7, 50, 39], [78.3, 50, 39]],
  ];
  const sky = { bounds: { extents: [0, 100, 0, 100, 0, 40] }, blocks: [] };
  const planner = new Planner(await buildGraph(sky, { clearance: 1, resolution: 0.5, georeference }));
  const set = (box) => planner.updateObstacles({ frame: "wgs84", set: [{ id: "zone", box }] });
  for (const [box, inside, outside] of boxes) {
    set(box);
    assert.deepEqual([inside, outside].map((point) => planner.validate([point]).valid), [false, true]);
  }
  const many = Array.from({ length: 2000 }, (_, i) => ({ id: `zone${i}`, box: boxes[0][0] }));
  assert.throws(() => planner.updateObstacles({ frame: "wgs84", set: many }), {
    code: "too_large",
    message: /In the map/,
  });
  const band = { min: [latitude, -180, 0], max: [-16, 180, 99] };
  assert.throws(() => set(band), { code: "invalid_request", message: /spans more than 10 degrees/ });
});
