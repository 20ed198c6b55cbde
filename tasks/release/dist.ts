// The folder that a release is made in.
import { createHash } from "node:crypto";
import { splitCargo } from "../../src/cli/cargo.ts";
import { writeFileAtomically } from "../../src/support/files.ts";
import { ROOT } from "../program.ts";

export const DIST = `${ROOT}dist`, BUNDLE = `${DIST}/cellpath.js`;

/** The bundle's code, and apart from it the cargo that only other commands than `serve` read. */
export async function splitBundle(): Promise<{ code: Uint8Array; cargo: Uint8Array }> {
  const { code, cargo } = splitCargo(await Deno.readTextFile(BUNDLE)), encoder = new TextEncoder();
  return { code: encoder.encode(code), cargo: encoder.encode(cargo) };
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
