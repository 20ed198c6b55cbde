import process from "node:process";
import type { SensedCounts } from "../../airspace/sensing/sensed-space.ts";

/** Upper bounds in seconds. */
const BUCKETS = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 5, 30];

const PEAK_HELP = "Peak resident memory. On Linux, at least that of the process which started this one.";

const FORGOTTEN_HELP = "Blocks of voxels with returns that were dropped to make room.";

/** Label values come from the program's own fixed sets, never from a request, so they need no escaping. */
class Counter {
  readonly #counts = new Map<string, number>();

  constructor(readonly name: string, readonly help: string) {}

  add(labels: string): void {
    this.#counts.set(labels, (this.#counts.get(labels) ?? 0) + 1);
  }

  render(): string {
    return family(this.name, "counter", this.help, [...this.#counts].map(([labels, count]) => `{${labels}} ${count}`));
  }
}

class Histogram {
  readonly #counts = BUCKETS.map(() => 0);
  #total = 0;
  #sum = 0;

  constructor(readonly name: string, readonly help: string) {}

  observe(seconds: number): void {
    for (let i = BUCKETS.length - 1; i >= 0 && seconds <= BUCKETS[i]; i--) this.#counts[i]++;
    this.#total++;
    this.#sum += seconds;
  }

  render(): string {
    return family(this.name, "histogram", this.help, [
      ...BUCKETS.map((bound, i) => `_bucket{le="${bound}"} ${this.#counts[i]}`),
      `_bucket{le="+Inf"} ${this.#total}`,
      `_sum ${this.#sum}`,
      `_count ${this.#total}`,
    ]);
  }
}

/** The service's figures in Prometheus's text format. */
export class Metrics {
  readonly requests = new Counter("cellpath_requests_total", "Requests by route and status.");
  readonly plans = new Counter("cellpath_plans_total", "Paths returned, by why refinement stopped.");
  readonly errors = new Counter("cellpath_errors_total", "Failed requests by error code.");
  readonly events = new Counter(
    "cellpath_events_total",
    "Reloads, planner restarts and events of the obstacles, as in the log.",
  );
  readonly firstPath = new Histogram("cellpath_first_path_seconds", "Time from arrival to the first safe path.");
  readonly reply = new Histogram("cellpath_plan_seconds", "Time from arrival to the returned path.");
  readonly scan = new Histogram("cellpath_scan_seconds", "Time from a scan's arrival until it is in force.");

  render(
    now: {
      queued: number;
      obstacles: number;
      covers: number;
      sensed: SensedCounts;
      isUnsaved: boolean;
      droppedLogLines: number;
    },
  ): string {
    const { user, system } = process.cpuUsage();
    const single = (name: string, type: string, help: string, value: number): string =>
      family(name, type, help, [` ${value}`]);
    return [
      ...[this.requests, this.plans, this.errors, this.events, this.firstPath, this.reply, this.scan].map((one) =>
        one.render()
      ),
      single("cellpath_queue_length", "gauge", "Plan requests being read, waiting or running.", now.queued),
      single("cellpath_obstacles", "gauge", "Live obstacles.", now.obstacles),
      single("cellpath_obstacle_covers", "gauge", "Boxes that stand in for obstacles that do not fit.", now.covers),
      single("cellpath_sensed_voxels", "gauge", "Voxels that hold a return.", now.sensed.voxels),
      single("cellpath_sensed_bytes", "gauge", "Memory that holds what was sensed.", now.sensed.bytes),
      single("cellpath_sensed_coarse_blocks", "gauge", "Blocks rounded out to save cells.", now.sensed.coarseBlocks),
      single("cellpath_sensed_blocks_forgotten_total", "counter", FORGOTTEN_HELP, now.sensed.forgottenBlocks),
      single("cellpath_state_unsaved", "gauge", "1 while the state file cannot be written.", Number(now.isUnsaved)),
      single("cellpath_log_lines_dropped_total", "counter", "Log lines lost to a slow reader.", now.droppedLogLines),
      single("process_resident_memory_bytes", "gauge", "Resident memory.", Deno.memoryUsage().rss),
      single("process_peak_resident_memory_bytes", "gauge", PEAK_HELP, 1024 * process.resourceUsage().maxRSS),
      single("process_cpu_seconds_total", "counter", "User and system CPU time.", (user + system) / 1e6),
    ].join("");
  }
}

function family(name: string, type: string, help: string, samples: string[]): string {
  return `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${samples.map((sample) => `${name}${sample}\n`).join("")}`;
}
