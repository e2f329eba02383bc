"""Which ways each link may be driven."""

from dataclasses import replace

import numpy as np

from robustsp._support.messages import named, warn
from robustsp.io.formats.table import is_gmns
from robustsp.io.links.links import Links
from robustsp.io.options import Options
from robustsp.io.roads.road_classes import holds_road_classes
from robustsp.io.steps.directions.codes import (
    CODE_NAMES,
    SURE_NAMES,
    Mask,
    by_tags,
    directions_in,
    has_sided_limits,
    own_codes,
)
from robustsp.io.steps.directions.drawn import already_reversed, direction_column, has_reverse, two_way_lines
from robustsp.io.steps.directions.pairs import code_column, deciding_pairs, find_pairs, open_directions
from robustsp.io.steps.directions.rows import directed_rows, oriented
from robustsp.io.tables.direction_names import ColumnPair


def with_directions(links: Links, options: Options) -> Links:
    if options.turns is False:
        links = replace(links, turn_rules=())
    table, header = links.table, links.table.header
    is_plain = bool(links.lines or links.end_columns) and not is_gmns(header)
    if options.undirected:
        header.account.settled["directions"] = ["every link goes both ways, as asked"]
        if is_plain and has_reverse(links).all() and np.any(links.tail != links.head):
            warn(
                f"{header.source}: each row's reverse is listed already, and {named('undirected', True)} "
                "adds it again as a parallel arc, which can be its rival"
            )
        return replace(links, both_ways=np.ones(table.size, bool))

    pairs = find_pairs(header, options) if is_plain else []
    column = header.require("oneway", options.oneway) if options.given.oneway else code_column(table, pairs)
    if column is None and links.lines and options.directed:
        header.account.settle("directions", "every line is one-way as it is drawn, as asked")
        return links
    if column is None and (links.lines or options.given.oneway_codes):
        column = direction_column(table)
    if column is None and options.given.oneway_codes:
        raise header.error(
            f"name the {header.noun} that holds {named('oneway_codes')} with {named('oneway')}"
        )
    ways = None if column is None else directions_in(table, column, own_codes(options.oneway_codes))
    if deciding := deciding_pairs(header, pairs, options):
        ahead, back = open_directions(table, deciding, has_code=ways is not None)
        return _by_rows(links, pairs, (ahead & ways[0], back & ways[1]) if ways else (ahead, back), options)

    is_tagged = links.lines is not None and holds_road_classes(table)
    if links.lines:
        ways = ways or (np.ones(table.size, bool), two_way_lines(links))
        ways = by_tags(table, *ways, has_code=column is not None) if is_tagged else ways
    if ways is None:
        if links.is_drawn and is_plain and not options.directed:
            _warn_of_arcs(links)
        return links
    if (pairs and column is not None) or (is_tagged and has_sided_limits(header)):
        if options.given.oneway or links.lines:
            ways = ways[0], ways[1] & ~already_reversed(links, ways[0] & ways[1])
        return _by_rows(links, pairs, ways, options)
    return oriented(links, *ways) if column is None else _by_code(links, *ways)


def _by_rows(links: Links, pairs: list[ColumnPair], ways: tuple[Mask, Mask], options: Options) -> Links:
    # A range of observed columns that is open at its end must not take in new ones.
    return directed_rows(links, pairs, *ways, add_stems=not options.given.observed)


def _by_code(links: Links, ahead: Mask, back: Mask) -> Links:
    listed = already_reversed(links, ahead & back)
    back = back & ~listed
    if listed.any() and (ahead & back).any():
        warn(
            f"{links.table.header.source}: {np.count_nonzero(listed):,} two-way row(s) are taken as each "
            f"other's reverse, so {named('oneway')} adds none for them; "
            f"it adds {np.count_nonzero(ahead & back):,}"
        )
    return oriented(links, ahead, back)


def _warn_of_arcs(links: Links) -> None:
    """A table that is a layer too may well mean its rows to go both ways."""
    header = links.table.header
    if not (header.matching([*SURE_NAMES, *CODE_NAMES]) or has_reverse(links).any()):
        warn(
            f"{header.source}: it names its nodes, so each row is one arc, and none has a reverse; "
            f"give {named('undirected', True)} if lines go both ways, or {named('directed', True)} if not"
        )
