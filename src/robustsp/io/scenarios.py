"""Observed times as scenarios on a graph that is already read."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import Any, TypeAlias

import numpy as np

from robustsp._support.arrays import Floats
from robustsp._support.messages import named, renaming
from robustsp.errors import InputError
from robustsp.graph import IntervalGraph, parts_of
from robustsp.io.dated import DatedScenarios
from robustsp.io.formats.table import end_columns
from robustsp.io.links.cost_units import Costs, in_one_unit
from robustsp.io.links.links import Links
from robustsp.io.observations.arc_index import Targets
from robustsp.io.observations.grouping import Dated, by_key, by_slot, check_shared, room_for
from robustsp.io.observations.joins import lend_directions
from robustsp.io.observations.observed_columns import UnnamedColumnsError
from robustsp.io.observations.plans import Purpose
from robustsp.io.observations.readings import Reader, Taken, joined_readings
from robustsp.io.observations.road_joins import join_for
from robustsp.io.observations.selection import slot_seconds
from robustsp.io.options import Options
from robustsp.io.options.declarations import Readings, Text
from robustsp.io.options.group import Names, as_list, called_like
from robustsp.io.read import directed_links, graph_of
from robustsp.io.steps.intervals import has_intervals, with_observed
from robustsp.io.steps.pieces import in_pieces, weighed_by_length
from robustsp.io.tables.column_names import Header

Slot: TypeAlias = str | float | timedelta | None


@dataclass(repr=False)
class _ScenariosCall(Readings, Text):
    graph: IntervalGraph
    source: Any
    scenario_key: Names | None = field(default=None, kw_only=True)
    slot: Slot = field(default=None, kw_only=True)


@called_like(_ScenariosCall)
def read_scenarios(call: _ScenariosCall) -> Floats:
    """Observed times with a row for each scenario and a column for each arc of `graph`, and NaN for gaps.

    `source` is a table of observations, or a list of them, and the options mean what they do in
    `read_graph`. In a wide table each observed column is a scenario. In a long one, rows that agree
    in the columns `scenario_key` (by default those named like day, date or timestamp) form one.
    With `slot`, a length such as "15min", the readings of each slot form one, and an arc takes their mean.

    If the source says when they were, the array has `days` and `times`, which follow a choice of rows.
    """
    options = Options(**{name: vars(call)[name] for name in _ScenariosCall.declared})
    return _as_array(dated_scenarios(call.graph, call.source, options, call.scenario_key, call.slot))


def graph_and_scenario_reader(
    source: Any, options: Options, tables: Any, observed: Names | None, key: Names | None, slot: Slot
) -> tuple[IntervalGraph, Callable[[Any], Floats]]:
    """The graph, with intervals from `tables` if it has none, and what reads any such tables for it.

    Both have the same options, but that the scenarios' `tables` have their own `observed` columns.
    """
    links, purpose = directed_links(source, options), _purpose(options, key, slot)
    first, is_own = None, not has_intervals(links, options)
    if is_own:
        # A copy shares the record of which options have had an effect.
        options = copy(options)
        options.observations, options.observed = tables, observed
        if links.end_columns and not links.table.header.present:
            # Beside observations, a bare table may begin with ids, so its ends must be beyond doubt.
            links = replace(links, end_columns=end_columns(links.table, options))
    if is_own or (options.given.observations and _are_same(options, tables, observed)):
        naming = renaming("observed", "scenario_columns" if is_own else "observed")
        with naming, np.errstate(all="ignore"), links.table.header.account.purpose("costs"):
            first = joined_readings(links, options, replace(purpose, is_both=True))
            links = with_observed(weighed_by_length(links, options), options, first)
    graph = graph_of(links, options, shared=Readings.declared.keys() - {"observed"})
    # If the network's own speeds took the unit, it says nothing of the scenarios.
    has_unit = options.unused.speed_unit or options.given.observations or options.given.observed
    rest = replace(options, speed_unit=options.speed_unit if has_unit else None, sheet=None)
    unit = parts_of(graph).attributes.unit

    def taken(tables: Any) -> Taken:
        try:
            with renaming("observed", "scenario_columns"):
                return _read(graph, tables, replace(rest, observed=observed), purpose)
        except UnnamedColumnsError as doubt:
            # The same readings often give both the intervals and the scenarios.
            names = as_list(options.observed)
            if not (options.given.observations and names and set(names) <= set(doubt.header.names)):
                raise
            return _read(graph, tables, rest, purpose)

    def read(wanted: Any) -> Floats:
        nonlocal first, unit
        found, first = (first, None) if first and wanted is tables else (taken(wanted), first)
        # Tables for a test must be in the unit of those before them.
        unit = unit or found.unit
        return _as_array(_for_pieces(_grouped(found, options, purpose, unit), links, found))

    return graph, read


def _are_same(options: Options, tables: Any, observed: Names | None) -> bool:
    own, others = as_list(options.observations), as_list(tables)
    is_named = all(isinstance(each, str) for each in own + others)
    return is_named and own == others and as_list(options.observed) == as_list(observed)


def dated_scenarios(
    graph: IntervalGraph, source: Any, options: Options, key: Names | None = None, slot: Slot = None
) -> Dated:
    """The scenarios as a plain array in the graph's unit, with the day and the time of each."""
    purpose = _purpose(options, key, slot)
    return _grouped(_read(graph, source, options, purpose), options, purpose, parts_of(graph).attributes.unit)


def _purpose(options: Options, key: Names | None, slot: Slot) -> Purpose:
    if key is not None and slot is not None:
        raise InputError(f"{named('scenario_key')} and {named('slot')} both form scenarios; give one")
    options.expect_columns(key)
    return Purpose(True, key, None if slot is None else slot_seconds(slot))


def _read(graph: IntervalGraph, source: Any, options: Options, purpose: Purpose) -> Taken:
    if not as_list(source):
        raise InputError("give at least one table of scenarios")
    options.expect_columns(purpose.scenario_key)
    attributes = parts_of(graph).attributes
    count = graph.arc_count - len(attributes.both_ways)

    def metres() -> Floats:
        if attributes.metres is None:
            raise InputError(
                f"speeds need lengths: read the network with {named('length')} and {named('length_unit')}"
            )
        return attributes.per_arc(attributes.metres)

    targets = Targets(
        graph.tail[:count], graph.head[:count], attributes, shares=parts_of(graph).geometry.shares
    )
    return Reader(join_for(targets, metres, options), options, purpose).read(source)


def _grouped(taken: Taken, options: Options, purpose: Purpose, unit: str | None) -> Dated:
    join, both_ways = taken.join, taken.join.targets.attributes.both_ways
    arc_count = len(join.targets.tail) + len(both_ways)
    if not (batches := [batch for batch in taken.batches if len(batch.arcs)]):
        return Dated(np.empty((0, arc_count)), [], [])
    # Only what has readings gets a column at first, as roads have many more sections than arcs.
    is_matched = np.zeros(join.size, bool)
    for batch in batches:
        is_matched[batch.arcs] = True
        # A scenario cannot close a road.
        batch.times[batch.times == np.inf] = np.nan
    matched, numbers = np.flatnonzero(is_matched), np.cumsum(is_matched, dtype=np.int32) - 1
    if not is_matched.all():
        batches = [replace(batch, arcs=numbers[batch.arcs]) for batch in batches]
    if purpose.slot_seconds:
        groups = [by_slot(batches, len(matched), purpose.slot_seconds)]
    else:
        is_chosen, is_filtered = purpose.scenario_key is not None, bool(options.given.where)
        groups = by_key(batches, len(matched), taken.value_of, is_chosen=is_chosen, is_filtered=is_filtered)
    count = sum(len(group.costs) for group in groups)
    check_shared(taken.source, sum(batch.times.size for batch in batches), count, len(matched), arc_count)
    with room_for(taken.source, count, arc_count):
        costs = np.concatenate([group.costs for group in groups]) if len(groups) > 1 else groups[0].costs
        (costs,), _ = in_one_unit([Costs(costs, taken.unit, "its times")], Header(taken.source, []), unit)
        costs, covered = join.per_arc(costs, matched)
        costs /= covered
        lend_directions(costs, both_ways)
    days, times = [day for each in groups for day in each.days], [at for each in groups for at in each.times]
    return Dated(costs, days, times)


def _for_pieces(dated: Dated, links: Links, taken: Taken) -> Dated:
    """Readings that were joined to a layer's whole lines are shared out among the lines' pieces."""
    pieces, back = taken.join.targets.pieces, links.two_way_rows()
    if pieces is None or pieces.sum() == len(pieces):
        return dated
    cut = in_pieces(links, None)[0]
    assert cut.shares is not None
    lines = np.repeat(np.arange(dated.costs.shape[1]), np.append(pieces, pieces[back]))
    with room_for(taken.source, len(dated.costs), len(lines)):
        return replace(dated, costs=dated.costs[:, lines] * cut.shares[cut.arc_rows()])


def _as_array(dated: Dated) -> Floats:
    has_any = any(each is not None for each in (*dated.days, *dated.times))
    return DatedScenarios(dated.costs, dated.days, dated.times) if has_any else dated.costs
