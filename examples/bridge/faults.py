"""The three ways in which a flight is interrupted."""

from cellpath import CellpathError


class Fault(Exception):
    """The bridge holds the vehicle, and tries again."""


# Any failure of the planner is handled as a Fault is.
FAULTS = (Fault, CellpathError)


class GaveUp(Exception):
    """The bridge holds the vehicle, and ends."""


class TakenOver(Exception):
    """A pilot or a failsafe has the vehicle. The bridge ends, and commands nothing."""
