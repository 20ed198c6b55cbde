import type { Boxes } from "../geometry/boxes.ts";
import type { CellGraph } from "../graph/cell-graph.ts";
import { BitGrid } from "../grid/bit-grid.ts";
import type { Placement } from "../zones/place-zones.ts";
import { zonePartsOf } from "../zones/zone-parts.ts";
import { decompose } from "./decompose.ts";

/** Builds a graph again from its own boxes, with more zones. It takes as long as the first build did, less the reading. */
export function withZones(graph: CellGraph, placement: Placement, lean: boolean): CellGraph {
  const { clearance, verticalClearance, unknown } = graph;
  const gridOf = (boxes: Boxes): BitGrid => {
    const grid = new BitGrid(graph.frame.size);
    for (let at = 0; at < boxes.length; at += 6) {
      grid.fill(boxes[at], boxes[at + 1], boxes[at + 2], boxes[at + 3], boxes[at + 4], boxes[at + 5]);
    }
    return grid;
  };
  const map = {
    ...graph,
    georeference: graph.georeference ?? undefined,
    occupied: gridOf(graph.occupiedBoxes),
    unknown: graph.unknownBoxes.length > 0 ? gridOf(graph.unknownBoxes) : null,
  };
  return decompose(map, { clearance, verticalClearance, unknown, lean }, () => zonePartsOf(placement, graph));
}
