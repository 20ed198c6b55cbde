"""Where a vehicle is along a route of [latitude, longitude, altitude] points."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from cellpath import Point

# Within 1% everywhere, which is enough: the planner judges what is safe.
METRES_PER_DEGREE = 111_200


class Place(NamedTuple):
    distance: float
    leg: int
    point: Point


def nearest_place(route: Sequence[Point], position: Point) -> Place:
    """The point of the route that is nearest to a position."""
    east = METRES_PER_DEGREE * math.cos(math.radians(position[0]))
    scale = (METRES_PER_DEGREE, east, 1)

    def offset(point: Point) -> Point:
        difference = wrap([p - q for p, q in zip(point, position)])
        return [d * s for d, s in zip(difference, scale)]

    places = []
    for leg, (start, end) in enumerate(pairwise(route if route[1:] else [*route] * 2)):
        near = nearest_to_zero(offset(start), offset(end))
        point = wrap([p + n / s for p, n, s in zip(position, near, scale)])
        places.append(Place(math.hypot(*near), leg, point))
    return min(places)


def distance(a: Point, b: Point) -> float:
    return nearest_place([a], b).distance


def nearest_to_zero(start: Point, end: Point) -> Point:
    along = [e - s for s, e in zip(start, end)]
    squared = sum(a * a for a in along)
    share = -sum(s * a for s, a in zip(start, along)) / squared if squared else 0
    return [s + min(max(share, 0), 1) * a for s, a in zip(start, along)]


def wrap(point: Point) -> Point:
    """Brings the longitude within 180 degrees of zero."""
    return [point[0], math.remainder(point[1], 360), point[2]]
