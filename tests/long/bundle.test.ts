import assert from "node:assert/strict";
import { ROOT } from "../../tasks/program.ts";
import { launch, plan, QUICK, read, withCity } from "../helpers/service.ts";

Deno.test("the bundle builds and serves from a folder of its own, and names a file that it lacks", () =>
  withCity(async ({ folder: cwd }) => {
    const args = ["run", "-A", "tasks/release/bundle.ts", `${cwd}/cellpath.js`];
    const bundled = await launch(args, { command: [Deno.execPath()], cwd: ROOT }).ended;
    assert.equal(bundled.code, 0, bundled.stderr);

    // An empty cache, so that no package can be found outside the bundle.
    const command = [Deno.execPath(), "run", "-A", "--cached-only", "cellpath.js"], env = { DENO_DIR: `${cwd}/cache` };
    const start = (line) => launch(line.split(" "), { command, cwd, env });
    for (const line of ["city --size 50 -o map.json", "build map.json -o map.cellgraph --clearance 1"]) {
      const { code, stderr } = await start(line).ended;
      assert.deepEqual([code, stderr], [0, ""]);
    }
    using service = start("serve city.cellgraph --listen 127.0.0.1:0");
    const url = await service.listening();
    assert.equal((await plan(url, QUICK)).stop, "max_k");
    assert.equal((await read(fetch(`${url}/openapi.json`))).openapi, "3.1.0");
    assert.equal((await service.stop()).code, 0);

    await Deno.mkdir(`${cwd}/bin`);
    await Deno.symlink("../cellpath.js", `${cwd}/bin/cellpath.js`);
    const linked = { command: command.with(-1, "bin/cellpath.js"), cwd, env };
    const serveThroughLink = () => launch(["serve", "city.cellgraph", "--listen", "127.0.0.1:0"], linked);
    using second = serveThroughLink();
    await second.listening();
    await second.stop();
    for (const name of ["gateway.cjs", "planner.cjs", "serve.cjs"]) {
      await Deno.remove(`${cwd}/${name}`);
      const { code, stderr } = await serveThroughLink().ended;
      assert.match(stderr, new RegExp(`^error .*Copy it again, with ${name} beside it.*\\n$`));
      assert.equal(code, 1);
    }

    const laz = ["build", `${ROOT}tests/fixtures/clouds/heights-in-feet.laz`, "-o", "laz.cellgraph", "--resolution=1"];
    const throughLink = () => launch(laz, linked).ended;
    assert.equal((await throughLink()).code, 0);
    for (const name of ["laz-perf.wasm", "commands.mjs"]) {
      await Deno.remove(`${cwd}/${name}`);
      const { code, stderr } = await throughLink();
      assert.match(stderr, new RegExp(`^error \\(file_error\\): .*Copy it again, with ${name} beside it.*\\n$`));
      assert.equal(code, 1);
    }
  }));
