// The steps that make a path with a margin, for a path that is cut at its via points. Lengths are in voxels.
import { distance, pathLength, type Point } from "../geometry/point.ts";
import { BYTES_PER_TURN } from "../planning/job.ts";
import { findFirstRoute } from "../planning/refine/find-route.ts";
import { straighten } from "../planning/refine/straighten.ts";
import type { Workspace } from "../planning/refine/workspace.ts";
import type { NodePool } from "../planning/search/node-pool.ts";
import type { Sliced } from "../support/sliced.ts";
import { Alternatives, type Lead, type Passage } from "./alternatives.ts";
import { findDetour } from "./detour.ts";
import { type Legs, type Narrows, shortfallOf } from "./legs.ts";
import { Tightener } from "./tighten.ts";
import type { Way } from "./way.ts";
import { Widener } from "./widen.ts";

/**
 * The nodes of each search for a way round one passage. Every other one goes backwards, which soon shows a goal that is
 * closed in.
 */
const EFFORTS = [600, 600, 4000, 4000, 16_000];

/** Where no way has the whole margin, a gap with this share of it is still worth a detour from one with the second. */
const LESSER_SHARE = 0.5, CRAMPED_SHARE = 0.3;

export const MOST_TRIES = EFFORTS.length;

const ROUGH_PASSES = 2, WHOLE_PASSES = 4;

/** The legs at the start of a long path that are widened before the rest. */
const LEAD_LEGS = 16;

/** Of heap, for the cube that a node has taken. */
const BYTES_PER_NODE = 32;

/** Of the places that are known to be narrow, a search keeps away from the nearest so many. */
const MOST_AVOIDED = 24;

/** It holds for one state of the free space. */
export class WayMaker {
  readonly legs: Legs;
  readonly alternatives: Alternatives;
  /** Of the search under way. */
  #searchNodes = 0;
  readonly #widener: Widener;
  readonly #tightener: Tightener;
  /** The narrowest places of all the ways that it has measured. */
  readonly #narrowPlaces: Point[] = [];

  constructor(legs: Legs) {
    this.legs = legs;
    this.#widener = new Widener(legs);
    this.#tightener = new Tightener(legs);
    this.alternatives = new Alternatives(legs.room.margin);
  }

  get heapBytes(): number {
    return BYTES_PER_NODE * this.#searchNodes + BYTES_PER_TURN * this.alternatives.turnCount;
  }

  *widen(parts: Way["parts"]): Sliced<Way> {
    const wider = [];
    for (const part of parts) wider.push(yield* this.#tightener.dropTurns(yield* this.#widened(part, WHOLE_PASSES)));
    return yield* this.#measure(wider);
  }

  /** Takes a few passes and leaves needless turns, so it can be had soon in a cluttered map. */
  *widenRoughly(parts: Way["parts"]): Sliced<Way> {
    const wider = [];
    for (const part of parts) wider.push(yield* this.#widened(part, ROUGH_PASSES));
    return this.#unmeasured(wider);
  }

  /** The same for only the first legs of a long path, which are flown first. Null for a short path. */
  *widenLead(parts: Way["parts"]): Sliced<Way | null> {
    if (parts.flat().length <= 2 * LEAD_LEGS) return null;
    const lead = yield* this.#widened(parts[0].slice(0, LEAD_LEGS + 1), ROUGH_PASSES);
    return this.#unmeasured(parts.with(0, [...lead, ...parts[0].slice(LEAD_LEGS + 1)]));
  }

  /** Null if it gains nothing. */
  *tighten({ parts }: Way): Sliced<Way | null> {
    const tighter = [];
    for (const part of parts) tighter.push(yield* this.#tightener.pass(part));
    return tighter.every((part, i) => part === parts[i]) ? null : yield* this.#measure(tighter);
  }

  /** The way's parts with a detour after which they cost no more than about `longest`, or null if none was found. */
  *goRound(passage: Passage, pool: NodePool, longest: number): Sliced<Way["parts"] | null> {
    const { way, part, narrows, narrows: { narrowest, points }, tries } = passage;
    const path = way.parts[part], length = pathLength(path), isBackwards = tries.count % 2 === 1;
    const nearest = this.#narrowPlaces.toSorted((a, b) => distance(a, narrowest) - distance(b, narrowest));
    const avoided = [points[0], points.at(-1)!, ...nearest.slice(0, MOST_AVOIDED)];
    const { margin } = this.legs.room;
    const limits = { mostNodes: EFFORTS[tries.count], longest: length + longest - way.cost, avoided };
    const stretch = isBackwards ? { from: length - narrows.until, until: length - narrows.from } : narrows;
    this.#searchNodes = limits.mostNodes;
    const search = (margin: number): ReturnType<typeof findDetour> =>
      findDetour(this.legs, pool, isBackwards ? path.toReversed() : path, stretch, { ...limits, margin });
    let found = yield* search(margin);
    if ((!found || found === "closed") && narrows.kept < CRAMPED_SHARE) found = yield* search(LESSER_SHARE * margin);
    this.#searchNodes = 0;
    if (!found || found === "closed") return this.alternatives.noteSearch(passage, found), null;
    const detour = yield* this.#tightener.dropTurns(isBackwards ? found.path.toReversed() : found.path);
    this.alternatives.noteSearch(passage, found.opening);
    return way.parts.with(part, detour);
  }

  /** A way's parts with one planned anew, without a margin. Null if that costs `longest` or more. */
  *follow({ parts }: Way, { part, through }: Lead, workspace: Workspace, longest: number): Sliced<Way["parts"] | null> {
    const { limits } = this.legs.room, path = [parts[part][0]];
    for (const point of [...through, parts[part].at(-1)!]) {
      const [from, to] = [path.at(-1)!, point].map((point) => ({ point, cells: limits.cellsAt(point) }));
      const route = from.cells.length > 0 && to.cells.length > 0 &&
        (yield* findFirstRoute(workspace.use(limits), from, to));
      if (!route) return null;
      for (const turn of (yield* straighten(workspace.walker, route)).slice(1, -1)) path.push(turn.point);
      path.push(point);
    }
    const planned = parts.with(part, path);
    return this.#costOf(planned) < longest ? planned : null;
  }

  *#widened(path: readonly Point[], passes: number): Sliced<readonly Point[]> {
    for (let last = null; path !== last && passes > 0; passes--) path = yield* this.#widener.pass(last = path);
    return path;
  }

  #unmeasured(parts: Way["parts"]): Way {
    return { parts, cost: this.#costOf(parts), narrows: [], tightLegs: [], shortfall: Infinity };
  }

  #costOf(parts: Way["parts"]): number {
    return this.legs.room.limits.costAlong(parts.flat().map((point) => ({ point })));
  }

  *#measure(parts: Way["parts"]): Sliced<Way> {
    const narrows: Narrows[][] = [], tightLegs: [Point, Point][] = [];
    for (const part of parts) {
      narrows.push(yield* this.legs.narrowsOf(part));
      for (let i = 1; i < part.length; i++) {
        if ((yield* this.legs.measure(part[i - 1], part[i])).probes.length > 0) tightLegs.push([part[i - 1], part[i]]);
      }
    }
    for (const { narrowest } of narrows.flat()) {
      if (!this.#narrowPlaces.some((place) => this.#isNear(place, narrowest))) this.#narrowPlaces.push(narrowest);
    }
    return { parts, cost: this.#costOf(parts), narrows, tightLegs, shortfall: shortfallOf(narrows.flat()) };
  }

  #isNear(a: Point, b: Point): boolean {
    return distance(a, b) < this.legs.room.margin / 2;
  }
}
