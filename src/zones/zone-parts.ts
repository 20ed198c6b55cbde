import { type Boxes, BoxList } from "../geometry/boxes.ts";
import { sortSpatially } from "../graph/box-index.ts";
import type { CellGraph } from "../graph/cell-graph.ts";
import { refuseTooMany } from "../graph/cover.ts";
import { encodeZoneList, zoneListOf } from "../graph/zone-list.ts";
import type { PlacedZone, Placement } from "./place-zones.ts";
import { stripsOf } from "./placing/runs.ts";

export type ZoneParts = Pick<CellGraph, "zoneList" | "zoneBoxes">;

/** What a graph keeps of its zones, after those that it has already. */
export function zonePartsOf({ used, ...counts }: Placement, earlier: ZoneParts = {}): ZoneParts {
  const all = new BoxList();
  const add = (boxes: Boxes): void => {
    for (let at = 0; at < boxes.length; at += 6) all.push(boxes.subarray(at, at + 6));
    refuseTooMany(all);
  };
  if (earlier.zoneBoxes) add(earlier.zoneBoxes);
  const listed = used.map((zone) => {
    const boxes = boxesOf(zone);
    add(boxes);
    return { id: zone.id, name: zone.name, boxes: boxes.length / 6 };
  });
  const zoneList = encodeZoneList({ ...counts, used: [...zoneListOf(earlier)?.used ?? [], ...listed] });
  return { zoneList, ...all.count > 0 && { zoneBoxes: all.toBoxes() } };
}

function boxesOf({ volumes }: PlacedZone): Boxes {
  const boxes = new BoxList();
  for (const { runs } of volumes) for (const box of stripsOf(runs).flat()) boxes.push(box);
  return sortSpatially(boxes.toBoxes());
}
