import { type Command, Option } from "../../deps/commander.ts";
import { DEFAULT_CPU, DEFAULT_LISTEN, DEFAULT_MEMORY_MB } from "../../server/defaults.ts";
import type { ServeOptions } from "../../server/settings.ts";
import { tuneProcess } from "../../server/process-memory.ts";
import type { EmptyMap } from "../../server/empty-map.ts";
import { example, parseBox, parseNumber, parseTriple } from "../options/arguments.ts";
import { type FlagNames, withFlagNames } from "../options/flag-names.ts";

export function addServe(program: Command): void {
  const command = program.command("serve")
    .description("Answer plan requests over HTTP")
    .argument("[GRAPH]", "a .cellgraph file (env: CELLPATH_GRAPH)")
    .addHelpText("after", "\nSIGHUP loads the graph file again. SIGTERM finishes the running requests, then stops.")
    .addHelpText("after", example("serve site.cellgraph --listen unix:cellpath.sock --cpu 0.5"))
    .action(async (argument: string | undefined, flags: ServeOptions & Partial<EmptyMap>) => {
      const { empty, resolution, clearance, verticalClearance, georeference, ...options } = flags;
      const path = argument ?? Deno.env.get("CELLPATH_GRAPH");
      const ofMap = { resolution, clearance, verticalClearance, georeference };
      if (empty && argument) command.error("error: give a graph file or --empty, not both");
      if (!empty && !path) command.error("error: name a graph file, or set CELLPATH_GRAPH");
      if (!empty && Object.values(ofMap).some((value) => value !== undefined)) {
        command.error("error: a graph file has its own resolution, clearance and place. Give them to build");
      }
      await withFlagNames(namesAsGiven(command), () => runService(empty ? { empty, ...ofMap } : path!, options));
    });
  const options = [
    new Option("--listen <ADDRESS>", "HOST:PORT or unix:PATH").default(DEFAULT_LISTEN),
    new Option("--memory-mb <N>", "the most memory for the whole process").argParser(parseNumber)
      .default(DEFAULT_MEMORY_MB),
    new Option("--cpu <SHARE>", "the most CPU, as a share of one core").argParser(parseNumber).default(DEFAULT_CPU),
    new Option("--state <FILE>", "a file that keeps the live obstacles through a restart"),
    new Option("--token <TOKEN>", "a bearer token, which any address but loopback needs; other users can read a flag"),
  ];
  for (const option of options) {
    const variable = `CELLPATH_${option.name().toUpperCase().replaceAll("-", "_")}`;
    // An environment file says "not set" with an empty value.
    command.addOption(Deno.env.get(variable) === "" ? option : option.env(variable));
  }
  command.optionsGroup("With no map, to plan from scans alone:")
    .option("--empty <X,Y,Z,X,Y,Z>", "serve the empty box between a low and a high corner, in metres", parseBox)
    .option("--resolution <M>", "metres per voxel", parseNumber)
    .option("--clearance <M>", "metres that paths keep from obstacles", parseNumber)
    .option("--vertical-clearance <M>", "metres above and below, with --clearance to the sides", parseNumber)
    .option("--georeference <LAT,LON,ALT>", "where on Earth 0,0,0 is, with altitude above sea level", parseTriple);
}

/** A setting that came from the environment goes by its variable. */
function namesAsGiven(command: Command): FlagNames {
  return Object.fromEntries(command.options.map((option) => {
    const field = option.attributeName();
    return [field, command.getOptionValueSource(field) === "env" ? option.envVar! : option.long!];
  }));
}

async function runService(map: string | EmptyMap, options: ServeOptions): Promise<void> {
  tuneProcess();
  const starting = import("../../server/serve.ts").then(({ serve, serveEmpty }) =>
    typeof map === "string" ? serve(map, options) : serveEmpty(map, options)
  );
  // Listening from the start, or an early SIGHUP would kill the process. Failures reach the log or `finished`.
  const ignore = (): void => {};
  for (const signal of ["SIGTERM", "SIGINT"] as const) {
    Deno.addSignalListener(signal, () => void starting.then((service) => service.stop()).catch(ignore));
  }
  let isReloadQueued = false, reloads: Promise<void> = starting.then(ignore, ignore);
  Deno.addSignalListener("SIGHUP", () => {
    if (isReloadQueued) return;
    isReloadQueued = true;
    reloads = reloads.then(async () => {
      isReloadQueued = false;
      await (await starting).reload();
    }).catch(ignore);
  });
  await (await starting).finished;
}
