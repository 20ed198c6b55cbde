import { MAX_BODY_BYTES } from "../../server/limits.ts";
import { parseAddress } from "../../server/settings.ts";
import { catching, CellpathError, type Failure, fromFailure, quote } from "../../support/errors.ts";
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
    const address = catching(() => parseAddress(listen.replace(/^http:\/\/(.*?)\/?$/, "$1")), () => {
      throw new CellpathError(
        "invalid_request",
        `${quote(listen)} is no service's address. Give HOST:PORT or unix:PATH.`,
      );
    });
    this.#address = quote(listen, Infinity);
    this.#origin = "path" in address ? "http://localhost" : `http://${address.hostname}:${address.port}`;
    this.#token = token;
    // A direct connection, so that the token never goes through HTTP_PROXY.
    this.#http = Deno.createHttpClient({
      proxy: "path" in address
        ? { transport: "unix", path: address.path }
        : { transport: "tcp", hostname: address.hostname.replace(/^\[|\]$/g, ""), port: address.port },
    });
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
