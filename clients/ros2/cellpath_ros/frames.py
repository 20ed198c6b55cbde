"""Places odometry, sensors and goals in the map's frame, or says why it cannot."""

import math
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import pairwise
from typing import Any, NamedTuple

from .pose import IDENTITY, Array, BadInput, Pose, vector
from .settings import Settings, require

# Gives a child frame's pose in a parent at a time (None for the latest), if tf2 knows it.
Lookup = Callable[[str, str, float | None], Pose | None]

OPTICAL = Pose.from_angles((0, 0, 0), -math.pi / 2, 0, -math.pi / 2)
# A frame further than this from the vehicle is fixed to the world, and is no sensor's.
LONGEST_MOUNT_M = 3


class Vehicle(NamedTuple):
    """One odometry message, in the map's frame."""

    time: float
    pose: Pose
    velocity: Array
    body_frame: str
    odom_frame: str
    odom_pose: Pose


class Frames:
    def __init__(self, settings: Settings, lookup: Lookup | None) -> None:
        self._settings, self._lookup = settings, lookup
        self._map = plain(settings.map_frame)
        self._parents = read_transforms(settings.transforms)
        self._history: deque[Vehicle] = deque()

    @property
    def vehicle(self) -> Vehicle | None:
        return self._history[-1] if self._history else None

    def add_odometry(self, message: Any) -> None:
        time, history = seconds(message.header.stamp), self._history
        odom, body = plain(message.header.frame_id), plain(message.child_frame_id)
        if not body or body == odom:
            raise BadInput("Set its child_frame_id to the vehicle's frame.")
        odom_pose, given = self._between(self._map, odom, None), message.pose.pose
        pose = odom_pose @ Pose.from_message(given.position, given.orientation)
        # The twist is in the child frame, unlike the pose.
        velocity = pose.rotate(vector(message.twist.twist.linear))
        while history and history[-1].time >= time:
            history.pop()
        history.append(Vehicle(time, pose, velocity, body, odom, odom_pose))
        while history[0].time < time - 2 * self._settings.timeout:
            history.popleft()

    def place_point(self, frame: str, point: Array) -> Array:
        """By the latest poses."""
        frame, vehicle = plain(frame), self.vehicle
        if vehicle and frame == vehicle.body_frame:
            return vehicle.pose.apply(point)
        return self._between(self._map, frame, None).apply(point)

    def place_cloud(self, frame: str, time: float) -> tuple[Pose, Array]:
        """The pose of a cloud's frame at its stamp, and where its rays start."""
        vehicle, frame = self._vehicle_at(time), plain(frame)
        sensor_frame = plain(self._settings.sensor_frame) or frame
        if not self._place_fixed(sensor_frame, vehicle):
            sensor = self._place(sensor_frame, vehicle).position
            if math.dist(sensor, vehicle.pose.position) <= LONGEST_MOUNT_M:
                return self._place(frame, vehicle), sensor
        raise BadInput(
            f"The frame {sensor_frame!r} is not on the vehicle, so its rays have no "
            "start. Set the parameter sensor_frame to the sensor's own frame."
        )

    def _vehicle_at(self, time: float) -> Vehicle:
        for before, after in pairwise(self._history):
            gap = after.time - before.time
            if before.time <= time <= after.time and gap <= self._settings.timeout:
                pose = before.pose.towards(after.pose, (time - before.time) / gap)
                return after._replace(time=time, pose=pose)
        raise BadInput("There is no odometry for its stamp. Stamp both by one clock.")

    def _place(self, frame: str, vehicle: Vehicle) -> Pose:
        if fixed := self._place_fixed(frame, vehicle):
            return fixed
        return vehicle.pose @ self._between(vehicle.body_frame, frame, vehicle.time)

    def _place_fixed(self, frame: str, vehicle: Vehicle) -> Pose | None:
        """Its pose, if the parameters tie it to the map's frame or the odometry's."""
        root, _ = self._root_of(frame)
        for world, pose in (
            (self._map, IDENTITY),
            (vehicle.odom_frame, vehicle.odom_pose),
        ):
            if root == self._root_of(world)[0]:
                return pose @ self._between(world, frame, None)
        return None

    def _between(self, parent: str, child: str, time: float | None) -> Pose:
        if not child:
            raise BadInput("Set its frame_id, which is empty.")
        parent_root, parent_pose = self._root_of(parent)
        child_root, child_pose = self._root_of(child)
        link: Pose | None = IDENTITY
        if parent_root != child_root:
            link = self._lookup(parent_root, child_root, time) if self._lookup else None
        if link is None:
            tf2 = (
                ", or publish it to tf2" if self._lookup else " (tf2 is not installed)"
            )
            raise BadInput(
                f"Nothing says where the frame {child!r} is in {parent!r}. "
                f"Add it to the parameter transforms{tf2}."
            )
        return parent_pose.inverse() @ link @ child_pose

    def _root_of(self, frame: str) -> tuple[str, Pose]:
        """The topmost frame that the parameters join it to, and its pose there."""
        pose = IDENTITY
        while frame in self._parents:
            frame, step = self._parents[frame]
            pose = step @ pose
        return frame, pose


def read_transforms(lines: Iterable[str]) -> dict[str, tuple[str, Pose]]:
    """Each child frame's parent, and its pose in it."""
    parents: dict[str, tuple[str, Pose]] = {}
    for line in filter(None, lines):
        words, numbers = line.removesuffix(" optical").split(), []
        with suppress(ValueError):
            numbers = [float(word) for word in words[2:]]
        is_whole = len(numbers) == 6 and all(map(math.isfinite, numbers))
        require(
            is_whole, "transforms", f"PARENT CHILD X Y Z ROLL PITCH YAW, not {line!r}"
        )
        parent, child = root, _ = plain(words[0]), plain(words[1])
        while root in parents:
            root = parents[root][0]
        is_tree = child not in parents and root != child
        require(is_tree, "transforms", f"a tree, which {line!r} breaks")
        pose = Pose.from_angles(numbers[:3], *numbers[3:])
        parents[child] = parent, pose @ OPTICAL if line.endswith(" optical") else pose
    return parents


def plain(frame: str) -> str:
    """Bags from ROS 1 have names with a leading slash."""
    return frame.lstrip("/")


def seconds(stamp: Any) -> float:
    return float(stamp.sec + stamp.nanosec / 1e9)
