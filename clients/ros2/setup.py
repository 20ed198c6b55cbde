from setuptools import setup

NAME = "cellpath_ros"

setup(
    name=NAME,
    version="0.1.0",
    packages=[NAME],
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        (f"share/{NAME}/launch", ["launch/cellpath.launch.xml"]),
        (f"share/{NAME}/config", ["config/cellpath.yaml", "config/cellpath.rviz"]),
    ],
    entry_points={"console_scripts": [f"planner = {NAME}.node:main"]},
)
