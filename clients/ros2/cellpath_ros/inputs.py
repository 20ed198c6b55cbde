"""Takes odometry and clouds, keeps scans flowing, and says whether both can be trusted."""

import math
from collections import deque
from concurrent.futures import Executor, Future
from typing import Any

from cellpath import CellpathError, Client

from .clouds import ScanSender
from .frames import Frames, seconds
from .pilot import ERROR, OK, Status
from .pose import BadInput
from .settings import Settings

# Enough for a camera at 30 Hz whose odometry lags a third of a second.
MOST_WAITING_CLOUDS = 10


class Inputs:
    def __init__(
        self, planner: Client, settings: Settings, frames: Frames, background: Executor
    ) -> None:
        self._settings, self._frames, self._background = settings, frames, background
        self._sender = ScanSender(planner, settings)
        self._clouds: deque[Any] = deque(maxlen=MOST_WAITING_CLOUDS)
        self._now = -math.inf
        self._faults: dict[str, tuple[float, str]] = {}  # The last, and when.
        self._sent_stamp = self._scanned_stamp = -math.inf
        self._scan: Future[None] | None = None  # One at a time.
        self.statuses: dict[str, Status] = {}

    @property
    def losses(self) -> int:
        return self._sender.losses

    def add_odometry(self, message: Any) -> None:
        try:
            self._frames.add_odometry(message)
        except BadInput as error:
            self._refuse("odometry", error)

    def add_cloud(self, message: Any) -> None:
        self._clouds.append(message)

    def update(self, now: float) -> str | None:
        """Gives the reason not to fly, if there is one."""
        self._now, vehicle = now, self._frames.vehicle
        self._judge("odometry", vehicle.time if vehicle else -math.inf)
        if self._settings.use_cloud:
            self._collect_scan()
            if vehicle and not self._scan:
                self._send_newest_cloud(vehicle.time)
            # A cloud counts only once the service has it.
            self._judge("cloud", self._scanned_stamp)
        return next((text for level, text in self.statuses.values() if level), None)

    def _collect_scan(self) -> None:
        if not (self._scan and self._scan.done()):
            return
        scan, self._scan = self._scan, None
        try:
            scan.result()
            self._scanned_stamp = self._sent_stamp
        except (BadInput, CellpathError) as error:
            if not (isinstance(error, CellpathError) and error.code == "busy"):
                self._refuse("cloud", error)

    def _send_newest_cloud(self, odometry_time: float) -> None:
        """A cloud waits for odometry that is as new as itself."""
        cloud = None
        while self._clouds:
            stamp = seconds(self._clouds[0].header.stamp)
            if odometry_time < stamp <= self._now + self._settings.timeout:
                break
            cloud, self._sent_stamp = self._clouds.popleft(), stamp
        if cloud is not None:
            try:
                place = self._frames.place_cloud(
                    cloud.header.frame_id, self._sent_stamp
                )
                self._scan = self._background.submit(self._sender.send, cloud, *place)
            except BadInput as error:
                self._refuse("cloud", error)

    def _refuse(self, name: str, error: Exception) -> None:
        self._faults[name] = self._now, f"The {name} was not used. {error}"

    def _judge(self, name: str, stamp: float) -> None:
        timeout, age = self._settings.timeout, self._now - stamp
        refused_at, problem = self._faults.get(name, (-math.inf, ""))
        if not 0 <= self._now - refused_at <= timeout:
            problem = ""
            if stamp == -math.inf:
                problem = f"Waiting for the first {name}."
            elif age > timeout:
                problem = f"The {name} is stale: its stamp is over {timeout:g} s old."
            elif age < -timeout:
                problem = f"The {name} is stamped in the future. Check use_sim_time."
        self.statuses[name] = (
            Status(ERROR, problem) if problem else Status(OK, "Fresh.")
        )
