"""Gives the setpoint for each instant of a flight, across joins and while braking."""

import math

from ._trajectory import Motion, Trajectory
from ._types import Json


class Playback:
    """Stays at the start until `go`, and then follows each trajectory from its start.

    To join a new trajectory, append it to `trajectories` before `time` reaches it.
    """

    def __init__(self, first: Trajectory, limits: Json) -> None:
        """`limits` has the request's maxSpeed, maxAcceleration and any maxJerk."""
        self.trajectories = [first]
        self.time = 0.0  # On the flight's clock, which braking slows to a stop.
        self.clock = -math.inf  # The caller's, in seconds, at the last `advance`.
        self._went_at = self._braked_at = math.inf
        speed = limits["maxSpeed"]
        # Braking from full speed on a straight line just reaches one of the limits.
        self._braking_s: float = max(
            1.5 * speed / limits["maxAcceleration"],
            math.sqrt(6 * speed / (limits.get("maxJerk") or math.inf)),
        )

    @property
    def latest(self) -> Trajectory:
        return self.trajectories[-1]

    def go(self) -> None:
        """Starts the flight's clock, as of the last `advance`."""
        self._went_at = self.clock

    def brake(self) -> None:
        """Slows down without leaving the trajectory."""
        self._braked_at = min(self._braked_at, self.clock)

    def brake_before(self, time: float) -> bool:
        """Brakes, twice as hard if it must. False if even that would stop too late."""
        late_by = self.stopping_time() - time
        if late_by >= 0:
            if self._braked_at < math.inf or late_by >= self._braking_s / 4:
                return False
            self._braking_s /= 2
        self.brake()
        return True

    def stopping_time(self) -> float:
        """Where on the flight's clock it stops, if it is braking or begins to now."""
        return min(self.clock, self._braked_at) - self._went_at + self._braking_s / 2

    def has_stopped(self) -> bool:
        has_braked = self.clock >= self._braked_at + self._braking_s
        return has_braked or self.time >= self.latest.end

    def advance(self, clock: float) -> Motion:
        """The setpoint at a time on the caller's clock, which must not run backwards."""
        self.clock = clock
        # A share u of the way through braking, the clock's rate is 1 - 3u² + 2u³.
        span = self._braking_s
        u = min(max(clock - self._braked_at, 0) / span, 1)
        rate, slowing = 1 - 3 * u**2 + 2 * u**3, 6 * u * (1 - u) / span
        unbraked = max(min(clock, self._braked_at) - self._went_at, 0)
        self.time = unbraked + span * (u - u**3 + u**4 / 2)
        while self.trajectories[1:] and self.trajectories[1].start <= self.time:
            del self.trajectories[0]
        position, velocity, acceleration = self.trajectories[0].at(self.time)
        return Motion(
            position,
            [rate * v for v in velocity],
            [rate**2 * a - slowing * v for v, a in zip(velocity, acceleration)],
        )
