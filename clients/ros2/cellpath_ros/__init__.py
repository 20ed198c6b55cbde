"""A ROS 2 node for the cellpath planner. Start reading at node.py, and then pilot.py."""
