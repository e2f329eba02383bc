"""What a format's reader finds, before it has intervals and becomes a graph."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robustsp._support.arrays import Floats
from robustsp.errors import InputError
from robustsp.io.options import Options
from robustsp.io.tables.cells import Table
from robustsp.io.tables.numbers import parse
from robustsp.io.tables.units import METRES, unit_in
from robustsp.labels import NodeLabel

FLAG_WORDS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}


@dataclass(frozen=True)
class Places:
    """Nodes, as they are written, with an x and a y each."""

    source: str
    nodes: Sequence[str]
    points: Floats


@dataclass(frozen=True)
class Links:
    """One row of `table` for each link. A link is an arc, or two if it goes both ways."""

    table: Table
    tail: NDArray[Any]
    head: NDArray[Any]
    # The columns that hold the ends, if the table has them.
    end_columns: Sequence[int] = ()
    both_ways: NDArray[np.bool_] | None = None
    keys: NDArray[Any] | None = None
    zones: Iterable[NodeLabel] = ()
    nodes: Iterable[NodeLabel] = ()
    places: Places | None = None
    # What the format itself says of costs: both bounds, or one weight, and the units that it counts in.
    bounds: tuple[Floats, Floats] | None = None
    weight: Callable[[], Floats] | None = None
    advice: str = ""
    length_unit: str | None = None
    speed_unit: str | None = None

    def two_way_rows(self) -> NDArray[np.intp]:
        return np.flatnonzero(False if self.both_ways is None else self.both_ways)

    def take(self, rows: NDArray[Any]) -> "Links":
        columns = {name: getattr(self, name) for name in ("tail", "head", "both_ways", "keys")}
        taken = {name: column[rows] for name, column in columns.items() if column is not None}
        return replace(self, table=self.table.take(rows), **taken)

    def ids(self, options: Options) -> list[str] | None:
        """What other tables call each link."""
        header = self.table.header
        if options.given("id"):
            return self.table.texts(header.require("id", options["id"]))
        if not header.present and len(header.names) == 3 and 0 not in self.end_columns:
            return self.table.texts(0)
        with suppress(InputError):
            return self.table.texts(header.require("id"))
        return None

    def metres(self, options: Options, *, needed: bool = False) -> Floats:
        """Each link's length, with NaN where it has none and none is needed."""
        header = self.table.header
        column = header.require("length", options["length"])
        unit = options.choice("length_unit", METRES) or unit_in(header.names[column], METRES)
        unit = unit or self.length_unit or ("m" if header.named("highway") is not None else None)
        if unit is None:
            raise header.error(f"give the unit of {header.describe(column)} with --length-unit")
        return self.table.amounts(column, needed) * METRES[unit]


def table_links(table: Table, options: Options) -> Links:
    header, chosen = table.header, (options["tail"], options["head"])
    if header.present or chosen != (None, None):
        ends = header.find_pair(("tail", "head"), *chosen)
    else:
        # With observations elsewhere, one of the columns is likely to be an id.
        widths = (2,) if options.given("observations") else (3, 4)
        costs = options.given("lower", "upper", "weight", "observed", "nominal", "mean", "speed")
        claimed = header.select(costs[0], options[costs[0]]) if costs else []
        is_plain = min(claimed) == 2 if claimed else len(header.names) in widths
        ends = [0, 1] if is_plain else []
    if not ends:
        raise header.error(
            "name the columns with each arc's ends by --tail and --head, or give their positions"
        )
    if ends[0] == ends[1]:
        raise header.error(f"--tail and --head are both {header.describe(ends[0])}")
    tail, head = table.labels(*ends)
    zones = []
    for name, labels in (("tailiszone", tail), ("headiszone", head)):
        if (column := header.named(name)) is not None:
            zones += labels[flags(table, column) == 1].tolist()
    key = header.named("key") if header.named("osmid") is not None else None
    keys = None if key is None else table.labels(key)[0]
    return Links(table, tail, head, ends, keys=keys, zones=zones)


def flags(table: Table, column: int, *, needed: bool = False) -> Floats:
    """A column of yes and no as 1 and 0, with NaN where it is empty and none is needed."""
    texts = table.texts(column)
    values = [FLAG_WORDS.get(text.casefold(), parse(text)) for text in texts]
    for row, value in enumerate(values):
        if value is None or not (value in (0, 1) or (np.isnan(value) and not needed)):
            raise table.error(
                row, f"{table.header.describe(column)} must be 1 or 0, or yes or no, not {texts[row]!r}"
            )
    return np.array(values, float)
