import { Option } from "../../deps/commander.ts";

/** For a command that calls a running service. */
export function tokenOption(): Option {
  return new Option("--token <TOKEN>", "its bearer token; other users can read a flag").env("CELLPATH_TOKEN");
}
