"""Clouds and frames, on real messages and against SciPy's rotations."""

import itertools
import math
import unittest
from unittest.mock import Mock

import numpy as np
from builtin_interfaces.msg import Time
from cellpath_ros.clouds import MOST_POINTS_IN_A_SCAN, ScanSender, read_points
from cellpath_ros.frames import Frames
from cellpath_ros.pose import IDENTITY, BadInput, Pose
from cellpath_ros.settings import Settings
from nav_msgs.msg import Odometry
from scipy.spatial.transform import Rotation, Slerp
from sensor_msgs.msg import PointCloud2, PointField
from simulation import fill
from std_msgs.msg import Header

POINTS = np.arange(18.0).reshape(6, 3)


def cloud_of(points, kind="<f4", height=1, padding=0):
    """Its fields are out of order and unaligned, among others."""
    size = np.dtype(kind).itemsize
    offsets = {"z": 3, "x": 3 + size, "y": 5 + 2 * size}
    layout = {
        "names": [*offsets],
        "formats": [kind] * 3,
        "offsets": [*offsets.values()],
    }
    records = np.zeros(len(points), layout | {"itemsize": 37})
    records["x"], records["y"], records["z"] = np.transpose(points)
    rows = [row.tobytes() + b"\xff" * padding for row in records.reshape(height, -1)]
    datatype = PointField.FLOAT32 if size == 4 else PointField.FLOAT64
    fields = [
        PointField(name=n, offset=o, datatype=datatype) for n, o in offsets.items()
    ]
    return PointCloud2(
        height=height,
        width=len(points) // height,
        fields=[PointField(name="ring", datatype=PointField.UINT16), *fields],
        is_bigendian=kind[0] == ">",
        point_step=37,
        row_step=len(rows[0]),
        data=b"".join(rows),
    )


class Clouds(unittest.TestCase):
    def test_every_layout_gives_the_same_points(self):
        kinds = ("<f4", ">f4", "<f8", ">f8")
        for layout in itertools.product(kinds, (1, 2, 6), (0, 11)):
            np.testing.assert_equal(read_points(cloud_of(POINTS, *layout)), POINTS)

    def test_rows_that_are_not_finite_and_empty_clouds_give_no_points(self):
        rows = [[math.nan, 0, 0], [1, 2, 3], [0, math.inf, 0]]
        self.assertEqual(read_points(cloud_of(rows)).tolist(), [[1, 2, 3]])
        self.assertEqual(read_points(PointCloud2()).shape, (0, 3))

    def test_a_cloud_that_contradicts_itself_is_refused(self):
        for damage, cause in (
            (lambda cloud: cloud.data.pop(), "bytes"),
            (lambda cloud: setattr(cloud, "width", 2**31), "bytes"),
            (lambda cloud: setattr(cloud, "row_step", 40), "bytes"),
            (lambda cloud: setattr(cloud, "height", 1), "bytes"),
            (lambda cloud: cloud.fields.pop(), "field y"),
            (lambda cloud: setattr(cloud.fields[1], "datatype", 3), "field z"),
            (lambda cloud: setattr(cloud.fields[2], "offset", 35), "field x"),
        ):
            damage(cloud := cloud_of(POINTS, height=2))
            self.assertRaisesRegex(BadInput, cause, read_points, cloud)

    def test_a_cloud_too_large_for_one_scan_keeps_every_voxel_that_it_hit(self):
        sensor, corner = np.array([0.13, 0.2, 0.07]), np.array([-20.3, -20, -20.1])
        points = np.random.default_rng(1).uniform(-6, 6, (300_000, 3))
        planner = Mock(**{"scan.return_value": {"scans": 1}})
        planner.map.return_value = {"resolution": 0.4, "bounds": {"min": corner}}
        ScanSender(planner, Settings(range=6)).send(
            cloud_of(points, "<f8"), IDENTITY, sensor
        )
        parts = [call.args[0] for call in planner.scan.call_args_list]
        self.assertEqual(len(parts), 2)
        self.assertLessEqual(max(map(len, parts)), MOST_POINTS_IN_A_SCAN)

        def voxels(offsets):
            lengths = np.linalg.norm(offsets, axis=1)
            hits = offsets[(0.3 < lengths) & (lengths <= 6)] + sensor
            return np.unique(np.floor((hits - corner) / 0.4) @ [1, 1e3, 1e6])

        np.testing.assert_equal(voxels(np.concatenate(parts)), voxels(points - sensor))


def odometry(
    sec, position=(0, 0, 0), quaternion=(0, 0, 0, 1), frame="map", child="body"
):
    message = Odometry(
        header=Header(stamp=Time(sec=sec), frame_id=frame), child_frame_id=child
    )
    fill(message.pose.pose.position, position)
    fill(message.pose.pose.orientation, quaternion)
    return message


def frames_with(*transforms, lookup=None, frame="map", **settings):
    frames = Frames(Settings(transforms=transforms, **settings), lookup)
    for sec in (1, 2):
        frames.add_odometry(odometry(sec, (10, 0, 0), frame=frame))
    return frames


class Placing(unittest.TestCase):
    def test_a_cloud_is_placed_where_the_vehicle_was_at_its_stamp(self):
        frames = Frames(
            Settings(transforms=["body a 1 0 0 .1 .2 .3", "/a b 0 1 0 0 0 0"]), None
        )
        turns = Rotation.from_euler("xyz", [[0.3, -0.2, 3.1], [0.2, -0.1, -3.1]])
        frames.add_odometry(odometry(1, (0, 0, 0), turns[0].as_quat(canonical=True)))
        frames.add_odometry(odometry(2, (4, 0, 8), turns[1].as_quat(canonical=True)))
        pose, sensor = frames.place_cloud("/b", 1.25)
        body, mount = (
            Slerp([1, 2], turns)(1.25),
            Rotation.from_euler("xyz", [0.1, 0.2, 0.3]),
        )
        expected = body.apply(mount.apply(POINTS + [0, 1, 0]) + [1, 0, 0]) + [1, 0, 2]
        np.testing.assert_allclose(pose.apply(POINTS), expected, atol=1e-3)
        np.testing.assert_allclose(sensor, pose.apply([0, 0, 0]))
        for time in (0, 2.1):
            self.assertRaisesRegex(BadInput, "stamp", frames.place_cloud, "b", time)

    def test_an_optical_frame_has_z_ahead_x_right_and_y_down(self):
        pose, _ = frames_with("body camera 0 0 0 0 0 0 optical").place_cloud(
            "camera", 1
        )
        np.testing.assert_allclose(pose.apply([1, 2, 3]), [13, -1, -2])

    def test_a_cloud_in_a_fixed_frame_needs_to_be_told_its_sensor(self):
        transforms = "map odom 0 5 0 0 0 0", "body lidar 0 0 1 0 0 0"
        transforms += ("odom slam 9 0 0 0 0 0",)  # It is as near as a sensor could be.
        for frame in ("odom", "map", "slam"):
            place = frames_with(*transforms, frame="odom").place_cloud
            self.assertRaisesRegex(BadInput, "sensor_frame", place, frame, 1)
        frames = frames_with(*transforms, frame="odom", sensor_frame="lidar")
        pose, sensor = frames.place_cloud("odom", 1)
        np.testing.assert_allclose([pose.position, sensor], [[0, 5, 0], [10, 5, 1]])
        np.testing.assert_allclose(frames.place_cloud("slam", 1)[0].position, [9, 5, 0])

    def test_tf2_is_asked_for_what_the_parameters_leave_open(self):
        known = {
            ("map", "odom", None): Pose.from_angles((0, 5, 0), 0, 0, 0),
            ("body", "mast", 1.5): Pose.from_angles((0, 0, 1), 0, 0, math.pi / 2),
            ("body", "world", 1.5): Pose.from_angles((-10, 0, 0), 0, 0, 0),
        }
        lookup = lambda *question: known.get(question)
        frames = frames_with("mast lidar 1 0 0 0 0 0", lookup=lookup, frame="odom")
        np.testing.assert_allclose(frames.place_cloud("lidar", 1.5)[1], [10, 6, 1])
        self.assertRaisesRegex(
            BadInput, "'other'.*tf2", frames.place_cloud, "other", 1.5
        )
        self.assertRaisesRegex(
            BadInput, "sensor_frame", frames.place_cloud, "world", 1.5
        )

    def test_odometry_that_cannot_be_placed_is_refused(self):
        for message, cause in (
            (odometry(3, frame="odom"), "'odom'"),
            (odometry(3, frame=""), "frame_id"),
            (odometry(3, child=""), "child_frame_id"),
            (odometry(3, (math.nan, 0, 0)), "finite"),
            (odometry(3, quaternion=(0, 0, 0, 0)), "unit"),
            (odometry(3, quaternion=(0, 0, 0, math.nan)), "unit"),
        ):
            self.assertRaisesRegex(BadInput, cause, frames_with().add_odometry, message)

    def test_wrong_parameters_are_refused_by_name(self):
        for name, value in (
            ("transforms", ["a b 1 2 3"]),
            ("transforms", ["a b 0 0 0 0 0 0 1"]),
            ("transforms", ["a b 0 0 0 0 0 nan"]),
            ("transforms", ["a b 0 0 0 0 0 0", "b a 0 0 0 0 0 0"]),
            ("transforms", ["a b 0 0 0 0 0 0", "c b 0 0 0 0 0 0"]),
            ("transforms", "a b 0 0 0 0 0 0"),
            ("max_speed", 0),
            ("max_speed", "2"),
            ("use_cloud", "no"),
            ("min_range", 99),
            ("request", "[]"),
            ("request", '{"frame": "ned"}'),
        ):
            with self.assertRaisesRegex(ValueError, name):
                Frames(Settings(**{name: value}), None)
