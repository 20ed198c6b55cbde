import assert from "node:assert/strict";
import { Planner } from "../../../../mod.ts";
import { Random } from "../../../../src/support/random.ts";
import { runToEnd } from "../../../../src/support/sliced.ts";
import { randomObstacles, randomPolygon } from "../../../helpers/keep-outs.ts";
import {
  addScan,
  airspaceOf,
  assertLinked,
  assertSameVoxels,
  buildOf,
  changeKeepOuts,
  countVoxels,
  depthAmong,
  emptyWorld,
  freeVoxelsOf,
  sensedVoxelsOf,
  sphereOfRays,
} from "../../../helpers/scans.ts";

const SIZE = [44, 36, 10], draw = (...boxes) => countVoxels(SIZE, Uint16Array.from(boxes.flat())).map(Boolean);

/** Known up to x = 20, but for a post of the map's own beyond that. */
const POST = [36, 8, 0, 38, 10, 10];
const HALF_KNOWN = { ...emptyWorld(SIZE), occupied: draw(POST), unknown: draw([20, 0, 0, 44, 36, 10]) };
HALF_KNOWN.unknown = HALF_KNOWN.unknown.map((isUnknown, i) => isUnknown & !HALF_KNOWN.occupied[i]);

const lookFrom = (sensor, solids, range = 14) => ({
  sensor,
  range,
  openUnknown: true,
  points: sphereOfRays(12_000, (way) => depthAmong(solids, sensor, way)),
});

function openedIn({ sensed }) {
  return HALF_KNOWN.unknown.map((_, i) => {
    const x = i % 44, y = Math.floor(i / 44) % 36, z = Math.floor(i / 44 / 36);
    return (sensed.blocks.find(x, y, z)?.opened?.[32 * z + y % 32] ?? 0) >> x & 1;
  });
}

Deno.test("opened space is what a build that knew it would leave: clear of the unknown, zones and the height limit", () => {
  const ground = { source: "file", tile: 64, base: 0, step: 1, allowance: 0 };
  const limit = { ground, groundHeights: Uint16Array.of(0, 0), maxHeight: 8 }, zone = [26, 26, 0, 29, 29, 10];
  for (const [seed, clearance] of [1, 0.5, 2].entries()) {
    const random = new Random(seed), hidden = [28, 14, 0, 30, 18, 6], fence = randomPolygon(HALF_KNOWN, random, 0.95);
    const build = (world) => {
      const zoned = { ...world, occupied: world.occupied.map((at, i) => at | inZone[i]) };
      const graph = buildOf(zoned, { clearance }, seed === 0 ? {} : limit);
      return { ...graph, occupiedBoxes: buildOf(world).occupiedBoxes, zoneBoxes: Uint16Array.from(zone) };
    };
    const inZone = draw(zone), airspace = airspaceOf(build(HALF_KNOWN)), before = freeVoxelsOf(airspace.live);
    const shapes = randomObstacles(HALF_KNOWN, seed, 2).map(({ id, ...shape }) => [id, shape]);
    for (const sensor of [[18.5, 16.5, 4.5], [33.5, 24.5, 4.5], [33.5, 9.5, 4.5]]) {
      // The rays pass through the map's own post, as if it had gone.
      addScan(airspace, lookFrom(sensor, [hidden]));
      runToEnd(airspace.fenceIn(fence));
      if (airspace.keepOuts.size === 0) changeKeepOuts(airspace, shapes);
    }
    const opened = openedIn(airspace), inHidden = draw(hidden);
    assert.ok(opened.filter(Boolean).length > 4000 && opened.every((at, i) => !(at && inHidden[i])));
    const occupied = sensedVoxelsOf(airspace).map((at, i) => at | HALF_KNOWN.occupied[i]);
    const fresh = airspaceOf(
      build({ ...HALF_KNOWN, occupied, unknown: HALF_KNOWN.unknown.map((at, i) => at & !opened[i]) }),
    );
    changeKeepOuts(fresh, shapes);
    runToEnd(fresh.fenceIn(fence));
    for (const within of [undefined, fence]) {
      assertSameVoxels(freeVoxelsOf(airspace.spaceWithin(within)), freeVoxelsOf(fresh.spaceWithin(within)));
      assertLinked(airspace.spaceWithin(within));
    }
    changeKeepOuts(airspace, [], shapes.map(([id]) => id));
    runToEnd(runToEnd(airspace.prepareClearScans(99)));
    assertSameVoxels(freeVoxelsOf(airspace.live), before);
    assert.ok(!airspace.live.isCut && airspace.live.pieceCount === 0);
  }
});

Deno.test("a path enters unknown space only once a scan was told to open it, and an escape may cross what is open", () => {
  const planner = new Planner(buildOf(HALF_KNOWN, { clearance: 1 }), { clock: () => 0 });
  const scan = lookFrom([18.5, 24.5, 4.5], []), request = { start: [5, 24, 4], goal: [26, 24, 4] };
  planner.addScan({ ...scan, openUnknown: false });
  assert.throws(() => planner.plan(request), (error) => error.details.reason === "unknown");
  planner.addScan(scan);
  assert.equal(planner.plan(request).length, 21);
  planner.addScan({ sensor: scan.sensor, range: 20, points: [9, 0, 0] });
  const { waypoints } = planner.plan({ start: [26.5, 24.5, 4.5], goal: request.start, snapRadius: 2 });
  assert.deepEqual(waypoints[0], [26, 24.5, 4.5]);
});
