import { BoxIndex } from "../graph/box-index.ts";
import { Ground } from "../graph/ground.ts";
import { Clearance } from "../grid/clearance.ts";
import { CellpathError } from "../support/errors.ts";
import { release } from "../support/release.ts";
import type { Sliced } from "../support/sliced.ts";
import { BuiltZones } from "./built-zones.ts";
import type { Links, OnboardGraph } from "./free-space.ts";
import type { Cutter } from "./cutting/cutter.ts";
import type { Shape } from "./keep-out.ts";
import { LiveSpace } from "./live-space.ts";
import { cutterFor, outOfCells } from "./cutting/make-cutter.ts";
import type { ShapeChange } from "./obstacle-set.ts";
import { type Fence, fenceCutters, isSameFence } from "./fence.ts";
import type { Scan } from "./sensing/scan.ts";
import { SensedCuts } from "./sensing/sensed-cuts.ts";
import { SensedSpace } from "./sensing/sensed-space.ts";

/** Of heap, for a shape and its cutter. */
const BYTES_PER_KEEP_OUT = 1000;

export interface KeepOut {
  readonly shape: Shape;
  /** Null for a shape that blocks nothing in this map. */
  readonly cutter: Cutter | null;
}

/** A copy of the live space with a fence cut in. `cutters` are those of the live space that it has followed. */
interface Fenced {
  readonly fence: Fence;
  readonly cutters: ReadonlySet<Cutter>;
  readonly revision: number;
}

/** Everything that limits a path and is shared between requests: the graph, keep-outs, scans and the latest fence. */
export class Airspace {
  readonly graph: OnboardGraph;
  readonly live: LiveSpace;
  /** Of the obstacles and the unknown space before they were grown. The second is null if unknown space is free. */
  readonly occupied: BoxIndex;
  readonly unknown: BoxIndex | null;
  readonly ground: Ground;
  readonly zones: BuiltZones;
  readonly sensed: SensedSpace;
  revision = 0;
  /** While a reload has the memory for a fence's space, none is made. */
  isFenceMemoryLent = false;
  readonly #sensedCuts: SensedCuts;
  #keepOuts: ReadonlyMap<string, KeepOut> = new Map();
  #drawnAhead = new Map<string, KeepOut>();
  #fencedSpace: LiveSpace | null = null;
  #fenced: Fenced | null = null;
  readonly #fenceRefusal: string | undefined;

  /** Takes the links over. With a `fenceRefusal` there is no memory for a fence's space, and a fence gets that message. */
  constructor(graph: OnboardGraph, links: Links, spareCells: number, fenceRefusal?: string) {
    this.#fenceRefusal = fenceRefusal;
    this.graph = graph;
    this.live = new LiveSpace(graph, links, spareCells);
    this.occupied = new BoxIndex(graph.occupiedBoxes);
    this.unknown = graph.unknown === "blocked" ? new BoxIndex(graph.unknownBoxes) : null;
    this.ground = new Ground(graph, this.occupied);
    this.zones = new BuiltZones(graph);
    this.sensed = new SensedSpace(this);
    this.#sensedCuts = new SensedCuts(this.sensed, this.live);
    if (this.live.cells !== links.cells) release(...Object.values(links));
  }

  get keepOuts(): ReadonlyMap<string, KeepOut> {
    return this.#keepOuts;
  }

  get hasFenceSpace(): boolean {
    return this.#fencedSpace !== null;
  }

  /** About how much heap it takes. The fence's space shares the trees that it does not cut, until scans replace them. */
  get heapBytes(): number {
    const own = this.live.treeBytes, fenced = this.#fencedSpace?.treeBytes ?? 0, sensed = this.sensed.heapBytes;
    return (sensed > 0 ? own + fenced : Math.max(own, fenced)) + sensed + BYTES_PER_KEEP_OUT * this.#keepOuts.size;
  }

  /** The change that gives another airspace the same keep-outs. */
  get wholeChange(): ShapeChange {
    return { revision: this.revision, remove: [], add: [...this.#keepOuts].map(([id, { shape }]) => [id, shape]) };
  }

  /**
   * Does the part of a change that depends only on its shapes, so that other changes can be made meanwhile. `prepare`
   * takes up the result of the last call.
   *
   * @throws CellpathError `too_large`.
   */
  *drawAhead(change: ShapeChange): Sliced<void> {
    this.#drawnAhead = new Map();
    const keepOuts = yield* this.#keepOutsAfter(change);
    this.#drawnAhead = new Map(change.add.map(([id]) => [id, keepOuts.get(id)!]));
  }

  /**
   * Works out a change while the airspace stays in use. Gives the work that makes it, during which it must not be.
   *
   * @throws CellpathError `too_large`.
   */
  *prepare(change: ShapeChange): Sliced<Sliced<void>> {
    const keepOuts = yield* this.#keepOutsAfter(change);
    const removed = change.remove.flatMap((id) => this.#keepOuts.get(id)?.cutter ?? []);
    const added = change.add.flatMap(([id]) => keepOuts.get(id)!.cutter ?? []);
    return this.#commit(yield* this.#sensedCuts.prepareKeepOuts(added, removed), keepOuts, change.revision);
  }

  /** Sets what scans may take: bytes for their voxels, and spare cells. They always leave some cells for a fence. */
  limitSensing({ bytes, cells = Infinity }: { readonly bytes: number; readonly cells?: number }): void {
    this.sensed.blocks.mostBytes = bytes;
    this.#sensedCuts.limit(cells / this.#spareCells);
  }

  /**
   * Like `prepare`, for a scan. Gives null if no cell changes, and then the revision stays.
   *
   * @throws CellpathError `too_large`.
   */
  *prepareScan(scan: Scan, revision: number): Sliced<Sliced<void> | null> {
    yield* this.sensed.add(scan);
    const recutting = yield* this.#sensedCuts.prepare();
    return recutting && this.#commit(recutting, this.#keepOuts, revision);
  }

  /**
   * The same for forgetting all that was sensed.
   *
   * @throws CellpathError `too_large` if the keep-outs fit only while scans block some of them.
   */
  *prepareClearScans(revision: number): Sliced<Sliced<void> | null> {
    const recutting = yield* this.#sensedCuts.prepareClear();
    return recutting && this.#commit(recutting, this.#keepOuts, revision);
  }

  /** The work of a change that leaves every cell as it is, but voids the answers that were checked before it. */
  *raiseRevision(): Sliced<void> {
    yield void this.revision++;
  }

  /** Takes over what another airspace has sensed, before this one is in use. Says whether it could. */
  *inheritSensed(old: Airspace): Sliced<boolean> {
    try {
      if (!(yield* this.sensed.takeOver(old.sensed))) return false;
      yield* (yield* this.#sensedCuts.prepare()) ?? [];
      return true;
    } catch (error) {
      if (!(error instanceof CellpathError)) throw error;
      this.sensed.clear();
      return false;
    }
  }

  /** The space for a request with this fence or with none. Null if `fenceIn` must run first. */
  spaceWithin(fence: Fence | undefined): LiveSpace | null {
    if (!fence) return this.live;
    return this.#fenced?.revision === this.revision && isSameFence(this.#fenced.fence, fence)
      ? this.#fencedSpace
      : null;
  }

  /**
   * Makes the space for a fence, in the place of the last fence's. For the same fence it only catches up with the
   * live space, so a vehicle that sends its fence with every request pays for it once.
   *
   * @throws CellpathError `too_large` or `busy`.
   */
  *fenceIn(fence: Fence): Sliced<void> {
    if (this.#fenceRefusal) throw new CellpathError("too_large", this.#fenceRefusal);
    if (this.isFenceMemoryLent && !this.hasFenceSpace) {
      throw new CellpathError("busy", "A reload is using the memory that a fence needs. Send the request again.");
    }
    const last = this.#fenced, space = this.#fencedSpace ??= new LiveSpace(this.graph, this.live, this.#spareCells);
    const cutters = new Set(this.live.cutters);
    this.#fenced = null;
    if (last && isSameFence(last.fence, fence)) {
      const added = [...cutters.difference(last.cutters)], removed = [...last.cutters.difference(cutters)];
      yield* space.commit(yield* space.prepare(added, removed));
    } else {
      const outside = yield* fenceCutters(fence, this.graph.frame, 4 * this.#spareCells);
      space.copy(this.live);
      yield* space.commit(yield* space.prepare(outside, []));
    }
    this.#fenced = { fence, cutters, revision: this.revision };
  }

  /** Frees its arrays, and with them those of the graph that it was made from. */
  dispose(): void {
    this.live.dispose();
    for (const part of [this.#fencedSpace, this.occupied, this.unknown, this.zones]) part?.dispose();
    this.sensed.clear();
    release(...Object.values(this.graph));
  }

  get #spareCells(): number {
    return this.live.capacity - this.live.cellCount;
  }

  *#keepOutsAfter({ remove, add }: ShapeChange): Sliced<Map<string, KeepOut>> {
    const keepOuts = new Map(this.#keepOuts), { frame } = this.graph, clearance = new Clearance(this.graph);
    for (const id of remove) keepOuts.delete(id);
    // Gaps are nearly all pieces too, except inside other obstacles. There they would be memory that nothing counts.
    let gapsLeft = 4 * this.#spareCells;
    for (const { cutter } of keepOuts.values()) gapsLeft -= cutter?.gapCount ?? 0;
    for (const [id, shape] of add) {
      const drawn = this.#drawnAhead.get(id), isDrawn = drawn && JSON.stringify(drawn.shape) === JSON.stringify(shape);
      this.#drawnAhead.delete(id);
      const cutter = isDrawn ? drawn.cutter : yield* cutterFor(shape, frame, clearance, gapsLeft);
      if ((gapsLeft -= cutter?.gapCount ?? 0) < 0) throw outOfCells();
      keepOuts.set(id, { shape, cutter });
      yield;
    }
    return keepOuts;
  }

  *#commit(recutting: Sliced<void>, keepOuts: ReadonlyMap<string, KeepOut>, revision: number): Sliced<void> {
    yield* recutting;
    this.#keepOuts = keepOuts;
    this.revision = revision;
  }
}
