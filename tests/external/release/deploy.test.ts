import assert from "node:assert/strict";
import { BUNDLE_FILES } from "../../../tasks/release/dist.ts";
import { Buffer } from "node:buffer";
import { ObstacleSet } from "../../../src/airspace/obstacle-set.ts";
import { encodeState } from "../../../src/server/obstacles/state-file.ts";
import { ROOT, startService } from "../../../tasks/program.ts";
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

const UNIT = await Deno.readTextFile(`${ROOT}deploy/cellpath.service`);
const SETTINGS = "etc/cellpath/cellpath.env", LIMITS = "etc/systemd/system/cellpath.service.d/10-budgets.conf";
const ENABLED = "etc/systemd/system/multi-user.target.wants/cellpath.service";
const STATE = "var/lib/cellpath/obstacles.json";

function directive(unit, name) {
  return new RegExp(`^${name}=(.*)$`, "m").exec(unit)[1];
}

function withImage(action) {
  return withFolder(async (folder) => {
    const root = `${folder}/image`, script = [`${ROOT}deploy/install.sh`, "--root", root];
    await Deno.mkdir(root);
    await action({
      folder,
      root,
      install: (...args) => succeed([...script, ...args]),
      refuses: async (message, ...args) => {
        const before = await snapshot(root), { code, stderr } = await attempt([...script, ...args]);
        assert.match(stderr, message);
        assert.notEqual(code, 0);
        assert.equal(await snapshot(root), before);
      },
    });
  });
}

/** Everything installed, apart from unpacked releases. */
function snapshot(root) {
  const files = "find . -path ./usr/local/lib -prune -o";
  return succeed(["sh", "-c", `{ ${files} -printf '%p %m %l\\n'; ${files} -type f -exec sha256sum {} +; } | sort`], {
    cwd: root,
  });
}

/** A small executable that is another release to the installer. */
async function otherRelease(folder, name) {
  const whole = await Deno.readFile(X64),
    script = Buffer.from(whole.subarray(0, Buffer.from(whole).indexOf("\x1f\x8b", 0, "latin1")));
  const release = `cellpath-${name}`;
  await Deno.mkdir(`${folder}/${release}`);
  for (const file of ["deno", "cellpath", ...BUNDLE_FILES]) {
    await Deno.writeTextFile(`${folder}/${release}/${file}`, `#!/bin/sh\necho cellpath ${name}\n`, { mode: 0o755 });
  }
  await Deno.writeTextFile(`${folder}/${name}`, script.toString().replace(/release='.*?'/, `release='${release}'`));
  await succeed(["sh", "-c", `tar -cz ${release} >>${name}`], { cwd: folder });
  return `${folder}/${name}`;
}

Deno.test("the unit keeps the socket's folder across restarts, and raises the limit on descriptors", () => {
  assert.deepEqual(["RuntimeDirectoryPreserve", "LimitNOFILE"].map((name) => directive(UNIT, name)), ["yes", "8192"]);
});

Deno.test("install.sh in a system image", (t) =>
  withImage(async ({ folder, root, install, refuses }) => {
    const graph = await buildCity(folder), cellpath = `${root}/usr/local/bin/cellpath`;
    const read = (path) => Deno.readTextFile(`${root}/${path}`);
    const set = async (name, value) =>
      await Deno.writeTextFile(`${root}/${SETTINGS}`, `${name}=${value}\n`, { append: true });

    await t.step("enables the service only once there is a graph", async () => {
      assert.match(await install(X64), /not enabled/);
      await assert.rejects(Deno.lstat(`${root}/${ENABLED}`));
      await install(X64, graph);
      assert.ok((await Deno.lstat(`${root}/${ENABLED}`)).isSymlink);
      await succeed(["cmp", graph, `${root}/etc/cellpath/map.cellgraph`]);
    });

    await t.step("adds the program and its user, and keeps the settings private", async () => {
      assert.match(await succeed([cellpath, "--version"]), VERSION_LINE);
      assert.match(await read("etc/passwd"), /^cellpath:.*nologin$/m);
      assert.equal((await Deno.stat(`${root}/${SETTINGS}`)).mode & 0o777, 0o600);
    });

    await t.step("changes nothing when run again", async () => {
      const before = await snapshot(root);
      await install(X64, graph);
      assert.equal(await snapshot(root), before);
    });

    await t.step("leaves a unit that systemd verifies without a remark, and rates as hardened", async () => {
      await Deno.mkdir(`${root}/bin`);
      await Deno.copyFile("/bin/true", `${root}/bin/kill`);
      await Deno.writeTextFile(`${root}/etc/systemd/system/sysinit.target`, "[Unit]\n");
      const analyze = (...args) => attempt(["systemd-analyze", `--root=${root}`, ...args, "cellpath.service"]);
      assert.deepEqual(await analyze("verify"), { code: 0, stdout: "", stderr: "" });
      assert.equal((await analyze("security", "--offline=true", "--threshold=20")).code, 0);
    });

    await t.step("derives limits from the settings, which by default are the unit's own", async () => {
      const limits = (unit) => [directive(unit, "MemoryMax"), directive(unit, "CPUQuota")];
      assert.deepEqual(limits(await read(LIMITS)), limits(UNIT));
      await set("CELLPATH_MEMORY_MB", '"200" ');
      await set("CELLPATH_CPU", "0.25");
      await install(X64);
      assert.deepEqual(limits(await read(LIMITS)), ["200M", "78%"]);
    });

    await t.step("refuses bad input before it replaces anything", async () => {
      await refuses(/Wrong arguments/);
      await refuses(/no file/, `${folder}/missing`);
      await refuses(/is no cellpath executable/, graph);
      await refuses(/does not start as cellpath/, "/bin/true");
      await refuses(/cannot serve .*city\.json.*not a cellpath graph/, X64, `${folder}/city.json`);
      await Deno.mkdir(`${folder}/download`);
      await Deno.copyFile(`${ROOT}dist/SHA256SUMS`, `${folder}/download/SHA256SUMS`);
      await Deno.writeTextFile(`${folder}/download/cellpath-linux-x64`, "cut short");
      await refuses(/does not match/, `${folder}/download/cellpath-linux-x64`);
      await set("CELLPATH_CPU", "25%");
      await refuses(/CELLPATH_CPU .* must be from/, X64);
      await set("CELLPATH_CPU", "0.25");
    });

    await t.step("refuses what would keep the service from starting", async () => {
      const settings = await read(SETTINGS);
      for (
        const [name, value, message] of [
          ["CELLPATH_MEMORY_MB", "64", /cannot serve .*needs \d+ MB/],
          ["CELLPATH_LISTEN", "8737", /refuses the settings .*no address to listen on/],
          ["CELLPATH_TOKEN", "short", /refuses the settings .*CELLPATH_TOKEN must be/],
          ["CELLPATH_STATE", "obstacles.json", /CELLPATH_STATE .* must be an absolute path/],
        ]
      ) {
        await set(name, value);
        await refuses(message, X64, graph);
        await Deno.writeTextFile(`${root}/${SETTINGS}`, settings);
      }
      await Deno.mkdir(`${root}/var/lib/cellpath`, { recursive: true });
      await Deno.writeTextFile(`${root}/${STATE}`, "{");
      await refuses(/obstacles in .*obstacles\.json.*is damaged/, X64);
    });

    await t.step("refuses settings under which boxes would stand in for the saved obstacles", async () => {
      // Slanted wires, each a staircase of many cells.
      const set = Array.from({ length: 500 }, (_, i) => {
        const x = i % 10 * 5, z = Math.floor(i / 10) * 2 + 0.5;
        return {
          id: `o${i}`,
          prism: { polygon: [[x, 0], [x + 0.1, 0], [x + 50.1, 100], [x + 50, 100]], minZ: z, maxZ: z },
        };
      });
      const state = { obstacles: new ObstacleSet().edited({ set }, 0).next, georeference: null };
      await Deno.writeFile(`${root}/${STATE}`, encodeState(state, 0, { date: 0, uptime: 0 }));
      const settings = await read(SETTINGS);
      await Deno.writeTextFile(`${root}/${SETTINGS}`, `${settings}CELLPATH_MEMORY_MB=110\n`);
      await refuses(/obstacles in .*obstacles\.json do not fit/, X64);
      await Deno.writeTextFile(`${root}/${SETTINGS}`, settings);
    });

    await t.step("leaves saved obstacles untouched", async () => {
      const saved = `${ROOT}tests/fixtures/state/version-1.json`;
      await Deno.copyFile(saved, `${root}/${STATE}`);
      await install(X64, graph);
      await succeed(["cmp", saved, `${root}/${STATE}`]);
      assert.deepEqual(namesIn(`${root}/var/lib/cellpath`), ["obstacles.json"]);
    });

    await t.step("upgrades in place, and keeps the settings, the graph and one earlier release", async () => {
      const settings = await read(SETTINGS), second = await otherRelease(folder, "second");
      await install(await otherRelease(folder, "first"));
      await install(second);
      await install(second);
      assert.equal(await succeed([cellpath, "--version"]), "cellpath second\n");
      assert.deepEqual(namesIn(`${root}/usr/local/lib/cellpath`), ["cellpath-first", "cellpath-second"]);
      assert.equal(await read(SETTINGS), settings);
      await succeed(["cmp", graph, `${root}/etc/cellpath/map.cellgraph`]);
    });
  }));

Deno.test("install.sh puts the arm64 program into an image from an x86-64 machine", () =>
  withImage(async ({ root, install }) => {
    await install(ARM64);
    assert.match(await Deno.readLink(`${root}/usr/local/bin/cellpath`), /^\.\.\/lib\/cellpath\/cellpath-.*-arm64-/);
  }));

Deno.test("on a running system it restarts the service, whose command works as its user on a read-only root", () =>
  withFolder(async (root) => {
    for (const folder of ["etc", "run/systemd/system", "var/lib", "mock"]) {
      await Deno.mkdir(`${root}/${folder}`, { recursive: true });
    }
    for (const name of ["bin", "lib", "lib64"]) await Deno.symlink(`usr/${name}`, `${root}/${name}`);
    await succeed(["cp", "-a", `${ROOT}deploy`, X64, root]);
    await succeed(["cp", "-a", "/etc/alternatives", `${root}/etc`]);
    await Deno.writeTextFile(`${root}/mock/systemctl`, '#!/bin/sh\necho "$@" >>/calls\n', { mode: 0o755 });
    await buildCity(root);
    const asService = `setpriv --reuid=${directive(UNIT, "User")} --regid=${directive(UNIT, "Group")} --clear-groups`;
    const { code, stderr } = await runInRoot(
      root,
      `
      export PATH=/mock:/usr/bin
      /deploy/install.sh /cellpath-linux-x64 /city.cellgraph
      mount -t tmpfs tmpfs /run
      mount -t tmpfs tmpfs /var/lib
      install -d -o cellpath -g cellpath /run/${directive(UNIT, "RuntimeDirectory")}
      install -d -o cellpath -g cellpath /var/lib/${directive(UNIT, "StateDirectory")}
      mount -o remount,bind,ro /
      set -a && . ${directive(UNIT, "EnvironmentFile")} && CELLPATH_LISTEN=unix:/run/cellpath/cellpath.sock
      umask ${directive(UNIT, "UMask")}
      ${asService} --no-new-privs --bounding-set=-all ${directive(UNIT, "ExecStart")} 2>/run/log &
      MAINPID=$!
      ${awaitLine("listening", "/run/log")}
      test "$(stat -c '%G %a' /run/cellpath/cellpath.sock)" = "cellpath 770"
      test -s /${STATE}
      ${directive(UNIT, "ExecReload")}
      ${awaitLine("reloaded", "/run/log")}
      kill $MAINPID && wait $MAINPID`,
      ["/usr/bin", "/usr/lib", "/usr/lib64"],
    );
    assert.equal(code, 0, stderr);
    const calls = await Deno.readTextFile(`${root}/calls`);
    assert.equal(calls, "daemon-reload\n--quiet enable cellpath.service\nrestart cellpath.service\n");
  }));

Deno.test("the service makes no system call and opens no kind of socket that the unit forbids", () =>
  withFolder(async (folder) => {
    const denied = new Set(directive(UNIT, "SystemCallFilter").slice(1).split(" "));
    for (const group of denied) {
      if (!group.startsWith("@")) continue;
      for (const name of (await succeed(["systemd-analyze", "syscall-filter", group])).match(/(?<=^ +)[@\w-]+$/gm)) {
        denied.add(name);
      }
    }
    const traced = ["strace", "--daemonize", "--follow-forks", `--output=${folder}/trace`, await unpack(X64, folder)];
    const service = await startService(traced, await buildCity(folder), "--state", `${folder}/obstacles.json`);
    try {
      const body = JSON.stringify({ cylinder: { centre: [50, 50], radius: 5 } });
      const edit = await fetch(`${service.url}/v1/obstacles/crane`, { method: "PUT", body });
      assert.deepEqual(await edit.json(), { revision: 1 });
      await post(service.url, QUERY);
    } finally {
      await service.stop();
    }
    const trace = await Deno.readTextFile(`${folder}/trace`), made = new Set(trace.match(/(?<=^\d+ +)\w+(?=\()/gm));
    assert.ok(made.has("listen") && made.has("fsync") && denied.has("chown"));
    assert.deepEqual([...made.intersection(denied)], []);
    const families = new Set(trace.match(/(?<=socket\()\w+/g));
    assert.deepEqual([...families.difference(new Set(directive(UNIT, "RestrictAddressFamilies").split(" ")))], []);
  }));
