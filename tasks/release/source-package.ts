import manifest from "../../package.json" with { type: "json" };
import { VERSION } from "../../src/support/version.ts";
import { ROOT } from "../program.ts";
import { MAIN_FILE, readBundle } from "./dist.ts";
import { type Entry, tarball } from "./tar.ts";

export const SOURCE_PACKAGE = `cellpath-${VERSION}.tar.gz`;

/** What npm installs from git. Whatever else may lie in a checkout stays out. */
const CONTENTS = ["package.json", "README.md", "LICENSE", ...manifest.files];

/** What tools leave behind. */
const LITTER = /^(\.|__pycache__$|build$)|\.egg-info$/;

/** An archive that npm installs, and in which every task runs and `mod.ts` imports. */
export function packSource(): Promise<Uint8Array> {
  const bundle = readBundle().map(({ path }) => `dist/${path === MAIN_FILE ? "cellpath.js" : path}`);
  return tarball([...CONTENTS, ...bundle].sort().flatMap(entriesAt));
}

function entriesAt(path: string): Entry[] {
  if (Deno.statSync(ROOT + path).isDirectory) {
    const names = [...Deno.readDirSync(ROOT + path)].map(({ name }) => name).filter((name) => !LITTER.test(name));
    return names.sort().flatMap((name) => entriesAt(`${path}/${name}`));
  }
  const bytes = Deno.readFileSync(ROOT + path);
  return [{ path: `cellpath-${VERSION}/${path}`, bytes, isExecutable: /^bin\/|\.sh$/.test(path) }];
}
