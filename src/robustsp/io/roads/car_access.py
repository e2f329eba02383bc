"""Where OpenStreetMap's tags let a car drive, in an extract or on the edges of an OSMnx graph.

The rules follow OSRM's `profiles/car.lua` and GraphHopper's `CarAccessParser`. Where those two differ:

                                             OSRM               GraphHopper          here
    a track with no access tag               closed             open up to grade3    closed
    private, delivery                        a high penalty     closed               closed
    destination                              a high penalty     open                 open
    a wall, a chain or an unknown barrier    blocks             open                 blocks
    a swing gate or a sliding gate           blocks             open                 open
    a locked gate, a rising bollard          open               blocks               blocks
"""

import re
from collections.abc import Collection, Mapping
from functools import cache
from itertools import islice, product, starmap
from math import prod
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from robustsp._support.messages import warn
from robustsp.io.tables.cells import Table

Tags: TypeAlias = Mapping[str, str]

# From the most specific to the most general.
VEHICLES = ("motorcar", "motor_vehicle", "vehicle")
ACCESS_KEYS = (*VEHICLES, "access")

_PUBLIC = {"yes", "designated", "official", "permissive", *VEHICLES}
_LOCAL = {"destination", "customers"}
_PRIVATE = {"private", "delivery", "permit", "residents"}
_CLOSED = {"no", "restricted", "military", "service", "agricultural", "agriculture", "forestry", "foot"}

_CLOSED |= {"emergency", "emergency_vehicle", "psv", "bus", "minibus", "taxi", "share_taxi"}
_KNOWN = _PUBLIC | _LOCAL | _PRIVATE | _CLOSED

# A list as Python, NumPy, JSON, PostgreSQL or GDAL writes it.
_LIST = re.compile(r"\[(.*)\]|\{(.*)\}|\([0-9]+:(.*)\)", re.DOTALL)
_LISTED = re.compile(r"""'([^']*)'|"([^"]*)"|([^,'"\s][^,'"]*)""")
_MOST_MIXES = 1000

# Classes that a car may use only where a tag says so, and those that it never may.
BY_PERMISSION = {"track", "pedestrian", "busway", "bus_guideway", "footway", "cycleway", "path", "bridleway"}
NO_ROADS = {"steps", "elevator", "escalator", "corridor", "platform", "raceway", "via_ferrata"}
NO_ROADS |= {"construction", "proposed", "planned", "abandoned", "razed", "disused", "dismantled", "no"}
NO_ROADS |= {"services", "rest_area", "bus_stop", "emergency_bay", "escape"}

_PASSABLE = {"no", "entrance", "arch", "cattle_grid", "border_control", "toll_booth", "height_restrictor"}
_PASSABLE |= {"gate", "lift_gate", "swing_gate", "sliding_gate", "bump_gate", "hampshire_gate", "sally_port"}

# A large car, in metres and tonnes.
_CAR = {"maxheight": 2.0, "maxheight:physical": 2.0, "maxwidth": 1.9, "maxwidth:physical": 1.9}
_CAR |= {"maxlength": 4.8, "maxweight": 2.0}
_MEASURE = re.compile(r"([0-9]+(?:\.[0-9]+)?) *(m|t|kg|ft|'|)(?: *([0-9]+)\")?")
_UNITS = {"": 1.0, "m": 1.0, "t": 1.0, "kg": 0.001, "ft": 0.3048, "'": 0.3048}

_SHUT = {"area": "yes", "impassable": "yes", "status": "impassable", "smoothness": "impassable"}
_SHUT |= {"hov": "designated"}
_ONEWAY_KEYS = (*(f"oneway:{vehicle}" for vehicle in VEHICLES), "oneway")
_STEPS: dict[str, tuple[int, ...]] = {
    **dict.fromkeys(("yes", "true", "1"), (1,)),
    **dict.fromkeys(("-1", "reverse"), (-1,)),
    **dict.fromkeys(("no", "false", "0", "alternating"), (1, -1)),
    "reversible": (),
}
SIDES = {1: ":forward", -1: ":backward"}

# What `is_open` reads without a side, and what `directions` reads.
OPENING_KEYS = {"highway", "service", "construction", "hov:lanes", *ACCESS_KEYS, *_SHUT, *_CAR}
DIRECTION_KEYS = {"junction", *OPENING_KEYS, *_ONEWAY_KEYS}
DIRECTION_KEYS |= {key + side for key in ACCESS_KEYS for side in SIDES.values()}


def directions(tags: Tags) -> list[int]:
    """The ways in which a car may drive a road: 1 along its nodes, -1 against them."""
    is_implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    tagged = (_STEPS[tags[key]] for key in _ONEWAY_KEYS if tags.get(key) in _STEPS)
    return [step for step in next(tagged, (1,) if is_implied else (1, -1)) if is_open(tags, SIDES[step])]


def is_open(tags: Tags, side: str = "") -> bool:
    highway = tags.get("highway")
    if highway in NO_ROADS or _is_shut(tags):
        return False
    key, values = _access(tags, side)
    if highway in BY_PERMISSION:
        # On a footway or the like, `access=yes` speaks of those for whom it was built.
        return bool(values & _PUBLIC) and (highway == "track" or key in ("motorcar", "motor_vehicle"))
    return bool(values & (_PUBLIC | _LOCAL)) if values else tags.get("service") != "emergency_access"


def blocks(tags: Tags) -> bool:
    """Whether a car cannot pass a node."""
    _, values = _access(tags)
    if "barrier" not in tags:
        # On a crossing, access is that of the path across the road.
        is_crossing = "crossing" in tags or tags.get("highway") == "crossing"
        return bool(values) and values <= _CLOSED and not is_crossing
    if _is_too_small(tags):
        return True
    if values:
        return not values & (_PUBLIC | _LOCAL)
    if tags["barrier"] == "kerb":
        return tags.get("kerb") not in ("lowered", "flush", "no") and tags.get("highway") != "crossing"
    return tags.get("locked") == "yes" or not values_of(tags["barrier"]) <= _PASSABLE


def values_of(text: str) -> set[str]:
    return {part.strip() for part in text.split(";")}


def items_in(text: str) -> list[str]:
    """The values of a cell, which is a list where ways were merged."""
    if not (found := _LIST.fullmatch(text)):
        return [text]
    return ["".join(item).strip() for item in _LISTED.findall("".join(found.groups("")))] or [""]


def _access(tags: Tags, side: str = "") -> tuple[str, set[str]]:
    """The most specific key with a known value, and those values. `unknown` must not hide a general `no`."""
    for key in ACCESS_KEYS:
        for text in filter(None, (tags.get(key + side), tags.get(key))):
            if known := values_of(text) & _KNOWN:
                return key, known
    return "", set()


def _is_shut(tags: Tags) -> bool:
    return (
        not _SHUT.items().isdisjoint(tags.items())
        or tags.get("construction", "no") not in ("no", "minor", "widening")
        or set(tags.get("hov:lanes", "").split("|")) == {"designated"}
        or _is_too_small(tags)
    )


def _is_too_small(tags: Tags) -> bool:
    for key, needed in _CAR.items():
        if key in tags and (measure := _MEASURE.fullmatch(tags[key])):
            number, unit, inches = measure.groups("0")
            if 0 < float(number) * _UNITS[unit] + float(inches) * 0.0254 < needed:
                return True
    return False


def closed_to_all(table: Table) -> NDArray[np.bool_]:
    """The rows that `access` closes. They are closed whatever the costs, which may be a walker's."""
    table.header.account.use("access", *table.header.matching(["access"]))
    return _reported(table, _closed(table, {"access"}) & _closed(table, ACCESS_KEYS), "their access")


def closed_to_cars(table: Table, known: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The rows that any tag closes to cars, other than those already `known` to be closed."""
    header = table.header
    header.account.use("access", *(at for at, name in enumerate(header.names) if name in OPENING_KEYS))
    header.account.settle("access", "by OpenStreetMap's tags, for a car")
    return _reported(table, closed_by_tags(table) & ~known, "their class or other tags")


def closed_by_tags(table: Table) -> NDArray[np.bool_]:
    """The rows that any tag closes to cars, with no warning."""
    return _closed(table, OPENING_KEYS)


def _closed(table: Table, heeded: Collection[str]) -> NDArray[np.bool_]:
    names = table.header.names
    keys = [key for key in names if key in heeded]
    if not keys:
        return np.zeros(table.size, bool)

    # Among roads, a line with no class is a river, a fence or the like.
    columns = [table.texts(names.index(key)) for key in keys]
    has_classes = "highway" in keys and any(columns[keys.index("highway")])

    @cache
    def is_closed(*texts: str) -> bool:
        # OSMnx lists the values of the ways that it merges, and one closed way closes the edge.
        if "highway" in keys and not texts[keys.index("highway")]:
            return has_classes
        mixes = (zip(keys, mix, strict=True) for mix in islice(product(*map(items_in, texts)), _MOST_MIXES))
        return not all(is_open({key: value for key, value in mix if value}) for mix in mixes)

    # Often no choice of the columns' few values closes anything, and the rows need not be gone through.
    values = list(map(set, columns))
    if prod(map(len, values)) <= _MOST_MIXES and not any(starmap(is_closed, product(*values))):
        return np.zeros(table.size, bool)
    return np.array(list(map(is_closed, *columns)), bool)


def _reported(table: Table, closed: NDArray[np.bool_], cause: str) -> NDArray[np.bool_]:
    if closed.any():
        table.header.account.settle("access", f"{closed.sum():,} link(s) closed by {cause}")
        warn(
            f"{table.header.source}: {closed.sum():,} edge(s) are closed to cars by {cause} "
            f"(the first is at {table.place(int(closed.argmax()))})"
        )
    return closed
