import { distance, dot } from "../geometry/point.ts";
import type { FlyablePoint } from "./flyable.ts";
import { heading, levelDistance } from "./legs.ts";
import type { FullOptions } from "./mission-options.ts";

/** In metres. PX4 takes a radius of 0 to mean its default of 2 m, and may never get inside a smaller one than this. */
export const LEAST_RADIUS = 0.05;

/** In metres. PX4's default NAV_MC_ALT_RAD: it accepts a waypoint inside a cylinder that reaches this far up and down. */
const PX4_HEIGHT = 0.8;

/** ArduCopter stores whole seconds, and counts once it has stopped. PX4 counts from the edge of its cylinder. */
export const HOLD_SECONDS = { px4: 2, ardupilot: 1 } as const;

/** How a vehicle takes one waypoint. */
export interface Corner {
  /** The acceptance radius, in metres. */
  readonly radius: number;
  /** Seconds. More than 0 where the vehicle must stop, as no radius would keep it close enough. */
  readonly hold: number;
}

export type CornerSettings = Pick<FullOptions, "autopilot" | "autopilotRadius"> & {
  /** How many metres from the path the vehicle may be. */
  readonly cut: number;
};

/** The shape of the path at a waypoint. */
interface Bend {
  /** The sine of the turn. */
  readonly sine: number;
  readonly isSharp: boolean;
  readonly shorterLeg: number;
  /** The angle of the leg that arrives, from the level. */
  readonly slope: number;
}

/**
 * The largest acceptance radius for each waypoint that keeps a vehicle within `cut` of the path.
 *
 * A vehicle that turns for the next waypoint `reach` before this one is never further than that from the path. If it
 * arrives at an angle `stray` to its leg, as the cut before leaves it, it is also within reach × (sin turn + sin stray).
 */
export function planCorners(points: readonly FlyablePoint[], settings: CornerSettings): Corner[] {
  const { cut, autopilot, autopilotRadius } = settings, corners: Corner[] = [];
  for (let i = 0, stray = Math.PI / 2; i < points.length; i++) {
    const bend = bendAt(points, i), spread = Math.min(bend.sine + Math.sin(stray), 1);
    const allowed = points[i].isKept ? cut : Math.max(cut, Math.min(cut / spread || 0, bend.shorterLeg / 2));
    const slope = Math.min(bend.slope + stray, Math.PI / 2);
    const largest = autopilot === "px4" ? cylinderWithin(allowed, slope) : allowed;
    const radius = Math.max(Math.floor(100 * largest + 1e-9) / 100, LEAST_RADIUS);
    const reach = autopilot === "px4" ? reachOfCylinder(radius, slope) : autopilotRadius;
    const mustStop = reach > allowed + 1e-9 || (autopilot === "ardupilot" && blendedCut(bend, reach) > cut);
    corners.push({ radius, hold: mustStop ? HOLD_SECONDS[autopilot] : 0 });

    const left = i + 1 < points.length ? distance(points[i].point, points[i + 1].point) - reach : 0;
    stray = mustStop ? 0 : reach * spread < left ? Math.asin(reach * spread / left) : Math.PI / 2;
  }
  return corners;
}

/** An end is taken as the worst of turns, since the vehicle may come from anywhere and go on anywhere. */
function bendAt(points: readonly FlyablePoint[], i: number): Bend {
  const { point } = points[i], from = points[i - 1]?.point ?? point, to = points[i + 1]?.point ?? point;
  const cosine = dot(heading(from, point), heading(point, to));
  return {
    sine: Math.sqrt(Math.max(1 - cosine * cosine, 0)),
    isSharp: cosine <= 0,
    shorterLeg: Math.min(distance(from, point), distance(point, to)),
    slope: Math.atan2(Math.abs(point[2] - from[2]), levelDistance(from, point)),
  };
}

/** How far from its waypoint a vehicle enters PX4's cylinder, if it comes in no steeper than `slope`. */
function reachOfCylinder(radius: number, slope: number): number {
  return Math.min(radius / Math.cos(slope), Math.hypot(radius, PX4_HEIGHT));
}

/** The inverse of `reachOfCylinder`. */
function cylinderWithin(reach: number, slope: number): number {
  return Math.max(reach * Math.cos(slope), Math.sqrt(Math.max(reach * reach - PX4_HEIGHT * PX4_HEIGHT, 0)));
}

/**
 * ArduCopter begins a leg while it still flies the last, if the middle of that blend is within its radius of the
 * waypoint. A slight turn may thus begin far back and use the whole radius, and only the legs' lengths limit it.
 */
function blendedCut({ sine, isSharp, shorterLeg }: Bend, radius: number): number {
  return isSharp ? radius : Math.min(radius, shorterLeg * sine);
}
