import { DataTexture, Mesh, MeshBasicMaterial, PlaneGeometry } from "../../../deps/three.ts";
import type { Point } from "../../../geometry/point.ts";
import { channelsOf, COLOURS } from "../../colours.ts";
import { ALONG_Y, cutAlong, type SectionedMap, SHADE_COLOURS, SHADES, type ViewAxes } from "../../section.ts";

/** From the side, free space has one colour, whatever is behind it. */
const PIXELS = SHADES.map((shade) => [...channelsOf(shade === "free" ? COLOURS.flyable : SHADE_COLOURS[shade]), 255]);

/** The map cut along a path, as a picture behind it. Seen from the side, the map itself would be one wall. */
export class SectionSheet extends Mesh<PlaneGeometry, MeshBasicMaterial> {
  constructor() {
    super(new PlaneGeometry(), new MeshBasicMaterial({ map: new DataTexture(), depthWrite: false }));
  }

  /** `path`, and the `top` of the picture, are in voxels. */
  cut(map: SectionedMap, path: readonly Point[], top: number, axes: ViewAxes): void {
    const { columns, rows, pixel, shades } = cutAlong(map, path, {
      min: [0, 0, 0],
      max: [map.frame.size[0], map.frame.size[1], Math.ceil(top)],
    }, axes);
    const pixels = new Uint8Array(4 * shades.length), width = columns * pixel[0], height = rows * pixel[1];
    shades.forEach((shade, i) => pixels.set(PIXELS[shade], 4 * i));
    this.material.map!.dispose();
    this.material.map = Object.assign(new DataTexture(pixels, columns, rows), { needsUpdate: true });
    this.geometry.dispose();
    this.geometry = new PlaneGeometry(width, height).translate(width / 2, height / 2, 0).rotateX(Math.PI / 2);
    if (axes !== ALONG_Y) this.geometry.rotateZ(Math.PI / 2);
  }
}
