"""Plans a trajectory, streams it, and joins a new one to it without stopping."""

import logging
import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from time import monotonic
from typing import TypeVar

from cellpath import Client, Json, Trajectory
from faults import FAULTS, Fault, GaveUp
from flight import CHECK_EVERY_S, snap_radius
from local_frame import in_local_frame
from setpoints import Setpoints
from vehicle import Vehicle

POSITION = "LOCAL_POSITION_NED"
POSITION_HZ = 50
# PX4 refuses Offboard until setpoints have come for more than a second.
LEAD_IN_S = 1.2
# A new trajectory takes over this long after it is asked for, so it must be here by then.
JOIN_AHEAD_S = 0.4
JOIN_BUDGET_MS = 150
# A plan spends its budget on what is flown first, so the rest gains from another.
IMPROVE_EVERY_S = 3

Reply = TypeVar("Reply")

log = logging.getLogger("bridge")


class Adrift(Fault):
    """Setpoints can no longer be trusted to steer, even to a stop."""


@dataclass
class TrajectoryFlight:
    vehicle: Vehicle
    planner: Client
    graph: Json  # The reply to GET /v1/map.
    request: Json  # The goal, its frame, the vehicle's limits, and the path's.
    allowance: float  # How far from its setpoint the vehicle may be.
    local: Json = field(default_factory=dict)  # The request, in the estimator's frame.
    setpoints: Setpoints = field(init=False)
    blocked_at: float = math.inf  # On the flight's clock.
    background: ThreadPoolExecutor = field(default_factory=ThreadPoolExecutor)

    def plan(self) -> bool:
        vehicle = self.vehicle
        vehicle.request_stream("GLOBAL_POSITION_INT")
        vehicle.request_stream(POSITION, POSITION_HZ)
        vehicle.wait_until_still()
        vehicle.fetch("GPS_GLOBAL_ORIGIN")
        is_relative = self.request["frame"] == "ned"
        if is_relative and self.local and self.local["origin"] != vehicle.origin():
            raise GaveUp(
                "The goal and the limits would move with the estimator's origin. "
                "Give them again, or in degrees."
            )
        self.local = in_local_frame(self.request, vehicle.origin())
        here = vehicle.fetch(POSITION)
        ends: Json = {
            "start": [here.x, here.y, here.z],
            "snapRadius": snap_radius(self.graph),
        }
        reply = self.planner.trajectory(**self.local | ends)
        if reply["length"] < self.allowance and "escape" not in reply:
            return False
        whole = Trajectory(reply["pieces"])
        self.setpoints = Setpoints(vehicle, whole, self.request, self.allowance)
        if escape := reply.get("escape"):
            log.info("Leaving the clearance by %.2f m.", escape["length"])
            # Only the latest is checked, and an escape would fail every check.
            self.setpoints.trajectories.append(whole.following(escape["duration"]))
        return True

    def depart(self) -> None:
        setpoints = self.setpoints
        self.vehicle.on_local_position = setpoints.answer
        self.vehicle.fetch(POSITION)
        ready_at = setpoints.clock + LEAD_IN_S
        while setpoints.clock < ready_at:
            self.await_position()
        if setpoints.worst_error > self.allowance:
            raise Fault("The vehicle drifted before it could leave.")
        self.blocked_at = self.find_block()
        if self.blocked_at < math.inf:
            raise Fault("The trajectory was blocked before it began.")
        self.vehicle.set_mode(self.vehicle.autopilot.setpoints)
        self.vehicle.fetch(POSITION)  # The flight's clock starts from a fresh reading.
        setpoints.go()
        log.info("Flying a trajectory of %.1f s.", setpoints.latest.end)

    def watch(self) -> None:
        try:
            self.follow()
        except Adrift:
            raise
        except (*FAULTS, KeyboardInterrupt):
            # The autopilot's own hold brakes in a straight line, even at a corner.
            if self.setpoints.stopping_time() < self.blocked_at:
                log.info("Braking along the trajectory.")
                self.setpoints.brake()
                with suppress(Fault):
                    self.fly_until(self.setpoints.has_stopped)
            raise
        finally:
            if self.vehicle.our_modes and not self.setpoints.has_stopped():
                self.setpoints.halt()  # The hold has to wait for a heartbeat.
        self.vehicle.wait_until_still()
        self.check_tracking()
        self.vehicle.set_mode(self.vehicle.autopilot.hold)
        log.info("It kept within %.2f m of its setpoints.", self.setpoints.worst_error)

    def follow(self) -> None:
        setpoints, planned_at = self.setpoints, 0.0
        while not setpoints.has_stopped():
            # A new origin is announced only once, in a packet that may be lost.
            self.vehicle.request("GPS_GLOBAL_ORIGIN")
            self.blocked_at = self.find_block()
            left = setpoints.latest.end - setpoints.time
            if self.blocked_at < math.inf:
                ahead = self.blocked_at - setpoints.time
                log.info("The trajectory is blocked %.1f s ahead.", ahead)
                self.join()
                self.blocked_at, planned_at = math.inf, setpoints.time
                log.info("Joined a new trajectory.")
            elif min(setpoints.time - planned_at, left) > IMPROVE_EVERY_S:
                planned_at = setpoints.time
                self.improve()
            else:
                self.fly_for(CHECK_EVERY_S)

    def find_block(self) -> float:
        """When what remains first fails, or infinity."""
        latest, now = self.setpoints.latest, self.setpoints.time
        frame = {name: self.local[name] for name in ("frame", "origin")}
        return self.ask(lambda: self.planner.blocked_at(latest, now, **frame))

    def improve(self) -> None:
        try:
            self.join()
        except Adrift:
            raise
        except FAULTS as fault:
            log.info("Keeping to the old trajectory. %s", fault)

    def join(self) -> None:
        old = self.setpoints.latest
        time = max(self.setpoints.time + JOIN_AHEAD_S, old.start)
        if time >= min(self.blocked_at, old.end):
            raise Fault("There is no time for a new trajectory.")
        join: Json = {"join": old.join_at(time), "budgetMs": JOIN_BUDGET_MS}
        reply = self.ask(
            lambda: self.planner.trajectory(None, **self.local | join), by=time
        )
        self.setpoints.trajectories.append(Trajectory(reply["pieces"], time))

    def ask(self, call: Callable[[], Reply], by: float = math.inf) -> Reply:
        """Keeps the setpoints flowing while the planner works."""
        reply = self.background.submit(call)
        self.fly_until(lambda: reply.done() or self.setpoints.time >= by)
        if self.setpoints.time >= by:
            raise Fault("The new trajectory did not come in time.")
        return reply.result()

    def fly_for(self, seconds: float) -> None:
        end = self.setpoints.clock + seconds
        self.fly_until(lambda: self.setpoints.clock >= end)

    def fly_until(self, is_done: Callable[[], bool]) -> None:
        while not is_done():
            self.await_position()
            self.check_tracking()

    def check_tracking(self) -> None:
        if (error := self.setpoints.worst_error) > self.allowance:
            with suppress(Fault):
                self.vehicle.fetch("HEARTBEAT")  # Raises TakenOver if a pilot is why.
            # A new plan would be flown no better.
            raise GaveUp(
                f"The vehicle is {error:.2f} m from its setpoint. "
                "Lower the limits in --trajectory, or wait for less wind."
            )

    def await_position(self) -> None:
        """Without positions no setpoints go out, so they are stale sooner than usual."""
        before, stale_at = self.setpoints.clock, monotonic() + self.vehicle.timeout / 4
        while self.setpoints.clock == before:
            if not self.vehicle.wait(stale_at - monotonic(), POSITION):
                raise Adrift("The vehicle's position is stale.")
        if self.vehicle.origin() != self.local["origin"]:
            raise Adrift("The estimator's origin has moved.")
