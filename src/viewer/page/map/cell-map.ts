import { boxCount, type Boxes } from "../../../geometry/boxes.ts";
import type { Georeference } from "../../../frames/georeference.ts";
import { type GridFrame, toMetres, toVoxels } from "../../../geometry/grid-frame.ts";
import { clamp, distance, type Point, pointOf } from "../../../geometry/point.ts";
import { SegmentRegion } from "../../../geometry/regions.ts";
import { findAdjacency, findComponents, labelComponents, measureComponents } from "../../../graph/adjacency.ts";
import { BoxIndex } from "../../../graph/box-index.ts";
import type { UnknownSpace } from "../../../graph/cell-graph.ts";
import { decodeMessagePack } from "../../../support/messagepack.ts";
import { tidy } from "../../ticks.ts";

type BoxField = "freeCells" | "obstacleCells" | "occupiedBoxes" | "unknownBoxes";

/** The keys of a graph file that the page reads. */
interface GraphFileContents extends GridFrame, Partial<Record<BoxField | "searchCells", Uint8Array>> {
  readonly edges?: Uint8Array;
  readonly max: Point;
  readonly clearance: number;
  readonly verticalClearance?: number;
  readonly unknown: UnknownSpace;
  readonly georeference: Georeference | null;
}

/** In voxels. A path touches many cells at its turns, and crosses only those that it stays in for longer than this. */
const LEAST_CROSSING = 1e-2;

/** A graph as the page needs it. The page draws in voxels, since 32-bit floats cannot hold a UTM coordinate. */
export class CellMap {
  readonly frame: GridFrame;
  /** The map's high corner, in voxels. */
  readonly extent: Point;
  readonly clearance: number;
  readonly verticalClearance: number | undefined;
  readonly unknown: UnknownSpace;
  readonly georeference: Georeference | null;
  readonly boxes: Readonly<Record<BoxField, Boxes>>;
  readonly freeIndex: BoxIndex;
  readonly occupiedIndex: BoxIndex;
  /** Per free cell, 1 if it is in the largest part of the free space. A scanned map has many sealed pockets besides. */
  readonly isInMainPart: Uint8Array;

  /** The service has checked the file. */
  constructor(file: Uint8Array) {
    const contents = unpack<GraphFileContents>(unpack<{ graph: Uint8Array }>(file).graph);
    const { origin, resolution, size } = contents;
    const read = (field: BoxField | "searchCells"): Boxes =>
      new Uint16Array(new Uint8Array(contents[field] ?? []).buffer);
    this.frame = { origin, resolution, size };
    this.extent = toVoxels(this.frame, contents.max);
    this.clearance = contents.clearance;
    this.verticalClearance = contents.verticalClearance;
    this.unknown = contents.unknown;
    this.georeference = contents.georeference;
    this.boxes = {
      // A lean graph has only its search cells to show.
      freeCells: read(contents.freeCells ? "freeCells" : "searchCells"),
      obstacleCells: read("obstacleCells"),
      occupiedBoxes: read("occupiedBoxes"),
      unknownBoxes: read("unknownBoxes"),
    };
    this.freeIndex = new BoxIndex(this.boxes.freeCells);
    this.occupiedIndex = new BoxIndex(this.boxes.occupiedBoxes);
    this.isInMainPart = markMainPart(this.boxes.freeCells, contents.edges);
  }

  inVoxels(metres: Point): Point {
    return toVoxels(this.frame, metres);
  }

  /** Rounded for people to read. */
  inMetres(voxels: Point): Point {
    const metres = toMetres(this.frame, voxels);
    return pointOf((axis) => tidy(metres[axis]));
  }

  /** The middle of the free cell's voxel that is nearest to a point, or of as much of that voxel as the map holds. */
  voxelIn(cell: number, near: Point): Point {
    const cells = this.boxes.freeCells;
    return pointOf((axis) => {
      const low = clamp(Math.floor(near[axis]), cells[6 * cell + axis], cells[6 * cell + axis + 3] - 1);
      return (low + Math.min(low + 1, this.extent[axis])) / 2;
    });
  }

  /** The free cells that a path, in metres, runs through or along. */
  cellsCrossed(waypoints: readonly Point[]): Boxes {
    const path = waypoints.map((point) => this.inVoxels(point)), segment = new SegmentRegion(1e-6);
    const crossed = new Set<number>();
    for (let i = 1; i < path.length; i++) {
      const length = distance(path[i - 1], path[i]);
      this.freeIndex.some(segment.between(path[i - 1], path[i]), (cell) => {
        if ((segment.leave - segment.enter) * length > LEAST_CROSSING) crossed.add(cell);
      });
    }
    return Uint16Array.from([...crossed].flatMap((cell) => [...this.boxes.freeCells.subarray(6 * cell, 6 * cell + 6)]));
  }
}

function unpack<Value>(bytes: Uint8Array): Value {
  const decoded = decodeMessagePack(bytes, { depth: Infinity, values: Infinity });
  if (decoded.fault) throw new Error(`the graph file arrived damaged (${decoded.fault})`);
  return decoded.value as Value;
}

function markMainPart(cells: Boxes, edges: Uint8Array | undefined): Uint8Array {
  const labels = edges
    ? findComponents(boxCount(cells), new Uint32Array(new Uint8Array(edges).buffer)).labels
    : labelComponents(findAdjacency(cells), boxCount(cells));
  const volumes = measureComponents(cells, labels);
  const largest = volumes.reduce((best, volume, label) => volume > volumes[best] ? label : best, 0);
  return Uint8Array.from(labels, (label) => Number(label === largest));
}
