import type { Point } from "../../../geometry/point.ts";
import { CellpathError } from "../../../support/errors.ts";
import { callService, type PlanUpdate } from "../client/api.ts";
import { isStillSafe, type LiveObstacles } from "../client/live-obstacles.ts";
import { byId, field, html } from "../dom.ts";
import { readPoint, typedPoint } from "./numbers.ts";
import { onSubmit } from "./problem.ts";
import type { MethodRuns } from "../client/runs.ts";

/** Some browsers read a download's bytes well after the click. */
const KEEP_FILE_MS = 60_000;

export interface MissionListener {
  /** The home, the take-off or the landing may have changed. */
  onEdit(): void;
  /** The path meets an obstacle that has come since it was planned. */
  onUnsafe(): Promise<void>;
}

/** Downloads the chosen path as a mission file. */
export class MissionPanel {
  readonly #runs: MethodRuns;
  readonly #live: LiveObstacles;
  readonly #listener: MissionListener;
  /** The path that the warnings are about. */
  #downloaded: PlanUpdate | null = null;

  constructor(runs: MethodRuns, live: LiveObstacles, hasGeoreference: boolean, listener: MissionListener) {
    this.#runs = runs;
    this.#live = live;
    this.#listener = listener;
    const format = byId<HTMLSelectElement>("format");
    for (const option of format.options) option.disabled = !hasGeoreference && option.value !== "csv";
    if (!hasGeoreference) format.value = "csv";
    byId("no-georeference").hidden = hasGeoreference;
    byId("mission").oninput = () => {
      this.#downloaded = null;
      listener.onEdit();
    };
    onSubmit("mission", () => this.#download());
  }

  get home(): Point | null {
    return isForAutopilot() ? typedPoint(field("home").value) : null;
  }

  /** What the mission flies before the path: up from home, then level. */
  get takeoff(): Point[] {
    const { home } = this, first = this.#runs.path?.waypoints[0];
    return home && first && field("takeoff").checked ? [home, [home[0], home[1], first[2]], first] : [];
  }

  get lands(): boolean {
    return isForAutopilot() && field("land").checked;
  }

  update(): void {
    for (const id of ["autopilot", "altitude", "home", "takeoff", "land"]) field(id).disabled = !isForAutopilot();
    field("download").disabled = !this.#runs.finalPath;
    if (this.#runs.path !== this.#downloaded || !this.#downloaded) byId("warnings").replaceChildren();
  }

  async #download(): Promise<void> {
    const path = this.#runs.finalPath, choices = readChoices();
    if (!path) return;
    const { waypoints } = path;
    // Another tab or program may have added an obstacle since the page last looked.
    if (!await isStillSafe({ waypoints })) return await this.#listener.onUnsafe();
    const reply = await callService("POST", "v1/mission", { waypoints, ...choices }), file = await reply.blob();
    // This fails if the service has loaded another map, which could put the mission elsewhere on Earth.
    await this.#live.refresh();
    if (path !== this.#runs.path || JSON.stringify(choices) !== JSON.stringify(readChoices())) {
      throw new CellpathError("cancelled", "The mission was changed before its file was ready. Download it again.");
    }
    const name = /filename="([^"]+)"/.exec(reply.headers.get("content-disposition") ?? "")?.[1] ?? "mission";
    const href = URL.createObjectURL(file);
    html("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEEP_FILE_MS);
    const warnings: string[] = JSON.parse(reply.headers.get("cellpath-warnings") ?? "[]");
    this.#downloaded = path;
    byId("warnings").replaceChildren(...warnings.map((warning) => html("li", {}, warning)));
    byId("warnings").scrollIntoView({ block: "nearest" });
  }
}

function readChoices(): object {
  const format = field("format").value;
  if (!isForAutopilot()) return { format };
  const altitude = field("altitude").value, takeoff = field("takeoff").checked, typed = field("home").value;
  const hasHome = altitude === "home" || takeoff || typed.trim() !== "";
  const home = hasHome ? readPoint(typed, "home, where the vehicle is armed,") : undefined;
  return { format, autopilot: field("autopilot").value, altitude, home, takeoff, land: field("land").checked };
}

function isForAutopilot(): boolean {
  return ["plan", "waypoints"].includes(field("format").value);
}
