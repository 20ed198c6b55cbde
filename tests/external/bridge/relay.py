"""Stands between the bridge and the service, so that replies take simulated time.

The simulation stands still while the service works. So a busy machine changes nothing
but how long a test takes.
"""

import json
import select
import socket
from http.client import HTTPConnection, parse_headers

from harness import PATIENT_S

OVERHEAD_S = 0.02


class Relay:
    def __init__(self, service):
        self.service = service
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.address = "{}:{}".format(*self.listener.getsockname())
        self.replies = []  # Each with the time at which it is due, and its connection.
        self.delays = {}  # Further seconds, by route.
        self.budget_ms = (
            None  # In place of the bridge's, so a starved service can finish.
        )
        self.exchanges = []

    def serve(self, time):
        while select.select([self.listener], [], [], 0)[0]:
            self.forward(self.listener.accept()[0], time)
        for due in [reply for reply in self.replies if reply[0] <= time]:
            self.replies.remove(due)
            _, data, client = due
            with client:
                try:
                    client.sendall(data)
                    client.recv(1)  # The bridge hangs up once it has read the reply.
                except ConnectionError:
                    pass

    def forward(self, client, time):
        client.settimeout(PATIENT_S)
        with client.makefile("rb") as stream:
            words = stream.readline().decode().split()
            size = int(parse_headers(stream).get("Content-Length", 0))
            body = json.loads(stream.read(size) or "{}")
        if not words:
            return client.close()
        method, route, _ = words
        due = time + OVERHEAD_S + self.delays.get(route, 0)
        if "join" in body:
            due += body["budgetMs"] / 1e3
        if self.budget_ms and "budgetMs" in body:
            body["budgetMs"] = self.budget_ms
        address = self.service.address.removeprefix("http://")
        upstream = HTTPConnection(address, timeout=PATIENT_S)
        try:
            upstream.request(method, route, json.dumps(body) if body else None)
            response = upstream.getresponse()
            data = response.read()
        except ConnectionError:
            return client.close()
        finally:
            upstream.close()
        self.exchanges.append((route, body, json.loads(data)))
        # In HTTP/1.0 a connection ends with its reply.
        head = f"HTTP/1.0 {response.status} \r\nContent-Length: {len(data)}\r\n\r\n"
        self.replies.append((due, head.encode() + data, client))

    def close(self):
        for connection in (self.listener, *(client for *_, client in self.replies)):
            connection.close()
