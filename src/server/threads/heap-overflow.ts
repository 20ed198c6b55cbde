import { setImmediate } from "node:timers";

let isWorking = false, isCheckDue = false;

/**
 * Does some work, and makes an uncaught error of it if the heap overflows meanwhile. Deno then stops the code that is
 * running, even its `finally` blocks, but tells nobody and lets the thread go on.
 */
export function watchHeapDuring(work: () => void): void {
  throwIfCutShort();
  if (!isCheckDue) setImmediate(check);
  isWorking = isCheckDue = true;
  try {
    work();
  } finally {
    isWorking = false;
  }
}

function check(): void {
  isCheckDue = false;
  throwIfCutShort();
}

function throwIfCutShort(): void {
  if (isWorking) throw new Error("Its JavaScript heap overflowed. Raise --memory-mb");
}
