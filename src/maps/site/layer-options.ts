// Which of a build's options are for which of its files.
import { CellpathError } from "../../support/errors.ts";
import { field, message } from "../../support/message.ts";
import { givenOptions, type MapFile } from "../map-file.ts";
import type { FormatOptions } from "../map-options.ts";

/** One file of a site, open, with the options that are for it alone. */
export interface LayerFile {
  readonly file: MapFile;
  /** What messages call it. */
  readonly name: string;
  readonly own: FormatOptions;
}

/** These rescale, turn or lift a map with no sign of a fault, so files of different formats do not share them. */
const RESHAPING: readonly (keyof FormatOptions)[] = ["units", "heightUnits", "up", "groundAltitude"];

/**
 * The options of each file: its own, and the shared ones that its format takes.
 *
 * @throws CellpathError `invalid_request` if a shared option is for none of them, or it is not clear for which.
 */
export function shareOptions(files: readonly LayerFile[], shared: FormatOptions): Map<LayerFile, FormatOptions> {
  const options = new Map(files.map((layer) => [layer, withoutUndefined(layer.own)]));
  for (const option of givenOptions(shared)) {
    const suited = files.filter(({ file }) => file.takes(option));
    const takers = suited.filter(({ own }) => own[option] === undefined);
    if (suited.length === 0) {
      const formats = [...new Set(files.map(({ file }) => file.format.name))].join(" and as ");
      throw new CellpathError(
        "invalid_request",
        message`${field(option)} is for none of these files, which are read as ${formats}. Leave it out.`,
      );
    }
    if (RESHAPING.includes(option) && takers.some(({ file }) => file.format !== takers[0].file.format)) {
      throw new CellpathError(
        "invalid_request",
        message`${field(option)} could be meant for ${takers.map(({ name }) => name).join(" or ")}. ${
          field("layer", "Give it with the map")
        } that it is for.`,
      );
    }
    for (const layer of takers) options.set(layer, { ...options.get(layer), [option]: shared[option] });
  }
  return options;
}

function withoutUndefined(options: FormatOptions): FormatOptions {
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}
