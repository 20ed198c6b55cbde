"""RotorPy's airframe crosses a forest that the service knows only from a lidar's scans.

Simulated time waits for the service, so a busy machine flies the same flight.
"""

import math
import sys
import unittest

import numpy as np
from airframe import STEP_S, Airframe
from harness import ROOT, Service

sys.path.append(str(ROOT / "clients/python"))
from cellpath import CellpathError, Client, Trajectory

START, GOAL = (1.5, 8, 1.5), (30.5, 8, 1.5)
EMPTY_MAP = ("--empty", "0,0,0,32,16,3", "--resolution", 0.2, "--clearance", 0.6)
LIMITS = {"maxSpeed": 3, "maxAcceleration": 3, "maxJerk": 10}
BODY_RADIUS = 0.3
# The next scan may find one more voxel of a trunk. With no margin, its clearance would
# take in a vehicle that skims the trunk.
MARGIN = 0.3

RAYS, RANGE, LEAST_RANGE, NOISE = 12_000, 7, 0.3, 0.01
STEPS_PER_SCAN = 10
# A new trajectory takes over this long after its scan.
LEAD_S = 0.1
PATIENT_FLIGHT_S = 30


def plant(random):
    """Trunks as rows of x, y and radius, one to a plot. The first is dead ahead."""
    plots = np.array([(x, y) for x in range(9, 29, 3) for y in range(1, 17, 3)])
    places = plots + random.uniform(-0.8, 0.8, plots.shape)
    trunks = np.column_stack([places, random.uniform(0.15, 0.35, len(plots))])
    return np.vstack([(6, 8, 0.3), trunks])


def lidar(trunks, position, random):
    """Returns from the trunks, the ground and the vehicle itself, with some rows lost."""
    index = np.arange(RAYS)
    up, angle = 1 - (2 * index + 1) / RAYS, 2.399963 * index + random.uniform(0, 7)
    level = np.sqrt(1 - up**2)
    bearings = np.column_stack([np.cos(angle), np.sin(angle)])
    offsets = trunks[:, :2] - position[:2]
    is_near = np.hypot(*offsets.T) < RANGE + 1
    offsets, radii = offsets[is_near], trunks[is_near, 2]
    along = bearings @ offsets.T
    inside = radii**2 - (offsets**2).sum(axis=1) + along**2
    is_hit = (inside > 0) & (along > 0)
    to_trunks = np.where(is_hit, along - np.sqrt(np.abs(inside)), np.inf)
    to_ground = np.where(up < 0, position[2] / np.abs(up), 2 * RANGE)
    reach = np.minimum(to_trunks.min(axis=1, initial=np.inf) / level, to_ground)
    reach += random.normal(0, NOISE, RAYS)
    reach[random.random(RAYS) < 0.02] = 0.15
    reach[random.random(RAYS) < 0.02] = np.nan
    points = np.column_stack([bearings * level[:, None], up]) * reach[:, None]
    return points.astype("<f4").tobytes()


def least_gap(track, trunks):
    track = np.array(track)
    to_axes = np.linalg.norm(track[:, None, :2] - trunks[:, :2], axis=2)
    return min((to_axes - trunks[:, 2]).min(), track[:, 2].min())


def replan(client, join):
    """None if the vehicle is inside a clearance. It then flies on, and so out or to rest."""
    try:
        return client.trajectory(
            None,
            GOAL,
            join=join,
            stopWithinSeen=True,
            margin=MARGIN,
            snapRadius=1,
            maxK=2,
            budgetMs=60_000,
            **LIMITS,
        )
    except CellpathError as error:
        if error.code != "cannot_stop":
            raise
        return None


class UnmappedForest(unittest.TestCase):
    def test_the_vehicle_arrives_and_touches_nothing(self):
        random = np.random.default_rng(1)
        trunks, airframe = plant(random), Airframe(START, wind=0)
        self.assertLess(least_gap(np.linspace(START, GOAL, 300), trunks), 0)
        service = Service(map_flags=EMPTY_MAP)
        self.addCleanup(service.kill)
        client = self.enterContext(Client(service.address))
        flown = coming = Trajectory([{"duration": 1, "points": [START] * 4}])
        track, ended_short, refused = [START], 0, 0

        for step in range(round(PATIENT_FLIGHT_S / STEP_S)):
            time = step * STEP_S
            if step % STEPS_PER_SCAN == 0:
                points = lidar(trunks, airframe.state["x"], random)
                client.scan(points, airframe.position, RANGE, minRange=LEAST_RANGE)
                join = flown.join_at(min(time + LEAD_S, flown.end))
                if reply := replan(client, join):
                    coming = Trajectory(reply["pieces"], time + LEAD_S)
                    ended_short += reply.get("partial", False)
                else:
                    refused += 1
            if time >= coming.start:
                flown = coming
            airframe.step(time, flown.at(time))
            track.append(airframe.position)
            if math.dist(track[-1], GOAL) < 0.1 and time > flown.end:
                break

        self.assertLess(math.dist(track[-1], GOAL), 0.1)
        self.assertGreater(least_gap(track, trunks), BODY_RADIUS)
        self.assertGreater(ended_short, 20)
        self.assertLess(refused, 5)
        self.assertLess(time, 2 * math.dist(START, GOAL) / LIMITS["maxSpeed"])
