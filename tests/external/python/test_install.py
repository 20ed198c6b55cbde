"""What a user does with the folder that was shipped."""

import json
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from harness import ROOT, shared_service

from support import GOAL, START

PROGRAM = f"""
import importlib.metadata, importlib.resources, importlib.util, json, sys, cellpath
assert importlib.util.find_spec("numpy") is None
assert importlib.resources.files("cellpath").joinpath("py.typed").is_file()
with cellpath.Client(sys.argv[1], timeout=60) as client:
    path = client.plan({START}, {GOAL}, maxK=1, budgetMs=60000)
print(json.dumps([importlib.metadata.version("cellpath"), path["waypoints"][-1]]))
"""


class Install(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def succeed(self, *command):
        done = subprocess.run(
            command, cwd=self.folder, capture_output=True, text=True, check=False
        )
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def test_pip_installs_it_alone_in_a_fresh_environment_and_it_plans(self):
        python = self.folder / "venv/bin/python"
        self.succeed(sys.executable, "-m", "venv", "--without-pip", "venv")
        source = ROOT / "clients/python"
        self.succeed(sys.executable, "-m", "pip", "--python", python, "install", source)
        printed = self.succeed(python, "-I", "-c", PROGRAM, shared_service().address)
        version = json.loads((ROOT / "package.json").read_text())["version"]
        self.assertEqual(json.loads(printed), [version, GOAL])

    def test_the_bridge_finds_the_client_beside_it_with_no_install(self):
        for part in ("examples/bridge", "clients/python"):
            shutil.copytree(ROOT / part, self.folder / "a copy" / part)
        bridge = "a copy/examples/bridge/bridge.py"
        self.assertIn("--planner", self.succeed(sys.executable, "-E", bridge, "--help"))
