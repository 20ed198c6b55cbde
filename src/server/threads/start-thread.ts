import { Worker } from "node:worker_threads";
import { runThread, type ThreadSetup } from "./run-thread.ts";

/**
 * Left alone, V8 grows a busy thread's young generation to 64 MB, and a program cannot change that for its main thread.
 * So both HTTP and planning run in workers, whose heaps can be capped.
 */
const YOUNG_HEAP_MB = 3;

/** A bundled module has no address of its own. */
const THIS_FILE: string = import.meta.url ?? Deno.mainModule;

/** Starts a thread on this very file, or on the bundle's first. `entry` stands in for it in tests. */
export function startThread(cellpath: ThreadSetup, heapMb: number, entry: string = THIS_FILE): Worker {
  return new Worker(new URL(entry), {
    workerData: { cellpath },
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_HEAP_MB, maxOldGenerationSizeMb: heapMb },
  });
}

runThread({ gateway: () => import("./gateway-thread.ts"), planner: () => import("./planner-thread.ts") });
