import { joined, type Message, type MessagePart, reword, toText, type Wording } from "./message.ts";

/** Why an operation failed. Codes are stable; messages are for people and may change. */
export type ErrorCode =
  | "invalid_request"
  | "too_large"
  | "start_outside_map"
  | "goal_outside_map"
  | "start_blocked"
  | "goal_blocked"
  | "unreachable"
  | "cannot_stop"
  | "unsafe_path"
  | "scans_lost"
  | "zones_outdated"
  | "no_georeference"
  | "budget_exhausted"
  | "busy"
  | "planner_failed"
  | "cancelled"
  | "unauthorized"
  | "forbidden"
  | "not_found"
  | "method_not_allowed"
  | "unsupported_media_type"
  | "cannot_listen"
  | "invalid_map"
  | "invalid_graph"
  | "invalid_state"
  | "invalid_mission"
  | "file_error"
  | "internal";

/** What a program needs to know about a blocked point. */
export interface ErrorDetails {
  /** What the point is in. `limits` are the request's own `minZ`, `maxZ` and `fence`. */
  readonly reason?: "obstacle" | "clearance" | "unknown" | "keep_out" | "sensed" | "limits" | "max_height";
  /** The id of the keep-out that it is in, or in the clearance of. */
  readonly keepOut?: string;
  /** Metres to the nearest free point, whatever lies between. */
  readonly distanceToFree?: number;
  readonly nearestFree?: readonly [number, number, number];
  /** Of `nearestFree`, unless it is the map's. */
  readonly frame?: "ned" | "wgs84";
}

/** The one error type that cellpath throws on purpose. Its message names the cause and the fix. */
export class CellpathError extends Error {
  override readonly name = "CellpathError";
  readonly code: ErrorCode;
  readonly details: ErrorDetails;

  constructor(code: ErrorCode, message: Message, details: ErrorDetails = {}) {
    super(toText(message));
    this.code = code;
    this.details = details;
    PARTS.set(this, joined(message));
  }
}

/** Kept beside the errors, so that the parts are no public property. */
const PARTS = new WeakMap<CellpathError, readonly MessagePart[]>();

/** An error's message with its fields, points and remedies as data. */
export function partsOf(error: CellpathError): readonly MessagePart[] {
  return PARTS.get(error)!;
}

/** The same error in a boundary's own words. Anything but a `CellpathError` is given back as it is. */
export function reworded(error: unknown, wording: Wording): unknown {
  if (!(error instanceof CellpathError)) return error;
  return new CellpathError(error.code, reword(partsOf(error), wording), error.details);
}

/** Runs some work, and leaves a `CellpathError` to `handle`. Any other error is a fault in cellpath, and passes. */
export function catching<Result>(work: () => Result, handle: (error: CellpathError) => Result): Result {
  try {
    return work();
  } catch (error) {
    if (error instanceof CellpathError) return handle(error);
    throw error;
  }
}

/** An error as plain data, for a reply or another thread. */
export interface Failure extends ErrorDetails {
  readonly code: ErrorCode;
  readonly message: string;
  /** Only on the way to a boundary that has yet to word the message. */
  readonly parts?: readonly MessagePart[];
}

/** Anything but a `CellpathError` is a fault in cellpath, and keeps its message but not its stack. */
export function toFailure(error: unknown): Failure {
  if (error instanceof CellpathError) return { code: error.code, message: error.message, ...error.details };
  const cause = quote(error instanceof Error ? error.message : String(error), 300);
  return { code: "internal", message: `cellpath failed unexpectedly: ${cause}. Report this with what you ran.` };
}

/** With this request header an error reply has `parts`. It is for the viewer's page, and no part of the API. */
export const PARTS_HEADER = "cellpath-error-parts";

/** For a receiver that words the message itself. */
export function toFailureWithParts(error: unknown): Failure {
  return { ...toFailure(error), ...error instanceof CellpathError && { parts: partsOf(error) } };
}

export function fromFailure({ code, message, parts, ...details }: Failure): CellpathError {
  return new CellpathError(code, parts ?? message, details);
}

/** Quotes a piece of a user's input for a message: cut short, with control characters escaped. */
export function quote(text: string, limit = 60): string {
  const quoted = JSON.stringify(text.length > limit ? `${text.slice(0, limit)}…` : text);
  return quoted.replace(/[\u007f-\u009f\u2028\u2029]/g, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Quotes a file's path, which stays whole so that the user can find the file. */
export function quotePath(path: string): string {
  return quote(path, 4096);
}
