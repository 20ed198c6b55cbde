import { accepts, type Context } from "../../deps/hono.ts";
import type { MissionFile } from "../../missions/export/write-mission.ts";
import type { ErrorCode, Failure } from "../../support/errors.ts";
import { encodeMessagePack } from "../../support/messagepack.ts";
import { MESSAGEPACK_TYPES } from "./request-body.ts";

export const JSON_TYPE = "application/json", NDJSON_TYPE = "application/x-ndjson", CSV_TYPE = "text/csv";

const WHOLE_TYPES = [JSON_TYPE, ...MESSAGEPACK_TYPES], PLAN_TYPES = [...WHOLE_TYPES, NDJSON_TYPE];

/** Any other code is a 500. */
export const STATUSES: Partial<Record<ErrorCode, number>> = {
  invalid_request: 400,
  unauthorized: 401,
  forbidden: 403,
  not_found: 404,
  method_not_allowed: 405,
  scans_lost: 409,
  zones_outdated: 409,
  too_large: 413,
  unsupported_media_type: 415,
  start_outside_map: 422,
  goal_outside_map: 422,
  start_blocked: 422,
  goal_blocked: 422,
  unreachable: 422,
  cannot_stop: 422,
  unsafe_path: 422,
  no_georeference: 422,
  // Nobody receives this one. It is what nginx logs for a client that left.
  cancelled: 499,
  file_error: 500,
  internal: 500,
  busy: 503,
  planner_failed: 503,
  budget_exhausted: 504,
};

export function wantsStream(context: Context): boolean {
  return replyType(context, PLAN_TYPES) === NDJSON_TYPE;
}

/** What Accept asks for. Where it leaves the choice open, a MessagePack request is answered in kind. */
function replyType(context: Context, offered: string[]): string {
  const sent = context.req.header("content-type") ?? "", accept = context.req.header("accept");
  const fallback = MESSAGEPACK_TYPES.find((type) => sent.toLowerCase().startsWith(type)) ?? JSON_TYPE;
  if (accept === undefined || accept === "*/*") return fallback;
  return accepts(context, { header: "Accept", supports: [fallback, ...offered], default: fallback });
}

export function reply(context: Context, value: unknown, status = 200, headers: Record<string, string> = {}): Response {
  const type = replyType(context, WHOLE_TYPES);
  const body = type === JSON_TYPE ? `${JSON.stringify(value)}\n` : encodeMessagePack(value);
  return new Response(body, { status, headers: { "content-type": type, ...headers } });
}

/** The file itself, so that `curl -o` saves it. A header holds only ASCII, so other characters are escaped. */
export function replyWithMission({ bytes, contentType, extension, warnings }: MissionFile): Response {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return new Response(bytes, {
    headers: {
      "content-type": contentType,
      "content-disposition": `attachment; filename="mission${extension}"`,
      "cellpath-warnings": JSON.stringify(warnings).replace(/[^ -~]/g, escape),
    },
  });
}

export function replyWithFailure(context: Context, failure: Failure, headers: Record<string, string> = {}): Response {
  const status = STATUSES[failure.code] ?? 500;
  if (status === 503) headers["retry-after"] = "1";
  if (status === 401) headers["www-authenticate"] = "Bearer";
  return reply(context, { error: failure }, status, headers);
}
