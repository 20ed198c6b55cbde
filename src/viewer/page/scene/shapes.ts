// The scene's objects other than boxes.
import {
  BufferGeometry,
  EdgesGeometry,
  ExtrudeGeometry,
  Float32BufferAttribute,
  GreaterDepth,
  type Group,
  LineBasicMaterial,
  LineMaterial,
  LineSegments,
  LineSegments2,
  LineSegmentsGeometry,
  Mesh,
  MeshBasicMaterial,
  type Object3D,
  PlaneGeometry,
  ShaderMaterial,
  Shape,
  Vector2,
} from "../../../deps/three.ts";
import { isCircle } from "../../../geometry/outline.ts";
import { type Box, clamp, type Point } from "../../../geometry/point.ts";
import { levelDistance } from "../../../geometry/vector.ts";
import { columnOf, type Obstacle } from "../../../airspace/keep-out.ts";
import { limitAt } from "../../../grid/height-limit.ts";
import { COLOURS } from "../../colours.ts";
import type { CellMap } from "../map/cell-map.ts";
import { GROUND_TINT, type TintUniforms } from "./ground-tint.ts";

export interface Stroke {
  readonly colour: string;
  /** In pixels. */
  readonly width: number;
  readonly opacity: number;
  /** Draws dashes where something is in front of the line, and nothing elsewhere. */
  readonly whereHidden?: true;
}

/** The order of drawing. A layer of boxes has ten times its rank, so these two come after the glass and before the shells. */
const KEEP_OUTS = 12, LINES = 14;

/** The lines of the height limit along each axis, and the points along each. */
const LIMIT_LINES = 10, LIMIT_STEPS = 80;

/** Materials are cached, since there are few, and three.js would compile a disposed one's program again. */
const materials = new Map<string, LineMaterial>();
const KEEP_OUT_FILL = new MeshBasicMaterial({ transparent: true, opacity: 0.3, depthWrite: false });
const KEEP_OUT_EDGE = new LineBasicMaterial({ transparent: true, depthWrite: false });
const LIMIT_NET = new LineBasicMaterial({ transparent: true, opacity: 0.55, depthWrite: false });

export function replaceShapes(group: Group, shapes: readonly Object3D[]): void {
  for (const child of group.children) (child as Mesh).geometry.dispose();
  group.clear();
  for (const shape of shapes) group.add(shape);
}

/** Polylines, in voxels. `colours` has red, green and blue for each point of a single line. */
export function strokes(lines: readonly (readonly Point[])[], stroke: Stroke, colours?: readonly Point[]): Object3D[] {
  const pairs = (line: readonly Point[]): number[] => line.slice(1).flatMap((point, i) => [...line[i], ...point]);
  const ends = lines.flatMap(pairs);
  if (ends.length === 0) return [];
  const { colour: color, width: linewidth, opacity, whereHidden } = stroke, key = JSON.stringify([stroke, !!colours]);
  if (!materials.has(key)) {
    const paint = { color, linewidth, opacity, vertexColors: !!colours, transparent: true, depthWrite: false };
    const dashes = whereHidden && { depthFunc: GreaterDepth, dashed: true, dashSize: 3, gapSize: 6 };
    materials.set(key, new LineMaterial({ ...paint, ...dashes }));
  }
  const geometry = new LineSegmentsGeometry().setPositions(ends);
  if (colours) geometry.setColors(pairs(colours));
  return [
    Object.assign(new LineSegments2(geometry, materials.get(key)).computeLineDistances(), { renderOrder: LINES }),
  ];
}

/** Keeps the dashes the same size on the screen. */
export function scaleDashes(pixelsPerVoxel: number): void {
  for (const material of materials.values()) material.dashScale = pixelsPerVoxel;
}

/** A sheet under a box, which shows where the vehicle can fly as the terrain does. It is unseen from below. */
export function floorSheet({ min, max }: Box, uniforms: TintUniforms): Object3D {
  const [x, y, z] = min, width = max[0] - x, depth = max[1] - y;
  return new Mesh(
    new PlaneGeometry(width, depth).translate(x + width / 2, y + depth / 2, z),
    new ShaderMaterial({
      vertexShader: `varying vec3 spot;
        void main() { spot = vec3(position.xy, 0.0); gl_Position = projectionMatrix * viewMatrix * vec4(position, 1.0); }`,
      fragmentShader: `varying vec3 spot; ${GROUND_TINT}
        void main() { gl_FragColor = vec4(tinted(vec3(0.74, 0.77, 0.82), spot, 1.0), 1.0); }`,
      uniforms: { ...uniforms },
      polygonOffset: true,
      polygonOffsetFactor: 3,
      polygonOffsetUnits: 40,
    }),
  );
}

/** The height limit as a net over the map. It has gaps where it jumps, where there is no ground, and above `top`. */
export function limitNet(map: CellMap, top: number): Object3D[] {
  if (map.maxHeight === undefined) return [];
  const legs: Point[][] = [];
  for (const axis of [0, 1]) {
    for (let line = 0; line < LIMIT_LINES; line++) {
      const points = Array.from({ length: LIMIT_STEPS + 1 }, (_, step): Point => {
        const shares = [(line + 0.5) / LIMIT_LINES, step / LIMIT_STEPS];
        const x = shares[axis] * map.extent[0], y = shares[1 - axis] * map.extent[1];
        return [x, y, limitAt(map, x, y)];
      });
      const isShown = ([from, to]: Point[]): boolean =>
        Math.max(from[2], to[2]) <= top && Math.abs(to[2] - from[2]) <= 1.5 * levelDistance(from, to);
      legs.push(...points.slice(1).map((point, i) => [points[i], point]).filter(isShown));
    }
  }
  const geometry = new BufferGeometry().setAttribute("position", new Float32BufferAttribute(legs.flat(2), 3));
  LIMIT_NET.color.set(COLOURS.limit);
  return [Object.assign(new LineSegments(geometry, LIMIT_NET), { renderOrder: LINES })];
}

/** A keep-out's own shape, without its clearance, as far as the map's floor and top. */
export function keepOutShapes(map: CellMap, obstacle: Obstacle): Object3D[] {
  const { outline, minZ, maxZ } = columnOf(obstacle), shape = new Shape();
  const flat = ([x, y]: readonly number[]): Vector2 => new Vector2().fromArray(map.inVoxels([x, y, 0]));
  if (isCircle(outline)) {
    shape.absarc(...flat(outline.centre).toArray(), outline.radius / map.frame.resolution, 0, 2 * Math.PI);
  } else shape.setFromPoints(outline.map(flat));
  const [bottom, top] = [minZ, maxZ].map((z) => clamp(map.inVoxels([0, 0, z])[2], 0, map.extent[2]));
  const solid = new ExtrudeGeometry(shape, { depth: top - bottom, bevelEnabled: false, curveSegments: 24 });
  solid.translate(0, 0, bottom);
  for (const material of [KEEP_OUT_FILL, KEEP_OUT_EDGE]) material.color.set(COLOURS.keepOut);
  return [new Mesh(solid, KEEP_OUT_FILL), new LineSegments(new EdgesGeometry(solid, 20), KEEP_OUT_EDGE)]
    .map((part) => Object.assign(part, { renderOrder: KEEP_OUTS }));
}
