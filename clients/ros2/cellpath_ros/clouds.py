"""Reads a PointCloud2, and sends it to the service as scans."""

import math
from typing import Any

import numpy as np
from cellpath import Client, Json

from .pose import Array, BadInput, Pose
from .settings import Settings

# By PointField's FLOAT32 and FLOAT64.
FLOATS = {7: "f4", 8: "f8"}
MOST_POINTS_IN_A_SCAN = 65_536


def read_points(cloud: Any) -> Array:
    """The finite points, as rows of x, y and z."""
    width, height, step = cloud.width, cloud.height, cloud.point_step
    if width * height == 0:
        return np.empty((0, 3))
    # Drivers often leave row_step unset when there is one row.
    row_step = cloud.row_step if height > 1 else width * step
    size = (height - 1) * row_step + width * step
    most = height * max(row_step, cloud.row_step)
    if row_step < width * step or not size <= len(cloud.data) <= most:
        raise BadInput(
            f"Its {len(cloud.data)} bytes do not fit its size and its steps."
        )
    fields, columns = {field.name: field for field in cloud.fields}, []
    for axis in "xyz":
        field = fields.get(axis)
        if field is None or field.datatype not in FLOATS:
            raise BadInput(f"It needs a field {axis} of FLOAT32 or FLOAT64.")
        kind = np.dtype((">" if cloud.is_bigendian else "<") + FLOATS[field.datatype])
        if field.offset + kind.itemsize > step:
            raise BadInput(f"Its field {axis} ends beyond its point_step.")
        layout = field.offset, (row_step, step)
        columns.append(np.ndarray((height, width), kind, cloud.data, *layout).ravel())
    points = np.stack(columns, axis=1)
    return np.asarray(points[np.isfinite(points).all(axis=1)], float)


def thin(offsets: Array, sensor: Array, reach: float, graph: Json) -> Array:
    """Keeps one return in each eighth of a voxel, and puts the farthest first."""
    distances = np.linalg.norm(offsets, axis=1)
    # A return out of reach matters only for its direction, which it shares with others.
    ends = sensor + offsets * np.minimum(1, reach / distances)[:, None]
    in_voxels = (ends - graph["bounds"]["min"]) / graph["resolution"]
    cubes = np.floor(2 * in_voxels).astype(np.int64)
    cubes -= cubes.min(axis=0)
    keys = 2 * np.ravel_multi_index(tuple(cubes.T), cubes.max(axis=0) + 1)
    kept = np.unique(keys + (distances > reach), return_index=True)[1]
    return offsets[kept[np.argsort(-distances[kept])]]


class ScanSender:
    """For one thread at a time."""

    def __init__(self, planner: Client, settings: Settings) -> None:
        self._planner, self._settings = planner, settings
        self._scans_held = 0
        self.losses = 0  # How often the service has lost the scans that it was sent.

    def send(self, cloud: Any, pose: Pose, sensor: Array) -> None:
        reach, points = self._settings.range, read_points(cloud)
        # Many lidars write zeros for a ray that met nothing.
        offsets = pose.apply(points[points.any(axis=1)]) - sensor
        offsets = offsets[np.linalg.norm(offsets, axis=1) > self._settings.min_range]
        if len(offsets) > MOST_POINTS_IN_A_SCAN:
            offsets = thin(offsets, sensor, reach, self._planner.map())
        # The nearest go last, so that no ray of the same cloud clears them.
        parts = max(math.ceil(len(offsets) / MOST_POINTS_IN_A_SCAN), 1)
        for part in np.array_split(offsets, parts):
            held = self._planner.scan(part, sensor, reach)["scans"]
            self.losses += held <= self._scans_held
            self._scans_held = held
