import { counted } from "../../../support/counts.ts";
import { quote } from "../../../support/errors.ts";
import type { MapSource } from "../../io/map-source.ts";
import { SCALARS } from "../../io/scalars.ts";
import { withHeaderComments } from "../../placement/header-comments.ts";
import { invalidMap, type ReadMap, type ReadSettings } from "../../reader.ts";
import { ClassSummary, isBareEarth, namesClass } from "../../voxelise/clouds/bare-earth.ts";
import { Batcher, type PointVisitor } from "../../voxelise/clouds/cloud.ts";
import { voxeliseCloud } from "../../voxelise/clouds/voxelise-cloud.ts";
import { warnOfSizes } from "../common/size-names.ts";
import { PlyBody } from "./ply-body.ts";
import type { PlyElement } from "./ply-header.ts";
import { joinsVertices, readPlyMesh } from "./ply-mesh.ts";

/** Elements that tell how a scene was seen or is coloured, and place nothing. */
const APPEARANCE = /camera|material|texture|colou?r|range_grid|sensor|intrinsic|extrinsic|image_size|version/;

/** Reads a PLY file as a mesh if it has faces or edges, and else as a cloud. */
export function readPly(source: MapSource, settings: ReadSettings): Promise<ReadMap> {
  const body = new PlyBody(source), { encoding, elements, comments } = body.header;
  const [vertex, twin] = elements.filter(({ name }) => name === "vertex");
  if (!vertex || twin) {
    throw invalidMap(`It has ${twin ? "more than one" : "no"} vertex element.`, "Export it with one.");
  }
  const wanted = axesOf(vertex);
  settings.note(encoding);
  const unread = elements.filter((element) =>
    element !== vertex && element.count > 0 && !joinsVertices(element) && !APPEARANCE.test(element.name)
  );
  if (unread.length > 0) {
    settings.warn(
      `Its element ${quote(unread[0].name)}, of ${counted(unread[0].count, "row")}, is not read${
        unread.length > 1 ? `, like ${counted(unread.length - 1, "other")}` : ""
      }. If it holds obstacles, export them as vertices, edges or faces.`,
    );
  }
  if (elements.some(joinsVertices)) return readPlyMesh(body, vertex, wanted, settings);
  warnOfSizes(vertex.properties.map(({ name }) => name), settings);

  const classes = new ClassSummary(),
    classAt = vertex.properties.findIndex(({ name, length }) => !length && namesClass(name));
  const scan = (visit: PointVisitor, isBareEarthOnly = false): string | undefined => {
    const reading = new PlyBody(source), batcher = new Batcher(visit, () => reading.share);
    const row = (values: Float64Array): void => {
      // The class is asked for after the coordinates.
      if (classAt >= 0) classes.add(values[wanted.length]);
      if (!isBareEarthOnly || isBareEarth(values[wanted.length])) batcher.add(values[0], values[1], values[2]);
    };
    reading.walk(({ name }) =>
      name === "vertex" ? { wanted: classAt < 0 ? wanted : [...wanted, classAt], row } : undefined
    );
    batcher.flush();
    return reading.endWarning;
  };
  return voxeliseCloud({
    classes,
    isFloat32: wanted.some((index) => vertex.properties[index].scalar === SCALARS.F4),
    scan,
    scanBareEarth: (visit) => void scan(visit, true),
  }, withHeaderComments(comments, settings));
}

function axesOf({ properties }: PlyElement): number[] {
  return ["x", "y", "z"].map((axis) => {
    const [found, twin] = properties.filter(({ name }) => name === axis);
    if (found && !twin && !found.length) return properties.indexOf(found);
    const names = quote(properties.map(({ name }) => name).join(" "));
    throw invalidMap(`Its vertices have the properties ${names}.`, "Export it with one each of x, y and z.");
  });
}
