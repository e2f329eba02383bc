"""Finds the nodes of a layer that names none. Points that are one place share a number, called their spot.

The levels of lines keep a bridge apart from the road that shares a point with it.
"""

from contextlib import suppress
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from robustsp._support.arrays import Floats
from robustsp._support.messages import named, warn
from robustsp.errors import InputError
from robustsp.io.formats.layer.features import Layer, Strokes
from robustsp.io.links.lines import Lines, scrambled
from robustsp.io.options import Options
from robustsp.io.tables.cells import Table
from robustsp.network.geometry import Shapes
from robustsp.network.topology import lowest_joined

Spots: TypeAlias = NDArray[np.intp]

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
    table.header.account.use("level", *columns)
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


def spots_of(points: Floats) -> Spots:
    """For each point, the position of the first that equals it."""
    x, y = np.ascontiguousarray(points.T).view(np.uint64)
    # One integer sorts far faster than two floats. Should two places share a hash, the slow way is taken.
    spots = first_equal(scrambled(x) + y)
    if (x[spots] == x).all() and (y[spots] == y).all():
        return spots
    return first_equal(points[:, 0] + 1j * points[:, 1])


def first_equal(keys: NDArray[Any]) -> Spots:
    order = np.argsort(keys)
    ordered = keys[order]
    starts = np.flatnonzero(np.append(True, ordered[1:] != ordered[:-1]))
    spots = np.empty(len(keys), np.intp)
    spots[order] = np.repeat(np.minimum.reduceat(order, starts), np.diff(starts, append=len(keys)))
    return spots


def _neighbours(strokes: Strokes, spots: Spots) -> tuple[Spots, Spots]:
    """The spots before and after each point, the lower first. At an end, both are the same."""
    before, after = np.roll(spots, 1), np.roll(spots, -1)
    before, after = np.where(strokes.is_first, after, before), np.where(strokes.is_last, before, after)
    return np.minimum(before, after), np.maximum(before, after)


def dead_ends(strokes: Strokes, spots: Spots) -> NDArray[np.bool_]:
    """The points whose spot has one neighbour, however many lines are drawn to that."""
    low, high = _neighbours(strokes, spots)
    goes_on = np.zeros(len(spots), bool)
    goes_on[spots[(low != high) | (low != low[spots])]] = True
    return ~goes_on[spots]


def by_level(strokes: Strokes, spots: Spots, levels: Levels) -> Spots:
    """Splits each spot by level. Where only lines have levels, a dead end goes on at the nearest."""
    ranks = np.unique(levels.values, return_inverse=True)[1]
    split = first_equal(spots * (ranks.max() + 1) + ranks)
    if not levels.of_lines:
        return split
    is_dead, heads = dead_ends(strokes, split), np.flatnonzero(split == np.arange(len(split)))
    stacks: dict[int, list[int]] = {}
    for head in heads[np.bincount(spots[heads])[spots[heads]] > 1].tolist():
        stacks.setdefault(int(spots[head]), []).append(head)
    pairs = []
    for stack in stacks.values():
        for end in (head for head in stack if is_dead[head]):
            # The end of a bridge goes on along a road that ends there too, sooner than along one below.
            others = [(not is_dead[at], abs(levels.values[at] - levels.values[end]), at) for at in stack]
            pairs.append((end, min(other for other in others if other[2] != end)[2]))
    return merged(split, pairs)


def merged(spots: Spots, pairs: Any) -> Spots:
    return lowest_joined(len(spots), *np.array(pairs, np.intp).reshape(-1, 2).T)[spots]


def cut_at_nodes(strokes: Strokes, spots: Spots, steps: Floats) -> Lines:
    """A node is where a line ends, or where lines part: two that run together need none on their way."""
    low, high = _neighbours(strokes, spots)
    is_node = np.zeros(len(spots), bool)
    is_node[spots[strokes.is_end | (low != low[spots]) | (high != high[spots])]] = True
    labels, is_cut = np.cumsum(is_node) - 1, is_node[spots]
    starts, stops = np.flatnonzero(is_cut & ~strokes.is_last), np.flatnonzero(is_cut & ~strokes.is_first)
    # A point that ends one piece and starts the next is there twice.
    points = np.repeat(strokes.points, 1 + (is_cut & ~strokes.is_end), axis=0)
    return Lines(
        np.append(0, np.cumsum(np.bincount(strokes.rows[starts]))),
        labels[spots[starts]],
        labels[spots[stops]],
        np.add.reduceat(steps, starts + 1),
        Shapes(np.append(0, np.cumsum(stops - starts + 1)), points),
    )
