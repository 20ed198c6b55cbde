import assert from "node:assert/strict";
import { BoxRegion, SegmentRegion } from "../../../../src/geometry/regions.ts";
import { Random } from "../../../../src/support/random.ts";
import { addScan, airspaceOf, buildOf, depthAmong, emptyWorld, sphereOfRays } from "../../../helpers/scans.ts";

const emptyAirspace = (size, resolution) => airspaceOf(buildOf(emptyWorld(size, resolution)));
const voxel = (...corner) => new BoxRegion().atPoint(corner.map((at) => at + 0.5));

function sensedIn(airspace, box) {
  const keys = new Set();
  airspace.sensed.some(new BoxRegion().around(box, 0, -0.5), ([x0, y, z, x1]) => {
    for (let x = Math.max(x0, box[0]); x < Math.min(x1, box[3]); x++) keys.add(`${[x, y, z]}`);
  });
  return keys;
}

Deno.test("one return blocks, the third scan through it frees, and a return in between starts the count again", () => {
  const airspace = emptyAirspace([60, 9, 9]), sensor = [1.5, 4.5, 4.5];
  const changes = [20, 40, 40, 20, 40, 40, 40, 40].map((x) =>
    addScan(airspace, { sensor, range: 30, points: [x, 0, 0] })
  );
  assert.deepEqual(changes, [true, false, false, false, false, false, true, false]);
  assert.deepEqual([airspace.revision, airspace.live.pieceCount, airspace.sensed.counts.voxels], [2, 0, 0]);
});

Deno.test("many rays of one scan count once, and not at all against a return of the same scan", () => {
  const airspace = emptyAirspace([60, 9, 9]), scan = { sensor: [1.5, 4.5, 4.5], range: 30 };
  const through = Array.from({ length: 50 }, (_, i) => [40 + i, 0.01 * i, 0]).flat();
  for (let i = 0; i < 5; i++) addScan(airspace, { ...scan, points: [...through, 20, 0, 0, ...through] });
  for (let i = 0; i < 2; i++) addScan(airspace, { ...scan, points: through });
  assert.ok(airspace.sensed.some(voxel(21, 4, 4)));
  assert.ok(!airspace.sensed.isSeen(voxel(21, 4, 4)) && airspace.sensed.isSeen(voxel(22, 4, 4)));
});

Deno.test("a return beyond the range clears up to the range, and rows that are near, zero or no number do nothing", () => {
  const airspace = emptyAirspace([60, 9, 9]), scan = { sensor: [1.5, 4.5, 4.5], range: 30, minRange: 2 };
  addScan(airspace, { ...scan, points: [NaN, 1, 1, 3, Infinity, 0, 0, 0, 0, 1.9, 0, 0, 1e39, 0, 0] });
  assert.ok(airspace.sensed.isEmpty);
  addScan(airspace, { ...scan, range: 50, points: [20, 0, 0, 40, 0, 0] });
  for (let i = 0; i < 3; i++) addScan(airspace, { ...scan, points: [3e38, 0, 0] });
  assert.deepEqual([...sensedIn(airspace, [0, 0, 0, 60, 9, 9])], ["41,4,4"]);
});

Deno.test("what counts as seen is crossed by a ray, and a ray leaves no layer along its main axis unseen", () => {
  const random = new Random(3), size = [70, 40, 36], region = new SegmentRegion(0.01);
  let marked = 0;
  for (let round = 0; round < 60; round++) {
    const airspace = emptyAirspace(size),
      [sensor, end] = [0, 1].map(() => size.map((side) => (1.6 * random.next() - 0.3) * side));
    const offset = end.map((at, axis) => Math.fround(at - sensor[axis])), seen = [];
    addScan(airspace, { sensor, range: Math.hypot(...offset), points: offset.map((at) => 2 * at) });
    for (const block of airspace.sensed.blocks.all) {
      block.seen?.forEach((row, i) => {
        for (let x = 0; row !== 0 && x < 32; x++) {
          if (row >> x & 1) seen.push([x, i & 31, i >> 5].map((at, axis) => at + block.corner[axis]));
        }
      });
    }
    const inside = seen.filter((at) => at.every((c, axis) => c >= 0 && c < size[axis]));
    region.between(sensor, end);
    const length = region.meets(Uint16Array.of(0, 0, 0, ...size), 0) ? region.leave - region.enter : 0;
    assert.ok(Math.abs(inside.length - length * Math.max(...offset.map(Math.abs))) < 2);
    for (const at of inside) {
      assert.ok(
        region.meets(Uint16Array.of(...at, ...at.map((c) => c + 1)), 0) && airspace.sensed.isSeen(voxel(...at)),
      );
    }
    marked += inside.length;
  }
  assert.ok(marked > 1000, `${marked}`);
});

/** A lidar of 16 rings, 2° apart. */
function ringsOver(boxes, sensor, columns) {
  const points = [];
  for (let ring = -15; ring <= 15; ring += 2) {
    for (let column = 0; column < columns; column++) {
      const up = ring * Math.PI / 180, around = (column / columns - 0.5) * Math.PI / 3;
      const way = [Math.cos(up) * Math.cos(around), Math.cos(up) * Math.sin(around), Math.sin(up)];
      const depth = depthAmong(boxes, sensor, way);
      points.push(way[0] * depth, way[1] * depth, way[2] * depth);
    }
  }
  return { sensor, range: 12, points };
}

Deno.test("rays that graze a floor and a wall, from a sensor that moves along them, free none of their voxels", () => {
  // Each surface lies deep in its voxels, so most rays that enter those come out again.
  const airspace = emptyAirspace([200, 40, 30], 0.1), solids = [[-9, -9, -9, 99, 9, 0.11], [-9, 2.99, -9, 99, 9, 9]];
  for (let step = 0, before = 0; step < 40; step++) {
    const lost = sensedIn(airspace, [0, 0, 0, 200, 40, step % 8 === 7 ? 30 : 0]);
    addScan(airspace, ringsOver(solids, [0.5 + 0.03 * step, 2.25, 0.85], 150));
    assert.deepEqual([...lost].filter((key) => !airspace.sensed.some(voxel(...key.split(",").map(Number)))), []);
    assert.ok(airspace.sensed.counts.voxels >= before);
    before = airspace.sensed.counts.voxels;
  }
  assert.ok(airspace.sensed.counts.voxels > 1500);
});

Deno.test("a person who walks past leaves nothing above the knees, and the room stays", () => {
  const airspace = emptyAirspace([64, 64, 30], 0.1), sensor = [0.55, 3.25, 1.25];
  const room = [[-9, -9, -9, 9, 9, 0.05], [6.05, -9, -9, 9, 9, 9]], middle = [10, 0, 5, 55, 64, 30];
  const look = (boxes, turn) =>
    addScan(airspace, { sensor, range: 9, points: sphereOfRays(6000, (way) => depthAmong(boxes, sensor, way), turn) });
  for (let step = 0; step < 6; step++) look([...room, [2, 2 + 0.4 * step, 0, 2.3, 2.4 + 0.4 * step, 1.8]], step);
  const wall = sensedIn(airspace, [60, 0, 0, 61, 64, 30]);
  assert.ok(sensedIn(airspace, middle).size > 50 && wall.size > 200);
  for (let step = 0; step < 8; step++) look(room, step);
  assert.deepEqual([...sensedIn(airspace, middle)], []);
  assert.ok(wall.isSubsetOf(sensedIn(airspace, [60, 0, 0, 61, 64, 30])));
});
