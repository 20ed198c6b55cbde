// Missions are written here in the map's metres, and flown by a reader that shares no code with the product's.
import assert from "node:assert/strict";
import { decompose } from "../../src/decomposition/decompose.ts";
import { Globe } from "../../src/frames/georeference.ts";
import { BitGrid } from "../../src/grid/bit-grid.ts";
import { Planner, WORDING } from "../../src/library/planner.ts";
import { catching, reworded } from "../../src/support/errors.ts";
import { renaming } from "../../src/support/message.ts";

export const ORIGIN = { latitude: -33.9, longitude: 151.2, altitude: 100 };
export const SIZE = [100, 60, 30], CLEARANCE = 2;
export const FLOOR = [0, 0, 0, 100, 60, 1], TOWER = [45, 20, 0, 55, 40, 30];
export const HOME = [10, 30, 1];

const globe = new Globe(ORIGIN);
export const degrees = (x, y) => globe.toWgs84([x, y, 0]).slice(0, 2).map((angle) => Number(angle.toFixed(7)));
export const homePlace = (home = HOME) => [...degrees(home[0], home[1]), ORIGIN.altitude + home[2]];

/** An item is [command, frame, seven params]. Heights are above home. */
export const at = (
  command,
  x,
  y,
  height,
  first = [0, 0, 0, 0],
  frame = 3,
) => [command, frame, ...first, ...degrees(x, y), height];
export const go = (x, y, height = 10) => at(16, x, y, height);
export const act = (command, ...params) => [command, 2, ...params, ...Array(7 - params.length).fill(0)];
export const here = (command, height = 0) => [command, 3, 0, 0, 0, 0, 0, 0, height];
export const TAKE_OFF = here(22, 10), RTL = act(20);

export function wpl(items, home = homePlace()) {
  const rows = [[16, 0, 0, 0, 0, 0, ...home], ...items]
    .map(([command, frame, ...params], i) =>
      [i, +(i === 0), frame, command, ...params.map((it) => it ?? "nan"), 1].join("\t")
    );
  return ["QGC WPL 110", ...rows, ""].join("\n");
}

export const simple = ([command, frame, ...params], doJumpId) => (
  { autoContinue: true, command, doJumpId, frame, params, type: "SimpleItem" }
);

export function plan(items, { geoFence = { circles: [], polygons: [], version: 2 }, ...mission } = {}) {
  const listed = items.map((item, i) => Array.isArray(item) ? simple(item, i + 1) : item);
  return JSON.stringify(
    {
      fileType: "Plan",
      geoFence,
      mission: { firmwareType: 12, items: listed, plannedHomePosition: homePlace(), vehicleType: 2, ...mission },
      rallyPoints: { points: [[...degrees(5, 5), 20]], version: 2 },
      version: 1,
    },
    null,
    4,
  );
}

function graphOf(boxes) {
  const occupied = new BitGrid(SIZE), frame = { origin: [0, 0, 0], resolution: 1, size: SIZE };
  for (const box of boxes) occupied.fill(...box);
  return decompose({ frame, bounds: { min: [0, 0, 0], max: SIZE }, occupied, unknown: null }, { clearance: CLEARANCE });
}

const graphs = new Map();

export function repair(file, { boxes = [FLOOR, TOWER], obstacles = [], fence, ...options } = {}) {
  if (!graphs.has(`${boxes}`)) graphs.set(`${boxes}`, { ...graphOf(boxes), georeference: ORIGIN });
  // Each reading of this clock is a step later, so a busy machine changes no result.
  let now = 0;
  const wording = renaming({
    home: "--home-wgs84",
    autopilot: "--autopilot",
    fence: "--fence-file",
    budgetMs: "--budget-ms",
  });
  const planner = new Planner(graphs.get(`${boxes}`), { clock: () => now += 0.1, [WORDING]: wording });
  planner.updateObstacles({ set: obstacles });
  const bytesOf = (text) => typeof text === "string" ? new TextEncoder().encode(text) : text;
  const { report, bytes } = catching(
    () => planner.repairMission(bytesOf(file), { ...options, fence: bytesOf(fence) }),
    (error) => {
      throw reworded(error, wording);
    },
  );
  const summary = report.legs.map(({ from, to, kind, status }) => `${from}>${to} ${kind} ${status}`);
  const leg = (from, to) => report.legs.find((leg) => leg.from === `${from}` && leg.to === `${to}`);
  return { ...report, bytes, text: new TextDecoder().decode(bytes), summary, leg };
}

/** The items of a file, each with the `id` that a jump names it by. */
export function itemsOf(text) {
  if (text.startsWith("{")) {
    return JSON.parse(text).mission.items.flatMap((item) => item.TransectStyleComplexItem?.Items ?? item)
      .map(({ doJumpId, ...item }) => ({ ...item, id: doJumpId }));
  }
  return text.trim().split("\n").slice(2).map((line, i) => {
    const [id, , frame, command, ...params] = line.split("\t").map(Number);
    assert.equal(id, i + 1);
    return { id, frame, command, params };
  });
}

/** Runs a copter's mission, with three rounds for an endless jump. Gives its track from the top of the take-off, and where each other command ran. */
export function fly(text) {
  const items = itemsOf(text), track = [], ran = [], jumped = new Map();
  for (let i = 0; i < items.length; i++) {
    const { command, frame, params } = items[i], now = track.at(-1) ?? HOME;
    if (command === 177 || command === 601) {
      if (params[1] === -1 && jumped.get(i) === 3) break;
      if (jumped.get(i) === params[1] || params[1] === 0) continue;
      jumped.set(i, (jumped.get(i) ?? 0) + 1);
      i = items.findIndex((it) =>
        command === 177 ? it.id === params[0] : it.command === 600 && it.params[0] === params[0]
      ) - 1;
    } else if ([16, 17, 19, 21, 22, 82].includes(command)) {
      const [x, y, z] = globe.toMap([
        params[4],
        params[5],
        params[6] + (frame % 3 === 0 && frame > 0 ? homePlace()[2] : 0),
      ]);
      track.push([...params[4] ? [x, y] : now.slice(0, 2), command === 21 || !params[6] ? now[2] : z]);
    } else if (command !== 600 && command < 5000) {
      ran.push([
        command,
        ...now.map((metres) => Math.round(10 * metres) / 10),
      ]);
    }
  }
  return { track, ran };
}

/** Points of a track, 5 cm apart. */
export function* samples(track) {
  for (let i = 1; i < track.length; i++) {
    const a = track[i - 1], b = track[i], count = Math.ceil(20 * Math.hypot(...a.map((it, axis) => it - b[axis]))) + 1;
    for (let step = 0; step <= count; step++) yield a.map((it, axis) => it + (b[axis] - it) * step / count);
  }
}

export function gapTo(boxes, track) {
  const gap = (point, box) => Math.hypot(...point.map((it, axis) => Math.max(box[axis] - it, it - box[axis + 3], 0)));
  return samples(track).reduce((least, point) => Math.min(least, ...boxes.map((box) => gap(point, box))), Infinity);
}

/** The repaired file is clear, visits the same places in order, runs its commands where it did, and needs no more. */
export function assertRepaired(before, options = {}) {
  const { boxes = [FLOOR, TOWER] } = options,
    result = repair(before, options),
    old = fly(before),
    now = fly(result.text);
  assert.deepEqual(result.summary.filter((leg) => leg.endsWith("unsafe")), []);
  assert.ok(gapTo(boxes, now.track) >= CLEARANCE - 1e-6);
  assert.deepEqual(now.ran, old.ran);
  let next = 0;
  for (const point of now.track) {
    while (old.track[next]?.every((it, axis) => Math.abs(it - point[axis]) < 0.02)) next++;
  }
  assert.equal(next, old.track.length);
  const again = repair(result.text, options);
  assert.equal(again.text, result.text);
  assert.deepEqual(again.summary.filter((leg) => /rerouted|unsafe/.test(leg)), []);
  return { ...result, ...now, again };
}
