"""Builds sites from files that rasterio and pyproj wrote, each in another system, and measures flights with them."""

import json
import socket
import subprocess
import tempfile
import time
import unittest
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import rasterio
from check_heights import Terrain, along_legs, fly, post
from pyproj import Transformer
from rasterio.transform import from_origin

CELLPATH = [
    "deno",
    "run",
    "-A",
    "--no-check",
    str(Path(__file__).parents[3] / "src/cli/main.ts"),
]

# A site of 800 by 400 m in the Swiss grid, with a valley across it.
SWISS, WEST, SOUTH = "EPSG:2056", 2_780_003, 1_186_007
LEAST, MOST = 10, 60


def true_height(x, y):
    return 1500 + 0.4 * np.abs(x - WEST - 400) + 12 * np.sin((y - SOUTH) / 50)


def carry(x, y, system):
    return Transformer.from_crs(SWISS, system, always_xy=True).transform(x, y)


def write_terrain(path, system, pixel, margin):
    xs, ys = carry(
        [WEST - margin, WEST + 800 + margin] * 2,
        [SOUTH - margin] * 2 + [SOUTH + 400 + margin] * 2,
        system,
    )
    x, y = np.meshgrid(
        np.arange(min(xs) + pixel / 2, max(xs), pixel),
        np.arange(max(ys) - pixel / 2, min(ys), -pixel),
    )
    heights = true_height(
        *Transformer.from_crs(system, SWISS, always_xy=True).transform(x, y)
    ).astype("float32")
    layout = {
        "height": heights.shape[0],
        "width": heights.shape[1],
        "count": 1,
        "dtype": "float32",
    }
    with rasterio.open(
        path,
        "w",
        crs=system,
        transform=from_origin(min(xs), max(ys), pixel, pixel),
        **layout,
    ) as raster:
        raster.write(heights, 1)


@contextmanager
def serving(graph):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [*CELLPATH, "serve", graph, "--listen", f"127.0.0.1:{port}"]
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as service:
        try:
            while service.poll() is None:
                with socket.socket() as client:
                    if client.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.05)
            yield f"http://127.0.0.1:{port}"
        finally:
            service.terminate()


class Sites(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        write_terrain(self.folder / "swiss.tif", SWISS, 5, 0)

    def build(self, *arguments):
        command = [*CELLPATH, "build", *arguments, "--lean", "-o", "site.cellgraph"]
        done = subprocess.run(
            command, cwd=self.folder, capture_output=True, text=True, check=False
        )
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        return done.stdout, serving(str(self.folder / "site.cellgraph"))

    def test_flights_keep_their_height_over_a_model_in_degrees(self):
        write_terrain(self.folder / "degrees.tif", "EPSG:4326", 1e-4, 60)
        limits = ["--clearance", str(LEAST), "--max-height", str(MOST)]
        summary, service = self.build("swiss.tif", "--ground", "degrees.tif", *limits)
        self.assertRegex(
            summary, r"Max height +60 m above the ground\nGround +a terrain model"
        )
        solid, ground = (
            Terrain(self.folder / "swiss.tif"),
            Terrain(self.folder / "degrees.tif"),
        )
        with service as url:
            for y0, y1 in [(30, 370), (200, 190)]:
                ends = (
                    solid.place(WEST + 30, SOUTH + y0, 35),
                    solid.place(WEST + 770, SOUTH + y1, 35),
                )
                plan, ranges = fly(url, ground, *ends, budget_ms=500)
                for kind, (low, high) in ranges.items():
                    self.assertTrue(
                        low > 0 and MOST - 15 < high <= MOST - 2,
                        f"{kind}: {low} to {high}",
                    )
                self.assertGreaterEqual(
                    solid.range_of(along_legs(plan["waypoints"]))[0], LEAST
                )
                reported, (low, high) = plan["aboveGround"], ranges["path"]
                self.assertTrue(
                    low - 15 < reported["min"] <= low
                    and high <= reported["max"] <= MOST,
                    reported,
                )

    def test_layers_in_three_systems_are_where_pyproj_puts_them(self):
        house = (
            WEST + np.array([100, 140, 140, 100, 100]),
            SOUTH + np.array([100, 100, 130, 130, 100]),
        )
        polygon = {
            "type": "Polygon",
            "coordinates": [np.column_stack(carry(*house, "EPSG:4326")).tolist()],
        }
        feature = {"type": "Feature", "properties": {"height": 20}, "geometry": polygon}
        (self.folder / "houses.geojson").write_text(
            json.dumps({"type": "FeatureCollection", "features": [feature]})
        )
        # A scan in UTM with its heights in feet, of ground and a tower of 40 m.
        x, y = (
            grid.ravel()
            for grid in np.meshgrid(
                WEST + np.arange(600, 680), SOUTH + np.arange(200, 280)
            )
        )
        is_tower = (np.abs(x - WEST - 640) <= 5) & (np.abs(y - SOUTH - 240) <= 5)
        feet = (true_height(x, y) + 40 * is_tower) / 0.3048
        np.savetxt(
            self.folder / "scan.xyz",
            np.column_stack([*carry(x, y, "EPSG:32632"), feet]),
            fmt="%.3f",
        )

        scan_flags = [
            "--for",
            "scan.xyz",
            "--crs",
            "EPSG:32632",
            "--height-units",
            "ft",
            "--fill-below",
        ]
        maps = ["swiss.tif", "houses.geojson", "scan.xyz"]
        summary, service = self.build(
            *maps, "--resolution", "2", "--clearance", "0.1", *scan_flags
        )
        self.assertEqual(
            [
                line.split('"')[1]
                for line in summary.splitlines()
                if line.startswith("Read as")
            ],
            ["swiss.tif", "scan.xyz", "houses.geojson"],
        )
        terrain = Terrain(self.folder / "swiss.tif")
        probes = {
            **{
                (x, y, height): False
                for x in (100.5, 139.5)
                for y in (100.5, 129.5)
                for height in (7, 19.5)
            },
            **{
                (x, y, 12): True
                for x, y in [(95, 115), (145, 115), (120, 95), (120, 135)]
            },
            (100.5, 115, 34): True,
            **{
                (640 + dx, 240 + dy, 38): False
                for dx in (-4.5, 4.5)
                for dy in (-4.5, 4.5)
            },
            **{
                (640 + dx, 240 + dy, 20): True
                for dx, dy in [(-12, 0), (12, 0), (0, -12), (0, 12)]
            },
            (640, 240, 50): True,
        }
        with service as url:
            for (x, y, height), is_free in probes.items():
                request = {
                    "frame": "wgs84",
                    "waypoints": [terrain.place(WEST + x, SOUTH + y, height)],
                }
                self.assertEqual(
                    post(f"{url}/v1/validate", request)["valid"],
                    is_free,
                    (x, y, height),
                )
