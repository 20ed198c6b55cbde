"""The package as colcon builds it, in an empty workspace, and run as a process."""

import json
import signal
import sys
import unittest
from dataclasses import asdict
from xml.etree import ElementTree

import rclpy
import yaml
from cellpath_ros.settings import Settings
from harness import FOLDER, PATIENT_S, ROOT, Process
from isolation import start_ros
from nav_msgs.srv import GetPlan
from simulation import GOAL, START, numbers, pose_at, shared_service

PACKAGE = ROOT / "clients/ros2"

setUpModule = start_ros


class Package(unittest.TestCase):
    def test_its_files_agree_with_the_code(self):
        listed = yaml.safe_load((PACKAGE / "config/cellpath.yaml").read_text())
        defaults = asdict(Settings()) | {"transforms": [""]}
        self.assertEqual(listed["/**"]["ros__parameters"], defaults)
        version = json.loads((ROOT / "package.json").read_text())["version"]
        self.assertEqual(
            ElementTree.parse(PACKAGE / "package.xml").findtext("version"), version
        )

    def test_colcon_builds_a_node_that_plans_and_ends_cleanly(self):
        workspace = FOLDER / "workspace"
        workspace.mkdir()
        build = Process(
            "env",
            "-C",
            workspace,
            sys.executable,
            "-m",
            "colcon",
            "build",
            "--paths",
            PACKAGE,
        )
        self.assertEqual(build.exit_code(), 0, build.log)
        prefix = workspace / "install/cellpath_ros"
        share = prefix / "share/cellpath_ros"
        launched = ElementTree.parse(share / "launch/cellpath.launch.xml").find("node")
        self.assertIn(
            "Visualization Manager",
            yaml.safe_load((share / "config/cellpath.rviz").read_text()),
        )
        [installed] = prefix.glob("lib/python*/site-packages")
        command = [
            *("env", f"PYTHONPATH={installed}:{ROOT / 'clients/python'}"),
            prefix / "lib" / launched.get("pkg") / launched.get("exec"),
            *("--ros-args", "--params-file", share / "config/cellpath.yaml"),
        ]
        wrong = Process(*command, "-p", "max_speed:=-1")
        self.assertEqual(wrong.exit_code(), 1)
        self.assertEqual(
            wrong.log, "Give the parameter max_speed as a number above 0.\n"
        )

        settings = [
            f"address:={shared_service().address}",
            "budget_ms:=30000",
            "request:='{\"maxK\": 1}'",
        ]
        process = Process(*command, *(word for s in settings for word in ("-p", s)))
        self.addCleanup(process.kill)
        process.until_said("Waiting for the first odometry")
        node = rclpy.create_node("user")
        self.addCleanup(node.destroy_node)
        service = node.create_client(GetPlan, "/cellpath/get_plan")
        self.assertTrue(service.wait_for_service(PATIENT_S))
        request, replies = GetPlan.Request(start=pose_at(START), goal=pose_at(GOAL)), []

        def ask():
            """DDS drops a reply if the server has not yet discovered the client."""
            replies.append(service.call_async(request))
            rclpy.spin_until_future_complete(node, replies[-1], timeout_sec=5)
            return any(reply.done() for reply in replies)

        process.until(ask)
        plan = next(reply.result().plan for reply in replies if reply.done())
        self.assertEqual(tuple(numbers(plan.poses[-1].pose.position)), GOAL)
        process.child.send_signal(signal.SIGINT)
        self.assertEqual(process.exit_code(), 0, process.log)
        self.assertNotIn("Traceback", process.log)
