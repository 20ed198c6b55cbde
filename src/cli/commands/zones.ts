import type { Obstacle } from "../../airspace/keep-out.ts";
import type { ObstacleList } from "../../airspace/obstacle-set.ts";
import { type Command, Option } from "../../deps/commander.ts";
import type { GraphSummary } from "../../graph/summary.ts";
import { DEFAULT_LISTEN } from "../../server/defaults.ts";
import { counted } from "../../support/counts.ts";
import { CellpathError, quotePath } from "../../support/errors.ts";
import { print, tell } from "../io/output.ts";
import { example } from "../options/arguments.ts";
import { flagsOf, withFlagNames } from "../options/flag-names.ts";
import { tokenOption } from "../options/token-option.ts";
import { addExemptFlag } from "../options/zone-flags.ts";

interface ZonesFlags {
  service: string;
  token?: string;
  exempt?: string[];
}

/** What zones are placed by. */
const PLACING_FIELDS = [
  "bounds",
  "resolution",
  "georeference",
  "clearance",
  "verticalClearance",
  "maxHeight",
  "occupiedVoxels",
] as const;

export function addZones(program: Command): void {
  const command = program.command("zones")
    .description("Put zones in force on a running service, in the place of those sent before")
    .argument("<GRAPH>", "the .cellgraph file that the service has loaded")
    .argument("<ZONES...>", "ED-269, ED-318, GeoJSON, KML or KMZ files")
    .addOption(
      new Option("--service <ADDRESS>", "where it listens: HOST:PORT or unix:PATH").default(DEFAULT_LISTEN)
        .env("CELLPATH_LISTEN"),
    )
    .addOption(tokenOption());
  addExemptFlag(command)
    .addHelpText("after", example("zones site.cellgraph zones.json --service unix:cellpath.sock"))
    .action((graph, files, flags) => withFlagNames(flagsOf(command), () => sendZones(graph, files, flags)));
}

async function sendZones(path: string, files: string[], { service, token, exempt }: ZonesFlags): Promise<void> {
  const { loadGraph } = await import("../../graph/graph-file.ts");
  const { summariseGraph } = await import("../../graph/summary.ts");
  const { describeZones } = await import("../../graph/zone-list.ts");
  const { applyAsKeepOuts, ZONE_PREFIX } = await import("../../zones/keep-outs.ts");
  const { placeZones } = await import("../../zones/place-zones.ts");
  const { readZones } = await import("../../zones/read-zones.ts");
  const { ZONE_EXTENT_ID, zoneExtentFor } = await import("../../airspace/zone-extent.ts");
  const { ServiceClient } = await import("../io/service-client.ts");
  // An environment file says "not set" with an empty value.
  using client = new ServiceClient(service || DEFAULT_LISTEN, token);
  const graph = await loadGraph(path), warn = (text: string): void => tell(`warning: ${text}`);
  const placement = placeZones(await readZones(files, exempt), graph, warn);

  const own = summariseGraph(graph), served = await client.call<GraphSummary>("GET", "/v1/map");
  if (PLACING_FIELDS.some((key) => JSON.stringify(own[key]) !== JSON.stringify(served[key]))) {
    throw new CellpathError(
      "invalid_request",
      `The service has another graph than ${quotePath(path)}. Nothing was changed. Name the one that it has loaded.`,
    );
  }
  const { obstacles } = await client.call<ObstacleList>("GET", "/v1/obstacles");
  const earlier = obstacles.map(({ id }) => id).filter((id) => id.startsWith(ZONE_PREFIX));
  // A zone outside this map may be on the next.
  const extent = placement.used.length + placement.outside > 0 ? [zoneExtentFor(graph.bounds)] : [];
  let revision = 0;
  // One edit, so that at no moment are both the old zones and the new out of force.
  const replace = async (keepOuts: Obstacle[]): Promise<void> => {
    const set = [...keepOuts, ...extent];
    const remove = [...new Set(earlier).difference(new Set(set.map(({ id }) => id)))];
    ({ revision } = await client.call<{ revision: number }>("PATCH", "/v1/obstacles", { set, remove }));
  };
  const sent = await applyAsKeepOuts(placement.used, graph.frame, replace, warn);
  print(`Zones: ${describeZones(placement)}`);
  const replaced = earlier.filter((id) => id !== ZONE_EXTENT_ID).length;
  print(`In force at revision ${revision}: ${counted(sent.length, "keep-out")}, in the place of ${replaced}.`);
}
