import type { Point } from "../geometry/point.ts";
import type { Narrows } from "./legs.ts";

/** A clear path in voxels, and what is known of it. */
export interface Way {
  /** From each of the start and the via points to the next point. */
  readonly parts: readonly (readonly Point[])[];
  readonly cost: number;
  /** For each part. */
  readonly narrows: readonly (readonly Narrows[])[];
  readonly shortfall: number;
  /** The legs that lack the margin somewhere, in a narrow stretch or near an end. */
  readonly tightLegs: readonly (readonly [Point, Point])[];
}
