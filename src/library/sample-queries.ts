import { toMetres } from "../geometry/grid-frame.ts";
import { type Point, pointOf } from "../geometry/point.ts";
import type { Random } from "../support/random.ts";
import type { FreeSpace } from "../airspace/free-space.ts";

/**
 * A start and a goal that a path joins, or null on a map without free space. Cells are drawn alike whatever their
 * size, so most points lie near obstacles, where planning is hardest. The two cells' numbers differ by at most
 * `spread`, and cells with close numbers mostly lie close together.
 */
export function sampleEnds(space: FreeSpace, random: Random, spread = Infinity): { start: Point; goal: Point } | null {
  if (space.cellCount === 0) return null;
  const last = space.cellCount - 1, from = random.integer(0, last);
  let to = from;
  for (let tries = 0; tries < 64 && to === from; tries++) {
    const cell = random.integer(Math.max(from - spread, 0), Math.min(from + spread, last));
    if (space.components[cell] === space.components[from]) to = cell;
  }
  const pointIn = (cell: number): Point =>
    toMetres(
      space.frame,
      pointOf((axis) => {
        const low = space.cells[6 * cell + axis],
          high = Math.min(space.cells[6 * cell + axis + 3], space.ceiling[axis]);
        return low + (high - low) * random.integer(1, 3) / 4;
      }),
    );
  return { start: pointIn(from), goal: pointIn(to) };
}
