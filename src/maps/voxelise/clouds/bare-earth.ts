import type { ReadSettings } from "../../reader.ts";

export const GROUND_CLASS = 2;

/** A bit for each ASPRS class of bare earth: ground, its key points, water, road surface and ignored ground. */
const BARE_CLASSES = [GROUND_CLASS, 8, 9, 11, 20].reduce((bits, kind) => bits | 1 << kind, 0);

export function isBareEarth(kind: number): boolean {
  return kind >= 0 && kind < 32 && (BARE_CLASSES >> kind & 1) === 1;
}

/** Whether a column, a field or a property holds LAS classes, as PDAL, CloudCompare and LAStools name them. */
export function namesClass(name: string): boolean {
  return /^(scalar_|raw_)?class(ification)?$/i.test(name);
}

/** The classes of the points in a map, as far as they tell bare earth from a whole survey. */
export class ClassSummary {
  hasGround = false;
  /** Some points are not classed as bare earth. */
  hasOthers = false;

  add(kind: number): void {
    if (kind === GROUND_CLASS) this.hasGround = true;
    else if (!isBareEarth(kind)) this.hasOthers = true;
  }

  warnOfBareEarth({ warn }: ReadSettings): void {
    if (!this.hasGround || this.hasOthers) return;
    warn(
      "All its points are classed as ground or water, so it is bare earth: buildings, trees and wires are missing. " +
        "Unless the site has none, build from a file with all classes.",
    );
  }
}
