"""Exported and repaired missions, flown by a vehicle with each autopilot's limits."""

import json
import math
import os
import random
import subprocess
import unittest
from itertools import pairwise

import world
from guidance import ArduCopterGuidance, Px4Guidance, Waypoint, dot, minus, moved
from harness import CELLPATH, FOLDER, Service, cellpath
from pymavlink import mavwp
from pymavlink.dialects.v20 import common as mavlink

GUIDANCE = {"px4": Px4Guidance, "ardupilot": ArduCopterGuidance}
ROUTES = 200 * int(os.environ.get("CELLPATH_TEST_SCALE", "1"))
STEP_S, LONGEST_S = 0.05, 600
ORIGIN = f"{world.LATITUDE},{world.LONGITUDE},{world.ALTITUDE}"

GROUND = (0, 80, 0, 20, -1, 0)
# Under a deck, over a low block, and up the face of a high one.
DECK = [GROUND, (10, 27, 0, 20, 7, 50), (32, 50, 0, 20, 0, 8), (50, 60, 0, 20, 0, 32)]
WALL = [GROUND, (50, 60, 0, 20, 0, 20)]
L_SHAPE = "0,18 40,18 40,40 30,40 30,24 0,24"


def build(name, bounds, boxes, clearance, *flags):
    source, graph = FOLDER / f"{name}.json", FOLDER / f"{name}.cellgraph"
    blocks = [{"extents": box} for box in boxes]
    source.write_text(json.dumps({"bounds": {"extents": bounds}, "blocks": blocks}))
    flags = ("--clearance", clearance, "--georeference", ORIGIN, *flags)
    cellpath("build", source, "-o", graph, *flags)
    return graph


def export(graph, start, goal, autopilot, *flags):
    file = graph.with_suffix(f".{autopilot}.waypoints")
    ends = ("--from", start, "--to", goal, "--budget-ms", 20_000, "--max-k", 5)
    cellpath("plan", graph, *ends, "--mission", file, "--autopilot", autopilot, *flags)
    return file


def items_in(file):
    """As the format `items` has them, without home."""
    loader = mavwp.MAVWPLoader()
    rows = [loader.wp(i) for i in range(1, loader.load(str(file)))]
    return [
        {"command": w.command, "params": (w.param1, w.param2)}
        | {"x": w.x * 1e7, "y": w.y * 1e7, "z": w.z}
        for w in rows
    ]


def waypoints_in(items, autopilot, radius=2):
    """Each with the speed that the mission has set on the way to it, if any."""
    speed = None
    for item in items:
        first, second = item["params"][:2]
        if item["command"] == mavlink.MAV_CMD_DO_CHANGE_SPEED:
            speed = second
        else:
            point = world.to_map(item["x"] / 1e7, item["y"] / 1e7, item["z"])
            yield (
                Waypoint(point, first, second if autopilot == "px4" else radius),
                speed,
            )


def fly(items, autopilot, radius=2):
    """From rest at the first waypoint. Gives the track, and the most that it strays."""
    waypoints, speeds = zip(*waypoints_in(items, autopilot, radius))
    path = [waypoint.point for waypoint in waypoints]
    vehicle, track, worst = GUIDANCE[autopilot](path[0]), [], 0
    # The last hold shows where the vehicle comes to rest.
    waypoints = [*waypoints[:-1], waypoints[-1]._replace(hold=3), None]
    for i, (waypoint, following) in enumerate(pairwise(waypoints)):
        vehicle.cruise = speeds[i] or vehicle.cruise
        legs = list(pairwise(path[max(i - 2, 0) : i + 2]))
        while not vehicle.fly(waypoint, following, STEP_S):
            track.append(vehicle.position)
            if len(track) * STEP_S > LONGEST_S:
                raise AssertionError(f"It never reaches waypoint {i}.")
            if all(gap_to_leg(track[-1], *leg) > worst for leg in legs[::-1]):
                worst = min(gap_to_leg(track[-1], *leg) for leg in legs)
    return track, worst


def gap_to_leg(point, start, end):
    leg = minus(end, start)
    share = dot(minus(point, start), leg) / (dot(leg, leg) or 1)
    return math.dist(point, moved(start, leg, min(max(share, 0), 1)))


def random_route(dice, steepest):
    """Five legs of 2 to 30 m, with slight turns or sharp ones."""
    route, bearing = [(0, 0, 0)], dice.uniform(0, math.tau)
    wander = dice.choice((0.05, 0.5, 3))
    for _ in range(5):
        bearing += dice.uniform(-wander, wander)
        slope = steepest * dice.choice((0, dice.uniform(-1, 1), dice.uniform(-1, 1)))
        flat = math.cos(slope)
        way = (flat * math.cos(bearing), flat * math.sin(bearing), math.sin(slope))
        route.append(moved(route[-1], way, 2 * 15 ** dice.random()))
    return route


class RandomRoutes(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        sky = build("sky", [-160, 160] * 3, [], 4, "--resolution", 1)
        cls.service = Service(file=sky)
        cls.addClassCleanup(cls.service.kill)

    def flights(self, autopilot, count, steepest, cuts=(0.5, 1, 2)):
        """The holds between the ends, and the share of the cut that is used."""
        for seed in range(count):
            dice = random.Random(seed)
            request = {"waypoints": random_route(dice, steepest), "format": "items"}
            cut, radius = dice.choice(cuts), dice.choice((0.5, 2))
            request |= {"cornerShare": cut / 4, "autopilotRadius": radius}
            request |= dice.choice(({}, {}, {"cruiseSpeed": 2}, {"cruiseSpeed": 10}))
            request |= {"autopilot": autopilot, "altitude": "sea"}
            if seed % 2:  # Via points are never merged, however short their legs.
                request["via"] = request["waypoints"][1:-1]
            reply = json.loads(self.service.call("POST", "/v1/mission", request))
            items = reply["items"][autopilot == "ardupilot" :]
            holds = [w.hold for w, _ in waypoints_in(items, autopilot)][1:-1]
            yield holds, fly(items, autopilot, radius)[1] / cut

    def assert_within_the_cut(self, flights):
        beyond = {seed: used for seed, (_, used) in enumerate(flights) if used > 1}
        self.assertEqual(beyond, {})

    def test_px4_stays_within_the_cut_on_steep_routes(self):
        flights = list(self.flights("px4", ROUTES, math.pi / 2))
        self.assert_within_the_cut(flights)
        holds = [hold for holds, _ in flights for hold in holds]
        self.assertGreater(holds.count(0), len(holds) / 3)

    def test_px4_stays_near_the_path_when_the_cut_is_tiny(self):
        flights = self.flights("px4", ROUTES // 10, math.pi / 2, cuts=(0.05,))
        self.assertLess(max(used for _, used in flights) * 0.05, 1)

    def test_arducopter_stays_within_the_cut_on_steep_routes(self):
        self.assert_within_the_cut(self.flights("ardupilot", ROUTES, math.pi / 2))

    def test_px4_needs_no_hold_on_level_routes(self):
        flights = list(self.flights("px4", ROUTES // 4, 0))
        self.assert_within_the_cut(flights)
        self.assertEqual({hold for holds, _ in flights for hold in holds}, {0})


class Sites(unittest.TestCase):
    def assert_keeps_its_promise(self, file, autopilot, boxes, clearance):
        track, worst = fly(items_in(file), autopilot)
        self.assertLessEqual(worst, clearance / 2)
        self.assertGreaterEqual(world.least_gap(track, boxes), clearance / 2)

    def test_a_climb_from_under_a_deck_is_not_overshot_even_once_repaired(self):
        graph = build("deck", (0, 80, 0, 20, -1, 50), DECK, 1)
        for autopilot in ("ardupilot", "px4"):
            file = export(graph, "2,10,4", "55,10,35", autopilot)
            self.assert_keeps_its_promise(file, autopilot, DECK, 1)

        header, *rows = (line.split("\t") for line in file.read_text().splitlines())
        for row in rows:
            row[4] = "0" if row[3] == str(mavlink.MAV_CMD_NAV_WAYPOINT) else row[4]
        file.write_text("\n".join("\t".join(row) for row in (header, *rows)))
        self.assertEqual(world.least_gap(fly(items_in(file), "px4")[0], DECK), 0)
        # Every leg is safe, so the exit code is 0.
        report = subprocess.check_output([*CELLPATH, "repair", graph, file], text=True)
        self.assertIn("not safe to fly without", report)
        repaired = FOLDER / "deck-repaired.waypoints"
        cellpath("repair", graph, file, "--autopilot", "px4", "-o", repaired)
        track, _ = fly(items_in(repaired), "px4")
        self.assertGreaterEqual(world.least_gap(track, DECK), 0.5)

    def test_a_wall_is_crossed_within_the_cut(self):
        graph = build("wall", (0, 80, 0, 20, -1, 40), WALL, 2)
        for autopilot in GUIDANCE:
            file = export(graph, "42,10,5", "75,10,5", autopilot)
            self.assert_keeps_its_promise(file, autopilot, WALL, 2)

    def test_the_inward_corner_of_a_fence_is_not_cut(self):
        graph = build("yard", (0, 40, 0, 40, 0, 10), [(19, 21, 0, 14, 0, 10)], 2)
        for autopilot in GUIDANCE:
            flags = ("--fence", L_SHAPE, "--autopilot-radius", 1)
            file = export(graph, "2,20,5", "35,38,5", autopilot, *flags)
            track, _ = fly(items_in(file), autopilot, radius=1)
            self.assertEqual([at for at in track if at[0] < 30 and at[1] > 24], [])
