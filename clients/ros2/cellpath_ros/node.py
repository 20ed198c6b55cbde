"""Joins ROS's topics to the pilot and the service.

Callbacks share one thread and never wait. Requests and large messages are left to others.
"""

import math
import os
import signal
import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import asdict
from time import monotonic
from typing import Any

import rclpy
from cellpath import CellpathError, Client, Point, Trajectory
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry, Path
from nav_msgs.srv import GetPlan
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future as RosFuture
from rclpy.time import Time
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Empty
from trajectory_msgs.msg import MultiDOFJointTrajectory
from visualization_msgs.msg import MarkerArray

from . import messages
from .frames import Frames, Lookup, Vehicle
from .inputs import Inputs
from .pilot import ERROR, OK, WARN, Pilot, Status
from .pose import BadInput, Pose, vector
from .settings import Settings

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# The pilot keeps its own deadlines. This one only frees a thread.
HTTP_TIMEOUT_S = 10
# `ros2 launch` waits 5 s for a node to end. A simulation's clock may have ended first.
LONGEST_EXIT_S = 4


class PlannerNode(Node):
    def __init__(self, **options: Any) -> None:
        super().__init__("cellpath", **options)
        self.settings = settings = self._read_settings()
        token = os.environ.get("CELLPATH_TOKEN")
        self._planner = Client(settings.address, token=token, timeout=HTTP_TIMEOUT_S)
        # Each has its own threads, so that none waits for another.
        self._pools = [ThreadPoolExecutor(size) for size in (8, 1, 1, 2)]
        for_pilot, for_scans, self._for_path, self._for_others = self._pools
        self._frames = Frames(settings, tf2_lookup(self))
        self.inputs = Inputs(self._planner, settings, self._frames, for_scans)
        self.pilot = Pilot(self._planner, settings, for_pilot)
        self._losses = 0
        self._status: Status | None = None
        self._route: Trajectory | None = None
        self._health = Status(WARN, "Not asked yet.")
        self._poll: Future[Status] | None = None
        self._drawn: object = None

        self._setpoints = self.create_publisher(
            MultiDOFJointTrajectory, "~/setpoint", 1
        )
        self._paths = self.create_publisher(Path, "~/path", LATCHED)
        self._markers = self.create_publisher(MarkerArray, "~/obstacles", LATCHED)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        # Best effort, which hears both reliable and best-effort publishers.
        sensor = qos_profile_sensor_data
        self.create_subscription(Odometry, "odom", self.inputs.add_odometry, sensor)
        if settings.use_cloud:
            self.create_subscription(
                PointCloud2, "points", self.inputs.add_cloud, sensor
            )
        self.create_subscription(PoseStamped, "goal_pose", self._take_goal, 1)
        self.create_subscription(Empty, "~/cancel", self._cancel, 1)
        apart = ReentrantCallbackGroup()
        self.create_service(GetPlan, "~/get_plan", self._get_plan, callback_group=apart)
        self.create_timer(1 / settings.rate, self._tick)
        self.create_timer(1, self._report)

    def run(self, spin_once: Callable[[], None], must_end: Callable[[], bool]) -> None:
        """Ends at rest: an autopilot keeps to the last velocity for up to 3 s."""
        try:
            while not must_end():
                spin_once()
            deadline = monotonic() + LONGEST_EXIT_S
            while not self.pilot.is_holding and monotonic() < deadline:
                self.pilot.abandon(Status(WARN, "Stopping, and then ending."))
                spin_once()
        finally:
            if (motion := self.pilot.halt()) and (vehicle := self._frames.vehicle):
                yaw, now = self.pilot.yaw, self._now()
                self._setpoints.publish(messages.setpoint(motion, yaw, vehicle, now))

    def destroy_node(self) -> None:
        for pool in self._pools:
            pool.shutdown(cancel_futures=True)
        self._planner.close()
        super().destroy_node()

    def _read_settings(self) -> Settings:
        # Dynamic typing lets a user write 2 for 2.0.
        descriptor = {"read_only": True, "dynamic_typing": True}
        values: dict[str, Any] = {
            name: self.declare_parameter(
                name, default, ParameterDescriptor(**descriptor)
            ).value
            for name, default in asdict(Settings()).items()
        }
        return Settings(**values)

    def _now(self) -> float:
        return float(self.get_clock().now().nanoseconds / 1e9)

    def _tick(self) -> None:
        now, pilot, vehicle = self._now(), self.pilot, self._frames.vehicle
        problem = self.inputs.update(now)
        if self._losses != self.inputs.losses:
            self._losses = self.inputs.losses
            cause = (
                "The planner restarted or was cleared, and lost the sensed obstacles."
            )
            pilot.abandon(Status(ERROR, f"{cause} Send the goal again."))
        if vehicle:
            motion = pilot.tick(now, vehicle, problem)
            self._setpoints.publish(messages.setpoint(motion, pilot.yaw, vehicle, now))
        if pilot.route is not self._route:
            self._route = pilot.route
            self._for_path.submit(
                self._publish_path, now, pilot.route, pilot.flight_time
            )
        status = Status(ERROR, problem) if problem else pilot.status
        if status != self._status:
            self._status = status
            self._log(status)
            self._publish_diagnostics()

    def _log(self, status: Status) -> None:
        # rclpy ties each line of code to one severity.
        if status.level == OK:
            self.get_logger().info(status.text)
        elif status.level == ERROR:
            self.get_logger().error(status.text)
        else:
            self.get_logger().warning(status.text)

    def _take_goal(self, message: PoseStamped) -> None:
        try:
            self._fresh_vehicle()  # Or it would set off whenever odometry began.
            self.pilot.set_goal(self._place(message, self.settings.goal_height))
        except BadInput as error:
            # Whoever sent it no longer wants the old one.
            self.pilot.abandon(Status(ERROR, f"The goal is refused. {error}"))

    def _cancel(self, _: Empty) -> None:
        self.pilot.abandon(Status(OK, "Cancelled."))

    def _place(self, message: PoseStamped, height: float) -> Point:
        """RViz gives every pose a z of 0. That becomes `height`, or else the vehicle's."""
        given = vector(message.pose.position)
        point = self._frames.place_point(message.header.frame_id, given)
        if given[2] == 0:
            point[2] = height or self._fresh_vehicle().pose.position[2]
        return list(point.tolist())

    def _fresh_vehicle(self) -> Vehicle:
        vehicle = self._frames.vehicle
        if not vehicle or abs(self._now() - vehicle.time) > self.settings.timeout:
            raise BadInput("It needs the vehicle's position, and no odometry is fresh.")
        return vehicle

    async def _get_plan(self, request: Any, response: Any) -> Any:
        """A path with no poses is a failure. An unset start is the vehicle's position."""
        now, frame, waypoints = self._now(), self.settings.map_frame, []
        try:
            if (
                request.start.header.frame_id
                or vector(request.start.pose.position).any()
            ):
                start = self._place(request.start, 0)
            else:
                start = self._fresh_vehicle().pose.position.tolist()
            goal = self._place(request.goal, self.settings.goal_height or start[2])
            fields = self.settings.plan_fields() | {
                "allowPartial": request.tolerance > 0
            }
            fields.pop("stopWithinSeen", None)
            reply = self._for_others.submit(self._planner.plan, start, goal, **fields)
            done: Any = RosFuture(executor=self.executor)
            reply.add_done_callback(done.set_result)
            await done
            found = reply.result()
            short = math.dist(found["waypoints"][-1], goal)
            if found.get("partial") and short > request.tolerance:
                raise BadInput(f"The nearest path ends {short:.2f} m from the goal.")
            waypoints = [start] * ("escape" in found) + found["waypoints"]
        except (BadInput, CellpathError) as error:
            self.get_logger().error(f"GetPlan failed. {error}")
        response.plan = messages.path(frame, now, ((now, point) for point in waypoints))
        return response

    def _publish_path(self, now: float, route: Trajectory | None, time: float) -> None:
        frame = self.settings.map_frame
        if route:
            self._paths.publish(messages.timed_path(frame, now, route, time))
        else:
            self._paths.publish(messages.path(frame, now, []))

    def _report(self) -> None:
        if self._poll and self._poll.done():
            self._health, self._poll = self._poll.result(), None
        if not self._poll:
            self._poll = self._for_others.submit(self._poll_service)
        self._publish_diagnostics()

    def _poll_service(self) -> Status:
        try:
            problems = self._planner.health().get("problems")
            if self._markers.get_subscription_count():
                self._publish_markers()
        except CellpathError as error:
            return Status(ERROR, str(error))
        return Status(WARN, " ".join(problems)) if problems else Status(OK, "Serving.")

    def _publish_markers(self) -> None:
        keep_outs = self._planner.obstacles()["obstacles"]
        shapes = keep_outs, self._planner.sensed()["boxes"]
        if shapes != self._drawn:
            frame, bounds = self.settings.map_frame, self._planner.map()["bounds"]
            self._markers.publish(messages.markers(frame, *shapes, bounds))
            self._drawn = shapes

    def _publish_diagnostics(self) -> None:
        parts = {"flight": self.pilot.status, "planner": self._health}
        statuses = [
            DiagnosticStatus(
                level=bytes([level]),
                name=f"{self.get_name()}: {part}",
                message=text,
                hardware_id=self.settings.address,
            )
            for part, (level, text) in (parts | self.inputs.statuses).items()
        ]
        header = messages.header("", self._now())
        self._diagnostics.publish(DiagnosticArray(header=header, status=statuses))


def tf2_lookup(node: Node) -> Lookup | None:
    try:
        import tf2_ros
    except ImportError:
        return None
    buffer = tf2_ros.Buffer()
    tf2_ros.TransformListener(buffer, node)  # Its subscriptions keep it alive.

    def lookup(parent: str, child: str, time: float | None) -> Pose | None:
        stamp = Time(nanoseconds=round((time or 0) * 1e9))  # 0 asks for the latest.
        try:
            found = buffer.lookup_transform(parent, child, stamp).transform
        except tf2_ros.TransformException:
            return None
        return Pose.from_message(found.translation, found.rotation)

    return lookup


def main() -> None:
    # rclpy's own handlers would end ROS before the vehicle had been stopped.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = PlannerNode()
    except ValueError as error:
        sys.exit(str(error))
    signals: list[int] = []
    for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, lambda number, _: signals.append(number))
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    try:
        node.run(lambda: executor.spin_once(0.1), lambda: bool(signals))
    finally:
        node.destroy_node()
        rclpy.try_shutdown()
