import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { ROOT } from "../../tasks/program.ts";

const LAYERS = "deps support geometry grid maps graph decomposition socp planning missions server viewer cli".split(
  " ",
);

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
      if (target.startsWith("node:") || target === "../deno.json") continue;
      const isAllowed = sources.includes(target)
        ? LAYERS.indexOf(layerOf(target)) <= LAYERS.indexOf(layerOf(file))
        : layerOf(file) === "deps";
      assert.ok(isAllowed, `${file} imports ${target}`);
    }
  }
});

Deno.test("serve evaluates no map reader and no decomposition", () => {
  const evaluated = new Set(["cli/main.ts"]);
  for (const file of evaluated) {
    const isOtherCommand = layerOf(file) === "cli" && !["cli/main.ts", "cli/serve.ts"].includes(file);
    for (const { target, isLazy, isType } of importsOf(file)) {
      if (sources.includes(target) && !isType && !(isLazy && isOtherCommand)) evaluated.add(target);
    }
  }
  assert.ok(evaluated.has("planning/scheduler.ts") && evaluated.has("cli/build.ts"));
  assert.deepEqual([...evaluated].filter((file) => ["maps", "decomposition"].includes(layerOf(file))), []);
});
