import { type Boxes, BoxList } from "../geometry/boxes.ts";
import { sortSpatially } from "../graph/box-index.ts";
import type { CellGraph } from "../graph/cell-graph.ts";
import { refuseTooMany } from "../graph/cover.ts";
import { encodeZoneList } from "../graph/zone-list.ts";
import type { PlacedZone, Placement } from "./place-zones.ts";
import { stripsOf } from "./placing/runs.ts";

export type ZoneParts = Pick<CellGraph, "zoneList" | "zoneBoxes">;

/** What a graph keeps of its zones. */
export function zonePartsOf({ used, ...counts }: Placement): ZoneParts {
  const all = new BoxList();
  const listed = used.map((zone) => {
    const boxes = boxesOf(zone);
    for (let at = 0; at < boxes.length; at += 6) all.push(boxes.subarray(at, at + 6));
    refuseTooMany(all);
    return { id: zone.id, name: zone.name, boxes: boxes.length / 6 };
  });
  return { zoneList: encodeZoneList({ ...counts, used: listed }), ...all.count > 0 && { zoneBoxes: all.toBoxes() } };
}

function boxesOf({ volumes }: PlacedZone): Boxes {
  const boxes = new BoxList();
  for (const { runs } of volumes) for (const box of stripsOf(runs).flat()) boxes.push(box);
  return sortSpatially(boxes.toBoxes());
}
