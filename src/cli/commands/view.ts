import type { Command } from "../../deps/commander.ts";
import { CellpathError } from "../../support/errors.ts";
import { example } from "../options/arguments.ts";
import { tokenOption } from "../options/token-option.ts";
import { print, tell } from "../io/output.ts";

interface ViewFlags {
  listen: string;
  service?: string;
  token?: string;
}

export function addView(program: Command): void {
  program.command("view")
    .description("Look at a graph in a browser, and try paths on it")
    .argument("[GRAPH]", "a .cellgraph file; a --service that was started with --empty needs none")
    .option("--listen <ADDRESS>", "a loopback HOST:PORT; port 0 takes any free one", "127.0.0.1:8738")
    .option("--service <ADDRESS>", "show a running service's obstacles and scans: HOST:PORT or unix:PATH")
    .addOption(tokenOption())
    .addHelpText("after", example("view site.cellgraph"))
    .action(view);
}

async function view(path: string | undefined, { listen, service, token }: ViewFlags): Promise<void> {
  if (path === undefined && service === undefined) {
    throw new CellpathError("invalid_request", "There is nothing to view. Name a .cellgraph file, or give --service.");
  }
  const { attachViewer, startViewer } = await import("../../viewer/server/viewer.ts");
  // Deno warns once about `request.signal`, the only way to hear of a disconnect, and the user can do nothing about it.
  console.warn = (): void => {};
  const viewer =
    await (service === undefined ? startViewer(path!, listen) : attachViewer(path, listen, service, token));
  // A failure to stop reaches `finished`.
  for (const signal of ["SIGTERM", "SIGINT"] as const) {
    Deno.addSignalListener(signal, () => viewer.stop().catch(() => {}));
  }
  print(viewer.url);
  tell("Open that address in a browser. Ctrl+C stops the viewer.");
  await viewer.finished;
}
