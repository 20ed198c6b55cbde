import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { Random } from "../../../src/support/random.ts";
import { FROM_SOURCE } from "../../../tasks/program.ts";
import { withFolder } from "../../helpers/folder.ts";
import { launch } from "../../helpers/service.ts";

/** A room around the origin, with a wall to go round. */
const ROOM = { bounds: { extents: [-5, 5, -5, 5, 0, 3] }, blocks: [{ extents: [-1, 1, -5, 2, 0, 3] }] };
const PLAN = "plan room.cellgraph --from -2.5,-1,1 --to 4,-1,1 --budget-ms 60000";

const isLinux = Deno.build.os === "linux";
const inShell = (line) => `${FROM_SOURCE.map((word) => `'${word}'`).join(" ")} ${line}`;

Deno.test("the commands", (t) =>
  withFolder(async (cwd) => {
    const run = (line) => launch(line.match(/\S+/g) ?? [], { cwd }).ended;
    await Deno.writeTextFile(`${cwd}/room.json`, JSON.stringify(ROOM));

    await t.step("build prints a summary, and gives the same bytes each time", async () => {
      for (const name of ["room", "again"]) {
        const { code, stdout, stderr } = await run(`build room.json -o ${name}.cellgraph --clearance 0.5`);
        assert.deepEqual([code, stderr], [0, ""]);
        assert.match(stdout, /^Clearance +0\.5 m$/m);
      }
      assert.deepEqual(await Deno.readFile(`${cwd}/room.cellgraph`), await Deno.readFile(`${cwd}/again.cellgraph`));
    });

    await t.step("build without a clearance warns that paths may touch obstacles", async () => {
      const { code, stdout, stderr } = await run("build room.json -o bare.cellgraph --georeference -33.9,-70.6,520");
      assert.equal(code, 0);
      assert.match(stderr, /^warning: .*may touch obstacles.*--clearance.*\n$/);
      assert.match(stdout, /latitude -33\.9, longitude -70\.6, 520 m/);
    });

    await t.step(
      "build warns of a graph past the default budget, and refuses one past a budget that is named",
      async () => {
        const random = new Random(1), voxel = () => [0, 1, 2].map(() => Math.floor(128 * random.next())).join(" ");
        await Deno.writeTextFile(
          `${cwd}/dust.3dmap`,
          ["voxel 128 128 128", ...Array.from({ length: 150_000 }, voxel)].join("\n"),
        );
        const refused = await run("build dust.3dmap -o dust.cellgraph --lean --memory-mb 118");
        assert.match(refused.stderr, /too_large.*needs \d+ MB, and the budget is 118 MB/);
        assert.deepEqual([refused.code, existsSync(`${cwd}/dust.cellgraph`)], [1, false]);
        const crop = /--resolution=\S+ --crop=[-\d.,]+\d/.exec(refused.stderr)[0];
        assert.equal((await run(`build dust.3dmap -o part.cellgraph --lean --memory-mb 118 ${crop}`)).code, 0);

        const { code, stderr } = await run("build dust.3dmap -o dust.cellgraph --lean");
        assert.match(stderr, /warning: Serving this graph needs \d+ MB.*--memory-mb/);
        assert.deepEqual([code, existsSync(`${cwd}/dust.cellgraph`)], [0, true]);
      },
    );

    await t.step({
      name: "build shows its progress on a terminal",
      ignore: !isLinux || !existsSync("/usr/bin/script"),
      async fn() {
        const args = ["-qec", inShell("build room.json -o shown.cellgraph"), "/dev/null"];
        assert.match((await launch(args, { command: ["script"], cwd }).ended).stdout, /\r\[[#.]{20}\] Reading the map/);
      },
    });

    await t.step("inspect gives the promised fields as JSON, and verifies", async () => {
      const { code, stdout } = await run("inspect room.cellgraph --json --verify"), summary = JSON.parse(stdout);
      assert.deepEqual([code, summary.bounds, summary.clearance], [0, { min: [-5, -5, 0], max: [5, 5, 3] }, 0.5]);
      assert.equal(summary.occupiedVoxels, Math.round(2 * 7 * 3 / summary.resolution ** 3));
      for (const count of ["freeCells", "obstacleCells", "edges"]) assert.ok(summary[count] > 0, count);
      assert.ok(summary.checks.length > 0 && summary.checks.every(({ holds }) => holds));
    });

    await t.step("plan takes negative coordinates, and prints the same path as text and as JSON", async () => {
      const [json, text] = await Promise.all([run(`${PLAN} --max-k 3 --json`), run(`${PLAN} --max-k 3`)]);
      assert.deepEqual([json.code, json.stderr, text.code, text.stderr], [0, "", 0, ""]);
      const { waypoints } = JSON.parse(json.stdout), printed = text.stdout.split("\n").slice(2).join(" ").match(/\S+/g);
      assert.deepEqual([waypoints[0], waypoints.at(-1)], [[-2.5, -1, 1], [4, -1, 1]]);
      assert.ok(waypoints.flat().every((coordinate, i) => Math.abs(coordinate - printed[i]) < 1e-8));
    });

    await t.step("a mission's warning names the flag to change", async () => {
      const { code, stderr } = await run(`${PLAN} --max-k 1 --mission m.csv --autopilot ardupilot`);
      assert.equal(code, 0, stderr);
      assert.match(stderr, /^warning: .* and --autopilot-radius to match/m);
    });

    await t.step("an error's points are in the --frame, and a suggested one can be pasted back", async () => {
      const inNed =
        "plan room.cellgraph --frame ned --map-origin 1,2,0 --heading 30 --budget-ms 60000 --max-k 1 --to 0,2,-1";
      const { stderr } = await run(`${inNed} --from -3,1,-1`);
      assert.match(stderr, /The start \(-3, 1, -1\) .* a way out with --snap-radius/);
      const [, suggested] = /away, at (\(.*?\))/.exec(stderr);
      const again = await launch([...inNed.split(" "), "--from", suggested], { cwd }).ended;
      assert.deepEqual([again.code, again.stderr], [0, ""]);
    });

    await t.step("plan warns of a path that ends near a floor with no clearance", async () => {
      const { code, stderr } = await run(`${PLAN} --max-k 1 --to 4,-1,0.2`);
      assert.equal(code, 0);
      assert.match(stderr, /^warning: The path comes within 0.20 m of the map's floor/);
    });

    await t.step("plan --json prints a failure as the service would", async () => {
      const { code, stdout } = await run(`${PLAN} --to 0,0,1 --json`);
      assert.deepEqual([code, JSON.parse(stdout).error.code], [1, "goal_blocked"]);
    });

    await t.step("city writes the same world to a file and to standard output", async () => {
      const [{ stdout }] = await Promise.all([
        run("city --size 60 --seed 3"),
        run("city --size 60 --seed 3 -o c.json"),
      ]);
      assert.equal(await Deno.readTextFile(`${cwd}/c.json`), stdout);
      assert.equal(JSON.parse(stdout).bounds.extents[1], 60);
    });

    await t.step("help and the version go to standard output", async () => {
      for (
        const [line, expected] of [
          ["--version", /^cellpath \d+\.\d+\.\d+ \(graph format \d+\)\n$/],
          ["--help", /build[^]*inspect[^]*plan[^]*serve[^]*city/],
          ["serve --help", /CELLPATH_LISTEN[^]*Example:\n +cellpath serve/],
        ]
      ) {
        const { code, stdout, stderr } = await run(line);
        assert.deepEqual([code, stderr], [0, ""]);
        assert.match(stdout, expected);
      }
    });

    const assertRefused = async (expectedCode, [line, message]) => {
      const { code, stdout, stderr } = await run(line);
      assert.deepEqual([code, stdout], [expectedCode, ""], `${line}: ${stderr}`);
      assert.match(stderr, message);
      assert.doesNotMatch(stderr, /^\s+at |\.ts:\d/m);
    };

    await t.step("wrong usage exits with 2, and names the flag as it is typed", async () => {
      for (
        const wrong of [
          ["", /Usage: cellpath/],
          ["plam", /Did you mean plan/],
          ["build room.json", /--output/],
          ["build room.json -o ./room.json", /is the input/],
          ["build room.json -o x --clearance -1", /--clearance must be/],
          ["build room.json -o x --resolution 0", /--resolution is the side of a voxel/],
          ["build room.json -o x --georeference 91,0,0", /The latitude of --georeference must be/],
          ["city --size 3", /--size must be/],
          [`${PLAN} --from 1,2`, /--from.*three numbers/],
          [`${PLAN} --to 1,1e999,1`, /The y of --to must be/],
          [`${PLAN} --budget-ms 0`, /--budget-ms must be/],
          [`${PLAN} --max-k 0x10`, /--max-k.*plain number/],
          [`${PLAN} --method best`, /--method must be/],
          ["serve", /name a graph file/],
          ["serve missing --memory-mb 0", /--memory-mb must be/],
          ["serve missing --listen 0.0.0.0:0", /needs a bearer token/],
        ]
      ) await assertRefused(2, wrong);
    });

    await t.step("a failure exits with 1, and names the cause", async () => {
      for (
        const failing of [
          ["build missing.bt -o x", /"missing\.bt": there is no such file/],
          ["build room.json -o x --resolution 0.0001", /too_large.*Use --resolution/],
          ["inspect room.json", /"room\.json" is not a cellpath graph/],
          ["serve room.json --listen 127.0.0.1:0", /"room\.json" is not a cellpath graph/],
          ["serve room.cellgraph --listen unix:missing/s", /folder does not exist/],
        ]
      ) await assertRefused(1, failing);
    });

    await t.step({
      name: "a full disk fails the command plainly, and lost messages do not change its exit code",
      ignore: !isLinux,
      async fn() {
        const shell = (line) => launch(["-c", inShell(line)], { command: ["sh"], cwd }).ended;
        const { code, stderr } = await shell("city >/dev/full");
        assert.equal(code, 1);
        assert.match(stderr, /^error \(file_error\): Cannot write "standard output": No space left.*\n$/);
        assert.equal((await shell("city --size 3 2>/dev/full")).code, 2);
      },
    });
  }));
