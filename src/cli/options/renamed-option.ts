import { type Command, Option } from "../../deps/commander.ts";

/** An option whose value goes to the field of the name that it had before. */
class RenamedOption extends Option {
  constructor(flags: string, description: string, readonly field: string) {
    super(flags, description);
  }

  override attributeName(): string {
    return this.field;
  }
}

/**
 * Adds an option under a name of its own, and under its older name, which other commands use for something else. Errors
 * give the newer name.
 */
export function addRenamedOption(
  command: Command,
  olderName: "fence" | "home" | "origin",
  flags: string,
  description: string,
  parse: (text: string) => unknown = (text) => text,
): Command {
  const [name, value] = flags.split(" ");
  return command
    .addOption(new RenamedOption(flags, description, olderName).argParser(parse))
    .addOption(new Option(`--${olderName} ${value}`, `an older name for ${name}`).argParser(parse));
}
