"""The node in flight, with real rclpy and the real service."""

import math
import signal
import unittest
from itertools import pairwise

import numpy as np
from cellpath import Client
from diagnostic_msgs.msg import DiagnosticStatus
from harness import PATIENT_S, Service
from isolation import start_ros
from nav_msgs.srv import GetPlan
from simulation import (
    CLEARANCE,
    GOAL,
    MAPPED,
    MAX_ACCELERATION,
    MAX_SPEED,
    ODOM_PLACE,
    ODOM_TURN,
    START,
    STEP_S,
    TRACKING_ERROR,
    UNMAPPED,
    Simulation,
    gap,
    graph,
    numbers,
    pose_at,
    shared_service,
)
from std_msgs.msg import Empty
from visualization_msgs.msg import Marker

setUpModule = start_ros


class Flights(unittest.TestCase):
    def begin(self, service=None, **parameters):
        self.service = service or shared_service()
        self.planner = self.enterContext(
            Client(self.service.address, timeout=PATIENT_S)
        )
        self.planner.clear_scans()
        self.planner.edit_obstacles(remove=["a", "b", "c"])
        self.sim = Simulation(self, self.service, **parameters)
        return self.sim

    def own_service(self, listen="127.0.0.1:0"):
        service = Service(listen.removeprefix("http://"), file=graph())
        self.addCleanup(service.kill)
        return service

    def assert_setpoints_are_one_motion(self, since=0, hardest=1.5):
        positions, velocities, pushes = np.stack(self.sim.setpoints[since:], 1)
        for values, rates in ((positions, velocities), (velocities, pushes)):
            explained = STEP_S * (rates[1:] + rates[:-1]) / 2
            np.testing.assert_allclose(np.diff(values, axis=0), explained, atol=0.02)
        self.assertLess(np.linalg.norm(velocities, axis=1).max(), MAX_SPEED)
        self.assertLess(
            np.linalg.norm(pushes, axis=1).max(), hardest * MAX_ACCELERATION
        )

    def assert_stops_and_stays(self):
        sim = self.sim
        sim.run_until(sim.is_still, seconds=5)
        stopped = sim.position
        sim.run_for(1)
        self.assertLess(math.dist(sim.position, stopped), 0.1)
        self.assertGreater(math.dist(sim.position, GOAL), 5)
        sim.spin_until(lambda: sim.paths and not sim.paths[-1].poses)

    def assert_arrives(self, goal=GOAL):
        self.sim.run_until(self.sim.has_arrived)
        self.assertLess(math.dist(self.sim.position, goal), 0.1)

    def test_it_passes_an_obstacle_that_only_its_lidar_knows_without_stopping(self):
        sim = self.begin()
        sim.boxes.append(UNMAPPED)
        sim.become_ready()
        sim.send_goal((*GOAL[:2], 0))  # As RViz sends it.
        self.assert_arrives()
        self.assertGreater(gap(sim.track, UNMAPPED), CLEARANCE - TRACKING_ERROR)
        middle = [s for s, (x, _, _) in zip(sim.speeds, sim.track) if 6 < x < 24]
        self.assertGreater(min(middle), 1, sim.said)
        self.assert_setpoints_are_one_motion()
        routes = [[numbers(p.pose.position) for p in path.poses] for path in sim.paths]
        first, *_, last = filter(None, routes)
        self.assertLess(gap(first, UNMAPPED), 0.3)
        self.assertGreater(gap(last, UNMAPPED), CLEARANCE - TRACKING_ERROR)
        # Seen from a tilting, turning vehicle, every return is still on a real wall.
        cubes = [numbers(p) for m in sim.markers[-1].markers for p in m.points]
        self.assertTrue(any(gap(cube, UNMAPPED) < 0.5 for cube in cubes))
        self.assertLess(max(min(gap(c, box) for box in sim.boxes) for c in cubes), 0.5)

    def test_a_keep_out_that_blocks_the_route_is_passed_without_stopping(self):
        sim = self.begin(use_cloud=False)
        sim.depart()
        self.planner.put_obstacle("a", box={"min": UNMAPPED[0], "max": UNMAPPED[1]})
        sim.run_for(0.5)
        self.assertEqual(self.planner.blocked_at(sim.node.pilot.route, 0), math.inf)
        self.assert_arrives()
        self.assertGreater(gap(sim.track, UNMAPPED), CLEARANCE)
        self.assert_setpoints_are_one_motion()
        self.assertEqual([text for text in sim.said if "Stopping" in text], [])

    def test_stale_inputs_get_a_stop_and_fresh_ones_a_new_start(self):
        sim = self.begin(timeout=0.5)
        for part, switch in (("cloud", "has_lidar"), ("odometry", "has_odometry")):
            sim.depart()
            since = len(sim.setpoints)
            setattr(sim, switch, False)
            self.assert_stops_and_stays()
            self.assert_setpoints_are_one_motion(since)
            self.assertTrue(sim.says(part, "stale"), sim.said)
            self.assertEqual(sim.statuses[part].level, DiagnosticStatus.ERROR)
            setattr(sim, switch, True)
        self.assert_arrives()

    def test_a_service_that_dies_gets_a_stop_and_its_return_needs_a_new_goal(self):
        sim = self.begin(self.own_service())
        sim.depart()
        self.service.kill()
        self.assert_stops_and_stays()
        self.assert_setpoints_are_one_motion()
        sim.run_until(lambda: sim.says("planner", "No planner answers"))
        self.own_service(self.service.address)
        sim.become_ready()
        self.assertTrue(sim.says("flight", "lost the sensed obstacles"), sim.said)
        self.assert_stops_and_stays()
        sim.depart()

    def test_scans_that_vanish_between_two_requests_get_a_stop(self):
        sim = self.begin()
        sim.depart()
        self.planner.clear_scans()
        self.assert_stops_and_stays()
        self.assertTrue(sim.says("flight", "lost the sensed obstacles"), sim.said)

    def test_setpoints_flow_and_brake_while_the_service_hangs(self):
        sim = self.begin(use_cloud=False)
        sim.depart()
        sim.waits = False
        self.service.child.send_signal(signal.SIGSTOP)
        self.addCleanup(self.service.child.send_signal, signal.SIGCONT)
        self.assert_stops_and_stays()
        self.assert_setpoints_are_one_motion()
        self.assertTrue(sim.says("flight", "did not answer in time"), sim.said)

    def test_an_unknown_frame_is_an_error_and_nothing_moves_or_is_marked(self):
        sim = self.begin()
        sim.odom_frame, sim.cloud_frame = "world", "camera"
        sim.run_until(lambda: sim.says("odometry", "'world'"))
        self.assertIsNone(sim.setpoint)
        sim.odom_frame = "odom"
        sim.run_until(lambda: sim.says("cloud", "'camera'"))
        sim.send_goal()
        sim.run_for(2)
        self.assertEqual(sim.statuses["cloud"].level, DiagnosticStatus.ERROR)
        self.assertEqual(self.planner.sensed()["boxes"], [])
        sim.send_goal(frame="earth")
        sim.run_until(lambda: sim.says("flight", "'earth'"))
        sim.cloud_frame = "lidar"
        sim.become_ready()
        sim.run_for(1)
        self.assertLess(math.dist(sim.position, START), 0.01)

    def test_a_new_goal_is_joined_in_flight_in_its_own_frame_at_the_set_height(self):
        sim = self.begin(use_cloud=False, goal_height=5)
        sim.depart()
        sim.send_goal((*ODOM_TURN.inv().apply((14, 4, 0) - ODOM_PLACE)[:2], 0), "odom")
        self.assert_arrives((14, 4, 5))
        self.assert_setpoints_are_one_motion()
        self.assertEqual([text for text in sim.said if "Stopping" in text], [])
        self.assertLess(sim.heading.apply([1, 0, 0])[1], -0.5)

    def test_a_moving_vehicle_departs_at_its_own_velocity_and_a_cancel_stops_it(self):
        sim = self.begin(use_cloud=False)
        sim.obeys = False
        sim.become_ready()
        sim.velocity = np.array([1, -1.5, 0.3])
        sim.run_for(0.5)
        sim.send_goal()
        sim.run_until(lambda: sim.setpoint[1][1].any())
        np.testing.assert_allclose(
            sim.setpoint[1][:2], [sim.position, sim.velocity], atol=0.1
        )
        sim.obeys = True
        sim.run_for(1)
        sim.cancels.publish(Empty())
        self.assert_stops_and_stays()

    def test_a_vehicle_that_does_not_follow_loses_its_goal_and_gets_no_far_setpoint(
        self,
    ):
        sim = self.begin(use_cloud=False)
        sim.depart()
        sim.obeys, sim.velocity = False, np.array([0, 2.0, 0])
        for _ in range(40):
            sim.step()
            self.assertLess(
                math.dist(sim.setpoint[1][0], sim.position), TRACKING_ERROR + 0.15
            )
        self.assertTrue(sim.says("flight", "from its setpoint"), sim.said)
        sim.obeys = True
        self.assert_stops_and_stays()

    def test_a_wall_too_near_to_brake_for_gets_a_halt_and_is_given_up_on(self):
        sim = self.begin(use_cloud=False, patience=3)
        sim.depart()
        wall = (x := sim.position[0] + 2.3, 0, 0), (x + 1, 20, 8)
        self.planner.put_obstacle("a", box={"min": wall[0], "max": wall[1]})
        self.assert_stops_and_stays()
        self.assertGreater(gap(sim.track, wall), CLEARANCE - TRACKING_ERROR)
        sim.run_until(lambda: sim.says("flight", "Send the goal again"), seconds=3)

    def test_a_wall_too_near_for_gentle_braking_gets_harder_braking(self):
        sim = self.begin(use_cloud=False)
        sim.depart()
        wall = (x := sim.position[0] + 3.9, 0, 0), (x + 1, 20, 8)
        self.planner.put_obstacle("a", box={"min": wall[0], "max": wall[1]})
        self.assert_stops_and_stays()
        self.assert_setpoints_are_one_motion(hardest=2)
        self.assertGreater(gap(sim.track, wall), CLEARANCE)

    def test_odometry_by_another_clock_gets_a_stop_and_no_far_setpoint(self):
        sim = self.begin(use_cloud=False)
        for lag in (-1e9, 50, 0.9):
            sim.odometry_lag_s, sim.position = 0, np.array(START, float)
            sim.depart()
            sim.odometry_lag_s = lag
            self.assert_stops_and_stays()
            self.assertLess(sim.position[0], START[0] + 8)

    def test_a_goal_from_before_the_first_odometry_is_not_flown_later(self):
        sim = self.begin(use_cloud=False)
        sim.send_goal()
        sim.spin_until(lambda: sim.node.pilot.status.level)
        sim.become_ready()
        sim.run_for(2)
        self.assertTrue(sim.says("flight", "no odometry is fresh"), sim.said)
        self.assertLess(math.dist(sim.position, START), 0.01)

    def test_a_node_that_is_told_to_end_brakes_first(self):
        sim = self.begin(use_cloud=False)
        sim.depart()
        sim.node.run(sim.step, must_end=lambda: True)
        self.assert_setpoints_are_one_motion()
        self.assertFalse(sim.setpoints[-1][1:].any())

    def test_a_node_that_fails_leaves_a_standstill_as_its_last_setpoint(self):
        sim = self.begin(use_cloud=False)
        sim.depart()
        with self.assertRaises(ZeroDivisionError):
            sim.node.run(lambda: 1 / 0, must_end=lambda: False)
        sim.spin_until(lambda: not sim.setpoint[1][1:].any())
        np.testing.assert_allclose(sim.setpoint[1][0], sim.setpoints[-1][0])

    def test_a_start_in_the_clearance_is_left_by_the_escape(self):
        sim = self.begin(use_cloud=False)
        sim.position = np.array([9, 13.4, 3])
        sim.become_ready()
        sim.send_goal((9, 10, 3))
        self.assert_arrives((9, 10, 3))
        self.assertEqual([text for text in sim.said if "Stopping" in text], [])

    def test_a_tracking_error_that_could_reach_a_wall_is_refused(self):
        sim = self.begin(use_cloud=False, max_tracking_error=CLEARANCE)
        sim.become_ready()
        sim.send_goal()
        sim.run_until(lambda: sim.says("flight", "max_tracking_error"), seconds=5)

    def test_get_plan_and_the_markers_know_the_keep_outs(self):
        sim = self.begin(use_cloud=False)
        self.planner.put_obstacle("a", box={"min": UNMAPPED[0], "max": UNMAPPED[1]})
        self.planner.put_obstacle("b", cylinder={"centre": [25, 3], "radius": 1})
        self.planner.put_obstacle(
            "c", prism={"polygon": [[1, 1], [2, 1], [1, 2]], "maxZ": 2}
        )
        sim.become_ready()
        service = sim.create_client(GetPlan, "cellpath/get_plan")
        sim.spin_until(service.service_is_ready)

        def plan(goal, **fields):
            reply = service.call_async(GetPlan.Request(goal=goal, **fields))
            sim.spin_until(reply.done)
            return [numbers(pose.pose.position) for pose in reply.result().plan.poses]

        path = plan(pose_at(GOAL))
        np.testing.assert_allclose([path[0], path[-1]], [START, GOAL], atol=1e-6)
        line = np.concatenate([np.linspace(a, b) for a, b in pairwise(path)])
        self.assertGreater(gap(line, UNMAPPED), CLEARANCE - 1e-6)
        path = plan(pose_at((5, 5, 0)), start=pose_at((5, 9, 6)))
        np.testing.assert_allclose(path, [(5, 9, 6), (5, 5, 6)])
        inside = pose_at(np.mean(MAPPED, axis=0))
        self.assertEqual(
            [bool(plan(inside, tolerance=t)) for t in (0.0, 1.0, 3.0)],
            [False, False, True],
        )
        self.assertEqual(plan(pose_at(GOAL, "earth")), [])

        sim.run_until(lambda: sim.markers)
        clear, box, cylinder, prism = sim.markers[-1].markers
        self.assertEqual(clear.action, Marker.DELETEALL)
        corners = numbers(box.points[0]) + np.outer([-0.5, 0.5], numbers(box.scale))
        np.testing.assert_allclose(corners, UNMAPPED)
        for marker, extent in (
            (cylinder, [(24, 2, 0), (26, 4, 8)]),
            (prism, [(1, 1, 0), (2, 2, 2)]),
        ):
            ends = [numbers(point) for point in marker.points]
            np.testing.assert_allclose([np.min(ends, 0), np.max(ends, 0)], extent)
