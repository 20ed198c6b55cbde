"""Flies trips through a running service, and measures their heights over a terrain model with rasterio and pyproj.

    python3 check_heights.py URL TERRAIN.tif LEAST MOST X,Y,X,Y...

Each trip is a start and a goal in the terrain model's own coordinates. Only WGS 84 goes to the service and comes back.
"""

import json
import sys
import urllib.request
from itertools import pairwise

import numpy as np
import rasterio
from pyproj import Transformer

SAMPLES_PER_PIECE = 400


class Terrain:
    """Heights of a raster at WGS 84 places, both by pixel and interpolated."""

    def __init__(self, path):
        with rasterio.open(path) as raster:
            self.heights = raster.read(1, masked=True).astype(float).filled(np.nan)
            self.to_pixels = ~raster.transform
            self.from_wgs84 = Transformer.from_crs(
                "EPSG:4326", raster.crs, always_xy=True
            )

    def at(self, latitude, longitude):
        column, row = self.to_pixels * self.from_wgs84.transform(longitude, latitude)
        column, row = np.atleast_1d(column, row)
        left, top = np.floor(column - 0.5), np.floor(row - 0.5)
        across, down = column - 0.5 - left, row - 0.5 - top

        def along(row):
            return (1 - across) * self._pixel(left, row) + across * self._pixel(
                left + 1, row
            )

        return np.array(
            [self._pixel(column, row), (1 - down) * along(top) + down * along(top + 1)]
        )

    def place(self, x, y, height):
        longitude, latitude = self.from_wgs84.transform(x, y, direction="INVERSE")
        return [latitude, longitude, float(self.at(latitude, longitude)[0, 0]) + height]

    def range_of(self, points):
        """The least and most height of [latitude, longitude, altitude] rows. NaN if any is over no data."""
        heights = points[:, 2] - self.at(points[:, 0], points[:, 1])
        return float(heights.min()), float(heights.max())

    def _pixel(self, column, row):
        rows, columns = self.heights.shape
        return self.heights[
            np.clip(row, 0, rows - 1).astype(int),
            np.clip(column, 0, columns - 1).astype(int),
        ]


def post(url, body):
    request = urllib.request.Request(
        url, json.dumps(body).encode(), {"Content-Type": "application/json"}
    )
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
        request
    ) as reply:
        return json.load(reply)


def along_legs(waypoints):
    return np.concatenate(
        [np.linspace(a, b, SAMPLES_PER_PIECE) for a, b in pairwise(waypoints)]
    )


def along_trajectory(trajectory):
    """Its pieces are in metres north, east and down from its origin."""
    latitude, longitude, altitude = trajectory["origin"]["wgs84"]
    shares = np.linspace(0, 1, SAMPLES_PER_PIECE)[:, None, None]
    samples = []
    for piece in trajectory["pieces"]:
        points = np.array(piece["points"])[None]
        while points.shape[1] > 1:
            points = (1 - shares) * points[:, :-1] + shares * points[:, 1:]
        samples.append(points[:, 0])
    north, east, down = np.concatenate(samples).T
    plane = f"+proj=aeqd +lat_0={latitude} +lon_0={longitude} +datum=WGS84"
    longitudes, latitudes = Transformer.from_crs(
        plane, "EPSG:4326", always_xy=True
    ).transform(east, north)
    return np.column_stack([latitudes, longitudes, altitude - down])


def fly(url, terrain, start, goal, budget_ms=1000):
    """A trip's plan, and the range of true heights of its path, its trajectory and its mission."""
    request = {"frame": "wgs84", "start": start, "goal": goal, "budgetMs": budget_ms}
    plan = post(f"{url}/v1/plan", {**request, "aboveGround": True})
    trajectory = post(
        f"{url}/v1/trajectory", {**request, "maxSpeed": 15, "maxAcceleration": 4}
    )
    mission = post(f"{url}/v1/mission", {**request, "format": "items"})
    items = [
        [item["x"] / 1e7, item["y"] / 1e7, item["z"]]
        for item in mission["items"]
        if item["waypoint"] is not None
    ]
    flights = {
        "path": along_legs(plan["waypoints"]),
        "trajectory": along_trajectory(trajectory),
        "mission": along_legs(items),
    }
    return plan, {kind: terrain.range_of(points) for kind, points in flights.items()}


def main(url, path, least, most, *trips):
    terrain, least, most, is_kept = Terrain(path), float(least), float(most), True
    for trip in trips:
        x0, y0, x1, y1 = map(float, trip.split(","))
        plan, ranges = fly(
            url,
            terrain,
            *(terrain.place(*end, (least + most) / 2) for end in [(x0, y0), (x1, y1)]),
        )
        is_kept &= all(least <= low and high <= most for low, high in ranges.values())
        measured = ", ".join(
            f"{kind} {low:.1f} to {high:.1f}" for kind, (low, high) in ranges.items()
        )
        reported, first_ms = plan["aboveGround"], plan["stats"]["firstMs"]
        print(
            f"{plan['length']:.0f} m, first in {first_ms:.0f} ms: {measured}; reported {reported['min']} to {reported['max']}"
        )
    return 0 if is_kept else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
