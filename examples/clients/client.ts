// A client for the HTTP API. It needs only `fetch`, so copy it into any project.

export type Point = [number, number, number];

export interface Path {
  waypoints: Point[];
  length: number;
  /** The revision of the live obstacles that the path is clear of. */
  revision: number;
  /** Only on a final reply. */
  stop?: string;
}

export type Verdict = { valid: true } | { valid: false; segment: number; point: Point };

/** `start`, `goal`, and any other field of docs/planning.md. */
export type PlanRequest = { start: Point; goal: Point } & Record<string, unknown>;

/** A refusal by the service. Its `code` is stable, and its message is for people. */
export class ServiceError extends Error {
  readonly code: string;

  constructor({ code, message }: { code: string; message: string }) {
    super(message);
    this.code = code;
  }
}

export class Client {
  readonly #url: string;
  readonly #headers: Record<string, string>;

  constructor(url: string, token?: string) {
    this.#url = url;
    this.#headers = { "content-type": "application/json", ...token ? { authorization: `Bearer ${token}` } : {} };
  }

  async plan(request: PlanRequest): Promise<Path> {
    return await (await this.#call("POST", "/v1/plan", request)).json();
  }

  /** The first safe path at once, and then each better one. Leaving the loop cancels the work. */
  async *stream(request: PlanRequest): AsyncGenerator<Path> {
    const reply = await this.#call("POST", "/v1/plan", request, "application/x-ndjson");
    let rest = "";
    for await (const text of reply.body!.pipeThrough(new TextDecoderStream())) {
      const lines = (rest + text).split("\n");
      rest = lines.pop()!;
      for (const line of lines.map((line) => JSON.parse(line))) {
        if (line.error) throw new ServiceError(line.error);
        yield line;
      }
    }
  }

  async validate(waypoints: Point[]): Promise<Verdict> {
    return await (await this.#call("POST", "/v1/validate", { waypoints })).json();
  }

  async putObstacle(id: string, obstacle: object): Promise<{ revision: number }> {
    return await (await this.#call("PUT", `/v1/obstacles/${encodeURIComponent(id)}`, obstacle)).json();
  }

  async removeObstacle(id: string): Promise<{ revision: number }> {
    return await (await this.#call("DELETE", `/v1/obstacles/${encodeURIComponent(id)}`)).json();
  }

  async #call(method: string, route: string, body?: object, accept = "application/json"): Promise<Response> {
    const headers = { ...this.#headers, accept };
    const reply = await fetch(new URL(route, this.#url), { method, headers, body: JSON.stringify(body) });
    if (!reply.ok) throw new ServiceError((await reply.json()).error);
    return reply;
  }
}
