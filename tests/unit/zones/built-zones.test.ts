import assert from "node:assert/strict";
import { buildGraph, Planner, summariseGraph, verifyGraph } from "../../../mod.ts";
import { withZones } from "../../../src/decomposition/add-zones.ts";
import { decodeGraph, encodeGraph } from "../../../src/graph/graph-file.ts";
import { decodeMessagePack } from "../../../src/support/messagepack.ts";
import { applyAsKeepOuts } from "../../../src/zones/keep-outs.ts";
import { placeZones } from "../../../src/zones/place-zones.ts";
import { readZones } from "../../../src/zones/read-zones.ts";
import { at, go, homePlace, ORIGIN, TAKE_OFF, wpl } from "../../helpers/mission-repair.ts";
import { bytesOf, collection, feature, layer, polygon, rectangle } from "./zone-files.ts";

const WORLD = { bounds: { extents: [0, 100, 0, 60, 0, 30] }, blocks: [{ extents: [0, 100, 0, 60, 0, 1] }] };
const OPTIONS = { resolution: 1, clearance: 2, georeference: ORIGIN };

const area = (...sides) => polygon([rectangle(...sides)], ORIGIN);
const ZONES = collection(
  feature("TALL", area(45.5, 20.5, 54.5, 39.5), { name: "Prison" }),
  feature("LOW", { ...area(70.5, 5.5, 79.5, 14.5), ...layer(0, "AGL", 2, "AGL") }),
  feature("FAR", area(500, 5, 510, 15)),
);

const plain = await buildGraph(WORLD, OPTIONS), built = await buildGraph(WORLD, { ...OPTIONS, zones: [ZONES] });
const versionOf = (graph) => decodeMessagePack(encodeGraph(graph), { depth: 8, values: 100 }).value.version;

const live = new Planner(plain), ignore = () => {};
const placement = placeZones(await readZones([ZONES]), plain, ignore);
await applyAsKeepOuts(placement.used, plain.frame, (set) => live.updateObstacles({ set }), ignore);

Deno.test("a graph keeps its zones through its file, in a format that older releases refuse", async () => {
  const opened = decodeGraph(encodeGraph(built), "zones.cellgraph");
  assert.deepEqual(summariseGraph(opened).zones, {
    read: 3,
    used: [{ id: "TALL", name: "Prison", boxes: 1 }, { id: "LOW", name: "", boxes: 1 }],
    outside: 1,
    exempt: [],
    unrestricted: 0,
  });
  assert.deepEqual([...opened.zoneBoxes], [45, 20, 0, 55, 40, 30, 70, 5, 0, 80, 15, 3]);
  assert.ok(verifyGraph(opened).every(({ holds }) => holds));
  const lifted = await buildGraph(WORLD, { ...OPTIONS, zones: [ZONES], exempt: ["TALL", "LOW"] });
  assert.deepEqual([versionOf(built), versionOf(lifted), lifted.searchCells], [4, 1, plain.searchCells]);
  await assert.rejects(buildGraph(WORLD, { ...OPTIONS, exempt: ["TALL"] }), { code: "invalid_request" });
});

Deno.test("a zone whose top is at or over the height limit does not follow the terrain", async () => {
  const steps = Array.from({ length: 10 }, (_, i) => ({ extents: [10 * i, 10 * i + 10, 0, 60, 0, 1 + i] }));
  const boxesUpTo = async (upper) => {
    const zones = [collection(feature("A", { ...area(5.5, 20.5, 94.5, 39.5), ...layer(0, "AGL", upper, "AGL") }))];
    const graph = await buildGraph({ ...WORLD, blocks: steps }, { ...OPTIONS, maxHeight: 15, lean: true, zones });
    return graph.zoneBoxes.length / 6;
  };
  assert.deepEqual([await boxesUpTo(15), await boxesUpTo(8)], [1, 10]);
});

Deno.test("zones that are added to a graph give the cells of one that was built with them all", async () => {
  const more = collection(feature("MORE", area(5.5, 5.5, 20.5, 9.5))),
    options = { ...OPTIONS, verticalClearance: 1, maxHeight: 20 };
  const first = await buildGraph(WORLD, { ...options, zones: [ZONES] });
  const added = withZones(first, placeZones(await readZones([more]), first, ignore), false);
  const whole = await buildGraph(WORLD, { ...options, zones: [ZONES, more] });
  assert.deepEqual({ ...added, zoneList: null }, { ...whole, zoneList: null });
  assert.equal(new Planner(added).validate([[10, 7, 9]]).keepOut, "MORE");
});

Deno.test("a scan that sees through a zone in unknown space does not open it", () => {
  const unknownBoxes = Uint16Array.of(30, 0, 1, 70, 60, 30);
  const planner = new Planner(withZones({ ...plain, unknownBoxes }, placement, true)), points = [];
  for (let y = -12; y <= 12; y += 0.25) for (let z = -12; z <= 12; z += 0.25) points.push(60, y, z);
  assert.ok(!planner.validate([[38, 30, 15]]).valid);
  planner.addScan({ sensor: [10, 30, 15], points, range: 55, openUnknown: true });
  assert.ok(planner.validate([[38, 30, 15]]).valid);
  for (const x of [43.5, 50, 56.5]) assert.equal(planner.validate([[x, 30, 15]]).keepOut, "TALL");
});

Deno.test("a file whose zones disagree with its list or its cells is refused", () => {
  const { zoneList, zoneBoxes } = built;
  for (
    const graph of [{ ...built, zoneList: bytesOf("{}") }, { ...built, zoneBoxes: zoneBoxes.slice(6) }, {
      ...plain,
      zoneList,
      zoneBoxes,
    }]
  ) {
    assert.throws(() => decodeGraph(encodeGraph(graph), "zones.cellgraph"), { code: "invalid_graph" });
  }
});

for (const [kind, planner, prefix] of [["built", new Planner(built), ""], ["live", live, "zone:"]]) {
  const tall = `${prefix}TALL`, low = `${prefix}LOW`, start = [10, 30, 11], goal = [90, 30, 11], budgetMs = 60_000;
  const refusalOf = (work) => {
    try {
      work();
    } catch (error) {
      return error;
    }
    assert.fail("It was not refused.");
  };

  Deno.test(`a path goes round a ${kind} zone by the clearance, and a blocked point names it`, () => {
    const { length } = planner.plan({ start, goal, budgetMs });
    assert.ok(Math.abs(length - (14 + 2 * Math.hypot(33, 12))) < 0.01, `${length}`);
    for (const [point, reason] of [[[50, 30, 11], "keep_out"], [[44, 30, 11], "clearance"]]) {
      const { details, message } = refusalOf(() => planner.plan({ start, goal: point }));
      assert.deepEqual([details.reason, details.keepOut, message.includes(`"${tall}"`)], [reason, tall, true]);
    }
    assert.equal(planner.validate([start, goal]).keepOut, tall);
    assert.equal(
      planner.validateTrajectory({ pieces: [{ duration: 20, points: [start, [50, 31, 12], goal] }] }).keepOut,
      tall,
    );
    assert.equal(planner.validate([start, [10, 30, 0]]).keepOut, undefined);
  });

  Deno.test(`no escape, take-off or landing passes through a ${kind} zone`, () => {
    for (const z of [0.5, 1, 2.5]) {
      const { code, details } = refusalOf(() => planner.plan({ start: [75, 10, z], goal, snapRadius: 20, budgetMs }));
      assert.deepEqual([code, details.keepOut], ["start_blocked", low]);
    }
    assert.ok(planner.plan({ start: [75, 10, 3.5], goal, snapRadius: 20, budgetMs }).escape);
    const above = [75, 10, 11], home = [75, 10, 1];
    for (
      const request of [{ start: above, goal, home, takeoff: true }, { start: goal, goal: above, home, land: true }]
    ) {
      const { code, message } = refusalOf(() => planner.exportMission({ ...request, budgetMs }));
      assert.deepEqual([code, message.includes(`"${low}"`)], ["unsafe_path", true], message);
    }
  });

  Deno.test(`a repair goes round a ${kind} zone, and names the one that stops a take-off or a landing`, () => {
    const legsOf = (items, home) =>
      planner.repairMission(bytesOf(wpl(items, homePlace(home))), { budgetMs: 5000 }).report.legs;
    const [, across, , down] = legsOf([TAKE_OFF, go(90, 30), go(75, 10), at(21, 75, 10, 0)]);
    const [up] = legsOf([TAKE_OFF, go(90, 30)], [75, 10, 1]);
    for (const [leg, status, id] of [[across, "rerouted", tall], [down, "unsafe", low], [up, "unsafe", low]]) {
      assert.deepEqual([leg.status, leg.message.includes(`"${id}"`)], [status, true], leg.message);
    }
  });
}
