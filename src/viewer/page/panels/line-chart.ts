import type { Point2 } from "../../../geometry/outline.ts";
import { COLOURS } from "../../colours.ts";
import { ticksBetween } from "../../ticks.ts";
import { svg } from "../dom.ts";

const LEFT = 36, RIGHT = 16, TOP = 20, BOTTOM = 18;

export interface LineChart {
  readonly title: string;
  /** Written after each number of the level axis. */
  readonly unit: string;
  readonly points: readonly Point2[];
  /** Where the true value is only known to lie between `points` and these. */
  readonly upper?: readonly Point2[];
  readonly limit?: number;
  /** Colours from zero up to the limit. Without them the line has the path's. */
  readonly ramp?: readonly string[];
}

/** Draws a quantity from zero up. Gives a function that places a cursor along the level axis. */
export function drawLineChart(chart: SVGElement, data: LineChart): (at: number) => void {
  const { title, unit, points, upper = points, limit, ramp } = data, heading = svg("text", { x: 0, y: 11 }, title);
  const right = chart.clientWidth - RIGHT, bottom = chart.clientHeight - BOTTOM;
  if (points.length === 0 || right <= LEFT || bottom <= TOP) return chart.replaceChildren(heading), () => {};

  const end = points.at(-1)![0] || 1, low = Math.min(0, ...points.map(([, value]) => value));
  const high = 1.08 * Math.max(limit ?? 0, ...upper.map(([, value]) => value)) || 1;
  const x = (at: number): number => LEFT + (right - LEFT) * at / end;
  const y = (value: number): number => bottom - (bottom - TOP) * (value - low) / (high - low);
  const trace = (line: readonly Point2[]): string => line.map(([at, value]) => `${x(at)},${y(value)}`).join(" ");
  const grid = [
    ...ticksBetween(0, end, end * 52 / (right - LEFT)).flatMap((tick) => [
      svg("path", { d: `M${x(tick)} ${TOP}V${bottom}`, stroke: COLOURS.farObstacle }),
      svg("text", { x: x(tick), y: bottom + 14, "text-anchor": "middle" }, `${tick} ${unit}`),
    ]),
    ...ticksBetween(low, high, (high - low) * 16 / (bottom - TOP)).flatMap((tick) => [
      svg("path", { d: `M${LEFT} ${y(tick)}H${right}`, stroke: tick === 0 ? COLOURS.faintInk : COLOURS.farObstacle }),
      svg("text", { x: LEFT - 6, y: y(tick) + 4, "text-anchor": "end" }, String(tick)),
    ]),
  ];
  const limitLine = limit === undefined ? [] : [
    svg("path", {
      class: "limit",
      d: `M${LEFT} ${y(limit)}H${right}`,
      stroke: COLOURS.limit,
      "stroke-dasharray": "5 3",
    }),
    svg("text", { x: right, y: 11, "text-anchor": "end", fill: COLOURS.limit }, `limit ${limit}`),
  ];
  const gradient = svg(
    "linearGradient",
    { id: `${chart.id}-ramp`, gradientUnits: "userSpaceOnUse", x1: 0, x2: 0, y1: y(0), y2: y(limit ?? high) },
    ...(ramp ?? [COLOURS.path]).map((colour, i, all) =>
      svg("stop", { offset: i / (all.length - 1 || 1), "stop-color": colour })
    ),
  );
  const paint = `url(#${gradient.id})`, cursor = svg("path", { stroke: COLOURS.ink });
  const band = { points: trace([...points, ...upper.toReversed()]), fill: paint, "fill-opacity": 0.25 };
  const line = svg("polygon", {
    ...band,
    class: "line",
    stroke: paint,
    "stroke-width": 1.75,
    "stroke-linejoin": "round",
  });
  chart.replaceChildren(heading, gradient, ...grid, ...limitLine, line, cursor);
  return (at) => cursor.setAttribute("d", `M${x(at)} ${TOP}V${bottom}`);
}
