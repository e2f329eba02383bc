"""Coordinate systems, through pyproj. In every one, x is the easting or the longitude."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from robustsp._support.arrays import Floats
from robustsp._support.earth import RADIUS_METRES
from robustsp._support.imports import require
from robustsp.errors import InputError

WGS84 = "EPSG:4326"
_EQUATOR_METRES, _FLATTENING = 6_378_137.0, 1 / 298.257223563
_WGS84_NAMES = re.compile(r"(?:\D*epsg\D*)?4326(?:\.0)?\W*|wgs ?84|(?:ogc:)?crs84", re.IGNORECASE)
_CODE = re.compile(r"(?:\D*epsg\D*)?([0-9]{4,6})(?:\.0)?\W*", re.IGNORECASE)
# For use without pyproj: the first and last of each run of systems of longitude and latitude among the EPSG
# codes from 4000 to 4999 (dataset 11.022), and the newer ones of the USA, Japan and Australia.
_GEOGRAPHIC_RUNS = """
4001-4025 4027-4036 4040-4047 4052-4055 4074-4081 4120-4216 4218-4388 4463-4466 4469-4470 4472 4475-4483
4490 4555-4558 4600-4646 4657-4765 4801-4811 4813-4821 4823-4824 4883-4999 6318 6668 7844
"""


def is_wgs84(crs: str) -> bool:
    return bool(_WGS84_NAMES.fullmatch(crs.strip()))


@lru_cache(16)
def system(crs: str) -> Any:
    """pyproj's own, or an error."""
    pyproj = require("pyproj", "geo")
    code = _CODE.fullmatch(crs.strip())
    for name in (f"EPSG:{code[1]}", f"ESRI:{code[1]}") if code else (crs,):
        with suppress(pyproj.exceptions.CRSError, ValueError):
            return pyproj.CRS.from_user_input(name)
    raise InputError(f"the coordinate system {crs!r:.60} is unknown")


def is_projected(crs: str | None) -> bool:
    """Whether the system is known to be other than one of longitude and latitude."""
    if not crs or is_wgs84(crs):
        return False
    with suppress(InputError):
        return not system(crs).is_geographic
    return seems_projected(crs)


def seems_projected(crs: str) -> bool:
    """As far as the name tells. A code that is not listed counts as projected, which is the safe side."""
    if code := _CODE.fullmatch(crs.strip().casefold().replace("esri", "epsg")):
        runs = (run.split("-") for run in _GEOGRAPHIC_RUNS.split())
        return not any(int(run[0]) <= int(code[1]) <= int(run[-1]) for run in runs)
    words = r"projcs|projcrs|local_cs|engcrs|proj=(?!longlat|latlong)|utm|mercator|state ?plane"
    return bool(re.search(words, crs.casefold()))


def to_degrees(points: Floats, crs: str) -> Floats:
    """Longitude and latitude in WGS 84. They are not finite for a point that the system does not cover."""
    if is_wgs84(crs):
        return points
    # Lists, since some releases of pyproj take an array of one number for a scalar.
    x, y = points.T.tolist() if len(points) == 1 else points.T
    return np.column_stack(_transformer(crs).transform(x, y))


@lru_cache(16)
def _transformer(crs: str) -> Any:
    pyproj = require("pyproj", "geo")
    if system(crs).is_geographic or system(crs).is_projected:
        with suppress(pyproj.exceptions.ProjError):
            return pyproj.Transformer.from_crs(system(crs), WGS84, always_xy=True)
    raise InputError(f"the coordinate system {system(crs).name!r} does not place x and y on the Earth")


def metric_space(crs: str) -> Callable[[Floats], Floats]:
    """Gives points three coordinates in metres, which are NaN where the system has no such place."""
    if not is_wgs84(crs) and system(crs).is_engineering:
        unit = system(crs).axis_info[0].unit_conversion_factor
        return lambda points: np.column_stack([points * unit, np.zeros(len(points))])

    def place(points: Floats) -> Floats:
        degrees = to_degrees(points, crs)
        space = _on_ellipsoid(degrees)
        space[~((np.abs(degrees[:, 0]) <= 360) & (np.abs(degrees[:, 1]) <= 90))] = np.nan
        return space

    return place


def _on_ellipsoid(degrees: Floats) -> Floats:
    longitude, latitude = np.radians(degrees.T)
    sine, squeeze = np.sin(latitude), (1 - _FLATTENING) ** 2
    normal = _EQUATOR_METRES / np.sqrt(1 - (1 - squeeze) * sine**2)
    ring = normal * np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), normal * squeeze * sine])


def ground_metres(steps: Floats) -> Floats:
    """The distance over the ground for each straight step through `metric_space`."""
    chords = np.sqrt(np.einsum("ij,ij->i", steps, steps))
    return np.asarray(2 * RADIUS_METRES * np.arcsin(np.minimum(chords / (2 * RADIUS_METRES), 1)))
