// Where the vehicle can go, as a picture from above that is laid over the map's surfaces.
import type { Boxes } from "../../../geometry/boxes.ts";
import type { CellMap } from "./cell-map.ts";
import type { Slice } from "./picking.ts";

/** The most texels along a side. Every WebGL 2 card takes this many. */
const MAX_TEXELS = 2048;

/** What is over a column's surface. `cutOff` is free space that no path from the start reaches. */
export const COLUMN = { blocked: 0, flyable: 1, cutOff: 2, unknown: 3 } as const;

export interface FlyableGround {
  readonly columns: number;
  readonly rows: number;
  /** Voxels along each side of a texel. It stands for the column in its middle. */
  readonly step: number;
  /** Two numbers a texel: one of `COLUMN`, and the height of the surface under the column's highest free space. */
  readonly texels: Uint16Array<ArrayBuffer>;
}

/** Only free space within the slice counts. `part` is the part of the free space that the vehicle is in. */
export function findFlyableGround(map: CellMap, [bottom, top]: Slice, part: number): FlyableGround {
  const [x, y] = map.frame.size, step = Math.ceil(Math.max(x, y) / MAX_TEXELS), middle = step >> 1;
  const columns = Math.ceil(x / step), rows = Math.ceil(y / step);
  const texels = new Uint16Array(2 * columns * rows), freeTops = new Uint16Array(columns * rows);
  const visit = (boxes: Boxes, onTexel: (texel: number, high: number, box: number) => void): void => {
    const texelAt = (voxel: number): number => Math.ceil((voxel - middle) / step);
    for (let at = 0; at < boxes.length; at += 6) {
      if (boxes[at + 2] >= top || boxes[at + 5] <= bottom) continue;
      const west = texelAt(boxes[at]), east = texelAt(boxes[at + 3]), high = Math.min(boxes[at + 5], top);
      for (let row = texelAt(boxes[at + 1]), end = texelAt(boxes[at + 4]); row < end; row++) {
        for (let column = west; column < east; column++) onTexel(row * columns + column, high, at / 6);
      }
    }
  };
  if (map.unknown === "blocked") visit(map.unknownBoxes, (texel) => texels[2 * texel] = COLUMN.unknown);
  visit(map.searchCells, (texel, high, cell) => {
    if (high <= freeTops[texel]) return;
    freeTops[texel] = high;
    texels[2 * texel] = map.parts[cell] === part ? COLUMN.flyable : COLUMN.cutOff;
  });
  visit(map.occupiedBoxes, (texel, high) => {
    // Where nothing is free, the highest surface is seen from above.
    if (high <= (freeTops[texel] || top)) texels[2 * texel + 1] = Math.max(texels[2 * texel + 1], high);
  });
  return { columns, rows, step, texels };
}
