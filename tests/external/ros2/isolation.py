"""Starts ROS, but only where it can reach nothing but this machine's loopback."""

import atexit
import json
import os
import subprocess

import rclpy
from harness import ENVIRONMENT, FOLDER


def start_ros():
    links = json.loads(subprocess.check_output(["ip", "-json", "link", "show", "up"]))
    names = [link["ifname"] for link in links if link]
    if names != ["lo"] or "FASTDDS_DEFAULT_PROFILES_FILE" not in os.environ:
        raise RuntimeError("Run these tests with `deno task test:ros2`.")
    if not rclpy.ok():
        os.environ["ROS_LOG_DIR"] = ENVIRONMENT["ROS_LOG_DIR"] = str(FOLDER)
        rclpy.init(
            args=["--ros-args", "--disable-stdout-logs"],
            signal_handler_options=rclpy.SignalHandlerOptions.NO,
        )
        atexit.register(rclpy.try_shutdown)
