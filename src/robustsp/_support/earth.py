"""Distances on the Earth, taken as a sphere. Points are rows of longitude and latitude, in degrees."""

import numpy as np
from numpy.typing import ArrayLike

from robustsp._support.arrays import Floats

RADIUS_METRES = 6_371_009.0


def metres_between(starts: ArrayLike, ends: ArrayLike) -> Floats:
    return 2 * RADIUS_METRES * _half_angles(starts, ends)


def metres_along(line: Floats) -> float:
    # A batch's fingerprint covers costs made from this, so even its rounding must stay as it is.
    return float(2 * RADIUS_METRES * _half_angles(line[:-1], line[1:]).sum())


def _half_angles(starts: ArrayLike, ends: ArrayLike) -> Floats:
    (x, y), (end_x, end_y) = np.radians(starts).T, np.radians(ends).T
    haversine = np.sin((end_y - y) / 2) ** 2 + np.cos(y) * np.cos(end_y) * np.sin((end_x - x) / 2) ** 2
    return np.asarray(np.arcsin(np.sqrt(np.minimum(haversine, 1))))
