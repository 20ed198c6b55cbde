import type { Obstacle } from "../../../airspace/keep-out.ts";
import type { ObstacleList } from "../../../airspace/obstacle-set.ts";
import type { SensedList } from "../../../airspace/sensing/sensed-list.ts";
import type { Point } from "../../../geometry/point.ts";
import { CellpathError } from "../../../support/errors.ts";
import type { Trajectory } from "../../../trajectory/request/trajectory.ts";
import { askService } from "./api.ts";

/** The service's keep-outs and sensed obstacles, as last seen. Other programs may change them at any time. */
export class LiveObstacles {
  revision = 0;
  /** Rises with each change that is seen. A service that starts again counts its revisions anew. */
  changes = 0;
  keepOuts: readonly Obstacle[] = [];
  sensed: Omit<SensedList, "revision"> = { boxes: [], isComplete: true };

  readonly #onChange: () => void;
  #latest: Promise<unknown> = Promise.resolve();
  #shown = "";
  #map: string | null = null;

  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  /** Looks are taken in turn, so that an older list never follows a newer. */
  refresh(): Promise<void> {
    const look = this.#latest.then(() => this.#look());
    this.#latest = look.catch(() => {});
    return look;
  }

  async #look(): Promise<void> {
    const [map, { obstacles, revision }, { boxes, isComplete, revision: scanned }] = await Promise.all([
      askService<object>("v1/map"),
      askService<ObstacleList>("v1/obstacles"),
      askService<SensedList>("v1/scans"),
    ]);
    if ((this.#map ??= JSON.stringify(map)) !== JSON.stringify(map)) {
      throw new CellpathError("invalid_graph", "The service has loaded another map. Start `cellpath view` again.");
    }
    const latest = Math.max(revision, scanned);
    // The time that a keep-out has left is not shown.
    const shown = JSON.stringify([obstacles.map(({ ttlMs: _, ...shape }) => shape), boxes, isComplete]);
    if (latest !== this.revision || shown !== this.#shown) this.changes++;
    this.revision = latest;
    if (shown === this.#shown) return;
    this.#shown = shown;
    this.keepOuts = obstacles;
    this.sensed = { boxes, isComplete };
    this.#onChange();
  }
}

export async function isStillSafe(
  line: { waypoints: readonly Point[] } | Pick<Trajectory, "pieces">,
): Promise<boolean> {
  return (await askService<{ valid: boolean }>("v1/validate", line)).valid;
}
