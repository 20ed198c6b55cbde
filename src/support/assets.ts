import process from "node:process";
import { pathToFileURL } from "node:url";
import { CellpathError } from "./errors.ts";

/** A file that the program reads rather than imports: a WebAssembly module, a page's script. */
export interface Asset {
  readonly name: string;
  /** Reads or builds the asset in a checkout. `deno task bundle` writes the result beside the bundle. */
  make(): Promise<Uint8Array<ArrayBuffer>>;
}

/** Only a bundled module has no address of its own. */
export function loadAsset(asset: Asset): Promise<Uint8Array<ArrayBuffer>> {
  return import.meta.url ? asset.make() : loadBesideBundle(asset.name, Deno.readFile);
}

/** Loads another of the bundle's files. The bundle may have been started through a link. */
export async function loadBesideBundle<Loaded>(
  name: string,
  load: (url: URL) => Loaded | Promise<Loaded>,
): Promise<Loaded> {
  try {
    // A worker has no main module, and finds its own file among its arguments.
    const first = Deno.mainModule ? new URL(Deno.mainModule) : process.argv[1];
    return await load(new URL(name, pathToFileURL(Deno.realPathSync(first))));
  } catch (error) {
    const remedy = `Copy it again, with ${name} beside it. ${(error as Error).message.split("\n")[0]}`;
    throw new CellpathError("file_error", `This copy of cellpath is incomplete or unreadable. ${remedy}`);
  }
}
