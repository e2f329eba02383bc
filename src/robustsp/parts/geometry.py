"""Where a graph's nodes and arcs lie."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from robustsp._support.arrays import Floats


@dataclass(frozen=True)
class Shapes:
    """The line that each arc follows: arc `i` has `points[first[i] : first[i + 1]]`, which may be none."""

    first: NDArray[np.int64]
    points: Floats

    def __getitem__(self, arc: int) -> Floats:
        return self.points[self.first[arc] : self.first[arc + 1]]


@dataclass(frozen=True)
class Geometry:
    coordinates: Floats | None = None  # x and y for each node, and NaN where unknown
    shapes: Shapes | None = None
    crs: str | None = None  # the coordinate system, as the source declares it
