"""Plans a path, uploads it as a mission, and watches the vehicle fly it."""

import json
import logging
from contextlib import suppress
from dataclasses import dataclass, field

from cellpath import Client, Json, Point
from faults import Fault, GaveUp, TakenOver
from flight import CHECK_EVERY_S, clearances, snap_radius
from route import distance, nearest_place
from upload import upload
from vehicle import ARDUPILOT, Vehicle

HOVER_DRIFT_M = 1
# Seconds to stay, the acceptance radius in metres, the pass radius and the yaw.
STOP_PARAMS = [2, 0.2, 0, None]

log = logging.getLogger("bridge")


@dataclass
class MissionFlight:
    vehicle: Vehicle
    planner: Client
    graph: Json  # The reply to GET /v1/map.
    request: Json  # The goal, its frame, and what else every plan is asked.
    export: Json  # What every mission is asked.
    route: list[Point] = field(default_factory=list)  # What the mission flies.
    items: list[Json] = field(default_factory=list)
    start: Point = ()
    leeway: float = 0  # How far from the route, or its end, a vehicle may rightly be.

    def plan(self) -> bool:
        self.vehicle.request_stream("GLOBAL_POSITION_INT")
        self.vehicle.request_stream("MISSION_CURRENT")
        # A moving vehicle would outrun the path's start before the upload ended.
        self.start = self.vehicle.wait_until_still()
        frame, start = self.locate()
        ends: Json = {"start": start, "snapRadius": snap_radius(self.graph)}
        path = self.planner.plan(**self.request | frame | ends)
        self.request["previous"] = path["waypoints"]
        options: Json = self.export | {
            "waypoints": path["waypoints"],
            "format": "items",
            "autopilot": self.vehicle.autopilot.name,
            "altitude": "sea",  # Home can be moved in flight.
        }
        for limit in self.request.keys() & {"minZ", "maxZ", "fence"}:
            options[limit] = self.request[limit]
        if self.vehicle.autopilot is ARDUPILOT:
            options["autopilotRadius"] = self.vehicle.corner_radius()
        mission = json.loads(self.planner.mission(**frame | options).text)
        for warning in mission["warnings"]:
            log.warning("%s", warning)
        self.route, self.items = mission["waypoints"], mission["items"]
        self.leeway = mission["cut"] + HOVER_DRIFT_M
        if "escape" in path:
            log.info("Leaving the clearance by %.2f m.", path["escape"]["length"])
            self.add_escape()
        # PX4 would end a mission to where it is before showing its mode.
        return len(self.route) > 2 or not self.is_at_goal(self.start)

    def locate(self) -> tuple[Json, Point]:
        """The fields that name the goal's frame, and the start in it."""
        if self.request["frame"] == "wgs84":
            return {"frame": "wgs84"}, self.start
        self.vehicle.fetch("GPS_GLOBAL_ORIGIN")
        here = self.vehicle.fetch("LOCAL_POSITION_NED")
        return {"frame": "ned", "origin": self.vehicle.origin()}, [
            here.x,
            here.y,
            here.z,
        ]

    def add_escape(self) -> None:
        """Only the escape's own line is checked, so stop at both of its ends.

        Without the near end, PX4 would first climb to the height of the far one.
        """
        first = self.vehicle.autopilot.first_item
        far = self.items[first] | {"params": STOP_PARAMS}
        lat, lon, alt = self.start
        near = far | {"x": round(lat * 1e7), "y": round(lon * 1e7), "z": alt}
        self.items[first : first + 1] = [near, far]
        self.items = [item | {"seq": seq} for seq, item in enumerate(self.items)]

    def depart(self) -> None:
        upload(self.vehicle, self.items)
        if distance(self.vehicle.wait_until_still(), self.start) > HOVER_DRIFT_M:
            raise Fault("The vehicle drifted during the upload.")
        if not self.is_safe(self.route):
            raise Fault("The route was blocked during the upload.")
        self.vehicle.set_mode(self.vehicle.autopilot.mission)
        log.info("Flying %d waypoints.", len(self.route))

    def watch(self) -> None:
        vehicle, said = self.vehicle, None
        try:
            while not self.has_arrived():
                if said != self.next_waypoint():
                    said = self.next_waypoint()
                    log.info("Heading for waypoint %d.", said + 1)
                self.check_what_remains()
                vehicle.wait(CHECK_EVERY_S)
            vehicle.set_mode(vehicle.autopilot.hold)
        except TakenOver:
            # PX4 goes into Hold by itself when a mission ends.
            with suppress(Fault):
                if vehicle.is_holding() and self.is_at_goal(vehicle.wait_until_still()):
                    return
            raise

    def is_at_goal(self, position: Point) -> bool:
        return distance(position, self.route[-1]) < self.leeway

    def has_arrived(self) -> bool:
        near = self.is_at_goal(self.vehicle.position())
        on_last_leg = self.next_waypoint() == len(self.route) - 1
        return near and on_last_leg and self.vehicle.is_still()

    def next_waypoint(self) -> int:
        seq = min(self.vehicle.latest["MISSION_CURRENT"].seq, len(self.items) - 1)
        return int(self.items[seq]["waypoint"] or 0)

    def check_what_remains(self) -> None:
        position = self.vehicle.position()
        astray = nearest_place([self.start, *self.route], position).distance
        if astray > max(min(clearances(self.graph)), self.leeway):
            self.vehicle.fetch("HEARTBEAT")  # Raises TakenOver if a pilot is why.
            # Wind, or someone else's mission. A new plan would cure neither.
            raise GaveUp(f"The vehicle is {astray:.1f} m off its route.")
        # Ask about the route and never the position, which a cut corner takes
        # inside the clearance. Whole legs come first, as they were valid to the
        # last digit. If they fail, the obstacle may yet be behind the vehicle.
        place = nearest_place(self.route[: self.next_waypoint() + 1], position)
        legs = self.route[place.leg :]
        if not any(map(self.is_safe, (legs, [place.point, *legs[1:]]))):
            raise Fault("The route is blocked.")

    def is_safe(self, waypoints: list[Point]) -> bool:
        return self.planner.validate(waypoints, frame="wgs84").get("valid") is True
