"""Decides each setpoint: holds, departs, watches the way ahead, joins and brakes.

All of it is in the map's frame, and runs on one thread. Requests run on others, and
`tick` only looks whether they are done, so a slow planner delays no setpoint.
"""

import math
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any, NamedTuple

from cellpath import CellpathError, Client, Json, Motion, Playback, Point, Trajectory

from .frames import Vehicle
from .settings import Settings

CHECK_EVERY_S = 0.1
RETRY_AFTER_S = 0.5
# A plan spends its budget on what is flown first, so the rest gains from another.
IMPROVE_EVERY_S = 3
# What a sensor sees eats into the margin without blocking the way. A new plan restores it.
RESTORE_MARGIN_EVERY_S = 0.5
STILL_SPEED = 0.2  # m/s
YAW_RATE = 1.5  # rad/s
# A holding vehicle that is this many radians from its heading was turned on purpose.
YAW_SLACK = 0.5
# After these the service may come back without its obstacles.
SERVICE_LOST = {"no_connection", "no_reply", "scans_lost"}
# Trying again would not help.
HOPELESS = {"invalid_request", "unauthorized", "forbidden", "goal_outside_map"}

# As in DiagnosticStatus.
OK, WARN, ERROR = 0, 1, 2


class Status(NamedTuple):
    level: int
    text: str


class Request(NamedTuple):
    reply: Future[Any]
    deadline: float
    use: Callable[[Any], None]
    is_optional: bool


class Pilot:
    def __init__(
        self, planner: Client, settings: Settings, background: Executor
    ) -> None:
        self._planner, self._settings, self._background = planner, settings, background
        self._fields = settings.trajectory_fields()
        is_eroded = settings.use_cloud and settings.margin > 0
        self._replan_every_s = RESTORE_MARGIN_EVERY_S if is_eroded else IMPROVE_EVERY_S
        self.status = Status(OK, "Waiting for a goal.")
        self.goal: Point | None = None
        self.yaw = 0.0
        self._request: Request | None = None
        self._playback: Playback | None = None  # None while it holds.
        self._flown_goal: Point | None = None  # None while it holds or brakes.
        self._setpoint: Motion | None = None
        self._vehicle: Vehicle | None = None
        self._now = self._ask_at = self._planned_at = -math.inf
        self._blocked_at = self._give_up_at = math.inf

    @property
    def route(self) -> Trajectory | None:
        """What it means to fly to the end, on the flight's clock."""
        return self._playback.latest if self._playback and self._flown_goal else None

    @property
    def flight_time(self) -> float:
        return self._playback.time if self._playback else 0

    @property
    def is_holding(self) -> bool:
        return self._playback is None

    def set_goal(self, goal: Point) -> None:
        self.goal, self._give_up_at, self._ask_at = goal, math.inf, -math.inf
        if not self._playback:
            self._request = None
        self.status = Status(OK, "Planning.")

    def abandon(self, status: Status) -> None:
        """Stops, and waits for another goal."""
        self._stop()
        self.goal, self.status = None, status

    def halt(self) -> Motion | None:
        """The setpoint to leave the vehicle with, if no more can follow."""
        self._hold()
        return self._setpoint

    def tick(self, now: float, vehicle: Vehicle, problem: str | None) -> Motion:
        """`problem` is why the inputs cannot be trusted, if they cannot."""
        elapsed, self._now = now - self._now, now
        if not 0 <= elapsed <= self._settings.timeout:
            self._ask_at, self._give_up_at = now, math.inf
            if self._playback:
                self._hold()
                self._interrupt("The clock jumped, or the node was held up.")
        if problem and self.goal:
            self._interrupt(problem)
        self._collect_reply()
        setpoint = self._setpoint = self._advance(vehicle)
        self._turn(setpoint, vehicle, elapsed)
        if not self._request and now >= self._ask_at:
            if self._playback:
                self._check(self._playback)
            elif self.goal:
                self._depart(self.goal, vehicle)
        return setpoint

    def _advance(self, vehicle: Vehicle) -> Motion:
        setpoint, playback = self._setpoint, self._playback
        if playback:
            setpoint = playback.advance(self._now)
        if setpoint is None or vehicle is not self._vehicle:
            self._vehicle = vehicle
            measured = vehicle.pose.position
            age = min(max(self._now - vehicle.time, 0), self._settings.timeout)
            here = measured + vehicle.velocity * age if playback else measured
            error = math.dist(setpoint.position, here) if setpoint else math.inf
            # So no setpoint is far from the vehicle, whoever has been flying it.
            if setpoint is None or error > self._settings.max_tracking_error:
                if playback:
                    self._hold()
                    cause = f"The vehicle is {error:.2f} m from its setpoint."
                    self._give_up(f"{cause} Is it following them, within its limits?")
                # Not `here`: with a wrong stamp, that would lead the vehicle on and on.
                return Motion(measured.tolist())
        if playback and playback.has_stopped():
            if self.goal and self._flown_goal is self.goal:
                short = math.dist(setpoint.position, self.goal)
                partial = Status(WARN, f"Stopped {short:.2f} m short of the goal.")
                self.abandon(Status(OK, "Arrived.") if short < 0.01 else partial)
            self._hold()
            return Motion(setpoint.position)
        return setpoint

    def _turn(self, setpoint: Motion, vehicle: Vehicle, elapsed: float) -> None:
        """Faces the way that it flies, since many sensors look only ahead."""
        east, north, _ = setpoint.velocity
        if math.hypot(east, north) > STILL_SPEED:
            wanted = math.remainder(math.atan2(north, east) - self.yaw, math.tau)
            self.yaw += min(max(wanted, -YAW_RATE * elapsed), YAW_RATE * elapsed)
        elif not self._playback:
            off = math.remainder(vehicle.pose.yaw - self.yaw, math.tau)
            if abs(off) > YAW_SLACK or elapsed == math.inf:
                self.yaw += off

    def _depart(self, goal: Point, vehicle: Vehicle) -> None:
        settings, start = self._settings, vehicle.pose.position
        is_moving = math.hypot(*vehicle.velocity) > STILL_SPEED

        def plan() -> Json:
            graph = self._planner.map()
            sides: float = graph["clearance"]
            clearances = sides, float(graph.get("verticalClearance", sides))
            if min(clearances) <= settings.max_tracking_error:
                raise CellpathError(
                    "invalid_request",
                    f"The graph's clearance is {min(clearances):g} m. Build it with "
                    "more, or lower the parameter max_tracking_error.",
                )
            fields: Json = {"snapRadius": 2 * (max(clearances) + graph["resolution"])}
            if is_moving:
                fields["startVelocity"] = vehicle.velocity
            return self._planner.trajectory(start, goal, **fields | self._fields)

        def begin(reply: Json) -> None:
            whole = Trajectory(reply["pieces"])
            self._playback = playback = Playback(whole, self._fields)
            if escape := reply.get("escape"):
                # Only the latest is checked, and an escape would fail every check.
                playback.trajectories.append(whole.following(escape["duration"]))
            # A vehicle that was moving has gone on since it was measured.
            playback.advance(min(vehicle.time, self._now) if is_moving else self._now)
            playback.go()
            self._follow(goal)

        wait = settings.timeout + settings.budget_ms / 1000
        self._ask(plan, begin, self._now + (settings.join_ahead if is_moving else wait))

    def _check(self, playback: Playback) -> None:
        latest, time = playback.latest, playback.time

        def decide(blocked_at: float) -> None:
            self._blocked_at, self._ask_at = blocked_at, self._now + CHECK_EVERY_S
            left = latest.end - playback.time
            if not (self.goal and self._flown_goal):
                self._stop()  # It is braking, and may now have to halt.
            elif blocked_at < math.inf or self.goal is not self._flown_goal:
                self._join(playback, self.goal, is_optional=False)
            elif min(self._now - self._planned_at, left) > self._replan_every_s:
                self._planned_at = self._now
                self._join(playback, self.goal, is_optional=True)

        deadline = self._now + self._settings.timeout
        self._ask(lambda: self._planner.blocked_at(latest, time), decide, deadline)

    def _join(self, playback: Playback, goal: Point, is_optional: bool) -> None:
        old = playback.latest
        time = max(playback.time + self._settings.join_ahead, old.start)
        if time >= self._blocked_at:
            return self._interrupt("The way is blocked too near for a new trajectory.")
        if time >= old.end:
            return None  # It will depart again from there.
        fields = self._fields | {"join": old.join_at(time)}

        def append(reply: Json) -> None:
            playback.trajectories.append(Trajectory(reply["pieces"], time))
            self._follow(goal)

        def plan() -> Json:
            return self._planner.trajectory(None, goal, **fields)

        self._ask(plan, append, playback.clock + time - playback.time, is_optional)

    def _follow(self, goal: Point) -> None:
        self._flown_goal, self._planned_at = goal, self._now
        self._blocked_at = self._give_up_at = math.inf
        self.status = Status(OK, "Flying.")

    def _ask(
        self,
        call: Callable[[], Any],
        use: Callable[[Any], None],
        deadline: float,
        is_optional: bool = False,
    ) -> None:
        reply = self._background.submit(call)
        self._request = Request(reply, deadline, use, is_optional)

    def _collect_reply(self) -> None:
        request = self._request
        is_late = request and self._now > request.deadline
        if not request or not (is_late or request.reply.done()):
            return
        self._request = None
        try:
            if is_late:
                request.reply.cancel()
                raise CellpathError("timeout", "The planner did not answer in time.")
            request.use(request.reply.result())
        except CellpathError as error:
            if error.code in SERVICE_LOST:
                self._give_up(f"{error}. It may have lost its obstacles.")
            elif error.code in HOPELESS:
                self._give_up(str(error))
            elif not request.is_optional:
                self._interrupt(str(error))

    def _interrupt(self, cause: str) -> None:
        """Stops, and tries again later."""
        self._stop()
        if not self._playback:
            self._ask_at = self._now + RETRY_AFTER_S
        self._give_up_at = min(self._give_up_at, self._now + self._settings.patience)
        if self._now >= self._give_up_at:
            self._give_up(cause)
        elif self.goal:
            self.status = Status(WARN, f"Stopping, to try again. {cause}")

    def _give_up(self, cause: str) -> None:
        self._ask_at = self._now + CHECK_EVERY_S
        if self.goal:
            self.abandon(Status(ERROR, f"{cause} Send the goal again."))
        else:
            self._stop()

    def _stop(self) -> None:
        """Brakes along the trajectory if it can: a straight line may lead into a wall."""
        playback = self._playback
        if not (playback and playback.brake_before(self._blocked_at)):
            self._hold()
        elif self._flown_goal:
            self._flown_goal = self._request = None

    def _hold(self) -> None:
        """Asks for the last setpoint's position, at rest. The controller then brakes."""
        self._playback = self._flown_goal = self._request = None
        self._blocked_at = math.inf
        if self._setpoint:
            self._setpoint = Motion(self._setpoint.position)
