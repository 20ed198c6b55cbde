import assert from "node:assert/strict";
import * as fc from "fast-check";
import { provenDowntime } from "../../../../src/server/obstacles/downtime.ts";
import { decodeState, encodeState } from "../../../../src/server/obstacles/state-file.ts";

const fixture = (version) =>
  Deno.readFileSync(new URL(`../../../fixtures/state/version-${version}.json`, import.meta.url));
const SAVED = { date: 1_700_000_000_000, uptime: 500_000 }, DAY = 86_400_000;
const later = (dateMs, uptimeMs) => ({ date: SAVED.date + dateMs, uptime: SAVED.uptime + uptimeMs });
const listed = (version, clocks) => decodeState(fixture(version), "state", 0, clocks).obstacles.list(0);
const saved = (ttlMs) => ({
  revision: 41,
  obstacles: [
    { id: "crane", cylinder: { centre: [100, 100], radius: 3, maxZ: 40 } },
    { id: "yard", prism: { polygon: [[0, 0], [4.5, 0], [0, -3]], minZ: 1 } },
    { id: "bird", box: { min: [1, 2, 3], max: [4, 5, 6.25] }, ttlMs },
  ],
});

Deno.test("format 1 opens whole, and proves no downtime", () => {
  for (const ms of [0, -DAY, DAY]) assert.deepEqual(listed(1, later(ms, DAY)), saved(60_000));
  assert.equal(decodeState(fixture(1), "state", 0, SAVED).georeference, null);
});

Deno.test("format 2 opens whole, and lifetimes run on by the uptime, not the date", () => {
  const state = decodeState(fixture(2), "state", 0, SAVED);
  assert.deepEqual(encodeState(state, 0, SAVED), fixture(2));
  assert.deepEqual([state.georeference.latitude, state.georeference.projection.anchor], [47, [10, 20]]);
  assert.deepEqual(listed(2, later(21_000, 21_000)), saved(40_000));
  assert.deepEqual(listed(2, later(2 * DAY, 21_000)), saved(40_000), "the date was corrected");
  assert.deepEqual(listed(2, later(-DAY, 21_000)), saved(60_000), "the date went back");
  assert.deepEqual(listed(2, { date: SAVED.date + DAY, uptime: 11_000 }), saved(50_000), "after a reboot");
  assert.deepEqual(listed(2, later(5000, DAY)), saved(55_000), "on another machine");
  assert.deepEqual(listed(2, { date: SAVED.date + DAY, uptime: null }), saved(60_000), "with no uptime");
  assert.deepEqual(decodeState(fixture(2), "state", 0, later(DAY, DAY)).obstacles.expired(0).remove, ["bird"]);
});

Deno.test("format 2 says whether the service held scans", () => {
  const bytes = fixture("2-scans"), { savedAt: date, uptime } = JSON.parse(new TextDecoder().decode(bytes)).state;
  const state = decodeState(bytes, "state", 0, { date, uptime });
  const obstacles = [{ id: "crane", cylinder: { centre: [30, 5], radius: 1 } }];
  assert.deepEqual([state.hasScans, state.obstacles.list(0)], [true, { revision: 100_001, obstacles }]);
  assert.deepEqual(encodeState(state, 0, { date, uptime }), bytes);
  assert.equal(decodeState(fixture(2), "state", 0, SAVED).hasScans, undefined);
});

Deno.test("a file that was written with the date before 1970 opens", () => {
  const bytes = encodeState(decodeState(fixture(2), "state", 0, SAVED), 0, { date: -5, uptime: 0 });
  assert.equal(decodeState(bytes, "state", 0, SAVED).obstacles.size, 3);
});

Deno.test("no reboot and no step of the date makes the downtime longer than it was", () => {
  const ms = fc.oneof(fc.nat(5000), fc.nat(10 * DAY)), step = fc.integer({ min: -10 * DAY, max: 10 * DAY });
  const inSeconds = (uptime) => 1000 * Math.ceil(uptime / 1000);
  const property = fc.property(ms, ms, fc.option(ms), step, (upBefore, upAfter, offMs, stepMs) => {
    const trueMs = (offMs ?? 0) + upAfter, uptime = offMs === null ? upBefore + upAfter : upAfter;
    const proven = provenDowntime(
      { date: 0, uptime: inSeconds(upBefore) },
      { date: trueMs + stepMs, uptime: inSeconds(uptime) },
    );
    assert.ok(proven >= 0 && proven <= trueMs);
    if (offMs === null && stepMs >= 0) assert.ok(proven >= trueMs - 2000);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

Deno.test("a state file that is cut short, changed in any byte, foreign or newer is refused", () => {
  const refuse = (damaged, message = /state/) =>
    assert.throws(() => decodeState(damaged, "state", 0, SAVED), { code: "invalid_state", message });
  for (const bytes of [fixture(1), fixture(2)]) {
    for (let at = 0; at < bytes.length - 1; at++) {
      refuse(bytes.subarray(0, at));
      refuse(bytes.with(at, bytes[at] ^ 1));
    }
  }
  const newer = new TextDecoder().decode(fixture(2)).replace('"version":2', '"version":3');
  refuse(new TextEncoder().encode('{"obstacles":[]}'), /does not hold cellpath's obstacles/);
  refuse(new TextEncoder().encode(newer), /format 3, which is newer/);
});
