import type { Command } from "../../deps/commander.ts";
import type { Georeference } from "../../frames/georeference.ts";
import { formatPoint } from "../../geometry/point.ts";
import type { GraphSummary } from "../../graph/summary.ts";
import { describeZones } from "../../graph/zone-list.ts";
import { describeClearance } from "../../grid/clearance.ts";
import { grouped } from "../../support/counts.ts";
import { CellpathError, quotePath } from "../../support/errors.ts";
import { example } from "../options/arguments.ts";
import { print } from "../io/output.ts";

export function addInspect(program: Command): void {
  program.command("inspect")
    .description("Summarise a graph file")
    .argument("<GRAPH>", "a .cellgraph file")
    .option("--json", "print JSON")
    .option("--verify", "check every property of the cells again")
    .addHelpText("after", example("inspect site.cellgraph --verify"))
    .action(inspect);
}

async function inspect(path: string, flags: { json?: boolean; verify?: boolean }): Promise<void> {
  const { loadGraph } = await import("../../graph/graph-file.ts");
  const { summariseGraph } = await import("../../graph/summary.ts");
  const graph = await loadGraph(path), summary = summariseGraph(graph);
  const checks = flags.verify ? (await import("../../graph/verify.ts")).verifyGraph(graph) : undefined;
  const lines = checks?.map(({ property, holds }) => `${holds ? "ok    " : "FAILED"} ${property}`) ?? [];
  print(flags.json ? JSON.stringify({ ...summary, checks }) : [describeGraph(summary), ...lines].join("\n"));
  if (checks?.some(({ holds }) => !holds)) {
    throw new CellpathError("invalid_graph", `${quotePath(path)} fails verification. Build it again from its map.`);
  }
}

const GROUNDS = {
  file: "a terrain model, from --ground",
  surface: "the map's own top surface, so roofs and treetops count as ground",
};

/** `sources` say how each file was read. */
export function describeGraph(graph: GraphSummary, sources: readonly string[] = []): string {
  const { size, bounds: { min, max }, georeference: place } = graph;
  const extent = max.map((high, axis) => Number((high - min[axis]).toPrecision(6)));
  const share = (voxels: number): string => percent(voxels / (size[0] * size[1] * size[2]));
  const isLean = graph.freeCells + graph.obstacleCells === 0, search = `${grouped(graph.searchCells)} search`;
  const paper = `${grouped(graph.freeCells)} free, ${grouped(graph.obstacleCells)} obstacle`;
  const rows = [
    ...sources.map((source) => ["Read as", source] as const),
    ["Bounds", `${formatPoint(min)} to ${formatPoint(max)} m`],
    ["Extent", `${extent[0]} × ${extent[1]} m, and ${extent[2]} m high`],
    ["Grid", `${size.join(" × ")} voxels of ${graph.resolution} m`],
    ["Occupied", `${grouped(graph.occupiedVoxels)} voxels (${share(graph.occupiedVoxels)})`],
    ["Unknown", graph.unknownVoxels > 0 && `${share(graph.unknownVoxels)}, taken as ${graph.unknown}`],
    ["Clearance", describeClearance(graph)],
    ["Max height", graph.maxHeight !== undefined && `${graph.maxHeight} m above the ground`],
    ["Ground", graph.ground && GROUNDS[graph.ground]],
    ["Zones", graph.zones && describeZones(graph.zones)],
    ["Free space", `${share(graph.freeVoxels)}, in ${describeParts(graph)}`],
    ["Cells", isLean ? `${search}, and none of the paper's (lean)` : `${paper}, ${search}`],
    ["Edges", !isLean && `${grouped(graph.edges)}, of which ${grouped(graph.visibleEdges)} with complete visibility`],
    ["Origin", place && describePlace(place)],
    ["System", place?.projection?.name.replace(/\p{Cc}/gu, " ")],
  ] as const;
  return rows.filter(([, value]) => value).map(([name, value]) => `${name.padEnd(12)}${value}`).join("\n");
}

function describeParts({ components, largestComponents, freeVoxels }: GraphSummary): string {
  if (components <= 1) return components === 1 ? "1 part" : "0 parts";
  const shares = largestComponents.map((voxels) => voxels / freeVoxels).filter((share, i) => i === 0 || share >= 0.001);
  const smaller = components > shares.length ? `, and ${grouped(components - shares.length)} smaller` : "";
  return `${grouped(components)} parts: ${shares.map(percent).join(", ")} of it${smaller}`;
}

function describePlace({ latitude, longitude, altitude, projection }: Georeference): string {
  const [north, east] = [latitude, longitude].map((degrees) => Number(degrees.toFixed(9)));
  const point = projection ? `${formatPoint([...projection.anchor, 0])} is at ` : "";
  return `${point}latitude ${north}, longitude ${east}, ${altitude} m above sea level`;
}

/** Only the whole is 100%. */
function percent(share: number): string {
  return `${Math.min(Number((100 * share).toPrecision(3)), share < 1 ? 99.9 : 100)}%`;
}
