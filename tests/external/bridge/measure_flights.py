"""Prints a table of flights in both modes, on RotorPy's quadrotor."""

import json
import math
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from statistics import mean

import world
from harness import BRIDGE, Process
from quadrotor import ArduCopterQuadrotor, Px4Quadrotor
from relay import Relay
from simulator import SYSTEM
from test_trajectories import CRANE, shared_service

SEEDS = range(3)  # Of the packets lost.
SPEED, ARRIVED_WITHIN_M = 5, 2
# Each with the acceleration that its missions use.
VEHICLES = {"PX4": (Px4Quadrotor, 3), "ArduCopter": (ArduCopterQuadrotor, 2.5)}
CONDITIONS = {"Calm": {}, "Wind, loss, obstacle": {"wind": 1, "loss": 0.15}}


def fly(lane, Vehicle, flags, conditions, seed):
    service, boxes = shared_service(), list(world.BOXES)
    start, goal = (world.point_in(lane, end) for end in (world.START, world.GOAL))
    relay = Relay(service)
    vehicle = Vehicle(start, relay, seed=seed, **conditions)
    if conditions:
        boxes.append(box := world.box_in(lane, CRANE))
        body = {"box": {"min": box[::2], "max": box[1::2]}}
        vehicle.when(
            lambda: vehicle.position[0] > 14,
            lambda: service.call("PUT", f"/v1/obstacles/{lane}", body),
        )
    vehicle.start()
    bridge = Process(
        *(*BRIDGE, vehicle.link.address, *world.to_wgs84(goal), "--system", SYSTEM),
        *("--planner", relay.address, "--timeout", 8, *flags),
    )
    vehicle.bridge_runs = bridge.reader.is_alive
    code = bridge.child.wait()
    vehicle.stop()
    relay.close()
    service.call("PATCH", "/v1/obstacles", {"remove": [str(lane)]})
    if code != 0:
        raise AssertionError(bridge.log)
    left = next(s for s in vehicle.samples if s.mode != vehicle.HOLD)
    came = (
        s for s in vehicle.samples if math.dist(s.position, goal) < ARRIVED_WITHIN_M
    )
    return (
        next(came).time - left.time,
        bridge.log.count("Flying") - 1,
        world.least_gap(vehicle.track, boxes),
        vehicle.tracking_errors(),
    )


def rows(lane, case):
    name, weather = case
    Vehicle, push = VEHICLES[name]
    limits = json.dumps({"maxSpeed": SPEED, "maxAcceleration": push})
    modes = {
        "Mission": ("--cruise-speed", SPEED),
        "Trajectory": ("--trajectory", limits),
    }
    conditions, lines = CONDITIONS[weather], []
    seeds = SEEDS if conditions else SEEDS[:1]
    for mode, flags in modes.items():
        flights = [fly(lane, Vehicle, flags, conditions, seed) for seed in seeds]
        times, holds, gaps, errors = zip(*flights)
        errors = [error for flight in errors for error in flight]
        tracking = f"{mean(errors):.2f}, {max(errors):.2f}" if errors else ""
        figures = (f"{mean(times):.1f}", str(max(holds)), f"{min(gaps):.2f}", tracking)
        lines.append(" | ".join(("", name, weather, mode, *figures, "")).strip())
    return "\n".join(lines)


if __name__ == "__main__":
    cases = list(product(VEHICLES, CONDITIONS))
    with ThreadPoolExecutor(len(cases)) as pool:
        print(*pool.map(rows, range(len(cases)), cases), sep="\n")
