"""Where a graph's nodes and arcs lie."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from robustsp._support.arrays import Floats, Indices

# EPSG keeps most systems of longitude and latitude from 4000 to 4999. The others are those of the USA,
# Japan and Australia.
_GEOGRAPHIC_CODES = {*range(4000, 5000), 6318, 6668, 7844}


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

    @property
    def is_projected(self) -> bool:
        """Whether the declared system is other than one of longitude and latitude."""
        crs = (self.crs or "").strip().casefold()
        if code := re.fullmatch(r"(?:\D*(?:epsg|esri)\D*)?([0-9]{4,6})(?:\.0)?", crs):
            return int(code[1]) not in _GEOGRAPHIC_CODES
        return bool(re.search(r"projcs|projcrs|proj=(?!longlat|latlong)|utm|mercator|state ?plane", crs))


def off_the_globe(points: Floats) -> Indices:
    """The points whose x and y cannot be a longitude and a latitude."""
    return np.flatnonzero((np.abs(points) > (180, 90)).any(axis=1)).astype(np.int32)
