"""Observed times or speeds, in wide or long tables, as times for each link."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robustsp._support.arrays import Floats
from robustsp._support.checks import checked_number
from robustsp._support.messages import named, warn
from robustsp.errors import InputError
from robustsp.io.files.opening import is_file, open_file
from robustsp.io.intervals.joins import Targets, join, key_columns
from robustsp.io.intervals.json_observations import is_json, json_table
from robustsp.io.intervals.observed_columns import observed_columns, speed_unit_of
from robustsp.io.links import Links
from robustsp.io.options import Options
from robustsp.io.options.group import as_list
from robustsp.io.tables.cells import Table
from robustsp.io.tables.column_names import USUAL
from robustsp.io.tables.reading import side_table
from robustsp.io.tables.units import PACES
from robustsp.parts.attributes import LinkAttributes


@dataclass(frozen=True)
class Observations:
    """`times[i]` holds what row `rows[i]` of the table saw of link `links[i]`, with NaN for gaps."""

    table: Table
    rows: NDArray[np.intp]
    links: NDArray[np.intp]
    times: Floats


def own_observations(links: Links, options: Options) -> tuple[Links, list[Observations]]:
    """From the network's own table. With one observed column, rows of the same arc are one link."""
    table, header = links.table, links.table.header
    columns = header.select("observed", options.observed)
    if not columns or set(columns) & set(links.end_columns):
        raise header.error(f"{named('observed')} must name columns other than tail and head")
    rows = owners = np.arange(table.size)
    if len(columns) == 1 and links.end_columns:
        # A column called just `id` may number the rows.
        is_named = options.given.id or header.matching(USUAL["id"] - {"id"})
        ids = (links.ids(options) if is_named else None) or [""] * table.size
        first: dict[Any, int] = {}
        arcs = enumerate(zip(links.tail.tolist(), links.head.tolist(), ids, strict=True))
        kept, owners = np.unique([first.setdefault(arc, row) for row, arc in arcs], return_inverse=True)
        links = links.take(kept.astype(np.intp))
    times = _times(table, columns, rows, owners, lambda: links.metres(options), options)
    return links, [Observations(table, rows, owners, times)]


def joined_observations(links: Links, options: Options) -> list[Observations]:
    targets = Targets(
        links.tail, links.head, LinkAttributes(links.two_way_rows(), links.ids(options), links.keys)
    )
    sources = as_list(options.observations)
    if not sources:
        raise InputError(f"{named('observations')} needs at least one table")
    return [read_observations(source, targets, lambda: links.metres(options), options) for source in sources]


def read_observations(
    source: Any, targets: Targets, metres: Callable[[], Floats], options: Options
) -> Observations:
    table = _table(source, targets, options)
    keys = key_columns(table, targets, options)
    rows, links = join(table, keys, targets)
    columns = observed_columns(table.header, keys, options, is_long=len(np.unique(links)) < len(links))
    return Observations(table, rows, links, _times(table, columns, rows, links, metres, options))


def _table(source: Any, targets: Targets, options: Options) -> Table:
    roles = ("observed", "speed", "id", "tail")
    if not is_file(source):
        return side_table(source, options, roles)
    with open_file(source, options) as file:
        if is_json(file):
            return replace(json_table(file, set(targets.attributes.ids or ())), typed=True)
        return side_table(file, options, roles)


def _times(
    table: Table,
    columns: list[int],
    rows: NDArray[np.intp],
    links: NDArray[np.intp],
    metres: Callable[[], Floats],
    options: Options,
) -> Floats:
    source = table.header.source
    values = np.column_stack([table.numbers(column) for column in columns])
    gaps = [checked_number(gap, "missing", -np.inf) for gap in as_list(options.missing)]
    values[np.isin(values, gaps)] = np.nan
    if len(faults := np.argwhere((values < 0) | (values == np.inf))):
        row, index = faults[0].tolist()
        cause = f"{table.header.describe(columns[index])} is {values[row, index]:g}"
        raise table.error(row, f"{cause}; a gap is an empty cell, or a number given to {named('missing')}")
    values = values[rows]
    if unit := speed_unit_of(table.header, columns, options):
        lengths = metres()[links]
        if np.isnan(lengths).any():
            raise table.error(int(rows[np.isnan(lengths).argmax()]), "this arc has no length in the network")
        # A speed of 0 gives no time, so it is a gap.
        values = lengths[:, None] * PACES[unit] / np.where(values > 0, values, np.nan)
    elif zeros := np.count_nonzero(values == 0):
        warn(f"{source}: kept {zeros:,} time(s) of 0; if they are gaps, give {named('missing', 0)}")
    if skipped := np.count_nonzero(np.isnan(values)):
        warn(f"{source}: skipped {skipped:,} gap(s) among {values.size:,} observations")
    return values


def percentiles(observations: list[Observations], link_count: int, chosen: Any) -> tuple[Floats, Floats]:
    """Two percentiles of each link's times, interpolated linearly; NaN for a link with none."""
    shares = [checked_number(value, "percentiles", 0, 100) / 100 for value in as_list(chosen)]
    if chosen is not None and (len(shares) != 2 or shares[0] > shares[1]):
        raise InputError(f"{named('percentiles')} takes a low and a high one, such as 10 90, not {chosen!r}")
    if shares and 0 < shares[1] <= 0.01:
        warn(f"{named('percentiles')} count from 0 to 100, so {chosen!r} are very low ones")
    times = np.concatenate([part.times.ravel() for part in observations])
    links = np.concatenate([np.repeat(part.links, part.times.shape[1]) for part in observations])
    links, times = links[~np.isnan(times)], times[~np.isnan(times)]
    times = times[np.lexsort((times, links))]
    counts = np.bincount(links, minlength=link_count)
    seen = counts > 0
    first = (np.cumsum(counts) - counts)[seen]
    bounds = np.full((2, link_count), np.nan)
    for bound, share in zip(bounds, shares or (0, 1), strict=True):
        rank = share * (counts[seen] - 1)
        below, above = times[first + np.floor(rank).astype(int)], times[first + np.ceil(rank).astype(int)]
        bound[seen] = np.minimum(below + (above - below) * (rank % 1), above)
    return bounds[0], bounds[1]
