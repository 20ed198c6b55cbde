import type { Boxes } from "../../geometry/boxes.ts";
import { clamp } from "../../geometry/point.ts";
import type { Constraints } from "./constraints.ts";
import type { PortalCrossing } from "./portal.ts";
import type { Route } from "./route.ts";

export const OUTSIDE = -1;

/** In voxels: how far beyond a cell the search aims. */
const LOOK_AHEAD = 10;

/** Numbers per turn: x, y and z, then the route's cost so far at this offset. */
const TURN_STRIDE = 4, FLOWN = 3;

/**
 * The cells near a route, and for each a point further along it to aim at. That is a far better aim than the goal, so a
 * search of the tube finds the best way past each step of a voxel wall, where re-threading would stick at the nearest.
 *
 * A position on the route is a leg's number plus the share of that leg.
 */
export class Tube {
  #turns = new Float64Array();
  #legs = 0;
  #radius = NaN;
  /** Per node of the search, the position of its cell. */
  #positions = new Float32Array(1024);

  /** `radius` is in voxels, along each axis. */
  begin(constraints: Constraints, route: Route, radius: number): void {
    if (this.#turns.length < TURN_STRIDE * route.length) this.#turns = new Float64Array(2 * TURN_STRIDE * route.length);
    const turns = this.#turns;
    for (let i = 0, at = 0; i < route.length; i++, at += TURN_STRIDE) {
      turns.set(route[i].point, at);
      turns[at + FLOWN] = i > 0 ? turns[at - TURN_STRIDE + FLOWN] + constraints.costAlong(route, i - 1, i) : 0;
    }
    this.#legs = route.length - 1;
    this.#radius = radius;
  }

  positionOf(node: number): number {
    return this.#positions[node];
  }

  /** Nodes must come in order. */
  place(node: number, position: number): void {
    if (node === this.#positions.length) this.#positions = new Float32Array(this.#positions.buffer.transfer(8 * node));
    this.#positions[node] = position;
  }

  /** The last position at which the route is within the radius of a cell, looking on from a neighbour's. Or `OUTSIDE`. */
  locate(cells: Boxes, cell: number, neighbours: number): number {
    const turns = this.#turns, radius = this.#radius, around = Math.min(neighbours | 0, this.#legs - 1);
    let position = OUTSIDE;
    for (let leg = Math.max(around - 1, 0), last = around + 1; leg <= last && leg < this.#legs; leg++) {
      let enter = 0, leave = 1;
      for (let at = TURN_STRIDE * leg, box = 6 * cell; box < 6 * cell + 3 && enter <= leave; at++, box++) {
        const from = turns[at], over = 1 / (turns[at + TURN_STRIDE] - from || 1e-9);
        const low = (cells[box] - radius - from) * over, high = (cells[box + 3] + radius - from) * over;
        enter = Math.max(enter, over > 0 ? low : high);
        leave = Math.min(leave, over > 0 ? high : low);
      }
      if (enter <= leave) position = leg + leave, last = Math.max(last, leg + 1);
    }
    return position;
  }

  /** Moves a crossing's second point to the aim from a position. Gives the route's cost from there on. */
  aim(crossing: PortalCrossing, position: number): number {
    const turns = this.#turns, end = TURN_STRIDE * this.#legs, leg = Math.min(position | 0, this.#legs - 1);
    let at = TURN_STRIDE * leg;
    const flown = Math.min(this.#between(at + FLOWN, position - leg) + LOOK_AHEAD, turns[end + FLOWN]);
    while (at + TURN_STRIDE < end && turns[at + TURN_STRIDE + FLOWN] < flown) at += TURN_STRIDE;
    const before = turns[at + FLOWN],
      share = clamp((flown - before) / (turns[at + TURN_STRIDE + FLOWN] - before) || 0, 0, 1);
    crossing.endAt(this.#between(at, share), this.#between(at + 1, share), this.#between(at + 2, share));
    return turns[end + FLOWN] - flown;
  }

  /** A share of the way from one of a turn's numbers to the next turn's. */
  #between(at: number, share: number): number {
    return this.#turns[at] + share * (this.#turns[at + TURN_STRIDE] - this.#turns[at]);
  }
}
