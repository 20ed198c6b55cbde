import { CellpathError, type ErrorCode, quote } from "../../support/errors.ts";

/** A closed terminal sends SIGHUP, which the service would take as a reload, and outlive. */
const STOP_SIGNALS = ["SIGTERM", "SIGINT", "SIGHUP"] as const;

type LogLine = { event?: string; url?: string; message?: string };

/** `cellpath serve` in a process of its own, so that none of the checker's memory or CPU is counted as its. */
export class ServiceProcess implements AsyncDisposable {
  readonly #child: Deno.ChildProcess;
  /** Resolves when the log ends, with why the service stopped. */
  readonly #ended: Promise<CellpathError>;
  #onLine: (line: LogLine) => void = () => {};

  constructor(args: string[]) {
    for (const signal of STOP_SIGNALS) Deno.addSignalListener(signal, this.#abandon);
    this.#child = spawnSelf(["serve", ...args]);
    this.#ended = this.#readLog();
  }

  /** The next log line that tells of one of these events. Rejects if the service ends first. */
  waitFor(...events: string[]): Promise<LogLine> {
    return new Promise((resolve, reject) => {
      this.#onLine = (line) => events.includes(line.event ?? "") && resolve(line);
      this.#ended.then(reject);
    });
  }

  signal(signal: Deno.Signal): void {
    try {
      this.#child.kill(signal);
    } catch {
      // It has ended already, which `waitFor` reports.
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.signal("SIGKILL");
    await this.#ended;
    for (const signal of STOP_SIGNALS) Deno.removeSignalListener(signal, this.#abandon);
  }

  /** An interrupted check must not leave its service running. */
  readonly #abandon = (): void => {
    this.signal("SIGKILL");
    Deno.exit(1);
  };

  async #readLog(): Promise<CellpathError> {
    let partial = "", lastMessage = "";
    for await (const text of this.#child.stderr.pipeThrough(new TextDecoderStream())) {
      const lines = (partial + text).split("\n");
      partial = lines.pop()!;
      for (const line of lines) {
        if (line.startsWith('{"time"')) this.#onLine(JSON.parse(line));
        else if (line.trim()) lastMessage = line;
      }
    }
    const { code, signal } = await this.#child.status;
    const refusal = /^error \((\w+)\): (.*)/.exec(lastMessage);
    if (refusal) return new CellpathError(refusal[1] as ErrorCode, refusal[2]);
    const how = `${signal ?? `exit code ${code}`}${lastMessage && `, saying ${quote(lastMessage, 200)}`}`;
    return new CellpathError("planner_failed", `The service ended early (${how}). Run \`serve\` to see its log.`);
  }
}

function spawnSelf(args: string[]): Deno.ChildProcess {
  const [program, ...prefix] = ownCommand();
  // A deployed service's settings must not reach this one. Deno refuses to pass on the loader's variables.
  const inherited = Object.entries(Deno.env.toObject()).filter(([name]) => !/^(CELLPATH|LD|DYLD)_/.test(name));
  try {
    return new Deno.Command(program, {
      args: [...prefix, ...args],
      clearEnv: true,
      env: Object.fromEntries(inherited),
      stdin: "null",
      stdout: "null",
      stderr: "piped",
    }).spawn();
  } catch (error) {
    if (!(error instanceof Deno.errors.NotCapable)) throw error;
    const remedy = Deno.build.standalone ? "Install this file as /usr/local/bin/cellpath" : "Run with --allow-run";
    throw new CellpathError("forbidden", `Deno may not start the service. ${remedy}.`);
  }
}

/** The packed program goes through its launcher again, which sets Deno's flags. */
function ownCommand(): string[] {
  if (Deno.build.standalone) return [Deno.execPath()];
  const launcher = Deno.env.get("CELLPATH_LAUNCHER");
  if (launcher) return [launcher];
  // Installed by npm, it would otherwise take the settings of the project around it.
  return [Deno.execPath(), "run", "--quiet", "--allow-all", "--no-config", "--no-lock", Deno.mainModule];
}
