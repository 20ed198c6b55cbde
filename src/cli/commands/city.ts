import type { Command } from "../../deps/commander.ts";
import type { CityOptions } from "../../maps/city.ts";
import { writeFileAtomically } from "../../support/files.ts";
import { example, parseNumber } from "../options/arguments.ts";
import { flagsOf, withFlagNames } from "../options/flag-names.ts";
import { print } from "../io/output.ts";

export function addCity(program: Command): void {
  program.command("city")
    .description("Generate a city of stacked boxes, as a box world")
    .option("-o, --output <FILE>", "the JSON file to write (default: standard output)")
    .option("--size <M>", "the length of each side (default: 200)", parseNumber)
    .option("--height <M>", "the height of the map (default: 200)", parseNumber)
    .option("--seed <N>", "the same seed gives the same city (default: 1)", parseNumber)
    .option("--floor", "add solid ground under z = 0, so that paths keep their clearance from it")
    .addHelpText("after", example("city --floor --size 500 --seed 7 -o city.json"))
    .action((flags, command) => withFlagNames(flagsOf(command), () => city(flags)));
}

async function city({ output, ...options }: CityOptions & { output?: string }): Promise<void> {
  const { generateCity } = await import("../../maps/city.ts");
  const json = JSON.stringify(generateCity(options));
  if (output === undefined) print(json);
  else await writeFileAtomically(output, new TextEncoder().encode(`${json}\n`));
}
