// Obstacles in the caller's frame. They are kept in the map's.
import * as v from "../../deps/valibot.ts";
import type { Polygon } from "../../geometry/outline.ts";
import { type Box, type Point, pointOf } from "../../geometry/point.ts";
import { CellpathError } from "../../support/errors.ts";
import { fields, validate } from "../../support/validate.ts";
import {
  columnOf,
  type Obstacle,
  ObstacleBodySchema,
  type ObstacleEdit,
  ObstacleSchema,
  parseEdit,
  type Shape,
} from "../keep-out.ts";
import { MAX_TOTAL_CORNERS, type ObstacleList } from "../obstacle-set.ts";
import { outlineOfDegrees } from "./degree-box.ts";
import { Frame, FRAME_FIELDS, type PlacedMap } from "../../frames/frame.ts";
import { carryHeights, carryOutline, withoutAntimeridian } from "../../frames/carry.ts";

type Convert = (point: Point) => Point;

/** The outline that a box takes if it becomes a prism, before it is converted. */
type OutlineOf = (box: Box) => Polygon;

/** What a flat box is widened by to become a prism, which needs an area: about a millimetre. */
export const LEAST_WIDTH_METRES = 1e-3;
const LEAST_WIDTH_DEGREES = 1e-8;

export const FrameChoiceSchema = fields(FRAME_FIELDS);

/** @throws CellpathError `invalid_request` or `no_georeference`. */
export function editInMap(request: unknown, map: PlacedMap): ObstacleEdit {
  const { frame: name, origin, ...edit } = parseEdit(withoutAntimeridian(request, map));
  const frame = new Frame({ frame: name, origin }, map);
  if (frame.name === "map") return edit;
  const mapCorners = carryOutline((point) => frame.fromMap(point), cornersOf(map.bounds));
  let corners = 0;
  const set = edit.set?.map((one) => {
    const outlineOf = frame.name === "wgs84"
      ? (box: Box): Polygon => outlineOfDegrees(widened(box, LEAST_WIDTH_DEGREES), mapCorners, one.id)
      : outlineOfMetres;
    const carried = carry(one, frame, (point) => frame.toMap(point, `A point of ${one.id}`), outlineOf);
    // The state file will hold it and must open. One at a time, since the check makes a larger copy.
    if (!v.is(ObstacleSchema, carried)) {
      throw new CellpathError(
        "invalid_request",
        `The obstacle ${one.id} has no sound shape in the map. Send only the part that is near it.`,
      );
    }
    // Counted as they come, since a short request of wide boxes could fill the heap with corners.
    if ((corners += carried.prism?.polygon.length ?? 0) <= MAX_TOTAL_CORNERS) return carried;
    throw new CellpathError(
      "too_large",
      `In the map these obstacles have over ${MAX_TOTAL_CORNERS} corners. Send fewer.`,
    );
  });
  return { ...edit, set };
}

/** The edit that a `PUT` of one obstacle makes. @throws CellpathError `invalid_request` or `no_georeference`. */
export function obstacleInMap(id: string, request: unknown, map: PlacedMap): ObstacleEdit {
  const { frame, origin, ...body } = validate(ObstacleBodySchema, withoutAntimeridian(request, map), "the request");
  const set = [{ id, ...body }];
  return frame || origin ? editInMap({ frame, origin, set }, map) : { set };
}

/** @throws CellpathError `invalid_request` or `no_georeference`. */
export function listInFrame(list: ObstacleList, choice: unknown, map: PlacedMap): ObstacleList {
  const asked = validate(FrameChoiceSchema, choice, "the request"), frame = new Frame(asked, map);
  if (asked.frame === undefined) return list;
  const inFrame = (one: Obstacle): Obstacle => carry(one, frame, (point) => frame.fromMap(point), outlineOfMetres);
  return { ...list, obstacles: frame.name === "map" ? list.obstacles : list.obstacles.map(inFrame), frame: frame.name };
}

/** Corners are converted, and edges run straight between them. A radius is always in metres. */
function carry(
  { box, cylinder, prism, ...rest }: Obstacle,
  frame: Frame,
  convert: Convert,
  outlineOf: OutlineOf,
): Obstacle {
  if (box) return { ...rest, ...carryBox(box, frame, convert, outlineOf) };
  const { minZ, maxZ } = carryHeights(frame, convert, (cylinder ?? prism)!);
  const heights = { ...minZ !== undefined && { minZ }, ...maxZ !== undefined && { maxZ } };
  return cylinder
    ? {
      ...rest,
      cylinder: { centre: carryOutline(convert, [cylinder.centre])[0], radius: cylinder.radius, ...heights },
    }
    : { ...rest, prism: { polygon: carryOutline(convert, prism!.polygon), ...heights } };
}

/** A box stays one if the frames' axes are parallel, and becomes a prism if not. */
function carryBox({ min, max }: Box, frame: Frame, convert: Convert, outlineOf: OutlineOf): Shape {
  const polygon = carryOutline(convert, outlineOf({ min, max }));
  const isParallel = polygon.length === 4 && carryOutline(convert, cornersOf({ min, max }))
    .every(([x, y], i, corners) => x === corners.at(i - 1)![0] || y === corners.at(i - 1)![1]);
  if (isParallel) {
    const [a, b] = [convert(min), convert(max)];
    return {
      box: { min: pointOf((axis) => Math.min(a[axis], b[axis])), max: pointOf((axis) => Math.max(a[axis], b[axis])) },
    };
  }
  return { prism: { polygon, ...carryHeights(frame, convert, { minZ: min[2], maxZ: max[2] }) } };
}

function cornersOf(box: Box): Polygon {
  return columnOf({ box }).outline as Polygon;
}

function widened({ min, max }: Box, leastWidth: number): Box {
  return { min, max: pointOf((axis) => Math.max(max[axis], min[axis] + leastWidth)) };
}

function outlineOfMetres(box: Box): Polygon {
  return cornersOf(widened(box, LEAST_WIDTH_METRES));
}
