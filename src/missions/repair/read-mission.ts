import { isCircle } from "../../geometry/outline.ts";
import { COMMAND, datumOf, hasPlace, isMove } from "./commands.ts";
import { invalidMission, isOnEarth, type Item, MAX_FENCE_POINTS, type Mission, refuseMoreThan } from "./mission.ts";
import { readPlanFile } from "./plan-file.ts";
import { SourceText } from "./source-text.ts";
import { readWaypointsFile } from "./waypoints-file.ts";

export const MAX_MISSION_BYTES = 32 * 2 ** 20;

/** Metres. ArduPilot stores an altitude as 24 bits of centimetres. */
const MAX_ALTITUDE = 80_000;

/**
 * Reads a `.plan` or a `QGC WPL` file, whichever the content is.
 *
 * @throws CellpathError `invalid_mission` or `too_large`.
 */
export function readMission(bytes: Uint8Array): Mission {
  const source = new SourceText(bytes);
  const mission = /^\s*\{/.test(source.text) ? readPlanFile(source) : readWaypointsFile(source);
  const { items, zones, home } = mission;
  if (!items.some(({ command }) => isMove(command))) {
    throw invalidMission("The mission has no item that moves the vehicle. Give one with waypoints.");
  }
  if (home) checkPlace(home, "Home");
  for (const { command, frame, params, name } of items) {
    if (hasPlace(command) && datumOf(frame)) checkPlace(params.slice(4, 7).map((value) => value || 0), `Item ${name}`);
  }
  const points = zones.reduce((sum, { outline }) => sum + (isCircle(outline) ? 1 : outline.length), 0);
  refuseMoreThan(MAX_FENCE_POINTS, points, "points in its fence");
  return { ...mission, items: withTagsResolved(items) };
}

export function isInRange(place: readonly number[]): boolean {
  return isOnEarth(place) && Math.abs(place[2]) <= MAX_ALTITUDE;
}

function checkPlace(place: readonly number[], what: string): void {
  if (isInRange(place)) return;
  throw invalidMission(
    `${what} is at ${place.join(", ")}, which is not on Earth. Give latitude and longitude in degrees, then metres.`,
  );
}

function withTagsResolved(items: readonly Item[]): Item[] {
  const tags = new Map<number, number>();
  items.forEach(({ command, params: [tag] }, i) => command === COMMAND.tag && !tags.has(tag) && tags.set(tag, i));
  return items.map((item) => {
    if (item.command !== COMMAND.jumpToTag) return item;
    const [tag] = item.params, target = tags.get(tag);
    if (target !== undefined) return { ...item, target };
    throw invalidMission(`Item ${item.name} jumps to the tag ${tag}, which no JUMP_TAG has. Correct it.`);
  });
}
