// The real planner thread with faults added. If its URL names a `poison` file, it cannot start while that exists.
import { existsSync } from "node:fs";
import { PlanJob } from "../../src/planning/plan-job.ts";
import { Scheduler } from "../../src/scheduling/scheduler.ts";
import "../../src/server/threads/start-thread.ts";
import { CRASH, ENDLESS, HANG, OVERFLOW, PATHLESS } from "./faults.ts";

const poison = new URL(import.meta.url).searchParams.get("poison");
if (poison && existsSync(poison)) throw new Error("poisoned");

const startsLike = (fault, start) => String(start) === String(fault.start);
const nobodyWakes = new Int32Array(new SharedArrayBuffer(4));
const { submit } = Scheduler.prototype, { advance } = PlanJob.prototype;
let isStalled = false;

Scheduler.prototype.submit = function (id, query, arrival) {
  if (startsLike(CRASH, query.start)) throw new Error("injected fault");
  while (startsLike(HANG, query.start));
  if (startsLike(OVERFLOW, query.start)) this.examine(fillHeap, () => {});
  isStalled = startsLike(PATHLESS, query.start);
  submit.call(this, id, query, arrival);
};

PlanJob.prototype.advance = function (workspace) {
  if (isStalled || startsLike(ENDLESS, this.waypoints?.[0])) Atomics.wait(nobodyWakes, 0, 0, 1);
  else advance.call(this, workspace);
};

function* fillHeap() {
  for (let chain = null;; yield) for (let i = 0; i < 10_000; i++) chain = { chain };
}
