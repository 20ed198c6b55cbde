import { drawChart } from "./methods-chart.ts";
import { byId, html } from "../dom.ts";
import { fixed, milliseconds } from "./numbers.ts";
import { METHOD_COLOURS, type MethodRun, type MethodRuns } from "../client/runs.ts";

/** Rows stay while their runs do, so that a radio button keeps the focus as the figures change. */
const rows = new WeakMap<MethodRun, HTMLTableRowElement>();

/** The chart of length against time, and a row for each method. */
export function showMethods(runs: MethodRuns): void {
  drawChart(byId<SVGElement>("chart"), runs.all);
  const table = byId("runs"), wanted = runs.all.map((run) => rowOf(run, runs));
  if (table.firstChild !== wanted[0]) table.replaceChildren(...wanted);
}

function rowOf(run: MethodRun, runs: MethodRuns): HTMLTableRowElement {
  if (!rows.has(run)) {
    const radio = html("input", { type: "radio", name: "run" }), dot = html("i", { class: "dot" });
    radio.onchange = () => runs.choose(run);
    dot.style.cssText = `background: ${METHOD_COLOURS[run.method]}; margin: 0`;
    rows.set(run, html("tr", {}, html("td", {}, html("label", {}, radio, dot, run.method))));
  }
  const row = rows.get(run)!, path = run.paths.at(-1), state = run.state === "over" ? "stopped" : run.state;
  row.querySelector("input")!.checked = run === runs.chosen;
  while (row.cells.length > 1) row.deleteCell(1);
  if (path) {
    const { firstMs, totalMs } = path.stats;
    const gap = `${fixed(Math.max(100 * (path.length / path.lowerBound - 1) || 0, 0), 1)}%`;
    const cells = [fixed(path.length, 2), gap, milliseconds(firstMs), milliseconds(totalMs), path.stop ?? state];
    row.append(...cells.map((text) => html("td", {}, text)));
  } else {
    // While no method has a path, the reason is shown over the map, and once is enough.
    const reason = runs.all.some(({ paths }) => paths.length > 0) ? run.failure?.message : run.failure && "No path";
    const words = run.failure?.code === "budget_exhausted" ? "No path within the budget" : reason;
    row.append(html("td", { colspan: 5 }, words ?? state));
  }
  return row;
}
