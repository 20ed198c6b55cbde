// Signs that the files of a site do not belong together.
import { METRES_PER_UNIT } from "../../crs/units.ts";
import { type Box, norm, pointOf, sidesOf } from "../../geometry/point.ts";
import { Surface } from "../surface.ts";
import { type Layer, topSurfaceOf } from "./layer.ts";

/** Metres that two surveys of the same ground may differ by. */
const TOLERANCE = 2;

/** Roofs and trees hide the ground, but hardly ever all but this share of it. */
const LEAST_AGREEING = 0.1;

/** Ground that is above another's over this share of their overlap is no local fault. */
const MOST_ABOVE = 0.25;

/** The most columns that are compared. */
const SAMPLE = 2 ** 16;

/** Metres between two layers on the level, or in any direction. It is negative if they overlap. */
export function gapBetween(a: Box, b: Box, axes: 2 | 3): number {
  const gaps = pointOf((axis) => axis < axes ? Math.max(a.min[axis] - b.max[axis], b.min[axis] - a.max[axis]) : -1);
  return Math.max(...gaps) > 0 ? norm(...pointOf((axis) => Math.max(gaps[axis], 0))) : Math.max(...gaps);
}

/** The first layer, and those that a chain of neighbours links to it. One grid around the rest would be mostly empty. */
export function linkedToFirst(layers: readonly Layer[], clearance: number): Layer[] {
  const linked = new Set([layers[0]]), sizeOf = ({ map }: Layer): number => norm(...sidesOf(map.bounds));
  for (const a of linked) {
    for (const b of layers) {
      if (gapBetween(a.map.bounds, b.map.bounds, 2) <= Math.max(sizeOf(a), sizeOf(b)) + clearance) linked.add(b);
    }
  }
  return layers.filter((layer) => linked.has(layer));
}

export function formatDistance(metres: number): string {
  return metres < 10_000 ? `${Number(metres.toPrecision(3))} m` : `${Math.round(metres / 1000)} km`;
}

/**
 * A warning if a layer's heights do not fit a ground's, which is on the layer's grid. `isBound` says that the layer
 * cannot be below that ground, as a whole map cannot be below its terrain model.
 */
export function findDisagreement(layer: Layer, ground: Surface, groundName: string, isBound: boolean): string | null {
  const isSurvey = layer.isTerrain || !!layer.map.surface, own = isSurvey ? topSurfaceOf(layer, NaN, 0) : spanOf(layer);
  const shared = Array.from(own.low.keys().filter((at) => Number.isFinite(own.low[at] + ground.low[at])));
  const sample = shared.filter((_, i) => i % Math.ceil(shared.length / SAMPLE) === 0);
  const shareOf = (test: (at: number) => boolean): number => sample.filter(test).length / sample.length;
  const below = shareOf((at) => own.high[at] < ground.low[at] - TOLERANCE);
  const above = shareOf((at) => own.low[at] > ground.high[at] + TOLERANCE), agreeing = 1 - below - above;
  // Obstacles alone need touch the ground only somewhere.
  const disagrees = isSurvey ? agreeing < LEAST_AGREEING || (isBound && below > MOST_ABOVE) : agreeing < 1e-9;
  if (!disagrees) return null;

  const middle = ({ low, high }: Surface, at: number): number => (low[at] + high[at]) / 2;
  const median = (value: (at: number) => number): number => sample.map(value).sort((a, b) => a - b)[sample.length >> 1];
  const height = (at: number): number => isSurvey ? middle(own, at) : own.low[at];
  const offset = median((at) => height(at) - middle(ground, at)),
    ratio = median((at) => height(at) / middle(ground, at));
  const inFeet = [ratio, 1 / ratio].findIndex((each) => Math.abs(each * METRES_PER_UNIT.ft - 1) < 0.03);
  const fix = inFeet >= 0
    ? `The heights of ${inFeet === 0 ? layer.name : groundName} seem to be in feet: give --height-units ft`
    : "If one has heights above the ellipsoid or a local zero, give how far its 0 is above sea level with --ground-altitude";
  return `${layer.name} and ${groundName} disagree about the ground: the first is about ${
    formatDistance(Math.abs(offset))
  } ${offset > 0 ? "higher" : "lower"}. ${fix}, after --for and that file.`;
}

/** From the bottom of each column's lowest obstacle to the top of its highest. */
function spanOf({ map: { frame, occupied } }: Layer): Surface {
  const span = new Surface(frame), { origin, resolution, size: [width] } = frame;
  occupied.forAllRuns((first, end, y, z) => {
    const bottom = origin[2] + z * resolution;
    for (let x = first; x < end; x++) span.include(y * width + x, bottom, bottom + resolution);
  });
  return span;
}
