import { type Command, Option } from "../../deps/commander.ts";
import type { Point } from "../../geometry/point.ts";
import type { FrameChoice, FrameName } from "../../frames/frame.ts";
import type { Autopilot } from "../../frames/ned.ts";
import { CellpathError } from "../../support/errors.ts";
import { parseNumber, parseTriple } from "./arguments.ts";
import type { FlagNames } from "./flag-names.ts";
import { addRenamedOption } from "./renamed-option.ts";

export interface FrameFlags {
  frame?: FrameName;
  origin?: Point;
  originAutopilot?: Autopilot;
  mapOrigin?: Point;
  heading?: number;
}

export const FRAME_FLAG_NAMES: FlagNames = { "origin.wgs84": "--ned-origin", "origin.heading": "--heading" };

export function addFrameFlags(command: Command): Command {
  command.optionsGroup("Frames:")
    .addOption(
      new Option("--frame <NAME>", "points are X,Y,Z (default), NORTH,EAST,DOWN or LAT,LON,ALT")
        .choices(["map", "ned", "wgs84"]),
    );
  const origin = "ned: the estimator's origin, with altitude above sea level";
  return addRenamedOption(command, "origin", "--ned-origin <LAT,LON,ALT>", origin, parseTriple)
    .addOption(
      new Option("--origin-autopilot <NAME>", "ned: count metres from --ned-origin as this autopilot does")
        .choices(["px4", "ardupilot"] satisfies Autopilot[]),
    )
    .addOption(
      new Option("--map-origin <X,Y,Z>", "ned: that origin as a point of the map").argParser(parseTriple)
        .conflicts("origin"),
    )
    .addOption(
      new Option("--heading <DEGREES>", "ned: its north, clockwise from the map's y axis").argParser(parseNumber)
        .conflicts("origin"),
    );
}

export function frameChoiceOf({ frame, origin, originAutopilot, mapOrigin, heading }: FrameFlags): FrameChoice {
  if (frame === "ned" && !origin && !mapOrigin) {
    throw new CellpathError("invalid_request", "The frame ned needs its origin. Add --ned-origin or --map-origin.");
  }
  if (frame !== "ned" && (origin || mapOrigin || heading !== undefined)) {
    throw new CellpathError(
      "invalid_request",
      "--ned-origin, --map-origin and --heading are for --frame ned. Add that.",
    );
  }
  if (originAutopilot && !origin) {
    throw new CellpathError("invalid_request", "--origin-autopilot is for --frame ned with --ned-origin. Add those.");
  }
  return {
    frame,
    origin: origin ? { wgs84: origin, autopilot: originAutopilot } : mapOrigin && { map: mapOrigin, heading },
  };
}
