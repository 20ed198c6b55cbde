import { Hono } from "../../deps/hono.ts";
import { guardAccess } from "../../server/http/access.ts";
import { replyWithFailure } from "../../server/http/replies.ts";
import type { Address } from "../../server/settings.ts";
import { CellpathError, quote, toFailure } from "../../support/errors.ts";
import type { Forwarder } from "./forwarder.ts";
import { ICON, pageMarkup } from "./markup.ts";
import { INSTANCE_HEADER } from "../instance-header.ts";
import { STYLE } from "./style.ts";

export interface PageFiles {
  readonly script: Uint8Array<ArrayBuffer>;
  /** Gives the file that the service has loaded. */
  readonly graph: () => Promise<Uint8Array<ArrayBuffer>>;
  readonly graphName: string;
  /** The address of a service that someone else started. A vehicle may depend on it, so the viewer changes nothing there. */
  readonly attachedTo?: string;
}

/** Besides GET, the requests that change nothing in a service. */
const QUERIES = ["/v1/plan", "/v1/trajectory", "/v1/validate", "/v1/mission", "/v1/samples"];

const HEADERS = {
  "content-security-policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; " +
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  "x-content-type-options": "nosniff",
  "cross-origin-resource-policy": "same-origin",
  // The next viewer on this port may show another map.
  "cache-control": "no-store",
};

/** The viewer's routes: the page's files, and the service's public routes. */
export function createRoutes(address: Address, page: PageFiles, forwarder: Forwarder): Hono {
  const { script, graph, graphName, attachedTo } = page;
  const app = new Hono(), instance = crypto.randomUUID();
  app.use(async (context, next) => {
    await next();
    for (const [name, value] of Object.entries({ ...HEADERS, [INSTANCE_HEADER]: instance })) {
      context.res.headers.set(name, value);
    }
  });
  app.use(guardAccess(address, undefined));

  const files: [path: string, type: string, body: BodyInit][] = [
    ["/", "text/html; charset=utf-8", pageMarkup(graphName, attachedTo)],
    ["/viewer.js", "text/javascript; charset=utf-8", script],
    ["/viewer.css", "text/css; charset=utf-8", STYLE],
    ["/icon.svg", "image/svg+xml", ICON],
  ];
  for (const [path, type, body] of files) {
    app.get(path, () => new Response(body, { headers: { "content-type": type } }));
  }
  app.get(
    "/map.cellgraph",
    async () => new Response(await graph(), { headers: { "content-type": "application/octet-stream" } }),
  );
  app.all("/v1/*", (context) => {
    const { method, path } = context.req;
    if (attachedTo && method !== "GET" && !(method === "POST" && QUERIES.includes(path))) {
      throw new CellpathError(
        "forbidden",
        "The viewer changes nothing in a running service. Send that to the service.",
      );
    }
    if ((context.req.header(INSTANCE_HEADER) ?? instance) === instance) return forwarder.forward(context.req.raw);
    throw new CellpathError(
      "forbidden",
      "The viewer was started again, so this page's map and keep-outs may be out of date. Reload the page.",
    );
  });

  app.notFound((context) =>
    replyWithFailure(context, {
      code: "not_found",
      message: `There is no ${quote(context.req.path)}. The page is at /.`,
    })
  );
  app.onError((error, context) => replyWithFailure(context, toFailure(error)));
  return app;
}
