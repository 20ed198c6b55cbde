"""Connections, repeats and timeouts, against a server that fails on cue."""

import socket
import time
import unittest

from cellpath import CellpathError, Client, NoAnswer
from cellpath._transport import parse_address

from support import GOAL, START, ScriptedServer, connect, hang_up, http_reply


def stream_of(*lines, ending=b"0\r\n\r\n"):
    def step(peer):
        peer.sendall(b"HTTP/1.1 200 \r\nTransfer-Encoding: chunked\r\n\r\n")
        for line in lines:
            peer.sendall(b"%x\r\n%s\r\n" % (len(line), line))
        peer.sendall(ending)
        hang_up(peer)

    return step


class Transport(unittest.TestCase):
    def serve(self, *steps, **options):
        self.server = ScriptedServer(self, *steps)
        return connect(self, self.server.address, **options)

    def test_one_connection_without_nagle_outlasts_replies_and_errors(self):
        client = self.serve(http_reply(b'{"error":{"code":"busy","message":""}}', 503))
        self.assertRaisesRegex(CellpathError, "busy", client.health)
        client.plan(START, GOAL)
        client.metrics()
        self.assertEqual(self.server.connections, 1)
        kept = client._transport._idle[0].sock
        self.assertTrue(kept.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY))

    def test_a_query_is_repeated_once_if_its_kept_connection_breaks(self):
        client = self.serve(http_reply(), hang_up, http_reply(b'{"length":1}'))
        client.health()
        self.assertEqual(client.plan(START, GOAL), {"length": 1})
        self.server.steps = [hang_up] * 3
        self.assertRaisesRegex(NoAnswer, "no_reply", client.plan, START, GOAL)
        self.assertEqual(len(self.server.requests), 5)

    def test_an_edit_or_a_scan_is_never_repeated(self):
        for edit in (
            lambda client: client.scan([[1, 2, 3]], START, 10),
            lambda client: client.clear_scans(),
            lambda client: client.put_obstacle("a"),
            lambda client: client.delete_obstacle("a"),
            lambda client: client.edit_obstacles(remove=["a"]),
        ):
            client = self.serve(http_reply(), hang_up)
            client.health()
            self.assertRaisesRegex(NoAnswer, "no_reply", edit, client)
            self.assertEqual(len(self.server.requests), 2)

    def test_the_wait_follows_the_budget_and_a_late_reply_is_never_read(self):
        def late(peer):
            time.sleep(0.5)
            peer.send(http_reply(b'{"late":true}'))

        client = self.serve(late, late, timeout=0.1)
        self.assertEqual(client.plan(START, GOAL, budgetMs=60_000), {"late": True})
        self.assertRaisesRegex(NoAnswer, "timeout", client.plan, START, GOAL)
        self.assertEqual(client.plan(START, GOAL, budgetMs=60_000), {})
        self.assertEqual(len(self.server.requests), 3)

    def test_a_reply_that_is_cut_short_or_not_cellpaths_is_no_answer(self):
        def cut(peer):
            peer.sendall(http_reply(b'{"valid":true}   ')[:-2])
            hang_up(peer)

        for step in (cut, http_reply(b"<p>"), http_reply(b"{}", 502), b"SSH-2.0\r\n"):
            self.assertRaisesRegex(NoAnswer, "no_reply", self.serve(step).health)

    def test_a_stream_that_fails_raises_after_its_good_lines(self):
        halves = (b'{"len', b'gth":2}\n')
        failure = b'{"error":{"code":"planner_failed","message":""}}\n'
        for code, step in (
            ("planner_failed", stream_of(*halves, failure)),
            ("no_reply", stream_of(*halves)),
            ("no_reply", stream_of(*halves, ending=b"")),
        ):
            stream = self.serve(step).stream_plan(START, GOAL)
            self.assertEqual(next(stream), {"length": 2})
            self.assertRaisesRegex(CellpathError, code, next, stream)

    def test_a_url_without_a_port_means_port_80(self):
        self.assertEqual(parse_address("http://localhost/"), ("localhost", 80))

    def test_wrong_settings_are_refused_at_once(self):
        for address in ("", "unix:", "a.sock", "https://localhost:1", "localhost:x"):
            self.assertRaisesRegex(ValueError, "HOST:PORT", Client, address)
        self.assertRaisesRegex(ValueError, "timeout", Client, timeout=0)
        self.assertRaisesRegex(ValueError, "token", Client, token="a\nb")
