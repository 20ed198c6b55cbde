"""The real service and the real bridge, as processes, and a way to run tests at once."""

import atexit
import functools
import json
import os
import queue
import subprocess
import sys
import tempfile
import threading
import time
import unittest
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import world

ROOT = Path(__file__).resolve().parents[3]
CELLPATH = ["deno", "run", "-qA", str(ROOT / "src/cli/main.ts")]
BRIDGE = [sys.executable, str(ROOT / "examples/bridge/bridge.py")]
ENVIRONMENT = {k: v for k, v in os.environ.items() if not k.startswith("CELLPATH_")}
PATIENT_S = 90

folder = tempfile.TemporaryDirectory(prefix="cellpath-test-")
atexit.register(folder.cleanup)
FOLDER = Path(folder.name)

free_lanes = queue.Queue()
for lane in range(world.LANES):
    free_lanes.put(lane)


def once(make):
    lock, cached = threading.Lock(), functools.cache(make)

    def get():
        with lock:
            return cached()

    return get


class Process:
    def __init__(self, *command, token=None):
        self.lines = []
        self.child = subprocess.Popen(
            [str(word) for word in command],
            env=ENVIRONMENT | ({"CELLPATH_TOKEN": token} if token else {}),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
        )
        self.reader = threading.Thread(target=self.read, daemon=True)
        self.reader.start()

    def read(self):
        with self.child.stderr:
            for line in self.child.stderr:
                self.lines.append(line)

    @property
    def log(self):
        return "".join(self.lines)

    def until(self, condition):
        """Waits for a condition, which must come before the process ends."""
        deadline = time.monotonic() + PATIENT_S
        while True:
            over = not self.reader.is_alive() or time.monotonic() > deadline
            if condition():
                return
            if over:
                raise AssertionError(f"It never came true. The log:\n{self.log}")
            time.sleep(0.02)

    def until_said(self, text, times=1):
        self.until(lambda: self.log.count(text) >= times)

    def exit_code(self):
        self.until(lambda: not self.reader.is_alive())
        return self.child.wait()

    def kill(self):
        self.child.kill()
        self.child.wait()


def cellpath(*arguments):
    process = Process(*CELLPATH, *arguments)
    if process.exit_code() != 0:
        raise AssertionError(process.log)


def build_course(clearance):
    source = FOLDER / f"course-{clearance}.json"
    built = source.with_suffix(".cellgraph")
    source.write_text(json.dumps(world.BOX_WORLD))
    origin = f"{world.LATITUDE},{world.LONGITUDE},{world.ALTITUDE}"
    options = ["--clearance", clearance, "--resolution", 1, "--georeference", origin]
    cellpath("build", source, "-o", built, *options)
    return built


graph = once(lambda: build_course(world.CLEARANCE))


class Service(Process):
    def __init__(self, listen="127.0.0.1:0", token=None, file=None, map_flags=None):
        served = map_flags or [file or graph()]
        super().__init__(*CELLPATH, "serve", *served, "--listen", listen, token=token)
        atexit.register(self.kill)
        self.until_said('"event":"listening"')
        self.address = json.loads(self.lines[0])["url"]

    def call(self, method, route, body=None):
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(self.address + route, data, method=method)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(request, timeout=PATIENT_S) as reply:
            return reply.read().decode()


shared_service = once(Service)


class Together(unittest.TestSuite):
    """Runs one test a lane at a time, since a flight is mostly spent waiting."""

    def run(self, result, debug=False):
        tests = [test for case in self for test in case]
        with ThreadPoolExecutor(world.LANES) as pool:
            list(pool.map(lambda test: test(result), tests))
        return result
