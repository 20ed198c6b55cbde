"""A vehicle with a lidar, which meets the node only through ROS's topics.

It keeps the clock, and each of the node's requests ends before the next begins. So a busy
machine changes nothing but how long a test takes.
Its frames use SciPy's rotations, and not the node's.
"""

import itertools
import json
import time
from concurrent.futures import ThreadPoolExecutor, wait
from unittest.mock import patch

import numpy as np
from builtin_interfaces.msg import Time
from cellpath_ros.node import LATCHED, PlannerNode
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from harness import FOLDER, PATIENT_S, Service, cellpath, once
from nav_msgs.msg import Odometry, Path
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import qos_profile_sensor_data
from rosgraph_msgs.msg import Clock
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import PointCloud2, PointField
from std_msgs.msg import Empty, Header
from trajectory_msgs.msg import MultiDOFJointTrajectory
from visualization_msgs.msg import MarkerArray

STEP_NS, STEP_S, STEPS_A_CLOUD = 50_000_000, 0.05, 4
CLEARANCE, TRACKING_ERROR, MAX_SPEED, MAX_ACCELERATION = 1, 0.5, 3, 2.5
START, GOAL = (3, 10, 3), (27, 10, 3)
# Boxes, as their least and greatest corners. The first is on the map.
MAPPED, UNMAPPED = ((8, 14, 0), (10, 20, 8)), ((17, 7.5, 0), (19, 12.5, 8))

# Neither the odometry's frame nor the sensor's is lined up with anything.
ODOM_PLACE, ODOM_TURN = np.array([5, -3, 1]), Rotation.from_euler("z", 2)
MOUNT_PLACE = np.array([0.2, 0.1, 0.3])
MOUNT_TURN = Rotation.from_euler("xyz", [3, 0.3, 1])
TRANSFORMS = ["map odom 5 -3 1 0 0 2", "base_link lidar 0.2 0.1 0.3 3 0.3 1"]
RAYS = Rotation.random(2500, random_state=1).apply([1, 0, 0])
RETURN = np.dtype({"names": [*"xyz"], "formats": ["<f4"] * 3, "itemsize": 32})

namespaces = (f"/drone{number}" for number in itertools.count())


@once
def graph():
    source, built = FOLDER / "yard.json", FOLDER / "yard.cellgraph"
    block = {"extents": np.transpose(MAPPED).ravel().tolist()}
    world = {"bounds": {"extents": [0, 30, 0, 20, 0, 8]}, "blocks": [block]}
    source.write_text(json.dumps(world))
    cellpath(
        "build", source, "-o", built, "--clearance", CLEARANCE, "--resolution", 0.5
    )
    return built


shared_service = once(lambda: Service(file=graph()))


def fill(message, numbers):
    for axis, number in zip("xyzw", numbers):
        setattr(message, axis, float(number))


def numbers(message):
    return np.array([message.x, message.y, message.z])


def pose_at(point, frame="map"):
    pose = PoseStamped(header=Header(frame_id=frame))
    fill(pose.pose.position, point)
    return pose


def gap(points, box):
    outside = np.maximum(
        np.maximum(np.subtract(box[0], points), np.subtract(points, box[1])), 0
    )
    return np.linalg.norm(outside, axis=-1).min()


def ranges(origin, directions, boxes):
    """How far each ray goes before it meets a box."""
    nearest = np.full(len(directions), np.inf)
    for box in boxes:
        crossings = (np.array(box)[:, None] - origin) / directions
        enters, leaves = (
            crossings.min(axis=0).max(axis=1),
            crossings.max(axis=0).min(axis=1),
        )
        nearest = np.minimum(
            nearest, np.where((0 < enters) & (enters < leaves), enters, np.inf)
        )
    return nearest


class Simulation(Node):
    def __init__(self, test, service, **parameters):
        namespace = next(namespaces)
        super().__init__("vehicle", namespace=namespace)
        parameters = {
            "use_sim_time": True,
            "address": service.address,
            "transforms": TRANSFORMS,
            "rate": 1 / STEP_S,
            "range": 9,
            "max_speed": MAX_SPEED,
            "max_acceleration": MAX_ACCELERATION,
            # A count ends each plan, so that none depends on the machine's speed.
            "budget_ms": 30_000,
            "request": '{"maxK": 2}',
        } | parameters
        overrides = [Parameter(name, value=value) for name, value in parameters.items()]
        simulation = self

        class Pool(ThreadPoolExecutor):
            def submit(self, *call, **fields):
                future = super().submit(*call, **fields)
                wait([future], None if simulation.waits else 0)
                return future

        patience = {"HTTP_TIMEOUT_S": PATIENT_S, "LONGEST_EXIT_S": PATIENT_S}
        test.enterContext(
            patch.multiple("cellpath_ros.node", ThreadPoolExecutor=Pool, **patience)
        )
        self.node = PlannerNode(namespace=namespace, parameter_overrides=overrides)
        self.spinner = SingleThreadedExecutor()
        for node in (self, self.node):
            self.spinner.add_node(node)
            test.addCleanup(node.destroy_node)
        test.addCleanup(self.spinner.shutdown)

        self.position, self.velocity = np.array(START, float), np.zeros(3)
        self.attitude, self.steps = Rotation.from_euler("z", 0.7), 2000
        self.boxes, self.cloud_frame, self.odom_frame = [MAPPED], "lidar", "odom"
        self.has_odometry = self.has_lidar = self.obeys = self.waits = True
        self.odometry_lag_s = 0
        self.track, self.speeds, self.setpoints = [], [], []
        self.paths, self.said = [], []
        self.setpoint, self.markers, self.statuses, self.cloud = None, [], {}, None

        sensor = qos_profile_sensor_data
        self.clock = self.create_publisher(Clock, "/clock", 1)
        self.odometry = self.create_publisher(Odometry, "odom", sensor)
        self.lidar = self.create_publisher(PointCloud2, "points", sensor)
        self.goals = self.create_publisher(PoseStamped, "goal_pose", 1)
        self.cancels = self.create_publisher(Empty, "cellpath/cancel", 1)
        listen = self.create_subscription
        listen(MultiDOFJointTrajectory, "cellpath/setpoint", self.take_setpoint, 9)
        listen(Path, "cellpath/path", self.paths.append, LATCHED)
        listen(MarkerArray, "cellpath/obstacles", self.markers.append, LATCHED)
        listen(DiagnosticArray, "/diagnostics", self.take_diagnostics, 99)

    def take_setpoint(self, message):
        [point] = message.points
        assert message.header.frame_id == "odom"
        vectors = (
            point.transforms[0].translation,
            point.velocities[0].linear,
            point.accelerations[0].linear,
        )
        motion = ODOM_TURN.apply([numbers(vector) for vector in vectors])
        motion[0] += ODOM_PLACE
        turn = point.transforms[0].rotation
        self.heading = ODOM_TURN * Rotation.from_quat([*numbers(turn), turn.w])
        self.setpoint = message.header.stamp, motion

    def take_diagnostics(self, message):
        for status in message.status:
            self.statuses[status.name.removeprefix("cellpath: ")] = status
            if status.message not in self.said:
                self.said.append(status.message)

    def says(self, part, text):
        return part in self.statuses and text in self.statuses[part].message

    def stamp(self, steps):
        sec, nanosec = divmod(round(steps * STEP_NS), 10**9)
        return Time(sec=sec, nanosec=nanosec)

    def spin_until(self, condition, meanwhile=lambda: None):
        deadline = time.monotonic() + PATIENT_S
        while not condition():
            assert time.monotonic() < deadline, self.said
            meanwhile()
            again = time.monotonic() + 0.1
            while not condition() and time.monotonic() < again:
                self.spinner.spin_once(0.01)

    def run_until(self, condition, seconds=30):
        for _ in range(round(seconds / STEP_S)):
            if condition():
                return
            self.step()
        raise AssertionError(f"It never came true, at {self.position}: {self.said}")

    def run_for(self, seconds):
        for _ in range(round(seconds / STEP_S)):
            self.step()

    def step(self):
        """Fails unless the node answers this instant with a setpoint, once it has begun."""
        self.move()
        self.steps += 1
        now = self.stamp(self.steps)
        if self.cloud:
            self.lidar.publish(self.cloud)  # It comes late, from where the vehicle was.
        self.cloud = (
            self.scan() if self.has_lidar and self.steps % STEPS_A_CLOUD == 0 else None
        )
        if self.has_odometry:
            self.odometry.publish(self.measure())
        tick = lambda: self.clock.publish(Clock(clock=now))
        if self.setpoint:
            self.spin_until(lambda: self.setpoint[0] == now, tick)
            self.setpoints.append(self.setpoint[1])
        else:
            tick()
            for _ in range(9):
                self.spinner.spin_once(0.002)

    def move(self):
        """A point under a PD controller, which tilts to accelerate."""
        push = np.zeros(3)
        if self.setpoint and self.obeys:
            position, velocity, acceleration = self.setpoint[1]
            push = (
                acceleration
                + 6 * (position - self.position)
                + 5 * (velocity - self.velocity)
            )
            push *= 6 / max(np.linalg.norm(push), 6)
            self.attitude = (
                Rotation.from_rotvec(np.cross([0, 0, 0.1], push)) * self.heading
            )
        self.position = self.position + STEP_S * (self.velocity + push * STEP_S / 2)
        self.velocity = self.velocity + STEP_S * push
        self.track.append(self.position)
        self.speeds.append(np.linalg.norm(self.velocity))

    def measure(self):
        stamp = self.stamp(self.steps - self.odometry_lag_s / STEP_S)
        header = Header(stamp=stamp, frame_id=self.odom_frame)
        message, to_odom = (
            Odometry(header=header, child_frame_id="base_link"),
            ODOM_TURN.inv(),
        )
        fill(message.pose.pose.position, to_odom.apply(self.position - ODOM_PLACE))
        fill(message.pose.pose.orientation, (to_odom * self.attitude).as_quat())
        fill(message.twist.twist.linear, self.attitude.inv().apply(self.velocity))
        return message

    def scan(self):
        origin = self.position + self.attitude.apply(MOUNT_PLACE)
        lengths = ranges(origin, (self.attitude * MOUNT_TURN).apply(RAYS), self.boxes)
        lengths += np.random.default_rng(self.steps).normal(0, 0.02, len(lengths))
        lengths[:20] = 0.15  # A propeller.
        returns = np.zeros(len(RAYS), RETURN)
        returns["x"], returns["y"], returns["z"] = RAYS.T * lengths
        fields = [
            PointField(name=axis, offset=4 * i, datatype=7, count=1)
            for i, axis in enumerate("xyz")
        ]
        return PointCloud2(
            header=Header(stamp=self.stamp(self.steps), frame_id=self.cloud_frame),
            height=1,
            width=len(returns),
            fields=fields,
            point_step=RETURN.itemsize,
            row_step=returns.nbytes,
            data=returns.tobytes(),
        )

    def become_ready(self):
        parts = ["odometry"] + ["cloud"] * self.node.settings.use_cloud
        self.run_until(
            lambda: self.setpoint and all(self.says(part, "Fresh") for part in parts)
        )

    def send_goal(self, point=GOAL, frame="map"):
        self.spin_until(self.goals.get_subscription_count)
        self.goals.publish(pose_at(point, frame))

    def depart(self):
        self.become_ready()
        self.send_goal()
        self.run_until(lambda: self.speeds[-1] > 0.9 * MAX_SPEED)

    def has_arrived(self):
        return self.says("flight", "Arrived")

    def is_still(self):
        motion = self.setpoint[1]
        is_there = np.linalg.norm(motion[0] - self.position) < 0.05
        return is_there and self.speeds[-1] < 0.1 and not motion[1:].any()
