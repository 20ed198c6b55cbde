import { type GridFrame, toVoxels } from "../geometry/grid-frame.ts";
import { along, distance, pathLength, type Point } from "../geometry/point.ts";
import { levelDistance } from "../geometry/vector.ts";
import type { Ground } from "../graph/ground.ts";
import { crossings, lowestGroundAt } from "../grid/height-limit.ts";
import type { AboveGround } from "./request/plan.ts";

/** Steps between the points of a profile. */
const PROFILE_STEPS = 100;

/** A ground that must be worked out is asked about squares of this share of the path, so that the time is bounded. */
const DERIVED_SHARE = 1 / 64;

/** How high a path, in metres, is above the ground. Undefined if there is none under any of it. */
export function heightsAboveGround(ground: Ground, frame: GridFrame, path: readonly Point[]): AboveGround | undefined {
  const points = path.map((point) => toVoxels(frame, point));
  const levelLength = points.slice(1).reduce((sum, point, i) => sum + levelDistance(points[i], point), 0);
  const tile = ground.isStored ? ground.tile : Math.max(Math.ceil(DERIVED_SHARE * levelLength), 1);
  const rangeAt = (x: number, y: number, side = 1): [number, number] => {
    const west = side * Math.floor(x / side), south = side * Math.floor(y / side);
    return ground.rangeOver(west, south, west + side, south + side);
  };
  /** Beside a wall the bound takes in its roof, and then says nothing. What lies straight below does. */
  const tightened = (least: number, from: Point, to: Point): number =>
    least < 0 && least > -Infinity && ground.source === "surface"
      ? Math.max(least, ground.leastOverObstacles(from, to))
      : least;
  let min = Infinity, max = -Infinity;
  for (let i = 1; i < path.length; i++) {
    const base = path[i - 1][2], rise = path[i][2] - base;
    for (const { enter, leave, x, y } of crossings(frame, tile, points[i - 1], points[i])) {
      const [, highest] = rangeAt(x, y, tile), lowest = lowestGroundAt((x, y) => rangeAt(x, y, tile), x, y);
      const least = base + Math.min(enter * rise, leave * rise) - highest;
      if (highest < Infinity && least < min) {
        const [from, to] = [enter, leave].map((share) => along(points[i - 1], points[i], share));
        min = Math.min(min, tightened(least, from, to));
      }
      if (lowest > -Infinity) max = Math.max(max, base + Math.max(enter * rise, leave * rise) - lowest);
    }
  }
  if (min === Infinity) return undefined;
  const profile = Array.from(evenlyAlong(path), ([gone, point]): Point => {
    const at = toVoxels(frame, point), [x, y] = at, least = tightened(point[2] - rangeAt(x, y)[1], at, at);
    return [roundDown(gone), roundDown(least), roundUp(point[2] - lowestGroundAt(rangeAt, x, y))];
  });
  return {
    ground: ground.source,
    min: roundDown(min),
    max: roundUp(max),
    profile: profile.filter((row) => row.every(Number.isFinite)),
  };
}

/** Points of a path, with their distances along it. */
function* evenlyAlong(path: readonly Point[]): Generator<[gone: number, point: Point]> {
  const length = pathLength(path);
  for (let step = 0, leg = 1, legStart = 0; step <= PROFILE_STEPS; step++) {
    const gone = length * step / PROFILE_STEPS;
    for (; leg < path.length - 1 && legStart + distance(path[leg - 1], path[leg]) < gone; leg++) {
      legStart += distance(path[leg - 1], path[leg]);
    }
    const share = Math.min((gone - legStart) / distance(path[leg - 1], path[leg]) || 0, 1);
    yield [gone, along(path[leg - 1], path[leg], share)];
  }
}

/** To centimetres. A micrometre of rounding does not cost one. */
function roundDown(metres: number): number {
  return Math.floor(100 * metres + 1e-4) / 100;
}

function roundUp(metres: number): number {
  return -roundDown(-metres) + 0;
}
