import { MAX_HELD_SCAN_BYTES, MAX_SCAN_BYTES } from "../limits.ts";
import { declaredLength } from "./request-body.ts";

export type Handler = (request: Request) => Response | Promise<Response>;

type ServeSocket = (
  socket: Deno.Conn,
  closing: AbortSignal,
  handler: (request: Request, info: Deno.ServeHandlerInfo) => Promise<Response>,
  onError: () => Response,
  onListen: () => void,
) => Deno.HttpServer;

/**
 * `Deno.serve` for one socket. The public function can neither count nor close connections, and ends when descriptors
 * run out. This one is internal to Deno, so another version may lack it. See docs/internals/service.md.
 */
function findServeSocket(): ServeSocket | undefined {
  // deno-lint-ignore no-explicit-any
  return (Deno as any)[(Deno as any).internal]?.serveHttpOnConnection;
}

/** A function with another number of parameters is not the one that `ServeSocket` describes. */
export function canServeSockets(): boolean {
  return findServeSocket()?.length === 5;
}

/** A connection that was in use this recently is not closed for another, since its request may be on the way. */
const GRACE_MS = 20;

/** A new connection counts as in use for this long, since a client that opens many may be slow to send on each. */
const FIRST_REQUEST_MS = 250;

/** An HTTP/1 socket keeps a buffer as large as its largest body, so only a few stay open after one over this size. */
const LARGE_BODY_BYTES = 8192, MAX_LARGE_BUFFERS = 8;

/** A connection that has carried no scan for this long may be closed for another sender. */
const IDLE_SENDER_MS = 1000;

/** One client's socket. With HTTP/2 it may have several requests at once. */
interface Connection {
  readonly server: Deno.HttpServer;
  readonly closing: AbortController;
  /** Requests whose replies have not begun. */
  unanswered: number;
  /** The ends of the replies that have not ended. */
  readonly unfinished: Set<Promise<void>>;
  lastUsed: number;
  hasLargeBuffer: boolean;
  /** The longest scan that it has carried. */
  scanBytes: number;
}

function isScan(request: Request): boolean {
  return request.method === "POST" && request.url.includes("/v1/scans?");
}

/** Serves HTTP on a bounded number of sockets. */
export class Connections {
  readonly #open = new Set<Connection>();
  readonly #handler: Handler;
  readonly #most: number;

  constructor(handler: Handler, most: number) {
    this.#handler = handler;
    this.#most = most;
  }

  /** Serves a socket, and resolves once there is room for the next. */
  async add(socket: Deno.Conn): Promise<void> {
    const closing = new AbortController();
    const server = findServeSocket()!(
      socket,
      closing.signal,
      (request, info) => this.#answer(connection, request, info),
      () => new Response(null, { status: 500 }),
      () => {},
    );
    const connection: Connection = {
      server,
      closing,
      unanswered: 0,
      unfinished: new Set(),
      lastUsed: performance.now() + FIRST_REQUEST_MS,
      hasLargeBuffer: false,
      scanBytes: 0,
    };
    const forget = (): boolean => this.#open.delete(connection);
    this.#open.add(connection);
    server.finished.then(forget, forget);
    while (this.#open.size > this.#most) await this.makeRoom();
  }

  /** Closes the connection that has been idle longest, or else the oldest unread reply. With neither, it pauses. */
  async makeRoom(): Promise<void> {
    const oldest = this.#oldest(({ unfinished }) => unfinished.size === 0) ??
      this.#oldest(({ unanswered }) => unanswered === 0);
    if (oldest && performance.now() - oldest.lastUsed >= GRACE_MS) {
      this.#open.delete(oldest);
      oldest.closing.abort();
    } else await new Promise((resolve) => setTimeout(resolve, GRACE_MS / 4));
  }

  /** Closes the idle connections, and waits for the requests on the others. */
  async close(): Promise<void> {
    await Promise.all([...this.#open].map(async ({ server, unfinished }) => {
      // Deno's own shutdown waits for a request on HTTP/1, but cuts off those on HTTP/2.
      await Promise.allSettled(unfinished);
      await server.shutdown();
    }));
  }

  async #answer(connection: Connection, request: Request, { completed }: Deno.ServeHandlerInfo): Promise<Response> {
    const staysOpen = isScan(request)
      ? this.#mayKeepScanBuffer(connection, request)
      : this.#mayKeepBuffer(connection, request.headers);
    const finish = (): void => {
      connection.unfinished.delete(completed);
      connection.lastUsed = performance.now();
      if (!staysOpen) connection.server.shutdown();
    };
    connection.unanswered++;
    connection.unfinished.add(completed);
    completed.then(finish, finish);
    try {
      const response = await this.#handler(request);
      if (!staysOpen) response.headers.set("connection", "close");
      return response;
    } finally {
      connection.unanswered--;
      connection.lastUsed = performance.now();
    }
  }

  #mayKeepBuffer(connection: Connection, headers: Headers): boolean {
    const isLarge = headers.has("transfer-encoding") || Number(headers.get("content-length")) > LARGE_BODY_BYTES;
    // HTTP/2 names its host outside the headers. Closing such a connection would cut off its other requests.
    if (!isLarge || !headers.has("host") || connection.hasLargeBuffer) return true;
    connection.hasLargeBuffer = [...this.#open].filter((other) => other.hasLargeBuffer).length < MAX_LARGE_BUFFERS;
    return connection.hasLargeBuffer;
  }

  /** Scans have room of their own. A sender takes it from idle ones, so those that were left open cannot shut it out. */
  #mayKeepScanBuffer(connection: Connection, request: Request): boolean {
    const bytes = declaredLength(request) ?? MAX_SCAN_BYTES;
    if (bytes <= connection.scanBytes || !request.headers.has("host")) return true;
    if (bytes > MAX_SCAN_BYTES) return false;
    connection.scanBytes = 0;
    while ([...this.#open].reduce((sum, other) => sum + other.scanBytes, bytes) > MAX_HELD_SCAN_BYTES) {
      const idle = this.#oldest(({ scanBytes, unfinished }) => scanBytes > 0 && unfinished.size === 0);
      if (!idle || performance.now() - idle.lastUsed < IDLE_SENDER_MS) return false;
      this.#open.delete(idle);
      idle.closing.abort();
    }
    connection.scanBytes = bytes;
    return true;
  }

  #oldest(isEligible: (connection: Connection) => boolean): Connection | undefined {
    let oldest: Connection | undefined;
    for (const one of this.#open) if (isEligible(one) && one.lastUsed < (oldest?.lastUsed ?? Infinity)) oldest = one;
    return oldest;
  }
}
