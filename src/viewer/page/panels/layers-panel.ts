import { boxCount, type Boxes, totalVolume } from "../../../geometry/boxes.ts";
import { zoneListOf } from "../../../graph/zone-list.ts";
import { hasClearance } from "../../../grid/clearance.ts";
import { tidy } from "../../ticks.ts";
import type { CellMap } from "../map/cell-map.ts";
import type { Slice } from "../map/picking.ts";
import { byId, field, showText } from "../dom.ts";
import type { LayerName } from "../scene/map-layers.ts";
import type { MapView } from "../scene/map-view.ts";
import { fixed } from "./numbers.ts";

/** The layers' switches, the legend, and the height slice. */
export function setUpLayersPanel(map: CellMap, view: MapView | null): void {
  const { occupiedBoxes, unknownBoxes, freeCells, zoneBoxes, maxHeight } = map, [x, y, z] = map.frame.size;
  const share = (boxes: Boxes): string => `${Number((100 * totalVolume(boxes) / (x * y * z)).toPrecision(2))}%`;
  const sizes = [map.clearance, map.verticalClearance].filter((metres) => metres !== undefined);
  const layers: [LayerName, about: string, exists: boolean, isShown: boolean][] = [
    ["obstacles", share(occupiedBoxes), occupiedBoxes.length > 0, true],
    ["zones", String(zoneListOf(map)?.used.length), zoneBoxes.length > 0, true],
    ["limit", `${maxHeight} m`, maxHeight !== undefined, true],
    // Where nothing else bounds the free space, the unknown is all there is to see.
    ["unknown", `${share(unknownBoxes)}, ${map.unknown}`, unknownBoxes.length > 0, occupiedBoxes.length === 0],
    ["clearance", `${sizes.join(" / ")} m`, hasClearance(map) && occupiedBoxes.length + unknownBoxes.length > 0, false],
    ["cells", fixed(boxCount(freeCells), 0), freeCells.length > 0, false],
    ["crossed", "", true, false],
  ];
  for (const [name, about, exists, isShown] of layers) {
    const box = field(`layer-${name}`), apply = (): void => view?.showLayer(name, box.checked);
    Object.assign(box, { checked: exists && isShown, disabled: !view, onchange: apply });
    box.parentElement!.hidden = !exists;
    byId(`about-${name}`).textContent = about;
    apply();
  }
  byId("key-cutOff").hidden = map.parts.every((part) => part === map.largestPart);
  byId("key-unknown").hidden = unknownBoxes.length === 0 || map.unknown === "free";
  byId("key-keepOut").hidden = zoneBoxes.length === 0;
  byId("key-limit").hidden = maxHeight === undefined;
  setUpSlice(map, view);
}

function setUpSlice(map: CellMap, view: MapView | null): void {
  const lower = field("slice-bottom"), upper = field("slice-top"), follows = field("slice-follows");
  const layers = map.frame.size[2];
  const height = (voxels: number): string =>
    `${tidy(Number(map.inMetres([0, 0, Math.min(voxels, map.extent[2])])[2].toFixed(3)))} m`;
  const show = ([bottom, top]: Slice): void => {
    for (const [slider, value] of [[lower, bottom], [upper, top]] as const) {
      slider.valueAsNumber = value;
      byId(`${slider.id}-value`).textContent = slider.ariaValueText = height(value);
    }
    const cuts = [
      ...top < layers ? [`above z = ${height(top)}`] : [],
      ...bottom > 0 ? [`below z = ${height(bottom)}`] : [],
    ];
    showText("slice-note", cuts.length > 0 ? `The map is cut away ${cuts.join(" and ")}.` : "");
  };
  for (const slider of [lower, upper]) Object.assign(slider, { min: "0", max: String(layers) });
  for (const control of [lower, upper, follows]) control.disabled = !view;
  show(view?.slice ?? [0, layers]);
  if (!view) return;
  view.onSlice = show;
  // Each slider pushes the other, so that one layer of voxels always shows.
  const set = (bottom: number, top: number): void => {
    follows.checked = false;
    view.chooseSlice([bottom, top]);
  };
  lower.oninput = () =>
    set(Math.min(lower.valueAsNumber, layers - 1), Math.max(upper.valueAsNumber, lower.valueAsNumber + 1));
  upper.oninput = () => set(Math.min(lower.valueAsNumber, upper.valueAsNumber - 1), Math.max(upper.valueAsNumber, 1));
  follows.onchange = () => view.chooseSlice(follows.checked ? null : view.openingSlice);
}
