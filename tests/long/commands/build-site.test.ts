import assert from "node:assert/strict";
import { withFolder } from "../../helpers/folder.ts";
import { launch } from "../../helpers/service.ts";
import { cloud, raster } from "../../unit/maps/site/terrain.ts";

Deno.test("build gives each file the options after its --for, and inspect tells the limit and its ground", () =>
  withFolder(async (cwd) => {
    const run = (line) => launch(line.split(" "), { cwd }).ended;
    await Deno.writeFile(`${cwd}/feet.tif`, raster({ size: [30, 30] }, () => 100 / 0.3048).bytes);
    await Deno.writeFile(`${cwd}/ground.tif`, raster({ size: [30, 30] }, () => 100).bytes);
    await Deno.writeFile(`${cwd}/scan.xyz`, cloud([500, 500, 1500, 1500], 50, () => 10_000));
    const build = "build feet.tif scan.xyz --ground ground.tif --clearance 1 --lean";
    const scopes = "--fill-below --for feet.tif --height-units ft --max-height 20 --for scan.xyz --units cm";

    const built = await run(`${build} ${scopes} -o site.cellgraph`);
    assert.deepEqual([built.code, built.stderr], [0, ""]);
    assert.match(
      built.stdout,
      /"feet.tif".*feet.*\n.*"scan.xyz".*centimetres.*filled.*\n.*"ground.tif", as the ground.*metres/,
    );
    assert.match(
      (await run("inspect site.cellgraph")).stdout,
      /^Max height +20 m above the ground\nGround +a terrain model/m,
    );

    for (
      const [flags, refusal] of [
        ["--units cm -o a", /--units could be meant for .* after --for/],
        ["--for scan.las --units cm -o a", /--for "scan.las" is none of the maps/],
        ["--for ground.tif --units yards -o a", /: --units must be one of/],
        ["-o ground.tif", /"ground.tif" is the input/],
      ]
    ) assert.match((await run(`${build} ${flags}`)).stderr, refusal);
  }));
