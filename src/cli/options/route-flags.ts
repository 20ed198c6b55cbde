// The flags that `plan` and `trajectory` share.
import type { Command } from "../../deps/commander.ts";
import type { Point } from "../../geometry/point.ts";
import { toFailure } from "../../support/errors.ts";
import { print } from "../io/output.ts";
import { parseCorners, parseNumber, parseTriple } from "./arguments.ts";
import { coordinatesOf, type FlagNames, flagsOf, withFlagNames } from "./flag-names.ts";
import { FRAME_FLAG_NAMES } from "./frame-flags.ts";
import { addRenamedOption } from "./renamed-option.ts";
import { addObstacleFlags } from "./zone-flags.ts";

const END_NAMES: FlagNames = {
  ...coordinatesOf("start", "--from"),
  ...coordinatesOf("goal", "--to"),
  start: "--from",
  goal: "--to",
};

export function addRouteFlags(command: Command): Command {
  command
    .option("--budget-ms <N>", "the deadline, counted once the graph is loaded (default: 50)", parseNumber)
    .option("--max-k <N>", "the most candidates to try; 1 is quickest", parseNumber)
    .option(
      "--via <X,Y,Z>",
      "a point to pass through; repeat it for more",
      (text, all: Point[] = []) => [...all, parseTriple(text)],
    )
    .option("--min-z <M>", "the lowest height", parseNumber)
    .option("--max-z <M>", "the greatest height", parseNumber);
  const fence = 'a polygon to stay in, such as "0,0 40,0 20,30"';
  addRenamedOption(command, "fence", "--fence-corners <CORNERS>", fence, parseCorners)
    .option("--margin <M>", "keep this much more than the clearance wherever there is room", parseNumber)
    .option("--climb-weight <N>", "what a metre up or down costs, in level metres (default: 1)", parseNumber)
    .option("--snap-radius <M>", "if the start is blocked, how far a way out may lead", parseNumber)
    .option("--snap-through-unknown", "let that way out cross unknown space, such as a sensor's blind spot")
    .option("--allow-partial", "if the goal is blocked or unreachable, go to the nearest point that is not")
    .option("--previous <FILE>", "keep the sides of this path: a JSON list of waypoints, or what plan --json printed")
    .option("--switch-margin <M>", "how much shorter another side must be", parseNumber);
  return addObstacleFlags(command);
}

/** Runs a query, and words its errors with the command's flags. With `--json`, an error is printed as a reply too. */
export async function runQuery(
  command: Command,
  query: (names: FlagNames) => Promise<void>,
  moreNames: FlagNames = {},
): Promise<void> {
  const names = { ...flagsOf(command), ...END_NAMES, ...FRAME_FLAG_NAMES, ...moreNames };
  try {
    await withFlagNames(names, () => query(names));
  } catch (error) {
    if (command.opts().json) print(JSON.stringify({ error: toFailure(error) }));
    throw error;
  }
}
