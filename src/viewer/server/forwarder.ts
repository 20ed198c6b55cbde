import { connectTo } from "../../server/connect.ts";
import { CellpathError, PARTS_HEADER } from "../../support/errors.ts";

const REQUEST_HEADERS = ["accept", "content-type", "content-length", PARTS_HEADER];

/** Hop-by-hop headers, which are not forwarded. */
const CONNECTION_HEADERS = ["connection", "keep-alive", "transfer-encoding"];

/** Passes requests to the service, with its token. Bodies stream both ways, and a client that leaves cancels its work. */
export class Forwarder {
  readonly #url: string;
  readonly #token: string | undefined;
  readonly #client: Deno.HttpClient;
  readonly #closed = new AbortController();

  /** @throws CellpathError `invalid_request` for what is no address. */
  constructor(address: string, token: string | undefined) {
    ({ origin: this.#url, client: this.#client } = connectTo(address));
    this.#token = token;
  }

  /** @throws CellpathError `busy` if the service does not answer. */
  async forward(request: Request): Promise<Response> {
    const { pathname, search } = new URL(request.url), { method, body, signal } = request;
    const headers = new Headers([...request.headers].filter(([name]) => REQUEST_HEADERS.includes(name)));
    if (this.#token) headers.set("authorization", `Bearer ${this.#token}`);
    // Deno aborts a request's signal once it has a response too. From then on, it cancels the body instead.
    const upstream = new AbortController(), cancel = (): void => upstream.abort();
    signal.addEventListener("abort", cancel);
    try {
      const init = {
        method,
        headers,
        body,
        signal: AbortSignal.any([upstream.signal, this.#closed.signal]),
        client: this.#client,
        redirect: "error" as const,
      };
      const reply = await fetch(this.#url + pathname + search, init);
      const kept = [...reply.headers].filter(([name]) => !CONNECTION_HEADERS.includes(name));
      return new Response(reply.body, { status: reply.status, headers: kept });
    } catch {
      throw new CellpathError(
        "busy",
        "The planner did not answer. Check that it runs, or start `cellpath view` again.",
      );
    } finally {
      signal.removeEventListener("abort", cancel);
    }
  }

  /** Ends the requests under way too. */
  close(): void {
    this.#closed.abort();
    this.#client.close();
  }
}
