import { along, clamp, distance, type Point, pointOf } from "../geometry/point.ts";
import { times, ZERO } from "../geometry/vector.ts";
import type { TrajectoryQuery } from "../trajectory/request/trajectory.ts";
import { Random } from "../support/random.ts";
import { runToEnd } from "../support/sliced.ts";
import { linkCells } from "../airspace/free-space.ts";
import { Airspace } from "../airspace/airspace.ts";
import type { Query } from "../planning/request/plan.ts";
import { scanInMap } from "../airspace/sensing/scan.ts";
import { placeOf } from "../frames/frame.ts";
import { makeScheduler } from "./make-scheduler.ts";
import { sampleEnds } from "./sample-queries.ts";
import type { Scheduler } from "../scheduling/scheduler.ts";

/** Long enough for V8 to have optimised the hot paths. */
const CUTTING_MS = 30, PLANNING_MS = 160, MARGINS_MS = 60, TRAJECTORIES_MS = 120;
/** A graph of thousands of cells has queries that uncompiled code would make late, so it gets longer, up to a limit. */
const PLANNING_MS_PER_CELL = 0.1, MAX_PLANNING_MS = 480;
const MAX_FENCES = 24, MAX_QUERIES = 400;

/** For `sampleEnds`, in turn. Near ends reach every stage while the code is still slow, so none is compiled without it. */
const SPREADS = [64, 256, 1024, Infinity, Infinity];

/** Of the made-up space that is cut and scanned, in voxels of 1 m. */
const SIZE: Point = [96, 96, 16];
const SCANNING_MS = 100, MAX_SCANS = 12, RAYS = 4000;

/** Plans made-up queries, so that the first real one finds the code compiled. Outcomes come under the id -1. */
export function warmUpPlanning(scheduler: Scheduler<unknown>, clock: () => number): void {
  const { live } = scheduler.airspace;
  // An empty box has only straight paths until scans come, and scans are what it is for.
  if (live.cellCount === 1) warmUpAmongScans(clock);
  else planMadeUp(scheduler, clock, (random, spread) => sampleEnds(live, random, spread));
}

function warmUpAmongScans(clock: () => number): void {
  const pools = { workspaces: 1, corridors: 512, spareCells: 8192 }, random = new Random(1), ignore = (): void => {};
  const scratch = madeUpAirspace([0, 0, 0, ...SIZE], pools.spareCells);
  const map = placeOf({ ...scratch.graph, georeference: null });
  const scheduler = makeScheduler(scratch, pools, clock, { improved: ignore, finished: ignore, failed: ignore });
  for (let i = 0, until = clock() + SCANNING_MS; i < MAX_SCANS && clock() < until; i++) {
    const scan = scanInMap({ sensor: [30 + 3 * i, 48, 8], range: 50, points: posts(random) }, map);
    scheduler.alter((airspace) => airspace.prepareScan(scan, airspace.revision + 1), ignore);
    while (!scheduler.isIdle) scheduler.takeTurn("everything");
  }
  const anywhere = (): Point => pointOf((axis) => SIZE[axis] * random.next());
  planMadeUp(scheduler, clock, () => ({ start: anywhere(), goal: anywhere(), snapRadius: 3, allowPartial: true }));
  scheduler.useWorkspaces({ workspaces: 0 });
  scratch.dispose();
}

/** A scan's points all round. In a few narrow sectors they end on an upright post, and elsewhere beyond the range. */
function posts(random: Random): Float32Array {
  const depths = Array.from({ length: 100 }, () => random.next() < 0.15 ? 8 + 30 * random.next() : 99);
  const points = new Float32Array(3 * RAYS);
  for (let ray = 0; ray < RAYS; ray++) {
    const turn = random.next(), depth = depths[Math.floor(turn * depths.length)], angle = 2 * Math.PI * turn;
    points.set([depth * Math.cos(angle), depth * Math.sin(angle), depth * (random.next() - 0.5)], 3 * ray);
  }
  return points;
}

function planMadeUp(
  scheduler: Scheduler<unknown>,
  clock: () => number,
  endsFor: (random: Random, spread: number) => Omit<Query, "budgetMs"> | null,
): void {
  const random = new Random(1), { resolution } = scheduler.airspace.graph.frame, speed = 20 * resolution;
  const repeat = (ms: number, queryFor: (ends: Query, round: number) => Query): void => {
    for (let round = 0, until = clock() + ms; round < MAX_QUERIES && clock() < until; round++) {
      const ends = endsFor(random, SPREADS[round % SPREADS.length]);
      if (!ends) return;
      scheduler.submit(-1, queryFor({ ...ends, budgetMs: ms / 8, maxK: 1 }, round), clock());
      while (!scheduler.isIdle) scheduler.takeTurn("everything");
    }
  };
  const planningMs = clamp(PLANNING_MS_PER_CELL * scheduler.airspace.live.cellCount, PLANNING_MS, MAX_PLANNING_MS);
  repeat(planningMs, (query, round) => {
    if (round % 8 === 1) return { ...query, ...replanning(query.start, query.goal) };
    if (round % 16 === 6) return { ...query, maxK: 3, maxGap: 0.1 };
    return { ...query, maxK: round % 32 < 4 ? 36 : round % 4 === 0 ? 6 : 1 };
  });
  repeat(TRAJECTORIES_MS, (query, round): TrajectoryQuery => {
    const motion = { startVelocity: times([0.1, 0.1, 0], speed * (round % 2)), startAcceleration: ZERO };
    return { ...query, ...motion, budgetMs: TRAJECTORIES_MS / 3, maxSpeed: speed, maxAcceleration: speed };
  });
  const vehicle = { startVelocity: ZERO, startAcceleration: ZERO, maxSpeed: speed, maxAcceleration: speed };
  repeat(MARGINS_MS, (query, round) => {
    return { ...query, ...round % 3 === 2 && vehicle, budgetMs: MARGINS_MS / 4, margin: 3 * resolution };
  });
}

function replanning(start: Point, goal: Point): Partial<Query> {
  const maxZ = Math.max(start[2], goal[2]) + distance(start, goal) / 8;
  return { previous: [start, along(start, goal, 0.5), goal], maxZ, climbWeight: 1.5, allowPartial: true, maxK: 3 };
}

/** The same for keep-outs and fences. They are cut into a small space of their own, so this needs no graph. */
export function warmUpCutting(clock: () => number): void {
  const scratch = madeUpAirspace([0, 2, 4, 6, 8, 10, 12, 14].flatMap((z) => [0, 0, z, 96, 96, z + 2]), 2048);
  for (let i = 0, until = clock() + CUTTING_MS; i < MAX_FENCES && clock() < until; i++) {
    const cylinder = { centre: [30.5 + i, 48] as const, radius: 4.5, minZ: 3, maxZ: 9 };
    runToEnd(runToEnd(scratch.prepare({ revision: i, remove: ["mast"], add: [["mast", { cylinder }]] })));
    runToEnd(scratch.fenceIn([[20.5 + i / 8, 2], [94, 20], [76, 94], [2, 76]]));
  }
  scratch.dispose();
}

function madeUpAirspace(cells: readonly number[], spareCells: number): Airspace {
  const origin: Point = [0, 0, 0], none = new Uint16Array(), searchCells = Uint16Array.from(cells);
  const graph = {
    frame: { origin, resolution: 1, size: SIZE },
    bounds: { min: origin, max: SIZE },
    clearance: 1,
    searchCells,
  };
  return new Airspace(
    { ...graph, unknown: "free", occupiedBoxes: none, unknownBoxes: none },
    linkCells(searchCells),
    spareCells,
  );
}
