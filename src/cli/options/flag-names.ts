import type { Command } from "../../deps/commander.ts";
import { reworded } from "../../support/errors.ts";
import { renaming } from "../../support/message.ts";

/** How the user typed each input, by the library's field. */
export type FlagNames = Readonly<Record<string, string>>;

/** Runs a job, and words its errors with the flags and not the library's fields. */
export async function withFlagNames<Result>(names: FlagNames, job: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await job();
  } catch (error) {
    throw reworded(error, renaming(names));
  }
}

/** Each option's flag, by the field that it fills. Of two for one field, the first. */
export function flagsOf(command: Command): FlagNames {
  return Object.fromEntries(command.options.toReversed().map((option) => [option.attributeName(), option.long!]));
}

/** Names for a flag of three numbers. */
export function coordinatesOf(field: string, flag: string): FlagNames {
  return Object.fromEntries([..."xyz"].map((axis, i) => [`${field}[${i}]`, `The ${axis} of ${flag}`]));
}
