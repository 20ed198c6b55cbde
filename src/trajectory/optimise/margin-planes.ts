// The planes that keep a trajectory's margin. Lengths are in voxels.
import { along, clamp, distance, type Point } from "../../geometry/point.ts";
import { Segment } from "../../geometry/segment.ts";
import { shareNearest } from "../../geometry/vector.ts";
import { Constraints } from "../../planning/search/constraints.ts";
import { ConvexRegion, MAX_PLANES } from "../../planning/walls/convex-region.ts";
import { Walls } from "../../planning/walls/walls.ts";

/** Where its path lacks the margin, a curve keeps this share of what the path has. The rest is its room to bend. */
export const NARROW_SHARE = 0.9;

/** The margin that a trajectory keeps, and the legs of its path that lack it. */
export interface Margin {
  readonly voxels: number;
  readonly tightLegs: readonly (readonly [Point, Point])[];
}

/** A region's planes round a piece, each moved in by the margin, or by what the path had room for at that wall. */
export class MarginPlanes {
  readonly #region = new ConvexRegion(new Walls({ withBounds: false }));
  readonly #segment = new Segment();
  /** By plane. */
  readonly #shifts = new Float64Array(MAX_PLANES);
  #margin!: Margin;
  /** The last constraints, and the same without their limits on height, since walls beyond those count too. */
  #limited: Constraints | undefined;
  #everywhere!: Constraints;

  /** Gives how far from the piece the planes hold. */
  grow(constraints: Constraints, points: readonly Point[], reach: number, margin: Margin): number {
    const region = this.#region, shifts = this.#shifts.fill(margin.voxels);
    this.#margin = margin;
    if (constraints !== this.#limited) {
      this.#limited = constraints, this.#everywhere = new Constraints(constraints.space);
    }
    region.grow(this.#everywhere, points, reach + margin.voxels);
    for (const [from, to] of margin.tightLegs) {
      const leg = this.#segment.between(from, to);
      for (let wall = region.firstWall; wall < region.planeCount; wall++) {
        shifts[wall] = Math.min(shifts[wall], this.#shiftFor(leg.gapTo(region.boxes, 6 * wall)));
      }
    }
    return region.reach - margin.voxels;
  }

  /** Calls `visit` with each plane for one of the piece's control points: normal · point ≤ offset. */
  forEachPlane(point: Point, visit: (x: number, y: number, z: number, offset: number) => void): void {
    const { planes, firstWall, planeCount } = this.#region, { voxels } = this.#margin;
    let near: Point | undefined;
    for (let wall = firstWall; wall < planeCount; wall++) {
      const x = planes[4 * wall], y = planes[4 * wall + 1], z = planes[4 * wall + 2], offset = planes[4 * wall + 3];
      let shift = this.#shifts[wall];
      // A wall beside a door may be long, and only the door is narrow.
      if (shift < voxels) {
        near ??= this.#nearestTight(point);
        shift = clamp(this.#shiftFor(offset - x * near[0] - y * near[1] - z * near[2]), shift, voxels);
      }
      visit(x, y, z, offset - shift);
    }
  }

  #shiftFor(gap: number): number {
    return Math.max(NARROW_SHARE * gap, 2 * gap - this.#margin.voxels);
  }

  #nearestTight(point: Point): Point {
    return this.#margin.tightLegs.map(([from, to]) => along(from, to, shareNearest(point, from, to)))
      .reduce((a, b) => distance(b, point) < distance(a, point) ? b : a);
  }
}
