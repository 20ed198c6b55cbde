import type { Boxes } from "../geometry/boxes.ts";
import { clamp, type Point } from "../geometry/point.ts";
import { BoxRegion } from "../geometry/regions.ts";
import { type GroundedGrid, type HeightRange, type StoredGround, storedRange } from "../grid/height-limit.ts";
import { BoxIndex } from "./box-index.ts";
import type { CellGraph } from "./cell-graph.ts";

/** The most columns whose tops are held at once. */
const STRIP_COLUMNS = 2 ** 16;

/** In voxels. A leg along the seam of two boxes is over both. */
const GRAZE = 1e-6;

/** A graph's ground: the one that it stores, or else the top surface of its obstacles, with its floor where it has none. */
export class Ground {
  readonly source: StoredGround["source"];
  /** If not, an answer takes time in proportion to its area. */
  readonly isStored: boolean;
  /** Columns along each side of the smallest area that has heights of its own. */
  readonly tile: number;
  readonly #graph: GroundedGrid & Pick<CellGraph, "occupiedBoxes">;
  #occupied: BoxIndex | undefined;

  /** `occupied` is an index of the graph's `occupiedBoxes`. Without it, one is made if it is needed. */
  constructor(graph: GroundedGrid & Pick<CellGraph, "occupiedBoxes">, occupied?: BoxIndex) {
    this.source = graph.ground?.source ?? "surface";
    this.isStored = !!graph.ground;
    this.tile = graph.ground?.tile ?? 1;
    this.#graph = graph;
    this.#occupied = occupied;
  }

  /**
   * The map's z, in metres, between which the ground lies all over an area. That is in voxels, and is rounded out and
   * moved into the grid. Both ends are infinite if any of it has no ground.
   */
  rangeOver(x0: number, y0: number, x1: number, y1: number): HeightRange {
    if (this.#graph.ground) return storedRange(this.#graph, x0, y0, x1, y1);
    const { origin, resolution, size } = this.#graph.frame;
    // A column is filled to its highest ground, so on a slope only the next one shows how low its own gets.
    const [west, south] = [x0, y0].map((at, axis) => Math.max(clamp(Math.floor(at), 0, size[axis] - 1) - 1, 0));
    const east = Math.min(Math.max(Math.ceil(x1), Math.floor(x0) + 1, 1) + 1, size[0]);
    const north = Math.min(Math.max(Math.ceil(y1), Math.floor(y0) + 1, 1) + 1, size[1]);
    const rows = Math.ceil(STRIP_COLUMNS / (east - west));
    let lowest = Infinity, highest = 0;
    for (let row = south; row < north; row += rows) {
      for (const top of this.#topsIn(west, row, east, Math.min(row + rows, north))) {
        lowest = Math.min(lowest, top);
        highest = Math.max(highest, top);
      }
    }
    return [origin[2] + Math.max(lowest - 1, 0) * resolution, origin[2] + highest * resolution];
  }

  /** The least metres from the top of the obstacles straight under or over a leg, or else the floor, up to the leg. */
  leastOverObstacles(from: Point, to: Point): number {
    const { occupiedBoxes, frame } = this.#graph, rise = to[2] - from[2];
    let least = Math.min(from[2], to[2]), enter = NaN, leave = NaN;
    const meets = (boxes: Boxes, at: number): boolean => {
      enter = 0, leave = 1;
      for (let axis = 0; axis < 2; axis++) {
        const change = to[axis] - from[axis];
        const a = (boxes[at + axis] - GRAZE - from[axis]) / change,
          b = (boxes[at + axis + 3] + GRAZE - from[axis]) / change;
        enter = Math.max(enter, Math.min(a, b));
        leave = Math.min(leave, Math.max(a, b));
      }
      return enter <= leave;
    };
    this.#index.some({ meets }, (box) => {
      least = Math.min(least, from[2] + Math.min(enter * rise, leave * rise) - occupiedBoxes[6 * box + 5]);
    });
    return least * frame.resolution;
  }

  get #index(): BoxIndex {
    return this.#occupied ??= new BoxIndex(this.#graph.occupiedBoxes);
  }

  #topsIn(west: number, south: number, east: number, north: number): Uint16Array {
    const boxes = this.#graph.occupiedBoxes, width = east - west, tops = new Uint16Array(width * (north - south));
    const area = new BoxRegion().around([west, south, 0, east, north, Infinity], 0, -0.5);
    this.#index.some(area, (box) => {
      const at = 6 * box, first = Math.max(boxes[at], west) - west, end = Math.min(boxes[at + 3], east) - west;
      for (let y = Math.max(boxes[at + 1], south); y < Math.min(boxes[at + 4], north); y++) {
        const row = (y - south) * width;
        for (let x = first; x < end; x++) tops[row + x] = Math.max(tops[row + x], boxes[at + 5]);
      }
    });
    return tops;
  }
}
