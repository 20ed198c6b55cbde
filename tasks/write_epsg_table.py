"""Writes src/maps/geo/epsg-table.ts from the EPSG dataset in PROJ. Needs pyproj, with no grids installed.

Run it from the project's root: python tasks/write_epsg_table.py
"""

import math
import re
import sqlite3
import warnings
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyproj
from pyproj._crs import Ellipsoid, PrimeMeridian
from pyproj.transformer import TransformerGroup

DATABASE = sqlite3.connect(Path(pyproj.datadir.get_data_dir()) / "proj.db")

# The datum, the unit and the axes have columns of their own.
NOT_OF_PROJECTION = re.compile(
    r"(ellps|datum|a|b|rf|R|pm|towgs84|units|to_meter|axis|type|no_defs|wktext)(=|$)"
)
DEFAULT_PARAMETER = re.compile(r"(lat_0|lon_0|x_0|y_0)=0$|k(_0)?=1$")
NEUTRAL_STEPS = {"unitconvert", "axisswap", "push", "pop", "cart", "noop", "longlat"}


def rows(query: str) -> list[Any]:
    return DATABASE.execute(query).fetchall()


def short(value: float, decimals: int = 10) -> str:
    return f"{round(value, decimals) + 0:.{decimals}f}".rstrip("0").rstrip(".")


def helmert_of(pipeline: str) -> list[float] | None:
    """The seven position-vector parameters. They are small, so those of a chain add up."""
    total = [0.0] * 7
    for step in pipeline.removeprefix("proj=pipeline step ").split(" step "):
        fields = dict(word.partition("=")[::2] for word in step.split())
        if fields["proj"] in NEUTRAL_STEPS:
            continue
        if fields["proj"] not in ("helmert", "molobadekas"):
            return None
        x, y, z, rx, ry, rz, scale, px, py, pz = (
            float(fields.get(key, 0))
            for key in ("x", "y", "z", "rx", "ry", "rz", "s", "px", "py", "pz")
        )
        if fields.get("convention") == "coordinate_frame":
            rx, ry, rz = -rx, -ry, -rz
        # Moves the centre of rotation to the Earth's.
        k, turn = 1 + scale / 1e6, math.radians(1 / 3600)
        x += px - k * (px + turn * (ry * pz - rz * py))
        y += py - k * (py + turn * (rz * px - rx * pz))
        z += pz - k * (pz + turn * (rx * py - ry * px))
        for i, value in enumerate((x, y, z, rx, ry, rz, scale)):
            total[i] += -value if "inv" in fields else value
    return total


def reproduces(helmert: list[float], crs: Any, way: Any) -> bool:
    """Whether they match PROJ to 2 cm. A step that turns the meridian is lost in them."""
    west, south = way.area_of_use.bounds[:2]
    major, minor = axes_of(crs.ellipsoid).split()
    shift = ",".join(short(value, 5) for value in helmert)
    ours = pyproj.Transformer.from_crs(
        f"+proj=longlat +a={major} +b={minor} +towgs84={shift}", 4326, always_xy=True
    )
    unit = math.degrees(crs.axis_info[0].unit_conversion_factor)
    longitude = west - float(degrees_of(crs.prime_meridian))
    theirs = way.transform(longitude / unit, south / unit)
    return bool(crs.get_geod().inv(*ours.transform(west, south), *theirs)[2] < 0.02)


def shifts_of(crs: Any) -> Iterator[str]:
    for way in TransformerGroup(crs, 4326, always_xy=True).transformers:
        helmert = helmert_of(way.definition)
        if helmert is None or way.area_of_use is None or "allpark" in way.description:
            continue
        if not reproduces(helmert, crs, way):
            continue
        kept = helmert if any(helmert[3:]) else helmert[:3]
        is_offshore = "- offshore" in way.area_of_use.name
        numbers = [*way.area_of_use.bounds, way.accuracy, is_offshore, *kept]
        yield " ".join(short(number, 5) for number in numbers)


def datums() -> Iterator[str]:
    systems = defaultdict(list)
    for datum, code in rows(
        "select datum_code, code from geodetic_crs where auth_name = 'EPSG'"
        " and type like 'geographic%' order by type, deprecated, code"
    ):
        systems[datum].append(code)
    for datum, codes in sorted(systems.items()):
        crs = pyproj.CRS(f"EPSG:{codes[0]}")
        names = rows(
            f"select name from geodetic_datum where auth_name = 'EPSG' and code = {datum}"
            " union select alt_name from alias_name where table_name = 'geodetic_datum'"
            f" and auth_name = 'EPSG' and code = {datum}"
        )
        plain = {
            re.sub(r"^d_|ensemble$|[^a-z0-9+]", "", name.lower()) for (name,) in names
        }
        shape = f"{axes_of(crs.ellipsoid)} {degrees_of(crs.prime_meridian)}"
        shifts = ";".join(shifts_of(crs))
        yield f"{datum}|{shape}|{' '.join(sorted(plain))}|{shifts}"


def axes_of(ellipsoid: Any) -> str:
    lengths = ellipsoid.semi_major_metre, ellipsoid.semi_minor_metre
    return " ".join(short(length, 6) for length in lengths)


def degrees_of(meridian: Any) -> str:
    return short(math.degrees(meridian.longitude * meridian.unit_conversion_factor))


def projected_systems() -> Iterator[Any]:
    for code, conversion, datum in rows(
        "select p.code, conversion_code, datum_code from projected_crs p join geodetic_crs g"
        " on g.auth_name = geodetic_crs_auth_name and g.code = geodetic_crs_code"
        " where p.auth_name = 'EPSG' order by p.code"
    ):
        crs = pyproj.CRS(f"EPSG:{code}")
        try:
            words = [word[1:] for word in crs.to_proj4().split()]
        except pyproj.exceptions.CRSError:
            continue
        axes = next((word[5:7] for word in words if word.startswith("axis=")), "en")
        projection = " ".join(
            re.sub(r"-?\d+\.\d+", lambda number: short(float(number[0])), word)
            for word in words
            if not NOT_OF_PROJECTION.match(word) and not DEFAULT_PARAMETER.match(word)
        )
        if "nadgrids=@null" in words:
            projection = "proj=webmerc"
        elif any(word.startswith("R=") for word in words):
            continue
        yield conversion, projection, axes, code, datum, crs


def projections() -> Iterator[str]:
    groups = defaultdict(list)
    for conversion, projection, axes, *system in projected_systems():
        groups[conversion, projection, axes].append(system)
    for (conversion, projection, axes), systems in sorted(groups.items()):
        areas = [crs.area_of_use.bounds for _, _, crs in systems]
        south, north = min(a[1] for a in areas), max(a[3] for a in areas)
        west, east = min(a[0] for a in areas), max(a[2] for a in areas)
        if len(set(areas)) > 1 and any(a[0] > a[2] for a in areas):
            west, east = -180, 180
        area = " ".join(str(round(edge)) for edge in (west, south, east, north))
        listed = " ".join(
            f"{code}:{datum}{form_of(crs)}" for code, datum, crs in systems
        )
        yield f"{conversion}|{projection[5:]}|{axes}|{area}|{listed}"


def form_of(crs: Any) -> str:
    """The unit, unless it is the metre or the degree, and a mark for a third axis."""
    unit = crs.axis_info[0].unit_code
    is_3d = len(crs.axis_info) == 3
    unit = "" if unit in ("9001", "9102", "9122") else unit
    return f":{unit}:3" if is_3d else f":{unit}" if unit else ""


def geographic_systems() -> Iterator[str]:
    for code, datum in rows(
        "select code, datum_code from geodetic_crs where auth_name = 'EPSG'"
        " and type like 'geographic%' order by code"
    ):
        yield f"{code}:{datum}{form_of(pyproj.CRS(f'EPSG:{code}'))}"


def vertical_systems() -> Iterator[str]:
    for (code,) in rows("select code from vertical_crs where auth_name = 'EPSG'"):
        axis = pyproj.CRS(f"EPSG:{code}").axis_info[0]
        sign = -1 if axis.direction == "down" else 1
        yield f"{code}:{short(sign * axis.unit_conversion_factor, 15)}"


def codes_of(table: str) -> list[int]:
    return [
        code for (code,) in rows(f"select code from {table} where auth_name='EPSG'")
    ]


def main() -> None:
    warnings.simplefilter("ignore")
    version = rows("select value from metadata where key = 'EPSG.VERSION'")[0][0]
    compound = rows(
        "select code, horiz_crs_code, vertical_crs_code from compound_crs"
        " where auth_name = 'EPSG'"
    )
    units = rows(
        "select code, conv_factor from unit_of_measure where auth_name = 'EPSG'"
        " and type in ('length', 'angle') and conv_factor is not null"
    )
    tables = {
        "DATUMS": (
            "code|semi-axes, prime meridian|names|shifts: area, accuracy, offshore, parameters",
            "\n".join(datums()),
        ),
        "PROJECTIONS": (
            "code|PROJ parameters|axes|area|systems, each as in GEOGRAPHIC",
            "\n".join(projections()),
        ),
        "GEOGRAPHIC": ("code:datum:unit:dimensions", " ".join(geographic_systems())),
        "VERTICAL": ("code:metres upward per unit", " ".join(vertical_systems())),
        "COMPOUND": (
            "code:horizontal:vertical",
            " ".join(":".join(map(str, row)) for row in compound),
        ),
        "UNITS": (
            "code:metres or radians",
            " ".join(f"{code}:{size!r}" for code, size in units),
        ),
        "ELLIPSOIDS": (
            "code:semi-major axis:semi-minor axis",
            " ".join(
                f"{code}:{axes_of(Ellipsoid.from_epsg(code)).replace(' ', ':')}"
                for code in codes_of("ellipsoid")
            ),
        ),
        "MERIDIANS": (
            "code:degrees east of Greenwich",
            " ".join(
                f"{code}:{degrees_of(PrimeMeridian.from_epsg(code))}"
                for code in codes_of("prime_meridian")
            ),
        ),
    }
    text = (
        "// Written by tasks/write_epsg_table.py: do not edit.\n"
        f"// Derived from IOGP's EPSG Geodetic Parameter Dataset {version}, as PROJ"
        f" {pyproj.proj_version_str} holds it.\n"
    )
    for name, (layout, table) in tables.items():
        text += f"\n/** {layout} */\nexport const {name}: string = `\n{table}\n`;\n"
    Path("src/maps/geo/epsg-table.ts").write_text(text)


if __name__ == "__main__":
    main()
