// What is drawn flat over the scene: the axes' labels, the scale, the compass and the path's points.
import type { Point2 } from "../../../geometry/outline.ts";
import { along, type Box, type Point, pointOf, shifted } from "../../../geometry/point.ts";
import { COLOURS } from "../../colours.ts";
import { roundStep, ticksBetween, tidy } from "../../ticks.ts";
import type { CellMap } from "../map/cell-map.ts";
import { svg } from "../dom.ts";
import type { Viewport } from "./viewport.ts";

const AXIS_COLOURS = ["#c2362b", "#0b8043", "#1f55c9"];

/** An axis that is shorter on the screen, in pixels, has no room for labels. */
const SHORTEST_AXIS = 14;

/** Labels along three edges of a box: those on its outline, where nothing inside hides them. */
export function drawAxes(viewport: Viewport, map: CellMap, { min, max }: Box): SVGElement[] {
  const eye = viewport.towardsEye, centre = viewport.project(along(min, max, 0.5));
  const near = pointOf((axis) => (axis < 2 && eye[axis] > 1e-3 === eye[2] > -1e-3 ? max : min)[axis]);
  const floorCorners = [0, 1, 2, 3].map((corner) => pointOf((axis) => (corner >> axis & 1 ? max : min)[axis]));
  const leftmost = floorCorners.reduce((best, lowEnd) =>
    viewport.project(lowEnd)[0] < viewport.project(best)[0] ? lowEnd : best
  );
  return [near, near, leftmost].flatMap((corner, axis) => {
    const [lowEnd, highEnd] = [min, max].map((end) => shifted(corner, axis, end[axis] - corner[axis]));
    return drawAxis(viewport, map, axis, [lowEnd, highEnd], centre);
  });
}

function drawAxis(
  viewport: Viewport,
  map: CellMap,
  axis: number,
  [lowEnd, highEnd]: Point[],
  centre: Point2,
): SVGElement[] {
  const [x0, y0] = viewport.project(lowEnd), [x1, y1] = viewport.project(highEnd);
  const pixels = Math.hypot(x1 - x0, y1 - y0), low = map.inMetres(lowEnd)[axis], high = map.inMetres(highEnd)[axis];
  if (pixels < SHORTEST_AXIS) return [];
  const side = (y1 - y0) * (x0 - centre[0]) - (x1 - x0) * (y0 - centre[1]) >= 0 ? 1 : -1;
  const outX = side * (y1 - y0) / pixels, outY = -side * (x1 - x0) / pixels;
  const width = 6.5 * Math.max(low.toFixed(1).length, high.toFixed(1).length);
  const spacing = Math.min((width + 22) / Math.abs(outY), 26 / Math.abs(outX));
  const reach = (labelWidth: number): number => Math.abs(outX) * labelWidth / 2 + Math.abs(outY) * 6;
  const at = (share: number, out: number): { x: number; y: number } => ({
    x: x0 + share * (x1 - x0) + out * outX,
    y: y0 + share * (y1 - y0) + out * outY,
  });
  const [right, bottom] = viewport.size;
  const ticks = ticksBetween(low, high, (high - low) * spacing / pixels).flatMap((value) => {
    const share = (value - low) / (high - low), from = at(share, 0), to = at(share, 5), label = String(value);
    // The first height would be written over the label of the corner that it stands on.
    if (from.x < 0 || from.y < 0 || from.x > right || from.y > bottom || (axis === 2 && share * pixels < 8)) return [];
    return [
      svg("path", { d: `M${from.x} ${from.y}L${to.x} ${to.y}`, stroke: COLOURS.faintInk }),
      svg("text", at(share, 9 + reach(6.5 * label.length)), label),
    ];
  });
  // Beside an upright axis there may be no room.
  const nameAt = Math.abs(outX) > 0.99 ? at(1 + 16 / pixels, 20) : at(0.5, 12 + 2 * reach(width - 10) + reach(34));
  return [
    svg("path", { d: `M${x0} ${y0}L${x1} ${y1}`, stroke: COLOURS.faintInk }),
    ...ticks,
    svg("text", { ...nameAt, class: "name" }, `${"xyz"[axis]} (m)`),
  ];
}

/** The axes' directions, and a bar of a round length. Both stay in the corner however far the view is zoomed in. */
export function drawScale(viewport: Viewport, map: CellMap): SVGElement[] {
  const x = 44, y = viewport.size[1] - 40, [x0, y0] = viewport.project([0, 0, 0]);
  const arrows = AXIS_COLOURS.flatMap((stroke, axis) => {
    const [x1, y1] = viewport.project(shifted([0, 0, 0], axis, 22 / viewport.pixelsPerVoxel)),
      dx = x1 - x0,
      dy = y1 - y0;
    const length = Math.hypot(dx, dy), far = 1 + 8 / length;
    return length < 4 ? [] : [
      svg("path", { d: `M${x} ${y}l${dx} ${dy}`, stroke, "stroke-width": 2, "stroke-linecap": "round" }),
      svg("text", { x: x + dx * far, y: y + dy * far, class: "name" }, "xyz"[axis]),
    ];
  });
  const pixelsPerMetre = viewport.pixelsPerVoxel / map.frame.resolution, metres = roundStep(50 / pixelsPerMetre);
  const length = metres * pixelsPerMetre, bar = { d: `M96 ${y + 16}v6h${length}v-6`, fill: "none" };
  return [
    ...arrows,
    svg("path", { ...bar, stroke: "#fff", "stroke-width": 4 }),
    svg("path", { ...bar, id: "scale-bar", stroke: COLOURS.ink, "stroke-width": 1.5 }),
    svg("text", { id: "scale", x: 96 + length / 2, y: y + 11, class: "name" }, `${tidy(metres)} m`),
  ];
}

export function drawWaypoint([cx, cy]: Point2, stroke: string): SVGElement {
  return svg("circle", { cx, cy, r: 2.5, fill: "#fff", stroke, "stroke-width": 1.5 });
}

export function drawEnd([x, y]: Point2, end: "start" | "goal" | "home"): SVGElement {
  return svg(
    "g",
    { id: `${end}-marker` },
    svg("circle", { cx: x, cy: y, r: 9, fill: COLOURS[end], stroke: "#fff", "stroke-width": 2 }),
    svg("text", { x, y, class: "letter" }, end[0].toUpperCase()),
  );
}

export function drawZoneName([x, y]: Point2, name: string): SVGElement {
  return svg("text", { x, y, class: "zone-name" }, name);
}

export function drawVehicle([cx, cy]: Point2): SVGElement {
  return svg("circle", { id: "vehicle-marker", cx, cy, r: 6, fill: COLOURS.ink, stroke: "#fff", "stroke-width": 2.5 });
}
