import type { Point } from "../../../geometry/point.ts";
import { MAX_METRES } from "../../../geometry/schemas.ts";
import { CellpathError, quote } from "../../../support/errors.ts";
import { tidy } from "../../ticks.ts";

const WANTED = ["a number, such as 2.5", "two numbers, such as 10, -2.5", "three numbers, such as 10, -2.5, 3"];

/**
 * Reads what was typed or pasted into a field: numbers with commas or spaces between them, perhaps in brackets.
 *
 * @throws CellpathError `invalid_request`.
 */
export function readNumbers(text: string, count: 1 | 2 | 3, name: string): number[] {
  const parts = text.replace(/^[\s[(]+|[\s\])]+$/g, "").replaceAll("−", "-").split(/\s*[,;]\s*|\s+/);
  const numbers = parts.map((part) => /^[-+\d.e]+$/i.test(part) ? Number(part) : NaN);
  if (numbers.length === count && numbers.every((number) => Math.abs(number) <= MAX_METRES)) return numbers;
  const given = text.trim() === "" ? "is empty" : `is ${quote(text)}`;
  throw new CellpathError("invalid_request", `The ${name} ${given}. Give ${WANTED[count - 1]}.`);
}

/** Undefined for an empty field. */
export function readOptional(text: string, name: string): number | undefined {
  return text.trim() === "" ? undefined : readNumbers(text, 1, name)[0];
}

export function readPoint(text: string, name: string): Point {
  const [x, y, z] = readNumbers(text, 3, name);
  return [x, y, z];
}

/** Null while it is half typed. */
export function typedPoint(text: string): Point | null {
  try {
    return readPoint(text, "point");
  } catch {
    return null;
  }
}

export function writeNumbers(numbers: readonly number[]): string {
  return numbers.map(tidy).join(", ");
}

export function fixed(value: number, decimals: number): string {
  return value.toLocaleString("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

export function milliseconds(ms: number): string {
  return fixed(ms, ms < 100 ? 1 : 0);
}

/** With centimetres only where they matter. */
export function metres(value: number): string {
  return `${fixed(value, value < 100 ? 2 : value < 1000 ? 1 : 0)} m`;
}

/** Rounded outwards, so that the true range lies within it. */
export function range(min: number, max: number): string {
  const decimals = max < 100 ? 1 : 0, scale = 10 ** decimals;
  const low = Math.floor(scale * min + 1e-3) / scale, high = Math.ceil(scale * max - 1e-3) / scale;
  // Adding 0 turns -0 into 0.
  return `${fixed(low, decimals)} to ${fixed(high + 0, decimals)} m`;
}

export function duration(seconds: number): string {
  const whole = Math.round(seconds);
  return whole < 60 ? `${fixed(seconds, 1)} s` : `${Math.floor(whole / 60)} min ${whole % 60} s`;
}
