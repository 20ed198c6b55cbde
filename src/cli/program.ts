import { Command, CommanderError } from "../deps/commander.ts";
import { GRAPH_FORMAT_VERSION } from "../graph/format-version.ts";
import { VERSION } from "../support/version.ts";
import { DONE, reportFailure, WRONG_USAGE } from "./exit-codes.ts";
import { print, tell } from "./io/output.ts";

/** Runs a command line, and gives its exit code. */
export async function runProgram(args: string[], commands: readonly ((program: Command) => void)[]): Promise<number> {
  const program = new Command("cellpath")
    .description("Plans safe, short 3D paths for drones on a graph of box cells.")
    .version(`cellpath ${VERSION} (graph format ${GRAPH_FORMAT_VERSION})`)
    .showHelpAfterError("Add --help to see the options and an example.")
    .configureOutput({ writeOut: (text) => print(text.trimEnd()), writeErr: (text) => tell(text.trimEnd()) })
    .exitOverride();
  try {
    for (const add of commands) add(program);
    await program.parseAsync(args, { from: "user" });
    return Deno.exitCode;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? DONE : WRONG_USAGE;
    return reportFailure(error);
  }
}
