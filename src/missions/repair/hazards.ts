// What the map says about one stretch of a flight. Points are in metres.
import { toVoxels } from "../../geometry/grid-frame.ts";
import { along, type Box, clamp, type Point, pointOf } from "../../geometry/point.ts";
import { BoxRegion } from "../../geometry/regions.ts";
import { describeBarred, findAboveLimit, isBarredByLimit } from "../../grid/height-limit.ts";
import { blockedError } from "../../planning/endpoints/blocked-point.ts";
import { isClearLeg } from "../../planning/endpoints/escape.ts";
import type { Airspace } from "../../airspace/airspace.ts";
import { describeKeepOut, keepOutAt, keepOutTouching } from "../../airspace/find-keep-out.ts";
import { findPathFault } from "../../airspace/path-check.ts";
import { Constraints } from "../../planning/search/constraints.ts";

/** In metres. An altitude that is meant to be on the map's bound comes back from a file this close to it. */
const ON_BOUND = 1e-6;

export interface Hazard {
  readonly point: Point;
  /** Completes "It …". */
  readonly what: string;
}

export function isInMap({ graph }: Airspace, point: Point, axes = 3): boolean {
  const { min, max } = graph.bounds;
  return point.slice(0, axes).every((at, axis) => at >= min[axis] - ON_BOUND && at <= max[axis] + ON_BOUND);
}

/** The part of a segment that is inside a box by `inset`, or null. */
export function clip({ min, max }: Box, a: Point, b: Point, inset = -ON_BOUND): [Point, Point] | null {
  let enter = 0, leave = 1;
  for (let axis = 0; axis < 3; axis++) {
    const low = min[axis] + inset - a[axis], high = max[axis] - inset - a[axis], change = b[axis] - a[axis];
    if (change === 0 && (low > 0 || high < 0)) return null;
    if (change === 0) continue;
    enter = Math.max(enter, (change > 0 ? low : high) / change);
    leave = Math.min(leave, (change > 0 ? high : low) / change);
  }
  if (enter > leave) return null;
  return [intoBox({ min, max }, along(a, b, enter)), intoBox({ min, max }, leave === 1 ? b : along(a, b, leave))];
}

export function intoBox({ min, max }: Box, point: Point): Point {
  return pointOf((axis) => clamp(point[axis], min[axis], max[axis]));
}

/** Where the parts of a path that are in the map first leave free space. */
export function findHazard(airspace: Airspace, path: readonly Point[]): Hazard | null {
  for (let i = 1; i < path.length; i++) {
    const inside = clip(airspace.graph.bounds, path[i - 1], path[i]);
    const fault = inside && findPathFault(airspace.live, inside);
    // A leg over the map's top is unchecked for obstacles, but not for its height.
    const tooHigh = fault ? barredAt(airspace, fault.point) : findTooHigh(airspace, path[i - 1], path[i]);
    if (tooHigh) return tooHigh;
    if (!fault) continue;
    const near = keepOutAt(airspace, fault.point), entered = keepOutTouching(airspace, ...inside);
    const how = (near ? entered : touches(airspace, ...inside)) ? "runs into" : "comes within the clearance of";
    return {
      point: fault.point,
      what: `${how} ${near ? describeKeepOut(airspace, entered ?? near) : blockers(airspace, entered)}`,
    };
  }
  return null;
}

/** Where a segment first passes the height limit, even outside free space or over the map's top. */
export function findTooHigh({ graph }: Airspace, a: Point, b: Point): Hazard | null {
  const share = findAboveLimit(graph, toVoxels(graph.frame, a), toVoxels(graph.frame, b));
  return share === null ? null : { point: along(a, b, share), what: passesLimit(graph) };
}

function barredAt({ graph }: Airspace, point: Point): Hazard | null {
  return isBarredByLimit(graph, toVoxels(graph.frame, point)) ? { point, what: passesLimit(graph) } : null;
}

function passesLimit({ maxHeight }: Airspace["graph"]): string {
  return `may pass the height limit of ${maxHeight} m over the ground`;
}

/** As `findHazard` with no clearance, for the part of a take-off or a landing that is near the ground. */
export function findContact(airspace: Airspace, air: Point, ground: Point): Hazard | null {
  const inside = clip(airspace.graph.bounds, ground, air);
  if (!inside || !touches(airspace, ...inside)) return null;
  const entered = keepOutTouching(airspace, ...inside);
  return { point: ground, what: `runs into ${entered ? describeKeepOut(airspace, entered) : blockers(airspace)}` };
}

/** What a point of the map is in, if it is not free. Completes "It is …". */
export function findBlock(airspace: Airspace, point: Point): string | null {
  const hazard = findHazard(airspace, [point, point]);
  if (!hazard) return null;
  const named = { point: hazard.point, name: "point", role: "goal" } as const;
  const { reason, keepOut, distanceToFree } = blockedError(airspace, new Constraints(airspace.live), named, "").details;
  const { graph } = airspace, isTooHigh = reason === "max_height";
  const thing = keepOut ? describeKeepOut(airspace, keepOut) : reason === "unknown" ? "unknown space" : "an obstacle";
  const gap = distanceToFree ? `, ${Math.ceil(100 * distanceToFree - ON_BOUND) / 100} m from free space` : "";
  if (isTooHigh) return `${describeBarred(graph, toVoxels(graph.frame, hazard.point))}${gap}`;
  return `${reason === "clearance" ? "within the clearance of" : "inside"} ${thing}${gap}`;
}

/** The top of the highest obstacle that begins right under a point, or -Infinity. */
export function surfaceUnder({ graph: { frame, occupiedBoxes }, occupied }: Airspace, point: Point): number {
  const [x, y, z] = toVoxels(frame, point);
  let top = -Infinity;
  occupied.some(new BoxRegion().around([x, y, 0, x, y, z], 0, 0), (box) => {
    top = Math.max(top, occupiedBoxes[6 * box + 5]);
  });
  return frame.origin[2] + top * frame.resolution;
}

function touches(airspace: Airspace, a: Point, b: Point): boolean {
  const { frame } = airspace.graph;
  return !isClearLeg(airspace, toVoxels(frame, a), toVoxels(frame, b));
}

/** What is in the way where no keep-out is, and the keep-out that the same leg enters further on. */
function blockers(airspace: Airspace, entered?: string): string {
  const { graph } = airspace, further = entered ? `, and enters ${describeKeepOut(airspace, entered)}` : "";
  const hasUnknown = graph.unknown === "blocked" && graph.unknownBoxes.length > 0;
  return `an obstacle${hasUnknown ? " or unknown space" : ""}${further}`;
}
