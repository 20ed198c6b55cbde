import type { Point } from "../geometry/point.ts";
import { NearBoxRegion, type Region, SegmentRegion } from "../geometry/regions.ts";
import { BoxIndex } from "../graph/box-index.ts";
import { type ZoneList, zoneListOf } from "../graph/zone-list.ts";
import { Clearance } from "../grid/clearance.ts";
import { quote } from "../support/errors.ts";
import type { OnboardGraph } from "./free-space.ts";

/** The zones that a graph was built with. Its cells keep clear of them already; this is for legs outside the cells. */
export class BuiltZones {
  readonly index: BoxIndex;
  readonly #zones: ZoneList["used"];
  readonly #clearance: Clearance;

  constructor(graph: OnboardGraph) {
    this.index = new BoxIndex(graph.zoneBoxes ?? new Uint16Array());
    this.#zones = zoneListOf(graph)?.used ?? [];
    this.#clearance = new Clearance(graph);
  }

  /** The id of a zone that a segment in voxels, which may be a single point, enters or touches. */
  touchedBy(a: Point, b: Point): string | undefined {
    return this.#idIn(new SegmentRegion(0).between(a, b));
  }

  /** The id of a zone that blocks a voxel, itself or by its clearance. */
  blocking(voxel: readonly number[]): string | undefined {
    const clearance = this.#clearance, box = Uint16Array.from(voxel);
    if (!clearance.isBall) {
      return this.#idIn(new NearBoxRegion(clearance.squaredSideGap(0), clearance.verticalReach).around(box, 0));
    }
    let id: string | undefined;
    this.index.someNear(box, 0, clearance.squaredSideGap(0), 0, (found) => (id = this.#idOf(found), true));
    return id;
  }

  /** As a sentence names one. */
  describe(id: string): string {
    const name = this.#zones.find((zone) => zone.id === id)?.name;
    return `the zone ${quote(id, Infinity)}${name && name !== id ? ` (${quote(name)})` : ""}`;
  }

  dispose(): void {
    this.index.dispose();
  }

  #idIn(region: Region): string | undefined {
    let id: string | undefined;
    this.index.some(region, (found) => (id = this.#idOf(found), true));
    return id;
  }

  #idOf(box: number): string {
    return this.#zones.find(({ boxes }) => (box -= boxes) < 0)!.id;
  }
}
