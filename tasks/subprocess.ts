import { basename } from "node:path";

/** How much of the end of a failed program's standard error is quoted. */
const REASON_LINES = 20;

export interface SubprocessOptions {
  readonly input?: string;
  readonly env?: Record<string, string>;
  readonly cwd?: string;
  /** By default there is no limit. */
  readonly timeoutMs?: number;
}

export interface Printed {
  readonly text: string;
  /** The program was ended at the time limit, so the text is what it had printed by then. */
  readonly ranOut: boolean;
}

/** Runs a program to its end, or to the time limit. @throws Error if it is missing or fails. */
export async function runSubprocess(
  [program, ...args]: readonly string[],
  { input = "", env, cwd, timeoutMs = Infinity }: SubprocessOptions = {},
): Promise<Printed & { readonly bytes: Uint8Array }> {
  let child: Deno.ChildProcess, ranOut = false;
  try {
    child = new Deno.Command(program, { args, env, cwd, stdin: "piped", stdout: "piped", stderr: "piped" }).spawn();
  } catch (error) {
    throw error instanceof Deno.errors.NotFound ? new Error(`${program} is not installed. Install it first.`) : error;
  }
  const timer = setTimeout(() => {
    ranOut = true;
    child.kill("SIGKILL");
  }, Math.min(timeoutMs, 2 ** 31 - 1));
  // A program that ends early breaks the pipe, and its exit status says why.
  const feeding = new Blob([input]).stream().pipeTo(child.stdin).catch(() => {});
  const { success, signal, stdout, stderr } = await child.output();
  clearTimeout(timer);
  await feeding;
  const decoder = new TextDecoder();
  if (success || ranOut) return { bytes: stdout, text: decoder.decode(stdout), ranOut };
  const reason = decoder.decode(stderr).trim().split("\n").slice(-REASON_LINES).join("\n").replace(/^error: /, "");
  throw new Error(`${basename(program)} failed: ${reason || signal || "it gave no reason"}`);
}
