"""The bridge, the real service and a simulated vehicle, over MAVLink on loopback UDP."""

import math
import signal
import unittest

import world
from flying import ARRIVED, FAILED, Flying
from harness import FOLDER, Service, Together, cellpath, graph, shared_service
from pymavlink.dialects.v20 import common as mavlink
from simulator import SYSTEM, ArduCopter, Px4

# Across the first leg, which is 47 m long, and across the whole lane.
CRANE, BARRIER = (36, 40, 9, 19, 0, 12), (36, 40, 0, 24, 0, 12)
NEAR_GOAL = (45, 4, 3)


def load_tests(_loader, tests, _pattern):
    return Together(tests)


class Missions(Flying):
    shared_service = staticmethod(shared_service)

    def flying_mode(self):
        return self.vehicle.MISSION

    def under_way(self, action, x=8):
        """Does something in mid-flight. Time then runs true, until it has braked."""

        def act():
            self.vehicle.speedup = 1
            action()

        self.vehicle.when(lambda: self.vehicle.position[0] > x, act)

    def once_flying(self, action):
        """The same, but not before the bridge has seen its mission begin."""
        self.under_way(lambda: None, x=5)
        self.bridge.until_said("Flying")
        self.under_way(action)

    def assert_arrives(self, uploads=None, share=0.5):
        self.assert_ends_holding(ARRIVED, "Arrived")
        self.assertLess(math.dist(self.vehicle.position, self.goal), world.CLEARANCE)
        self.assertGreaterEqual(self.least_gap(), (1 - share) * world.CLEARANCE)
        if uploads:
            self.assertEqual(self.bridge.log.count("Flying"), uploads, self.bridge.log)


class EitherAutopilot(Missions):
    def test_an_obstacle_in_mid_flight_is_avoided_over_a_lossy_shared_link(self):
        vehicle = self.hover(loss=0.15, seed=12)  # It loses early items and requests.
        vehicle.crowded = vehicle.asks_twice = True
        self.under_way(lambda: self.put_obstacle(CRANE))
        self.launch()
        self.assert_arrives(uploads=2)
        first = [item.target for item in vehicle.flown(0)]
        self.assertLess(world.least_gap(first, self.boxes), 0.001)
        self.assertGreater(vehicle.link.lost["MISSION_ITEM_INT"], 0)
        self.assertGreater(vehicle.link.lost[vehicle.REQUEST], 0)
        self.assertGreater(vehicle.repeats, 0)

    def test_a_replan_starts_at_the_new_missions_first_item(self):
        vehicle = self.hover((44, 4, 3))
        vehicle.when(lambda: vehicle.position[0] > 60, self.block_the_last_stretch)
        self.launch(frame="ned", goal=(96, 4, 3))
        self.assert_arrives(uploads=2)
        self.assertLess(math.dist(vehicle.flown(-1)[-1].target, self.goal), 0.05)
        self.assertEqual(vehicle.began_at, [vehicle.FIRST_ITEM] * 2)

    def block_the_last_stretch(self):
        self.vehicle.speedup = 1
        self.assertGreater(self.vehicle.current, 2)
        self.put_obstacle((88, 90, 0, 12, 0, 12))

    def test_cutting_into_the_clearance_sets_off_no_replan(self):
        vehicle = self.hover((44, 4, 3))
        vehicle.radius, vehicle.radius_parameter = 0.7, ("WP_RADIUS_M", 1)
        self.under_way(lambda: setattr(vehicle, "speedup", 2), x=48)
        self.launch("--corner-share", 0.9, goal=(66, 14, 3))
        self.assert_arrives(uploads=1, share=0.9)
        cuts = [at for at in vehicle.track[::5] if self.is_in_the_clearance(at)]
        self.assertGreater(len(cuts), 5)

    def is_in_the_clearance(self, point):
        """The planner grows a box by whole voxels, so its corners are square."""
        grown = [world.CLEARANCE - 0.01] * 6
        grown[::2] = [-grown[0]] * 3
        boxes = ([side + g for side, g in zip(box, grown)] for box in self.boxes)
        return any(world.gap(point, box) == 0 for box in boxes)

    def test_a_vehicle_that_ignores_radii_and_holds_comes_too_close(self):
        self.put_obstacle((20, 44, 6, 24, 0, 12))
        self.hover((18.5, 22, 3)).change(obeys_radii=False, radius=4)
        self.launch(goal=(46, 4.5, 3))
        self.bridge.exit_code()
        self.assertLess(self.least_gap(), 0.5 * world.CLEARANCE)

    def test_an_obstacle_behind_the_vehicle_sets_off_no_replan(self):
        vehicle = self.hover()
        self.under_way(lambda: self.put_obstacle((8, 10, 0, 8, 0, 12)), x=36)
        self.launch(goal=NEAR_GOAL)
        self.bridge.until(lambda: vehicle.position[0] > 37)
        self.boxes = world.BOXES
        self.assert_arrives(uploads=1)

    def test_a_start_inside_the_clearance_leaves_it_by_the_escape_leg(self):
        vehicle = self.hover((49.4, 12, 3))
        self.launch(goal=(54, 12, 3))
        self.assert_arrives(uploads=1)
        self.assertIn("Leaving the clearance", self.bridge.log)
        near, far = vehicle.flown(0)[:2]
        self.assertLess(math.dist(near.target, vehicle.track[0]), 0.02)
        self.assertTrue(near.param1 >= 1 and far.param1 >= 1)
        out = next(at for at in vehicle.track if at[0] < 49.01)
        self.assertLess(math.dist(out, vehicle.track[0]), 0.5)

    def test_the_cruise_speed_reaches_the_vehicle(self):
        vehicle = self.hover()
        vehicle.when(
            lambda: vehicle.speed > 3.6, lambda: vehicle.complaints.append("fast")
        )
        self.launch("--cruise-speed", 3.5, goal=(24, 4, 3))
        self.assert_arrives(uploads=1)

    def test_a_vehicle_at_its_goal_stays_there(self):
        self.hover()
        self.launch(goal=world.START)
        self.assert_arrives()
        self.assertEqual(self.mode_commands(), [])

    def test_a_lost_final_ack_is_made_good(self):
        self.hover().link.lose_next["MISSION_ACK"] = 1
        self.launch(goal=NEAR_GOAL)
        self.assert_arrives(uploads=1)
        self.assertEqual(len(self.vehicle.uploads), 1 if self.Vehicle is Px4 else 2)

    def test_with_no_path_it_holds_until_there_is_one(self):
        vehicle = self.hover()

        def block():
            vehicle.link.lose_next["COMMAND_LONG"] = 2
            self.put_obstacle(BARRIER)

        self.under_way(block)
        self.launch(goal=NEAR_GOAL)
        self.bridge.until_said("unreachable", times=2)
        self.assertEqual(vehicle.mode, vehicle.HOLD)
        self.assertLess(vehicle.speed, 0.5)
        self.assertGreater(self.least_gap(), world.CLEARANCE)
        self.clear_obstacle()
        self.assert_arrives(uploads=2)

    def test_a_refused_upload_leaves_the_vehicle_holding(self):
        vehicle = self.hover()
        self.under_way(lambda: setattr(vehicle, "refuses_item", 2))
        self.under_way(lambda: self.put_obstacle(CRANE))
        self.launch("--patience", 1)
        self.assert_ends_holding(FAILED, "failed: the vehicle answered MAV_MISSION_NO")
        self.assertEqual(self.bridge.log.count("Flying"), 1)

    def test_a_stale_position_gets_a_hold(self):
        vehicle = self.hover()
        self.under_way(lambda: vehicle.link.muted.add("GLOBAL_POSITION_INT"))
        self.launch("--timeout", 2, goal=NEAR_GOAL)
        self.bridge.until_said("position is stale", times=2)
        self.assertEqual(vehicle.mode, vehicle.HOLD)
        self.assertLess(vehicle.position[0], 42)
        vehicle.link.muted.clear()
        self.assert_arrives()

    def test_a_pilot_keeps_the_vehicle_though_its_route_is_blocked(self):
        vehicle = self.hover()

        def take_over():
            # The bridge learns of the obstacle before it can learn of the pilot.
            vehicle.link.muted.add("HEARTBEAT")
            vehicle.set_mode(vehicle.PILOT)
            self.put_obstacle(CRANE)

        self.launch()
        self.once_flying(take_over)
        self.bridge.until_said("blocked")
        self.wait_for_heartbeats(2)
        vehicle.link.muted.clear()
        self.assert_left_alone(vehicle.PILOT)

    def test_a_pilots_own_hold_is_not_resumed(self):
        vehicle = self.hover()
        self.launch()
        self.once_flying(lambda: vehicle.set_mode(vehicle.HOLD))
        self.assert_left_alone(vehicle.HOLD)

    def test_a_failsafe_during_an_upload_stops_the_departure(self):
        vehicle = self.hover()
        vehicle.link.lose_next[vehicle.REQUEST] = 1
        vehicle.when(lambda: vehicle.partner, lambda: setattr(vehicle, "failsafe", 1))
        self.launch()
        self.assert_left_alone(vehicle.HOLD)
        self.assertEqual(self.mode_commands(), [])

    def test_it_waits_for_a_vehicle_that_is_armed_airborne_and_holding(self):
        vehicle = self.hover()
        vehicle.armed = False
        vehicle.link.muted.add("HEARTBEAT")
        self.launch(goal=NEAR_GOAL)
        self.bridge.until_said(f"Waiting for a heartbeat from system {SYSTEM}")
        vehicle.link.muted.clear()
        for awaited, change in (
            ("to be armed", {"armed": True, "in_air": False}),
            ("to be in the air", {"in_air": True, "mode": vehicle.PILOT}),
            ("mode, with no failsafe", {"mode": vehicle.HOLD}),
        ):
            self.bridge.until_said(awaited)
            self.wait_for_heartbeats(2)
            self.assertEqual(self.bridge.log.count(awaited), 1)
            self.assertEqual((vehicle.partner, self.mode_commands()), (None, []))
            vehicle.change(**change)
        self.assert_arrives(uploads=1)

    def wait_for_heartbeats(self, count):
        def beats():
            return sum(m.get_type() == "HEARTBEAT" for m in self.vehicle.link.heard)

        enough = beats() + count
        self.bridge.until(lambda: beats() >= enough)


class Px4Flights(EitherAutopilot, unittest.TestCase):
    Vehicle = Px4

    def test_a_planner_that_dies_gets_a_hold_and_its_return_a_new_start(self):
        address, token = f"unix:{FOLDER}/planner.sock", "a-token-for-this-test"
        self.service = first = Service(address, token)
        vehicle = self.hover()
        self.under_way(first.kill)
        self.launch(goal=NEAR_GOAL, token=token)
        self.bridge.until_said("No planner", times=2)
        self.assertEqual(vehicle.mode, vehicle.HOLD)
        self.assertLess(vehicle.speed, 0.5)
        self.assertLess(vehicle.position[0], 42)
        self.addCleanup(Service(address, token).kill)
        self.assert_arrives(uploads=2)

        self.launch(token="another-token")
        self.assert_ends_holding(FAILED, "unauthorized")

    def test_it_can_listen_for_a_vehicle_that_speaks_first(self):
        self.hover().link.speak_first()
        self.launch(goal=NEAR_GOAL)
        self.assert_arrives(uploads=1)
        self.assertEqual(self.bridge.log.count("Heading for waypoint 2."), 1)

    def test_a_hold_does_not_wait_for_the_next_regular_heartbeat(self):
        vehicle = self.hover()
        self.under_way(lambda: setattr(vehicle, "beat_at", math.inf))
        self.under_way(lambda: self.put_obstacle(BARRIER))
        self.launch("--patience", 0.1, goal=NEAR_GOAL)
        self.assert_ends_holding(FAILED, "Giving up")
        self.assertGreater(self.least_gap(), world.CLEARANCE)

    def test_a_graph_with_no_georeference_is_refused_before_the_flight(self):
        cellpath("build", graph().with_suffix(".json"), "-o", FOLDER / "nowhere")
        self.service = Service(file=FOLDER / "nowhere")
        self.addCleanup(self.service.kill)
        self.hover().armed = False
        self.launch()
        self.assert_ends_holding(FAILED, "Build it with --georeference")

    def test_a_pilot_who_leaves_the_route_between_heartbeats_has_taken_over(self):
        vehicle, away = self.hover(), world.point_in(self.lane, (9, 12, 3))
        change = {"mode": vehicle.PILOT, "position": away, "beat_at": math.inf}
        self.launch()
        self.once_flying(lambda: vehicle.change(**change))
        self.assert_left_alone(vehicle.PILOT)

    def test_a_signal_leaves_the_vehicle_holding(self):
        self.hover()
        self.under_way(lambda: self.bridge.child.send_signal(signal.SIGTERM))
        self.launch()
        self.assert_ends_holding(FAILED, "Told to stop")
        self.assertLess(self.vehicle.position[0], 42)

    def test_a_failsafes_return_is_left_to_run(self):
        vehicle = self.hover()
        self.under_way(lambda: vehicle.change(failsafe=True, mode=vehicle.RETURN))
        self.launch()
        self.assert_left_alone(vehicle.RETURN)

    def test_a_vehicle_that_drifts_during_the_upload_gets_a_new_path(self):
        vehicle = self.hover()
        moved = world.point_in(self.lane, (4, 9, 3))
        vehicle.when(
            lambda: vehicle.partner, lambda: setattr(vehicle, "position", moved)
        )
        self.launch(goal=NEAR_GOAL)
        self.assert_arrives(uploads=1)
        self.assertLess(math.dist(vehicle.uploads[-1][0].target, moved), 0.05)

    def test_a_route_blocked_during_the_upload_is_never_begun(self):
        vehicle = self.hover()
        vehicle.when(lambda: vehicle.partner, lambda: self.put_obstacle(CRANE))
        self.launch()
        self.assert_arrives(uploads=1)
        self.assertEqual(len(vehicle.uploads), 2)

    def test_a_silent_upload_is_tried_six_times_and_then_begun_again(self):
        vehicle = self.hover()
        vehicle.link.lose_next["MISSION_COUNT"] = 6
        self.launch(goal=NEAR_GOAL)
        self.assert_arrives(uploads=1)
        self.assertEqual(self.bridge.log.count("stopped answering"), 1)


class ArduCopterFlights(EitherAutopilot, unittest.TestCase):
    Vehicle = ArduCopter

    def test_a_planner_that_hangs_gets_a_hold(self):
        self.service = Service()
        self.addCleanup(self.service.kill)
        self.hover()
        self.under_way(lambda: self.service.child.send_signal(signal.SIGSTOP))
        self.launch("--timeout", 3, "--patience", 0.1)
        self.assert_ends_holding(FAILED, "timed out")
        self.assertTrue(8 < self.vehicle.position[0] < 48)

    def test_a_vehicle_off_its_route_gets_a_hold_and_no_new_mission(self):
        vehicle = self.hover()
        elsewhere = world.point_in(self.lane, (9, 20, 3))
        self.under_way(lambda: vehicle.change(position=elsewhere))
        self.launch(goal=NEAR_GOAL)
        self.assert_ends_holding(FAILED, "off its route")
        self.assertEqual(len(vehicle.uploads), 1)

    def test_a_mission_that_a_failsafe_lets_run_is_stopped_but_not_replanned(self):
        vehicle = self.hover()
        self.under_way(lambda: setattr(vehicle, "failsafe", True))
        self.under_way(lambda: self.put_obstacle(CRANE), x=10)
        self.launch()
        self.assert_left_alone(vehicle.HOLD)
        self.assertGreater(self.least_gap(), world.CLEARANCE)
        self.assertEqual(len(vehicle.uploads), 1)

    def test_limits_reach_the_planner(self):
        vehicle = self.hover((70, 4, 3))
        limits = f'{{"maxZ": {world.ALTITUDE + 5}}}'
        self.launch("--limits", limits, "--patience", 0.1)
        self.assert_ends_holding(FAILED, "unreachable")
        self.assertEqual(vehicle.uploads, [])

    def test_wrong_usage_is_refused_before_the_vehicle_hears_anything(self):
        self.hover()
        for flag, value in (("--limits", '{"allowPartial": true}'), ("--timeout", 0)):
            self.launch(flag, value)
            self.assert_ends_holding(2, f"argument {flag}: give")
        self.assertEqual(self.vehicle.link.heard, [])

    def test_an_aeroplane_is_refused(self):
        self.hover().type = mavlink.MAV_TYPE_FIXED_WING
        self.launch()
        self.assert_ends_holding(FAILED, "must be a PX4 or ArduPilot multicopter")
        self.assertEqual(self.mode_commands(), [])
