import { toVoxels } from "../geometry/grid-frame.ts";
import type { Point } from "../geometry/point.ts";
import { Legs, shortfallOf } from "../margin/legs.ts";
import { regionFor } from "../margin/regions.ts";
import { Room } from "../margin/room.ts";
import type { Workspace } from "../planning/refine/workspace.ts";
import type { Constraints } from "../planning/search/constraints.ts";
import type { Sliced } from "../support/sliced.ts";
import { type Piece, valueAt } from "./bezier.ts";
import { NARROW_SHARE } from "./optimise/margin-planes.ts";
import { isStraight } from "./proof/space-proof.ts";

/** Chords stand in for the curve, and cut its bends a little. */
const CHORDS_PER_PIECE = 3, ROOMY_CHORD = 0.87;

/** In voxels. A piece that bends less than this is one chord. */
const STRAIGHT = 1e-6;

/** How badly a trajectory lacks a margin in voxels, in the measure of a path's `shortfall`. */
export function* shortfallOfCurve(
  workspace: Workspace,
  constraints: Constraints,
  pieces: readonly Piece[],
  { margin, via }: { margin: number; via: readonly Point[] },
): Sliced<number> {
  const inVoxels = (point: Point): Point => toVoxels(constraints.space.frame, point);
  const path = [inVoxels(pieces[0].points[0])];
  for (const piece of pieces) {
    const chords = isStraight(piece.points.map(inVoxels), STRAIGHT) ? 1 : CHORDS_PER_PIECE;
    for (let i = 1; i <= chords; i++) path.push(inVoxels(valueAt(piece, piece.duration * i / chords)));
    yield;
  }
  const legs = new Legs(
    new Room(constraints, margin, [path[0], ...via.map(inVoxels), path.at(-1)!], regionFor(workspace)),
  );
  for (let i = 1; i < path.length; i++) {
    if (!(yield* legs.measure(path[i - 1], path[i])).isClear) return Number.MAX_VALUE;
  }
  return shortfallOf((yield* legs.narrowsOf(path, ROOMY_CHORD)).map(({ kept }) => ({ kept: kept / NARROW_SHARE })));
}
