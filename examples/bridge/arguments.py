"""The bridge's command line."""

import argparse
import json
import math
from typing import Any

from cellpath import Json

# Within what both autopilots allow by default.
DEFAULT_MOTION = {"maxJerk": 4, "maxClimbRate": 2.5, "maxDescentRate": 1.5}


def read_arguments(description: str) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    add = parser.add_argument
    add("vehicle", help="as pymavlink names it, such as udpin:127.0.0.1:14540")
    add("goal", nargs=3, type=float, help="LAT LON ALT, or NORTH EAST DOWN")
    add("--frame", choices=["wgs84", "ned"], default="wgs84", help="of the goal")
    add("--planner", default="127.0.0.1:8737", help="HOST:PORT or unix:PATH")
    add("--system", type=int, default=1, help="the vehicle's MAVLink system id")
    add("--limits", type=limits, default={}, help="JSON, such as '{\"minZ\": 495}'")
    add("--timeout", type=float, default=1, help="seconds, for a position or a reply")
    add("--patience", type=float, default=60, help="seconds for which to keep trying")
    add = parser.add_argument_group("missions").add_argument
    add("--corner-share", type=float, default=0.5, help="of the clearance to cut")
    add("--cruise-speed", type=float, help="m/s on the level, to set in each mission")
    add = parser.add_argument_group("setpoints, in place of missions").add_argument
    add("--trajectory", type=motion, help="JSON with maxSpeed and maxAcceleration")
    add("--tracking-share", type=float, default=0.5, help="of the clearance to stray")
    given = parser.parse_args()
    speed, share = given.cruise_speed, given.tracking_share
    for name, is_right, expected in (
        ("goal", all(map(math.isfinite, given.goal)), "finite numbers"),
        ("--system", 1 <= given.system <= 255, "an id from 1 to 255"),
        ("--corner-share", 0 <= given.corner_share <= 1, "a share from 0 to 1"),
        ("--cruise-speed", speed is None or 0.2 <= speed <= 30, "m/s from 0.2 to 30"),
        ("--cruise-speed", not (speed and given.trajectory), "maxSpeed in its place"),
        ("--tracking-share", 0 < share <= 1, "a share above 0, up to 1"),
        ("--timeout", 0 < given.timeout <= 60, "seconds above 0, up to 60"),
        ("--patience", given.patience > 0, "seconds above 0"),
    ):
        if not is_right:
            parser.error(f"argument {name}: give {expected}")
    return given


def limits(text: str) -> Json:
    fields = read_object(text, ["minZ", "maxZ", "fence", "climbWeight"])
    if not all(is_number(value) for name, value in fields.items() if name != "fence"):
        raise argparse.ArgumentTypeError("give numbers for minZ, maxZ and climbWeight")
    fence = fields.get("fence", [])
    if not (isinstance(fence, list) and all(map(is_corner, fence))):
        raise argparse.ArgumentTypeError("give the fence as a list of pairs of numbers")
    return fields


def motion(text: str) -> Json:
    required = ["maxSpeed", "maxAcceleration"]
    fields = DEFAULT_MOTION | read_object(text, [*required, *DEFAULT_MOTION])
    for name in (*required, *fields):
        if not (is_number(fields.get(name)) and fields[name] > 0):
            raise argparse.ArgumentTypeError(f"give {name} as a number above 0")
    return fields


def read_object(text: str, known: list[str]) -> Json:
    fields = json.loads(text)
    if not isinstance(fields, dict) or set(fields) - set(known):
        raise argparse.ArgumentTypeError(f"give an object with any of {known}")
    return {name: value for name, value in fields.items() if value is not None}


def is_number(value: Any) -> bool:
    return type(value) in (int, float) and math.isfinite(value)


def is_corner(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 2 and all(map(is_number, value))
