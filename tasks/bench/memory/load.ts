import type { CellGraph, Point } from "../../../mod.ts";
import { along, pointOf } from "../../../src/geometry/point.ts";
import { hardQueries } from "../../../src/library/hard-queries.ts";
import { Random } from "../../../src/support/random.ts";
import type { LoggedEvent, ServiceProcess } from "../../program.ts";

const BURSTS = 4, BURST_REQUESTS = 32, BUDGET_MS = 600;
/** About the most that any budget reads, and the most of all. */
const PIECE_COUNTS = [1300, 4096];

const MOST_OBSTACLES = 2000, OBSTACLES_PER_EDIT = 25, RELOADS = 2;

/** In voxels. */
const OBSTACLE_SIDE = 5;

export interface Outcome {
  readonly peakMb: number;
  readonly obstacles: number;
  /** The budgets that it named when it refused the largest body, the fence or a reload. */
  readonly neededMb: readonly number[];
}

/**
 * Bursts of paths and trajectories, the largest body, obstacles until one is refused, reloads among more bursts, a
 * fence, and one more reload. The peak is the system's figure.
 */
export async function loadService(service: ServiceProcess, graph: CellGraph): Promise<Outcome> {
  const { bounds: { min, max }, frame: { resolution } } = graph, queries = hardQueries(graph, 4 * BURST_REQUESTS);
  const neededMb: number[] = [], noteRefusal = (text: string): void => void neededMb.push(...budgetsIn(text));
  const send = async (route: string, body: object, method = "POST"): Promise<boolean> => {
    const reply = await fetch(`${service.url}/v1/${route}`, { method, body: JSON.stringify(body) });
    const text = await reply.text();
    if (reply.status === 400) throw new Error(text);
    noteRefusal(text);
    return reply.ok;
  };
  const limits = { maxSpeed: 10 * resolution, maxAcceleration: 5 * resolution };
  let sent = 0;
  const burst = (): Promise<unknown> =>
    Promise.all(Array.from({ length: BURST_REQUESTS }, (_, i) => {
      const request = { ...queries[sent++ % queries.length], budgetMs: BUDGET_MS };
      return i % 2 === 0 ? send("plan", request) : send("trajectory", { ...request, ...limits });
    }));
  for (let i = 0; i < BURSTS; i++) await burst();
  for (const count of PIECE_COUNTS) {
    await Promise.all([burst(), send("validate", { pieces: straightPieces(min, max, count) })]);
  }

  const random = new Random(1), side = OBSTACLE_SIDE * resolution;
  let obstacles = 0;
  for (; obstacles < MOST_OBSTACLES; obstacles += OBSTACLES_PER_EDIT) {
    const set = Array.from({ length: OBSTACLES_PER_EDIT }, (_, i) => {
      const low = pointOf((axis) => min[axis] + random.next() * (max[axis] - min[axis] - side));
      return { id: `box-${obstacles + i}`, box: { min: low, max: low.map((end) => end + side) } };
    });
    if (!await send("obstacles", { set }, "PATCH")) break;
  }
  // Without some room to spare, the fence and the reloads would be refused for their cells.
  const remove = Array.from({ length: obstacles >> 2 }, (_, i) => `box-${i}`);
  await send("obstacles", { remove }, "PATCH");
  const reloadAmongBursts = async (): Promise<void> => {
    let line: LoggedEvent | undefined;
    service.nextEvent("reloaded", "reload_failed").then((logged) => line = logged);
    service.child.kill("SIGHUP");
    do await burst(); while (!line);
    if (line.event === "reloaded") return;
    if (budgetsIn(line.message!).length === 0) throw new Error(line.message);
    noteRefusal(line.message!);
  };
  for (let i = 0; i < RELOADS; i++) await reloadAmongBursts();
  const [x, y] = along(min, max, 0.999), fence = [[min[0], min[1]], [x, min[1]], [x, y], [min[0], y]];
  await send("plan", { ...queries[0], fence, budgetMs: 10_000, maxK: 1 });
  await reloadAmongBursts();
  const peakKb = /VmHWM:\s*(\d+)/.exec(await Deno.readTextFile(`/proc/${service.child.pid}/status`))![1];
  return { peakMb: Number(peakKb) / 1024, obstacles, neededMb };
}

export function budgetsIn(refusal: string): number[] {
  return [...refusal.matchAll(/needs (\d+) MB/g)].map(([, megabytes]) => Number(megabytes));
}

function straightPieces(from: Point, to: Point, count: number): object[] {
  return Array.from({ length: count }, (_, piece) => ({
    duration: 1,
    points: Array.from({ length: 6 }, (_, i) => along(from, to, (5 * piece + i + 1) / (5 * count + 3))),
  }));
}
