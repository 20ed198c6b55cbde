import assert from "node:assert/strict";
import { Globe } from "../../../src/geometry/georeference.ts";
import { fixture, lattice, read, refused, rowsOf, voxelsOf } from "./helpers.ts";

const POINTS = lattice(), VOXELS = voxelsOf(POINTS);
const table = (header, row, separator = ",") => header + rowsOf(POINTS.map((point, i) => row(...point, i)), separator);

Deno.test("with no header, x, y and z are the first columns", async () => {
  for (
    const file of [rowsOf(POINTS), `# my scan today\n${rowsOf(POINTS)}`, fixture("ascii.xyzrgb"), fixture("ascii.pts")]
  ) {
    assert.deepEqual((await read(file)).voxels, VOXELS);
  }
  const sorted = POINTS.toSorted((a, b) => a[0] - b[0]).map((point) => [...point, 255, 0, 0]);
  assert.deepEqual((await read(rowsOf(sorted))).voxels, VOXELS);
});

Deno.test("a header gives the columns in any order", async () => {
  const files = [
    table("id,Z,red,Y,X\n", (x, y, z, i) => [i, z, 255, y, x]),
    table("//Z Y X\n", (x, y, z) => [z, y, x], " "),
    table("# y, x, z\n", (x, y, z) => [y, x, z], ", "),
    table(",x,y,z\n", (x, y, z, i) => [i, x, y, z]),
    table(
      "Survey of the yard\nPoint name\tNorthing (m)\tEasting (m)\tElevation\n",
      (x, y, z) => ["a post", y, x, z],
      "\t",
    ),
    table(`"note, long","x","y","z",remark\n`, (x, y, z, i) => [`"a, ""b"""`, `"${x}"`, y, z, i % 2 ? "" : "c;d"]),
  ];
  for (const file of files) assert.deepEqual((await read(file)).voxels, VOXELS, file);
});

Deno.test("a table that may be read in two ways is refused until --columns settles it", async () => {
  const doubtful = [
    table("", (x, y, z, i) => [i, x, y, z]),
    table("", (x, y, z, i) => [100.5 + (i >> 2), x, y, z]),
    table("", (x, y, z) => ["post", x, y, z]),
    table("t,a,b,c\n", (x, y, z) => [0.5, x, y, z]),
    table("x,x,y,z\n", (x, y, z) => [0.5, x, y, z]),
    table("radius,x,y,z\n", (x, y, z) => [0.5, x, y, z]),
    table("#trial,start_x,start_y,start_z,end_x\n", (x, y, z) => [x, x, y, z, 1]),
  ];
  for (const file of doubtful) {
    await refused(file, /--columns/);
    assert.deepEqual((await read(file, { columns: ["2", "3", "4"] })).voxels, VOXELS);
  }
  assert.deepEqual((await read(doubtful[3], { columns: ["A", "b", "4"] })).voxels, VOXELS);
  await refused(doubtful[3], /no column "d".* names from "t,a,b,c"/, { columns: ["a", "b", "d"] });
  await refused(doubtful[3], /three that differ/, { columns: ["a", "2", "c"] });
});

Deno.test("units in the columns' names are heeded", async () => {
  const inMillimetres = (...point) => point.slice(0, 3).map((metres) => 1000 * metres);
  assert.deepEqual((await read(table("x_mm,y_mm,z_mm\n", inMillimetres))).voxels, VOXELS);
  assert.deepEqual((await read(table("X (m) Y (m) Z [ft]\n", (x, y, z) => [x, y, z / 0.3048], " "))).voxels, VOXELS);
  await refused(table("x (yd),y (yd),z (yd)\n", inMillimetres), /--units/);
  await refused(table("x (ft),y (ft),z\n", inMillimetres), /--height-units/);
});

Deno.test("latitude and longitude are placed on Earth if named, and refused if not", async () => {
  const inDegrees = (x, y, z) => [8.5 + x * 1e-4, 47.4 + y * 1e-4, z];
  const named = await read(table("alt,lat,lon\n", (...point) => inDegrees(...point).reverse()));
  const globe = new Globe(named.georeference);
  for (const [longitude, latitude, height] of POINTS.map((point) => inDegrees(...point))) {
    const [x, y, z] = globe.toMap([latitude, longitude, height]);
    assert.ok([-0.01, 0.01].some((dx) => [-0.01, 0.01].some((dy) => named.has([x + dx, y + dy, z]))));
  }
  await refused(table("", inDegrees), /look like degrees.* --crs EPSG:4326/);
  assert.deepEqual((await read(table("", inDegrees), { crs: "EPSG:4326" })).voxels, named.voxels);
  await refused(table("lon,lat,z\n", inDegrees), /in that order/, { columns: ["lat", "lon", "z"] });
});

Deno.test("a faulty row is refused by its line", async () => {
  await refused("1 2 3\n\n4 5\n", /Line 3 .* 2 values in place of 3/);
  await refused("1 2 3\n4 five 6\n", /Line 2 .* "five" in place of a number/);
  await refused("1.5 2.5\n4 5 6\n", /Line 1 .* neither a header nor a point/);
  await refused("x,y,z\n1,5,2,5,3,5\n", /names 3 columns.* has 6.* decimal commas/);
  await refused("999.5\t1\t1\n1,000\t1\t1\n", /Line 2 .* thousands/);
  await refused(`41\n${rowsOf(POINTS)}`, /counts 41, but it holds 40/);
  assert.match((await read(`1\n1 2 3\n2\n1 2 4\n1 2 5\n`)).note, /3 points/);
  assert.match((await read("1 2 3\n4 5 6")).warnings, /Line 2 .* no line ending/);
});

Deno.test("prose with a few numbers in it is no table", async () => {
  await refused("Notes\nfly 1 2 3 times\nand land\n", /no known map format/);
});
