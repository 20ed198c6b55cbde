"""HTTP/1.1 over TCP or a Unix socket, on connections that are kept for the next request."""

import json
import socket
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http.client import HTTPConnection, HTTPException, HTTPResponse
from typing import NamedTuple
from urllib.parse import urlsplit

from ._errors import NoAnswer, error_in


class Request(NamedTuple):
    method: str
    target: str
    body: bytes | None
    headers: dict[str, str]
    timeout: float
    is_repeatable: bool


class Transport:
    def __init__(self, address: str) -> None:
        self.address = address
        self._endpoint = parse_address(address)
        # Its pop and append are atomic, so no two threads get the same connection.
        self._idle: deque[HTTPConnection] = deque()

    def close(self) -> None:
        with suppress(IndexError):
            while True:
                self._idle.pop().close()

    @contextmanager
    def exchange(self, request: Request) -> Iterator[HTTPResponse]:
        """Gives a successful reply. Leaving part of it unread cancels the request."""
        try:
            connection, response = self._send(request)
            is_reusable = False
            try:
                if response.status != 200:
                    reply = json.loads(response.read())
                    is_reusable = True
                    raise error_in(reply, response.status)
                yield response
                is_reusable = response.isclosed()
            finally:
                response.close()
                if is_reusable and not response.will_close:
                    self._idle.append(connection)
                else:
                    connection.close()
        except TimeoutError as error:
            cause = f"timed out after {request.timeout:g} s"
            raise self._no_answer("timeout", cause) from error
        except (OSError, HTTPException) as error:
            raise self._no_answer("no_reply", error) from error
        except (ValueError, KeyError, TypeError) as error:
            raise self._no_answer("no_reply", "the reply is not cellpath's") from error

    def _send(self, request: Request) -> tuple[HTTPConnection, HTTPResponse]:
        if kept := self._take_idle():
            try:
                return kept, send_on(kept, request)
            except ConnectionError:
                # The service may have closed it just now, or acted and then died.
                if not request.is_repeatable:
                    raise
        fresh = self._connect(request.timeout)
        return fresh, send_on(fresh, request)

    def _take_idle(self) -> HTTPConnection | None:
        with suppress(IndexError):
            while not is_open(connection := self._idle.pop()):
                connection.close()
            return connection
        return None

    def _connect(self, timeout: float) -> HTTPConnection:
        endpoint = self._endpoint
        if isinstance(endpoint, str):
            connection = HTTPConnection("localhost")
        else:
            connection = HTTPConnection(*endpoint)
        try:
            if isinstance(endpoint, str):
                connection.sock = socket.socket(socket.AF_UNIX)
                connection.sock.settimeout(timeout)
                connection.sock.connect(endpoint)
            else:
                connection.sock = socket.create_connection(endpoint, timeout)
                # Otherwise a body waits 40 ms for its headers to be acknowledged.
                connection.sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        except OSError as error:
            connection.close()
            raise self._no_answer("no_connection", error) from error
        return connection

    def _no_answer(self, code: str, cause: object) -> NoAnswer:
        return NoAnswer(code, f"No planner answers at {self.address}: {cause}")


def parse_address(address: str) -> str | tuple[str, int]:
    """A socket's path, or a host and a port."""
    if address.startswith("unix:") and (path := address.removeprefix("unix:")):
        return path
    with suppress(ValueError):
        url = urlsplit(address if "://" in address else f"http://{address}")
        is_plain = url.scheme == "http" and url.path in ("", "/")
        port = 80 if url.port is None and "://" in address else url.port
        if is_plain and url.hostname and port:
            return url.hostname, port
    raise ValueError(f"Give the address as HOST:PORT or unix:PATH, not {address!r}.")


def is_open(connection: HTTPConnection) -> bool:
    """An idle connection has nothing to read, unless the service has closed it."""
    try:
        connection.sock.setblocking(False)
        connection.sock.recv(1, socket.MSG_PEEK)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def send_on(connection: HTTPConnection, request: Request) -> HTTPResponse:
    method, target, body, headers, timeout, _ = request
    try:
        connection.sock.settimeout(timeout)
        # The service may refuse a large body and hang up. Its reply then says why.
        with suppress(ConnectionError):
            connection.request(method, target, body, headers)
        return connection.getresponse()
    except BaseException:
        connection.close()
        raise
