"""MAVLink's mission upload: https://mavlink.io/en/services/mission.html"""

import math
from time import monotonic

from cellpath import Json
from faults import Fault
from pymavlink.dialects.v20 import common as mavlink
from vehicle import Vehicle

COUNT_TIMEOUT_S = 1.5
ITEM_TIMEOUT_S = 0.25
REPLIES = ("MISSION_REQUEST_INT", "MISSION_REQUEST", "MISSION_ACK")
RETRIES = 5
# With a second for each item, this ends a transfer that goes round in circles.
STALLED_S = 15


def upload(vehicle: Vehicle, items: list[Json]) -> None:
    """Replaces the mission, and makes its first waypoint the current item.

    The vehicle must be holding: ArduPilot overwrites its mission item by item.
    """
    try:
        transfer(vehicle, items)
    except Fault as fault:
        # PX4 refuses a new transfer while it believes in the old one.
        cancelled = mavlink.MAV_MISSION_OPERATION_CANCELLED
        vehicle.mav.mission_ack_send(*vehicle.target, cancelled)
        raise Fault(f"The upload failed: {fault}.") from fault
    rewind(vehicle)


def transfer(vehicle: Vehicle, items: list[Json]) -> None:
    """Sends the count and then each item asked for, repeating whichever was last."""
    vehicle.catch_up()
    asked, furthest, timeouts, must_send = -1, -1, 0, True
    stalled_at = monotonic() + STALLED_S + len(items)
    while timeouts <= RETRIES and monotonic() < stalled_at:
        if must_send and asked < 0:
            vehicle.mav.mission_count_send(*vehicle.target, len(items))
        elif must_send:
            send_item(vehicle, items[asked])
        reply = vehicle.wait(COUNT_TIMEOUT_S if asked < 0 else ITEM_TIMEOUT_S, *REPLIES)
        timeouts = 0 if reply else timeouts + 1
        must_send = True
        if reply is None:
            continue
        if reply.get_type() != "MISSION_ACK":
            if reply.seq >= len(items):
                raise Fault(f"the vehicle asked for item {reply.seq} of {len(items)}")
            asked, furthest = reply.seq, max(furthest, reply.seq)
        elif reply.type == mavlink.MAV_MISSION_ACCEPTED and furthest == len(items) - 1:
            return
        elif reply.type in (
            mavlink.MAV_MISSION_ACCEPTED,  # Too early to be about this mission.
            mavlink.MAV_MISSION_INVALID_SEQUENCE,  # ArduPilot had the item already.
        ):
            must_send = False
        else:
            result = mavlink.enums["MAV_MISSION_RESULT"].get(reply.type)
            raise Fault(f"the vehicle answered {result.name if result else reply.type}")
    raise Fault("the vehicle stopped answering")


def send_item(vehicle: Vehicle, item: Json) -> None:
    """Always as integers, even for a legacy request: floats can be a metre out."""
    vehicle.mav.mission_item_int_send(
        *vehicle.target,
        item["seq"],
        item["frame"],
        item["command"],
        item["seq"] == vehicle.autopilot.first_item,
        item["autocontinue"],
        *(math.nan if param is None else param for param in item["params"]),
        item["x"],
        item["y"],
        item["z"],
    )


def rewind(vehicle: Vehicle) -> None:
    """Without this, the new mission would resume at the old one's item number."""
    first = vehicle.autopilot.first_item

    def send() -> None:
        # Older firmware has only the message, which is deprecated for the command.
        vehicle.mav.mission_set_current_send(*vehicle.target, first)
        vehicle.command(mavlink.MAV_CMD_DO_SET_MISSION_CURRENT, first)

    vehicle.ask(send, "MISSION_CURRENT", lambda current: current.seq == first)
