"""Observed times as scenarios on a graph that is already read."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from robustsp._support.arrays import Floats
from robustsp._support.messages import named
from robustsp.errors import InputError
from robustsp.graph import IntervalGraph, parts_of
from robustsp.io.files.limits import check_limit
from robustsp.io.intervals.joins import Targets
from robustsp.io.intervals.observations import Observations, read_observations
from robustsp.io.options import Options
from robustsp.io.options.group import Names, as_list
from robustsp.io.options.keywords import called_like
from robustsp.io.options.layout import Text
from robustsp.io.options.observations import Readings
from robustsp.io.read import graph_from
from robustsp.io.tables.column_names import USUAL


@dataclass(repr=False)
class _Call(Readings, Text):
    graph: IntervalGraph
    source: Any
    scenario_key: Names | None = field(default=None, kw_only=True)


@called_like(_Call)
def read_scenarios(call: _Call) -> Floats:
    """Observed times with a row for each scenario and a column for each arc of `graph`, and NaN for gaps.

    `source` is a table of observations, or a list of them, and the options mean what they do in
    `read_graph`. In a wide table each observed column is a scenario. In a long one, rows that agree
    in the columns `scenario_key` (by default those named like day, date or timestamp) form one.
    """
    options = Options(**{name: vars(call)[name] for name in _Call.declared})
    return _scenarios(call.graph, call.source, options, call.scenario_key)


def graph_and_scenarios(
    source: Any, options: Options, tables: Any, observed: Names | None, key: Names | None
) -> tuple[IntervalGraph, Floats]:
    """Both with the same options, but that the scenarios' `tables` have their own `observed` columns."""
    graph = graph_from(source, options, shared=Readings.declared.keys() - {"observed"})
    # If the network's own speeds took the unit, it says nothing of the scenarios.
    has_unit = options.unused.speed_unit or options.given.observations or options.given.observed
    options = replace(options, observed=observed, speed_unit=options.speed_unit if has_unit else None)
    return graph, _scenarios(graph, tables, options, key)


def _scenarios(graph: IntervalGraph, source: Any, options: Options, key: Names | None) -> Floats:
    options.expect_columns(key)
    attributes = parts_of(graph).attributes
    count = graph.arc_count - len(attributes.both_ways)
    targets = Targets(graph.tail[:count], graph.head[:count], attributes)

    def metres() -> Floats:
        if attributes.metres is None:
            raise InputError(
                f"speeds need lengths: read the network with {named('length')} and {named('length_unit')}"
            )
        return attributes.metres

    parts = [
        _by_scenario(read_observations(one, targets, metres, options), count, key) for one in as_list(source)
    ]
    if not parts:
        raise InputError("give at least one table of scenarios")
    times = np.concatenate(parts)
    return np.concatenate([times, times[:, attributes.both_ways]], axis=1)


def _by_scenario(seen: Observations, link_count: int, key: Names | None) -> Floats:
    table, header, links = seen.table, seen.table.header, seen.links.tolist()
    columns = header.select("scenario_key", key) or header.matching(USUAL["scenario_key"])
    keys: list[Hashable] = []
    counts: Counter[Hashable] = Counter()
    if columns:
        written = list(zip(*map(table.texts, columns), strict=True))
        for row, link in zip(seen.rows.tolist(), links, strict=True):
            keys.append(written[row])
            counts[link, written[row]] += 1
            if counts[link, written[row]] > 1:
                raise table.error(
                    row, f"a second observation of this arc in one scenario; check {named('scenario_key')}"
                )
    else:
        for link in links:
            keys.append(counts[link])
            counts[link] += 1
        if len(set(counts.values())) > 1:
            raise header.error(
                f"arcs have unequal numbers of rows; say which belong together with {named('scenario_key')}"
            )
    numbers = {each: number for number, each in enumerate(dict.fromkeys(keys))}
    shape = (len(numbers), seen.times.shape[1], link_count)
    check_limit(header.source, shape[0] * shape[1] * shape[2], "cells")
    times = np.full(shape, np.nan)
    times[np.array([numbers[each] for each in keys], np.intp), :, seen.links] = seen.times
    return times.reshape(shape[0] * shape[1], link_count)
