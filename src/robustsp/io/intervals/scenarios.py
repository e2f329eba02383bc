"""Observed times as scenarios on a graph that is already read."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from robustsp._support.arrays import Floats
from robustsp.errors import InputError
from robustsp.graph import IntervalGraph, parts_of
from robustsp.io.files.limits import check_limit
from robustsp.io.intervals.joins import Targets
from robustsp.io.intervals.observations import Observations, read_observations
from robustsp.io.options import Options, as_list
from robustsp.io.tables.names import USUAL


def read_scenarios(
    graph: IntervalGraph,
    source: Any,
    *,
    observed: str | int | Sequence[str | int] | None = None,
    join: str | int | Sequence[str | int] | None = None,
    scenario_key: str | int | Sequence[str | int] | None = None,
    missing: float | Sequence[float] | None = None,
    speed_unit: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Floats:
    """Observed times with a row for each scenario and a column for each arc id, and NaN for gaps.

    `source` is a table of observations, or a list of them, and the options mean what they do in
    `read_graph`. In a wide table each observed column is a scenario. In a long one, rows that agree
    in the columns `scenario_key` (by default those named like day, date or timestamp) form one.
    """
    options = Options(locals())
    return scenarios_from(graph, source, options)


def scenarios_from(graph: IntervalGraph, source: Any, options: Options) -> Floats:
    attributes = parts_of(graph).attributes
    count = graph.arc_count - len(attributes.both_ways)
    targets = Targets(graph.tail[:count], graph.head[:count], attributes)

    def metres() -> Floats:
        if attributes.metres is None:
            raise InputError("speeds need lengths: read the network with --length and --length-unit")
        return attributes.metres

    parts = [
        _by_scenario(read_observations(one, targets, metres, options), count, options)
        for one in as_list(source)
    ]
    if not parts:
        raise InputError("give at least one table of scenarios")
    times = np.concatenate(parts)
    return np.concatenate([times, times[:, attributes.both_ways]], axis=1)


def _by_scenario(seen: Observations, link_count: int, options: Options) -> Floats:
    table, header, links = seen.table, seen.table.header, seen.links.tolist()
    columns = header.select("scenario_key", options["scenario_key"]) or header.matching(USUAL["scenario_key"])
    keys: list[Hashable] = []
    counts: Counter[Hashable] = Counter()
    if columns:
        written = list(zip(*map(table.texts, columns), strict=True))
        for row, link in zip(seen.rows.tolist(), links, strict=True):
            keys.append(written[row])
            counts[link, written[row]] += 1
            if counts[link, written[row]] > 1:
                raise table.error(
                    row, "a second observation of this arc in one scenario; check --scenario-key"
                )
    else:
        for link in links:
            keys.append(counts[link])
            counts[link] += 1
        if len(set(counts.values())) > 1:
            raise header.error(
                "arcs have unequal numbers of rows; say which belong together with --scenario-key"
            )
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    shape = (len(numbers), seen.times.shape[1], link_count)
    check_limit(header.source, shape[0] * shape[1] * shape[2], "cells")
    times = np.full(shape, np.nan)
    times[np.array([numbers[key] for key in keys], np.intp), :, seen.links] = seen.times
    return times.reshape(shape[0] * shape[1], link_count)
