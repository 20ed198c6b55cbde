import type { Point } from "../../../geometry/point.ts";
import { SPEED_COLOURS } from "../../colours.ts";
import { type Flight, momentAt } from "../client/flight.ts";
import { byId, field } from "../dom.ts";
import { drawLineChart } from "./line-chart.ts";
import { fixed } from "./numbers.ts";

/** Seconds. A longer flight is played faster. */
const LONGEST_PLAYBACK = 30;

/** Speed and acceleration over time, and playback. */
export class TrajectoryPanel {
  readonly #onMove: (position: Point | null) => void;
  #flight: Flight | null = null;
  #cursors: ((time: number) => void)[] = [];
  /** The animation frame that is due, while it plays. */
  #frame: number | null = null;

  constructor(onMove: (position: Point | null) => void) {
    this.#onMove = onMove;
    byId("play").onclick = () => this.#frame === null ? this.#play() : this.#pause();
    field("clock").oninput = () => (this.#pause(), this.#showMoment());
  }

  show(flight: Flight | null): void {
    if (flight !== this.#flight) {
      this.#pause();
      Object.assign(field("clock"), { max: String(flight?.trajectory.duration ?? 1), value: "0" });
    }
    this.#flight = flight;
    field("play").disabled = field("clock").disabled = !flight;
    const over = (quantity: "speed" | "acceleration"): [number, number][] =>
      flight?.moments.map((moment) => [moment.time, moment[quantity]]) ?? [];
    const speed = { title: "Speed (m/s)", limit: flight?.limits.maxSpeed, ramp: SPEED_COLOURS };
    const acceleration = { title: "Acceleration (m/s²)", limit: flight?.limits.maxAcceleration };
    this.#cursors = [
      drawLineChart(byId("speeds"), { ...speed, unit: "s", points: over("speed") }),
      drawLineChart(byId("accelerations"), { ...acceleration, unit: "s", points: over("acceleration") }),
    ];
    this.#showMoment();
  }

  #play(): void {
    const { duration } = this.#flight!.trajectory, clock = field("clock"), began = performance.now();
    // The slider rounds its end a little.
    const from = clock.valueAsNumber < duration - 1e-6 ? clock.valueAsNumber : 0;
    const advance = (): void => {
      const time = from + Math.ceil(duration / LONGEST_PLAYBACK) * (performance.now() - began) / 1000;
      clock.valueAsNumber = Math.min(time, duration);
      this.#showMoment();
      if (time < duration) this.#frame = requestAnimationFrame(advance);
      else this.#pause();
    };
    byId("play").textContent = "Pause";
    advance();
  }

  #pause(): void {
    if (this.#frame !== null) cancelAnimationFrame(this.#frame);
    this.#frame = null;
    byId("play").textContent = "Play";
  }

  #showMoment(): void {
    const moment = this.#flight && momentAt(this.#flight.trajectory, field("clock").valueAsNumber);
    byId("state").textContent = moment
      ? `${fixed(moment.time, 1)} s · ${fixed(moment.speed, 1)} m/s · ${fixed(moment.acceleration, 1)} m/s²`
      : "";
    for (const place of this.#cursors) place(moment?.time ?? 0);
    this.#onMove(moment?.position ?? null);
  }
}
