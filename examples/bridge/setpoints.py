"""Answers each position that the vehicle reports with the setpoint for that instant.

So the vehicle's clock times the flight, and this computer's may drift or jump.
"""

import math

from cellpath import Json, Motion, Playback, Trajectory
from pymavlink.dialects.v20 import common as mavlink
from vehicle import Message, Vehicle

# Type masks. Both leave yaw to the autopilot.
WHOLE_MOTION, VELOCITY_ONLY = 3072, 3527
# A halt may have no position to answer, and so no later chance if it is lost.
HALT_COPIES = 3
NO_MOTION = Motion((0, 0, 0))


class Setpoints(Playback):
    """Its `clock` is the vehicle's, in seconds since it booted."""

    def __init__(
        self, vehicle: Vehicle, first: Trajectory, limits: Json, allowance: float
    ) -> None:
        super().__init__(first, limits)
        self.vehicle = vehicle
        self.allowance = allowance
        self.worst_error = 0.0  # The furthest that it has been from a setpoint.
        self._is_halted = False

    def halt(self) -> None:
        """Asks for no velocity, which needs no position, origin, clock or heartbeat.

        Only the setpoint mode heeds it, so it cannot override a pilot or a failsafe.
        """
        self._is_halted = True
        for _ in range(HALT_COPIES):
            self._send(VELOCITY_ONLY, NO_MOTION)

    def answer(self, fix: Message) -> None:
        if fix.time_boot_ms / 1e3 <= self.clock:
            return
        wanted = self.advance(fix.time_boot_ms / 1e3)
        error = math.dist(wanted.position, (fix.x, fix.y, fix.z))
        self.worst_error = max(
            self.worst_error, math.inf if math.isnan(error) else error
        )
        # After a jump in the estimate or the clock, the vehicle would lunge for it.
        if self._is_halted or self.worst_error > self.allowance:
            self._send(VELOCITY_ONLY, NO_MOTION)
        else:
            self._send(WHOLE_MOTION, wanted)

    def _send(self, type_mask: int, motion: Motion) -> None:
        self.vehicle.mav.set_position_target_local_ned_send(
            round(self.clock * 1e3),
            *self.vehicle.target,
            mavlink.MAV_FRAME_LOCAL_NED,
            type_mask,
            *motion.position,
            *motion.velocity,
            *motion.acceleration,
            0,
            0,
        )
