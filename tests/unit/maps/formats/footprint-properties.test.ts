import assert from "node:assert/strict";
import { assertRefused, utf8 } from "../../../helpers/maps.ts";
import { read, stateAt } from "../../../helpers/geo-files.ts";

const LOCAL = { crs: "none", resolution: 0.5 }, DEFAULT = { ...LOCAL, defaultHeight: 10 };

const square = (x) => ({ type: "Polygon", coordinates: [[[x, 0], [x + 2, 0], [x + 2, 2], [x, 2], [x, 0]]] });
const file = (features, members) => utf8(JSON.stringify({ type: "FeatureCollection", ...members, features }));
const feature = (properties, geometry = square(0)) => ({ type: "Feature", properties, geometry });
/** A footprint for each set of properties, 4 m apart. */
const street = (...all) => file(all.map((properties, i) => feature(properties, square(4 * i))));

Deno.test("a minimum height is an underside only in OpenStreetMap's scheme", async () => {
  const cases = [
    [{ height: 31, min_height: 27.5 }, "free"],
    [{ height: 31, min_height: 27.5, maxheight: 4 }, "free", "height"],
    [{ render_height: 31, render_min_height: 27.5 }, "free"],
    [{ MIN_HEIGHT: 27.5, MAX_HEIGHT: 31, AVG_HEIGHT: 29 }, "occupied", "MAX_HEIGHT"],
    [{ min_height: 27.5, max_height: 31 }, "occupied", "max_height"],
    [{ min_height: 27.5, roof: 31 }, "occupied", "roof"],
    [{ HEIGHT: 31, MIN_HEIGHT: 27.5 }, "occupied"],
    [{ height: 31, min_height: 27.5, mean_height: 29 }, "occupied"],
  ];
  for (const [properties, state, heightField] of cases) {
    const map = await read(street(properties), { ...LOCAL, heightField });
    assert.deepEqual([stateAt(map, 1, 1, 15), stateAt(map, 1, 1, 30.9), map.warnings], [state, "occupied", ""]);
    assert.match(map.note, state === "free" ? /1 feature raised off the ground/ : /not taken as an underside/);
  }
});

Deno.test("the usual keys give heights, storeys, roofs and units, with no warning", async () => {
  const cases = [
    ...["building_levels", "levels", "NumFloors", "storeysAboveGround", "STORIES"].map((key) => [{ [key]: "30" }, 90]),
    ...["est_height", "building_height", "BLDG_HEIGHT", "Height (m)"].map((key) => [{ [key]: "90" }, 90]),
    [{ height: 0, est_height: 90 }, 90],
    [{ height: 12, est_height: 12.6 }, 12],
    [{ tags: `{"name": "a", "height": "90"}` }, 90],
    [{ "building:levels": "3", "roof:levels": "2", "roof:height": "18" }, 27],
    [{ "building:levels": "4", "roof:levels": "2" }, 18],
    [{ "building:levels": "1", "roof:height": "2" }, 10],
    [{ "roof:height": "18" }, 28],
    [{ height: 20, "building:levels": 3, "roof:height": 8 }, 20],
    [{ height_ft: 100 }, 30.5],
    [{ height: 100, height_unit: "feet" }, 30.5],
    [{ roofFt: 100 }, 30.5, { heightField: "roofFt" }],
    [{ height_ft: 100 }, 100, { heightUnits: "m" }],
    [{ attributes: { h: 40 } }, 40, { heightField: "attributes.h" }],
    [{ "building:levels:underground": 2, "source:height": "survey 2020", floor_area: 80, "addr:unit": "4" }, 10],
  ];
  for (const [properties, top, options] of cases) {
    const map = await read(street(properties), { ...DEFAULT, ...options });
    assert.deepEqual([map.bounds.max[2], map.warnings], [top, ""], JSON.stringify(properties));
  }
});

Deno.test("a height beside the properties is read, and a collection's unit holds for its features", async () => {
  assert.equal((await read(file([{ ...feature({}), height: 40 }]), DEFAULT)).bounds.max[2], 40);
  const features = [feature({ height: 100 })];
  assert.equal((await read(file(features, { heightUnits: "ft" }), LOCAL)).bounds.max[2], 30.5);
  assert.match((await read(file(features, { units: "ft" }), LOCAL)).warnings, /"units".*--height-units/);
  await assertRefused(() => read(file(features, { height_unit: "yd" }), LOCAL), "invalid_map", /"yd".*--height-units/);
});

Deno.test("a default beside what looks like a height or storeys is warned of, feature by feature", async () => {
  for (const key of ["HGT_AGL", "Gebäudehöhe", "HAUTEUR", "relh", "max_height", "nb_etages", "floor_count", "z_max"]) {
    const { warnings } = await read(street({ height: 12 }, { [key]: 90 }, {}, { [key]: "about 30" }), DEFAULT);
    assert.match(warnings, RegExp(`"${key}" is not used.*2 features: features\\[1\\] \\(90\\), features\\[3\\]`));
  }
  assert.match((await read(street({ levels: "30+" }), DEFAULT)).warnings, /"levels" is not used/);
  const other = await read(street({ roof: 9 }, { height: 90 }), { ...DEFAULT, heightField: "roof" });
  assert.match(other.warnings, /"height" is not used.*features\[1\]/);
});

Deno.test("a height that another property contradicts is warned of", async () => {
  assert.match((await read(street({ height: 20, max_height: 31 }), LOCAL)).warnings, /"max_height".*more than/);
  const mean = await read(street({ AVG_H: 20, MAX_H: 31 }), { ...LOCAL, heightField: "AVG_H" });
  assert.match(mean.warnings, /"MAX_H".*more than/);
  assert.match((await read(street({ height: 10, levels: 30 }), LOCAL)).warnings, /too low.*30 in 10 m/);
});

Deno.test("ground that is not where the map has it is warned of", async () => {
  for (const key of ["ground_elevation", "GROUNDELEV", "ele", "b3_h_maaiveld", "base_elevation", "terrainHeight"]) {
    const { warnings } = await read(street(...[400, 445, -9999].map((z) => ({ height: 10, [key]: z }))), LOCAL);
    assert.match(warnings, RegExp(`^Its property "${key}" puts the ground at 400 to 445 m.*45 m higher[^\n]*$`));
  }
  const level = street({ height: 10, ele: 400 }, { height: 10, ele: 400.5 });
  const at = (altitude) => read(level, { ...LOCAL, georeference: { latitude: 47, longitude: 8, altitude } });
  assert.equal((await at(400)).warnings, "");
  assert.match((await at(350)).warnings, /at 400.5 m, but the map has it at 350 m/);
});

Deno.test("a point's radius is named as unused", async () => {
  const crane = feature({ height: 40, radius: 30 }, { type: "Point", coordinates: [5, 5] });
  assert.match((await read(file([crane]), LOCAL)).warnings, /"radius" is not used.*features\[0\] \(30\)/);
});

Deno.test("airspace zones are never read as footprints", async () => {
  const layer = { lower: 0, lowerReference: "AGL", upper: 150, upperReference: "AGL", uom: "m" };
  const zones = [
    feature({}, { type: "Point", coordinates: [8, 47], extent: { subType: "Circle", radius: 300 } }),
    feature(null, { ...square(0), layer }),
    feature({}, { type: "GeometryCollection", geometries: [{ ...square(0), layer }] }),
    feature({ type: "PROHIBITED" }),
    feature({ upperLimit: { value: 95, unit: 6 } }),
    feature({ UPPER_VAL: 4000, LOWER_VAL: 0 }),
  ];
  for (const zone of zones) {
    const bytes = file([feature({ height: 5, note: "x".repeat(70_000) }), zone]);
    await assertRefused(() => read(bytes, DEFAULT), "invalid_map", /airspace zones.*features\[1\].*--zones/);
  }
  assert.equal((await read(street({ building: "yes", height: 5, upper_limit: 6 }), LOCAL)).bounds.max[2], 5);
});

Deno.test("storeys in other languages are warned of, and a ground or a flood level is not offered as a height", async () => {
  for (const key of ["nb_niveaux", "verdiepingen", "ANZAHLOG"]) {
    assert.match((await read(street({ [key]: 12 }), DEFAULT)).warnings, new RegExp(`"${key}" is not used`));
  }
  for (const properties of [{ GROUNDELEV: 20 }, { height: 9, flood_height: 100, "height:ref": "2019" }]) {
    assert.equal((await read(street(properties), DEFAULT)).warnings, "");
  }
});

Deno.test("of two heights in tags that are stored as text, the greater counts", async () => {
  const map = await read(street({ tags: `{"height": 20, "roof": {"height": 5}}` }), LOCAL);
  assert.equal(stateAt(map, 1, 1, 19.9), "occupied");
});

Deno.test("a roof's altitude above the height is warned of, unless the ground's altitude explains it", async () => {
  for (const key of ["Z_Max", "ZMAX", "maxZ", "roof_elevation"]) {
    const map = await read(street({ height: 10, [key]: 45 }), LOCAL);
    assert.match(map.warnings, new RegExp(`"${key}" is not used, and is above the roof`));
    assert.deepEqual(map.bounds, (await read(street({ height: 10 }), LOCAL)).bounds);
  }
  assert.match((await read(street({ height: 10, Z_Min: 20, Z_Max: 45 }), LOCAL)).warnings, /"Z_Max" is not used/);
  for (const others of [{ Z_Max: 10.5 }, { Z_Min: 35, Z_Max: 45 }]) {
    assert.equal((await read(street({ height: 10, ...others }), LOCAL)).warnings, "");
  }
});
