"""An array of scenarios, made ready once for any number of trips on its graph."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from robustsp._support.arrays import Floats, Indices
from robustsp.errors import InputError
from robustsp.graph import IntervalGraph, parts_of, require_graph
from robustsp.network.ends import End
from robustsp.network.topology import LARGEST_COST
from robustsp.network.trip import Layout, Trip


@dataclass(frozen=True)
class ObservedTrip:
    """A begun trip in which each arc's lower cost is its least, and its upper cost its mean.

    `costs` has a row for each scenario, and a column for each of the kernels' arcs.
    """

    trip: Trip
    costs: Floats

    def mean_route(self) -> Indices:
        """The shortest path at mean costs."""
        return self.trip.workspace.shortest_path(self.trip.arcs.upper)[0]

    def least_costs(self) -> Floats:
        """The cost of each scenario's shortest path."""
        return np.array([self.trip.workspace.shortest_path(cost)[1] for cost in self.costs])

    def path_costs(self, path: Indices) -> Floats:
        """What some of the kernels' arcs cost in each scenario."""
        if not len(path):
            return np.zeros(len(self.costs))
        # Summed in a search's own order, so that a scenario's best route has no regret at all.
        return self.costs[:, path].cumsum(axis=1)[:, -1].copy()

    def legal(self, path: Indices) -> Indices:
        """The path, or if it makes a freed U-turn, a legal one in its place."""
        if self.trip.steps.are_legal(self.trip.steps.of(path)):
            return path
        return self.trip.straightened(path, self.costs.min(axis=0), self.costs.max(axis=0))


class Observed:
    """Checked costs, with a row for each scenario and a column for each of the user's arcs.

    A gap takes the mean of its arc's other observations, or else the middle of the arc's interval.
    Threads may share one.
    """

    def __init__(self, graph: IntervalGraph, scenarios: ArrayLike) -> None:
        require_graph(graph)
        self.graph, self.costs = graph, checked_scenarios(graph, scenarios)
        # What `read_scenarios` knows of each row.
        self.days, self.times = (getattr(scenarios, name, None) for name in ("days", "times"))
        self.gap_count = _fill_gaps(graph, self.costs)
        self._idle_costs: list[Floats] = []

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_layout"} | {"_idle_costs": []}

    @cached_property
    def mean(self) -> Floats:
        mean: Floats = np.maximum(self.costs.mean(axis=0), self.costs.min(axis=0))
        return mean

    @cached_property
    def _layout(self) -> Layout:
        network, is_open = parts_of(self.graph).network, self.graph.lower < np.inf
        least, mean, most = (
            np.where(is_open, costs, np.inf)
            for costs in (self.costs.min(axis=0), self.mean, self.costs.max(axis=0))
        )
        return network.layout(network.split_for(least, most), least, mean)

    @contextmanager
    def trip(self, source: End, target: End) -> Iterator[ObservedTrip]:
        """On the whole network, so the user's arcs keep their ids, but for those that an end lies in."""
        with parts_of(self.graph).network.trip(source, target, self._layout) as trip:
            width, steps = trip.workspace.network.arc_count, trip.steps
            if width == self.costs.shape[1]:
                yield ObservedTrip(trip, self.costs)
                return
            try:
                costs = self._idle_costs.pop()
            except IndexError:
                costs = self.costs
            shared = len(steps.split.tail)
            if costs.shape[1] != width:
                costs = np.zeros((len(self.costs), width))
                for row, scenario in zip(costs, self.costs, strict=True):
                    row[:shared] = steps.split.costs(scenario)
            costs[:, shared : shared + len(steps.laid)] = steps.laid_costs(self.costs)
            try:
                yield ObservedTrip(trip, costs)
            finally:
                self._idle_costs.append(costs)


def _fill_gaps(graph: IntervalGraph, costs: Floats) -> int:
    gaps = np.isnan(costs)
    if not gaps.any():
        return 0
    if gaps[:, graph.lower < np.inf].all():
        raise InputError("the scenarios hold no observation of any open arc")
    seen = len(costs) - gaps.sum(axis=0)
    usual = (graph.lower + graph.upper) / 2
    np.divide(np.nansum(costs, axis=0), seen, out=usual, where=seen > 0)
    np.copyto(costs, usual, where=gaps)
    return int(gaps.sum())


def checked_scenarios(graph: IntervalGraph, scenarios: Any) -> Floats:
    """A copy as floats, with NaN for gaps and 0 for closed arcs."""
    try:
        if getattr(getattr(scenarios, "dtype", None), "kind", "f") in "cmM":
            raise TypeError(f"these are of the type {scenarios.dtype}")
        costs: Floats = np.ma.filled(np.ma.array(scenarios, dtype=np.float64, copy=True), np.nan)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"scenarios must be a table of numbers, as read_scenarios gives: {error}") from None
    if costs.ndim != 2 or not len(costs) or costs.shape[1] != graph.arc_count:
        raise InputError(
            f"scenarios must have a row for each scenario and a column for each of the {graph.arc_count} "
            f"arcs, not the shape {costs.shape}"
        )
    costs = np.ascontiguousarray(costs)
    costs[:, graph.lower == np.inf] = 0
    faulty = (costs < 0) | (costs > LARGEST_COST)
    if faulty.any():
        scenario, arc = np.argwhere(faulty)[0]
        raise InputError(
            f"scenario {scenario}, arc {arc}: a cost must be finite and not negative, "
            f"or NaN for a gap, not {costs[scenario, arc]}"
        )
    return costs
