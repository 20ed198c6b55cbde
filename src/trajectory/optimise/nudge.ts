// A shortest path touches walls, often on both sides of one grid plane, where convex regions round it would have no
// thickness. This moves it a little way off every wall. Lengths are in voxels.
import { toMetres, toVoxels } from "../../geometry/grid-frame.ts";
import { along, clamp, distance, type Point, pointOf } from "../../geometry/point.ts";
import { SegmentRegion } from "../../geometry/regions.ts";
import type { Constraints } from "../../planning/search/constraints.ts";
import type { Sliced } from "../../support/sliced.ts";
import type { Corner } from "./draft.ts";
import { FACE, WALL, type Walls } from "../../planning/walls/walls.ts";

/** How far the path moves, and how near a wall must be to touch it. */
const NUDGE = 0.2, TOUCH = 0.002;

/** No corner is added this close to another. */
const LEAST_LEG = 0.4;

/** A stretch of the path, by distance along it, that touches a wall on one side. `away` is 1 or -1. */
interface Contact {
  readonly from: number;
  until: number;
  readonly away: number;
}

/** The corners moved off the walls, with more where the path changes sides. The last and the via points stay. */
export function* nudge(
  constraints: Constraints,
  walls: Walls,
  from: Point,
  corners: readonly Corner[],
): Sliced<Corner[]> {
  const { frame } = constraints.space,
    points = [from, ...corners.map(({ point }) => point)].map((at) => toVoxels(frame, at));
  const marks = [0], found: Contact[][] = [[], [], []];
  for (let i = 1; i < points.length; i++) {
    addContacts(constraints, walls, points[i - 1], points[i], marks[i - 1], found);
    marks.push(marks[i - 1] + distance(points[i - 1], points[i]));
    yield;
  }
  const contacts = found.map(mergeSides);
  const changes = contacts.flatMap((list) => list.slice(1).flatMap(({ from }, i) => [list[i].until, from]));
  changes.sort((a, b) => a - b);
  const room = Math.min(NUDGE, (constraints.ceiling[2] - constraints.floor) / 2);
  const moved = (point: Point, mark: number): Corner => {
    const [x, y, z] = pointOf((axis) => point[axis] + NUDGE * pushAt(contacts[axis], mark));
    return {
      point: toMetres(frame, [x, y, clamp(z, constraints.floor + room, constraints.ceiling[2] - room)]),
      isVia: false,
    };
  };
  return corners.flatMap((corner, i) => {
    const added: Corner[] = [], begins = marks[i], ends = marks[i + 1];
    let last = begins;
    for (const mark of changes) {
      if (mark < last + LEAST_LEG || mark > ends - LEAST_LEG) continue;
      added.push(moved(along(points[i], points[i + 1], (mark - begins) / (ends - begins)), last = mark));
    }
    return [...added, corner.isVia || i === corners.length - 1 ? corner : moved(points[i + 1], ends)];
  });
}

/** Adds a leg's contacts to the list for the axis that each wall faces along. */
function addContacts(
  constraints: Constraints,
  walls: Walls,
  from: Point,
  to: Point,
  mark: number,
  contacts: Contact[][],
): void {
  const leg = new SegmentRegion(TOUCH).between(from, to), length = distance(from, to), front = new Uint16Array(6);
  walls.use(constraints);
  constraints.space.forEachCell(new SegmentRegion(TOUCH).between(from, to), (cell) => {
    const place = walls.placeOf(cell), { boxes } = walls;
    for (let at = WALL * walls.startAt(place); at < WALL * walls.startAt(place + 1); at += WALL) {
      const face = boxes[at + FACE], axis = face % 3;
      for (let i = 0; i < 6; i++) front[i] = boxes[at + i];
      front[axis] = front[axis + 3] = constraints.space.cells[6 * cell + face];
      if (!leg.meets(front, 0)) continue;
      contacts[axis].push({
        from: mark + leg.enter * length,
        until: mark + leg.leave * length,
        away: face < 3 ? 1 : -1,
      });
    }
  });
}

/** Puts contacts in order, and joins neighbours on the same side. */
function mergeSides(contacts: Contact[]): Contact[] {
  const merged: Contact[] = [];
  for (const contact of contacts.sort((a, b) => a.from - b.from)) {
    const last = merged.at(-1);
    if (last?.away === contact.away) last.until = Math.max(last.until, contact.until);
    else merged.push(contact);
  }
  return merged;
}

/** From -1 to 1: away from the wall at a contact, and changing evenly between two. */
function pushAt(contacts: readonly Contact[], mark: number): number {
  const next = contacts.findIndex(({ until }) => until >= mark);
  if (next < 0) return contacts.at(-1)?.away ?? 0;
  const { from, away } = contacts[next];
  if (next === 0 || from <= mark) return away;
  return away * (1 - 2 * (from - mark) / (from - contacts[next - 1].until));
}
