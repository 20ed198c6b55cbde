// What every map reader is given, returns and throws.
import type { Box } from "../geometry/point.ts";
import type { VoxelMap } from "../grid/voxel-map.ts";
import { CellpathError } from "../support/errors.ts";
import { field, message } from "../support/message.ts";
import type { FormatOptions, MapOptions } from "./map-options.ts";

/** What a reader is told besides the file. The options are already checked. */
export interface ReadSettings extends FormatOptions, Pick<MapOptions, "resolution" | "georeference" | "headroom"> {
  /** Of the file, for finding those that lie beside it. A map in memory has none. */
  readonly path?: string;
  /** Metres. A reader does not apply them. */
  readonly clearance?: number;
  readonly verticalClearance?: number;
  /** The crop, with a margin for the clearance. Nothing outside it is needed; `gridFor` applies it. */
  readonly window?: Box;
  /** Receives the finished share of the file, from 0 to 1. */
  readonly report: (share: number) => void;
  /** A phrase for the summary, on how the file was understood: "110,000 points", "heights in US feet". */
  readonly note: (phrase: string) => void;
  /** Whole sentences on what may be wrong, and what to do about it. */
  readonly warn: (message: string) => void;
}

export interface ReadMap extends VoxelMap {
  /** The file ends at its highest obstacle, with open sky above. Such a map gets headroom by default. */
  readonly isOutdoors?: boolean;
}

/** The error for a file that cannot be read as a map. Both parts are whole sentences. */
export function invalidMap(cause: string, fix: string): CellpathError {
  return new CellpathError("invalid_map", `${cause} ${fix}`);
}

/** The error for an option that does not suit the file. `fault` follows the option's name. */
export function unsuitableOption(option: keyof FormatOptions, fault: string): CellpathError {
  return new CellpathError("invalid_request", message`${field(option)} ${fault}`);
}

export function cutShort(promised: string, held: string): CellpathError {
  return invalidMap(
    `Its header promises ${promised}, but the file holds ${held}.`,
    "It may be cut short: copy it again.",
  );
}

export function damaged(cause: string): CellpathError {
  return invalidMap(cause, "Copy or export the file again.");
}

export const CUT_SHORT_FIX = "Copy the file again if it was cut short, or export it anew.";
