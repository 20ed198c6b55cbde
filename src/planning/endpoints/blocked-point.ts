import { toVoxels } from "../../geometry/grid-frame.ts";
import { distance, type Point, pointOf } from "../../geometry/point.ts";
import { BoxRegion } from "../../geometry/regions.ts";
import type { BoxIndex } from "../../graph/box-index.ts";
import { describeClearance } from "../../grid/clearance.ts";
import { describeBarred, isBarredByLimit } from "../../grid/height-limit.ts";
import { CellpathError, type ErrorDetails } from "../../support/errors.ts";
import { field, mapPoint, type Message, message } from "../../support/message.ts";
import { groundOver, someUnknown } from "./ground.ts";
import type { Airspace } from "../../airspace/airspace.ts";
import { describeKeepOut, keepOutBlocking, keepOutTouching } from "../../airspace/find-keep-out.ts";
import { nearestFree } from "./reach.ts";
import type { Constraints } from "../search/constraints.ts";

/** In voxels. A point is inside an obstacle if it is with this step to every side, and not if it only rests on one. */
const NUDGE = 1e-6;

/** A point of a request, in metres, with what errors call it. */
export interface NamedPoint {
  readonly point: Point;
  readonly name: string;
  /** The interface has no codes for via points, which are goals on the way. */
  readonly role: "start" | "goal";
}

/** Says what a point that no cell holds is in, and how far free space is. */
export function blockedError(
  airspace: Airspace,
  constraints: Constraints,
  { point, name, role }: NamedPoint,
  remedy: Message,
): CellpathError {
  const { details, where } = findCause(airspace, point), { space } = constraints;
  const free = nearestFree(constraints, toVoxels(space.frame, point)), nearest = free && space.inMetres(free.point);
  const said = message`The ${name} ${mapPoint(point)} is ${where}.`;
  if (!nearest) {
    return new CellpathError(`${role}_blocked`, message`${said} No space is free at all. Lift a limit.`, details);
  }
  const distanceToFree = distance(point, nearest), rounded = Math.ceil(1000 * distanceToFree - 1e-6) / 1000;
  return new CellpathError(
    `${role}_blocked`,
    message`${said} Free space is ${rounded} m away, at ${mapPoint(nearest)}. Choose a free point${remedy}.`,
    { ...details, distanceToFree, nearestFree: nearest },
  );
}

function findCause(airspace: Airspace, metres: Point): { details: ErrorDetails; where: Message } {
  const { frame } = airspace.graph, point = toVoxels(frame, metres);
  const tooHigh = isBarredByLimit(airspace.graph, point) &&
    { details: { reason: "max_height" as const }, where: describeBarred(airspace.graph, point) };
  if (tooHigh && point[2] >= airspace.live.ceiling[2]) return tooHigh;
  if (airspace.live.cellsAt(point).length > 0) {
    const where = message`outside the request's ${field("minZ")}, ${field("maxZ")} or fence, or on their very edge`;
    return { details: { reason: "limits" }, where };
  }
  const nudged = (corner: number): Point => pointOf((axis) => point[axis] + (corner >> axis & 1 ? NUDGE : -NUDGE));
  const around = [0, 1, 2, 3, 4, 5, 6, 7].map(nudged).filter((at) => at.every((c, i) => c > 0 && c < frame.size[i]));
  const probe = new BoxRegion();
  const holds = (boxes: BoxIndex | null, at: Point): boolean => !!boxes?.some(probe.atPoint(at));
  const inside = keepOutTouching(airspace, metres, metres),
    inKeepOut = inside && `inside ${describeKeepOut(airspace, inside)}`;
  if (around.every((at) => holds(airspace.occupied, at))) {
    if (groundOver(airspace, point) === null) return { details: { reason: "obstacle" }, where: "inside an obstacle" };
    // A vehicle that stands there could leave the ground, but not the keep-out.
    const where = `in the top voxel of the ground${inKeepOut ? `, and ${inKeepOut}` : ""}`;
    return { details: { reason: "obstacle", ...inside && { keepOut: inside } }, where };
  }
  if (inKeepOut) return { details: { reason: "keep_out", keepOut: inside }, where: inKeepOut };
  const isSensed = (at: Point): boolean => airspace.sensed.some(probe.atPoint(at));
  if (around.every((at) => isSensed(at) || holds(airspace.occupied, at))) {
    return { details: { reason: "sensed" }, where: "inside an obstacle that a scan found" };
  }
  if (around.every((at) => isSensed(at) || holds(airspace.occupied, at) || someUnknown(airspace, probe.atPoint(at)))) {
    return { details: { reason: "unknown" }, where: "in unknown space, which this graph treats as blocked" };
  }
  if (tooHigh) return tooHigh;
  const voxels = around.map((at) => [...at.map(Math.floor), ...at.map(Math.ceil)]);
  const near = voxels.values().map((voxel) => keepOutBlocking(airspace, voxel)).find(Boolean);
  const hasUnknown = airspace.unknown && airspace.graph.unknownBoxes.length > 0;
  const built = hasUnknown ? "an obstacle or unknown space" : "an obstacle";
  const other = voxels.some((voxel) => airspace.sensed.isBlocked(voxel)) ? "an obstacle that a scan found" : built;
  const of = near ? describeKeepOut(airspace, near) : other;
  return {
    details: { reason: "clearance", ...near ? { keepOut: near } : {} },
    where: `within the clearance of ${of} (${describeClearance(airspace.graph)}, rounded out to whole voxels)`,
  };
}
