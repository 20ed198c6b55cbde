import type { Command } from "../../deps/commander.ts";
import type { MissionOptions } from "../../missions/export/mission-options.ts";
import { CellpathError, quotePath } from "../../support/errors.ts";
import { field, message } from "../../support/message.ts";
import { parseNumber, parseTriple } from "./arguments.ts";
import { addRenamedOption } from "./renamed-option.ts";

export type MissionFlags = MissionOptions & { mission?: string };

export function addMissionFlags(command: Command): Command {
  command.optionsGroup("Missions:")
    .option("--mission <FILE>", "also write a mission: .plan, .waypoints, .geojson or .csv")
    .option("--format <NAME>", "plan, waypoints, geojson, csv or items (default: by the file's name)")
    .option("--autopilot <NAME>", "px4 (default) or ardupilot")
    .option("--altitude <ABOVE>", "home or sea (default: home if --home-point is given)");
  return addRenamedOption(
    command,
    "home",
    "--home-point <X,Y,Z>",
    "where the vehicle is armed, in the --frame",
    parseTriple,
  )
    .option("--takeoff", "begin with a checked take-off from home")
    .option("--land", "end with a checked landing, straight down from the goal")
    .option("--cruise-speed <M/S>", "set this speed on the level (default: none; PX4's own is taken as 5)", parseNumber)
    .option("--corner-share <N>", "the share of the clearance that a cut corner may use (default: 0.5)", parseNumber)
    .option("--autopilot-radius <M>", "ArduCopter's WPNAV_RADIUS, in metres (default: 2)", parseNumber);
}

/** The options for the file that `--mission` names, with the format that its name tells. */
export function optionsForFile(path: string | undefined, options: MissionOptions): MissionOptions {
  if (path === undefined) {
    const [stray] = Object.keys(options);
    if (stray) {
      throw new CellpathError("invalid_request", message`${field(stray)} is for a mission. Add --mission FILE.`);
    }
    return options;
  }
  const extension = /\.(\w+)$/.exec(path)?.[1].toLowerCase() ?? "";
  const named = (["plan", "waypoints", "geojson", "csv"] as const).find((format) => format === extension);
  const format = options.format ?? (extension === "txt" ? "waypoints" : named);
  if (format) return { ...options, format };
  throw new CellpathError(
    "invalid_request",
    `The name ${quotePath(path)} tells no format. End it in .plan, .waypoints, .geojson or .csv, or add --format.`,
  );
}
