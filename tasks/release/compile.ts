// Compiles the bundle with `deno compile`. With --dry-run, stock Deno stands in for the runtime and nothing is kept.
import { BUNDLE_FILES, DIST, MAIN_FILE, publish, publishSums, readBundle } from "./dist.ts";
import { licenceNotices } from "./notices.ts";
import { COMPILED_FLAGS } from "./runtime-flags.ts";
import { canRun, smokeTest } from "./smoke-test.ts";
import { output, runTask } from "../task.ts";

const MACHINES = ["x86_64", "aarch64"];

await runTask(async () => {
  const isDryRun = Deno.args.join(" ") === "--dry-run";
  if (Deno.args.length > 0 && !isDryRun) throw new Error("`deno task compile` takes only --dry-run.");
  const staging = await Deno.makeTempDir({ dir: DIST, prefix: ".compile-" });
  try {
    for (const { path, bytes } of readBundle()) await Deno.writeFile(`${staging}/${path}`, bytes);
    await (isDryRun ? rehearse(staging) : release(staging));
  } finally {
    await Deno.remove(staging, { recursive: true });
  }
});

async function rehearse(staging: string): Promise<void> {
  for (const machine of MACHINES) await compile(machine, staging, { DENORT_BIN: Deno.execPath() });
  await smokeTest([Deno.execPath(), "run", ...COMPILED_FLAGS, `${staging}/${MAIN_FILE}`]);
  console.log(
    "Dry run: `deno compile` accepts the bundle for both targets, and the bundle works under the same flags.",
  );
  console.log("No compiled program was run or kept.");
}

/** Publishes nothing unless every binary that can be tried here works. */
async function release(staging: string): Promise<void> {
  for (const machine of MACHINES) await vouchFor(machine, await compile(machine, staging));
  await publish("NOTICES.txt", await licenceNotices());
  for (const machine of MACHINES) {
    await publish(nameFor(machine), await Deno.readFile(`${staging}/${nameFor(machine)}`), 0o755);
    console.log(
      canRun(machine) ? "  It built a graph, served it and planned." : "  Not run: this machine cannot run it.",
    );
  }
  await publishSums();
}

function nameFor(machine: string): string {
  return `cellpath-${machine}-unknown-linux-gnu`;
}

/** The workers start on the main file, so they need no entry of their own. */
async function compile(machine: string, folder: string, env?: Record<string, string>): Promise<string> {
  const path = `${folder}/${nameFor(machine)}`, target = `--target=${machine}-unknown-linux-gnu`;
  const files = [
    ...BUNDLE_FILES.filter((name) => name !== MAIN_FILE).map((name) => `--include=${folder}/${name}`),
    `${folder}/${MAIN_FILE}`,
  ];
  try {
    await output(Deno.execPath(), ["compile", "--no-check", ...COMPILED_FLAGS, target, "-o", path, ...files], env);
    return path;
  } catch (error) {
    if (!/download/i.test((error as Error).message)) throw error;
    throw new Error(
      "`deno compile` cannot download its runtime, denort, from Deno's site. " +
        `Run \`deno task pack\`, which needs only npm.\n\n${(error as Error).message}`,
    );
  }
}

/** Given stock Deno as its runtime, `deno compile` succeeds, and the result starts as plain Deno. */
async function vouchFor(machine: string, path: string): Promise<void> {
  const refuse = (reason: string): never => {
    throw new Error(`${nameFor(machine)} was discarded: ${reason}. Unset any DENORT_BIN, or run \`deno task pack\`.`);
  };
  if (canRun(machine)) await smokeTest([path]).catch((error) => refuse(error.message));
  else if (Deno.env.has("DENORT_BIN")) refuse("its runtime is not Deno's download, and this machine cannot try it");
}
