import type { CellGraph, Point } from "../../../mod.ts";
import { along, distance, pointOf } from "../../../src/geometry/point.ts";
import { hardQueries } from "../../../src/library/hard-queries.ts";
import { Random } from "../../../src/support/random.ts";
import type { LoggedEvent, ServiceProcess } from "../../program.ts";

const BURSTS = 4, BURST_REQUESTS = 32, BUDGET_MS = 600;
/** About the most that any budget reads, and the most of all. */
const PIECE_COUNTS = [1300, 4096];

const MOST_OBSTACLES = 2000, OBSTACLES_PER_EDIT = 25, RELOADS = 2;

const SCANS = 12, RETURNS = 20_000;

/** In voxels. */
const OBSTACLE_SIDE = 5, SHORT_FLIGHT = 150, SCAN_RANGE = 30;

export interface Outcome {
  readonly peakMb: number;
  readonly obstacles: number;
  readonly reloads: number;
  /** The budgets that it named when it refused the largest body, the fence, a reload or a scan. */
  readonly neededMb: readonly number[];
}

/**
 * Bursts of paths and trajectories, the largest body, obstacles until one is refused, reloads among more bursts, a
 * fence, one more reload, and scans. The peak is the system's figure.
 */
export async function loadService(service: ServiceProcess, graph: CellGraph): Promise<Outcome> {
  const { bounds: { min, max }, frame: { resolution } } = graph, queries = hardQueries(graph, 16 * BURST_REQUESTS);
  const neededMb: number[] = [], noteRefusal = (text: string): void => void neededMb.push(...budgetsIn(text));
  const send = async (route: string, body: object, method = "POST"): Promise<boolean> => {
    const content = body instanceof ArrayBuffer
      ? { body, headers: { "content-type": "application/octet-stream" } }
      : { body: JSON.stringify(body) };
    const reply = await fetch(`${service.url}/v1/${route}`, { method, ...content });
    const text = await reply.text();
    if (reply.status === 400) throw new Error(text);
    noteRefusal(text);
    return reply.ok;
  };
  const limits = { maxSpeed: 10 * resolution, maxAcceleration: 5 * resolution };
  let sent = 0;
  const burst = (): Promise<unknown> =>
    Promise.all(Array.from({ length: BURST_REQUESTS }, (_, i) => {
      const { start, goal } = queries[sent++ % queries.length];
      // On a large map only the short flights get as far as being refined.
      const share = i % 4 === 0 ? 1 : Math.min(SHORT_FLIGHT * resolution / distance(start, goal), 1);
      const request = { start, goal: along(start, goal, share), allowPartial: share < 1, budgetMs: BUDGET_MS };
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
  let reloads = 0;
  const reloadAmongBursts = async (): Promise<void> => {
    let line: LoggedEvent | undefined;
    service.nextEvent("reloaded", "reload_failed").then((logged) => line = logged);
    service.child.kill("SIGHUP");
    do await burst(); while (!line);
    if (line.event === "reloaded") return void reloads++;
    if (budgetsIn(line.message!).length === 0) throw new Error(line.message);
    noteRefusal(line.message!);
  };
  for (let i = 0; i < RELOADS; i++) await reloadAmongBursts();
  const [x, y] = along(min, max, 0.999), fence = [[min[0], min[1]], [x, min[1]], [x, y], [min[0], y]];
  await send("plan", { ...queries[0], fence, budgetMs: 10_000, maxK: 1 });
  await reloadAmongBursts();
  for (const { start } of queries.slice(0, SCANS)) {
    const range = SCAN_RANGE * resolution,
      scan = send(`scans?sensor=${start}&range=${range}`, ringOfReturns(range / 2));
    await Promise.all([scan, send("plan", { ...queries.at(-1), budgetMs: BUDGET_MS / 8 })]);
  }
  await burst();
  const peakKb = /VmHWM:\s*(\d+)/.exec(await Deno.readTextFile(`/proc/${service.child.pid}/status`))![1];
  return { peakMb: Number(peakKb) / 1024, obstacles, reloads, neededMb };
}

export function budgetsIn(refusal: string): number[] {
  return [...refusal.matchAll(/needs (\d+) MB/g)].map(([, megabytes]) => Number(megabytes));
}

/** A round wall about the sensor, half as high as its radius. */
function ringOfReturns(radius: number): ArrayBuffer {
  const points = Array.from({ length: RETURNS }, (_, i) => [Math.cos(i), Math.sin(i), (i / RETURNS - 0.5) / 2]);
  return Float32Array.from(points.flat(), (share) => share * radius).buffer;
}

function straightPieces(from: Point, to: Point, count: number): object[] {
  return Array.from({ length: count }, (_, piece) => ({
    duration: 1,
    points: Array.from({ length: 6 }, (_, i) => along(from, to, (5 * piece + i + 1) / (5 * count + 3))),
  }));
}
