// The web build, since it neither reads files nor hooks into the process.
import create from "npm:laz-perf@0.0.7/lib/web/laz-perf.js";

/** The package's own types need another that it does not depend on. */
export interface LazPerf {
  /** Replaced whenever the memory grows. */
  readonly HEAPU8: Uint8Array;
  _malloc(bytes: number): number;
  _free(address: number): void;
  readonly ChunkDecoder: new () => {
    open(pointFormat: number, recordLength: number, chunkAddress: number): void;
    getPoint(recordAddress: number): void;
    delete(): void;
  };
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
