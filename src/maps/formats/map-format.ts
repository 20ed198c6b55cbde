import type { MapSource } from "../io/map-source.ts";
import type { FormatOptions } from "../map-options.ts";
import type { ReadMap, ReadSettings } from "../reader.ts";

/** One kind of map file. */
export interface MapFormat {
  /** As it appears in a list of the formats that can be read. */
  readonly name: string;
  /** In a site, terrain is solid below its surface, and footprints stand on it. */
  readonly holds?: "terrain" | "footprints";
  /** The options that it supports. Any other is refused, since ignoring one would misread the map. */
  readonly options?: readonly (keyof FormatOptions)[];
  /** Whether a file is of this kind, judged by how it opens. */
  recognises(opening: Opening): boolean;
  /** @throws CellpathError `invalid_map` or `too_large`. The caller adds the file's name. */
  read(source: MapSource, settings: ReadSettings): ReadMap | Promise<ReadMap>;
}

/** The start of a file. */
export interface Opening {
  readonly bytes: Uint8Array;
  /** Of the whole file, in bytes. */
  readonly size: number;
  /** Decoded, from the first character that is not white space. */
  readonly text: string;
  /** The first line that is neither blank nor a `#` comment, trimmed. */
  readonly firstStatement: string;
}
