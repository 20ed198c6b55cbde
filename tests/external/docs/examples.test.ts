// Runs each page's examples in order, on the bundle, in a folder that holds the georeferenced city, with a service on
// it. A block's first line says what it is: code to run, a `map` to build, `output` that the block before must print,
// `text`, or `manual` if it needs a board, an installation or a vehicle. The tests of the release and of the bridge
// take those steps.
import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { FROM_BUNDLE, ROOT, run, startService } from "../../../tasks/program.ts";
import { withFolder } from "../../helpers/folder.ts";
import { launch } from "../../helpers/service.ts";
import { PAGES } from "./pages.ts";

const RUN = ["sh", "ts", "python"], MAPS = ["json map", "text map"], SKIPPED = ["sh manual", "json", "text"];
const OUTPUT = "text output";

/** Where the walk-through's vehicle meets the bridge. */
const VEHICLE_PORT = "14599";

/** Commands in the background end with the script, and a request that fails ends it. */
const PRELUDE = `set -euo pipefail
trap 'kill $(jobs -p) 2>/dev/null || true; wait' EXIT
curl() { command curl --silent --show-error --fail-with-body "$@"; }
`;

async function succeed(command, cwd, env) {
  const { code, stdout, stderr } = await launch([], { command, cwd, env }).ended;
  assert.equal(code, 0, `${command.at(-1)}\n${stdout.slice(-2000)}\n${stderr.slice(-2000)}`);
  return stdout;
}

function freePort() {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return listener.addr.port;
}

async function prepare(folder) {
  const shim = `#!/bin/sh\nexec ${FROM_BUNDLE.map((word) => `'${word}'`).join(" ")} "$@"\n`;
  await Deno.writeTextFile(`${folder}/cellpath`, shim, { mode: 0o755 });
  for (const name of ["examples", "tests", "mod.ts", "src", "deno.json", "package.json"]) {
    await Deno.symlink(ROOT + name, `${folder}/${name}`);
  }
  await run(FROM_BUNDLE, "city", "--floor", "-o", `${folder}/city.json`);
  const flags = "--clearance 1 --georeference 47.3977,8.5456,488".split(" ");
  await run(FROM_BUNDLE, "build", `${folder}/city.json`, "-o", `${folder}/city.cellgraph`, ...flags);
}

function asOneSession(blocks) {
  const script = blocks.filter(({ info }) => info === "sh").map(({ code }) => code).join("");
  return [{ info: "sh", code: script }, ...blocks.filter(({ info }) => info !== "sh")];
}

async function runPage({ blocks }, folder) {
  // A page that starts the service itself gets a free port for it, and is one shell session.
  const servesItself = blocks.some(({ info, code }) => info === "sh" && /^cellpath serve .* &$/m.test(code));
  const service = servesItself ? null : await startService(FROM_BUNDLE, `${folder}/city.cellgraph`);
  const address = service ? new URL(service.url).host : `127.0.0.1:${freePort()}`;
  const vehiclePort = String(freePort());
  const env = {
    PATH: `${folder}:${Deno.env.get("PATH")}`,
    CELLPATH_LISTEN: address,
    PYTHONPATH: `${ROOT}clients/python`,
  };
  let printed = "";
  try {
    for (const { info, code } of servesItself ? asOneSession(blocks) : blocks) {
      const text = code.replace(/(127\.0\.0\.1|localhost):8737/g, address).replaceAll(VEHICLE_PORT, vehiclePort)
        .replace(/^cellpath view \S+/gm, "$& --listen 127.0.0.1:0");
      const file = `${folder}/example.${info === "ts" ? "ts" : "txt"}`;
      await Deno.writeTextFile(file, text);
      if (info === "sh") printed = await succeed(["bash", "-c", PRELUDE + text], folder, env);
      if (info === OUTPUT) assert.deepEqual(text.split("\n").filter((line) => !printed.includes(line)), [], printed);
      if (info === "ts") await succeed([Deno.execPath(), "run", "-qA", "--check", file], folder, env);
      if (info === "python") await succeed(["python3", file], folder, env);
      if (MAPS.includes(info)) await run(FROM_BUNDLE, "build", file, "-o", `${folder}/example.cellgraph`);
    }
  } finally {
    await service?.stop();
  }
}

Deno.test("every block says what it is", () => {
  const known = [OUTPUT, ...RUN, ...MAPS, ...SKIPPED];
  const unknown = PAGES.flatMap(({ path, blocks }) =>
    blocks.filter(({ info }) => !known.includes(info)).map(({ code }) => `${path}: ${code}`)
  );
  assert.deepEqual(unknown, []);
});

Deno.test("the examples run", (test) =>
  withFolder(async (sample) => {
    await prepare(sample);
    for (const page of PAGES.filter(({ blocks }) => blocks.some(({ info }) => !SKIPPED.includes(info)))) {
      await test.step(page.path, () =>
        withFolder((folder) => {
          cpSync(sample, folder, { recursive: true });
          return runPage(page, folder);
        }));
    }
  }));

Deno.test("every command's help has an example, whose flags it knows", async () => {
  const [, list] = (await run(FROM_BUNDLE, "--help")).split("Commands:");
  const names = [...list.matchAll(/^ {2}(\w+)/gm)].map(([, name]) => name).filter((name) => name !== "help");
  assert.ok(names.length >= 9);
  for (const name of names) {
    const [options, example] = (await run(FROM_BUNDLE, name, "--help")).split("Example:");
    assert.match(example, new RegExp(`cellpath ${name} `));
    for (const [flag] of example.matchAll(/(?<= )--?[a-z][a-z-]*/g)) assert.ok(options.includes(flag), flag);
  }
});
