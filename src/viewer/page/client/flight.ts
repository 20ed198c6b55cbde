import { norm, type Point } from "../../../geometry/point.ts";
import type { PlanRequest } from "../../../planning/request/plan.ts";
import { toFailure } from "../../../support/errors.ts";
import { stateAt } from "../../../trajectory/bezier.ts";
import type { Trajectory } from "../../../trajectory/request/trajectory.ts";
import { askService } from "./api.ts";

/** Even steps of time at which a flight is drawn. */
const STEPS = 800;

export interface VehicleLimits {
  readonly maxSpeed: number;
  readonly maxAcceleration: number;
}

export interface Moment {
  readonly time: number;
  readonly position: Point;
  readonly speed: number;
  readonly acceleration: number;
}

export interface Flight {
  readonly trajectory: Trajectory;
  readonly limits: VehicleLimits;
  readonly moments: readonly Moment[];
}

export function momentAt({ pieces }: Trajectory, time: number): Moment {
  const { position, velocity, acceleration } = stateAt(pieces, time);
  return { time, position, speed: norm(...velocity), acceleration: norm(...acceleration) };
}

/** The trajectory along the chosen path, which gives the flight time. */
export class FlightRun {
  flight: Flight | null = null;
  /** Why there is none. */
  failure = "";
  isBusy = false;

  readonly #onChange: () => void;
  #cancel = new AbortController();

  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  clear(): void {
    this.#cancel.abort();
    Object.assign(this, { flight: null, failure: "", isBusy: false });
  }

  /** `previous` is the path, whose side of each obstacle the trajectory keeps. `readLimits` may throw. */
  async start(request: PlanRequest, previous: readonly Point[], readLimits: () => VehicleLimits): Promise<void> {
    this.clear();
    const { signal } = this.#cancel = new AbortController(), { aboveGround: _, margin = 0, ...route } = request;
    this.isBusy = true;
    try {
      const limits = readLimits();
      const trajectory = await askService<Trajectory>("v1/trajectory", { ...route, ...limits, margin, previous }, {
        signal,
      });
      if (signal.aborted) return;
      const moments = Array.from(
        { length: STEPS + 1 },
        (_, i) => momentAt(trajectory, trajectory.duration * i / STEPS),
      );
      this.flight = { trajectory, limits, moments };
    } catch (error) {
      if (signal.aborted) return;
      this.failure = toFailure(error).message;
    }
    this.isBusy = false;
    this.#onChange();
  }
}
