"""The three ways in which a flight is interrupted."""


class Fault(Exception):
    """The bridge holds the vehicle, and tries again."""


class GaveUp(Exception):
    """The bridge holds the vehicle, and ends."""


class TakenOver(Exception):
    """A pilot or a failsafe has the vehicle. The bridge ends, and commands nothing."""
