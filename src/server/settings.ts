import * as v from "../deps/valibot.ts";
import { CellpathError, quote } from "../support/errors.ts";
import { fields, numberFrom, validate } from "../support/validate.ts";
import { DEFAULT_LISTEN, DEFAULT_MEMORY_MB } from "./defaults.ts";

export interface ServeOptions {
  /** `HOST:PORT` or `unix:PATH`. Port 0 takes any free one. The default is `127.0.0.1:8737`. */
  readonly listen?: string;
  /** The most resident memory that the service may take. The default is 128. */
  readonly memoryMb?: number;
  /** Planning pauses while the whole process uses more than this share of one core. By default it never does. */
  readonly cpu?: number;
  /** The bearer token that every request must carry. Any address but loopback needs one. */
  readonly token?: string;
  /** A file that keeps the live obstacles through a restart. By default they are in memory only. */
  readonly state?: string;
  /** Whether to write a JSON line per request to standard error. The default is true. */
  readonly log?: boolean;
}

export type Address = { readonly path: string } | { readonly hostname: string; readonly port: number };

export interface Settings {
  readonly address: Address;
  readonly memoryMb: number;
  readonly cpu: number | undefined;
  readonly token: string | undefined;
  readonly log: boolean;
  readonly state: string | undefined;
}

const TOKEN = "16 to 512 letters, digits or -._~+/= (make one with `openssl rand -hex 16`)";

export const MemoryMb = numberFrom(1, 1e6, "megabytes");

const Options = fields({
  listen: v.optional(v.string("HOST:PORT or unix:PATH"), DEFAULT_LISTEN),
  memoryMb: v.optional(MemoryMb, DEFAULT_MEMORY_MB),
  cpu: v.optional(numberFrom(0.01, 1, "cores")),
  token: v.optional(v.pipe(v.string(TOKEN), v.regex(/^[\w.~+/=-]{16,512}$/, TOKEN))),
  state: v.optional(v.pipe(v.string("a file's path"), v.nonEmpty("a file's path"))),
  log: v.optional(v.boolean("true or false"), true),
});

/** @throws CellpathError `invalid_request`. */
export function readSettings(options: ServeOptions): Settings {
  const { listen, memoryMb, cpu, token, log, state } = validate(Options, options, "the options");
  const address = parseAddress(listen);
  if ("hostname" in address && !isLoopback(address.hostname) && token === undefined) {
    throw new CellpathError(
      "invalid_request",
      `Other machines can reach ${quote(listen)}, so it needs a bearer token. ` +
        "Set CELLPATH_TOKEN, or listen on 127.0.0.1.",
    );
  }
  return { address, memoryMb, cpu, token, log, state };
}

/** Takes a host as a URL spells it. A near miss such as 127.0.0.256 is a name, and could lead anywhere. */
export function isLoopback(hostname: string): boolean {
  return /^(localhost|127(\.(25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)){3}|\[::1\])$/i.test(hostname);
}

export function parseAddress(listen: string): Address {
  if (/^unix:./.test(listen)) return { path: listen.slice("unix:".length) };
  const [, hostname, port] = /^([\w.-]+|\[[\da-f:.]+\]):(\d{1,5})$/i.exec(listen) ?? [];
  if (hostname && Number(port) <= 0xffff) return { hostname, port: Number(port) };
  throw new CellpathError(
    "invalid_request",
    `${quote(listen)} is no address to listen on. Give HOST:PORT, such as ${DEFAULT_LISTEN}, or unix:PATH.`,
  );
}
