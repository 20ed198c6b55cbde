import type { Declared } from "../../../crs/reference.ts";
import type { MapSource } from "../../io/map-source.ts";
import type { TextRows } from "../../io/text-rows.ts";
import type { ClassSummary } from "./bare-earth.ts";
import type { LeftOut } from "./left-out.ts";

/** The points in a batch, at most. */
export const BATCH_POINTS = 1 << 13;

/** x, y and z of some points, and the finished share of the file. The array is the visitor's until it returns. */
export type PointVisitor = (xyz: Float64Array, count: number, share: number) => void;

/** The points of a file, which are never all in memory. */
export interface Cloud {
  /** Streams every point as the file has it, and gives any `truncationWarning`. It is called several times. */
  scan(visit: PointVisitor): string | void;
  /** Streams the points that are classed as bare earth. It is called only for a file that has some. */
  scanBareEarth?(visit: PointVisitor): void;
  /** Tells the user what the first scan found. */
  afterFirstScan?(): void;
  readonly declared?: Declared;
  /** The file says that its coordinates are 32-bit floats. */
  readonly isFloat32?: boolean;
  /** The points are the pixels of an image. */
  readonly isOrganised?: boolean;
  /** Filled in by the first scan, if the file has classes. */
  readonly classes?: ClassSummary;
  /** The points that a scan did not visit, because of their marks. */
  leftOut?(): LeftOut;
}

/** Gathers single points into batches. */
export class Batcher {
  readonly #xyz = new Float64Array(3 * BATCH_POINTS);
  readonly #visit: PointVisitor;
  readonly #share: () => number;
  #count = 0;

  constructor(visit: PointVisitor, share: () => number) {
    this.#visit = visit;
    this.#share = share;
  }

  add(x: number, y: number, z: number): void {
    const xyz = this.#xyz, at = 3 * this.#count;
    xyz[at] = x;
    xyz[at + 1] = y;
    xyz[at + 2] = z;
    if (++this.#count === BATCH_POINTS) this.flush();
  }

  flush(): void {
    this.#visit(this.#xyz, this.#count, this.#share());
    this.#count = 0;
  }
}

/** A length as messages show it. */
export function metres(length: number): string {
  return `${Number(length.toPrecision(3))} m`;
}

/**
 * Whether the bytes from `start` to `end` begin or end with more than the zeros or line endings that writers pad with.
 */
export function holdsData(source: MapSource, start: number, end: number = source.size): boolean {
  const length = Math.min(end - start, 1 << 16),
    isData = (byte: number): boolean => byte !== 0 && byte !== 10 && byte !== 13;
  return length > 0 && [start, end - length].some((offset) => source.read(offset, length).some(isData));
}

/** Metres by which text may differ from a 32-bit float and still be that float, printed. */
const PRINTING_ERROR = 0.005;

/** The float that a number in text stands for, so that text and binary agree. Digits beyond a float's are kept. */
export function asFloat32(value: number): number {
  const float = Math.fround(value);
  return Math.abs(float - value) <= PRINTING_ERROR ? float : value;
}

/** The warning for a file that may end in the middle of the coordinate in field `last`, if this one may. */
export function truncationWarning(rows: TextRows, last: number): string | undefined {
  if (rows.isEnded || last !== rows.count - 1) return undefined;
  return `${rows.describe()} ends the file with no line ending. Check that the file is not cut short.`;
}
