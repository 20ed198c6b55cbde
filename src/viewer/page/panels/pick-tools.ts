import type { Point2 } from "../../../geometry/outline.ts";
import type { Point } from "../../../geometry/point.ts";
import { CellpathError } from "../../../support/errors.ts";
import { byId, field, showText } from "../dom.ts";
import type { MapView } from "../scene/map-view.ts";
import { readNumbers, writeNumbers } from "./numbers.ts";
import { runAction } from "./problem.ts";
import { readHeightLimits } from "./route-panel.ts";

export const TOOLS = ["start", "goal", "keep-out"] as const;
export type Tool = typeof TOOLS[number];

/** A press that moves further, in pixels, is a drag of the view. */
const MAX_CLICK_PIXELS = 5;

/**
 * A click on the map places the start, and every later one the goal, unless a button has chosen another tool. The point
 * under the pointer is always shown.
 */
export function setUpPickTools(view: MapView, onPick: (tool: Tool, point: Point) => Promise<void>): void {
  const canvas = byId("scene"), advice = byId("pointer").textContent;
  let armed: Tool, pressedAt: Point2 = [0, 0];
  const arm = (tool: Tool): void => {
    armed = tool;
    for (const each of TOOLS) byId(`pick-${each}`).ariaPressed = String(each === tool);
    showText("pick-note", `Click to place the ${tool}`);
  };
  const pointFor = (pixel: Point2): Point | null => {
    if (armed === "keep-out") return view.pathPointAt(pixel) ?? view.pointAt(pixel);
    const [height] = readNumbers(field("pick-height").value, 1, "height of a click"),
      { minZ, maxZ } = readHeightLimits();
    return view.endAt(pixel, height, [minZ ?? -Infinity, maxZ ?? Infinity]);
  };
  const pick = (pixel: Point2): void =>
    void runAction(() => {
      const tool = armed, point = pointFor(pixel);
      if (!point) throw new CellpathError("invalid_request", "That is outside the map. Click within its bounds.");
      arm("goal");
      return onPick(tool, point);
    });

  arm("start");
  for (const tool of TOOLS) byId(`pick-${tool}`).onclick = () => (arm(tool), canvas.focus());
  canvas.onpointerdown = ({ offsetX, offsetY }) => pressedAt = [offsetX, offsetY];
  canvas.onclick = ({ offsetX, offsetY }) => {
    const isClick = Math.hypot(offsetX - pressedAt[0], offsetY - pressedAt[1]) <= MAX_CLICK_PIXELS;
    // A click beside the map only gives it the focus.
    if (isClick && view.pointAt([offsetX, offsetY])) pick([offsetX, offsetY]);
  };
  canvas.onpointermove = ({ offsetX, offsetY, buttons }) => {
    const point = buttons ? null : view.pointAt([offsetX, offsetY]);
    byId("pointer").textContent = point
      ? `${writeNumbers(point.map((metres) => Number(metres.toFixed(2))))} m`
      : advice;
  };
  canvas.onpointerleave = () => byId("pointer").textContent = advice;
  document.onkeydown = ({ key, target }) => {
    if (key === "Escape") arm("goal");
    if (key === "Enter" && target === canvas) pick([canvas.clientWidth / 2, canvas.clientHeight / 2]);
  };
}
