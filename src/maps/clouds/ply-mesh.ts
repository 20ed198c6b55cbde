import { CellpathError, quote } from "../../support/errors.ts";
import type { ReadMap, ReadSettings } from "../map-format.ts";
import { MeshBuilder } from "../models/mesh.ts";
import { voxeliseMesh } from "../models/voxelise-mesh.ts";
import { damaged } from "./cloud.ts";
import type { PlyBody, RowVisitor } from "./ply-body.ts";
import type { PlyElement } from "./ply-header.ts";

const CLOUD_OPTIONS = ["heightUnits", "crs", "groundAltitude", "minPoints"] as const;

/** Ends one strip of triangles and starts another. */
const RESTART = -1;

export function isSurface({ name, count }: PlyElement): boolean {
  return count > 0 && ["face", "faces", "polygon", "triangle", "tristrips"].includes(name);
}

/** `axes` are the places of x, y and z among the properties of a vertex. */
export function readPlyMesh(body: PlyBody, vertex: PlyElement, axes: number[], settings: ReadSettings): ReadMap {
  const unheeded = CLOUD_OPTIONS.find((option) => settings[option] !== undefined);
  if (unheeded) {
    throw new CellpathError(
      "invalid_request",
      `${unheeded} is not for this file, which is read as a mesh. Leave it out.`,
    );
  }
  const mesh = new MeshBuilder();
  body.walk((element) => {
    if (element !== vertex) return isSurface(element) ? faceVisitor(element, vertex.count, mesh) : undefined;
    return { wanted: axes, row: (xyz) => mesh.addVertex(xyz[0], xyz[1], xyz[2]) };
  });
  if (body.doubt) settings.warn(body.doubt);
  return voxeliseMesh(mesh.finish(), settings);
}

function faceVisitor({ name, properties }: PlyElement, vertices: number, mesh: MeshBuilder): RowVisitor {
  const list = properties.findIndex((property) =>
    property.length && /^vert(ex|ices)(_ind(ex|ices))?$/.test(property.name)
  );
  if (list < 0) throw damaged(`Its element ${quote(name)} has no list of vertex_indices.`);
  let corners = 0, strip: number[] = [];
  const addCorner = (corner: number): void => {
    if (!(Number.isInteger(corner) && corner >= 0 && corner < vertices)) {
      throw damaged(`A face uses vertex ${corner}, but the file has ${vertices}, counted from 0.`);
    }
    mesh.addCorner(corner);
    corners++;
  };
  const endFace = (): void => {
    if (corners > 0) mesh.endFace();
    corners = 0;
  };
  if (name !== "tristrips") return { wanted: [list], item: addCorner, row: endFace };
  return {
    wanted: [list],
    item(corner) {
      strip = corner === RESTART ? [] : [...strip.slice(-2), corner];
      if (strip.length === 3) strip.forEach(addCorner);
      endFace();
    },
    row: () => strip = [],
  };
}
