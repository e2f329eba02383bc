"""Which readings form a scenario, and on which day and at what time it was."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, time
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robustsp._support.arrays import Floats
from robustsp._support.messages import named, warn
from robustsp.errors import InputError
from robustsp.io.files.limits import LIMITS
from robustsp.io.observations.readings import Observations, Origins
from robustsp.io.observations.time_columns import Moments
from robustsp.io.tables.column_names import plain
from robustsp.io.tables.moments import DAY_SECONDS, WEEKDAYS, time_of

# Scenarios in which less than this share of the observed arcs has a reading were most likely not meant.
_SPARSE = 0.02
_MANY_CELLS = 2**25


@dataclass(frozen=True)
class Dated:
    """Scenarios with a day and a time each, or None. A day is a date, or else a name such as "Mon"."""

    costs: Floats
    days: list[date | str | None]
    times: list[time | None]


@contextmanager
def room_for(source: str, scenario_count: int, arc_count: int) -> Iterator[None]:
    """Around the making of an array of scenarios."""
    subject, cells = _subject(source, scenario_count, arc_count), scenario_count * arc_count
    if cells > LIMITS["cells"]:
        raise InputError(f"{subject}, above the limit of {LIMITS['cells']:,} cells; {_advice()}")
    try:
        yield
    except MemoryError:
        raise InputError(
            f"{subject}, whose {8 * cells / 1e9:,.1f} GB do not fit in memory; {_advice()}"
        ) from None


def check_shared(
    source: str, readings: int, scenario_count: int, observed_count: int, arc_count: int
) -> None:
    """Readings that each have their own second make as many scenarios, which are nearly empty."""
    if readings < _SPARSE * scenario_count * observed_count:
        cause = f"{_subject(source, scenario_count, arc_count)}, as few of them share a time; {_advice()}"
        if scenario_count * arc_count > _MANY_CELLS:
            raise InputError(cause)
        warn(cause)


def _subject(source: str, scenario_count: int, arc_count: int) -> str:
    return f"{source}: its readings make {scenario_count:,} scenarios of {arc_count:,} arcs"


def _advice() -> str:
    return f"pool them with {named('slot', '1h')} or the like, or keep fewer with {named('between')}"


def by_slot(batches: list[Observations], arc_count: int, seconds: int) -> Dated:
    """A scenario for each slot that has a reading, in order of time. An arc takes its mean time."""
    slots = [_packed(_cell_moments(batch), seconds) for batch in batches]
    found = np.unique(np.concatenate([np.unique(each) for each in slots]))
    with room_for(_origins(batches[0]).plan.header.source, len(found), arc_count):
        sums, counts = np.zeros(len(found) * arc_count), np.zeros(len(found) * arc_count, np.int32)
    for batch, each in zip(batches, slots, strict=True):
        is_time = ~np.isnan(batch.times)
        cells = (np.searchsorted(found, each) * arc_count + batch.arcs[:, None])[is_time]
        np.add.at(sums, cells, batch.times[is_time])
        np.add.at(counts, cells, np.int32(1))
    with np.errstate(invalid="ignore"):
        sums /= counts
    is_seen = counts.reshape(-1, arc_count).any(axis=1)
    day, second = np.divmod(found[is_seen], DAY_SECONDS + 1)
    moments = np.array([day // 8 - 1, day % 8 - 1, second - 1])
    return _dated(sums.reshape(-1, arc_count)[is_seen], moments, [None] * len(day))


def by_key(
    batches: list[Observations],
    arc_count: int,
    value_of: Callable[[str], Hashable],
    *,
    is_chosen: bool,
    is_filtered: bool,
) -> list[Dated]:
    """The scenarios of each source. Files of one folder share theirs by key, or if their arcs differ."""
    batches = sorted(batches, key=lambda batch: _origins(batch).plan.position)
    groups = []
    for _, of_source in groupby(batches, lambda batch: _origins(batch).plan.position[0]):
        files = [list(each) for _, each in groupby(of_source, lambda batch: _origins(batch).plan.position)]
        together = [batch for file in files for batch in file]
        arcs = np.concatenate([np.unique(np.concatenate([batch.arcs for batch in file])) for file in files])
        is_keyed = all(_origins(batch).keys or _origins(batch).moments is not None for batch in together)
        groups += [together] if is_keyed or len(np.unique(arcs)) == len(arcs) else files
    return [
        _filled(group, _numbers(group, value_of, is_chosen, is_filtered), arc_count, value_of)
        for group in groups
    ]


def _numbers(
    batches: list[Observations], value_of: Callable[[str], Hashable], is_chosen: bool, is_filtered: bool
) -> NDArray[Any]:
    """A number for each reading, which those of one scenario share."""
    origins, arcs = list(map(_origins, batches)), np.concatenate([batch.arcs for batch in batches])
    moments = [each.moments for each in origins if each.moments is not None]
    stamps = _packed(np.hstack(moments), 1) if len(moments) == len(batches) and not is_chosen else None
    if all(each.keys for each in origins):
        known: dict[Hashable, int] = {}
        numbers = np.concatenate(
            [
                np.array([known.setdefault(tuple(map(value_of, key)), len(known)) for key in each.keys])[
                    each.codes
                ]
                for each in origins
            ]
        )
        if stamps is None or _first_repeat(numbers, arcs) is None:
            stamps = numbers
    else:
        counts = np.bincount(arcs)
        is_even = len(set(counts[counts > 0].tolist())) == 1 and not (is_filtered and counts.max() > 1)
        # Times that few arcs share do not tell which readings belong together.
        if is_even and (stamps is None or len(np.unique(stamps)) > min(2 * counts.max(), len(arcs) - 1)):
            stamps = np.empty(len(arcs), np.intp)
            stamps[np.argsort(arcs, kind="stable")] = np.arange(len(arcs)) % counts.max()
        if stamps is None:
            cause = "rows were filtered out" if is_filtered else "arcs have unequal numbers of rows"
            raise origins[0].plan.header.error(
                f"{cause}; say which belong together with {named('scenario_key')}"
            )
    if (index := _first_repeat(stamps, arcs)) is not None:
        for each in origins:
            if index < len(each.rows):
                raise InputError(
                    f"{each.plan.header.source}, {each.place(int(each.rows[index]))}: a second "
                    f"observation of this arc in one scenario; check {named('scenario_key')}, "
                    f"or take means with {named('slot')}"
                )
            index -= len(each.rows)
    _, first, numbers = np.unique(stamps, return_index=True, return_inverse=True)
    return np.asarray(np.argsort(np.argsort(first))[numbers])


def _first_repeat(numbers: NDArray[Any], arcs: NDArray[Any]) -> int | None:
    pairs = (numbers - numbers.min()) * (int(arcs.max()) + 1) + arcs
    order = np.argsort(pairs, kind="stable")
    repeats = order[1:][np.diff(pairs[order]) == 0]
    return int(repeats.min()) if len(repeats) else None


def _filled(
    batches: list[Observations], numbers: NDArray[Any], arc_count: int, value_of: Callable[[str], Hashable]
) -> Dated:
    """Each number gives a scenario for each observed column that comes with it."""
    headings: dict[Hashable, int] = {}
    columns = []
    for plan in (_origins(batch).plan for batch in batches):
        names = ["" if plan.is_single else value_of(plan.name(column)) for column in plan.observed]
        keys = [(name, names[:index].count(name)) for index, name in enumerate(names)]
        columns.append(np.array([headings.setdefault(key, len(headings)) for key in keys]))
    of_batches = np.split(numbers, np.cumsum([len(batch.arcs) for batch in batches])[:-1])
    cells = [each[:, None] * len(headings) + own for each, own in zip(of_batches, columns, strict=True)]
    found = np.unique(np.concatenate([np.unique(each) for each in cells]))
    with room_for(_origins(batches[0]).plan.header.source, len(found), arc_count):
        costs = np.full((len(found), arc_count), np.nan)
    least, most = np.full((3, len(found)), 2**30, np.int32), np.full((3, len(found)), -1, np.int32)
    labels: list[str | None] = [None] * len(found)
    for batch, each in zip(batches, cells, strict=True):
        scenarios, origins = np.searchsorted(found, each), _origins(batch)
        costs[scenarios, batch.arcs[:, None]] = batch.times
        for field, values in enumerate(_cell_moments(batch)):
            np.minimum.at(least[field], scenarios.ravel(), values.ravel())
            np.maximum.at(most[field], scenarios.ravel(), values.ravel())
        key = [plain(origins.plan.header.names[column]) for column in origins.plan.scenario_key]
        if at := [index for index, name in enumerate(key) if name in ("day", "date")]:
            for scenario, first in zip(*np.unique(scenarios, return_index=True), strict=True):
                labels[scenario] = origins.keys[origins.codes[first // scenarios.shape[1]]][at[0]] or None
    return _dated(costs, np.where(least == most, most, -1), labels)


def _origins(batch: Observations) -> Origins:
    assert batch.origins is not None
    return batch.origins


def _cell_moments(batch: Observations) -> Moments:
    """What the row says of each time's moment, or else what its heading does."""
    origins, moments = _origins(batch), np.full((3, *batch.times.shape), -1, np.int32)
    if origins.moments is not None:
        moments[:] = origins.moments[:, :, None]
    if origins.plan.headings is not None:
        moments = np.where(moments >= 0, moments, origins.plan.headings[:, None, :])
    return moments


def _packed(moments: Moments, seconds: int) -> NDArray[np.int64]:
    day, weekday, second = moments.astype(np.int64)
    start = np.where(second >= 0, second // seconds * seconds, -1)
    return np.asarray(((day + 1) * 8 + weekday + 1) * (DAY_SECONDS + 1) + start + 1)


def _dated(costs: Floats, moments: NDArray[Any], labels: list[str | None]) -> Dated:
    days = [
        date.fromordinal(day) if day > 0 else WEEKDAYS[weekday][:3].title() if weekday >= 0 else label
        for day, weekday, label in zip(moments[0].tolist(), moments[1].tolist(), labels, strict=True)
    ]
    return Dated(costs, days, [time_of(second) if second >= 0 else None for second in moments[2].tolist()])
