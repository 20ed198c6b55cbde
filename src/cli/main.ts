import { COMMANDS } from "./commands.ts";
import { runProgram } from "./program.ts";

runProgram(Deno.args, COMMANDS).then(Deno.exit);
