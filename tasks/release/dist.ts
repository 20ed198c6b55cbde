// The folder that a release is made in.
import { createHash } from "node:crypto";
import { writeFileAtomically } from "../../src/support/files.ts";
import { ROOT } from "../program.ts";
import type { Entry } from "./tar.ts";

export const DIST = `${ROOT}dist`, BUNDLE = `${DIST}/cellpath.js`;

/** Beside the bundle: every command, and the files that some of them read. */
export const COMMANDS_FILE = "commands.mjs", GEOID_FILE = "geoid.mjs";
const ASSET_FILES: readonly string[] = ["laz-perf.wasm", "viewer.js", GEOID_FILE];

/** Beside the bundle: the code of each of the service's threads, and the source that it starts from. */
export const THREAD_FILES: Readonly<Record<string, string>> = {
  "serve.cjs": "src/cli/serve-main.ts",
  "gateway.cjs": "src/server/threads/gateway-thread.ts",
  "planner.cjs": "src/server/threads/planner-thread.ts",
};

/** The bundle's name in an executable, where no package.json may decide what kind of module it is. */
export const MAIN_FILE = "cellpath.mjs";

export const BUNDLE_FILES: readonly string[] = [MAIN_FILE, COMMANDS_FILE, ...Object.keys(THREAD_FILES), ...ASSET_FILES];

/** The bundle's files, as an executable holds them. */
export function readBundle(): Entry[] {
  return BUNDLE_FILES.map((path) => ({
    path,
    bytes: Deno.readFileSync(path === MAIN_FILE ? BUNDLE : `${DIST}/${path}`),
  }));
}

export async function publish(name: string, bytes: Uint8Array, mode: number = 0o644): Promise<void> {
  await writeFileAtomically(`${DIST}/${name}`, bytes);
  await Deno.chmod(`${DIST}/${name}`, mode);
  console.log(`Wrote dist/${name}`);
}

/** Lists every release file in the folder, as `sha256sum -c` reads it. The bare bundle is no release file. */
export async function publishSums(): Promise<void> {
  const names = [...Deno.readDirSync(DIST)].map(({ name }) => name)
    .filter((name) => /^(cellpath-|NOTICES)/.test(name) && !name.endsWith(".tmp")).sort();
  const sumOf = (name: string): string =>
    createHash("sha256").update(Deno.readFileSync(`${DIST}/${name}`)).digest("hex");
  await publish("SHA256SUMS", new TextEncoder().encode(names.map((name) => `${sumOf(name)}  ${name}\n`).join("")));
}
