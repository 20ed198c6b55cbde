"""Turns arguments into bodies and queries. NumPy is imported only for its own arrays."""

import json
import sys
from array import array
from typing import Any
from urllib.parse import urlencode

from ._errors import CellpathError
from ._types import Json, PointsLike

BYTES_PER_POINT = 12


def invalid(message: str) -> CellpathError:
    return CellpathError("invalid_request", message)


def to_json(value: Any) -> str:
    try:
        return json.dumps(value, allow_nan=False, separators=(",", ":"), default=listed)
    except (TypeError, ValueError) as error:
        raise invalid(f"Give finite numbers, text, lists or dicts. {error}.") from error


def listed(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else list(value)


def without_none(fields: Json) -> Json:
    return {name: value for name, value in fields.items() if value is not None}


def to_query(fields: Json) -> str:
    """A list becomes 1,2,3 and a dict becomes JSON."""
    texts = {
        name: value if isinstance(value, str) else to_json(value).strip("[]")
        for name, value in without_none(fields).items()
    }
    return "?" + urlencode(texts, safe=",") if texts else ""


def pack_points(points: PointsLike | bytes) -> bytes:
    """Little-endian float32 triples."""
    if isinstance(points, (bytes, bytearray)):
        if len(points) % BYTES_PER_POINT:
            raise invalid(f"Give the points as {BYTES_PER_POINT} bytes each.")
        return bytes(points)
    if hasattr(points, "__array__"):
        return pack_array(points)
    packed = array("f")
    try:
        for x, y, z in points:
            packed.extend((x, y, z))
    except (TypeError, ValueError) as error:
        raise invalid(f"Give each point as three numbers: {error}.") from error
    if sys.byteorder == "big":
        packed.byteswap()
    return packed.tobytes()


def pack_array(given: Any) -> bytes:
    import numpy as np

    points = np.asanyarray(given)
    if names := points.dtype.names:
        if not {"x", "y", "z"} <= set(names):
            raise invalid(f"Give the points the fields x, y and z, not {names}.")
        points = np.ma.stack([points[axis] for axis in "xyz"], axis=-1)
    if points.dtype.kind == "O":
        return pack_points(points.tolist())
    if points.dtype.kind not in "fiu":
        raise invalid(f"Give the points as real numbers, not {points.dtype}.")
    if points.shape != (0,) and (points.ndim < 2 or points.shape[-1] != 3):
        raise invalid(f"Give the points the shape (N, 3), not {points.shape}.")
    # The service skips a row with a number that is not finite.
    with np.errstate(over="ignore"):
        return bytes(np.ma.filled(points.astype("<f4"), np.nan).tobytes(order="C"))
