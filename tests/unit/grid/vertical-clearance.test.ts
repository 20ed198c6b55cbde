import assert from "node:assert/strict";
import { buildGraph, Planner } from "../../../mod.ts";
import { decompose } from "../../../src/decomposition/decompose.ts";
import { findInconsistency } from "../../../src/graph/consistency.ts";
import { decodeGraph, encodeGraph } from "../../../src/graph/graph-file.ts";
import { summariseGraph } from "../../../src/graph/summary.ts";
import { verifyGraph } from "../../../src/graph/verify.ts";
import { Random } from "../../../src/support/random.ts";
import { runToEnd } from "../../../src/support/sliced.ts";
import { drawnIn, randomObstacles } from "../../helpers/keep-outs.ts";
import { airspaceOf } from "../../helpers/plan-jobs.ts";
import { outcomeOf } from "../../helpers/planners.ts";
import { voxelsOf } from "../../helpers/voxel-oracle.ts";
import { makeWorld, voxelMapOf } from "../../helpers/worlds.ts";

const SIZES = [0, 0.3, 1, 1.5, 2, 3.2];

/** Per voxel, 1 if no upright cylinder about one of its points reaches into an obstacle. Sizes are in voxels. */
function freeFor(world, side, vertical) {
  const obstacles = voxelsOf(world).filter((_, i) => world.occupied[i]);
  const apart = (a, b) => Math.max(Math.abs(a - b) - 1, 0);
  const reaches = ([x, y, z], [i, j, k]) =>
    (z === k || apart(z, k) < vertical) && ((x === i && y === j) || Math.hypot(apart(x, i), apart(y, j)) < side);
  return voxelsOf(world).map((voxel) => obstacles.some((obstacle) => reaches(voxel, obstacle)) ? 0 : 1);
}

const graphFor = (world, side, vertical, lean = false) =>
  decompose(voxelMapOf(world), { clearance: side * 0.1, verticalClearance: vertical * 0.1, lean });

Deno.test("the map and live keep-outs block exactly what an upright cylinder would, and a load checks it", () => {
  const random = new Random(4);
  let refused = 0;
  for (const side of SIZES) {
    for (const vertical of SIZES) {
      const world = makeWorld([11, 10, 9], () => random.next() < 0.004, { resolution: 0.1 });
      const graph = graphFor(world, side, vertical, random.next() < 0.5), airspace = airspaceOf(graph, 4096);
      assert.deepEqual(verifyGraph(decodeGraph(encodeGraph(graph), "flat")).filter(({ holds }) => !holds), []);
      const built = freeFor(world, side, vertical);
      for (const [wider, taller] of [[side + 0.5, vertical], [side, vertical + 0.5]]) {
        const fault = findInconsistency({ ...graph, clearance: wider * 0.1, verticalClearance: taller * 0.1 });
        assert.equal(!!fault, freeFor(world, wider, taller).join() !== built.join());
        refused += +!!fault;
      }

      const obstacles = randomObstacles(world, random.integer(0, 1e6), 2);
      const add = obstacles.map(({ id, ...shape }) => [id, shape]);
      runToEnd(runToEnd(airspace.prepare({ revision: 1, remove: [], add })));
      const held = voxelsOf(world).map((voxel) => airspace.live.cellsAt(voxel.map((at) => at + 0.5)).length);
      assert.deepEqual(held, freeFor(drawnIn(world, obstacles), side, vertical));
    }
  }
  assert.ok(refused > 30, `only ${refused} refused`);
});

const SLOT = {
  bounds: { extents: [0, 10, 0, 6, 0, 3] },
  blocks: [{ extents: [4, 6, 0, 6, 0, 1] }, { extents: [4, 6, 0, 6, 1.8, 3] }],
};
const THROUGH = { start: [1, 3, 2.5], goal: [9, 3, 2.5] }, FLAT = { clearance: 0.6, verticalClearance: 0.15 };

Deno.test("a flat vehicle passes a slot that a ball of its width cannot", async () => {
  assert.equal(outcomeOf(new Planner(await buildGraph(SLOT, { clearance: 0.6 })), THROUGH).error.code, "unreachable");
  const graph = await buildGraph(SLOT, FLAT), planner = new Planner(graph);
  assert.equal(summariseGraph(graph).verticalClearance, 0.15);
  const turns = planner.plan(THROUGH).waypoints.slice(1, -1).map(([x, , z]) => [+x.toFixed(4), +z.toFixed(4)]);
  assert.deepEqual(turns, [[3.4, 1.6], [6.6, 1.6]]);

  const { error } = outcomeOf(planner, { ...THROUGH, start: [3.7, 3, 2.5] });
  assert.match(error.message, /within the clearance of an obstacle \(0.6 m to the sides and 0.15 m above and below/);
  assert.equal(+planner.plan({ ...THROUGH, start: [5, 3, 1.05], snapRadius: 1 }).escape.length.toFixed(4), 0.15);
});

Deno.test("a mission's corners keep within the smaller of the two clearances", async () => {
  const georeference = { latitude: 47, longitude: 8, altitude: 400 };
  const radiiOf = async (sizes) => {
    const planner = new Planner(
      await buildGraph({ bounds: { extents: [0, 60, 0, 60, 0, 20] }, blocks: [] }, { ...sizes, georeference }),
    );
    const { bytes, warnings } = planner.exportMission({
      waypoints: [[5, 5, 10], [50, 5, 10], [50, 50, 10]],
      via: [[50, 5, 10]],
    });
    return {
      radii: JSON.parse(new TextDecoder().decode(bytes)).mission.items.map(({ params }) => params[1]),
      warnings,
    };
  };
  const { radii } = await radiiOf({ clearance: 2 });
  assert.deepEqual((await radiiOf({ clearance: 6, verticalClearance: 2 })).radii, radii);
  assert.deepEqual((await radiiOf({ clearance: 2, verticalClearance: 6 })).radii, radii);
  assert.notDeepEqual((await radiiOf({ clearance: 6 })).radii, radii);
  assert.match((await radiiOf({ clearance: 2, verticalClearance: 0 })).warnings[0], /no vertical clearance/);
});

Deno.test("a crop keeps each clearance from what it cuts away", async () => {
  const graph = await buildGraph(SLOT, { ...FLAT, resolution: 0.1, crop: { min: [0, 0, 1.3], max: [10, 6, 1.7] } });
  const planner = new Planner(graph), at = (z) => planner.validate([[1, 3, z], [9, 3, z]]).valid;
  assert.deepEqual([at(1.3), at(1.69)], [true, false]);
});

Deno.test("a vertical clearance that is negative or far too large is refused", async () => {
  await assert.rejects(buildGraph(SLOT, { verticalClearance: -1 }), /verticalClearance/);
  await assert.rejects(buildGraph(SLOT, { verticalClearance: 150, resolution: 1 }), /more than 100 voxels/);
});
