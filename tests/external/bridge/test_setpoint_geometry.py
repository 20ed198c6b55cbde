"""The bridge's own arithmetic, against SciPy and pyproj."""

import math
import random
import sys
import unittest

import numpy as np
import world
from harness import ROOT
from scipy.interpolate import BPoly

sys.path += [str(ROOT / "examples/bridge"), str(ROOT / "clients/python")]
from cellpath import Trajectory
from local_frame import in_local_frame


def random_curve(dice):
    """The same pieces for the bridge and for SciPy."""
    durations = [dice.uniform(0.1, 3) for _ in range(dice.randint(1, 4))]
    shape = (dice.randint(2, 8), len(durations), 3)
    points = np.reshape([dice.uniform(-9, 9) for _ in range(math.prod(shape))], shape)
    pieces = [
        {"duration": duration, "points": points[:, i].tolist()}
        for i, duration in enumerate(durations)
    ]
    return Trajectory(pieces, 7), BPoly(points, np.cumsum([7, *durations]))


class Sampling(unittest.TestCase):
    def test_a_trajectory_and_what_remains_of_it_agree_with_scipy(self):
        dice = random.Random(1)
        for _ in range(300):
            whole, curve = random_curve(dice)
            cut, time = sorted(dice.uniform(7, whole.end) for _ in range(2))
            rest = whole.after(cut)
            self.assertLess(abs(rest.start - cut), 0.021)
            self.assertAlmostEqual(rest.end, whole.end)
            time = max(time, rest.start)
            expected = [curve(time, order) for order in range(3)]
            for trajectory in (whole, rest):
                np.testing.assert_allclose(trajectory.at(time), expected, atol=1e-6)

    def test_after_its_end_a_trajectory_rests_there(self):
        whole, curve = random_curve(random.Random(2))
        for trajectory in (whole, whole.following(whole.end)):
            for time in (whole.end, whole.end + 0.5, math.inf):
                expected = [curve(curve.x[-1]), [0] * 3, [0] * 3]
                np.testing.assert_allclose(trajectory.at(time), expected, atol=1e-9)


class LocalFrame(unittest.TestCase):
    def convert(self, autopilot, **fields):
        origin = {"wgs84": world.ESTIMATOR, "autopilot": autopilot}
        return in_local_frame({"frame": "wgs84", **fields}, origin)

    def test_a_goal_and_a_fence_are_where_each_autopilot_puts_them(self):
        points = [
            world.ESTIMATOR_ORIGIN,
            world.GOAL,
            (-4000, 9000, -30),
            (7e3, -5e3, 0),
        ]
        places = [world.to_wgs84(point) for point in points]
        fence = [place[:2] for place in places]
        for autopilot in ("px4", "ardupilot"):
            expected = np.array([*map(getattr(world, f"to_{autopilot}_ned"), points)])
            local = self.convert(autopilot, goal=places[1], fence=fence)
            np.testing.assert_allclose(local["goal"], expected[1], atol=1e-3)
            np.testing.assert_allclose(local["fence"], expected[:, :2], atol=1e-3)

    def test_a_floor_becomes_a_greatest_depth_and_a_ceiling_a_least(self):
        floor, ceiling = world.ESTIMATOR[2] - 2, world.ESTIMATOR[2] + 30
        for heights, depths in (
            ({"minZ": floor}, [None, 2]),
            ({"maxZ": ceiling}, [-30, None]),
            ({"minZ": floor, "maxZ": ceiling}, [-30, 2]),
        ):
            local = self.convert("px4", goal=world.ESTIMATOR, **heights)
            self.assertEqual([local.get("minZ"), local.get("maxZ")], depths)
