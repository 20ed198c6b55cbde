// Which narrow passage to look for a way round next, and which other ways to try. Lengths are in voxels.
import { distance, type Point } from "../geometry/point.ts";
import type { Narrows } from "./legs.ts";
import { placeOn } from "./polyline.ts";
import type { Way } from "./way.ts";

/** The most ways that are planned through openings. Their combinations have no other end. */
const MOST_LEADS = 24;

/** What is known of the ways round one narrow place. */
export interface Tries {
  readonly place: Point;
  count: number;
  /** The point of a detour that was furthest from the path, and so is likely to be in the gap that it goes through. */
  opening?: Point;
}

/** A narrow stretch in one part of a way. */
export interface Passage {
  readonly way: Way;
  readonly part: number;
  readonly narrows: Narrows;
  readonly tries: Tries;
}

/** One part of a way, to be planned anew through some openings in turn. */
export interface Lead {
  readonly part: number;
  readonly through: readonly Point[];
}

/**
 * A detour comes back to the path that it left, though from its opening there may be a far better way on. So the
 * shortest way through each opening is tried too, and where that is narrow in turn, through the opening for that as well.
 */
export class Alternatives {
  readonly #margin: number;
  readonly #tries: Tries[] = [];
  readonly #leads: Lead[] = [];
  #leadsTaken = 0;
  /** The ways that leads gave, cheapest first. */
  readonly #rivals: { readonly way: Way; readonly lead: Lead }[] = [];

  constructor(margin: number) {
    this.#margin = margin;
  }

  get turnCount(): number {
    return this.#rivals.reduce((count, { way, lead }) => count + way.parts[lead.part].length, 0);
  }

  /** The first of a way's passages that have been tried least, if that is less than so often. */
  nextPassage(way: Way, mostTries: number, isWanted = (_: Passage): boolean => true): Passage | null {
    let next: Passage | null = null;
    for (const passage of this.#passagesOf(way)) {
      if (passage.tries.count < mostTries && isWanted(passage)) next = passage, mostTries = passage.tries.count;
    }
    return next;
  }

  /** The same among the rivals that cost less than a limit, for passages with no known opening. */
  nextRivalPassage(limit: number, mostTries: number): Passage | null {
    for (const { way, lead } of this.#rivals.filter(({ way }) => way.cost < limit)) {
      const next = this.nextPassage(way, mostTries, ({ part, tries }) => part === lead.part && !tries.opening);
      if (next) return next;
    }
    return null;
  }

  /** Counts a search. One that was `closed` is the last. */
  noteSearch({ part, tries }: Passage, outcome: Point | "closed" | null): void {
    if (tries.count === 0) this.#tries.push(tries);
    tries.count = outcome === "closed" ? Infinity : tries.count + 1;
    if (!outcome || outcome === "closed") return;
    tries.opening = outcome;
    this.#addLead({ part, through: [outcome] });
  }

  /** Whether a way has a passage that some detour goes round. */
  canWiden(way: Way): boolean {
    return this.#passagesOf(way).some(({ tries }) => tries.opening);
  }

  /** It stays the next until `noteLead`. Only rivals that cost less than a limit give further leads. */
  nextLead(limit: number): Lead | undefined {
    for (const { way, lead: { part, through } } of this.#rivals) {
      if (way.cost >= limit || this.#leadsTaken < this.#leads.length) break;
      const at = (point: Point): number => placeOn(way.parts[part], point).at;
      for (const { part: own, narrows, tries: { opening } } of this.#passagesOf(way)) {
        if (own !== part || !opening || through.includes(opening)) continue;
        const before = through.filter((point) => at(point) < narrows.from).length;
        this.#addLead({ part, through: through.toSpliced(before, 0, opening) });
      }
    }
    return this.#leads[this.#leadsTaken];
  }

  noteLead(way: Way | null): void {
    const lead = this.#leads[this.#leadsTaken++];
    if (way && way.shortfall > 0) this.#rivals.push({ way, lead });
    this.#rivals.sort((a, b) => a.way.cost - b.way.cost);
  }

  #addLead(lead: Lead): void {
    const isSame = ({ part, through }: Lead): boolean =>
      part === lead.part && through.length === lead.through.length &&
      through.every((point, i) => distance(point, lead.through[i]) < 2 * this.#margin);
    if (this.#leads.length < MOST_LEADS && !this.#leads.some(isSame)) this.#leads.push(lead);
  }

  #passagesOf(way: Way): Passage[] {
    return way.narrows.flatMap((list, part) =>
      list.map((narrows) => {
        const isIn = ({ place }: Tries): boolean =>
          narrows.points.some((point) => distance(place, point) < this.#margin);
        return { way, part, narrows, tries: this.#tries.find(isIn) ?? { place: narrows.narrowest, count: 0 } };
      })
    );
  }
}
