// The lines of a flight. All points are in voxels.
import type { Object3D } from "../../../deps/three.ts";
import { along, type Point, pointOf } from "../../../geometry/point.ts";
import { channelsOf, COLOURS, SPEED_COLOURS } from "../../colours.ts";
import type { CellMap } from "../map/cell-map.ts";
import { strokes } from "./shapes.ts";

export interface ColouredPath {
  readonly waypoints: readonly Point[];
  readonly colour: string;
}

export interface Paths {
  readonly chosen: ColouredPath | null;
  readonly others: readonly ColouredPath[];
  /** The paths that the chosen one has improved on or replaced. */
  readonly earlier: readonly (readonly Point[])[];
  /** A trajectory, which is drawn in the chosen path's place. Speeds are shares of the limit. */
  readonly flight: { readonly points: readonly Point[]; readonly speeds: readonly number[] } | null;
  /** The legs that the mission adds: the take-off and the landing. */
  readonly extraLegs: readonly (readonly Point[])[];
}

/** A path is solid only where it is seen. Where something is in front, it is a row of dashes. */
export function routeShapes({ chosen, flight, extraLegs }: Paths): Object3D[] {
  const main = flight?.points ?? chosen?.waypoints ?? [], colour = chosen?.colour ?? COLOURS.path;
  return [
    ...strokes(extraLegs, { colour: COLOURS.home, width: 2.5, opacity: 0.9 }),
    ...strokes([main], { colour: "#fff", width: 7, opacity: 1 }),
    ...strokes([main], { colour: flight ? "#fff" : colour, width: 4.5, opacity: 1 }, flight?.speeds.map(colourOfSpeed)),
    ...strokes([main, ...extraLegs], { colour: "#8db4ff", width: 1.5, opacity: 0.9, whereHidden: true }),
  ];
}

/** The paths that the chosen one is compared with. */
export function comparisonShapes({ others, earlier }: Paths): Object3D[] {
  return [
    ...strokes(earlier, { colour: COLOURS.faintInk, width: 1.5, opacity: 0.6 }),
    ...others.flatMap(({ waypoints, colour }) => strokes([waypoints], { colour, width: 2, opacity: 0.8 })),
  ];
}

/** A thin line from each point down to the surface shows where it is over the map. */
export function dropLines(map: CellMap, points: readonly Point[]): Object3D[] {
  const lines = points.map((point): Point[] => [point, [point[0], point[1], map.surfaceUnder(point)]]);
  return strokes(lines, { colour: COLOURS.ink, width: 1, opacity: 0.45 });
}

function colourOfSpeed(share: number): Point {
  const [low, middle, high] = SPEED_COLOURS.map(channelsOf);
  const mixed = share < 0.5 ? along(low, middle, 2 * share) : along(middle, high, Math.min(2 * share - 1, 1));
  return pointOf((channel) => mixed[channel] / 255);
}
