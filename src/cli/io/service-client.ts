import { MAX_BODY_BYTES } from "../../server/limits.ts";
import { connectTo } from "../../server/connect.ts";
import { CellpathError, type Failure, fromFailure, quote } from "../../support/errors.ts";
import { encodeMessagePack } from "../../support/messagepack.ts";

/** A reply this late means that the service hangs. */
const PATIENCE_MS = 120_000;

/** Calls a service that someone else started, at the address that it listens on. */
export class ServiceClient implements Disposable {
  readonly #address: string;
  readonly #origin: string;
  readonly #token: string | undefined;
  readonly #http: Deno.HttpClient;

  constructor(listen: string, token: string | undefined) {
    ({ origin: this.#origin, client: this.#http } = connectTo(listen));
    this.#address = quote(listen, Infinity);
    this.#token = token;
  }

  /** @throws CellpathError with the service's own code, or `busy` if it gives no answer. */
  async call<Reply>(method: "GET" | "PATCH", path: string, request?: unknown): Promise<Reply> {
    // Coordinates take half the room that they would in JSON.
    const body = request === undefined ? undefined : encodeMessagePack(request);
    if (body && body.length > MAX_BODY_BYTES) {
      throw new CellpathError("too_large", `The request is over ${MAX_BODY_BYTES} bytes. Send less.`);
    }
    const headers = {
      accept: "application/json",
      ...body && { "content-type": "application/msgpack" },
      ...this.#token && { authorization: `Bearer ${this.#token}` },
    };
    let reply: Reply & { error?: Failure };
    try {
      const signal = AbortSignal.timeout(PATIENCE_MS), client = this.#http;
      const response = await fetch(this.#origin + path, { method, headers, body, signal, client, redirect: "error" });
      reply = await response.json();
      if (response.ok !== !reply.error?.code) throw new Error("not the service's reply");
    } catch {
      const state = body ? " It may or may not have made the change." : "";
      throw new CellpathError(
        "busy",
        `No cellpath service answered at ${this.#address}.${state} Check that it runs, and give its address with --service.`,
      );
    }
    if (reply.error?.code === "unauthorized") {
      throw new CellpathError("unauthorized", "The token is missing or wrong. Set CELLPATH_TOKEN to the service's.");
    }
    if (reply.error) throw fromFailure(reply.error);
    return reply;
  }

  [Symbol.dispose](): void {
    this.#http.close();
  }
}
