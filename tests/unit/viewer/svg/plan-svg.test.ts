import assert from "node:assert/strict";
import * as fc from "fast-check";
import { buildGraph, Planner } from "../../../../mod.ts";
import { decompose } from "../../../../src/decomposition/decompose.ts";
import { encodeZoneList } from "../../../../src/graph/zone-list.ts";
import { Random } from "../../../../src/support/random.ts";
import { drawPlanSvg } from "../../../../src/viewer/svg/plan-svg.ts";
import { cutAlong, SHADES } from "../../../../src/viewer/section.ts";
import { grow, indexOf } from "../../../helpers/voxel-oracle.ts";
import { graphOf, inMetres, makeWorld, randomWorld, voxelMapOf, worldOfBoxes } from "../../../helpers/worlds.ts";

const FROM_ABOVE = { right: 0, up: 1, depth: 2, looks: -1 }, FROM_SOUTH = { right: 0, up: 2, depth: 1, looks: 1 };
const UTM = { origin: [691_234, 5_334_567, 512], resolution: 0.5 };

const wholeOf = (world) => ({ min: [0, 0, 0], max: world.size });
const shadeAt = ({ shades, columns }, column, row) => SHADES[shades[row * columns + column]];

/** Reads a view as a person would: by the labels on its axes. */
function readView(svg, id) {
  const view = svg.slice(svg.indexOf(`<g id="${id}"`)).split(/<g id="side"(?<=.<g id="side")/s)[0];
  const axis = (pattern, shift) => {
    const ticks = [...view.matchAll(pattern)].map(([, pixel, label]) => [pixel - shift, Number(label)]);
    const [p0, m0] = ticks[0], [p1, m1] = ticks.at(-1);
    return (pixel) => m0 + (pixel - p0) * (m1 - m0) / (p1 - p0);
  };
  const across = axis(/x="([-\d.]+)" y="[\d.]+" text-anchor="middle">([-\d.]+)</g, 0);
  const up = axis(/y="([-\d.]+)" text-anchor="end">([-\d.]+)</g, 4), inMap = ([x, y]) => [across(x), up(y)];
  const [wide, , , high, , base] = /matrix\((.*?)\)/.exec(view)[1].split(" ").map(Number), corners = [];
  let x, y;
  for (
    const [, move, dx, dy, run] of (/class="obstacle".*? d="(.*?)"/.exec(view)?.[1] ?? "").matchAll(
      /(m)(\d+) ([\d.]+)h(\d+)/gi,
    )
  ) {
    [x, y] = move === "M" ? [+dx, +dy] : [x + +dx, y];
    corners.push(inMap([wide * x, base + high * (y - 0.5)]), inMap([wide * (x += +run), base + high * (y + 0.5)]));
  }
  return {
    names: [...view.matchAll(/>(\w) \(m\)</g)].map(([, name]) => name).join(""),
    path: /class="path" points="(.*?)"/.exec(view)[1].split(" ").map((pair) => inMap(pair.split(",").map(Number))),
    obstacleExtent: [Math.min, Math.max].map((pick) =>
      [0, 1].map((i) => corners.reduce((a, b) => pick(a, b[i]), corners[0]?.[i]))
    ),
    circles: [...view.matchAll(/class="keep-out" cx="(.*?)" cy="(.*?)" r="(.*?)"/g)]
      .map(([, x, y, r]) => [...inMap([+x, +y]), across(+r) - across(0)]),
  };
}

function assertNear(actual, expected, tolerance = 0.01) {
  const [a, b] = [actual.flat(), expected.flat()];
  assert.ok(a.length === b.length && a.every((value, i) => Math.abs(value - b[i]) < tolerance), `${a} is not ${b}`);
}

Deno.test("the path, the obstacles and the keep-outs are where the axes say, in UTM coordinates too", () => {
  const world = worldOfBoxes([60, 40, 20], [[20, 10, 0, 30, 30, 6]], UTM), [east, north] = UTM.origin;
  const path = [[2, 20, 3], [20, 20, 6], [30, 20, 6], [58, 20, 3]].map((point) => inMetres(world, point));
  const svg = drawPlanSvg(graphOf(world), path, [{ id: "a", cylinder: { centre: [east + 5, north + 4], radius: 2 } }]);
  const top = readView(svg, "top"), side = readView(svg, "side");
  assert.deepEqual([top.names, side.names], ["xy", "xz"]);
  assertNear(top.path, path.map(([x, y]) => [x, y]));
  assertNear(side.path, path.map(([x, , z]) => [x, z]));
  assertNear(side.obstacleExtent, [[east + 10, 512], [east + 15, 515]]);
  assertNear(top.circles, [[east + 5, north + 4, 2]]);
});

Deno.test("a path that runs north is seen from the east, and a short one on a large map fills its view", () => {
  const graph = graphOf(worldOfBoxes([8, 900, 4], [[0, 410, 0, 2, 412, 4]])), path = [[4, 400, 1], [4, 420, 2]];
  const svg = drawPlanSvg(graph, path, []), side = readView(svg, "side");
  assert.equal(side.names, "yz");
  assertNear(side.path, [[400, 1], [420, 2]]);
  assertNear(readView(svg, "top").obstacleExtent, [[0, 410], [2, 412]]);
  assert.doesNotMatch(svg, />(300|500)</);
});

Deno.test("a section at one depth shows the voxels that are there", () => {
  const property = fc.property(fc.noShrink(fc.nat()), fc.constantFrom(FROM_ABOVE, FROM_SOUTH), (seed, sight) => {
    const world = randomWorld(seed), grown = grow(world), { right, up, depth, looks } = sight;
    const cut = seed % world.size[depth], path = [[0, 0, 0].with(depth, cut + 0.5), world.size.with(depth, cut + 0.5)];
    const section = cutAlong(graphOf(world), path, wholeOf(world), sight);
    for (let column = 0; column < world.size[right]; column++) {
      for (let row = 0; row < world.size[up]; row++) {
        const at = (z) => indexOf(world, [0, 0, 0].with(right, column).with(up, row).with(depth, z));
        const beyond = [...Array(world.size[depth]).keys()].some((z) => (z - cut) * looks > 0 && world.occupied[at(z)]);
        const free = beyond ? "farObstacle" : "free";
        assert.equal(
          shadeAt(section, column, row),
          world.occupied[at(cut)] ? "obstacle" : grown.occupied[at(cut)] ? "clearance" : free,
        );
      }
    }
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

Deno.test("indoors the ceiling hides nothing, and a wall that the path goes over is not drawn across it", () => {
  const world = worldOfBoxes([30, 10, 10], [[0, 0, 9, 30, 10, 10], [14, 0, 0, 16, 10, 5], [24, 0, 0, 26, 2, 9]]);
  const graph = graphOf(world),
    { waypoints } = new Planner(graph).plan({ start: [1, 5, 1], goal: [29, 5, 1], maxK: 5, budgetMs: 60_000 });
  const section = cutAlong(graph, waypoints, wholeOf(world), FROM_ABOVE);
  assert.deepEqual([[5, 5], [14, 5], [15, 5], [24, 1]].map((at) => shadeAt(section, ...at)), [
    "free",
    "farObstacle",
    "farObstacle",
    "obstacle",
  ]);
});

Deno.test("space that the map never saw is marked, whether it is blocked or taken as free", () => {
  const world = worldOfBoxes([10, 4, 4], []), path = [[1, 2, 2], [4, 2, 2]];
  const scan = { ...voxelMapOf(world), unknown: voxelMapOf(worldOfBoxes(world.size, [[6, 0, 0, 10, 4, 4]])).occupied };
  for (const [unknown, shade, label] of [["blocked", "unknown", "blocked"], ["free", "unknownFree", "taken as free"]]) {
    const graph = decompose(scan, { unknown }), section = cutAlong(graph, path, wholeOf(world), FROM_ABOVE);
    assert.deepEqual([shadeAt(section, 5, 1), shadeAt(section, 6, 1)], ["free", shade]);
    assert.deepEqual(drawPlanSvg(graph, path, []).match(/Unknown[^<]*/g), [`Unknown, ${label}`]);
  }
});

Deno.test("a lean graph's clearance and its height limit are told apart", async () => {
  const world = {
    bounds: { extents: [0, 9, 0, 9, 0, 30] },
    blocks: [{ extents: [0, 9, 0, 9, 0, 1] }, { extents: [8, 9, 8, 9, 0, 9] }],
  };
  const graph = await buildGraph(world, { resolution: 1, clearance: 2, maxHeight: 10, lean: true });
  const path = [[0, 1, 5], [4, 1, 5]], section = cutAlong(graph, path, wholeOf(graph.frame), FROM_SOUTH);
  assert.deepEqual([0, 2, 3, 11].map((z) => shadeAt(section, 1, z)), ["obstacle", "clearance", "free", "aboveLimit"]);
  assert.match(drawPlanSvg(graph, path, []), />Flyable<.*>Clearance<.*>Above the 10 m limit</s);
});

Deno.test("a zone has its own shade, and its name stays text", () => {
  const world = worldOfBoxes([10, 10, 4], []), used = [{ id: "a", name: "<script>&\0", boxes: 1 }];
  const zoneList = encodeZoneList({ read: 1, used, outside: 0, exempt: [], unrestricted: 0 });
  const graph = { ...graphOf(world), zoneList, zoneBoxes: Uint16Array.of(6, 6, 0, 8, 8, 4) },
    path = [[0, 0, 1], [9, 0, 1]];
  assert.equal(shadeAt(cutAlong(graph, path, wholeOf(world), FROM_ABOVE), 7, 7), "zone");
  assert.match(drawPlanSvg(graph, path, []), />No-fly zone<.*class="zone-name".*>&#60;script&#62;&#38;\ufffd</s);
});

Deno.test("a section shows a keep-out only where it is cut, and misses no slanting sensed wall", () => {
  const world = worldOfBoxes([20, 20, 8], []), path = [[0, 0, 7], [20, 20, 7]];
  const keepOuts = [[4, 4], [16, 4]].map((centre) => ({ cylinder: { centre, radius: 2, maxZ: 3 } }));
  const sensedBoxes = Uint16Array.from([...Array(20).keys()].flatMap((x) => [x, 19 - x, 0, x + 1, 20 - x, 3]));
  const section = cutAlong({ ...graphOf(world), keepOuts, sensedBoxes }, path, wholeOf(world), FROM_SOUTH);
  const shades = [[4, 1], [4, 4], [16, 1], [10, 1]].map((at) => shadeAt(section, ...at));
  assert.deepEqual(shades, ["zone", "free", "free", "sensed"]);
});

Deno.test("a wall thinner than a pixel still shows, and noise cannot make the file large", () => {
  const wall = worldOfBoxes([3000, 3, 1], [[1501, 0, 0, 1502, 1, 1]]);
  const section = cutAlong(graphOf(wall), [[0, 2, 0.5], [3000, 2, 0.5]], wholeOf(wall), FROM_ABOVE);
  assert.deepEqual([section.columns, shadeAt(section, 250, 0), shadeAt(section, 251, 0)], [500, "obstacle", "free"]);

  const random = new Random(1),
    boxes = Array.from({ length: 100_000 }, () => {
      const x = random.integer(0, 59_999), y = random.integer(0, 59_999);
      return [x, y, 0, x + 1, y + 1, 1];
    });
  const noise = { ...graphOf(makeWorld([1, 1, 1], () => false)), occupiedBoxes: Uint16Array.from(boxes.flat()) };
  noise.frame = { ...noise.frame, size: [60_000, 60_000, 1] };
  noise.searchCells = Uint16Array.of(0, 0, 0, ...noise.frame.size);
  const svg = drawPlanSvg(noise, [[0, 0, 0.5], [60_000, 60_000, 0.5]], []);
  assert.ok(svg.length > 100_000 && svg.length < 600_000, `${svg.length} bytes`);
});

Deno.test("any path and any keep-out give finite numbers, and an id stays text", () => {
  const graph = graphOf(worldOfBoxes([10, 10, 10], []));
  const obstacles = [
    { id: "<a>&", box: { min: [-1e9, -1e9, 2], max: [1e9, 1e9, 2] } },
    { id: "b", prism: { polygon: [[1, 1], [4, 1], [2, 3]] } },
  ];
  for (const path of [[[5, 5, 5]], [[5, 5, 5], [5, 5, 5]], [[0, 0, 0], [0, 0, 10]], [[10, 10, 10], [10, 0, 10]]]) {
    const svg = drawPlanSvg(graph, path, obstacles);
    assert.doesNotMatch(svg, /NaN|Infinity|undefined|<a>/);
    assert.equal(svg.match(/class="keep-out"/g).length, 4);
    assert.match(svg, /<title>&#60;a&#62;&#38;<\/title>/);
  }
});
