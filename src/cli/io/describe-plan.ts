import { formatPoint } from "../../geometry/point.ts";
import type { Plan } from "../../planning/request/plan.ts";

/** Waypoints keep their nanometres: rounded further, one that grazes the clearance could lie inside it. */
export function describePlan(
  { frame, waypoints, length, cost, lowerBound, stop, leastDistance, escape, partial, aboveGround, model, stats }: Plan,
): string {
  const rows = waypoints.map((point) =>
    point.map((at, axis) => String(frame === "wgs84" && axis < 2 ? at : Number(at.toFixed(9))))
  );
  const width = rows.flat().reduce((widest, text) => Math.max(widest, text.length), 16);
  return [
    `Length ${length.toFixed(3)} m; no path is shorter than ${(Math.floor(1000 * lowerBound) / 1000).toFixed(3)} m.`,
    ...cost > length * (1 + 1e-9) ? [`Cost ${cost.toFixed(3)}, with climbing weighted.`] : [],
    ...leastDistance === undefined ? [] : [describeLeastDistance(leastDistance)],
    ...escape
      ? [
        `Escape: first fly ${escape.length.toFixed(3)} m from ${formatPoint(escape.from)} to the first waypoint${
          escape.crossesUnknown ? ", through unknown space" : ""
        }.`,
      ]
      : [],
    ...model ? [`No path of the paper's model is shorter by more than ${(100 * model.gap).toPrecision(3)}%.`] : [],
    ...aboveGround
      ? [
        `Between ${aboveGround.min} and ${aboveGround.max} m above the ${
          aboveGround.ground === "file" ? "ground" : "map's top surface"
        }.`,
      ]
      : [],
    ...partial ? ["Partial: the path ends short of the goal."] : [],
    `First path in ${stats.firstMs.toFixed(1)} ms. Stopped (${stop}) at candidate ${stats.k}, in ${
      stats.totalMs.toFixed(1)
    } ms.`,
    ...rows.map((row) => row.map((text) => text.padStart(width)).join(" ")),
  ].join("\n");
}

export function describeLeastDistance(metres: number): string {
  return `It keeps at least ${metres} m from every obstacle and fence.`;
}
