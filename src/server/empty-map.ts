import * as v from "../deps/valibot.ts";
import type { Box, Point } from "../geometry/point.ts";
import { minus } from "../geometry/vector.ts";
import { findInconsistency } from "../graph/consistency.ts";
import { encodeGraph } from "../graph/graph-file.ts";
import { gridSize } from "../grid/grid-size.ts";
import { CellpathError } from "../support/errors.ts";
import { fields, numberFrom, validate } from "../support/validate.ts";

/** A place of which only the bounds are known. Lengths are in metres. */
export interface EmptyMap {
  readonly empty: Box;
  readonly resolution?: number;
  readonly clearance?: number;
  readonly verticalClearance?: number;
  /** Latitude, longitude and altitude. */
  readonly georeference?: Point;
}

const metres = numberFrom(0, 1e6, "metres");

const EmptyMapSchema = fields({
  empty: v.custom<Box>(
    (box) => (box as Box).min.every((low, axis) => low < (box as Box).max[axis]),
    "a low corner and then a higher one",
  ),
  resolution: metres,
  clearance: metres,
  verticalClearance: v.optional(metres),
  georeference: v.optional(v.custom<Point>(
    (place) => Math.abs((place as Point)[0]) <= 90 && Math.abs((place as Point)[1]) <= 180,
    "a latitude from -90 to 90, a longitude from -180 to 180, and an altitude",
  )),
});

/**
 * The file of a lean graph that has one free cell. It takes no map reader and no decomposition to make.
 *
 * @throws CellpathError `invalid_request` or `too_large`.
 */
export function encodeEmptyGraph(map: EmptyMap): Uint8Array {
  // A field that is there but undefined would not be called missing.
  const given = Object.fromEntries(Object.entries(map).filter(([, value]) => value !== undefined));
  const { empty: bounds, resolution, georeference: place, ...clearances } = validate(EmptyMapSchema, given, "the map");
  const size = gridSize(minus(bounds.max, bounds.min), resolution), none = new Uint16Array();
  const graph = {
    frame: { origin: bounds.min, resolution, size },
    bounds,
    ...clearances,
    unknown: "blocked" as const,
    georeference: place ? { latitude: place[0], longitude: place[1], altitude: place[2] } : null,
    freeCells: none,
    obstacleCells: none,
    edges: new Uint32Array(),
    visible: new Uint8Array(),
    searchCells: Uint16Array.of(0, 0, 0, ...size),
    occupiedBoxes: none,
    unknownBoxes: none,
  };
  const fault = findInconsistency(graph);
  if (fault) throw new CellpathError("invalid_request", `The empty map cannot be served, since ${fault}.`);
  return encodeGraph(graph);
}
