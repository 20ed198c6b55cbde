import { quote } from "../support/errors.ts";
import { invalidMap } from "./map-format.ts";

/** Over a million blocks. JSON is parsed whole, into about ten times its size. */
export const MAX_JSON_MB = 128;

/** @throws CellpathError `invalid_map`, with the line at fault. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    const at = firstSyntaxError(text), rest = text.slice(at, at + 40).split(/[\r\n]/)[0];
    let line = 1;
    for (const _ of text.slice(0, at).matchAll(/\r\n?|\n/g)) line++;
    throw at === text.length
      ? invalidMap(`The JSON is cut short on line ${line}.`, "Copy the file again.")
      : invalidMap(
        `Line ${line} is not valid JSON at ${quote(rest)}.`,
        "Check its commas, brackets and quotes; JSON has no comments, NaN or Infinity.",
      );
  }
}

/** The offset where text stops being JSON. The engine's own message often has none, so bisect on its prefixes. */
function firstSyntaxError(text: string): number {
  let valid = 0, invalid = text.length + 1;
  while (invalid - valid > 1) {
    const middle = (valid + invalid) >>> 1;
    if (couldStartJson(text.slice(0, middle))) valid = middle;
    else invalid = middle;
  }
  return valid;
}

function couldStartJson(prefix: string): boolean {
  try {
    JSON.parse(prefix);
    return true;
  } catch (error) {
    const { message } = error as SyntaxError;
    return message.startsWith("Unexpected end") || message.includes(`at position ${prefix.length} `);
  }
}

export function fieldOf(value: unknown, name: string): unknown {
  return typeof value === "object" && value !== null ? (value as Record<string, unknown>)[name] : undefined;
}
