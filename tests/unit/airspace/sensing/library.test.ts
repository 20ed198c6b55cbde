import assert from "node:assert/strict";
import { Planner } from "../../../../mod.ts";
import { outcomeOf } from "../../../helpers/planners.ts";
import { buildOf, emptyWorld, scanOf } from "../../../helpers/scans.ts";

const WORLD = emptyWorld([40, 40, 20]), georeference = { latitude: 48, longitude: 11, altitude: 500, heading: 0 };
const plannerFor = (options = {}) => new Planner(buildOf(WORLD, options, { georeference }), { clock: () => 0 });

/** At x = 20, from side to side and up to a height. */
const wallUpTo = (height) =>
  scanOf(WORLD, [5, 20, 5], Array.from({ length: 40 * height }, (_, i) => [20, i % 40, Math.floor(i / 40)]));

Deno.test("paths, steady paths, trajectories and validation know a scan, under the keep-outs' revision", () => {
  const planner = plannerFor({ clearance: 1 }), ends = { start: [5, 20, 5], goal: [35, 20, 5] };
  const limits = { maxSpeed: 4, maxAcceleration: 3 }, previous = planner.plan(ends).waypoints;
  const straight = planner.trajectory({ ...ends, ...limits });
  planner.updateObstacles({ set: [{ id: "crate", box: { min: [0, 0, 0], max: [1, 1, 1] } }] });
  assert.deepEqual([planner.addScan(wallUpTo(10)), planner.addScan(wallUpTo(10))], [2, 2]);
  assert.ok(!planner.validate(previous).valid && !planner.validateTrajectory(straight).valid);
  const { revision, waypoints } = planner.plan({ ...ends, previous });
  assert.deepEqual([revision, ...waypoints.slice(1, 3).map(([x, , z]) => [x, z])], [2, [19, 11], [22, 11]]);
  assert.ok(planner.validateTrajectory(planner.trajectory({ ...ends, ...limits }), limits).valid);
  assert.equal(planner.updateObstacles({ remove: ["crate"] }), 3);
  assert.deepEqual([planner.clearScans(), planner.clearScans(), planner.listObstacles().revision], [4, 4, 4]);
  assert.equal(planner.plan(ends).length, 30);
});

Deno.test("a blocked end is put down to the scan, and an escape does not cross what was sensed", () => {
  const planner = plannerFor({ clearance: 2 }), goal = [35, 20, 5];
  planner.addScan(wallUpTo(20));
  const [inside, near] = [20.5, 19.5].map((x) => outcomeOf(planner, { start: [x, 20.5, 5.5], goal }).error);
  assert.deepEqual([inside.details.reason, near.details.reason], ["sensed", "clearance"]);
  assert.match(near.message, /that a scan found/);
  assert.throws(() => planner.plan({ start: [19.5, 20.5, 5.5], goal, snapRadius: 9 }), { code: "unreachable" });
});

Deno.test("a mission does not take off through what was sensed", () => {
  const planner = plannerFor({ clearance: 1 });
  const mission = { start: [5.5, 5.5, 12], goal: [30, 30, 12], home: [5.5, 5.5, 0], takeoff: true };
  planner.exportMission(mission);
  for (const z of [1, 6]) {
    planner.clearScans();
    planner.addScan(scanOf(WORLD, [9, 9, 1], [[5, 5, z]]));
    assert.throws(() => planner.exportMission(mission), { code: "unsafe_path" });
  }
});

Deno.test("a scan in any frame, with or without an orientation, blocks the same voxel", () => {
  const planner = plannerFor(), half = Math.SQRT1_2, sensor = [10.5, 10.5, 5.5];
  // 10.5 m north and east of the origin, by the radii of curvature at 48°.
  const degrees = [48 + 10.5 / 111_190, 11 + 10.5 / 74_625, 505.5];
  const scans = [
    { sensor, points: [7, 3, 2] },
    { sensor, points: [3, -7, 2], orientation: [half, 0, 0, half] },
    { sensor, points: [3, 2, 7], orientation: [0.5, 0.5, 0.5, 0.5] },
    { frame: "ned", origin: { map: [10.5, 0.5, 0] }, sensor: [10, 0, -5.5], points: [3, 7, -2] },
    { frame: "ned", origin: { map: sensor, heading: 90 }, sensor: [0, 0, 0], points: [7, -3, -2] },
    { frame: "wgs84", sensor: degrees, points: Float32Array.of(3, 7, 2) },
    { frame: "wgs84", sensor: degrees, points: [7, -3, -2], orientation: [half, 0, 0, half] },
  ];
  for (const scan of scans) {
    planner.clearScans();
    planner.addScan({ ...scan, range: 20 });
    assert.deepEqual(planner.listSensed().boxes, [{ min: [17, 13, 7], max: [18, 14, 8] }], JSON.stringify(scan));
  }
});

Deno.test("a wrong scan is refused by name, and changes nothing", () => {
  const planner = plannerFor(), scan = { sensor: [1, 1, 1], range: 20, points: [5, 5, 5] };
  const wrong = [
    [{ points: [1, 2, 3, 4] }, /points must hold three/],
    [{ points: [[1, 2, 3]] }, /points must be a Float32Array/],
    [{ points: new Float32Array(3 * 400_001) }, /400001 points, over the limit/],
    [{ range: 1001 }, /range must be/],
    [{ minRange: 20 }, /range must be more than 20/],
    [{ orientation: [0, 0, 90, 0] }, /orientation must be a quaternion/],
    [{ sensor: [1, NaN, 1] }, /sensor\[1\]/],
    [{ sensor: [47.4, 8.5, 488] }, /sensor is \d+ m outside the map.*frame/],
  ];
  for (const [fields, message] of wrong) assert.throws(() => planner.addScan({ ...scan, ...fields }), { message });
  assert.equal(planner.addScan({ ...scan, sensor: [-900, 1, 1], range: 1000 }), 0);
  assert.deepEqual(planner.listSensed(), { revision: 0, boxes: [], isComplete: true });
});
