// Plans a path, drops an obstacle on it, and streams the ways round that. Prints each reply on a line.
import { Client, ServiceError } from "./client.ts";

if (Deno.args.length !== 4) {
  console.error("Usage: deno run --allow-net --allow-env=CELLPATH_TOKEN replan.ts URL START GOAL OBSTACLE");
  Deno.exit(2);
}
const [url, ...values] = Deno.args, [start, goal, obstacle] = values.map((text) => JSON.parse(text));
const client = new Client(url, Deno.env.get("CELLPATH_TOKEN"));
const print = (reply: object): void => console.log(JSON.stringify(reply));

// A path that has stopped gaining is returned long before the budget ends.
const ends = { start, goal, budgetMs: 5000 };
try {
  const path = await client.plan(ends);
  print(path);
  print(await client.putObstacle("example", obstacle));
  try {
    print(await client.validate(path.waypoints));
    for await (const better of client.stream({ ...ends, previous: path.waypoints })) print(better);
  } finally {
    print(await client.removeObstacle("example"));
  }
} catch (error) {
  if (!(error instanceof ServiceError)) throw error;
  print({ error: { code: error.code, message: error.message } });
  Deno.exitCode = 1;
}
