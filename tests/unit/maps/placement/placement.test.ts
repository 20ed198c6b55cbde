import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Globe } from "../../../../src/frames/georeference.ts";
import { LocalPlane } from "../../../../src/frames/local-plane.ts";
import { placeCoordinates } from "../../../../src/maps/placement/place-coordinates.ts";
import { assertRefused, SEEDED } from "../../../helpers/maps.ts";
import { recorded, refusalOf } from "../../../helpers/geo-files.ts";

const SYSTEMS = recorded("pyproj.json"), systemOf = (wanted) => SYSTEMS.find(({ code }) => code === wanted);
const OREGON = systemOf(2994).points[0], SWEDEN = systemOf(3007).points[0];

async function place(declared, [x, y], options = {}, reach = 2500) {
  const notes = [], warnings = [], remarks = { note: (text) => notes.push(text), warn: (text) => warnings.push(text) };
  const placement = await placeCoordinates(declared, [x, y, 0], { ...options, ...remarks });
  const toMap = (...point) => {
    const xyz = Float64Array.from(point);
    placement.toMap(xyz, 1);
    return [...xyz];
  };
  const [min, max] = [-reach, reach].map((step) => toMap(x, y, 0).map((metres) => metres + step));
  const georeference = placement.georeference({ min, max });
  return { toMap, georeference, note: notes.join("; "), warnings: warnings.join("\n") };
}

/** Metres from where PROJ puts the points, at worst. */
async function errorOf(declared, points, options = {}) {
  const { toMap, georeference, warnings } = await place(declared, points[0], { heightUnits: "m", ...options });
  assert.equal(warnings, "");
  return Math.max(...points.map(([x, y, longitude, latitude]) => {
    const found = new Globe(georeference).toWgs84(toMap(x, y, 0));
    return Math.hypot(...new LocalPlane(latitude, longitude).toLocal(found[0], found[1]));
  }));
}

const keysFor = (code) => ({
  geoKeys: [4326, 4277].includes(code) ? { 1024: 2, 2048: code } : { 1024: 1, 3072: code },
});

for (const { code, text, points } of SYSTEMS) {
  Deno.test(`EPSG:${code} agrees with PROJ to 1 cm over 5 km, by GeoKeys, by text and by --crs`, async () => {
    const nameless = text.replace(/,(AUTHORITY|ID)\[[^\]]*\]/g, "");
    for (const declared of [keysFor(code), { wkt: text }, { wkt: nameless }]) {
      const error = await errorOf(declared, points);
      assert.ok(error < 0.01, `${error} m for ${JSON.stringify(declared)}`);
    }
    assert.ok(await errorOf({ wkt: "damaged[" }, points, { crs: `EPSG:${code}` }) < 0.01);
  });
}

Deno.test("a system that the file defines for itself agrees with PROJ", async () => {
  const lambert = { 3075: 8, 3076: 9002, 3078: 43, 3079: 45.5, 3084: -120.5, 3085: 41.75, 3086: 1312335.958, 3087: 0 };
  const shift = [446.448, -125.157, 542.06, 0.15, 0.247, 0.842, -20.489];
  const britain = {
    2056: 7001,
    2062: shift,
    3075: 1,
    3076: 9001,
    3080: -2,
    3081: 49,
    3082: 4e5,
    3083: -1e5,
    3092: 0.9996012717,
  };
  const cases = [
    [2994, { geoKeys: { 1024: 1, 2048: 32767, 2050: 6152, 3072: 32767, ...lambert } }],
    [27700, { geoKeys: { 1024: 1, ...britain } }],
    [32733, { geoKeys: { 1024: 1, 2048: 4326, 3074: 16133, 3076: 9001 } }],
    [27700, { geoKeys: { 1024: 32767, 3073: `ESRI PE String = ${systemOf(27700).text}|` } }],
    [27700, {
      wkt: systemOf(27700).text.replace(/DATUM\["\w+",(SPHEROID\[.*?\])/, `DATUM["ours",$1,TOWGS84[${shift}]`),
    }],
    [27700, {
      wkt: `+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=4e5 +y_0=-1e5 +ellps=airy +towgs84=${shift}`,
    }],
    [3857, { wkt: "+proj=merc +a=6378137 +b=6378137 +nadgrids=@null" }],
    [3857, { wkt: "urn:ogc:def:crs:EPSG:6.3:900913" }],
  ];
  for (const [code, declared] of cases) {
    assert.ok(await errorOf(declared, systemOf(code).points) < 0.01, JSON.stringify(declared));
  }
});

Deno.test("a map keeps true projected metres exactly, and refuses an origin", async () => {
  const { toMap, georeference } = await place(keysFor(3007), SWEDEN);
  assert.deepEqual(toMap(147720.001, 6398780.002, 5), [147720.001, 6398780.002, 5]);
  assert.equal(georeference.projection.name, "EPSG:3007");
  const origin = { georeference: { latitude: 1, longitude: 2, altitude: 3 } };
  await assertRefused(() => place(keysFor(3007), SWEDEN, origin), "invalid_request", /--georeference conflicts/);
  assert.equal((await place(keysFor(3007), SWEDEN, { ...origin, crs: "none" })).georeference, undefined);
});

Deno.test("a system with false metres, or whose x is not east, is carried to true metres east and north", async () => {
  for (const code of [3857, 2053, 5513, 4326]) {
    const [start, [x, y, longitude, latitude]] = systemOf(code).points;
    const georeference = { latitude: start[3], longitude: start[2], altitude: 30 };
    const found = (await place(keysFor(code), start, { georeference })).toMap(x, y, 100);
    const wanted = [...new LocalPlane(start[3], start[2]).toLocal(latitude, longitude), 70];
    assert.ok(found.every((metres, axis) => Math.abs(metres - wanted[axis]) < 0.002), `${code}: ${found}`);
  }
});

Deno.test("heights take their own unit, and are never guessed beside feet", async () => {
  const vertical = (unit, axis = "UP") => `VERT_CS["h",VERT_DATUM["d",2005],UNIT["u",${unit}],AXIS["h",${axis}]]`;
  const sweden = systemOf(3007).text, usFoot = 1200 / 3937;
  const cases = [
    [keysFor(3007), SWEDEN, {}, 1],
    [{ wkt: `COMPD_CS["c",${sweden},${vertical(usFoot)}]` }, SWEDEN, {}, usFoot],
    [{ wkt: `COMPD_CS["c",${sweden},${vertical(1, "DOWN")}]` }, SWEDEN, {}, -1],
    [{ wkt: `${systemOf(2994).text},VERTCS["h",VDATUM["d"],UNIT["Meter",1.0]]` }, OREGON, {}, 1],
    [{ wkt: sweden, geoKeys: { 4099: 9002 } }, SWEDEN, {}, 0.3048],
    [{ geoKeys: { 3072: 2994, 4096: 5703, 4099: 9003 } }, OREGON, {}, usFoot],
    [{ geoKeys: { 3072: 2994, 4096: 8228 } }, OREGON, {}, 0.3048],
    [{ geoKeys: { 3072: 2994, 4096: 8228 } }, SWEDEN, { crs: "3007" }, 0.3048],
    [{}, OREGON, { crs: "EPSG:2994+5703" }, 1],
    [keysFor(2994), OREGON, { heightUnits: "ft" }, 0.3048],
    [{}, [0, 0], { units: "cm" }, 0.01],
  ];
  for (const [declared, point, options, metres] of cases) {
    const z = (await place(declared, point, options)).toMap(point[0], point[1], 1)[2];
    assert.ok(Math.abs(z - metres) < 1e-12, `${z} for ${JSON.stringify([declared, options])}`);
  }
  for (
    const declared of [keysFor(2994), { geoKeys: { 3076: 9002 } }, { wkt: `LOCAL_CS["site",UNIT["foot",0.3048]]` }]
  ) {
    await assertRefused(() => place(declared, OREGON), "invalid_map", /in feet.*Give --height-units ft/);
  }
  const rival = { wkt: sweden, geoKeys: { 3076: 9002 } };
  await assertRefused(() => place(rival, SWEDEN), "invalid_map", /x and y both in feet and in metres.*--units/);
  assert.deepEqual((await place(rival, SWEDEN, { units: "m" })).toMap(1, 2, 3), [1, 2, 3]);
  const twice = { geoKeys: { 3072: 3007, 4096: 5703 }, heightUnit: 0.3048 };
  await assertRefused(() => place(twice, SWEDEN), "invalid_map", /both in feet and in metres.*--height-units/);
});

Deno.test("heights above the ellipsoid get a warning, which --ground-altitude settles", async () => {
  for (const declared of [{ geoKeys: { 3072: 3007, 4096: 5030 } }, { geoKeys: { 1024: 2, 2048: 4979 } }]) {
    const point = declared.geoKeys[3072] ? SWEDEN : [12, 57];
    assert.match((await place(declared, point)).warnings, /above the ellipsoid.*--ground-altitude/);
    const settled = await place(declared, point, { groundAltitude: -36 });
    assert.equal(settled.warnings, "");
    assert.equal(new Globe(settled.georeference).toWgs84(settled.toMap(point[0], point[1], 100))[2], 64);
  }
});

Deno.test("an empty record is no system", async () => {
  for (const declared of [{}, { wkt: "''\0" }, { wkt: " " }, { geoKeys: { 0: 0, 1024: 1, 1025: 1 } }]) {
    const { georeference, note } = await place(declared, [5, 5]);
    assert.deepEqual([georeference, note], [undefined, "no coordinate system; taken as metres"]);
  }
});

Deno.test("a doubtful place gets a warning", async () => {
  const cases = [
    [keysFor(26710), [550_000, 4_180_000], 2500, /good only to \d+ m/],
    [keysFor(32632), [3_000_000, 5_400_000], 2500, /far outside the area/],
    [keysFor(31468), [4_485_700, 5_562_500], 2500, /border between two shifts/],
    [keysFor(31286), [705_376, 5_304_653], 2500, /border between two shifts/],
    [keysFor(2405), [29_497_673, 4_097_140], 2500, /border between two shifts.* 3\d\.\d m away/],
    [keysFor(2165), [463_000, 343_000], 2500, /Several shifts.*may take another/],
    [keysFor(27039), [630_000, 2_755_000], 2500, /other programs may/],
    [keysFor(3007), SWEDEN, 450_000, /may be out by 0\.\d\d m.*--crop/],
    [{ wkt: "+proj=utm +zone=32 +ellps=GRS80" }, [500_000, 5_400_000], 2500, /not well known/],
  ];
  for (const [declared, point, reach, warning] of cases) {
    assert.match((await place(declared, point, {}, reach)).warnings, warning);
  }
});

Deno.test("a system that cannot be placed is refused, and --crs none builds without it", async () => {
  const britain = systemOf(27700).text;
  const cases = [
    [keysFor(12345), /EPSG:12345, which is not a known system/],
    [{ wkt: britain.slice(0, 200) }, /WKT/],
    [{ wkt: britain.replace("Transverse_Mercator", "Bonne") }, /"Bonne", which is not a known projection/],
    [{ wkt: britain.replace("Scale_Factor", "Skew") }, /parameter "Skew/],
    [{ wkt: britain.replace(/DATUM\["\w+"/, `DATUM["ours"`) }, /hundreds of metres/],
    [{ geoKeys: { 1024: 1, 2048: 4807, 2054: 9105, 3075: 9, 3076: 9001, 3080: 0, 3081: 49 } }, /not in degrees/],
  ];
  for (const [declared, cause] of cases) {
    await assertRefused(() => place(declared, [5e5, 2e5]), "invalid_map", new RegExp(`${cause.source}.*--crs`));
    assert.deepEqual((await place(declared, [5e5, 2e5], { crs: "none" })).toMap(1, 2, 3), [1, 2, 3]);
  }
  await assertRefused(
    () => place({ geoKeys: { 1024: 3, 2048: 4978 } }, [4e6, 6e5]),
    "invalid_map",
    /centred on the Earth/,
  );
  await assertRefused(() => place(keysFor(3007), SWEDEN, {}, 900_000), "invalid_map", /too wide.*--crop/);
  for (const crs of ["Paris", "EPSG:5703", "+proj=utm +zone=32 +elps=intl", "+proj=utm +zone=32 +ellps=hayfrod"]) {
    await assertRefused(() => place({}, [5e5, 5e6], { crs }), "invalid_request", /^crs /);
  }
});

Deno.test("damaged text and keys are placed or refused, and never crash", async () => {
  const pieces = fc.constantFrom("", "[", "]", ",", '"', "0", "-", "1e999", "x", " ", ".");
  const texts = fc.tuple(fc.constantFrom(...SYSTEMS), fc.nat(), fc.nat(12), pieces).map(
    ([{ text, points }, at, cut, piece]) => {
      return [{ wkt: text.slice(0, at % text.length) + piece + text.slice(at % text.length + cut) }, points[0]];
    },
  );
  const ids = fc.constantFrom(
    ..."1024 2048 2054 2057 2059 2062 3072 3074 3075 3076 3078 3080 3081 3092 4096 4099".split(" "),
  );
  const values = fc.constantFrom(0, 1, 2, 8, 15, -90, 0.5, 4326, 9002, 9102, 16032, 32632, 32767, NaN, 1e300, "x", [
    1,
    2,
  ]);
  const keys = fc.dictionary(ids, values).map((
    geoKeys,
  ) => [{ geoKeys: { 2048: 4326, 3076: 9001, 3080: 9, ...geoKeys } }, [5, 5]]);
  await fc.assert(
    fc.asyncProperty(fc.oneof(texts, keys), ([declared, point]) =>
      refusalOf(async () => {
        const { georeference = { latitude: 0, longitude: 0 } } = await place(declared, point, { heightUnits: "m" });
        assert.ok(Math.abs(georeference.latitude) <= 90 && Math.abs(georeference.longitude) <= 180);
      }).then(() => true)),
    { ...SEEDED, numRuns: 400 },
  );
});
