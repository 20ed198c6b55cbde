import type { Point } from "../../../geometry/point.ts";
import { type Failure, fromFailure } from "../../../support/errors.ts";
import { byId, field } from "../dom.ts";
import { readNumbers, readOptional, readPoint, typedPoint } from "./numbers.ts";
import { onSubmit, type RemedyButton, runAction, showProblem } from "./problem.ts";
import { METHOD_COLOURS, type MethodRuns, type PlanMethod } from "../client/runs.ts";

export type EndName = "start" | "goal";

/** The start, the goal, the limits on the way between them, and the buttons that plan. */
export class RoutePanel {
  readonly #runs: MethodRuns;
  readonly #hasGround: boolean;
  readonly #onEnds: (start: Point | null, goal: Point | null) => void;

  constructor(runs: MethodRuns, hasGround: boolean, onEnds: (start: Point | null, goal: Point | null) => void) {
    this.#runs = runs;
    this.#hasGround = hasGround;
    this.#onEnds = onEnds;
    onSubmit("route", () => this.plan());
    byId("compare").onclick = () => runAction(() => this.#run(Object.keys(METHOD_COLOURS) as PlanMethod[], null));
    byId("method").onchange = () => runAction(() => this.plan());
    // The path was planned for other limits, and must not be downloaded as if it kept these.
    for (const limit of ["min-z", "max-z", "margin"]) byId(limit).oninput = () => runs.retire();
    byId("stop").onclick = () => runs.stop();
    for (const end of ["start", "goal"]) byId(end).oninput = () => this.#endsChanged();
  }

  /** With every digit: a point on the edge of free space could be rounded out of it. */
  setEnd(end: EndName, point: Point): void {
    field(end).value = point.join(", ");
    this.#endsChanged();
  }

  /** Sets an end, and plans if there is another. */
  async moveEnd(end: EndName, point: Point): Promise<void> {
    this.setEnd(end, point);
    if (typedEnd("start") && typedEnd("goal")) await this.plan();
  }

  /** `replaced` is the path from before a change of keep-outs. */
  plan(replaced: MethodRuns["replaced"] = null): Promise<void> {
    return this.#run([field("method").value as PlanMethod], replaced);
  }

  async #run(methods: readonly PlanMethod[], replaced: MethodRuns["replaced"]): Promise<void> {
    const [budgetMs] = readNumbers(field("budget").value, 1, "budget");
    const margin = readOptional(field("margin").value, "margin") || undefined;
    const request = { start: readEnd("start"), goal: readEnd("goal"), budgetMs, margin, ...readHeightLimits() };
    const runs = await this.#runs.start({ ...request, aboveGround: this.#hasGround }, methods, replaced);
    const failure = runs?.every((run) => run.failure) && runs[0].failure;
    if (failure) showProblem(fromFailure(failure), this.#remedyFor(failure));
  }

  #remedyFor({ code, nearestFree }: Failure): RemedyButton | undefined {
    const end = code === "start_blocked" ? "start" : "goal";
    return nearestFree &&
      { label: `Move the ${end} there`, apply: () => runAction(() => this.moveEnd(end, nearestFree)) };
  }

  /** The paths were between other points, and must not be downloaded as if they were between these. */
  #endsChanged(): void {
    this.#runs.clear();
    this.#onEnds(typedEnd("start"), typedEnd("goal"));
  }
}

export function readHeightLimits(): { minZ: number | undefined; maxZ: number | undefined } {
  return {
    minZ: readOptional(field("min-z").value, "lowest z"),
    maxZ: readOptional(field("max-z").value, "highest z"),
  };
}

function readEnd(end: EndName): Point {
  return readPoint(field(end).value, end);
}

function typedEnd(end: EndName): Point | null {
  return typedPoint(field(end).value);
}
