"""A client for the cellpath service, which plans paths and trajectories for drones."""

from ._client import Client, Mission
from ._errors import CellpathError, NoAnswer
from ._playback import Playback
from ._trajectory import Motion, Trajectory
from ._types import Json, Point

__all__ = [
    "CellpathError",
    "Client",
    "Json",
    "Mission",
    "Motion",
    "NoAnswer",
    "Playback",
    "Point",
    "Trajectory",
]
