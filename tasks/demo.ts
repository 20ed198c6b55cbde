// Generates a city, builds its graph, serves it, and asks for a path over HTTP.
import type { Plan } from "../mod.ts";
import { FROM_SOURCE, run, startService } from "./program.ts";

const folder = await Deno.makeTempDir({ prefix: "cellpath-demo-" });
const map = `${folder}/city.json`, graph = `${folder}/city.cellgraph`;
try {
  console.log("$ cellpath city --floor --size 300 -o city.json");
  await run(FROM_SOURCE, "city", "--floor", "--size", "300", "-o", map);
  console.log("$ cellpath build city.json -o city.cellgraph --clearance 2");
  console.log(await run(FROM_SOURCE, "build", map, "-o", graph, "--clearance", "2"));

  console.log("$ cellpath serve city.cellgraph");
  const service = await startService(FROM_SOURCE, graph);
  try {
    await askForPath(service.url);
  } finally {
    await service.stop();
  }
} catch (error) {
  console.error(`The demo failed: ${(error as Error).message}`);
  Deno.exitCode = 1;
} finally {
  await Deno.remove(folder, { recursive: true });
}

async function askForPath(url: string): Promise<void> {
  const body = JSON.stringify({ start: [0.5, 0.5, 5], goal: [299.5, 240, 10], budgetMs: 200 });
  console.log(`POST ${url}/v1/plan ${body}\n`);
  const reply = await fetch(`${url}/v1/plan`, {
    method: "POST",
    body,
    headers: { "content-type": "application/json" },
  });
  if (!reply.ok) throw new Error(await reply.text());
  const { waypoints, length, lowerBound, stop, stats }: Plan = await reply.json();
  for (const point of waypoints) console.log(point.map((coordinate) => coordinate.toFixed(2).padStart(9)).join(""));
  console.log(`\nA safe path of ${length.toFixed(2)} m; none is shorter than ${lowerBound.toFixed(2)} m.`);
  console.log(
    `First path after ${stats.firstMs} ms. Stopped (${stop}) after ${stats.totalMs} ms and ${stats.k} candidates.`,
  );
}
