"""The real service, as the bridge's tests start it, and a stand-in that misbehaves."""

import socket
import threading
from http.client import parse_headers

from cellpath import Client
from harness import PATIENT_S, shared_service

# On either side of the course's first wall.
START, GOAL = [40, 4, 3], [66, 4, 3]
# It ends at the first path, however busy the machine is.
QUICK = {"maxK": 1, "budgetMs": 60_000}
LIMITS = {"maxSpeed": 5, "maxAcceleration": 3, "maxJerk": 6}


def connect(test, address=None, **options):
    address = address or shared_service().address
    client = Client(address, **{"timeout": PATIENT_S} | options)
    test.addCleanup(client.close)
    return client


def http_reply(body=b"{}", status=200):
    return b"HTTP/1.1 %d \r\nContent-Length: %d\r\n\r\n%s" % (status, len(body), body)


class ScriptedServer:
    """Answers each request with the next step: bytes, or a function of the socket."""

    def __init__(self, test, *steps):
        self.steps, self.requests, self.connections = list(steps), [], 0
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.address = "{}:{}".format(*self.listener.getsockname())
        test.addCleanup(self.listener.close)
        test.addCleanup(self.listener.shutdown, socket.SHUT_RDWR)
        threading.Thread(target=self.accept, daemon=True).start()

    def accept(self):
        while True:
            try:
                peer = self.listener.accept()[0]
            except OSError:
                return
            self.connections += 1
            threading.Thread(target=self.serve, args=[peer], daemon=True).start()

    def serve(self, peer):
        with peer, peer.makefile("rb") as stream:
            while words := stream.readline().decode().split():
                size = int(parse_headers(stream).get("Content-Length", 0))
                self.requests.append((*words[:2], stream.read(size)))
                step = self.steps.pop(0) if self.steps else http_reply()
                if callable(step):
                    step(peer)
                else:
                    peer.sendall(step)


def hang_up(peer):
    peer.shutdown(socket.SHUT_RDWR)
