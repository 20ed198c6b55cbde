import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { zipSync } from "npm:fflate@0.8.4/browser";
import { isZoneFile, readZones } from "../../../src/zones/read-zones.ts";
import { bytesOf, collection, feature, kml, kmlPolygon, kmlRing, layer, placemark } from "./zone-files.ts";

const RING = [[8, 47], [8.001, 47], [8.001, 47.001], [8, 47]], TRIANGLE = { type: "Polygon", coordinates: [RING] };
const tuples = (altitude = 0) => RING.map((corner) => `${corner},${altitude}`).join(" ");

const fileOf = async (file) => (await readZones([file instanceof Uint8Array ? file : bytesOf(file)])).files[0];
const zonesOf = async (file) => (await fileOf(file)).zones;
const refuses = (file, message) => assert.rejects(fileOf(file), { code: "invalid_map", message });

async function limitsOf(file) {
  const [{ volumes: [{ area: _, ...limits }], doubts }] = await zonesOf(file);
  return [limits, [...doubts].join(" ")];
}

Deno.test("ED-269 is read in each of its wrappings, with circles, feet and numbers in quotes", async () => {
  const limits = { lowerLimit: "100", lowerVerticalReference: "AGL", upperLimit: 5000, upperVerticalReference: "AMSL" };
  const zone = {
    identifier: "A1",
    name: "Airfield",
    type: "COMMON",
    restriction: "REQ_AUTHORISATION",
    geometry: [
      { uomDimensions: "FT", ...limits, horizontalProjection: { type: "Circle", center: [8, 47], radius: 1000 } },
      { uomDimensions: "M", ...limits, lowerLimit: "0", upperLimit: null, horizontalProjection: TRIANGLE },
    ],
  };
  for (const file of [{ UASZoneList: [zone] }, { title: "All", features: [zone] }, [zone], zone]) {
    assert.ok(isZoneFile(bytesOf(file)));
    const [{ id, name, restricts, volumes }] = await zonesOf(file);
    assert.deepEqual([id, name, restricts], ["A1", "Airfield", true]);
    assert.deepEqual(volumes, [
      {
        area: { centre: [8, 47], radius: 304.8 },
        lower: { metres: 30.48, above: "ground" },
        upper: { metres: 1524, above: "sea" },
      },
      { area: { rings: [RING] } },
    ]);
  }
});

Deno.test("each part of an ED-318 zone has its own layer or its collection's, and a radius is in metres", async () => {
  const round = { type: "Point", coordinates: [8, 47], extent: { subType: "Circle", radius: 300 } };
  const geometries = [{ ...round, ...layer(0, "AGL", 100, "WGS84", "ft") }, {
    type: "MultiPolygon",
    coordinates: [[RING], [RING]],
  }];
  const name = [{ text: "Château", lang: "fr" }, { text: "Castle", lang: "en-GB" }];
  const [zone] = await zonesOf(
    collection(feature("B", { type: "GeometryCollection", geometries, ...layer(50, "AGL", 150, "AGL") }, { name })),
  );
  const shared = {
    area: { rings: [RING] },
    lower: { metres: 50, above: "ground" },
    upper: { metres: 150, above: "ground" },
  };
  const first = { area: { centre: [8, 47], radius: 300 }, upper: { metres: 30.48, above: "ellipsoid" } };
  assert.deepEqual([zone.name, zone.volumes, zone.doubts.size], ["Castle", [first, shared, shared], 0]);
});

Deno.test("only NO_RESTRICTION lifts a zone, and a word that is not known is reported", async () => {
  const words = ["PROHIBITED", "REQ_AUTHORIZATION", "CONDITIONAL", "USPACE", "NO_RESTRICTION", "ADVISORY"];
  const zones = await zonesOf(collection(...words.map((type) => feature(type, TRIANGLE, { type }))));
  assert.deepEqual(zones.filter(({ restricts }) => !restricts).map(({ id }) => id), ["NO_RESTRICTION"]);
  assert.deepEqual(zones.filter(({ doubts }) => doubts.size > 0).map(({ id }) => id), ["ADVISORY"]);
});

Deno.test("NO_RESTRICTION beside a ban lifts nothing", async () => {
  const mixed = [{ restriction: ["NO_RESTRICTION", "PROHIBITED"] }, {
    restriction: "NO_RESTRICTION",
    type: "PROHIBITED",
  }];
  const zones = await zonesOf(collection(...mixed.map((properties) => feature("A", TRIANGLE, properties))));
  assert.deepEqual(zones.map(({ restricts }) => restricts), [true, true]);
});

Deno.test("a limit that cannot be read is dropped with a reason, so that the zone only grows", async () => {
  const lower = { metres: 50, above: "ground" };
  for (
    const [geometry, properties, expected, reason] of [
      [layer(50, "AGL", 95, "STD"), {}, { lower }, /upper limit is above "STD"/],
      [layer(50, "AGL", "UNL", "AMSL"), {}, { lower }, /upper limit is not a number/],
      [layer(50, "AGL", 95, "AMSL", "FL"), {}, {}, /lower limit is not a number in M or FT/],
      [layer(50, "AGL", 20, "AGL"), {}, {}, /not above the lower/],
      [layer(0, "AGL", 0, "AGL"), {}, {}, /not above the lower/],
      [layer(0, "AMSL", -9999, "AGL"), {}, {}, /not above the ground/],
      [layer(undefined, "AGL", 0, "AGL"), {}, {}, /not above the ground/],
      [layer(50, "AGL", "1'500", "AMSL"), {}, { lower }, /upper limit is not a number/],
      [layer(50, "AGL", "1.500", "AMSL"), {}, { lower }, /"1.500" may group thousands/],
      [layer(0, "AGL", "50.000", "AGL"), {}, { upper: lower }, /^$/],
      [{}, { upperLimit: 100, upperVerticalReference: "AGL" }, {}, /not a number in M or FT/],
      [{}, { upperLimit: { value: 100, unit: 1 } }, {}, /not a number/],
      [{}, { max_height: 30 }, {}, /"maxheight" is not read/],
    ]
  ) {
    const [limits, doubts] = await limitsOf(collection(feature("A", { ...TRIANGLE, ...geometry }, properties)));
    assert.deepEqual(limits, expected);
    assert.match(doubts, reason);
  }
});

Deno.test("a KML polygon has a top only if it is extruded from an altitude", async () => {
  const mode = (name, prefix = "") => `<${prefix}altitudeMode>${name}</${prefix}altitudeMode>`,
    up = "<extrude>1</extrude>";
  for (
    const [more, altitude, upper, reason] of [
      ["", 90, undefined, /^$/],
      [up + mode("clampToGround"), 90, undefined, /^$/],
      [up + mode("absolute"), 570, { metres: 570, above: "sea" }, /^$/],
      [up + mode("relativeToGround"), 90, { metres: 90, above: "ground" }, /^$/],
      [up + mode("relativeToSeaFloor", "gx:") + "<gx:altitudeOffset>5</gx:altitudeOffset>", 90, {
        metres: 95,
        above: "ground",
      }, /^$/],
      [mode("absolute"), 570, undefined, /not extruded/],
      [up + mode("relativeToGround"), 0, undefined, /no altitude/],
      [up + mode("floating"), 90, undefined, /"floating" is not known/],
    ]
  ) {
    const [limits, doubts] = await limitsOf(kml(placemark("A", kmlPolygon(tuples(altitude), more))));
    assert.deepEqual(limits, upper ? { upper } : {});
    assert.match(doubts, reason);
  }
});

Deno.test("KML gives holes, parts and closed lines as areas, and keeps account of the rest", async () => {
  const line = (text) => `<LineString><coordinates>${text}</coordinates></LineString>`;
  const holed = kmlPolygon(
    tuples(),
    `<innerBoundaryIs>${kmlRing("8.0005,47.0001 8.0009,47.0001 8.0009,47.0005")}</innerBoundaryIs>`,
  );
  const parts = `<MultiGeometry>${holed}<MultiGeometry>${line(tuples())}</MultiGeometry>${
    line("8,47 9,47")
  }</MultiGeometry>`;
  const link = "<NetworkLink><Link><href>more.kml</href></Link></NetworkLink>";
  const { zones: [zone], warnings } = await fileOf(kml(`<Folder>${placemark("A", parts)}</Folder>${link}`));
  assert.deepEqual(zone.volumes.map(({ area }) => area.rings.map((ring) => ring.length)), [[4, 3], [4]]);
  assert.deepEqual(zone.marks, [[[8, 47], [9, 47]]]);
  assert.match(warnings.join(), /1 network link, such as "more.kml"/);
  await refuses(kml(link), /no polygon and no circle. It has 1 network link/);
});

Deno.test("a file gives the same zones however it was saved", async () => {
  const text = kml(placemark("Zürich", kmlPolygon(tuples()))), expected = await zonesOf(text);
  assert.equal(expected[0].id, "Zürich");
  const link = kml("<NetworkLink><Link><href>files/a.kml</href></Link></NetworkLink>");
  const json = JSON.stringify({ type: "Feature", properties: { Name: "Zürich" }, geometry: TRIANGLE }, null, 1);
  const saved = [text, json].flatMap((plain) => [
    `\uFEFF${plain}`,
    `\r\n${plain.replaceAll("\n", "\r\n")}\r\n`,
    plain.normalize("NFD"),
    Buffer.from(`\uFEFF${plain}`, "utf16le"),
    Buffer.from(plain, "utf16le").swap16(),
    Buffer.from(plain, "latin1"),
  ]);
  saved.push(
    Buffer.from(text.replace("UTF-8", "macintosh").replace("ü", "\x9f"), "latin1"),
    Buffer.concat([Buffer.from(text), Buffer.from("<!-- \xe9 -->", "latin1")]),
    text.replaceAll(",", " , "),
    text.replace(/<(\/?)(?=\w)/g, "<$1kml:").replace("xmlns", "xmlns:kml"),
    text.replace(/ xmlns=".*?"/, ""),
    text.replace("</name>", "</name><description>a&nbsp;b & c</description>"),
    zipSync({ "doc.kml": bytesOf(link), "files/a.kml": bytesOf(text), "__MACOSX/._doc.kml": Uint8Array.of(0, 5) }),
  );
  for (const file of saved) {
    const { zones, warnings } = await fileOf(file);
    assert.deepEqual([zones, warnings], [expected, []]);
  }
});

Deno.test("a file that could be misread is refused with its cause", async () => {
  const text = kml(placemark("A", kmlPolygon(tuples())));
  const withCorner = (corner) => collection(feature("A", { type: "Polygon", coordinates: [[...RING, corner]] }));
  await refuses(text.slice(0, -20), /Line \d is not valid XML/);
  await refuses(text.replaceAll("8.001", "8,001"), /position "8,001,47,0" of the zone "A"/);
  await refuses(text.replace("8.001,", "8.001E,"), /cannot be read/);
  await refuses(zipSync({ "doc.kml": bytesOf(text) }).subarray(0, 80), /damaged or cut short/);
  await refuses(zipSync({ "zones.shp": bytesOf("x") }), /no KML file/);
  await refuses("<html><body>Not found</body></html>", /"html", and not KML/);
  await refuses("AC R\nAN Range", /starts with "AC R/);
  await refuses({ message: "Not found" }, /not ED-269, ED-318 or GeoJSON/);
  await refuses(withCorner([37.4, -122.1]), /Swap the two/);
  await refuses(withCorner([2683000, 1248000]), /Convert the file to degrees/);
  await refuses(withCorner([8, null]), /not two numbers/);
  await refuses({ ...TRIANGLE, crs: { properties: { name: "EPSG:4149" } } }, /"EPSG:4149"/);
  await refuses({ type: "Polygon", coordinates: RING }, /not nested/);
  await refuses({ type: "Point", coordinates: [8, 47], extent: { subType: "Circle" } }, /no sound radius/);
  await refuses({ type: "Point", coordinates: [8, 47] }, /no polygon and no circle/);
});

Deno.test("ids are made distinct across files, and an exemption must match one", async () => {
  const file = collection(feature("A", TRIANGLE, { name: "Prison" }), feature("A", TRIANGLE));
  const { files } = await readZones([file, file, bytesOf(TRIANGLE)], ["A#4"]);
  assert.deepEqual(files.flatMap(({ zones }) => zones.map(({ id }) => id)), ["A", "A#2", "A#3", "A#4", "zone-1"]);
  await assert.rejects(readZones([file], ["prison"]), {
    code: "invalid_request",
    message: /no zone's id. Did you mean "A"/,
  });
});

Deno.test("a list of keep-outs is not taken for zones", () => {
  const keepOut = { id: "a", cylinder: { centre: [1, 1], radius: 1 } };
  for (const file of [[], [keepOut], { revision: 1, obstacles: [keepOut] }]) assert.ok(!isZoneFile(bytesOf(file)));
});
