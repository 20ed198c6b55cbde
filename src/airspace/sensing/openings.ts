import type { Boxes } from "../../geometry/boxes.ts";
import type { Point } from "../../geometry/point.ts";
import { BoxRegion } from "../../geometry/regions.ts";
import type { BoxIndex } from "../../graph/box-index.ts";
import { layersUnderLimit } from "../../grid/height-limit.ts";
import {
  ALL_BITS,
  type Bits,
  BLOCK_ROWS,
  BLOCK_SIDE,
  boundsOf,
  fillBox,
  isSame,
  NO_BITS,
  subtract,
  unite,
  WHOLE_BLOCK,
} from "../cutting/block-bits.ts";
import { Opening } from "../cutting/block-cutter.ts";
import type { OnboardGraph } from "../free-space.ts";
import type { LiveSpace } from "../live-space.ts";
import type { Block, Blocks } from "./blocks.ts";
import { coarsen, type Growth } from "./growth.ts";

/** What the build blocked, and the cells that it left. */
export interface BuiltSpace {
  readonly graph: OnboardGraph;
  readonly live: LiveSpace;
  readonly occupied: BoxIndex;
  readonly unknown: BoxIndex | null;
  readonly zones: { readonly index: BoxIndex };
}

/** Turns unknown voxels that were seen empty into free space: that which a build would leave if it had known them. */
export class Openings {
  /** Blocks whose opening is out of date. */
  readonly stale = new Set<Block>();
  readonly #built: BuiltSpace;
  readonly #blocks: Blocks;
  readonly #growth: Growth;
  readonly #solid: Bits = new Int32Array(BLOCK_ROWS);
  readonly #closed: Bits = new Int32Array(BLOCK_ROWS);
  readonly #region = new BoxRegion();

  constructor(built: BuiltSpace, blocks: Blocks, growth: Growth) {
    this.#built = built;
    this.#blocks = blocks;
    this.#growth = growth;
  }

  /** The unknown voxels of a block that are not opened yet. The bits are good until the next call. */
  unknownIn(block: Block): Bits {
    this.#region.around(boxAt(block.corner), 0, -0.5);
    return this.#drawUnknown(block.corner);
  }

  /** Opens those of some unknown voxels that the scan passed. */
  open(block: Block, unknown: Bits): void {
    const passed = block.passed!, hit = block.hit ?? NO_BITS, occupied = block.occupied ?? NO_BITS;
    for (let row = 0; row < BLOCK_ROWS; row++) unknown[row] &= passed[row] & ~hit[row] & ~occupied[row];
    const bounds = boundsOf(unknown);
    if (!bounds || !(block.opened ??= this.#blocks.takeIfRoom())) return;
    unite(block.opened, unknown);
    this.markAround(block, bounds);
  }

  markAround({ corner }: Block, bounds = WHOLE_BLOCK): void {
    const blocks = this.#blocks;
    this.#growth.forEachNear(corner, bounds, (x, y, z) => {
      if (blocks.isInMap(x, y, z)) this.stale.add(blocks.findOrAdd(x, y, z));
    });
  }

  redraw(block: Block): void {
    const blocks = this.#blocks, closed = this.#drawClosed(block);
    this.stale.delete(block);
    if (isSame(closed, block.closed ?? ALL_BITS)) return;
    block.opening = null;
    if (isSame(closed, ALL_BITS)) return blocks.drop(block, "closed");
    if (!(block.closed ??= blocks.takeIfRoom())) return;
    block.closed.set(closed);
    const hull = boxAt(block.corner).map((at, i) => Math.min(at, blocks.size[i % 3]));
    block.opening = new Opening(hull, block.corner, () => block.closed);
  }

  #drawClosed({ corner, grain }: Block): Bits {
    const { graph, live, occupied, zones } = this.#built, growth = this.#growth, box = boxAt(corner);
    const closed = this.#closed.fill(0), region = this.#region;
    const within = box.map((at, i) => i < 3 ? at - growth.reach[i] : at + growth.reach[i - 3]);
    growth.forEachNear(corner, WHOLE_BLOCK, (x, y, z) => {
      if (!this.#blocks.isInMap(x, y, z)) return;
      const near: Point = [x, y, z];
      region.around(boxAt(near).map((at, i) => (i < 3 ? Math.max : Math.min)(at, within[i])), 0, -0.5);
      const solid = this.#drawUnknown(near);
      this.#draw(solid, near, occupied, graph.occupiedBoxes);
      if (graph.zoneBoxes) this.#draw(solid, near, zones.index, graph.zoneBoxes);
      growth.add(closed, solid, x - corner[0], y - corner[1], z - corner[2]);
    });
    coarsen(closed, grain);
    live.forEachBuiltCell(region.around(box, 0, -0.5), (cell) => fillBox(closed, corner, live.cells, 6 * cell));
    for (let axis = 0; axis < 3; axis++) fillBox(closed, corner, box.with(axis, graph.frame.size[axis]));
    if (graph.maxHeight === undefined) return closed;
    for (let y = box[1]; y < box[4]; y++) {
      for (let x = box[0]; x < box[3]; x++) {
        fillBox(closed, corner, [x, y, layersUnderLimit(graph, x, y, x + 1, y + 1), x + 1, y + 1, box[5]]);
      }
    }
    return closed;
  }

  #drawUnknown(corner: Point): Bits {
    const { graph, unknown } = this.#built, solid = this.#solid.fill(0), opened = this.#blocks.find(...corner)?.opened;
    this.#draw(solid, corner, unknown!, graph.unknownBoxes);
    if (opened) subtract(solid, opened);
    return solid;
  }

  /** Draws the boxes that the region meets. */
  #draw(bits: Bits, corner: Point, index: BoxIndex, boxes: Boxes): void {
    index.some(this.#region, (box) => fillBox(bits, corner, boxes, 6 * box));
  }
}

function boxAt([x, y, z]: Point): number[] {
  return [x, y, z, x + BLOCK_SIDE, y + BLOCK_SIDE, z + BLOCK_SIDE];
}
