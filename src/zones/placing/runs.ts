// A zone's voxels, as runs of columns that are blocked between the same two layers.
import { snapToFace } from "../../geometry/grid-frame.ts";
import type { Point2, Polygon } from "../../geometry/outline.ts";
import { clamp, type Point } from "../../geometry/point.ts";
import { drawShape } from "../../maps/voxelise/surfaces/draw-shape.ts";

/** Ranges include their low end and exclude their high end. */
export interface Span {
  readonly row: number;
  readonly first: number;
  end: number;
}

/** Lists of these are in the order of their rows, and within a row from the left. */
export interface Run extends Span {
  readonly bottom: number;
  readonly top: number;
}

/** A limit's height in voxels, over each column or over all. */
export type Level = number | ((x: number, y: number) => number);

/**
 * The columns that some rings overlap. Those up to `margin` outside the map count as the nearest one inside, so that a
 * zone next to the map keeps its clearance.
 */
export function spansOf(parts: readonly Polygon[][], size: Point, margin: number): Span[] {
  const spans: Span[] = [];
  for (const rings of parts) {
    const paths = rings.map((ring) => ring.map(([x, y]): Point2 => [x, y + margin]));
    drawShape({ isArea: true, paths }, size[1] + 2 * margin, (row, first, end) => {
      if (first >= end || end <= -margin || first >= size[0] + margin) return;
      spans.push({
        row: clamp(row - margin, 0, size[1] - 1),
        first: clamp(first, 0, size[0] - 1),
        end: clamp(end, 1, size[0]),
      });
    });
  }
  return merged(spans);
}

/** The layers between two levels over each span. Those up to `margin` above or below the map count as its last. */
export function runsBetween(spans: readonly Span[], lower: Level, upper: Level, layers: number, margin: number): Run[] {
  const runs: Run[] = [], isFlat = typeof lower === "number" && typeof upper === "number";
  const at = (level: Level, x: number, y: number): number => typeof level === "number" ? level : level(x, y);
  for (const { row, first, end } of spans) {
    const step = isFlat ? end - first : 1;
    for (let x = first; x < end; x += step) {
      const bottom = Math.floor(snapToFace(at(lower, x, row))), top = Math.ceil(snapToFace(at(upper, x, row)));
      if (bottom >= top || top <= -margin || bottom >= layers + margin) continue;
      append(runs, { row, first: x, end: x + step, bottom: clamp(bottom, 0, layers - 1), top: clamp(top, 1, layers) });
    }
  }
  return runs;
}

export function throughAllLayers(runs: readonly Run[], layers: number): Run[] {
  return merged(runs.map((run) => ({ ...run }))).map((span) => ({ ...span, bottom: 0, top: layers }));
}

/**
 * Runs that hold the given ones, in columns that are `block` voxels wide and deep. Each square of `tile` voxels, a
 * multiple of `block`, has one bottom and one top.
 */
export function coarsened(runs: readonly Run[], block: number, tile: number): readonly Run[] {
  if (tile === 1) return runs;
  const heights = new Map<number, { bottom: number; top: number }>(), keyOf = (x: number, y: number) => x + y * 2 ** 16;
  for (const { row, first, end, bottom, top } of runs) {
    for (let x = Math.floor(first / tile); x * tile < end; x++) {
      const key = keyOf(x, Math.floor(row / tile)), old = heights.get(key) ?? { bottom, top };
      heights.set(key, { bottom: Math.min(old.bottom, bottom), top: Math.max(old.top, top) });
    }
  }
  const spans = runs.map(({ row, first, end }) => ({
    row: Math.floor(row / block),
    first: Math.floor(first / block),
    end: Math.ceil(end / block),
  }));
  const coarse: Run[] = [], side = tile / block;
  for (const { row, first, end } of merged(spans)) {
    for (let x = Math.floor(first / side); x * side < end; x++) {
      const part = { row, first: Math.max(first, x * side), end: Math.min(end, (x + 1) * side) };
      append(coarse, { ...part, ...heights.get(keyOf(x, Math.floor(row / side)))! });
    }
  }
  return coarse;
}

/** Boxes of six numbers, as in `Boxes`. Each stands on the next rows after the one before, and shares a face with it. */
export type Strip = number[][];

/**
 * Joins runs with the same heights from row to row. A strip's outline never touches itself, however many holes the whole
 * has. It has at most `maxBoxes` boxes and `maxRows` rows.
 */
export function stripsOf(runs: readonly Run[], maxBoxes = Infinity, maxRows = Infinity): Strip[] {
  const strips: Strip[] = [];
  let before: Strip[] = [], reached: Strip[] = [], next = 0, lastRow = -1;
  for (const { row, first, end, bottom, top } of runs) {
    if (row !== lastRow) before = reached, reached = [], next = 0, lastRow = row;
    const isOpen = (strip: Strip): boolean => strip.at(-1)![4] === row && strip.at(-1)![3] > first;
    while (next < before.length && !isOpen(before[next])) next++;
    let strip: Strip | undefined;
    for (let i = next; !strip && i < before.length && before[i].at(-1)![0] < end; i++) {
      const box = before[i].at(-1)!, hasRoom = before[i].length < maxBoxes && row - before[i][0][1] < maxRows;
      if (hasRoom && isOpen(before[i]) && box[2] === bottom && box[5] === top) strip = before[i];
    }
    if (!strip) strips.push(strip = []);
    const box = strip.at(-1);
    if (box?.[0] === first && box[3] === end) box[4]++;
    else strip.push([first, row, bottom, end, row + 1, top]);
    reached.push(strip);
  }
  return strips;
}

function merged(spans: Span[]): Span[] {
  const joined: Span[] = [];
  for (const span of spans.sort((a, b) => a.row - b.row || a.first - b.first)) {
    const last = joined.at(-1);
    if (last?.row === span.row && span.first <= last.end) last.end = Math.max(last.end, span.end);
    else joined.push(span);
  }
  return joined;
}

function append(runs: Run[], run: Run): void {
  const last = runs.at(-1);
  if (last?.row === run.row && last.end === run.first && last.bottom === run.bottom && last.top === run.top) {
    last.end = run.end;
  } else runs.push(run);
}
