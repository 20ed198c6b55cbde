import { sharedFace } from "../../geometry/boxes.ts";
import { toVoxels } from "../../geometry/grid-frame.ts";
import type { Point } from "../../geometry/point.ts";
import { describeClearance, hasClearance } from "../../grid/clearance.ts";
import { isBarredByLimit } from "../../grid/height-limit.ts";
import { CellpathError } from "../../support/errors.ts";
import { field, joined, mapPoint, type Message, message, remedy } from "../../support/message.ts";
import type { Sliced } from "../../support/sliced.ts";
import type { End } from "../search/any-angle-search.ts";
import { blockedError, type NamedPoint } from "./blocked-point.ts";
import { crossesUnknown, findWayOut } from "./escape.ts";
import { freeAbove, groundOver } from "./ground.ts";
import type { Airspace } from "../../airspace/airspace.ts";
import type { Query } from "../request/plan.ts";
import { areConnected, nearestFree, reachableFrom } from "./reach.ts";
import type { Constraints } from "../search/constraints.ts";
import type { Workspace } from "../refine/workspace.ts";

const ASK_FOR_NEAREST = ifSet("allowPartial", "ask for the nearest");

/** A point that the path must visit, in voxels, and exactly as the reply gives it. */
export interface Visit extends End {
  readonly metres: Point;
}

/** The points that a path visits in turn. Each is free, and connected to the next. */
export interface Itinerary {
  readonly visits: readonly Visit[];
  /** The first visit is the end of a way out from the start. */
  readonly escapes: boolean;
  /** That way out passes through unknown space. */
  readonly crossesUnknown: boolean;
  /** The last visit is as near as a path gets to the goal. */
  readonly isPartial: boolean;
}

/**
 * Finds the cells of a request's points. Only a slab needs the workspace.
 *
 * @throws CellpathError if a point is outside the map, blocked or unreachable, and the request offers no way round.
 */
export function* planVisits(
  airspace: Airspace,
  constraints: Constraints,
  query: Query,
  workspace: Workspace | null,
): Sliced<Itinerary> {
  const named: NamedPoint[] = [
    { point: query.start, name: "start", role: "start" },
    ...(query.via ?? []).map((point, i) => ({ point, name: `point via[${i}]`, role: "goal" as const })),
    { point: query.goal, name: "goal", role: "goal" },
  ];
  const escapes = locate(airspace, constraints, named[0]).cells.length === 0;
  if (escapes && !query.snapRadius) {
    throw blockedError(airspace, constraints, named[0], ifSet("snapRadius", "allow a way out"));
  }
  const visits = named.map((point) => locate(airspace, constraints, point)), last = visits.length - 1;
  if (escapes) visits[0] = yield* escape(airspace, constraints, query, named[0], visits, workspace);
  const from = toVoxels(constraints.space.frame, query.start);
  const wayOut = { escapes, crossesUnknown: escapes && crossesUnknown(airspace, from, visits[0].point) };

  for (let i = 1; i <= last; i++) {
    const isFree = visits[i].cells.length > 0;
    if (i < last && isFree && isPinched(constraints, visits[i])) throw pinched(named[i]);
    if (isFree && (yield* areConnected(constraints, visits[i - 1], visits[i], workspace))) continue;
    if (i === last && query.allowPartial) {
      const isReachable = yield* reachableFrom(constraints, visits[i - 1], workspace);
      const nearest = visitAt(constraints, nearestFree(constraints, visits[i].point, isReachable)!.point, query);
      return { visits: keepConnected(constraints, visits.with(i, nearest)), ...wayOut, isPartial: true };
    }
    throw isFree
      ? unreachable(airspace, constraints, query, named[i - 1], named[i])
      : blockedError(airspace, constraints, named[i], i === last ? ASK_FOR_NEAREST : "");
  }
  return { visits: keepConnected(constraints, visits), ...wayOut, isPartial: false };
}

function locate(airspace: Airspace, constraints: Constraints, named: NamedPoint): Visit {
  const { point: metres, name, role } = named;
  const { frame, ceiling, bounds: { min, max } } = constraints.space, point = toVoxels(frame, metres);
  if (point[2] > ceiling[2] && isBarredByLimit(airspace.graph, point)) {
    throw blockedError(airspace, constraints, named, "");
  }
  if (point.some((coordinate, axis) => coordinate < 0 || coordinate > ceiling[axis])) {
    throw new CellpathError(
      `${role}_outside_map`,
      message`The ${name} ${mapPoint(metres)} is outside the map. Choose a point from ${mapPoint(min)} to ${
        mapPoint(max)
      }.`,
    );
  }
  return { point, cells: constraints.cellsAt(point), metres };
}

function visitAt(constraints: Constraints, point: Point, query: Query): Visit {
  return { point, cells: constraints.cellsAt(point), metres: constraints.space.inMetres(point, query) };
}

function* escape(
  airspace: Airspace,
  constraints: Constraints,
  query: Query,
  start: NamedPoint,
  [from, next]: Visit[],
  workspace: Workspace | null,
): Sliced<Visit> {
  const isUseful = next.cells.length > 0 ? yield* reachableFrom(constraints, next, workspace) : (): boolean => true;
  const radius = query.snapRadius! / constraints.space.frame.resolution;
  const search = (mayCrossUnknown: boolean, reach = radius): Sliced<End | null> =>
    findWayOut(airspace, constraints, from.point, { radius: reach, isUseful, mayCrossUnknown });
  let exit = yield* search(false);
  if (airspace.unknown && query.snapThroughUnknown && !(exit && isUseful(exit.cells[0]))) {
    exit = (yield* search(true)) ?? exit;
  }
  if (exit) return { ...visitAt(constraints, exit.point, query), cells: exit.cells };

  const above = groundOver(airspace, from.point) === null ? null : freeAbove(constraints, from.point);
  const climb = above ? above.point[2] - from.point[2] : 0;
  const wouldClimb = climb > radius && (yield* search(false, climb));
  const wouldCross = airspace.unknown && !query.snapThroughUnknown && (yield* search(true));
  const remedies = joined(
    message`, since no straight way out is clear within the ${field("snapRadius")} of ${query.snapRadius!} m`,
    wouldClimb ? `, or raise that to ${Math.ceil(100 * climb * constraints.space.frame.resolution) / 100} m` : "",
    wouldCross ? ifSet("snapThroughUnknown", "let it cross unknown space") : "",
  );
  throw blockedError(airspace, constraints, start, remedies);
}

function ifSet(name: string, advice: string): Message {
  return remedy(name, message`, or ${advice} with ${field(name)}`);
}

/** A point on an edge between two obstacles can belong to two components, and only a shared one is of use. */
function keepConnected({ space: { components } }: Constraints, visits: Visit[]): Visit[] {
  return visits.map((visit, i) => {
    const others = visits[i === 0 ? 1 : i - 1].cells;
    const cells = visit.cells.filter((cell) => others.some((far) => components[far] === components[cell]));
    return { ...visit, cells };
  });
}

/** Whether the cells at a point fall apart there, so that a path through it could pass a gap of zero width. */
function isPinched({ space }: Constraints, { cells }: End): boolean {
  const joined = new Set([cells[0]]);
  for (const from of joined) for (const cell of cells) if (sharedFace(space.cells, from, cell) >= 0) joined.add(cell);
  return joined.size < cells.length;
}

function pinched({ point, name }: NamedPoint): CellpathError {
  return new CellpathError(
    "goal_blocked",
    message`The ${name} ${mapPoint(point)} is in a gap of zero width between obstacles. Move it to one side.`,
    { reason: "obstacle" },
  );
}

function unreachable(
  airspace: Airspace,
  constraints: Constraints,
  query: Query,
  from: NamedPoint,
  to: NamedPoint,
): CellpathError {
  const { graph } = airspace;
  const remedies = joined(
    to.name === "goal" ? joined("Choose another goal", ASK_FOR_NEAREST) : "Choose another point",
    constraints.isSlab || query.fence ? message`, or widen ${field("minZ")}, ${field("maxZ")} or the fence` : "",
    airspace.graph.maxHeight === undefined
      ? ""
      : ", or build with finer voxels, which lose less under the height limit",
    airspace.keepOuts.size > 0 ? ", or remove a keep-out" : "",
    airspace.sensed.isEmpty ? "" : ", or clear the scans",
    hasClearance(graph) ? `, or build with a clearance below ${describeClearance(graph)}` : "",
  );
  const [first, second] = [from, to].map(({ name, point }) => message`the ${name} ${mapPoint(point)}`);
  return new CellpathError("unreachable", message`No path exists: ${first} is closed off from ${second}. ${remedies}.`);
}
