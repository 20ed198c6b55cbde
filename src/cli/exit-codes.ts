import { toFailure } from "../support/errors.ts";
import { tell } from "./io/output.ts";

export const DONE = 0, FAILED = 1, WRONG_USAGE = 2;

/** Says what failed, and gives the exit code. */
export function reportFailure(error: unknown): number {
  const { code, message } = error instanceof Deno.errors.NotCapable
    ? { code: "forbidden", message: `Deno refused. ${error.message}.` }
    : toFailure(error);
  tell(`error (${code}): ${message}`);
  return code === "invalid_request" ? WRONG_USAGE : FAILED;
}
