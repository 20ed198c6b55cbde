"""Whatever holds a scan's points, the same bytes are sent."""

import math
import struct
import unittest

import numpy as np
from cellpath import CellpathError

from support import ScriptedServer, connect

ROWS = [[1, 2, 3], [40, 50, 60], [7, 8, 9], [0, 11, 127]]
PACKED = b"".join(struct.pack("<3f", *row) for row in ROWS)


class Scans(unittest.TestCase):
    def setUp(self):
        self.server = ScriptedServer(self)
        self.client = connect(self, self.server.address)

    def sent(self, points):
        self.client.scan(points, (0, 0, 0), 10)
        return self.server.requests[-1][2]

    def test_every_layout_gives_little_endian_float32_rows(self):
        plain = np.array(ROWS, "<f4")
        wide = np.zeros((8, 7))
        wide[::2, 1::2] = ROWS
        records = np.zeros(4, [("ring", "u2"), ("z", ">f8"), ("x", "f4"), ("y", "i2")])
        records["x"], records["y"], records["z"] = plain.T
        for points in (
            *(
                np.array(ROWS, kind)
                for kind in ("f2", ">f4", "f8", "g", "u1", ">i8", "O")
            ),
            np.asfortranarray(plain),
            np.array(ROWS[::-1])[::-1],
            wide[::2, 1::2],
            np.asfortranarray(plain.reshape(2, 2, 3)),
            records,
            records.reshape(2, 2),
            ROWS,
            list(plain),
            (tuple(row) for row in ROWS),
            PACKED,
        ):
            self.assertEqual(self.sent(points), PACKED, points)

    def test_masked_and_huge_numbers_are_sent_as_not_finite(self):
        masked = np.ma.masked_equal([[1, 2, 3], [4, 0, 6]], 0)
        for points in (masked, np.array([[1, 2, 3], [4, 1e300, 6]])):
            finite = [*map(math.isfinite, struct.unpack("<6f", self.sent(points)))]
            self.assertEqual(finite, [True] * 4 + [False, True])

    def test_an_empty_scan_is_an_empty_body(self):
        for points in ([], np.array([]), np.empty((0, 3))):
            self.assertEqual(self.sent(points), b"")

    def test_other_shapes_are_refused_and_not_regrouped(self):
        for points in (
            np.zeros((3, 4)),
            np.zeros(6),
            np.zeros((2, 3), complex),
            np.zeros(2, [("x", "f4"), ("y", "f4")]),
            [[1, 2, 3, 4], [5, 6]],
            [1, 2, 3],
            [["1", "2", "3"]],
            PACKED[:-1],
        ):
            self.assertRaisesRegex(CellpathError, "invalid_request", self.sent, points)
        self.assertEqual(self.server.requests, [])

    def test_fields_go_in_the_query(self):
        self.client.scan([], np.array([1.5, -2, 1e22]), 9, frame="ned", a=True, b=None)
        query = "sensor=1.5,-2.0,1e%2B22&range=9&frame=ned&a=true"
        self.assertEqual(self.server.requests[0][1], f"/v1/scans?{query}")
