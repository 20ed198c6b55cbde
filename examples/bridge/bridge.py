"""Flies a PX4 or ArduPilot multicopter to a goal along paths or trajectories from cellpath.

It waits until the vehicle is in the air and in Hold (PX4) or Brake (ArduCopter), and
never arms it. CELLPATH_TOKEN holds the planner's token, if it has one.
"""

import argparse
import logging
import os
import signal
import sys
from pathlib import Path

# The client that came with this bridge. A copy elsewhere needs it installed with pip.
sys.path.insert(1, str(Path(__file__).resolve().parent / "../../clients/python"))

from arguments import read_arguments
from cellpath import Client
from faults import FAULTS, Fault, GaveUp, TakenOver
from flight import Flight, clearances, fly
from mission_flight import MissionFlight
from trajectory_flight import TrajectoryFlight
from vehicle import Vehicle

ARRIVED, FAILED, TAKEN_OVER = 0, 1, 3

log = logging.getLogger("bridge")


def choose_flight(vehicle: Vehicle, arguments: argparse.Namespace) -> Flight:
    token, address = os.environ.get("CELLPATH_TOKEN"), arguments.planner
    if ":" not in address:
        address = f"http://{address}"  # A host alone means port 80.
    try:
        planner = Client(address, token=token, timeout=arguments.timeout)
    except ValueError as error:
        raise GaveUp(f"Check --planner and CELLPATH_TOKEN. {error}") from error
    graph = planner.map()
    if not graph["georeference"]:
        raise GaveUp(
            "The planner's graph is nowhere on Earth. Build it with --georeference."
        )
    request = {
        "goal": arguments.goal,
        "frame": arguments.frame,
        "budgetMs": 250 * arguments.timeout,  # A quarter of --timeout.
        **arguments.limits,
    }
    if arguments.trajectory:
        allowance = arguments.tracking_share * min(clearances(graph))
        if not allowance:
            raise GaveUp(
                "The graph leaves no room to stray. Build it with --clearance, "
                "and with no --vertical-clearance of 0."
            )
        request |= arguments.trajectory
        return TrajectoryFlight(vehicle, planner, graph, request, allowance)
    export = {"cornerShare": arguments.corner_share}
    if arguments.cruise_speed is not None:
        export["cruiseSpeed"] = arguments.cruise_speed
    return MissionFlight(vehicle, planner, graph, request, export)


def main() -> int:
    arguments = read_arguments(__doc__)
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    for stop in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(stop, signal.default_int_handler)
    try:
        vehicle = Vehicle(arguments.vehicle, arguments.system, arguments.timeout)
    except (OSError, ValueError, ImportError) as error:
        log.error("Cannot open %s: %s", arguments.vehicle, error)
        return FAILED
    try:
        flight = choose_flight(vehicle, arguments)
        vehicle.wait_for_handover()
        fly(vehicle, flight, arguments.patience)
        vehicle.our_modes.clear()
        log.info("Arrived.")
        return ARRIVED
    except TakenOver as reason:
        log.warning("%s", reason)
        return TAKEN_OVER
    except (*FAULTS, GaveUp, KeyboardInterrupt) as reason:
        log.error("%s", str(reason) or "Told to stop.")
        return FAILED
    finally:
        # Also after a bug: nobody would be watching the flight.
        if vehicle.our_modes:
            try:
                vehicle.set_mode(vehicle.autopilot.hold)
                warning = " Do not resume the mission: it may be unsafe."
                log.info("Holding.%s", "" if arguments.trajectory else warning)
            except (Fault, TakenOver) as failure:
                log.error("%s", failure)


if __name__ == "__main__":
    sys.exit(main())
