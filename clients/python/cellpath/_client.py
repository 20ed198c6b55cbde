"""One method for each of the service's routes."""

import json
import math
from collections.abc import Generator, Iterable
from contextlib import AbstractContextManager
from http.client import HTTPException, HTTPResponse
from numbers import Real
from typing import Any, NamedTuple
from urllib.parse import quote

from ._encoding import pack_points, to_json, to_query, without_none
from ._errors import error_in
from ._trajectory import Trajectory
from ._transport import Request, Transport
from ._types import Json, PointLike, PointsLike

JSON = "application/json"
# These change nothing in the service, and nor does a GET.
QUERIES = {"/v1/plan", "/v1/trajectory", "/v1/validate", "/v1/samples", "/v1/mission"}
LONGEST_BUDGET_MS = 300_000


class Mission(NamedTuple):
    """A file in the format that was asked for, and what its pilot should know."""

    text: str
    warnings: list[str]


class Client:
    """Calls a running `cellpath serve`.

    Keyword arguments are the HTTP API's fields, under the same names. They are passed
    on unchecked, less any that are None. Replies are the API's JSON. A failure raises
    CellpathError.

    Threads may share a client: each call under way has a connection of its own.
    Processes may not, so make a new client after a fork.

    After a restart of the service, the next call connects again. A query whose kept
    connection breaks is sent once more. An edit or a scan is never sent twice.
    """

    def __init__(
        self,
        address: str = "127.0.0.1:8737",
        *,
        token: str | None = None,
        timeout: float = 5,
    ) -> None:
        """`address` is as for `cellpath serve --listen`: HOST:PORT or unix:PATH.

        A call fails once the service has been silent for `timeout` seconds more than
        the call's `budgetMs`.
        """
        if not 0 < timeout < math.inf:
            raise ValueError("Give the timeout as seconds above 0.")
        token = (token or "").strip()
        if not (token.isascii() and token.isprintable()):
            raise ValueError("Give the token as one line of ASCII.")
        self._transport = Transport(address)
        self._timeout = timeout
        self._authorization = {"Authorization": f"Bearer {token}"} if token else {}

    def close(self) -> None:
        """Closes the idle connections. A later call opens another."""
        self._transport.close()

    def __enter__(self) -> "Client":  # noqa: PYI034, since Python 3.10 has no Self.
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def plan(self, start: PointLike, goal: PointLike, **fields: Any) -> Json:
        """The shortest safe path found within `budgetMs`."""
        return self._json("POST", "/v1/plan", {"start": start, "goal": goal} | fields)

    def stream_plan(
        self, start: PointLike, goal: PointLike, **fields: Any
    ) -> Generator[Json, None, None]:
        """Each better path as it is found. Closing the generator cancels the work."""
        return self._stream("/v1/plan", {"start": start, "goal": goal} | fields)

    def trajectory(
        self, start: PointLike | None, goal: PointLike, **fields: Any
    ) -> Json:
        """Needs `maxSpeed` and `maxAcceleration`. With a `join`, `start` is None."""
        request = {"start": start, "goal": goal} | fields
        return self._json("POST", "/v1/trajectory", request)

    def stream_trajectory(
        self, start: PointLike | None, goal: PointLike, **fields: Any
    ) -> Generator[Json, None, None]:
        """Each quicker trajectory as it is found."""
        return self._stream("/v1/trajectory", {"start": start, "goal": goal} | fields)

    def samples(self, trajectory: Json, rate: float) -> list[Json]:
        """The states of a reply of `trajectory`, `rate` times a second, with headings."""
        reply = self._json("POST", "/v1/samples", trajectory | {"rate": rate})
        return list(reply["samples"])

    def validate(self, waypoints: PointsLike | None = None, **fields: Any) -> Json:
        """Whether a path, or else a trajectory's `pieces`, is safe now."""
        return self._json("POST", "/v1/validate", {"waypoints": waypoints} | fields)

    def blocked_at(self, trajectory: Trajectory, now: float, **fields: Any) -> float:
        """When what remains of a trajectory is first unsafe, or infinity."""
        # Whole pieces come first, as they were valid to the last digit. If they fail,
        # the obstacle may yet be behind the vehicle.
        for rest in (trajectory.without_flown_pieces(now), trajectory.after(now)):
            check = self.validate(pieces=rest.pieces, **fields)
            if check.get("valid") is True:
                return math.inf
            fails_at: float = rest.start + check["time"]
            if fails_at >= now:
                break
        return fails_at

    def mission(self, waypoints: PointsLike, **fields: Any) -> Mission:
        """A path as a mission file."""
        request = {"waypoints": waypoints} | fields
        with self._exchange("POST", "/v1/mission", request) as response:
            warnings = json.loads(response.getheader("Cellpath-Warnings", "[]"))
            return Mission(response.read().decode(), warnings)

    def obstacles(self, **fields: Any) -> Json:
        """The live obstacles and their revision."""
        return self._json("GET", "/v1/obstacles" + to_query(fields))

    def put_obstacle(self, id: str, **fields: Any) -> Json:
        """Adds or replaces a `box`, a `cylinder` or a `prism`."""
        return self._json("PUT", f"/v1/obstacles/{quote(id, safe='')}", fields)

    def delete_obstacle(self, id: str) -> Json:
        return self._json("DELETE", f"/v1/obstacles/{quote(id, safe='')}")

    def edit_obstacles(
        self,
        set: Iterable[Json] | None = None,
        remove: Iterable[str] | None = None,
        **fields: Any,
    ) -> Json:
        """Sets and removes many obstacles, all or none."""
        edit = {"set": set, "remove": remove} | fields
        return self._json("PATCH", "/v1/obstacles", edit)

    def scan(
        self, points: PointsLike | bytes, sensor: PointLike, range: float, **fields: Any
    ) -> Json:
        """Adds what a sensor saw, and returns once that is in force.

        `points` are the returns' offsets from the sensor: triples, an array whose last
        axis has three numbers or whose fields include x, y and z, or packed
        little-endian float32.

        Beside `revision`, the reply has `scans`: how many the service has taken since
        it last held none. If that does not rise, the earlier ones were lost.
        """
        query = to_query({"sensor": sensor, "range": range} | fields)
        body = pack_points(points)
        with self._exchange("POST", "/v1/scans" + query, body) as response:
            count = int(response.getheader("Cellpath-Scans", "0"))
            return {"scans": count, **json.loads(response.read())}

    def sensed(self, **fields: Any) -> Json:
        """What the scans have blocked, as `boxes`."""
        return self._json("GET", "/v1/scans" + to_query(fields))

    def clear_scans(self) -> Json:
        """Forgets all that was sensed."""
        return self._json("DELETE", "/v1/scans")

    def map(self) -> Json:
        """The bounds, resolution, clearance and counts of the graph in service."""
        return self._json("GET", "/v1/map")

    def health(self) -> Json:
        return self._json("GET", "/healthz")

    def openapi(self) -> Json:
        return self._json("GET", "/openapi.json")

    def metrics(self) -> str:
        """In Prometheus's text format."""
        with self._exchange("GET", "/metrics") as response:
            return response.read().decode()

    def _json(self, method: str, target: str, body: Json | None = None) -> Json:
        with self._exchange(method, target, body) as response:
            return dict(json.loads(response.read()))

    def _stream(self, route: str, fields: Json) -> Generator[Json, None, None]:
        with self._exchange("POST", route, fields, "application/x-ndjson") as response:
            for line in response:
                reply = json.loads(line)
                if "error" in reply:
                    raise error_in(reply)
                if "stop" in reply:
                    response.read()
                    break
                yield reply
            else:
                raise HTTPException("the stream ended before its last line")
        yield reply

    def _exchange(
        self,
        method: str,
        target: str,
        body: Json | bytes | None = None,
        accept: str = JSON,
    ) -> AbstractContextManager[HTTPResponse]:
        headers, timeout = self._authorization | {"Accept": accept}, self._timeout
        if isinstance(body, dict):
            if isinstance(budget := body.get("budgetMs"), Real):
                timeout += min(max(float(budget), 0), LONGEST_BUDGET_MS) / 1000
            body = to_json(without_none(body)).encode()
            headers["Content-Type"] = JSON
        elif body is not None:
            headers["Content-Type"] = "application/octet-stream"
        is_repeatable = method == "GET" or target in QUERIES
        request = Request(method, target, body, headers, timeout, is_repeatable)
        return self._transport.exchange(request)
