import { boxCount, totalVolume } from "../../../geometry/boxes.ts";
import { hasClearance } from "../../../grid/clearance.ts";
import { tidy } from "../../ticks.ts";
import type { CellMap } from "../map/cell-map.ts";
import { byId, field, showText } from "../dom.ts";
import type { LayerName, MapView } from "../scene/map-view.ts";
import { fixed } from "./numbers.ts";

/** The layers' switches, and the height slice, whose top starts at `top` voxels. */
export function setUpLayersPanel(map: CellMap, view: MapView | null, top: number): void {
  const { occupiedBoxes, unknownBoxes, freeCells } = map.boxes, [x, y, z] = map.frame.size;
  const share = (volume: number): string => volume ? `${Number((100 * volume / (x * y * z)).toPrecision(2))}%` : "none";
  const hasUnknown = unknownBoxes.length > 0;
  const aboutUnknown = share(totalVolume(unknownBoxes)) + (hasUnknown ? `, ${map.unknown}` : "");
  const sizes = [map.clearance, map.verticalClearance].filter((metres) => metres !== undefined);
  const layers: [LayerName, about: string, exists: boolean, isShown: boolean][] = [
    ["obstacles", share(totalVolume(occupiedBoxes)), occupiedBoxes.length > 0, true],
    // Where nothing else bounds the free space, the unknown is all there is to see.
    ["unknown", aboutUnknown, hasUnknown, occupiedBoxes.length === 0],
    ["clearance", hasClearance(map) ? `${sizes.join(" / ")} m` : "none", hasClearance(map), false],
    ["free", fixed(boxCount(freeCells), 0), freeCells.length > 0, false],
    ["crossed", "", true, true],
  ];
  for (const [name, about, exists, isShown] of layers) {
    const box = field(`layer-${name}`), apply = (): void => view?.showLayer(name, box.checked);
    Object.assign(box, { checked: exists && isShown, disabled: !exists || !view, onchange: apply });
    byId(`about-${name}`).textContent = about;
    apply();
  }
  setUpSlice(map, view, top);
}

function setUpSlice(map: CellMap, view: MapView | null, startingTop: number): void {
  const lower = field("slice-bottom"), upper = field("slice-top");
  const layers = map.frame.size[2];
  const height = (voxels: number): string =>
    `${tidy(Number(map.inMetres([0, 0, Math.min(voxels, map.extent[2])])[2].toFixed(3)))} m`;
  const apply = (): void => {
    const bottom = lower.valueAsNumber, top = upper.valueAsNumber;
    for (const slider of [lower, upper]) {
      byId(`${slider.id}-value`).textContent = slider.ariaValueText = height(slider.valueAsNumber);
    }
    const hidden = [...top < layers ? [`above ${height(top)}`] : [], ...bottom > 0 ? [`below ${height(bottom)}`] : []];
    showText("slice-note", hidden.length > 0 ? `The map is hidden ${hidden.join(" and ")}.` : "");
    view?.setSlice([bottom, top]);
  };
  // Each slider pushes the other, so that one layer of voxels always shows.
  const set = (bottom: number, top: number): void => {
    lower.valueAsNumber = bottom;
    upper.valueAsNumber = top;
    apply();
  };
  for (const slider of [lower, upper]) Object.assign(slider, { min: "0", max: String(layers), disabled: !view });
  lower.oninput = () =>
    set(Math.min(lower.valueAsNumber, layers - 1), Math.max(upper.valueAsNumber, lower.valueAsNumber + 1));
  upper.oninput = () => set(Math.min(lower.valueAsNumber, upper.valueAsNumber - 1), Math.max(upper.valueAsNumber, 1));
  set(0, view ? startingTop : layers);
}
