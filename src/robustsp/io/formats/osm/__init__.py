"""The drivable network of an OpenStreetMap extract, with its turn restrictions."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robustsp._support.messages import warn
from robustsp.errors import InputError
from robustsp.io.files.limits import check_limit
from robustsp.io.files.opening import File
from robustsp.io.formats.osm.extract import RoadArcs, cut_into_arcs, read_extract
from robustsp.io.formats.osm.restrictions import turn_rules
from robustsp.io.links.links import Links, NodePoints
from robustsp.io.options import Options
from robustsp.io.tables.cells import Column, Table
from robustsp.io.tables.column_names import Header
from robustsp.network.geometry import Shapes


def read_osm(file: File, options: Options) -> Links:
    extract = read_extract(file)
    if cut := len(np.unique(extract.road_at[np.isnan(extract.points[:, 0])])):
        warn(f"{file.name}: {cut:,} road(s) are cut where the file lacks their nodes")
    arcs = cut_into_arcs(extract)
    check_limit(file.name, len(arcs.road), "arcs")
    if not len(arcs.road):
        raise InputError(f"{file.name}: it holds no road that a car may use")
    is_end = np.zeros(len(extract.nodes), bool)
    is_end[arcs.start] = is_end[arcs.end] = True
    stops = np.flatnonzero(is_end)
    ends, firsts = np.unique(extract.nodes[stops], return_index=True)
    first, passed = arcs.stops()
    return Links(
        _table(file.name, arcs),
        extract.nodes[arcs.start],
        extract.nodes[arcs.end],
        # Like a zone, a bollard can be reached from either side but not passed.
        zones=np.intersect1d(extract.barriers, ends, assume_unique=True).tolist(),
        places=NodePoints(file.name, ends, extract.points[stops[firsts]]),
        shapes=Shapes(first, extract.points.take(passed, axis=0)),
        shape_nodes=extract.nodes[passed],
        turn_rules=() if options.turns is False else turn_rules(file.name, arcs),
    )


def _table(source: str, arcs: RoadArcs) -> Table:
    """A row for each arc, under OSMnx's names. `osmid` is the way."""
    extract, is_back = arcs.extract, arcs.end < arcs.start
    # The table outlives the reading of the stops, and must not hold on to them.
    ways, uses, names = extract.ways[arcs.road], extract.uses, extract.names
    use_of, name_of, metres = extract.use_of[arcs.road], extract.name_of[arcs.road], arcs.metres

    def spread(texts: list[str], entries: NDArray[Any]) -> list[str]:
        cells: list[str] = np.array(texts, object)[entries].tolist()
        return cells

    columns: dict[str, Callable[[], Column]] = {
        "highway": lambda: spread([use.highway for use in uses], use_of),
        "maxspeed": lambda: spread(
            [use.limits.get(step, "") for use in uses for step in (1, -1)], 2 * use_of + is_back
        ),
        "length": lambda: metres,
        # Without it, a track that is open would be taken as closed.
        "motorcar": lambda: ["yes"] * len(ways),
        "osmid": lambda: ways,
        "reversed": lambda: is_back,
        "name": lambda: spread([tags.get("name", "") for tags in names], name_of),
        "ref": lambda: spread([tags.get("ref", "") for tags in names], name_of),
    }
    return Table(
        Header(source, list(columns)),
        len(ways),
        lambda column: list(columns.values())[column](),
        lambda row: f"way {ways[row]}",
        typed=True,
        decimal=".",
    )
