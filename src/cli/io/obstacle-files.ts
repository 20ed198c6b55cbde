// What --obstacles takes: lists of keep-outs, and files of zones.
import type { Obstacle } from "../../airspace/keep-out.ts";
import type { FrameChoice } from "../../frames/frame.ts";
import { type CellGraph, isLean } from "../../graph/cell-graph.ts";
import { describeZones } from "../../graph/zone-list.ts";
import { Planner, type PlannerOptions } from "../../library/planner.ts";
import { fieldOf } from "../../maps/io/json.ts";
import { catching, CellpathError, partsOf, quotePath } from "../../support/errors.ts";
import { renaming, toText } from "../../support/message.ts";
import { exactKeepOuts } from "../../zones/keep-outs.ts";
import { placeZones } from "../../zones/place-zones.ts";
import { isZoneFile, readZoneBytes, readZones } from "../../zones/read-zones.ts";
import { frameOfFile, readList } from "./inputs.ts";
import { tell } from "./output.ts";

export interface ObstacleFlags {
  obstacles?: string[];
  exempt?: string[];
}

interface PlannerSetup extends PlannerOptions {
  /** The command's frame. */
  readonly choice?: FrameChoice;
  readonly warmsUp?: boolean;
  /** Whether the query may be for one of the paper's methods. */
  readonly needsPaperCells?: boolean;
}

/** A planner that keeps out of all that the files hold. */
export async function plannerWith(
  graph: CellGraph,
  { obstacles = [], exempt = [] }: ObstacleFlags,
  { choice = {}, warmsUp, needsPaperCells, ...options }: PlannerSetup = {},
): Promise<Planner> {
  const zoneFiles: string[] = [], lists: string[] = [];
  for (const path of obstacles) (isZoneFile(await readZoneBytes(path)) ? zoneFiles : lists).push(path);
  if (zoneFiles.length === 0 && exempt.length > 0) {
    throw new CellpathError(
      "invalid_request",
      "--exempt is for zones that are given with --obstacles. To lift a zone of the graph's own, build it with --exempt.",
    );
  }
  let planner = new Planner(graph, options);
  if (zoneFiles.length > 0) {
    const placement = placeZones(await readZones(zoneFiles, exempt), graph, (text) => tell(`warning: ${text}`));
    tell(`Zones: ${describeZones(placement)}`);
    // Keep-outs are quicker, but a build has no limits on them.
    if (!takes(planner, exactKeepOuts(placement.used, graph.frame))) {
      const { withZones } = await import("../../decomposition/add-zones.ts");
      planner = new Planner(withZones(graph, placement, isLean(graph) || !needsPaperCells), options);
    }
  }
  // Before the keep-outs, whose lifetimes start when they are added.
  if (warmsUp) planner.warmUp();
  for (const path of lists) await addKeepOuts(planner, path, choice);
  return planner;
}

function takes(planner: Planner, set: Obstacle[] | null): boolean {
  return set !== null && catching(() => (planner.updateObstacles({ set }), true), (error) => {
    if (error.code === "too_large") return false;
    throw error;
  });
}

async function addKeepOuts(planner: Planner, path: string, command: FrameChoice): Promise<void> {
  const file = await readList<never>(path, "obstacles");
  if (file.frame === undefined && (command.frame ?? "map") !== "map") {
    throw new CellpathError(
      "invalid_request",
      `${quotePath(path)} names no frame. Write {"frame": "${command.frame}", "obstacles": [...]}, or "map" for that.`,
    );
  }
  const taken = new Set<unknown>(planner.listObstacles().obstacles.map(({ id }) => id));
  const repeated = file.list.map((item) => fieldOf(item, "id")).find((id) => taken.has(id));
  if (repeated) {
    throw new CellpathError(
      "invalid_request",
      `In ${quotePath(path)}: another file has the id ${repeated} too. Rename or remove one.`,
    );
  }
  catching(() => planner.updateObstacles({ set: file.list, ...frameOfFile(file, command) }), (error) => {
    const fault = toText(partsOf(error), renaming({ set: "obstacles" }));
    throw new CellpathError(error.code, `In ${quotePath(path)}: ${fault}`);
  });
}
