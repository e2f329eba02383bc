"""One query in progress, on dense indices: what every method reads and improves."""

import sys
from collections.abc import Callable
from functools import cached_property

import numpy as np

from robustsp._support.arrays import Floats, Indices
from robustsp.errors import SolverError
from robustsp.methods.progress import RELATIVE_TOLERANCE, Limits, Progress
from robustsp.methods.trip import Trip
from robustsp.result import Round

# Besides its share of the regret, "optimal" allows this share of the route's upper cost.
ROUNDING_TOLERANCE = 1e-9
# The searches aim closer: they allow one rounding error for each arc of the route, and this many more.
_SPARE_ARCS = 4


def tolerance(regret: float, upper_cost: float) -> float:
    return RELATIVE_TOLERANCE * regret + ROUNDING_TOLERANCE * upper_cost


class Query(Progress):
    """The incumbent route and its rival. Starts from the midpoint route of a trip that has been begun."""

    def __init__(
        self, trip: Trip, limits: Limits, started: float, on_round: Callable[[Round], None] | None = None
    ) -> None:
        super().__init__(limits, started, on_round)
        self.trip, self.arcs, self.workspace = trip, trip.arcs, trip.workspace
        self.source, self.target = trip.ends
        route = self.workspace.midpoint_route()
        self._adopt(route, self.workspace.price(route)[1])
        self.workspace.stop_after(self.seconds_left)

    def _adopt(self, route: Indices, rival: Indices) -> None:
        regret = self.trip.regret_against(route, rival)
        upper_cost = float(self.arcs.upper[route].sum())
        rounding = sys.float_info.epsilon * (len(route) + _SPARE_ARCS) * upper_cost
        incumbent = route, regret, rival, upper_cost, rounding, self._cutoff_for(regret, rounding)
        # One statement without a call, so that Ctrl-C cannot leave it half done.
        self.route, self.regret, self.rival, self.upper_cost, self.rounding, self.cutoff = incumbent

    def offer(self, route: Indices) -> Indices:
        """Price a simple path, keep it if it is the best so far, and return its rival."""
        regret, rival = self.workspace.price(route)
        if regret < self.regret - self.rounding:
            self._adopt(route, rival)
            self._check(self._bound)
        return rival

    def raise_solver_bound(self, bound: float) -> None:
        """Take a bound from HiGHS, on a model that admits the incumbent."""
        self._check(bound)
        self.raise_bound(bound)

    def reduce(self, arcs: Indices, shares: Floats) -> Indices:
        """Confine routes to the arcs on which one can beat the cutoff against this flow of rivals."""
        # No rival costs more than the incumbent's upper cost, so a dearer route has too much regret.
        return self.workspace.reduce(arcs, shares, self.cutoff, self.upper_cost + self.regret)

    def _check(self, bound: float) -> None:
        if not bound <= self.regret + self.tolerance:
            raise SolverError(f"a lower bound of {bound} is impossible: a route has regret {self.regret}")

    @cached_property
    def _has_whole_regrets(self) -> bool:
        return all(np.array_equal(costs, np.floor(costs)) for costs in (self.arcs.lower, self.arcs.upper))

    @property
    def tolerance(self) -> float:
        return tolerance(self.regret, self.upper_cost)
