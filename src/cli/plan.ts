import type { Command } from "../deps/commander.ts";
import { formatPoint, type Point } from "../geometry/point.ts";
import type { MissionOptions } from "../missions/mission-options.ts";
import type { Plan, PlanRequest } from "../planning/plan.ts";
import { CellpathError, toFailure } from "../support/errors.ts";
import { example, parseCorners, parseNumber, parseTriple, refuseToOverwrite } from "./arguments.ts";
import { coordinatesOf, type FlagNames, flagsOf, withFlagNames } from "./flag-names.ts";
import { addFrameFlags, frameChoiceOf, type FrameFlags } from "./frame-flags.ts";
import { print } from "./output.ts";

type Flags = Omit<PlanRequest, "start" | "goal" | "previous" | "origin"> & FrameFlags & MissionOptions & {
  from: Point;
  to: Point;
  previous?: string;
  obstacles?: string;
  json?: boolean;
  svg?: string;
  mission?: string;
};

const FLAG_NAMES: FlagNames = {
  ...coordinatesOf("start", "--from"),
  ...coordinatesOf("goal", "--to"),
  start: "--from",
  goal: "--to",
  "origin.wgs84": "--origin",
  "origin.heading": "--heading",
};

export function addPlan(program: Command): void {
  const command = program.command("plan")
    .description("Plan one path")
    .argument("<GRAPH>", "a .cellgraph file")
    .requiredOption("--from <X,Y,Z>", "the start, in metres or in the --frame", parseTriple)
    .requiredOption("--to <X,Y,Z>", "the goal", parseTriple)
    .option("--method <NAME>", "ksp-socp (default), or the paper's ksp-socp-classic, astar-socp, misocp or theta-star")
    .option("--epsilon <M>", "the margin of the paper's cell methods (default: 0)", parseNumber)
    .option("--budget-ms <N>", "the deadline, counted once the graph is loaded (default: 50)", parseNumber)
    .option("--max-k <N>", "the most candidates to try; 1 is quickest", parseNumber)
    .option(
      "--via <X,Y,Z>",
      "a point to pass through; repeat it for more",
      (text, all: Point[] = []) => [...all, parseTriple(text)],
    )
    .option("--min-z <M>", "the lowest height", parseNumber)
    .option("--max-z <M>", "the greatest height", parseNumber)
    .option("--fence <CORNERS>", 'a polygon to stay in, such as "0,0 40,0 20,30"', parseCorners)
    .option("--climb-weight <N>", "what a metre up or down costs, in level metres (default: 1)", parseNumber)
    .option("--snap-radius <M>", "if the start is blocked, how far a way out may lead", parseNumber)
    .option("--allow-partial", "if the goal is blocked or unreachable, go to the nearest point that is not")
    .option("--previous <FILE>", "keep the sides of this path: a JSON list of waypoints, or what --json printed")
    .option("--switch-margin <M>", "how much shorter another side must be", parseNumber)
    .option("--obstacles <FILE>", "a JSON list of keep-outs, or what GET /v1/obstacles answered")
    .option("--json", "print what POST /v1/plan would answer")
    .option("--svg <FILE>", "also draw the path from above and from the side");
  addFrameFlags(command).optionsGroup("Missions:")
    .option("--mission <FILE>", "also write a mission: .plan, .waypoints, .geojson or .csv")
    .option("--format <NAME>", "plan, waypoints, geojson, csv or items (default: by the file's name)")
    .option("--autopilot <NAME>", "px4 (default) or ardupilot")
    .option("--altitude <ABOVE>", "home (default) or sea")
    .option("--home <X,Y,Z>", "where the vehicle is armed (default: the first waypoint)", parseTriple)
    .option("--takeoff", "begin with a checked take-off from home")
    .option("--corner-share <N>", "the share of the clearance that a cut corner may use (default: 0.5)", parseNumber)
    .option("--autopilot-radius <M>", "ArduCopter's WPNAV_RADIUS (default: 2)", parseNumber)
    .addHelpText("after", example("plan site.cellgraph --from -2.5,1,1 --to 20,8,3"))
    .action(async (path: string, flags: Flags) => {
      try {
        await withFlagNames({ ...flagsOf(command), ...FLAG_NAMES }, () => plan(path, flags));
      } catch (error) {
        if (flags.json) print(JSON.stringify({ error: toFailure(error) }));
        throw error;
      }
    });
}

async function plan(path: string, flags: Flags): Promise<void> {
  const { loadGraph } = await import("../graph/graph-file.ts");
  const { parsePlanRequest } = await import("../planning/plan.ts");
  const { Planner } = await import("../planning/planner.ts");
  const { addObstacles, readPrevious } = await import("./inputs.ts");
  const { missionWriter, svgWriter } = await import("./plan-files.ts");
  const { from, to, json, obstacles, svg, mission, frame, origin, mapOrigin, heading, ...rest } = flags;
  const { format, autopilot, altitude, home, takeoff, cornerShare, autopilotRadius, ...options } = rest;
  const forMission = { format, autopilot, altitude, home, takeoff, cornerShare, autopilotRadius };
  const stray = mission === undefined && Object.entries(forMission).find(([, value]) => value !== undefined);
  if (stray) throw new CellpathError("invalid_request", `${stray[0]} is for a mission. Add --mission FILE.`);
  for (const output of [svg, mission]) if (output !== undefined) await refuseToOverwrite(path, output);

  const choice = frameChoiceOf({ frame, origin, mapOrigin, heading });
  const previous = options.previous === undefined ? undefined : await readPrevious<Point>(options.previous, choice);
  const request = { start: from, goal: to, ...options, ...choice, previous };
  // Before the graph, which may take long to load. A fence in degrees cannot be checked without it.
  parsePlanRequest({ ...request, fence: frame === "wgs84" ? undefined : request.fence });
  const graph = await loadGraph(path), planner = new Planner(graph);
  const writers = [
    ...mission === undefined ? [] : [missionWriter(mission, graph, request, forMission)],
    ...svg === undefined ? [] : [svgWriter(svg, graph, request)],
  ];
  planner.warmUp();
  await addObstacles(planner, obstacles, choice);
  const result = planner.plan(request);
  for (const write of writers) await write(result, planner);
  print(json ? JSON.stringify(result) : describePlan(result));
}

/** Waypoints keep their nanometres: rounded further, one that grazes the clearance could lie inside it. */
function describePlan(
  { frame, waypoints, length, cost, lowerBound, stop, escape, partial, model, stats }: Plan,
): string {
  return [
    `Length ${length.toFixed(3)} m; no path is shorter than ${(Math.floor(1000 * lowerBound) / 1000).toFixed(3)} m.`,
    ...cost > length * (1 + 1e-9) ? [`Cost ${cost.toFixed(3)}, with climbing weighted.`] : [],
    ...escape
      ? [`Escape: first fly ${escape.length.toFixed(3)} m from ${formatPoint(escape.from)} to the first waypoint.`]
      : [],
    ...model ? [`No path of the paper's model is shorter by more than ${(100 * model.gap).toPrecision(3)}%.`] : [],
    ...partial ? ["Partial: the path ends short of the goal."] : [],
    `First path in ${stats.firstMs.toFixed(1)} ms. Stopped (${stop}) at candidate ${stats.k}, in ${
      stats.totalMs.toFixed(1)
    } ms.`,
    ...waypoints.map((point) =>
      point.map((at, axis) => String(frame === "wgs84" && axis < 2 ? at : Number(at.toFixed(9))).padStart(16)).join(" ")
    ),
  ].join("\n");
}
