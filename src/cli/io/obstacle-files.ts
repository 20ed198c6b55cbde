// What --obstacles takes: lists of keep-outs, and files of zones.
import type { FrameChoice } from "../../frames/frame.ts";
import type { CellGraph } from "../../graph/cell-graph.ts";
import { describeZones } from "../../graph/zone-list.ts";
import type { Planner } from "../../library/planner.ts";
import { catching, CellpathError, partsOf, quotePath } from "../../support/errors.ts";
import { renaming, toText } from "../../support/message.ts";
import { applyAsKeepOuts } from "../../zones/keep-outs.ts";
import { placeZones } from "../../zones/place-zones.ts";
import { isZoneFile, readZoneBytes, readZones } from "../../zones/read-zones.ts";
import { frameOfFile, readList } from "./inputs.ts";
import { tell } from "./output.ts";

export interface ObstacleFlags {
  obstacles?: string[];
  exempt?: string[];
}

export async function addObstacles(
  planner: Planner,
  graph: CellGraph,
  { obstacles = [], exempt = [] }: ObstacleFlags,
  command: FrameChoice = {},
): Promise<void> {
  const zoneFiles: string[] = [];
  for (const path of obstacles) {
    if (isZoneFile(await readZoneBytes(path))) zoneFiles.push(path);
    else await addKeepOuts(planner, path, command);
  }
  if (zoneFiles.length === 0 && exempt.length === 0) return;
  if (zoneFiles.length === 0) {
    throw new CellpathError(
      "invalid_request",
      "--exempt is for zones that are given with --obstacles. To lift a zone of the graph's own, build it with --exempt.",
    );
  }
  const warn = (text: string): void => tell(`warning: ${text}`);
  const placement = placeZones(await readZones(zoneFiles, exempt), graph, warn);
  await applyAsKeepOuts(placement.used, graph.frame, (set) => planner.updateObstacles({ set }), warn);
  tell(`Zones: ${describeZones(placement)}`);
}

async function addKeepOuts(planner: Planner, path: string, command: FrameChoice): Promise<void> {
  const file = await readList<never>(path, "obstacles");
  if (file.frame === undefined && (command.frame ?? "map") !== "map") {
    throw new CellpathError(
      "invalid_request",
      `${quotePath(path)} names no frame. Write {"frame": "${command.frame}", "obstacles": [...]}, or "map" for that.`,
    );
  }
  catching(() => planner.updateObstacles({ set: file.list, ...frameOfFile(file, command) }), (error) => {
    const fault = toText(partsOf(error), renaming({ set: "obstacles" }));
    throw new CellpathError(error.code, `In ${quotePath(path)}: ${fault}`);
  });
}
