import { CellpathError } from "../../support/errors.ts";
import { call, type Path } from "./api.ts";
import { byId, html } from "./dom.ts";
import { readNumbers } from "./numbers.ts";
import { onSubmit } from "./problem.ts";
import type { Runs } from "./runs.ts";

/** Some browsers read a download's bytes well after the click. */
const KEEP_FILE_MS = 60_000;

/** Downloads the chosen path as a mission file. */
export function setUpMissionPanel(runs: Runs, hasGeoreference: boolean): void {
  const format = byId<HTMLSelectElement>("format");
  for (const option of format.options) option.disabled = !hasGeoreference && option.value !== "csv";
  if (!hasGeoreference) format.value = "csv";
  byId("no-georeference").hidden = hasGeoreference;
  format.onchange = showAutopilotChoices;
  showAutopilotChoices();
  onSubmit("mission", () => download(runs));
}

/** The path that was last downloaded. */
let downloaded: Path | null = null;

export function keepWarningsIfAbout(path: Path | null): void {
  if (path !== downloaded) byId("warnings").replaceChildren();
}

function chosen(id: string): string {
  return byId<HTMLSelectElement>(id).value;
}

function autopilotChoices(): object {
  const altitude = chosen("altitude"), takeoff = byId<HTMLInputElement>("takeoff").checked;
  const hasHome = altitude === "home" || takeoff || chosen("home").trim() !== "";
  const home = hasHome ? readNumbers(chosen("home"), 3, "home, where the vehicle is armed,") : undefined;
  return { autopilot: chosen("autopilot"), altitude, home, takeoff };
}

function isForAutopilot(): boolean {
  return ["plan", "waypoints"].includes(chosen("format"));
}

function showAutopilotChoices(): void {
  for (const id of ["autopilot", "altitude", "home", "takeoff"]) {
    byId<HTMLSelectElement>(id).disabled = !isForAutopilot();
  }
}

async function download({ path }: Runs): Promise<void> {
  if (!path) return;
  const { waypoints } = path, format = chosen("format");
  // Another tab or program may have added an obstacle since the path was planned.
  if (!(await (await call("POST", "v1/validate", { waypoints })).json()).valid) {
    throw new CellpathError(
      "invalid_request",
      "The keep-outs have changed, and this path is no longer safe. Plan again.",
    );
  }
  const reply = await call("POST", "v1/mission", { waypoints, format, ...isForAutopilot() && autopilotChoices() });
  const name = /filename="([^"]+)"/.exec(reply.headers.get("content-disposition") ?? "")?.[1] ?? `mission.${format}`;
  const href = URL.createObjectURL(await reply.blob());
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_FILE_MS);
  const warnings: string[] = JSON.parse(reply.headers.get("cellpath-warnings") ?? "[]");
  downloaded = path;
  byId("warnings").replaceChildren(...warnings.map((warning) => html("li", {}, warning)));
  byId("warnings").scrollIntoView({ block: "nearest" });
}
