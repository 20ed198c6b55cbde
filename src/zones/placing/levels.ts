// A zone's limits as heights in a map's voxels.
import { type Georeference, Globe } from "../../frames/georeference.ts";
import { type GridFrame, toMetres } from "../../geometry/grid-frame.ts";
import type { CellGraph } from "../../graph/cell-graph.ts";
import { Ground } from "../../graph/ground.ts";
import type { Limit } from "../zone.ts";
import type { Level } from "./runs.ts";

/** Metres that are allowed for the difference between EGM96 and the sea level of a map's own heights. */
export const GEOID_MARGIN = 2;

/** A surface has roofs in it, so the ground is looked for in the squares of this many metres that lie around. */
const SQUARE = 25, SQUARES_AROUND = 2;

export type GroundedMap = Pick<
  CellGraph,
  "frame" | "occupiedBoxes" | "unknownBoxes" | "ground" | "groundHeights" | "maxHeight"
>;

export class Levels {
  readonly #frame: GridFrame;
  readonly #altitude: number;
  readonly #maxHeight: number;
  readonly #ground: Ground;
  /** The top of unknown space, where the ground may be in a column that shows none. */
  readonly #unknown: Ground;
  /** The least and the greatest height of the sea above the ellipsoid. */
  readonly #geoid: readonly [number, number] = [NaN, NaN];
  readonly #lowestInSquare = new Map<number, number>();
  readonly #lowestAround = new Map<number, number>();

  constructor(
    map: GroundedMap,
    georeference: Georeference,
    geoid?: (latitude: number, longitude: number) => number,
  ) {
    const { frame } = map;
    this.#frame = frame;
    this.#altitude = georeference.altitude;
    this.#maxHeight = map.maxHeight ?? Infinity;
    this.#ground = new Ground(map);
    this.#unknown = new Ground({ frame, occupiedBoxes: map.unknownBoxes });
    if (!geoid) return;
    const globe = new Globe(georeference), shares = [0, 0.25, 0.5, 0.75, 1];
    const heights = shares.flatMap((u) =>
      shares.map((v) => {
        const [latitude, longitude] = globe.toWgs84(toMetres(frame, [u * frame.size[0], v * frame.size[1], 0]));
        return geoid(latitude, longitude);
      })
    );
    this.#geoid = [Math.min(...heights) - GEOID_MARGIN, Math.max(...heights) + GEOID_MARGIN];
  }

  /** Whether roofs and trees count as ground. */
  get isOnSurface(): boolean {
    return this.#ground.source === "surface";
  }

  /** Never above the true limit. */
  lower(limit: Limit | undefined): Level {
    if (!limit) return -Infinity;
    if (limit.above !== "ground") return this.#overSea(limit, this.#geoid[1]);
    return (x, y) => this.#inVoxels(this.#lowestGround(x, y) + limit.metres);
  }

  /** Never below the true limit. */
  upper(limit: Limit | undefined): Level {
    if (!limit) return Infinity;
    if (limit.above !== "ground") return this.#overSea(limit, this.#geoid[0]);
    // No path passes over such a lid, and following the terrain takes many boxes.
    if (limit.metres >= this.#maxHeight) return Infinity;
    return (x, y) => this.#inVoxels(this.#highestGround(x, y) + limit.metres);
  }

  #overSea({ metres, above }: Limit, geoid: number): number {
    return this.#inVoxels(metres - (above === "ellipsoid" ? geoid : 0) - this.#altitude);
  }

  #inVoxels(z: number): number {
    return (z - this.#frame.origin[2]) / this.#frame.resolution;
  }

  #highestGround(x: number, y: number): number {
    const [, highest] = this.#ground.rangeOver(x, y, x + 1, y + 1);
    const isEmpty = this.isOnSurface && highest <= this.#frame.origin[2];
    return isEmpty ? this.#unknown.rangeOver(x, y, x + 1, y + 1)[1] : highest;
  }

  #lowestGround(x: number, y: number): number {
    if (!this.isOnSurface) return this.#ground.rangeOver(x, y, x + 1, y + 1)[0];
    const { resolution, size } = this.#frame, side = Math.ceil(SQUARE / resolution);
    const inSquare = (i: number, j: number): number =>
      cached(
        this.#lowestInSquare,
        i,
        j,
        () => this.#ground.rangeOver(i * side, j * side, (i + 1) * side, (j + 1) * side)[0],
      );
    const column = Math.floor(x / side), row = Math.floor(y / side);
    return cached(this.#lowestAround, column, row, () => {
      let lowest = Infinity;
      for (let j = Math.max(row - SQUARES_AROUND, 0); j <= row + SQUARES_AROUND && j * side < size[1]; j++) {
        for (let i = Math.max(column - SQUARES_AROUND, 0); i <= column + SQUARES_AROUND && i * side < size[0]; i++) {
          lowest = Math.min(lowest, inSquare(i, j));
        }
      }
      return lowest;
    });
  }
}

function cached(values: Map<number, number>, column: number, row: number, compute: () => number): number {
  const key = column + row * 2 ** 16;
  if (!values.has(key)) values.set(key, compute());
  return values.get(key)!;
}
