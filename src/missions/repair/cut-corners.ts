// The corners at a mission's own waypoints. A new detour's are planned as those of any exported path.
import { along, distance, type Point } from "../../geometry/point.ts";
import { type Corner, planCorners } from "../corners.ts";
import type { FlyablePoint } from "../flyable.ts";
import { distanceToLeg, heading, moved } from "../legs.ts";
import { findTrouble, isKnown, type Site } from "./check-leg.ts";
import { COMMAND } from "./commands.ts";
import type { Departure, Leg } from "./trace-legs.ts";
import type { Item } from "./mission.ts";
import { type Flight, SAME_PLACE } from "./moves.ts";

/** The most lines that are tried across one corner. */
const MAX_LINES = 16;

export interface Cornering {
  /** Both, if it is not known which will fly the mission. */
  readonly autopilots: readonly Flight["autopilot"][];
  /** In metres. PX4's NAV_ACC_RAD for a copter, or ArduCopter's WPNAV_RADIUS. */
  readonly autopilotRadius: number;
  /** How many metres from a safe path the vehicle may be. */
  readonly cut: number;
}

type Turn = readonly [from: Point, corner: Point, to: Point];

/** Corners that suit each of the autopilots. */
export function cornersFor(points: readonly FlyablePoint[], { autopilots, ...rest }: Cornering): Corner[] {
  const plans = autopilots.map((autopilot) => planCorners(points, { autopilot, ...rest }));
  return points.map((_, i) => strictest(plans.map((corners) => corners[i])));
}

/** The items whose corner may be cut too near an obstacle or the fence, and what would stop that. */
export function findCutCorners(site: Site, legs: readonly Leg[], cornering: Cornering): Map<Item, Corner> {
  const arrivals = Map.groupBy(legs, ({ arrival }): Departure | undefined => arrival), found = new Map<Item, Corner>();
  for (const out of legs) {
    const item = out.hop.from;
    if (item?.command !== COMMAND.waypoint || !out.isFirst || !isFlownStraight(out)) continue;
    for (const into of arrivals.get(out.hop.departure)?.filter(isFlownStraight) ?? []) {
      const turn: Turn = [into.start, into.end, out.end], hold = item.params[0] || 0;
      for (const autopilot of cornering.autopilots) {
        const radius = autopilot === "px4" && item.params[1] > 0 ? item.params[1] : cornering.autopilotRadius;
        const points = turn.map((point) => ({ point, isKept: true }));
        const [, safe] = cornersFor(points, { ...cornering, autopilots: [autopilot] });
        const isTightEnough = hold >= safe.hold && (autopilot === "ardupilot" || radius <= safe.radius);
        if (isTightEnough || !isCutUnsafe(site, turn, autopilot, radius, cornering.cut)) continue;
        const needed = { radius: autopilot === "px4" ? safe.radius : Infinity, hold: safe.hold };
        found.set(item, strictest([needed, found.get(item) ?? needed]));
      }
    }
  }
  return found;
}

function strictest(corners: readonly Corner[]): Corner {
  return {
    radius: Math.min(...corners.map(({ radius }) => radius)),
    hold: Math.max(...corners.map(({ hold }) => hold)),
  };
}

function isFlownStraight({ kind, start, end }: Leg): boolean {
  return kind === "line" && isKnown(start) && isKnown(end) && distance(start, end) > SAME_PLACE;
}

/** Tries lines across the corner, half a voxel apart. What lies within `cut` of the legs is allowed for already. */
function isCutUnsafe(site: Site, turn: Turn, autopilot: Flight["autopilot"], radius: number, cut: number): boolean {
  const [from, corner, to] = turn;
  if (findTrouble(site, turn)) return false;
  const lines = Math.min(Math.ceil(2 * radius / site.airspace.graph.frame.resolution), MAX_LINES);
  return Array.from({ length: lines }, (_, i) => (i + 1) / lines).some((share) => {
    const line = (autopilot === "px4" ? earlyTurn : blend)(turn, share * radius);
    const offset = (point: Point): number =>
      Math.min(distanceToLeg(point, from, corner), distanceToLeg(point, corner, to));
    const far = partBeyond(line, offset, cut);
    return far && findTrouble(site, far);
  });
}

/** PX4 heads for the next waypoint as soon as it is within the radius. */
function earlyTurn([from, corner, to]: Turn, radius: number): [Point, Point] {
  return [along(corner, from, Math.min(radius / distance(corner, from), 1)), to];
}

/** ArduCopter blends the legs, and passes the waypoint at up to its radius. */
function blend([from, corner, to]: Turn, radius: number): [Point, Point] {
  const back = heading(corner, from), on = heading(corner, to), depth = distance(along(back, on, 0.5), [0, 0, 0]);
  const reach = Math.min(radius / depth, distance(corner, from) / 2, distance(corner, to) / 2);
  return [moved(corner, back, reach), moved(corner, on, reach)];
}

/** The part of a line across a corner that is over `cut` from the legs. Its offset rises once and falls once. */
function partBeyond([a, b]: [Point, Point], offset: (point: Point) => number, cut: number): Point[] | null {
  const at = (share: number): number => offset(along(a, b, share));
  let low = 0, high = 1;
  while (high - low > 1e-6) {
    const third = (high - low) / 3;
    if (at(low + third) < at(high - third)) low += third;
    else high -= third;
  }
  const share = cut / at(low);
  return share < 1 ? [along(a, b, low * share), along(a, b, 1 - (1 - low) * share)] : null;
}
