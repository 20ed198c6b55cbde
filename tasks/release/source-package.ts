import { VERSION } from "../../src/support/version.ts";
import { ROOT } from "../program.ts";
import { type Entry, tarball } from "./tar.ts";

export const SOURCE_PACKAGE = `cellpath-${VERSION}.tar.gz`;

/** The project less its tests, and less whatever else may lie in a checkout. */
const CONTENTS = /^(mod\.ts|deno\.json|deno\.lock|tsconfig\.json|LICENSE|README\.md|src|tasks|deploy|docs|examples)$/;

/** An archive from which the program installs, the demo runs and `mod.ts` imports. */
export function packSource(): Promise<Uint8Array> {
  return tarball(namesIn("").filter((name) => CONTENTS.test(name)).flatMap(entriesAt));
}

function namesIn(folder: string): string[] {
  return [...Deno.readDirSync(ROOT + folder)].map(({ name }) => name).filter((name) => !/^(\.|__)/.test(name)).sort();
}

function entriesAt(path: string): Entry[] {
  if (Deno.statSync(ROOT + path).isDirectory) return namesIn(path).flatMap((name) => entriesAt(`${path}/${name}`));
  const bytes = Deno.readFileSync(ROOT + path);
  return [{ path: `cellpath-${VERSION}/${path}`, bytes, isExecutable: path.endsWith(".sh") }];
}
