import type { GridFrame } from "../../geometry/grid-frame.ts";
import { type GroundParts, NO_GROUND, type StoredGround, tileCounts } from "../../grid/height-limit.ts";
import { Surface } from "../surface.ts";

/** Each takes four bytes of the service's memory. */
const MAX_TILES = 2 ** 19;

/** Metres. Steps are powers of two, so that round heights stay exact. */
const FINEST_STEP = 2 ** -7;

/** A surface as a graph holds it, rounded outwards. Null if it is all holes. */
export function storeGround(
  surface: Surface,
  { source, allowance }: Pick<StoredGround, "source" | "allowance">,
): Required<Omit<GroundParts, "maxHeight">> | null {
  const tile = tileFor(surface.frame), tiles = toTiles(surface, tile, Math.ceil(allowance / surface.frame.resolution));
  const { low, high } = tiles.rangeOver(0, 0, Infinity, Infinity);
  if (low > high) return null;
  const base = Math.floor(low);
  let step = FINEST_STEP;
  while ((high - base) / step > NO_GROUND - 1) step *= 2;
  const groundHeights = new Uint16Array(2 * tiles.low.length).fill(NO_GROUND);
  for (let at = 0; at < tiles.low.length; at++) {
    if (tiles.isHole(at)) continue;
    groundHeights[2 * at] = Math.floor((tiles.low[at] - base) / step);
    groundHeights[2 * at + 1] = Math.ceil((tiles.high[at] - base) / step);
  }
  return { ground: { source, tile, base, step, allowance }, groundHeights };
}

function tileFor(frame: GridFrame): number {
  let tile = 1;
  while (tileCounts(frame, tile).reduce((across, rows) => across * rows) > MAX_TILES) tile++;
  return tile;
}

/** A tile has no ground if there is a hole within `rings` columns of it, since a flight may stray that far. */
function toTiles(surface: Surface, tile: number, rings: number): Surface {
  const { frame } = surface, [width, depth] = frame.size, [across, rows] = tileCounts(frame, tile);
  const tiles = new Surface({ ...frame, resolution: tile * frame.resolution, size: [across, rows, 1] });
  const hasHoles = surface.low.some(Number.isNaN);
  const rangeAround = (x: number, y: number, margin: number): ReturnType<Surface["rangeOver"]> =>
    surface.rangeOver(
      Math.max(x * tile - margin, 0),
      Math.max(y * tile - margin, 0),
      Math.min((x + 1) * tile + margin, width),
      Math.min((y + 1) * tile + margin, depth),
    );
  for (let y = 0; y < rows; y++) {
    for (let x = 0; x < across; x++) {
      const { low, high } = rangeAround(x, y, 0);
      if (Number.isFinite(low) && !(hasHoles && rangeAround(x, y, rings).hasHole)) {
        tiles.include(y * across + x, low, high);
      }
    }
  }
  return tiles;
}
