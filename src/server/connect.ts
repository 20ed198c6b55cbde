import { catching, CellpathError, quote } from "../support/errors.ts";
import { parseAddress } from "./settings.ts";

/**
 * What `fetch` needs to call a service at the address that it listens on. The caller closes the client.
 *
 * @throws CellpathError `invalid_request`.
 */
export function connectTo(listen: string): { origin: string; client: Deno.HttpClient } {
  const address = catching(() => parseAddress(listen.replace(/^http:\/\/(.*?)\/?$/, "$1")), () => {
    throw new CellpathError(
      "invalid_request",
      `${quote(listen)} is no service's address. Give HOST:PORT or unix:PATH.`,
    );
  });
  // A direct connection, so that the token never goes through HTTP_PROXY.
  const client = Deno.createHttpClient({
    proxy: "path" in address
      ? { transport: "unix", path: address.path }
      : { transport: "tcp", hostname: address.hostname.replace(/^\[|\]$/g, ""), port: address.port },
  });
  return { origin: "path" in address ? "http://localhost" : `http://${address.hostname}:${address.port}`, client };
}
