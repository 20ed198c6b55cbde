import type { Command } from "../../deps/commander.ts";
import type { Point } from "../../geometry/point.ts";
import type { PlanRequest } from "../../planning/request/plan.ts";
import { CellpathError } from "../../support/errors.ts";
import { example, parseNumber, parseTriple, refuseToOverwrite } from "../options/arguments.ts";
import { describePlan } from "../io/describe-plan.ts";
import type { FlagNames } from "../options/flag-names.ts";
import { addFrameFlags, frameChoiceOf, type FrameFlags } from "../options/frame-flags.ts";
import { addMissionFlags, type MissionFlags, optionsForFile } from "../options/mission-flags.ts";
import { addRouteFlags, runQuery } from "../options/route-flags.ts";
import type { ObstacleFlags } from "../io/obstacle-files.ts";
import { print, tell } from "../io/output.ts";
import { renaming } from "../../support/message.ts";

type PlanFlags =
  & Omit<PlanRequest, "start" | "goal" | "previous" | "origin">
  & FrameFlags
  & ObstacleFlags
  & MissionFlags
  & {
    from: Point;
    to: Point;
    previous?: string;
    json?: boolean;
    svg?: string;
  };

export function addPlan(program: Command): void {
  const command = program.command("plan")
    .description("Plan one path")
    .argument("<GRAPH>", "a .cellgraph file")
    .requiredOption("--from <X,Y,Z>", "the start, in metres or in the --frame", parseTriple)
    .requiredOption("--to <X,Y,Z>", "the goal", parseTriple)
    .option("--method <NAME>", "ksp-socp (default), or the paper's ksp-socp-classic, astar-socp, misocp or theta-star")
    .option("--epsilon <M>", "the margin of the paper's cell methods (default: 0)", parseNumber);
  addRouteFlags(command)
    .option("--max-gap <SHARE>", "stop once the path is proven this close to the best, such as 0.05", parseNumber)
    .option("--above-ground", "also report the path's height above the ground")
    .option("--json", "print what POST /v1/plan would answer")
    .option("--svg <FILE>", "also draw the path from above and from the side");
  addMissionFlags(addFrameFlags(command))
    .addHelpText("after", example("plan site.cellgraph --from -2.5,1,1 --to 20,8,3"))
    .action((path: string, flags: PlanFlags) => runQuery(command, (names) => plan(path, flags, names)));
}

async function plan(path: string, flags: PlanFlags, names: FlagNames): Promise<void> {
  const { loadGraph } = await import("../../graph/graph-file.ts");
  const { parsePlanRequest } = await import("../../planning/request/plan.ts");
  const { WORDING } = await import("../../library/planner.ts");
  const { plannerWith } = await import("../io/obstacle-files.ts");
  const { readInFrame } = await import("../io/inputs.ts");
  const { splitOptions } = await import("../../missions/export/mission-options.ts");
  const { aboutFloor } = await import("../../planning/endpoints/floor-warning.ts");
  const { Frame, placeOf } = await import("../../frames/frame.ts");
  const { writeFileAtomically } = await import("../../support/files.ts");
  const { options: missionFlags, others: { mission, ...others } } = splitOptions(flags);
  const missionOptions = optionsForFile(mission, missionFlags);
  const {
    from,
    to,
    json,
    obstacles = [],
    exempt,
    svg,
    frame,
    origin,
    originAutopilot,
    mapOrigin,
    heading,
    ...options
  } = others;
  if (svg !== undefined && svg === mission) {
    throw new CellpathError("invalid_request", "--svg and --mission name the same file. Give each its own.");
  }
  for (const output of [svg, mission]) {
    for (const input of [path, ...obstacles, options.previous]) {
      if (input && output) await refuseToOverwrite(input, output);
    }
  }

  const choice = frameChoiceOf({ frame, origin, originAutopilot, mapOrigin, heading });
  const previous = options.previous === undefined
    ? undefined
    : (await readInFrame<Point>(options.previous, "waypoints", frame)).list;
  const request = { start: from, goal: to, ...options, ...choice, previous };
  // Before the graph, which may take long to load. A fence in degrees cannot be checked without it.
  parsePlanRequest({ ...request, fence: frame === "wgs84" ? undefined : request.fence });
  const graph = await loadGraph(path);
  const setup = { choice, warmsUp: true, needsPaperCells: options.method !== undefined, [WORDING]: renaming(names) };
  const planner = await plannerWith(graph, { obstacles, exempt }, setup);
  const file = mission === undefined ? null : planner.exportMission({ ...request, ...missionOptions });
  const result = file?.plan ?? planner.plan(request), requestFrame = new Frame(request, placeOf(graph));
  const inMap = (): Point[] => result.waypoints.map((point) => requestFrame.toMap(point, ""));
  if (file) await writeFileAtomically(mission!, file.bytes);
  for (const warning of file?.warnings ?? aboutFloor(inMap(), graph)) tell(`warning: ${warning}`);
  if (svg !== undefined) {
    const { drawPlanSvg } = await import("../../viewer/svg/plan-svg.ts");
    const drawing = drawPlanSvg(graph, inMap(), planner.listObstacles().obstacles);
    await writeFileAtomically(svg, new TextEncoder().encode(drawing));
  }
  print(json ? JSON.stringify(result) : describePlan(result));
}
