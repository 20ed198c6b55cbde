import assert from "node:assert/strict";
import { BUNDLE_FILES } from "../../../tasks/release/dist.ts";
import { setTimeout } from "node:timers/promises";
import { startService } from "../../../tasks/program.ts";
import {
  ARM64,
  attempt,
  awaitLine,
  buildCity,
  namesIn,
  post,
  QUERY,
  runInRoot,
  succeed,
  unpack,
  VERSION_LINE,
  withFolder,
  X64,
} from "./support.ts";

const CACHE = `cellpath-${Deno.uid()}`;

function only(env) {
  return { clearEnv: true, env };
}

/** BusyBox, the C library and the executable, and nothing else. */
async function layBareSystem(root) {
  const busybox = (await succeed(["sh", "-c", "command -v busybox"])).trim();
  const libraries = new Set((await succeed(["ldd", busybox, Deno.execPath()])).match(/\/\S+\.so[.\d]*(?= \()/g));
  await succeed(["cp", "--parents", "--dereference", ...libraries, root]);
  for (const folder of ["bin", "tmp", "var/tmp", "empty"]) await Deno.mkdir(`${root}/${folder}`, { recursive: true });
  await Deno.copyFile(busybox, `${root}/bin/busybox`);
  for (const tool of (await succeed([busybox, "--list"])).trim().split("\n")) {
    if (tool !== "busybox") await Deno.symlink("busybox", `${root}/bin/${tool}`);
  }
  await Deno.copyFile(X64, `${root}/bin/cellpath`);
}

Deno.test("builds, plans and serves in an empty folder, with no Deno, Node, network or environment", () =>
  withFolder(async (root) => {
    await layBareSystem(root);
    const body = JSON.stringify(QUERY);
    const { code, stdout, stderr } = await runInRoot(
      root,
      `
      cd /empty
      cellpath city --size 100 -o city.json
      cellpath build city.json -o city.cellgraph >&2
      cellpath plan city.cellgraph --from ${QUERY.start} --to ${QUERY.goal} --max-k 5 --budget-ms 60000 --json
      cellpath serve city.cellgraph 2>/tmp/log &
      ${awaitLine("listening", "/tmp/log")}
      printf 'POST /v1/plan HTTP/1.1\\r\\nHost: localhost\\r\\nConnection: close\\r\\n' >/tmp/request
      printf 'Content-Length: ${body.length}\\r\\n\\r\\n${body}' >>/tmp/request
      { cat /tmp/request; until grep -q /v1/plan /tmp/log; do sleep 0.1; done; } | nc 127.0.0.1 8737 | tail -n 1
      kill $! && wait $!`,
    );
    assert.equal(code, 0, stderr);
    const [planned, served] = stdout.trim().split("\n").map((line) => JSON.parse(line));
    assert.deepEqual(planned.waypoints.at(-1), QUERY.goal);
    assert.deepEqual(served.waypoints, planned.waypoints);
    assert.deepEqual(namesIn(`${root}/empty`), ["city.cellgraph", "city.json"]);
  }));

Deno.test("passes over read-only, noexec and full caches, and says what to do when none is left", () =>
  withFolder(async (root) => {
    await layBareSystem(root);
    const { code, stdout, stderr } = await runInRoot(
      root,
      `
      mkdir /read-only /noexec /noexec/.cache /full
      mount -t tmpfs -o ro tmpfs /read-only
      mount -t tmpfs -o noexec tmpfs /noexec/.cache
      mount -t tmpfs -o size=1m tmpfs /full
      export XDG_CACHE_HOME=/read-only HOME=/noexec TMPDIR=/full
      cellpath --version
      find /noexec/.cache/* /full/* -mindepth 1
      rm -r /var/tmp /tmp
      cellpath --version`,
    );
    assert.match(stdout, VERSION_LINE, stderr);
    assert.match(stderr, /^error: There is no private folder.*--unpack FOLDER\.\n$/);
    assert.equal(code, 1);
  }));

Deno.test("unpacks once when first runs race, and mends a copy that has lost a file", () =>
  withFolder(async (home) => {
    const version = () => succeed([X64, "--version"], only({ HOME: home, TMPDIR: home })),
      cache = `${home}/.cache/${CACHE}`;
    for (const line of await Promise.all([version(), version(), version()])) assert.match(line, VERSION_LINE);
    const [release, ...others] = namesIn(cache), { ino, ctime } = await Deno.stat(`${cache}/${release}/deno`);
    assert.deepEqual(others, []);
    assert.deepEqual(namesIn(home), [".cache"]);
    assert.equal((await Deno.stat(cache)).mode & 0o777, 0o700);
    await version();
    const after = await Deno.stat(`${cache}/${release}/deno`);
    assert.deepEqual([after.ino, after.ctime], [ino, ctime]);
    await Deno.remove(`${cache}/${release}/cellpath.mjs`);
    assert.match(await version(), VERSION_LINE);
  }));

Deno.test("never uses a cache that another user could change", () =>
  withFolder(async (folder) => {
    const exposures = {
      "writable by all": `chmod 777 ${CACHE}`,
      "writable by its group": `chmod 770 ${CACHE}`,
      "another user's": `chown 4242 ${CACHE}`,
      "a link": `mv ${CACHE} elsewhere && ln -s elsewhere ${CACHE}`,
      "in a folder writable by all": "chmod 777 .",
      "below another user's folder": "chown 4242 ..",
    };
    await succeed([X64, "--version"], only({ TMPDIR: folder }));
    const [release] = namesIn(`${folder}/${CACHE}`);
    const runWith = async (name, exposure) => {
      const parent = `${folder}/${name}/cache`, planted = `${parent}/${CACHE}/${release}`;
      await Deno.mkdir(planted, { recursive: true, mode: 0o700 });
      for (const file of ["deno", "cellpath", ...BUNDLE_FILES]) {
        await Deno.writeTextFile(`${planted}/${file}`, "#!/bin/sh\necho planted\n", { mode: 0o755 });
      }
      await succeed(["sh", "-c", exposure], { cwd: parent });
      return await succeed([X64, "--version"], only({ XDG_CACHE_HOME: parent, TMPDIR: folder }));
    };
    assert.equal(await runWith("private", "true"), "planted\n");
    for (const [name, exposure] of Object.entries(exposures)) {
      assert.match(await runWith(name, exposure), VERSION_LINE, name);
    }
  }));

Deno.test("refuses a copy that is cut short or damaged, and leaves nothing behind", () =>
  withFolder(async (folder) => {
    const whole = await Deno.readFile(X64), flipped = whole.slice();
    flipped[whole.length >> 1] ^= 1;
    for (const bytes of [whole.subarray(0, 1e6), flipped]) {
      await Deno.writeFile(`${folder}/copy`, bytes);
      const { code, stderr } = await attempt(["sh", `${folder}/copy`, "--version"], only({ TMPDIR: folder }));
      assert.match(stderr, /^error: .* is damaged or cut short/);
      assert.equal(code, 1);
      assert.deepEqual(namesIn(`${folder}/${CACHE}`), []);
    }
  }));

Deno.test("names the right file when run on the wrong architecture", async () => {
  const { code, stderr } = await attempt([ARM64, "--version"]);
  assert.match(stderr, /is for Linux aarch64, and this is Linux x86_64.*cellpath-linux-x64/);
  assert.equal(code, 1);
});

Deno.test("the unpacked program", (t) =>
  withFolder(async (folder) => {
    const program = await unpack(X64, `${folder}/an odd, 'name'`), graph = await buildCity(folder);

    await t.step("passes on arguments as typed, and exit codes", async () => {
      const odd = `${folder}/a "b" $c * é.json`;
      await succeed([program, "city", "--size", "50", "-o", odd]);
      assert.ok((await Deno.stat(odd)).isFile);
      assert.equal((await attempt([program, "inspect", ""])).code, 1);
      assert.equal((await attempt([program, "--allow-all"])).code, 2);
    });

    await t.step("ignores the settings of other Deno and Node programs, and writes no cache", async () => {
      const cwd = `${folder}/project`;
      await Deno.mkdir(cwd);
      const files = {
        "deno.json": "{",
        "package.json": "{",
        "deno.lock": "{",
        ".npmrc": "[",
        ".env": "CELLPATH_CPU=x",
      };
      for (const [name, text] of Object.entries(files)) await Deno.writeTextFile(`${cwd}/${name}`, text);
      const env = [`HOME=${cwd}`, `DENO_DIR=${cwd}`, `DENO_COVERAGE_DIR=${cwd}/coverage`, "DENO_V8_FLAGS=--help"];
      const node = "NODE_OPTIONS=--require=./missing.js", moved = `DENO_SERVE_ADDRESS=unix:${cwd}/moved.sock`;
      const service = await startService(
        ["env", "-i", "-C", cwd, "PATH=/nowhere", ...env, node, moved, program],
        graph,
      );
      await post(service.url, QUERY).finally(service.stop);
      assert.deepEqual(namesIn(cwd), Object.keys(files).sort());
    });

    await t.step("checks a graph by starting itself, whatever the loader's path is", async () => {
      const env = { LD_LIBRARY_PATH: "/usr/local/cuda/lib64" };
      const { stdout, stderr } = await attempt([program, "check", graph, "--budget-ms", "1"], only(env));
      assert.match(stdout, /Peak memory +\d+/, stderr);
    });
  }));

Deno.test("becomes the service, so that its process id takes SIGHUP and SIGTERM", () =>
  withFolder(async (folder) => {
    const { url, child, stop } = await startService(["env", "-i", `TMPDIR=${folder}`, X64], await buildCity(folder));
    const givenUp = AbortSignal.timeout(60_000);
    try {
      assert.match(await Deno.readLink(`/proc/${child.pid}/exe`), new RegExp(`^${folder}/.*/deno$`));
      child.kill("SIGHUP");
      while (!(await (await fetch(`${url}/metrics`)).text()).includes('event="reloaded"')) {
        await setTimeout(50, null, { signal: givenUp });
      }
      await post(url, QUERY);
    } finally {
      assert.equal(await stop(), 0);
    }
  }));
