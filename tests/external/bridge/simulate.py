"""Runs the tests' simulated multicopter on its own, for docs/walkthrough.md.

It hovers in PX4's Hold until a bridge gives it a mission, and runs until it is stopped.
"""

import argparse
import json
import time
from pathlib import Path

import world
from simulator import SYSTEM, Px4

SPEEDUP = 2
STEPS_PER_POINT = 5  # Of the track that is saved.


class WatchableVehicle(Px4):
    """Keeps one pace, where the tests' vehicle hurries."""

    def step(self):
        triggered = super().step()
        self.speedup = SPEEDUP
        return triggered


def triple(text):
    first, second, third = map(float, text.split(","))
    return (first, second, third)


def read_arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.epilog = f"Its MAVLink system id is {SYSTEM}."
    add = parser.add_argument
    add("--georeference", type=triple, required=True, help="the graph's LAT,LON,ALT")
    add("--start", type=triple, required=True, help="X,Y,Z in the map")
    add("--port", type=int, required=True, help="the bridge's UDP port on 127.0.0.1")
    add("--track", type=Path, required=True, help="a JSON file for the points flown")
    return parser.parse_args()


def save(track, path):
    draft = path.with_name(f"{path.name}.part")
    draft.write_text(json.dumps([*track[::STEPS_PER_POINT], track[-1]]))
    draft.replace(path)


def main():
    arguments = read_arguments()
    world.move_to(*arguments.georeference)
    vehicle = WatchableVehicle(arguments.start)
    vehicle.link.peer = ("127.0.0.1", arguments.port)
    vehicle.start()
    while vehicle.is_alive():
        save(list(vehicle.track), arguments.track)
        time.sleep(0.2)


if __name__ == "__main__":
    main()
