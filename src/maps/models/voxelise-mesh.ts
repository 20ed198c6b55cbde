import { type GridFrame, snapToFace } from "../../geometry/grid-frame.ts";
import { type Box, type Point, pointOf } from "../../geometry/point.ts";
import { BitGrid } from "../../grid/bit-grid.ts";
import { coveringSize, MAX_REACH, paddedVoxels } from "../../grid/grid-size.ts";
import { gridFor, keptPart, roundedOut } from "../crop.ts";
import { invalidMap, type ReadMap, type ReadSettings } from "../map-format.ts";
import { METRES_PER_UNIT } from "../map-options.ts";
import { turnUpright } from "../up-axis.ts";
import { TrianglePen } from "./draw-triangle.ts";
import type { Mesh } from "./mesh.ts";
import { forEachTriangle } from "./triangulate.ts";

/** Changes the mesh's vertices in place. @throws CellpathError `invalid_map` or `too_large`. */
export function voxeliseMesh(mesh: Mesh, settings: ReadSettings): ReadMap {
  const { vertices } = mesh, scale = METRES_PER_UNIT[settings.units ?? "m"];
  turnUpright(vertices, vertices.length / 3, settings.up);
  const min = [Infinity, Infinity, Infinity], max = [-Infinity, -Infinity, -Infinity];
  for (let at = 0; at < vertices.length; at++) vertices[at] *= scale;
  for (const vertex of mesh.corners) {
    for (let axis = 0; axis < 3; axis++) {
      const value = vertices[3 * vertex + axis];
      if (!(Math.abs(value) <= MAX_REACH)) throw invalidMap("A face has a bad corner.", "Export the mesh again.");
      min[axis] = Math.min(min[axis], value);
      max[axis] = Math.max(max[axis], value);
    }
  }
  const extent: Box = { min: pointOf((axis) => min[axis]), max: pointOf((axis) => max[axis]) };
  const resolution = settings.resolution ?? defaultResolution(keptPart(roundedOut(extent, 0.01), settings));
  const { frame, bounds } = gridFor(roundedOut(extent, resolution), resolution, settings);
  toVoxelsInPlace(vertices, frame);
  const occupied = new BitGrid(frame.size), pen = new TrianglePen(occupied, vertices);
  for (let face = 0; face < mesh.faceEnds.length; face++) forEachTriangle(mesh, face, (a, b, c) => pen.draw(a, b, c));
  return { frame, bounds, occupied, unknown: null };
}

function defaultResolution({ min, max }: Box): number {
  const extent: Point = pointOf((axis) => max[axis] - min[axis]);
  let resolution = [1, 0.5, 0.25, 0.2, 0.1, 0.05, 0.02].find((side) => Math.max(...extent) >= 200 * side) ?? 0.01;
  while (paddedVoxels(coveringSize(extent, resolution)) > 2 ** 28) resolution *= 2;
  return resolution;
}

function toVoxelsInPlace(vertices: Float64Array, { origin, resolution }: GridFrame): void {
  for (let at = 0; at < vertices.length; at++) vertices[at] = snapToFace((vertices[at] - origin[at % 3]) / resolution);
}
