import { Group, Vector2 } from "../../../deps/three.ts";
import type { Boxes } from "../../../geometry/boxes.ts";
import { type Box, clamp } from "../../../geometry/point.ts";
import { COLOURS } from "../../colours.ts";
import type { CellMap } from "../map/cell-map.ts";
import { findFlyableGround } from "../map/flyable-ground.ts";
import type { Slice } from "../map/picking.ts";
import { BoxLayer, type HeightUniforms, type LayerStyle } from "./box-layer.ts";
import { setGround } from "./ground-tint.ts";
import { floorSheet, limitNet, replaceShapes } from "./shapes.ts";

const STYLES = {
  obstacles: { kind: "terrain", colour: COLOURS.obstacle, opacity: 1, outlined: false, rank: 0 },
  sensed: { kind: "solid", colour: COLOURS.sensed, opacity: 1, outlined: false, rank: -1 },
  crossed: { kind: "glass", colour: COLOURS.path, opacity: 0.09, outlined: true, rank: 1 },
  zones: { kind: "shell", colour: COLOURS.keepOut, opacity: 0.35, outlined: false, rank: 2 },
  unknown: { kind: "shell", colour: COLOURS.unknown, opacity: 0.45, outlined: false, rank: 3 },
  clearance: { kind: "shell", colour: COLOURS.clearance, opacity: 0.45, outlined: false, rank: 4 },
  cells: { kind: "shell", colour: COLOURS.cells, opacity: 0.4, outlined: true, rank: 5 },
} as const satisfies Record<string, LayerStyle>;

type BoxLayerName = keyof typeof STYLES;
export type LayerName = BoxLayerName | "limit";

/** In voxels. Cuts lie just inside a layer of voxels, so that every box in that layer is seen to be cut. */
const CUT_INSET = 0.02;

/** The map in 3D, between two heights. */
export class MapLayers extends Group {
  readonly #map: CellMap;
  readonly #occupied: Box;
  readonly #uniforms: HeightUniforms = {
    slice: { value: new Vector2() },
    ramp: { value: new Vector2() },
    ground: { value: null },
    groundStep: { value: 1 },
  };
  readonly #boxes: Readonly<Record<BoxLayerName, BoxLayer>>;
  readonly #limit = new Group();
  #hasClearanceBoxes = false;

  /** `focus` is the part of the map that the floor's sheet lies under. */
  constructor(map: CellMap, occupied: Box, focus: Box) {
    super();
    this.#map = map;
    this.#occupied = occupied;
    const layer = (name: BoxLayerName, boxes: Boxes = new Uint16Array()): BoxLayer =>
      new BoxLayer(boxes, this.#uniforms, STYLES[name]);
    this.#boxes = {
      obstacles: layer("obstacles", map.occupiedBoxes),
      sensed: layer("sensed"),
      crossed: layer("crossed"),
      zones: layer("zones", map.zoneBoxes),
      unknown: layer("unknown", map.unknownBoxes),
      clearance: layer("clearance"),
      cells: layer("cells", map.freeCells),
    };
    this.add(floorSheet(focus, this.#uniforms), this.#limit, ...Object.values(this.#boxes));
  }

  /** Whether a draft frame has left boxes out. */
  get isPartial(): boolean {
    return this.visible && Object.values(this.#boxes).some((layer) => layer.visible && layer.isPartial);
  }

  isShown(name: LayerName): boolean {
    return (name === "limit" ? this.#limit : this.#boxes[name]).visible;
  }

  show(name: LayerName, isShown: boolean): void {
    if (name === "clearance" && isShown && !this.#hasClearanceBoxes) {
      this.#boxes.clearance.setBoxes(this.#map.grownObstacles());
      this.#hasClearanceBoxes = true;
    }
    (name === "limit" ? this.#limit : this.#boxes[name]).visible = isShown;
  }

  setBoxes(name: "sensed" | "crossed", boxes: Boxes): void {
    this.#boxes[name].setBoxes(boxes);
  }

  setDetail(share: number): void {
    for (const layer of Object.values(this.#boxes)) layer.setDetail(share);
  }

  /** `part` is the part of the free space that the vehicle is in. */
  setSlice(slice: Slice, part: number): void {
    const [bottom, top] = slice, { min, max } = this.#occupied, isCut = top < this.#map.frame.size[2];
    this.#uniforms.slice.value.set(bottom > 0 ? bottom + CUT_INSET : 0, isCut ? top - CUT_INSET : top);
    this.#uniforms.ramp.value.set(min[2], clamp(top, min[2] + 1, max[2]));
    setGround(this.#uniforms, findFlyableGround(this.#map, slice, part));
    replaceShapes(this.#limit, limitNet(this.#map, top));
  }
}
