import { boxCount, type Boxes } from "../../../geometry/boxes.ts";
import type { Georeference } from "../../../frames/georeference.ts";
import { type GridFrame, toMetres, toVoxels } from "../../../geometry/grid-frame.ts";
import { type Box, clamp, distance, type Point, pointOf } from "../../../geometry/point.ts";
import { BoxRegion, SegmentRegion } from "../../../geometry/regions.ts";
import { findAdjacency, labelComponents, measureComponents } from "../../../graph/adjacency.ts";
import { BoxIndex } from "../../../graph/box-index.ts";
import type { UnknownSpace } from "../../../graph/cell-graph.ts";
import { coverWithBoxes } from "../../../graph/cover.ts";
import { BitGrid } from "../../../grid/bit-grid.ts";
import { Clearance, drawGrown } from "../../../grid/clearance.ts";
import type { StoredGround } from "../../../grid/height-limit.ts";
import { decodeMessagePack } from "../../../support/messagepack.ts";
import { tidy } from "../../ticks.ts";

type ArrayField = "freeCells" | "searchCells" | "occupiedBoxes" | "unknownBoxes" | "zoneBoxes" | "groundHeights";

/** The keys of a graph file that the page reads. */
interface GraphFileContents extends GridFrame, Partial<Record<ArrayField | "zoneList", Uint8Array>> {
  readonly max: Point;
  readonly clearance: number;
  readonly verticalClearance?: number;
  readonly maxHeight?: number;
  readonly ground?: StoredGround;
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
  readonly maxHeight: number | undefined;
  readonly ground: StoredGround | undefined;
  readonly groundHeights: Uint16Array;
  readonly unknown: UnknownSpace;
  readonly georeference: Georeference | null;
  /** The paper's cells, or in a lean graph the search cells. */
  readonly freeCells: Boxes;
  readonly searchCells: Boxes;
  readonly occupiedBoxes: Boxes;
  readonly unknownBoxes: Boxes;
  readonly zoneBoxes: Boxes;
  readonly zoneList: Uint8Array | undefined;
  readonly searchIndex: BoxIndex;
  readonly occupiedIndex: BoxIndex;
  /** Per search cell, its part of the free space. No path joins two parts, and a scanned map has many. */
  readonly parts: Uint32Array;
  readonly largestPart: number;
  readonly #freeIndex: BoxIndex;

  /** The service has checked the file. */
  constructor(file: Uint8Array) {
    const contents = unpack<GraphFileContents>(unpack<{ graph: Uint8Array }>(file).graph);
    const { origin, resolution, size } = contents;
    const read = (field: ArrayField): Uint16Array => new Uint16Array(new Uint8Array(contents[field] ?? []).buffer);
    this.frame = { origin, resolution, size };
    this.extent = toVoxels(this.frame, contents.max);
    this.clearance = contents.clearance;
    this.verticalClearance = contents.verticalClearance;
    this.maxHeight = contents.maxHeight;
    this.ground = contents.ground;
    this.groundHeights = read("groundHeights");
    this.unknown = contents.unknown;
    this.georeference = contents.georeference;
    this.searchCells = read("searchCells");
    this.freeCells = contents.freeCells ? read("freeCells") : this.searchCells;
    this.occupiedBoxes = read("occupiedBoxes");
    this.unknownBoxes = read("unknownBoxes");
    this.zoneBoxes = read("zoneBoxes");
    this.zoneList = contents.zoneList;
    this.#freeIndex = new BoxIndex(this.freeCells);
    this.searchIndex = new BoxIndex(this.searchCells);
    this.occupiedIndex = new BoxIndex(this.occupiedBoxes);
    this.parts = labelComponents(findAdjacency(this.searchCells), boxCount(this.searchCells));
    this.largestPart = measureComponents(this.searchCells, this.parts)
      .reduce((best, volume, part, volumes) => volume > volumes[best] ? part : best, 0);
  }

  inVoxels(metres: Point): Point {
    return toVoxels(this.frame, metres);
  }

  /** Rounded for people to read. */
  inMetres(voxels: Point): Point {
    const metres = toMetres(this.frame, voxels);
    return pointOf((axis) => tidy(metres[axis]));
  }

  /** The middle of the search cell's voxel that is nearest to a point, or of as much of that voxel as the map holds. */
  voxelIn(cell: number, near: Point): Point {
    const cells = this.searchCells;
    return pointOf((axis) => {
      const low = clamp(Math.floor(near[axis]), cells[6 * cell + axis], cells[6 * cell + axis + 3] - 1);
      return (low + Math.min(low + 1, this.extent[axis])) / 2;
    });
  }

  /** The part of the free space that holds a point in voxels, if any does. */
  partAt(point: Point): number | undefined {
    let part: number | undefined;
    this.searchIndex.some(new BoxRegion().atPoint(point), (cell) => (part = this.parts[cell], true));
    return part;
  }

  /** The top of the first obstacle straight under a point, or the map's floor. Both are in voxels. */
  surfaceUnder([x, y, z]: Point): number {
    const [column, row] = [x, y].map((at, axis) => clamp(Math.floor(at), 0, this.frame.size[axis] - 1) + 0.5);
    let surface = 0;
    this.occupiedIndex.some(new BoxRegion().around([column, row, 0, column, row, z], 0, 0), (box) => {
      const top = this.occupiedBoxes[6 * box + 5];
      if (top <= z + 1e-6) surface = Math.max(surface, top);
    });
    return surface;
  }

  /** Boxes in metres whose faces lie on the grid, in voxels. */
  toBoxes(boxes: readonly Box[]): Boxes {
    const corners = boxes.flatMap(({ min, max }) => [...this.inVoxels(min), ...this.inVoxels(max)]);
    return Uint16Array.from(corners, (at, i) => clamp(Math.round(at), 0, this.frame.size[i % 3]));
  }

  /** The obstacles and blocked unknown space with their clearance. It takes a second on a large map. */
  grownObstacles(): Boxes {
    const grid = new BitGrid(this.frame.size), clearance = new Clearance(this);
    drawGrown(grid, this.occupiedBoxes, clearance);
    if (this.unknown === "blocked") drawGrown(grid, this.unknownBoxes, clearance);
    grid.invert();
    return coverWithBoxes(grid);
  }

  /** The free cells that a path, in metres, runs through or along. */
  cellsCrossed(waypoints: readonly Point[]): Boxes {
    const path = waypoints.map((point) => this.inVoxels(point)), segment = new SegmentRegion(1e-6);
    const crossed = new Set<number>();
    for (let i = 1; i < path.length; i++) {
      const length = distance(path[i - 1], path[i]);
      this.#freeIndex.some(segment.between(path[i - 1], path[i]), (cell) => {
        if ((segment.leave - segment.enter) * length > LEAST_CROSSING) crossed.add(cell);
      });
    }
    return Uint16Array.from([...crossed].flatMap((cell) => [...this.freeCells.subarray(6 * cell, 6 * cell + 6)]));
  }
}

function unpack<Value>(bytes: Uint8Array): Value {
  const decoded = decodeMessagePack(bytes, { depth: Infinity, values: Infinity });
  if (decoded.fault) throw new Error(`the graph file arrived damaged (${decoded.fault})`);
  return decoded.value as Value;
}
