"""Costs as HiGHS sees them. Its tolerances are absolute, and it cannot tell apart costs that nearly agree."""

import numpy as np

from robustsp._support.arrays import Floats, Indices
from robustsp.methods.query import Query, tolerance

# The tolerance in HiGHS's units: far above its own tolerances, and no cost passes 3e6.
SCALED_TOLERANCE = 1e-3
# Below this share of the route's cost, a regret drowns in what all routes pay alike.
_FAINT_REGRET = 1e-3


class SolverCosts:
    """`unit` is the cost that HiGHS sees as 1, which makes its answers independent of the user's unit."""

    def __init__(self, query: Query) -> None:
        self._query = query
        self._less_headway = query.regret < _FAINT_REGRET * query.upper_cost
        upper_cost = max(float(self._shifted(query.arcs.upper, query.route).sum()), query.regret)
        self.unit = tolerance(query.regret, upper_cost) / SCALED_TOLERANCE
        # No rival takes an arc this dear and no good route does, so its true cost does not matter.
        self._cap = 3 * upper_cost

    def lower(self, arcs: Indices) -> Floats:
        return np.minimum(self._shifted(self._query.arcs.lower, arcs), self._cap) / self.unit

    def upper(self, arcs: Indices) -> Floats:
        return np.minimum(self._shifted(self._query.arcs.upper, arcs), self._cap) / self.unit

    def _shifted(self, costs: Floats, arcs: Indices) -> Floats:
        if not self._less_headway:
            return costs[arcs]
        return np.maximum(costs[arcs] - self._query.workspace.headway(arcs), 0)
