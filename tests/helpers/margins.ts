// Distances by brute force, for worlds of blocks. A block is [x0, x1, y0, y1, z0, z1] in metres.
import { buildGraph, Planner } from "../../mod.ts";
import { samplesOf } from "./flight-oracle.ts";

export const worldOf = (size, blocks) => ({
  bounds: { extents: size.flatMap((side) => [0, side]) },
  blocks: blocks.map((extents) => ({ extents })),
});

/** Its clock stands still, so it always finishes. */
export async function plannerFor(world, options, clock = () => 0) {
  return new Planner(await buildGraph(world, { resolution: 0.25, lean: true, ...options }), { clock });
}

export function gapTo({ blocks }, [x, y, z]) {
  let least = Infinity;
  for (const { extents: [x0, x1, y0, y1, z0, z1] } of blocks) {
    const [dx, dy, dz] = [Math.max(x0 - x, x - x1, 0), Math.max(y0 - y, y - y1, 0), Math.max(z0 - z, z - z1, 0)];
    least = Math.min(least, Math.sqrt(dx * dx + dy * dy + dz * dz));
  }
  return least;
}

/** Points along a plan, 2 cm apart, or along a trajectory. */
export function pointsOn(answer) {
  if (answer.pieces) return [...samplesOf(answer, 48)].map(({ state }) => state[0]);
  return answer.waypoints.slice(1).flatMap((to, i) => {
    const from = answer.waypoints[i], count = Math.ceil(50 * Math.hypot(...to.map((at, axis) => at - from[axis]))) + 1;
    return Array.from({ length: count + 1 }, (_, j) => from.map((at, axis) => at + (to[axis] - at) * j / count));
  });
}

export const leastOf = (points, gapAt) => points.reduce((least, point) => Math.min(least, gapAt(point)), Infinity);

export const leastGap = (world, answer, isCounted = () => true) =>
  leastOf(pointsOn(answer).filter(isCounted), (point) => gapTo(world, point));
