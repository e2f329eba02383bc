"""Where the nodes are, and which line each arc follows."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from robustsp._support.arrays import Floats
from robustsp._support.messages import named, warn
from robustsp.errors import InputError
from robustsp.io.files.opening import is_file, open_file
from robustsp.io.formats.dimacs import read_dimacs_nodes
from robustsp.io.formats.tntp import read_tntp_nodes
from robustsp.io.links import Links, Places
from robustsp.io.options import Options
from robustsp.io.tables.cells import Table
from robustsp.io.tables.column_names import USUAL, Header, plain
from robustsp.io.tables.numbers import AMBIGUOUS, evident_marks
from robustsp.io.tables.reading import side_table
from robustsp.parts.geometry import Geometry, Shapes
from robustsp.parts.topology import Topology

_END_NAMES = [
    ("tail", "head"),
    ("from", "to"),
    ("source", "target"),
    ("origin", "destination"),
    ("start", "end"),
]
_END_SUFFIXES = ("", "name|id|code|no", "node(?:id)?")
_AXIS_NAMES = [("x", "y"), ("lon", "lat"), ("lng", "lat"), ("longitude", "latitude")]
_LINESTRING = re.compile(r"\s*(?:MULTI)?LINESTRING\s*(?:ZM?\s*|M\s*)?\((.*)\)\s*", re.IGNORECASE | re.DOTALL)
_DEGREES = re.compile(r"(?:lon|lng|long|longitude|lat|latitude)$")
_NO_SHAPE = np.empty((0, 2))


def read_places(source: Any, options: Options) -> Places:
    """A table of nodes, a TNTP node file or a DIMACS .co file."""
    if not is_file(source):
        return _node_table(side_table(source, options, ("x",)), options)
    with open_file(source, options) as file:
        if file.suffix == ".co" or re.search(r"^p aux sp co", file.preview(), re.MULTILINE):
            return read_dimacs_nodes(file)
        if file.suffix == ".tntp" and not options.given.node_columns:
            return read_tntp_nodes(file, options)
        return _node_table(side_table(file, options, ("x",)), options)


def places_in(table: Table, nodes: Sequence[str]) -> Places:
    return Places(
        table.header.source, nodes, _points(table, _usual(table.header, "x"), _usual(table.header, "y"))
    )


def _node_table(table: Table, options: Options) -> Places:
    header = table.header
    columns = header.select("node_columns", options.node_columns)
    if not columns and header.present:
        return places_in(table, table.filled_texts(_usual(header, "node")))
    if not columns and len(header.names) == 3:
        first, second = np.nanmax(np.abs(_points(table, 1, 2)), axis=0, initial=0)
        # Only a longitude can be above 90, and only a projected coordinate above 180.
        columns = [0, 2, 1] if first <= 90 < second <= 180 else [0, 1, 2] if max(first, second) > 90 else []
    if len(columns) != 3:
        raise _unclear(header)
    return Places(header.source, table.filled_texts(columns[0]), _points(table, columns[1], columns[2]))


def _unclear(header: Header) -> InputError:
    advice = f"name them in that order with {named('node_columns')}, where x is the longitude"
    return header.error(f"cannot tell the columns of id, x and y; {advice}")


def _usual(header: Header, role: str) -> int:
    found = header.matching([role, f"{role}id"]) or header.matching(USUAL[role])
    if len(found) != 1:
        raise _unclear(header)
    return found[0]


def _axis(table: Table, column: int) -> Floats:
    """Degrees have no thousands, so 9.100 and 9,100 are both 9.1."""
    cells = table.cells(column)
    if _DEGREES.search(plain(table.header.names[column])) and not isinstance(cells, np.ndarray):
        texts = [cell for cell in cells if isinstance(cell, str)]
        marks = set(AMBIGUOUS.findall("\n".join(texts)))
        if len(marks) == 1 and evident_marks(texts) <= marks:
            table = replace(table, decimal=table.decimal or marks.pop())
    return table.numbers(column)


def _points(table: Table, x: int, y: int) -> Floats:
    points = np.column_stack([_axis(table, x), _axis(table, y)])
    points[~np.isfinite(points).all(axis=1)] = np.nan
    return points


def locate(topology: Topology, links: Links, options: Options) -> Geometry:
    """The coordinates and shapes that the source or the table of nodes has."""
    is_asked = options.nodes is not None
    places = read_places(options.nodes, options) if is_asked else links.places
    shapes = _shapes(links.table)
    if places:
        points = _spread_over(topology, places)
        lacking = np.count_nonzero(np.isnan(points[:, 0]))
        if is_asked and lacking == len(topology.labels) > 0:
            raise InputError(f"{places.source}: it gives no coordinates for any node of the network")
        if is_asked and lacking:
            warn(f"{places.source}: no coordinates for {lacking:,} node(s)")
    else:
        points = _from_arc_ends(topology, links, shapes)
    if np.isnan(points).all():
        return Geometry()
    if shapes:
        shapes += [shapes[link][::-1] for link in links.two_way_rows()]
    # Shapes from the source may be in another projection than the nodes that were asked for.
    return Geometry(points, _oriented(topology, points, shapes, check=is_asked))


def _spread_over(topology: Topology, places: Places) -> Floats:
    rows = {node: row for row, node in enumerate(places.nodes)}
    if len(rows) < len(places.nodes):
        last = places.points[[rows[node] for node in places.nodes]]
        if (moved := (np.abs(last - places.points) > 0).any(axis=1)).any():
            raise InputError(
                f"{places.source}: node {places.nodes[int(moved.argmax())]!r} has two different places"
            )
    padded = np.vstack([places.points, [np.nan, np.nan]])
    return padded[np.array([rows.get(str(node), -1) for node in topology.labels.of(slice(None))], np.intp)]


def _from_arc_ends(topology: Topology, links: Links, shapes: list[Floats]) -> Floats:
    """From columns such as tail_x and from_lat, or else from shapes that all run from tail to head."""
    points, size = np.full((len(topology.labels), 2), np.nan), links.table.size
    nodes = np.concatenate([topology.tail[:size], topology.head[:size]])
    given = _end_points(links.table, _END_NAMES, "{end}{axis}")
    if (given := _named_after_ends(links) if given is None else given) is not None:
        points[nodes[~np.isnan(given[:, 0])]] = given[~np.isnan(given[:, 0])]
        return points
    if shapes and all(map(len, shapes)):
        given = np.array([shape[end] for end in (0, -1) for shape in shapes])
        points[nodes] = given
        if not np.allclose(points[nodes], given, rtol=1e-6, atol=0):
            points[:] = np.nan
    return points


def _end_points(table: Table, names: Sequence[Sequence[str]], form: str) -> Floats | None:
    """The points of all the tails, and then of all the heads."""
    for ends, axes in product(names, _AXIS_NAMES):
        wanted = [form.format(end=end, axis=axis) for end in ends for axis in axes]
        if len(columns := [column for name in wanted for column in table.header.matching([name])]) == 4:
            with suppress(InputError):
                return np.vstack([_points(table, *columns[:2]), _points(table, *columns[2:])])
    return None


def _named_after_ends(links: Links) -> Floats | None:
    """Beside the ends POINT_1_NAME and POINT_2_NAME, there may be POINT_1_LAT or lat_point_1."""
    table = links.table
    names = [plain(table.header.names[column]) for column in links.end_columns]
    stems = [[re.sub(f"(?:{last})$", "", name) for name in names] for last in _END_SUFFIXES]
    stems = [pair for pair in stems if len(set(pair)) == 2 and all(pair)]
    for form in ("{end}{axis}", "{axis}{end}"):
        if (points := _end_points(table, stems, form)) is not None:
            # A link that runs against its row has its ends the other way round.
            is_turned = table.labels(*links.end_columns)[0] != links.tail
            return np.where(np.tile(is_turned, 2)[:, None], np.roll(points, table.size, axis=0), points)
    return None


def _shapes(table: Table) -> list[Floats]:
    column = next(iter(table.header.matching(["geometry", "wkt"])), None)
    return [] if column is None else list(map(_shape, table.cells(column)))


def _shape(cell: Any) -> Floats:
    if isinstance(cell, np.ndarray) and cell.shape[1:] == (2,):
        return cell
    if line := _LINESTRING.fullmatch(str(cell)):
        with suppress(ValueError):
            points = np.array([point.split()[:2] for point in re.sub(r"[()]", "", line[1]).split(",")], float)
            if len(points) > 1 and points.shape[1] == 2 and np.isfinite(points).all():
                return points
    return _NO_SHAPE


def _oriented(topology: Topology, points: Floats, shapes: list[Floats], *, check: bool) -> Shapes | None:
    if not any(map(len, shapes)):
        return None
    first, joined = np.cumsum([0, *map(len, shapes)]), np.concatenate(shapes)
    drawn = np.flatnonzero(np.diff(first))
    ends = np.stack([joined[first[drawn]], joined[first[drawn + 1] - 1]], axis=1)
    nodes = np.stack([points[topology.tail[drawn]], points[topology.head[drawn]]], axis=1)
    along, against = (np.abs(ends - order).sum(axis=(1, 2)) for order in (nodes, nodes[:, ::-1]))
    if check and np.any(np.minimum(along, against) > np.ptp(ends, axis=(0, 1)).sum()):
        return None
    for arc in drawn[against < along]:
        joined[first[arc] : first[arc + 1]] = shapes[arc][::-1]
    return Shapes(first, joined)
