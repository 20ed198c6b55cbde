from collections.abc import Iterable, Sequence
from typing import Any

Json = dict[str, Any]
Point = Sequence[float]
# As arguments. A NumPy array is an Iterable, but not a Sequence.
PointLike = Iterable[float]
PointsLike = Iterable[PointLike]
