import type { Scan } from "../../airspace/sensing/scan.ts";
import type { SensedCounts } from "../../airspace/sensing/sensed-space.ts";
import { CellpathError } from "../../support/errors.ts";
import type { Event } from "../link/messages.ts";

export const SCANS_LOST = "The obstacles that scans had found were lost when the service, its planner or its map was " +
  "replaced. Send a new scan, or DELETE /v1/scans to plan without.";

const NOTHING_SENSED: SensedCounts = { blocks: 0, voxels: 0, bytes: 0, forgottenBlocks: 0, coarseBlocks: 0 };

/** A planner, as scans see it. */
export interface ScanTaker {
  /** With null it forgets all that was sensed. */
  sense(scan: Scan | null): Promise<{ revision: number; counts: SensedCounts }>;
}

/** Where it is noted that the service holds scans, for the next process to find. */
export interface ScanRecord {
  noteScans(hasScans: boolean): Promise<void>;
}

/** What was sensed lives in the planner's thread alone. This knows whether there is any, and whether it was lost. */
export class ScanKeeper {
  /** Scans taken since the planner last held none. */
  count = 0;
  counts = NOTHING_SENSED;
  isLost = false;

  readonly #planner: () => ScanTaker;
  readonly #record: ScanRecord;
  readonly #note: (event: Event) => void;
  #underWay = 0;

  /** `planner` throws while there is none. */
  constructor(planner: () => ScanTaker, record: ScanRecord, note: (event: Event) => void) {
    this.#planner = planner;
    this.#record = record;
    this.#note = note;
  }

  /** Gives the revision in which the scan is in force. */
  async add(scan: Scan): Promise<number> {
    this.#underWay++;
    try {
      await this.#record.noteScans(true);
      return await this.#send(scan);
    } finally {
      this.#underWay--;
    }
  }

  async clear(): Promise<number> {
    const revision = await this.#send(null);
    if (this.#underWay === 0) await this.#record.noteScans(false);
    return revision;
  }

  /** The planner no longer has what was sensed. `hadScans` is for those that an earlier process took. */
  lose(hadScans = this.count > 0): void {
    if (!hadScans) return;
    this.count = 0;
    this.counts = NOTHING_SENSED;
    this.isLost = true;
    this.#note({ event: "scans_lost", message: SCANS_LOST });
  }

  /** @throws CellpathError `scans_lost`. */
  refuseIfLost(): void {
    if (this.isLost) throw new CellpathError("scans_lost", SCANS_LOST);
  }

  async #send(scan: Scan | null): Promise<number> {
    const { revision, counts } = await this.#planner().sense(scan);
    this.count = scan ? this.count + 1 : 0;
    this.counts = counts;
    this.isLost = false;
    return revision;
  }
}
