// Obstacles keep their place on Earth when a map with another georeference takes over.
import * as v from "../../deps/valibot.ts";
import { type Georeference, Globe } from "../../frames/georeference.ts";
import { LocalPlane } from "../../frames/local-plane.ts";
import { extentOf, type Point2, type Polygon } from "../../geometry/outline.ts";
import { clamp, distance, norm } from "../../geometry/point.ts";
import { CellpathError } from "../../support/errors.ts";
import { boxAround } from "../covers.ts";
import { columnOf, type Obstacle, ObstacleSchema, type Shape } from "../keep-out.ts";
import { MAX_TOTAL_CORNERS } from "../obstacle-set.ts";
import { MAX_METRES } from "../../geometry/schemas.ts";
import type { PlacedMap } from "../../frames/frame.ts";
import { LEAST_WIDTH_METRES } from "./framed-obstacles.ts";

type Reprojection = (point: Point2) => Point2;

/** Metres. A box may grow by this much to stay a box, since no two maps' axes are exactly parallel. */
const BOX_GROWTH = 0.01;

/** Metres. A point that comes back from the new map further off than this is beyond the reach of its plane. */
const ROUND_TRIP = 0.001;

/** Metres between two georeferences. What is beyond the reach of one is then thousands of kilometres from both. */
const NEAR = 1e6;

/** Metres over which a conversion's slope is measured: far above rounding, and far below the Earth's curve. */
const SLOPE_STEP = 100;

/**
 * Obstacles of a map with the georeference `from`, in the coordinates of another map. None gets smaller.
 *
 * @throws CellpathError `no_georeference` if one can have no place in that map.
 */
export function movedObstacles(obstacles: readonly Obstacle[], from: Georeference, map: PlacedMap): Obstacle[] {
  if (obstacles.length === 0) return [];
  if (!map.georeference) {
    throw new CellpathError(
      "no_georeference",
      "The obstacles have places on Earth, and this graph does not say where it is. Build it with --georeference LAT,LON,ALT.",
    );
  }
  const [before, after] = [new Globe(from), new Globe(map.georeference)], { min, max } = map.bounds;
  const forth = between(before, after), back = between(after, before);
  const centre = back([(min[0] + max[0]) / 2, (min[1] + max[1]) / 2]), rise = from.altitude - map.georeference.altitude;
  const { latitude, longitude } = map.georeference;
  const areMapsNear = norm(...new LocalPlane(from.latitude, from.longitude).toLocal(latitude, longitude), 0) < NEAR;
  let spareCorners = MAX_TOTAL_CORNERS - obstacles.reduce((sum, { prism }) => sum + (prism?.polygon.length ?? 0), 0);
  return obstacles.map(({ id, ttlMs, ...shape }) => {
    const [left, near, right, far] = extentOf(columnOf(shape).outline);
    const nearest: Point2 = [clamp(centre[0], left, right), clamp(centre[1], near, far)];
    // One that is far from both maps, perhaps by a slip of the hand, need only stay far.
    const isFar = !(gap(back(forth(nearest)), nearest) < ROUND_TRIP);
    if (isFar && !areMapsNear) throw tooFar(id);
    // The corners of a vast shape may lie off the Earth. What counts is where its edges run near the map.
    const isVast = gap([left, near], [right, far]) > distance(min, max);
    const moved = moveShape(shape, isFar || isVast ? tangentAt(isFar ? centre : nearest, forth) : forth, rise);
    const isSound = v.is(ObstacleSchema, { id, ...moved }) && !(shape.box && moved.prism && (spareCorners -= 4) < 0);
    return { id, ...isSound ? moved : boxAround(moved), ...ttlMs !== undefined && { ttlMs } };
  });
}

function moveShape(shape: Shape, convert: Reprojection, rise: number): Shape {
  const { box, cylinder, prism } = shape;
  const { minZ, maxZ } = cylinder ?? prism ?? { minZ: box!.min[2], maxZ: box!.max[2] };
  const lift = (z: number): number => clamp(z + rise, -MAX_METRES, MAX_METRES);
  const heights = { ...minZ !== undefined && { minZ: lift(minZ) }, ...maxZ !== undefined && { maxZ: lift(maxZ) } };
  if (cylinder) {
    // A projected map's metre is not quite a metre on the ground.
    const { centre: [x, y], radius } = cylinder, centre = convert([x, y]);
    const rim: Polygon = [[x + radius, y], [x, y + radius], [x - radius, y], [x, y - radius]];
    return { cylinder: { centre, radius: Math.max(...rim.map((point) => gap(convert(point), centre))), ...heights } };
  }
  const polygon = (prism?.polygon ?? cornersOf(shape)).map(convert), moved = { prism: { polygon, ...heights } };
  return box && isUnturned(polygon) ? boxAround(moved) : moved;
}

/** Sides that stand for "all the way" are cut back to leave room to turn, and a flat box is given an area. */
function cornersOf(shape: Shape): Polygon {
  const [left, near, right, far] = extentOf(columnOf(shape).outline)
    .map((at) => clamp(at, -MAX_METRES / 2, MAX_METRES / 2));
  const [x, y] = [Math.max(right, left + LEAST_WIDTH_METRES), Math.max(far, near + LEAST_WIDTH_METRES)];
  return [[left, near], [x, near], [x, y], [left, y]];
}

function isUnturned(corners: Polygon): boolean {
  return corners.every(([x, y], i) => {
    const [lastX, lastY] = corners.at(i - 1)!;
    return Math.min(Math.abs(x - lastX), Math.abs(y - lastY)) <= BOX_GROWTH;
  });
}

function between(from: Globe, to: Globe): Reprojection {
  return ([x, y]) => {
    const moved = to.toMap(from.toWgs84([x, y, 0]));
    return [moved[0], moved[1]];
  };
}

/** The linear conversion that agrees with another around a point. */
function tangentAt([x0, y0]: Point2, convert: Reprojection): Reprojection {
  const at = convert([x0, y0]), alongX = convert([x0 + SLOPE_STEP, y0]), alongY = convert([x0, y0 + SLOPE_STEP]);
  return ([x, y]) => {
    const on = (axis: number): number =>
      at[axis] + ((alongX[axis] - at[axis]) * (x - x0) + (alongY[axis] - at[axis]) * (y - y0)) / SLOPE_STEP;
    return [on(0), on(1)];
  };
}

function gap(a: Point2, b: Point2): number {
  return norm(a[0] - b[0], a[1] - b[1], 0);
}

function tooFar(id: string): CellpathError {
  return new CellpathError(
    "no_georeference",
    `The obstacle ${id} is too far from this graph to have a place in its coordinates. Check the graph's --georeference.`,
  );
}
