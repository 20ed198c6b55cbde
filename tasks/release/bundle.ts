// Writes dist/cellpath.js, or the file named, and beside it the files that it loads.
import { Buffer } from "node:buffer";
import { dirname } from "node:path";
import { LAZ_WASM } from "../../src/maps/formats/las/laz-wasm.ts";
import { writeFileAtomically } from "../../src/support/files.ts";
import { PAGE_SCRIPT } from "../../src/viewer/server/page-script.ts";
import { BUNDLE, COMMANDS_FILE, GEOID_FILE, THREAD_FILES } from "./dist.ts";
import { output, runTask } from "../task.ts";

/** Only a program that starts from source imports these. */
const LEFT_OUT = ["./gateway-thread.ts", "./planner-thread.ts", "../deps/egm96.ts"];

await runTask(async () => {
  const [path = BUNDLE] = Deno.args, folder = dirname(path);
  await Deno.mkdir(folder, { recursive: true });
  for (const asset of [LAZ_WASM, PAGE_SCRIPT]) await writeFileAtomically(`${folder}/${asset.name}`, await asset.make());
  for (const [name, entry] of Object.entries({ [COMMANDS_FILE]: "src/cli/main.ts", ...THREAD_FILES })) {
    await writeFileAtomically(`${folder}/${name}`, await bundle(entry));
  }
  await writeFileAtomically(`${folder}/${GEOID_FILE}`, await denoBundle("src/deps/egm96.ts"));
  await writeFileAtomically(path, await bundle("src/cli/bundle-main.ts"));
});

/** With `require` rather than hoisted imports, so that a thread loads only the built-in modules that it uses. */
async function bundle(entry: string): Promise<Uint8Array> {
  const code = await denoBundle("--format=cjs", ...LEFT_OUT.map((name) => `--external=${name}`), entry);
  return Buffer.concat([Buffer.from("const require=process.getBuiltinModule;"), code]);
}

/** Under `node_modules`, Deno does not find `deno.json` by itself. */
function denoBundle(...args: string[]): Promise<Uint8Array> {
  return output(Deno.execPath(), ["bundle", "--quiet", "--minify", "--config=deno.json", ...args]);
}
