"""Hold, plan, depart and watch, and start again after a fault, until the vehicle arrives."""

import logging
import math
from time import monotonic
from typing import Protocol

from cellpath import Json
from faults import FAULTS, GaveUp
from vehicle import Vehicle

CHECK_EVERY_S = 0.2
RETRY_AFTER_S = 1

log = logging.getLogger("bridge")


class Flight(Protocol):
    def plan(self) -> bool:
        """Plans from rest, and tells whether there is anywhere to go."""

    def depart(self) -> None: ...

    def watch(self) -> None:
        """Returns on arrival, with the vehicle holding."""


def fly(vehicle: Vehicle, flight: Flight, patience: float) -> None:
    give_up_at, pause = math.inf, 0
    while monotonic() < give_up_at:
        try:
            vehicle.set_mode(vehicle.autopilot.hold)
            log.info("Holding.")
            vehicle.wait(pause)
            pause = RETRY_AFTER_S
            if flight.plan():
                flight.depart()
                give_up_at, pause = math.inf, 0
                flight.watch()
            return
        except FAULTS as fault:
            log.warning("%s", fault)
            give_up_at = min(give_up_at, monotonic() + patience)
    raise GaveUp(f"Giving up after {patience:g} s.")


def clearances(graph: Json) -> tuple[float, float]:
    """To the sides, and above and below."""
    sides: float = graph["clearance"]
    return sides, float(graph.get("verticalClearance", sides))


def snap_radius(graph: Json) -> float:
    """How far an escape from the clearance may lead."""
    return float(2 * (max(clearances(graph)) + graph["resolution"]))
