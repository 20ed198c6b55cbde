// The web build, since it neither reads files nor hooks into the process.
import create from "npm:laz-perf@0.0.7/lib/web/laz-perf.js";

/** The package's own types need another that it does not depend on. */
export interface LazPerf {
  /** Replaced whenever the memory grows. */
  readonly HEAPU8: Uint8Array;
  _malloc(bytes: number): number;
  _free(address: number): void;
  readonly ChunkDecoder: new () => ChunkDecoder;
}

interface ChunkDecoder {
  readonly $$: { readonly ptr: number };
  open(pointFormat: number, recordLength: number, chunkAddress: number): void;
  getPoint(recordAddress: number): void;
  delete(): void;
}

/**
 * The address of the next byte that an open decoder would read. No method gives it, so this follows the pinned
 * version's objects: the decoder, its decompressor, and that one's private part, whose third word it is.
 */
export function nextAddress({ HEAPU8 }: LazPerf, decoder: ChunkDecoder): number {
  const wordAt = (address: number): number => new DataView(HEAPU8.buffer).getUint32(address, true);
  return wordAt(wordAt(wordAt(decoder.$$.ptr)) + 8);
}

/** Only in a checkout. */
export function wasmUrl(): URL {
  return new URL(import.meta.resolve("npm:laz-perf@0.0.7/lib/web/laz-perf.wasm"));
}

export function createLazPerf(wasmBinary: Uint8Array): Promise<LazPerf> {
  // It looks for a window once, before it returns, and has no other use for one.
  Reflect.set(globalThis, "window", globalThis);
  try {
    return (create as unknown as (settings: object) => Promise<LazPerf>)({ wasmBinary, printErr: () => {} });
  } finally {
    Reflect.deleteProperty(globalThis, "window");
  }
}
