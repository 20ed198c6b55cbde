import type { Command } from "../deps/commander.ts";
import { CellpathError } from "../support/errors.ts";

/** How the user typed each input, by the name that opens the library's message about it. */
export type FlagNames = Readonly<Record<string, string>>;

/** Runs a job, and rewords a refusal of one of its inputs to name the flag and not the library's field. */
export async function withFlagNames<Result>(names: FlagNames, job: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await job();
  } catch (error) {
    if (!(error instanceof CellpathError)) throw error;
    const opening = error.code === "invalid_request" &&
      Object.keys(names).find((field) =>
        error.message.startsWith(`${field} `) || error.message.startsWith(`${field}[`)
      );
    const message = opening ? names[opening] + error.message.slice(opening.length) : error.message;
    throw new CellpathError(error.code, inFlagNames(names, message), error.details);
  }
}

/** A name in camel case is no English word, so it can be told wherever it stands, outside the user's own text. */
export function inFlagNames(names: FlagNames, message: string): string {
  return message.replace(
    /"(?:[^"\\]|\\.)*"|\b[a-z]+[A-Z]\w*/g,
    (word) => Object.hasOwn(names, word) ? names[word] : word,
  );
}

/** Each option's flag, by the field that it fills. */
export function flagsOf(command: Command): FlagNames {
  return Object.fromEntries(command.options.map((option) => [option.attributeName(), option.long!]));
}

/** Names for a flag of three numbers. */
export function coordinatesOf(field: string, flag: string): FlagNames {
  return Object.fromEntries([..."xyz"].map((axis, i) => [`${field}[${i}]`, `The ${axis} of ${flag}`]));
}
