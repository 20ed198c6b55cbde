import { clamp } from "../../geometry/point.ts";
import { CellpathError } from "../../support/errors.ts";
import { field, message } from "../../support/message.ts";
import type { Sliced } from "../../support/sliced.ts";
import { BLOCK_SIDE } from "../cutting/block-bits.ts";
import type { Cutter } from "../cutting/cutter.ts";
import type { LiveSpace, Recut } from "../live-space.ts";
import type { SensedSpace } from "./sensed-space.ts";

/** Of the spare cells that the keep-outs leave. The rest is for a fence, whose space is cut from a copy. */
const MOST_SHARE = 0.9;

/** Of that: above the first, far blocks are forgotten before they are in the way. Below the second, blocks get finer. */
const CROWDED = 0.85, ROOMY = 0.6;

/** The share of the cells that is freed at a time, and the factor by which the fine radius changes. */
const SHED_SHARE = 0.15, RADIUS_STEP = 1.5;

/** Scans to wait after getting coarser, since trying finer blocks that do not fit takes as long as a scan. */
const PATIENCE = 8;

/** Keeps the live space in step with the sensed space, within the cells that there are. */
export class SensedCuts {
  readonly #sensed: SensedSpace;
  readonly #live: LiveSpace;
  #inForce: ReadonlySet<Cutter> = new Set();
  #share = MOST_SHARE;
  /** What the keep-outs take of the spare cells. It is an estimate while scans cut the same cells. */
  #keepOutShare = 0;
  /** In voxels from the sensor. Beyond it a block's grain doubles with each doubling of its distance. */
  #fineRadius = Infinity;
  #scansToWait = 0;

  constructor(sensed: SensedSpace, live: LiveSpace) {
    this.#sensed = sensed;
    this.#live = live;
  }

  limit(shareOfCells: number): void {
    this.#share = Math.min(shareOfCells, MOST_SHARE);
  }

  /** Gives the work that puts the sensed space in force, or null if no cell changes. @throws CellpathError `too_large`. */
  *prepare(): Sliced<Sliced<void> | null> {
    const own = this.#share * (1 - this.#keepOutShare), used = (this.#live.usedShare - this.#keepOutShare) / own;
    if (used > CROWDED) this.#forgetSome();
    else if (used < ROOMY && this.#scansToWait-- <= 0) this.#fineRadius *= RADIUS_STEP;
    if (this.#fineRadius > 2 * this.#sensed.nearField.radius) this.#fineRadius = Infinity;
    const recut = yield* this.#fit([], [], this.#keepOutShare + own);
    if (!recut) throw noCells();
    return yield* this.#workFor(recut);
  }

  /** The same for a change of keep-outs, which sensed space makes room for. @throws CellpathError `too_large`. */
  *prepareKeepOuts(added: readonly Cutter[], removed: readonly Cutter[]): Sliced<Sliced<void>> {
    const live = this.#live, plain = yield* attempt(live.prepare(added, removed));
    if (!(plain instanceof CellpathError)) {
      const sensedShare = this.#inForce.size === 0 ? 0 : live.usedShare - this.#keepOutShare;
      this.#keepOutShare = clamp(plain.usedShare - sensedShare, 0, 1);
      return live.commit(plain);
    }
    if (this.#inForce.size === 0) throw plain;
    // Nothing is forgotten for keep-outs that would not fit even alone.
    const alone = (yield* live.prepare(added, [...removed, ...this.#inForce])).usedShare;
    const recut = yield* this.#fit(added, removed, 1);
    if (!recut) throw plain;
    this.#keepOutShare = alone;
    return this.#commit(recut);
  }

  /** The same for forgetting everything. @throws CellpathError `too_large`. */
  *prepareClear(): Sliced<Sliced<void> | null> {
    const recut = yield* this.#live.prepare([], [...this.#inForce]);
    this.#sensed.clear();
    this.#keepOutShare = recut.usedShare;
    this.#fineRadius = Infinity;
    return yield* this.#workFor(recut);
  }

  /** Forgets and coarsens until the change fits. Null if nothing helps. */
  *#fit(added: readonly Cutter[], removed: readonly Cutter[], share: number): Sliced<Recut | null> {
    for (const fineRadius = this.#fineRadius;;) {
      this.#setGrains();
      yield* this.#sensed.regrow();
      const wanted = this.#wanted, come = [...wanted.difference(this.#inForce)];
      const gone = [...this.#inForce.difference(wanted)];
      const recut = yield* attempt(this.#live.prepare([...added, ...come], [...removed, ...gone], share));
      if (!(recut instanceof CellpathError)) return recut;
      if (this.#forgetSome()) continue;
      if (this.#fineRadius < 1 / 2) return this.#fineRadius = fineRadius, null;
      this.#scansToWait = PATIENCE;
      this.#fineRadius = Math.min(this.#fineRadius, this.#sensed.nearField.radius) / RADIUS_STEP;
    }
  }

  get #wanted(): Set<Cutter> {
    return new Set(this.#sensed.blocks.all.flatMap(({ cutters }) => cutters));
  }

  /** Says whether there was anything to forget. */
  #forgetSome(): boolean {
    let left = 1, isAny = false;
    for (const { pieceCount } of this.#sensed.blocks.all) left += SHED_SHARE * pieceCount;
    for (let pieces; left > 0 && (pieces = this.#sensed.forgetFurthest()) !== null; left -= pieces) isAny = true;
    return isAny;
  }

  #setGrains(): void {
    const { sensor } = this.#sensed.nearField;
    for (const block of this.#sensed.blocks.all) {
      const ratio = (block.distanceTo(sensor) + BLOCK_SIDE / 2) / this.#fineRadius;
      this.#sensed.setGrain(block, ratio <= 1 ? 1 : Math.min(2 ** Math.ceil(Math.log2(ratio)), BLOCK_SIDE));
    }
  }

  /** A change that leaves every cell as it is needs no pause, so it is made at once. */
  *#workFor(recut: Recut): Sliced<Sliced<void> | null> {
    if (recut.changesCells) return this.#commit(recut);
    yield* this.#commit(recut);
    return null;
  }

  *#commit(recut: Recut): Sliced<void> {
    this.#inForce = this.#wanted;
    yield* this.#live.commit(recut);
  }
}

function* attempt(work: Sliced<Recut>): Sliced<Recut | CellpathError> {
  try {
    return yield* work;
  } catch (error) {
    if (error instanceof CellpathError) return error;
    throw error;
  }
}

function noCells(): CellpathError {
  return new CellpathError(
    "too_large",
    message`The scan needs more cells than the memory budget leaves, so it is not in force. Lower ${
      field("range")
    }, remove some keep-outs, or raise the budget.`,
  );
}
