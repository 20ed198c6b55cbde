import { setTimeout as sleep } from "node:timers/promises";
import type { CellGraph, Plan, Trajectory } from "../../../mod.ts";
import { percentile } from "../../../src/cli/check/findings.ts";
import type { Figure } from "../common/figures.ts";
import type { ServiceUnderTest } from "../common/service.ts";

const QUERIES = 100, RAYS = 20_000, PERIOD_MS = 50, RANGE_VOXELS = 60;
const LIMITS = { maxSpeed: 10, maxAcceleration: 5, maxJerk: 20 };

/** Plans the same queries at 50 ms without and with a stream of scans, each of which changes the cells. */
export async function measureScanStream(graph: CellGraph, subject: ServiceUnderTest): Promise<Figure[]> {
  const { url } = subject.service, queries = Array.from({ length: QUERIES }, () => subject.query({ budgetMs: 50 }));
  const answers = async (route: string, fields: object): Promise<number[]> => {
    const sizes: number[] = [];
    for (const query of queries) {
      const reply = await fetch(`${url}/v1/${route}`, {
        method: "POST",
        body: JSON.stringify({ ...query, ...fields }),
      });
      const { duration, length }: Partial<Plan & Trajectory> = await reply.json();
      sizes.push(duration ?? length ?? NaN);
    }
    return sizes;
  };
  const both = async (): Promise<number[][]> => [await answers("plan", {}), await answers("trajectory", LIMITS)];
  await both();
  const quiet = await both(), stream = streamScans(url, graph), streamed = await both(), scans = await stream.stop();
  const compare = (what: string, which: number): Figure[] => {
    const pairs = quiet[which].map((size, i) => [size, streamed[which][i]]).filter(([a, b]) => a + b > 0);
    const mean = (side: number): number => pairs.reduce((sum, pair) => sum + pair[side], 0) / pairs.length;
    return [
      { name: `${what} with no scans, mean`, value: mean(0) },
      { name: "the same with scans at 20 Hz", value: mean(1), most: 1.01 * mean(0) },
      { name: "of those, requests that failed", value: streamed[which].filter(Number.isNaN).length, most: 0 },
    ];
  };
  return [
    ...compare("m of a path", 0),
    ...compare("s of a trajectory", 1),
    { name: "scans taken", value: scans.times.length },
    { name: "of those, scans that changed the cells", value: scans.revision },
    { name: "scans refused", value: scans.refused },
    { name: "ms until a scan is in force, median", value: percentile(scans.times, 50) },
    { name: "ms until a scan is in force, 95th percentile", value: percentile(scans.times, 95) },
    { name: "MB at the peak", value: subject.memoryMb("VmHWM"), most: 128 },
  ];
}

interface ScanReport {
  readonly times: number[];
  revision: number;
  refused: number;
}

/** A lidar just under the map's top sees a bird circle it, and nothing else. It does not wait for replies. */
function streamScans(url: string, { bounds, frame: { resolution } }: CellGraph): { stop(): Promise<ScanReport> } {
  const sensor = [bounds.max[0] / 2, bounds.max[1] / 2, bounds.max[2] - 5 * resolution];
  const range = RANGE_VOXELS * resolution, report: ScanReport = { times: [], revision: 0, refused: 0 };
  const bodies = Array.from({ length: 16 }, (_, i) => scanOfBird(2 * Math.PI * i / 16, range));
  const send = async (body: Float32Array<ArrayBuffer>): Promise<void> => {
    const sent = performance.now(), headers = { "content-type": "application/octet-stream" };
    const reply = await fetch(`${url}/v1/scans?sensor=${sensor}&range=${range}`, { method: "POST", body, headers });
    const { revision } = await reply.json();
    if (!reply.ok) return void report.refused++;
    report.times.push(performance.now() - sent);
    report.revision = Math.max(report.revision, revision);
  };
  let isOver = false;
  const sending = (async () => {
    const replies: Promise<void>[] = [];
    for (const began = performance.now(); !isOver;) {
      replies.push(send(bodies[replies.length % bodies.length]));
      await sleep(Math.max(began + replies.length * PERIOD_MS - performance.now(), 0));
    }
    await Promise.all(replies);
  })();
  return { stop: () => (isOver = true, sending.then(() => report)) };
}

function scanOfBird(bearing: number, range: number): Float32Array<ArrayBuffer> {
  const points = new Float32Array(3 * RAYS);
  for (let i = 0; i < RAYS; i++) {
    const z = 1 - (2 * i + 1) / RAYS, level = Math.sqrt(1 - z * z), angle = 2.399963 * i;
    const reach = level * Math.cos(angle - bearing) > 0.99 ? range / 4 : 2 * range;
    points.set([reach * level * Math.cos(angle), reach * level * Math.sin(angle), reach * z], 3 * i);
  }
  return points;
}
