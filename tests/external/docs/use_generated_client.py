"""Calls every route through the package `generated`, which openapi-python-client made. The argument is the URL."""

import io
import json
import struct
import sys

from generated import Client, models
from generated.api.default import (
    add_scan,
    clear_scans,
    edit_obstacles,
    health,
    list_obstacles,
    list_sensed,
    map_,
    metrics,
    mission,
    openapi,
    plan,
    remove_obstacle,
    samples,
    set_obstacle,
    trajectory,
    validate,
)
from generated.types import File

client = Client(
    base_url=sys.argv[1],
    raise_on_unexpected_status=True,
    httpx_args={"trust_env": False},
)
across = {"start": [2, 20, 5], "goal": [38, 20, 5], "budgetMs": 60000, "maxK": 2}


def call(route, *path, **arguments):
    return route.sync(*path, client=client, **arguments)


def plan_for(**changes):
    return call(plan, body=models.PlanRequest.from_dict(across | changes))


assert call(health).status == "ok"
assert call(map_).georeference.latitude == 47
assert "cellpath_obstacles 0" in call(metrics)
assert call(openapi)["openapi"] == "3.1.0"

mast = models.Obstacle(
    cylinder=models.ObstacleCylinder(centre=[20, 20], radius=3), ttl_ms=600000
)
assert call(set_obstacle, "mast", body=mast).revision == 1
assert call(list_obstacles).obstacles[0].cylinder.centre == [20, 20]
in_ned = call(
    list_obstacles,
    frame=models.ListObstaclesFrame.NED,
    origin=json.dumps({"map": [5, 0, 0], "heading": 0}),
)
assert in_ned.obstacles[0].cylinder.centre == [20, 15]

path = plan_for()
assert path.length > 36 and path.revision == 1
assert plan_for(goal=[20, 20, 5]).error.keep_out == "mast"
assert plan_for(goal=[20, 20, 5], allowPartial=True).partial is True
assert (
    call(validate, body=models.ValidateRequest(waypoints=path.waypoints)).valid is True
)
straight = call(
    validate, body=models.ValidateRequest(waypoints=[across["start"], across["goal"]])
)
assert (straight.valid, straight.segment) == (False, 0)

vehicle = {"maxSpeed": 4, "maxAcceleration": 4}
flight = call(trajectory, body=models.TrajectoryRequest.from_dict(across | vehicle))
pieces = {"pieces": [piece.to_dict() for piece in flight.pieces]}
assert call(validate, body=models.ValidateRequest.from_dict(pieces | vehicle)).valid
states = call(samples, body=models.SamplesRequest.from_dict(pieces | {"rate": 2}))
assert states.samples[-1].position == across["goal"]

files = {
    str(name): call(
        mission, body=models.MissionFromPath(waypoints=path.waypoints, format_=name)
    )
    for name in models.MissionFromPathFormat
}
assert files["waypoints"].startswith("QGC WPL 110") and files["csv"].startswith(
    "latitude,"
)
assert (
    models.MissionItems.from_dict(json.loads(files["items"])).items[0].x // 10**7 == 47
)
assert (
    models.MissionPlan.from_dict(json.loads(files["plan"])).mission.items[0].command
    == 16
)
assert (
    json.loads(call(mission, body=models.MissionFromPlan.from_dict(across)))["fileType"]
    == "Plan"
)

assert call(edit_obstacles, body=models.ObstacleEdit(remove=["mast"])).revision == 2
assert call(remove_obstacle, "mast").error.code == "not_found"

scan = File(io.BytesIO(struct.pack("<3f", 8.5, 0.5, 0.5)))
assert call(add_scan, body=scan, sensor="2,20,5", range_=20).revision == 3
assert call(list_sensed).boxes[0].min_ == [10, 20, 5]
assert call(clear_scans).revision == 4
print(json.dumps(files))
