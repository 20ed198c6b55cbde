import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { ROOT } from "../../tasks/program.ts";

/** Each folder of src imports only from those before it. */
const LAYERS =
  `deps support geometry frames grid crs maps graph socp airspace zones planning margin decomposition trajectory
  scheduling paper missions library server viewer cli`.split(/\s+/);

const layerOf = (file) => file.split("/")[0];

/** What a file under src imports: `{ target, isLazy, isType }`, with packages left as they are written. */
function importsOf(file) {
  const code = readFileSync(`${ROOT}src/${file}`, "utf8").replace(/\/\*\*[^]*?\*\//g, "");
  const found = code.matchAll(/^(?:import|export) (type )?(?:[^;"]*? from )?"(.+?)"|\bimport\(\s*"(.+?)"/gm);
  return [...found].map(([, type, eager, lazy]) => {
    const name = eager ?? lazy, target = name.startsWith(".") ? posix.join(posix.dirname(file), name) : name;
    return { target, isLazy: !!lazy, isType: !!type };
  });
}

const sources = readdirSync(`${ROOT}src`, { recursive: true }).filter((file) => file.endsWith(".ts"));

Deno.test("imports run one way through the layers, and only deps names packages", () => {
  for (const file of sources) {
    assert.ok(LAYERS.includes(layerOf(file)), `${file} is in no layer`);
    for (const { target } of importsOf(file)) {
      if (target.startsWith("node:") || target === "../package.json") continue;
      const isAllowed = LAYERS.includes(layerOf(target))
        ? LAYERS.indexOf(layerOf(target)) <= LAYERS.indexOf(layerOf(file))
        : layerOf(file) === "deps";
      assert.ok(isAllowed, `${file} imports ${target}`);
    }
  }
});

/** Of two paths, the file or folder of each that lies directly in the deepest folder that they share. */
function siblingsOf(...paths) {
  const [a, b] = paths.map((path) => path.split("/")), depth = a.findIndex((name, i) => name !== b[i]);
  return [a, b].map((names) => names.slice(0, depth + 1).join("/"));
}

/** Of some imports `[file, target]`, those in a cycle among the files and folders that share a parent. */
function importsInCycles(imports) {
  const steps = imports.map((pair) => siblingsOf(...pair)), stepsFrom = Map.groupBy(steps, ([from]) => from);
  return imports.filter((_, i) => {
    const [from, to] = steps[i], reached = new Set([to]);
    for (const sibling of reached) for (const [, next] of stepsFrom.get(sibling) ?? []) reached.add(next);
    return reached.has(from);
  });
}

Deno.test("a cycle is found between files, and between folders whose files form none", () => {
  const files = [["a/x.ts", "a/y.ts"], ["a/y.ts", "a/z.ts"], ["a/z.ts", "a/x.ts"]];
  const folders = [["a/b/x.ts", "a/c/x.ts"], ["a/c/y.ts", "a/b/y.ts"]], oneWay = [["a/x.ts", "a/b/x.ts"]];
  assert.deepEqual(importsInCycles([...files, ...oneWay, ...folders]), [...files, ...folders]);
});

Deno.test("at every depth, imports run one way among the files and folders that share a parent, types included", () => {
  const imports = sources.flatMap((file) => importsOf(file).map(({ target }) => [file, target]))
    .filter(([, target]) => sources.includes(target));
  assert.ok(imports.length > sources.length);
  assert.deepEqual(importsInCycles(imports).map((pair) => pair.join(" imports ")), []);
});

Deno.test("no folder of code holds more than twenty files", () => {
  const files = ["src", "tasks", "tests"]
    .flatMap((top) => readdirSync(`${ROOT}${top}`, { recursive: true }).map((file) => `${top}/${file}`))
    .filter((file) => /\.(ts|py)$/.test(file));
  const crowded = [...Map.groupBy(files, posix.dirname)].filter(([, inside]) => inside.length > 20);
  assert.deepEqual(crowded.map(([folder, inside]) => `${folder} holds ${inside.length}`), []);
});

/** The files that an entry loads, following the lazy imports of those that `runsLazily` passes. */
function reachedFrom(entry, runsLazily, withTypes = false) {
  const reached = new Set([entry]);
  for (const file of reached) {
    for (const { target, isLazy, isType } of importsOf(file)) {
      const name = target.replace("../src/", "");
      if (sources.includes(name) && (withTypes || !isType) && (!isLazy || runsLazily(file))) reached.add(name);
    }
  }
  return [...reached];
}

const isGroundCode = (file) => /^(maps|zones|decomposition|viewer|missions\/repair)\/|\/read-mission\.ts$/.test(file);

Deno.test("serve evaluates no map reader, decomposition or viewer", () => {
  const fromSource = reachedFrom("cli/main.ts", (file) => layerOf(file) !== "cli" || file === "cli/commands/serve.ts");
  assert.ok(fromSource.includes("scheduling/scheduler.ts") && fromSource.includes("cli/commands/build.ts"));
  assert.deepEqual(fromSource.filter(isGroundCode), []);
});

Deno.test("the code that a bundled service parses has none of those either, and no other command", () => {
  const bundled = ["cli/bundle-main.ts", "cli/serve-main.ts"].flatMap((entry) => reachedFrom(entry, () => true));
  assert.ok(bundled.includes("scheduling/scheduler.ts"));
  assert.deepEqual(bundled.filter((file) => isGroundCode(file) || file === "cli/commands.ts"), []);
});

Deno.test("every source file is used", () => {
  const entries = ["cli/main.ts", "cli/bundle-main.ts", "cli/serve-main.ts", "viewer/page/main.ts", "../mod.ts"];
  const used = new Set(entries.flatMap((entry) => reachedFrom(entry, () => true, true)));
  assert.deepEqual(sources.filter((file) => !used.has(file)), []);
});
