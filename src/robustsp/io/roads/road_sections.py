"""What the arcs of an OpenStreetMap network are made of, and their times as sums over those sections."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robustsp._support.arrays import Floats
from robustsp._support.earth import metres_onward
from robustsp.io.links.lines import wkt_points
from robustsp.io.links.links import Links
from robustsp.io.options import Options
from robustsp.io.roads.road_classes import is_road_table
from robustsp.io.tables.cells import Table
from robustsp.network.attributes import LinkAttributes
from robustsp.network.geometry import Shapes, off_the_globe, runs

# Stands for a node whose label is no OpenStreetMap id.
NO_NODE = -(2**63)
_ID = re.compile(r"(?<![\w.])-?[0-9]{1,18}(?![0-9])")
_ROUNDING = 1e-9


def ids_in(cell: object) -> list[int]:
    """One id, or the list that OSMnx makes when it merges."""
    return list(map(int, _ID.findall(str(cell))))


def node_id(text: str) -> int:
    return int(text) if _ID.fullmatch(text) else NO_NODE


@dataclass(frozen=True)
class RoadSections:
    """A segment leads from one OSM node to the next, and a piece is what an arc has of one way.

    A section is what a reading can name. They are numbered in a row: whole arcs, then pieces, then segments.
    Pickles hold these fields by name.
    """

    # Arc `i` passes `nodes[first[i] : first[i + 1]]`. A segment has the index of its first node.
    first: NDArray[np.intp]
    nodes: NDArray[np.int64]
    # Of the arc's length, for each segment. An arc's last node begins none, and has 0.
    shares: Floats
    # For each piece, in the order of arcs.
    piece_arcs: NDArray[np.intp]
    ways: NDArray[np.int64]
    # For each arc: 1 if it runs along its ways, -1 if against them, and 0 if that is not known.
    steps: NDArray[np.int8]

    @property
    def first_segment(self) -> int:
        return len(self.steps) + len(self.ways)

    def arcs_and_shares(self) -> tuple[NDArray[np.intp], Floats]:
        """Each section's arc, and its share of that. OSMnx keeps no lengths of the ways that it merges."""
        arcs = np.arange(len(self.steps))
        pieces = 1 / np.bincount(self.piece_arcs)[self.piece_arcs]
        owners = np.concatenate([arcs, self.piece_arcs, np.repeat(arcs, np.diff(self.first))])
        return owners, np.concatenate([np.ones(len(arcs)), pieces, self.shares])

    def summed(self, times: Floats, sections: NDArray[Any]) -> tuple[Floats, Floats]:
        """From rows of times of these `sections`, rows of each arc's time and of the share that it covers.

        A segment's own time comes first, then its share of the whole arc's, then that of the ways'.
        """
        count = len(self.steps)
        arcs, shares = (values[sections] for values in self.arcs_and_shares())
        cells = np.searchsorted([count, self.first_segment], sections, side="right") * count + arcs
        sums, covered = np.empty((2, len(times), count))
        for index, row in enumerate(times):
            seen = ~np.isnan(row)
            time, cover = (
                np.bincount(cells[seen], values[seen], 3 * count).reshape(3, -1) for values in (row, shares)
            )
            rest = np.where(cover[2] > 1 - _ROUNDING, 0, 1 - cover[2])
            coarse = np.where(cover[0] > 0, time[0], time[1])
            sums[index] = time[2] + rest * np.where(rest > 0, coarse, 0)
            covered[index] = cover[2] + rest * np.maximum(cover[0], cover[1])
        covered[covered > 1 - _ROUNDING] = 1
        sums[covered == 0] = covered[covered == 0] = np.nan
        return sums, covered


def link_attributes(links: Links, options: Options) -> LinkAttributes:
    """What other tables can name the links by."""
    if links.stored:
        return links.stored.attributes
    ids = links.ids(options)
    directions = None if ids is None else links.directions()
    return LinkAttributes(
        links.two_way_rows(), ids, links.keys, roads=road_sections(links), directions=directions
    )


def road_sections(links: Links) -> dict[str, NDArray[Any]] | None:
    """The fields of `RoadSections`, if the links are from OpenStreetMap."""
    table = links.table
    if (column := table.header.named("osmid")) is None or not table.size or not is_road_table(table.header):
        return None
    back = links.two_way_rows()
    shapes, nodes = _lines(links)
    rows = links.arc_rows()
    if len(back):
        shapes, nodes = _taken(shapes, nodes, rows, np.arange(len(rows)) >= table.size)
    cells = table.cells(column)
    if isinstance(cells, np.ndarray) and cells.dtype.kind == "i":
        piece_arcs, ways = np.arange(len(rows)), np.append(cells, cells[back])
    else:
        listed = [sorted(set(ids_in(text))) for text in table.texts(column)]
        listed += [listed[link] for link in back]
        piece_arcs = np.repeat(np.arange(len(rows)), list(map(len, listed)))
        ways = np.array([way for each in listed for way in each], np.int64)
    steps = np.append(_steps(table), np.zeros(len(back), np.int8))
    steps[back] = 0
    return vars(
        RoadSections(shapes.first, nodes, _shares(shapes.points, shapes.first), piece_arcs, ways, steps)
    )


def _taken(
    shapes: Shapes, nodes: NDArray[np.int64], rows: NDArray[np.intp], is_turned: NDArray[np.bool_]
) -> tuple[Shapes, NDArray[np.int64]]:
    stops, sizes = runs(shapes.first, rows, is_turned)
    return Shapes(np.append(0, np.cumsum(sizes)), shapes.points.take(stops, axis=0)), nodes[stops]


def _lines(links: Links) -> tuple[Shapes, NDArray[np.int64]]:
    """Each link's points from tail to head, which are all 0 if they are not known, and the node at each."""
    table, shapes, nodes = links.table, links.shapes, links.shape_nodes
    if shapes and nodes is not None:
        # A row may have been turned round since it was drawn.
        is_turned = nodes[shapes.first[:-1]] != links.tail
        return _taken(shapes, nodes, np.arange(table.size), is_turned) if is_turned.any() else (shapes, nodes)

    def cells(name: str) -> Any:
        return [None] * table.size if (column := table.header.named(name)) is None else table.cells(column)

    tails, heads = ([node_id(str(node)) for node in end.tolist()] for end in (links.tail, links.head))
    lines, points = zip(
        *map(_merged_line, tails, heads, cells("mergededges"), cells("geometry")), strict=True
    )
    return Shapes(np.cumsum([0, *map(len, lines)]), np.concatenate(points)), np.concatenate(lines)


def _merged_line(tail: int, head: int, merged: object, shape: object) -> tuple[Any, Any]:
    """On request, OSMnx lists the pairs of nodes that an edge replaces."""
    pairs = [] if merged is None else ids_in(merged)
    line = pairs[:1] + pairs[1::2]
    if len(line) < 3 or {line[0], line[-1]} != {tail, head}:
        return [tail, head], np.zeros((2, 2))
    try:
        points = shape if isinstance(shape, np.ndarray) else np.array(wkt_points(str(shape)), float)
    except ValueError:
        points = np.empty(0)
    points = points if points.shape == (len(line), 2) else np.zeros((len(line), 2))
    return (line, points) if line[0] == tail else (line[::-1], points[::-1])


def _shares(points: Floats, first: NDArray[np.intp]) -> Floats:
    """Where lengths are not known, an arc's segments count alike."""
    lengths = (
        np.append(np.hypot(*np.diff(points, axis=0).T), 0)
        if len(off_the_globe(points))
        else metres_onward(points)
    )
    sizes, last = np.diff(first), first[1:] - 1
    lengths[last] = 0
    lengths[np.repeat(~(np.add.reduceat(lengths, first[:-1]) > 0), sizes)] = 1
    lengths[last] = 0
    lengths /= np.repeat(np.add.reduceat(lengths, first[:-1]), sizes)
    return np.asarray(lengths)


def _steps(table: Table) -> NDArray[np.int8]:
    if (column := table.header.named("reversed")) is None:
        return np.zeros(table.size, np.int8)
    if isinstance(cells := table.cells(column), np.ndarray) and cells.dtype == bool:
        return np.where(cells, -1, 1).astype(np.int8)
    texts = table.texts(column)
    steps = {text: ("false" in text.casefold()) - ("true" in text.casefold()) for text in set(texts)}
    return np.array([steps[text] for text in texts], np.int8)
