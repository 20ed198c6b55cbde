"""Puts a request in north, east and down, as the vehicle's estimator counts them."""

import math

from cellpath import Json, Point

PX4_RADIUS_M, ARDUPILOT_RADIUS_M = 6_371_000, 6_378_100


def in_local_frame(request: Json, origin: Json) -> Json:
    local = request | {"frame": "ned", "origin": origin}
    if request["frame"] == "ned":
        return local
    zero = origin["wgs84"]
    project = px4_metres if origin["autopilot"] == "px4" else ardupilot_metres
    local["goal"] = [*project(request["goal"], zero), zero[2] - request["goal"][2]]
    if "fence" in request:
        local["fence"] = [project(corner, zero) for corner in request["fence"]]
    for height, depth in (("minZ", "maxZ"), ("maxZ", "minZ")):
        if height in request:
            local[depth] = zero[2] - request[height]
        else:
            local.pop(depth, None)
    return local


def px4_metres(point: Point, zero: Point) -> Point:
    """Azimuthal equidistant."""
    lat, lat0, turn = map(math.radians, (point[0], zero[0], point[1] - zero[1]))
    outward = math.cos(lat) * math.cos(turn)
    east = math.cos(lat) * math.sin(turn)
    north = math.cos(lat0) * math.sin(lat) - math.sin(lat0) * outward
    up = math.sin(lat0) * math.sin(lat) + math.cos(lat0) * outward
    sine = math.hypot(north, east)
    scale = PX4_RADIUS_M * (math.atan2(sine, up) / sine if sine else 1)
    return [north * scale, east * scale]


def ardupilot_metres(point: Point, zero: Point) -> Point:
    """Equirectangular about the mean latitude."""
    degree = math.radians(ARDUPILOT_RADIUS_M)
    parallel = math.cos(math.radians((point[0] + zero[0]) / 2))
    east = math.remainder(point[1] - zero[1], 360) * parallel
    return [(point[0] - zero[0]) * degree, east * degree]
