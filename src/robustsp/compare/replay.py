"""How routes would have fared in observed scenarios."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from robustsp._core import Search
from robustsp._support.arrays import Floats, Indices
from robustsp.errors import InputError
from robustsp.graph import IntervalGraph, parts_of
from robustsp.parts.costs import LARGEST_COST


class Scenarios:
    """Observed costs, one row for each scenario and one column for each arc, with the gaps filled.

    A gap takes the mean of its arc's other observations, or else the middle of the arc's interval.
    """

    def __init__(self, graph: IntervalGraph, observed: ArrayLike) -> None:
        self._network = parts_of(graph).network
        self.costs = costs = _checked(graph, observed)
        gaps = np.isnan(costs)
        self.gap_count = int(gaps.sum())
        if gaps[:, graph.lower < np.inf].all() and gaps.any():
            raise InputError("the scenarios hold no observation of any open arc")
        seen = len(costs) - gaps.sum(axis=0)
        usual = (graph.lower + graph.upper) / 2
        np.divide(np.nansum(costs, axis=0), seen, out=usual, where=seen > 0)
        np.copyto(costs, usual, where=gaps)

    def replay(self, routes: dict[str, Indices], start: int, end: int) -> dict[str, dict[str, Any]]:
        """The realised figures of paths between two of the kernels' nodes, by the names of their fields."""
        # Not the workspace's guided search: an observation can lie below its arc's lower cost.
        search = Search(self._network.csr)
        least = np.array(
            [search.distances(start, self._network.kernel_costs(cost))[end] for cost in self.costs]
        )
        figures = {}
        for name, route in routes.items():
            arcs = self._network.user_arcs(route)
            # Summed in the search's own order, so that a scenario's best route has no regret at all.
            costs = sum((self.costs[:, arc] for arc in arcs), np.zeros(len(least)))
            figures[name] = {
                "mean_realised_cost": float(costs.mean()),
                "mean_realised_regret": float(np.mean(costs - least)),
                "max_realised_regret": float(np.max(costs - least)),
            }
        return figures


def _checked(graph: IntervalGraph, observed: ArrayLike) -> Floats:
    try:
        costs: Floats = np.ma.filled(np.ma.array(observed, dtype=np.float64, copy=True), np.nan)
    except (TypeError, ValueError) as error:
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
