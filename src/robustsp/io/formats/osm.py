"""The drivable network of an OpenStreetMap extract, through pyosmium."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from robustsp._support.earth import metres_along
from robustsp._support.extras import require
from robustsp._support.messages import warn
from robustsp.errors import InputError
from robustsp.io.files.limits import check_limit
from robustsp.io.files.opening import File
from robustsp.io.files.pbf_guard import refuse_zero_bytes
from robustsp.io.files.safexml import refuse_entities
from robustsp.io.intervals.road_classes import CLASSES
from robustsp.io.links import FileFormat, Links, Places
from robustsp.io.options import Options
from robustsp.io.tables.cells import Table

# From the most specific to the most general.
_MODES = ("motorcar", "motor_vehicle", "vehicle", "access")
_NOT_FOR_CARS = {"no", "private", "agricultural", "agriculture", "forestry", "delivery", "emergency"}
_NOT_FOR_CARS |= {"bus", "psv", "military", "permit"}
_BLOCKS = {"bollard", "block", "bus_trap", "cycle_barrier", "jersey_barrier", "stile", "turnstile"}
_LIMIT_KEYS = ("maxspeed", "maxspeed:lanes", "maxspeed:type", "zone:maxspeed")


@dataclass(frozen=True)
class _Way:
    id: int
    nodes: list[int]
    highway: str
    # The maxspeed of each direction that may be driven: 1 along the way, -1 against it.
    limits: dict[int, str]


def read_osm(file: File, _: Options) -> Links:
    osmium = require("osmium", "osm")
    kind = "pbf" if b"OSMHeader" in file.bytes().read(64) else "osm"
    (refuse_zero_bytes if kind == "pbf" else refuse_entities)(file.name, file.bytes())
    content = b"" if file.path else file.bytes().read()
    source = osmium.io.File(file.path, kind) if file.path else osmium.io.FileBuffer(content, kind)
    try:
        ways, points, barriers = _scan(osmium, source)
    except (RuntimeError, ValueError, IndexError, OverflowError, osmium.InvalidLocationError) as error:
        raise InputError(f"{file.name}: not readable OpenStreetMap data ({error})") from error
    if cut := sum(any(node not in points for node in way.nodes) for way in ways):
        warn(f"{file.name}: {cut:,} road(s) are cut where the file lacks their nodes")
    return _links(file.name, ways, points, barriers)


def _scan(osmium: Any, source: Any) -> tuple[list[_Way], dict[int, tuple[float, float]], set[int]]:
    # Nodes are read first and by themselves, since Overpass can write them after the ways.
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()

    def read(kind: Any, *filters: Any) -> Iterator[Any]:
        with osmium.io.Reader(source, kind) as reader:
            yield from osmium.OsmFileIterator(reader, *filters)

    nodes = read(osmium.osm.NODE, locations, osmium.filter.KeyFilter("barrier"))
    barriers = {node.id for node in nodes if not _admits_cars(node.tags, node.tags["barrier"] not in _BLOCKS)}
    ways, points = [], {}
    for way in read(osmium.osm.WAY, osmium.filter.KeyFilter("highway"), locations):
        if limits := _directions(way.tags):
            stops = [(node.ref, node.location) for node in way.nodes]
            points.update({node: (at.lon, at.lat) for node, at in stops if at.valid()})
            ways.append(
                _Way(
                    way.id,
                    [node for node, _ in groupby(node for node, _ in stops)],
                    way.tags["highway"],
                    limits,
                )
            )
    if any(node < 0 for way in ways for node in way.nodes):
        # Editors give new nodes negative ids, which pyosmium's index leaves out.
        nodes = (node for node in read(osmium.osm.NODE) if node.id < 0 and node.location.valid())
        points.update((node.id, (node.lon, node.lat)) for node in nodes)
    return ways, points, barriers


def _admits_cars(tags: Any, otherwise: bool, suffix: str = "") -> bool:
    for mode in _MODES:
        if value := tags.get(mode + suffix) or tags.get(mode):
            return not _NOT_FOR_CARS.issuperset(part.strip() for part in value.split(";"))
    return otherwise


def _directions(tags: Any) -> dict[int, str]:
    if tags["highway"] not in CLASSES or tags.get("area") == "yes":
        return {}
    oneway = tags.get("oneway:motorcar") or tags.get("oneway:motor_vehicle") or tags.get("oneway")
    if oneway is None and (
        tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    ):
        oneway = "yes"
    barred = {"yes": [-1], "true": [-1], "1": [-1], "-1": [1], "reverse": [1], "reversible": [1, -1]}
    is_public = tags.get("service") != "emergency_access"
    return {
        step: next(
            filter(None, map(tags.get, (f"maxspeed{side}", f"maxspeed:lanes{side}", *_LIMIT_KEYS))), ""
        )
        for step, side in ((1, ":forward"), (-1, ":backward"))
        if step not in barred.get(oneway, ()) and _admits_cars(tags, is_public, side)
    }


def _links(
    source: str, ways: list[_Way], points: dict[int, tuple[float, float]], barriers: set[int]
) -> Links:
    uses = Counter(node for way in ways for node in way.nodes)
    arcs = []
    for way in ways:
        for piece in _pieces(way.nodes, points, lambda node: uses[node] > 1 or node in barriers):
            shape = np.array([points[node] for node in piece])
            metres = metres_along(shape)
            for step, limit in way.limits.items():
                nodes = piece[::step]
                arcs.append((nodes[0], nodes[-1], way.id, way.highway, limit, metres, shape[::step]))
        check_limit(source, len(arcs), "arcs")
    if not arcs:
        raise InputError(f"{source}: it holds no road that a car may use")
    tail, head, way_ids, *columns = map(list, zip(*arcs, strict=True))
    names = ("highway", "maxspeed", "length", "geometry")
    table = Table.of(source, dict(zip(names, columns, strict=True)), lambda row: f"way {way_ids[row]}")
    ends = {*tail, *head}
    places = Places(source, list(map(str, ends)), np.array([points[node] for node in ends]))
    # Like a zone, a bollard can be reached from either side but not passed.
    return Links(table, np.array(tail), np.array(head), zones=barriers & ends, places=places)


def _pieces(nodes: list[int], points: dict[int, Any], is_junction: Any) -> Iterator[list[int]]:
    """The stretches of a way between junctions, leaving out nodes that are not in the file."""
    for is_present, group in groupby(nodes, points.__contains__):
        run = list(group)
        if is_present:
            cuts = [at for at, node in enumerate(run) if at in (0, len(run) - 1) or is_junction(node)]
            yield from (run[start : end + 1] for start, end in pairwise(cuts))


FORMAT = FileFormat(read_osm, (".osm", ".pbf"), r"(?s)\A.{0,55}OSMHeader|\A(?=<).*<osm[\s>]")
