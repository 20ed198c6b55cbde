import assert from "node:assert/strict";
import { parseMap } from "../../../../src/maps/read-map.ts";
import { assertRefused, voxelsWhere } from "../../../helpers/maps.ts";
import { read } from "../../../helpers/model-files.ts";

const HOME = "lat0 47.25, lon0 -8.5\n", HEADER = "posX,posY,posZ,halfSizeX,halfSizeY,halfSizeZ\n";
const ROWS = "10,-3,2,2,1,2\n1,1,0.5,1,1,1.5\n", COLLIDERS = HOME + HEADER + ROWS;
const PLACE = { latitude: 47.25, longitude: -8.5 }, BARE = { resolution: 1, headroom: 0 };
const EAST_NORTH = voxelsWhere([6, 12, 4], (x, y, z) => (x < 2 && y >= 8) || (x >= 4 && y < 2 && z < 2));

Deno.test("colliders have x east and y north, start at the ground and have sky above", async () => {
  const map = await read(COLLIDERS, BARE);
  assert.deepEqual([map.bounds, map.voxels()], [{ min: [-4, 0, 0], max: [2, 12, 4] }, EAST_NORTH]);
  assert.equal((await read(COLLIDERS, { resolution: 1 })).bounds.max[2], 24);
});

Deno.test("colliders are read however their heading is laid out", async () => {
  const files = [
    HOME + ROWS,
    `Downtown\n${COLLIDERS}`,
    `# ${COLLIDERS}`,
    `"lon0 -8.5","lat0 47.25",,,,\n${HEADER}${ROWS},,,,,\n`,
    `${HOME}name,pos_y,pos_x,pos_z,half_size_y,half_size_x,half_size_z\n"a, b",-3,10,2,1,2,2\nc,1,1,0.5,1,1,1.5\n`,
  ];
  for (const file of files) {
    const map = await read(file, BARE);
    assert.deepEqual([map.voxels(), map.georeference], [EAST_NORTH, { ...PLACE, altitude: 0 }], file);
  }
});

Deno.test("the ground's altitude comes from an option, or is warned of", async () => {
  assert.match((await read(COLLIDERS, BARE)).warning, /altitudes above sea level will be wrong.*--ground-altitude/);
  const georeference = { ...PLACE, altitude: 410 };
  for (const options of [{ groundAltitude: 410 }, { georeference }]) {
    const map = await read(COLLIDERS, { ...BARE, ...options });
    assert.deepEqual([map.georeference, map.warning], [georeference, ""]);
  }
  const elsewhere = { georeference: { ...georeference, latitude: 47.2501 } };
  await assertRefused(
    () => read(COLLIDERS, elsewhere),
    "invalid_map",
    /47.25, -8.5, and --georeference puts it elsewhere/,
  );
  await assertRefused(() => read(COLLIDERS, { georeference, groundAltitude: 3 }), "invalid_map", /disagree/);
});

Deno.test("colliders with no place need to be told which way posX runs", async () => {
  const file = HEADER + ROWS;
  await assertRefused(() => read(file), "invalid_map", /--axes yxz.*--axes xyz/);
  await assertRefused(() => read(file, { axes: "zyx" }), "invalid_request", /^axes must be/);
  await assertRefused(() => read(file, { axes: "xyz", groundAltitude: 3 }), "invalid_map", /Give --georeference/);
  assert.deepEqual((await read(file, { ...BARE, axes: "yxz" })).voxels(), EAST_NORTH);
  const kept = await read(file, { ...BARE, axes: "xyz" });
  assert.deepEqual([kept.bounds, kept.georeference], [{ min: [0, -4, 0], max: [12, 2, 4] }, undefined]);
});

Deno.test("faulty colliders are refused with the line and the cause", async () => {
  const faults = [
    [`${COLLIDERS}1,2,3,4,5`, /Line 5 .* too few/],
    [`${COLLIDERS}1,5,2,3,4,5,6\n`, /Line 5 .* 7 values.*Decimal commas/],
    [`${COLLIDERS}1,2,3,-4,5,6\n`, /negative half size/],
    [`${COLLIDERS}1,2,,4,5,6\n`, /in place of a number/],
    [`${COLLIDERS}#DIV/0!,2,3,4,5,6\n`, /spreadsheet's error/],
    [`${HOME}${HEADER}#N/A,2,3,4,5,6\n${ROWS}`, /spreadsheet's error/],
    [COLLIDERS + COLLIDERS, /Line 5/],
    [HOME + HEADER, /no box/],
    [`${HOME}${HEADER}1,2,-3,1,1,1\n`, /below z = 0/],
    [COLLIDERS.replace("47.25", "147.25"), /Line 1 .* place on Earth/],
    [COLLIDERS.replace("-8.5", "8.5 W"), /signed degrees/],
    [COLLIDERS.replaceAll("halfSize", "size"), /Line 2 .* six columns/],
    [COLLIDERS.replace("SizeZ", "SizeZ,yaw"), /rotation/],
  ];
  for (const [file, message] of faults) await assertRefused(() => read(file), "invalid_map", message);
  assert.match((await read(COLLIDERS.slice(0, -3), BARE)).warning, /no line ending/);
});

const BOUNDARY = "boundary -1 0 0 5 4 3 120 120 120\n";

Deno.test("a block world is read with or without colours, in any order, and clipped to its boundary", async () => {
  const file = `block 0 1 0 1.5 9 2 # a wall\n${BOUNDARY}block 4 0 2 5 1 3 255 0 0\n${BOUNDARY}`;
  const map = await read(file, { resolution: 1 });
  assert.deepEqual([map.bounds, map.warning], [{ min: [-1, 0, 0], max: [5, 4, 3] }, ""]);
  const isBlock = (x, y, z) => (x >= 1 && x < 3 && y >= 1 && z < 2) || (x === 5 && y === 0 && z === 2);
  assert.deepEqual(map.voxels(), voxelsWhere([6, 4, 3], isBlock));
  assert.match((await read(`${BOUNDARY}block 7 7 7 8 8 8\n`)).warning, /1 block wholly outside/);
  assert.match((await read(`${BOUNDARY}block 0 0 0 1 1 1`)).warning, /no line ending/);
});

Deno.test("a faulty block world is refused with the line and the cause", async () => {
  const faults = [
    ["block 0 0 0 1 1 1\n", /no "boundary"/],
    ["boundary 0 0 0 1 1 0\n", /no room/],
    [`${BOUNDARY}boundary 0 0 0 9 9 9\n`, /Line 2 .* second boundary/],
    [`${BOUNDARY}block 0 3 0 1 2 1\n`, /Line 2 .* ymin above ymax/],
    [`${BOUNDARY}blok 0 0 0 1 1 1\n`, /Line 2 .* not a boundary or a block/],
    [`${BOUNDARY}block 0 0 0 1 1 120 120 120\n`, /not a boundary or a block/],
    [`${BOUNDARY}block 0 0 0 1 inf 1\n`, /"inf"/],
  ];
  for (const [file, message] of faults) await assertRefused(() => read(file), "invalid_map", message);
});

Deno.test("colliders whose commas may group thousands are refused", () =>
  assert.rejects(
    parseMap(
      new TextEncoder().encode('lat0 47, lon0 8\nposX,posY,posZ,halfSizeX,halfSizeY,halfSizeZ\n"1,250",950,5,5,5,5\n'),
    ),
    { code: "invalid_map", message: /may group thousands/ },
  ));
