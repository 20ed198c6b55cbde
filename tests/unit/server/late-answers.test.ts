// Answers that the HTTP thread holds while a change is acknowledged.
import assert from "node:assert/strict";
import { EventEmitter } from "node:events";
import { PlanStreams } from "../../../src/server/http/plan-stream.ts";
import { Signal } from "../../../src/server/link/messages.ts";
import { PlannerLink } from "../../../src/server/link/planner-link.ts";

Deno.test("a late planner's last path is sent only if it was found safe in the acknowledged revision", async () => {
  const port = Object.assign(new EventEmitter(), { postMessage() {}, close() {} });
  const link = new PlannerLink(port, new Int32Array(new SharedArrayBuffer(4 * Signal.count)), { onRevision() {} });
  const [blocked, safe] = [0, 1].map(() => link.plan({ budgetMs: 20 }, performance.now()).result);
  const improve = (id, revision) => port.emit("message", { kind: "improved", id, sealed: new Set([{ revision }]) });
  const acknowledged = link.sense(null);
  improve(0, 0), improve(1, 0), improve(1, 1);
  port.emit("message", { kind: "changed", id: 2, revision: 1 });
  await acknowledged;
  const [refusal, answer] = await Promise.allSettled([blocked, safe]);
  link.close();
  assert.deepEqual([refusal.reason.code, answer.value.revision], ["budget_exhausted", 1]);
});

Deno.test("a slow reader of a stream never gets a path from before an acknowledged change", async () => {
  let revision = 0, tell;
  const last = Promise.withResolvers();
  const response = await new PlanStreams(() => revision).answer((onAnswer) => {
    (tell = onAnswer)({ revision, stop: "time" });
    return { result: last.promise, cancel() {} };
  }, new AbortController().signal);
  tell({ revision, stop: "time" });
  tell({ revision: ++revision, stop: "time" });
  last.resolve({ revision, stop: "converged" });
  assert.equal(await response.text(), '{"revision":1}\n{"revision":1,"stop":"converged"}\n');
});
