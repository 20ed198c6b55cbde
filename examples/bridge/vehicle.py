"""The MAVLink connection to one multicopter, and the only code that changes its mode."""

import logging
import math
import os
from collections.abc import Callable
from time import monotonic
from typing import Any, NamedTuple

from cellpath import Point
from faults import Fault, GaveUp, TakenOver
from pymavlink import mavutil
from pymavlink.dialects.v20 import common as mavlink

Message = Any

RESEND_S = 0.3
POLL_S = 0.05
ANSWER_WITHIN_S = 5
STOP_WITHIN_S = 20
STILL_M_PER_S = 0.3
STREAM_HZ = 10

log = logging.getLogger("bridge")


class Autopilot(NamedTuple):
    name: str
    hold: int  # Modes are as in HEARTBEAT.custom_mode.
    mission: int
    setpoints: int
    first_item: int


# Hold and Mission are sub-modes 3 and 4 of main mode 4. Offboard is main mode 6.
PX4 = Autopilot("px4", 3 << 24 | 4 << 16, 4 << 24 | 4 << 16, 6 << 16, first_item=0)
# Brake, Auto and Guided. Loiter is no hold: it would sink with the throttle stick low.
ARDUPILOT = Autopilot("ardupilot", 17, 3, 4, first_item=1)
AUTOPILOTS = {
    mavlink.MAV_AUTOPILOT_PX4: PX4,
    mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA: ARDUPILOT,
}
# Other vehicles cannot stop, and ArduPilot numbers their modes differently.
MULTICOPTERS = {
    getattr(mavlink, f"MAV_TYPE_{kind}")
    for kind in ("TRICOPTER", "QUADROTOR", "HEXAROTOR", "OCTOROTOR", "DODECAROTOR")
}


class Vehicle:
    autopilot: Autopilot

    def __init__(self, address: str, system: int, timeout: float) -> None:
        os.environ["MAVLINK20"] = "1"
        # Not a ground station's identity, whose heartbeat would mask the loss of one.
        self.us = (system, mavlink.MAV_COMP_ID_ONBOARD_COMPUTER)
        self.target = (system, mavlink.MAV_COMP_ID_AUTOPILOT1)
        self.link = mavutil.mavlink_connection(
            address, source_system=system, source_component=self.us[1], dialect="common"
        )
        self.mav = self.link.mav
        self.timeout = timeout
        self.latest: dict[str, Message] = {}
        # The modes that the bridge asked for. Empty unless the vehicle is ours to fly.
        self.our_modes: set[int] = set()
        # Answers with setpoints, until the vehicle next holds or is taken over.
        self.on_local_position: Callable[[Message], None] | None = None
        self._position_at = self._heartbeat_sent_at = -math.inf

    def wait_for_handover(self) -> None:
        """Returns once someone has armed the vehicle, taken off and chosen the hold mode."""
        said = None
        while awaited := self._awaited():
            if awaited != said:
                log.info("Waiting for %s.", said := awaited)
        self.our_modes = {self.autopilot.hold}

    def is_holding(self) -> bool:
        beat = self.latest["HEARTBEAT"]
        return is_fit(beat) and beat.custom_mode == self.autopilot.hold

    def set_mode(self, mode: int) -> None:
        """Commands a mode until a heartbeat shows it.

        Each command follows a new heartbeat, which shows that nobody has taken over.
        """
        if not self.our_modes:
            raise TakenOver("The vehicle is not the bridge's to fly.")
        numbers = (mode >> 16 & 255, mode >> 24) if self.autopilot is PX4 else (mode,)
        custom = mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED
        deadline, sent_at = monotonic() + ANSWER_WITHIN_S, -math.inf
        while monotonic() < deadline:
            # Asked for, since PX4 sends one a second and refuses any other rate.
            beat = self.fetch("HEARTBEAT")
            asked = self.our_modes == {mode} or sent_at > -math.inf
            if asked and beat.custom_mode == mode:
                self.our_modes = {mode}
                if mode == self.autopilot.hold:
                    self.on_local_position = None
                return
            if monotonic() > sent_at + RESEND_S:
                self.our_modes.add(mode)
                self.command(mavlink.MAV_CMD_DO_SET_MODE, custom, *numbers)
                sent_at = monotonic()
            self.wait(POLL_S)
        name = "hold" if mode == self.autopilot.hold else "flying"
        raise Fault(f"The vehicle has not confirmed the {name} mode.")

    def request_stream(self, kind: str, hertz: float = STREAM_HZ) -> None:
        # A refusal will do: PX4 sends MISSION_CURRENT at a rate of its own.
        command = mavlink.MAV_CMD_SET_MESSAGE_INTERVAL
        self.ask(
            lambda: self.command(command, message_id(kind), 1e6 / hertz),
            "COMMAND_ACK",
            lambda ack: ack.command == command,
        )

    def position(self) -> Point:
        if monotonic() > self._position_at + self.timeout:
            raise Fault("The vehicle's position is stale.")
        fix = self.latest["GLOBAL_POSITION_INT"]
        return [fix.lat / 1e7, fix.lon / 1e7, fix.alt / 1e3]

    def origin(self) -> dict[str, Any]:
        """The estimator's origin when last reported, as the planner takes it."""
        zero = self.latest["GPS_GLOBAL_ORIGIN"]
        place = [zero.latitude / 1e7, zero.longitude / 1e7, zero.altitude / 1e3]
        return {"wgs84": place, "autopilot": self.autopilot.name}

    def is_still(self) -> bool:
        fix = self.latest["GLOBAL_POSITION_INT"]
        return math.hypot(fix.vx, fix.vy, fix.vz) / 100 < STILL_M_PER_S

    def wait_until_still(self) -> Point:
        """Gives the position at which the vehicle has come to rest."""
        self.catch_up()
        deadline = monotonic() + STOP_WITHIN_S
        while monotonic() < deadline:
            self.wait(self.timeout, "GLOBAL_POSITION_INT")
            position = self.position()
            if self.is_still():
                return position
        raise Fault("The vehicle has not stopped.")

    def corner_radius(self) -> float:
        """ArduCopter's radius in metres. Version 4.7 changed its name and its unit."""
        units = {"WPNAV_RADIUS": 0.01, "WP_RADIUS_M": 1}

        def send() -> None:
            for name in units:
                self.mav.param_request_read_send(*self.target, name.encode(), -1)

        reply = self.ask(send, "PARAM_VALUE", lambda m: m.param_id in units)
        return float(reply.param_value * units[reply.param_id])

    def fetch(self, kind: str) -> Message:
        return self.ask(lambda: self.request(kind), kind)

    def request(self, kind: str) -> None:
        self.command(mavlink.MAV_CMD_REQUEST_MESSAGE, message_id(kind))

    def command(self, command: int, *params: float) -> None:
        padding = [0] * (7 - len(params))
        self.mav.command_long_send(*self.target, command, 0, *params, *padding)

    def ask(
        self,
        send: Callable[[], None],
        kind: str,
        accept: Callable[[Message], bool] = lambda _: True,
    ) -> Message:
        """Repeats a request until its answer comes."""
        self.catch_up()
        for _ in range(round(ANSWER_WITHIN_S / RESEND_S)):
            send()
            deadline = monotonic() + RESEND_S
            while message := self.wait(deadline - monotonic(), kind):
                if accept(message):
                    return message
        raise Fault(f"The vehicle has not answered with {kind}.")

    def wait(self, seconds: float, *kinds: str) -> Message | None:
        """Reads the link for some time, or until a message of one of these kinds."""
        deadline = monotonic() + seconds
        while monotonic() < deadline:
            self._send_heartbeat()
            message = self.link.recv_match(blocking=True, timeout=POLL_S)
            if message and self._take(message) and message.get_type() in kinds:
                return message
        return None

    def catch_up(self) -> None:
        """Reads what has queued up, so that the next message is news."""
        while message := self.link.recv_match():
            self._take(message)

    def _take(self, message: Message) -> bool:
        """Notes a message, unless it is someone else's, or about a fence or a rally."""
        kind = message.get_type()
        if (
            (message.get_srcSystem(), message.get_srcComponent()) != self.target
            or getattr(message, "target_system", 0) not in (0, self.us[0])
            or getattr(message, "target_component", 0) not in (0, self.us[1])
            or getattr(message, "mission_type", 0) != mavlink.MAV_MISSION_TYPE_MISSION
        ):
            return False
        before, self.latest[kind] = self.latest.get(kind), message
        if kind == "GLOBAL_POSITION_INT":
            if not before or before.time_boot_ms != message.time_boot_ms:
                self._position_at = monotonic()
        elif kind == "HEARTBEAT" and self.our_modes:
            self._check_still_ours(message)
        elif kind == "LOCAL_POSITION_NED" and self.our_modes and self.on_local_position:
            self.on_local_position(message)
        return True

    def _check_still_ours(self, beat: Message) -> None:
        # A failsafe that lets the flight go on leaves it in need of watching.
        allowed = is_fit(beat) or beat.custom_mode != self.autopilot.hold
        if not (allowed and is_armed(beat) and beat.custom_mode in self.our_modes):
            self.our_modes = set()
            raise TakenOver("A pilot or a failsafe has taken over.")

    def _awaited(self) -> str | None:
        if not (beat := self.wait(3, "HEARTBEAT")):
            return f"a heartbeat from system {self.target[0]}"
        if beat.autopilot not in AUTOPILOTS or beat.type not in MULTICOPTERS:
            raise GaveUp("The vehicle must be a PX4 or ArduPilot multicopter.")
        self.autopilot = AUTOPILOTS[beat.autopilot]
        if not is_armed(beat):
            return "the vehicle to be armed"
        state = self.fetch("EXTENDED_SYS_STATE").landed_state
        if state != mavlink.MAV_LANDED_STATE_IN_AIR:
            return "the vehicle to be in the air"
        self.fetch("HEARTBEAT")  # The mode may have changed for the take-off.
        hold = "Hold" if self.autopilot is PX4 else "Brake"
        return None if self.is_holding() else f"{hold} mode, with no failsafe"

    def _send_heartbeat(self) -> None:
        if monotonic() > self._heartbeat_sent_at + 1:
            self._heartbeat_sent_at = monotonic()
            kind = (mavlink.MAV_TYPE_ONBOARD_CONTROLLER, mavlink.MAV_AUTOPILOT_INVALID)
            self.mav.heartbeat_send(*kind, 0, 0, mavlink.MAV_STATE_ACTIVE)


def is_armed(beat: Message) -> bool:
    return bool(beat.base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED)


def is_fit(beat: Message) -> bool:
    """Armed, and with no failsafe, which both autopilots report as a critical state."""
    return is_armed(beat) and beat.system_status == mavlink.MAV_STATE_ACTIVE


def message_id(kind: str) -> int:
    return int(getattr(mavlink, f"MAVLINK_MSG_ID_{kind}"))
