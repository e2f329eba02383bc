"""Modelled travel times, from OpenStreetMap's road classes and speed limits."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from robustsp._support.arrays import Floats
from robustsp._support.checks import checked_number
from robustsp._support.messages import named, warn
from robustsp.errors import InputError
from robustsp.io.links import Links
from robustsp.io.options import Options
from robustsp.io.tables.cells import Table
from robustsp.io.tables.column_names import Header
from robustsp.io.tables.units import PACES


class RoadClass(NamedTuple):
    speed: float  # km/h, where no limit is tagged
    slowdown: float  # upper over lower


# These are round assumptions, not measurements. The busier a class, the more it can slow down.
CLASSES = {
    "motorway": RoadClass(120, 2.0),
    "motorway_link": RoadClass(60, 2.0),
    "trunk": RoadClass(90, 2.0),
    "trunk_link": RoadClass(50, 2.0),
    "primary": RoadClass(60, 2.2),
    "primary_link": RoadClass(50, 2.2),
    "secondary": RoadClass(50, 2.0),
    "secondary_link": RoadClass(40, 2.0),
    "tertiary": RoadClass(50, 1.8),
    "tertiary_link": RoadClass(40, 1.8),
    "unclassified": RoadClass(40, 1.5),
    "residential": RoadClass(30, 1.5),
    "living_street": RoadClass(10, 1.5),
    "service": RoadClass(20, 1.5),
    "road": RoadClass(30, 1.5),
}

_NO_LIMIT = 130.0
_PER_HOUR = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344, "knots": 1.852}
# The countries' figures agree with generator/maxspeeds_parser.cpp in Organic Maps and its forks.
_NAMED_LIMITS = {
    "none": _NO_LIMIT,
    "walk": 7,
    "living_street": 10,
    "bicycle_road": 30,
    "urban": 50,
    "rural": 90,
    "trunk": 100,
    "motorway": _NO_LIMIT,
    "nsl_restricted": 30 * _PER_HOUR["mph"],
    "nsl_single": 60 * _PER_HOUR["mph"],
    "nsl_dual": 70 * _PER_HOUR["mph"],
    "de:living_street": 7,
    **dict.fromkeys(("de:rural", "at:rural"), 100),
    **dict.fromkeys(("ch:rural", "dk:rural", "fi:rural", "fr:rural", "nl:rural", "no:rural"), 80),
    **dict.fromkeys(("ru:urban", "by:urban"), 60),
    **dict.fromkeys(("be:motorway", "ch:motorway", "es:motorway", "pt:motorway"), 120),
    **dict.fromkeys(("gb:motorway", "uk:motorway"), 70 * _PER_HOUR["mph"]),
    "ru:motorway": 110,
    "pl:motorway": 140,
}


def is_road_table(header: Header) -> bool:
    return header.named("highway") is not None and header.named("length") is not None


def seconds_at_the_limit(links: Links, options: Options) -> Floats:
    table, column = links.table, links.table.header.named("maxspeed")
    metres = links.metres(options, needed=True)
    tagged = [""] * table.size if column is None else table.texts(column)
    limits = list(map(speed_limit, tagged))
    if unread := [text for text, limit in zip(tagged, limits, strict=True) if text and not limit]:
        warn(
            f"{table.header.source}: {len(unread):,} arc(s) have a maxspeed like {unread[0]!r}, "
            "which gives no speed, and take that of their road class"
        )
    usual = [max(CLASSES[name].speed for name in names) for names in _classes(table)]
    speeds = [limit or speed for limit, speed in zip(limits, usual, strict=True)]
    return np.asarray(metres * PACES["km/h"] / np.array(speeds, float))


def slowdowns(table: Table, chosen: Any) -> Floats:
    """Each row's factor. `chosen` is one factor for all, or factors by class, with "all" for the rest."""
    given = dict(chosen) if isinstance(chosen, Mapping) else {} if chosen is None else {"all": chosen}
    for name, factor in given.items():
        if name != "all" and name not in CLASSES:
            raise InputError(
                f"{named('slowdown')}: {name!r} is no road class; choose from all, {', '.join(CLASSES)}"
            )
        given[name] = checked_number(factor, "slowdown", 1)
    factors = {
        name: given.get(name, given.get(name.removesuffix("_link"), given.get("all", road.slowdown)))
        for name, road in CLASSES.items()
    }
    return np.array([max(map(factors.__getitem__, names)) for names in _classes(table)], float)


@lru_cache(4096)
def speed_limit(text: str) -> float | None:
    """A `maxspeed` in km/h. Of several, for lanes or merged ways, the highest keeps lower a lower bound."""
    return max(filter(None, map(_one_limit, _parts(text))), default=None)


def _one_limit(text: str) -> float | None:
    if number := re.fullmatch(r"(?:[a-z-]+:(?:zone:?)?)?([0-9]{1,3}(?:\.[0-9]{1,9})?) *([a-z/]*)", text):
        unit = number[2] or ("mph" if text.startswith(("gb:", "uk:", "us:")) else "")
        return float(number[1]) * _PER_HOUR.get(unit, 0)
    return _NAMED_LIMITS.get(text) or _NAMED_LIMITS.get(text.rpartition(":")[2])


def _parts(text: str) -> list[str]:
    """The values of `70|100`, of `50;30`, or of a Python list as OSMnx writes one."""
    return [part.strip("[]'\" ") for part in re.split(r"[|;,]", text.casefold())]


def _classes(table: Table) -> list[list[str]]:
    texts = table.texts(table.header.require("highway", "highway"))
    known = {text: [name for name in _parts(text) if name in CLASSES] or ["road"] for text in set(texts)}
    return [known[text] for text in texts]
