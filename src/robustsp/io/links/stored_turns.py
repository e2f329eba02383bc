"""The columns in which version 2 of the interval table keeps turn rules. Every later release reads them."""

import re
from operator import itemgetter

import numpy as np

from robustsp.io.links.links import LinkRule, flags
from robustsp.io.tables.cells import Column, Table
from robustsp.network.rules import Turns, Walk

_VERSION = 2
_RULE = re.compile(r"(?:>[0-9]+)+")


def turn_columns(turns: Turns, row_count: int) -> dict[str, Column]:
    """A rule stands in the row of its first arc. Arcs are numbered, so that the rows may be sorted."""

    def cells(rules: tuple[Walk, ...]) -> list[str]:
        texts = [""] * row_count
        for first, *rest in rules:
            texts[first] = f"{texts[first]} >{'>'.join(map(str, rest))}".lstrip()
        return texts

    return {
        "robustsp_table": np.full(row_count, _VERSION),
        "arc_number": np.arange(row_count),
        "no_turn": cells(turns.bans),
        "only_turn": cells(turns.mandates),
        "u_turns": np.full(row_count, turns.u_turns),
    }


def stored_turns(table: Table, *, wanted: bool) -> tuple[list[LinkRule], bool]:
    """The rules, and whether U-turns are free."""
    if (column := table.header.named("robustsptable")) is None:
        return [], False
    if (later := table.numbers(column) > _VERSION).any():
        raise table.error(int(later.argmax()), "a later release of robustsp wrote this; upgrade to read it")
    table.header.account.use("turn rules", column)
    if not wanted:
        return [], False
    names = ("arc_number", "no_turn", "only_turn", "u_turns")
    columns = [found for name in names if (found := table.header.lookup(name)) is not None]
    if len(columns) < len(names):
        raise table.header.error(f"a table with 'robustsp_table' needs the columns {', '.join(names)}")
    table.header.account.use("turn rules", *columns)
    numbers, bans, mandates, u_turns = columns
    listed = table.amounts(numbers)
    known, rows = np.unique(listed, return_index=True)
    if len(rows) < table.size:
        row = int(np.setdiff1d(np.arange(table.size), rows)[0])
        raise table.error(row, f"arc_number {listed[row]:.0f} is that of an earlier row")

    def row_of(number: float) -> int:
        place = known.searchsorted(number)
        return int(rows[place]) if place < len(known) and known[place] == number else -1

    rules = []
    for column in (bans, mandates):
        for row, cell in filter(itemgetter(1), enumerate(table.texts(column))):
            for rule in cell.split():
                if not _RULE.fullmatch(rule):
                    raise table.error(
                        row, f"{table.header.describe(column)} must look like >7 >8>9, not {cell!r}"
                    )
                steps = [row_of(float(number)) for number in rule.split(">")[1:]]
                if -1 in steps:
                    raise table.error(row, f"the turn rule {rule} names an arc_number that no row has")
                rules.append(LinkRule((row, *steps), only=column == mandates))
    return rules, bool(flags(table, u_turns, needed=True).any())
