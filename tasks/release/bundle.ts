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
  const geoid = await output(Deno.execPath(), ["bundle", "--quiet", "--minify", "src/deps/egm96.ts"]);
  await writeFileAtomically(`${folder}/${GEOID_FILE}`, geoid);
  await writeFileAtomically(path, await bundle("src/cli/bundle-main.ts"));
});

/** With `require` rather than hoisted imports, so that a thread loads only the built-in modules that it uses. */
async function bundle(entry: string): Promise<Uint8Array> {
  const flags = ["--quiet", "--minify", "--format=cjs", ...LEFT_OUT.map((name) => `--external=${name}`)];
  const code = await output(Deno.execPath(), ["bundle", ...flags, entry]);
  return Buffer.concat([Buffer.from("const require=process.getBuiltinModule;"), code]);
}
