// How much room there is round a point, and where near it there is more. Lengths are in voxels.
import { clamp, distance, norm, type Point, pointOf } from "../geometry/point.ts";
import { BoxRegion } from "../geometry/regions.ts";
import { Segment } from "../geometry/segment.ts";
import { plus, ZERO } from "../geometry/vector.ts";
import { Constraints } from "../planning/search/constraints.ts";
import { type ConvexRegion, MAX_PLANES } from "../planning/walls/convex-region.ts";

/** Turns go this many margins from a wall, so that the legs of a bend with a turn every 44° keep one. */
export const TURN_MARGINS = 1.08;

/** Nearer than this, a point touches a wall. */
export const TOUCH = 1e-6;

/** From a fixed point that lacks the margin, a path gains this much room for each step that it takes: an angle of 30°. */
const RAMP_SLOPE = 0.5;

/** A touching point is moved about this far into free space, where each wall has a direction. */
const LIFT = 1e-3;

/** A wall lies ahead or behind if moving sideways gains less than this much from it for each step. */
const LEAST_RATE = 0.2;

/** The middle of any free voxel has more room than this. */
const CORNER_GAP = 0.3;

/** In a slot, a point seeks no more than this many times the room that it has there from the slot's ends. */
const MOST_ASPECT = 3;

const MAX_SWEEPS = 8;

/** A start, via point or goal that lacks the margin. The path has it again at the distance `ramp`. */
export interface TightEnd {
  readonly point: Point;
  readonly gap: number;
  readonly ramp: number;
}

/** The walls of one state of the free space, as a path with a margin meets them. The map's bounds are no walls. */
export class Room {
  readonly limits: Constraints;
  readonly margin: number;
  readonly tightEnds: readonly TightEnd[];
  /** It holds the walls of the last look, and nothing across a pause, so another may take its place then. */
  region: ConvexRegion;

  /** Walls above `maxZ` and below `minZ` count too. */
  readonly #everywhere: Constraints;
  readonly #segment = new Segment();
  /** By wall: the distance to it, and the unit vector away from it. */
  readonly #gaps = new Float64Array(MAX_PLANES);
  readonly #aways = new Float64Array(3 * MAX_PLANES);

  /** `fixed` are the points that the path must pass through. */
  constructor(limits: Constraints, margin: number, fixed: readonly Point[], region: ConvexRegion) {
    this.limits = limits;
    this.margin = margin;
    this.region = region;
    this.#everywhere = new Constraints(limits.space);
    this.tightEnds = fixed.flatMap((point) => {
      const gap = this.gapAt(point);
      return gap < margin ? { point, gap, ramp: (margin - gap) / RAMP_SLOPE } : [];
    });
  }

  /** The margin, or less near a tight end. */
  wantedAt(point: Point): number {
    let wanted = this.margin;
    for (const end of this.tightEnds) wanted = Math.min(wanted, end.gap + RAMP_SLOPE * distance(point, end.point));
    return wanted;
  }

  /** Finds the walls near a segment that no nearer one hides. Gives how far it looked, which is less among very many. */
  look(from: Point, to: Point, reach: number): number {
    this.region.grow(this.#everywhere, [from, from, to, to], reach);
    return this.region.reach;
  }

  /** The distance from a free point to the nearest wall, up to the margin. */
  gapAt(point: Point): number {
    return Math.min(this.look(point, point, this.margin), this.gapAmongSeen(point));
  }

  /** The same to the walls of the last look, without a limit. */
  gapAmongSeen(point: Point): number {
    return this.#measure(point[0], point[1], point[2]);
  }

  /** Calls `visit` with the nearest place on a segment to each wall of the last look. */
  forEachNearest(from: Point, to: Point, visit: (share: number, gap: number) => void): void {
    const { boxes, firstWall, planeCount } = this.region, segment = this.#segment.between(from, to);
    for (let wall = firstWall; wall < planeCount; wall++) {
      const gap = segment.gapTo(boxes, 6 * wall);
      visit(segment.share, gap);
    }
  }

  /**
   * Moves a free point sideways from its heading until a turn there would have room, or else to midway between the walls
   * that face each other. With a heading of zeros it may move any way.
   */
  settle(point: Point, heading: Point, aim = TURN_MARGINS * this.wantedAt(point)): Point {
    let reach = this.look(point, point, 2 * aim);
    if (this.gapAmongSeen(point) < TOUCH) point = this.#lifted(point), reach = this.look(point, point, 2 * aim);
    return this.pushed(this.#outOfCorner(point, aim), heading, aim, reach / 2);
  }

  /**
   * `settle` among the walls of the last look, by no more than `most`. Each step leaves one wall until another would be
   * as near, so the least distance never falls, however many walls there are on one side.
   */
  pushed(from: Point, heading: Point, wanted: number, most: number): Point {
    const gaps = this.#gaps, aways = this.#aways, count = this.region.planeCount - this.region.firstWall;
    const { floor, ceiling } = this.limits, hx = heading[0], hy = heading[1], hz = heading[2];
    let x = from[0], y = from[1], z = from[2], hasMoved = false;
    let least = this.#measure(x, y, z);
    if (least >= wanted) return from;
    for (let sweep = 0, isMoving = true; isMoving && sweep < MAX_SWEEPS; sweep++) {
      isMoving = false;
      for (let wall = 0; wall < count; wall++) {
        const aim = Math.min(wanted, MOST_ASPECT * Math.max(least, CORNER_GAP));
        if (gaps[wall] >= aim) continue;
        const ax = aways[3 * wall], ay = aways[3 * wall + 1], az = aways[3 * wall + 2];
        const ahead = ax * hx + ay * hy + az * hz;
        let ux = ax - ahead * hx, uy = ay - ahead * hy, uz = az - ahead * hz;
        if (ux < 0 ? x <= 0 : x >= ceiling[0]) ux = 0;
        if (uy < 0 ? y <= 0 : y >= ceiling[1]) uy = 0;
        if (uz < 0 ? z <= floor : z >= ceiling[2]) uz = 0;
        const length = norm(ux, uy, uz), rate = (ax * ux + ay * uy + az * uz) / length;
        if (!(rate > LEAST_RATE)) continue;
        ux /= length, uy /= length, uz /= length;
        let step = Math.min(aim - gaps[wall], most - norm(x - from[0], y - from[1], z - from[2]));
        for (let other = 0; other < count; other++) {
          const loss = -(aways[3 * other] * ux + aways[3 * other + 1] * uy + aways[3 * other + 2] * uz);
          if (loss < 1e-6) continue;
          step = Math.min(step, Math.max((gaps[other] - aim) / loss, (gaps[other] - gaps[wall]) / (rate + loss)));
        }
        if (step < 1e-4 * Math.min(aim, 1)) continue;
        x = clamp(x + step * ux, 0, ceiling[0]);
        y = clamp(y + step * uy, 0, ceiling[1]);
        z = clamp(z + step * uz, floor, ceiling[2]);
        least = this.#measure(x, y, z);
        isMoving = hasMoved = true;
      }
    }
    return hasMoved ? [x, y, z] : from;
  }

  /** The nearest point within the map's bounds and the request's heights. */
  withinLimits([x, y, z]: Point): Point {
    const { floor, ceiling } = this.limits;
    return [clamp(x, 0, ceiling[0]), clamp(y, 0, ceiling[1]), clamp(z, floor, ceiling[2])];
  }

  /** Fills in the gaps and directions, and gives the least gap. */
  #measure(x: number, y: number, z: number): number {
    const { boxes, firstWall, planeCount } = this.region, aways = this.#aways;
    let least = Infinity;
    for (let wall = 0, at = 6 * firstWall; at < 6 * planeCount; wall++, at += 6) {
      const dx = x - clamp(x, boxes[at], boxes[at + 3]), dy = y - clamp(y, boxes[at + 1], boxes[at + 4]);
      const dz = z - clamp(z, boxes[at + 2], boxes[at + 5]), gap = this.#gaps[wall] = norm(dx, dy, dz);
      const scale = gap > 0 ? 1 / gap : 0;
      aways[3 * wall] = scale * dx, aways[3 * wall + 1] = scale * dy, aways[3 * wall + 2] = scale * dz;
      if (gap < least) least = gap;
    }
    return least;
  }

  /** In a tight corner every step sideways may be towards some wall, so a point first moves any way that helps. */
  #outOfCorner(point: Point, aim: number): Point {
    return this.pushed(point, ZERO, Math.min(aim, CORNER_GAP), 2 * CORNER_GAP);
  }

  /** Moves a point a hair towards the free ones of the eight corners round it. */
  #lifted(point: Point): Point {
    const { space } = this.limits, cells: number[] = [];
    space.forEachCell(new BoxRegion().around([...point, ...point], 0, LIFT), (cell) => cells.push(cell));
    let way = ZERO;
    for (let corner = 0; corner < 8; corner++) {
      const signs = pointOf((axis) => corner >> axis & 1 ? 1 : -1), probe = plus(point, signs, LIFT);
      const holds = (cell: number): boolean =>
        probe.every((at, axis) => at > space.cells[6 * cell + axis] && at < space.cells[6 * cell + axis + 3]);
      if (cells.some(holds)) way = plus(way, signs);
    }
    return this.withinLimits(plus(point, way, LIFT / 4));
  }
}
