/** Files that are no part of the program's code: a WebAssembly module, a page's script. */
export type Assets = Readonly<Record<string, Uint8Array<ArrayBuffer>>>;

/** Where the bundle's loader leaves the assets for the program that it starts. */
export const EMBEDDED_ASSETS: unique symbol = Symbol.for("cellpath.assets");

export interface Asset {
  readonly name: string;
  /** Reads or builds the asset in a checkout. `deno task bundle` embeds what this gives. */
  make(): Promise<Uint8Array<ArrayBuffer>>;
}

/** The asset as the bundle holds it, or else made now. */
export async function loadAsset(asset: Asset): Promise<Uint8Array<ArrayBuffer>> {
  return (globalThis as { [EMBEDDED_ASSETS]?: Assets })[EMBEDDED_ASSETS]?.[asset.name] ?? await asset.make();
}
