"""The client against the real service."""

import json
import math
import pickle
import re
import time
import unittest
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from cellpath import CellpathError, NoAnswer, Trajectory
from harness import FOLDER, PATIENT_S, Service, shared_service

from support import GOAL, LIMITS, QUICK, START, connect

POST = {"min": [44, 0, 0], "max": [45, 8, 12]}
THROUGH_POST = [START, [48, 4, 3]]


class Routes(unittest.TestCase):
    def own_service(self, *arguments, **options):
        service = Service(*arguments, **options)
        self.addCleanup(service.kill)
        return service

    def test_every_route_of_the_service_has_a_method_that_works(self):
        client = connect(self, self.own_service().address)
        called, exchange = set(), client._transport.exchange

        def record(request):
            path = request.target.split("?")[0]
            called.add((request.method, re.sub("(?<=obstacles/).+", "{id}", path)))
            return exchange(request)

        client._transport.exchange = record
        self.assertEqual(client.health()["status"], "ok")
        self.assertEqual(client.map()["clearance"], 1)
        path = client.plan(START, GOAL, **QUICK)
        self.assertEqual(path["waypoints"][-1], GOAL)
        self.assertGreater(path["length"], math.dist(START, GOAL))
        self.assertTrue(client.validate(path["waypoints"])["valid"])
        mission = client.mission(path["waypoints"], format="plan")
        self.assertEqual(json.loads(mission.text)["fileType"], "Plan")
        flight = client.trajectory(START, GOAL, **LIMITS, **QUICK)
        self.assertEqual(client.samples(flight, 1)[0]["position"], START)
        self.assertIn("cellpath_plans_total", client.metrics())

        client.put_obstacle("a:b", box=POST)
        self.assertFalse(client.validate(THROUGH_POST)["valid"])
        client.edit_obstacles(set=[{"id": "c", "box": POST}], remove=["a:b"])
        origin = {"wgs84": [47.3977, 8.5456, 488], "autopilot": "px4"}
        listed = client.obstacles(frame="ned", origin=origin)["obstacles"]
        self.assertEqual([obstacle["id"] for obstacle in listed], ["c"])
        client.delete_obstacle("c")
        self.assertTrue(client.validate(THROUGH_POST)["valid"])

        wall = np.mgrid[4:5, -2:3, -2:3].T + 0.5
        counts = [client.scan(wall, START, 10, minRange=1)["scans"] for _ in "12"]
        self.assertEqual(counts, [1, 2])
        self.assertEqual({box["min"][0] for box in client.sensed()["boxes"]}, {44})
        self.assertFalse(client.validate(THROUGH_POST)["valid"])
        client.clear_scans()
        self.assertTrue(client.validate(THROUGH_POST)["valid"])

        described = {
            (method.upper(), path)
            for path, methods in client.openapi()["paths"].items()
            for method in methods.keys() - {"parameters"}
        }
        self.assertEqual(called, described | {("GET", "/openapi.json")})

    def test_a_mission_comes_with_its_warnings(self):
        client = connect(self)
        mission = client.mission(
            [START, [45, 4, 3], [45, 9, 3]], format="items", cornerShare=0
        )
        self.assertTrue(mission.warnings)
        self.assertEqual(mission.warnings, json.loads(mission.text)["warnings"])

    def test_an_error_has_its_code_status_and_details(self):
        with self.assertRaises(CellpathError) as caught:
            connect(self).plan(START, [50.5, 4, 3], **QUICK)
        error = pickle.loads(pickle.dumps(caught.exception))
        self.assertEqual((error.code, error.status), ("goal_blocked", 422))
        self.assertEqual(len(error.details["nearestFree"]), 3)
        self.assertEqual(str(error), f"goal_blocked: {error.message}")

    def test_fields_pass_through_with_arrays_as_lists_and_none_left_out(self):
        client, via = connect(self), np.array([[42, 9, 4]], np.float32)
        path = client.plan(np.array(START), tuple(GOAL), via=via, maxZ=None, **QUICK)
        self.assertIn([42, 9, 4], path["waypoints"])
        with self.assertRaisesRegex(CellpathError, "invalid_request.*futureField"):
            client.plan(START, GOAL, futureField=1)
        with self.assertRaisesRegex(CellpathError, "invalid_request.*finite"):
            client.plan([math.nan, 0, 0], GOAL)
        with self.assertRaisesRegex(CellpathError, "invalid_request.*id"):
            client.put_obstacle("a b/é?", box=POST)

    def test_a_body_far_over_the_limit_gets_the_services_refusal(self):
        client = connect(self)
        with self.assertRaisesRegex(CellpathError, "too_large"):
            client.plan(START, GOAL, frame="x" * 20_000_000)
        self.assertEqual(client.health()["status"], "ok")

    def test_a_stream_improves_and_ends_with_its_stop(self):
        client, budget = connect(self), QUICK | {"maxK": 4}
        for measure, stream in (
            ("length", client.stream_plan(START, GOAL, **budget)),
            ("duration", client.stream_trajectory(START, GOAL, **LIMITS, **budget)),
        ):
            *early, last = stream
            self.assertTrue(early and all("stop" not in reply for reply in early))
            self.assertIn("stop", last)
            self.assertLessEqual(last[measure], early[0][measure])
        self.assertEqual(len(client._transport._idle), 1)
        with self.assertRaisesRegex(CellpathError, "goal_blocked"):
            next(client.stream_plan(START, [50.5, 4, 3], **QUICK))

    def test_a_stream_that_is_left_does_not_disturb_other_calls(self):
        client = connect(self)
        stream = client.stream_trajectory(START, GOAL, **LIMITS, budgetMs=60_000)
        self.assertNotIn("stop", next(stream))
        self.assertEqual(client.health()["status"], "ok")
        stream.close()
        self.assertEqual(client.map()["clearance"], 1)
        deadline = time.monotonic() + PATIENT_S
        while "\ncellpath_queue_length 0" not in client.metrics():
            self.assertLess(time.monotonic(), deadline)

    def test_threads_get_their_own_replies(self):
        client, goals = connect(self), [[30 + i / 8, 4, 3] for i in range(64)]
        with ThreadPoolExecutor(8) as pool:
            paths = pool.map(lambda goal: client.plan(START, goal, **QUICK), goals)
            self.assertEqual([path["waypoints"][-1] for path in paths], goals)

    def test_a_restart_is_survived_on_either_socket_with_a_token(self):
        for listen in ("127.0.0.1:0", f"unix:{FOLDER}/client.sock"):
            service = self.own_service(listen, token="a-token-for-this-test")
            client = connect(self, service.address, token="a-token-for-this-test\n")
            with self.assertRaisesRegex(CellpathError, "unauthorized"):
                connect(self, service.address).health()
            witness = connect(self, service.address, token="a-token-for-this-test")
            client.put_obstacle("old", box=POST)
            witness.health()
            service.kill()
            with self.assertRaisesRegex(NoAnswer, "no_connection"):
                witness.health()
            address = service.address.removeprefix("http://")
            self.own_service(address, token="a-token-for-this-test")
            client.put_obstacle("new", box=POST)
            self.assertEqual(
                [o["id"] for o in client.obstacles()["obstacles"]], ["new"]
            )


class Trajectories(unittest.TestCase):
    def setUp(self):
        self.client = connect(self, shared_service().address)
        moving = {"startVelocity": [1, 2, 0.5], "startAcceleration": [0.5, 0, 0]}
        self.reply = self.client.trajectory(START, GOAL, **moving, **LIMITS, **QUICK)

    def test_the_sampler_agrees_with_the_services(self):
        for rate in (0.3, 7, 100):
            theirs = self.client.samples(self.reply, rate)
            ours = [
                [t, *np.ravel(m)]
                for t, m in Trajectory(self.reply["pieces"]).sample(rate)
            ]
            expected = [
                [s["time"], *s["position"], *s["velocity"], *s["acceleration"]]
                for s in theirs
            ]
            self.assertGreater(len(expected), 2)
            np.testing.assert_allclose(ours, expected, atol=1e-7)

    def test_a_join_starts_in_the_state_at_its_time(self):
        old = Trajectory(self.reply["pieces"], start=100)
        join = old.join_at(103.3)
        new = self.client.trajectory(None, GOAL, join=join, **LIMITS, **QUICK)
        joined = Trajectory(new["pieces"], 103.3)
        np.testing.assert_allclose(joined.at(103.3), old.at(103.3), atol=1e-6)
        np.testing.assert_allclose(old.at(0), old.at(100))

    def test_only_what_remains_can_be_blocked(self):
        # A straight line at 1 m/s, in the first wall's clearance from the time 13 to 16.
        line = Trajectory([{"duration": 26, "points": [START, GOAL]}], start=4)
        self.assertAlmostEqual(self.client.blocked_at(line, 10), 13, delta=0.1)
        self.assertEqual(self.client.blocked_at(line, 17), math.inf)
