import type { Command } from "../../deps/commander.ts";
import { formatPoint } from "../../geometry/point.ts";
import { example } from "../options/arguments.ts";
import { flagsOf, withFlagNames } from "../options/flag-names.ts";
import { addFrameFlags, FRAME_FLAG_NAMES, frameChoiceOf, type FrameFlags } from "../options/frame-flags.ts";
import { print } from "../io/output.ts";
import type { Validation } from "../../planning/request/validation.ts";
import { CellpathError, quote } from "../../support/errors.ts";
import type { VehicleLimits } from "../../trajectory/dynamics.ts";
import type { TrajectoryValidation } from "../../trajectory/request/validation.ts";
import { addLimitFlags, limitsOf } from "../options/limit-flags.ts";
import { addObstacleFlags } from "../options/zone-flags.ts";
import type { ObstacleFlags } from "../io/obstacle-files.ts";

export function addValidate(program: Command): void {
  const command = program.command("validate")
    .description("Check that a path or a trajectory is safe; exit with 1 if it is not")
    .argument("<GRAPH>", "a .cellgraph file")
    .argument("<PATH>", "a JSON list of waypoints, or what plan --json or trajectory --json printed");
  addObstacleFlags(command)
    .option("--json", "print what POST /v1/validate would answer");
  addFrameFlags(addLimitFlags(command))
    .addHelpText("after", example("validate site.cellgraph path.json --obstacles cranes.json"))
    .action((graph, path, flags) =>
      withFlagNames({ ...flagsOf(command), ...FRAME_FLAG_NAMES }, () => validate(graph, path, flags))
    );
}

async function validate(
  graph: string,
  path: string,
  flags: FrameFlags & Partial<VehicleLimits> & ObstacleFlags & { json?: boolean },
): Promise<void> {
  const { loadGraph } = await import("../../graph/graph-file.ts");
  const { plannerWith } = await import("../io/obstacle-files.ts");
  const { frameOfFile, readList } = await import("../io/inputs.ts");
  const choice = frameChoiceOf(flags), file = await readList<never>(path, "waypoints", "pieces");
  const limits = limitsOf(flags), isTrajectory = !Array.isArray(file.list[0] ?? []) && typeof file.list[0] === "object";
  if (!isTrajectory && Object.values(limits).some((limit) => limit !== undefined)) {
    throw new CellpathError("invalid_request", "A path has no speed. Leave out the limits, or give a trajectory.");
  }
  const planner = await plannerWith(await loadGraph(graph), flags, { choice }), frame = frameOfFile(file, choice);
  const result = isTrajectory
    ? planner.validateTrajectory({ pieces: file.list, ...frame }, limits)
    : planner.validate(file.list, frame);
  print(flags.json ? JSON.stringify(result) : describe(result, isTrajectory ? "trajectory" : "path"));
  if (!result.valid) Deno.exitCode = 1;
}

function describe(result: Validation | TrajectoryValidation, what: string): string {
  if (result.valid) return `The ${what} is safe.`;
  const where = formatPoint(result.point) +
    (result.keepOut ? `, because of the keep-out ${quote(result.keepOut, Infinity)}` : "");
  const tooHigh = result.reason === "max_height" && "may pass the height limit";
  if (!("time" in result)) {
    return `The path is not safe: segment ${result.segment}, counted from 0, ${tooHigh || "fails"} at ${where}.`;
  }
  const { reason, time } = result;
  const how = reason === "blocked" ? "leaves free space" : reason === "jump" ? "jumps" : `breaks ${reason}`;
  return `The trajectory is not safe: it ${tooHigh || how} after ${time.toFixed(3)} s, at ${where}.`;
}
