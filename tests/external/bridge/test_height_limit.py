"""Missions that hug a height limit, flown by a vehicle with each autopilot's limits."""

import math
import unittest

from harness import FOLDER, cellpath
from test_inertia import GUIDANCE, ORIGIN, export, fly, items_in

LIMIT = 25


def ground_at(x, y):
    return 5 + 0.5 * abs(x - 60) + 3 * math.sin(y / 8)


class HeightLimit(unittest.TestCase):
    def test_a_flown_mission_stays_under_it(self):
        cloud, graph = FOLDER / "valley.xyz", FOLDER / "valley.cellgraph"
        places = [(x + 0.5, y + 0.5) for x in range(120) for y in range(60)]
        cloud.write_text("".join(f"{x} {y} {ground_at(x, y)}\n" for x, y in places))
        # Without the limit, this clearance would allow corners to be cut by 4 m.
        flags = ("--resolution", 1, "--fill-below", "--clearance", 8, "--lean")
        limit = ("--max-height", LIMIT, "--georeference", ORIGIN)
        cellpath("build", cloud, "-o", graph, *flags, *limit)
        for autopilot in GUIDANCE:
            for ends in [((5, 5), (115, 55)), ((115, 20), (5, 40))]:
                start, goal = (f"{x},{y},{ground_at(x, y) + 18}" for x, y in ends)
                track, _ = fly(
                    items_in(export(graph, start, goal, autopilot)), autopilot
                )
                highest = max(z - ground_at(x, y) for x, y, z in track)
                self.assertTrue(
                    LIMIT - 6 < highest <= LIMIT, f"{autopilot}: {highest} m"
                )
