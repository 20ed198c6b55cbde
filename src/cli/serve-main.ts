// The bundle's command line for `serve`, which holds no other command.
import { addServe } from "./commands/serve.ts";
import { runProgram } from "./program.ts";

runProgram(Deno.args, [addServe]).then(Deno.exit);
