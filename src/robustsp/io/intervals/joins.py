"""Which links the rows of another table speak of: by id, or by their ends."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robustsp._support.messages import named, warn
from robustsp.errors import InputError
from robustsp.io.options import Options
from robustsp.io.tables.cells import Table
from robustsp.io.tables.column_names import USUAL, Header, plain
from robustsp.io.tables.numbers import without_decimals
from robustsp.parts.attributes import LinkAttributes

_PREFIX = re.compile(r"\A(?:edge|link|arc|segment|road)[ _-]?", re.IGNORECASE)


def bare_id(text: str) -> str:
    """`Edge_7` as `7`."""
    return _PREFIX.sub("", text)


@dataclass(frozen=True)
class Targets:
    """The links that rows can be joined to."""

    tail: NDArray[Any]
    head: NDArray[Any]
    attributes: LinkAttributes

    def ends(self) -> list[tuple[str, ...]]:
        return list(zip(map(str, self.tail.tolist()), map(str, self.head.tolist()), strict=True))


def key_columns(table: Table, targets: Targets, options: Options) -> list[int]:
    """One column of ids, or those of tail and head, and perhaps that of a multigraph's key."""
    header, has_ids = table.header, targets.attributes.ids is not None
    if options.given.join:
        columns = header.select("join", options.join)
        if not 1 <= len(columns) <= 3:
            raise header.error(f"{named('join')} takes the column of ids, or those of tail and head")
    elif not header.present:
        columns = (
            [0, 1] if len(header.names) > 2 and (not has_ids or _begins_with_ends(table, targets)) else [0]
        )
    else:
        ids = _same_names(header, options.id) or header.matching(USUAL["id"] - {"id"})
        ends = _same_names(header, options.tail, options.head) or _usual_ends(header)
        if ends and targets.attributes.keys is not None:
            ends += header.matching(["key"])[:1]
        # A column called just `id` may number the rows.
        columns = (ids[:1] if has_ids else []) or ends or ids[:1] or header.matching(["id"])[:1]
    if not columns:
        raise header.error(f"name the column of arc ids, or those of tail and head, with {named('join')}")
    if len(columns) == 1 and not has_ids:
        raise header.error(
            f"its rows name arcs by id, so name the network's column of ids with {named('id')}"
        )
    if len(columns) == 3 and targets.attributes.keys is None:
        raise header.error(f"{named('join')} names a key, but the network's arcs have none")
    return columns


def _begins_with_ends(table: Table, targets: Targets) -> bool:
    ends = set(targets.ends())
    return all(
        pair in ends or pair[::-1] in ends for pair in zip(table.texts(0), table.texts(1), strict=True)
    )


def _same_names(header: Header, *chosen: object) -> list[int]:
    """The columns that are named like those chosen in the network's table."""
    names = [plain(str(name)) for name in chosen if name is not None]
    found = [column for name in names if not name.isdecimal() for column in header.matching([name])]
    return found if len(found) == len(chosen) else []


def _usual_ends(header: Header) -> list[int]:
    try:
        return header.find_pair(("tail", "head"))
    except InputError:
        return []


def join(table: Table, columns: list[int], targets: Targets) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Pairs of a row and a link, as two arrays. Rows of no link are counted in a warning."""
    written = list(zip(*map(table.texts, columns), strict=True))
    if len(columns) == 1:
        links_of = _group((text,) for text in targets.attributes.ids or ())
        links_of.pop(("",), None)
        matches = [_by_id(links_of, text) for (text,) in written]
    else:
        matches = _by_ends(table, written, targets, with_keys=len(columns) == 3)
    if strays := [row for row, links in enumerate(matches) if not links]:
        cause = f"{' -> '.join(written[strays[0]])!r} is no arc of the network"
        if len(strays) == len(matches):
            raise table.error(
                strays[0], f"{cause}, nor is any other; check {named('join')} and {named('id')}"
            )
        warn(f"{table.error(strays[0], cause)}; skipped {len(strays):,} such row(s)")
    rows = np.repeat(np.arange(len(matches)), list(map(len, matches)))
    return rows, np.array([link for links in matches for link in links], np.intp)


def _by_id(links_of: dict[Any, list[int]], text: str) -> list[int]:
    return links_of.get((text,)) or links_of.get((without_decimals(bare_id(text)),), [])


def _by_ends(table: Table, written: list[Any], targets: Targets, *, with_keys: bool) -> list[list[int]]:
    ends, keys = targets.ends(), targets.attributes.keys
    if with_keys and keys is not None:
        ends = [(*pair, str(key)) for pair, key in zip(ends, keys.tolist(), strict=True)]
    if written == ends:
        return [[link] for link in range(len(ends))]
    links_of = _group(ends)
    for link in targets.attributes.both_ways.tolist():
        tail, head, *key = ends[link]
        links_of.setdefault((head, tail, *key), links_of[ends[link]])
    matches = [links_of.get(key, []) for key in written]
    for row, links in enumerate(matches):
        if len(links) > 1:
            arcs = f"{len(links)} parallel arcs lead from {written[row][0]} to {written[row][1]}"
            raise table.error(row, f"{arcs}; join by id, with {named('id')} and {named('join')}")
    return matches


def _group(keys: Iterable[Hashable]) -> dict[Any, list[int]]:
    groups = defaultdict(list)
    for index, key in enumerate(keys):
        groups[key].append(index)
    return dict(groups)
