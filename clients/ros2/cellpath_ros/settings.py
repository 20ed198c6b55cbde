"""The node's parameters. config/cellpath.yaml says what each means."""

import json
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, fields

from cellpath import Json

MAY_BE_ZERO = {"min_range", "goal_height", "margin"}
# The node sets these itself, and a via would be flown to again after each new plan.
OWN_FIELDS = {"start", "goal", "join", "via", "frame", "origin", "budgetMs"} | {
    *("maxSpeed", "maxAcceleration", "maxJerk", "maxClimbRate", "maxDescentRate")
}


@dataclass(frozen=True)
class Settings:
    address: str = "127.0.0.1:8737"
    map_frame: str = "map"
    transforms: Sequence[str] = ("",)
    max_speed: float = 2.0
    max_acceleration: float = 2.0
    max_jerk: float = 4.0
    max_climb_rate: float = 1.5
    max_descent_rate: float = 1.0
    max_tracking_error: float = 0.5
    margin: float = 0.5
    goal_height: float = 0.0
    request: str = "{}"
    use_cloud: bool = True
    range: float = 15.0
    min_range: float = 0.3
    sensor_frame: str = ""
    rate: float = 50.0
    budget_ms: float = 150.0
    join_ahead: float = 0.4
    timeout: float = 1.0
    patience: float = 60.0

    def __post_init__(self) -> None:
        for field in fields(self):
            name, value = field.name, getattr(self, field.name)
            if field.type is float:
                is_number = type(value) in (int, float) and math.isfinite(value)
                require(is_number, name, "a number")
                require(value > 0 or name in MAY_BE_ZERO, name, "a number above 0")
            elif field.type in (str, bool):
                expected = "text" if field.type is str else "true or false"
                require(type(value) is field.type, name, expected)
            else:
                is_list = isinstance(value, (list, tuple))
                require(
                    is_list and {*map(type, value)} <= {str}, name, "a list of texts"
                )
        require(self.margin >= 0, "margin", "0 or more")
        require(bool(self.map_frame), "map_frame", "a frame's name")
        require(0 <= self.min_range < self.range, "min_range", "from 0 to under range")
        require(self.rate * self.timeout >= 2, "rate", "at least 2 / timeout")
        request = None
        with suppress(ValueError):
            request = json.loads(self.request)
        require(isinstance(request, dict), "request", "a JSON object")
        own = sorted(OWN_FIELDS.intersection(request or {}))
        require(not own, "request", f"JSON without {', '.join(own)}")

    def plan_fields(self) -> Json:
        fields = {"budgetMs": self.budget_ms, "margin": self.margin or None}
        return {**fields, **json.loads(self.request)}

    def trajectory_fields(self) -> Json:
        return self.plan_fields() | {
            "maxSpeed": self.max_speed,
            "maxAcceleration": self.max_acceleration,
            "maxJerk": self.max_jerk,
            "maxClimbRate": self.max_climb_rate,
            "maxDescentRate": self.max_descent_rate,
        }


def require(is_right: bool, name: str, expected: str) -> None:
    if not is_right:
        raise ValueError(f"Give the parameter {name} as {expected}.")
