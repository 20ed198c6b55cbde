import assert from "node:assert/strict";
import { buildGraph } from "../../../../src/decomposition/build-graph.ts";
import { LeftOut } from "../../../../src/maps/voxelise/clouds/left-out.ts";
import { Random } from "../../../../src/support/random.ts";
import {
  binaryPcd,
  fixture,
  joined,
  las,
  lattice,
  packed,
  pcdHeader,
  read,
  refused,
  rowsOf,
  sheet,
  voxelsOf,
} from "../../../helpers/cloud-files.ts";

const GROUND = sheet([0.25, 0.25, 0.25], [30, 30, 0.25], 0.5);

const classed = (points, kind) => points.map((point) => [...point, kind]);
const SITE = [...classed(GROUND, 2), [3.25, 3.25, 0.75, 3]], WITHHELD = 0x80;

Deno.test("a wire that is classed as noise or withheld is warned of, and keepNoise keeps it", async () => {
  const wire = sheet([15.25, 0.25, 12.25], [15.25, 30, 12.25], 0.5), options = { fillBelow: true };
  for (const kind of [7, 18, 14 | WITHHELD]) {
    const file = las([...SITE, ...classed(wire, kind)]);
    const [dropped, kept] = [await read(file, options), await read(file, { ...options, keepNoise: true })];
    assert.match(dropped.warnings, /^It marks 60 points above the surface .*\(15.3, 0.3, 12.3\).* --keep-noise\.$/);
    assert.deepEqual([wire.some((point) => dropped.has(point)), wire.every((point) => kept.has(point))], [false, true]);
    assert.equal(kept.warnings, "");
  }
  assert.match((await read(fixture("wire-as-noise.laz"), options)).warnings, /40 points above the surface/);
  await refused(binaryPcd(GROUND), /keepNoise is not for this file/, { keepNoise: true }, "invalid_request");
});

Deno.test("noise on or under the surface is warned of only if there is much", async () => {
  const noise = (count) => classed(GROUND.slice(0, count).map(([x, y], i) => [x, y, i % 2 ? -6 : 0.6]), 7);
  assert.equal((await read(las([...SITE, ...noise(50)]), { fillBelow: true })).warnings, "");
  assert.match((await read(las([...SITE, ...noise(900)]), { fillBelow: true })).warnings, /20% of its points/);
});

Deno.test("the sample of the points that are left out stays even", () => {
  const leftOut = new LeftOut();
  for (let i = 0; i < 100_000; i++) leftOut.add(i, 0, 0);
  assert.deepEqual(
    leftOut.sample.filter((_, at) => at % 3 === 0),
    Float64Array.from({ length: 25_000 }, (_, i) => 4 * i),
  );
});

Deno.test("bare earth and heights above the ground are warned of", async () => {
  const warningsOf = async (file, options) => (await read(file, { fillBelow: true, ...options })).warnings;
  assert.match(await warningsOf(fixture("ground-only.laz")), /bare earth/);
  assert.match(await warningsOf(las([...classed(GROUND, 2), [1, 1, 0.25, 9]])), /bare earth/);
  assert.equal(await warningsOf(las(classed(GROUND, 0))), "");
  const levelled = las(SITE.map(([x, y, z, kind]) => [x, y, z - 0.25, kind])),
    crs = "+proj=tmerc +lat_0=47 +datum=WGS84";
  assert.match(await warningsOf(levelled, { crs }), /above the ground and not above sea level/);
  assert.equal(await warningsOf(levelled, { crs, groundAltitude: 400 }), "");
  assert.equal(await warningsOf(levelled), "");
});

/** Returns `spacing` apart on a wire that crosses the ground at an angle. */
function wire({ angle = 0, spacing = 3, sag = 0, aside = 0 }) {
  return sheet([-12, 0, 0], [12, 0, 0], spacing).map(([along]) => [
    15.2 + along * Math.cos(angle) - aside * Math.sin(angle),
    15.2 + along * Math.sin(angle) + aside * Math.cos(angle),
    10.2 + sag * (along / 12) ** 2,
  ]);
}

Deno.test("gaps between a wire's returns are warned of, with a clearance that closes them", async () => {
  const wires = [
    wire({}),
    wire({ angle: 0.6, sag: 1.5 }),
    wire({ angle: 2, spacing: 5 }),
    [0, 1.5, 3].flatMap((aside) => wire({ angle: 1.2, aside })),
  ];
  for (const points of wires) {
    const file = binaryPcd([...GROUND, ...points]),
      { warnings } = await read(file, { fillBelow: true, clearance: 0.5 });
    const clearance = Number(/lone points.* --clearance ([\d.]+) /.exec(warnings)[1]);
    const closed = await read(file, { fillBelow: true, clearance });
    assert.equal(closed.warnings, "");
    // Midway between two returns is then within the clearance of both.
    const half = Math.hypot(...points[0].map((at, axis) => at - points[1][axis])) / 2;
    assert.ok(Math.abs(clearance - half) <= 0.5, `${clearance} for ${half}`);
  }
});

Deno.test("a whole wire, a few birds, foliage and the rim of a roof get no warning", async () => {
  const birds = [[3, 4, 9], [9, 20, 12], [14, 7, 6], [22, 25, 9], [27, 3, 14]];
  const random = new Random(6),
    foliage = Array.from({ length: 300 }, () => [30, 30, 20].map((side) => side * random.next()));
  const rim = [...sheet([2, 16.7, 10.2], [28, 25, 10.2], 0.5), ...wire({})];
  for (const points of [wire({ angle: 0.7, spacing: 0.1, sag: 1 }), birds, foliage, rim]) {
    assert.equal((await read(binaryPcd([...GROUND, ...points]), { fillBelow: true, clearance: 0.2 })).warnings, "");
  }
});

Deno.test("far returns do not set the resolution of a room", async () => {
  const random = new Random(4), size = [10, 10, 3];
  const room = [0, 1, 2].flatMap((axis) =>
    [0, size[axis]].flatMap((at) => sheet([0, 0, 0].with(axis, at), size.with(axis, at), 0.2))
  );
  const far = Array.from({ length: 600 }, () => [120, 120, 20].map((side) => side * (random.next() - 0.4)));
  const map = await read(binaryPcd([...room, ...far]), { resolution: undefined, clearance: 0.3 });
  assert.equal(map.frame.resolution, 0.25);
  assert.ok(far.every((point) => map.has(point)));
  assert.match(map.warnings, /^Its points are too sparse .* --crop -?\d,-?\d,-?\d,1\d,1\d,\d\.$/);
});

Deno.test("a chosen voxel that is far larger than the clearance is warned of", async () => {
  const file = binaryPcd(sheet([0, 0, 0], [80, 80, 0], 2));
  const warningsWith = async (options) => (await read(file, { resolution: undefined, ...options })).warnings;
  assert.match(await warningsWith({ clearance: 0.5 }), /are 2 m, far more than the clearance of 0.5 m/);
  assert.equal(await warningsWith({ clearance: 1 }), "");
  assert.equal(await warningsWith({ clearance: 0.5, resolution: 2 }), "");
});

Deno.test("a column that gives points a height or a size is refused until the columns are given", async () => {
  const rows = rowsOf(lattice().map((point) => [...point, 30]), ","), voxels = voxelsOf(lattice());
  for (const name of ["height", "Height (m)", "mast_height", "h", "AGL", "top", "z_top", "zmax", "radius", "unit"]) {
    await refused(`x,y,z,${name}\n${rows}`, /would be lost.* --columns/);
    assert.deepEqual((await read(`x,y,z,${name}\n${rows}`, { columns: ["x", "y", "z"] })).voxels, voxels);
  }
  await refused(`x,y,elevation,height\n${rows}`, /--columns/);
  for (const header of ["x,y,height,intensity", "x,y,z,HeightAboveGround", "x,y,z,weight"]) {
    assert.deepEqual((await read(`${header}\n${rows}`)).voxels, voxels);
  }
});

Deno.test("a size or an element of a PCD or PLY that is not read is warned of", async () => {
  const rows = rowsOf(GROUND.map((point) => [...point, 3])), count = GROUND.length;
  const ply = (name, element = "", more = "") =>
    `ply\nformat ascii 1.0\nelement vertex ${count}\n${
      ["x", "y", "z", name].map((each) => `property float ${each}\n`).join("")
    }${element}end_header\n${rows}${more}`;
  const pcd = (name) => `VERSION 0.7\nFIELDS x y z ${name}\nPOINTS ${count}\nDATA ascii\n${rows}`;
  for (const file of [ply, pcd]) {
    for (const name of ["height", "radius"]) assert.match((await read(file(name))).warnings, new RegExp(`"${name}"`));
    assert.equal((await read(file("intensity"))).warnings, "");
  }
  const withElement = (name) => read(ply("red", `element ${name} 1\nproperty float r\n`, "2\n"));
  assert.match((await withElement("cylinder")).warnings, /element "cylinder", of 1 row, is not read/);
  assert.equal((await withElement("camera")).warnings, "");
});

Deno.test("keepNoise reaches the reader through buildGraph", async () => {
  const notes = [];
  await buildGraph(fixture("wire-as-noise.laz"), { keepNoise: true, onRemark: (_, text) => notes.push(text) });
  assert.match(notes.join(), /40 points classed as noise kept/);
});

Deno.test("bare earth is warned of in the classes of a table, a PLY and a PCD", async () => {
  const fields = { FIELDS: "x y z classification", SIZE: "4 4 4 4", TYPE: "F F F F" };
  const floats = (numbers) => Float32Array.from(numbers).buffer;
  const ply = (points, encoding) =>
    `ply\nformat ${encoding} 1.0\nelement vertex ${points.length}\n` +
    ["x", "y", "z", "scalar_Classification"].map((name) => `property float ${name}\n`).join("") + "end_header\n";
  const writers = [
    (points) => `"X","Y","Z","Classification"\n${rowsOf(points, ",")}`,
    (points) => ply(points, "ascii") + rowsOf(points),
    (points) => joined(ply(points, "binary_little_endian"), floats(points.flat())),
    (points) => pcdHeader(points.length, "ascii", fields) + rowsOf(points),
    (points) => joined(pcdHeader(points.length, "binary", fields), floats(points.flat())),
    (points) => {
      // Each number is a literal run of LZF.
      const runs = [0, 1, 2, 3].flatMap((field) => points.map((point) => joined([3], floats([point[field]]))));
      const sizes = packed(["Uint32"], [5 * runs.length, 4 * runs.length]);
      return joined(pcdHeader(points.length, "binary_compressed", fields), sizes, ...runs);
    },
  ];
  for (const write of writers) {
    const warningsOf = async (points) => (await read(write(points), { fillBelow: true })).warnings;
    assert.match(await warningsOf([...classed(GROUND, 2), [1, 1, 0.25, 9]]), /^All its points .* bare earth/);
    assert.equal(await warningsOf(SITE), "");
    assert.equal(await warningsOf(classed(GROUND, 0)), "");
  }
});

Deno.test("a receiver's accuracies and datums, and a hue, are not taken for the heights of solids", async () => {
  const table = (names) => `x,y,z,${names}\n${rowsOf(GROUND.map((point) => [...point, 1, 1, 1]), ",")}`;
  for (const names of ["h_accuracy,v_accuracy,height_std", "Ellipsoidal height,geoid_height,ortho_h", "h,s,v"]) {
    const map = await read(table(names));
    assert.deepEqual([map.voxels, map.warnings], [voxelsOf(GROUND), ""]);
  }
  for (const names of ["h,a,b", "terrace_height,a,b"]) await refused(table(names), /would be lost/);
});
