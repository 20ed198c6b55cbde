// The files that commands read besides the graph. Each may be what the service or `plan --json` gave.
import { fieldOf, parseJson } from "../../maps/io/json.ts";
import { decodeText } from "../../maps/io/text-encoding.ts";
import type { FrameChoice } from "../../frames/frame.ts";
import { CellpathError, quote, quotePath } from "../../support/errors.ts";
import { readWholeFile } from "../../support/files.ts";

const MAX_BYTES = 4 * 2 ** 20;

/** The list in a JSON file, which is either all of it or one of these fields, and the frame that the file names. */
export async function readList<Item>(path: string, ...fields: string[]): Promise<FrameChoice & { list: Item[] }> {
  const bytes = await readWholeFile(path, MAX_BYTES);
  const json = parseJson(
    decodeText(bytes),
    (cause, fix) => new CellpathError("file_error", `Cannot use ${quotePath(path)}. ${cause} ${fix}`),
  );
  if (Array.isArray(json)) return { list: json };
  const list = fields.map((field) => fieldOf(json, field)).find(Array.isArray);
  if (list) {
    const { frame, origin } = json as FrameChoice;
    return { list, frame, origin };
  }
  throw new CellpathError(
    "file_error",
    `${quotePath(path)} has no ${fields.join(" or ")}. Give a list, or an object with "${fields[0]}".`,
  );
}

/** A file that names a frame is in that one, and any other is in the command's. */
export function frameOfFile({ frame, origin }: FrameChoice, command: FrameChoice): FrameChoice {
  if (frame === undefined) return { frame: command.frame, origin: command.origin };
  return { frame, origin: origin ?? (frame === "ned" ? command.origin : undefined) };
}

/** `readList` for a file that must be in the command's frame, if it names one. */
export async function readInFrame<Item>(
  path: string,
  field: string,
  frame: FrameChoice["frame"] = "map",
): Promise<FrameChoice & { list: Item[] }> {
  const file = await readList<Item>(path, field);
  if ((file.frame ?? frame) === frame) return file;
  throw new CellpathError(
    "invalid_request",
    `${quotePath(path)} is in the frame ${quote(String(file.frame))}, not ${frame}. Use the same --frame for both.`,
  );
}
