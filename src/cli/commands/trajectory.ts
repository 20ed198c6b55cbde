import type { Command } from "../../deps/commander.ts";
import { formatPoint, type Point } from "../../geometry/point.ts";
import { CellpathError, quotePath } from "../../support/errors.ts";
import type { Piece } from "../../trajectory/bezier.ts";
import type { Trajectory, TrajectoryRequest } from "../../trajectory/request/trajectory.ts";
import { describeLeastDistance } from "../io/describe-plan.ts";
import { print } from "../io/output.ts";
import { example, parseNumber, parseTriple, refuseToOverwrite } from "../options/arguments.ts";
import { addFrameFlags, frameChoiceOf, type FrameFlags } from "../options/frame-flags.ts";
import { addLimitFlags } from "../options/limit-flags.ts";
import { addRouteFlags, runQuery } from "../options/route-flags.ts";
import type { ObstacleFlags } from "../io/obstacle-files.ts";

type TrajectoryFlags =
  & Omit<TrajectoryRequest, "start" | "goal" | "previous" | "origin" | "join">
  & FrameFlags
  & ObstacleFlags
  & {
    from?: Point;
    to: Point;
    previous?: string;
    join?: string;
    joinTime?: number;
    json?: boolean;
    samples?: string;
    rate?: number;
  };

const DEFAULT_RATE = 50;

export function addTrajectory(program: Command): void {
  const command = program.command("trajectory")
    .description("Plan one smooth, timed trajectory")
    .argument("<GRAPH>", "a .cellgraph file")
    .option("--from <X,Y,Z>", "the start, in metres or in the --frame", parseTriple)
    .requiredOption("--to <X,Y,Z>", "the goal", parseTriple)
    .option("--start-velocity <X,Y,Z>", "in m/s (default: 0,0,0)", parseTriple)
    .option("--start-acceleration <X,Y,Z>", "in m/s² (default: 0,0,0)", parseTriple)
    .option("--join <FILE>", "instead of --from, take over from this trajectory: what --json printed")
    .option("--join-time <S>", "the seconds into it at which to do so", parseNumber);
  addRouteFlags(command)
    .option("--json", "print what POST /v1/trajectory would answer")
    .option("--samples <FILE>", "also write states at a fixed rate, to a .csv or .json file")
    .option("--rate <HZ>", `samples a second (default: ${DEFAULT_RATE})`, parseNumber);
  addFrameFlags(addLimitFlags(command))
    .addHelpText(
      "after",
      example("trajectory site.cellgraph --from 0,1,1 --to 20,8,3 --max-speed 5 --max-acceleration 3"),
    )
    .action((path, flags) => runQuery(command, () => planTrajectory(path, flags), { "join.time": "--join-time" }));
}

async function planTrajectory(path: string, flags: TrajectoryFlags): Promise<void> {
  const { loadGraph } = await import("../../graph/graph-file.ts");
  const { plannerWith } = await import("../io/obstacle-files.ts");
  const { readInFrame } = await import("../io/inputs.ts");
  const { from, to, json, obstacles = [], exempt, samples, rate, join, joinTime, previous, ...rest } = flags;
  const { frame, origin, originAutopilot, mapOrigin, heading, ...options } = rest;
  if (rate !== undefined && !samples) refuse("--rate is for --samples. Add that.");
  if (samples && !/\.(csv|json)$/i.test(samples)) refuse(`End the name ${quotePath(samples)} in .csv or .json.`);
  if (!join !== (joinTime === undefined)) refuse("--join and --join-time go together. Give both.");
  for (const input of [path, ...obstacles, previous, join]) {
    if (input && samples) await refuseToOverwrite(input, samples);
  }

  const choice = frameChoiceOf({ frame, origin, originAutopilot, mapOrigin, heading });
  const old = join ? await readInFrame<Piece>(join, "pieces", frame === "wgs84" ? "ned" : frame) : undefined;
  const request = {
    start: from,
    goal: to,
    ...options,
    ...choice,
    ...old && { join: { pieces: old.list, time: joinTime! }, origin: old.origin ?? choice.origin },
    ...previous && { previous: (await readInFrame<Point>(previous, "waypoints", frame)).list },
  };
  if (choice.origin && JSON.stringify(choice.origin) !== JSON.stringify(request.origin)) {
    refuse(`${quotePath(join!)} counts from another origin. Give the same one, ${JSON.stringify(request.origin)}.`);
  }
  const planner = await plannerWith(await loadGraph(path), { obstacles, exempt }, { choice, warmsUp: true });
  const trajectory = planner.trajectory(request);
  if (samples) await writeSamples(samples, trajectory, rate ?? DEFAULT_RATE);
  print(json ? JSON.stringify(trajectory) : describe(trajectory));
}

async function writeSamples(path: string, trajectory: Trajectory, rate: number): Promise<void> {
  const { writeFileAtomically } = await import("../../support/files.ts");
  const { csvLines, jsonLines, sampleTrajectory } = await import("../../trajectory/samples.ts");
  const samples = sampleTrajectory(trajectory, rate);
  const lines = /\.csv$/i.test(path) ? csvLines(samples, trajectory.frame) : jsonLines(samples);
  await writeFileAtomically(path, new TextEncoder().encode([...lines].join("")));
}

function describe(
  { pieces, duration, length, stop, leastDistance, overLimits, escape, partial, stats }: Trajectory,
): string {
  return [
    `Flight time ${duration.toFixed(3)} s over ${length.toFixed(3)} m, in ${pieces.length} pieces.`,
    leastDistance !== undefined && describeLeastDistance(leastDistance),
    overLimits &&
    `Over ${overLimits.limits.join(" and ")} at first; within all limits from ${overLimits.until.toFixed(3)} s.`,
    escape && `Escape: the first ${escape.duration.toFixed(3)} s lead out to ${formatPoint(escape.to)}.`,
    partial && "Partial: the trajectory ends short of the goal.",
    `First trajectory in ${stats.firstMs.toFixed(1)} ms. Stopped (${stop}) in ${stats.totalMs.toFixed(1)} ms.`,
  ].filter(Boolean).join("\n");
}

function refuse(message: string): never {
  throw new CellpathError("invalid_request", message);
}
