import type { Stop } from "../../planning/request/plan.ts";
import { toFailure } from "../../support/errors.ts";
import { busy } from "./admission.ts";
import type { Ticket } from "../link/planner-link.ts";
import { NDJSON_TYPE } from "./replies.ts";

const encoder = new TextEncoder();

/** Once a stream has this much waiting, each new line takes the place of the one before. */
const MAX_WAITING_BYTES = 16 * 1024;

/** Of all streams together. A stream's lines outlive its plan, and so its place in the queue, until they are read. */
const MAX_UNREAD_BYTES = 2 ** 20;

/** Starts a query, and reports each answer before its last. */
export type Begin = (onAnswer?: (answer: { stop: Stop; revision: number }) => void) => Ticket<object>;

/** Answers plans as streams of lines, and bounds what their readers leave unread. */
export class PlanStreams {
  readonly #revision: () => number;
  #unreadBytes = 0;

  /** `revision` gives the latest that was acknowledged. */
  constructor(revision: () => number) {
    this.#revision = revision;
  }

  /**
   * Answers with a line per path, as soon as there is a first. Only the last line has `stop`, or else `error`. A
   * failure before the first path rejects, and so keeps its own status. A slow reader skips to the newest path, and past
   * those that a change has overtaken.
   *
   * @throws CellpathError `busy`.
   */
  async answer(begin: Begin, signal: AbortSignal): Promise<Response> {
    if (this.#unreadBytes > MAX_UNREAD_BYTES) busy("Other streams have yet to be read.");
    const waiting: { bytes: Uint8Array; revision: number }[] = [], revisionNow = this.#revision;
    let wake = (): void => {}, isOver = false, hasLeft = false, waitingBytes = 0, sendingBytes = 0;
    const waitForLine = (): Promise<void> => new Promise((resolve) => wake = resolve);
    const count = (nowWaiting: number, nowSending: number): void => {
      this.#unreadBytes += nowWaiting + nowSending - waitingBytes - sendingBytes;
      waitingBytes = nowWaiting, sendingBytes = nowSending;
    };
    const add = (line: object, revision = Infinity): void => {
      if (hasLeft) return;
      const skipped = waitingBytes > MAX_WAITING_BYTES ? waiting.pop()!.bytes.length : 0;
      const bytes = encoder.encode(`${JSON.stringify(line)}\n`);
      waiting.push({ bytes, revision });
      count(waitingBytes - skipped + bytes.length, sendingBytes);
      wake();
    };
    const cancel = await beginLines(begin, add, () => isOver = true, waitForLine());
    const leave = (): void => {
      hasLeft = true;
      count(0, 0);
      cancel();
      wake();
    };
    // Deno also aborts a request's signal once it has the response. From here on, the body hears of a disconnect.
    signal.removeEventListener("abort", cancel);
    if (signal.aborted) leave();

    const body = new ReadableStream<Uint8Array>({
      async pull(controller): Promise<void> {
        count(waitingBytes, 0);
        while (true) {
          if (waiting.length === 0 && !isOver && !hasLeft) await waitForLine();
          const line = hasLeft ? undefined : waiting.shift();
          if (!line) return controller.close();
          const isCurrent = line.revision >= revisionNow();
          count(waitingBytes - line.bytes.length, isCurrent ? line.bytes.length : 0);
          if (isCurrent) return controller.enqueue(line.bytes);
        }
      },
      cancel: leave,
    }, { highWaterMark: 0 });
    return new Response(body, { headers: { "content-type": NDJSON_TYPE } });
  }
}

/** Starts the plan, waits for its first line, and gives the way to cancel it. It keeps no path for itself. */
async function beginLines(
  begin: Begin,
  add: (line: object, revision?: number) => void,
  onEnd: () => void,
  firstLine: Promise<void>,
): Promise<() => void> {
  const { result, cancel } = begin(({ stop: _, ...path }) => add(path, path.revision));
  const ended = result.then((plan) => (onEnd(), add(plan)));
  await Promise.race([ended, firstLine]);
  ended.catch((error) => (onEnd(), add({ error: toFailure(error) })));
  return cancel;
}
