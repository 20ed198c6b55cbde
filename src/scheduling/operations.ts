import { CellpathError, type Failure, toFailureWithParts } from "../support/errors.ts";
import type { Sliced } from "../support/sliced.ts";
import { FIRST_WAIT_MS, SCAN_WAIT_FOR_CHECK_MS } from "./change-wait.ts";

/** Is told once how an operation ended, before any job runs again. */
export type Settle<Value> = (outcome: { value: Value; failure?: undefined } | { failure: Failure }) => void;

interface Operation {
  readonly begin: () => Sliced<unknown>;
  readonly settle: Settle<never>;
  /** It only reads the airspace, so it can begin again. */
  readonly isCheck: boolean;
  /** Its place among the operations of all queues. */
  readonly number: number;
  work: Sliced<unknown> | null;
  /** How long a scan waits for it, if it is a check. */
  waitMs: number;
}

let operationCount = 0;

/** Work on the airspace that runs one after another, in the order given. */
export class OperationQueue {
  readonly #waiting: Operation[] = [];

  get isEmpty(): boolean {
    return this.#waiting.length === 0;
  }

  /** Whether the next operation changes the airspace. */
  get isChanging(): boolean {
    return this.#waiting[0]?.isCheck === false;
  }

  /** How long a scan waits for the check that is under way, or 0 if none is. */
  get checkWaitMs(): number {
    const [first] = this.#waiting;
    return first?.isCheck && first.work ? first.waitMs : 0;
  }

  add<Value>(begin: () => Sliced<Value>, settle: Settle<Value>, kind: "check" | "change"): void {
    const isCheck = kind === "check";
    this.#waiting.push({ begin, settle, isCheck, number: operationCount++, work: null, waitMs: FIRST_WAIT_MS });
  }

  /** Two changes never run together. The one that has begun goes first, and else the one that was ordered first. */
  isBehind(other: OperationQueue): boolean {
    if (!this.isChanging || !other.isChanging) return false;
    const [own] = this.#waiting, [rival] = other.#waiting;
    return !own.work && (rival.work !== null || rival.number < own.number);
  }

  /** Runs the first operation until it ends, or `goesOn` is false. */
  run(goesOn: () => boolean): void {
    const [first] = this.#waiting, work = first.work ??= first.begin();
    let outcome: Parameters<Settle<never>>[0];
    try {
      let step;
      do step = work.next(); while (!step.done && goesOn());
      if (!step.done) return;
      outcome = { value: step.value as never };
    } catch (error) {
      if (!(error instanceof CellpathError)) throw error;
      outcome = { failure: toFailureWithParts(error) };
    }
    this.#waiting.shift()!.settle(outcome);
  }

  /** The cells are about to change under the check that is under way, if one is. It begins again, but not for ever. */
  restartCheck(): void {
    if (this.checkWaitMs === 0) return;
    const [check] = this.#waiting;
    check.work!.return(undefined);
    check.work = null;
    if ((check.waitMs *= 2) <= SCAN_WAIT_FOR_CHECK_MS) return;
    const message = "Scans change the airspace faster than this can be checked. Send it in shorter parts.";
    this.#waiting.shift()!.settle({ failure: { code: "busy", message } });
  }
}
