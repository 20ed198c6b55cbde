import assert from "node:assert/strict";
import { parseEdit, touchesShape } from "../../../src/airspace/keep-out.ts";
import { ObstacleSet } from "../../../src/airspace/obstacle-set.ts";
import { CellpathError } from "../../../src/support/errors.ts";
import { Random } from "../../../src/support/random.ts";
import { applyAsKeepOuts } from "../../../src/zones/keep-outs.ts";
import { placeZones } from "../../../src/zones/place-zones.ts";
import { readZones } from "../../../src/zones/read-zones.ts";
import { zonePartsOf } from "../../../src/zones/zone-parts.ts";
import {
  bytesOf,
  circle,
  collection,
  feature,
  kml,
  kmlPolygon,
  layer,
  PLACE,
  placemark,
  polygon,
  rectangle,
} from "./zone-files.ts";

const SIDE = 24, LAYERS = 30;

function mapOf({ size = [SIDE, SIDE, LAYERS], resolution = 1, boxes = [], ...rest } = {}) {
  const frame = { origin: [0, 0, 0], resolution, size }, occupiedBoxes = Uint16Array.from(boxes.flat());
  return { frame, clearance: 0, georeference: PLACE, occupiedBoxes, unknownBoxes: new Uint16Array(), ...rest };
}

async function place(file, map = mapOf(), exempt = []) {
  const warnings = [], placement = placeZones(await readZones([file], exempt), map, (text) => warnings.push(text));
  const boxes = zonePartsOf(placement).zoneBoxes ?? [];
  const blocks = (...point) => {
    for (let at = 0; at < boxes.length; at += 6) {
      if (point.every((c, axis) => boxes[at + axis] <= c && c < boxes[at + axis + 3])) return true;
    }
    return false;
  };
  /** The first blocked layer of a column, and the one past its last. */
  const layersAt = (x, y) => {
    const blocked = Array.from({ length: map.frame.size[2] }, (_, z) => blocks(x, y, z));
    return [blocked.indexOf(true), blocked.lastIndexOf(true) + 1];
  };
  return { ...placement, warnings: warnings.join("\n"), blocks, layersAt };
}

/** By the sum of the angles that the edges subtend. */
function windsAround(ring, [x, y]) {
  const turned = ring.reduce((sum, [bx, by], i) => {
    const [ax, ay] = ring.at(i - 1);
    return sum + Math.atan2((ax - x) * (by - y) - (ay - y) * (bx - x), (ax - x) * (bx - x) + (ay - y) * (by - y));
  }, 0);
  return Math.abs(turned) > 1;
}

function gapTo(ring, [x, y]) {
  return Math.min(...ring.map(([bx, by], i) => {
    const [ax, ay] = ring.at(i - 1), dx = bx - ax, dy = by - ay;
    const share = Math.min(Math.max(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy), 0), 1);
    return Math.hypot(ax + share * dx - x, ay + share * dy - y);
  }));
}

/** Each set that is offered until none is left, since every one is refused. */
async function offersFor({ used }, { frame }) {
  const offers = [];
  const refuse = (set) => {
    offers.push(parseEdit({ set }).set);
    throw new CellpathError("too_large", "No room.");
  };
  await assert.rejects(applyAsKeepOuts(used, frame, refuse, () => {}), { code: "too_large", message: /--zones/ });
  return offers;
}

const holds = (keepOuts, point) => keepOuts.some((shape) => touchesShape(shape, point, point));

Deno.test("tangled polygons with holes block every point in them and no voxel clear of them, built or live", async () => {
  const random = new Random(19), between = (low, high) => low + (high - low) * random.integer(0, 1e6) / 1e6;
  const counts = { inside: 0, inHole: 0, outside: 0, offers: 0 };
  for (let round = 0; round < 25; round++) {
    const ring = (low, high) =>
      Array.from({ length: random.integer(3, 9) }, () => [between(low, high), between(low, high)]);
    const rings = [
      ring(-15, 40),
      ...round % 2 ? [rectangle(6, 6, 18, 18).map((corner) => corner.map((at) => at + between(-5, 5)))] : [],
    ];
    const file = collection(feature("A", { ...polygon(rings), ...layer(403, "AMSL", 411, "AMSL") }));
    const placed = await place(file), offers = await offersFor(placed, mapOf());
    counts.offers += offers.length;
    for (let sample = 0; sample < 200; sample++) {
      const point = [between(0, SIDE), between(0, SIDE), between(0, 14)],
        [outer, hole] = rings.map((each) => windsAround(each, point));
      const gap = Math.min(...rings.map((each) => gapTo(each, point))), isAtHeight = point[2] > 3 && point[2] < 11;
      if (isAtHeight && outer && !hole && gap > 0.002) {
        counts.inside++;
        assert.ok(placed.blocks(...point) && offers.every((offer) => holds(offer, point)), `${round}: ${point}`);
      } else if (!isAtHeight || (outer === !!hole && gap > Math.SQRT2)) {
        counts[isAtHeight && hole ? "inHole" : "outside"]++;
        assert.ok(!placed.blocks(...point) && !holds(offers[0], point), `${round}: ${point}`);
      }
    }
  }
  assert.ok(
    counts.inside > 500 && counts.inHole > 10 && counts.outside > 2000 && counts.offers > 75,
    JSON.stringify(counts),
  );
});

Deno.test("limits above ground follow the terrain, and live ones never block less", async () => {
  const slope = Array.from({ length: SIDE / 2 }, (_, i) => [2 * i, 0, 0, 2 * i + 2, SIDE, i + 1]);
  const map = mapOf({ boxes: slope, resolution: 30 });
  const placed = await place(
    collection(feature("A", { ...circle([360, 360], 5000), ...layer(300, "AGL", 450, "AGL") })),
    map,
  );
  assert.match(placed.warnings, /lowest surface nearby.*--ground/);
  const offers = await offersFor(placed, map);
  for (let x = 0; x < SIDE; x++) {
    const ground = Math.floor(x / 2) + 1, [bottom, top] = placed.layersAt(x, 5);
    assert.ok(
      bottom <= ground + 9 && bottom >= ground + 7 && top >= ground + 15 && top <= ground + 16,
      `${x}: ${bottom} ${top}`,
    );
    for (const z of [bottom + 0.01, top - 0.01]) {
      assert.ok(offers.every((offer) => holds(offer, [30 * x + 9, 160, 30 * z])));
    }
  }
});

Deno.test("a lower limit above ground does not rise over a roof", async () => {
  const zone = collection(feature("A", { ...circle([12, 12], 100), ...layer(10, "AGL", 12, "AGL") }));
  assert.deepEqual((await place(zone, mapOf({ boxes: [[5, 5, 0, 20, 20, 15]] }))).layersAt(12, 12), [10, 27]);
});

Deno.test("heights above the ellipsoid are brought to sea level", async () => {
  // At latitude 0 and longitude 0, EGM96 is 17.16 m above the ellipsoid.
  const georeference = { latitude: 0, longitude: 0, altitude: 100 };
  const zone = feature("A", {
    ...polygon([rectangle(2, 2, 9, 9)], georeference),
    ...layer(127, "WGS84", 137, "WGS84"),
  });
  const placed = await place(collection(zone), mapOf({ georeference }));
  assert.deepEqual(placed.layersAt(5, 5), [7, 22]);
  assert.match(placed.warnings, /EGM96/);
});

const inDegrees = (...corners) => ({ type: "Polygon", coordinates: [corners] });

Deno.test("zones anywhere on Earth are used or outside as they should be", async () => {
  const box = (...sides) => inDegrees(...rectangle(...sides));
  const round = (coordinates, radius) => ({ type: "Point", coordinates, extent: { radius } });
  const zones = collection(
    feature("world", box(-180, -90, 180, 90)),
    feature("Europe", box(-10, 35, 30, 70)),
    feature("antipodes", box(-175, -50, -168, -44)),
    feature("far circle", round([-171.5, -47.4], 100_000)),
    feature("wide circle", round([8.5, 48.2], 100_000)),
    feature("Fiji", box(179, -18, -179, -16)),
    feature("pole", round([10, 89.9], 50_000)),
  );
  for (
    const [latitude, longitude, expected] of [
      [47.4, 8.5, ["world", "Europe", "wide circle"]],
      [-47.4, -171.5, ["world", "antipodes", "far circle"]],
      [-17, 179.9999, ["world", "Fiji"]],
      [-17, -179.5, ["world", "Fiji"]],
      [-17, 0, ["world"]],
      [89.99995, -120, ["world", "pole"]],
    ]
  ) {
    const { used, outside } = await place(zones, mapOf({ georeference: { latitude, longitude, altitude: 0 } }));
    assert.deepEqual([used.map(({ id }) => id), outside], [expected, 7 - expected.length]);
    for (const { volumes: [{ runs }] } of used) {
      assert.equal(runs.reduce((sum, { first, end }) => sum + end - first, 0), SIDE * SIDE);
    }
  }
});

Deno.test("a long edge keeps to its parallel in GeoJSON, and in KML its great circle counts too", async () => {
  // The great circle passes 484 m north of the parallel's middle.
  const ring = rectangle(7.5, 47, 9.5, 47.4 + 105 / 111_180), map = mapOf({ size: [10, 100, 2], resolution: 10 });
  const edgeOf = async (file) =>
    Math.max(...(await place(file, map)).used[0].volumes.map(({ runs }) => runs.at(-1).row));
  assert.equal(await edgeOf(bytesOf(inDegrees(...ring))), 10);
  assert.equal(await edgeOf(bytesOf(kml(placemark("A", kmlPolygon(ring.join(" ")))))), 58);
});

Deno.test("a zone beside or above the map counts only if its clearance reaches in", async () => {
  const zones = collection(
    feature("beside", polygon([rectangle(-9, 5, -1.5, 9)])),
    feature("above", { ...polygon([rectangle(5, 5, 9, 9)]), ...layer(431.5, "AMSL", 500, "AMSL") }),
  );
  const near = await place(zones, mapOf({ clearance: 2 })), far = await place(zones, mapOf({ clearance: 1 }));
  assert.deepEqual([near.layersAt(0, 6), near.layersAt(6, 6), far.outside], [[0, LAYERS], [LAYERS - 1, LAYERS], 2]);
  assert.match(far.warnings, /"above": wholly above or below the map/);
});

Deno.test("every zone is counted once, and doubts are told only of those on the map", async () => {
  const here = polygon([rectangle(2, 2, 9, 9)]), far = polygon([rectangle(2000, 2, 2009, 9)]);
  const { read, used, outside, exempt, unrestricted, withoutArea, warnings } = await place(
    collection(
      feature("odd", here, { type: "ADVISORY" }),
      feature("far", far, { type: "ADVISORY" }),
      feature("open", here, { type: "NO_RESTRICTION" }),
      feature("mine", here),
      feature("wire", { type: "LineString", coordinates: here.coordinates[0].slice(0, 2) }),
      feature("blank", null),
    ),
    mapOf(),
    ["mine"],
  );
  assert.deepEqual([read, used.length, outside, exempt, unrestricted, withoutArea], [6, 1, 1, ["mine"], 1, 2]);
  assert.match(
    warnings,
    /zone "odd": the restriction.*\n.*zone "wire": points and open lines.*\n.*zone "blank": no shape/,
  );
});

Deno.test("swapped latitudes and longitudes are refused, or reported if other zones are right", async () => {
  const right = polygon([rectangle(2, 2, 9, 9)]),
    swapped = feature("B", inDegrees(...right.coordinates[0].map((c) => c.toReversed())));
  await assert.rejects(place(collection(swapped)), { code: "invalid_map", message: /"B" would be if latitude and/ });
  assert.match((await place(collection(feature("A", right), swapped))).warnings, /"B": outside the map, but on it if/);
  await assert.rejects(place(collection(swapped), mapOf({ georeference: null })), { code: "no_georeference" });
});

Deno.test("if a planner has no room for any lid, the widest zones lose their heights first", async () => {
  const slope = Array.from({ length: SIDE }, (_, x) => [x, 0, 0, x + 1, SIDE, x + 1]), warnings = [];
  const low = (id, ...sides) => feature(id, { ...polygon([rectangle(...sides)]), ...layer(0, "AGL", 3, "AGL") });
  const map = mapOf({ boxes: slope }),
    { used } = await place(collection(low("small", 1, 1, 2, 2), low("wide", 9, 9, 20, 20)), map);
  const apply = (set) => {
    if (!holds(set, [10, 10, 29])) throw new CellpathError("too_large", "No room.");
  };
  const keepOuts = await applyAsKeepOuts(used, map.frame, apply, (text) => warnings.push(text));
  assert.deepEqual([holds(keepOuts, [1.5, 1.5, 4]), holds(keepOuts, [1.5, 1.5, 9])], [true, false]);
  assert.match(warnings.join(), /every height is blocked in zone "wide"\./);
});

Deno.test("zones of thousands of corners and odd ids fit the limits of live keep-outs, and say that they grew", async () => {
  const star = (x) =>
    Array.from({ length: 4000 }, (_, i) => {
      const angle = 2 * Math.PI * i / 4000, radius = 420 + 60 * Math.sin(25 * angle);
      return [x + radius * Math.cos(angle), 500 + radius * Math.sin(angle)];
    });
  const stars = [star(500), star(1500)], map = mapOf({ size: [2000, 1000, 4] }), warnings = [];
  const { used } = await place(
    collection(...stars.map((ring, i) => feature(`Zürich${" /"[i]}Nord`, polygon([ring])))),
    map,
  );
  const accept = (set) => new ObstacleSet().edited(parseEdit({ set }), 0);
  const keepOuts = await applyAsKeepOuts(used, map.frame, accept, (text) => warnings.push(text));
  assert.deepEqual(new Set(keepOuts.map(({ id }) => id.split(":")[1])), new Set(["Zurich_Nord", "Zurich_Nord.2"]));
  assert.match(warnings.join(), /steps of up to [24] m/);
  for (const corner of stars.flat().filter((_, i) => i % 40 === 3)) assert.ok(holds(keepOuts, [...corner, 1]));
  assert.ok(!holds(keepOuts, [1000, 500, 1]));
});
