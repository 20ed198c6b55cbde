import assert from "node:assert/strict";
import { las, rowsOf, sheet } from "../../../helpers/cloud-files.ts";
import { boxWorld, utf8 } from "../../../helpers/maps.ts";
import { build, cellTops } from "./terrain.ts";

const slope = (x, y) => 10 + 0.2 * x + 0.1 * y, isWooded = (x, y) => x > 15 && x < 45 && y > 5 && y < 35;

/** No return from the ground under 30 m of canopy. */
const FOREST = sheet([0.5, 0.5, 0], [60, 40, 0], 1)
  .map(([x, y]) => isWooded(x, y) ? [x, y, slope(x, y) + 15, 5] : [x, y, slope(x, y), 2]);
const OPTIONS = { resolution: 2, clearance: 1, maxHeight: 40 }, SITE = boxWorld([4, 56, 4, 36, 0, 1]);

Deno.test("a classed cloud as the ground gives the limit over its bare earth, and bridges what a canopy hides", async () => {
  const properties = ["x", "y", "z", "classification"].map((name) => `property float ${name}\n`).join("");
  const ply = `ply\nformat ascii 1.0\nelement vertex ${FOREST.length}\n${properties}end_header\n`;
  for (const ground of [las(FOREST), utf8(`x y z class\n${rowsOf(FOREST)}`), utf8(ply + rowsOf(FOREST))]) {
    const { graph, stateAt, notes, warnings } = await build(SITE, { ...OPTIONS, ground });
    const most = Math.max(...cellTops(graph).map(([x, y, z]) => z - slope(x, y)));
    assert.ok(most <= 39.5, `${most} m`);
    assert.equal(stateAt(30, 20, slope(30, 20) + 30), "free");
    assert.match(notes.at(-1), /the ground from the points that are classed so/);
    assert.doesNotMatch(warnings, /no ground/);
  }
});

Deno.test("a cloud as the ground is warned of if it has no ground class, and not for being bare", async () => {
  const warningsFor = async (kind) => {
    const ground = las(FOREST.map(([x, y]) => [x, y, slope(x, y), kind]));
    return (await build(ground, { ...OPTIONS, fillBelow: true, ground })).warnings;
  };
  assert.match(await warningsFor(1), /the terrain model: No point is classed as ground/);
  assert.doesNotMatch(await warningsFor(2), /the terrain model/);
});
