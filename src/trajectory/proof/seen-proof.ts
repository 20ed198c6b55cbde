// Whether a trajectory keeps its clearance from all space that no scan has seen to be empty.
import type { Airspace } from "../../airspace/airspace.ts";
import type { Boxes } from "../../geometry/boxes.ts";
import { toVoxels } from "../../geometry/grid-frame.ts";
import type { Point } from "../../geometry/point.ts";
import type { Region } from "../../geometry/regions.ts";
import { verticalClearanceOf } from "../../grid/clearance.ts";
import type { Sliced } from "../../support/sliced.ts";
import { type Piece, split } from "../bezier.ts";

/**
 * In voxels. The clearance is less by this much, and parts are halved until their boxes are half as large. Or else a
 * trajectory that skims an obstacle would count as too near the obstacle's own voxels, which are never seen empty.
 */
const SLACK = 0.05;

/** In voxels. A longer part is halved before it is tested, which keeps each test short. */
const LONGEST_PART = 16;
const TESTS_PER_SLICE = 8;

/** The space within some distance of a box: a ball's, or with a height an upright cylinder's. All is in voxels. */
class Surroundings {
  readonly box = new Float64Array(6);

  constructor(readonly radius: number, readonly height?: number) {}

  around(points: readonly Point[]): this {
    const box = this.box.fill(Infinity, 0, 3).fill(-Infinity, 3);
    for (const point of points) {
      for (let axis = 0; axis < 3; axis++) {
        box[axis] = Math.min(box[axis], point[axis]);
        box[axis + 3] = Math.max(box[axis + 3], point[axis]);
      }
    }
    return this;
  }

  meets(voxels: Boxes): boolean {
    return this.#reaches(voxels, 0, 3, 0);
  }

  /** Whether it meets each voxel of a box, and so the furthest. */
  meetsEvery(voxels: Boxes): boolean {
    return this.#reaches(voxels, 3, 0, 1);
  }

  #reaches(voxels: Boxes, low: number, high: number, inset: number): boolean {
    const box = this.box;
    const gap = (axis: number): number =>
      Math.max(voxels[low + axis] - inset - box[axis + 3], box[axis] - voxels[high + axis] - inset, 0);
    const x = gap(0), y = gap(1), z = gap(2), room = this.radius * this.radius - x * x - y * y;
    return this.height === undefined ? z * z <= room : room >= 0 && z <= this.height;
  }
}

/** The voxels that one space meets and no exempt one does. */
class Remainder implements Region {
  constructor(readonly space: Surroundings, readonly exempt: readonly Surroundings[]) {}

  meets(boxes: Boxes, at: number): boolean {
    return this.#holdsSome(at === 0 ? boxes : boxes.subarray(at, at + 6));
  }

  #holdsSome(voxels: Boxes): boolean {
    if (!this.space.meets(voxels)) return false;
    if (!this.exempt.some((exempt) => exempt.meets(voxels))) return true;
    if (this.exempt.some((exempt) => exempt.meetsEvery(voxels))) return false;
    const sides = [0, 1, 2].map((axis) => voxels[axis + 3] - voxels[axis]), axis = sides.indexOf(Math.max(...sides));
    const middle = voxels[axis] + (sides[axis] >> 1);
    return this.#holdsSome(voxels.with(axis + 3, middle)) || this.#holdsSome(voxels.with(axis, middle));
  }
}

/**
 * Takes no samples: a piece stays in the box round its control points, and is halved until every voxel within the
 * clearance of that box was seen. Two places count as seen though no sensor sees them. One is within the clearance of
 * the start, where the vehicle is. The other is within the least range of the first scan, where it set out. Neither
 * grows as it flies on, so replanning cannot creep into the unseen.
 */
export class SeenProof {
  readonly #airspace: Airspace;
  readonly #tested: Remainder;

  /** `start` is in metres. */
  constructor(airspace: Airspace, start: Point) {
    const { graph, graph: { frame }, sensed: { firstBlindSpot: spot } } = airspace;
    const reach = (metres: number): number => Math.max(metres / frame.resolution - SLACK, 0);
    const height = graph.verticalClearance === undefined ? undefined : reach(verticalClearanceOf(graph));
    const vehicle = (): Surroundings => new Surroundings(reach(graph.clearance), height);
    const exempt = [vehicle().around([toVoxels(frame, start)])];
    if (spot) exempt.push(new Surroundings(spot.radius).around([spot.centre]));
    this.#airspace = airspace;
    this.#tested = new Remainder(vehicle(), exempt);
  }

  /** Gives the seconds for which the pieces are proven, or null if they all are. */
  *seenFor(pieces: readonly Piece[]): Sliced<number | null> {
    const { graph: { frame }, sensed } = this.#airspace, tested = this.#tested;
    let seconds = 0, tests = 0;
    for (const { duration, points } of pieces) {
      const pending: Piece[] = [{ duration, points: points.map((point) => toVoxels(frame, point)) }];
      for (let part; (part = pending.pop());) {
        if (++tests % TESTS_PER_SLICE === 0) yield;
        const { box } = tested.space.around(part.points);
        const size = Math.hypot(box[3] - box[0], box[4] - box[1], box[5] - box[2]);
        if (size <= LONGEST_PART && sensed.isSeen(tested)) seconds += part.duration;
        else if (size > SLACK / 2) pending.push(...split(part, part.duration / 2).reverse());
        else return seconds;
      }
    }
    return null;
  }
}
