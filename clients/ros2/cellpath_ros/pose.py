"""Rigid transforms. A quaternion is x, y, z, w, as in ROS."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

# Leaves room for a quaternion that was typed with two decimals.
UNIT_TOLERANCE = 0.02


class BadInput(Exception):
    """A message that cannot be read or placed. The text says what to change."""


@dataclass(frozen=True, eq=False)
class Pose:
    """Where a child frame is in its parent. `a @ b` is b's child in a's parent."""

    position: Array
    quaternion: Array

    @staticmethod
    def from_message(position: Any, rotation: Any) -> "Pose":
        quaternion = np.array([*vector(rotation), rotation.w])
        length = np.linalg.norm(quaternion)
        if not abs(length - 1) < UNIT_TOLERANCE:
            raise BadInput("Its orientation is not a unit quaternion.")
        return Pose(vector(position), quaternion / length)

    @staticmethod
    def from_angles(
        position: ArrayLike, roll: float, pitch: float, yaw: float
    ) -> "Pose":
        turned = turn(2, yaw) @ turn(1, pitch) @ turn(0, roll)
        return Pose(np.array(position, float), turned.quaternion)

    @property
    def rotation(self) -> Array:
        x, y, z, w = self.quaternion.tolist()
        cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
        return np.asarray(np.eye(3) + 2 * w * cross + 2 * cross @ cross)

    @property
    def yaw(self) -> float:
        forward = self.rotation[:, 0]
        return math.atan2(forward[1], forward[0])

    def rotate(self, vectors: ArrayLike) -> Array:
        return np.asarray(np.asarray(vectors) @ self.rotation.T, float)

    def apply(self, points: ArrayLike) -> Array:
        return self.rotate(points) + self.position

    def inverse(self) -> "Pose":
        return Pose(-self.position @ self.rotation, self.quaternion * [-1, -1, -1, 1])

    def __matmul__(self, child: "Pose") -> "Pose":
        x, y, z, w = self.quaternion.tolist()
        product = np.array(
            [[w, -z, y, x], [z, w, -x, y], [-y, x, w, z], [-x, -y, -z, w]]
        )
        return Pose(self.apply(child.position), product @ child.quaternion)

    def towards(self, other: "Pose", share: float) -> "Pose":
        # A quaternion and its negative are the same rotation: take the nearer.
        sign = math.copysign(1, self.quaternion @ other.quaternion)
        blend = (1 - share) * self.quaternion + share * sign * other.quaternion
        position = self.position + share * (other.position - self.position)
        return Pose(position, blend / np.linalg.norm(blend))


def turn(axis: int, angle: float) -> Pose:
    quaternion = np.array([0, 0, 0, math.cos(angle / 2)])
    quaternion[axis] = math.sin(angle / 2)
    return Pose(np.zeros(3), quaternion)


def vector(message: Any) -> Array:
    numbers = np.array([message.x, message.y, message.z])
    if not np.isfinite(numbers).all():
        raise BadInput("It has a number that is not finite.")
    return numbers


IDENTITY = turn(0, 0)
