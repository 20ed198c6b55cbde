import { type Command, Option } from "../../deps/commander.ts";
import type { BuildOptions } from "../../decomposition/build-graph.ts";
import type { Point } from "../../geometry/point.ts";
import type { GraphSummary } from "../../graph/summary.ts";
import { DEFAULT_MEMORY_MB } from "../../server/defaults.ts";
import { example, parseBox, parseNumber, parseTriple, refuseToOverwrite } from "../options/arguments.ts";
import { type FlagNames, flagsOf, withFlagNames } from "../options/flag-names.ts";
import { type FileLayer, LayerFlags } from "../options/layer-flags.ts";
import { addRenamedOption } from "../options/renamed-option.ts";
import { addZoneFlags } from "../options/zone-flags.ts";
import { describeGraph } from "./inspect.ts";
import { print, tell, withProgress } from "../io/output.ts";

type BuildFlags = Omit<BuildOptions, "georeference" | "ground"> & {
  ground?: FileLayer;
  output: string;
  origin?: Point;
  memoryMb?: number;
};

const FLAG_NAMES: FlagNames = {
  "georeference.latitude": "The latitude of --georeference",
  "georeference.longitude": "The longitude of --georeference",
  "georeference.altitude": "The altitude of --georeference",
  layer: "Put it after --for and the file",
  "crop.min": "The low corner of --crop",
  "crop.max": "The high corner of --crop",
};

export function addBuild(program: Command): void {
  const command = program.command("build")
    .description("Turn a map, or several of one site, into a graph file")
    .argument("<MAP...>", "OctoMap, point cloud, mesh, voxel grid, box world, GeoTIFF or GeoJSON files, gzipped or not")
    .requiredOption("-o, --output <FILE>", "the graph file to write")
    .option("--resolution <M>", "metres per voxel (default: the map's own, or one that suits it)", parseNumber)
    .option("--clearance <M>", "metres that paths keep from obstacles (default: 0, so they may touch)", parseNumber)
    .option(
      "--vertical-clearance <M>",
      "metres above and below, with --clearance to the sides (default: a ball)",
      parseNumber,
    )
    .addOption(
      new Option("--unknown <KIND>", "space that the map never saw").choices(["blocked", "free"]).default("blocked"),
    );
  addZoneFlags(command);
  const place = "where on Earth the map's 0,0,0 is, with altitude above sea level";
  addRenamedOption(command, "origin", "--georeference <LAT,LON,ALT>", place, parseTriple)
    .option("--crop <X,Y,Z,X,Y,Z>", "keep only the box between a low and a high corner, in metres", parseBox)
    .option(
      "--headroom <M>",
      "space above the highest obstacle (default: outdoors, 20 past the clearance)",
      parseNumber,
    )
    .option("--max-height <M>", "metres above the ground that no path passes", parseNumber)
    .option("--ground <FILE>", "a terrain model (default: the ground is the map's own top surface)")
    .option("--lean", "leave out the paper's cells: a quicker build and a smaller file, for the board")
    .option("--memory-mb <N>", "refuse a graph that the service cannot hold in this budget", parseNumber)
    .optionsGroup("For some kinds of file:")
    .option("--for <FILE>", "of several files, the one that the options of this group after it are for")
    .option("--units <UNIT>", "of the coordinates: m, cm, mm, in, ft or us-ft")
    .option("--height-units <UNIT>", "of the heights, where they differ")
    .option("--up <AXIS>", "the file's axis that points up: x, y, z, -x, -y or -z")
    .option("--crs <CRS>", "the coordinate system: EPSG:32632, a PROJ string, WKT, or none")
    .option(
      "--ground-altitude <M>",
      "maps with a place on Earth: how far their height 0 is above sea level",
      parseNumber,
    )
    .option("--min-points <N>", "clouds: a voxel with fewer points is noise (default: 1)", parseNumber)
    .option("--keep-noise", "LAS, LAZ: keep the points that are classed as noise or withheld")
    .option("--fill-below", "clouds, meshes: fill all below the surface, as a scan from the air needs")
    .option("--columns <X,Y,Z>", "tables of points: the three columns, by name or from 1", (text) => text.split(","))
    .option("--free-value <N>", ".npy: the value of a free voxel", parseNumber)
    .option("--axes <ORDER>", "the axes of a .npy's indices (default: xyz), a binvox's dim, or colliders with no lat0")
    .option("--binvox <KIND>", "binvox: standard or airsim")
    .option("--height-field <NAME>", "footprints: the property that holds the height")
    .option("--default-height <M>", "footprints: the height of those that have none", parseNumber)
    .addHelpText("after", example("build site.bt -o site.cellgraph --clearance 0.5"));
  const layerFlags = new LayerFlags(command);
  command.action((maps: string[]) => {
    const { shared, layers, ground, names } = layerFlags.sort<BuildFlags>(maps);
    return withFlagNames({ ...flagsOf(command), ...FLAG_NAMES, ...names }, () => build(layers, { ...shared, ground }));
  });
}

async function build(layers: FileLayer[], { output, origin, memoryMb, ...options }: BuildFlags): Promise<void> {
  const { buildGraph } = await import("../../decomposition/build-graph.ts");
  const { saveGraph } = await import("../../graph/graph-file.ts");
  const { summariseGraph } = await import("../../graph/summary.ts");
  const { findRefusal } = await import("../../server/memory-budget.ts");
  const { MemoryMb } = await import("../../server/settings.ts");
  if (memoryMb !== undefined) (await import("../../support/validate.ts")).validate(MemoryMb, memoryMb, "--memory-mb");
  for (const { map } of layers.concat(options.ground ?? [])) await refuseToOverwrite(map, output);
  for (const file of options.zones ?? []) await refuseToOverwrite(file as string, output);
  const georeference = origin && { latitude: origin[0], longitude: origin[1], altitude: origin[2] };
  const remarks = { note: [] as string[], warning: [] as string[] };
  const graph = await withProgress((onProgress) =>
    buildGraph(layers, { ...options, georeference, onProgress, onRemark: (kind, text) => remarks[kind].push(text) })
  );
  // Better to learn it now than on the board.
  const refusal = findRefusal(memoryMb ?? DEFAULT_MEMORY_MB, graph);
  if (refusal && memoryMb !== undefined) throw refusal;
  await saveGraph(graph, output);
  const summary = summariseGraph(graph);
  print(describeGraph(summary, remarks.note));
  for (const warning of [...remarks.warning, ...warningsAbout(summary)]) tell(`warning: ${warning}`);
  if (refusal) tell(`warning: ${refusal.message}`);
}

function* warningsAbout(summary: GraphSummary): Generator<string> {
  const { clearance, verticalClearance, unknown, unknownVoxels, freeVoxels, size } = summary;
  if (verticalClearance === 0) {
    yield "With no vertical clearance, paths may touch floors and ceilings. Allow for half the vehicle's height.";
  } else if (clearance === 0) {
    yield "With no clearance, paths may touch obstacles. Set --clearance to the vehicle's radius plus a margin.";
  }
  const unknownShare = unknownVoxels / (size[0] * size[1] * size[2]);
  if (unknown === "blocked" && unknownShare > 0.5) {
    yield `${Math.floor(100 * unknownShare)}% of the map is unknown and counts as blocked. ` +
      "If the map records only its obstacles, add --unknown free.";
  }
  if (freeVoxels === 0) {
    const fix = summary.maxHeight === undefined ? "give --headroom" : "raise --max-height";
    yield `No free space is left, so every plan will fail. Check the clearance and the resolution, or ${fix}.`;
  }
}
