"""A client for cellpath's HTTP API, over TCP or a Unix socket."""

import json
import socket
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from typing import Any

from faults import Fault
from route import Point

Json = dict[str, Any]


class Planner:
    def __init__(self, address: str, token: str | None, timeout: float) -> None:
        """`address` is as for `cellpath serve --listen`: HOST:PORT or unix:PATH."""
        self.address = address.removeprefix("http://").rstrip("/")
        self.timeout = timeout
        self.headers = {"Content-Type": "application/json"}
        if token:
            self.headers["Authorization"] = f"Bearer {token}"

    def ask(self, route: str, body: Json | None = None) -> Json:
        """POSTs the body, or GETs without one. Any reply but a success is a Fault."""
        method, text = ("GET", None) if body is None else ("POST", json.dumps(body))
        try:
            with closing(self._connect()) as connection:
                connection.request(method, route, text, self.headers)
                response = connection.getresponse()
                reply: Json = json.load(response)
            if response.status != 200:
                raise Fault("{code}: {message}".format(**reply["error"]))
        except (OSError, HTTPException, ValueError, KeyError, TypeError) as error:
            raise Fault(f"No planner answers at {self.address}: {error}") from error
        return reply

    def is_safe(self, waypoints: list[Point]) -> bool:
        body = {"waypoints": waypoints, "frame": "wgs84"}
        return self.ask("/v1/validate", body).get("valid") is True

    def _connect(self) -> HTTPConnection:
        if not self.address.startswith("unix:"):
            return HTTPConnection(self.address, timeout=self.timeout)
        connection = HTTPConnection("localhost")
        connection.sock = socket.socket(socket.AF_UNIX)
        connection.sock.settimeout(self.timeout)
        connection.sock.connect(self.address.removeprefix("unix:"))
        return connection
