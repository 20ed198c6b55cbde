import type { Context, Hono } from "../../deps/hono.ts";
import { FrameChoiceSchema } from "../../airspace/placing/framed-obstacles.ts";
import { type Scan, scanInMap } from "../../airspace/sensing/scan.ts";
import type { SensedList } from "../../airspace/sensing/sensed-list.ts";
import { Frame } from "../../frames/frame.ts";
import { type Box, pointOf } from "../../geometry/point.ts";
import { CellpathError, quote } from "../../support/errors.ts";
import { release } from "../../support/release.ts";
import { validate } from "../../support/validate.ts";
import { BYTES_PER_RETURN, MAX_HELD_SCAN_BYTES, MAX_SCAN_BYTES, MAX_SCANS } from "../limits.ts";
import { busy } from "./admission.ts";
import { frameInQuery } from "./obstacle-routes.ts";
import { reply } from "./replies.ts";
import { declaredLength, mediaTypeOf, readBytes } from "./request-body.ts";
import { busyMoving, type Env, plannerOf, type Services } from "./route-context.ts";

export const SCAN_TYPE = "application/octet-stream", SCAN_COUNT_HEADER = "cellpath-scans";

export function addScanRoutes(app: Hono<Env>, services: Services): void {
  const { scans, metrics } = services;
  const senders = new Places(MAX_SCANS, "Scans come faster than they can be used. Leave this one out.");
  const others = new Places(2, "Other requests to list or forget the scans are under way.");

  app.post("/v1/scans", async (context) => {
    const request = context.req.raw, map = services.summary(), refusal = services.scanRefusal();
    if (refusal) throw new CellpathError("too_large", refusal);
    checkType(request);
    const pose = scanInMap({ ...scanInQuery(context), points: [] }, map);
    const length = declaredLength(request) ?? MAX_SCAN_BYTES;
    if (length > MAX_SCAN_BYTES) throw tooManyReturns();
    const revision = await senders.hold(length, async () => {
      const scan: Scan = { ...pose, points: await readPoints(request) };
      try {
        if (services.isMoving() || !new Frame({}, map).suits(services.summary())) busyMoving();
        return await scans.add(scan);
      } finally {
        release(scan.points);
      }
    });
    metrics.scan.observe((performance.now() - context.get("arrival")) / 1000);
    return reply(context, { revision }, 200, { [SCAN_COUNT_HEADER]: String(scans.count) });
  });

  app.delete("/v1/scans", async (context) => reply(context, { revision: await others.hold(0, () => scans.clear()) }));

  app.get("/v1/scans", async (context) => {
    const choice = validate(FrameChoiceSchema, frameInQuery(context), "the request");
    const frame = new Frame(choice, services.summary());
    const list = await others.hold(0, () => plannerOf(services).listSensed());
    if (frame.name !== "map" && (services.isMoving() || !frame.suits(services.summary()))) busyMoving();
    return reply(context, choice.frame ? listInFrame(list, frame) : list);
  });
}

/** Bounds the requests under way, by their number and their bodies' length. */
class Places {
  #count = 0;
  #bytes = 0;

  constructor(readonly most: number, readonly refusal: string) {}

  /** @throws CellpathError `busy`. */
  async hold<Value>(bytes: number, work: () => Promise<Value>): Promise<Value> {
    if (this.#count === this.most || this.#bytes + bytes > MAX_HELD_SCAN_BYTES) busy(this.refusal);
    this.#count++, this.#bytes += bytes;
    try {
      return await work();
    } finally {
      this.#count--, this.#bytes -= bytes;
    }
  }
}

function checkType(request: Request): void {
  const type = mediaTypeOf(request);
  if (type === SCAN_TYPE) return;
  throw new CellpathError(
    "unsupported_media_type",
    `The content type ${quote(type)} is not read. Send ${SCAN_TYPE}: three little-endian float32 for each return.`,
  );
}

/** What cannot be converted is left as text, for the schema to refuse. */
function scanInQuery(context: Context<Env>): object {
  const converted = Object.entries(context.req.query()).map(([name, text = ""]) => {
    if (text === "true" || text === "false") return [name, text === "true"];
    const numbers = text.split(",").map((part) => part.trim() === "" ? NaN : Number(part));
    return [name, numbers.some(Number.isNaN) ? text : numbers.length === 1 ? numbers[0] : numbers];
  });
  return { ...Object.fromEntries(converted), ...frameInQuery(context) };
}

async function readPoints(request: Request): Promise<Float32Array> {
  const { buffer, byteOffset, length } = await readBytes(request, { bytes: MAX_SCAN_BYTES });
  if (length % BYTES_PER_RETURN === 0) return new Float32Array(buffer, byteOffset, length / 4);
  throw new CellpathError(
    "invalid_request",
    `The body has ${length} bytes, which is no multiple of ${BYTES_PER_RETURN}. ` +
      "Send three float32 for each return, with no header and no other columns.",
  );
}

function tooManyReturns(): CellpathError {
  const most = MAX_SCAN_BYTES / BYTES_PER_RETURN;
  return new CellpathError("too_large", `The scan has over ${most} returns. Thin it out, or send it in parts.`);
}

/** Where the frame's axes are not the map's, a box becomes the box around it. */
function listInFrame(list: SensedList, frame: Frame): object {
  const carry = ({ min, max }: Box): Box => {
    const corners = [min, [min[0], max[1], min[2]] as const, [max[0], min[1], max[2]] as const, max]
      .map((corner) => frame.fromMap(corner));
    const [low, high] = [Math.min, Math.max].map((pick) => pointOf((axis) => pick(...corners.map((at) => at[axis]))));
    return { min: low, max: high };
  };
  return { ...list, boxes: list.boxes.map(carry), frame: frame.name };
}
