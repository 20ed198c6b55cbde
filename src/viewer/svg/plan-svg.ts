import { toMetres, toVoxels } from "../../geometry/grid-frame.ts";
import { extentOf, isCircle } from "../../geometry/outline.ts";
import {
  type Box,
  boxAround,
  clamp,
  formatPoint,
  longestSide,
  pathLength,
  type Point,
  pointOf,
  sidesOf,
} from "../../geometry/point.ts";
import type { CellGraph } from "../../graph/cell-graph.ts";
import { columnOf, type Obstacle } from "../../airspace/keep-out.ts";
import { COLOURS } from "../colours.ts";
import { escapeMarkup } from "../escape-markup.ts";
import { namedZones } from "../named-zones.ts";
import { describeClearance } from "../../grid/clearance.ts";
import {
  ALONG_X,
  ALONG_Y,
  cutAlong,
  FROM_ABOVE,
  type Section,
  type Shade,
  SHADE_COLOURS,
  SHADES,
  type ViewAxes,
} from "../section.ts";
import { ticksBetween } from "../ticks.ts";

const WIDTH = 960, LEFT = 104, PLOT_WIDTH = 816, TOP_VIEW_HEIGHT = 620, SIDE_VIEW_HEIGHT = { least: 100, most: 480 };

/** In voxels: the least that is shown to each side of the path. */
const LEAST_MARGIN = 25;

const KEEP_OUT = `fill="${COLOURS.keepOut}" fill-opacity="0.18" stroke="${COLOURS.keepOut}"`;

/** From the side, where the path passes before or behind it. */
const PASSED_KEEP_OUT = `fill="none" stroke="${COLOURS.keepOut}" stroke-dasharray="4 3"`;

/** One view. Its own coordinates are pixels from the plot's top left corner. */
interface Plot {
  readonly axes: ViewAxes;
  /** What it shows, in metres. */
  readonly shown: Box;
  readonly width: number;
  readonly height: number;
  x(metres: number): number;
  y(metres: number): number;
}

/** A path from above and from the side, with what surrounds it, as an SVG file. The file's size has a bound. */
export function drawPlanSvg(graph: CellGraph, waypoints: readonly Point[], obstacles: readonly Obstacle[]): string {
  const path = waypoints.map((point) => toVoxels(graph.frame, point)), around = boxAround(path);
  const window = windowAround(around, graph.frame.size);
  const shown = { min: toMetres(graph.frame, window.min), max: toMetres(graph.frame, window.max) };
  const [x, y, z] = sidesOf(shown), [alongX, alongY] = sidesOf(around), side = alongX >= alongY ? ALONG_Y : ALONG_X;

  const scale = Math.min(PLOT_WIDTH / x, TOP_VIEW_HEIGHT / y), across = side === ALONG_Y ? x : y;
  const sideScale = Math.min(side === ALONG_Y ? scale : PLOT_WIDTH / y, SIDE_VIEW_HEIGHT.most / z);
  const stretch = Math.ceil(SIDE_VIEW_HEIGHT.least / (z * sideScale));
  const top = plotOf(FROM_ABOVE, shown, x * scale, y * scale);
  const profile = plotOf(side, shown, across * sideScale, z * sideScale * stretch);
  const sections = new Map([top, profile].map((plot) => [plot, cutAlong(graph, path, window, plot.axes)]));
  const draw = (plot: Plot, id: string, title: string, at: number): string[] => [
    text(LEFT, at - 12, title, 'font-size="14" font-weight="bold"'),
    `<g id="${id}" transform="translate(${LEFT} ${at})">`,
    `<svg width="${plot.width}" height="${plot.height}">`,
    ...drawSection(plot, sections.get(plot)!, graph.frame.resolution),
    ...obstacles.map((obstacle) => drawKeepOut(plot, obstacle)),
    ...plot === top ? nameZones(plot, graph, window) : [],
    "</svg>",
    ...drawAxes(plot),
    ...drawPath(plot, waypoints),
    "</g>",
  ];

  const topAt = 152, sideAt = Math.round(topAt + top.height + 88), height = Math.round(sideAt + profile.height + 58);
  const title = `Path of ${pathLength(waypoints).toFixed(2)} m, with a clearance of ${describeClearance(graph)}`;
  const ends = [waypoints[0], waypoints.at(-1)!].map((end) => formatPoint(pointOf((axis) => rounded(end[axis], 3))));
  const stretched = stretch > 1 ? `, with heights stretched ${stretch} times` : "";
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}"` +
    ` font-family="sans-serif" font-size="12" fill="${COLOURS.ink}">`,
    `<title>${title}</title>`,
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    text(LEFT, 34, title, 'font-size="18" font-weight="bold"'),
    text(LEFT, 56, `From ${ends[0]} to ${ends[1]}, in ${waypoints.length} waypoints`),
    ...drawLegend(graph, [...sections.values()], obstacles.length > 0),
    ...draw(top, "top", "Top view, cut at the height of the nearest point of the path", topAt),
    ...draw(
      profile,
      "side",
      `Side view towards ${side === ALONG_Y ? "+y" : "−x"}, cut along the path${stretched}`,
      sideAt,
    ),
    "</svg>\n",
  ].join("\n");
}

/** The path's surroundings in whole voxels, so that a short path on a large map is more than a dot. */
function windowAround(path: Box, size: Point): Box {
  const margin = Math.max(LEAST_MARGIN, longestSide(path) / 4);
  const min = pointOf((axis) => clamp(Math.floor(path.min[axis] - margin), 0, size[axis] - 1));
  const max = pointOf((axis) => clamp(Math.ceil(path.max[axis] + margin), 1, size[axis]));
  // More than half the height is widened to all of it, with its floor and its ceiling.
  return max[2] - min[2] > size[2] / 2 ? { min: [min[0], min[1], 0], max: [max[0], max[1], size[2]] } : { min, max };
}

function plotOf(axes: ViewAxes, shown: Box, width: number, height: number): Plot {
  const share = (axis: number, metres: number): number => (metres - shown.min[axis]) / sidesOf(shown)[axis];
  return {
    axes,
    shown,
    width: rounded(width),
    height: rounded(height),
    x: (metres) => rounded(width * share(axes.right, metres)),
    y: (metres) => rounded(height * (1 - share(axes.up, metres))),
  };
}

/** Each run of like pixels is one stroke, a pixel high. */
function drawSection(plot: Plot, { columns, rows, pixel, shades }: Section, resolution: number): string[] {
  const strokes = SHADES.map(() => "");
  for (let row = 0; row < rows; row++) {
    const pens = SHADES.map(() => -1);
    for (let from = 0, to = 0; from < columns; from = to) {
      const shade = shades[row * columns + from];
      while (to < columns && shades[row * columns + to] === shade) to++;
      strokes[shade] += `${pens[shade] < 0 ? `M${from} ${row}.5` : `m${from - pens[shade]} 0`}h${to - from}`;
      pens[shade] = to;
    }
  }
  const sides = sidesOf(plot.shown), { right, up } = plot.axes;
  const wide = plot.width * pixel[0] * resolution / sides[right],
    high = plot.height * pixel[1] * resolution / sides[up];
  return [
    `<rect width="${plot.width}" height="${plot.height}" fill="${SHADE_COLOURS.free}"/>`,
    `<g transform="matrix(${wide} 0 0 ${-high} 0 ${plot.height})" fill="none" shape-rendering="crispEdges">`,
    ...SHADES.flatMap((shade, i) =>
      shade !== "free" && strokes[i]
        ? `<path class="${shade}" stroke="${SHADE_COLOURS[shade]}" d="${strokes[i]}"/>`
        : []
    ),
    "</g>",
  ];
}

function drawKeepOut({ axes, shown, x, y }: Plot, obstacle: Obstacle): string {
  const { outline, minZ, maxZ } = columnOf(obstacle), extent = extentOf(outline);
  const element = (name: string, shape: string, paint = KEEP_OUT): string =>
    `<${name} class="keep-out" ${shape} ${paint}><title>${escapeMarkup(obstacle.id)}</title></${name}>`;
  if (axes !== FROM_ABOVE) {
    if (minZ > shown.max[2] || maxZ < shown.min[2]) return "";
    const [low, high] = [minZ, maxZ].map((z) => y(clamp(z, shown.min[2], shown.max[2])));
    const left = x(extent[axes.right]), right = x(extent[axes.right + 2]);
    return element("path", `d="M${left} ${low}H${right}V${high}H${left}z"`, PASSED_KEEP_OUT);
  }
  if (!isCircle(outline)) return element("polygon", `points="${outline.map(([u, v]) => `${x(u)},${y(v)}`).join(" ")}"`);
  const [u, v] = outline.centre;
  return element("circle", `cx="${x(u)}" cy="${y(v)}" r="${rounded(x(extent[2]) - x(u))}"`);
}

function drawAxes({ axes: { right, up }, shown, width, height, x, y }: Plot): string[] {
  const ticks = (axis: number, pixels: number, spacing: number): number[] =>
    ticksBetween(shown.min[axis], shown.max[axis], sidesOf(shown)[axis] * spacing / pixels);
  const digits = Math.max(...[shown.min[right], shown.max[right]].map((end) => end.toFixed(1).length));
  const across = ticks(right, width, 20 + 8 * digits), upwards = ticks(up, height, 28), middle = 'text-anchor="middle"';
  const lines = [...across.map((at) => `M${x(at)} 0V${height + 4}`), ...upwards.map((at) => `M-4 ${y(at)}H${width}`)];
  return [
    `<path d="${lines.join("")}" stroke="${COLOURS.ink}" stroke-opacity="0.12"/>`,
    `<rect width="${width}" height="${height}" fill="none" stroke="${COLOURS.faintInk}"/>`,
    ...across.map((at) => text(x(at), height + 18, String(at), middle)),
    ...upwards.map((at) => text(-8, y(at) + 4, String(at), 'text-anchor="end"')),
    text(width / 2, height + 38, `${"xyz"[right]} (m)`, middle),
    text(
      -height / 2,
      -Math.max(44, 22 + 7.5 * Math.max(...upwards.map((at) => String(at).length))),
      `${"xyz"[up]} (m)`,
      `${middle} transform="rotate(-90)"`,
    ),
  ];
}

function drawPath({ axes, x, y }: Plot, waypoints: readonly Point[]): string[] {
  const places = waypoints.map((point) => [x(point[axes.right]), y(point[axes.up])]);
  const line = `points="${places.join(" ")}" fill="none" stroke-linejoin="round"`;
  return [
    `<polyline ${line} stroke="#fff" stroke-width="4.5"/>`,
    `<polyline class="path" ${line} stroke="${COLOURS.path}" stroke-width="2.5"/>`,
    ...places.slice(1, -1).map(([u, v]) =>
      `<circle cx="${u}" cy="${v}" r="2.5" fill="#fff" stroke="${COLOURS.path}"/>`
    ),
    drawEnd(places[0], "S", COLOURS.start),
    drawEnd(places.at(-1)!, "G", COLOURS.goal),
  ];
}

function drawEnd([x, y]: readonly number[], letter: string, colour: string): string {
  return `<circle cx="${x}" cy="${y}" r="8" fill="${colour}" stroke="#fff" stroke-width="1.5"/>` +
    text(x, y + 3.5, letter, 'text-anchor="middle" font-size="10" font-weight="bold" fill="#fff"');
}

/** Each name stands in the middle of the part of its zone that is in view, at whatever height. */
function nameZones({ x, y }: Plot, graph: CellGraph, window: Box): string[] {
  return namedZones(graph, window).map(({ name, top }) => {
    const [u, v] = toMetres(graph.frame, top), words = escapeMarkup(name);
    return text(
      x(u),
      y(v),
      words,
      `class="zone-name" text-anchor="middle" font-weight="bold" fill="${COLOURS.keepOut}"`,
    );
  });
}

/** Of the shades, only those that are in the picture. */
function drawLegend(graph: CellGraph, sections: readonly Section[], hasKeepOuts: boolean): string[] {
  const labels: Partial<Record<Shade, string>> = {
    free: "Flyable",
    farObstacle: "Flyable, obstacle beyond",
    unknownFree: "Unknown, taken as free",
    obstacle: "Obstacle",
    clearance: "Clearance",
    unknown: "Unknown, blocked",
    zone: "No-fly zone",
    aboveLimit: `Above the ${graph.maxHeight} m limit`,
  };
  const entries = Object.entries(labels)
    .filter(([shade]) => sections.some(({ shades }) => shades.includes(SHADES.indexOf(shade as Shade))))
    .map(([shade, label]) => [label, `fill="${SHADE_COLOURS[shade as Shade]}"`]);
  if (hasKeepOuts) entries.push(["Keep-out", KEEP_OUT], ["Keep-out, at any depth", PASSED_KEEP_OUT]);
  let x = LEFT, y = 73;
  return entries.map(([label, paint]) => {
    const width = 36 + 6.5 * label.length;
    if (x + width > WIDTH) x = LEFT, y += 20;
    const entry = `<rect x="${x}" y="${y}" width="14" height="14" ${paint}/>${text(x + 20, y + 11, label)}`;
    x += width;
    return entry;
  });
}

function text(x: number, y: number, words: string, attributes = ""): string {
  return `<text x="${rounded(x)}" y="${rounded(y)}" ${attributes}>${words}</text>`;
}

function rounded(value: number, decimals = 2): number {
  return Number(value.toFixed(decimals));
}
