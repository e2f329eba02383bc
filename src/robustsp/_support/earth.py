"""Distances on the Earth, taken as a sphere. Points are rows of longitude and latitude, in degrees."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from robustsp._support.arrays import Floats

RADIUS_METRES = 6_371_009.0


def metres_between(starts: ArrayLike, ends: ArrayLike) -> Floats:
    return 2 * RADIUS_METRES * _half_angles(starts, ends)


def metres_along(points: Floats, first: NDArray[np.intp], last: NDArray[np.intp]) -> Floats:
    """The length of each line, which runs through `points` from its `first` to its `last`."""
    angles, sums, sizes = _half_angles(points[:-1], points[1:]), np.empty(len(first)), last - first
    # A batch's fingerprint covers costs made from this, so even its rounding must stay as it is:
    # that of `sum` on each line, which `reduceat` does not share.
    for size in np.unique(sizes):
        lines = np.flatnonzero(sizes == size)
        sums[lines] = angles[first[lines, None] + np.arange(size)].sum(axis=1)
    return 2 * RADIUS_METRES * sums


def _half_angles(starts: ArrayLike, ends: ArrayLike) -> Floats:
    (x, y), (end_x, end_y) = np.radians(starts).T, np.radians(ends).T
    haversine = np.sin((end_y - y) / 2) ** 2 + np.cos(y) * np.cos(end_y) * np.sin((end_x - x) / 2) ** 2
    return np.asarray(np.arcsin(np.sqrt(np.minimum(haversine, 1))))
