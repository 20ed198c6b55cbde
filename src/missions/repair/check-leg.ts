import type { Circle } from "../../geometry/outline.ts";
import { along, clamp, type Point } from "../../geometry/point.ts";
import { verticalClearanceOf } from "../../grid/clearance.ts";
import { blameKeepOut, checkClimb } from "../../planning/endpoints/climb.ts";
import type { Airspace } from "../../airspace/airspace.ts";
import { runToEnd } from "../../support/sliced.ts";
import type { Stretch } from "./moves.ts";
import { findBlock, findContact, findHazard, findTooHigh, type Hazard, isInMap, surfaceUnder } from "./hazards.ts";
import { firstBreach, inscribed } from "../../airspace/fence.ts";
import type { NamedZone } from "../formats/parsed-mission.ts";

/** In metres. How far the ground may be from where a mission expects it, and how rough it may be, besides a voxel. */
const GROUND_TOLERANCE = 1;

/** Everything that a leg must keep clear of. */
export interface Site {
  readonly airspace: Airspace;
  /** The mission's fence, in the map's frame. */
  readonly zones: readonly NamedZone[];
}

export interface Verdict {
  readonly status: "safe" | "unsafe" | "unchecked";
  /** Whole sentences. A leg that is simply safe has none. */
  readonly message?: string;
  /** Where it first fails, in the map's frame. Its height may not be known. */
  readonly point?: Point;
  /** One of its ends is at fault, so no detour can help. */
  readonly isEndAtFault?: boolean;
}

const OFF_MAP = "it leaves the map";

export const isKnown = (point: Point): boolean => !point.some(Number.isNaN);

export function checkLeg(site: Site, leg: Stretch): Verdict {
  const { kind, start, end, circle, doubt } = leg;
  if (kind === "return" || kind === "other") return unchecked(doubt!);
  if (circle) return checkCircle(site, leg, circle);
  if (kind === "takeoff") return checkNearGround(site, end, start, leg);
  if (kind === "landing") return checkNearGround(site, start, end, leg);
  for (const [point, name] of [[end, "end"], [start, "start"]] as const) {
    const breach = findBreach(site, [point, point]),
      block = isKnown(point) && findBlock(site.airspace, point);
    const fault = block ? `is ${block}` : breach?.what;
    if (fault) return { status: "unsafe", message: `Its ${name} ${fault}.`, point, isEndAtFault: true };
  }
  return checkPaths(site, [[start, end]], doubt);
}

/** Where a path breaks the fence or leaves free space, as far as it is known and in the map. */
export function findViolation(site: Site, path: readonly Point[]): Hazard | null {
  return (path.every(isKnown) ? findHazard(site.airspace, path) : null) ?? findBreach(site, path);
}

export function findBreach({ zones }: Site, path: readonly Point[]): Hazard | null {
  const breach = path.some(([x]) => Number.isNaN(x)) ? null : firstBreach(zones, path);
  return breach && { point: breach.point, what: `breaks ${breach.zone.name}` };
}

function checkPaths(site: Site, paths: Iterable<readonly Point[]>, doubt: string | undefined): Verdict {
  for (const path of paths) {
    const violation = findViolation(site, path);
    if (violation) return unsafe(violation);
    if (!path.every((point) => isInMap(site.airspace, point))) doubt ??= OFF_MAP;
  }
  return doubt ? unchecked(doubt) : { status: "safe" };
}

/** A ring in each layer of voxels that it passes, and at both its ends. */
function checkCircle(site: Site, { start, end, doubt }: Stretch, circle: Circle): Verdict {
  const { bounds, frame: { resolution } } = site.airspace.graph, corners = inscribed(circle);
  const heights = new Set([start[2], end[2]]), top = Math.min(Math.max(...heights), bounds.max[2]);
  for (let z = Math.max(Math.min(...heights), bounds.min[2]); z < top; z += resolution) heights.add(z);
  return checkPaths(
    site,
    heights.values().map((z) => [...corners, corners[0]].map(([x, y]): Point => [x, y, z])),
    doubt,
  );
}

/**
 * A vehicle on the ground is within the ground's clearance. So the part next to the surface need only touch nothing,
 * provided that the surface is where the mission expects it, and not a roof over that place.
 */
function checkNearGround(site: Site, air: Point, ground: Point, { kind, doubt }: Stretch): Verdict {
  const { airspace } = site, { bounds, frame: { resolution } } = airspace.graph;
  const breach = findBreach(site, [air, ground]),
    [x, y, expected] = ground,
    tolerance = resolution + GROUND_TOLERANCE;
  if (breach) return unsafe(breach);
  if (!isKnown(air) || !isKnown(ground)) return unchecked(doubt!);
  const isClimb = kind === "takeoff", isUpright = air[0] === x && air[1] === y;
  const surface = surfaceUnder(airspace, [x, y, isClimb ? expected + tolerance : air[2]]);
  if (surface > expected + tolerance) {
    const gap = `${Number((surface - expected).toFixed(1))} m above the altitude of ${isClimb ? "home" : "its item"}`;
    return unsafe({ point: [x, y, surface], what: `${isClimb ? "starts under" : "ends on"} a surface that is ${gap}` });
  }
  // A copter goes down until it touches, whatever altitude its item has.
  const bottom = isUpright && !isClimb
    ? Math.max(surface, Math.min(bounds.min[2], air[2]))
    : Math.max(surface, expected);
  const foot: Point = [x, y, bottom], height = Math.abs(air[2] - bottom);
  const isOnMap = isUpright && bottom < air[2] && isInMap(airspace, air) && isInMap(airspace, foot);
  const climb = isOnMap ? runToEnd(checkClimb(airspace, foot, air[2])) : null;
  // On a slope, free space begins higher than over flat ground. A wall is no such excuse.
  const free = climb?.free && !climb.fault && climb.wallGap === null && climb.free[2] <= air[2]
    ? climb.free[2]
    : -Infinity;
  const depth = clamp(Math.max(surface + verticalClearanceOf(airspace.graph) + tolerance, free) - bottom, 0, height);
  const low = along(foot, air, depth / height || 0);
  const hazard = (depth < height || depth === 0 ? findHazard(airspace, isClimb ? [low, air] : [air, low]) : null) ??
    (depth > 0 ? findContact(airspace, low, foot) : null) ??
    (isClimb ? findTooHigh(airspace, foot, air) : findTooHigh(airspace, air, foot));
  if (hazard) return unsafe(hazard);
  if (climb?.fault) {
    const cause = blameKeepOut(airspace, foot, air, climb.fault);
    const what = cause ? `is not clear${cause}` : "passes under something that is within its clearance";
    return unsafe({ point: climb.fault, what });
  }
  if (!isInMap(airspace, air) || !isInMap(airspace, ground, 2)) return unchecked(OFF_MAP);
  if (Math.max(surface, expected + tolerance) < bounds.min[2]) return unchecked("the ground there is below the map");
  if (depth === 0) return { status: "safe" };
  const part = `Its ${isClimb ? "first" : "last"} ${Number(depth.toFixed(1))} m of height`;
  return { status: "safe", message: `${part} touch nothing, but cannot keep the clearance from the ground.` };
}

function unsafe({ point, what }: Hazard): Verdict {
  return { status: "unsafe", message: `It ${what}.`, point };
}

function unchecked(doubt: string): Verdict {
  return { status: "unchecked", message: `${doubt[0].toUpperCase()}${doubt.slice(1)}.` };
}
