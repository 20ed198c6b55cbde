"""A trajectory's Bézier pieces, placed on a flight's clock."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ._types import Json, Point

ZERO = (0.0, 0.0, 0.0)
# Rounding would swamp the acceleration of a shorter piece.
SHORTEST_PIECE_S = 0.02
ROUNDING_S = 1e-9


class Motion(NamedTuple):
    position: Point
    velocity: Point = ZERO
    acceleration: Point = ZERO


@dataclass
class Trajectory:
    """The `pieces` of a reply, flown from the time `start`, in seconds."""

    pieces: list[Json]
    start: float = 0

    @property
    def end(self) -> float:
        return self.start + math.fsum(piece["duration"] for piece in self.pieces)

    def at(self, time: float) -> Motion:
        """Before the start this is the first state, and after the end it is at rest."""
        time = max(time, self.start)
        if time >= self.end:
            return Motion(self.pieces[-1]["points"][-1])
        rest = self.without_flown_pieces(time)
        duration, points = rest.pieces[0]["duration"], rest.pieces[0]["points"]
        velocities = derivative(points, duration)
        curves = (points, velocities, derivative(velocities, duration))
        share = (time - rest.start) / duration
        return Motion(*(tail(curve, share)[0] for curve in curves))

    def sample(self, rate: float) -> Iterator[tuple[float, Motion]]:
        """Times and states, `rate` times a second from the start, and last at the end."""
        if not 0 < rate < math.inf:
            raise ValueError("Give the rate as samples a second, above 0.")
        begins, count = self.start, 0
        for piece in self.pieces:
            alone = Trajectory([piece], begins)
            while (time := self.start + count / rate) < alone.end:
                yield time, alone.at(time)
                count += 1
            begins = alone.end
        yield begins, self.at(math.inf)

    def join_at(self, time: float) -> Json:
        """The `join` of a request for a trajectory that takes over at this time."""
        rest = self.without_flown_pieces(time)
        return {"pieces": rest.pieces, "time": time - rest.start}

    def without_flown_pieces(self, time: float) -> "Trajectory":
        """The last piece always stays."""
        start, flown = self.start, 0
        for piece in self.pieces[:-1]:
            if start + piece["duration"] > time:
                break
            start, flown = start + piece["duration"], flown + 1
        return Trajectory(self.pieces[flown:], start)

    def following(self, time: float) -> "Trajectory":
        """The pieces after one that ends at rest at this time, or else a hover."""
        hover = {"duration": 1, "points": [self.at(self.end).position] * 4}
        if time > self.end - ROUNDING_S:
            return Trajectory([hover], self.end)
        return self.without_flown_pieces(time + ROUNDING_S)

    def after(self, time: float) -> "Trajectory":
        """Cuts a piece in two, unless little of it is left."""
        rest = self.without_flown_pieces(time + SHORTEST_PIECE_S)
        first, *others = rest.pieces
        flown = min(time - rest.start, first["duration"] - SHORTEST_PIECE_S)
        if flown <= 0:
            return rest
        points = tail(first["points"], flown / first["duration"])
        cut = {"duration": first["duration"] - flown, "points": points}
        return Trajectory([cut, *others], rest.start + flown)


def derivative(points: list[Point], duration: float) -> list[Point]:
    scale = (len(points) - 1) / duration
    steps = pairwise(points)
    return [[(b - a) * scale for a, b in zip(*step)] for step in steps] or [ZERO]


def tail(points: list[Point], share: float) -> list[Point]:
    """The control points of what follows a share of a curve, by de Casteljau's rule."""
    lasts = []
    while points:
        lasts.append(points[-1])
        steps = pairwise(points)
        points = [[a + (b - a) * share for a, b in zip(*step)] for step in steps]
    return lasts[::-1]
