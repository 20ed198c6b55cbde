/**
 * cellpath: safe, short 3D paths for drones, on a graph of box cells.
 *
 * ```ts
 * import { buildGraph, generateCity, Planner } from "./mod.ts";
 *
 * const graph = await buildGraph(generateCity({ size: 100 }), { clearance: 1 });
 * const plan = new Planner(graph).plan({ start: [1.5, 1.5, 1.5], goal: [98.5, 98.5, 20], budgetMs: 500 });
 * console.log(plan.length, plan.waypoints);
 * ```
 *
 * @module
 */
export { buildGraph, type BuildOptions, type MapLayer } from "./src/decomposition/build-graph.ts";
export type { Georeference } from "./src/frames/georeference.ts";
export type { Point2, Polygon } from "./src/geometry/outline.ts";
export type { Box, Point } from "./src/geometry/point.ts";
export type { CellGraph } from "./src/graph/cell-graph.ts";
export { loadGraph, saveGraph } from "./src/graph/graph-file.ts";
export { type GraphSummary, summariseGraph } from "./src/graph/summary.ts";
export { type GraphCheck, verifyGraph } from "./src/graph/verify.ts";
export type { BoxWorld } from "./src/maps/formats/box-world/box-world.ts";
export { type CityOptions, generateCity } from "./src/maps/city.ts";
export type { FrameChoice } from "./src/frames/frame.ts";
export type { Obstacle, ObstacleEdit } from "./src/airspace/keep-out.ts";
export type { ObstacleList } from "./src/airspace/obstacle-set.ts";
export type { ScanRequest } from "./src/airspace/sensing/scan.ts";
export type { SensedList } from "./src/airspace/sensing/sensed-list.ts";
export { type Feasibility, PaperModel } from "./src/paper/paper-model.ts";
export type { Plan, PlanRequest, Stop } from "./src/planning/request/plan.ts";
export type { MissionRequest } from "./src/missions/export/mission-request.ts";
export type { RepairedMission } from "./src/missions/repair/repair-mission.ts";
export type { RepairOptions } from "./src/missions/repair/repair-options.ts";
export { type ExportedMission, Planner, type PlannerOptions } from "./src/library/planner.ts";
export type { Validation } from "./src/planning/request/validation.ts";
export { serve, type Service } from "./src/server/serve.ts";
export type { ServeOptions } from "./src/server/settings.ts";
export { CellpathError, type ErrorCode, type ErrorDetails } from "./src/support/errors.ts";
export type { Piece } from "./src/trajectory/bezier.ts";
export type { VehicleLimits } from "./src/trajectory/dynamics.ts";
export type { Trajectory, TrajectoryRequest } from "./src/trajectory/request/trajectory.ts";
export type { TrajectoryValidation } from "./src/trajectory/request/validation.ts";
export { type Sample, sampleTrajectory } from "./src/trajectory/samples.ts";
