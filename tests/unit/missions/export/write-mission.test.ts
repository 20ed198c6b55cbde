import assert from "node:assert/strict";
import { toJsonSchema } from "../../../../src/deps/json-schema.ts";
import { Globe } from "../../../../src/frames/georeference.ts";
import { formatDegrees } from "../../../../src/missions/formats/ground-station.ts";
import { metresOf } from "../../../../src/missions/formats/mavlink.ts";
import { MISSION_FIELDS } from "../../../../src/missions/export/mission-options.ts";
import { Random } from "../../../../src/support/random.ts";
import { fields, validate } from "../../../../src/support/validate.ts";
import { findViolation, gap } from "../../../helpers/voxel-oracle.ts";
import { makeWorld, worldOfBoxes } from "../../../helpers/worlds.ts";
import { exported, rowsOf, siteOf, ZURICH } from "../../../helpers/mission-export.ts";

/** Ground, a wall, and a roof over one corner. */
const WORLD = worldOfBoxes([24, 24, 14], [[0, 0, 0, 24, 24, 1], [11, 0, 0, 13, 12, 14], [0, 18, 3, 4, 24, 4]], {
  clearance: 2,
});
const SITE = siteOf(WORLD), HOME = [3, 3, 1];
const PATH = [[3, 3, 9], [9, 14, 9], [15, 14, 9], [21, 3, 6]];

const textOf = (options, path = PATH, site = SITE) => exported(site, path, { home: HOME, ...options }).text;
const itemsOf = (options, ...rest) => JSON.parse(textOf({ ...options, format: "items" }, ...rest));

Deno.test("digits give the same integers to a reader that truncates and to one that rounds", () => {
  const random = new Random(1);
  let nudged = 0;
  for (let i = 0; i < 20_000; i++) {
    const steps = i < 100 ? i - 50 : Math.round(3.6e9 * (random.next() - 0.5)), text = formatDegrees(steps);
    assert.match(text, /^-?\d+\.\d{7}(01)?$/);
    assert.ok(Math.trunc(text * 1e7) === steps && Math.round(text * 1e7) === steps);
    const centimetres = i < 10_000 ? i - 1000 : random.integer(0, 900_000), metres = metresOf(centimetres);
    assert.equal(Math.trunc(Math.fround(Math.fround(metres) * 100)), centimetres);
    assert.ok(Math.abs(metres - centimetres / 100) < 0.0011);
    if (metres !== centimetres / 100) nudged++;
  }
  assert.ok(nudged > 0);
});

Deno.test("home is item 0 for ArduPilot, and no item for PX4", () => {
  const px4 = itemsOf({}), ardupilot = itemsOf({ autopilot: "ardupilot" });
  const order = ({ items }) => items.map(({ seq, frame, waypoint }) => [seq, frame, waypoint]);
  assert.deepEqual(order(px4), [[0, 3, 0], [1, 3, 1], [2, 3, 2], [3, 3, 3]]);
  assert.deepEqual(order(ardupilot), [[0, 0, null], [1, 3, 0], [2, 3, 1], [3, 3, 2], [4, 3, 3]]);
  // From pyproj: 3 m east and 3 m north of the origin.
  assert.deepEqual(px4.home, [47.397727, 8.5456397, 489.3]);
  const { x, y, z } = ardupilot.items[0];
  assert.deepEqual([x, y, z], [473977270, 85456397, 489.3]);
  assert.deepEqual([px4.frame, px4.cut, px4.warnings], ["wgs84", 1, []]);
});

Deno.test("items lie on the reply's waypoints, above home or above the sea, and those are safe", () => {
  const globe = new Globe(ZURICH);
  for (const [altitude, frame, base] of [["home", 3, 489.3], ["sea", 0, 0]]) {
    const { items, waypoints } = itemsOf({ altitude });
    for (const item of items) {
      const [latitude, longitude, height] = waypoints[item.waypoint];
      assert.deepEqual([item.frame, item.command, item.x / 1e7, item.y / 1e7], [frame, 16, latitude, longitude]);
      assert.ok(Math.abs(item.z + base - height) < 1e-3);
    }
    const path = waypoints.map((position) => globe.toMap(position));
    assert.equal(findViolation(WORLD, path), null);
    assert.ok(path.every((point, i) => gap(point, PATH[i]) < 0.1));
  }
});

Deno.test("PX4 gets radii and a free yaw, and ArduCopter holds", () => {
  for (const { params: [hold, radius, pass, yaw] } of itemsOf({}).items) {
    assert.ok(hold === 0 && radius > 0.5 && radius < 1.3 && pass === 0 && yaw === null);
  }
  const held = itemsOf({ autopilot: "ardupilot" }), holdsOf = ({ items }) => items.map(({ params }) => params[0]);
  assert.deepEqual(holdsOf(held), [0, 1, 1, 1, 1]);
  assert.match(held.warnings[0], /stops at 2 of the 2 waypoints.*WPNAV_RADIUS of 2 m.* to 100 cm/);
  assert.deepEqual(holdsOf(itemsOf({ autopilot: "ardupilot", cornerShare: 1 })), [0, 0, 0, 0, 0]);
  assert.deepEqual(holdsOf(itemsOf({ autopilot: "ardupilot", autopilotRadius: 1 })), [0, 0, 0, 0, 0]);
});

Deno.test("a cruise speed that is given is set after the first waypoint, in each format that has commands", () => {
  const cruiseSpeed = 6.5, { command, frame, params, waypoint } = itemsOf({ cruiseSpeed }).items[1];
  assert.deepEqual([command, frame, params, waypoint], [178, 2, [1, 6.5, -1, 0], null]);
  const { items: [, item], hoverSpeed } = JSON.parse(textOf({ cruiseSpeed })).mission;
  assert.deepEqual([item.params, item.Altitude, hoverSpeed], [[1, 6.5, -1, 0, 0, 0, 0], undefined, 6.5]);
  const rows = rowsOf(textOf({ cruiseSpeed, format: "waypoints", autopilot: "ardupilot", takeoff: true }));
  assert.deepEqual(rows[3], [3, 0, 2, 178, 1, 6.5, -1, 0, 0, 0, 0, 1]);
});

Deno.test("a speed that is too high for the cut is lowered on PX4 if it was given, and else warned of", () => {
  const speedOf = ({ items }) => items.find(({ command }) => command === 178)?.params[1];
  const given = itemsOf({ cruiseSpeed: 12 }), own = itemsOf({ cornerShare: 0.1 });
  const replies = [given, own, itemsOf({ cruiseSpeed: 12, autopilot: "ardupilot" })];
  assert.deepEqual(replies.map(speedOf), [7, undefined, 12]);
  assert.match(given.warnings.join(), /^cruiseSpeed was lowered to 7 m\/s/);
  assert.match(own.warnings.join(), /default speed of 5 m\/s.* Set cruiseSpeed to 3.1 or less/);
});

Deno.test("a cut that is smaller than PX4's drift is warned of", () => {
  const warns = (options) => /may drift about 0.3 m/.test(itemsOf({ cruiseSpeed: 1, ...options }).warnings.join());
  const requests = [{ cornerShare: 0.1 }, { cornerShare: 0.2 }, { cornerShare: 0.1, autopilot: "ardupilot" }];
  assert.deepEqual(requests.map(warns), [true, false, false]);
});

Deno.test("PX4's drift is warned of where the path comes close to the fence", () => {
  const warns = (west) => {
    const fence = [[west, -9], [40, -9], [40, 40], [west, 40]];
    return /close to the fence/.test(exported(SITE, PATH, { home: HOME }, { fence }).warnings.join());
  };
  assert.deepEqual([2.5, -9].map(warns), [true, false]);
});

Deno.test("every format holds the same mission", () => {
  for (const [autopilot, firmwareType] of [["px4", 12], ["ardupilot", 3]]) {
    const { home, waypoints, items: all } = itemsOf({ autopilot }), items = all.filter((i) => i.waypoint !== null);
    const expected = items.map(({ params, x, y, z }) => [params[0], params[1], x, y, z]);
    const read = (hold, radius, ...[x, y, z]) => [hold, radius, Math.trunc(x * 1e7), Math.trunc(y * 1e7), z];

    const { mission, ...plan } = JSON.parse(textOf({ autopilot }));
    assert.deepEqual(mission.items.map(({ params: p }) => read(p[0], p[1], ...p.slice(4))), expected);
    assert.deepEqual(mission.items.map(({ doJumpId }) => doJumpId), [1, 2, 3, 4]);
    assert.deepEqual([mission.plannedHomePosition, mission.firmwareType], [home, firmwareType]);
    assert.deepEqual([plan.fileType, plan.geoFence.polygons, plan.rallyPoints.points], ["Plan", [], []]);

    const text = textOf({ autopilot, format: "waypoints" }), [first, ...rows] = rowsOf(text);
    assert.ok(text.startsWith("QGC WPL 110\n0\t1\t0\t16\t"));
    assert.deepEqual(read(...first.slice(6, 11)).slice(2), [473977270, 85456397, home[2]]);
    assert.deepEqual(rows.map((row) => read(row[4], row[5], ...row.slice(8, 11))), expected);
    assert.deepEqual(rows.map((row) => [row[0], row.length]), [[1, 12], [2, 12], [3, 12], [4, 12]]);

    const [header, ...lines] = textOf({ autopilot, format: "csv" }).trimEnd().split("\n");
    assert.equal(header, "latitude,longitude,altitude_above_home,acceptance_radius,hold_seconds");
    assert.deepEqual(lines.map((line) => line.split(",").map(Number)).map((c) => read(c[4], c[3], ...c)), expected);

    const [line, , ...points] = JSON.parse(textOf({ autopilot, format: "geojson" })).features;
    assert.deepEqual(line.geometry.coordinates, waypoints.map(([latitude, longitude, z]) => [longitude, latitude, z]));
    assert.deepEqual(
      points.map(({ properties }) => [properties.holdSeconds, properties.acceptanceRadius]),
      expected.map((row) => row.slice(0, 2)),
    );
  }
});

Deno.test("GeoJSON's line is cut at the antimeridian", () => {
  const site = { ...SITE, georeference: { latitude: -16.8, longitude: 179.9999, altitude: 0 } };
  const { type, coordinates: [west, east] } =
    JSON.parse(textOf({ format: "geojson" }, PATH, site)).features[0].geometry;
  assert.equal(type, "MultiLineString");
  assert.deepEqual([west.at(-1), east[0][0]], [east[0].with(0, 180), -180]);
  assert.ok(west.every(([longitude]) => longitude > 179) && east.every(([longitude]) => longitude < -179));
});

Deno.test("ArduCopter is never given the zeros that mean 'where you are'", () => {
  const site = siteOf(makeWorld([8, 8, 8], () => false, { origin: [-4, -4, -4] }), {
    latitude: 0,
    longitude: 0,
    altitude: 0,
  });
  const { items } = itemsOf({ autopilot: "ardupilot", home: undefined }, [[3, 3, 0], [-3, 3, 3], [0, 0, 0]], site);
  assert.deepEqual(items.slice(1).map(({ z }) => z), [0.01, 3, 0.01]);
  assert.deepEqual([items[3].x, items[3].y], [1, 0]);
});

Deno.test("a take-off climbs out of the ground's clearance, then flies level to the start", () => {
  const summary = ({ items }) => items.map(({ command, z, waypoint }) => [command, z, waypoint]);
  assert.deepEqual(summary(itemsOf({ takeoff: true })).slice(0, 2), [[22, 8, null], [16, 8, 0]]);
  assert.equal(itemsOf({ takeoff: true }).waypoints.length, 4);
  const aside = itemsOf({ takeoff: true, autopilot: "ardupilot", home: [7, 3, 1] });
  assert.deepEqual(summary(aside).slice(1, 4), [[22, 8, null], [16, 8, 0], [16, 8, 1]]);
  assert.deepEqual(aside.waypoints[0].slice(0, 2), aside.home.slice(0, 2));
});

Deno.test("a take-off is refused under a roof, behind a wall, below the map, or with no height to climb", () => {
  const refuses = (home, code, message) => assert.throws(() => textOf({ takeoff: true, home }), { code, message });
  refuses([2, 21, 1], "unsafe_path", /^The climb from home.* open sky/);
  refuses([21, 3, 1], "unsafe_path", /^The leg from above home.* Start the path right above home/);
  refuses([3, 3, -20], "unsafe_path", /^The climb from home.* the ground's height/);
  refuses(undefined, "invalid_request", /Give home/);
  refuses(PATH[0], "invalid_request", /home that is below/);
});

Deno.test("warnings name a missing home, a missing take-off, a low one, and no clearance", () => {
  const warningsOf = (options, site = SITE, path = PATH) => exported(site, path, options).warnings.join("\n");
  assert.equal(warningsOf({ home: HOME, takeoff: true }), "");
  assert.match(warningsOf({}), /^No home was given.*\n.*no take-off/);
  assert.equal(warningsOf({ format: "items", altitude: "sea" }), "");
  assert.match(warningsOf({ home: HOME, takeoff: true }, SITE, [[3, 3, 3], [3, 9, 5]]), /MIS_TAKEOFF_ALT/);
  const bare = siteOf({ ...WORLD, clearance: 0 });
  assert.match(warningsOf({}, bare), /no clearance/);
  assert.ok(itemsOf({}, PATH, bare).items.every(({ params: [hold, radius] }) => hold >= 4 && radius === 0.3));
});

Deno.test("with no home, altitudes are above the sea, and are never counted from a guess", () => {
  const { items, warnings } = itemsOf({ home: undefined });
  assert.deepEqual([items[0].frame, Math.round(100 * items[0].z)], [0, 49730]);
  assert.match(warnings.join(), /above sea level.* 488.3 m/);
  assert.throws(() => textOf({ home: undefined, altitude: "home" }), { code: "invalid_request", message: /Give home/ });
});

Deno.test("a home whose height was not counted from the sea is doubted", () => {
  const home = [3, 3, -ZURICH.altitude];
  assert.match(itemsOf({ home }).warnings.join(), /Home is 488 m below the whole map/);
  assert.deepEqual(itemsOf({ home, altitude: "sea" }).warnings, []);
});

Deno.test("holds at the ends are no cause for a warning", () => {
  for (const autopilot of ["px4", "ardupilot"]) {
    const { items, warnings } = itemsOf({ autopilot, cornerShare: 0.25 }, [[3, 3, 9], [3, 12, 9]]);
    assert.deepEqual([items.at(-2).params[0] > 0, warnings], [true, []]);
  }
});

Deno.test("PX4 stops at the near end of an escape that slants upwards, so that it does not climb first", () => {
  const itemsWith = (from, options) => {
    const escape = { from, to: PATH[0], length: gap(from, PATH[0]) };
    return JSON.parse(exported(SITE, PATH, { format: "items", home: HOME, ...options }, {}, { escape }).text).items;
  };
  const [near, ...rest] = itemsWith([4, 3, 8]);
  assert.ok(gap(new Globe(ZURICH).toMap([near.x / 1e7, near.y / 1e7, 489.3 + near.z]), [4, 3, 8]) < 0.01);
  assert.deepEqual([near.seq, near.params[0], near.waypoint], [0, 2, null]);
  assert.deepEqual(rest.map((item, seq) => ({ ...item, seq })), itemsOf({}).items);
  const others = [[[3, 3, 8], {}], [[4, 3, 10], {}], [[4, 3, 8], { autopilot: "ardupilot" }], [[4, 3, 8], {
    takeoff: true,
  }]];
  for (const [from, options] of others) assert.deepEqual(itemsWith(from, options), itemsOf(options).items);
});

Deno.test("a .plan file is laid out as JSON.stringify does it", () => {
  const text = textOf({});
  assert.equal(text, `${JSON.stringify(JSON.parse(text), null, 2)}\n`);
});

Deno.test("with no georeference, CSV is in the map's frame and the other formats name the fix", () => {
  const site = { ...SITE, georeference: null }, lines = textOf({ format: "csv" }, PATH, site).trimEnd().split("\n");
  assert.equal(lines[0], "x,y,z,acceptance_radius,hold_seconds");
  const path = lines.slice(1).map((line) => line.split(",").slice(0, 3).map(Number));
  assert.deepEqual([path[0], path.at(-1), findViolation(WORLD, path)], [PATH[0], PATH[3], null]);
  for (const format of [undefined, "waypoints", "geojson", "items"]) {
    assert.throws(() => textOf({ format }, PATH, site), { code: "no_georeference", message: /build --georeference/ });
  }
});

Deno.test("a path of one point is a mission of one waypoint", () => {
  assert.equal(itemsOf({}, [PATH[0]]).items.length, 1);
  assert.equal(
    JSON.parse(textOf({ format: "geojson" }, [PATH[0], PATH[0]])).features[0].geometry.coordinates.length,
    2,
  );
});

Deno.test("options are checked, and convert to JSON Schema", () => {
  const schema = fields(MISSION_FIELDS),
    refuses = (input, message) =>
      assert.throws(() => validate(schema, input, "the request"), { code: "invalid_request", message });
  refuses({ format: "kml" }, /format must be one of: plan, waypoints/);
  refuses({ cornerShare: 1.5 }, /cornerShare must be .* from 0 to 1/);
  refuses({ cruiseSpeed: 0 }, /cruiseSpeed must be .* from 0.2 to 30/);
  refuses({ autopilotRadius: 0 }, /autopilotRadius must be/);
  assert.deepEqual(toJsonSchema(schema).properties.autopilot.enum, ["px4", "ardupilot"]);
});
