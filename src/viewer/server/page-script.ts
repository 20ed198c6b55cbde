import { fileURLToPath } from "node:url";
import type { Asset } from "../../support/assets.ts";
import { CellpathError, quote } from "../../support/errors.ts";

/** The page's code with three.js, as one script for the browser. */
export const PAGE_SCRIPT: Asset = {
  name: "viewer.js",
  async make(): Promise<Uint8Array<ArrayBuffer>> {
    const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
      // Under `node_modules`, Deno does not find `deno.json` by itself.
      args: ["bundle", "--quiet", "--minify", "--config=deno.json", "--platform=browser", "src/viewer/page/main.ts"],
      cwd: fileURLToPath(new URL("../../..", import.meta.url)),
      env: { NO_COLOR: "1" },
    }).output();
    if (success) return stdout;
    throw new CellpathError(
      "internal",
      `The viewer's page could not be built: ${quote(new TextDecoder().decode(stderr).trim(), 300)}. ` +
        "From a checkout, the first run needs the network to fetch three.js.",
    );
  },
};
