// The files that `plan` writes besides its answer.
import type { CellGraph } from "../graph/cell-graph.ts";
import { makeFlyable } from "../missions/flyable.ts";
import type { MissionOptions } from "../missions/mission-options.ts";
import { MissionRequest } from "../missions/mission-request.ts";
import { Frame, placeOf } from "../planning/frames/frame.ts";
import { errorInFrame, pathInMap } from "../planning/frames/framed-requests.ts";
import type { Plan, PlanRequest } from "../planning/plan.ts";
import { airspaceOf, type Planner } from "../planning/planner.ts";
import { CellpathError, quotePath } from "../support/errors.ts";
import { writeFileAtomically } from "../support/files.ts";
import { runToEnd } from "../support/sliced.ts";
import { drawPlanSvg } from "../viewer/plan-svg.ts";
import { tell } from "./output.ts";

const FORMAT_OF_EXTENSION: Readonly<Record<string, MissionOptions["format"]>> = {
  plan: "plan",
  waypoints: "waypoints",
  txt: "waypoints",
  geojson: "geojson",
  csv: "csv",
};

/** Writes a file for a plan, which is in the request's frame. */
export type PlanWriter = (plan: Plan, planner: Planner) => Promise<void>;

/** Checks the options now, so that a wrong one is told before any planning. */
export function missionWriter(
  path: string,
  graph: CellGraph,
  request: PlanRequest,
  options: MissionOptions,
): PlanWriter {
  const extension = /\.(\w+)$/.exec(path)?.[1].toLowerCase() ?? "";
  const format = options.format ?? (Object.hasOwn(FORMAT_OF_EXTENSION, extension) && FORMAT_OF_EXTENSION[extension]);
  if (!format) {
    throw new CellpathError(
      "invalid_request",
      `The name ${quotePath(path)} tells no format. End it in .plan, .waypoints, .geojson or .csv, or add --format.`,
    );
  }
  const mission = new MissionRequest({ ...request, ...options, format }, {
    ...placeOf(graph),
    clearance: graph.clearance,
  });
  return async (plan, planner) => {
    const { waypoints, settings } = mission.toFly({ ...plan, waypoints: pathInMap(mission.frame, plan.waypoints, "") });
    try {
      const { text, warnings } = mission.write(
        runToEnd(makeFlyable(airspaceOf(planner).live, waypoints, settings)),
        plan,
      );
      await writeFileAtomically(path, new TextEncoder().encode(text));
      for (const warning of warnings) tell(`warning: ${warning}`);
    } catch (error) {
      throw errorInFrame(mission.frame, error);
    }
  };
}

export function svgWriter(path: string, graph: CellGraph, request: PlanRequest): PlanWriter {
  return (plan, planner) => {
    const waypoints = pathInMap(new Frame(request, placeOf(graph)), plan.waypoints, "");
    return writeFileAtomically(
      path,
      new TextEncoder().encode(drawPlanSvg(graph, waypoints, planner.listObstacles().obstacles)),
    );
  };
}
