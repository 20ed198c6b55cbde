import { COLOURS } from "../../colours.ts";
import { ticksBetween, tidy } from "../../ticks.ts";
import { svg } from "../dom.ts";
import { METHOD_COLOURS, type MethodRun } from "../client/runs.ts";

const LEFT = 50, RIGHT = 22, TOP = 20, BOTTOM = 32;

/** A logarithmic axis has no zero. */
const SHORTEST_MS = 0.1;

/** Each run's length against time, as steps on a logarithmic axis. A dot marks its first path. */
export function drawChart(chart: SVGElement, runs: readonly MethodRun[]): void {
  const right = chart.clientWidth - RIGHT, bottom = chart.clientHeight - BOTTOM;
  const paths = runs.flatMap((run) => run.paths);
  const frame = [
    svg("path", { d: `M${LEFT} ${TOP}V${bottom}H${right}`, fill: "none", stroke: COLOURS.faintInk }),
    svg("text", { x: 0, y: 11 }, "Length (m)"),
    svg("text", { x: (LEFT + right) / 2, y: bottom + 29, "text-anchor": "middle" }, "Time (ms)"),
  ];
  if (paths.length === 0) return chart.replaceChildren(...frame);

  const decade = (ms: number): number => Math.log10(Math.max(ms, SHORTEST_MS));
  const [soonest, latest] = rangeOf(paths.map(({ stats }) => decade(stats.totalMs)));
  const first = Math.floor(soonest), last = Math.max(latest, first + 1);
  const [shortest, longest] = rangeOf(paths.map(({ length }) => length));
  const room = Math.max((longest - shortest) / 8, longest / 2000, 0.005), low = shortest - room, high = longest + room;
  const x = (decades: number): number => LEFT + (right - LEFT) * (decades - first) / (last - first);
  const y = (length: number): number => bottom - (bottom - TOP) * (length - low) / (high - low);

  const grid = [
    ...ticksBetween(first, last, Math.max(1, 44 * (last - first) / Math.max(right - LEFT, 44))).flatMap((tick) => [
      svg("path", { d: `M${x(tick)} ${TOP}V${bottom}`, stroke: COLOURS.farObstacle }),
      svg("text", { x: x(tick), y: bottom + 14, "text-anchor": "middle" }, String(tidy(10 ** tick))),
    ]),
    ...ticksBetween(low, high, (high - low) / 5.5).flatMap((tick) => [
      svg("path", { d: `M${LEFT} ${y(tick)}H${right}`, stroke: COLOURS.farObstacle }),
      svg("text", { x: LEFT - 6, y: y(tick) + 4, "text-anchor": "end" }, String(tick)),
    ]),
  ];
  // The first run is drawn last, on top.
  const lines = runs.filter((run) => run.paths.length > 0).reverse().flatMap(({ method, paths }) => {
    const [[cx, cy], ...later] = paths.map(({ stats, length }) => [x(decade(stats.totalMs)), y(length)]);
    const d = `M${cx} ${cy}${later.map(([x, y]) => `H${x}V${y}`).join("")}`, colour = METHOD_COLOURS[method];
    return [
      svg("path", { class: "steps", d, fill: "none", stroke: colour, "stroke-width": 2 }),
      svg("circle", { cx, cy, r: 3.5, fill: colour }),
    ];
  });
  chart.replaceChildren(...grid, ...frame, ...lines);
}

function rangeOf(values: readonly number[]): [least: number, most: number] {
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}
