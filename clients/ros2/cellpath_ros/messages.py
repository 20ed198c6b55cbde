"""Builds the messages that the node publishes."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from cellpath import Json, Motion, Trajectory
from geometry_msgs.msg import (
    Point,
    Pose,
    PoseStamped,
    Quaternion,
    Transform,
    Twist,
    Vector3,
)
from nav_msgs.msg import Path
from std_msgs.msg import ColorRGBA, Header
from trajectory_msgs.msg import MultiDOFJointTrajectory, MultiDOFJointTrajectoryPoint
from visualization_msgs.msg import Marker, MarkerArray

from .frames import Vehicle
from .pose import turn

MOST_POSES, POSES_A_SECOND = 250, 5
COLOURS = {
    "keep_outs": ColorRGBA(r=0.9, g=0.2, b=0.2, a=0.5),
    "sensed": ColorRGBA(r=1.0, g=0.7, b=0.1, a=0.8),
}


def xyz(kind: Any, numbers: Iterable[float]) -> Any:
    return kind(**dict(zip("xyzw", map(float, numbers))))


def header(frame: str, time: float) -> Header:
    sec, nanosec = divmod(round(time * 1e9), 10**9)
    return Header(frame_id=frame, stamp=Time(sec=sec, nanosec=nanosec))


def setpoint(motion: Motion, yaw: float, vehicle: Vehicle, now: float) -> Any:
    """One point, in the odometry's frame: a controller takes no notice of frame_id."""
    to_odom = vehicle.odom_pose.inverse()
    position, velocity, acceleration = to_odom.rotate(motion)
    transform = Transform(
        translation=xyz(Vector3, position + to_odom.position),
        rotation=xyz(Quaternion, (to_odom @ turn(2, yaw)).quaternion),
    )
    point = MultiDOFJointTrajectoryPoint(
        transforms=[transform],
        velocities=[Twist(linear=xyz(Vector3, velocity))],
        accelerations=[Twist(linear=xyz(Vector3, acceleration))],
    )
    return MultiDOFJointTrajectory(
        header=header(vehicle.odom_frame, now),
        joint_names=[vehicle.body_frame],
        points=[point],
    )


def path(frame: str, now: float, stops: Iterable[tuple[float, Iterable[float]]]) -> Any:
    """`stops` are times and positions."""
    poses = [
        PoseStamped(header=header(frame, time), pose=Pose(position=xyz(Point, place)))
        for time, place in stops
    ]
    return Path(header=header(frame, now), poses=poses)


def timed_path(frame: str, now: float, route: Trajectory, flight_time: float) -> Any:
    """Each pose is stamped with when it is due."""
    rate = min(POSES_A_SECOND, MOST_POSES / max(route.end - route.start, 1))
    departure = now - flight_time
    stops = ((departure + time, motion.position) for time, motion in route.sample(rate))
    return path(frame, now, stops)


def markers(frame: str, keep_outs: list[Json], sensed: list[Json], bounds: Json) -> Any:
    shown = [Marker(header=Header(frame_id=frame), action=Marker.DELETEALL)]

    def add(group: str, kind: int, size: Iterable[float], **fields: Any) -> None:
        fields |= {"ns": group, "id": len(shown), "color": COLOURS[group], "type": kind}
        shown.append(Marker(header=shown[0].header, scale=xyz(Vector3, size), **fields))

    boxes = [keep_out["box"] for keep_out in keep_outs if "box" in keep_out]
    for group, members in (("keep_outs", boxes), ("sensed", sensed)):
        # RViz draws one list of equal cubes far faster than a marker for each.
        centres = defaultdict(list)
        for box in members:
            low, high = np.array(box["min"]), np.array(box["max"])
            size = tuple(np.maximum(high - low, 0.01).round(3))
            centres[size].append(xyz(Point, (low + high) / 2))
        for size, points in centres.items():
            add(group, Marker.CUBE_LIST, size, points=points)
    for keep_out in keep_outs:
        if shape := keep_out.get("cylinder") or keep_out.get("prism"):
            edges = [xyz(Point, end) for end in edges_of(shape, bounds)]
            add("keep_outs", Marker.LINE_LIST, (0.1, 0, 0), points=edges)
    return MarkerArray(markers=shown)


def edges_of(shape: Json, bounds: Json) -> Iterable[tuple[float, ...]]:
    """The ends of each edge of an upright cylinder or prism."""
    low, high = shape.get("minZ", bounds["min"][2]), shape.get("maxZ", bounds["max"][2])
    corners = shape.get("polygon")
    if not corners:
        angles = np.linspace(0, math.tau, 24, endpoint=False)
        corners = (
            shape["centre"] + shape["radius"] * np.c_[np.cos(angles), np.sin(angles)]
        )
    for a, b in zip(corners, [*corners[1:], corners[0]]):
        yield from ((*a, low), (*b, low), (*a, high), (*b, high), (*a, low), (*a, high))
