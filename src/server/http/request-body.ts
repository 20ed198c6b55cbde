import { CellpathError, quote } from "../../support/errors.ts";
import { decodeMessagePack } from "../../support/messagepack.ts";
import { MAX_BODY_BYTES, MAX_BODY_DEPTH, MAX_BODY_MS, MAX_BODY_VALUES } from "../limits.ts";

export const MESSAGEPACK_TYPES = ["application/msgpack", "application/x-msgpack", "application/vnd.msgpack"];

/** What `curl -d` and `fetch` call a JSON body when nobody tells them. */
const JSON_TYPES = ["application/json", "application/x-www-form-urlencoded", "text/plain", ""];

export interface BodyLimits {
  readonly bytes: number;
  readonly values: number;
  /** Called, perhaps many times, for a body over the ordinary length. It may throw. */
  readonly onLarge?: (length: number) => void;
}

type LengthLimits = Omit<BodyLimits, "values">;

const ORDINARY: BodyLimits = { bytes: MAX_BODY_BYTES, values: MAX_BODY_VALUES };

const utf8 = new TextDecoder("utf-8", { fatal: true });

/** @throws CellpathError `unsupported_media_type`, `too_large` or `invalid_request`. */
export async function readBody(request: Request, limits = ORDINARY): Promise<unknown> {
  const type = mediaTypeOf(request);
  if (JSON_TYPES.includes(type)) return decodeJson(await readBytes(request, limits), limits.values);
  if (MESSAGEPACK_TYPES.includes(type)) return decodePacked(await readBytes(request, limits), limits.values);
  throw new CellpathError(
    "unsupported_media_type",
    `The content type ${quote(type)} is not read. Send application/json or application/msgpack.`,
  );
}

export function mediaTypeOf({ headers }: Request): string {
  return (headers.get("content-type") ?? "").split(";")[0].trim().toLowerCase();
}

export function declaredLength({ headers }: Request): number | null {
  return headers.has("transfer-encoding") || !headers.has("content-length")
    ? null
    : Number(headers.get("content-length"));
}

export function decodeJson(bytes: Uint8Array, mostValues = MAX_BODY_VALUES): unknown {
  checkJsonLimits(bytes, mostValues);
  try {
    return JSON.parse(utf8.decode(bytes));
  } catch (error) {
    const cause = bytes.length === 0 ? "it is empty" : quote((error as Error).message, 120);
    throw new CellpathError("invalid_request", `The body is not JSON: ${cause}. Send one JSON object in UTF-8.`);
  }
}

export function decodePacked(bytes: Uint8Array, mostValues = MAX_BODY_VALUES): unknown {
  const decoded = decodeMessagePack(bytes, { depth: MAX_BODY_DEPTH, values: mostValues });
  if (!decoded.fault) return decoded.value;
  if (decoded.fault === "too deep") throw tooDeep();
  if (decoded.fault === "too many values") throw tooManyValues(mostValues);
  throw new CellpathError(
    "invalid_request",
    `The body is not plain MessagePack (${decoded.fault}). Send one map, with no extension types.`,
  );
}

/** Before parsing, which would build whatever it is given. */
function checkJsonLimits(bytes: Uint8Array, mostValues: number): void {
  for (let at = 0, depth = 0, values = 1, inString = false; at < bytes.length; at++) {
    const byte = String.fromCharCode(bytes[at]);
    if (byte === '"') inString = !inString;
    else if (inString) at += byte === "\\" ? 1 : 0;
    else if (byte === "]" || byte === "}") depth--;
    else if (byte === "[" || byte === "{") depth++, values++;
    else if (byte === "," || byte === ":") values++;
    if (depth > MAX_BODY_DEPTH) throw tooDeep();
    if (values > mostValues) throw tooManyValues(mostValues);
  }
}

/** @throws CellpathError `too_large` or `invalid_request`. */
export function readBytes(request: Request, limits: LengthLimits): Promise<Uint8Array> {
  const declared = declaredLength(request);
  checkLength(declared ?? 0, limits);
  return new Promise((resolve, reject) => {
    const refuse = (how: string): void =>
      reject(new CellpathError("invalid_request", `The body ${how}. Send it whole.`));
    const timer = setTimeout(() => refuse(`did not arrive within ${MAX_BODY_MS} ms`), MAX_BODY_MS);
    (declared === null ? readCounting(request, limits) : request.bytes())
      .then(resolve, (error) => error instanceof CellpathError ? reject(error) : refuse("was cut off"))
      .finally(() => clearTimeout(timer));
  });
}

/** For a body of no declared length. One buffer, since a list of tiny chunks would outweigh the limit. */
async function readCounting(request: Request, limits: LengthLimits): Promise<Uint8Array> {
  let bytes = new Uint8Array(1024), length = 0;
  for await (const chunk of request.body?.values({ preventCancel: true }) ?? []) {
    checkLength(length + chunk.length, limits);
    if (length + chunk.length > bytes.length) {
      bytes = new Uint8Array(
        bytes.buffer.transfer(length + chunk.length > MAX_BODY_BYTES ? limits.bytes : MAX_BODY_BYTES),
      );
    }
    bytes.set(chunk, length);
    length += chunk.length;
  }
  return bytes.subarray(0, length);
}

function checkLength(length: number, { bytes, onLarge }: LengthLimits): void {
  if (length > bytes) throw tooLong(bytes);
  if (length > MAX_BODY_BYTES) onLarge?.(length);
}

export function tooLong(most: number): CellpathError {
  return new CellpathError("too_large", `The body is over ${most} bytes. Send a shorter one.`);
}

function tooDeep(): CellpathError {
  return new CellpathError(
    "invalid_request",
    `The body nests deeper than ${MAX_BODY_DEPTH} levels. See /openapi.json.`,
  );
}

function tooManyValues(most: number): CellpathError {
  return new CellpathError("too_large", `The body has more than ${most} values. Send shorter lists.`);
}
