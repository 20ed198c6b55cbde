"""A course of raw boxes, and distances in it. Only pyproj ties it to the Earth."""

import math
from itertools import pairwise

from pyproj import Proj

# In the southern hemisphere, and the course crosses the antimeridian at x = 43.
LATITUDE, LONGITUDE, ALTITUDE = -16.8, 179.9996, 212.5
CLEARANCE = 1
LENGTH, WIDTH, HEIGHT = 100, 24, 12
# Flights run side by side, each in a lane that is walled off from the next.
LANES, PITCH = 5, WIDTH + 2

START, GOAL = (4, 4, 3), (92, 4, 3)
# Extents as in a box world: two walls to weave round, one to climb, and the lane's side.
WALLS = [
    (50, 51, 0, 16, 0, HEIGHT),
    (58, 59, 8, WIDTH, 0, HEIGHT),
    (75, 76, 0, WIDTH, 0, 6),
    (0, LENGTH, WIDTH, PITCH, 0, HEIGHT),
]
# Neither the map's origin nor home.
ESTIMATOR_ORIGIN = (-310, 240, 17)

PLANE = Proj(proj="aeqd", lat_0=LATITUDE, lon_0=LONGITUDE, ellps="WGS84")


def move_to(latitude, longitude, altitude):
    """Puts the map's zero elsewhere on Earth. The estimator's origin stays behind."""
    global LATITUDE, LONGITUDE, ALTITUDE, PLANE
    LATITUDE, LONGITUDE, ALTITUDE = latitude, longitude, altitude
    PLANE = Proj(proj="aeqd", lat_0=latitude, lon_0=longitude, ellps="WGS84")


def point_in(lane, point):
    return (point[0], point[1] + lane * PITCH, point[2])


def box_in(lane, box):
    return (*box[:2], box[2] + lane * PITCH, box[3] + lane * PITCH, *box[4:])


BOXES = [box_in(lane, wall) for lane in range(LANES) for wall in WALLS]
BOX_WORLD = {
    "bounds": {"extents": [0, LENGTH, 0, LANES * PITCH, 0, HEIGHT]},
    "blocks": [{"extents": box} for box in BOXES],
}


def to_wgs84(point):
    longitude, latitude = PLANE(point[0], point[1], inverse=True)
    return (latitude, longitude, ALTITUDE + point[2])


def to_integers(point):
    latitude, longitude, altitude = to_wgs84(point)
    return (round(latitude * 1e7), round(longitude * 1e7), round(altitude * 1e3))


def to_map(latitude, longitude, altitude):
    return (*PLANE(longitude, latitude), altitude - ALTITUDE)


ESTIMATOR = to_wgs84(ESTIMATOR_ORIGIN)
PX4_PLANE = Proj(proj="aeqd", lat_0=ESTIMATOR[0], lon_0=ESTIMATOR[1], R=6_371_000)


def to_px4_ned(point):
    latitude, longitude, altitude = to_wgs84(point)
    east, north = PX4_PLANE(longitude, latitude)
    return (north, east, ESTIMATOR[2] - altitude)


def to_ardupilot_ned(point):
    """Equirectangular about the mean latitude."""
    latitude, longitude, altitude = to_wgs84(point)
    degree = 111_318.84502145034
    parallel = math.cos(math.radians((latitude + ESTIMATOR[0]) / 2))
    east = math.remainder(longitude - ESTIMATOR[1], 360) * degree * parallel
    return ((latitude - ESTIMATOR[0]) * degree, east, ESTIMATOR[2] - altitude)


def gap(point, box):
    sides = zip(point, box[::2], box[1::2])
    return math.hypot(*(max(low - at, 0, at - high) for at, low, high in sides))


def least_gap(line, boxes):
    """The least distance from a polyline to any box, exact to a micrometre."""
    least = min(gap(point, box) for point in (line[0], line[-1]) for box in boxes)
    for start, end in pairwise(line):
        length = math.dist(start, end)
        for box in boxes:
            if gap(start, box) - length < least:
                least = min(least, leg_gap(start, end, box))
    return least


def leg_gap(start, end, box):
    """Distance to a box is convex along a line, so a ternary search finds its least."""
    while math.dist(start, end) > 1e-6:
        near = [s + (e - s) / 3 for s, e in zip(start, end)]
        far = [e + (s - e) / 3 for s, e in zip(start, end)]
        start, end = (start, far) if gap(near, box) <= gap(far, box) else (near, end)
    return gap(start, box)
