import { CellpathError } from "../support/errors.ts";
import { field, message } from "../support/message.ts";
import { Random } from "../support/random.ts";
import type { BoxWorld, Extents } from "./formats/box-world/box-world.ts";

/** Metres: the side of the square that holds one building. */
const PLOT = 50;
/** Metres from a building to the edge of its plot, so streets are at least twice as wide. */
const SETBACK = 3;
/** Metres of open air above every roof. */
const HEADROOM = 3;
/** Metres: the sides of a ground floor, and the least side of any tier. */
const NARROWEST_BASE = 21, WIDEST_BASE = PLOT - 2 * SETBACK, NARROWEST_TIER = 4;
/** Metres by which each wall may step in from the tier below. */
const DEEPEST_STEP = 4;
const MIN_TIERS = 3, MAX_TIERS = 10;
/** Metres. The floor lies under z = 0, so that the streets and the buildings stay where they are without one. */
const FLOOR_DEPTH = 1;

export interface CityOptions {
  /** Metres along x and y, from 50 to 10,000. Default 200. */
  readonly size?: number;
  /** Metres along z, from 10 to 1,000. Default 200. */
  readonly height?: number;
  /** From 0 to 2³² − 1. Default 1. */
  readonly seed?: number;
  /** Adds solid ground from z = −1 to 0, so that paths keep their clearance from the streets too. */
  readonly floor?: boolean;
}

/**
 * A city like those of Morais et al. (arXiv 2605.10086, section 4.1): one building on each 50 m plot, made of stacked
 * boxes that narrow upwards. Every coordinate is a whole number, and the same options always give the same city.
 *
 * @throws CellpathError `invalid_request`.
 */
export function generateCity({ size = 200, height = 200, seed = 1, floor = false }: CityOptions = {}): BoxWorld {
  checkWholeNumber("size", size, PLOT, 10_000);
  checkWholeNumber("height", height, 10, 1000);
  checkWholeNumber("seed", seed, 0, 2 ** 32 - 1);
  if (typeof floor !== "boolean") {
    throw new CellpathError("invalid_request", message`${field("floor", "The city's floor")} must be true or false.`);
  }
  const random = new Random(seed), plots = Math.floor(size / PLOT), blocks: { extents: Extents }[] = [];
  // Metres that do not make a whole plot are shared out among the streets.
  const plotStart = (plot: number): number => Math.floor((plot + 0.5) * size / plots - PLOT / 2);
  for (let column = 0; column < plots; column++) {
    for (let row = 0; row < plots; row++) {
      for (const extents of building(random, plotStart(column), plotStart(row), height)) blocks.push({ extents });
    }
  }
  if (floor) blocks.push({ extents: [0, size, 0, size, -FLOOR_DEPTH, 0] });
  return { bounds: { extents: [0, size, 0, size, floor ? -FLOOR_DEPTH : 0, height] }, blocks };
}

function* building(random: Random, plotX: number, plotY: number, cityHeight: number): Generator<Extents> {
  let x = baseSpan(random, plotX), y = baseSpan(random, plotY), floor = 0;
  const roof = random.integer(
    Math.ceil(0.3 * cityHeight),
    Math.min(Math.floor(0.95 * cityHeight), cityHeight - HEADROOM),
  );
  for (let tiersLeft = Math.min(random.integer(MIN_TIERS, MAX_TIERS), roof); tiersLeft > 0; tiersLeft--) {
    const evenShare = (roof - floor) / tiersLeft;
    // Each tier above needs a metre of its own.
    const tallest = Math.min(Math.floor(1.5 * evenShare), roof - floor - (tiersLeft - 1));
    const ceiling = tiersLeft === 1 ? roof : floor + random.integer(Math.ceil(evenShare / 2), tallest);
    yield [...x, ...y, floor, ceiling];
    x = stepIn(random, x);
    y = stepIn(random, y);
    floor = ceiling;
  }
}

type Interval = readonly [low: number, high: number];

function baseSpan(random: Random, plotStart: number): Interval {
  const width = random.integer(NARROWEST_BASE, WIDEST_BASE);
  const low = plotStart + random.integer(SETBACK, PLOT - SETBACK - width);
  return [low, low + width];
}

function stepIn(random: Random, [low, high]: Interval): Interval {
  const deepest = Math.min(DEEPEST_STEP, Math.floor((high - low - NARROWEST_TIER) / 2));
  return [low + random.integer(0, deepest), high - random.integer(0, deepest)];
}

function checkWholeNumber(name: string, value: number, least: number, most: number): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  throw new CellpathError(
    "invalid_request",
    message`${field(name, `The city's ${name}`)} must be a whole number from ${least} to ${most}.`,
  );
}
