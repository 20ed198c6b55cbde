import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { readMission } from "../../../../src/missions/formats/read-mission.ts";
import { CellpathError } from "../../../../src/support/errors.ts";
import { withFolder } from "../../../helpers/folder.ts";
import { launch } from "../../../helpers/service.ts";
import {
  act,
  assertRepaired,
  at,
  CLEARANCE,
  FLOOR,
  fly,
  gapTo,
  go,
  homePlace,
  itemsOf,
  ORIGIN,
  plan,
  repair,
  RTL,
  simple,
  TAKE_OFF,
  TOWER,
  wpl,
} from "../../../helpers/mission-repair.ts";

const ITEMS = [TAKE_OFF, go(20, 30), go(80, 30), go(80, 55), act(177, 3, 2), RTL];
const read = (text) => readMission(Buffer.from(text));

const FORMS = {
  "a byte-order mark": (text) => Buffer.from(`\ufeff${text}`),
  "UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "big-endian UTF-16 with no mark": (text) => Buffer.from(text, "utf16le").swap16(),
  "Latin-1": (text) => Buffer.from(text, "latin1"),
  "CRLF": (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
  "CR": (text) => Buffer.from(text.replaceAll("\n", "\r")),
  "spaces for tabs": (text) => Buffer.from(text.replaceAll("\t", " ")),
  "tabs for indents": (text) => Buffer.from(text.replaceAll("    ", "\t")),
  "blank lines around": (text) => Buffer.from(`\n${text}\n\n`),
  "no last line end": (text) => Buffer.from(text.trimEnd()),
};

Deno.test("a file is written back in the form that it came in", () => {
  const endsInJump = [TAKE_OFF, go(20, 30), go(80, 30), act(177, 2, 1)];
  for (const text of [`${wpl(endsInJump)}# Zürich\n`, wpl(endsInJump), plan(endsInJump, { note: "Zürich" })]) {
    const repaired = repair(text).text;
    assert.notEqual(repaired, text);
    for (const [name, saved] of Object.entries(FORMS)) {
      assert.deepEqual(Buffer.from(repair(saved(text)).bytes), saved(repaired), name);
    }
  }
});

Deno.test("a plan keeps every byte, and its new items take unused ids", () => {
  const items = ITEMS.with(4, act(177, 40, 2)).map((item, i) => ({
    ...simple(item, [9, 2, 3, 40, 5, 6][i]),
    'odd"]': [{ params: null }],
  }));
  const before = plan(items, { big: "BIG", 7: 1 }).replace('"BIG"', "12345678901234567890.10"),
    { text } = repair(before);
  const start = before.lastIndexOf("{", before.indexOf('"doJumpId": 3'));
  assert.ok(text.startsWith(before.slice(0, start)) && text.endsWith(before.slice(start)));
  const ids = JSON.parse(text).mission.items.map(({ doJumpId }) => doJumpId);
  assert.ok(ids.length > 6 && new Set(ids).size === ids.length);
  assert.deepEqual(JSON.parse(repair(JSON.stringify(JSON.parse(before))).text), JSON.parse(text));
});

Deno.test("a plan's jump leads to the same item whether its target is taken for an id or a position", () => {
  const Items = [go(20, 10), act(206, 5), go(20, 30)].map((item, i) => simple(item, i + 2));
  const survey = { type: "ComplexItem", complexItemType: "survey", TransectStyleComplexItem: { Items } };
  const rest = [go(80, 30), go(80, 55), act(177, 5, 2), RTL].map((item, i) => simple(item, i + 5));
  const items = itemsOf(assertRepaired(plan([TAKE_OFF, survey, ...rest])).text);
  assert.ok(items.length > 8);
  assert.deepEqual(items.map(({ id }) => id), items.map((_, i) => i + 1));
  assert.deepEqual(items[items.at(-2).params[0] - 1].params, rest[0].params);
});

Deno.test("rows keep their text and their comments, and only numbers and jump targets change", () => {
  const before = wpl([...ITEMS, at(5100, 5, 5, 20)]).replace("\n3\t", "\n\n# The mast\n3\t")
    .replaceAll("\t10\t1\n", "\t10.000\t1 # note\n");
  const { text, leg } = repair(before), added = leg(2, 3).waypoints.length, lines = text.split("\n");
  const renumbered = before.replace(/^[3-9]/gm, (row) => +row + added).replace("177\t3", `177\t${3 + added}`);
  assert.equal(lines.toSpliced(5, added).join("\n"), renumbered);
});

Deno.test("a file with no row for home keeps its first item", () => {
  const rows = wpl(ITEMS).split("\n"), options = { home: homePlace() };
  const expected = repair(wpl(ITEMS)).text.split("\n").toSpliced(1, 1).join("\n");
  assert.equal(repair(rows.toSpliced(1, 1).join("\n"), options).text, expected);
  assert.deepEqual(read(wpl(ITEMS.slice(0, 3)).replace("110", "120")).items.length, 4);
});

Deno.test("an old plan's coordinates are read", () => {
  const old = ITEMS.map((item, i) => ({ ...simple(item, i + 1), params: item.slice(2, 6), coordinate: item.slice(6) }));
  assert.deepEqual(read(plan(old)).items, read(plan(ITEMS)).items);
});

Deno.test("a bad file gets a message that names the place", () => {
  const corner = at(5001, 1, 1, 0, [4, 0, 0, 0]);
  const cases = [
    ["", /not a mission/],
    ["lat,lon\n1,2", /starts with "lat,lon"/],
    ["{", /JSON is cut short on line 1/],
    ["{}", /no "mission"/],
    [wpl([]), /no item that moves/],
    [wpl(ITEMS).replace("151.", "151,"), /Field 10 of line 2 is "151,.*point for decimals/],
    [wpl(ITEMS).slice(0, -6), /Line 8 has 9 fields/],
    [wpl([[16, 3, 0, 0, 0, 0, 473977507, 85456075, 5]]), /Item 1 .* not on Earth/],
    [wpl([TAKE_OFF, act(177, 9, 1)]), /line 4 leads to row 9/],
    [wpl(ITEMS).replace("\n3\t", "\n7\t"), /not numbered in order/],
    [wpl([TAKE_OFF, act(601, 9, 1)]), /tag 9/],
    [wpl([TAKE_OFF, corner, corner]), /polygon on line 4 .* 4 corners/],
    [wpl([TAKE_OFF, ...Array(7).fill(corner)]), /polygon on line 8 .* 4 corners/],
    [plan([TAKE_OFF, act(177, 9, 1)]), /doJumpId 9/],
    [plan([TAKE_OFF, [16, 3, 0, 0]]), /item 2.*seven params/],
    [plan([[16, 3, 0, 0, 0, 0, "47", 8, 5]]), /item 1, params\[4\] must be a number or null/],
    [plan(ITEMS, { geoFence: { polygons: [{ polygon: [] }] } }), /geoFence\.polygons\[0\]\.inclusion is missing/],
  ];
  for (const [text, message] of cases) assert.throws(() => read(text), { code: "invalid_mission", message });
});

Deno.test("too many items, or too many ways through the jumps, are refused", () => {
  assert.throws(() => read(wpl([]) + "1 0 3 16 0 0 0 0 0 0 0 1\n".repeat(65_535)), { code: "too_large" });
  const doubling = Array.from({ length: 40 }, (_, i) => act(177, i + 3, 1));
  assert.throws(() => repair(wpl([TAKE_OFF, ...doubling, RTL])), { code: "too_large" });
});

Deno.test("a damaged file is repaired or refused, and never crashes", async () => {
  const fence = [0, 1, 2].map((i) => at(5002, 90 + i, 2 + i * i, 0, [3, 0, 0, 0]));
  const geoFence = { circles: [{ inclusion: true, circle: { center: homePlace().slice(0, 2), radius: 500 } }] };
  const items = [...ITEMS.slice(0, 5), at(18, 80, 40, 9, [1, 0, 5, 0]), at(21, 80, 10, 0)];
  const word = fc.oneof(
    { weight: 3, arbitrary: fc.constantFrom(0, 2, 3, 10, 16, 17, 21, 22, 31, 82, 85, 177, 601, 5003) },
    fc.constantFrom("", ...'-1 0.5 1e9 1e999 1e-320 nan null [] {} " true #'.split(" ")),
  );
  const damage = fc.array(fc.tuple(fc.noBias(fc.nat()), word), { minLength: 1, maxLength: 3 });
  let repaired = 0;
  await fc.assert(
    fc.property(fc.constantFrom(wpl([...items, ...fence]), plan(items, { geoFence })), damage, (text, edits) => {
      const parts = text.split(/(-?\d[\d.]*)/);
      for (const [place, word] of edits) parts[2 * (place % (parts.length >> 1)) + (place % 7 ? 1 : 0)] = word;
      try {
        readMission(repair(parts.join(""), { budgetMs: 20 }).bytes), repaired++;
      } catch (error) {
        if (!(error instanceof CellpathError) || error.code === "internal") throw error;
      }
    }),
    { seed: 8, numRuns: 60 * Number(Deno.env.get("CELLPATH_TEST_SCALE") ?? 1) },
  );
  assert.ok(repaired > 15);
});

Deno.test("the repair command", (t) =>
  withFolder(async (cwd) => {
    const run = (line) => launch(line.split(" "), { cwd }).ended,
      save = (name, text) => Deno.writeTextFile(`${cwd}/${name}`, text);
    const blocks = [FLOOR, TOWER].map(([x0, y0, z0, x1, y1, z1]) => ({ extents: [x0, x1, y0, y1, z0, z1] }));
    await save("site.json", JSON.stringify({ bounds: { extents: [0, 100, 0, 60, 0, 30] }, blocks }));
    await save("mission", plan(ITEMS));
    const build = `build site.json --resolution 1 --clearance ${CLEARANCE}`;
    await Promise.all([run(`${build} -o site --georeference ${Object.values(ORIGIN)}`), run(`${build} -o nowhere`)]);

    await t.step("only reports without -o, and fails", async () => {
      const { code, stdout, stderr } = await run("repair site mission --budget-ms 20000");
      assert.equal(code, 1);
      assert.match(
        stdout,
        /^Leg 2 to 3: UNSAFE but can be rerouted at -33\.\d+, 151\.\d+, 111\.0 m above sea level\.$/m,
      );
      assert.match(stderr, /Add -o/);
    });

    await t.step("writes a safe mission with -o", async () => {
      const { code, stdout } = await run("repair site mission -o out --json --budget-ms 20000"),
        { legs, written } = JSON.parse(stdout);
      assert.deepEqual([code, written, legs[2].status], [0, true, "rerouted"]);
      assert.ok(gapTo([TOWER], fly(await Deno.readTextFile(`${cwd}/out`)).track) >= CLEARANCE);
    });

    await t.step("fails if a leg stays unsafe or none can be checked, and refuses bad input", async () => {
      await save("crane.json", JSON.stringify([{ id: "crane", cylinder: { centre: [80, 30], radius: 1 } }]));
      await save("fence", wpl([at(5004, 80, 30, 0, [3, 0, 0, 0])]));
      const cases = [
        ["site mission --fence-file fence", 1, /Its end breaks the exclusion circle on line 3 of the fence file/],
        ["site mission --fence-file mission", 1, /"mission": This file has no geofence/],
        ["site mission --fence-file fence -o fence", 2, /is the input/],
        ["site mission --autopilot-radius 0", 2, /--autopilot-radius must be/],
        ["site mission -o out --obstacles crane.json", 1, /STILL UNSAFE[^]*keep-out "crane"/],
        ["site mission --home-wgs84 -33.9,151.2,900", 1, /No leg could be checked/],
        ["nowhere mission", 1, /no_georeference.*--georeference/],
        ["site site.json", 1, /invalid_mission.*"site\.json"/],
        ["site mission -o mission", 2, /is the input/],
        ["site mission --corner-share 2", 2, /--corner-share must be/],
        ["site mission --home-wgs84 151.2,-33.9,0", 2, /--home-wgs84 must be/],
      ];
      await Promise.all(cases.map(async ([line, expected, words]) => {
        const { code, stdout, stderr } = await run(`repair ${line}`);
        assert.equal(code, expected, line);
        assert.match(stdout + stderr, words);
      }));
    });
  }));
