"""Tables in which a two-way street already has a row for each direction."""

import math
from collections import defaultdict
from contextlib import suppress
from typing import Any

import numpy as np

from robustsp.errors import InputError
from robustsp.io.directions.codes import Mask
from robustsp.io.links import Links
from robustsp.io.tables.column_names import USUAL

_SAME_LENGTH = 0.01


def already_reversed(links: Links, two_way: Mask) -> Mask:
    """The two-way rows that pair up with one that runs the other way, and is as long if lengths are given."""
    lengths = [math.nan] * links.table.size
    for column in links.table.header.matching(USUAL["length"])[:1]:
        with suppress(InputError):
            lengths = links.table.numbers(column).tolist()
    tails, heads = links.tail.tolist(), links.head.tolist()
    listed = np.zeros(links.table.size, bool)
    waiting: dict[Any, list[int]] = defaultdict(list)
    for row in np.flatnonzero(two_way).tolist():
        others = waiting.get((heads[row], tails[row]), [])
        alike = (
            other for other in others if not abs(lengths[other] - lengths[row]) > _SAME_LENGTH * lengths[row]
        )
        if (other := next(alike, None)) is None:
            waiting[tails[row], heads[row]].append(row)
        else:
            others.remove(other)
            listed[[row, other]] = True
    return listed
