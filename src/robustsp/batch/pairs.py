"""A file of pairs: read and checked once, then gone through as often as needed, never held in memory."""

import json
import tempfile
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import IO

from robustsp._support.messages import warn
from robustsp.errors import InputError
from robustsp.graph import IntervalGraph, parts_of
from robustsp.io.options import Options
from robustsp.io.tables.column_names import USUAL, Header
from robustsp.io.tables.escaping import unescape_cell
from robustsp.io.tables.numbers import is_number, without_decimals
from robustsp.io.tables.reading import open_rows
from robustsp.labels import NodeLabel


@dataclass(frozen=True)
class Pairs:
    """Each iteration starts again from the first pair, and ends any earlier one."""

    spool: IO[str]
    count: int

    def __iter__(self) -> Iterator[tuple[NodeLabel, NodeLabel]]:
        self.spool.seek(0)
        return ((source, target) for source, target in map(json.loads, self.spool))


@contextmanager
def open_pairs(
    path: str | IO[bytes], graph: IntervalGraph, columns: tuple[str, str] | None, encoding: str | None
) -> Iterator[Pairs]:
    # The copy lets a pipe be counted, and keeps a long run safe from edits to the file.
    with tempfile.TemporaryFile("w+", encoding="ascii") as spool:
        count = 0
        options = Options(encoding=encoding)
        options.expect_columns(columns)
        with open_rows(path, options) as rows:
            header, width = rows.header, len(rows.header.names)
            chosen = _columns(header, columns)
            _check_is_no_pair(header, chosen, graph)
            for line, cells in rows:
                if any(cells[width:]):
                    raise InputError(
                        f"{header.source}, line {line}: {len(cells)} cells, but the table has {width} columns"
                    )
                cells += [""] * (width - len(cells))
                pair = [_label(graph, unescape_cell(cells[column])) for column in chosen]
                if not (count or header.present):
                    _warn_if_header(pair, graph, f"{header.source}, line {line}")
                print(json.dumps(pair), file=spool)
                count += 1
        yield Pairs(spool, count)


def _label(graph: IntervalGraph, text: str) -> NodeLabel:
    """The node that is written like this, or else the one that other programs would write so."""

    def spellings() -> Iterator[str]:
        yield text
        yield without_decimals(text)
        for form in ("NFC", "NFD"):
            yield unicodedata.normalize(form, text.replace("\N{NO-BREAK SPACE}", " "))

    return next(
        (label for label in map(parts_of(graph).labels.as_typed, spellings()) if label in graph), text
    )


def _columns(header: Header, choices: tuple[str, str] | None) -> list[int]:
    if choices:
        found = [column for column in map(header.lookup, choices) if column is not None]
        if len(set(found)) < 2:
            raise header.error(f"--pair-columns must name two different columns, not {','.join(choices)}")
        return found
    # Its errors advise the flags for a network's columns.
    with suppress(InputError):
        if found := header.find_pair(("tail", "head")):
            return found
    # With a header such as trip,origin, a column is missing.
    if len(header.names) == 2 and not header.matching(USUAL["tail"] | USUAL["head"] | USUAL["id"]):
        return [0, 1]
    raise header.error(
        "cannot tell which columns hold the pairs; head them source and target, or give --pair-columns"
    )


def _check_is_no_pair(header: Header, columns: list[int], graph: IntervalGraph) -> None:
    names = [header.names[column] for column in columns]
    is_ours = not header.present or names == ["source", "target"]
    if not is_ours and any(parts_of(graph).labels.as_typed(name) in graph for name in names):
        raise InputError(
            f"{header.source}: the row with {names[0]!r} and {names[1]!r} could be a header or a pair; "
            "start the file with the header source,target"
        )


def _warn_if_header(pair: list[NodeLabel], graph: IntervalGraph, place: str) -> None:
    if not any(label in graph or is_number(str(label)) for label in pair):
        warn(
            f"{place}: neither {pair[0]!r} nor {pair[1]!r} is a node; if they head the columns, "
            "give them to --pair-columns, the source first"
        )
