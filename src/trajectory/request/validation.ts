import type { Point } from "../../geometry/point.ts";
import { Frame, FRAME_FIELDS, type FrameChoice, type PlacedMap } from "../../frames/frame.ts";
import type { Airspace } from "../../airspace/airspace.ts";
import { keepOutAt } from "../../airspace/find-keep-out.ts";
import { Constraints } from "../../planning/search/constraints.ts";
import type { Validation } from "../../planning/request/validation.ts";
import { CellpathError } from "../../support/errors.ts";
import { field, message } from "../../support/message.ts";
import type { Sliced } from "../../support/sliced.ts";
import { fields, validate } from "../../support/validate.ts";
import { lastState, locate, type Piece, valueAt } from "../bezier.ts";
import type { VehicleLimits } from "../dynamics.ts";
import { continues, findExcesses, type LimitName } from "../proof/limit-proof.ts";
import { proveClear } from "../proof/space-proof.ts";
import { piecesInMap } from "./framed-trajectory.ts";
import { type PackedPieces, packPieces, PiecesSchema, unpackPieces } from "./piece-list.ts";
import { LIMIT_FIELDS } from "./trajectory.ts";

/** A trajectory to check. Only the limits that are given are checked. */
export interface TrajectoryCheck extends FrameChoice, Partial<VehicleLimits> {
  readonly pieces: readonly Piece[];
}

/** Whether a trajectory is safe now, and if not, how and after how many seconds it first fails. `segment` is the piece. */
export type TrajectoryValidation =
  | Validation & { readonly valid: true }
  | Validation & { readonly valid: false; readonly time: number; readonly reason: Fault["reason"] };

/** In the map's frame. */
export interface PackedCheck extends Partial<VehicleLimits> {
  readonly pieces: PackedPieces;
}

interface Fault {
  readonly time: number;
  /** It leaves free space or passes the height limit, its position, velocity or acceleration jumps, or it breaks the limit named. */
  readonly reason: "blocked" | "max_height" | "jump" | LimitName;
}

/** In voxels. A curve is refused a little before it leaves free space. */
const NEAR_CURVE = 0.1;

export const TrajectoryCheckSchema = fields({ pieces: PiecesSchema, ...LIMIT_FIELDS, ...FRAME_FIELDS });

/** A trajectory to validate, in the map's frame, and the way back for the verdict. */
export class FramedTrajectoryCheck {
  readonly check: PackedCheck;
  readonly frame: Frame;
  readonly #isNamed: boolean;

  /** @throws CellpathError `invalid_request` or `no_georeference`. */
  constructor(request: unknown, map: PlacedMap) {
    const { pieces, frame, origin, ...limits } = validate(TrajectoryCheckSchema, request, "the request");
    if (frame === "wgs84") {
      throw new CellpathError(
        "invalid_request",
        message`Pieces are never in wgs84. Give the ${field("frame")} and the ${field("origin")} that came with them.`,
      );
    }
    this.frame = new Frame({ frame, origin }, map);
    this.check = { ...limits, pieces: packPieces(piecesInMap(this.frame, pieces)) };
    this.#isNamed = frame !== undefined;
  }

  reply(verdict: TrajectoryValidation): TrajectoryValidation {
    const named = this.#isNamed ? { ...verdict, frame: this.frame.name } : verdict;
    return named.valid ? named : { ...named, point: this.frame.fromMap(named.point) };
  }
}

export function* validateTrajectory(airspace: Airspace, check: PackedCheck): Sliced<TrajectoryValidation> {
  const pieces = unpackPieces(check.pieces), faults: Fault[] = [];
  let smooth = 0;
  for (let begins = 0; smooth < pieces.length && faults.length === 0; begins += pieces[smooth++].duration) {
    const piece = pieces[smooth];
    if (smooth > 0 && !continues(lastState(pieces[smooth - 1]), piece)) {
      faults.push({ time: begins, reason: "jump" });
      break;
    }
    faults.push(...findExcesses(piece, check).map(({ from, limit }) => ({ time: begins + from, reason: limit })));
    yield;
  }
  const blockedAt = yield* proveClear(new Constraints(airspace.live), pieces.slice(0, smooth), refuseAsTooIntricate);
  if (blockedAt !== null) faults.unshift({ time: blockedAt, reason: "blocked" });
  if (faults.length === 0) return { valid: true };
  const fault = faults.reduce((a, b) => b.time < a.time ? b : a), { index, time } = locate(pieces, fault.time);
  const point: Point = valueAt(pieces[index], time);
  const keepOut = fault.reason === "blocked" && keepOutAt(airspace, point, NEAR_CURVE);
  const reason = fault.reason === "blocked" && airspace.live.isTooHigh(point) ? "max_height" : fault.reason;
  return { valid: false, time: fault.time, reason, segment: index, point, ...keepOut && { keepOut } };
}

function refuseAsTooIntricate(): never {
  throw new CellpathError("too_large", "The trajectory passes too many obstacles to check at once. Send it in parts.");
}
