import type { Command } from "../../deps/commander.ts";
import type { RepairOptions } from "../../missions/repair/repair-options.ts";
import { quotePath } from "../../support/errors.ts";
import { example, parseNumber, parseTriple, refuseToOverwrite } from "../options/arguments.ts";
import { flagsOf, withFlagNames } from "../options/flag-names.ts";
import { addRenamedOption } from "../options/renamed-option.ts";
import { addObstacleFlags } from "../options/zone-flags.ts";
import type { ObstacleFlags } from "../io/obstacle-files.ts";
import { print, tell } from "../io/output.ts";
import { renaming } from "../../support/message.ts";

const UNWRITTEN_CHANGES = "The mission is not safe to fly without the changes to its items. Add -o FILE to write them.";

interface RepairFlags extends Omit<RepairOptions, "fence">, ObstacleFlags {
  output?: string;
  fence?: string;
  json?: boolean;
}

export function addRepair(program: Command): void {
  const command = program.command("repair")
    .description("Check a mission and reroute its unsafe legs; exit with 1 if any remain")
    .argument("<GRAPH>", "a .cellgraph file with a georeference")
    .argument("<MISSION>", "a QGroundControl .plan or a QGC WPL 110 file")
    .option("-o, --output <FILE>", "where to write the repaired mission; without it, only report");
  addObstacleFlags(command);
  const fence = "a geofence to honour besides the mission's own, as QGC WPL rows or a .plan";
  const home = "where the vehicle is armed, above sea level (default: the file's)";
  addRenamedOption(command, "fence", "--fence-file <FILE>", fence);
  addRenamedOption(command, "home", "--home-wgs84 <LAT,LON,ALT>", home, parseTriple)
    .option("--autopilot <NAME>", "px4 or ardupilot (default: the file's)")
    .option("--corner-share <N>", "the share of the clearance that a cut corner may use (default: 0.5)", parseNumber)
    .option("--autopilot-radius <M>", "ArduCopter's WPNAV_RADIUS, or PX4's NAV_ACC_RAD (default: 2)", parseNumber)
    .option("--cruise-speed <M/S>", "the vehicle's speed until the mission sets one (default: 5)", parseNumber)
    .option("--budget-ms <N>", "the time to plan each detour (default: 200)", parseNumber)
    .option("--json", "print the report as JSON")
    .addHelpText("after", example("repair site.cellgraph inspection.plan -o repaired.plan"))
    .action(repair);
}

async function repair(
  graphPath: string,
  path: string,
  { output, obstacles = [], exempt, fence, json, ...flags }: RepairFlags,
  command: Command,
): Promise<void> {
  const { loadGraph } = await import("../../graph/graph-file.ts");
  const { MAX_MISSION_BYTES } = await import("../../missions/formats/read-mission.ts");
  const { parseRepairOptions } = await import("../../missions/repair/repair-options.ts");
  const { countOf, describeReport } = await import("../../missions/repair/report.ts");
  const { WORDING } = await import("../../library/planner.ts");
  const { readWholeFile, writeFileAtomically } = await import("../../support/files.ts");
  const { plannerWith } = await import("../io/obstacle-files.ts");
  const options = await withFlagNames(flagsOf(command), () => parseRepairOptions(flags));
  for (const input of [graphPath, path, ...obstacles, fence]) {
    if (input && output) await refuseToOverwrite(input, output);
  }
  const read = (path: string): Promise<Uint8Array> => readWholeFile(path, MAX_MISSION_BYTES, "Split the mission.");
  const mission = await read(path), fenceFile = fence === undefined ? undefined : await read(fence);
  const files = { graph: quotePath(graphPath), missionFile: quotePath(path), fenceFile: quotePath(fence ?? "") };
  const names = { ...flagsOf(command), ...files }, isWritten = output !== undefined;
  const graph = await loadGraph(graphPath), setup = { [WORDING]: renaming(names) };
  const planner = await withFlagNames(names, () => plannerWith(graph, { obstacles, exempt }, setup));
  const { report, bytes } = await withFlagNames(
    names,
    () => planner.repairMission(mission, { ...options, fence: fenceFile }),
  );
  if (isWritten) await writeFileAtomically(output, bytes);
  const unwritten = isWritten ? 0 : countOf(report, "rerouted"), unsafe = countOf(report, "unsafe") + unwritten;
  const warnings = isWritten || report.changes.length === 0 ? report.warnings : [...report.warnings, UNWRITTEN_CHANGES];
  const shown = { ...report, warnings };
  print(json ? JSON.stringify({ ...shown, written: isWritten }) : describeReport(shown, isWritten));
  const isUnchecked = countOf(report, "unchecked") === report.legs.length;
  if (isUnchecked) tell("No leg could be checked. Check that the map covers the mission, and the altitude of home.");
  else if (unwritten > 0) tell("Nothing was written. Add -o FILE to write the detours.");
  if (unsafe > 0 || isUnchecked) Deno.exitCode = 1;
}
