import { type GridFrame, toMetres } from "../../geometry/grid-frame.ts";
import type { Box } from "../../geometry/point.ts";
import type { Sliced } from "../../support/sliced.ts";
import type { SensedSpace } from "./sensed-space.ts";

/** The voxels that hold returns, before they are grown by the clearance. */
export interface SensedList {
  readonly revision: number;
  /** In the map's frame, in metres. Those near the latest scan's sensor come first. */
  readonly boxes: Box[];
  /** False if there were more than the most that were asked for. */
  readonly isComplete: boolean;
}

export function* listSensed(
  { sensed, revision, graph: { frame } }: { sensed: SensedSpace; revision: number; graph: { frame: GridFrame } },
  most: number,
): Sliced<SensedList> {
  const { boxes, isComplete } = yield* sensed.boxes(most);
  const cornerAt = (at: number): Box["min"] => toMetres(frame, [boxes[at], boxes[at + 1], boxes[at + 2]]);
  const list = Array.from({ length: boxes.length / 6 }, (_, i) => ({ min: cornerAt(6 * i), max: cornerAt(6 * i + 3) }));
  return { revision, boxes: list, isComplete };
}
