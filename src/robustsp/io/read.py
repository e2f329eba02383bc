"""From any source to a graph: find its links, give them intervals, and build."""

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from robustsp.errors import ArcError, InputError
from robustsp.graph import IntervalGraph, Parts, assemble
from robustsp.io.coordinates import locate
from robustsp.io.doubts import warn_of_directions, warn_of_labels
from robustsp.io.files.limits import check_limit
from robustsp.io.files.opening import File, is_file, open_file
from robustsp.io.formats import gmns
from robustsp.io.formats.attributed import networkx_links
from robustsp.io.formats.dimacs import read_dimacs
from robustsp.io.formats.graphml import read_graphml
from robustsp.io.formats.osm import read_osm
from robustsp.io.formats.sparse import is_sparse, sparse_links
from robustsp.io.formats.tntp import read_tntp
from robustsp.io.intervals.rules import with_intervals
from robustsp.io.links import Links, flags, table_links
from robustsp.io.options import Options
from robustsp.io.tables.frames import library_of
from robustsp.io.tables.reading import memory_table, read_table
from robustsp.parts.attributes import LinkAttributes
from robustsp.parts.topology import Topology

FORMATS = ("table", "tntp", "dimacs", "gmns", "graphml", "osm")

_SUFFIXES = {".tntp": "tntp", ".gr": "dimacs", ".graphml": "graphml", ".osm": "osm", ".pbf": "osm"}

# A column's name, or its position counted from 1.
Name: TypeAlias = str | int


def read_graph(
    source: Any,
    *,
    format: str | None = None,
    tail: Name | None = None,
    head: Name | None = None,
    undirected: bool = False,
    oneway: Name | None = None,
    lower: Name | None = None,
    upper: Any = None,
    weight: Name | None = None,
    spread: float | None = None,
    nominal: Name | None = None,
    deviation: Name | None = None,
    mean: Name | None = None,
    std: Name | None = None,
    variance: Name | None = None,
    sigmas: float | None = None,
    observations: Any = None,
    observed: Name | Sequence[Name] | None = None,
    id: Name | None = None,
    join: Name | Sequence[Name] | None = None,
    percentiles: Sequence[float] | None = None,
    missing: float | Sequence[float] | None = None,
    unobserved: str | None = None,
    speed: Name | None = None,
    speed_unit: str | None = None,
    length: Name | None = None,
    length_unit: str | None = None,
    flow: str | os.PathLike[str] | None = None,
    slowdown: float | Mapping[str, float] | None = None,
    use: str | None = None,
    nodes: Any = None,
    node_columns: str | Sequence[Name] | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    sheet: str | None = None,
) -> IntervalGraph:
    """Read a network from a file, a data frame, a NetworkX graph or a SciPy sparse matrix.

    Files may be tables (CSV, TSV, Parquet, xlsx), TNTP, DIMACS, GMNS, GraphML or OpenStreetMap.
    Columns and attributes with usual names are found; others are given by name, or by position
    from 1. Intervals come from one of:

    - `lower` and `upper` (for DIMACS and matrices, `upper` is a second file or matrix);
    - `spread`: [w, w * (1 + spread)], where w is `weight`, or `length` over `speed`;
    - `nominal` and `deviation`: [c, c + d];
    - `mean`, with `std` or `variance`: `sigmas` standard deviations to either side;
    - `observed` columns, or `observations` joined by `id`: least to greatest, or two `percentiles`;
    - `flow` for TNTP, and `slowdown` for OpenStreetMap.

    Each option is the command line's flag of the same name; docs/input.md describes them all.
    One that has no effect on the source is an error.

    >>> read_graph({"from": ["s", "a"], "to": ["a", "t"], "time": [4, 6]}, spread=0.5).upper.tolist()
    [6.0, 9.0]
    """
    return graph_from(source, Options(locals() | {"source": None, "undirected": undirected or None}))


def graph_from(source: Any, options: Options) -> IntervalGraph:
    # A cost that overflows or is undefined is reported with its place when the graph is built.
    with np.errstate(all="ignore"):
        links = with_intervals(_with_directions(_read_links(source, options), options), options)
        topology = _topology(links)
        attributes = LinkAttributes(
            links.two_way_rows(), links.ids(options), links.keys, _metres(links, options)
        )
        geometry = locate(topology, links, options)
    options.check_all_used(links.table.header.source)
    return assemble(Parts(topology, geometry, attributes))


def _read_links(source: Any, options: Options) -> Links:
    if "networkx" in library_of(source) and hasattr(source, "is_multigraph"):
        return networkx_links(source)
    if is_sparse(source):
        return sparse_links(source, options)
    kind = options.choice("format", FORMATS)
    if not is_file(source):
        table = memory_table(source, options)
    else:
        if isinstance(source, str | os.PathLike) and os.path.isdir(source):
            folder, source = source, gmns.beside(os.fspath(source), "link")
            if source is None:
                raise InputError(f"{folder} is a folder, and has no link.csv as a GMNS network would")
        with open_file(source, options) as file:
            match kind or _format_of(file):
                case "tntp":
                    return read_tntp(file, options)
                case "dimacs":
                    return read_dimacs(file, options)
                case "graphml":
                    return read_graphml(file)
                case "osm":
                    return read_osm(file)
            table = read_table(file, options)
    is_gmns = kind == "gmns" or (kind is None and gmns.is_gmns(table.header))
    return gmns.gmns_links(table, options) if is_gmns else table_links(table, options)


def _with_directions(links: Links, options: Options) -> Links:
    if options.switch("undirected"):
        links = replace(links, both_ways=np.ones(links.table.size, bool))
    elif options.given("oneway"):
        column = links.table.header.require("oneway", options["oneway"])
        return replace(links, both_ways=flags(links.table, column, needed=True) == 0)
    if links.end_columns and not gmns.is_gmns(links.table.header):
        warn_of_directions(links)
    return links


def _format_of(file: File) -> str:
    if file.suffix in _SUFFIXES:
        return _SUFFIXES[file.suffix]
    start = file.preview()
    if "OSMHeader" in start[:64] or (start.startswith("<") and re.search(r"<osm[\s>]", start)):
        return "osm"
    if re.match(r"<\?xml|<!--|<!DOCTYPE|<graphml", start):
        return "graphml"
    if re.search(r"^\s*<(NUMBER OF|END OF METADATA)", start, re.MULTILINE):
        return "tntp"
    if re.search(r"^p sp \d+ \d+", start, re.MULTILINE):
        return "dimacs"
    if file.suffix in (".json", ".geojson", ".shp", ".gpkg"):
        raise InputError(
            f"{file.name}: a {file.suffix} file is not read as a network; save its arcs as a table"
        )
    return "table"


def _topology(links: Links) -> Topology:
    assert links.bounds is not None
    table, (lower, upper) = links.table, links.bounds
    back = links.two_way_rows()
    check_limit(table.header.source, table.size + len(back), "arcs")
    columns = [links.tail, links.head, lower, upper]
    if len(back):
        reverse = [links.head, links.tail, lower, upper]
        columns = [_append(ahead, behind[back]) for ahead, behind in zip(columns, reverse, strict=True)]
    try:
        topology = Topology.from_columns(*columns, zones=links.zones, nodes=links.nodes)
    except ArcError as error:
        row = error.arc if error.arc < table.size else int(back[error.arc - table.size])
        raise table.error(row, error.cause) from None
    check_limit(table.header.source, len(topology.labels), "nodes")
    warn_of_labels(topology.labels, table.header.source)
    return topology


def _append(first: Any, second: Any) -> Any:
    # NumPy would join signed and unsigned integers as floats.
    return np.concatenate([first, second], dtype=None if first.dtype == second.dtype else object)


def _metres(links: Links, options: Options) -> Any:
    """The lengths, kept for scenarios that are speeds. They matter only if they were asked for."""
    if options.given("length", "length_unit"):
        return links.metres(options)
    with suppress(InputError):
        return links.metres(options)
    return None
