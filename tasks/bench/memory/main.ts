// Serves graphs at the default budget and the least that the service accepts, and holds its peak under load to them. Linux only.
// Usage: deno task memory [--program FILE] [--woodland METRES]... [GRAPH...]
import { parseArgs } from "node:util";
import { buildGraph, generateCity, loadGraph, saveGraph } from "../../../mod.ts";
import { DEFAULT_MEMORY_MB } from "../../../src/server/defaults.ts";
import { FROM_BUNDLE, startService } from "../../program.ts";
import { type Figure, reportFigures } from "../common/figures.ts";
import { budgetsIn, loadService } from "./load.ts";
import { buildWoodland } from "./woodland.ts";

/** In metres. The first has 200,000 search cells, and the second 400,000. */
const WOODLANDS = ["1915", "2716"];

const folder = await Deno.makeTempDir({ prefix: "cellpath-memory-" });
try {
  const { values, positionals: paths } = parseArgs({
    options: { program: { type: "string" }, woodland: { type: "string", multiple: true } },
    allowPositionals: true,
  });
  const isDefault = paths.length === 0 && !values.woodland;
  if (isDefault) {
    paths.push(`${folder}/city-500.cellgraph`);
    await saveGraph(await buildGraph(generateCity({ size: 500 }), { clearance: 1 }), paths.at(-1)!);
  }
  for (const metres of isDefault ? WOODLANDS : values.woodland ?? []) {
    paths.push(`${folder}/woodland-${metres}.cellgraph`);
    await saveGraph(buildWoodland(Number(metres)), paths.at(-1)!);
  }
  const program = values.program ? [values.program] : FROM_BUNDLE;
  await reportFigures(Object.fromEntries(paths.map((path) => [path.split("/").at(-1), () => measure(program, path)])));
} catch (error) {
  console.error(`The benchmark failed: ${(error as Error).message}`);
  Deno.exitCode = 1;
} finally {
  await Deno.remove(folder, { recursive: true });
}

/** Each budget is the figure that the service itself names when it refuses. */
async function measure(program: readonly string[], path: string): Promise<Figure[]> {
  const graph = await loadGraph(path);
  const peakWithin = async (memoryMb: number) => {
    const service = await startService(program, path, `--memory-mb=${memoryMb}`);
    return loadService(service, graph).finally(() => service.stop());
  };
  // A budget that is far too small is refused before the neighbours are counted, with a figure on the safe side.
  const refusalAt = (memoryMb: number): Promise<string | null> =>
    startService(program, path, `--memory-mb=${memoryMb}`).then(
      (service) => service.stop().then(() => null),
      (error) => error.message,
    );
  let [startMb] = budgetsIn((await refusalAt(1))!);
  while (!await refusalAt(startMb - 1)) startMb--;
  const least = await peakWithin(startMb), ampleMb = Math.max(...least.neededMb), ample = await peakWithin(ampleMb);
  const usual = startMb <= DEFAULT_MEMORY_MB ? await peakWithin(DEFAULT_MEMORY_MB) : null;
  return [
    { name: "search cells", value: graph.searchCells.length / 6 },
    { name: "MB at the peak, at the least budget", value: least.peakMb, most: startMb },
    { name: "live obstacles that it held", value: least.obstacles },
    ...usual
      ? [
        { name: "MB at the peak, at the default budget", value: usual.peakMb, most: DEFAULT_MEMORY_MB },
        { name: "live obstacles that it held", value: usual.obstacles },
        { name: "reloads that it made, of two before a fence and one after", value: usual.reloads },
      ]
      : [],
    { name: "MB at the peak, with a fence, reloads, scans and the largest body", value: ample.peakMb, most: ampleMb },
    { name: "of those refused", value: ample.neededMb.length, most: 0 },
  ];
}
