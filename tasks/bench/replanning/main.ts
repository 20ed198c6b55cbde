// Measures replanning on a city: the cost of live obstacles and of scans, and simulated flights over HTTP. Linux only.
// Usage: deno task replanning [MAP]
import {
  buildGraph,
  type CellGraph,
  generateCity,
  type Obstacle,
  Planner,
  type PlanRequest,
  saveGraph,
} from "../../../mod.ts";
import { percentile } from "../../../src/cli/check/findings.ts";
import { pointOf } from "../../../src/geometry/point.ts";
import { hardQueries } from "../../../src/library/hard-queries.ts";
import { Random } from "../../../src/support/random.ts";
import { fly, type Pilot } from "./flight.ts";
import { measureScanStream } from "./scan-stream.ts";
import { type Figure, reportFigures } from "../common/figures.ts";
import { ServiceUnderTest } from "../common/service.ts";

const OBSTACLES = 500, SIDE_M = 10, FLIGHTS = 6;

const folder = await Deno.makeTempDir({ prefix: "cellpath-replanning-" });
try {
  const map = Deno.args[0] ?? generateCity({ size: 500 }), began = performance.now();
  const graph = await buildGraph(map), buildMs = performance.now() - began;
  const cleared = await buildGraph(map, { clearance: 2 });
  await reportFigures({
    "boxes, in process": () => measureObstacles(graph, buildMs, "box"),
    "cylinders, in process": () => measureObstacles(graph, buildMs, "cylinder"),
    "boxes, over HTTP": () => withService(graph, (subject) => measureService(graph, subject)),
    "a stream of scans, over HTTP": () => withService(cleared, (subject) => measureScanStream(cleared, subject)),
    "flights, over HTTP, at a clearance of 2 m": () =>
      withService(cleared, (subject) => measureFlights(cleared, subject)),
  });
} catch (error) {
  console.error(`The benchmark failed: ${(error as Error).message}`);
  Deno.exitCode = 1;
} finally {
  await Deno.remove(folder, { recursive: true });
}

/** Obstacles of 10 m, scattered through the whole map. */
function scatter({ bounds }: CellGraph, kind: "box" | "cylinder"): Obstacle[] {
  const random = new Random(7);
  return Array.from({ length: OBSTACLES }, (_, i) => {
    const min = pointOf((axis) => bounds.min[axis] + (bounds.max[axis] - bounds.min[axis] - SIDE_M) * random.next());
    const max = pointOf((axis) => min[axis] + SIDE_M), radius = SIDE_M / 2;
    const cylinder = { centre: [min[0] + radius, min[1] + radius] as const, radius, minZ: min[2], maxZ: max[2] };
    return { id: `o${i}`, ...kind === "box" ? { box: { min, max } } : { cylinder } };
  });
}

function measureObstacles(graph: CellGraph, buildMs: number, kind: "box" | "cylinder"): Figure[] {
  const [bare, crowded] = [new Planner(graph), new Planner(graph)], obstacles = scatter(graph, kind);
  bare.warmUp();
  const adding = obstacles.map((obstacle) => timed(() => crowded.updateObstacles({ set: [obstacle] })));
  const times: number[][] = [[], []];
  for (const ends of hardQueries(graph, 2000)) {
    const request: PlanRequest = { ...ends, maxK: 1, budgetMs: 1000 };
    if (![request.start, request.goal].every((end) => crowded.validate([end]).valid)) continue;
    [bare, crowded].forEach((planner, which) =>
      times[which].push(timed(() => planner.plan({ ...request, allowPartial: true })))
    );
  }
  const removing = obstacles.map(({ id }) => timed(() => crowded.updateObstacles({ remove: [id] })));
  const [without, among] = times.map((list) => percentile(list, 50)), most = kind === "box" ? 2 : undefined;
  return [
    { name: "ms to build the graph", value: buildMs },
    { name: "ms to add one, median", value: percentile(adding, 50), most: Math.floor(buildMs) / 100 },
    { name: "ms to add one, 99th percentile", value: percentile(adding, 99) },
    { name: "ms to remove one, median", value: percentile(removing, 50) },
    { name: "ms to a first path with none, median", value: without },
    { name: `times as long with ${OBSTACLES}`, value: among / without, most },
  ];
}

async function measureService(graph: CellGraph, subject: ServiceUnderTest): Promise<Figure[]> {
  const pilot = pilotOf(subject), adding: number[] = [], [wide, deep] = graph.bounds.max;
  const queries = Array.from({ length: 600 }, () => subject.query({ maxK: 1, budgetMs: 1000, allowPartial: true }));
  const firstPaths = async (options: object = {}): Promise<number[]> => {
    const times: number[] = [];
    for (const query of queries) {
      const { status, ms } = await subject.post({ ...query, ...options });
      if (status === 200) times.push(ms);
    }
    return times;
  };
  await firstPaths();
  const without = percentile(await firstPaths(), 50);
  for (const obstacle of scatter(graph, "box")) {
    const sent = performance.now();
    await pilot.setObstacle(obstacle);
    adding.push(performance.now() - sent);
  }
  const among = percentile(await firstPaths(), 50);
  // Slanted edges are the costly kind.
  const fence = [[0.3, 0.02], [0.98, 0.3], [0.7, 0.98], [0.02, 0.7]].map(([x, y]) => [x * wide, y * deep]);
  const { ms: newFence } = await subject.post({ ...queries[0], fence }),
    fenced = percentile(await firstPaths({ fence }), 50);
  for (let i = 0; i < 20; i++) {
    await Promise.all(queries.slice(0, 32).map((query) => subject.post({ ...query, maxK: 1000, budgetMs: 100 })));
  }
  return [
    { name: "ms to add one and save the state, median", value: percentile(adding, 50) },
    { name: "ms to a first path with none, median", value: without },
    { name: `times as long with ${OBSTACLES}`, value: among / without, most: 2 },
    { name: "ms for the first request with a new fence", value: newFence },
    { name: "ms to a first path within it, median", value: fenced },
    { name: "MB at the peak", value: subject.memoryMb("VmHWM"), most: 128 },
  ];
}

async function measureFlights(graph: CellGraph, subject: ServiceUnderTest): Promise<Figure[]> {
  const steady = [], unsteady = [];
  for (let seed = 1; seed <= FLIGHTS; seed++) steady.push(await fly(graph, seed, pilotOf(subject)));
  for (let seed = 1; seed <= 2; seed++) unsteady.push(await fly(graph, FLIGHTS + seed, pilotOf(subject), false));
  const total = <Report>(reports: Report[], count: (report: Report) => number): number =>
    reports.reduce((sum, report) => sum + count(report), 0);
  return [
    {
      name: `flights that did not arrive, of ${FLIGHTS}`,
      value: total(steady, (it) => it.hasArrived ? 0 : 1),
      most: 0,
    },
    { name: "replans", value: total(steady, (it) => it.replans) },
    { name: "obstacles that appeared ahead", value: total(steady, (it) => it.obstacles) },
    { name: "ways out of the clearance after drift", value: total(steady, (it) => it.escapes) },
    { name: "collisions, flown or planned", value: total(steady, (it) => it.collisions + it.blockedPlans), most: 0 },
    { name: "changes of side while nothing changed", value: total(steady, (it) => it.sideChanges), most: 0 },
    { name: "the same in two flights that send no previous path", value: total(unsteady, (it) => it.sideChanges) },
  ];
}

function pilotOf(subject: ServiceUnderTest): Pilot {
  return {
    async plan(request) {
      const { status, text } = await subject.post(request);
      if (status !== 200) throw new Error(text);
      return JSON.parse(text);
    },
    async setObstacle({ id, ...shape }) {
      const reply = await fetch(`${subject.service.url}/v1/obstacles/${id}`, {
        method: "PUT",
        body: JSON.stringify(shape),
      });
      const text = await reply.text();
      if (!reply.ok) throw new Error(text);
    },
  };
}

async function withService(
  graph: CellGraph,
  measure: (subject: ServiceUnderTest) => Promise<Figure[]>,
): Promise<Figure[]> {
  const path = `${folder}/${crypto.randomUUID()}`;
  await saveGraph(graph, path);
  const subject = await ServiceUnderTest.start(path, "--state", `${path}.state`);
  try {
    return await measure(subject);
  } finally {
    await subject.service.stop();
  }
}

function timed(work: () => unknown): number {
  const began = performance.now();
  work();
  return performance.now() - began;
}
