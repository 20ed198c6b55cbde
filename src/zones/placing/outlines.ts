// An area on Earth as rings in a map's voxels. It is clipped while still in degrees, since a map's plane means nothing
// on the far side of the Earth.
import { type Georeference, Globe } from "../../frames/georeference.ts";
import { LocalPlane, wrapDegrees } from "../../frames/local-plane.ts";
import type { GridFrame } from "../../geometry/grid-frame.ts";
import { type Circle, extentOf, type Point2, type Polygon } from "../../geometry/outline.ts";
import type { Area } from "../zone.ts";

/** The low corner's two coordinates, then the high corner's. */
type Rectangle = readonly [number, number, number, number];

/** Metres by which an edge in the map may leave the curve that it stands for. */
const EDGE_ERROR = 0.001;
const MOST_HALVINGS = 16;

/** Metres by which the polygon around a circle may stand outside it. */
const CIRCLE_EXCESS = 0.01;

/** Metres. In the map, a larger circle is no longer round to a few centimetres. */
const MAX_ROUND_RADIUS = 20_000;

const SAMPLES_PER_SIDE = 16;

export class Outliner {
  /** Of the map and its margin, in longitude and latitude. */
  readonly degrees: Rectangle;
  readonly #voxels: Rectangle;
  readonly #globe: Globe;
  readonly #frame: GridFrame;
  readonly #plane: LocalPlane;
  /** Metres from the map's middle, beyond which nothing of it lies. */
  readonly #radius: number;

  /** Rings are cut off more than `margin` voxels outside the map. */
  constructor(frame: GridFrame, georeference: Georeference, margin: number) {
    const { origin, resolution, size } = frame, globe = new Globe(georeference), outside = margin + 2;
    this.#frame = frame;
    this.#globe = globe;
    this.#voxels = [-outside, -outside, size[0] + outside, size[1] + outside];
    const [wide, deep] = [0, 1].map((axis) => (size[axis] + 2 * outside) * resolution);
    const at = (u: number, v: number): readonly number[] =>
      globe.toWgs84([origin[0] - outside * resolution + u * wide, origin[1] - outside * resolution + v * deep, 0]);
    const [latitude, longitude] = at(0.5, 0.5);
    this.#plane = new LocalPlane(latitude, longitude);
    this.#radius = Math.hypot(wide, deep);
    const shares = Array.from({ length: SAMPLES_PER_SIDE + 1 }, (_, i) => i / SAMPLES_PER_SIDE);
    const rim = shares.flatMap((share) => [at(share, 0), at(share, 1), at(0, share), at(1, share)]);
    const [west, south, east, north] = extentOf(rim.map(([y, x]): Point2 => [wrapDegrees(x, longitude), y]));
    const [wider, deeper] = [(east - west) / 10, (north - south) / 10];
    this.degrees = east - west < 90
      ? [west - wider, Math.max(south - deeper, -90), east + wider, Math.min(north + deeper, 90)]
      // The map is at a pole.
      : [longitude - 180, latitude > 0 ? south - deeper : -90, longitude + 180, latitude > 0 ? 90 : north + deeper];
  }

  /** The parts of an area that are near the map, each an outer ring, which may be empty, and its holes. */
  ringsOf(area: Area): Polygon[][] {
    if ("centre" in area && !this.#isNear(area)) return [];
    const rings = ("rings" in area ? area.rings : [ringAround(area)]).map(unwrapped);
    // A hole may be written a turn away from its outer ring.
    const [west, , east] = extentOf(rings[0]), middle = (west + east) / 2;
    const aligned = rings.map((ring, i) =>
      i === 0 ? ring : shifted(ring, 360 * Math.round((middle - ring[0][0]) / 360))
    );
    return [-360, 0, 360]
      .map((turn) => aligned.map((ring) => clip(this.#inVoxels(clip(shifted(ring, turn), this.degrees)), this.#voxels)))
      .filter((part) => part.some((ring) => ring.length > 0));
  }

  /** The circle in the map's metres that holds a round area, or null if the area is not round there. */
  circleOf(area: Area): Circle | null {
    if (!("centre" in area) || area.radius > MAX_ROUND_RADIUS) return null;
    const centre = this.#inMetres(area.centre), rim = ringAround(area).map((corner) => this.#inMetres(corner));
    return { centre, radius: Math.max(...rim.map(([x, y]) => Math.hypot(x - centre[0], y - centre[1]))) };
  }

  #isNear({ centre: [longitude, latitude], radius }: Circle): boolean {
    return Math.hypot(...this.#plane.toLocal(latitude, longitude)) < 1.1 * radius + this.#radius;
  }

  #inMetres([longitude, latitude]: Point2): Point2 {
    const [x, y] = this.#globe.toMap([latitude, longitude, 0]);
    return [x, y];
  }

  /** An edge that is straight in degrees curves in the map, so it is halved until its parts are straight. */
  #inVoxels(ring: Polygon): Polygon {
    const corners: Point2[] = [], placed = ring.map((corner) => this.#inMetres(corner));
    const addEdge = (a: Point2, b: Point2, from: Point2, to: Point2, halvings: number): void => {
      const middle: Point2 = [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2], at = this.#inMetres(middle);
      const error = Math.hypot(at[0] - (from[0] + to[0]) / 2, at[1] - (from[1] + to[1]) / 2);
      if (error <= EDGE_ERROR || halvings === MOST_HALVINGS) return void corners.push(from);
      addEdge(a, middle, from, at, halvings + 1);
      addEdge(middle, b, at, to, halvings + 1);
    };
    ring.forEach((a, i) => addEdge(a, ring[(i + 1) % ring.length], placed[i], placed[(i + 1) % ring.length], 0));
    const { origin, resolution } = this.#frame;
    return corners.map(([x, y]) => [(x - origin[0]) / resolution, (y - origin[1]) / resolution]);
  }
}

function ringAround({ centre: [longitude, latitude], radius }: Circle): Polygon {
  const sides = Math.max(Math.ceil(Math.PI / Math.acos(radius / (radius + CIRCLE_EXCESS))), 8);
  const plane = new LocalPlane(latitude, longitude), reach = radius + CIRCLE_EXCESS;
  return Array.from({ length: sides }, (_, i) => {
    const angle = 2 * Math.PI * i / sides, [y, x] = plane.toDegrees(reach * Math.cos(angle), reach * Math.sin(angle));
    return [x, y];
  });
}

/** Whether an edge spans over half of the longitudes. One from -180 to 180 is meant so; others cross the 180th meridian. */
export function isOverHalfway(a: Point2, b: Point2): boolean {
  return Math.abs(b[0] - a[0]) > 180 && Math.abs(b[0] - a[0]) < 360;
}

/** With longitudes that run on across the 180th meridian. A ring that goes round the Earth holds the nearer pole. */
function unwrapped(ring: Polygon): Polygon {
  let turn = 0;
  const closed = [...ring, ring[0]].map((corner, i): Point2 => {
    if (i > 0 && isOverHalfway(ring[i - 1], corner)) turn += corner[0] < ring[i - 1][0] ? 360 : -360;
    return [corner[0] + turn, corner[1]];
  });
  if (turn === 0) return closed.slice(0, -1);
  const pole = ring[0][1] > 0 ? 90 : -90;
  return [...closed, [ring[0][0] + turn, pole], [ring[0][0], pole]];
}

function shifted(ring: Polygon, degrees: number): Polygon {
  return degrees === 0 ? ring : ring.map(([x, y]) => [x + degrees, y]);
}

/** Sutherland and Hodgman's method. The ring winds around each point inside the rectangle as often as before. */
function clip(ring: Polygon, rectangle: Rectangle): Polygon {
  return rectangle.reduce((corners: Polygon, bound, side) => {
    const axis = side % 2,
      isInside = (corner: Point2): boolean => side < 2 ? corner[axis] >= bound : corner[axis] <= bound;
    const kept: Point2[] = [];
    corners.forEach((b, i) => {
      const a = corners.at(i - 1)!;
      if (isInside(a) !== isInside(b)) {
        const across = a[1 - axis] + (bound - a[axis]) / (b[axis] - a[axis]) * (b[1 - axis] - a[1 - axis]);
        kept.push(axis === 0 ? [bound, across] : [across, bound]);
      }
      if (isInside(b)) kept.push(b);
    });
    return kept;
  }, ring);
}
