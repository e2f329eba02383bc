"""From any source to a graph: find its links, give them intervals, and build."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from robustsp.errors import ArcError, InputError
from robustsp.graph import IntervalGraph, Parts, assemble
from robustsp.io.files.limits import check_limit
from robustsp.io.formats.detection import read_links
from robustsp.io.links.cost_units import cost_unit
from robustsp.io.links.links import Links
from robustsp.io.options import Options
from robustsp.io.options.declarations import Text
from robustsp.io.options.group import called_like
from robustsp.io.roads.road_classes import reported_closures
from robustsp.io.roads.road_sections import link_attributes
from robustsp.io.steps.closing import with_closures
from robustsp.io.steps.coordinates import locate
from robustsp.io.steps.directions import with_directions
from robustsp.io.steps.doubts import warn_of_components, warn_of_labels, warn_of_stand_ins, warn_of_twins
from robustsp.io.steps.intervals import with_intervals
from robustsp.io.steps.pieces import in_pieces, weighed_by_length
from robustsp.io.steps.streets import street_names
from robustsp.io.steps.summary import summary, with_times
from robustsp.io.steps.turns import turns_of
from robustsp.io.steps.unfollowed import warn_of_unfollowed
from robustsp.network.topology import Topology


@dataclass(repr=False)
class _GraphCall(Options):
    source: Any


@called_like(_GraphCall)
def read_graph(call: _GraphCall) -> IntervalGraph:
    """Read a network from `source`: a file, a data frame, a NetworkX graph or a SciPy sparse matrix.

    Files may be stored networks (.rsp), tables (CSV, TSV, Parquet, xlsx), TNTP, DIMACS, GMNS, GraphML,
    OpenStreetMap or layers of lines (Shapefile, GeoPackage, GeoJSON, GeoParquet), which a GeoDataFrame is
    too. Columns and attributes with usual names are found; others are given by name, or by position from 1.
    Intervals come from one of:

    - `lower` and `upper` (for DIMACS and matrices, `upper` is a second file or matrix);
    - `spread`: [w, w * (1 + spread)], where w is `weight`, or `length` over `speed`;
    - `nominal` and `deviation`: [c, c + d];
    - `mean`, with `std` or `variance`: `sigmas` standard deviations to either side;
    - `observed` columns, or `observations` joined by `id`: least to greatest, or two `percentiles`;
    - `flow` for TNTP, and `slowdown` for OpenStreetMap.

    Each option is the command line's flag of the same name; the manual describes them, from docs/input.md on.
    One that has no effect on the source is an error.

    >>> read_graph({"from": ["s", "a"], "to": ["a", "t"], "time": [4, 6]}, spread=0.5).upper.tolist()
    [6.0, 9.0]
    """
    return graph_from(call.source, call)


def graph_from(source: Any, options: Options) -> IntervalGraph:
    return graph_of(directed_links(source, options), options)


def directed_links(source: Any, options: Options) -> Links:
    with np.errstate(all="ignore"):
        links = read_links(source, options)
        if links.stored:
            return links
        ends = ("tail", "head") if len(links.end_columns) == 2 else ("coordinates",) * 4
        for purpose, column in zip(ends, links.end_columns, strict=False):
            links.table.header.account.use(purpose, column)
        return with_closures(with_directions(links, options), options)


def graph_of(directed: Links, options: Options, shared: Collection[str] = ()) -> IntervalGraph:
    """The graph of these links. Options that are `shared` with another reading need have no effect here."""
    account = directed.table.header.account
    # A cost that overflows or is undefined is reported with its place when the graph is built.
    with np.errstate(all="ignore"):
        with account.purpose("costs"):
            priced = with_intervals(weighed_by_length(directed, options), options)
        if priced.stored:
            parts = stored_parts(priced, options)
            options.check_all_used(priced.table.header.source, excused={*shared, *Text.declared})
            return assemble(parts)
        links, metres = in_pieces(priced, _metres(priced, options))
        topology = _topology(links)
        attributes = replace(link_attributes(links, options), metres=metres)
        names = street_names(links, options)
        streets = None if names is None else attributes.per_arc(names)
        attributes = replace(attributes, streets=streets, unit=cost_unit(links, options))
        with account.purpose("coordinates"):
            geometry = locate(topology, links, options)
        if links.shares is not None and attributes.ids is not None:
            geometry = replace(geometry, shares=attributes.per_arc(links.shares))
        warn_of_components(topology, links, options)
        warn_of_twins(topology, geometry, links)
        warn_of_stand_ins(priced)
        warn_of_unfollowed(priced, options)
        turns = turns_of(directed, topology, attributes, options)
    options.check_all_used(links.table.header.source, excused={*shared, *Text.declared})
    attributes = replace(attributes, account=summary(links, geometry, attributes, options))
    return assemble(Parts(topology, geometry, attributes, turns))


def _topology(links: Links) -> Topology:
    assert links.bounds is not None
    table, back = links.table, links.two_way_rows()
    check_limit(table.header.source, table.size + len(back), "arcs")
    # Bounds have an entry for each link, or for each arc where observed directions differ.
    rows = links.arc_rows()
    lower, upper = (bound if len(bound) == len(rows) else bound[rows] for bound in links.bounds)
    if links.closed is not None:
        lower = np.where(links.closed[rows], np.inf, lower)
    reported = reported_closures(links, lower)
    columns = [links.tail, links.head, lower, upper]
    if len(back):
        columns[:2] = _append(links.tail, links.head[back]), _append(links.head, links.tail[back])
    try:
        topology = Topology.from_columns(*columns, zones=links.zones, nodes=links.nodes, reported=reported)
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
    if options.given.length or options.given.length_unit:
        return links.metres(options)
    with suppress(InputError):
        return links.metres(options)
    return None


def stored_parts(links: Links, options: Options) -> Parts:
    """A stored network with what options may change: the costs, which `links` has, their unit, the rules."""
    assert links.stored
    assert links.bounds
    parts = links.stored
    topology, attributes = parts.topology, replace(parts.attributes, unit=cost_unit(links, options))
    if links.bounds[0] is not topology.lower:
        rows = links.arc_rows()
        lower, upper = (bound if len(bound) == len(rows) else bound[rows] for bound in links.bounds)
        try:
            # Why an arc is closed is not kept, so no reading opens it.
            topology = topology.with_intervals(np.where(topology.lower < np.inf, lower, np.inf), upper)
        except ArcError as error:
            raise links.table.error(error.arc, error.cause) from None
        attributes = replace(
            attributes, account=with_times(attributes.account, links, attributes.unit, options)
        )
    is_ruled_anew = options.given.turns or options.given.u_turns
    turns = turns_of(links, topology, attributes, options) if is_ruled_anew else parts.turns
    return parts.changed(topology, attributes, turns)
