// What every map reader is given, returns and throws.
import type { Georeference } from "../frames/georeference.ts";
import type { GridFrame } from "../geometry/grid-frame.ts";
import type { Box } from "../geometry/point.ts";
import type { VoxelMap } from "../grid/voxel-map.ts";
import { CellpathError } from "../support/errors.ts";
import { field, type Message, message } from "../support/message.ts";
import type { FormatOptions, MapOptions } from "./map-options.ts";
import type { Surface } from "./surface.ts";

/** What a reader is told besides the file. The options are already checked. */
export interface ReadSettings extends FormatOptions, Pick<MapOptions, "resolution" | "georeference" | "headroom"> {
  /** Of the file, for finding those that lie beside it. A map in memory has none. */
  readonly path?: string;
  /** Metres. A reader does not apply them. */
  readonly clearance?: number;
  readonly verticalClearance?: number;
  /** The crop, with a margin for the clearance. Nothing outside it is needed; `gridFor` applies it. */
  readonly window?: Box;
  /** For a file that is read with others, or for its ground. */
  readonly site?: SiteSettings;
  /** Receives the finished share of the file, from 0 to 1. */
  readonly report: (share: number) => void;
  /** A phrase for the summary, on how the file was understood: "110,000 points", "heights in US feet". */
  readonly note: (phrase: string) => void;
  /** Whole sentences on what may be wrong, and what to do about it. */
  readonly warn: (message: string) => void;
}

export interface SiteSettings {
  /** Metres around each column that the heights of a `surface` must hold for. */
  readonly allowance: number;
  /** The coordinates that a file with a place on Earth is carried to. */
  readonly georeference?: Georeference;
  /** The voxels to line up with, for a reader that can. */
  readonly lattice?: GridFrame;
  /** Of a terrain model, whose `surface` should be the bare earth. Left out, the file is only a map. */
  readonly role?: "ground" | "ground and map";
  /** What footprints stand on. */
  readonly terrain?: Surface;
  /** Another map may open the space around this one. */
  readonly hasOtherMaps: boolean;
  /** `crs` is for several files, so one that names its own system keeps that. */
  readonly isCrsFallback: boolean;
}

export interface ReadMap extends VoxelMap {
  /** The file ends at its highest obstacle, with open sky above. Such a map gets headroom by default. */
  readonly isOutdoors?: boolean;
  /** For a site, from a reader that knows the top surface better than the voxels show it. */
  readonly surface?: Surface;
}

/** The error for a map that has nothing in the place that is asked for. A site can do without such a map. */
export class OutsideWindow extends CellpathError {
  constructor(text: Message) {
    super("invalid_map", text);
  }
}

export function outsideWindow(cause: string, fix: string): OutsideWindow {
  return new OutsideWindow(`${cause} ${fix}`);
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
