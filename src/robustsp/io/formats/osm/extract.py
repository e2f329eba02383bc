"""An OpenStreetMap file's roads, barriers and restrictions in their latest versions, and the roads' arcs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from robustsp._support.arrays import Floats
from robustsp._support.earth import metres_along
from robustsp.io.compiled._bulk import Objects
from robustsp.io.files.opening import File
from robustsp.io.formats.osm.blocks import NOWHERE, UNITS_PER_DEGREE, Block, read_blocks
from robustsp.io.formats.osm.objects import CLOSED, Nodes, Relation, Relations, Ways, WayUse, is_among


@dataclass(frozen=True)
class Extract:
    """A stop is a place in a road's list of nodes. The arrays of stops hold all, road after road."""

    # For each road: its id, its entry in `uses`, and that in `names`, which holds its tags `name` and `ref`.
    ways: NDArray[np.int64]
    use_of: NDArray[np.int32]
    name_of: NDArray[np.int32]
    uses: list[WayUse]
    names: list[dict[str, str]]
    # For each stop.
    road_at: NDArray[np.int32]
    nodes: NDArray[np.int64]
    points: Floats  # NaN where the file lacks the node
    is_cut: NDArray[np.bool_]  # at a junction or a barrier
    barriers: NDArray[np.int64]
    restrictions: list[Relation]
    # Of the ways that restrictions name: the number of each road, and the highways that are closed to cars.
    named_roads: dict[int, int]
    closed_ways: set[int]


def read_extract(file: File) -> Extract:
    nodes, ways, relations = Nodes(), Ways(), Relations()

    def take(block: Block) -> None:
        for kept, objects in ((nodes, block.nodes), (ways, block.ways), (relations, block.relations)):
            if len(objects) or not kept.batches:
                kept.add(block, objects)

    take(Block(Objects(), Objects(), Objects(), [], 1, (0, 0)))
    file.end_progress()
    if b"OSMHeader" in file.bytes().read(64):
        read_blocks(file.name, file.bytes(), take)
    else:
        from robustsp.io.formats.osm.xml import as_pbf, deletions

        with as_pbf(file) as data:
            read_blocks(file.name, data, take)
        nodes.deleted, ways.deleted, relations.deleted = deletions(file).values()
    restrictions = relations.restrictions()
    named = np.array([way for each in restrictions for kind, way, _ in each.members if kind == "w"], np.int64)
    named.sort()
    rows, ids = ways.latest()
    use_of = ways.column("use")[rows]
    closed = set(ids[(use_of == CLOSED) & is_among(ids, named)].tolist())
    is_road = use_of >= 0
    rows, ids, use_of = rows[is_road], ids[is_road], use_of[is_road]
    road_at, stops, places = ways.stops(rows)
    known, node_at, visits = np.unique(stops, return_inverse=True, return_counts=True)
    given, bars = nodes.of(known)
    given = given.take(node_at, axis=0)
    np.copyto(places, given, where=given != NOWHERE)
    points = places / UNITS_PER_DEGREE
    points[places[:, 0] == NOWHERE] = np.nan
    is_cut = ((visits > 1) | bars)[node_at]
    roads = np.flatnonzero(is_among(ids, named))
    named_roads = dict(zip(ids[roads].tolist(), roads.tolist(), strict=True))
    name_of, names = ways.column("name")[rows], ways.names
    road_columns = ids, use_of, name_of, ways.uses, names
    return Extract(
        *road_columns, road_at, stops, points, is_cut, known[bars], restrictions, named_roads, closed
    )


@dataclass(frozen=True)
class RoadArcs:
    """Each arc runs from one stop of a road to another. They are in the order of the stops."""

    extract: Extract
    road: NDArray[np.int32]
    start: NDArray[np.intp]
    end: NDArray[np.intp]
    metres: Floats

    def stops(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Where each arc begins in the second array, which has the stops of all, from tail to head."""
        steps, first = (
            np.sign(self.end - self.start),
            np.append(0, np.cumsum(np.abs(self.end - self.start) + 1)),
        )
        # Each stop is one step from the one before, but for an arc's first.
        stops = steps.repeat(np.diff(first))
        stops[first[:-1]] = self.start - np.append(0, self.end[:-1])
        return first, np.cumsum(stops, out=stops)


def cut_into_arcs(extract: Extract) -> RoadArcs:
    """Roads are cut at junctions and barriers, and where the file lacks their nodes."""
    is_cut, is_placed = extract.is_cut, ~np.isnan(extract.points[:, 0])
    # Whether a stretch of road leads from each stop to the next, and to it from the one before.
    goes_on = np.zeros(len(is_cut), bool)
    goes_on[:-1] = is_placed[:-1] & is_placed[1:] & (np.diff(extract.road_at) == 0)
    is_reached = np.roll(goes_on, 1)
    first = np.flatnonzero(goes_on & (is_cut | ~is_reached))
    last = np.flatnonzero(is_reached & (is_cut | ~goes_on))

    is_driven = np.array([(1 in use.limits, -1 in use.limits) for use in extract.uses], bool)
    piece, is_back = np.nonzero(is_driven.reshape(-1, 2)[extract.use_of[extract.road_at[first]]])
    start, end = np.where(is_back, [last[piece], first[piece]], [first[piece], last[piece]])
    return RoadArcs(
        extract, extract.road_at[start], start, end, metres_along(extract.points, first, last)[piece]
    )
