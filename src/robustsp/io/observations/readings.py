"""Observed times or speeds, in wide or long tables, as times for each arc."""

import os
import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from robustsp._support.arrays import Floats
from robustsp._support.messages import named, warn
from robustsp.errors import InputError
from robustsp.io.links.links import Links
from robustsp.io.observations.arc_index import Targets
from robustsp.io.observations.joins import Join, Matches, along
from robustsp.io.observations.link_columns import LinkColumns, layout_of
from robustsp.io.observations.plans import Plan, Purpose, make_plan
from robustsp.io.observations.road_joins import join_for
from robustsp.io.observations.selection import RowFilters
from robustsp.io.observations.sources import expand, one_by_one, open_batches
from robustsp.io.observations.time_columns import Moments, UnsettledError
from robustsp.io.observations.travel_times import TravelTimes
from robustsp.io.options import Options
from robustsp.io.options.group import as_list
from robustsp.io.tables.account import Account
from robustsp.io.tables.batches import Batches
from robustsp.io.tables.cells import Table
from robustsp.io.tables.column_names import USUAL, Header
from robustsp.io.tables.columns import distinct_texts
from robustsp.io.tables.header_detection import EmptyError
from robustsp.io.tables.numbers import DecimalMarks
from robustsp.network.attributes import LinkAttributes

# Takes the rows of a batch that are kept, as a table and as their numbers, and the steps of `Join.match`.
Matcher: TypeAlias = Callable[[Table, NDArray[np.intp], Sequence[int]], list[Matches]]


@dataclass(frozen=True)
class Origins:
    """For scenarios: the row that each reading is from, its moment, and its index among the `keys`."""

    plan: Plan
    place: Callable[[int], str]
    rows: NDArray[np.intp]
    moments: Moments | None
    keys: list[tuple[str, ...]]
    codes: NDArray[Any]


@dataclass(frozen=True)
class Observations:
    """One batch: `times[i]` holds what a row saw of the arc or section `arcs[i]`, with NaN for gaps."""

    arcs: NDArray[np.int32]
    times: Floats
    origins: Origins | None = None
    # That of each column of `times`.
    units: Sequence[str | None] = ()


class Taken(NamedTuple):
    """All that was read, in one unit."""

    source: str
    join: Join
    batches: list[Observations]
    unit: str | None
    # What a cell of a scenario's key stands for.
    value_of: Callable[[str], Hashable]


class Reader:
    """Takes batches from any number of tables, keeps what the filters choose, and warns once."""

    def __init__(self, join: Join, options: Options, purpose: Purpose, network: Header | None = None) -> None:
        self.join, self.options, self.purpose = join, options, purpose
        self.network, self.account = (network.source, network.account) if network else ("", Account())
        self.selection = RowFilters(options, purpose.slot_seconds, is_scenarios=purpose.is_scenarios)
        self._times = TravelTimes(options, self.account)
        self.kept: list[Observations] = []
        self._waiting: list[tuple[Table, Plan, Matcher]] = []
        self._is_undated = False
        self._doubt: UnsettledError | None = None

    def read(self, sources: Any) -> Taken:
        options, join = self.options, self.join
        files = [
            (item, file) for item, one in enumerate(as_list(sources)) for file in expand(one, self.network)
        ]
        marks, empty = [DecimalMarks() for _ in as_list(sources)], []
        # `sheet` is the network's, unless that is no workbook.
        sheet = cache(lambda: options.observed_sheet or (options.sheet if options.unused.sheet else None))
        ids, name = set(join.targets.attributes.ids or ()), ""
        is_osrm = join.targets.attributes.roads is not None
        with one_by_one([file for _, file in files]) as each:
            for number, file in enumerate(each):
                item = files[number][0]
                try:
                    with open_batches(file, options, ids, sheet, is_osrm=is_osrm) as batches:
                        name = self._read_one(_sharing(batches, marks[item]), (item, number), len(files) > 1)
                except EmptyError as error:
                    empty.append(error)
        if len(empty) == len(files):
            raise InputError(str(empty[0]))
        if empty:
            warn(f"{empty[0]}; skipped {len(empty):,} such of {len(files):,} files")
        if len(files) > 1:
            paths = [os.fspath(one) for one in as_list(sources) if isinstance(one, str | os.PathLike)]
            name = paths[0] if len(paths) == len(as_list(sources)) == 1 else f"{len(files):,} tables"
        return self.finish(name, is_joined=True)

    def _read_one(self, batches: Batches, position: tuple[int, int], has_others: bool) -> str:
        first, join, options, values = next(batches(None)), self.join, self.options, None
        if has_others and _has_no_rows(first):
            raise EmptyError(f"{first.header.source}: it has no rows")
        if isinstance(layout := layout_of(first, join, options), LinkColumns):
            batches, keys = layout.long(batches), layout.keys
            first = next(batches(None))
            values, join.noun = len(first.header.names) - 1, "cell"
        else:
            keys = layout
        is_in_order = values is None and join.lists_parallel_links(batches(keys.columns), keys)

        def is_long() -> bool:
            return not is_in_order and join.repeats(batches(keys.columns), keys)

        speed_file = join.speed_file(first, keys, options)
        plan = make_plan(
            first, keys.columns, is_long, self.selection, options, self.purpose, speed_file, values
        )
        if keys.is_for_both_directions and join.targets.has_directions() and not any(plan.by_step()):
            join.words.warn_of_pooling(first, plan.needed(), plan.observed)
        plan.position, start = position, 0
        del first
        for table in batches(plan.needed()):
            self.add(table, plan, partial(join.match, keys, start if is_in_order else None))
            start += table.size
        return plan.header.source

    def add(self, table: Table, plan: Plan, match: Matcher) -> None:
        calendar = self.selection.calendar
        orders = calendar.orders
        try:
            self._take(table, plan, match)
        except UnsettledError as doubt:
            # A later date may tell day from month.
            self._doubt = self._doubt or doubt
            self._waiting.append((table, plan, match))
        if self._waiting and calendar.orders != orders:
            waiting, self._waiting, self._doubt = self._waiting, [], None
            for batch in waiting:
                self.add(*batch)

    def _take(self, table: Table, plan: Plan, match: Matcher) -> None:
        moments = self._moments(table, plan)
        if moments is None or not any(self.selection.needs):
            self._keep(table, plan, match, moments)
            return
        for part, own in plan.by_heading(moments):
            if lack := self.selection.lacks(own):
                raise table.header.error(f"{lack}; name its columns with {named('timestamp')}")
            self._keep(table, part, match, own)

    def _keep(self, table: Table, plan: Plan, match: Matcher, moments: Moments | None) -> None:
        chosen = self.selection.rows(table, plan.tested, moments if any(self.selection.needs) else None)
        if not len(chosen) or not plan.observed:
            return
        table = table.take(chosen) if len(chosen) < table.size else table
        sides = plan.by_step()
        found = match(table, chosen, list(sides))
        for side, (rows, arcs, shares) in zip(sides.values(), found, strict=True):
            origins = None
            if self.purpose.is_scenarios:
                keys, codes = distinct_texts(table, plan.scenario_key)
                own = None if moments is None else moments[:, chosen[rows]]
                origins = Origins(side, table.place, rows, own, keys, codes[rows] if keys else codes)
            metres = self.join.metres()[arcs] if plan.speed_units else None
            times, units = self._times.read(table, side, rows, metres)
            if len(found) > 1:
                self._times.count_unused(
                    table, side, np.setdiff1d(np.concatenate([each.rows for each in found]), rows)
                )
            if shares is not None and not plan.speed_units:
                times *= shares[:, None]
            self.kept.append(Observations(arcs, times, origins, units))

    def _moments(self, table: Table, plan: Plan) -> Moments | None:
        if not plan.time or not table.size:
            return None
        try:
            return self.selection.calendar.of_rows(table, plan.time)
        except InputError as error:
            if isinstance(error, UnsettledError) or any(self.selection.needs) or self.options.given.timestamp:
                raise
            if not self._is_undated:
                warn(f"{error}; so the scenarios have no days and times")
            self._is_undated = True
            return None

    def finish(self, source: str, *, is_joined: bool = False) -> Taken:
        if self._doubt and any(self.selection.needs):
            raise InputError(str(self._doubt))
        for batch in self._waiting:
            self._keep(*batch, None)
        self.selection.conclude(source)
        if is_joined:
            self.join.conclude(source)
        unit = self._times.conclude(source, self.purpose, [(batch.times, batch.units) for batch in self.kept])
        calendar = self.selection.calendar
        if calendar.offsets and any(self.selection.needs):
            clock = calendar.zone or ("UTC" if 0 in calendar.offsets else "the readings, as it is written")
            self.account.settle("times", f"chosen by the clock of {clock}")
        return Taken(source, self.join, self.kept, unit, cache(calendar.value_of))


def _has_no_rows(table: Table) -> bool:
    """A header with nothing below it may not have been known for one."""
    if table.size != 1 or table.header.present:
        return not table.size
    return not any(re.search("[0-9]", table.texts(column)[0]) for column in range(len(table.header.names)))


def _sharing(batches: Batches, marks: DecimalMarks) -> Batches:
    return lambda columns: (replace(table, marks=marks) for table in batches(columns))


def own_readings(links: Links, options: Options) -> tuple[Links, Taken]:
    """From the network's own table. With one observed column, rows of the same arc are one link."""
    table, header = links.table, links.table.header

    def join_of(links: Links) -> Join:
        attributes = LinkAttributes(links.two_way_rows())
        return Join(
            Targets(links.tail, links.head, attributes),
            lambda: attributes.per_arc(links.metres(options)),
            options,
        )

    reader = Reader(join_of(links), options, Purpose(), header)
    plan = make_plan(table, list(links.end_columns), lambda: False, reader.selection, options, Purpose())
    owners = np.arange(table.size)
    if plan.is_single and links.end_columns:
        # A column called just `id` may number the rows.
        is_named = options.given.id or header.matching(USUAL["id"] - {"id"})
        ids = (links.ids(options) if is_named else None) or [""] * table.size
        first: dict[Any, int] = {}
        arcs = enumerate(zip(links.tail.tolist(), links.head.tolist(), ids, strict=True))
        kept, owners = np.unique([first.setdefault(arc, row) for row, arc in arcs], return_inverse=True)
        links = links.take(kept.astype(np.intp))
        reader.join = join_of(links)

    def match(_: Table, rows: NDArray[np.intp], steps: Sequence[int]) -> list[Matches]:
        turns = 1 if links.is_turned is None else np.where(links.is_turned[owners[rows]], -1, 1)
        return [along(links.two_way_rows(), len(links.tail), owners[rows], step * turns) for step in steps]

    reader.add(table, plan, match)
    return links, reader.finish(header.source)


def joined_readings(links: Links, options: Options, purpose: Purpose | None = None) -> Taken:
    if not as_list(options.observations):
        raise InputError(f"{named('observations')} needs at least one table")
    targets = Targets.of(links, options)
    join = join_for(targets, lambda: targets.attributes.per_arc(links.metres(options)), options)
    return Reader(join, options, purpose or Purpose(), links.table.header).read(options.observations)
