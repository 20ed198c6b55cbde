import { Group } from "../../../deps/three.ts";
import type { Point2 } from "../../../geometry/outline.ts";
import { along, type Box, boxAround, clamp, type Point, pointOf, shifted } from "../../../geometry/point.ts";
import type { Obstacle } from "../../../airspace/keep-out.ts";
import { type NamedZone, namedZones } from "../../named-zones.ts";
import { ALONG_X, ALONG_Y, depthOfNearest, type SectionedMap, type ViewAxes } from "../../section.ts";
import { drawAxes, drawEnd, drawScale, drawVehicle, drawWaypoint, drawZoneName } from "./annotations.ts";
import type { CellMap } from "../map/cell-map.ts";
import { clearestDirection, sliceShowing } from "../map/cutaway.ts";
import { byId } from "../dom.ts";
import { focusOf, widened } from "../map/initial-view.ts";
import { type LayerName, MapLayers } from "./map-layers.ts";
import { endAbove, isHidden, nearestFree, pointSeen, type Slice } from "../map/picking.ts";
import { comparisonShapes, dropLines, type Paths, routeShapes } from "./route-shapes.ts";
import { SectionSheet } from "./section-sheet.ts";
import { keepOutShapes, replaceShapes, scaleDashes } from "./shapes.ts";
import { directionOf, type ViewAngle, type Viewport } from "./viewport.ts";

export type ViewName = "oblique" | "top" | "side";
type Marker = "start" | "goal" | "home";

/** A click this many pixels from the path is on it. */
const NEAR_PATH = 12;

/** Degrees by which the 3D view may turn and rise so that less of the path is hidden, the smallest changes first. */
const OTHER_ANGLES = [[0, 0], [-32, 0], [0, 12], [-32, 12], [-64, 0], [-64, 12]];

/** The map and all that is on it, in 3D or cut from the side. Its methods take and give metres. */
export class MapView {
  /** The whole map, or indoors all that is under the ceiling. */
  readonly openingSlice: Slice;
  onSlice: (slice: Slice) => void = () => {};

  readonly #map: CellMap;
  readonly #viewport: Viewport;
  readonly #layers: MapLayers;
  readonly #section = new SectionSheet();
  readonly #groups = { paths: new Group(), notInSection: new Group(), keepOuts: new Group() };
  readonly #occupied: Box;
  readonly #focus: Box;
  readonly #zones: readonly NamedZone[];
  readonly #markers: Partial<Record<Marker, Point>> = {};
  #slice: Slice = [0, 0];
  /** Null while the slice follows the path. */
  #chosenSlice: Slice | null = null;
  /** The part of the free space that holds the start. */
  #part = -1;
  #path: readonly Point[] = [];
  #pathColour: string | null = null;
  #live: Pick<SectionedMap, "sensedBoxes" | "keepOuts"> = {};
  #vehicle: Point | null = null;
  /** What the paths were last drawn for, and the section last cut for. */
  #pathsKey = "";
  #sectionKey = "";

  constructor(map: CellMap, viewport: Viewport, occupied: Box, ceiling: number | null) {
    this.openingSlice = [0, ceiling ?? map.frame.size[2]];
    this.#map = map;
    this.#viewport = viewport;
    this.#occupied = occupied;
    this.#focus = focusOf(map, occupied);
    this.#zones = namedZones(map, { min: [0, 0, 0], max: map.frame.size });
    this.#layers = new MapLayers(map, occupied, this.#focus);
    viewport.scene.add(this.#layers, this.#section, ...Object.values(this.#groups));
    viewport.onDraw = (detail) => this.#prepareFrame(detail);
    this.#updateSlice();
  }

  get slice(): Slice {
    return this.#slice;
  }

  showLayer(name: LayerName, isShown: boolean): void {
    this.#layers.show(name, isShown);
    this.#viewport.redraw();
  }

  /** With null, the map is cut wherever it would hide the path. */
  chooseSlice(slice: Slice | null): void {
    this.#chosenSlice = slice;
    this.#updateSlice();
    this.#viewport.move();
  }

  showMarker(marker: Marker, point: Point | null): void {
    const place = point ? this.#map.inVoxels(point) : undefined;
    if (String(place) === String(this.#markers[marker])) return;
    this.#markers[marker] = place;
    this.#updateSlice();
    this.#viewport.redraw();
  }

  showPaths(paths: Paths): void {
    // A frame of a large map is slow, and most updates of the panels change nothing here.
    const { chosen, others, earlier, flight, extraLegs } = paths, key = JSON.stringify([paths, this.#ends]);
    if (key === this.#pathsKey) return;
    this.#pathsKey = key;
    const map = this.#map, inVoxels = (points: readonly Point[]): Point[] => points.map((point) => map.inVoxels(point));
    this.#path = inVoxels(chosen?.waypoints ?? []);
    this.#pathColour = chosen && !flight ? chosen.colour : null;
    this.#layers.setBoxes("crossed", map.cellsCrossed(chosen?.waypoints ?? []));
    const drawn = {
      chosen: chosen && { ...chosen, waypoints: this.#path },
      others: others.map((path) => ({ ...path, waypoints: inVoxels(path.waypoints) })),
      earlier: earlier.map(inVoxels),
      flight: flight && { ...flight, points: inVoxels(flight.points) },
      extraLegs: extraLegs.map(inVoxels),
    };
    const dropped = dropLines(map, this.#pathColour ? this.#path : this.#ends);
    replaceShapes(this.#groups.paths, routeShapes(drawn));
    replaceShapes(this.#groups.notInSection, [...comparisonShapes(drawn), ...dropped]);
    this.#updateSlice();
    // While a plan streams, each path is one change of many.
    this.#viewport.move();
  }

  /** The vehicle is drawn flat over the scene, so playback needs no frame of it. */
  showVehicle(position: Point | null): void {
    this.#vehicle = position && this.#map.inVoxels(position);
    this.#annotateVehicle();
  }

  showLive(keepOuts: readonly Obstacle[], sensed: readonly Box[]): void {
    replaceShapes(this.#groups.keepOuts, keepOuts.flatMap((obstacle) => keepOutShapes(this.#map, obstacle)));
    const sensedBoxes = this.#map.toBoxes(sensed);
    this.#layers.setBoxes("sensed", sensedBoxes);
    this.#live = { sensedBoxes, keepOuts };
    this.#sectionKey = "";
    this.#viewport.redraw();
  }

  frameMap(name: ViewName): void {
    const angle = name === "oblique" ? this.#clearestAngle() : this.#angleOf(name),
      shown = this.#shownBox(name === "side");
    // Nothing stands in the upper corners of most maps, so the tops of the obstacles are framed in their place.
    const points = name === "oblique" ? this.#skyline(shown) : cornersOf(shown);
    this.#viewport.frame([...points, ...this.#path, ...this.#ends], angle);
  }

  framePath(): void {
    if (this.#path.length > 0) this.#viewport.frame(cornersOf(widened(boxAround(this.#path), this.#map.extent)));
  }

  /** What is seen at a pixel. */
  pointAt(pixel: Point2): Point | null {
    const point = this.#seenAt(pixel);
    return point && this.#map.inMetres(point);
  }

  /** The free point that a click means: `height` above what is seen, or from the side the very point, within `range`. */
  endAt(pixel: Point2, height: number, range: readonly [number, number]): Point | null {
    const map = this.#map, seen = this.#seenAt(pixel), [low, high] = range.map((z) => map.inVoxels([0, 0, z])[2]);
    if (!seen) return null;
    const point = this.#sideAxes
      ? nearestFree(map, [seen[0], seen[1], clamp(seen[2], low + 0.5, high - 0.5)], null)
      : endAbove(map, seen, height / map.frame.resolution, [low, high]);
    return map.inMetres(point ?? seen);
  }

  /** The point of the chosen path under a pixel. The path is in the air, so `pointAt` would give what is behind it. */
  pathPointAt([x, y]: Point2): Point | null {
    const points = this.#path, seen = points.map((point) => this.#viewport.project(point));
    let found: Point | null = null, least = NEAR_PATH;
    for (let i = 1; i < points.length; i++) {
      const [x0, y0] = seen[i - 1], dx = seen[i][0] - x0, dy = seen[i][1] - y0;
      const share = clamp(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy) || 0, 0, 1);
      const away = Math.hypot(x0 + share * dx - x, y0 + share * dy - y);
      if (away < least) found = along(points[i - 1], points[i], share), least = away;
    }
    return found && this.#map.inMetres(found);
  }

  get #ends(): Point[] {
    return [this.#markers.start, this.#markers.goal].filter((point) => !!point);
  }

  /** The line that the section follows. */
  get #cutLine(): readonly Point[] {
    return [this.#path, this.#ends].find(({ length }) => length > 0) ?? [along(this.#focus.min, this.#focus.max, 0.5)];
  }

  /** Null unless the camera looks straight at a side of the map. */
  get #sideAxes(): ViewAxes | null {
    const eye = this.#viewport.towardsEye;
    return [ALONG_Y, ALONG_X].find(({ depth, looks }) => -looks * eye[depth] > 1 - 1e-6) ?? null;
  }

  /** A long map lies across the screen, and rooms are seen from high enough to look over their walls. */
  #angleOf(name: ViewName): ViewAngle {
    const [x, y] = this.#map.extent, facing = y > 1.5 * x ? 90 : 0, isLong = Math.max(x / y, y / x) > 1.5;
    if (name === "top") return [0, 89.999];
    if (name === "oblique") {
      return [facing + (isLong ? 8 : 16), this.openingSlice[1] < this.#map.frame.size[2] ? 58 : 42];
    }
    const { min, max } = boxAround(this.#cutLine);
    return [max[1] - min[1] > 1.5 * (max[0] - min[0]) ? 90 : 0, 0];
  }

  #clearestAngle(): ViewAngle {
    const [azimuth, elevation] = this.#angleOf("oblique");
    const angles = OTHER_ANGLES.map(([turn, rise]): ViewAngle => [azimuth + turn, elevation + rise]);
    return angles[clearestDirection(this.#map, this.#slice, this.#path, angles.map(directionOf))];
  }

  #shownBox(isFromSide: boolean): Box {
    const { min, max } = this.#focus;
    if (isFromSide) {
      // A low path in a tall map would be small under all that sky.
      const [x, y, z] = this.#map.extent,
        wanted = Math.max(1.2 * boxAround(this.#cutLine).max[2], 0.4 * Math.max(x, y));
      return { min: [0, 0, 0], max: [x, y, Math.min(Math.ceil(wanted), z)] };
    }
    const top = clamp(Math.min(this.#slice[1], this.#occupied.max[2]), min[2] + 1, max[2]);
    return { min, max: [max[0], max[1], top] };
  }

  /** The corners of a box's floor, and the tops of what stands in it. */
  #skyline({ min, max }: Box): Point[] {
    const points = cornersOf({ min, max: [max[0], max[1], min[2]] }), boxes = this.#map.occupiedBoxes;
    // Some thousands of boxes outline the rest.
    for (let at = 0; at < boxes.length; at += 6 * Math.ceil(boxes.length / 30_000)) {
      if (boxes[at + 2] >= max[2]) continue;
      const z = Math.min(boxes[at + 5], max[2]);
      for (const x of [0, 3]) for (const y of [1, 4]) points.push([boxes[at + x], boxes[at + y], z]);
    }
    return points;
  }

  #seenAt(pixel: Point2): Point | null {
    const [eye, far] = this.#viewport.lineOfSight(pixel), axes = this.#sideAxes;
    if (!axes) return pointSeen(this.#map, this.#slice, eye, far);
    const point = shifted(
      eye,
      axes.depth,
      depthOfNearest(this.#cutLine, axes, eye[axes.right], eye[2]) - eye[axes.depth],
    );
    return [axes.right, 2].every((axis) => eye[axis] >= 0 && eye[axis] <= this.#map.extent[axis]) ? point : null;
  }

  #updateSlice(): void {
    const map = this.#map, { start } = this.#markers, part = (start && map.partAt(start)) ?? map.largestPart;
    // Between two paths the cut stays, so that the map does not jump at each click.
    const following = (): Slice =>
      this.#path.length === 0 && this.#slice[1] > 0
        ? this.#slice
        : sliceShowing(map, this.openingSlice, this.#path, directionOf(this.#angleOf("oblique")));
    const slice = this.#chosenSlice ?? following();
    if (part === this.#part && String(slice) === String(this.#slice)) return;
    this.#layers.setSlice(this.#slice = slice, this.#part = part);
    this.onSlice(slice);
  }

  #prepareFrame(detail: number): void {
    const axes = this.#sideAxes, key = JSON.stringify([axes, this.#cutLine]);
    if (axes && key !== this.#sectionKey) {
      this.#section.cut({ ...this.#map, ...this.#live }, this.#cutLine, this.#shownBox(true).max[2], axes);
      this.#sectionKey = key;
    }
    this.#section.visible = !!axes;
    // Other paths would seem to cross what the chosen one flies over.
    this.#layers.visible = this.#groups.keepOuts.visible = this.#groups.notInSection.visible = !axes;
    this.#layers.setDetail(detail);
    scaleDashes(this.#viewport.pixelsPerVoxel);
    byId("viewport").classList.toggle("section", !!axes);
    byId("draft-note").hidden = !this.#layers.isPartial;
    this.#annotate(!!axes);
  }

  #annotate(isFromSide: boolean): void {
    const map = this.#map, viewport = this.#viewport, eye = viewport.towardsEye, colour = this.#pathColour;
    const isSeen = (point: Point): boolean => isFromSide || !isHidden(map, this.#slice, point, eye);
    const zones = isFromSide || !this.#layers.isShown("zones") ? [] : this.#zones;
    byId("annotations").replaceChildren(
      ...drawAxes(viewport, map, this.#shownBox(isFromSide)),
      ...zones.map(({ name, top: [x, y, z] }) =>
        drawZoneName(viewport.project([x, y, Math.min(z, this.#slice[1])]), name)
      ),
      ...colour
        ? this.#path.slice(1, -1).filter(isSeen).map((point) => drawWaypoint(viewport.project(point), colour))
        : [],
      ...(["home", "start", "goal"] as const)
        .flatMap((name) => this.#markers[name] ? drawEnd(viewport.project(this.#markers[name]), name) : []),
      ...drawScale(viewport, map),
    );
    this.#annotateVehicle();
  }

  #annotateVehicle(): void {
    document.querySelector("#vehicle-marker")?.remove();
    if (this.#vehicle) byId("annotations").append(drawVehicle(this.#viewport.project(this.#vehicle)));
  }
}

function cornersOf({ min, max }: Box): Point[] {
  return Array.from({ length: 8 }, (_, corner) => pointOf((axis) => (corner >> axis & 1 ? max : min)[axis]));
}
