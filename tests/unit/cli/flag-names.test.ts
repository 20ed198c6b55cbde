import assert from "node:assert/strict";
import { COMMANDS } from "../../../src/cli/commands.ts";
import { flagsOf } from "../../../src/cli/options/flag-names.ts";
import { Command } from "../../../src/deps/commander.ts";

function allCommands() {
  const program = new Command();
  for (const add of COMMANDS) add(program);
  return program.commands;
}

Deno.test("a flag's older name fills the same field, and errors give the newer one", () => {
  const renamed = [
    ["build", "origin", "--georeference", "47,8,400", [47, 8, 400]],
    ...["plan", "trajectory", "validate"].map((name) => [name, "origin", "--ned-origin", "47,8,400", [47, 8, 400]]),
    ["plan", "home", "--home-point", "-1,2,0", [-1, 2, 0]],
    ["repair", "home", "--home-wgs84", "47,8,400", [47, 8, 400]],
    ...["plan", "trajectory"].map((
      name,
    ) => [name, "fence", "--fence-corners", "0,0 4,0 2,3", [[0, 0], [4, 0], [2, 3]]]),
    ["repair", "fence", "--fence-file", "fence.plan", "fence.plan"],
  ];
  for (const [name, field, newer, text, value] of renamed) {
    for (const flag of [newer, `--${field}`]) {
      const command = allCommands().find((command) => command.name() === name);
      command.parseOptions([flag, text]);
      assert.deepEqual(command.opts()[field], value, `${name} ${flag}`);
      assert.equal(flagsOf(command)[field], newer);
    }
  }
});

Deno.test("only the older names take different values in different commands", () => {
  const options = allCommands().flatMap(({ options }) => options);
  const ambiguous = [...Map.groupBy(options, ({ long }) => long)]
    .filter(([, uses]) => new Set(uses.map(({ flags }) => flags.split(" <")[1])).size > 1);
  assert.deepEqual(ambiguous.map(([flag]) => flag).sort(), ["--fence", "--home"]);
});
