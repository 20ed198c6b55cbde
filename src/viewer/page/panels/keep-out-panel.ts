import { along, type Box, clamp, distance, pathLength, type Point } from "../../../geometry/point.ts";
import type { Obstacle } from "../../../airspace/keep-out.ts";
import { CellpathError } from "../../../support/errors.ts";
import { roundStep, tidy } from "../../ticks.ts";
import { callService } from "../client/api.ts";
import type { LiveObstacles } from "../client/live-obstacles.ts";
import type { CellMap } from "../map/cell-map.ts";
import { byId, field, html } from "../dom.ts";
import { readNumbers, readOptional, writeNumbers } from "./numbers.ts";
import { onSubmit, runAction } from "./problem.ts";

/** Adds, lists and removes live obstacles. The service's list is the only one, so a reload or a second tab agrees. */
export class KeepOutPanel {
  readonly #live: LiveObstacles;
  readonly #onEdit: () => Promise<void>;
  /** Metres that a dropped centre is rounded to. */
  readonly #centreStep: number;
  readonly #bounds: Box;
  #added = 0;

  /** `onEdit` runs when the user has added or removed one. */
  constructor(map: CellMap, live: LiveObstacles, onEdit: () => Promise<void>) {
    const { extent, frame: { resolution } } = map;
    this.#bounds = { min: map.inMetres([0, 0, 0]), max: map.inMetres(extent) };
    this.#live = live;
    this.#onEdit = onEdit;
    this.#centreStep = 10 ** Math.floor(Math.log10(resolution / 2));
    field("radius").value = String(tidy(roundStep(resolution * Math.max(Math.min(extent[0], extent[1]) / 50, 1))));
    onSubmit("keep-out", () => {
      const { value, dataset } = field("centre");
      return this.#add(readNumbers(value.trim() || (dataset.suggested ?? ""), 2, "centre"));
    });
  }

  /** An empty centre means the middle of the path, where a keep-out is sure to matter. */
  suggestOn(waypoints: readonly Point[] | undefined): void {
    const suggested = waypoints ? writeNumbers(this.#rounded(halfway(waypoints))) : "";
    field("centre").dataset.suggested = suggested;
    field("centre").placeholder = suggested || "x, y";
  }

  dropAt(point: Point): Promise<void> {
    return this.#add(this.#rounded(point));
  }

  showList(): void {
    byId("keep-outs").replaceChildren(...this.#live.keepOuts.map((obstacle) => this.#itemFor(obstacle)));
  }

  async #add(centre: readonly number[]): Promise<void> {
    const [radius] = readNumbers(field("radius").value, 1, "radius");
    const maxZ = readOptional(field("top").value, "top");
    refuseIfOutside(this.#bounds, centre, radius, maxZ);
    await this.#live.refresh();
    let id: string;
    do id = `keep-out-${++this.#added}`; while (this.#live.keepOuts.some((obstacle) => obstacle.id === id));
    await this.#edit({ set: [{ id, cylinder: { centre, radius, maxZ } }] });
  }

  async #edit(edit: object): Promise<void> {
    await callService("PATCH", "v1/obstacles", edit);
    await Promise.all([this.#onEdit(), this.#live.refresh()]);
  }

  #itemFor({ id, cylinder, box }: Obstacle): HTMLElement {
    const remove = html("button", { type: "button", class: "edits", "aria-label": `Remove ${id}` }, "Remove");
    remove.onclick = () => runAction(() => this.#edit({ remove: [id] }));
    const top = cylinder?.maxZ === undefined ? "" : `, up to z = ${cylinder.maxZ}`;
    const otherShape = box ? "a box" : "a prism";
    const shape = cylinder ? `${cylinder.radius} m at ${writeNumbers(cylinder.centre)}${top}` : otherShape;
    return html("li", {}, html("span", {}, `${id}: ${shape}`), remove);
  }

  #rounded([x, y]: Point): number[] {
    return [x, y].map((metres) => tidy(Math.round(metres / this.#centreStep) * this.#centreStep));
  }
}

/** A keep-out outside the map would be listed but have no effect. */
function refuseIfOutside({ min, max }: Box, centre: readonly number[], radius: number, maxZ = Infinity): void {
  if (maxZ <= min[2]) {
    throw new CellpathError(
      "invalid_request",
      `The top, ${maxZ}, is not above the map's floor. Give a z from ${min[2]} to ${max[2]}, or leave it empty.`,
    );
  }
  if (Math.hypot(...centre.map((at, axis) => at - clamp(at, min[axis], max[axis]))) > Math.abs(radius)) {
    throw new CellpathError(
      "invalid_request",
      `That keep-out is outside the map. Give an x from ${min[0]} to ${max[0]}, and a y from ${min[1]} to ${max[1]}.`,
    );
  }
}

function halfway(waypoints: readonly Point[]): Point {
  let left = pathLength(waypoints) / 2;
  for (let i = 1; i < waypoints.length; i++) {
    const leg = distance(waypoints[i - 1], waypoints[i]);
    if (left < leg) return along(waypoints[i - 1], waypoints[i], left / leg);
    left -= leg;
  }
  return waypoints[0];
}
