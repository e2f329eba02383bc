"""The levels of lines, which keep a bridge apart from the road that shares a point with it."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from robustsp._support.arrays import Floats
from robustsp._support.messages import named, warn
from robustsp.errors import InputError
from robustsp.io.formats.layer.features import Layer
from robustsp.io.options import Options
from robustsp.io.tables.cells import Table

_OF_ENDS = [
    (start + stem, end + stem)
    for start, end in (("f", "t"), ("from", "to"), ("start", "end"))
    for stem in ("zlev", "zlevel", "elev", "level")
]
_OF_LINES = ("zlevel", "zlev", "layer", "level")
_HIGHEST_LEVEL = 9
# A line between two levels is on none of them, and gets one of its own above this.
_RAMPS = 1e9


class Levels(NamedTuple):
    """The level of each point. If it is that `of_lines`, a line may go on at another where it ends."""

    values: Floats
    of_lines: bool


def levels_of(layer: Layer, options: Options) -> Levels | None:
    if options.level is False:
        return None
    table, rows = layer.table, layer.strokes.rows
    columns = table.header.select("level", options.level) if options.given.level else _usual(table)
    if len(columns) > 2:
        raise table.header.error(f"{named('level')} takes one column, or those of the start and the end")
    if not columns:
        return None
    start, end = (np.nan_to_num(table.numbers(columns[at])) for at in (0, -1))
    if not options.given.level and 2 * np.count_nonzero(start) > table.size and np.ptp(start):
        warn(
            f"{table.header.source}: {table.header.describe(columns[0])} is taken for levels, though most "
            f"lines are off the ground; confirm it with {named('level')}, or give {named('level', False)}"
        )
    values = np.where(start == end, start, _RAMPS + np.arange(table.size))[rows]
    is_first = np.diff(rows, prepend=-1) != 0
    values[is_first], values[np.roll(is_first, -1)] = start, end
    return Levels(values, len(columns) == 1) if np.ptp(values) else None


def _usual(table: Table) -> list[int]:
    """Such names also serve for heights above the sea, and for the layers of a drawing."""
    for names in [*_OF_ENDS, *zip(_OF_LINES)]:
        columns = [column for name in names for column in table.header.matching([name])]
        if len(columns) == len(names):
            with suppress(InputError):
                values = np.nan_to_num([table.numbers(column) for column in columns])
                if (values % 1 == 0).all() and (len(names) == 2 or np.abs(values).max() <= _HIGHEST_LEVEL):
                    return columns
    return []
