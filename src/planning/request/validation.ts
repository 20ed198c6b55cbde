import type { Point } from "../../geometry/point.ts";
import type { Sliced } from "../../support/sliced.ts";
import { fields, validate } from "../../support/validate.ts";
import { FRAME_FIELDS, type FrameChoice, type FrameName } from "../../frames/frame.ts";
import { keepOutAt } from "../../airspace/find-keep-out.ts";
import type { Airspace } from "../../airspace/airspace.ts";
import { checkPath } from "../../airspace/path-check.ts";
import { WaypointsSchema } from "../../geometry/schemas.ts";

/**
 * Whether a path is safe now, and if not, where it first fails. Segment 0 joins the first two waypoints. `frame` is
 * there if the request named one.
 */
export type Validation = { readonly valid: true; readonly frame?: FrameName } | {
  readonly valid: false;
  readonly segment: number;
  readonly point: Point;
  /** The id of the keep-out or zone that blocks the point, if one does. */
  readonly keepOut?: string;
  /** A path has one only if it fails on the graph's height limit: `max_height`. */
  readonly reason?: string;
  readonly frame?: FrameName;
};

export const ValidateRequestSchema = fields({ waypoints: WaypointsSchema, ...FRAME_FIELDS });

/** @throws CellpathError `invalid_request`. */
export function parseValidateRequest(request: unknown): FrameChoice & { readonly waypoints: readonly Point[] } {
  return validate(ValidateRequestSchema, request, "the request");
}

export function* validatePath(airspace: Airspace, waypoints: readonly Point[]): Sliced<Validation> {
  const fault = yield* checkPath(airspace.live, waypoints.length === 1 ? [waypoints[0], waypoints[0]] : waypoints);
  if (!fault) return { valid: true };
  const keepOut = keepOutAt(airspace, fault.point), isTooHigh = airspace.live.isTooHigh(fault.point);
  return { valid: false, ...fault, ...keepOut && { keepOut }, ...isTooHigh && { reason: "max_height" } };
}
