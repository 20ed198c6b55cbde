// `deno task scans`: how soon a scan is in force, against liboctomap. See --help.
import { basename } from "node:path";
import process from "node:process";
import { buildGraph, Planner, type Point, type ScanRequest } from "../../../mod.ts";
import { Command } from "../../../src/deps/commander.ts";
import { Random } from "../../../src/support/random.ts";
import { runSubprocess } from "../../subprocess.ts";
import { runTask } from "../../task.ts";
import { type Figure, reportFigures } from "../common/figures.ts";
import { median } from "../common/statistics.ts";
import { nativePeer } from "../peers/install.ts";
import { generateScan, readScan, sample } from "./scan-files.ts";

const POINTS = 20_000, RESOLUTION = 0.1, CLEARANCE = 0.3, RANGE = 10;

/** Each round starts from nothing and adds some scans. cellpath first runs rounds that do not count, to be compiled. */
const ROUNDS = 5, SCANS_PER_ROUND = 5, WARM_UP_ROUNDS = 10;

/** Metres by which each scan's sensor is misplaced on each axis, as by an estimator. */
const DRIFT = 0.02;

const command = new Command("deno task scans")
  .description(
    `Times scans of ${POINTS} points at ${RESOLUTION} m per voxel and ${RANGE} m of range, in CPU time. cellpath grows ` +
      `them by ${CLEARANCE} m and cuts its cells; liboctomap, which it installs from Debian, only inserts them.`,
  )
  .argument("[files...]", "scans with the sensor at zero, as PLY or rows of x, y and z (default: a generated wood)");

await runTask(async () => {
  const files = command.parse(Deno.args, { from: "user" }).args, octomap = await nativePeer("octomap");
  const half = RANGE + 1, extents = [-half, half, -half, half, -half, half] as const;
  const graph = await buildGraph({ bounds: { extents }, blocks: [] }, { resolution: RESOLUTION, clearance: CLEARANCE });
  const planner = new Planner(graph), subjects = files.map((file) => [basename(file), readScan(file)] as const);
  if (subjects.length === 0) subjects.push(["A generated wood", generateScan()]);
  await reportFigures(
    Object.fromEntries(subjects.map(([name, points]) => [name, () => compare(planner, octomap, scansOf(points))])),
  );
});

function scansOf(points: readonly Point[]): ScanRequest[] {
  const random = new Random(1), drift = (): number => DRIFT * (2 * random.next() - 1);
  return Array.from({ length: SCANS_PER_ROUND }, () => ({
    sensor: [drift(), drift(), drift()],
    points: sample(points, POINTS, random),
    range: RANGE,
  }));
}

async function compare(planner: Planner, octomap: string, scans: readonly ScanRequest[]): Promise<Figure[]> {
  const input = scans.map(({ sensor, points }) => `${points.length / 3} ${sensor.join(" ")} ${points.join(" ")}\n`);
  const own: number[][] = [], peer: number[][] = [];
  for (let round = 0; round < WARM_UP_ROUNDS; round++) timeScans(planner, scans);
  for (let round = 0; round < ROUNDS; round++) {
    own.push(timeScans(planner, scans));
    const { text } = await runSubprocess([octomap, `${RESOLUTION}`, `${RANGE}`], { input: input.join("") });
    peer.push(text.trim().split("\n").map(Number));
  }
  return ([["the first scan", 0, 1], ["a later scan", 1, SCANS_PER_ROUND]] as const).flatMap(([name, first, end]) => {
    const [ownMs, peerMs] = [own, peer].map((rounds) => median(rounds.flatMap((ms) => ms.slice(first, end))));
    return [
      { name: `ms for ${name}`, value: ownMs },
      { name: `ms for ${name} in liboctomap`, value: peerMs },
      { name: "of liboctomap's time", value: ownMs / peerMs, most: 0.1 },
    ];
  });
}

function timeScans(planner: Planner, scans: readonly ScanRequest[]): number[] {
  planner.clearScans();
  return scans.map((scan) => {
    const before = process.cpuUsage();
    planner.addScan(scan);
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1000;
  });
}
