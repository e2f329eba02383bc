"""Which columns of a table name an arc, or a section of one of OpenStreetMap's roads, and its direction."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from robustsp._support.messages import named
from robustsp.io.observations.direction_words import DirectionWords
from robustsp.io.options import Options
from robustsp.io.tables.cells import Table
from robustsp.io.tables.column_names import USUAL, Header, plain
from robustsp.io.tables.columns import distinct_texts
from robustsp.network.attributes import LinkAttributes

WAY_NAMES = {"osmid", "wayid", "osmwayid", "wayosmid", "way", "osmway"}


class RoadKeys(NamedTuple):
    """The column of each role, or None."""

    way: int | None = None
    direction: int | None = None
    tail: int | None = None
    head: int | None = None

    def columns(self) -> list[int]:
        return [column for column in self if column is not None]


@dataclass(frozen=True)
class Keys:
    # One column of ids, or those of tail and head and perhaps a multigraph's key; or else those of `road`.
    arc: list[int]
    # What tells the two directions of a link apart: a column of directions, or those of tail and head.
    side: list[int] = field(default_factory=list)
    road: RoadKeys | None = None
    # Whether the one column holds the numbers of the arcs.
    by_position: bool = False

    @property
    def is_for_both_directions(self) -> bool:
        return len(self.columns) == 1 and not self.by_position

    @property
    def columns(self) -> list[int]:
        return self.arc + self.side


def key_columns(
    table: Table,
    attributes: LinkAttributes,
    options: Options,
    words: DirectionWords,
    begins_with_ends: Callable[[], bool],
) -> Keys:
    header, has_ids = table.header, attributes.ids is not None
    directions, ends = words.columns(table), []
    if header.present:
        ends = _same_names(header, options.tail, options.head) or header.usual_ends()
    if options.given.join:
        columns = header.select("join", options.join)
        if not 1 <= len(columns) <= 3:
            raise header.error(f"{named('join')} takes the column of ids, or those of tail and head")
        if len(columns) > 1 and (columns[-1] in directions or (has_ids and words.are_in(table, columns[-1]))):
            return _checked(table, Keys(columns[:-1], columns[-1:]), attributes)
        # Points of the compass, say, are passed over if the user names the column of ids alone.
        directions = [column for column in directions if None not in words.steps_in(table, column)]
    elif not header.present:
        columns = [0, 1] if len(header.names) > 2 and (not has_ids or begins_with_ends()) else [0]
    else:
        # HERE's LINK-DIR is an id with its direction.
        ids = _same_names(header, options.id) or header.matching(USUAL["id"] - {"id"} | {"linkdir"})
        key = header.matching(["key"])[:1] if ends and attributes.keys is not None else []
        # A column called just `id` may number the rows.
        columns = (ids[:1] if has_ids else []) or ends + key or ids[:1] or header.matching(["id"])[:1]
    side = [column for column in directions if column not in columns][:1]
    if len(columns) > 1:
        # Ends give the direction, unless they are those of the link, and come with either direction.
        side = side if side and _varies(table, columns, side[0]) else []
    elif ends and (not side or None in words.steps_in(table, side[0])):
        side = ends
    return _checked(table, Keys(columns, side), attributes)


def _checked(table: Table, keys: Keys, attributes: LinkAttributes) -> Keys:
    header, columns = table.header, keys.arc
    if not columns and header.matching(WAY_NAMES) and attributes.roads is None:
        raise header.error(
            "its rows name OpenStreetMap's ways, which this network does not know: read it from an extract "
            f"or an OSMnx graph, or name the columns of ids with {named('id')} and {named('join')}"
        )
    if not columns:
        raise header.error(f"name the column of arc ids, or those of tail and head, with {named('join')}")
    if len(columns) == 1 and attributes.ids is None:
        raise header.error(
            f"its rows name arcs by id, so name the network's column of ids with {named('id')}"
        )
    if len(columns) == 3 and attributes.keys is None:
        raise header.error(f"{named('join')} names a key, but the network's arcs have none")
    return keys


def _varies(table: Table, columns: list[int], direction: int) -> bool:
    """Whether rows that agree in these columns differ in their direction."""
    keys = distinct_texts(table, [*columns, direction])[0]
    return len({key[:-1] for key in keys}) < len(keys)


def _same_names(header: Header, *chosen: object) -> list[int]:
    """The columns that are named like those chosen in the network's table."""
    names = [plain(str(name)) for name in chosen if name is not None]
    found = [column for name in names if not name.isdecimal() for column in header.matching([name])]
    return found if len(found) == len(chosen) else []


def road_keys(
    table: Table, options: Options, words: DirectionWords, *, has_ids: bool, has_keys: bool
) -> RoadKeys | None:
    """None if the rows name whole arcs, by the network's own ids or with a multigraph's key."""
    header = table.header
    has_ids = has_ids and plain(str(options.id)) != "osmid"
    ways = [] if has_ids and options.given.id else header.matching(WAY_NAMES)
    directions = words.columns(table)
    if options.given.join:
        columns = header.select("join", options.join)
        directions += [each for each in columns[1:] if words.are_in(table, each)]
        # Points of the compass, say, are passed over if the user names the way's column alone.
        directions = [each for each in directions if each in columns or any(words.steps_in(table, each))]
    elif not header.present:
        columns = [] if has_ids else [0, 1] if len(header.names) > 2 else [0]
    elif has_ids and (header.matching(USUAL["id"] - {"id"}) or header.matching([plain(str(options.id))])):
        return None
    elif ends := _without_osm(header).usual_ends():
        columns = [] if has_keys and header.matching(["key"]) else ways[:1] + ends
    elif options.given.tail or options.given.head:
        columns = ways[:1] if header.lookup(options.tail) is None else []
    else:
        columns = ways[:1] or ([] if has_ids else header.matching(["id"])[:1])
    if len(columns) == 1 and (columns[0] in ways or not has_ids):
        return RoadKeys(columns[0], next(iter(directions), None))
    if len(columns) == 2:
        return (
            RoadKeys(*columns)
            if columns[0] in ways or columns[1] in directions
            else RoadKeys(None, None, *columns)
        )
    if len(columns) == 3 and len(nodes := [column for column in columns if column not in ways]) == 2:
        return RoadKeys(next(column for column in columns if column in ways), None, *nodes)
    return None


def _without_osm(header: Header) -> Header:
    return replace(header, names=[plain(name).replace("osm", "") for name in header.names])
